using NativeSeis.GroundRoll;
using NativeSeis.Modelling;
using NativeSeis.Reports;
using static NativeSeis.Figures.Records;

namespace NativeSeis.Figures;

/// <summary>Elastic subtraction beside the filters that Malaver and Montes compare it with.</summary>
internal static class ElasticFigure
{
    public static void Make(Manual manual)
    {
        var time = new Sampling(1000, 0.002);
        var spread = Geometry.Line(160, -795, 10, 0, 8);
        var earth = new EarthModel(new Layer(850, 340, 1700, 15, 40), new Layer(1900, 700, 2000, null, 50));
        var answer = new float[spread.Count * time.Count];
        SyntheticShot.AddReflections(
            time,
            spread,
            Wavelet.Ricker(20, 0),
            [new(0.45, 2100, 1), new(0.8, 2400, -0.8), new(1.2, 2700, 0.7), new(1.65, 3000, 0.6)],
            answer
        );
        var noise = Exact(earth, new(SourceKind.Explosion, Wavelet.Ricker(14)), time, spread, new Channel(Field.Vz));
        bool Cone(int i)
        {
            var distance = spread.Distance(i / time.Count);
            return distance >= 100 && time[i % time.Count] > 0.1 + distance / 800;
        }

        float[] Mix(double gain) => [.. answer.Zip(noise, (signal, wave) => (float)(signal + gain * wave))];
        var input = Mix(1e15 * Math.Pow(10, (Score(answer, Mix(1e15), Cone) + 18) / 20));

        float[] Low(float[] gather) =>
            Clean(
                new LowCutFilter(
                    time,
                    new()
                    {
                        LowStop = 0,
                        PassStart = 0.1,
                        PassEnd = 14,
                        HighStop = 16,
                    }
                ),
                spread,
                gather
            );
        var figure = new Figure(3) { PanelWidth = 400, PanelHeight = 400 };
        var clip = 1.5f * Figure.Clip(answer);
        List<string[]> rows =
        [
            ["Method", "Score, dB", "Below 15 Hz, dB", "Share of the reflections kept below 15 Hz"],
        ];
        foreach (
            var (name, design) in new (string, Func<GroundRollFilter>?)[]
            {
                ("Input", null),
                ("8-12-70-90 Hz", () => new LowCutFilter(time)),
                ("Fan at 1200 m/s", () => new FanFilter(time, new() { Velocity = 1200 })),
                ("Elastic, true model", () => new ElasticFilter(time, new() { Model = earth }, Compute)),
                ("Elastic, estimated model", () => new ElasticFilter(time, null, Compute)),
                ("Auto", () => new AutoFilter(time)),
            }
        )
        {
            // What is kept of the reflections is the part of the output that correlates with them.
            var output = design is null ? input : Clean(design(), spread, input);
            var truth = Low(answer);
            var low = Low(output);
            var change = design is null
                ? Low(answer)
                : Low([
                    .. output.Zip(Clean(design(), spread, [.. input.Zip(answer, (a, b) => a - b)]), (a, b) => a - b),
                ]);
            var kept =
                Enumerable.Range(0, truth.Length).Where(Cone).Sum(i => (double)truth[i] * change[i])
                / Enumerable.Range(0, truth.Length).Where(Cone).Sum(i => (double)truth[i] * truth[i]);
            rows.Add([name, $"{Score(answer, output, Cone):F1}", $"{Score(truth, low, Cone):F1}", $"{kept:F2}"]);
            figure.AddGather(name, time, spread, output, clip);
        }

        manual.Picture("elastic.png", figure);
        manual.Table("elastic.md", rows);
    }
}
