using System.Numerics;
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

    // These are judgements of what a survey looks like, and none is tuned.

    /// <summary>
    /// A turn with a cosine under this, about a right angle, starts a new line too. A step of less than
    /// <see cref="LeastTurningStep"/> stations may point anywhere.
    /// </summary>
    private const double SharpTurn = 0.1,
        LeastTurningStep = 0.5;

    /// <summary>
    /// The file walks along its lines if this share of its steps turn by less than 60°, whose cosine is the second.
    /// </summary>
    private const double OnwardShare = 0.7,
        Onward = 0.5;

    /// <summary>The traces whose nearest neighbours give the lines' direction, in a file in no order.</summary>
    private const int Probes = 32;

    /// <summary>
    /// Neighbours' doubled angles agree less than this, beside their quadrupled ones, on a square grid.
    /// </summary>
    private const double SquareGrid = 0.9;

    /// <summary>In such a file, a step across the lines of this many stations leads to the next line.</summary>
    private const double NextLine = 0.7;

    private readonly Scratch<int> order = new();
    private readonly Scratch<int> dealt = new();
    private readonly Scratch<double> keys = new();
    private readonly Scratch<double> lineKeys = new();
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
            if (levels[i] > 0)
            {
                traces[count++] = i;
            }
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
            var step = Step(geometry, traces[j - 1], traces[j]);
            if (step > 0)
            {
                steps[moving++] = step;
            }
        }

        Spacing = Robust.Median(steps[..moving]);
        starts.Clear();
        var start = 0;
        for (var j = 1; j <= count; j++)
        {
            if (j == count || Leaves(geometry, traces[start..(j + 1)]))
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

    /// <summary>Whether the last trace of these lies on another line than those before it.</summary>
    private bool Leaves(Geometry geometry, ReadOnlySpan<int> traces)
    {
        var step = Step(geometry, traces[^2], traces[^1]);
        var turns = traces.Length > 2 && Turn(geometry, traces[^3..]) < SharpTurn;
        return step > Gap * Spacing || (turns && step > LeastTurningStep * Spacing);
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
            onward += Turn(geometry, traces[(j - 2)..]) > Onward ? 1 : 0;
        }

        return onward >= OnwardShare * (traces.Length - 2);
    }

    /// <summary>The lines' angle from the east, and the distance between neighbours, from nearest neighbours.</summary>
    private static (double Angle, double Spacing) Probe(Geometry geometry, ReadOnlySpan<int> traces)
    {
        // Angles are doubled to average them, or quadrupled on a square grid.
        Complex doubled = 0;
        Complex quadrupled = 0;
        Span<double> nearest = stackalloc double[Probes];
        for (var probe = 0; probe < Probes; probe++)
        {
            var here = geometry.Offset(traces[(int)((long)probe * traces.Length / Probes)]);
            var closest = here;
            nearest[probe] = double.MaxValue;
            foreach (var trace in traces)
            {
                var distance = geometry.Offset(trace).DistanceTo(here);
                if (distance > 0 && distance < nearest[probe])
                {
                    nearest[probe] = distance;
                    closest = geometry.Offset(trace);
                }
            }

            var angle = Math.Atan2(closest.Y - here.Y, closest.X - here.X);
            doubled += Complex.FromPolarCoordinates(1, 2 * angle);
            quadrupled += Complex.FromPolarCoordinates(1, 4 * angle);
        }

        var hasLines = doubled.Magnitude > SquareGrid * quadrupled.Magnitude;
        return (hasLines ? doubled.Phase / 2 : quadrupled.Phase / 4, Robust.Median(nearest));
    }

    /// <summary>Sorts traces across the lines, and then along each.</summary>
    private void Sort(Geometry geometry, Span<int> traces)
    {
        var (angle, spacing) = Probe(geometry, traces);
        var (sin, cos) = Math.SinCos(angle);
        var across = keys.Take(traces.Length);
        for (var j = 0; j < traces.Length; j++)
        {
            across[j] = geometry.Offset(traces[j]).Y * cos - geometry.Offset(traces[j]).X * sin;
        }

        across.Sort(traces);
        var along = lineKeys.Take(traces.Length);
        for (var j = 0; j < traces.Length; j++)
        {
            along[j] = geometry.Offset(traces[j]).X * cos + geometry.Offset(traces[j]).Y * sin;
        }

        var start = 0;
        for (var j = 1; j <= traces.Length; j++)
        {
            if (j == traces.Length || across[j] - across[j - 1] > NextLine * spacing)
            {
                along[start..j].Sort(traces[start..j]);
                start = j;
            }
        }
    }
}
