using System.Numerics;
using System.Runtime.CompilerServices;
using NativeSeis.Fourier;
using NativeSeis.Kernels;

namespace NativeSeis.Modelling;

/// <summary>
/// The sum over wavenumber of <see cref="ExactModeller"/>, for one frequency at a time. The layers are solved in double
/// precision; wavenumbers then fill the SIMD lanes for the steps to each receiver's depth and distance.
/// </summary>
internal sealed class WavenumberSum
{
    /// <summary>Rows of a slab's waves: ν, η, and the amplitudes of down P, down S, up P and up S.</summary>
    private const int Rows = 6;

    private readonly EarthModel model;
    private readonly Source source;
    private readonly Geometry geometry;
    private readonly IReadOnlyList<Channel> channels;
    private readonly (double Depth, int[] Traces)[] levels;
    private readonly int[] rowOf;
    private readonly Scratch<Vector<float>> table = new();
    private readonly double step;
    private readonly double nearField;
    private readonly int width;

    public WavenumberSum(
        EarthModel model,
        Source source,
        Geometry geometry,
        IReadOnlyList<Channel> channels,
        Sampling time,
        long largestTable
    )
    {
        this.model = model;
        this.source = source;
        this.geometry = geometry;
        this.channels = channels;
        int[] traces = [.. Enumerable.Range(0, geometry.Count)];
        levels =
        [
            .. traces
                .GroupBy(trace => geometry.Receivers[trace].Depth)
                .Select(level => (level.Key, level.OrderBy(geometry.Distance).ToArray())),
        ];
        double[] distances = [.. traces.Select(geometry.Distance).Distinct().Order()];
        rowOf = Array.ConvertAll(traces, trace => Array.BinarySearch(distances, geometry.Distance(trace)));

        // Discrete wavenumbers repeat the source at this distance, from which nothing may arrive in time.
        step =
            Math.Tau
            / (
                1.05 * model.Layers.Max(layer => layer.Vp) * (Math.Max(time.Last, 0) + 2 / source.Wavelet.PeakFrequency)
                + 2 * distances[^1]
            );

        // The evanescent field decays with the depth from the source, and is otherwise tapered where the nearest
        // receiver cannot tell.
        var depth = geometry.Sources[0].Depth;
        nearField = Math.Min(
            traces.Max(trace =>
                1 / (Math.Abs(geometry.Receivers[trace].Depth - depth) / 18 + geometry.Distance(trace) / 40)
            ),
            6 * Math.Tau * source.Wavelet.PeakFrequency / model.SlowestVelocity
        );
        var count = Reach(Math.Tau * source.Wavelet.HighestFrequency) / step + 1;
        Require.That(
            2 * count * distances.Length <= largestTable,
            $"The sum needs {count:F0} wavenumbers for each of {distances.Length} distances, past the limit "
                + $"of {largestTable / 2} in all. Shorten the record, lower the frequency, or use fewer receivers."
        );
        width = ComplexVector.Blocks((int)count + 1);
        table.Take(2L * width * distances.Length);
        for (var row = 0; row < distances.Length; row++)
        {
            Fill(distances[row], table.Row(2 * row, width).Floats(), table.Row(2 * row + 1, width).Floats());
        }
    }

    /// <summary>The response to a unit force or moment, channel after channel.</summary>
    public void Evaluate(Worker worker, Complex omega, Span<Complex> values) => Evaluate(worker, model, omega, values);

    /// <summary>
    /// The same for another earth, which must be no faster and not much slower than the one that the sum was made for.
    /// </summary>
    public void Evaluate(Worker worker, EarthModel earth, Complex omega, Span<Complex> values)
    {
        var work = worker.Own<Work>();
        work.Stack = work.Owner == (this, earth) ? work.Stack : new(earth, geometry.Sources[0].Depth);
        (work.Owner, var stack) = ((this, earth), work.Stack!);
        var reach = Reach(omega.Real);
        var blocks = Math.Min(width, ComplexVector.Blocks((int)(reach / step) + 1));
        var deepest = levels.Max(level => stack.SlabAt(level.Depth, false));
        var waves = work.Waves.Take((long)(deepest + 1) * blocks * Rows).Floats();
        stack.SetFrequency(omega);
        for (var n = 0; n < blocks * ComplexVector.Count; n++)
        {
            stack.Solve(n * step, source.Kind, deepest);
            var weight =
                Simd.Ramp(Simd.Ramp((reach - n * step) / (0.8 * nearField))) * -Complex.ImaginaryOne * omega * Scale;
            for (var slab = 0; slab <= deepest; slab++)
            {
                ref readonly var s = ref stack[slab];
                var solid = s.Layer.Vs > 0 ? weight : 0;
                var at =
                    ((slab * blocks + n / ComplexVector.Count) * Rows * 2 * ComplexVector.Count)
                    + n % ComplexVector.Count;
                foreach (
                    var value in (ReadOnlySpan<Complex>)
                        [s.Nu, s.Eta, s.Down.P * weight, s.Down.S * solid, s.Up.P * weight, s.Up.S * solid]
                )
                {
                    waves[at] = Flush(value.Real);
                    waves[at + ComplexVector.Count] = Flush(value.Imaginary);
                    at += 2 * ComplexVector.Count;
                }
            }
        }

        var field = work.Field.Take(blocks);
        foreach (var (depth, traces) in levels)
        {
            for (var c = 0; c < channels.Count; c++)
            {
                var slab = stack.SlabAt(depth, channels[c].Field == Field.Pressure);
                var unit = AtDepth(stack[slab], work.Waves.Row(slab, blocks * Rows), depth, channels[c], omega, field);
                var odd = channels[c].Field is Field.Vx or Field.Vy or Field.Tx or Field.Ty;
                var row = -1;
                var total = Complex.Zero;
                foreach (var trace in traces)
                {
                    (row, total) = (
                        rowOf[trace],
                        row == rowOf[trace]
                            ? total
                            : Dot(field, table.Row(2 * rowOf[trace] + (odd ? 1 : 0), width)) * unit / Scale
                    );
                    values[c * geometry.Count + trace] = odd
                        ? total * Complex.ImaginaryOne * Direction(trace, channels[c].Field is Field.Vx or Field.Tx)
                        : total;
                }
            }
        }
    }

    /// <summary>
    /// Brings amplitudes for a unit source, which are near 1/μ, into the middle of single precision's range.
    /// </summary>
    private static double Scale => 1e9;

    private static float Flush(double value) => Math.Abs(value) < 1e-12 ? 0 : (float)value;

    [MethodImpl(Simd.Hot)]
    private static Complex Dot(ReadOnlySpan<ComplexVector> field, ReadOnlySpan<Vector<float>> kernel)
    {
        ComplexVector sum = default;
        for (var block = 0; block < field.Length; block++)
        {
            sum = sum.Plus(field[block], kernel[block]);
        }

        return sum.Sum();
    }

    private double Reach(double omega) => omega / (0.8 * model.SlowestVelocity) + nearField;

    private double Direction(int trace, bool alongX) =>
        source.Spreading == Spreading.Line
            ? (alongX ? Math.Sign(geometry.Offset(trace).X) : 0)
            : (alongX ? geometry.Offset(trace).X : geometry.Offset(trace).Y) / Math.Max(geometry.Distance(trace), 1e-9);

    /// <summary>The trapezoid rule's weights times the kernels of fields that are even and odd in k.</summary>
    private void Fill(double distance, Span<float> even, Span<float> odd)
    {
        for (var n = 0; n < even.Length; n++)
        {
            // For a point source the rule's error at k = 0 is of second order, and Euler and Maclaurin's first term
            // removes it.
            var line = source.Spreading == Spreading.Line;
            var x = n * step * distance;
            var weight = line ? (n == 0 ? 0.5 : 1) * step / Math.PI : (n == 0 ? 1 / 12.0 : n) * step * step / Math.Tau;
            var (sin, cos) = line ? Math.SinCos(x) : Bessel.J1AndJ0(x);
            even[n] = (float)(weight * cos);
            odd[n] = (float)(weight * sin);
        }
    }

    /// <summary>Fills one channel's plane waves at a depth, and returns a factor that they all lack.</summary>
    [MethodImpl(Simd.Hot)]
    private Complex AtDepth(
        in LayerStack.Slab slab,
        ReadOnlySpan<ComplexVector> waves,
        double depth,
        Channel channel,
        Complex omega,
        Span<ComplexVector> field
    )
    {
        float fromTop = (float)Math.Max(0, depth - slab.Top);
        float fromBottom = double.IsInfinity(slab.Bottom) ? 0 : (float)Math.Max(0, slab.Bottom - depth);
        var down = channel.Part is WavePart.Total or WavePart.Down ? 1f : 0;
        var upP = channel.Part is WavePart.Total or WavePart.Up or WavePart.UpP ? 1f : 0;
        var upS = channel.Part is WavePart.Total or WavePart.Up or WavePart.UpSV ? 1f : 0;
        ComplexVector twoMu = (Complex32)(2 * slab.Rigidity / slab.Inertia);
        ComplexVector bulk = (Complex32)(1 - 4 * slab.Rigidity / (3 * slab.Modulus));
        for (var block = 0; block < field.Length; block++)
        {
            var w = waves.Slice(block * Rows, Rows);
            ComplexVector nu = w[0];
            ComplexVector eta = w[1];
            ComplexVector p = w[2] * Travel(nu, fromTop) * down;
            ComplexVector s = w[3] * Travel(eta, fromTop) * down;
            ComplexVector pUp = w[4] * Travel(nu, fromBottom) * upP;
            ComplexVector sUp = w[5] * Travel(eta, fromBottom) * upS;
            var k = Simd.Indices(block) * (float)step;
            var g = ComplexVector.One - twoMu * (k * k);
            field[block] = channel.Field switch
            {
                Field.Vx or Field.Vy => (p + pUp) * k + (s - sUp) * eta,
                Field.Vz => (p - pUp) * nu - (s + sUp) * k,
                Field.Tx or Field.Ty => (p - pUp) * twoMu * nu * k + (s + sUp) * g,
                Field.Tz => (p + pUp) * g - (s - sUp) * twoMu * eta * k,
                Field.Txx => (p + pUp) * (ComplexVector.One - twoMu * nu * nu) + (s - sUp) * twoMu * eta * k,
                _ => -(p + pUp) * bulk,
            };
        }

        // The amplitudes are of velocity, -iω times displacement; stress is i ρω² times the sums above, of
        // displacement.
        return channel.Field is Field.Vx or Field.Vy or Field.Vz ? 1 : -slab.Inertia / omega;
    }

    [MethodImpl(Simd.Hot)]
    private static ComplexVector Travel(ComplexVector vertical, float distance) =>
        distance == 0
            ? ComplexVector.One
            : ComplexVector.ExpI(new(vertical.Re * distance, Simd.Min(vertical.Im * distance, 25)));

    private sealed class Work
    {
        public (WavenumberSum?, EarthModel?) Owner { get; set; }

        public LayerStack? Stack { get; set; }

        public Scratch<ComplexVector> Waves { get; } = new();

        public Scratch<ComplexVector> Field { get; } = new();
    }
}
