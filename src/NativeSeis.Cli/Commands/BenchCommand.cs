using System.CommandLine;
using System.Numerics;
using System.Text.Json.Nodes;
using NativeSeis.Fourier;

namespace NativeSeis.Cli.Commands;

internal sealed class BenchCommand : Verb
{
    private static readonly (int[] Shape, int Batch)[] Transforms =
    [
        ([256], 512),
        ([1024], 128),
        ([2000], 64),
        ([4096], 32),
        ([512, 2048], 1),
        ([64, 64, 256], 1),
    ];

    private readonly Option<bool> json = Flag("--json", "Prints JSON.");
    private readonly Option<double?> seconds = Number(
        "--seconds",
        "S",
        "About how long to run. [default: 40]",
        0,
        3600
    );
    private readonly Option<int?> threads = Whole(
        "--threads",
        "Threads for the operators; transforms take one. [default: every core]",
        1,
        1024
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
        var (each, cores) = (
            (job.Get(seconds) ?? 40) / (Transforms.Length + Workloads.Operators.Length + 1),
            job.Get(threads) ?? Environment.ProcessorCount
        );
        Fft[] backends =
        [
            .. Workloads.Backends.Select(backend => job.Own(new Fft(new() { Backend = backend, Measure = true }))),
        ];
        var chosen = Label(job.Own(new Fft()));
        void Print(string line)
        {
            job.Terminal.Cancellation.ThrowIfCancellationRequested();
            if (!job.Get(json))
            {
                job.Terminal.Print(line);
            }
        }

        Print($"{Workloads.Processor}; vectors of {Vector<float>.Count} floats; --fft auto takes {chosen}");
        Print($"\n{"Real transforms, GFLOP/s", -30}{string.Concat(backends.Select(fft => $"{Label(fft), 10}"))}");
        List<JsonNode?> transforms = [],
            operators = [];
        foreach (var (shape, batch) in Transforms)
        {
            var (size, name) = (shape.Aggregate(1.0, (product, length) => product * length), string.Join(" × ", shape));
            var rates = Array.ConvertAll(
                Workloads.Best(each, [.. backends.Select(fft => Workloads.RoundTrip(fft, shape, batch))]),
                time => 5e-9 * batch * size * Math.Log2(size) / time
            );
            Print(
                $"  {(batch > 1 ? $"{batch} of {name}" : name), -28}{string.Concat(rates.Select(rate => $"{rate, 10:F1}"))}"
            );
            transforms.AddRange(backends.Zip(rates, (fft, rate) => new JsonObject
                    {
                        ["backend"] = Label(fft),
                        ["shape"] = Json.List(shape.Select(length => (JsonNode)length)),
                        ["batch"] = batch,
                        ["gflops"] = Json.Round(rate, 2),
                    }));
        }

        Print($"\nShots of 480 × 2000 a second, with --threads {cores}");
        foreach (var name in Workloads.Operators)
        {
            var (owner, run) = Workloads.Operator(name, Workloads.ShotFor(name, 1), new() { Threads = cores });
            using (owner)
            {
                var rate = 1 / Workloads.Best(each, run)[0];
                Print($"  {name, -28}{rate, 10:F1}");
                operators.Add(new JsonObject { ["name"] = name, ["shotsPerSecond"] = Json.Round(rate, 1) });
            }
        }

        double updates = 0;
        var simulated = Workloads.Best(each, () =>
            updates = Workloads.Simulate(cores, (int)Math.Clamp(100 * each, 5, 300))
        )[0];
        Print($"\n{"Finite differences, Mcell/s", -30}{updates / simulated / 1e6, 10:F0}");
        if (job.Get(json))
        {
            job.Terminal.Print(
                Json.Format(
                    new JsonObject
                    {
                        ["processor"] = Workloads.Processor,
                        ["vectorWidth"] = Vector<float>.Count,
                        ["threads"] = cores,
                        ["backends"] = new JsonObject(
                            backends.Select(fft => KeyValuePair.Create(Label(fft), (JsonNode?)fft.Description))
                        ),
                        ["auto"] = chosen,
                        ["transforms"] = Json.List(transforms),
                        ["operators"] = Json.List(operators),
                        ["finiteDifferenceMcellsPerSecond"] = Json.Round(updates / simulated / 1e6, 0),
                    },
                    indented: true
                )
            );
        }
    }

    private static string Label(Fft fft) => fft.Backend.ToString().ToLowerInvariant();
}
