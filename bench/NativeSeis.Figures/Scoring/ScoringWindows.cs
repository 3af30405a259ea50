namespace NativeSeis.Figures;

/// <summary>Where the events of a raw record lie, as the scores know it and the filters do not.</summary>
/// <param name="Time">The time axis.</param>
/// <param name="Geometry">The positions.</param>
/// <param name="FirstBreaks">Each trace's first arrival, in seconds.</param>
/// <param name="Front">The cone's front, in m/s.</param>
/// <param name="Back">The cone's back, in m/s.</param>
/// <param name="Frequency">The ground roll's peak frequency, in Hz.</param>
internal sealed record ScoringWindows(
    Sampling Time,
    Geometry Geometry,
    IReadOnlyList<double> FirstBreaks,
    double Front,
    double Back,
    double Frequency
)
{
    /// <summary>The samples in a period.</summary>
    public double Period => 1 / (Frequency * Time.Interval);

    /// <summary>A gain that evens out a raw trace's decay, so that late times count.</summary>
    public double Gain(int sample) => Math.Pow((double)sample / Time.Count + 0.15, 1.5);

    /// <summary>
    /// Where the ground roll passes, well behind the first breaks, with that gain. Traces that it hardly reaches are
    /// empty.
    /// </summary>
    public float[] Cone() =>
        Weights(
            (trace, sample) =>
            {
                var distance = Geometry.Distance(trace);
                var start = Math.Max(distance / Front, FirstBreaks[trace] + 2.5 / Frequency);
                var end = Math.Min(distance / Back + 4 / Frequency, Time.Last - 1 / Frequency);
                return end - start > 3 / Frequency && Time[sample] > start && Time[sample] < end ? Gain(sample) : 0;
            }
        );

    /// <summary>The first two periods of each trace on which they end before the cone begins.</summary>
    public float[] Breaks() =>
        Weights(
            (trace, sample) =>
            {
                var end = FirstBreaks[trace] + 2 / Frequency;
                return end < Geometry.Distance(trace) / Front && Time[sample] > FirstBreaks[trace] && Time[sample] < end
                    ? 1
                    : 0;
            }
        );

    /// <summary>A weight for each trace and sample.</summary>
    public float[] Weights(Func<int, int, double> weight) =>
        [
            .. Enumerable
                .Range(0, Geometry.Count * Time.Count)
                .Select(i => (float)weight(i / Time.Count, i % Time.Count)),
        ];
}
