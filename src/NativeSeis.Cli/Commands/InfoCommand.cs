using System.CommandLine;
using System.Text.Json.Nodes;
using NativeSeis.IO;

namespace NativeSeis.Cli.Commands;

internal sealed class InfoCommand : Verb
{
    private readonly Argument<string> file = Flag.File(
        "FILE",
        "A seismic file, a folder or .txt list of them, or - for SU on standard input."
    );
    private readonly Option<bool> json = Flag.Switch("--json", "Prints JSON.");
    private readonly Option<bool> text = Flag.Switch("--text", "Prints the text header too.");
    private readonly InputFlags input = new(listAll: true);

    public InfoCommand()
        : base("info", "Says what a file holds, how it was read, and why.") => Takes([file, json, text, .. input.All]);

    public override string Notes =>
        """
            Every command that reads seismic files takes the options from --offsets down.

            Example:
              nativeseis info shots.sgy --json
            """;

    public override void Run(Job job)
    {
        var reader = job.Open(job.Get(file), input.Read(job));
        SeismicSummary? summary = null;
        job.Terminal.WithProgress(Path.GetFileName(reader.Name), progress =>
            summary = SeismicSummary.Read(reader, progress, job.Terminal.Cancellation)
        );
        if (job.Get(json))
        {
            job.Terminal.Print(Json.Format(Facts(reader, summary!), indented: true));
            return;
        }

        job.Terminal.Print(Table(reader, summary!));
        if (job.Get(text))
        {
            job.Terminal.Print("\n" + reader.Layout.Text);
        }
    }

    private static JsonObject Facts(SeismicReader reader, SeismicSummary summary)
    {
        const int TimeDecimals = 12;
        const int MetreDecimals = 3;
        var layout = reader.Layout;
        return new()
        {
            ["file"] = reader.Name,
            ["format"] = Json.Name(layout.Format),
            ["revision"] = layout.Revision,
            ["byteOrder"] = Json.Name(layout.ByteOrder),
            ["sampleFormat"] = Json.Name(layout.SampleFormat),
            ["reason"] = layout.Reason,
            ["traces"] = summary.Traces,
            ["deadTraces"] = summary.DeadTraces,
            ["samples"] = summary.Samples,
            ["dt"] = Json.Round(summary.Interval, TimeDecimals),
            ["t0"] = Json.Round(summary.FirstTime, TimeDecimals),
            ["gathers"] = summary.Gathers,
            ["gatherBy"] = string.Join(',', reader.GatherKeys),
            ["largestGather"] = summary.LargestGather,
            ["geometry"] = summary.Geometry is { } source ? Json.Name(source) : null,
            ["units"] = Json.Name(reader.Units),
            ["minOffset"] = Json.Round(summary.Distances?.Least, MetreDecimals),
            ["maxOffset"] = Json.Round(summary.Distances?.Greatest, MetreDecimals),
            ["peak"] = summary.Peak,
            ["warnings"] = FlagNames.Reports.Words(reader.Warnings),
            ["text"] = layout.Text,
        };
    }

    private static string Table(SeismicReader reader, SeismicSummary summary)
    {
        var layout = reader.Layout;
        var name = layout.Format switch
        {
            SeismicFormat.Segy => "SEG-Y",
            SeismicFormat.Su => "SU",
            SeismicFormat.Seg2 => "SEG-2",
            _ => "SEG-D",
        };
        var revision = layout.Revision is null ? "" : $" revision {layout.Revision}";
        var dead = summary.DeadTraces > 0 ? $", of which {summary.DeadTraces} dead or auxiliary" : "";
        var axis = summary.Interval is { } interval
            ? $" at {interval * UnitNames.MillisecondsInSecond:0.######} ms, from {summary.FirstTime:0.######} s"
            : ", at no stated interval";
        var keys = string.Join(',', reader.GatherKeys);
        return $"""
            File      {reader.Name}
            Format    {name}{revision}, {Json.Name(layout.ByteOrder)}-endian, {Json.Name(layout.SampleFormat)} samples
            Because   {layout.Reason}
            Traces    {summary.Traces}{dead}
            Samples   {summary.Samples}{axis}
            Gathers   {summary.Gathers} by {keys}, of up to {summary.LargestGather} traces
            Geometry  {Positions(reader, summary)}
            Peak      {summary.Peak:G6}
            """;
    }

    private static string Positions(SeismicReader reader, SeismicSummary summary)
    {
        if (summary is not { Distances: var (near, far), Geometry: { } source })
        {
            return "none";
        }

        var origin = source == GeometrySource.Given ? "--offsets" : $"the {Json.Name(source)}";
        var unit = reader.Units == LengthUnit.Feet ? ", in feet" : "";
        return $"from {origin}{unit}; {near:0.#} to {far:0.#} m from the source";
    }
}
