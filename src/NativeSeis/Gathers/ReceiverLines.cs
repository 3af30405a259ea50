using NativeSeis.Kernels;

namespace NativeSeis;

/// <summary>
/// The live traces of a gather, arranged into lines of neighbours. File order is kept when it walks along lines, as it
/// does on crooked ones; otherwise the lines are found from the positions.
/// </summary>
internal sealed class ReceiverLines
{
    /// <summary>A step of more stations than this starts a new line.</summary>
    private const double Gap = 6;

    private readonly Scratch<int> order = new();
    private readonly Scratch<int> dealt = new();
    private readonly Scratch<double> keys = new();
    private readonly List<int> starts = [];

    /// <summary>The usual distance between neighbours, in metres; zero if all the traces lie at one offset.</summary>
    public double Spacing { get; private set; }

    /// <summary>The number of lines.</summary>
    public int Count => starts.Count - 1;

    /// <summary>The number of traces in the longest line.</summary>
    public int Longest
    {
        get
        {
            var longest = 0;
            for (var line = 0; line < Count; line++)
            {
                longest = Math.Max(longest, this[line].Length);
            }

            return longest;
        }
    }

    /// <summary>Every live trace, line after line.</summary>
    public ReadOnlySpan<int> Order => order.Span;

    /// <summary>The traces of one line.</summary>
    public ReadOnlySpan<int> this[int line] => order.Span[starts[line]..starts[line + 1]];

    /// <summary>Where a line begins in <see cref="Order"/>.</summary>
    public int Start(int line) => starts[line];

    /// <summary>
    /// Finds the lines. A trace is live if its level is above zero. Lines over the longest allowed are cut evenly.
    /// </summary>
    public void Find(Geometry geometry, ReadOnlySpan<float> levels, int longest = int.MaxValue)
    {
        var traces = order.Take(geometry.Count);
        var count = 0;
        for (var i = 0; i < traces.Length; i++)
        {
            traces[count] = i;
            count += levels[i] > 0 ? 1 : 0;
        }

        traces = order.Take(count);
        if (!Walks(geometry, traces))
        {
            Sort(geometry, traces);
        }

        var steps = keys.Take(count);
        var moving = 0;
        for (var j = 1; j < count; j++)
        {
            steps[moving] = Step(geometry, traces[j - 1], traces[j]);
            moving += steps[moving] > 0 ? 1 : 0;
        }

        Spacing = Robust.Median(steps[..moving]);
        starts.Clear();
        for (int j = 1, start = 0; j <= count; j++)
        {
            if (
                j == count
                || Step(geometry, traces[j - 1], traces[j]) > Gap * Spacing
                || (
                    j > start + 1
                    && Turn(geometry, traces[(j - 2)..]) < 0.1
                    && Step(geometry, traces[j - 1], traces[j]) > 0.5 * Spacing
                )
            )
            {
                AddPieces(start, j - start, longest);
                start = j;
            }
        }

        starts.Add(count);
    }

    /// <summary>
    /// Deals each line into this many, each of every so many traces, which multiplies the spacing. The lines must have
    /// been found uncut.
    /// </summary>
    public void Interleave(int stride, int longest)
    {
        int[] whole = [.. starts];
        starts.Clear();
        for (var line = 0; line + 1 < whole.Length; line++)
        {
            var traces = order.Span[whole[line]..whole[line + 1]];
            var before = dealt.Take(traces.Length);
            traces.CopyTo(before);
            var filled = 0;
            for (var phase = 0; phase < Math.Min(stride, traces.Length); phase++)
            {
                var start = filled;
                for (var j = phase; j < traces.Length; j += stride)
                {
                    traces[filled++] = before[j];
                }

                AddPieces(whole[line] + start, filled - start, longest);
            }
        }

        starts.Add(whole[^1]);
        Spacing *= stride;
    }

    private void AddPieces(int start, int count, int longest)
    {
        var pieces = (count - 1) / longest + 1;
        for (var piece = 0; piece < pieces; piece++)
        {
            starts.Add(start + (int)((long)count * piece / pieces));
        }
    }

    private static double Step(Geometry geometry, int a, int b) => geometry.Offset(a).DistanceTo(geometry.Offset(b));

    /// <summary>The cosine of the change of direction at the second of three traces.</summary>
    private static double Turn(Geometry geometry, ReadOnlySpan<int> traces)
    {
        Position a = geometry.Offset(traces[0]);
        Position b = geometry.Offset(traces[1]);
        Position c = geometry.Offset(traces[2]);
        var lengths = a.DistanceTo(b) * b.DistanceTo(c);
        return lengths > 0 ? ((b.X - a.X) * (c.X - b.X) + (b.Y - a.Y) * (c.Y - b.Y)) / lengths : 1;
    }

    private static bool Walks(Geometry geometry, ReadOnlySpan<int> traces)
    {
        var onward = 0;
        for (var j = 2; j < traces.Length; j++)
        {
            onward += Turn(geometry, traces[(j - 2)..]) > 0.5 ? 1 : 0;
        }

        return onward >= 0.7 * (traces.Length - 2);
    }

    private void Sort(Geometry geometry, Span<int> traces)
    {
        // Nearest neighbours give the direction of the lines. Angles are doubled to average them, or quadrupled on a
        // square grid.
        const int Probes = 32;
        System.Numerics.Complex doubled = 0;
        System.Numerics.Complex quadrupled = 0;
        Span<double> nearest = stackalloc double[Probes];
        for (var probe = 0; probe < Probes; probe++)
        {
            var here = geometry.Offset(traces[(int)((long)probe * traces.Length / Probes)]);
            var distance = double.MaxValue;
            var closest = here;
            foreach (var trace in traces)
            {
                if (geometry.Offset(trace).DistanceTo(here) is > 0 and var step && step < distance)
                {
                    distance = step;
                    closest = geometry.Offset(trace);
                }
            }

            var angle = Math.Atan2(closest.Y - here.Y, closest.X - here.X);
            doubled += System.Numerics.Complex.FromPolarCoordinates(1, 2 * angle);
            quadrupled += System.Numerics.Complex.FromPolarCoordinates(1, 4 * angle);
            nearest[probe] = distance;
        }

        var (sin, cos) = Math.SinCos(
            doubled.Magnitude > 0.9 * quadrupled.Magnitude ? doubled.Phase / 2 : quadrupled.Phase / 4
        );
        var spacing = Robust.Median(nearest);
        var key = keys.Take(traces.Length);
        for (var j = 0; j < traces.Length; j++)
        {
            key[j] = geometry.Offset(traces[j]).Y * cos - geometry.Offset(traces[j]).X * sin;
        }

        key.Sort(traces);
        for (int j = 1, start = 0; j <= traces.Length; j++)
        {
            if (j == traces.Length || key[j] - key[j - 1] > 0.7 * spacing)
            {
                for (var i = start; i < j; i++)
                {
                    key[i] = geometry.Offset(traces[i]).X * cos + geometry.Offset(traces[i]).Y * sin;
                }

                key[start..j].Sort(traces[start..j]);
                start = j;
            }
        }
    }
}
