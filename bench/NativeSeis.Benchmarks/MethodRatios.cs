using NativeSeis.Fourier;
using NativeSeis.Workloads;
using static NativeSeis.Benchmarks.Outside;
using static NativeSeis.Workloads.Machine;
using static NativeSeis.Workloads.TimedKernels;

namespace NativeSeis.Benchmarks;

/// <summary>Times the methods and the modeller, in memory.</summary>
internal sealed class MethodRatios(RatioTable table)
{
    private const int Traces = TimedShot.UsualTraces;
    private const int Samples = TimedShot.UsualSamples;

    private static readonly ComputeOptions One = new() { Threads = 1 };

    public void Methods()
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
            table.Add(
                $"auto on two threads, one line of {traces} × {Samples}",
                times[0],
                $"{times[1] / times[0]:F2} times one thread's speed"
            );
        }
    }

    public void Differences()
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
            table.Add(
                $"Finite differences on {earth}, 1040 × 520 with CPML, set-up included",
                times[0],
                $"{updates / times[0] / 1e6:F0} Mcell/s",
                $"{updates / times[1] / 1e6:F0} on two threads"
            );
        }
    }

    public void SharedShot()
    {
        var shot = TimedShot.Large();
        Action[] singles = [Auto(shot, One), Auto(shot, One)];
        var times = Best(seconds: 4, Auto(shot, new() { Threads = 2 }), () => Parallel.Invoke(singles));
        table.Add(
            "auto on two threads, 40 lines of 250 × 3000",
            times[0],
            $"{times[1] / 2 / times[0]:P0} of the throughput of two separate filters"
        );
    }

    public void Scaling()
    {
        static double Cost(int denser)
        {
            var shot = TimedShot.Create(stations: 100 * denser, lines: 10, samples: 750, step: 10.0 / denser);
            return Best(seconds: 0.5, Auto(shot, One))[0] / denser;
        }

        var usual = Cost(denser: 1);
        var among =
            $"{Cost(denser: 10) / usual:F2} of that among 10,000, and {Cost(denser: 100) / usual:F2} among 100,000";
        table.Add("auto on 1,000 channels × 750", usual, $"a channel costs {among} on the same ground");
    }

    private static Action Auto(TimedShot shot, ComputeOptions compute) =>
        TimedOperator.Create("auto", shot, compute).Run;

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
        table.Add($"{name}, {traces} × {Samples}", times[0], ratios);
    }
}
