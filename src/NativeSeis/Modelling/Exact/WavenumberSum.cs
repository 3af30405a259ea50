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

    /// <summary>
    /// Brings amplitudes for a unit source, which are near 1/μ, into the middle of single precision's range.
    /// </summary>
    private const double Scale = 1e9;

    /// <summary>
    /// A scaled amplitude under this is zero, and no wave decays by more than exp(-25): both keep subnormal floats out.
    /// </summary>
    private const double Negligible = 1e-12;
    private const float GreatestDecay = 25;

    /// <summary>No mode is slower than this share of the slowest body wave.</summary>
    private const double SlowestMode = 0.8;

    /// <summary>
    /// The repeated sources lie this many times farther off than a P wave runs in the record and two periods.
    /// </summary>
    private const double RepeatMargin = 1.05;

    /// <summary>
    /// Past the slowest mode the sum goes on until the field has decayed by exp(-18) over a receiver's height above the
    /// source, or turned 40 radians over its distance; and at most for six times the peak's slowest wavenumber. Tuned
    /// against closed forms.
    /// </summary>
    private const double NearFieldDecay = 18,
        NearFieldPhase = 40,
        LongestNearField = 6;

    /// <summary>The share of that stretch over which the sum is tapered.</summary>
    private const double TaperShare = 0.8;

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
        var duration = Math.Max(time.Last, 0) + 2 / source.Wavelet.PeakFrequency;
        step = Math.Tau / (RepeatMargin * model.Layers.Max(layer => layer.Vp) * duration + 2 * distances[^1]);

        double Needed(int trace)
        {
            var height = Math.Abs(geometry.Receivers[trace].Depth - geometry.Sources[0].Depth);
            return 1 / (height / NearFieldDecay + geometry.Distance(trace) / NearFieldPhase);
        }

        nearField = Math.Min(
            traces.Max(Needed),
            LongestNearField * Math.Tau * source.Wavelet.PeakFrequency / model.SlowestVelocity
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
        if (work.Stack is null || work.Owner != (this, earth))
        {
            work.Stack = new(earth, geometry.Sources[0].Depth);
            work.Owner = (this, earth);
        }

        var stack = work.Stack;
        var blocks = Math.Min(width, ComplexVector.Blocks((int)(Reach(omega.Real) / step) + 1));
        SolveLayers(stack, omega, blocks, work.Waves);
        var field = work.Field.Take(blocks);
        foreach (var (depth, traces) in levels)
        {
            for (var i = 0; i < channels.Count; i++)
            {
                var slab = stack.SlabAt(depth, preferFluid: channels[i].Field == Field.Pressure);
                var factor = AtDepth(
                    stack[slab],
                    work.Waves.Row(slab, blocks * Rows),
                    depth,
                    channels[i],
                    omega,
                    field
                );
                AtDistances(field, factor, channels[i].Field, traces, values.Slice(i * geometry.Count, geometry.Count));
            }
        }
    }

    private static float Flush(double value) => Math.Abs(value) < Negligible ? 0 : (float)value;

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

    private double Reach(double omega) => omega / (SlowestMode * model.SlowestVelocity) + nearField;

    /// <summary>Fills in the waves of every slab down to the deepest receiver's, tapered in wavenumber.</summary>
    private void SolveLayers(LayerStack stack, Complex omega, int blocks, Scratch<ComplexVector> waves)
    {
        var reach = Reach(omega.Real);
        var deepest = levels.Max(level => stack.SlabAt(level.Depth, preferFluid: false));
        waves.Take((long)(deepest + 1) * blocks * Rows);
        stack.SetFrequency(omega);
        for (var n = 0; n < blocks * ComplexVector.Count; n++)
        {
            stack.Solve(n * step, source.Kind, deepest);
            var taper = Simd.Ramp(Simd.Ramp((reach - n * step) / (TaperShare * nearField)));
            var weightOfP = taper * -Complex.ImaginaryOne * omega * Scale;
            var (block, lane) = Math.DivRem(n, ComplexVector.Count);
            for (var i = 0; i <= deepest; i++)
            {
                ref readonly var slab = ref stack[i];
                var weightOfS = slab.Layer.Vs > 0 ? weightOfP : 0;
                var (downP, downS) = slab.Down;
                var (upP, upS) = slab.Up;
                ReadOnlySpan<Complex> values =
                [
                    slab.Nu,
                    slab.Eta,
                    downP * weightOfP,
                    downS * weightOfS,
                    upP * weightOfP,
                    upS * weightOfS,
                ];
                var rows = waves.Row(i * blocks + block, Rows);
                for (var row = 0; row < Rows; row++)
                {
                    ComplexVector.Set(rows[row..], lane, new(Flush(values[row].Real), Flush(values[row].Imaginary)));
                }
            }
        }
    }

    /// <summary>
    /// Sums a field's plane waves for some traces, which come in order of distance so that equal ones share a sum.
    /// </summary>
    private void AtDistances(
        ReadOnlySpan<ComplexVector> waves,
        Complex factor,
        Field field,
        int[] traces,
        Span<Complex> values
    )
    {
        var isHorizontal = field is Field.Vx or Field.Vy or Field.Tx or Field.Ty;
        var row = -1;
        var total = Complex.Zero;
        foreach (var trace in traces)
        {
            if (row != rowOf[trace])
            {
                row = rowOf[trace];
                total = Dot(waves, table.Row(2 * row + (isHorizontal ? 1 : 0), width)) * factor / Scale;
            }

            values[trace] = isHorizontal
                ? total * Complex.ImaginaryOne * Direction(trace, alongX: field is Field.Vx or Field.Tx)
                : total;
        }
    }

    /// <summary>The share of the radial motion that lies along x or y.</summary>
    private double Direction(int trace, bool alongX)
    {
        var offset = geometry.Offset(trace);
        if (source.Spreading == Spreading.Line)
        {
            return alongX ? Math.Sign(offset.X) : 0;
        }

        var along = alongX ? offset.X : offset.Y;
        return along == 0 ? 0 : along / geometry.Distance(trace);
    }

    /// <summary>The trapezoid rule's weights times the kernels of fields that are even and odd in k.</summary>
    private void Fill(double distance, Span<float> even, Span<float> odd)
    {
        // For a point source the rule's error at k = 0 is of second order, and Euler and Maclaurin's first term removes
        // it.
        const double EulerMaclaurin = 1 / 12.0;
        double OfLine(int n) => (n == 0 ? 0.5 : 1) * step / Math.PI;
        double OfPoint(int n) => (n == 0 ? EulerMaclaurin : n) * step * step / Math.Tau;

        var isLine = source.Spreading == Spreading.Line;
        for (var n = 0; n < even.Length; n++)
        {
            var phase = n * step * distance;
            var weight = isLine ? OfLine(n) : OfPoint(n);
            var (sin, cos) = isLine ? Math.SinCos(phase) : Bessel.J1AndJ0(phase);
            even[n] = (float)(weight * cos);
            odd[n] = (float)(weight * sin);
        }
    }

    /// <summary>Fills one channel's plane waves at a depth, and returns a factor that they all lack.</summary>
    [MethodImpl(Simd.Hot)]
    private Complex AtDepth(
        in Slab slab,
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
            : ComplexVector.ExpI(new(vertical.Re * distance, Simd.Min(vertical.Im * distance, GreatestDecay)));

    private sealed class Work
    {
        public (WavenumberSum?, EarthModel?) Owner { get; set; }

        public LayerStack? Stack { get; set; }

        public Scratch<ComplexVector> Waves { get; } = new();

        public Scratch<ComplexVector> Field { get; } = new();
    }
}
