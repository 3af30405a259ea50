using NativeSeis.Modelling;

namespace NativeSeis.NearSurface;

/// <summary>
/// The Rayleigh modes of flat, solid, lossless layers: the roots of the dispersion function in Buchen and Ben-Hador's
/// fast delta-matrix form, which keeps its digits at any frequency and thickness.
/// </summary>
public static class RayleighModes
{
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
        return Roots([.. model.Layers], frequency, mostModes, double.MaxValue, precise: true);
    }

    /// <summary>
    /// The roots below a velocity. Without <paramref name="precise"/> they are good to about 0.1 %, and a close pair
    /// may be missed.
    /// </summary>
    internal static List<double> Roots(Layer[] layers, double frequency, int mostModes, double fastest, bool precise)
    {
        List<double> roots = [];
        var omega = Math.Tau * frequency;
        var top = Math.Min(fastest, layers[^1].Vs * (1 - 1e-9));
        var velocity = (precise ? 0.6 : 0.85) * layers.Min(layer => layer.Vs);
        for (var value = Function(layers, omega, velocity); velocity < top && roots.Count < mostModes; )
        {
            // Roots lie about half a cycle of vertical phase apart, so the step follows that phase.
            var next = Math.Min(top, velocity * (precise ? 1.002 : 1.04));
            while (
                next > velocity * 1.0001
                && Phase(layers, omega, next) - Phase(layers, omega, velocity) > (precise ? 0.1 : 0.7)
            )
            {
                next = (velocity + next) / 2;
            }

            var following = Function(layers, omega, next);
            if (value < 0 != following < 0)
            {
                var low = velocity;
                var high = next;
                var atLow = value;
                var atHigh = following;
                for (var halving = 0; halving < (precise ? 16 : 1); halving++)
                {
                    var atMiddle = Function(layers, omega, (low + high) / 2);
                    (low, high, atLow, atHigh) =
                        atMiddle < 0 == atLow < 0
                            ? ((low + high) / 2, high, atMiddle, atHigh)
                            : (low, (low + high) / 2, atLow, atMiddle);
                }

                roots.Add(low + (high - low) * atLow / (atLow - atHigh));
            }

            velocity = next;
            value = following;
        }

        return roots;
    }

    private static double Phase(Layer[] layers, double omega, double c)
    {
        double phase = 0;
        foreach (var layer in layers)
        {
            phase +=
                (layer.Thickness ?? 0)
                * (
                    Math.Sqrt(Math.Max(0, c * c / (layer.Vs * layer.Vs) - 1))
                    + Math.Sqrt(Math.Max(0, c * c / (layer.Vp * layer.Vp) - 1))
                );
        }

        return phase * omega / c;
    }

    private static double Function(Layer[] layers, double omega, double c)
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
            if (Math.Abs(x1) + Math.Abs(x2) + Math.Abs(x5) is var size and (> 1e100 or < 1e-100))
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
        var r = Math.Max(Math.Sqrt(Math.Abs(square)), 1e-7);
        if (square < 0)
        {
            var (sin, cos) = Math.SinCos(r * x);
            return (cos, sin / r, -r * sin, 1);
        }

        var fade = Math.Exp(-r * x);
        return ((1 + fade * fade) / 2, (1 - fade * fade) / (2 * r), r * (1 - fade * fade) / 2, fade);
    }
}
