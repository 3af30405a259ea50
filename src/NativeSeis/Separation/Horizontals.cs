using System.Numerics;
using NativeSeis.Kernels;

namespace NativeSeis.Separation;

/// <summary>Turns two horizontal components to the directions that separation works in.</summary>
internal static class Horizontals
{
    /// <summary>
    /// On an area, x becomes the direction of the lines. On a line it becomes the radial direction, reversed behind the
    /// source so that it does not jump there. y is a right angle anticlockwise from x.
    /// </summary>
    public static void Rotate(Geometry geometry, ArrayLayout layout, double azimuth, Traces x, Traces y)
    {
        var line = new Complex(layout.Direction.East, layout.Direction.North);
        foreach (var trace in layout.Lines.Order)
        {
            var offset = new Complex(geometry.Offset(trace).X, geometry.Offset(trace).Y);
            var wanted =
                layout.Patches[0].Y > 1 || offset.Magnitude < layout.Lines.Spacing
                    ? line
                    : offset * ((offset / line).Real < 0 ? -1 : 1);
            var (sin, cos) = MathF.SinCos((float)(double.DegreesToRadians(90 - azimuth) - wanted.Phase));
            Span<float> first = x[trace];
            Span<float> second = y[trace];
            for (var i = 0; i < first.Length; i++)
            {
                (first[i], second[i]) = (first[i] * cos - second[i] * sin, first[i] * sin + second[i] * cos);
            }
        }
    }

    /// <summary>
    /// The x sensor's azimuth in degrees. Far from the source the first arrival is a rising P wave, which moves outward
    /// as it moves up.
    /// </summary>
    public static double FindAzimuth(
        Geometry geometry,
        ArrayLayout layout,
        Sampling time,
        double frequency,
        Traces x,
        Traces y,
        Traces z
    )
    {
        var votes = Complex.Zero;
        foreach (var trace in layout.Lines.Order)
        {
            var level = 0.1f * Simd.Peak(z[trace]);
            var first = z[trace].IndexOfAnyExceptInRange(-level, level);
            var outward = Complex.Zero;
            for (var i = first; i >= 0 && i < Math.Min(time.Count, first + 1 + 1 / (frequency * time.Interval)); i++)
            {
                outward -= new Complex(x[trace][i], y[trace][i]) * z[trace][i];
            }

            votes +=
                outward == 0
                    ? 0
                    : new Complex(geometry.Offset(trace).X, geometry.Offset(trace).Y) * outward.Magnitude / outward;
        }

        return (450 - double.RadiansToDegrees(votes.Phase)) % 360;
    }
}
