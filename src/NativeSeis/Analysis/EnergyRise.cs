using System.Numerics.Tensors;
using NativeSeis.Kernels;

namespace NativeSeis.Analysis;

/// <summary>
/// For each time on a trace, the mean energy of the next period over that of the periods before. It peaks at an
/// arrival's onset, and needs no sharp one, so it serves correlated vibrator records too.
/// </summary>
internal sealed class EnergyRise
{
    /// <summary>Energies are summed in steps of this part of a period, which is the precision of a pick.</summary>
    private const int StepsInPeriod = 8;

    /// <summary>The periods before a time that give its background.</summary>
    private const int PeriodsBefore = 3;

    /// <summary>Energy under this share of the peak's is rounding or a modeller's noise: 70 dB down.</summary>
    private const double Silence = 1e-7;

    /// <summary>
    /// A trace that starts with this share of its greatest energy, and later fades to the second share, lies beside the
    /// source. Its break is at its start, where nothing precedes it.
    /// </summary>
    private const double LoudStart = 0.1,
        Faded = 1e-3;

    private readonly Scratch<float> scaled = new();
    private readonly Scratch<double> cumulative = new();
    private int samplesInStep;
    private int paddedSteps;

    /// <summary>The times at which the rise is measured.</summary>
    public Sampling Steps { get; private set; }

    /// <summary>The steps in a period.</summary>
    public int Period { get; private set; }

    /// <param name="time">The traces' axis.</param>
    /// <param name="period">The dominant one, in seconds.</param>
    /// <param name="padding">The leading samples that were not recorded, and so are no background.</param>
    public void Design(Sampling time, double period, int padding)
    {
        samplesInStep = (int)Math.Clamp(Math.Round(period / StepsInPeriod / time.Interval), 1, time.Count);
        Steps = new(time.Count / samplesInStep, samplesInStep * time.Interval, time.First);
        Period = (int)Math.Clamp(Math.Round(period / Steps.Interval), 1, Steps.Count);
        paddedSteps = Math.Min(padding / samplesInStep, Steps.Count - Period);
    }

    /// <summary>Fills a ratio for each step. It is 1 where it cannot be measured, and before the shot.</summary>
    public void Measure(ReadOnlySpan<float> trace, in TraceFacts facts, Span<float> rise)
    {
        var energy = Accumulate(trace, facts);
        rise.Fill(1);
        var shot = Math.Max(Steps.IndexAtOrAfter(0), paddedSteps);
        double loudest = 0;
        double quietest = double.MaxValue;
        for (var step = shot; step + Period <= Steps.Count; step++)
        {
            var after = (energy[step + Period] - energy[step]) / Period;
            loudest = Math.Max(loudest, after);
            quietest = Math.Min(quietest, (step + Period) * samplesInStep <= facts.End ? after : quietest);

            // A background of less than a quarter of a period may be just a zero crossing.
            var steps = Math.Min(step - paddedSteps, PeriodsBefore * Period);
            if (4 * steps >= Period)
            {
                var before = (energy[step] - energy[step - steps]) / steps;
                rise[step] = (float)((after + Silence) / (before + Silence));
            }
        }

        var opening = (energy[paddedSteps + Period] - energy[paddedSteps]) / Period;
        if (shot == paddedSteps && opening > LoudStart * loudest && quietest < Faded * loudest)
        {
            rise[shot] = (float)(loudest / (quietest + Silence));
        }
    }

    /// <summary>The energy up to each step, of the trace less its bias and over its peak.</summary>
    private Span<double> Accumulate(ReadOnlySpan<float> trace, in TraceFacts facts)
    {
        var samples = scaled.Take(trace.Length);
        var live = samples[facts.Start..facts.End];
        TensorPrimitives.Multiply(trace, 1 / facts.Peak, samples);
        TensorPrimitives.Subtract(live, facts.Bias / facts.Peak, live);
        var energy = cumulative.Take(Steps.Count + 1);
        energy[0] = 0;
        for (var step = 0; step < Steps.Count; step++)
        {
            float sum = 0;
            foreach (var sample in samples.Slice(step * samplesInStep, samplesInStep))
            {
                sum += sample * sample;
            }

            energy[step + 1] = energy[step] + sum / samplesInStep;
        }

        return energy;
    }
}
