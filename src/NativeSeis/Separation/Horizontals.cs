using System.Numerics;
using NativeSeis.Kernels;

namespace NativeSeis.Separation;

/// <summary>Turns two horizontal components to the directions that separation works in.</summary>
internal static class Horizontals
{
    /// <summary>
    /// The first arrival begins where a trace first passes this share of its peak, well above usual noise.
    /// </summary>
    private const float OnsetLevel = 0.1f;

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
            var radial = (offset / line).Real < 0 ? -offset : offset;
            var followsLine = layout.Patches[0].Y > 1 || offset.Magnitude < layout.Lines.Spacing;
            var wanted = followsLine ? line : radial;
            var (sin, cos) = MathF.SinCos((float)(double.DegreesToRadians(90 - azimuth) - wanted.Phase));
            Span<float> first = x[trace];
            Span<float> second = y[trace];
            for (var i = 0; i < first.Length; i++)
            {
                var oldX = first[i];
                var oldY = second[i];
                first[i] = oldX * cos - oldY * sin;
                second[i] = oldX * sin + oldY * cos;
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
        var period = 1 / (frequency * time.Interval);
        var votes = Complex.Zero;
        foreach (var trace in layout.Lines.Order)
        {
            var level = OnsetLevel * Simd.Peak(z[trace]);
            var onset = z[trace].IndexOfAnyExceptInRange(-level, level);
            if (onset < 0)
            {
                continue;
            }

            var outward = Complex.Zero;
            for (var i = onset; i < Math.Min(time.Count, onset + 1 + period); i++)
            {
                outward -= new Complex(x[trace][i], y[trace][i]) * z[trace][i];
            }

            // The vote is the turn from the sensor's outward to the map's, and the far traces count most.
            if (outward != 0)
            {
                var offset = geometry.Offset(trace);
                votes += new Complex(offset.X, offset.Y) * outward.Magnitude / outward;
            }
        }

        var fromEast = double.RadiansToDegrees(votes.Phase);
        return (360 + 90 - fromEast) % 360;
    }
}
