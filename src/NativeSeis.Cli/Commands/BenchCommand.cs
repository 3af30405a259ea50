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

    /// <summary>A few rows of the user's own need no longer than this each, in seconds.</summary>
    private const double UsualRowSeconds = 2;

    /// <summary>The samples in a batch: 1 GiB, and as much again for its spectra.</summary>
    private const int MostSamples = 1 << 28;

    private static readonly TimedTransform[] UsualTransforms =
    [
        new([256], 512),
        new([1024], 128),
        new([2000], 64),
        new([4096], 32),
        new([512, 2048], 1),
        new([64, 64, 256], 1),
    ];

    private readonly Option<bool> json = Flag.Switch("--json", "Prints JSON.");
    private readonly Option<double?> seconds = Flag.Number(
        "--seconds",
        "S",
        $"About how long to run. [default: {UsualSeconds}, or {UsualRowSeconds} a row]",
        new(0, TimeSpan.SecondsPerHour)
    );
    private readonly Option<int[][]?> shapes = Flag.Parsed<int[][]?>(
        "--shape",
        "N[xN[xN]],...",
        "Times only real transforms, of these shapes; the last length is the fastest.",
        text => Array.ConvertAll(text.Split(','), ToShape)
    );
    private readonly Option<int[]?> batches = Flag.Wholes(
        "--batch",
        "Times only real transforms, of this many arrays at once. [default with --shape: 1]"
    );
    private readonly Option<int[]?> threads = Flag.Wholes(
        "--threads",
        "Threads for the operators, or with --shape or --batch for the transforms. [default: every core; 1]",
        Bounds.Threads
    );

    public BenchCommand()
        : base("bench", "Times the Fourier back ends and the methods on this machine.") =>
        Takes([json, seconds, shapes, batches, threads]);

    public override string Notes =>
        """
            A real transform of N points counts as 2.5 N log₂ N operations. FFTW measures its plans here, which takes
            minutes for the largest shapes. Each figure is the best of its runs. Threads share a batch on every back
            end, and one array only in the managed code. NATIVESEIS_FFTW and NATIVESEIS_MKL name a library that is not
            in the usual places.

            Example:
              nativeseis bench --shape 2001,512x2048 --batch 1,16 --threads 1,2
            """;

    public override void Run(Job job)
    {
        void Print(string line)
        {
            job.Terminal.Cancellation.ThrowIfCancellationRequested();
            if (!job.Get(json))
            {
                job.Terminal.Print(line);
            }
        }

        var onlyTransforms = job.Get(shapes) is not null || job.Get(batches) is not null;
        var counts = job.Get(threads) ?? [onlyTransforms ? 1 : Environment.ProcessorCount];
        var transforms = onlyTransforms ? Chosen(job, counts) : UsualTransforms;

        // The operators run at each count of threads, and the finite differences on two earths.
        var rows = transforms.Length + (onlyTransforms ? 0 : counts.Length * TimedOperator.Names.Length + 2);
        var table = new BenchTable(Print, job.Get(seconds) / rows ?? Math.Min(UsualRowSeconds, UsualSeconds / rows));
        Print($"{Machine.Processor}; vectors of {Vector<float>.Count} floats");
        var results = new JsonObject
        {
            ["processor"] = Machine.Processor,
            ["vectorWidth"] = Vector<float>.Count,
            ["threads"] = counts.Max(),
            ["backends"] = table.Builds(),
            ["auto"] = Json.Name(job.Own(new Fft()).Backend),
            ["transforms"] = table.Transforms(transforms),
        };
        if (!onlyTransforms)
        {
            results["operators"] = table.Operators(counts);
            Print($"\nFinite differences, Mcell/s, with --threads {counts.Max()}");
            results["finiteDifferenceMcellsPerSecond"] = table.Simulation(
                "flat layers",
                TimedEarths.Layered,
                counts.Max()
            );
            results["generalGridMcellsPerSecond"] = table.Simulation(
                "a general grid, with loss",
                TimedEarths.General,
                counts.Max()
            );
        }

        if (job.Get(json))
        {
            job.Terminal.Print(Json.Format(results, indented: true));
        }
    }

    private static int[] ToShape(string text)
    {
        var lengths = Array.ConvertAll(text.Split('x', 'X', '×'), length => Flag.ToWhole(length, new(1, MostSamples)));
        return lengths.Length <= 3 ? lengths : throw new ArgumentException("A shape has one, two or three lengths.");
    }

    /// <summary>Every shape with every batch and count of threads.</summary>
    private TimedTransform[] Chosen(Job job, int[] counts)
    {
        TimedTransform[] chosen =
        [
            .. from shape in job.Get(shapes) ?? UsualTransforms.Select(usual => usual.Shape)
            from batch in job.Get(batches) ?? [1]
            from count in counts
            select new TimedTransform(shape, batch, count),
        ];
        double Samples(TimedTransform work) => work.Shape.Aggregate((double)work.Batch, (product, n) => product * n);
        return chosen.FirstOrDefault(work => Samples(work) > MostSamples) is { } large
            ? throw new UsageException(
                $"{large} is more than {MostSamples} samples; give a smaller --shape or --batch."
            )
            : chosen;
    }
}
