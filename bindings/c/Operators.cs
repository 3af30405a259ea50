using System.Runtime.InteropServices;
using System.Text.Json.Nodes;
using NativeSeis.Deghosting;
using NativeSeis.GroundRoll;
using NativeSeis.Modelling;
using NativeSeis.NearSurface;
using NativeSeis.Quality;
using NativeSeis.Separation;
using static NativeSeis.C.Boundary;

namespace NativeSeis.C;

/// <summary>The operators of nativeseis.h.</summary>
internal static unsafe class Operators
{
    [ThreadStatic]
    private static byte[]? report;

    /// <summary>Works on a gather, and returns a way to make the report, which few callers need.</summary>
    private delegate Func<JsonObject> Work(Geometry geometry, ReadOnlySpan<float> input, Span<float> output);

    [UnmanagedCallersOnly(EntryPoint = "ns_groundroll_create")]
    public static int GroundRoll(CSampling* time, CGroundRoll* options, nint* handle) => Create(handle, () =>
        {
            var (axis, given) = (CSampling.Read(time), Options(options));
            var (compute, velocity) = (given.Compute.Read(), given.Velocity.Given());
            GroundRollFilter filter = given.Method switch
            {
                0 => new AutoFilter(
                    axis,
                    new()
                    {
                        Velocity = velocity,
                        Strength = given.Strength.Given() ?? 1,
                        ConeVelocity = given.Cone.Given(),
                        HighestFrequency = given.HighestFrequency.Given(),
                    },
                    compute
                ),
                1 => new ThinnessFilter(axis, new() { Velocity = velocity }, compute),
                2 => new ElasticFilter(
                    axis,
                    new() { Model = given.LayerCount > 0 ? CLayer.Read(given.Layers, given.LayerCount) : null },
                    compute
                ),
                3 => new FanFilter(axis, new() { Velocity = velocity }, compute),
                4 => new LowCutFilter(
                    axis,
                    given.HighStop == 0
                        ? null
                        : new()
                        {
                            LowStop = given.LowStop,
                            LowPass = given.LowPass,
                            HighPass = given.HighPass,
                            HighStop = given.HighStop,
                        },
                    compute
                ),
                _ => throw new ArgumentException($"{given.Method} is no ground-roll method."),
            };
            return new Operator(filter, (geometry, input, output) =>
                Later(filter.Apply(geometry, input, output), found => Reports.Of(found, filter.Thickness.ToArray()))
            );
        });

    [UnmanagedCallersOnly(EntryPoint = "ns_deghost_create")]
    public static int Deghost(CSampling* time, CDeghost* options, nint* handle) => Create(handle, () =>
        {
            var (axis, given, usual) = (CSampling.Read(time), Options(options), new DeghostOptions());
            var settings = new DeghostOptions
            {
                Side = given.SourceSide != 0 ? GhostSide.Source : GhostSide.Receiver,
                FindDepth = given.FindDepth != 0,
                Depth = given.Depth.Given(),
                WaterVelocity = given.WaterVelocity.Given() ?? usual.WaterVelocity,
                Reflectivity = given.Reflectivity.Given() ?? usual.Reflectivity,
                Stabilisation = given.Stabilisation.Given(),
            };
            Deghoster deghoster = given.Method switch
            {
                0 => new FkDeghoster(axis, settings, given.Compute.Read()),
                1 => new LowFrequencyDeghoster(axis, settings, given.Compute.Read()),
                2 => new VerticalDeghoster(axis, settings, given.Compute.Read()),
                3 => new DerivativeDeghoster(axis, settings, given.Compute.Read()),
                _ => throw new ArgumentException($"{given.Method} is no deghosting method."),
            };
            return new Operator(deghoster, (geometry, input, output) =>
                Later(deghoster.Apply(geometry, input, output), Reports.Of)
            );
        });

    [UnmanagedCallersOnly(EntryPoint = "ns_separate_create")]
    public static int Separate(CSampling* time, CSeparate* options, nint* handle) => Create(handle, () =>
        {
            var (axis, given) = (CSampling.Read(time), Options(options));
            Field[] inputs = [.. Channels(given.Inputs, given.InputCount, "inputs").Select(channel => channel.Field)];
            var sea = new SeabedOptions { Inputs = inputs, Calibrate = given.Calibrate != 0 };
            SeparationOptions kind = inputs.Contains(Field.Pressure)
                ? sea with
                {
                    WaterVelocity = given.WaterVelocity.Given() ?? sea.WaterVelocity,
                    WaterDensity = given.WaterDensity.Given() ?? sea.WaterDensity,
                }
                : new LandOptions { Inputs = inputs, LevelGap = given.LevelGap.Given() };
            var settings = kind with
            {
                Outputs = Channels(given.Outputs, given.OutputCount, "outputs"),
                Vp = given.Vp.Given(),
                Vs = given.Vs.Given(),
                Density = given.Density.Given(),
                Datum = given.Datum is null ? null : *given.Datum,
                Azimuth = given.Azimuth is null ? kind.Azimuth : *given.Azimuth,
                PointSource = given.PointSource != 0,
                Displacement = given.Displacement != 0,
            };
            Separator separator = settings is SeabedOptions seabed
                ? new SeabedSeparator(axis, seabed, given.Compute.Read())
                : new LandSeparator(axis, (LandOptions)settings, given.Compute.Read());
            return new Operator(separator, (geometry, input, output) =>
                Later(separator.Apply(geometry, input, output), Reports.Of)
            );
        });

    [UnmanagedCallersOnly(EntryPoint = "ns_nearsurface_create")]
    public static int NearSurface(CSampling* time, CNearSurface* options, nint* handle) => Create(handle, () =>
        {
            var given = Options(options);
            var estimator = new NearSurfaceEstimator(
                CSampling.Read(time),
                new() { Layers = given.Layers == 0 ? null : checked((int)given.Layers) },
                given.Compute.Read()
            );
            return new Operator(estimator, (geometry, input, _) =>
                Later(estimator.Estimate(geometry, input), Reports.Of)
            );
        });

    [UnmanagedCallersOnly(EntryPoint = "ns_qc_create")]
    public static int Quality(CSampling* time, CQuality* options, nint* handle) => Create(handle, () =>
        {
            var (given, usual) = (Options(options), new QualityOptions());
            var settings = usual with
            {
                WeakDecibels = given.Weak.Given() ?? usual.WeakDecibels,
                NoisyDecibels = given.Noisy.Given() ?? usual.NoisyDecibels,
                WarnShare = given.WarnShare,
                FailShare = given.FailShare.Given() ?? usual.FailShare,
            };
            var inspector = new ShotInspector(CSampling.Read(time), settings, given.Compute.Read());
            return new Operator(inspector, (geometry, input, output) =>
                Later(inspector.Inspect(geometry, input, output), Reports.Of)
            );
        });

    [UnmanagedCallersOnly(EntryPoint = "ns_model_create")]
    public static int Model(CSampling* time, CModel* options, nint* handle) => Create(handle, () =>
        {
            var (axis, given) = (CSampling.Read(time), Options(options));
            var (earth, channels, differences) = (
                CLayer.Read(given.Layers, given.LayerCount),
                Channels(given.Outputs, given.OutputCount, "outputs"),
                given.FiniteDifferences != 0
            );
            var source = new Source(
                given.Explosion != 0 ? SourceKind.Explosion : SourceKind.Force,
                Wavelet.Ricker(given.Frequency.Given() ?? 15),
                given.LineSource != 0 || differences ? Spreading.Line : Spreading.Point
            );
            if (differences)
            {
                Field[] fields =
                [
                    .. channels.Select(channel =>
                        channel.Part == WavePart.Total
                            ? channel.Field
                            : throw new ArgumentException("Finite differences record only total fields.")
                    ),
                ];
                var grid = new FiniteDifferenceModeller(axis, earth, source, null, given.Compute.Read());
                return new Operator(grid, (geometry, _, output) =>
                    Later(grid.Record(geometry, fields, output), used =>
                        new() { ["cell"] = used.Spacing, ["timeStep"] = used.TimeStep }
                    )
                );
            }

            var exact = new ExactModeller(axis, earth, source, given.Compute.Read());
            return new Operator(exact, (geometry, _, output) =>
            {
                exact.Record(geometry, channels, output);
                return () => [];
            });
        });

    [UnmanagedCallersOnly(EntryPoint = "ns_apply")]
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
            action.Report = null;
            var places = Buffer(receivers, traces, "receivers");
            var geometry =
                sourceCount == 1 ? new Geometry(Buffer(sources, 1, "sources")[0], places)
                : sourceCount == traces ? new(Buffer(sources, sourceCount, "sources"), places)
                : throw new ArgumentException(
                    $"There are {sourceCount} sources for {traces} traces; give one, or one a trace."
                );
            action.Report = action.Work(
                geometry,
                Buffer(input, inputLength, "input"),
                Buffer(output, outputLength, "output")
            );
        });

    [UnmanagedCallersOnly(EntryPoint = "ns_report")]
    public static int Report(nint handle, byte** json) =>
        Use<Operator>(handle, action =>
            Buffer((nint*)json, 1, "json")[0] = (nint)Address(
                report = Pinned(
                    (action.Report ?? throw new ArgumentException("No gather has been applied."))().ToJsonString()
                )
            )
        );

    private static Func<JsonObject> Later<T>(T found, Func<T, JsonObject> describe) => () => describe(found);

    private static Channel[] Channels(Channel* channels, nuint count, string name) =>
        Buffer(channels, count, name).ToArray() is { Length: > 0 } all
        && Array.TrueForAll(all, channel => Enum.IsDefined(channel.Field) && Enum.IsDefined(channel.Part))
            ? all
            : throw new ArgumentException($"The {name} must be one or more known channels.");

    private sealed class Operator(IDisposable owner, Work work) : IDisposable
    {
        public Work Work => work;

        public Func<JsonObject>? Report { get; set; }

        public void Dispose() => owner.Dispose();
    }
}
