using NativeSeis.Deghosting;
using NativeSeis.IO;
using NativeSeis.Separation;

namespace NativeSeis.Figures;

/// <summary>Deghosting and separation on lifelike records, scored over the inner 80 % of the traces.</summary>
internal static class LifelikeTables
{
    /// <summary>These seeds were not looked at while the methods were tuned.</summary>
    private static readonly int[] Seeds = [.. Enumerable.Range(101, 24)];

    public static void Modelled(Manual manual)
    {
        Marine(manual);
        Land(manual);
    }

    public static void Reference(Manual manual, string data)
    {
        var (stated, _) = Streamer(data, new());
        var (found, report) = Streamer(data, new() { FindDepth = true });
        manual.Table(
            "accuracy.md",
            [
                ["Record", "Score"],
                ["streamer-raw", $"{stated:F1}"],
                [$"The same with its depth found: {report.MeanDepth:F1} m, for a true mean of 15", $"{found:F1}"],
                ["seabed-raw, calibrated, with the horizontal", $"{Node(data).Score:F1}"],
            ],
            "lifelike"
        );
    }

    public static (double Score, DeghostReport Report) Streamer(string data, DeghostOptions options)
    {
        var shot = Read(data, "streamer-raw", "input");
        var output = new float[shot.Samples.Length];
        using var deghoster = new LocalDeghoster(shot.Time, options, Records.Compute);
        var report = deghoster.Apply(shot.Geometry, shot.Samples, output);
        return (Records.InnerScore(shot.Time, [.. Read(data, "streamer-raw", "answer").Samples], output), report);
    }

    public static (double Score, SeparationReport Report) Node(string data)
    {
        string[] names = ["p", "vz", "vx"];
        var answer = Read(data, "seabed-raw", "p-up");
        float[] recorded = [.. names.SelectMany(name => Read(data, "seabed-raw", name).Samples.ToArray())];
        var output = new float[answer.Samples.Length];
        using var separator = new SeabedSeparator(answer.Time, NodeGather.Options, Records.Compute);
        var report = separator.Apply(answer.Geometry, recorded, output);
        return (Records.InnerScore(answer.Time, [.. answer.Samples], output), report);
    }

    private static Gather Read(string data, string folder, string name) =>
        Records.Read(Path.Combine(data, "known", folder, name + ".sgy"));

    private static string[] Row(string name, IEnumerable<double> values, bool lowIsGood = false)
    {
        double[] sorted = [.. values.Order()];
        return [name, $"{sorted[sorted.Length / 2]:F1}", $"{sorted[lowIsGood ? ^1 : 0]:F1}"];
    }

    private static void Marine(Manual manual)
    {
        var shots = Array.ConvertAll(Seeds, StreamerShot.Create);
        var found = Array.ConvertAll(shots, shot => shot.Score(DeghostMethod.Local, new() { FindDepth = true }));
        var depthErrors = shots
            .Zip(found)
            .Where(pair => pair.Second.Report.Warning is null)
            .Select(pair => 100 * Math.Abs(pair.Second.Report.MeanDepth!.Value / pair.First.MeanDepth - 1))
            .ToList();
        var nodes = Array.ConvertAll(Seeds, NodeGather.Create);
        var separated = Array.ConvertAll(nodes, node => node.Score().Score);
        manual.Table(
            "accuracy.md",
            [
                [$"{Seeds.Length} records each", "Median", "Worst"],
                Row("Streamers, default", shots.Select(shot => shot.Score(DeghostMethod.Local).Score)),
                Row("The same with the depth found", found.Select(result => result.Score)),
                Row($"That depth's error in per cent, on the {depthErrors.Count} that show a notch", depthErrors, true),
                Row("Streamers, `fk`", shots.Select(shot => shot.Score(DeghostMethod.Fk).Score)),
                Row("Nodes, calibrated: upgoing pressure", separated),
                Row(
                    "Its lead over a vertical sum with a perfect geophone",
                    separated.Zip(nodes, (score, node) => score - node.VerticalSum)
                ),
            ],
            "marine"
        );
    }

    private static void Land(Manual manual)
    {
        double[] thicknesses = [250, 60, 20];
        string[] Row(double thickness)
        {
            var line = new LandLine(thickness);
            var recorded = line.Recorded(coupling: 0.05, noise: 0.02);
            var (fitted, report) = line.Score(recorded, fitted: true);
            return
            [
                $"{thickness} m",
                $"{line.Score(line.Recorded(coupling: 0, noise: 0.02)).Score:F1}",
                $"{line.Score(recorded).Score:F1}",
                $"{line.Score(recorded, trustGains: true).Score:F1}",
                $"{fitted:F1}",
                report.Warnings.Any(warning => warning.Contains("does not beat")) ? "yes" : "no",
            ];
        }

        manual.Table(
            "accuracy.md",
            [
                [
                    "Top layer",
                    "2 % noise",
                    "And 5 % coupling",
                    "With `--trust-gains`",
                    "Ground fitted",
                    "Told to use `groundroll`",
                ],
                .. thicknesses.Select(Row),
            ],
            "land"
        );
    }
}
