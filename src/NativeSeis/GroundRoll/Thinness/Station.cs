namespace NativeSeis.GroundRoll;

/// <summary>
/// A link's normal equations in two unknowns: q, the change of ∫T² dr over it, and s, the relative change of slowness
/// times Δr. The matrix is [QQ QS; QS SS], and the right side [Q; S].
/// </summary>
internal readonly record struct LinkEquations(double QQ, double QS, double SS, double Q, double S);

/// <summary>One trace of a line, and the link from it to the next.</summary>
internal struct Station
{
    public int Trace;
    public int Row;
    public double Distance;

    /// <summary>The factor that turns the stored spectrum, which has unit energy, back into the trace's.</summary>
    public double Amplitude;

    /// <summary>T² on the link.</summary>
    public double ThinnessSquared;

    /// <summary>
    /// The change of ∫T² dr over the link that T² Δr leaves unexplained, because the two rays cross different ground.
    /// </summary>
    public double Excess;

    public LinkEquations Normal;

    /// <summary>The share of the pulse's energy that differs from the neighbours'.</summary>
    public double Misfit;

    /// <summary>The mean of (Δr / spacing)² around the link: 1 along a ray and 0 along a wavefront.</summary>
    public double Radial;
}
