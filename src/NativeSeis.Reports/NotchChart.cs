namespace NativeSeis.Reports;

/// <summary>
/// The spectra before and after deghosting, of the near traces, whose notches lie where vertical waves have them.
/// </summary>
internal static class NotchChart
{
    /// <summary>One trace in this many is near.</summary>
    private const int TracesPerNear = 8;

    /// <summary>The decibels shown below the peak, and above it to leave room for the legend.</summary>
    private const double Range = 70,
        Headroom = 12;

    /// <summary>The frequency axis runs this many times as far as the spectrum stays in range.</summary>
    private const double Margin = 1.1;

    public static Chart Create(
        Sampling time,
        Geometry? geometry,
        ReadOnlySpan<float> input,
        ReadOnlySpan<float> output,
        IReadOnlyList<double> notches
    )
    {
        var traces = input.Length / time.Count;
        var nearestFirst = Enumerable.Range(0, traces).OrderBy(trace => geometry?.Distance(trace) ?? 0);
        int[] near = [.. nearestFirst.Take(Math.Max(1, traces / TracesPerNear))];
        var before = Measure(time, input, near);
        var after = Measure(time, output, near);
        var peak = before.Concat(after).Max(point => point.Decibels);
        var highest = before.LastOrDefault(point => point.Decibels > peak - Range, before[0]).Frequency;
        return new("Frequency (Hz)", "Amplitude (dB)", [new("Input", before), new("Output", after)])
        {
            Marks = ("Notches", notches),
            YRange = (peak - Range, peak + Headroom),
            XRange = (0, Margin * highest + 1),
        };
    }

    private static (double Frequency, double Decibels)[] Measure(
        Sampling time,
        ReadOnlySpan<float> gather,
        int[] traces
    )
    {
        var chosen = new float[traces.Length * time.Count];
        for (var i = 0; i < traces.Length; i++)
        {
            gather.Slice(traces[i] * time.Count, time.Count).CopyTo(chosen.AsSpan(i * time.Count));
        }

        return Spectrum.Mean(time, chosen);
    }
}
