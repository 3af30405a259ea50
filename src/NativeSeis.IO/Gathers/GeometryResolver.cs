namespace NativeSeis.IO;

/// <summary>Finds a gather's positions in metres, checking the headers against each other. It invents none.</summary>
internal sealed class GeometryResolver(
    ReadOptions options,
    HeaderView view,
    WarningLog log,
    bool feet,
    InputSurvey survey
)
{
    /// <summary>Metres. A spread of 50 km is shorter than this if its degrees are taken for metres.</summary>
    private const double ShortestSpread = 0.5;

    /// <summary>
    /// What angular coordinates are measured from: the input's first source, whichever shard is read.
    /// </summary>
    private Projection? origin;

    private readonly HeaderLengths lengths = new(
        view,
        (options.Units ?? (feet ? LengthUnit.Feet : LengthUnit.Metres)).Metres()
    );

    /// <summary>Marks as dead the traces whose receivers the table has struck out.</summary>
    public void MarkKilled(Gather gather)
    {
        if (options.Positions is not { } table)
        {
            return;
        }

        for (var trace = 0; trace < gather.Count; trace++)
        {
            if (gather.IsLive(trace) && table.IsKilled(survey.Name(gather, trace)))
            {
                view.Place(HeaderField.TraceKind).Write(gather.Header(trace), TraceKinds.Dead);
                log.Once(
                    "killed",
                    table.Name,
                    $"the receiver of trace {gather.TraceNumber(trace)} is killed, "
                        + $"so it is marked dead, as is any later one"
                );
            }
        }
    }

    public (Placement[] Places, GeometrySource From)? Resolve(Gather gather)
    {
        int[] live = [.. gather.LiveTraces];
        var offsets = Array.ConvertAll(live, trace => lengths.Offset(gather.Header(trace)));
        var hasOffsets = live.Length == 1 ? offsets[0] != 0 : offsets.Distinct().Skip(1).Any();
        foreach (var source in Sources())
        {
            var places = source switch
            {
                GeometrySource.Coordinates => FromCoordinates(gather, live, hasOffsets),
                GeometrySource.Offsets when hasOffsets => AlongLine(gather, trace =>
                    lengths.Offset(gather.Header(trace)) * lengths.Metres
                ),
                GeometrySource.Given when options.Offsets is var (first, step) => AlongLine(gather, trace =>
                    first + gather.Station(trace) * step
                ),
                GeometrySource.Table when options.Positions is { } table => Each(gather, trace =>
                    Tabled(gather, trace, table)
                ),
                _ => null,
            };
            if (places is null)
            {
                continue;
            }

            if (options.Offsets is not null && source != GeometrySource.Given)
            {
                log.Once(
                    "offsets-unused",
                    gather.File,
                    $"{ReadSetting.Offsets} is not used, because positions were found without it; "
                        + $"add {ReadSetting.Geometry} = given to use it"
                );
            }

            var complete = Each(gather, trace => WithHeights(gather, trace, places[trace]));
            WarnOfSize(gather.File, complete, live);
            return (complete, source);
        }

        return null;
    }

    public Placement[] Heights(Gather gather) => Each(gather, trace => WithHeights(gather, trace, default));

    private static Placement[] Each(Gather gather, Func<int, Placement> place) =>
        [.. Enumerable.Range(0, gather.Count).Select(place)];

    private static Placement[] AlongLine(Gather gather, Func<int, double> offset) =>
        Each(gather, trace => new(0, 0, offset(trace), 0));

    /// <summary>Where to look for positions, the best first.</summary>
    private GeometrySource[] Sources() =>
        options.Geometry is { } chosen ? [chosen]
        : options.Positions is not null ? [GeometrySource.Table]
        : [GeometrySource.Coordinates, GeometrySource.Offsets, GeometrySource.Given];

    private Placement[]? FromCoordinates(Gather gather, int[] live, bool hasOffsets)
    {
        if (
            live.Length == 0
            || new CoordinateCheck(gather, live, hasOffsets, lengths, options, log).Choose() is not { } reading
        )
        {
            return null;
        }

        if (reading.Unit != CoordinateUnit.Length)
        {
            var first = lengths.Stated(survey.FirstSource ?? gather.Header(live[0]), reading);
            var own = lengths.Stated(gather.Header(live[0]), reading);
            ProjectAbout(Projection.AreAngles(first) ? first : own, gather.File);
        }

        return Each(gather, trace =>
        {
            var place = lengths.Plan(gather.Header(trace), reading, origin);
            if (place is null && gather.IsLive(trace))
            {
                throw new SeismicFormatException(
                    gather.File,
                    $"the coordinates of trace {gather.TraceNumber(trace)} are no longitude and latitude; "
                        + $"see {ReadSetting.CoordinateUnit}"
                );
            }

            return place ?? default;
        });
    }

    private Projection ProjectAbout(Placement firstSource, string file)
    {
        origin ??= Projection.Near(firstSource);
        log.Once(
            "angular",
            file,
            $"the coordinates are angles, and become metres east and north of {origin.Value.Longitude}° E, "
                + $"{origin.Value.Latitude}° N; {ReadSetting.CoordinateUnit} overrides"
        );
        return origin.Value;
    }

    private Placement Tabled(Gather gather, int trace, PositionTable table)
    {
        var name = survey.Name(gather, trace);
        var isLive = gather.IsLive(trace);
        var isStation = isLive || (gather.Kind(trace) == TraceKinds.Dead && !table.IsKilled(name));
        var found = isStation ? table.Find(name) : null;
        if (found is not { } written)
        {
            return isLive
                ? throw new SeismicFormatException(
                    table.Name,
                    $"there is no position for record {name.Record}, "
                        + $"channel {name.Channel} (trace {gather.TraceNumber(trace)} of {gather.File})"
                )
                : default;
        }

        var place = options.Units is { } given ? written.Scaled(given.Metres()) : written.Scaled(table.Metres());
        var unit = options.CoordinateUnit ?? (table.Degrees ? CoordinateUnit.Degrees : CoordinateUnit.Length);
        if (unit == CoordinateUnit.Length)
        {
            return place;
        }

        var first = Projection.ToDegrees(new(table.FirstSource.X, table.FirstSource.Y, 0, 0), unit);
        var plan = ProjectAbout(first, table.Name).Apply(Projection.ToDegrees(written, unit))
            ?? throw new SeismicFormatException(
                table.Name,
                $"record {name.Record}, channel {name.Channel} has no longitude and latitude; "
                    + $"see {ReadSetting.CoordinateUnit}"
            );
        return place with
        {
            SourceX = plan.SourceX,
            SourceY = plan.SourceY,
            ReceiverX = plan.ReceiverX,
            ReceiverY = plan.ReceiverY,
        };
    }

    private void WarnOfSize(string file, Placement[] places, int[] live)
    {
        var longest = live.Select(trace => places[trace].Distance).DefaultIfEmpty().Max();
        if (live.Length > 1 && longest is > 0 and < ShortestSpread)
        {
            log.Once(
                "tiny-spread",
                file,
                $"the longest offset is {1000 * longest:G2} mm; "
                    + $"if the positions are degrees or kilometres, say so with {ReadSetting.CoordinateUnit} "
                    + $"or {ReadSetting.CoordinateScale}, or in the table's headings"
            );
        }
    }

    /// <summary>Takes from the header the heights that a place lacks.</summary>
    private Placement WithHeights(Gather gather, int trace, Placement place)
    {
        var scalar = gather.Read(trace, HeaderField.ElevationScalar);
        var factor = options.ElevationScale ?? HeaderBytes.Factor(scalar);
        var stated = lengths.Heights(gather.Header(trace), factor ?? 1);
        if (factor is null && stated.ReceiverElevation != 0)
        {
            log.Once(
                "scalel",
                gather.File,
                $"the elevation scalar {scalar} is no power of ten and is ignored; "
                    + $"{ReadSetting.ElevationScale} overrides"
            );
        }

        return place with
        {
            SourceElevation = place.SourceElevation ?? stated.SourceElevation,
            SourceDepth = place.SourceDepth ?? stated.SourceDepth,
            ReceiverElevation = place.ReceiverElevation ?? stated.ReceiverElevation,
        };
    }
}
