using System.CommandLine;
using System.Numerics;
using System.Text.Json.Nodes;
using NativeSeis.Fourier;
using NativeSeis.IO;
using NativeSeis.Workloads;

namespace NativeSeis.Cli.Commands;

internal sealed class BenchCommand : Verb
{
    private const double UsualSeconds = 40;

    /// <summary>The table's columns, in characters.</summary>
    private const int NameWidth = 30,
        NumberWidth = 10;

    /// <summary>
    /// The simulation's samples for each second allowed, and their bounds, so that three rounds fit the time.
    /// </summary>
    private const int SamplesPerSecond = 100,
        FewestSamples = 5,
        MostSamples = 300;

    private static readonly (int[] Shape, int Batch)[] Transforms =
    [
        ([256], 512),
        ([1024], 128),
        ([2000], 64),
        ([4096], 32),
        ([512, 2048], 1),
        ([64, 64, 256], 1),
    ];

    private readonly Option<bool> json = Flag.Switch("--json", "Prints JSON.");
    private readonly Option<double?> seconds = Flag.Number(
        "--seconds",
        "S",
        $"About how long to run. [default: {UsualSeconds}]",
        new(0, TimeSpan.SecondsPerHour)
    );
    private readonly Option<int?> threads = Flag.Whole(
        "--threads",
        "Threads for the operators; transforms take one. [default: every core]",
        Bounds.Threads
    );

    public BenchCommand()
        : base("bench", "Times the Fourier back ends and the methods on this machine.") =>
        Takes([json, seconds, threads]);

    public override string Notes =>
        """
            A real transform of N points counts as 2.5 N log₂ N operations. FFTW measures its plans here. Each figure is the best of
            its runs. NATIVESEIS_FFTW and NATIVESEIS_MKL name a library that is not in the usual places.

            Example:
              nativeseis bench --json
            """;

    public override void Run(Job job)
    {
        var each = (job.Get(seconds) ?? UsualSeconds) / (Transforms.Length + TimedOperator.Names.Length + 1);
        var cores = job.Get(threads) ?? Environment.ProcessorCount;
        Fft[] backends =
        [
            .. Machine.Backends.Select(backend => job.Own(new Fft(new() { Backend = backend, Measure = true }))),
        ];
        var chosen = Label(job.Own(new Fft()));
        var builds = backends.Select(fft => KeyValuePair.Create(Label(fft), (JsonNode?)fft.Description));
        Print(job, $"{Machine.Processor}; vectors of {Vector<float>.Count} floats; --fft auto takes {chosen}");
        var results = new JsonObject
        {
            ["processor"] = Machine.Processor,
            ["vectorWidth"] = Vector<float>.Count,
            ["threads"] = cores,
            ["backends"] = new JsonObject(builds),
            ["auto"] = chosen,
            ["transforms"] = TimeTransforms(job, backends, each),
            ["operators"] = TimeOperators(job, cores, each),
            ["finiteDifferenceMcellsPerSecond"] = TimeSimulation(job, cores, each),
        };
        if (job.Get(json))
        {
            job.Terminal.Print(Json.Format(results, indented: true));
        }
    }

    private static string Label(Fft fft) => Json.Name(fft.Backend);

    private static string Row(string name, params IEnumerable<string> cells) =>
        name.PadRight(NameWidth) + string.Concat(cells.Select(cell => cell.PadLeft(NumberWidth)));

    private void Print(Job job, string line)
    {
        job.Terminal.Cancellation.ThrowIfCancellationRequested();
        if (!job.Get(json))
        {
            job.Terminal.Print(line);
        }
    }

    private JsonArray TimeTransforms(Job job, Fft[] backends, double seconds)
    {
        const double Giga = 1e9;
        Print(job, "\n" + Row("Real transforms, GFLOP/s", backends.Select(Label)));
        List<JsonNode> results = [];
        foreach (var (shape, batch) in Transforms)
        {
            var times = Machine.Best(seconds, [.. backends.Select(fft => TimedKernels.RoundTrip(fft, shape, batch))]);
            var rates = Array.ConvertAll(times, time => TimedKernels.Operations(shape, batch) / time / Giga);
            var size = string.Join(" × ", shape);
            Print(job, Row(batch > 1 ? $"  {batch} of {size}" : $"  {size}", rates.Select(rate => $"{rate:F1}")));
            foreach (var (fft, rate) in backends.Zip(rates))
            {
                var result = new JsonObject
                {
                    ["backend"] = Label(fft),
                    ["shape"] = Json.List(shape.Select(length => (JsonNode)length)),
                    ["batch"] = batch,
                    ["gflops"] = Json.Round(rate, 2),
                };
                results.Add(result);
            }
        }

        return Json.List(results);
    }

    private JsonArray TimeOperators(Job job, int cores, double seconds)
    {
        Print(job, $"\nShots of {TimedShot.UsualTraces} × {TimedShot.UsualSamples} a second, with --threads {cores}");
        List<JsonNode> results = [];
        foreach (var name in TimedOperator.Names)
        {
            using var work = TimedOperator.Create(name, TimedShot.For(name, lines: 1), new() { Threads = cores });
            var rate = 1 / Machine.Best(seconds, work.Run)[0];
            Print(job, Row($"  {name}", $"{rate:F1}"));
            results.Add(new JsonObject { ["name"] = name, ["shotsPerSecond"] = Json.Round(rate, 1) });
        }

        return Json.List(results);
    }

    private JsonNode? TimeSimulation(Job job, int cores, double seconds)
    {
        const double Mega = 1e6;
        var samples = (int)Math.Clamp(SamplesPerSecond * seconds, FewestSamples, MostSamples);
        double updates = 0;
        var time = Machine.Best(seconds, () => updates = TimedKernels.Simulate(cores, samples))[0];
        var rate = updates / time / Mega;
        Print(job, "\n" + Row("Finite differences, Mcell/s", $"{rate:F0}"));
        return Json.Round(rate, 0);
    }
}
