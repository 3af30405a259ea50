using NativeSeis.Deghosting;
using NativeSeis.IO;
using NativeSeis.Reports;

namespace NativeSeis.Cli.Commands;

/// <summary>Turns the reports of a run's gathers into warnings, a picture and a closing summary.</summary>
internal sealed class DeghostTally(Terminal terminal, double velocity, bool draws)
{
    private readonly Dictionary<
        (GhostSide Side, string How),
        (long Gathers, double Shallowest, double Deepest)
    > totals = [];

    public Figure Figure { get; } = new(3);

    public void Add(
        Gather gather,
        ReadOnlySpan<float> output,
        GhostSide[] sides,
        DeghostReport[] reports,
        bool inReceiverGathers
    )
    {
        // The first gather of each pass is drawn.
        if (draws && !totals.Keys.Any(key => key.Side == sides[0]))
        {
            double[] notches =
            [
                .. reports
                    .Select(report => velocity / (report.Shallowest + report.Deepest))
                    .Where(double.IsFinite)
                    .SelectMany(first => Enumerable.Range(1, 12).Select(n => n * first))
                    .Where(notch => notch < gather.Time.Nyquist),
            ];
            Figure.AddDeghosting(
                gather.Time,
                gather.GeometrySource is null ? null : gather.Geometry,
                gather.Samples,
                output,
                notches
            );
        }

        foreach (var (side, report) in sides.Zip(reports))
        {
            var how = report.Method switch
            {
                DeghostMethod.LowFrequency => "lowfreq, trace by trace",
                DeghostMethod.Vertical => "vertical, trace by trace",
                _ =>
                    $"{report.Method.ToString().ToLowerInvariant()} in {(report.Areal ? "3-D" : "2-D")}, in {(inReceiverGathers ? "receiver" : "shot")} gathers{(inReceiverGathers == (side == GhostSide.Source) ? "" : " as if the earth were flat layers")}",
            };
            var (gathers, shallowest, deepest) = totals.GetValueOrDefault((side, how), (0, double.NaN, double.NaN));
            totals[(side, how)] = (
                gathers + 1,
                double.MinNumber(shallowest, report.Shallowest),
                double.MaxNumber(deepest, report.Deepest)
            );
            if (report.Warning is { } warning)
            {
                terminal.WarnOfGather(gather, warning);
            }
        }
    }

    public string Summary() =>
        string.Join(
            '\n',
            totals.Select(total =>
            {
                var (gathers, shallowest, deepest) = total.Value;
                var side = total.Key.Side.ToString().ToLowerInvariant();
                var depths =
                    double.IsNaN(shallowest) ? "no live trace"
                    : deepest > shallowest ? $"depth {shallowest:0.##} to {deepest:0.##} m"
                    : $"depth {shallowest:0.##} m";
                return $"{side} ghost of {gathers} gather{(gathers == 1 ? "" : "s")}: {total.Key.How}; {depths}";
            })
        );
}
