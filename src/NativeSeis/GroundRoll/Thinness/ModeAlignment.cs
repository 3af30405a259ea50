using System.Numerics;
using System.Numerics.Tensors;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using NativeSeis.Kernels;

namespace NativeSeis.GroundRoll;

/// <summary>
/// Undoes a guided mode's travel along one line: conical moveout and dispersion together. In the aligned traces the
/// mode is a flat pulse just after τ = 0, and the phase left between neighbours corrects the law. Rows are traces.
/// </summary>
/// <remarks>The numbers here are tuned on modelled guided waves.</remarks>
internal sealed class ModeAlignment
{
    /// <summary>The half-width of the gate around the pulse, in periods.</summary>
    private const double CoreWidth = 5;

    /// <summary>
    /// The τ axis starts this many periods before the pulse, or a third of its length if that is less.
    /// </summary>
    private const double PeriodsBefore = 16;

    /// <summary>
    /// The pulse is sought from two periods before τ = 0 to eight after, or a quarter of a second if that is more: the
    /// source's wavelet delays it.
    /// </summary>
    private const double EarliestPeriods = 2,
        LatestPeriods = 8,
        LatestSeconds = 0.25;

    /// <summary>An error in v moves the pulse further, by this share of the travel time.</summary>
    private const double VelocityError = 0.05;

    /// <summary>This share of T² is added to k² where 1/k is taken, since k vanishes at the cutoff.</summary>
    private const double Softening = 0.05;

    /// <summary>Phase is measured only where k² is this many times that.</summary>
    private const float ClearOfCutoff = 3;

    /// <summary>The mode fades out over this share of its cutoff frequency, below it.</summary>
    private const float CutoffTaper = 0.3f;

    /// <summary>The stations over which the pulses are smoothed before their phases are compared.</summary>
    private const double SmoothedStations = 2;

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
    public void Align(GuidedField field, ReadOnlySpan<Station> line)
    {
        var count = field.Blocks * ComplexVector.Count;
        var duration = 1 / field.Axis.Step;
        Tau = new(count, duration / count, -Math.Min(PeriodsBefore * field.Period, duration / 3));
        phasors.Take((long)line.Length * field.Blocks);
        rows.Take(phasors.Length);
        var nearest = 0;
        for (var j = 1; j < line.Length; j++)
        {
            if (line[j].Distance < line[nearest].Distance)
            {
                nearest = j;
            }
        }

        // The phase is carried from the nearest trace to each end, a link at a time.
        StartAt(field, line[nearest]);
        AlignTrace(field, line, nearest, line[nearest].ThinnessSquared, step: 0, excess: 0);
        for (var j = nearest + 1; j < line.Length; j++)
        {
            ref readonly var link = ref line[j - 1];
            AlignTrace(field, line, j, link.ThinnessSquared, line[j].Distance - line[j - 1].Distance, link.Excess);
        }

        StartAt(field, line[nearest]);
        for (var j = nearest - 1; j >= 0; j--)
        {
            ref readonly var link = ref line[j];
            AlignTrace(field, line, j, link.ThinnessSquared, line[j].Distance - line[j + 1].Distance, -link.Excess);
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
        var slack = VelocityError * nearest / field.Velocity;
        var first = Math.Min(Tau.IndexAtOrAfter(-EarliestPeriods * field.Period - slack), Tau.Count - 1);
        var last = Math.Max(
            first + 1,
            Tau.IndexAtOrAfter(Math.Max(LatestPeriods * field.Period, LatestSeconds) + slack)
        );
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
        var vectors = MemoryMarshal.Cast<ComplexVector, Vector<float>>(Rows);
        smoother.FactorEven(line.Length, SmoothedStations);
        smoother.Solve(vectors, vectors);
        for (var j = 0; j + 1 < line.Length; j++)
        {
            line[j].Normal = Equations(field, line[j].ThinnessSquared, rows.Row(j, blocks), rows.Row(j + 1, blocks));
        }
    }

    /// <summary>ω/v from one bin to the next.</summary>
    private static float WavenumberStep(GuidedField field) => (float)(Math.Tau * field.Axis.Step / field.Velocity);

    /// <summary>Least squares on the phase between two aligned spectra.</summary>
    [MethodImpl(Simd.Hot)]
    private static LinkEquations Equations(
        GuidedField field,
        double thinnessSquared,
        ReadOnlySpan<ComplexVector> here,
        ReadOnlySpan<ComplexVector> next
    )
    {
        var perBin = WavenumberStep(field);
        var softening = new Vector<float>((float)(Softening * field.ThinnessSquared));
        var clear = softening * ClearOfCutoff;
        var thinness = new Vector<float>((float)thinnessSquared);
        Vector<float> qq = default;
        Vector<float> qs = default;
        Vector<float> ss = default;
        Vector<float> q = default;
        Vector<float> s = default;
        for (var block = 0; block < here.Length; block++)
        {
            var free = Simd.Indices(block) * perBin;
            var square = free * free - thinness;
            var travels = Vector.AsVectorSingle(Vector.GreaterThan(square, clear));
            var inverse = (Vector<float>.One / Vector.SquareRoot(Simd.Max(square, 0) + softening)) & travels;
            var byThinness = inverse * -0.5f;
            var bySlowness = free * free * inverse;
            var cross = next[block].TimesConjugate(here[block]);
            var weight = Vector.SquareRoot(cross.Norm);
            qq = Simd.Fma(weight * byThinness, byThinness, qq);
            qs = Simd.Fma(weight * byThinness, bySlowness, qs);
            ss = Simd.Fma(weight * bySlowness, bySlowness, ss);
            q = Simd.Fma(cross.Im, byThinness, q);
            s = Simd.Fma(cross.Im, bySlowness, s);
        }

        return new(Vector.Sum(qq), Vector.Sum(qs), Vector.Sum(ss), Vector.Sum(q), Vector.Sum(s));
    }

    /// <summary>Sets the phase, in turns, that undoes the travel to a line's nearest trace.</summary>
    [MethodImpl(Simd.Hot)]
    private void StartAt(GuidedField field, in Station nearest)
    {
        // That ray crosses ground that was not measured.
        var thinness = new Vector<float>((float)(nearest.ThinnessSquared + field.ThinnessSquared) / 2);
        var shift = (float)((field.Axis.Time.First - Tau.First) * field.Axis.Step);
        var perBin = WavenumberStep(field);
        var phase = turns.Take(field.Blocks);
        for (var block = 0; block < phase.Length; block++)
        {
            var free = Simd.Indices(block) * perBin;
            var wavenumber = Vector.SquareRoot(Simd.Max(free * free - thinness, 0));
            phase[block] = Simd.Indices(block) * shift - wavenumber * (float)(nearest.Distance / Math.Tau);
        }
    }

    /// <summary>
    /// Carries the phase over a link, of a step in distance and an excess, and aligns the trace at its end.
    /// </summary>
    [MethodImpl(Simd.Hot)]
    private void AlignTrace(
        GuidedField field,
        ReadOnlySpan<Station> line,
        int j,
        double thinnessSquared,
        double step,
        double excess
    )
    {
        var perBin = WavenumberStep(field);
        var softening = new Vector<float>((float)(Softening * field.ThinnessSquared));
        var thinness = new Vector<float>((float)thinnessSquared);
        var stepTurns = new Vector<float>((float)(step / Math.Tau));
        var excessTurns = new Vector<float>((float)(excess / (2 * Math.Tau)));
        var taperSlope = new Vector<float>((float)(1 / (CutoffTaper * Math.Sqrt(thinnessSquared))));
        var taperStart = new Vector<float>(1 - 1 / CutoffTaper);
        var phase = turns.Span;
        var spectrum = field.Spectrum(line[j]);
        var phasor = phasors.Row(j, phase.Length);
        var row = rows.Row(j, phase.Length);
        for (var block = 0; block < phase.Length; block++)
        {
            var free = Simd.Indices(block) * perBin;
            var square = Simd.Max(free * free - thinness, 0);
            var alongLink = Simd.Fnma(Vector.SquareRoot(square), stepTurns, phase[block]);
            var sum = alongLink + excessTurns / Vector.SquareRoot(square + softening);
            phase[block] = sum - Vector.Round(sum);
            var turn = ComplexVector.Phasor(sum);
            phasor[block] = turn;
            row[block] = spectrum[block] * turn * Simd.Ramp(Simd.Fma(free, taperSlope, taperStart));
        }
    }
}
