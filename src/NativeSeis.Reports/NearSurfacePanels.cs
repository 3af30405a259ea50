using NativeSeis.Modelling;
using NativeSeis.NearSurface;
using static System.FormattableString;

namespace NativeSeis.Reports;

/// <summary>Panels that show a near-surface estimate.</summary>
public static class NearSurfacePanels
{
    private const int ModesDrawn = 5;

    /// <summary>
    /// A profile reaches this many times as deep as the half-space's top, and its axis as far past the fastest Vp.
    /// </summary>
    private const double DepthMargin = 1.6,
        VelocityMargin = 1.3;

    /// <summary>The cells of a section.</summary>
    private const int Columns = 400,
        Rows = 200;

    /// <summary>
    /// Adds the first breaks, the dispersion image with its picks and the model's modes, the profile, and the wavelet.
    /// </summary>
    public static Figure AddNearSurface(this Figure figure, Geometry geometry, NearSurfaceReport report)
    {
        var velocities = string.Join(", ", report.Refractors.Select(layer => Invariant($"{layer.Velocity:F0}")));
        var breaks = report.FirstBreaks.Select((time, trace) => (geometry.Distance(trace), time));
        figure.AddChart(
            $"First breaks: {velocities} m/s",
            new("Distance (m)", "Time (s)", [new("Picks", [.. breaks], Dots: true)])
        );
        if (report.Image is var (frequencies, phaseVelocities, values))
        {
            figure.AddChart("Dispersion", Dispersion(report, new(frequencies, phaseVelocities, values)));
        }

        if (report.Model is { } model)
        {
            figure.AddChart(
                Invariant($"Profile: Q {model.Layers[0].Q:F0}, misfit {100 * report.Misfit:F1} %"),
                Profile(model)
            );
        }

        if (report.Wavelet is var (axis, samples))
        {
            var points = samples.Select((value, i) => (axis[i], (double)value));
            figure.AddChart("Source wavelet", new("Time (s)", "Amplitude", [new("", [.. points])]));
        }

        return figure;
    }

    /// <summary>Adds a section of Vs along a line, in which each place takes the model of the nearest shot.</summary>
    public static Figure AddSection(this Figure figure, IReadOnlyList<(Position Source, EarthModel Model)> shots)
    {
        double Extent(Func<Position, double> along) =>
            shots.Max(shot => along(shot.Source)) - shots.Min(shot => along(shot.Source));
        var alongX = Extent(place => place.X) >= Extent(place => place.Y);
        var places = shots.Select(shot => (At: alongX ? shot.Source.X : shot.Source.Y, shot.Model)).ToList();
        var start = places.Min(shot => shot.At);
        var margin = Math.Max(1, (places.Max(shot => shot.At) - start) / (2 * shots.Count));
        var x = new Sampling(Columns, margin * (2 * shots.Count + 2) / Columns, start - margin);

        // The upper quartile of the depths keeps one deep model from flattening the rest.
        var depth = shots.Select(shot => Bottom(shot.Model)).Order().ElementAt(3 * shots.Count / 4);
        var z = new Sampling(Rows, depth / Rows);
        var values =
            from column in Enumerable.Range(0, Columns)
            let model = places.MinBy(shot => Math.Abs(shot.At - x[column])).Model
            from row in Enumerable.Range(0, Rows)
            select (float)model.Layers[model.LayerAt(z[row])].Vs;
        var chart = new Chart(alongX ? "x (m)" : "y (m)", "Depth (m)", [])
        {
            Image = new(x, z, [.. values], Coloured: true),
            YRange = (z.Last, 0),
        };
        return figure.AddChart("Vs (m/s)", chart);
    }

    private static Chart Dispersion(NearSurfaceReport report, ChartImage image)
    {
        var modes = Enumerable.Range(0, ModesDrawn).Select(_ => new List<(double, double)>()).ToList();
        if (report.Model is { } model)
        {
            foreach (var frequency in Enumerable.Range(0, image.X.Count).Select(i => image.X[i]))
            {
                foreach (var (mode, velocity) in RayleighModes.PhaseVelocities(model, frequency, ModesDrawn).Index())
                {
                    modes[mode].Add((frequency, velocity));
                }
            }
        }

        var curves = modes.Select((points, mode) => new Curve(mode == 0 ? "Model's modes" : "", points));
        var picks = report.Curves.SelectMany(curve => curve.Picks).Select(pick => (pick.Frequency, pick.Velocity));
        return new("Frequency (Hz)", "Phase velocity (m/s)", [.. curves, new("Picks", [.. picks], Dots: true)])
        {
            Image = image,
            YRange = (image.Y.First, image.Y.Last),
        };
    }

    private static Chart Profile(EarthModel model)
    {
        var bottom = Bottom(model);
        Curve Steps(string name, Func<Layer, double> value)
        {
            List<(double, double)> corners = [];
            foreach (var (i, layer) in model.Layers.Index())
            {
                corners.Add((value(layer), model.Top(i)));
                corners.Add((value(layer), model.Top(i) + layer.Thickness ?? bottom));
            }

            return new(name, corners);
        }

        return new("Velocity (m/s)", "Depth (m)", [Steps("Vs", layer => layer.Vs), Steps("Vp", layer => layer.Vp)])
        {
            YRange = (bottom, 0),
            XRange = (0, VelocityMargin * model.Layers.Max(layer => layer.Vp)),
        };
    }

    private static double Bottom(EarthModel model) => Math.Max(1, DepthMargin * model.Top(model.Layers.Count - 1));
}
