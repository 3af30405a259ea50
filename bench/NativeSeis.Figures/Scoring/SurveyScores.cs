using System.Globalization;
using NativeSeis.GroundRoll;
using NativeSeis.IO;
using NativeSeis.Modelling;
using NativeSeis.NearSurface;

namespace NativeSeis.Figures;

/// <summary>A map's errors, as shares of the truth, over the receivers that it gives a value.</summary>
/// <param name="Covered">The share of the receivers that have a thickness.</param>
/// <param name="Thickness">The median error of the thickness.</param>
/// <param name="ThicknessDecile">Its ninth decile.</param>
/// <param name="Vs">The median error of the layer's Vs.</param>
/// <param name="PTime">That of the P time through the layer.</param>
/// <param name="STime">That of the S time.</param>
internal sealed record MapErrors(
    double Covered,
    double Thickness,
    double ThicknessDecile,
    double Vs,
    double PTime,
    double STime
);

/// <summary>Where a survey's ground roll lies, and what to plant under it. All in m/s, Hz and seconds.</summary>
/// <param name="Front">The cone's front.</param>
/// <param name="Back">Its back.</param>
/// <param name="Frequency">The ground roll's.</param>
/// <param name="Intercept">The first breaks' time at the source.</param>
/// <param name="Velocity">Their velocity, and the shallowest reflections'.</param>
internal sealed record SurveyCone(double Front, double Back, double Frequency, double Intercept, double Velocity)
{
    /// <summary>These were read from pictures of the records (model-labelled).</summary>
    public static SurveyCone ModelledLine { get; } = new(650, 200, 15, 0.07, 1600);

    public static SurveyCone Danube { get; } = new(380, 190, 30, 0.015, 1800);

    public static SurveyCone Hammer { get; } = new(260, 140, 22, 0.005, 800);

    public static SurveyCone Own { get; } = new(560, 170, 14, 0.08, 1600);
}

/// <summary>How well a survey is mapped, and cleaned with its map.</summary>
internal static class SurveyScores
{
    public static List<Gather> Read(string path)
    {
        using var reader = SeismicReader.Open(path);
        return [.. reader.Gathers()];
    }

    public static NearSurfaceMap Map(IEnumerable<Gather> shots)
    {
        var mapper = new SurveyMapper();
        using var meter = new SurveyMeter(shots.First().Time, Records.Compute);
        foreach (var shot in shots)
        {
            mapper.Add(meter.Measure(shot.Geometry, shot.Samples));
        }

        return mapper.Solve(compute: Records.Compute);
    }

    /// <summary>The top layer of the reference data's modelled line, from its folder.</summary>
    public static Func<Position, Layer> ModelledLineTruth(string folder)
    {
        const double Vp = 700;
        const double Density = 1700;
        static double[] Numbers(string row) =>
            Array.ConvertAll(row.Split(','), cell => double.Parse(cell, CultureInfo.InvariantCulture));
        var rows = File.ReadLines(Path.Combine(folder, "thickness.csv"))
            .Skip(1)
            .Select(Numbers)
            .ToDictionary(row => row[0]);
        return place => new(Vp, Vs: rows[place.X][3], Density, Thickness: rows[place.X][2]);
    }

    public static MapErrors Errors(NearSurfaceMap map, Func<Position, Layer> truth)
    {
        double Error(Func<MapPoint, Layer, double?> ratio, double quantile = 0.5) =>
            Scores.Quantile(
                map.Receivers.Select(point => Math.Abs(ratio(point, truth(point.Place))!.Value - 1)),
                quantile
            );
        return new(
            map.Receivers.Average(point => double.IsFinite(point.Thickness) ? 1.0 : 0),
            Error((point, layer) => point.Thickness / layer.Thickness),
            Error((point, layer) => point.Thickness / layer.Thickness, quantile: 0.9),
            Error((point, layer) => point.Velocity / layer.Vs),
            Error((point, layer) => point.PTime * layer.Vp / layer.Thickness),
            Error((point, layer) => point.STime * layer.Vs / layer.Thickness)
        );
    }

    /// <summary>
    /// The differences between the phase velocities of the odd shots and of the even ones, as shares.
    /// </summary>
    public static double[] Disagreements(IReadOnlyList<Gather> shots)
    {
        Dictionary<(Position, double), double> Velocities(int parity) =>
            Map(shots.Where((_, i) => i % 2 == parity))
                .Receivers.SelectMany(point =>
                    point.Curve.Select(pick => (Key: (point.Place, pick.Frequency), pick.Velocity))
                )
                .ToDictionary(pick => pick.Key, pick => pick.Velocity);
        var odd = Velocities(1);
        return
        [
            .. Velocities(0)
                .Where(even => odd.ContainsKey(even.Key))
                .Select(even => Math.Abs(even.Value / odd[even.Key] - 1)),
        ];
    }

    /// <summary>
    /// The elastic method's figures on one shot, in dB. The planted reflections have twice the cone's frequency.
    /// </summary>
    public static (double Removed, double Kept) Subtract(Gather shot, ElasticOptions options, SurveyCone cone)
    {
        double[] breaks =
        [
            .. Enumerable
                .Range(0, shot.Count)
                .Select(trace => cone.Intercept + shot.Geometry.Distance(trace) / cone.Velocity),
        ];
        var windows = new ScoringWindows(shot.Time, shot.Geometry, breaks, cone.Front, cone.Back, cone.Frequency);
        float[] Clean(float[] gather) =>
            Records.Clean(new ElasticFilter(shot.Time, options, Records.Compute), shot.Geometry, gather);
        return FieldScore.InCone(shot, windows, cone.Velocity, 2 * cone.Frequency, Clean([.. shot.Samples]), Clean);
    }
}
