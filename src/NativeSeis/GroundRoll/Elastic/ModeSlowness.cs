using NativeSeis.Modelling;
using NativeSeis.NearSurface;

namespace NativeSeis.GroundRoll;

/// <summary>
/// The phase slowness of some layers' fundamental mode, in s/m, at the frequencies of <see cref="ImageAxes"/>.
/// </summary>
internal sealed class ModeSlowness(double[] values)
{
    public ReadOnlySpan<double> Values => values;

    /// <summary>It works from the highest frequency down, since each root bounds the next.</summary>
    public static ModeSlowness Of(EarthModel model)
    {
        Layer[] layers = [.. model.Layers];
        var values = new double[ImageAxes.Rows];
        var from = RayleighModes.SlowestOverShear * layers.Min(layer => layer.Vs);
        for (var row = values.Length - 1; row >= 0; row--)
        {
            var omega = Math.Tau * ImageAxes.Frequency(row);
            var velocity = RayleighModes.Fundamental(layers, omega, from)?.Velocity ?? layers[^1].Vs;
            values[row] = 1 / velocity;
            from = RayleighModes.BelowLastRoot * velocity;
        }

        return new(values);
    }

    /// <summary>At any frequency in Hz. Beyond the table it is that of the table's end.</summary>
    public double At(double frequency)
    {
        var row = Math.Clamp(ImageAxes.Row(frequency), 0, values.Length - 1);
        var below = Math.Min((int)row, values.Length - 2);
        return double.Lerp(values[below], values[below + 1], row - below);
    }
}
