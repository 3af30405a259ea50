using System.Globalization;
using System.Text;
using NativeSeis.GroundRoll;

namespace NativeSeis.IO;

/// <summary>
/// The thickness map as a table: <c>x,y,thickness,velocity,confidence</c>, in metres and m/s, a row a receiver.
/// </summary>
public static class ThicknessCsv
{
    /// <summary>The table's text. Thickness and velocity are <c>nan</c> where nothing was measured.</summary>
    public static string Format(IEnumerable<ThicknessSample> map)
    {
        var text = new StringBuilder("x,y,thickness,velocity,confidence\n");
        foreach (var row in map)
        {
            text.Append(
                CultureInfo.InvariantCulture,
                $"{row.X:F2},{row.Y:F2},{row.Thickness:0.###},{row.Velocity:0.#},{row.Confidence:0.###}\n"
            );
        }

        return text.Replace("NaN", "nan").ToString();
    }
}
