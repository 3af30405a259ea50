using System.Runtime.InteropServices;
using System.Text.Json.Nodes;
using NativeSeis.Deghosting;
using NativeSeis.IO;
using NativeSeis.Modelling;
using NativeSeis.NearSurface;
using NativeSeis.Quality;
using NativeSeis.Separation;
using static NativeSeis.C.Boundary;

namespace NativeSeis.C;

/// <summary>The operators of nativeseis.h.</summary>
internal static unsafe class Operators
{
    /// <summary>Works on a gather, and returns a way to make the report, which few callers need.</summary>
    private delegate Func<JsonObject> Work(Geometry geometry, ReadOnlySpan<float> input, Span<float> output);

    private static ReportJson Describe => MemberNames.Reports;

    [UnmanagedCallersOnly(EntryPoint = Prefix + "ns_groundroll_create")]
    public static int GroundRoll(CSampling* time, CGroundRoll* options, nint* handle) => Create(handle, () =>
        {
            var given = Options(options);
            var settings = given.Read();
            var filter = settings.Design()(CSampling.Read(time), given.Compute.Read());
            string[] ignored =
            [
                .. settings.Unused.Select(name => $"{name} does not apply to this method, and is ignored"),
            ];
            return new Operator(filter, (geometry, input, output) =>
            {
                var found = filter.Apply(geometry, input, output);
                found = found with { Warning = Invariant.Join([found.Warning, .. ignored]) };
                return () => Describe.Of(found).Append(Describe.Of(filter.Thickness.ToArray()));
            });
        });

    [UnmanagedCallersOnly(EntryPoint = Prefix + "ns_deghost_create")]
    public static int Deghost(CSampling* time, CDeghost* options, nint* handle) => Create(handle, () =>
        {
            var given = Options(options);
            var deghoster = Deghoster.Create(
                given.ReadMethod(),
                CSampling.Read(time),
                given.Read(),
                given.Compute.Read()
            );
            return new Operator(deghoster, (geometry, input, output) =>
                Later(deghoster.Apply(geometry, input, output), Describe.Of)
            );
        });

    [UnmanagedCallersOnly(EntryPoint = Prefix + "ns_separate_create")]
    public static int Separate(CSampling* time, CSeparate* options, nint* handle) => Create(handle, () =>
        {
            var given = Options(options);
            var separator = Separator.Create(CSampling.Read(time), given.Read(), given.Compute.Read());
            return new Operator(separator, (geometry, input, output) =>
                Later(separator.Apply(geometry, input, output), Describe.Of)
            );
        });

    [UnmanagedCallersOnly(EntryPoint = Prefix + "ns_nearsurface_create")]
    public static int NearSurface(CSampling* time, CNearSurface* options, nint* handle) => Create(handle, () =>
        {
            var given = Options(options);
            var estimator = new NearSurfaceEstimator(CSampling.Read(time), given.Read(), given.Compute.Read());
            return new Operator(estimator, (geometry, input, _) =>
                Later(estimator.Estimate(geometry, input), Describe.Of)
            );
        });

    [UnmanagedCallersOnly(EntryPoint = Prefix + "ns_qc_create")]
    public static int Quality(CSampling* time, CQuality* options, nint* handle) => Create(handle, () =>
        {
            var given = Options(options);
            var inspector = new ShotInspector(CSampling.Read(time), given.Read(), given.Compute.Read());
            return new Operator(inspector, (geometry, input, output) =>
                Later(inspector.Inspect(geometry, input, output), Describe.Of)
            );
        });

    [UnmanagedCallersOnly(EntryPoint = Prefix + "ns_model_create")]
    public static int Model(CSampling* time, CModel* options, nint* handle) => Create(handle, () =>
        {
            var given = Options(options);
            var axis = CSampling.Read(time);
            var channels = Members.Channels(given.Outputs, given.OutputCount, "outputs");
            return given.IsExact ? Exact(axis, given, channels) : FiniteDifferences(axis, given, channels);
        });

    [UnmanagedCallersOnly(EntryPoint = Prefix + "ns_apply")]
    public static int Apply(
        nint handle,
        Position* sources,
        nuint sourceCount,
        Position* receivers,
        nuint traces,
        float* input,
        nuint inputLength,
        float* output,
        nuint outputLength
    ) => Use<Operator>(handle, action =>
        {
            action.LastReport = null;
            var to = Buffer(receivers, traces, "receivers");
            Require.That(
                sourceCount == 1 || sourceCount == traces,
                $"There are {sourceCount} sources for {traces} traces; give one, or one a trace."
            );
            var from = Buffer(sources, sourceCount, "sources");
            var geometry = from is [var source] ? new Geometry(source, to) : new Geometry(from, to);
            action.LastReport = action.Work(
                geometry,
                Buffer(input, inputLength, "input"),
                Buffer(output, outputLength, "output")
            );
        });

    private static Func<JsonObject> Later<T>(T found, Func<T, JsonObject> describe) => () => describe(found);

    private static Operator Exact(Sampling time, CModel given, Channel[] channels)
    {
        var earth = CLayer.Read(given.Layers, given.LayerCount);
        var modeller = new ExactModeller(time, earth, given.ReadSource(), given.Compute.Read());
        return new(modeller, (geometry, _, output) =>
        {
            modeller.Record(geometry, channels, output);
            return () => new() { ["warnings"] = new JsonArray() };
        });
    }

    private static Operator FiniteDifferences(Sampling time, CModel given, Channel[] channels)
    {
        Require.That(
            channels.All(channel => channel.Part == WavePart.Total),
            $"Finite differences record only total fields."
        );
        Require.That(given.Grid is null || given.LayerCount == 0, $"Give layers or a grid, not both.");
        Field[] fields = [.. channels.Select(channel => channel.Field)];
        var options = new FiniteDifferenceOptions { Spacing = given.Cell.Given(), TimeStep = given.TimeStep.Given() };
        var source = given.ReadSource();
        var compute = given.Compute.Read();
        var modeller = given.Grid is null
            ? new FiniteDifferenceModeller(time, CLayer.Read(given.Layers, given.LayerCount), source, options, compute)
            : new FiniteDifferenceModeller(time, given.Grid->Read(), source, options, compute);
        return new(modeller, (geometry, _, output) =>
        {
            var used = modeller.Record(geometry, fields, output);
            return () =>
                new()
                {
                    ["cell"] = used.Spacing,
                    ["timeStep"] = used.TimeStep,
                    ["warnings"] = new JsonArray(),
                };
        });
    }

    private sealed class Operator(IDisposable owner, Work work) : IDisposable, IReporter
    {
        public Work Work => work;

        public Func<JsonObject>? LastReport { get; set; }

        public JsonObject Report() =>
            LastReport?.Invoke() ?? throw new ArgumentException("No gather has been applied.");

        public void Dispose() => owner.Dispose();
    }
}
