using System.CommandLine;
using NativeSeis.IO;
using NativeSeis.Reports;
using NativeSeis.Separation;

namespace NativeSeis.Cli.Commands;

/// <summary>What <c>separate land</c> and <c>separate seabed</c> share.</summary>
internal abstract class SeparateCommand : Verb
{
    private readonly Dictionary<Field, Option<string?>> files = [];
    private readonly Option<string?> folder = Text("--out", "DIR", "Where to write the -up and -down files.");
    private readonly Option<double?> vp = Number(
        "--vp",
        "M/S",
        "The ground's P velocity at the receivers. [default: fitted]"
    );
    private readonly Option<double?> vs = Number("--vs", "M/S", "Its S velocity. [default: fitted]");
    private readonly Option<double?> density = Number(
        "--density",
        "KG/M3",
        "Its density, where it matters. [default: fitted]",
        100,
        25_000
    );
    private readonly Option<double?> datum = Number(
        "--datum",
        "DEPTH",
        "The output's depth in metres, at or above every receiver.",
        -1e5,
        1e5
    );
    private readonly Option<SeparationForm?> form = Choice<SeparationForm>("--form", "[default: from the geometry]");
    private readonly Option<bool> pointSource = Flag(
        "--point-source",
        "Corrects a level, even line through a point source, as field data need."
    );
    private readonly Option<bool> displacement = Flag("--displacement", "The motion is displacement, not velocity.");
    private readonly Option<bool> modes = Flag("--modes", "Also writes the upgoing P, SV and SH waves.");
    private readonly Option<double?> azimuth = Parsed<double?>(
        "--azimuth",
        "DEGREES|auto",
        "With --vy: the vx sensor's direction, clockwise from north. [default: 90]",
        text => text == "auto" ? double.NaN : ToNumber(text)
    );
    private readonly Option<double?> damping = Number(
        "--damping",
        "N",
        "Less amplifies late noise less; more wraps around less. [default: 5]",
        0.1,
        12
    );
    private readonly Option<string?> plot = Text("--plot", "FILE.png", "Draws the first gather's input, up and down.");
    private readonly InputFlags input = new();
    private readonly OutputFlags output = new();
    private readonly ComputeFlags compute = new();

    protected SeparateCommand(
        string name,
        string description,
        (Field Field, bool Required, string Description)[] inputs
    )
        : base(name, description)
    {
        foreach (var (field, required, text) in inputs)
        {
            Add(files[field] = Text("--" + ChannelNames.Of(new(field)), "FILE", text));
            files[field].Required = required;
        }

        folder.Required = true;
        Takes([
            folder,
            vp,
            vs,
            density,
            datum,
            form,
            pointSource,
            displacement,
            modes,
            azimuth,
            damping,
            plot,
            .. input.All,
            .. output.All,
            .. compute.All,
        ]);
    }

    public override void Run(Job job)
    {
        var reading = input.Read(job);
        Dictionary<string, SeismicReader> readers = [];
        SeismicReader Open(string path) =>
            readers.TryGetValue(AtomicFile.Resolve(path), out var open)
                ? open
                : readers[AtomicFile.Resolve(path)] = job.Open(path, reading);
        ComponentInput[] inputs =
        [
            .. files
                .Where(file => job.Has(file.Value))
                .Select(file => new ComponentInput(file.Key, Open(job.Get(file.Value)!))),
        ];
        Field[] fields = [.. inputs.Select(component => component.Field)];
        WavePart[] parts =
        [
            WavePart.Up,
            WavePart.Down,
            .. job.Get(modes) ? new[] { WavePart.UpP, WavePart.UpSV, WavePart.UpSH } : [],
        ];
        Channel[] channels =
        [
            .. from field in fields
            from part in parts
            where
                field == Field.Pressure
                    ? part <= WavePart.Down
                    : field <= Field.Vz
                        && fields.Contains(Field.Vx)
                        && (part != WavePart.UpSH || (fields.Contains(Field.Vy) && field != Field.Vz))
            select new Channel(field, part),
        ];
        var options = Settings(job, fields, reading) with
        {
            Outputs = channels,
            Vp = job.Get(vp),
            Vs = job.Get(vs),
            Density = job.Get(density),
            Datum = job.Get(datum),
            Form = job.Get(form),
            PointSource = job.Get(pointSource),
            Displacement = job.Get(displacement),
            Azimuth = job.Get(azimuth) ?? 90,
            Damping = job.Get(damping) ?? 5,
        };

        var (picture, figure, count) = (job.CreatePicture(job.Get(plot)), new Figure(3) { PanelHeight = 520 }, 0);
        var (note, writers) = (
            "separate " + job.Describe(vp, vs, density, datum, pointSource),
            new Dictionary<Channel, SeismicWriter>()
        );
        void Create(IEnumerable<Channel> some) =>
            some.Except(writers.Keys)
                .ToList()
                .ForEach(channel =>
                    writers[channel] = job.Create(
                        Job.InFolder(job.Get(folder)!, ChannelNames.Of(channel) + ".sgy"),
                        output.Read(job, inputs[Array.IndexOf(fields, channel.Field)].Reader, note) with
                        {
                            KeepOrder = readers.Count == inputs.Length,
                        }
                    )
                );

        // Downgoing waves exist only at the receivers, and the first gather shows whether the output lies there.
        Create(channels.Where(channel => job.Shard is not null && channel.Part != WavePart.Down));
        job.Terminal.WithProgress("separating", progress => GatherPipeline.Run<Separator, SeparationReport>(
                inputs,
                channels.Length,
                (time, resources) =>
                    options is LandOptions land
                        ? new LandSeparator(time, land, resources)
                        : new SeabedSeparator(time, (SeabedOptions)options, resources),
                (separator, components, samples, result) =>
                {
                    try
                    {
                        return separator.Apply(components[0].Geometry, samples, result, job.Terminal.Cancellation);
                    }
                    catch (ArgumentException error)
                    {
                        throw Job.Refusal(components[0], error);
                    }
                },
                (components, result, report) =>
                {
                    Tell(job, components[0], report, first: count++ == 0);
                    Create(
                        channels.Where(channel => count == 1 && (channel.Part != WavePart.Down || report.Datum is null))
                    );
                    foreach (var (i, channel) in channels.Index())
                    {
                        var at = Array.IndexOf(fields, channel.Field);
                        if (report.Datum is not null && channel.Part == WavePart.Up)
                        {
                            components[at].StorePositions(inputs[at].Reader.Units, report.Datum);
                        }

                        var size = components[at].Samples.Length;
                        writers.GetValueOrDefault(channel)?.Write(components[at], result.Slice(i * size, size));
                        if (count == 1 && picture is not null && channel.Part == WavePart.Up)
                        {
                            var (gather, clip, name) = (
                                components[at],
                                Figure.Clip(result.Slice(i * size, size)),
                                ChannelNames.Of(new(channel.Field))
                            );
                            figure
                                .AddGather(
                                    name,
                                    gather.Time,
                                    gather.Geometry,
                                    gather.Samples,
                                    report.Gain is null ? clip : null
                                )
                                .AddGather(
                                    name + " up",
                                    gather.Time,
                                    gather.Geometry,
                                    result.Slice(i * size, size),
                                    clip
                                )
                                .AddGather(
                                    name + (report.Datum is null ? " down" : " down: none at a datum"),
                                    gather.Time,
                                    gather.Geometry,
                                    result.Slice((i + 1) * size, size),
                                    clip
                                );
                        }
                    }
                },
                new()
                {
                    Compute = compute.Read(job),
                    Progress = progress,
                    Cancellation = job.Terminal.Cancellation,
                }
            ));
        Create(count == 0 ? channels : []);
        job.Draw(picture, figure);
        job.Commit();
    }

    protected abstract SeparationOptions Settings(Job job, Field[] fields, ReadOptions reading);

    protected string? PathOf(Job job, Field field) => job.Get(files[field]);

    /// <summary>
    /// Says what was done: for the first gather, and for any other whose values were found from its data.
    /// </summary>
    private void Tell(Job job, Gather gather, SeparationReport report, bool first)
    {
        string Value(string name, double? value, string unit, Option given) =>
            value is null ? "" : $", {name} {value:0.#} {unit}{(job.Has(given) ? "" : " (fitted)")}";
        var line =
            $"{(report.Form == SeparationForm.Flat ? $"flat {(report.Areal ? "3-D" : "2-D")} form (wavenumber-frequency)" : "rugged form (space-frequency)")}"
            + (report.Datum is { } depth ? $", output at {depth:0.##} m depth" : "")
            + Value("vp", report.Vp, "m/s", vp)
            + Value("vs", report.Vs, "m/s", vs)
            + Value("density", report.Density, "kg/m³", density)
            + (report.Azimuth is { } angle ? $", vx sensor at {angle:F0}° (fitted)" : "")
            + (report.Gain is { } gain ? $", geophone gain {gain:G4} (fitted)" : "");
        if (first || line.Contains("fitted", StringComparison.Ordinal))
        {
            job.Terminal.Note($"{Job.Place(gather)}: {line}");
        }

        foreach (var warning in report.Warnings)
        {
            job.Terminal.WarnOfGather(gather, warning);
        }
    }
}

internal sealed class SeparateLandCommand : SeparateCommand
{
    private readonly Option<double?> gap = Number(
        "--level-gap",
        "M",
        "How far the deep level lies below the other. [default: from the headers]"
    );

    public SeparateLandCommand()
        : base(
            "land",
            "Removes ground roll, the direct wave and receiver ghosts from two or three components.",
            [
                (
                    Field.Vx,
                    true,
                    "Motion along the line. One file given for several components is split by trace identification code."
                ),
                (Field.Vy, false, "The other horizontal component."),
                (Field.Vz, true, "Motion downward."),
                (
                    Field.Tx,
                    false,
                    "Traction along the line. Without tractions or a deep level, the receivers are on the free surface."
                ),
                (Field.Ty, false, "Traction across it."),
                (Field.Tz, false, "Traction downward."),
                (Field.DeepVx, false, "vx on a second, deeper level."),
                (Field.DeepVy, false, "vy there."),
                (Field.DeepVz, false, "vz there."),
            ]
        ) => Add(gap);

    public override string Notes =>
        $"""
            It fails where the ground at the receivers is layered on the scale of a wavelength, or the ground roll is aliased.
            {InputFlags.Hint}

            Example:
              nativeseis separate land --vx inline.sgy --vz vertical.sgy --point-source --out separated
            """;

    protected override SeparationOptions Settings(Job job, Field[] fields, ReadOptions reading)
    {
        double Depth(Field field)
        {
            // Every shard takes the whole input's first gather, so that all agree, and an empty one has a gather too.
            using var reader = SeismicReader.Open(PathOf(job, field)!, reading with { Shard = null, OnWarning = null });
            var gather = reader.Gathers().FirstOrDefault()
                ?? throw new SeismicFormatException(reader.Name, "it has no whole gather");
            var live = Enumerable.Range(0, gather.Count).Where(gather.IsLive);
            return live.Select(trace => gather.Geometry.Receivers[trace].Depth).DefaultIfEmpty().Average();
        }

        var deep = fields.Contains(Field.DeepVz);
        if (!deep && !fields.Contains(Field.Tz) && PathOf(job, Field.Vz) != "-" && Depth(Field.Vz) is > 1 and var depth)
        {
            job.Terminal.Warn(
                $"the receivers lie {depth:0.#} m below the datum; with no tractions and no deep level they are taken to be on the free surface."
            );
        }

        return new LandOptions
        {
            Inputs = fields,
            LevelGap = job.Get(gap) ?? (deep ? Depth(Field.DeepVz) - Depth(Field.Vz) : null),
        };
    }
}

internal sealed class SeparateSeabedCommand : SeparateCommand
{
    private readonly Option<bool> calibrate = Flag(
        "--calibrate",
        "Fits the geophone's gain, polarity and response to the hydrophone."
    );
    private readonly Option<double?> velocity = Number("--water-velocity", "M/S", "[default: 1500]");
    private readonly Option<double?> density = Number("--water-density", "KG/M3", "[default: 1000]");

    public SeparateSeabedCommand()
        : base(
            "seabed",
            "Parts pressure above the seabed, and motion below it, into up and down.",
            [
                (
                    Field.Pressure,
                    true,
                    "Pressure. One file given for several components is split by trace identification code."
                ),
                (Field.Vz, true, "Motion downward."),
                (Field.Vx, false, "Motion along the line; with it the motion is separated too."),
                (Field.Vy, false, "The other horizontal component."),
            ]
        ) => Takes([calibrate, velocity, density]);

    public override string Notes =>
        $"""
            Without --calibrate the data must be in Pa and m/s, compression and downward positive. It fails where the data are aliased.
            {InputFlags.Hint}

            Example:
              nativeseis separate seabed --p node.sgy --vz node.sgy --calibrate --point-source --out separated
            """;

    protected override SeparationOptions Settings(Job job, Field[] fields, ReadOptions reading) =>
        new SeabedOptions
        {
            Inputs = fields,
            Calibrate = job.Get(calibrate),
            WaterVelocity = job.Get(velocity) ?? 1500,
            WaterDensity = job.Get(density) ?? 1000,
        };
}
