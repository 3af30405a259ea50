using System.Numerics;

namespace NativeSeis;

/// <summary>The straight line in plan that some places lie nearest to.</summary>
/// <param name="Centre">Their mean.</param>
/// <param name="Angle">Its direction from x towards y, in radians, within a right angle of x.</param>
/// <param name="IsLine">Whether the places lie along it, and not over an area.</param>
/// <param name="AtCentre">How far along the axis the centre lies, in metres.</param>
public readonly record struct SurveyAxis(Position Centre, double Angle, bool IsLine, double AtCentre)
{
    /// <summary>Within this angle, about a degree, a distance along the axis is x to 0.02 %.</summary>
    private const double Parallel = 0.02;

    /// <summary>
    /// Places are a line if they are this elongated, from 0 for a disc to 1: eight times as long as wide.
    /// </summary>
    private const double Elongated = 0.97;

    /// <summary>
    /// Whether distances along it are x itself. Otherwise they count from its western or southern end.
    /// </summary>
    public bool RunsAlongX => Math.Abs(Angle) < Parallel;

    /// <summary>The axis of at least one place.</summary>
    public static SurveyAxis Of(IReadOnlyList<Position> places)
    {
        ArgumentNullException.ThrowIfNull(places);
        Require.That(places.Count > 0, $"An axis needs at least one place.");

        // Squaring doubles each place's angle, so that those along one line add up and all others cancel.
        var centre = new Position(places.Average(place => place.X), places.Average(place => place.Y));
        Complex spread = 0;
        double total = 0;
        foreach (var place in places)
        {
            var offset = new Complex(place.X - centre.X, place.Y - centre.Y);
            spread += offset * offset;
            total += (offset * offset).Magnitude;
        }

        var axis = new SurveyAxis(centre, spread.Phase / 2, spread.Magnitude >= Elongated * total, AtCentre: 0);
        return axis with { AtCentre = axis.RunsAlongX ? centre.X : -places.Min(axis.Along) };
    }

    /// <summary>How far along the axis a place lies, in metres.</summary>
    public double Along(Position place) =>
        AtCentre + (place.X - Centre.X) * Math.Cos(Angle) + (place.Y - Centre.Y) * Math.Sin(Angle);

    /// <summary>The place on the axis that lies so far along it.</summary>
    public Position At(double along)
    {
        var fromCentre = along - AtCentre;
        return new(Centre.X + fromCentre * Math.Cos(Angle), Centre.Y + fromCentre * Math.Sin(Angle));
    }
}
