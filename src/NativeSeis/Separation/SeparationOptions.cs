namespace NativeSeis.Separation;

/// <summary>The two forms of Green's theorem.</summary>
public enum SeparationForm
{
    /// <summary>Wavenumber and frequency: for a level, evenly spaced line or area. It is fast.</summary>
    Flat,

    /// <summary>
    /// Space and frequency: for a line with relief or uneven spacing. The output lies at a level datum.
    /// </summary>
    Rugged,
}

/// <summary>Settings that land and seabed separation share.</summary>
public abstract record SeparationOptions
{
    /// <summary>The recorded fields, in the order of their gathers in the input.</summary>
    public required IReadOnlyList<Field> Inputs { get; init; }

    /// <summary>
    /// What to compute, in the order of the gathers in the output. The default is the upgoing part of all that the
    /// inputs allow.
    /// </summary>
    public IReadOnlyList<Channel>? Outputs { get; init; }

    /// <summary>The ground's P velocity at the receivers, in m/s. If unset it is fitted to each gather.</summary>
    public double? Vp { get; init; }

    /// <summary>The ground's S velocity at the receivers, in m/s. If unset it is fitted to each gather.</summary>
    public double? Vs { get; init; }

    /// <summary>
    /// The ground's density, in kg/m³. It matters only with tractions or pressure, and if unset is then fitted.
    /// </summary>
    public double? Density { get; init; }

    /// <summary>
    /// The ground's quality factor, with which the velocities are those at 20 Hz; infinity for no loss. If unset it is
    /// fitted to each gather on land, and the seabed has no loss.
    /// </summary>
    public double? Q { get; init; }

    /// <summary>
    /// The depth of the output, at or above every receiver. The default is the receivers' own if level, else half a
    /// station above the highest.
    /// </summary>
    public double? Datum { get; init; }

    /// <summary>The form. By default the geometry decides.</summary>
    public SeparationForm? Form { get; init; }

    /// <summary>The motion is displacement, in metres, rather than velocity.</summary>
    public bool Displacement { get; init; }

    /// <summary>
    /// Corrects a level, even line through a point source, as if the layers were flat. An area needs no correction.
    /// </summary>
    public bool PointSource { get; init; }

    /// <summary>
    /// With two horizontal inputs: the direction of the Vx sensor in degrees clockwise from north, with Vy a right
    /// angle anticlockwise from it. Outputs are turned to lie along and across
    /// the lines.
    /// </summary>
    public double Azimuth { get; init; } = 90;

    /// <summary>Finds that direction from each gather's first arrivals, in place of <see cref="Azimuth"/>.</summary>
    public bool FindAzimuth { get; init; }

    /// <summary>
    /// ε times the padded record's length. More removes more wrap-around; less amplifies less late noise.
    /// </summary>
    public double Damping { get; init; } = 5;

    /// <summary>An azimuth of NaN asks for that too.</summary>
    internal bool FindsAzimuth => FindAzimuth || double.IsNaN(Azimuth);
}

/// <summary>
/// Settings of <see cref="LandSeparator"/>. The inputs are Vx and Vz, with Vy if there is one; then their tractions, or
/// their deeper level, or nothing more for receivers on the free surface.
/// </summary>
public sealed record LandOptions : SeparationOptions
{
    /// <summary>How far the deeper level lies below the geometry's receivers, in metres.</summary>
    public double? LevelGap { get; init; }

    /// <summary>Takes the receivers' gains to be equal, and does not estimate them from each gather.</summary>
    public bool TrustGains { get; init; }
}

/// <summary>
/// Settings of <see cref="SeabedSeparator"/>. The inputs are Pressure and Vz; with Vx, and Vy if there is one, the
/// motion below the bed is separated too.
/// </summary>
public sealed record SeabedOptions : SeparationOptions
{
    /// <summary>The speed of sound in the water, in m/s.</summary>
    public double WaterVelocity { get; init; } = 1500;

    /// <summary>The water's density, in kg/m³.</summary>
    public double WaterDensity { get; init; } = 1000;

    /// <summary>
    /// Fits the geophones' gain, polarity and response to the hydrophone, gather by gather, and takes out of the
    /// vertical what it hears of the horizontals and what the hydrophone does not share. Outputs are of the corrected
    /// motion. A gather that cannot be calibrated is refused.
    /// </summary>
    public bool Calibrate { get; init; }
}

/// <summary>What a separator did with one gather.</summary>
public sealed record SeparationReport
{
    /// <summary>The form used.</summary>
    public SeparationForm Form { get; init; }

    /// <summary>Whether the gather was transformed as an area, rather than line by line.</summary>
    public bool Areal { get; init; }

    /// <summary>
    /// The depth of the output, in metres, if it is not at the receivers. Downgoing parts do not exist there, and are
    /// zero.
    /// </summary>
    public double? Datum { get; init; }

    /// <summary>The ground's P velocity, as given or fitted; null if it was not needed.</summary>
    public double? Vp { get; init; }

    /// <summary>The ground's S velocity, as given or fitted; null if it was not needed.</summary>
    public double? Vs { get; init; }

    /// <summary>The ground's density, as given or fitted; null if it was not needed.</summary>
    public double? Density { get; init; }

    /// <summary>The ground's quality factor, as given or fitted; null if it has no loss, or was not needed.</summary>
    public double? Q { get; init; }

    /// <summary>The Vx sensor's direction, if it was found from the data.</summary>
    public double? Azimuth { get; init; }

    /// <summary>The signed factor that calibration applied to Vz at the dominant frequency.</summary>
    public double? Gain { get; init; }

    /// <summary>
    /// From calibration: the share of Vx, and then of Vy, that the vertical heard and that was taken out.
    /// </summary>
    public IReadOnlyList<double> Leaks { get; init; } = [];

    /// <summary>From calibration: the water's depth that the sea surface's echo gave, in metres.</summary>
    public double? WaterDepth { get; init; }

    /// <summary>
    /// From calibration: the share of the hydrophone's power that the geophone typically left unexplained.
    /// </summary>
    public double? CalibrationMisfit { get; init; }

    /// <summary>
    /// On land: the scatter of the receivers' gains that was corrected, as a share; null if none was.
    /// </summary>
    public double? GainScatter { get; init; }

    /// <summary>
    /// Whether the fit of the seabed's properties was refused. The outputs of motion are then zero, and a warning says
    /// why; those of pressure do not depend on it.
    /// </summary>
    public bool MotionRefused { get; init; }

    /// <summary>Reasons to distrust the result.</summary>
    public IReadOnlyList<string> Warnings { get; init; } = [];
}
