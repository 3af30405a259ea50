using System.Globalization;
using System.Text;
using NativeSeis.NearSurface;

namespace NativeSeis.IO;

/// <summary>A near-surface map as tables, in metres, seconds, Hz and m/s. What is not known is <c>nan</c>.</summary>
public static class MapCsv
{
    /// <summary>A row a receiver: <c>x,y,thickness,velocity,confidence,p_time,s_time,depth_seen</c>.</summary>
    public static string Format(NearSurfaceMap map)
    {
        ArgumentNullException.ThrowIfNull(map);
        var text = new StringBuilder("x,y,thickness,velocity,confidence,p_time,s_time,depth_seen\n");
        foreach (var row in map.Receivers)
        {
            text.Append(
                CultureInfo.InvariantCulture,
                $"{row.Place.X:F2},{row.Place.Y:F2},{row.Thickness:0.###},{row.Velocity:0.#},{row.Confidence:0.###},"
                    + $"{row.PTime:0.#####},{row.STime:0.#####},{row.DepthSeen:0.#}\n"
            );
        }

        return text.Replace("NaN", "nan").ToString();
    }

    /// <summary>
    /// The dispersion curves, a row for each receiver and frequency:
    /// <c>x,y,frequency,velocity,error,semblance,fold</c>. The error is in m/s.
    /// </summary>
    public static string FormatCurves(NearSurfaceMap map)
    {
        ArgumentNullException.ThrowIfNull(map);
        var text = new StringBuilder("x,y,frequency,velocity,error,semblance,fold\n");
        foreach (var point in map.Receivers)
        {
            foreach (var pick in point.Curve)
            {
                text.Append(
                    CultureInfo.InvariantCulture,
                    $"{point.Place.X:F2},{point.Place.Y:F2},{pick.Frequency:0.###},{pick.Velocity:0.##},"
                        + $"{pick.Error * pick.Velocity:0.#},{pick.Semblance:0.###},{pick.Fold:0.#}\n"
                );
            }
        }

        return text.ToString();
    }
}
