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
    /// <summary>A coordinate left at zero puts its partner this far away, or farther.</summary>
    private const double Implausible = 5e5;

    /// <summary>Metres. A spread of 50 km is shorter than this if its degrees are taken for metres.</summary>
    private const double ShortestSpread = 0.5;

    /// <summary>
    /// What angular coordinates are measured from: the input's first source, whichever shard is read.
    /// </summary>
    private Projection? origin;

    private double Metres => (options.Units ?? (feet ? LengthUnit.Feet : LengthUnit.Metres)).Metres();

    /// <summary>Marks as dead the traces whose receivers the table has struck out.</summary>
    public void MarkKilled(Gather gather)
    {
        for (var trace = 0; options.Positions is { } table && trace < gather.Count; trace++)
        {
            if (gather.IsLive(trace) && table.IsKilled(survey.Name(gather, trace)))
            {
                view.Place(HeaderField.TraceKind).Write(gather.Header(trace), TraceKinds.Dead);
                log.Once(
                    "killed",
                    table.Name,
                    $"the receiver of trace {gather.TraceNumber(trace)} is killed, so it is marked dead, as is any later one"
                );
            }
        }
    }

    public (Placement[] Places, GeometrySource From)? Resolve(Gather gather)
    {
        int[] live = [.. Enumerable.Range(0, gather.Count).Where(gather.IsLive)];
        var from = options.Geometry ?? (options.Positions is null ? null : GeometrySource.Table);
        var offsets = Array.ConvertAll(live, trace => Offset(gather.Header(trace)));
        var usable = live.Length == 1 ? offsets[0] != 0 : offsets.Distinct().Skip(1).Any();
        Placement[]? places = null;
        if (
            from is null or GeometrySource.Coordinates
            && (places = Coordinates(gather, live, usable ? offsets : null)) is not null
        )
        {
            from = GeometrySource.Coordinates;
        }
        else if (from is null or GeometrySource.Offsets && usable)
        {
            (places, from) = (
                Each(gather, trace => new(0, 0, Offset(gather.Header(trace)) * Metres, 0)),
                GeometrySource.Offsets
            );
        }
        else if (from is null or GeometrySource.Given && options.Offsets is var (first, step))
        {
            (places, from) = (
                Each(gather, trace => new(0, 0, first + gather.Station(trace) * step, 0)),
                GeometrySource.Given
            );
        }
        else if (from == GeometrySource.Table && options.Positions is { } table)
        {
            places = Each(gather, trace => Tabled(gather, trace, table));
        }

        if (places is null || from is not { } source)
        {
            return null;
        }

        if (options.Offsets is not null && source != GeometrySource.Given)
        {
            log.Once(
                "offsets-unused",
                gather.File,
                $"--offsets is not used, because positions were found without it; add --geometry given to use it"
            );
        }

        for (var trace = 0; trace < places.Length; trace++)
        {
            places[trace] = WithHeights(gather, trace, places[trace]);
        }

        WarnOfSize(gather.File, places, live);
        return (places, source);
    }

    public Placement[] Heights(Gather gather) => Each(gather, trace => WithHeights(gather, trace, default));

    private static Placement[] Each(Gather gather, Func<int, Placement> place) =>
        [.. Enumerable.Range(0, gather.Count).Select(place)];

    private static double Median(IEnumerable<double> values) =>
        values.Order().ToArray() is { Length: > 0 } sorted ? sorted[sorted.Length / 2] : 0;

    private double Offset(ReadOnlySpan<byte> header) => Value(header, HeaderField.Offset, 129, 1);

    /// <summary>A field times its scale, unless the extension header overrides it.</summary>
    private double Value(ReadOnlySpan<byte> header, HeaderField field, int extendedByte, double scale) =>
        HeaderBytes.Extended(header, extendedByte) is not 0 and var exact ? exact
        : scale < 1 ? view.Read(header, field) / Math.Round(1 / scale, 9)
        : view.Read(header, field) * scale;

    private Placement[]? Coordinates(Gather gather, int[] live, double[]? offsets)
    {
        if (live.Length == 0)
        {
            return null;
        }

        var scalar = view.Read(gather.Header(live[0]), HeaderField.CoordinateScalar);
        var code = view.Read(gather.Header(live[0]), HeaderField.CoordinateUnit);
        var stated = (
            Scale: options.CoordinateScale,
            Unit: options.CoordinateUnit ?? (code is >= 2 and <= 4 ? (CoordinateUnit)code : CoordinateUnit.Length)
        );

        // A spread of up to 64 traces decides between the readings.
        int[] probes =
        [
            .. Enumerable
                .Range(0, Math.Min(64, live.Length))
                .Select(probe => (int)((long)probe * live.Length / Math.Min(64, live.Length))),
        ];
        double[] Distances((double? Scale, CoordinateUnit Unit) reading) =>
            Array.ConvertAll(probes, probe =>
                Read(gather.Header(live[probe]), reading.Scale, reading.Unit, null) is { } place
                    ? place.Distance / Metres
                    : double.PositiveInfinity
            );
        bool Agrees((double? Scale, CoordinateUnit Unit) reading) =>
            Median(Distances(reading).Select((distance, i) => Math.Abs(distance - Math.Abs(offsets[probes[i]]))))
            <= 1 + 0.05 * Median(offsets.Select(Math.Abs));

        var raw = Array.ConvertAll(probes, probe =>
            Read(gather.Header(live[probe]), 1, CoordinateUnit.Length, null)!.Value
        );
        if (raw.All(place => place.Distance == 0) || (offsets is { Length: > 1 } && raw.Distinct().Count() == 1))
        {
            return null;
        }

        var chosen = stated;
        if (offsets is not null && !Agrees(stated))
        {
            // Some writers scale the offsets like the coordinates; then the stated reading is sane and the offsets are
            // not.
            var sane = Median(Distances(stated)) is > 2 and < 2e4 && Median(offsets.Select(Math.Abs)) > 2e4;
            double?[] scales = options.CoordinateScale is null
                ? [null, 1, 0.1, 0.01, 0.001, 0.0001, 10, 100]
                : [stated.Scale];
            var fits = scales
                .SelectMany(scale =>
                    new[] { options.CoordinateUnit ?? CoordinateUnit.Length, stated.Unit }.Select(unit =>
                        (Scale: scale, Unit: unit)
                    )
                )
                .Where(reading => !sane && Agrees(reading))
                .Take(1)
                .ToArray();
            chosen = fits.FirstOrDefault(stated);
            if (fits.Length == 0 && Median(Distances(stated)) < Implausible && options.Geometry is null)
            {
                log.Once(
                    "disagree",
                    gather.File,
                    $"the coordinates and the offsets disagree from trace {gather.TraceNumber(0)}, and the coordinates are used; --geometry offsets overrides"
                );
            }
        }

        chosen.Unit =
            options.CoordinateUnit is null && Distances(chosen).Any(double.IsInfinity)
                ? CoordinateUnit.Length
                : chosen.Unit;
        if (Median(Distances(chosen)) >= Implausible)
        {
            return null;
        }

        WarnOfReading(gather.File, scalar, stated, chosen);
        if (chosen.Unit != CoordinateUnit.Length)
        {
            var first = Stated(survey.FirstSource ?? gather.Header(live[0]), chosen.Scale, chosen.Unit);
            var own = Stated(gather.Header(live[0]), chosen.Scale, chosen.Unit);
            ProjectAbout(Projection.AreAngles(first) ? first : own, gather.File);
        }

        return Each(gather, trace =>
            Read(gather.Header(trace), chosen.Scale, chosen.Unit, origin)
            ?? (
                gather.IsLive(trace)
                    ? throw new SeismicFormatException(
                        gather.File,
                        $"the coordinates of trace {gather.TraceNumber(trace)} are no longitude and latitude; see --coordinate-unit"
                    )
                    : default
            )
        );
    }

    private void WarnOfReading(
        string file,
        int scalar,
        (double? Scale, CoordinateUnit Unit) stated,
        (double? Scale, CoordinateUnit Unit) chosen
    )
    {
        if (chosen.Scale != stated.Scale)
        {
            log.Once(
                "scalar",
                file,
                $"the offsets contradict the coordinate scalar {scalar}, and agree with a factor of {chosen.Scale}, which is used; --coordinate-scale overrides"
            );
        }
        else if (stated.Scale is null && HeaderBytes.Factor(scalar) is null)
        {
            log.Once(
                "scalar",
                file,
                $"the coordinate scalar {scalar} is no power of ten and is ignored; --coordinate-scale overrides"
            );
        }

        if (chosen.Unit != stated.Unit)
        {
            log.Once(
                "counit",
                file,
                $"the coordinates are marked as angles but fit only as lengths; --coordinate-unit overrides"
            );
        }
    }

    /// <summary>One trace's coordinates, scaled, and in decimal degrees if they are angles.</summary>
    private Placement Stated(ReadOnlySpan<byte> header, double? scale, CoordinateUnit unit)
    {
        var factor = scale ?? HeaderBytes.Factor(view.Read(header, HeaderField.CoordinateScalar)) ?? 1;
        var place = new Placement(
            Value(header, HeaderField.SourceX, 97, factor),
            Value(header, HeaderField.SourceY, 105, factor),
            Value(header, HeaderField.ReceiverX, 113, factor),
            Value(header, HeaderField.ReceiverY, 121, factor)
        );
        return Projection.ToDegrees(place, unit);
    }

    /// <summary>One trace's coordinates in metres, or null if they cannot be angles.</summary>
    private Placement? Read(ReadOnlySpan<byte> header, double? scale, CoordinateUnit unit, Projection? centre)
    {
        var place = Stated(header, scale, unit);
        return unit == CoordinateUnit.Length
            ? place.Scaled(Metres)
            : (centre ?? new(place.SourceX, place.SourceY)).Apply(place);
    }

    private Projection ProjectAbout(Placement firstSource, string file)
    {
        origin ??= Projection.Near(firstSource);
        log.Once(
            "angular",
            file,
            $"the coordinates are angles, and become metres east and north of {origin.Value.Longitude}° E, {origin.Value.Latitude}° N; --coordinate-unit overrides"
        );
        return origin.Value;
    }

    private Placement Tabled(Gather gather, int trace, PositionTable table)
    {
        var name = survey.Name(gather, trace);
        var isLive = gather.IsLive(trace);
        var isStation = isLive || (gather.Kind(trace) == TraceKinds.Dead && !table.IsKilled(name));
        if ((isStation ? table.Find(name) : null) is not { } written)
        {
            return isLive
                ? throw new SeismicFormatException(
                    table.Name,
                    $"there is no position for record {name.Record}, channel {name.Channel} (trace {gather.TraceNumber(trace)} of {gather.File})"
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
                $"record {name.Record}, channel {name.Channel} has no longitude and latitude; see --coordinate-unit"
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
                $"the longest offset is {1000 * longest:G2} mm; if the positions are degrees or kilometres, say so with --coordinate-unit or --coordinate-scale, or in the table's headings"
            );
        }
    }

    private Placement WithHeights(Gather gather, int trace, Placement place)
    {
        var header = gather.Header(trace);
        var scalar = view.Read(header, HeaderField.ElevationScalar);
        var scale = options.ElevationScale ?? HeaderBytes.Factor(scalar) ?? 1;
        var receiver = Value(header, HeaderField.ReceiverElevation, 33, scale) - HeaderBytes.Extended(header, 41);
        if (options.ElevationScale is null && HeaderBytes.Factor(scalar) is null && receiver != 0)
        {
            log.Once(
                "scalel",
                gather.File,
                $"the elevation scalar {scalar} is no power of ten and is ignored; --elevation-scale overrides"
            );
        }

        // Marine headers may state one depth twice: as a depth, and as an elevation below the sea surface.
        receiver = HeaderBytes.Extended(header, 41) is > 0 and var depth && receiver == -2 * depth ? -depth : receiver;
        double surface = Value(header, HeaderField.SourceElevation, 49, scale),
            below = Value(header, HeaderField.SourceDepth, 57, scale);
        return place with
        {
            SourceElevation = place.SourceElevation ?? (below > 0 && surface == -below ? 0 : surface) * Metres,
            SourceDepth = place.SourceDepth ?? below * Metres,
            ReceiverElevation = place.ReceiverElevation ?? receiver * Metres,
        };
    }
}
