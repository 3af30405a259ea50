using NativeSeis.Kernels;

namespace NativeSeis.Fourier;

/// <summary>One horizontal axis of an array: stations, metres between them, and the padded length.</summary>
internal readonly record struct FkAxis(int Count, double Step, int Padded)
{
    /// <summary>The missing second axis of a line.</summary>
    public static FkAxis None => new(1, 1, 1);

    /// <summary>An axis padded by at least this many stations.</summary>
    public static FkAxis Pad(int count, double step, int extra) =>
        count == 1 ? None : new(count, step, Fft.NextSize(count + extra));

    /// <summary>The wavenumber of a bin, in radians a metre.</summary>
    public float Wavenumber(int bin) => (float)(Math.Tau * (2 * bin > Padded ? bin - Padded : bin) / (Padded * Step));
}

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
    /// <summary>Hertz between bins.</summary>
    public double Step => 1 / (Padded * Time.Interval);

    public int Blocks => ComplexVector.Blocks((int)Math.Min(Padded / 2, HighestFrequency / Step) + 1);

    /// <summary>An axis stretched by a factor, and damped by exp(-decay) over its padded length.</summary>
    public static FrequencyAxis Pad(Sampling time, double stretch, double decay = 0)
    {
        // Real transforms are fastest when half the length still holds several factors of two.
        var padded = 8 * Fft.NextSize((int)Math.Ceiling(time.Count * stretch / 8));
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
        for (var i = 0; i < damp.Length; i++, weight *= ratio)
        {
            damp[i] = (float)weight;
            undo[i] = (float)(1 / (weight * points));
        }
    }
}

/// <summary>The axes of a frequency-wavenumber operator. Cells are numbered with x fastest.</summary>
internal sealed record FkGrid(FrequencyAxis Frequency, FkAxis X, FkAxis Y)
{
    public int Cells => X.Count * Y.Count;

    /// <summary>The wavenumbers of one frequency. They are numbered with ky fastest.</summary>
    public int Bins => X.Padded * Y.Padded;

    /// <summary>
    /// How far the data are carried into the padding by prediction, in stations; zero pads with zeros.
    /// </summary>
    public int Extension { get; init; } = 48;

    /// <summary>
    /// Also carries each trace past its last sample. An operator that is not causal needs that; it would ring back from
    /// a sudden end.
    /// </summary>
    public bool ExtendsTime { get; init; }

    public float SquaredWavenumber(int bin) =>
        (X.Wavenumber(bin / Y.Padded), Y.Wavenumber(bin % Y.Padded)) is var (kx, ky) ? kx * kx + ky * ky : 0;
}

/// <summary>What a method does to the plane waves of one block of frequencies.</summary>
internal interface IFkOperator
{
    /// <summary>
    /// <paramref name="fields"/> holds <see cref="FkGrid.Bins"/> values for each input, one input after another. The
    /// outputs replace them in the same order. Blocks may be worked on by several threads at once.
    /// </summary>
    void Apply(FkGrid grid, int block, Span<ComplexVector> fields, Worker worker);
}
