using System.Diagnostics;
using System.Numerics;
using System.Text.RegularExpressions;
using NativeSeis.Fourier;
using NativeSeis.IO;
using NativeSeis.Native;
using static NativeSeis.Cli.Workloads;

namespace NativeSeis.Benchmarks;

/// <summary>
/// Times NativeSeis beside its peers, and rewrites the table of a Markdown page. Given some sections' names, it only
/// prints those.
/// </summary>
internal sealed class RatioTable(string program)
{
    private static readonly ComputeOptions One = new() { Threads = 1 };

    private readonly List<string> rows = ["| Work | Time | Ratio |", "|---|---|---|"];

    public void Write(string page, string[] only)
    {
        foreach (
            var section in new[] { Transforms, Bindings, Methods, Differences, Files, Scaling }.Where(section =>
                only.Length == 0 || only.Contains(section.Method.Name)
            )
        )
        {
            section();
        }

        if (only.Length == 0)
        {
            var table =
                $"{Processor}, {Environment.ProcessorCount} cores, vectors of {Vector<float>.Count} floats, .NET {Environment.Version}.\n\n{string.Join('\n', rows)}";
            File.WriteAllText(
                page,
                Regex.Replace(File.ReadAllText(page), "(?s)(?<=<!-- table -->\n).*(?=<!-- end -->)", _ => table + "\n")
            );
        }
    }

    private static Fft Measured(FftBackend backend) => new(new() { Backend = backend, Measure = true });

    /// <summary>Real transforms forward and back in the library itself, with measured plans and no copies.</summary>
    private static unsafe Action Bare(FftBackend backend, int[] shape, int batch)
    {
        var (library, size) = (
            NativeBackends.Load(new() { Backend = backend, Measure = true })!,
            batch * shape.Aggregate((product, length) => product * length)
        );
        NativePlan forward = library.Plan(TransformKind.RealForward, shape, batch, false),
            inverse = library.Plan(TransformKind.RealInverse, shape, batch, false);
        Memory<float> signal = Aligned(size),
            spectrum = Aligned(2 * size);
        return () =>
        {
            fixed (
                float* from = signal.Span,
                    to = spectrum.Span
            )
            {
                forward.Execute(from, to);
                inverse.Execute(to, from);
            }
        };
    }

    private static string Output(string file, params string[] arguments)
    {
        using var process = Process.Start(
            new ProcessStartInfo(file, arguments) { RedirectStandardOutput = true, RedirectStandardError = true }
        )!;
        var (text, errors) = (process.StandardOutput.ReadToEnd(), process.StandardError.ReadToEnd());
        process.WaitForExit();
        return process.ExitCode == 0 ? text : throw new InvalidOperationException($"{file} failed: {errors}");
    }

    private static double Peer(params object[] arguments) =>
        double.Parse(
            Output("/usr/bin/python3", ["bench/peers.py", .. arguments.Select(argument => $"{argument}")]),
            null
        );

    private static void Save((Sampling Time, Geometry Geometry, float[] Samples) shot, string path)
    {
        using var writer = SeismicWriter.Create(path);
        writer.Write(new(shot.Time, shot.Geometry), shot.Samples);
        writer.Complete();
    }

    private void Inspect(string path)
    {
        Output(program, "qc", path, "--out", path + ".qc");
        Directory.Delete(path + ".qc", recursive: true);
    }

    private void Add(string work, double seconds, string ratio)
    {
        rows.Add($"| {work} | {(seconds < 1 ? $"{seconds * 1e3:G3} ms" : $"{seconds:G3} s")} | {ratio} |");
        Console.WriteLine(rows[^1]);
    }

    private void Clean(string path, int threads)
    {
        var output = $"{path}.{Guid.NewGuid():N}.sgy";
        Output(program, "groundroll", path, output, "--threads", $"{threads}");
        File.Delete(output);
    }

    private void Transforms()
    {
        using var managed = Measured(FftBackend.Managed);
        foreach (
            var (shape, batch) in new (int[], int)[]
            {
                ([256], 480),
                ([1024], 480),
                ([2000], 480),
                ([4096], 480),
                ([256, 256], 1),
                ([512, 2048], 1),
            }
        )
        {
            var times = Best(
                1,
                [RoundTrip(managed, shape, batch), .. Backends.Skip(1).Select(backend => Bare(backend, shape, batch))]
            );
            var peers = shape is [512, 2048]
                ? $"; {times[0] / Peer("pyfftw", 512, 2048):F2} of pyFFTW's; {times[0] / Peer("scipy-fft", 512, 2048):F2} of SciPy's"
                : "";
            Add(
                $"Managed real transforms and back, {(batch > 1 ? $"{batch} of " : "")}{string.Join(" × ", shape)}",
                times[0],
                $"{times[0] / times[1]:F2} of FFTW MEASURE's time{(times.Length > 2 ? $"; {times[0] / times[2]:F2} of MKL's" : "")}{peers}"
            );
        }
    }

    private unsafe void Bindings()
    {
        Memory<float> from = Aligned(480 * 2048),
            to = Aligned(480 * 2050);
        foreach (var backend in Backends.Skip(1))
        {
            using var fft = Measured(backend);
            using var bare = NativeBackends
                .Load(new() { Backend = backend, Measure = true })!
                .Plan(TransformKind.RealForward, [2048], 480, false);
            var times = Best(
                1,
                () =>
                    fft.Forward(
                        [2048],
                        from.Span,
                        System.Runtime.InteropServices.MemoryMarshal.Cast<float, Complex32>(to.Span)
                    ),
                () => bare.Execute((float*)from.Pin().Pointer, (float*)to.Pin().Pointer)
            );
            var trips = Best(1, RoundTrip(fft, [2048], 480), Bare(backend, [2048], 480));
            Add(
                $"`Fft.Forward` on {backend.ToString().ToUpperInvariant()}, 480 of 2048",
                times[0],
                $"{times[0] / times[1]:F2} of the bare library's time; {trips[0] / trips[1]:F2} with the inverse, which copies its input to keep it"
            );
        }
    }

    private void Methods()
    {
        using var auto = new Fft();
        var unit = Bare(FftBackend.Fftw, [2000], 480);
        foreach (var (name, lines) in Operators.Select(name => (name, 1)).Concat([("auto", 6), ("thinness", 6)]))
        {
            var shot = ShotFor(name, lines);
            var (owner, run) = Operator(name, shot, One);
            using (owner)
            {
                var grid = new Patch(0, 480, 10, 1, 0, 0, 0, 0).Grid(
                    FrequencyAxis.Pad(shot.Time, 1.25),
                    name == "fan" ? 0 : 1
                );
                var (length, width) = (grid.Frequency.Padded, grid.X.Padded);
                var times = Best(1.5, run, unit, RoundTrip(auto, [width, length], 1));
                var peer = name is "fan" or "p/z"
                    ? $"; {Peer(name, 480, 2000, width, length) / times[0]:F1} times SciPy's speed"
                    : "";
                var own = name is "p/z" or "land"
                    ? $"; {times[0] / times[2] / (name == "land" ? 3 : 1.5):F2} of its padded 2-D transforms' time"
                    : "";
                Add(
                    $"{name}, {(lines == 1 ? "480" : "6 lines of 80")} × 2000",
                    times[0],
                    $"{times[0] / times[1]:F1} units{peer}{own}"
                );
            }
        }
    }

    private void Differences()
    {
        double updates = 0;
        var times = Best(1, () => updates = Simulate(1, 300), () => Simulate(2, 300));
        Add(
            "Finite differences with CPML, 1040 × 520, set-up included",
            times[0],
            $"{updates / times[0] / 1e6:F0} Mcell/s; {updates / times[1] / 1e6:F0} on two threads"
        );
    }

    private void Files()
    {
        var file = new FileBenchmarks();
        file.Create();
        var time = Best(1, file.Read)[0];
        Add(
            "Reading 48 IBM-float shots of 480 × 2000",
            time,
            $"{Peer("segyio", file.Path) / time:F1} times memory-mapped segyio's speed"
        );
        var times = Best(8, () => Clean(file.Path, 2), () => Parallel.For(0, 2, _ => Clean(file.Path, 1)));
        Add(
            "`groundroll` on that file, two threads",
            times[0],
            $"{times[1] / 2 / times[0]:P0} of the throughput of two processes"
        );
        file.Delete();
        Add("`nativeseis --version`", Best(0.5, () => Output(program, "--version"))[0], "");
    }

    private void Scaling()
    {
        var shot = Shot(250, 40, 3000);
        var path = new FileBenchmarks().Path;
        Save(shot, path);
        Add(
            "`groundroll` on a shot of 10,000 × 3000, two threads",
            Best(0, () => Clean(path, 2))[0],
            $"{Peer("memory", program, "groundroll", path, path + ".0.sgy") / (4.0 * shot.Samples.Length):F1} times its size in memory"
        );
        Add("`qc` on that shot, from start to page", Best(0, () => Inspect(path))[0], "");
        Array.ForEach(["", ".0.sgy"], suffix => File.Delete(path + suffix));
        Save(Shot(250, 4, 3000), path);
        Add("`qc` on a shot of 1,000 × 3000", Best(0, () => Inspect(path))[0], "");
        File.Delete(path);
        Action[] singles = [Operator("auto", shot, One).Run, Operator("auto", shot, One).Run];
        var times = Best(4, Operator("auto", shot, new() { Threads = 2 }).Run, () => Parallel.Invoke(singles));
        Add(
            "auto within that shot, two threads",
            times[0],
            $"{times[1] / 2 / times[0]:P0} of the throughput of two separate filters"
        );

        double[] costs =
        [
            .. new[] { 1, 10, 100 }.Select(denser =>
                Best(0.5, Operator("auto", Shot(100 * denser, 10, 750, 10.0 / denser), One).Run)[0] / denser
            ),
        ];
        Add(
            "auto on 1,000 channels × 750",
            costs[0],
            $"a channel costs {costs[1] / costs[0]:F2} of that among 10,000, and {costs[2] / costs[0]:F2} among 100,000 on the same ground"
        );
    }
}
