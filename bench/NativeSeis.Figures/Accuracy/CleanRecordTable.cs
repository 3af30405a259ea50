using NativeSeis.GroundRoll;
using NativeSeis.IO;

namespace NativeSeis.Figures;

/// <summary>The ground-roll methods on the clean reference models.</summary>
internal static class CleanRecordTable
{
    /// <summary>Traces nearer the source than this, in metres, are not scored.</summary>
    private const double Near = 100;

    /// <summary>
    /// The buried charge's record has first breaks, so it is scored only where slower than this, in m/s.
    /// </summary>
    private const double BehindBreaks = 750;

    public static void Make(Manual manual, string data)
    {
        string[] Row(string title, string name, double slowerThan = double.PositiveInfinity)
        {
            var folder = Path.Combine(data, "known", name);
            var shot = Records.Read(Path.Combine(folder, "input.sgy"));
            float[] answer = [.. Records.Read(Path.Combine(folder, "answer.sgy")).Samples];
            bool Counts(int i)
            {
                var distance = shot.Geometry.Distance(i / shot.SampleCount);
                return distance >= Near && shot.Time[i % shot.SampleCount] > distance / slowerThan;
            }

            string Score(GroundRollFilter filter) =>
                $"{Records.Score(answer, Records.Clean(filter, shot.Geometry, [.. shot.Samples]), Counts):F1}";
            var model = Path.Combine(folder, "model.json");
            return
            [
                title,
                $"{Records.Score(answer, [.. shot.Samples], Counts):F1}",
                Score(new AutoFilter(shot.Time)),
                Score(new FanFilter(shot.Time)),
                Score(new ThinnessFilter(shot.Time)),
                File.Exists(model)
                    ? Score(new ElasticFilter(shot.Time, new() { Model = ModelJson.Read(model) }, Records.Compute))
                    : "",
            ];
        }

        manual.Table(
            "accuracy.md",
            [
                ["Record", "Input", "Default", "`fk`", "`thinness`", "`elastic`, true model"],
                Row("One guided mode, 2-D", "guide-2d"),
                Row("One guided mode, 3-D, aliased", "guide-3d"),
                Row("Rayleigh modes, 10 m stations", "land-dense"),
                Row("25 m stations, aliased", "land-aliased"),
                Row("20 m, with coupling errors, statics and dead traces", "land-rough"),
                Row("Six lines in 3-D", "land-3d"),
                Row("A buried charge, with first breaks", "land-explosive", BehindBreaks),
            ],
            "clean"
        );
    }
}
