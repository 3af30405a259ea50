using NativeSeis.Figures;
using NativeSeis.IO;
using NativeSeis.Modelling;
using NativeSeis.NearSurface;

namespace NativeSeis.Tests;

/// <summary>Modelled surveys, each made once, and their maps.</summary>
internal static class Surveys
{
    private static readonly Lazy<(ModelledSurvey, NearSurfaceMap)> LazyLine = new(() => Mapped(ModelledSurvey.Line()));
    private static readonly Lazy<(ModelledSurvey, NearSurfaceMap)> LazyArea = new(() => Mapped(ModelledSurvey.Area()));

    public static (ModelledSurvey Survey, NearSurfaceMap Map) Line => LazyLine.Value;

    public static (ModelledSurvey Survey, NearSurfaceMap Map) Area => LazyArea.Value;

    /// <summary>Eight shots into 48 stations over flat layers, from the exact modeller, with a little noise.</summary>
    public static Gather[] Flat(
        EarthModel earth,
        double step,
        double frequency,
        Sampling? axis = null,
        double depth = 0
    )
    {
        const int Stations = 48;
        var time = axis ?? new(500, 0.004);
        var source = new Source(depth > 0 ? SourceKind.Explosion : SourceKind.Force, Wavelet.Ricker(frequency));
        var record = Earths.Record(
            earth,
            source,
            time,
            Geometry.Line(Stations, step / 2, step, 0, depth),
            new Channel(Field.Vz)
        );
        var level = 0.01 * Truth.Rms(record.AsSpan(record.Length / 2, time.Count));
        Position[] receivers = [.. Enumerable.Range(0, Stations).Select(station => new Position(step * station))];
        Gather Shot(int number)
        {
            var gather = new Gather(
                time,
                new(new Position(step * (2.5 + 6 * number), 0, depth), receivers),
                number + 1
            );
            for (var trace = 0; trace < Stations; trace++)
            {
                record
                    .AsSpan((int)(gather.Geometry.Distance(trace) / step) * time.Count, time.Count)
                    .CopyTo(gather.Trace(trace));
            }

            Truth.Sum(gather.Samples, Truth.Noise(record.Length, number, level)).CopyTo(gather.Samples);
            return gather;
        }

        return [.. Enumerable.Range(0, 8).Select(Shot)];
    }

    private static (ModelledSurvey, NearSurfaceMap) Mapped(ModelledSurvey survey) =>
        (survey, SurveyScores.Map(survey.Shots));
}
