using System.CommandLine;
using NativeSeis.IO;
using NativeSeis.Modelling;

namespace NativeSeis.Cli.Commands;

/// <summary>The two modellers.</summary>
internal enum Engine
{
    Exact,
    Fd,
}

internal sealed class ModelCommand : Verb
{
    private readonly Argument<string> from = File("MODEL.json", "The earth.");
    private readonly Argument<string> to = File(
        "OUT",
        "A .sgy or .su file for all the fields, or a folder for a file each, with their upgoing parts."
    );
    private readonly Option<Engine?> engine = Choice<Engine>(
        "--engine",
        "Wavenumber integration, or 2-D finite differences. [default: exact; fd for a grid]"
    );
    private readonly Option<Field[]?> fields = Parsed<Field[]?>(
        "--fields",
        "p,vx,vy,vz,tx,ty,tz",
        "What to record. [default: vz; p in water]",
        text => [.. text.Split(',').Distinct().Select(ChannelNames.Parse)]
    );
    private readonly Option<string?> like = Text(
        "--like",
        "FILE",
        "Takes the positions and the time axis from a file's first gather."
    );
    private readonly Option<double[]?> offsets = Numbers(
        "--offsets",
        "FIRST:STEP",
        "The receivers' offsets, in metres. [default: 10:10]"
    );
    private readonly Option<int?> traces = Whole(
        "--traces",
        "Receivers on a line. [default: 120]",
        1,
        Limits.GatherTraces
    );
    private readonly Option<double[]?> lines = Numbers(
        "--lines",
        "COUNT:STEP",
        "Parallel lines, centred on the source."
    );
    private readonly Option<int?> samples = Whole(
        "--samples",
        "Samples in a trace. [default: 1000]",
        1,
        Limits.TraceSamples
    );
    private readonly Option<double?> interval = Number("--dt", "SECONDS", "The sample interval. [default: 0.002]");
    private readonly Option<double?> receiverDepth = Number(
        "--receiver-depth",
        "M",
        "[default: 0; the bottom of any water]",
        0
    );
    private readonly Option<double?> sourceDepth = Number(
        "--source-depth",
        "M",
        "[default: 0 for a force, 10 for an explosion]",
        0
    );
    private readonly Option<double?> sourceX = Number(
        "--source-x",
        "M",
        "The source's place in a gridded model. [default: 0]",
        -1e12
    );
    private readonly Option<SourceKind?> kind = Choice<SourceKind>("--source", "[default: force; explosion in water]");
    private readonly Option<Spreading?> spreading = Choice<Spreading>(
        "--spreading",
        "The source's shape. [default: point; fd has only line]"
    );
    private readonly Option<double?> frequency = Number(
        "--frequency",
        "HZ",
        "The Ricker wavelet's peak, which comes 1.5 periods after the shot. [default: 15]"
    );
    private readonly Option<double?> cell = Number(
        "--cell",
        "M",
        "For fd: the cell's size. [default: 1/36 of the slowest wavelength]"
    );
    private readonly Option<double?> step = Number(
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
            like,
            offsets,
            traces,
            lines,
            samples,
            interval,
            receiverDepth,
            sourceDepth,
            sourceX,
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
        var differences = (job.Get(engine) ?? (grid is null ? Engine.Exact : Engine.Fd)) == Engine.Fd;
        var layers = grid is null || !differences ? ModelJson.Read(job.Get(from)) : null;
        job.Refuse("to --engine exact", differences ? [] : [cell, step]);
        var water = layers?.Layers[0] is { Vs: 0 } sea ? sea.Thickness ?? 10 : (double?)null;
        var source = new Source(
            job.Get(kind) ?? (water is null ? SourceKind.Force : SourceKind.Explosion),
            Wavelet.Ricker(job.Get(frequency) ?? 15),
            job.Get(spreading) ?? (differences ? Spreading.Line : Spreading.Point)
        );
        var (time, geometry) = Spread(
            job,
            job.Get(sourceDepth) ?? (source.Kind == SourceKind.Force ? 0 : Math.Min(10, water / 2 ?? 10)),
            job.Get(receiverDepth) ?? water ?? 0
        );

        var folder = job.Get(to) != "-" && !Path.HasExtension(job.Get(to));
        var wanted = job.Get(fields) ?? [water is null ? Field.Vz : Field.Pressure];
        Channel[] channels =
        [
            .. wanted.Select(field => new Channel(field)),
            .. wanted
                .Where(field => folder && !differences && field <= Field.Vz)
                .Select(field => new Channel(field, WavePart.Up)),
        ];
        if ((long)channels.Length * geometry.Count * time.Count > Limits.GatherSamples)
        {
            throw new UsageException(
                $"{channels.Length * (long)geometry.Count} traces of {time.Count} samples are past the limit of {Limits.GatherSamples} samples."
            );
        }

        var settings = output.Read(job, null, job.Describe(engine, kind, spreading, frequency, cell));
        var writers = folder
            ? Array.ConvertAll(channels, channel =>
                job.Create(Job.InFolder(job.Get(to), ChannelNames.Of(channel) + ".sgy"), settings)
            )
            : [job.Create(job.Get(to), settings)];
        var record = new float[channels.Length * geometry.Count * time.Count];
        job.Terminal.WithProgress("modelling", progress =>
        {
            if (!differences)
            {
                job.Own(new ExactModeller(time, layers!, source, compute.Read(job)))
                    .Record(geometry, channels, record, progress, job.Terminal.Cancellation);
                return;
            }

            var options = new FiniteDifferenceOptions { Spacing = job.Get(cell), TimeStep = job.Get(step) };
            var modeller = job.Own(
                grid is null
                    ? new FiniteDifferenceModeller(time, layers!, source, options, compute.Read(job))
                    : new(time, grid, source, options, compute.Read(job))
            );
            var used = modeller.Record(geometry, wanted, record, progress, job.Terminal.Cancellation);
            job.Terminal.Note(
                $"{used.Columns} × {used.Rows} cells of {used.Spacing:G3} m, {used.Steps} steps of {used.TimeStep * 1e3:G3} ms"
            );
        });

        var gather = new Gather(time, geometry);
        for (var i = 0; i < channels.Length; i++)
        {
            for (var trace = 0; trace < gather.Count; trace++)
            {
                HeaderField.TraceKind.Write(
                    gather.Header(trace),
                    channels[i].Field switch
                    {
                        Field.Pressure => 11,
                        Field.Vz => 12,
                        Field.Vy => 13,
                        Field.Vx => 14,
                        _ => 1,
                    }
                );
            }

            writers[folder ? i : 0].Write(gather, record.AsSpan(i * gather.Samples.Length, gather.Samples.Length));
        }

        job.Commit();
    }

    private (Sampling, Geometry) Spread(Job job, double shotDepth, double depth)
    {
        if (job.Get(like) is { } path)
        {
            job.Refuse("with --like", offsets, traces, lines, samples, interval, sourceX);
            var gather = job.Open(path, new() { OnWarning = warning => job.Terminal.Warn(warning) }).Gathers().First();
            var known = gather.Geometry;
            return (
                gather.Time,
                new(
                    known.Sources[0] with
                    {
                        Depth = job.Get(sourceDepth) ?? gather.SourceBurial,
                    },
                    [
                        .. known
                            .Receivers.ToArray()
                            .Select(place => place with { Depth = job.Get(receiverDepth) ?? Math.Max(0, place.Depth) }),
                    ]
                )
            );
        }

        var (along, across, count, x) = (
            job.Get(offsets) ?? [10, 10],
            job.Get(lines) ?? [1, 0],
            job.Get(traces) ?? 120,
            job.Get(sourceX) ?? 0
        );
        if (across[0] < 1 || across[0] != (int)across[0] || across[0] * count > Limits.GatherTraces)
        {
            throw new UsageException(
                $"--lines takes a whole number of lines, with at most {Limits.GatherTraces} traces in all."
            );
        }

        return (
            new(job.Get(samples) ?? 1000, job.Get(interval) ?? 0.002),
            new(
                new Position(x, 0, shotDepth),
                [
                    .. Enumerable
                        .Range(0, count * (int)across[0])
                        .Select(i => new Position(
                            x + along[0] + along[1] * (i % count),
                            across[1] * (i / count - (across[0] - 1) / 2),
                            depth
                        )),
                ]
            )
        );
    }
}

/// <summary>The names of channels on the command line and in file names.</summary>
internal static class ChannelNames
{
    private static readonly string[] Fields =
    [
        "p",
        "vx",
        "vy",
        "vz",
        "tx",
        "ty",
        "tz",
        "txx",
        "vx-deep",
        "vy-deep",
        "vz-deep",
    ];
    private static readonly string[] Parts = ["", "-up", "-down", "-up-p", "-up-sv", "-up-sh"];

    public static string Of(Channel channel) => Fields[(int)channel.Field] + Parts[(int)channel.Part];

    public static Field Parse(string name) =>
        Array.IndexOf(Fields, name.ToLowerInvariant()) is >= 0 and var at ? (Field)at : throw new FormatException();
}
