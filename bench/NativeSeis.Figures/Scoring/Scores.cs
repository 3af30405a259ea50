using NativeSeis.Fourier;
using NativeSeis.Modelling;

namespace NativeSeis.Figures;

/// <summary>Measures of a cleaned raw record, in dB, where higher is better. No loud trace decides one.</summary>
internal static class Scores
{
    /// <summary>The score of a part that did not change at all.</summary>
    public const double Ceiling = 60;

    /// <summary>
    /// The scrambled band: its middle and half-width as shares of the record, and that of its scored part.
    /// </summary>
    private const double BandMiddle = 0.36,
        BandHalfWidth = 0.24,
        ScoredHalfWidth = 0.2;

    public static float[] Add(float[] a, float[] b, double factor = 1) =>
        [.. a.Zip(b, (x, y) => (float)(x + factor * y))];

    public static float[] Subtract(float[] a, float[] b) => Add(a, b, -1);

    /// <summary>A quantile of the finite values, between the two nearest; NaN if there are none.</summary>
    public static double Quantile(IEnumerable<double> values, double share)
    {
        double[] sorted = [.. values.Where(double.IsFinite).Order()];
        var place = share * (sorted.Length - 1);
        return sorted.Length == 0
            ? double.NaN
            : double.Lerp(sorted[(int)place], sorted[(int)Math.Ceiling(place)], place % 1);
    }

    /// <summary>
    /// One gather's weighted energy over another's, trace by trace, and a quantile of that over the traces.
    /// </summary>
    public static double Ratio(Sampling time, float[] top, float[] bottom, float[] weights, double quantile = 0.5)
    {
        const int FewestTraces = 4;
        List<double> ratios = [];
        for (var first = 0; first < top.Length; first += time.Count)
        {
            var above = Energy(top, weights, first, time.Count);
            if (above > 0)
            {
                ratios.Add(Math.Min(Ceiling, 10 * Math.Log10(above / Energy(bottom, weights, first, time.Count))));
            }
        }

        return ratios.Count < FewestTraces ? double.NaN : Quantile(ratios, quantile);
    }

    /// <summary>The first breaks over their change. A fifth of the traces are worse.</summary>
    public static double Breaks(ScoringWindows windows, float[] input, float[] output) =>
        Ratio(windows.Time, input, Subtract(output, input), windows.Breaks(), quantile: 0.2);

    /// <summary>
    /// The reflections over the change, where the noise is under 0.3 of them; NaN if that is nearly nowhere.
    /// </summary>
    public static double Quiet(ScoringWindows windows, float[] input, float[] answer, float[] output)
    {
        var time = windows.Time;
        var noise = Envelope(time, Subtract(input, answer), 3 * windows.Period);
        var signal = Envelope(time, answer, 3 * windows.Period);
        var weights = windows.Weights(
            (trace, sample) =>
                noise[trace * time.Count + sample] < 0.3 * signal[trace * time.Count + sample]
                    ? windows.Gain(sample)
                    : 0
        );
        var ratio =
            Energy(answer, weights, 0, answer.Length) / Energy(Subtract(output, input), weights, 0, answer.Length);
        return weights.Count(weight => weight > 0) < 0.02 * weights.Length
            ? double.NaN
            : Math.Min(Ceiling, 10 * Math.Log10(ratio));
    }

    /// <summary>
    /// Scrambles a band of time, cleans that, and gives one over the correlation of the cone's traces two and three
    /// apart, where it is highest. Zero would be perfect false reflections.
    /// </summary>
    public static double Honest(ScoringWindows windows, float[] input, Func<float[], float[]> clean)
    {
        const int Stretch = 9;
        var time = windows.Time;
        var scrambled = Scramble(windows, input);

        // A tenth of the input is put back, so that silence passes.
        var output = Add(clean(scrambled), scrambled, 0.1);
        var envelope = Envelope(time, output, 4 * windows.Period);
        var cone = windows.Cone();
        var balanced = windows.Weights(
            (trace, sample) =>
            {
                var i = trace * time.Count + sample;
                return cone[i] > 0 && FromMiddle(time, sample) < ScoredHalfWidth
                    ? output[i] / (envelope[i] + 1e-30)
                    : 0;
            }
        );

        double[] Products(int first, int second)
        {
            double Dot(int trace) =>
                Enumerable
                    .Range(0, time.Count)
                    .Sum(i =>
                        (double)balanced[(trace + first) * time.Count + i] * balanced[(trace + second) * time.Count + i]
                    );
            double[] each = [.. Enumerable.Range(0, windows.Geometry.Count - 3).Select(Dot)];
            return
            [
                .. each.Select(
                    (_, trace) =>
                        each[Math.Max(0, trace - Stretch / 2)..Math.Min(each.Length, trace + Stretch / 2 + 1)].Average()
                ),
            ];
        }

        IEnumerable<double> Correlations(int lag)
        {
            double[] sizes = [.. Products(0, 0).Zip(Products(lag, lag), (a, b) => Math.Sqrt(a * b))];
            var damping = 0.1 * sizes.Max();
            return Products(0, lag).Zip(sizes, (product, size) => product / (size + damping));
        }

        return -10 * Math.Log10(Math.Max(0.01, Correlations(2).Zip(Correlations(3), (a, b) => (a + b) / 2).Max()));
    }

    /// <summary>The RMS about each sample, over a window of so many samples.</summary>
    public static float[] Envelope(Sampling time, float[] gather, double length) =>
        Array.ConvertAll(
            RunningMean(time, Array.ConvertAll(gather, sample => (double)sample * sample), length),
            power => (float)Math.Sqrt(Math.Max(0, power))
        );

    private static double FromMiddle(Sampling time, int sample) => Math.Abs((double)sample / time.Count - BandMiddle);

    private static double Energy(float[] gather, float[] weights, int first, int count)
    {
        double sum = 0;
        for (var i = first; i < first + count; i++)
        {
            var value = (double)gather[i] * weights[i];
            sum += value * value;
        }

        return sum;
    }

    private static double[] RunningMean(Sampling time, double[] gather, double length)
    {
        var reach = Math.Max(1, (int)(length / 2));
        var means = new double[gather.Length];
        var later = new double[time.Count + 1];
        for (var first = 0; first < gather.Length; first += time.Count)
        {
            for (var i = time.Count - 1; i >= 0; i--)
            {
                later[i] = later[i + 1] + gather[first + i];
            }

            for (var i = 0; i < time.Count; i++)
            {
                var start = Math.Max(0, i - reach);
                var end = Math.Min(time.Count, i + reach + 1);
                means[first + i] = (later[start] - later[end]) / (end - start);
            }
        }

        return means;
    }

    /// <summary>
    /// Within the band each trace keeps its envelope, and its phase wanders at random over a few periods.
    /// </summary>
    private static float[] Scramble(ScoringWindows windows, float[] gather)
    {
        var time = windows.Time;
        var random = new Random(1);
        double[] Wander() =>
            RunningMean(
                time,
                RunningMean(time, [.. gather.Select(_ => random.Normal())], 2.5 * windows.Period),
                2.5 * windows.Period
            );
        var cosines = Wander();
        var sines = Wander();
        var quadrature = Quadrature(time, gather);
        return windows.Weights(
            (trace, sample) =>
            {
                var i = trace * time.Count + sample;
                var turned = (gather[i] * cosines[i] + quadrature[i] * sines[i]) / double.Hypot(cosines[i], sines[i]);
                return FromMiddle(time, sample) < BandHalfWidth ? turned : gather[i];
            }
        );
    }

    /// <summary>Each trace turned by a quarter of a cycle at every frequency.</summary>
    private static float[] Quadrature(Sampling time, float[] gather)
    {
        using var fft = new Fft(new() { Backend = FftBackend.Managed });
        var padded = new float[2 * Fft.NextSize(time.Count)];
        var spectrum = new Complex32[padded.Length / 2 + 1];
        var turned = new float[gather.Length];
        for (var first = 0; first < gather.Length; first += time.Count)
        {
            Array.Clear(padded);
            Array.Copy(gather, first, padded, 0, time.Count);
            fft.Forward([padded.Length], padded, spectrum);
            fft.Inverse(
                [padded.Length],
                Array.ConvertAll(spectrum, bin => new Complex32(
                    -bin.Imaginary / padded.Length,
                    bin.Real / padded.Length
                )),
                padded
            );
            Array.Copy(padded, 0, turned, first, time.Count);
        }

        return turned;
    }
}
