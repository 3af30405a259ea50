using System.CommandLine;
using NativeSeis.IO;
using NativeSeis.Reports;
using NativeSeis.Separation;

namespace NativeSeis.Cli.Commands;

/// <summary>What <c>separate land</c> and <c>separate seabed</c> share.</summary>
internal abstract class SeparateCommand : Verb
{
    private static readonly LandOptions Usual = new() { Inputs = [] };

    private static readonly string[] Horizontals = ["vx", "vy"];

    private readonly Dictionary<Field, Option<string?>> files = [];
    private readonly Option<string?> folder = Flag.Text("--out", "DIR", "Where to write the -up and -down files.");
    private readonly Option<double?> vp = Flag.Number(
        "--vp",
        "M/S",
        "The ground's P velocity at the receivers. [default: fitted]"
    );
    private readonly Option<double?> vs = Flag.Number("--vs", "M/S", "Its S velocity. [default: fitted]");
    private readonly Option<double?> density = Flag.Number(
        "--density",
        "KG/M3",
        "Its density, where it matters. [default: fitted]",
        Bounds.Density
    );
    private readonly Option<double?> quality = Flag.Parsed<double?>(
        "--q",
        "Q|none",
        "Its quality factor; the velocities are then those at 20 Hz. [default: fitted on land, none on the seabed]",
        text => text == "none" ? double.PositiveInfinity : Flag.ToNumber(text)
    );
    private readonly Option<double?> datum = Flag.Number(
        "--datum",
        "DEPTH",
        "The output's depth in metres, at or above every receiver.",
        Bounds.Datum
    );
    private readonly Option<SeparationForm?> form = Flag.Choice<SeparationForm>(
        "--form",
        "Flat needs level, even receivers; rugged takes a line of any shape. [default: from the geometry]"
    );
    private readonly Option<bool> pointSource = Flag.Switch(
        "--point-source",
        "Corrects a level, even line through a point source, as field data need."
    );
    private readonly Option<bool> displacement = Flag.Switch(
        "--displacement",
        "The motion is displacement, not velocity."
    );
    private readonly Option<bool> modes = Flag.Switch("--modes", "Also writes the upgoing P, SV and SH waves.");
    private readonly Option<double?> azimuth = Flag.Parsed<double?>(
        "--azimuth",
        "DEGREES|auto",
        $"With --vy: the vx sensor's direction, clockwise from north. [default: {Usual.Azimuth}]",
        text => text == "auto" ? double.NaN : Flag.ToNumber(text)
    );
    private readonly Option<double?> damping = Flag.Number(
        "--damping",
        "N",
        $"Less amplifies late noise less; more wraps around less. [default: {Usual.Damping}]",
        Bounds.Damping
    );
    private readonly Option<string?> plot = Flag.Text(
        "--plot",
        "FILE.png",
        "Draws the first gather's input, up and down."
    );
    private readonly InputFlags input = new();
    private readonly OutputFlags output = new();
    private readonly ComputeFlags compute = new();

    protected SeparateCommand(string name, string description, params Input[] inputs)
        : base(name, description)
    {
        foreach (var (field, text, required) in inputs)
        {
            files[field] = Flag.Text("--" + ChannelNames.Of(new(field)), "FILE", text);
            files[field].Required = required;
            Add(files[field]);
        }

        folder.Required = true;
        Takes([
            folder,
            vp,
            vs,
            density,
            quality,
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
        var inputs = Open(job, reading);
        Field[] fields = [.. inputs.Select(component => component.Field)];
        Channel[] channels =
        [
            .. fields.SelectMany(field => Parts(job, field, fields).Select(part => new Channel(field, part))),
        ];
        var options = WithCommonSettings(job, Settings(job, fields, reading)) with { Outputs = channels };
        var picture = job.CreatePicture(job.Get(plot));
        var figure = new Figure(columns: 3) { PanelHeight = Figure.LowPanel };
        var note = "separate " + job.Describe(vp, vs, density, quality, datum, pointSource);
        var outputs = new SeparatedFiles(job, job.Get(folder)!, inputs, channels, reader =>
            output.Read(job, reader, note)
        );
        var isFirst = true;

        Separator Design(Sampling time, ComputeOptions resources) => Separator.Create(time, options, resources);

        SeparationReport Apply(
            Separator separator,
            IReadOnlyList<Gather> components,
            ReadOnlySpan<float> samples,
            Span<float> result
        ) => separator.Apply(components[0].Geometry, samples, result, job.Terminal.Cancellation);

        void Write(IReadOnlyList<Gather> components, ReadOnlySpan<float> result, SeparationReport report)
        {
            Tell(job, components[0], report, isFirst);
            outputs.Write(components, result, report);
            if (isFirst && picture is not null)
            {
                outputs.Draw(figure, components, result, report);
            }

            isFirst = false;
        }

        job.Stream("separating", compute.Read(job), pipeline =>
            GatherPipeline.Run(inputs, channels.Length, Design, Apply, Write, pipeline)
        );
        outputs.CreateIfEmpty();
        job.Draw(picture, figure);
        job.Commit();
    }

    protected abstract SeparationOptions Settings(Job job, Field[] fields, ReadOptions reading);

    protected string? PathOf(Job job, Field field) => job.Get(files[field]);

    /// <summary>Components that are given the same file share its reader.</summary>
    private List<ComponentInput> Open(Job job, ReadOptions reading)
    {
        Dictionary<string, SeismicReader> readers = [];
        List<ComponentInput> inputs = [];
        foreach (var (field, option) in files.Where(file => job.Has(file.Value)))
        {
            var path = job.Get(option)!;
            var key = AtomicFile.Resolve(path);
            var reader = readers.GetValueOrDefault(key) ?? job.Open(path, reading);
            readers[key] = reader;
            inputs.Add(new(field, reader));
        }

        return inputs;
    }

    /// <summary>The parts of a field that these inputs give. Up is always followed by Down.</summary>
    private List<WavePart> Parts(Job job, Field field, Field[] inputs)
    {
        var isSeparableMotion = field is Field.Vx or Field.Vy or Field.Vz && inputs.Contains(Field.Vx);
        List<WavePart> parts = [];
        if (field == Field.Pressure || isSeparableMotion)
        {
            parts.AddRange(WavePart.Up, WavePart.Down);
        }

        if (isSeparableMotion && job.Get(modes))
        {
            parts.AddRange(WavePart.UpP, WavePart.UpSV);
            if (inputs.Contains(Field.Vy) && field != Field.Vz)
            {
                parts.Add(WavePart.UpSH);
            }
        }

        return parts;
    }

    private SeparationOptions WithCommonSettings(Job job, SeparationOptions options) =>
        options with
        {
            Vp = job.Get(vp),
            Vs = job.Get(vs),
            Density = job.Get(density),
            Q = job.Get(quality),
            Datum = job.Get(datum),
            Form = job.Get(form),
            PointSource = job.Get(pointSource),
            Displacement = job.Get(displacement),
            Azimuth = job.Get(azimuth) ?? options.Azimuth,
            Damping = job.Get(damping) ?? options.Damping,
        };

    /// <summary>
    /// Says what was done: for the first gather, and for any other whose values were found from its data.
    /// </summary>
    private void Tell(Job job, Gather gather, SeparationReport report, bool isFirst)
    {
        var dimensions = report.Areal ? "3-D" : "2-D";
        List<string> facts =
        [
            report.Form == SeparationForm.Flat
                ? $"flat {dimensions} form (wavenumber-frequency)"
                : "rugged form (space-frequency)",
        ];
        var anyFitted = false;
        void Add(double? value, string fact, bool isFitted)
        {
            if (value is not null)
            {
                facts.Add(isFitted ? $"{fact} (fitted)" : fact);
                anyFitted |= isFitted;
            }
        }

        Add(report.Datum, $"output at {report.Datum:0.##} m depth", isFitted: false);
        Add(report.Vp, $"vp {report.Vp:0.#} m/s", !job.Has(vp));
        Add(report.Vs, $"vs {report.Vs:0.#} m/s", !job.Has(vs));
        Add(report.Density, $"density {report.Density:0.#} kg/m³", !job.Has(density));
        Add(report.Q, $"q {report.Q:F0}", !job.Has(quality));
        Add(report.GainScatter, $"receiver gains scattered by {100 * report.GainScatter:0.#} %", isFitted: true);
        Add(report.Azimuth, $"vx sensor at {report.Azimuth:F0}°", isFitted: true);
        Add(report.Gain, $"geophone gain {report.Gain:G4}", isFitted: true);
        foreach (var (name, leak) in Horizontals.Zip(report.Leaks))
        {
            Add(leak, $"vz hears {100 * leak:F0} % of {name}", isFitted: true);
        }

        Add(report.WaterDepth, $"water depth {report.WaterDepth:0.#} m", isFitted: true);
        Add(report.CalibrationMisfit, $"calibration leaves {100 * report.CalibrationMisfit:0.#} %", isFitted: false);
        if (isFirst || anyFitted)
        {
            job.Terminal.Note($"{gather.Label}: {string.Join(", ", facts)}");
        }

        foreach (var warning in report.Warnings)
        {
            job.Terminal.WarnOfGather(gather, warning);
        }
    }

    /// <summary>A field that the command takes a file for.</summary>
    protected sealed record Input(Field Field, string Description, bool Required = false);
}
