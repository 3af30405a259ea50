using NativeSeis.Deghosting;
using NativeSeis.IO;
using NativeSeis.Reports;

namespace NativeSeis.Cli.Commands;

/// <summary>Turns the reports of a run's gathers into warnings, a picture and a closing summary.</summary>
internal sealed class DeghostTally(Terminal terminal, double velocity, bool draws)
{
    /// <summary>The notches that are marked on a spectrum, at most.</summary>
    private const int MostNotches = 12;

    private readonly Dictionary<(GhostSide Side, string How), Total> totals = [];

    public Figure Figure { get; } = new(columns: 3);

    public void Add(Gather gather, ReadOnlySpan<float> output, IReadOnlyList<RemovedGhost> ghosts)
    {
        var startsPass = !totals.Keys.Any(key => key.Side == ghosts[0].Side);
        if (draws && startsPass)
        {
            var notches = ghosts.SelectMany(ghost => Notches(ghost.Report)).Where(notch => notch < gather.Time.Nyquist);
            Figure.AddDeghosting(gather.Time, gather.KnownGeometry, gather.Samples, output, [.. notches]);
        }

        foreach (var ghost in ghosts)
        {
            var key = (ghost.Side, How(ghost));
            totals[key] = totals.GetValueOrDefault(key, Total.None).With(ghost.Report);
            if (ghost.Report.Warning is { } warning)
            {
                terminal.WarnOfGather(gather, warning);
            }
        }
    }

    public string Summary() =>
        string.Join(
            '\n',
            totals.Select(pair =>
                $"{Json.Name(pair.Key.Side)} ghost of {pair.Value.Count}: {pair.Key.How}; "
                + $"{pair.Value.Depths}{pair.Value.Findings}"
            )
        );

    private static string How(RemovedGhost ghost)
    {
        var method = ghost.Report.Method;
        if (method is DeghostMethod.LowFrequency or DeghostMethod.Vertical)
        {
            return method == DeghostMethod.Vertical ? "vertical, trace by trace" : "lowfreq, trace by trace";
        }

        var dimensions = ghost.Report.Areal ? "3-D" : "2-D";
        var gathers = ghost.InReceiverGather ? "receiver" : "shot";
        var showsAngles = ghost.InReceiverGather == (ghost.Side == GhostSide.Source);
        var assumption = showsAngles ? "" : " as if the earth were flat layers";
        return $"{Json.Name(method)} in {dimensions}, in {gathers} gathers{assumption}";
    }

    /// <summary>In Hz, at the mean depth. A gather with no live trace gives NaNs.</summary>
    private IEnumerable<double> Notches(DeghostReport report)
    {
        var first = velocity / (report.Shallowest + report.Deepest);
        return Enumerable.Range(1, MostNotches).Select(n => n * first);
    }

    private sealed record Total(long Gathers, double Shallowest, double Deepest)
    {
        public static Total None { get; } = new(0, double.NaN, double.NaN);

        private long Refined { get; init; }

        private double DepthSum { get; init; }

        private double RoughnessSum { get; init; }

        private long SwellTraces { get; init; }

        private long DirectWaves { get; init; }

        /// <summary>What the local method found, on a line of its own.</summary>
        public string Findings
        {
            get
            {
                var notches =
                    $"notches seen in {Refined}, with a mean depth of {DepthSum / Refined:0.##} m "
                    + $"and a roughness of {RoughnessSum / Refined:0.##} m";
                var found = Invariant.Join(
                    Refined > 0 ? notches : null,
                    SwellTraces > 0 ? $"swell taken from {SwellTraces} traces" : null,
                    DirectWaves > 0 ? $"direct wave subtracted in {DirectWaves}" : null
                );
                return found is null ? "" : $"\n  {found}";
            }
        }

        public string Count => Gathers == 1 ? "1 gather" : $"{Gathers} gathers";

        public string Depths =>
            double.IsNaN(Shallowest) ? "no live trace"
            : Deepest > Shallowest ? $"depth {Shallowest:0.##} to {Deepest:0.##} m"
            : $"depth {Shallowest:0.##} m";

        public Total With(DeghostReport report) =>
            new(Gathers + 1, double.MinNumber(Shallowest, report.Shallowest), double.MaxNumber(Deepest, report.Deepest))
            {
                Refined = Refined + (report.Roughness is null ? 0 : 1),
                DepthSum = DepthSum + (report.Roughness is null ? 0 : report.MeanDepth ?? 0),
                RoughnessSum = RoughnessSum + (report.Roughness ?? 0),
                SwellTraces = SwellTraces + report.SwellTraces,
                DirectWaves = DirectWaves + (report.DirectWave ? 1 : 0),
            };
    }
}
