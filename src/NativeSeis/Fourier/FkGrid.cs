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

    /// <summary>kx² + ky² of a bin, in radians a metre, squared.</summary>
    public float SquaredWavenumber(int bin)
    {
        var kx = X.Wavenumber(bin / Y.Padded);
        var ky = Y.Wavenumber(bin % Y.Padded);
        return kx * kx + ky * ky;
    }
}
