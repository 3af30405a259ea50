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
    private readonly Scratch<double> means = new();
    private readonly Scratch<double> backgrounds = new();
    private readonly Scratch<double> work = new();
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

        // The mean energy of the period that starts at each step.
        var ahead = means.Take(Steps.Count - Period + 1);
        TensorPrimitives.Subtract(energy[Period..], energy[..^Period], ahead);
        TensorPrimitives.Multiply(ahead, 1.0 / Period, ahead);
        if (shot >= ahead.Length)
        {
            return;
        }

        // A background of less than a quarter of a period may be just a zero crossing.
        var firstWhole = Math.Clamp(paddedSteps + PeriodsBefore * Period, shot, ahead.Length);
        for (var step = Math.Max(shot, paddedSteps + (Period + 3) / 4); step < firstWhole; step++)
        {
            var before = (energy[step] - energy[paddedSteps]) / (step - paddedSteps);
            rise[step] = (float)((ahead[step] + Silence) / (before + Silence));
        }

        OverWholeBackgrounds(energy, ahead, firstWhole, rise);
        var recorded = ahead[shot..Math.Clamp(facts.End / samplesInStep - Period + 1, shot, ahead.Length)];
        var loudest = TensorPrimitives.Max<double>(ahead[shot..]);
        var quietest = recorded.IsEmpty ? double.MaxValue : TensorPrimitives.Min<double>(recorded);
        if (shot == paddedSteps && ahead[shot] > LoudStart * loudest && quietest < Faded * loudest)
        {
            rise[shot] = (float)(loudest / (quietest + Silence));
        }
    }

    /// <summary>The ratios from the first step that has all the periods before it.</summary>
    private void OverWholeBackgrounds(
        ReadOnlySpan<double> energy,
        ReadOnlySpan<double> ahead,
        int first,
        Span<float> rise
    )
    {
        var count = ahead.Length - first;
        if (count == 0)
        {
            return;
        }

        var steps = PeriodsBefore * Period;
        var ratios = backgrounds.Take(count);
        TensorPrimitives.Subtract(energy.Slice(first, count), energy.Slice(first - steps, count), ratios);
        TensorPrimitives.Multiply(ratios, 1.0 / steps, ratios);
        TensorPrimitives.Add(ratios, Silence, ratios);
        var raised = work.Take(count);
        TensorPrimitives.Add(ahead[first..], Silence, raised);
        TensorPrimitives.Divide(raised, ratios, ratios);
        TensorPrimitives.ConvertTruncating<double, float>(ratios, rise[first..]);
    }

    /// <summary>The energy up to each step, of the trace less its bias and over its peak.</summary>
    private Span<double> Accumulate(ReadOnlySpan<float> trace, in TraceFacts facts)
    {
        var samples = scaled.Take(trace.Length);
        var live = samples[facts.Start..facts.End];
        TensorPrimitives.Multiply(trace, 1 / facts.Peak, samples);
        TensorPrimitives.Subtract(live, facts.Bias / facts.Peak, live);
        var energy = cumulative.Take(Steps.Count + 1);
        var length = samplesInStep;
        var perSample = 1.0 / length;
        double total = 0;
        energy[0] = 0;
        for (var step = 1; step < energy.Length; step++)
        {
            float sum = 0;
            foreach (var sample in samples.Slice((step - 1) * length, length))
            {
                sum += sample * sample;
            }

            total += sum * perSample;
            energy[step] = total;
        }

        return energy;
    }
}
