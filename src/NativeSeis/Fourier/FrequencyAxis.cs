using NativeSeis.Kernels;

namespace NativeSeis.Fourier;

/// <summary>A padded time axis, the damping exp(-εt) that goes with it, and the band that is worked on.</summary>
/// <param name="Time">The record's axis.</param>
/// <param name="Padded">The transform's length.</param>
/// <param name="Damping">ε, in 1/s. Formulas see the complex frequency ω + iε.</param>
/// <param name="HighestFrequency">In Hz. Everything above comes out as zero.</param>
internal readonly record struct FrequencyAxis(
    Sampling Time,
    int Padded,
    double Damping = 0,
    double HighestFrequency = double.MaxValue
)
{
    /// <summary>
    /// What all the lanes of a block must share is decided for groups of this many frequencies: the widest block. The
    /// result is then the same at every vector width.
    /// </summary>
    public const int GroupBins = 16;

    public static int BlocksInGroup => GroupBins / ComplexVector.Count;

    /// <summary>Hertz between bins.</summary>
    public double Step => 1 / (Padded * Time.Interval);

    public int Blocks => ComplexVector.Blocks((int)Math.Min(Padded / 2, HighestFrequency / Step) + 1);

    /// <summary>An axis stretched by a factor, and damped by exp(-decay) over its padded length.</summary>
    public static FrequencyAxis Pad(Sampling time, double stretch, double decay = 0)
    {
        // Real transforms are fastest when half the length still holds several factors of two.
        const int Multiple = 8;
        var padded = Multiple * Fft.NextSize((int)Math.Ceiling(time.Count * stretch / Multiple));
        return new(time, padded, decay / (padded * time.Interval));
    }

    /// <summary>An axis for measuring spectra. A fifth more keeps the record's two ends apart.</summary>
    public static FrequencyAxis ForAnalysis(Sampling time) => Pad(time, 1.2);

    /// <summary>An axis for a short filter. A quarter more takes its tail, which would wrap around.</summary>
    public static FrequencyAxis ForFilter(Sampling time) => Pad(time, 1.25);

    /// <summary>ω + iε for one block of bins.</summary>
    public ComplexVector Omega(int block) => new(Simd.Indices(block) * (float)(Math.Tau * Step), new((float)Damping));

    /// <summary>
    /// Fills the weights that damp a trace, and those that undo both that and a transform's factor of
    /// <paramref name="points"/>.
    /// </summary>
    public void Windows(Span<float> damp, Span<float> undo, double points)
    {
        double weight = 1;
        double ratio = Math.Exp(-Damping * Time.Interval);
        for (var i = 0; i < damp.Length; i++)
        {
            damp[i] = (float)weight;
            undo[i] = (float)(1 / (weight * points));
            weight *= ratio;
        }
    }

    /// <summary>The axis cut at the end of the group that holds a frequency in Hz.</summary>
    public FrequencyAxis UpTo(double frequency) =>
        this with
        {
            HighestFrequency = ((Math.Floor(frequency / Step / GroupBins) + 1) * GroupBins - 0.5) * Step,
        };
}
