using System.Numerics;
using System.Runtime.InteropServices;
using System.Text.RegularExpressions;
using NativeSeis.Fourier;
using NativeSeis.IO;
using NativeSeis.Modelling;
using NativeSeis.Workloads;
using static NativeSeis.Benchmarks.Outside;
using static NativeSeis.Workloads.Machine;
using static NativeSeis.Workloads.TimedKernels;

namespace NativeSeis.Benchmarks;

/// <summary>
/// Times NativeSeis beside its peers, and rewrites the table of a Markdown page. Given some sections' names, it only
/// prints those.
/// </summary>
internal sealed class RatioTable(string program)
{
    private const int Traces = TimedShot.UsualTraces;
    private const int Samples = TimedShot.UsualSamples;

    private static readonly ComputeOptions One = new() { Threads = 1 };
    private static readonly (int[] Shape, int Batch)[] Shapes =
    [
        ([256], Traces),
        ([1024], Traces),
        ([2000], Traces),
        ([4096], Traces),
        ([256, 256], 1),
        ([512, 2048], 1),
        ([64, 64, 256], 1),
        ([128, 128, 512], 1),
        ([256, 256, 1024], 1),
        ([1009], Traces),
        ([2001], Traces),
    ];

    /// <summary>From one that fits the last-level cache to those that do not.</summary>
    private static readonly int[][] SharedShapes =
    [
        [512, 2048],
        [2048, 4096],
        [128, 128, 512],
        [256, 256, 1024],
    ];

    private readonly List<string> rows = ["| Work | Time | Ratio |", "|---|---|---|"];

    private static IEnumerable<FftBackend> Libraries => Backends.Where(backend => backend != FftBackend.Managed);

    public void Write(string page, string[] only)
    {
        Action[] sections =
        [
            Transforms,
            SharedTransforms,
            Bindings,
            Methods,
            Differences,
            Files,
            Copies,
            Mapping,
            LargeShots,
            Scaling,
        ];
        foreach (var section in sections.Where(section => only.Length == 0 || only.Contains(section.Method.Name)))
        {
            section();
        }

        if (only.Length == 0)
        {
            var machine = $"{Processor}, {Environment.ProcessorCount} cores, vectors of {Vector<float>.Count} floats";
            var table = $"{machine}, .NET {Environment.Version}.\n\n{string.Join('\n', rows)}\n";
            var text = Regex.Replace(File.ReadAllText(page), "(?s)(?<=<!-- table -->\n).*(?=<!-- end -->)", _ => table);
            File.WriteAllText(page, text);
        }
    }

    private static Fft Measured(FftBackend backend) => new(new() { Backend = backend, Measure = true });

    private static Action Auto(TimedShot shot, ComputeOptions compute) =>
        TimedOperator.Create("auto", shot, compute).Run;

    /// <summary>Writes a shot to a temporary file, and gives its name.</summary>
    private static string Save(TimedShot shot, int copies = 1)
    {
        var path = new FileBenchmarks().Path;
        using var writer = SeismicWriter.Create(path);
        for (var record = 1; record <= copies; record++)
        {
            writer.Write(new(shot.Time, shot.Geometry, record), shot.Samples);
        }

        writer.Complete();
        return path;
    }

    /// <summary>Adds a row with the seconds until a shot is on the page, and until its stack and map are too.</summary>
    private void Inspect(string work, string path)
    {
        var folder = path + ".qc";
        var clock = System.Diagnostics.Stopwatch.StartNew();
        var run = Task.Run(() => Run(program, "qc", path, "--out", folder));
        while (!run.Wait(TimeSpan.FromMilliseconds(10)) && !File.Exists(Path.Combine(folder, "data", "state.js"))) { }

        var shown = clock.Elapsed.TotalSeconds;
        run.Wait();
        Add(work, shown, $"{clock.Elapsed.TotalSeconds / shown:F1} times that with its other lines, stack and map");
        Directory.Delete(folder, recursive: true);
    }

    private void Clean(string path, int threads, params string[] options)
    {
        var output = $"{path}.{Guid.NewGuid():N}.sgy";
        Run(program, ["groundroll", path, output, "--threads", $"{threads}", .. options]);
        File.Delete(output);
    }

    private void Add(string work, double seconds, params IEnumerable<string> ratios)
    {
        var time = seconds < 1 ? $"{seconds * 1e3:G3} ms" : $"{seconds:G3} s";
        rows.Add($"| {work} | {time} | {string.Join("; ", ratios)} |");
        Console.WriteLine(rows[^1]);
    }

    private void Transforms()
    {
        using var managed = Measured(FftBackend.Managed);
        foreach (var (shape, batch) in Shapes)
        {
            List<BareTransform> bare = [.. Libraries.Select(backend => new BareTransform(backend, shape, batch))];
            var times = Best(
                seconds: 1,
                [RoundTrip(managed, shape, batch), .. bare.Select(each => (Action)each.RoundTrip)]
            );
            bare.ForEach(each => each.Dispose());
            List<string> ratios = [$"{times[1] / times[0]:F2} times FFTW MEASURE's speed"];
            if (times is [_, _, var mkl])
            {
                ratios.Add($"{mkl / times[0]:F2} times MKL's");
            }

            if (shape is [512, 2048])
            {
                ratios.Add($"{Peer("pyfftw", shape[0], shape[1]) / times[0]:F2} times pyFFTW's");
                ratios.Add($"{Peer("scipy-fft", shape[0], shape[1]) / times[0]:F1} times SciPy's");
            }

            var count = batch > 1 ? $"{batch} of " : "";
            Add($"Managed real transforms and back, {count}{string.Join(" × ", shape)}", times[0], ratios);
        }
    }

    private void SharedTransforms()
    {
        using var one = new Fft(new() { Backend = FftBackend.Managed });
        using var other = new Fft(new() { Backend = FftBackend.Managed });
        using var two = new Fft(new() { Backend = FftBackend.Managed, Threads = 2 });
        foreach (var shape in SharedShapes)
        {
            var alone = RoundTrip(one, shape, 1);
            var beside = RoundTrip(other, shape, 1);
            var times = Best(seconds: 3, RoundTrip(two, shape, 1), alone, () => Parallel.Invoke(alone, beside));
            Add(
                $"The same on two threads, {string.Join(" × ", shape)}",
                times[0],
                $"{times[1] / times[0]:F2} times one thread's speed",
                $"two separate transforms reach {2 * times[1] / times[2]:F2}"
            );
        }
    }

    private void Bindings()
    {
        int[] shape = [2048];
        foreach (var backend in Libraries)
        {
            using var fft = Measured(backend);
            using var bare = new BareTransform(backend, shape, Traces);
            void Forward() =>
                fft.Forward(shape, bare.Signal.Span, MemoryMarshal.Cast<float, Complex32>(bare.Spectrum.Span));
            var times = Best(seconds: 1, Forward, bare.Forward);
            var trips = Best(seconds: 1, RoundTrip(fft, shape, Traces), bare.RoundTrip);
            Add(
                $"`Fft.Forward` on {backend.ToString().ToUpperInvariant()}, {Traces} of {shape[0]}",
                times[0],
                $"{times[0] / times[1]:F2} of the bare library's time",
                $"{trips[0] / trips[1]:F2} with the inverse, which copies its input to keep it"
            );
        }
    }

    private void Methods()
    {
        const int Lines = 6;
        using var unit = new BareTransform(FftBackend.Fftw, [Samples], Traces);
        foreach (var name in TimedOperator.Names)
        {
            Method(name, lines: 1, unit);
        }

        Method("auto", Lines, unit);
        Method("thinness", Lines, unit);
        foreach (var traces in (int[])[Traces, Traces / 2])
        {
            var line = TimedShot.Create(traces, lines: 1, Samples);
            var times = Best(seconds: 3, Auto(line, new() { Threads = 2 }), Auto(line, One));
            Add(
                $"auto on two threads, one line of {traces} × {Samples}",
                times[0],
                $"{times[1] / times[0]:F2} times one thread's speed"
            );
        }
    }

    private void Method(string name, int lines, BareTransform unit)
    {
        var shot = TimedShot.For(name, lines);
        using var fft = new Fft();
        using var work = TimedOperator.Create(name, shot, One);
        var grid = new Patch(0, Traces, 10, 1, 0, 0, 0, 0).Grid(
            FrequencyAxis.ForFilter(shot.Time),
            name == "fan" ? 0 : 1
        );
        int[] padded = [grid.X.Padded, grid.Frequency.Padded];
        var times = Best(seconds: 3, work.Run, unit.RoundTrip, RoundTrip(fft, padded, 1));
        List<string> ratios = [$"{times[0] / times[1]:F1} units"];
        if (name is "fan" or "p/z")
        {
            ratios.Add($"{Peer(name, Traces, Samples, padded[0], padded[1]) / times[0]:F1} times SciPy's speed");
        }

        if (name is "p/z" or "land")
        {
            // Land takes four gathers forward and two back, and the seabed two and one.
            var roundTrips = name == "land" ? 3 : 1.5;
            ratios.Add($"{times[0] / times[2] / roundTrips:F2} of its padded 2-D transforms' time");
        }

        var traces = lines == 1 ? $"{Traces}" : $"{lines} lines of {Traces / lines}";
        Add($"{name}, {traces} × {Samples}", times[0], ratios);
    }

    private void Differences()
    {
        const int Length = 300;
        foreach (
            var (earth, simulate) in new (string, Func<int, int, double>)[]
            {
                ("flat layers", TimedEarths.Layered),
                ("a general grid with loss", TimedEarths.General),
            }
        )
        {
            double updates = 0;
            var times = Best(seconds: 1, () => updates = simulate(1, Length), () => simulate(2, Length));
            Add(
                $"Finite differences on {earth}, 1040 × 520 with CPML, set-up included",
                times[0],
                $"{updates / times[0] / 1e6:F0} Mcell/s",
                $"{updates / times[1] / 1e6:F0} on two threads"
            );
        }
    }

    /// <summary>
    /// The cheap methods from file to file, beside a copy that ends on the disk as their output does.
    /// </summary>
    private void Copies()
    {
        const int Few = 48,
            Many = 240;
        string[] jobs =
        [
            "groundroll --method lowcut",
            "deghost --method lowfreq --receiver-depth 10",
            "groundroll --method fk --velocity 1200",
            "groundroll --method fk",
        ];
        var few = TimeCopies(Few, jobs);
        var many = TimeCopies(Many, jobs);
        Add($"A synced `dd` of {Many} shots of {Traces} × {Samples}", many.Copy);
        for (var job = 0; job < jobs.Length; job++)
        {
            Add(
                $"`{jobs[job]}` on them, two threads",
                many.Jobs[job],
                $"{many.Jobs[job] / many.Copy:F2} of `dd`'s time",
                $"{few.Jobs[job] / few.Copy:F2} on {Few} shots"
            );
        }
    }

    private (double Copy, double[] Jobs) TimeCopies(int shots, string[] jobs)
    {
        var path = Save(TimedShot.For("fan", lines: 1), shots);
        var output = $"{path}.out.sgy";

        // Replacing a file costs as much again on some file systems, so each is deleted, in a step of its own.
        double[] Times(IEnumerable<Action> runs) =>
            [
                .. Best(seconds: 12, [.. runs.SelectMany(run => (Action[])[run, () => File.Delete(output)])])
                    .Where((_, step) => step % 2 == 0),
            ];
        Action Job(string job) => () => Run(program, [.. job.Split(' '), path, output, "--threads", "2"]);
        Action Copy(string block) => () => Run("dd", $"if={path}", $"of={output}", $"bs={block}", "conv=fsync");

        // Which size of block is the faster depends on the machine.
        var times = Times([Copy("256K"), Copy("4M"), .. jobs.Select(Job)]);
        File.Delete(path);
        return (Math.Min(times[0], times[1]), times[2..]);
    }

    private void Files()
    {
        var file = new FileBenchmarks();
        file.Create();
        var time = Best(seconds: 1, file.Read)[0];
        Add(
            "Reading 48 IBM-float shots of 480 × 2000",
            time,
            $"{Peer("segyio", file.Path) / time:F1} times memory-mapped segyio's speed"
        );
        var times = Best(
            seconds: 8,
            () => Clean(file.Path, threads: 2),
            () => Parallel.For(0, 2, _ => Clean(file.Path, threads: 1))
        );
        Add(
            "`groundroll` on that file, two threads",
            times[0],
            $"{times[1] / 2 / times[0]:P0} of the throughput of two processes"
        );
        file.Delete();
        Add("`nativeseis --version`", Best(seconds: 0.5, () => Run(program, "--version"))[0]);
    }

    /// <summary>A modelled raw shot of Rayleigh waves, again and again into the same receivers.</summary>
    private void Mapping()
    {
        const int Seed = 10;
        const int Few = 24;
        var raw = RawShot.Create(Seed);
        var shot = new TimedShot(raw.Time, raw.Geometry, raw.Recorded.ToArray());
        string[] paths = [Save(shot, Few), Save(shot, 10 * Few)];
        var map = paths[0] + ".csv";
        var model = paths[0] + ".json";
        var size = $"{shot.Geometry.Count} × {shot.Time.Count}";

        var cleaning = Best(
            seconds: 4,
            () => Clean(paths[0], threads: 2, "--map", map),
            () => Clean(paths[0], threads: 2)
        );
        Add(
            $"`groundroll --map` on {Few} shots of {size}, two threads",
            cleaning[0],
            $"{cleaning[0] / cleaning[1]:F2} of the time without it"
        );

        var times = Best(
            seconds: 4,
            [.. paths.Select(path => (Action)(() => Run(program, "nearsurface", path, model, "--map", map)))]
        );
        var memory = Array.ConvertAll(paths, path => Peer("memory", program, "nearsurface", path, model, "--map", map));
        Add(
            "`nearsurface --map` on ten times those shots",
            times[1],
            $"{times[1] / times[0]:F1} times the time of a tenth",
            $"{memory[1] / memory[0]:F2} times its memory"
        );
        Array.ForEach([.. paths, map, model], File.Delete);
    }

    private void LargeShots()
    {
        var shot = TimedShot.Create(stations: 250, lines: 40, samples: 3000);
        var path = Save(shot);
        var output = path + ".out.sgy";
        var memory = Peer("memory", program, "groundroll", path, output) / sizeof(float) / shot.Samples.Length;
        Add(
            "`groundroll` on a shot of 10,000 × 3000, two threads",
            Best(seconds: 0, () => Clean(path, threads: 2))[0],
            $"{memory:F1} times its size in memory"
        );
        Inspect("`qc` on that shot, from start to page", path);
        File.Delete(path);
        File.Delete(output);

        Action[] singles = [Auto(shot, One), Auto(shot, One)];
        var times = Best(seconds: 4, Auto(shot, new() { Threads = 2 }), () => Parallel.Invoke(singles));
        Add(
            "auto within that shot, two threads",
            times[0],
            $"{times[1] / 2 / times[0]:P0} of the throughput of two separate filters"
        );

        var smaller = Save(TimedShot.Create(stations: 250, lines: 4, samples: 3000));
        Inspect("`qc` on a shot of 1,000 × 3000", smaller);
        File.Delete(smaller);
    }

    private void Scaling()
    {
        static double Cost(int denser)
        {
            var shot = TimedShot.Create(stations: 100 * denser, lines: 10, samples: 750, step: 10.0 / denser);
            return Best(seconds: 0.5, Auto(shot, One))[0] / denser;
        }

        var usual = Cost(denser: 1);
        var among =
            $"{Cost(denser: 10) / usual:F2} of that among 10,000, and {Cost(denser: 100) / usual:F2} among 100,000";
        Add("auto on 1,000 channels × 750", usual, $"a channel costs {among} on the same ground");
    }
}
