namespace NativeSeis.Fourier;

/// <summary>The method of <see cref="ChirpPlan"/>, on one row.</summary>
internal sealed class LoneChirpPlan : ILonePlan
{
    private readonly int length;
    private readonly int size;
    private readonly FoldedPlan padded;
    private readonly PlanarRow chirp;

    /// <summary>The spectrum of the chirp's conjugate, over the padded length.</summary>
    private readonly PlanarRow filter;
    private readonly PlanarRow work;

    public LoneChirpPlan(int length)
    {
        // A multiple of this folds into whole vectors both ways, at every width.
        const int WholeFold = 256;
        this.length = length;
        size = WholeFold / 2 * Fft.NextSize((2 * length - 1) / (WholeFold / 2) + 1);
        padded = new(size);
        chirp = PlanarRow.Of(length, j => ChirpPlan.Chirp(j, length));
        filter = new(size);
        for (var j = 0; j < length; j++)
        {
            var tap = new Complex32(chirp.Get(j).Real / size, -chirp.Get(j).Imaginary / size);
            filter.Set(j, tap);
            filter.Set((size - j) % size, tap);
        }

        padded.Transform(filter, filter);
        work = new(size);
    }

    public void Transform(PlanarRow input, PlanarRow output)
    {
        work.SetProduct(input, chirp, length);
        work.Clear(length, size);
        padded.Transform(work, work);
        work.SetProduct(work, filter, size);
        padded.Transform(work.Exchanged, work.Exchanged);
        output.SetProduct(work, chirp, length);
    }
}
