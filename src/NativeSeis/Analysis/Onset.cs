using NativeSeis.Kernels;

namespace NativeSeis.Analysis;

/// <summary>
/// Times an impulsive first arrival on one trace, to a sample. The first rise clear of the noise brackets it, and
/// Akaike's criterion places it. Amplitudes are shares of the trace's peak.
/// </summary>
/// <remarks>The numbers here were tuned on modelled shots and hammer records.</remarks>
internal static class Onset
{
    /// <summary>The onset lies before the first sample that is this strong.</summary>
    private const float Strong = 0.5f;

    /// <summary>A rise exceeds this many deviations of what precedes it, and this amplitude.</summary>
    private const double Deviations = 5,
        LeastRise = 0.004;

    /// <summary>Until this many samples have passed, the noise is taken to have this deviation.</summary>
    private const int FewestSamples = 4;
    private const double AssumedDeviation = 0.01;

    /// <summary>The samples before and after a rise that the criterion looks at.</summary>
    private const int Before = 60,
        After = 4;

    /// <summary>The ratio of variances that makes a split believable: beside a sudden rise, and with none.</summary>
    private const double ContrastAtRise = 4,
        ContrastAlone = 9;

    /// <summary>The least variance: 70 dB under the peak.</summary>
    private const double Silence = 1e-7;

    /// <summary>The time in seconds, or NaN if no arrival stands out.</summary>
    public static double Pick(Sampling time, ReadOnlySpan<float> trace)
    {
        var peak = Simd.Peak(trace);
        if (!float.IsNormal(peak))
        {
            return double.NaN;
        }

        var shot = time.IndexAtOrAfter(0);
        var strong = shot;
        while (strong < trace.Length && Math.Abs(trace[strong]) < Strong * peak)
        {
            strong++;
        }

        if (FirstRise(trace, peak, shot, strong) is { } rise)
        {
            var first = Math.Max(0, rise - Before);
            var (split, contrast) = Akaike(trace[first..Math.Min(trace.Length, rise + After)], peak);
            var onset = contrast > ContrastAtRise ? Math.Min(rise, first + split) : rise;
            return time[Math.Max(shot, onset)];
        }

        var whole = Akaike(trace[..Math.Min(trace.Length, strong + After)], peak);
        return whole.Contrast > ContrastAlone && whole.Split >= shot ? time[whole.Split] : double.NaN;
    }

    /// <summary>Nothing arrives before the shot, so what is recorded then only measures the noise.</summary>
    private static int? FirstRise(ReadOnlySpan<float> trace, float peak, int shot, int strong)
    {
        double sum = 0;
        double squares = 0;
        for (var i = 0; i <= strong && i + 2 < trace.Length; i++)
        {
            // The departure and the variance, times i and i². Nearly every sample fails this test, which has no root.
            double sample = trace[i] / peak;
            var departure = sample * i - sum;
            var mayRise =
                i < FewestSamples || departure * departure > Deviations * Deviations * (squares * i - sum * sum);
            if (i >= shot && mayRise && Rises(trace.Slice(i, 3), peak, i, sum, squares))
            {
                return i;
            }

            sum += sample;
            squares += sample * sample;
        }

        return null;
    }

    /// <summary>
    /// Whether a sample stands out from so many before it. A lone spike does not: the next two must as well.
    /// </summary>
    private static bool Rises(ReadOnlySpan<float> three, float peak, int before, double sum, double squares)
    {
        var mean = before < FewestSamples ? 0 : sum / before;
        var deviation =
            before < FewestSamples ? AssumedDeviation : Math.Sqrt(Math.Max(0, squares / before - mean * mean));
        var level = Math.Max(Deviations * deviation, LeastRise);
        var following = Math.Abs(three[1] / peak - mean) + Math.Abs(three[2] / peak - mean);
        return Math.Abs(three[0] / peak - mean) > level && following > level;
    }

    /// <summary>Where a window is best cut into a quiet part and a loud one, and their ratio of variances.</summary>
    private static (int Split, double Contrast) Akaike(ReadOnlySpan<float> window, float peak)
    {
        const int ShortestPart = 3;
        double total = 0;
        foreach (var sample in window)
        {
            total += (double)(sample / peak) * (sample / peak);
        }

        double before = 0;
        var least = double.MaxValue;
        (int Split, double Contrast) best = default;
        for (var split = 1; split + ShortestPart <= window.Length; split++)
        {
            double sample = window[split - 1] / peak;
            before += sample * sample;
            var quiet = before / split + Silence;
            var loud = (total - before) / (window.Length - split) + Silence;
            var criterion = split * Math.Log(quiet) + (window.Length - split) * Math.Log(loud);
            if (split >= ShortestPart && criterion < least)
            {
                least = criterion;
                best = (split, loud / quiet);
            }
        }

        return best;
    }
}
