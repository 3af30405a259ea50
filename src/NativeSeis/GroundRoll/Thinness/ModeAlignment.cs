using System.Numerics;
using System.Numerics.Tensors;
using System.Runtime.CompilerServices;
using NativeSeis.Kernels;

namespace NativeSeis.GroundRoll;

/// <summary>
/// Undoes a guided mode's travel along one line: conical moveout and dispersion together. In the aligned traces the
/// mode is a flat pulse just after τ = 0, and the phase left between neighbours corrects the law. Rows are traces.
/// </summary>
internal sealed class ModeAlignment
{
    /// <summary>The half-width of the gate around the pulse, in periods.</summary>
    private const double CoreWidth = 5;

    private readonly Scratch<Vector<float>> turns = new();
    private readonly Scratch<Vector<float>> profile = new();
    private readonly Scratch<ComplexVector> phasors = new();
    private readonly Scratch<ComplexVector> rows = new();
    private readonly Scratch<Vector<float>> core = new();
    private readonly OffsetSmoother smoother = new();

    /// <summary>The aligned traces, in frequency or in τ.</summary>
    public Span<ComplexVector> Rows => rows.Span;

    /// <summary>What each spectrum was multiplied by.</summary>
    public ReadOnlySpan<ComplexVector> Phasors => phasors.Span;

    /// <summary>The gate around the pulse, along τ.</summary>
    public ReadOnlySpan<Vector<float>> Core => core.Span;

    /// <summary>The τ axis, in seconds.</summary>
    public Sampling Tau { get; private set; }

    /// <summary>The pulse's τ.</summary>
    public double Centre { get; private set; }

    /// <summary>Fills <see cref="Rows"/> with the aligned spectra, less what lies below the mode's cutoff.</summary>
    [MethodImpl(Simd.Hot)]
    public void Align(GuidedField field, ReadOnlySpan<Station> line)
    {
        var axis = field.Axis;
        var blocks = field.Blocks;
        var period = 1 / axis.Step;
        Tau = new(
            blocks * ComplexVector.Count,
            period / (blocks * ComplexVector.Count),
            -Math.Min(16 * field.Period, period / 3)
        );
        phasors.Take((long)line.Length * blocks);
        rows.Take(phasors.Length);
        var nearest = 0;
        for (var j = 1; j < line.Length; j++)
        {
            nearest = line[j].Distance < line[nearest].Distance ? j : nearest;
        }

        var perBin = (float)(Math.Tau * axis.Step / field.Velocity);
        var softening = new Vector<float>((float)(0.05 * field.ThinnessSquared));
        var phase = turns.Take(blocks);
        foreach (var direction in (ReadOnlySpan<int>)[1, -1])
        {
            // The ray to the nearest trace crosses ground that was not measured.
            var unmeasured = new Vector<float>((float)(line[nearest].ThinnessSquared + field.ThinnessSquared) / 2);
            for (var block = 0; block < blocks; block++)
            {
                var free = Simd.Indices(block) * perBin;
                phase[block] =
                    Simd.Indices(block) * (float)((axis.Time.First - Tau.First) * axis.Step)
                    - Vector.SquareRoot(Simd.Max(free * free - unmeasured, 0))
                        * (float)(line[nearest].Distance / Math.Tau);
            }

            for (var j = direction > 0 ? nearest : nearest - 1; j >= 0 && j < line.Length; j += direction)
            {
                ref readonly var link = ref line[j == nearest ? j : Math.Min(j, j - direction)];
                var step = j == nearest ? 0 : (float)((line[j].Distance - line[j - direction].Distance) / Math.Tau);
                var excess = new Vector<float>(j == nearest ? 0 : (float)(direction * link.Excess / (2 * Math.Tau)));
                var thinness = new Vector<float>((float)link.ThinnessSquared);
                var overCutoff = (float)(1 / (0.3 * Math.Sqrt(link.ThinnessSquared)));
                Span<ComplexVector> spectrum = field.Spectrum(line[j]);
                Span<ComplexVector> phasor = phasors.Row(j, blocks);
                Span<ComplexVector> row = rows.Row(j, blocks);
                for (var block = 0; block < phase.Length; block++)
                {
                    var free = Simd.Indices(block) * perBin;
                    var square = Simd.Max(free * free - thinness, 0);
                    var sum =
                        Simd.Fnma(Vector.SquareRoot(square), new(step), phase[block])
                        + excess / Vector.SquareRoot(square + softening);
                    phase[block] = sum - Vector.Round(sum);
                    var turn = ComplexVector.Phasor(sum);
                    phasor[block] = turn;
                    row[block] = spectrum[block] * turn * Simd.Ramp(Simd.Fma(free, new(overCutoff), new(-0.7f / 0.3f)));
                }
            }
        }
    }

    /// <summary>Takes the rows to τ, finds the pulse, and sets the gate around it.</summary>
    [MethodImpl(Simd.Hot)]
    public void Focus(Worker worker, GuidedField field, ReadOnlySpan<Station> line)
    {
        worker.Band.ToTime(Rows, field.Blocks);
        var power = profile.Zeroed(field.Blocks);
        var nearest = double.MaxValue;
        for (var j = 0; j < line.Length; j++)
        {
            nearest = Math.Min(nearest, line[j].Distance);
            var row = rows.Row(j, field.Blocks);
            for (var block = 0; block < power.Length; block++)
            {
                power[block] += row[block].Norm;
            }
        }

        // The source wavelet delays the pulse a little, and an error in v moves it by a part of the travel time.
        var slack = 0.05 * nearest / field.Velocity;
        var first = Math.Min(Tau.IndexAtOrAfter(-2 * field.Period - slack), Tau.Count - 1);
        var last = Math.Max(first + 1, Tau.IndexAtOrAfter(Math.Max(8 * field.Period, 0.25) + slack));
        Centre = Tau[first + TensorPrimitives.IndexOfMax(power.Floats()[first..last])];
        var gate = core.Take(field.Blocks);
        for (var block = 0; block < gate.Length; block++)
        {
            gate[block] = Simd.Ramp((new Vector<float>((float)CoreWidth) - Vector.Abs(Periods(field, block))) * 0.5f);
        }
    }

    /// <summary>The time from the pulse, in periods, for one block of τ.</summary>
    [MethodImpl(Simd.Inline)]
    public Vector<float> Periods(GuidedField field, int block) =>
        Simd.Fma(
            Simd.Indices(block),
            new((float)(Tau.Interval / field.Period)),
            new((float)((Tau.First - Centre) / field.Period))
        );

    /// <summary>
    /// Fills each link's normal equations. This is the note's quotient -(a·b)/(b·b) of a difference and a mean, taken
    /// on what the present law leaves, and with the whole law's ∂k/∂T² = -1/(2k) in place of the note's -v/(2ω).
    /// </summary>
    [MethodImpl(Simd.Hot)]
    public void Measure(Worker worker, GuidedField field, Span<Station> line)
    {
        var blocks = field.Blocks;
        Align(field, line);
        Focus(worker, field, line);
        var gate = Core;
        for (var j = 0; j < line.Length; j++)
        {
            var row = rows.Row(j, blocks);
            for (var block = 0; block < row.Length; block++)
            {
                row[block] *= gate[block] * (1f / Tau.Count);
            }
        }

        worker.Band.ToFrequency(Rows, blocks);

        // Reflections inside the gate would drag the phase between neighbours towards their own. Now they dip, and
        // smooth away.
        var vectors = System.Runtime.InteropServices.MemoryMarshal.Cast<ComplexVector, Vector<float>>(Rows);
        smoother.FactorEven(line.Length, 2);
        smoother.Solve(vectors, vectors);

        var perBin = (float)(Math.Tau * field.Axis.Step / field.Velocity);
        Vector<float> softening = new((float)(0.05 * field.ThinnessSquared));
        Vector<float> guard = softening * 3;
        for (var j = 0; j + 1 < line.Length; j++)
        {
            Span<ComplexVector> here = rows.Row(j, blocks);
            Span<ComplexVector> next = rows.Row(j + 1, blocks);
            Vector<float> qq = default;
            Vector<float> qs = default;
            Vector<float> ss = default;
            Vector<float> q = default;
            Vector<float> s = default;
            Vector<float> thinness = new((float)line[j].ThinnessSquared);
            for (var block = 0; block < here.Length; block++)
            {
                var free = Simd.Indices(block) * perBin;
                var square = free * free - thinness;
                var travels = Vector.AsVectorSingle(Vector.GreaterThan(square, guard));
                var inverse = (Vector<float>.One / Vector.SquareRoot(Simd.Max(square, 0) + softening)) & travels;
                Vector<float> byThinness = inverse * -0.5f;
                Vector<float> bySlowness = free * free * inverse;
                var cross = next[block].TimesConjugate(here[block]);
                var weight = Vector.SquareRoot(cross.Norm);
                qq = Simd.Fma(weight * byThinness, byThinness, qq);
                qs = Simd.Fma(weight * byThinness, bySlowness, qs);
                ss = Simd.Fma(weight * bySlowness, bySlowness, ss);
                q = Simd.Fma(cross.Im, byThinness, q);
                s = Simd.Fma(cross.Im, bySlowness, s);
            }

            line[j].Normal = (Vector.Sum(qq), Vector.Sum(qs), Vector.Sum(ss), Vector.Sum(q), Vector.Sum(s));
        }
    }
}
