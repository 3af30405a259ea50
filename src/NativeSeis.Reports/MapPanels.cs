using NativeSeis.GroundRoll;
using NativeSeis.NearSurface;

namespace NativeSeis.Reports;

/// <summary>Panels that show a survey's near-surface map. What the data do not support is left blank.</summary>
public static class MapPanels
{
    /// <summary>The cells of a section.</summary>
    private const int Columns = 500,
        Rows = 200;

    /// <summary>A section reaches this many times as deep as the deepest base, if the waves see so far.</summary>
    private const double BelowBase = 1.7;

    /// <summary>A column is blank if no receiver lies within this many station intervals.</summary>
    private const double Reach = 1.5;

    /// <summary>Over an area, the curves of this many receivers are drawn.</summary>
    private const int CurvesDrawn = 200;

    /// <summary>
    /// Adds a section of Vs for a line, or a plan for an area. A guided wave gives only a thickness to draw.
    /// </summary>
    public static Figure AddMap(this Figure figure, NearSurfaceMap map)
    {
        ArgumentNullException.ThrowIfNull(figure);
        ArgumentNullException.ThrowIfNull(map);
        MapPoint[] known = [.. map.Receivers.Where(point => double.IsFinite(point.Velocity))];
        if (!map.IsGuided && known.Length > 1 && Line.Of(map) is { } line)
        {
            return figure.AddChart("Vs (m/s), as deep as the waves see", Section(line, known));
        }

        ThicknessSample Sample(MapPoint point) =>
            new(point.Place.X, point.Place.Y, point.Thickness, point.Velocity, point.Confidence);
        return known.Length > 1 && !known.Any(point => double.IsFinite(point.Thickness))
            ? figure.AddPlan(
                "Vs (m/s); no thickness was seen",
                [.. known.Select(point => (point.Place, point.Velocity, 1.0))]
            )
            : figure.AddThickness([.. map.Receivers.Select(Sample)]);
    }

    /// <summary>
    /// Adds the phase velocities behind a map: over frequency along a line, or curve on curve for an area.
    /// </summary>
    public static Figure AddCurves(this Figure figure, NearSurfaceMap map)
    {
        ArgumentNullException.ThrowIfNull(figure);
        ArgumentNullException.ThrowIfNull(map);
        MapPoint[] picked = [.. map.Receivers.Where(point => point.Curve.Count > 0)];
        if (picked.Length == 0)
        {
            return figure;
        }

        if (Line.Of(map) is { } line)
        {
            figure.AddChart("Phase velocity (m/s)", Velocities(line, picked));
        }

        var step = picked.Length / CurvesDrawn + 1;
        var picks = picked.Where((_, i) => i % step == 0).SelectMany(point => point.Curve);
        Curve dots = new("", [.. picks.Select(pick => (pick.Frequency, pick.Velocity))], Dots: true);
        return figure.AddChart("The receivers' curves", new("Frequency (Hz)", "Phase velocity (m/s)", [dots]));
    }

    private static Chart Section(Line line, MapPoint[] known)
    {
        var seen = known.Max(point => point.DepthSeen);
        var bases = known.Select(point => point.Thickness).Where(double.IsFinite);
        var depth = Math.Min(seen, BelowBase * bases.DefaultIfEmpty(seen).Max());
        var z = new Sampling(Rows, depth / Rows, depth / Rows / 2);

        // Without a thickness, the model's boundaries are not to be believed.
        static double Vs(MapPoint point, double depth) =>
            !(depth <= point.DepthSeen) ? double.NaN
            : double.IsFinite(point.Thickness) && point.Model is { } model ? model.Layers[model.LayerAt(depth)].Vs
            : point.Velocity;
        var places = line.Points.Select(point => (line.Axis.Along(point.Place), point.Thickness));
        return new(line.Label, "Depth (m)", bases.Any() ? [new("Base of the layer", [.. places], Dots: true)] : [])
        {
            Image = line.Image(z, Vs),
            YRange = (depth, 0),
        };
    }

    private static Chart Velocities(Line line, MapPoint[] picked)
    {
        var lowest = picked.Min(point => point.Curve[0].Frequency);
        var highest = picked.Max(point => point.Curve[^1].Frequency);
        var frequencies = new Sampling(Rows, (highest - lowest) / (Rows - 1), lowest);
        static double Velocity(MapPoint point, double frequency) =>
            point.Curve is [var first, .., var last] && frequency >= first.Frequency && frequency <= last.Frequency
                ? point.Curve.MinBy(pick => Math.Abs(pick.Frequency - frequency)).Velocity
                : double.NaN;
        return new(line.Label, "Frequency (Hz)", []) { Image = line.Image(frequencies, Velocity) };
    }

    /// <summary>A map's receivers, in their order along its axis.</summary>
    private sealed record Line(SurveyAxis Axis, MapPoint[] Points)
    {
        public string Label => Axis.RunsAlongX ? "x (m)" : "Along the line (m)";

        /// <summary>Null if they cover an area, or are too few to draw.</summary>
        public static Line? Of(NearSurfaceMap map)
        {
            if (map.Receivers.Count < 2)
            {
                return null;
            }

            var axis = SurveyAxis.Of([.. map.Receivers.Select(point => point.Place)]);
            return axis.IsLine ? new(axis, [.. map.Receivers.OrderBy(point => axis.Along(point.Place))]) : null;
        }

        /// <summary>Each column shows the nearest receiver.</summary>
        public ChartImage Image(Sampling rows, Func<MapPoint, double, double> value)
        {
            var along = Array.ConvertAll(Points, point => Axis.Along(point.Place));
            var interval = (along[^1] - along[0]) / (along.Length - 1);
            var x = new Sampling(Columns, (along[^1] - along[0]) / (Columns - 1), along[0]);
            List<float> cells = [];
            var nearest = 0;
            for (var column = 0; column < Columns; column++)
            {
                while (nearest + 1 < along.Length && along[nearest + 1] - x[column] <= x[column] - along[nearest])
                {
                    nearest++;
                }

                var point = Points[nearest];
                var isNear = Math.Abs(along[nearest] - x[column]) <= Reach * interval;
                cells.AddRange(
                    Enumerable.Range(0, rows.Count).Select(row => isNear ? (float)value(point, rows[row]) : float.NaN)
                );
            }

            return new(x, rows, cells, Coloured: true);
        }
    }
}
