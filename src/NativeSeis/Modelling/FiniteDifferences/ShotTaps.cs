namespace NativeSeis.Modelling;

/// <summary>A point of the grid that a source drives or a receiver reads, with its weight.</summary>
internal readonly record struct Tap(Sheet Sheet, int Row, int Column, float Weight);

/// <summary>One of the taps whose sum is a trace of the output.</summary>
internal readonly record struct Probe(int Trace, Tap Tap);

/// <summary>Where a shot's source and receivers touch the grid.</summary>
internal sealed class ShotTaps(PlaneEarth earth, StaggeredGrid grid, SourceKind kind)
{
    /// <summary>A hydrophone on a boundary lies this many metres above it, and so in the water.</summary>
    private const double AboveBoundary = 1e-6;

    /// <summary>The source's taps are kept near 1, for the sake of single precision. This factor undoes that.</summary>
    private double Scale =>
        (kind == SourceKind.Force ? 1 / (ElasticStencil.NearWeight * grid.Spacing) : 1 / (grid.Spacing * grid.Spacing))
        / StaggeredGrid.Impedance;

    public Tap[] Source(Position place)
    {
        var taps = kind == SourceKind.Force ? Force(place) : Explosion(place);
        Tap OverHeight(Tap tap) =>
            tap with
            {
                Weight = (float)(tap.Weight / ElasticStencil.Height(tap.Row, tap.Sheet == Sheet.Vz)),
            };
        return [.. taps.Select(OverHeight)];
    }

    /// <summary>The taps of one receiver. One that has been mirrored about the source has its Vx reversed.</summary>
    public IEnumerable<Tap> Receiver(Field field, Position place, bool isMirrored) =>
        field switch
        {
            Field.Vz => grid.Taps(Sheet.Vz, place, Scale),
            Field.Vx => grid.Taps(Sheet.Vx, place, isMirrored ? -Scale : Scale),
            _ => Pressure(place),
        };

    private IEnumerable<Tap> Force(Position place) =>
        grid.Taps(Sheet.Vz, place, 1).Select(tap => tap with { Weight = tap.Weight * grid.Material(Sheet.Bz, tap) });

    /// <summary>
    /// A moment M adds the body force -div M, so the stress that the grid holds is the elastic one less M. On the
    /// surface row the moment's vertical part becomes a horizontal one.
    /// </summary>
    private IEnumerable<Tap> Explosion(Position place)
    {
        var surface = earth.At(place.X, 0);
        var onSurface = (float)(2 * Math.Pow(surface.Vs / surface.Vp, 2));
        var horizontal = grid.Taps(Sheet.Txx, place, -1)
            .Select(tap => tap.Row > 0 ? tap : tap with { Weight = tap.Weight * onSurface });
        var vertical = grid.Taps(Sheet.Tzz, place, -1).Where(tap => tap.Row > 0);
        return horizontal.Concat(vertical);
    }

    /// <summary>
    /// With plane strain, the mean stress is (τxx + τzz)(1 + ν)/3. Each half step on either side gives half of it.
    /// </summary>
    private IEnumerable<Tap> Pressure(Position place)
    {
        var here = earth.At(place.X, Math.Max(0, place.Depth - AboveBoundary));
        var p = here.Vp * here.Vp;
        var s = here.Vs * here.Vs;
        var onePlusPoisson = (3 * p - 4 * s) / (2 * (p - s));
        var weight = -onePlusPoisson / 3 * StaggeredGrid.Impedance * Scale / 2;
        return grid.Taps(Sheet.Txx, place, weight).Concat(grid.Taps(Sheet.Tzz, place, weight));
    }
}
