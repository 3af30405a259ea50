using System.CommandLine;
using NativeSeis.IO;
using NativeSeis.Modelling;

namespace NativeSeis.Cli.Commands;

internal sealed class ModelCommand : Verb
{
    /// <summary>A spread whose y is this share of its x is 2 % longer than a grid takes it to be.</summary>
    private const double Askew = 0.2;

    private readonly Argument<string> from = Flag.File("MODEL.json", "The earth.");
    private readonly Argument<string> to = Flag.File(
        "OUT",
        "A .sgy or .su file for all the fields, or a folder for a file each, with their upgoing parts."
    );
    private readonly Option<Engine?> engine = Flag.Choice<Engine>(
        "--engine",
        "Wavenumber integration, or 2-D finite differences. [default: exact; fd for a grid]"
    );
    private readonly Option<Field[]?> fields = Flag.Parsed<Field[]?>(
        "--fields",
        "p,vx,vy,vz,tx,ty,tz",
        "What to record. [default: vz; p in water]",
        text => [.. text.Split(',').Distinct().Select(ChannelNames.Parse)]
    );
    private readonly SpreadFlags spread = new();
    private readonly Option<SourceKind?> kind = Flag.Choice<SourceKind>(
        "--source",
        "[default: force; explosion in water]"
    );
    private readonly Option<Spreading?> spreading = Flag.Choice<Spreading>(
        "--spreading",
        "The source's shape. [default: point; fd has only line]"
    );
    private readonly Option<double?> frequency = Flag.Number(
        "--frequency",
        "HZ",
        $"The Ricker wavelet's peak, which comes 1.5 periods after the shot. [default: {Wavelet.UsualFrequency}]"
    );
    private readonly Option<double?> cell = Flag.Number(
        "--cell",
        "M",
        "For fd: the cell's size. [default: 1/36 of the slowest wavelength]"
    );
    private readonly Option<double?> step = Flag.Number(
        "--time-step",
        "SECONDS",
        "For fd: the time step. [default: stable and accurate]"
    );
    private readonly OutputFlags output = new();
    private readonly ComputeFlags compute = new();

    public ModelCommand()
        : base("model", "Computes a shot record over an earth model.") =>
        Takes([
            from,
            to,
            engine,
            fields,
            .. spread.All,
            kind,
            spreading,
            frequency,
            cell,
            step,
            .. output.All,
            .. compute.All,
        ]);

    public override string Notes =>
        """
            MODEL.json is {"version": 1, "layers": [{"vp": 800, "vs": 320, "density": 1700, "thickness": 16, "q": 40}, ...]}.
            The last layer has no thickness, q is optional, and water has vs 0.

            Example:
              nativeseis model earth.json shot --fields vx,vz --offsets -1000:5 --traces 401 --spreading line
            """;

    public override void Run(Job job)
    {
        var grid = ModelJson.ReadGrid(job.Reads(job.Get(from)));
        var chosen = job.Get(engine) ?? (grid is null ? Engine.Exact : Engine.Fd);
        var isExact = chosen == Engine.Exact;
        var layers = grid is null || isExact ? ModelJson.Read(job.Get(from)) : null;
        job.RefuseIf(isExact, "to --engine exact", cell, step);

        var seabed = Seabed(layers);
        var source = ReadSource(job, isExact, atSea: seabed is not null);
        var charge = Math.Min(SpreadFlags.UsualCharge, seabed / 2 ?? SpreadFlags.UsualCharge);
        var (time, geometry) = spread.Read(job, source.Kind == SourceKind.Force ? 0 : charge, seabed ?? 0);

        var toFolder = job.Get(to) != "-" && !Path.HasExtension(job.Get(to));
        var wanted = job.Get(fields) ?? [seabed is null ? Field.Vz : Field.Pressure];
        var channels = Channels(wanted, withUpgoing: toFolder && isExact);
        var traces = (long)channels.Length * geometry.Count;
        if (traces * time.Count > Limits.GatherSamples)
        {
            throw new UsageException(
                $"{traces} traces of {time.Count} samples are past the limit of {Limits.GatherSamples} samples."
            );
        }

        var writers = CreateWriters(job, channels, toFolder);
        var record = new float[traces * time.Count];
        job.Terminal.WithProgress("modelling", progress =>
        {
            if (isExact)
            {
                using var exact = new ExactModeller(time, layers!, source, compute.Read(job));
                exact.Record(geometry, channels, record, progress, job.Terminal.Cancellation);
                return;
            }

            var options = new FiniteDifferenceOptions { Spacing = job.Get(cell), TimeStep = job.Get(step) };
            using var modeller = grid is null
                ? new FiniteDifferenceModeller(time, layers!, source, options, compute.Read(job))
                : new FiniteDifferenceModeller(time, grid, source, options, compute.Read(job));
            var used = modeller.Record(
                grid is null ? geometry : InGrid(job, grid, geometry),
                wanted,
                record,
                progress,
                job.Terminal.Cancellation
            );
            var milliseconds = used.TimeStep * UnitNames.MillisecondsInSecond;
            job.Terminal.Note(
                $"{used.Columns} × {used.Rows} cells of {used.Spacing:G3} m, {used.Steps} steps of {milliseconds:G3} ms"
            );
        });

        var gather = new Gather(time, geometry);
        foreach (var (i, channel) in channels.Index())
        {
            gather.MarkAs(channel.Field);
            writers[i].Write(gather, record.AsSpan(i * gather.Samples.Length, gather.Samples.Length));
        }

        job.Commit();
    }

    /// <summary>
    /// The depth of the water in metres, or null on land. Under bottomless water it is that of a cable.
    /// </summary>
    private static double? Seabed(EarthModel? model) =>
        model?.Layers[0] is { Vs: 0 } water ? water.Thickness ?? SpreadFlags.UsualCharge : null;

    private static Channel[] Channels(Field[] fields, bool withUpgoing)
    {
        var separable = fields.Where(field => withUpgoing && field <= Field.Vz);
        return
        [
            .. fields.Select(field => new Channel(field)),
            .. separable.Select(field => new Channel(field, WavePart.Up)),
        ];
    }

    /// <summary>
    /// A grid knows only x. A survey's grid lies along that survey, so the positions of a file are put on its axis.
    /// </summary>
    private Geometry InGrid(Job job, GridModel grid, Geometry geometry)
    {
        if (spread.CopiesFile(job) && ModelJson.ReadLateral(job.Get(from)) is { Axis: var axis })
        {
            Position[] OnAxis(Position[] places) =>
                Array.ConvertAll(places, place => new Position(axis.Along(place), 0, place.Depth));
            geometry = new(OnAxis([.. geometry.Sources]), OnAxis([.. geometry.Receivers]));
        }

        var offsets = Enumerable.Range(0, geometry.Count).Select(geometry.Offset).ToList();
        if (offsets.Max(offset => Math.Abs(offset.Y)) > Askew * offsets.Max(offset => Math.Abs(offset.X)))
        {
            job.Terminal.Warn("the receivers do not lie along x from the source, and a grid passes over y.");
        }

        var source = geometry.Sources[0].X;
        if (source < grid.X.First || source > grid.X.Last)
        {
            job.Terminal.Warn(
                $"the source, at x = {source:F0} m, lies outside the grid's {grid.X.First:F0} to {grid.X.Last:F0} m."
            );
        }

        return geometry;
    }

    private Source ReadSource(Job job, bool isExact, bool atSea) =>
        new(
            job.Get(kind) ?? (atSea ? SourceKind.Explosion : SourceKind.Force),
            Wavelet.Ricker(job.Get(frequency) ?? Wavelet.UsualFrequency),
            job.Get(spreading) ?? (isExact ? Spreading.Point : Spreading.Line)
        );

    /// <summary>Each channel's writer. Without a folder they all share one.</summary>
    private SeismicWriter[] CreateWriters(Job job, Channel[] channels, bool toFolder)
    {
        var settings = output.Read(job, null, job.Describe(engine, kind, spreading, frequency, cell));
        var shared = toFolder ? null : job.Create(job.Get(to), settings);
        return Array.ConvertAll(channels, channel =>
            shared ?? job.Create(Job.InFolder(job.Get(to), ChannelNames.Of(channel) + ".sgy"), settings)
        );
    }
}
