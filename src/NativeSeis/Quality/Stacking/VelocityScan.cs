namespace NativeSeis.Quality;

/// <summary>
/// Finds one stacking velocity for a line, v = v₀ + kτ, from the semblance of its shots. That takes the layers to be
/// flat, as a brute stack does.
/// </summary>
public sealed class VelocityScan
{
    /// <summary>The velocities that are tried, in m/s: from dry soil to hard rock, 4 % apart.</summary>
    private const double Slowest = 500,
        Ratio = 1.04;

    private const int Velocities = 66;

    /// <summary>The record is scanned at this many times, which are pooled into this many windows.</summary>
    private const int Times = 600,
        Windows = 60;

    /// <summary>The traces of a shot that are scanned, and the fewest that must be live at a time.</summary>
    private const int MostTraces = 64,
        FewestTraces = 6;

    /// <summary>The velocity may grow by up to this factor over the record.</summary>
    private const double MostGrowth = 2.6;

    /// <summary>
    /// A velocity is believed if its semblance is this many deviations of white noise's. Band-limited noise scatters
    /// twice as much, and the best of all the velocities lies three such deviations out.
    /// </summary>
    private const double StandsOut = 7;

    private readonly double[] semblance = new double[Velocities * Windows];
    private readonly Moveout moveout = new();
    private Sampling? axis;
    private double noiseVariance;

    /// <summary>Adds a shot, which is best cleaned first. The first one sets the times that are scanned.</summary>
    public void Add(Sampling time, Geometry geometry, ReadOnlySpan<float> gather)
    {
        ArgumentNullException.ThrowIfNull(geometry);
        Require.Gather(gather, geometry.Count, time.Checked());
        var scanned = axis ??= new(Times, Math.Max(time.Last, time.Interval) / Times);
        var sums = new (float Sum, float Squares, int Count)[Velocities * Times];
        Span<float> slownesses = stackalloc float[Times];
        Span<float> corrected = stackalloc float[Times];
        int[] order = [.. Enumerable.Range(0, geometry.Count).OrderBy(geometry.Distance)];
        var count = Math.Min(MostTraces, order.Length);
        for (var j = 0; j < count; j++)
        {
            var trace = order[(int)((long)j * order.Length / count)];
            if (!moveout.Load(time, gather.Slice(trace * time.Count, time.Count)))
            {
                continue;
            }

            for (var v = 0; v < Velocities; v++)
            {
                slownesses.Fill((float)(1 / Velocity(v)));
                moveout.Correct(geometry.Distance(trace), scanned, slownesses, corrected);
                Accumulate(corrected, sums.AsSpan(v * Times, Times));
            }
        }

        noiseVariance += 2.0 * Times / Math.Max(1, count * count);

        // What each trace has in common with itself is taken off, so that few traces do not look more alike than many.
        for (var i = 0; i < sums.Length; i++)
        {
            var (sum, squares, live) = sums[i];
            semblance[i / (Times / Windows)] +=
                live < FewestTraces ? 0 : (sum * sum - squares) / ((double)count * live);
        }
    }

    /// <summary>The velocity that lines up most; null while no reflections stand out.</summary>
    public StackingVelocity? Best()
    {
        if (axis is not { } scanned)
        {
            return null;
        }

        var steps = (int)Math.Log(MostGrowth, Ratio);
        var lines =
            from first in Enumerable.Range(0, Velocities)
            from last in Enumerable.Range(first, Math.Min(steps + 1, Velocities - first))
            select (First: Velocity(first), Last: Velocity(last), Score: Score(Velocity(first), Velocity(last)));
        var best = lines.MaxBy(line => line.Score);
        return best.Score > StandsOut * Math.Sqrt(noiseVariance)
            ? new((0, best.First), (Times * scanned.Interval, best.Last))
            : null;
    }

    internal void Write(BinaryWriter writer)
    {
        writer.Write(axis?.Interval ?? 0);
        writer.Write(noiseVariance);
        Array.ForEach(semblance, writer.Write);
    }

    internal void Read(BinaryReader reader)
    {
        var interval = reader.ReadDouble();
        axis = interval > 0 ? new(Times, interval) : null;
        noiseVariance = reader.ReadDouble();
        for (var i = 0; i < semblance.Length; i++)
        {
            semblance[i] = reader.ReadDouble();
        }
    }

    private static double Velocity(int step) => Slowest * Math.Pow(Ratio, step);

    private static void Accumulate(ReadOnlySpan<float> corrected, Span<(float Sum, float Squares, int Count)> sums)
    {
        for (var i = 0; i < corrected.Length; i++)
        {
            if (!float.IsNaN(corrected[i]))
            {
                sums[i] = (
                    sums[i].Sum + corrected[i],
                    sums[i].Squares + corrected[i] * corrected[i],
                    sums[i].Count + 1
                );
            }
        }
    }

    /// <summary>The semblance along a velocity that grows evenly from the record's start to its end.</summary>
    private double Score(double first, double last)
    {
        double sum = 0;
        for (var window = 0; window < Windows; window++)
        {
            var place = Math.Log(double.Lerp(first, last, (window + 0.5) / Windows) / Slowest, Ratio);
            var below = Math.Clamp((int)place, 0, Velocities - 2);
            sum += double.Lerp(
                semblance[below * Windows + window],
                semblance[(below + 1) * Windows + window],
                place - below
            );
        }

        return sum;
    }
}
