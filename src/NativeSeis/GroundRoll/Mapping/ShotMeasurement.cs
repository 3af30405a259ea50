using NativeSeis.Kernels;
using NativeSeis.NearSurface;

namespace NativeSeis.GroundRoll;

/// <summary>
/// What one gather says of the ground under its receivers, to be added to a <see cref="SurveyMapper"/>. It belongs to
/// the meter or filter that made it, and holds until that takes its next gather.
/// </summary>
public sealed class ShotMeasurement
{
    private readonly Scratch<ThicknessSample> guided = new();

    internal ShotMeasurement() { }

    /// <summary>Whether the gather shows ground roll. One that shows none adds only its receivers' places.</summary>
    public bool HasGroundRoll => Dispersion.HasGroundRoll || IsGuided;

    /// <summary>Whether its strongest wave truly obeys the thinness law.</summary>
    public bool IsGuided => guided.Length > 0;

    internal ShotDispersion Dispersion { get; private set; } = new();

    /// <summary>The thickness under each trace by that law; empty unless the wave is guided.</summary>
    internal ReadOnlySpan<ThicknessSample> Guided => guided.Span;

    internal ShotMeasurement Set(ShotDispersion dispersion, ReadOnlySpan<ThicknessSample> thickness)
    {
        Dispersion = dispersion;
        thickness.CopyTo(guided.Take(thickness.Length));
        return this;
    }
}
