using System.Diagnostics;
using System.Runtime.InteropServices;
using NativeSeis.Deghosting;
using NativeSeis.Fourier;
using NativeSeis.GroundRoll;
using NativeSeis.Modelling;
using NativeSeis.Separation;

namespace NativeSeis.Cli;

/// <summary>The work that the bench command and the benchmarks time.</summary>
internal static class Workloads
{
    public static string[] Operators { get; } =
    ["auto", "thinness", "fan", "lowcut", "p/z", "land", "deghost fk", "deghost lowfreq"];

    public static string Processor =>
        (
            File.Exists("/proc/cpuinfo")
                ? File.ReadLines("/proc/cpuinfo")
                    .FirstOrDefault(line => line.StartsWith("model name", StringComparison.Ordinal))
                    ?.Split(':')[1]
                    .Trim()
                : null
        ) ?? RuntimeInformation.ProcessArchitecture.ToString();

    /// <summary>The back ends that load here.</summary>
    public static IEnumerable<FftBackend> Backends =>
        new[] { FftBackend.Managed, FftBackend.Fftw, FftBackend.Mkl }.Where(Loads);

    /// <summary>
    /// The shot to time an operator on. Thinness gets one mode, since it might find none among three, and so do no
    /// work.
    /// </summary>
    public static (Sampling Time, Geometry Geometry, float[] Samples) ShotFor(string name, int lines) =>
        Shot(480 / lines, lines, 2000, modes: name == "thinness" ? 1 : 3);

    /// <summary>
    /// First breaks, reflections, dispersive modes and ambient noise at 2 ms, on lines that lie 100 m apart.
    /// </summary>
    public static (Sampling Time, Geometry Geometry, float[] Samples) Shot(
        int stations,
        int lines,
        int samples,
        double step = 10,
        int modes = 3
    )
    {
        var time = new Sampling(samples, 0.002);
        var geometry = new Geometry(
            new Position(0),
            [
                .. Enumerable
                    .Range(0, stations * lines)
                    .Select(i => new Position(
                        step * (i % stations - (stations - 1) / 2.0),
                        100 * (i / stations) - 50 * (lines - 1)
                    )),
            ]
        );
        var gather = new float[geometry.Count * samples];
        SyntheticShot.AddReflections(
            time,
            geometry,
            Wavelet.Ricker(25, 0),
            [new(0.5, 2100, 1), new(1.2, 2700, -0.8), new(1.9, 3300, 0.6)],
            gather
        );
        foreach (var (velocity, frequency) in new[] { (650, 18), (400, 12), (950, 24) }.Take(modes))
        {
            SyntheticShot.AddGuidedWave(
                time,
                geometry,
                Wavelet.Ricker(frequency),
                velocity,
                (x, y) => 26 + 4 * Math.Sin((x + y) / 700),
                40,
                gather
            );
        }

        // A reflection of almost no depth is a first break. Without it and some ambient noise, no analysis would be
        // typical.
        SyntheticShot.AddReflections(time, geometry, Wavelet.Ricker(25), [new(0.02, 2100, 60)], gather);
        var random = new Random(1);
        foreach (ref var sample in gather.AsSpan())
        {
            sample += 0.02f * (random.NextSingle() - 0.5f);
        }

        return (time, geometry, gather);
    }

    /// <summary>One of <see cref="Operators"/>, ready to run on a shot again and again.</summary>
    public static (IDisposable Owner, Action Run) Operator(
        string name,
        (Sampling Time, Geometry Geometry, float[] Samples) shot,
        ComputeOptions compute
    )
    {
        var (time, geometry, samples) = shot;
        var (input, output) = (
            name == "land" ? [.. samples, .. samples, .. samples, .. samples]
            : name == "p/z" ? [.. samples, .. samples]
            : samples,
            new float[(name == "land" ? 2 : 1) * samples.Length]
        );
        IDisposable owner = name switch
        {
            "auto" => new AutoFilter(time, null, compute),
            "thinness" => new ThinnessFilter(time, null, compute),
            "fan" => new FanFilter(time, new() { Velocity = 1200 }, compute),
            "lowcut" => new LowCutFilter(time, null, compute),
            "p/z" => new SeabedSeparator(time, new() { Inputs = [Field.Pressure, Field.Vz] }, compute),
            "land" => new LandSeparator(
                time,
                new()
                {
                    Inputs = [Field.Vx, Field.Vz, Field.Tx, Field.Tz],
                    Vp = 1800,
                    Vs = 1200,
                    Density = 1500,
                },
                compute
            ),
            "deghost fk" => new FkDeghoster(time, new() { Depth = 10 }, compute),
            _ => new LowFrequencyDeghoster(time, new() { Depth = 10 }, compute),
        };
        return (
            owner,
            owner switch
            {
                GroundRollFilter filter => () => filter.Apply(geometry, input, output),
                Separator separator => () => separator.Apply(geometry, input, output),
                _ => () => ((Deghoster)owner).Apply(geometry, input, output),
            }
        );
    }

    /// <summary>Real transforms forward and back, between aligned arrays.</summary>
    public static Action RoundTrip(Fft fft, int[] shape, int batch)
    {
        var size = batch * shape.Aggregate((product, length) => product * length);
        Memory<float> signal = Aligned(size),
            spectrum = Aligned(size / shape[^1] * (shape[^1] / 2 + 1) * 2);
        return () =>
        {
            fft.Forward(shape, signal.Span, MemoryMarshal.Cast<float, Complex32>(spectrum.Span));
            fft.Inverse(shape, MemoryMarshal.Cast<float, Complex32>(spectrum.Span), signal.Span);
        };
    }

    /// <summary>A simulation on 1040 × 520 cells with its absorbing rim. Gives the number of cell updates.</summary>
    public static double Simulate(int threads, int samples)
    {
        var source = new Source(SourceKind.Force, Wavelet.Ricker(30, 0.02), Spreading.Line);
        using var modeller = new FiniteDifferenceModeller(
            new(samples, 0.002),
            new EarthModel(new Layer(1800, 1000, 1800, 300), new Layer(2600, 1400, 2100)),
            source,
            new() { Spacing = 2, Depth = 976 },
            new() { Threads = threads }
        );
        var grid = modeller.Record(Geometry.Line(2, 964, 964), [Field.Vz], new float[2 * samples]);
        return (double)grid.Columns * grid.Rows * grid.Steps;
    }

    /// <summary>
    /// Each action's shortest time, in seconds. They take turns, so that a busy spell slows them all.
    /// </summary>
    public static double[] Best(double seconds, params Action[] actions)
    {
        var (best, start) = (Array.ConvertAll(actions, _ => double.MaxValue), Stopwatch.GetTimestamp());
        for (var round = 0; round < 3 || Stopwatch.GetElapsedTime(start).TotalSeconds < seconds; round++)
        {
            for (var i = 0; i < actions.Length; i++)
            {
                var before = Stopwatch.GetTimestamp();
                actions[i]();
                best[i] = Math.Min(best[i], Stopwatch.GetElapsedTime(before).TotalSeconds);
            }
        }

        return best;
    }

    /// <summary>Zeros that start on a cache line and never move.</summary>
    public static Memory<float> Aligned(int length)
    {
        var array = GC.AllocateArray<float>(length + 16, pinned: true);
        return array.AsMemory((int)(-Marshal.UnsafeAddrOfPinnedArrayElement(array, 0) & 63) / sizeof(float), length);
    }

    private static bool Loads(FftBackend backend)
    {
        try
        {
            new Fft(new() { Backend = backend }).Dispose();
            return true;
        }
        catch (DllNotFoundException)
        {
            return false;
        }
    }
}
