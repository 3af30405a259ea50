namespace NativeSeis;

/// <summary>The closed range of a setting. The library checks by it, and the program's flags do too.</summary>
internal readonly record struct Bounds(double Least, double Most)
{
    /// <summary>Stands for no upper limit, and still leaves room to square a value.</summary>
    public const double Huge = 1e12;

    public static Bounds Positive => new(double.Epsilon, Huge);

    public static Bounds NotNegative => new(0, Huge);

    public static Bounds Any => new(-Huge, Huge);

    public static Bounds Share => new(0, 1);

    public static Bounds Threads => new(1, 1024);

    /// <summary>The range over which the default method's strength has been tried.</summary>
    public static Bounds Strength => new(0.25, 4);

    public static Bounds Modes => new(1, 16);

    /// <summary>In m/s. The least is slower than any mud, and above a figure given in km/s.</summary>
    public static Bounds WaveVelocity => new(10, Huge);

    /// <summary>In metres below the ground: past the deepest borehole source.</summary>
    public static Bounds SourceDepth => new(0, 1e4);

    /// <summary>With the half-space. A dispersion curve resolves no more.</summary>
    public static Bounds Layers => new(2, 8);

    /// <summary>In m/s: from bubbly water to far past any liquid.</summary>
    public static Bounds WaterVelocity => new(100, 10_000);

    /// <summary>In kg/m³: from snow to osmium, so that a figure in g/cm³ is refused.</summary>
    public static Bounds Density => new(100, 25_000);

    /// <summary>In metres: far beyond any mountain or trench.</summary>
    public static Bounds Datum => new(-1e5, 1e5);

    /// <summary>The decay over a record. Undoing more than exp(12) would leave too few digits in a float.</summary>
    public static Bounds Damping => new(0.1, 12);

    public double Clamp(double value) => Math.Clamp(value, Least, Most);

    public bool Holds(double value) => value >= Least && value <= Most;

    /// <summary>Passes a value within the bounds, or absent.</summary>
    public void Check(double? value, string what) => Require.Within(value, Least, Most, what);
}
