using NativeSeis.Modelling;

namespace NativeSeis.NearSurface;

/// <summary>
/// The Rayleigh modes of flat, solid, lossless layers: the roots of the dispersion function in Buchen and Ben-Hador's
/// fast delta-matrix form, which keeps its digits at any frequency and thickness.
/// </summary>
public static class RayleighModes
{
    /// <summary>No Rayleigh wave is slower than this share of the least Vs.</summary>
    internal const double SlowestOverShear = 0.85;

    /// <summary>
    /// The fundamental at a lower frequency is sought from this share of the last, since it is no slower.
    /// </summary>
    internal const double BelowLastRoot = 0.98;

    /// <summary>
    /// Good to about 0.1 %, though a close pair of roots may be missed. It serves searches over many models.
    /// </summary>
    internal static readonly RootScan Rough = new(Start: SlowestOverShear, Ratio: 1.04, Phase: 0.7, Halvings: 1);

    private static readonly RootScan Precise = new(Start: 0.6, Ratio: 1.002, Phase: 0.1, Halvings: 16);

    /// <summary>No step of a scan is a smaller ratio than this.</summary>
    private const double LeastRatio = 1.0001;

    /// <summary>A scan stops this share short of the half-space's Vs, where the function has a branch point.</summary>
    private const double Short = 1e-9;

    /// <summary>
    /// The minors are rescaled when their size passes this or its inverse, long before a double would overflow.
    /// </summary>
    private const double GreatestSize = 1e100;

    /// <summary>At a layer's own velocity r is zero, and is taken as this.</summary>
    private const double LeastRoot = 1e-7;

    /// <summary>
    /// The phase velocities at a frequency, in m/s, from the fundamental up. All are below the half-space's Vs.
    /// </summary>
    /// <param name="model">The earth.</param>
    /// <param name="frequency">In Hz.</param>
    /// <param name="mostModes">The search stops after this many.</param>
    public static IReadOnlyList<double> PhaseVelocities(
        EarthModel model,
        double frequency,
        int mostModes = int.MaxValue
    )
    {
        ArgumentNullException.ThrowIfNull(model);
        Require.Positive(frequency, "The frequency");
        Require.That(model.Layers.All(layer => layer.Vs > 0), $"The mode solver takes solid layers only.");
        return Roots([.. model.Layers], frequency, mostModes, double.MaxValue, Precise);
    }

    /// <summary>The roots below a velocity.</summary>
    internal static List<double> Roots(Layer[] layers, double frequency, int mostModes, double fastest, RootScan scan)
    {
        List<double> roots = [];
        var omega = Math.Tau * frequency;
        var top = Math.Min(fastest, layers[^1].Vs * (1 - Short));
        var low = Try(layers, omega, scan.Start * layers.Min(layer => layer.Vs));
        while (low.Velocity < top && roots.Count < mostModes)
        {
            // Roots lie about half a cycle of vertical phase apart, so the step follows that phase.
            var phase = Phase(layers, omega, low.Velocity);
            var next = Math.Min(top, low.Velocity * scan.Ratio);
            while (next > low.Velocity * LeastRatio && Phase(layers, omega, next) - phase > scan.Phase)
            {
                next = (low.Velocity + next) / 2;
            }

            var high = Try(layers, omega, next);
            if (low.IsNegative != high.IsNegative)
            {
                roots.Add(RootBetween(layers, omega, low, high, scan.Halvings));
            }

            low = high;
        }

        return roots;
    }

    /// <summary>
    /// The first root above a velocity that lies under the fundamental, and the function's slope there for each m/s.
    /// Null if there is none below the half-space's Vs.
    /// </summary>
    internal static (double Velocity, double Slope)? Fundamental(Layer[] layers, double omega, double from)
    {
        // Two roots seldom lie closer than this ratio.
        const double Ratio = 1.02;
        var top = layers[^1].Vs * (1 - Short);
        var low = Try(layers, omega, Math.Min(from, top));
        while (low.Velocity < top)
        {
            var high = Try(layers, omega, Math.Min(top, low.Velocity * Ratio));
            if (low.IsNegative != high.IsNegative)
            {
                var slope = (high.Value - low.Value) / (high.Velocity - low.Velocity);
                return (RootBetween(layers, omega, low, high, halvings: 1), slope);
            }

            low = high;
        }

        return null;
    }

    private static Trial Try(Layer[] layers, double omega, double velocity) =>
        new(velocity, Function(layers, omega, velocity));

    /// <summary>By halving, and then along a straight line.</summary>
    private static double RootBetween(Layer[] layers, double omega, Trial low, Trial high, int halvings)
    {
        for (var i = 0; i < halvings; i++)
        {
            var middle = Try(layers, omega, (low.Velocity + high.Velocity) / 2);
            if (middle.IsNegative == low.IsNegative)
            {
                low = middle;
            }
            else
            {
                high = middle;
            }
        }

        return low.Velocity + (high.Velocity - low.Velocity) * low.Value / (low.Value - high.Value);
    }

    /// <summary>
    /// The vertical phase, in radians, of the P and S waves that travel in the layers at a phase velocity c.
    /// </summary>
    private static double Phase(Layer[] layers, double omega, double c)
    {
        double Slope(double velocity) => Math.Sqrt(Math.Max(0, c * c / (velocity * velocity) - 1));
        double phase = 0;
        foreach (var layer in layers)
        {
            phase += (layer.Thickness ?? 0) * (Slope(layer.Vs) + Slope(layer.Vp));
        }

        return phase * omega / c;
    }

    /// <summary>The dispersion function at a phase velocity c, in the symbols of Buchen and Ben-Hador (1996).</summary>
    internal static double Function(Layer[] layers, double omega, double c)
    {
        var t = 2 - c * c / (layers[0].Vs * layers[0].Vs);
        double x1 = 2 * t;
        double x2 = -t * t;
        double x3 = 0;
        double x4 = 0;
        double x5 = -4;
        for (var i = 0; i + 1 < layers.Length; i++)
        {
            var layer = layers[i];
            var next = layers[i + 1];
            var (coshP, overP, timesP, fadeP) = Hyperbolic(
                1 - c * c / (layer.Vp * layer.Vp),
                omega / c * layer.Thickness!.Value
            );
            var (coshS, overS, timesS, fadeS) = Hyperbolic(
                1 - c * c / (layer.Vs * layer.Vs),
                omega / c * layer.Thickness!.Value
            );
            var ratio = next.Density / layer.Density;
            var eta = 2 * (layer.Vs * layer.Vs - ratio * next.Vs * next.Vs) / (c * c);
            double a = ratio + eta;
            double b = 1 - eta;
            double first = x1 * fadeP * fadeS;
            double p1 = coshS * x2 + timesS * x3;
            double p2 = coshS * x4 + timesS * x5;
            double p3 = overS * x2 + coshS * x3;
            double p4 = overS * x4 + coshS * x5;
            double q1 = coshP * p1 - timesP * p2;
            double q2 = coshP * p4 - overP * p3;
            double y1 = (a - 1) * first + a * q1;
            double y2 = a * first + (a - 1) * q2;
            double z1 = b * first + (b - 1) * q1;
            double z2 = (b - 1) * first + b * q2;
            x1 = (b - 1) * y1 + b * y2;
            x2 = a * y1 + (a - 1) * y2;
            x3 = ratio * (coshP * p3 - timesP * p4);
            x4 = ratio * (coshP * p2 - overP * p1);
            x5 = (b - 1) * z1 + b * z2;
            var size = Math.Abs(x1) + Math.Abs(x2) + Math.Abs(x5);
            if (size is > GreatestSize or < 1 / GreatestSize)
            {
                x1 /= size;
                x2 /= size;
                x3 /= size;
                x4 /= size;
                x5 /= size;
            }
        }

        double r = Math.Sqrt(1 - c * c / (layers[^1].Vp * layers[^1].Vp));
        double s = Math.Sqrt(1 - c * c / (layers[^1].Vs * layers[^1].Vs));
        return x2 + s * x3 - r * (x4 + s * x5);
    }

    /// <summary>
    /// cosh(rx), sinh(rx)/r and r sinh(rx) for r = √square, each times a fading factor that keeps them finite, and that
    /// factor.
    /// </summary>
    private static (double Cosh, double Over, double Times, double Fade) Hyperbolic(double square, double x)
    {
        var r = Math.Max(Math.Sqrt(Math.Abs(square)), LeastRoot);
        if (square < 0)
        {
            var (sin, cos) = Math.SinCos(r * x);
            return (cos, sin / r, -r * sin, 1);
        }

        var fade = Math.Exp(-r * x);
        return ((1 + fade * fade) / 2, (1 - fade * fade) / (2 * r), r * (1 - fade * fade) / 2, fade);
    }

    /// <summary>How finely the roots are sought.</summary>
    /// <param name="Start">The first velocity, over the least Vs.</param>
    /// <param name="Ratio">The greatest ratio of one velocity to the last.</param>
    /// <param name="Phase">The greatest step in vertical phase, in radians.</param>
    /// <param name="Halvings">How often a root's interval is halved.</param>
    internal readonly record struct RootScan(double Start, double Ratio, double Phase, int Halvings);

    private readonly record struct Trial(double Velocity, double Value)
    {
        public bool IsNegative => Value < 0;
    }
}
