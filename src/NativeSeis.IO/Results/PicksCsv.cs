using System.Globalization;
using System.Text;
using NativeSeis.NearSurface;

namespace NativeSeis.IO;

/// <summary>Dispersion picks as a table, in Hz and m/s, a row a pick.</summary>
public static class PicksCsv
{
    /// <summary>The table's first line.</summary>
    public const string Heading = "record,curve,frequency,velocity,weight\n";

    /// <summary>The rows of one shot.</summary>
    public static string Format(int record, IEnumerable<DispersionCurve> curves)
    {
        var text = new StringBuilder();
        foreach (var (number, curve) in curves.Index())
        {
            foreach (var pick in curve.Picks)
            {
                text.Append(
                    CultureInfo.InvariantCulture,
                    $"{record},{number},{pick.Frequency:0.###},{pick.Velocity:0.##},{pick.Weight:0.###}\n"
                );
            }
        }

        return text.ToString();
    }
}
