using NativeSeis.IO;
using NativeSeis.Modelling;
using NativeSeis.Workloads;
using static NativeSeis.Benchmarks.Outside;
using static NativeSeis.Workloads.Machine;

namespace NativeSeis.Benchmarks;

/// <summary>Times the program, from file to file.</summary>
internal sealed class ProgramRatios(RatioTable table, string program)
{
    private const int Traces = TimedShot.UsualTraces;
    private const int Samples = TimedShot.UsualSamples;

    public void Files()
    {
        var file = new FileBenchmarks();
        file.Create();
        var time = Best(seconds: 1, file.Read)[0];
        table.Add(
            "Reading 48 IBM-float shots of 480 × 2000",
            time,
            $"{Peer("segyio", file.Path) / time:F1} times memory-mapped segyio's speed"
        );
        var times = Best(
            seconds: 8,
            () => Clean(file.Path, threads: 2),
            () => Parallel.For(0, 2, _ => Clean(file.Path, threads: 1))
        );
        table.Add(
            "`groundroll` on that file, two threads",
            times[0],
            $"{times[1] / 2 / times[0]:P0} of the throughput of two processes"
        );
        file.Delete();
        table.Add("`nativeseis --version`", Best(seconds: 0.5, () => Run(program, "--version"))[0]);
    }

    /// <summary>
    /// The cheap methods from file to file, beside a copy that ends on the disk as their output does.
    /// </summary>
    public void Copies()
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
        table.Add($"A synced `dd` of {Many} shots of {Traces} × {Samples}", many.Copy);
        for (var job = 0; job < jobs.Length; job++)
        {
            table.Add(
                $"`{jobs[job]}` on them, two threads",
                many.Jobs[job],
                $"{many.Jobs[job] / many.Copy:F2} of `dd`'s time",
                $"{few.Jobs[job] / few.Copy:F2} on {Few} shots"
            );
        }
    }

    /// <summary>A modelled raw shot of Rayleigh waves, again and again into the same receivers.</summary>
    public void Mapping()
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
        table.Add(
            $"`groundroll --map` on {Few} shots of {size}, two threads",
            cleaning[0],
            $"{cleaning[0] / cleaning[1]:F2} of the time without it"
        );

        var times = Best(
            seconds: 4,
            [.. paths.Select(path => (Action)(() => Run(program, "nearsurface", path, model, "--map", map)))]
        );
        var memory = Array.ConvertAll(paths, path => Peer("memory", program, "nearsurface", path, model, "--map", map));
        table.Add(
            "`nearsurface --map` on ten times those shots",
            times[1],
            $"{times[1] / times[0]:F1} times the time of a tenth",
            $"{memory[1] / memory[0]:F2} times its memory"
        );
        Array.ForEach([.. paths, map, model], File.Delete);
    }

    public void LargeShots()
    {
        var shot = TimedShot.Large();
        var path = Save(shot);
        var output = path + ".out.sgy";
        var memory = Peer("memory", program, "groundroll", path, output) / sizeof(float) / shot.Samples.Length;
        table.Add(
            "`groundroll` on a shot of 10,000 × 3000, two threads",
            Best(seconds: 0, () => Clean(path, threads: 2))[0],
            $"{memory:F1} times its size in memory"
        );
        Inspect("`qc` on that shot, from start to page", path);
        File.Delete(path);
        File.Delete(output);

        var smaller = Save(TimedShot.Create(stations: 250, lines: 4, samples: 3000));
        Inspect("`qc` on a shot of 1,000 × 3000", smaller);
        File.Delete(smaller);
    }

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

    /// <summary>Adds a row with the seconds until a shot is on the page, and until its stack and map are too.</summary>
    private void Inspect(string work, string path)
    {
        var folder = path + ".qc";
        var clock = System.Diagnostics.Stopwatch.StartNew();
        var run = Task.Run(() => Run(program, "qc", path, "--out", folder));
        while (!run.Wait(TimeSpan.FromMilliseconds(10)) && !File.Exists(Path.Combine(folder, "data", "state.js"))) { }

        var shown = clock.Elapsed.TotalSeconds;
        run.Wait();
        table.Add(
            work,
            shown,
            $"{clock.Elapsed.TotalSeconds / shown:F1} times that with its other lines, stack and map"
        );
        Directory.Delete(folder, recursive: true);
    }

    private void Clean(string path, int threads, params string[] options)
    {
        var output = $"{path}.{Guid.NewGuid():N}.sgy";
        Run(program, ["groundroll", path, output, "--threads", $"{threads}", .. options]);
        File.Delete(output);
    }
}
