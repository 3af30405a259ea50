namespace NativeSeis.NearSurface;

/// <summary>
/// Starting models between the picks' velocities, with boundaries within the depths that their wavelengths reach. The
/// ranges are rules of thumb for Rayleigh waves, made wide.
/// </summary>
internal sealed class RandomModels(DispersionPick[] picks)
{
    /// <summary>A layer is at least this many metres thick.</summary>
    private const double Thinnest = 0.1;

    /// <summary>Typical of soil. The curves say nothing of Q.</summary>
    private const double UsualQ = 30;

    /// <summary>The top layer's Vs over the slowest pick, and the half-space's over the fastest.</summary>
    private static readonly Bounds TopVs = new(0.75, 1.12),
        HalfSpaceVs = new(1.02, 1.7);

    /// <summary>
    /// From over the slowest pick to over the fastest; and from over the shortest wavelength to over the longest.
    /// </summary>
    private static readonly Bounds MiddleVs = new(1, 1.2),
        Depth = new(0.25, 0.7);

    /// <summary>Vp/Vs - √2, from dry rock to wet soil.</summary>
    private static readonly Bounds Excess = new(0.3, 3);

    private readonly double slowest = picks.Min(pick => pick.Velocity);
    private readonly double fastest = picks.Max(pick => pick.Velocity);
    private readonly double shortest = picks.Min(pick => pick.Velocity / pick.Frequency);
    private readonly double longest = picks.Max(pick => pick.Velocity / pick.Frequency);

    /// <summary>One <see cref="ModelPoint"/>, with Vs rising downward.</summary>
    public double[] Draw(Random random, int layers)
    {
        double Logarithm(Bounds factors, double low, double high)
        {
            var least = factors.Least * low;
            return Math.Log(least) + random.NextDouble() * Math.Log(factors.Most * high / least);
        }

        double LogVs(int layer) =>
            layer == 0 ? Logarithm(TopVs, slowest, slowest)
            : layer == layers - 1 ? Logarithm(HalfSpaceVs, fastest, fastest)
            : Logarithm(MiddleVs, slowest, fastest);

        double[] logVs = [.. Enumerable.Range(0, layers).Select(LogVs).Order()];
        double[] tops =
        [
            0,
            .. Enumerable.Range(1, layers - 1).Select(_ => Math.Exp(Logarithm(Depth, shortest, longest))).Order(),
        ];
        List<double> point = [];
        for (var i = 0; i < layers; i++)
        {
            var last = i + 1 < layers ? tops[i + 1] - tops[i] + Thinnest : UsualQ;
            point.AddRange(logVs[i], Logarithm(Excess, 1, 1), Math.Log(last));
        }

        return [.. point];
    }
}
