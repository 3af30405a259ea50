using System.CommandLine;
using NativeSeis.Deghosting;
using NativeSeis.IO;

namespace NativeSeis.Cli.Commands;

internal sealed class DeghostCommand : Verb
{
    private static readonly DeghostOptions Usual = new();

    private readonly Argument<string> from = Flag.File(
        "IN",
        "Pressure in shot gathers: a file, a folder or .txt list, or - for SU on standard input."
    );
    private readonly Argument<string> to = Flag.File(
        "OUT",
        "The upgoing pressure: .sgy, .segy, .su, or - for SU on standard output."
    );
    private readonly Option<Method?> method = Flag.Choice<Method>(
        "--method",
        "The filter. [default: auto, which is local where the traces lie in lines and vertical elsewhere]"
    );
    private readonly Option<Side?> side = Flag.Choice<Side>("--side", "Whose ghost. [default: receiver]");
    private readonly Option<double?> receiverDepth = Depth("--receiver-depth");
    private readonly Option<double?> sourceDepth = Depth("--source-depth");
    private readonly Option<double?> velocity = Flag.Number(
        "--water-velocity",
        "M/S",
        $"[default: {Usual.WaterVelocity}]",
        Bounds.WaterVelocity
    );
    private readonly Option<double?> reflectivity = Flag.Number(
        "--reflectivity",
        "R",
        $"The sea surface's, from 0 to 1. [default: {Usual.Reflectivity}]",
        Bounds.Share
    );
    private readonly Option<double?> stabilisation = Flag.Number(
        "--stabilisation",
        "LAMBDA",
        $"Bounds the gain at 1/(2√λ). [default: {DeghostOptions.UsualStabilisation}; for local and fk, from the noise]",
        DeghostOptions.StabilisationBounds
    );
    private readonly Option<double?> lowCut = Flag.Number(
        "--low-cut",
        "HZ",
        $"For lowfreq: the cut on the integral. [default: {Usual.LowCut}]",
        DeghostOptions.LowCutBounds
    );
    private readonly Option<double?> highCut = Flag.Number(
        "--high-cut",
        "HZ",
        "For lowfreq. [default: the notch, 75 Hz at 10 m]"
    );
    private readonly Option<bool> keepSwell = Flag.Switch("--keep-swell", "For local: leaves swell noise in.");
    private readonly Option<bool> keepDirectWave = Flag.Switch(
        "--keep-direct-wave",
        "For local: does not subtract the direct wave."
    );
    private readonly Option<string?> plot = Flag.Text(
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
            keepSwell,
            keepDirectWave,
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
        Local,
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
              local       For raw records: takes out swell and the direct wave, refines the depth, and follows aliased
                          waves. It needs traces in lines. A notch that one strong event dominates can still ring.
              fk          One filter for the whole gather. It leaves aliased waves ghosted.
              derivative  Right to about 30°, away from the notches.
              vertical    Trace by trace; right near the vertical.
              lowfreq     Trace by trace; right to half the notch frequency, and never rings.
            {InputFlags.Hint}

            Example:
              nativeseis deghost shots.sgy upgoing.sgy --receiver-depth auto --plot spectra.png
            """;

    public override void Run(Job job)
    {
        var isLowFrequency = job.Get(method) == Method.LowFreq;
        job.RefuseIf(!isLowFrequency, "without --method lowfreq", lowCut, highCut);
        job.RefuseIf(isLowFrequency, "to --method lowfreq", reflectivity, stabilisation);
        var isLocal = job.Get(method) is null or Method.Auto or Method.Local;
        job.RefuseIf(!isLocal, "without --method local", keepSwell, keepDirectWave);
        var options = new SurveyDeghostOptions
        {
            Method = ToLibrary(job.Get(method)),
            Receiver = job.Get(side) is Side.Source ? null : Settings(job, receiverDepth),
            Source = job.Get(side) is Side.Source or Side.Both ? Settings(job, sourceDepth) : null,
            Read = input.Read(job),
        };
        var reader = job.Open(job.Get(from), options.Read);
        var note = job.Describe(method, side, receiverDepth, sourceDepth, reflectivity);
        var picture = job.CreatePicture(job.Get(plot));
        var tally = new DeghostTally(
            job.Terminal,
            job.Get(velocity) ?? Usual.WaterVelocity,
            draws: picture is not null
        );
        var target = job.Get(to);
        SeismicWriter Create(SeismicReader like) => job.Create(target, output.Read(job, like, note));

        job.Stream(reader.Name, compute.Read(job), pipeline =>
        {
            var deghoster = new SurveyDeghoster(options with { Pipeline = pipeline }, tally.Add);
            deghoster.Run(reader, target == "-" ? null : target, Create);
        });
        job.Draw(picture, tally.Figure);
        job.Commit();
        job.Terminal.Note(tally.Summary());
    }

    /// <summary>NaN stands for auto.</summary>
    private static Option<double?> Depth(string name) =>
        Flag.Parsed(
            name,
            "Z|auto",
            "Metres below the sea surface; auto finds it from the notches. [default: each trace's header, refined]",
            ParseDepth
        );

    private static double? ParseDepth(string text)
    {
        if (text == "auto")
        {
            return double.NaN;
        }

        var depth = Flag.ToNumber(text);
        var bounds = DeghostOptions.DepthBounds;
        return bounds.Holds(depth)
            ? depth
            : throw new ArgumentException(
                $"It must lie between {bounds.Least} and {bounds.Most}. A depth of zero has no ghost to remove."
            );
    }

    private static DeghostMethod? ToLibrary(Method? method) =>
        method switch
        {
            Method.LowFreq => DeghostMethod.LowFrequency,
            Method.Vertical => DeghostMethod.Vertical,
            Method.Derivative => DeghostMethod.Derivative,
            Method.Fk => DeghostMethod.Fk,
            Method.Local => DeghostMethod.Local,
            _ => null,
        };

    private DeghostOptions Settings(Job job, Option<double?> depth) =>
        new()
        {
            Depth = job.Get(depth) is double.NaN ? null : job.Get(depth),
            FindDepth = job.Get(depth) is double.NaN,
            WaterVelocity = job.Get(velocity) ?? Usual.WaterVelocity,
            Reflectivity = job.Get(reflectivity) ?? Usual.Reflectivity,
            Stabilisation = job.Get(stabilisation),
            LowCut = job.Get(lowCut) ?? Usual.LowCut,
            HighCut = job.Get(highCut),
            KeepSwell = job.Get(keepSwell),
            KeepDirectWave = job.Get(keepDirectWave),
        };
}
