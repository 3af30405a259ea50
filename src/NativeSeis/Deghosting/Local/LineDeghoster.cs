using System.Numerics;
using System.Numerics.Tensors;
using System.Runtime.CompilerServices;
using NativeSeis.Fourier;
using NativeSeis.Kernels;

namespace NativeSeis.Deghosting;

/// <summary>
/// Deghosts one cable with a <see cref="StripFilter"/>, and then stills its ringing. What a notch hides is missing from
/// every event, and shows as ringing before and after it. Where the record itself is quiet that ringing can be
/// measured; carried through the events along the notch, it is what they lack.
/// </summary>
/// <remarks>The numbers here are tuned on modelled streamers.</remarks>
internal sealed class LineDeghoster(Workers workers, FrequencyAxis axis)
{
    /// <summary>
    /// In seconds each way: the record's power is followed within half a period, and the ringing's over many.
    /// </summary>
    private const double RecordReach = 0.012,
        RingingReach = 0.2;

    /// <summary>The record is half quiet where the ringing has this share of its power.</summary>
    private const float QuietAt = 0.2f;

    /// <summary>
    /// Each round takes off this many times what it measures. The first overshoots, since it sees only the quiet
    /// parts; the second mends that where the record is quiet throughout.
    /// </summary>
    private static readonly float[] Relaxations = [2.5f, 1.4f];

    /// <summary>The first arrival is where a trace first passes this share of its peak.</summary>
    private const float FirstArrival = 0.03f;

    /// <summary>Ahead of it, levels are compared over about a period each way, in seconds.</summary>
    private const double CausalReach = 0.03;

    private readonly FkEngine engine = new(workers);
    private readonly CableSpectra spectra = new(workers);
    private readonly StripFilter strips = new(workers);
    private readonly NoiseSpectrum noise = new();
    private readonly Scratch<float> quiet = new();
    private readonly Scratch<double> depths = new();

    /// <summary>The energy that the damping leaves of a steady trace of unit power.</summary>
    private readonly double dampedEnergy = Enumerable
        .Range(0, axis.Time.Count)
        .Sum(i => Math.Exp(-2 * axis.Damping * axis.Time.Interval * i));

    /// <summary>Deghosts a line whose samples are near 1. The output is not the input.</summary>
    public void Apply(CableLine line, ReadOnlySpan<double> traceDepths, Sea sea, Traces input, Traces output)
    {
        noise.Measure(workers.Main, axis.Time, input, line.Cells);
        double Noise(double frequency) => noise[frequency] * dampedEnergy;
        engine.Prepare(CableSpectra.Grid(axis, line), line.Cells, fields: 2);
        engine.Load(0, input);
        spectra.Take(engine, axis, line, Noise);
        strips.Deghost(engine, spectra, line, traceDepths, sea, Noise);
        FilterAboveSignal(line, traceDepths, sea);
        engine.Store(0, output);

        var isQuiet = Traces.In(quiet, input.Count, axis.Time.Count);
        engine.Store(1, spectra.StrongBlocks, (worker, trace, inNotches) =>
            FindQuiet(worker, input[trace], inNotches, isQuiet[trace])
        );
        StillRinging(line, isQuiet, output);
        workers.For(line.Count, (worker, j) =>
        {
            if (line.Cells[j] >= 0)
            {
                KeepCausal(worker, input[line.Cells[j]], output[line.Cells[j]]);
            }
        });
    }

    /// <summary>Above the signal's band there are no angles to be told, and the vertical filter serves.</summary>
    private void FilterAboveSignal(CableLine line, ReadOnlySpan<double> traceDepths, Sea sea)
    {
        depths.Take(line.Count);
        for (var j = 0; j < line.Count; j++)
        {
            depths[j] = line.Cells[j] < 0 ? 0 : traceDepths[line.Cells[j]];
        }

        var floor = new Vector<float>((float)(sea.Stabilisation ?? StripPriors.MostNoise));
        workers.For(axis.Blocks - spectra.Axis.Blocks, (_, above) =>
        {
            var block = spectra.Axis.Blocks + above;
            var vertical = axis.Omega(block) * (float)(1 / sea.Velocity);
            var stations = engine.Slice(0, block);
            for (var j = 0; j < stations.Length; j++)
            {
                var ghost = Ghost.At(vertical, depths[j], sea.Reflectivity);
                stations[j] =
                    stations[j].TimesConjugate(ghost) * (new Vector<float>(line.Count) / (ghost.Norm + floor));
            }
        });
    }

    /// <summary>Finds a weight that is 1 where a trace's part in the notches outweighs the record.</summary>
    [MethodImpl(Simd.Hot)]
    private void FindQuiet(Worker worker, ReadOnlySpan<float> record, Span<float> inNotches, Span<float> isQuiet)
    {
        var envelope = worker.Own<Envelope>();
        var recorded = worker.Own<Scratch<float>>().Take(record.Length);
        envelope.Power(record, Envelope.Reach(axis.Time, RecordReach), recorded);
        envelope.Power(inNotches, Envelope.Reach(axis.Time, RingingReach), inNotches);
        TensorPrimitives.MultiplyAdd(recorded, QuietAt, inNotches, recorded);
        TensorPrimitives.Divide(inNotches, recorded, isQuiet);
    }

    private void StillRinging(CableLine line, Traces isQuiet, Traces upgoing)
    {
        var strongTop = (spectra.StrongBlocks * ComplexVector.Count - 1) * axis.Step;
        var band = axis.UpTo(strongTop);
        engine.Prepare(CableSpectra.Grid(band, line), line.Cells, fields: 1);
        foreach (var relaxation in Relaxations)
        {
            engine.Load(0, upgoing, weights: isQuiet);
            spectra.Take(engine, band, line, noise: null);
            strips.PassNotches(engine, spectra);
            engine.Store(0, band.Blocks, (_, trace, ringing) =>
                TensorPrimitives.MultiplyAdd(ringing, -relaxation, upgoing[trace], upgoing[trace])
            );
        }
    }

    /// <summary>Ahead of the first arrival there is no ghost to remove, so nothing there may grow.</summary>
    private void KeepCausal(Worker worker, ReadOnlySpan<float> record, Span<float> upgoing)
    {
        var loud = FirstArrival * Simd.Peak(record);
        var onset = 0;
        while (onset < record.Length && Math.Abs(record[onset]) <= loud)
        {
            onset++;
        }

        var reach = Envelope.Reach(axis.Time, CausalReach);
        var end = onset - reach;
        if (end <= 0)
        {
            return;
        }

        var powers = worker.Own<Scratch<float>>().Take(2L * onset);
        var before = powers[..onset];
        var after = powers[onset..];
        worker.Own<Envelope>().Power(record[..onset], reach, before);
        worker.Own<Envelope>().Power(upgoing[..onset], reach, after);
        TensorPrimitives.Divide(before, after, before);
        TensorPrimitives.Min(before, 1, before);
        TensorPrimitives.Sqrt(before, before);
        TensorPrimitives.Multiply(upgoing[..end], before[..end], upgoing[..end]);
    }
}
