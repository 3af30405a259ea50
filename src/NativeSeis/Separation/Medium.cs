namespace NativeSeis.Separation;

/// <summary>
/// The reference media of Green's theorem: the ground, and the water above it. Velocities in m/s, densities in kg/m³.
/// </summary>
internal readonly record struct Medium(
    double Vp,
    double Vs,
    double Density,
    double WaterVelocity = 1500,
    double WaterDensity = 1000,
    bool Displacement = false
)
{
    /// <summary>1/Q of both waves in the ground. With loss, the velocities are those at 20 Hz.</summary>
    public double Loss { get; init; }

    /// <summary>The density of common sediment, used where none is given or fitted.</summary>
    public const double UsualDensity = 2000;
}
