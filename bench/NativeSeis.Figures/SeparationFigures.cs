using NativeSeis.Modelling;
using NativeSeis.Reports;
using NativeSeis.Separation;
using static NativeSeis.Field;
using static NativeSeis.Figures.Records;

namespace NativeSeis.Figures;

/// <summary>Wu and Weglein's experiments, and how the land one degrades.</summary>
internal static class SeparationFigures
{
    private static readonly Sampling Time = new(750, 0.004);
    private static readonly EarthModel Land = new(new Layer(1800, 1200, 1500, 400), new Layer(4000, 2500, 1800));
    private static readonly EarthModel Sea = new(
        new Layer(1500, 0, 1000, 150),
        new Layer(2500, 1200, 2000, 450),
        new Layer(4000, 1400, 2000)
    );
    private static readonly LandOptions OnLand = new()
    {
        Inputs = [Vx, Vz, Tx, Tz],
        Vp = 1800,
        Vs = 1200,
        Density = 1500,
    };

    public static void Make(Manual manual)
    {
        var line = Geometry.Line(3001, -3000, 2, 30);
        var land = Fields(
            Land,
            SourceKind.Force,
            line,
            new(Vx),
            new(Vz),
            new(Tx),
            new(Tz),
            new(Vx, WavePart.Up),
            new(Vz, WavePart.Up)
        );
        var up = Separate(new LandSeparator(Time, OnLand, Compute), line, land[..4]);
        manual.Picture("land.png", Draw(line, ("vx", land[0], up[0], land[4]), ("vz", land[1], up[1], land[5])));
        manual.Table("separation.md", Sensitivity(land));

        var bed = Geometry.Line(1201, -3000, 5, 150, 10);
        var sea = Fields(
            Sea,
            SourceKind.Explosion,
            bed,
            new(Pressure),
            new(Vz),
            new(Vx),
            new(Pressure, WavePart.Up),
            new(Vz, WavePart.Up)
        );
        up = Separate(
            new SeabedSeparator(
                Time,
                new()
                {
                    Inputs = [Pressure, Vz, Vx],
                    Outputs = [new(Pressure, WavePart.Up), new(Vz, WavePart.Up)],
                    Vp = 2500,
                    Vs = 1200,
                    Density = 2000,
                },
                Compute
            ),
            bed,
            sea[..3]
        );
        manual.Picture(
            "seabed.png",
            Draw(bed, ("p above the bed", sea[0], up[0], sea[3]), ("vz below it", sea[1], up[1], sea[4]))
        );

        var wavy = new Geometry(
            new Position(0, 0, 10),
            [.. Enumerable.Range(0, 601).Select(i => new Position(8 * (i - 300), 0, 128 + 20 * Math.Sin(i / 9.0)))]
        );
        sea =
        [
            .. Fields(Sea, SourceKind.Explosion, wavy, new(Pressure), new(Vz), new(Vx)),
            .. Fields(
                Sea,
                SourceKind.Explosion,
                Geometry.Line(601, -2400, 8, 90, 10),
                new Channel(Pressure, WavePart.Up)
            ),
        ];
        up = Separate(
            new SeabedSeparator(
                Time,
                new()
                {
                    Inputs = [Pressure, Vz, Vx],
                    Outputs = [new(Pressure, WavePart.Up)],
                    Datum = 90,
                },
                Compute
            ),
            wavy,
            sea[..3]
        );
        manual.Picture("undulating.png", Draw(wavy, ("p", sea[0], up[0], sea[3])));
    }

    private static List<string[]> Sensitivity(float[][] land)
    {
        string[] Row(string name, int stride, double noise, LandOptions options)
        {
            var line = Geometry.Line(3000 / stride + 1, -3000, 2 * stride, 30);
            float[][] fields =
            [
                .. land.Select(field =>
                    field
                        .Chunk(Time.Count)
                        .Where((_, trace) => trace % stride == 0)
                        .SelectMany(trace => trace)
                        .ToArray()
                ),
            ];
            var up = Separate(
                new LandSeparator(Time, options, Compute),
                line,
                [.. fields[..4].Select((field, seed) => Noisy(field, noise * Rms(field), seed))]
            );
            return [name, $"{Inner(fields[4], up[0]):F0}", $"{Inner(fields[5], up[1]):F0}"];
        }

        return
        [
            ["Change from 10 m stations, no noise and true velocities", "vx, dB", "vz, dB"],
            Row("None", 5, 0, OnLand),
            .. new[] { 0.001, 0.01, 0.1 }.Select(noise =>
                Row($"White noise at {100 * noise} % of each input's RMS", 5, noise, OnLand)
            ),
            .. new[] { 8, 10, 15 }.Select(stride => Row($"Stations {2 * stride} m apart", stride, 0, OnLand)),
            .. new[] { 0.1, 1, 5 }.Select(error =>
                Row($"Vs {error} % too high", 5, 0, OnLand with { Vs = 1200 + 12 * error })
            ),
            .. new[] { 1.0, 5 }.Select(error =>
                Row($"Vp {error} % too high", 5, 0, OnLand with { Vp = 1800 + 18 * error })
            ),
            Row("Velocities and density fitted", 5, 0, new() { Inputs = OnLand.Inputs }),
        ];
    }

    private static float[][] Fields(EarthModel earth, SourceKind kind, Geometry geometry, params Channel[] channels) =>
        [
            .. Exact(earth, new(kind, Wavelet.Ricker(15), Spreading.Line), Time, geometry, channels)
                .Chunk(geometry.Count * Time.Count),
        ];

    private static float[][] Separate(Separator separator, Geometry geometry, float[][] fields)
    {
        using (separator)
        {
            var output = new float[separator.Outputs.Count * fields[0].Length];
            separator.Apply(geometry, [.. fields.SelectMany(field => field)], output);
            return [.. output.Chunk(fields[0].Length)];
        }
    }

    private static double Inner(float[] answer, float[] result) =>
        Score(answer, result, i => i > 0.1 * answer.Length && i < 0.9 * answer.Length);

    private static Figure Draw(
        Geometry geometry,
        params (string Name, float[] Total, float[] Up, float[] Answer)[] rows
    )
    {
        var figure = new Figure(3) { PanelWidth = 400, PanelHeight = 380 };
        foreach (var (name, total, up, answer) in rows)
        {
            var clip = Figure.Clip(answer);
            figure
                .AddGather($"Recorded {name}", Time, geometry, total, clip)
                .AddGather($"Separated upgoing: {Inner(answer, up):F0} dB", Time, geometry, up, clip)
                .AddGather("Exact upgoing", Time, geometry, answer, clip);
        }

        return figure;
    }
}
