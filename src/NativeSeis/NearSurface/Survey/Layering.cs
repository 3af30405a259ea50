using NativeSeis.Modelling;

namespace NativeSeis.NearSurface;

/// <summary>
/// What all the receivers of a survey share: the number of layers, and their P velocities. A receiver's own numbers,
/// its profile, are the logarithms of each layer's Vs, and then those of the thicknesses.
/// </summary>
/// <param name="Vp">
/// Each layer's P velocity in m/s, the half-space's last; null where the first breaks give none.
/// </param>
internal sealed record Layering(IReadOnlyList<double?> Vp)
{
    /// <summary>
    /// Vp/Vs where no Vp is known, which is a Poisson's ratio of 0.37; and its range, from rock to wet clay.
    /// </summary>
    public const double UsualVpOverVs = 2.2;
    public static readonly Bounds VpOverVs = new(1.5, 15);

    /// <summary>A Rayleigh wave runs at about this share of Vs.</summary>
    private const double RayleighOverShear = 0.93;

    /// <summary>
    /// A curve is half-way from the layer's velocity to the half-space's at this many thicknesses of wavelength.
    /// </summary>
    private const double HalfWayWavelength = 2.8;

    /// <summary>
    /// A curve seldom reaches its top, so a first guess repeats its rise, up to this factor.
    /// </summary>
    private const double MostUnseen = 1.35;

    /// <summary>
    /// A guess passes over picks that may be of a leaky wave. Under more than one layer the fundamental rises this many
    /// times before that, as tuned on modelled surveys.
    /// </summary>
    private const double TrustedRiseOfMany = 2;

    /// <summary>The half-space is compared with the refractors at this many times the depth of its top.</summary>
    private const double IntoHalfSpace = 1.6;

    public int Count => Vp.Count;

    /// <summary>The length of a profile.</summary>
    public int Unknowns => 2 * Count - 1;

    /// <summary>Layers with no known Vp.</summary>
    public static Layering Of(int count) => new(new double?[count]);

    /// <summary>
    /// Gives each of some layers the velocity of the refractor at its middle, if it can be a P wave's there.
    /// </summary>
    public static Layering Of(EarthModel model, IReadOnlyList<Refractor> refractors)
    {
        var layers = model.Layers;
        var velocities = new double?[layers.Count];
        double top = 0;
        foreach (var (i, layer) in layers.Index())
        {
            var found = Refractor.VelocityAt(refractors, top + layer.Thickness / 2 ?? IntoHalfSpace * top);
            velocities[i] = VpOverVs.Holds(found / layer.Vs ?? 0) ? found : null;
            top += layer.Thickness ?? 0;
        }

        return new(velocities);
    }

    public Layer[] Layers(ReadOnlySpan<double> profile)
    {
        var layers = new Layer[Count];
        for (var i = 0; i < Count; i++)
        {
            var vs = Math.Exp(profile[i]);
            var vp = Math.Min(vs * VpOverVs.Clamp(Vp[i] / vs ?? UsualVpOverVs), ModelPoint.FastestVp);
            layers[i] = new(vp, vs, ModelPoint.DensityOf(vp), i + 1 < Count ? Math.Exp(profile[Count + i]) : null);
        }

        return layers;
    }

    /// <summary>
    /// A first guess at a curve's profile. Vs rises evenly, in its logarithm, from the slowest pick to past the
    /// fastest, and each boundary lies where the curve passes from one layer's velocity to the next.
    /// </summary>
    /// <param name="curve">The picks.</param>
    /// <param name="usualSlowest">
    /// Where other curves level off, in m/s. It serves for one that ends before it does.
    /// </param>
    public double[] Guess(IReadOnlyList<LocalVelocity> curve, double usualSlowest)
    {
        var slowest = curve.LevelsOff() ? curve.Slowest() : Math.Min(curve.Slowest(), usualSlowest);

        var trusted = slowest * (Count == 2 ? CurvePicker.LeakyRise.Least : TrustedRiseOfMany);
        var fastest = Math.Min(curve.Max(pick => pick.Velocity), trusted);
        var halfSpace = fastest * Math.Min(fastest / slowest, MostUnseen);
        var profile = new double[Unknowns];
        for (var i = 0; i < Count; i++)
        {
            profile[i] = double.Lerp(Math.Log(slowest), Math.Log(halfSpace), i / (Count - 1.0));
            profile[i] -= Math.Log(RayleighOverShear);
        }

        double top = 0;
        for (var i = 0; i + 1 < Count; i++)
        {
            var passing = slowest * Math.Pow(fastest / slowest, (i + 0.5) / (Count - 1));
            var depth = curve.MinBy(pick => Math.Abs(pick.Velocity - passing)).Wavelength / HalfWayWavelength;
            var thickness = Math.Max(depth - top, top / 2);
            profile[Count + i] = Math.Log(thickness);
            top += thickness;
        }

        Confine(profile);
        return profile;
    }

    /// <summary>
    /// Keeps a profile to ground that stiffens downward, the only kind with a fundamental at every frequency.
    /// </summary>
    public void Confine(Span<double> profile)
    {
        for (var i = 0; i < profile.Length; i++)
        {
            var bounds = i < Count ? ModelPoint.Vs : ModelPoint.Thickness;
            profile[i] = Math.Clamp(profile[i], Math.Log(bounds.Least), Math.Log(bounds.Most));
        }

        for (var i = 1; i < Count; i++)
        {
            profile[i] = Math.Max(profile[i], profile[i - 1]);
        }
    }
}
