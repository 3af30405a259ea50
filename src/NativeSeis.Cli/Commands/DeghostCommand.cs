using System.CommandLine;
using NativeSeis.Deghosting;
using NativeSeis.IO;

namespace NativeSeis.Cli.Commands;

internal sealed class DeghostCommand : Verb
{
    /// <summary>Receiver gathers are used if a typical trace has this many in its own.</summary>
    private const int FewestShots = 16;

    private readonly Argument<string> from = File(
        "IN",
        "Pressure in shot gathers: a file, a folder or .txt list, or - for SU on standard input."
    );
    private readonly Argument<string> to = File(
        "OUT",
        "The upgoing pressure: .sgy, .segy, .su, or - for SU on standard output."
    );
    private readonly Option<Method?> method = Choice<Method>(
        "--method",
        "The filter. [default: auto, which is fk where the traces lie in lines and vertical elsewhere]"
    );
    private readonly Option<Side?> side = Choice<Side>("--side", "Whose ghost. [default: receiver]");
    private readonly Option<double?> receiverDepth = Depth("--receiver-depth");
    private readonly Option<double?> sourceDepth = Depth("--source-depth");
    private readonly Option<double?> velocity = Number("--water-velocity", "M/S", "[default: 1500]", 100, 10_000);
    private readonly Option<double?> reflectivity = Number(
        "--reflectivity",
        "R",
        "The sea surface's, from 0 to 1. [default: 1]",
        0,
        1
    );
    private readonly Option<double?> stabilisation = Number(
        "--stabilisation",
        "LAMBDA",
        "Bounds the gain at 1/(2√λ). [default: 0.03; for fk, from the noise]",
        DeghostOptions.LeastStabilisation
    );
    private readonly Option<double?> lowCut = Number(
        "--low-cut",
        "HZ",
        "For lowfreq: the cut on the integral. [default: 3]",
        0
    );
    private readonly Option<double?> highCut = Number(
        "--high-cut",
        "HZ",
        "For lowfreq. [default: the notch, 75 Hz at 10 m]"
    );
    private readonly Option<string?> plot = Text(
        "--plot",
        "FILE.png",
        "Draws the first gather and its spectrum, before and after."
    );
    private readonly InputFlags input = new();
    private readonly OutputFlags output = new();
    private readonly ComputeFlags compute = new();

    public DeghostCommand()
        : base("deghost", "Removes the sea surface's ghosts from marine pressure data.") =>
        Takes([
            from,
            to,
            method,
            side,
            receiverDepth,
            sourceDepth,
            velocity,
            reflectivity,
            stabilisation,
            lowCut,
            highCut,
            plot,
            .. input.All,
            .. output.All,
            .. compute.All,
        ]);

    private enum Method
    {
        Auto,
        LowFreq,
        Vertical,
        Derivative,
        Fk,
    }

    private enum Side
    {
        Receiver,
        Source,
        Both,
    }

    public override string Notes =>
        $"""
            Methods:
              fk          The whole band at every angle. It needs traces in lines, and leaves aliased waves ghosted.
              derivative  Right to about 30°, away from the notches.
              vertical    Trace by trace; right near the vertical.
              lowfreq     Trace by trace; right to half the notch frequency, and never rings.
            {InputFlags.Hint}

            Example:
              nativeseis deghost shots.sgy upgoing.sgy --receiver-depth auto --plot spectra.png
            """;

    public override void Run(Job job)
    {
        var (chosen, which) = (job.Get(method) ?? Method.Auto, job.Get(side) ?? Side.Receiver);
        job.Refuse("without --method lowfreq", chosen == Method.LowFreq ? [] : [lowCut, highCut]);
        job.Refuse("to --method lowfreq", chosen == Method.LowFreq ? [reflectivity, stabilisation] : []);
        var reading = input.Read(job);
        var reader = job.Open(job.Get(from), reading);
        var writing = output.Read(job, reader, job.Describe(method, side, receiverDepth, sourceDepth, reflectivity));
        var picture = job.CreatePicture(job.Get(plot));
        var tally = new DeghostTally(job.Terminal, job.Get(velocity) ?? 1500, picture is not null);
        GhostSide[] sides =
            which == Side.Both
                ? [GhostSide.Receiver, GhostSide.Source]
                : [which == Side.Source ? GhostSide.Source : GhostSide.Receiver];

        // Angles at the source show only across shots. Where too few shots share a receiver, flat layers make them
        // those at the receiver.
        var byReceiver = reading with { GatherBy = [HeaderField.ReceiverX, HeaderField.ReceiverY] };
        if (
            which == Side.Receiver
            || chosen is Method.LowFreq or Method.Vertical
            || reading.GatherBy.Count > 0
            || reading.Salvage
            || reader.TraceCount is null
            || job.Get(to) == "-"
            || !HasReceiverGathers(job, byReceiver with { Shard = null })
        )
        {
            Pass(
                job,
                reader,
                job.Create(job.Get(to), writing),
                sides,
                tally,
                inReceiverGathers: reader.GatherKeys[0] == HeaderField.ReceiverX
            );
        }
        else if (reading.Shard is not null)
        {
            throw new UsageException(
                "A shard of shots holds no whole receiver gathers. Remove the receiver ghost and merge, then shard --side source with --gather-by gx,gy."
            );
        }
        else
        {
            var regrouped = job.Open(
                which == Side.Both ? ReceiverSide(job, reader, tally) : job.Get(from),
                which == Side.Both ? InputFlags.Rewritten(byReceiver) : byReceiver
            );
            Pass(
                job,
                regrouped,
                job.Create(job.Get(to), writing with { Like = regrouped }),
                [GhostSide.Source],
                tally,
                inReceiverGathers: true
            );
        }

        job.Draw(picture, tally.Figure);
        job.Commit();
        job.Terminal.Note(tally.Summary());
    }

    private static Option<double?> Depth(string name) =>
        Parsed<double?>(
            name,
            "Z|auto",
            "Metres below the sea surface; auto finds it from the notches. [default: each trace's header]",
            text =>
                text == "auto" ? double.NaN
                : ToNumber(text) is >= DeghostOptions.Shallowest and <= DeghostOptions.Deepest and var depth ? depth
                : throw new ArgumentException(
                    $"It must lie between {DeghostOptions.Shallowest} and {DeghostOptions.Deepest}. A depth of zero has no ghost to remove."
                )
        );

    private bool HasReceiverGathers(Job job, ReadOptions options)
    {
        using var reader = SeismicReader.Open(job.Get(from), options with { OnWarning = null });
        return reader.TypicalGather >= FewestShots
            && reader.Gathers().First().GeometrySource is not (null or GeometrySource.Offsets or GeometrySource.Given);
    }

    /// <summary>The first of two passes, into a file beside the output that goes when the run ends.</summary>
    private string ReceiverSide(Job job, SeismicReader reader, DeghostTally tally)
    {
        var path = job.Temporary(job.Get(to), ".sgy");
        using var writer = SeismicWriter.Create(path, new() { Like = reader }, job.Terminal.Cancellation);
        Pass(job, reader, writer, [GhostSide.Receiver], tally, inReceiverGathers: false);
        writer.Complete();
        return path;
    }

    private void Pass(
        Job job,
        SeismicReader reader,
        SeismicWriter writer,
        GhostSide[] sides,
        DeghostTally tally,
        bool inReceiverGathers
    ) =>
        job.Stream(
            reader,
            compute.Read(job),
            (time, resources) => new Chain([.. sides.Select(which => Design(job, which, time, resources))]),
            (chain, gather, result) =>
            {
                var reports = new DeghostReport[sides.Length];
                for (var i = 0; i < reports.Length; i++)
                {
                    var geometry = job.Get(method) is Method.Fk or Method.Derivative
                        ? gather.Geometry
                        : gather.GeometryOrDepths;
                    reports[i] = chain
                        .Deghosters[i]
                        .Apply(geometry, i == 0 ? gather.Samples : result, result, job.Terminal.Cancellation);
                }

                return reports;
            },
            (gather, result, reports) =>
            {
                writer.Write(gather, result);
                tally.Add(gather, result, sides, reports, inReceiverGathers);
            },
            ComponentChoice.Pressure
        );

    private Deghoster Design(Job job, GhostSide which, Sampling time, ComputeOptions resources)
    {
        var depth = job.Get(which == GhostSide.Source ? sourceDepth : receiverDepth);
        var options = new DeghostOptions
        {
            Side = which,
            Depth = depth is double.NaN ? null : depth,
            FindDepth = depth is double.NaN,
            WaterVelocity = job.Get(velocity) ?? 1500,
            Reflectivity = job.Get(reflectivity) ?? 1,
            Stabilisation = job.Get(stabilisation),
            LowCut = job.Get(lowCut) ?? 3,
            HighCut = job.Get(highCut),
        };
        return job.Get(method) switch
        {
            Method.LowFreq => new LowFrequencyDeghoster(time, options, resources),
            Method.Vertical => new VerticalDeghoster(time, options, resources),
            Method.Derivative => new DerivativeDeghoster(time, options, resources),
            _ => new FkDeghoster(time, options, resources),
        };
    }

    private sealed record Chain(Deghoster[] Deghosters) : IDisposable
    {
        public void Dispose() => Array.ForEach(Deghosters, deghoster => deghoster.Dispose());
    }
}
