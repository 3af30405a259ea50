using System.CommandLine;
using System.Text.Json.Nodes;
using NativeSeis.IO;

namespace NativeSeis.Cli.Commands;

internal sealed class InfoCommand : Verb
{
    private readonly Argument<string> file = File(
        "FILE",
        "A seismic file, a folder or .txt list of them, or - for SU on standard input."
    );
    private readonly Option<bool> json = Flag("--json", "Prints JSON.");
    private readonly Option<bool> text = Flag("--text", "Prints the text header too.");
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
        SeismicSummary? read = null;
        job.Terminal.WithProgress(Path.GetFileName(reader.Name), progress =>
            read = SeismicSummary.Read(reader, progress, job.Terminal.Cancellation)
        );
        var (summary, layout) = (read!, reader.Layout);
        var facts = new JsonObject
        {
            ["file"] = reader.Name,
            ["format"] = Lower(layout.Format),
            ["revision"] = layout.Revision,
            ["byteOrder"] = Lower(layout.ByteOrder),
            ["sampleFormat"] = Lower(layout.SampleFormat),
            ["reason"] = layout.Reason,
            ["traces"] = summary.Traces,
            ["deadTraces"] = summary.DeadTraces,
            ["samples"] = summary.Samples,
            ["dt"] = Json.Round(summary.Interval, 12),
            ["t0"] = Json.Round(summary.FirstTime, 12),
            ["gathers"] = summary.Gathers,
            ["gatherBy"] = string.Join(',', reader.GatherKeys),
            ["largestGather"] = summary.LargestGather,
            ["geometry"] = summary.Geometry is { } source ? Lower(source) : null,
            ["units"] = Lower(reader.Units),
            ["minOffset"] = Json.Round(summary.Distances?.Least, 3),
            ["maxOffset"] = Json.Round(summary.Distances?.Greatest, 3),
            ["peak"] = summary.Peak,
            ["warnings"] = Json.List(reader.Warnings),
            ["text"] = layout.Text,
        };
        job.Terminal.Print(
            job.Get(json)
                ? Json.Format(facts, indented: true)
                : Table(reader, summary) + (job.Get(text) ? "\n\n" + layout.Text : "")
        );
    }

    private static string Lower<T>(T value)
        where T : struct, Enum => value.ToString().ToLowerInvariant();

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
        var geometry = summary.Distances is var (near, far)
            ? $"from {summary.Geometry switch { GeometrySource.Given => "--offsets", var source => "the " + Lower(source!.Value) }}{(reader.Units == LengthUnit.Feet ? ", in feet" : "")}; {near:0.#} to {far:0.#} m from the source"
            : "none";
        return $"""
            File      {reader.Name}
            Format    {name}{(layout.Revision is null ? "" : " revision " + layout.Revision)}, {Lower(
                layout.ByteOrder
            )}-endian, {Lower(layout.SampleFormat)} samples
            Because   {layout.Reason}
            Traces    {summary.Traces}{(
                summary.DeadTraces > 0 ? $", of which {summary.DeadTraces} dead or auxiliary" : ""
            )}
            Samples   {summary.Samples}{(
                summary.Interval is { } dt
                    ? $" at {dt * 1e3:0.######} ms, from {summary.FirstTime:0.######} s"
                    : ", at no stated interval"
            )}
            Gathers   {summary.Gathers} by {string.Join(
                ',',
                reader.GatherKeys
            )}, of up to {summary.LargestGather} traces
            Geometry  {geometry}
            Peak      {summary.Peak:G6}
            """;
    }
}
