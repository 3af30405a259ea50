namespace NativeSeis.Separation;

/// <summary>What is wrong with an array for separation.</summary>
internal static class ArrayWarnings
{
    /// <summary>
    /// The check on aliasing takes the Rayleigh wave as this share of Vs, and the band of this share of the power.
    /// </summary>
    private const double RayleighOverVs = 0.9,
        BandShare = 0.99;

    /// <summary>Warns if the Rayleigh wave of a ground with a Vs, or a wave in water of a velocity, aliases.</summary>
    public static void OfAliasing(GreenOperator green, Band band, double? vs, double? inWater, List<string> warnings)
    {
        var slowest = Math.Min(RayleighOverVs * vs ?? double.MaxValue, inWater ?? double.MaxValue);
        var step = green.Patches.Max(patch => Math.Max(patch.StepX, patch.Y > 1 ? patch.StepY : 0));
        var highest = band.Quantile(BandShare);
        if (2 * step * highest > slowest)
        {
            warnings.Add(
                Invariant.Text(
                    $"the array is too coarse: at {step:0.#} m, waves of {slowest:F0} m/s alias "
                        + $"above {slowest / (2 * step):F0} Hz, and the data reach {highest:F0} Hz"
                )
            );
        }
    }

    public static void OfLayout(GreenOperator green, Wiring wiring, List<string> warnings)
    {
        if (green.Layout.Patches.Count > 1)
        {
            warnings.Add(
                $"its {green.Layout.Patches.Count} lines are too far apart or too uneven for an "
                    + $"area and are separated one by one, which is right only for lines that point at the source; "
                    + $"lines of under {GreenOperator.FewestTraces} traces get no upgoing waves"
            );
        }

        if (
            green.Form == SeparationForm.Flat
            && green.Patches.Any(patch => !GreenOperator.IsLevel(patch) || !GreenOperator.IsEven(patch))
        )
        {
            warnings.Add("the array is not level and even, but is treated so");
        }

        if (green.Form == SeparationForm.Rugged && wiring.Transverse)
        {
            warnings.Add("the rugged form separates only motion in the plane of the line, so the upgoing Vy is zero");
        }
    }
}
