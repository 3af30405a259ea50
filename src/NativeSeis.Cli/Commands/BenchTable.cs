using System.Text.Json.Nodes;
using NativeSeis.Fourier;
using NativeSeis.IO;
using NativeSeis.Workloads;

namespace NativeSeis.Cli.Commands;

/// <summary>A batch of real arrays, and the threads that transform it.</summary>
internal sealed record TimedTransform(int[] Shape, int Batch, int Threads = 1)
{
    public override string ToString()
    {
        var count = Batch > 1 ? $"{Batch} of " : "";
        var threads = Threads > 1 ? $", {Threads} threads" : "";
        return $"{count}{string.Join(" × ", Shape)}{threads}";
    }
}

/// <summary>The parts of <c>bench</c>. Each prints its rows as they come, and returns them as JSON.</summary>
/// <param name="print">Takes a line of text.</param>
/// <param name="seconds">About how long each row may take.</param>
internal sealed class BenchTable(Action<string> print, double seconds)
{
    /// <summary>The table's columns, in characters.</summary>
    private const int NameWidth = 36,
        NumberWidth = 10;

    /// <summary>
    /// The simulation's samples for each second allowed, and their bounds, so that three rounds fit the time.
    /// </summary>
    private const int SamplesPerSecond = 100,
        FewestSamples = 5,
        MostSamples = 300;

    private readonly FftBackend[] backends = [.. Machine.Backends];

    /// <summary>Each back end that loads, as it names its own build.</summary>
    public JsonObject Builds()
    {
        var builds = new JsonObject();
        foreach (var backend in backends)
        {
            using var fft = new Fft(new() { Backend = backend });
            builds[Json.Name(backend)] = fft.Description;
            if (backend != FftBackend.Managed)
            {
                print($"{Json.Name(backend)}: {fft.Description}");
            }
        }

        return builds;
    }

    public JsonArray Transforms(IEnumerable<TimedTransform> transforms)
    {
        const double Giga = 1e9;
        print("\n" + Row("Real transforms, GFLOP/s", [.. backends.Select(Json.Name), "auto"]));
        using var automatic = new Fft();
        List<JsonNode> results = [];
        foreach (var work in transforms)
        {
            var times = Time(work);
            var rates = Array.ConvertAll(times, time => TimedKernels.Operations(work.Shape, work.Batch) / time / Giga);
            var chosen = automatic.BackendFor(work.Shape, work.Batch);
            print(Row($"  {work}", [.. rates.Select(rate => $"{rate:F1}"), Json.Name(chosen)]));
            foreach (var (backend, time, rate) in backends.Zip(times, rates))
            {
                var result = new JsonObject
                {
                    ["backend"] = Json.Name(backend),
                    ["shape"] = Json.List(work.Shape.Select(length => (JsonNode)length)),
                    ["batch"] = work.Batch,
                    ["threads"] = work.Threads,
                    ["gflops"] = Json.Round(rate, 2),
                    ["seconds"] = time,
                    ["auto"] = backend == chosen,
                };
                results.Add(result);
            }
        }

        return Json.List(results);
    }

    public JsonArray Operators(IEnumerable<int> threadCounts)
    {
        List<JsonNode> results = [];
        foreach (var threads in threadCounts)
        {
            print($"\nShots of {TimedShot.UsualTraces} × {TimedShot.UsualSamples} a second, with --threads {threads}");
            foreach (var name in TimedOperator.Names)
            {
                using var work = TimedOperator.Create(name, TimedShot.For(name, lines: 1), new() { Threads = threads });
                var rate = 1 / Machine.Best(seconds, work.Run)[0];
                print(Row($"  {name}", $"{rate:F1}"));
                results.Add(
                    new JsonObject
                    {
                        ["name"] = name,
                        ["threads"] = threads,
                        ["shotsPerSecond"] = Json.Round(rate, 1),
                    }
                );
            }
        }

        return Json.List(results);
    }

    /// <summary>The finite differences' rate, in millions of cells a second.</summary>
    public JsonNode? Simulation(string earth, Func<int, int, double> simulate, int threads)
    {
        const double Mega = 1e6;
        var samples = (int)Math.Clamp(SamplesPerSecond * seconds, FewestSamples, MostSamples);
        double updates = 0;
        var time = Machine.Best(seconds, () => updates = simulate(threads, samples))[0];
        var rate = updates / time / Mega;
        print(Row($"  {earth}", $"{rate:F0}"));
        return Json.Round(rate, 0);
    }

    private static string Row(string name, params IEnumerable<string> cells) =>
        name.PadRight(NameWidth) + string.Concat(cells.Select(cell => cell.PadLeft(NumberWidth)));

    /// <summary>The seconds that each back end takes, forward and back.</summary>
    private double[] Time(TimedTransform work)
    {
        var ffts = Array.ConvertAll(backends, backend => new Fft(
            new()
            {
                Backend = backend,
                Measure = true,
                Threads = work.Threads,
            }
        ));
        try
        {
            return Machine.Best(seconds, [.. ffts.Select(fft => TimedKernels.RoundTrip(fft, work.Shape, work.Batch))]);
        }
        finally
        {
            Array.ForEach(ffts, fft => fft.Dispose());
        }
    }
}
