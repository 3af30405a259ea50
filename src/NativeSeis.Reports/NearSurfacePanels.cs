using NativeSeis.Modelling;
using NativeSeis.NearSurface;

namespace NativeSeis.Reports;

/// <summary>Panels that show a near-surface estimate.</summary>
public static class NearSurfacePanels
{
    /// <summary>
    /// Adds the first breaks, the dispersion image with its picks and the model's modes, the profile, and the wavelet.
    /// </summary>
    public static Figure AddNearSurface(this Figure figure, Geometry geometry, NearSurfaceReport report)
    {
        figure.AddChart(
            $"First breaks: {string.Join(", ", report.Refractors.Select(layer => FormattableString.Invariant($"{layer.Velocity:F0}")))} m/s",
            new(
                "Distance (m)",
                "Time (s)",
                [
                    new(
                        "Picks",
                        [.. report.FirstBreaks.Select((time, trace) => (geometry.Distance(trace), time))],
                        Dots: true
                    ),
                ]
            )
        );
        if (report.Image is var (frequencies, velocities, values))
        {
            double[] axis = [.. Enumerable.Range(0, frequencies.Count).Select(i => frequencies[i])];
            var roots = report.Model is { } fitted
                ? Array.ConvertAll(axis, frequency => RayleighModes.PhaseVelocities(fitted, frequency, 5))
                : [];
            Curve[] modes =
            [
                .. Enumerable
                    .Range(0, 5)
                    .Select(mode => new Curve(
                        mode == 0 ? "Model's modes" : "",
                        [.. roots.Select((row, i) => (axis[i], mode < row.Count ? row[mode] : double.NaN))]
                    )),
            ];
            figure.AddChart(
                "Dispersion",
                new(
                    "Frequency (Hz)",
                    "Phase velocity (m/s)",
                    [
                        .. modes,
                        new(
                            "Picks",
                            [
                                .. report
                                    .Curves.SelectMany(curve => curve.Picks)
                                    .Select(pick => (pick.Frequency, pick.Velocity)),
                            ],
                            Dots: true
                        ),
                    ]
                )
                {
                    Image = new(frequencies, velocities, values),
                    YRange = (velocities.First, velocities.Last),
                }
            );
        }

        if (report.Model is { } model)
        {
            var bottom = Bottom(model);
            Curve Profile(string name, Func<Layer, double> value) =>
                new(
                    name,
                    [
                        .. model.Layers.SelectMany(
                            (layer, i) =>
                                new[]
                                {
                                    (value(layer), model.Top(i)),
                                    (value(layer), model.Top(i) + layer.Thickness ?? bottom),
                                }
                        ),
                    ]
                );
            figure.AddChart(
                FormattableString.Invariant($"Profile: Q {model.Layers[0].Q:F0}, misfit {100 * report.Misfit:F1} %"),
                new("Velocity (m/s)", "Depth (m)", [Profile("Vs", layer => layer.Vs), Profile("Vp", layer => layer.Vp)])
                {
                    YRange = (bottom, 0),
                    XRange = (0, 1.3 * model.Layers.Max(layer => layer.Vp)),
                }
            );
        }

        return report.Wavelet is var (time, samples)
            ? figure.AddChart(
                "Source wavelet",
                new("Time (s)", "Amplitude", [new("", [.. samples.Select((value, i) => (time[i], (double)value))])])
            )
            : figure;
    }

    /// <summary>Adds a section of Vs along a line, in which each place takes the model of the nearest shot.</summary>
    public static Figure AddSection(this Figure figure, IReadOnlyList<(Position Source, EarthModel Model)> shots)
    {
        const int Columns = 400,
            Rows = 200;
        var alongX =
            shots.Max(shot => shot.Source.X) - shots.Min(shot => shot.Source.X)
            >= shots.Max(shot => shot.Source.Y) - shots.Min(shot => shot.Source.Y);
        var places = shots.Select(shot => (At: alongX ? shot.Source.X : shot.Source.Y, shot.Model)).ToList();
        var margin = Math.Max(1, (places.Max(shot => shot.At) - places.Min(shot => shot.At)) / (2 * shots.Count));
        var x = new Sampling(Columns, margin * (2 * shots.Count + 2) / Columns, places.Min(shot => shot.At) - margin);
        var z = new Sampling(
            Rows,
            shots.Select(shot => Bottom(shot.Model)).Order().ElementAt(3 * shots.Count / 4) / Rows
        );
        float[] values =
        [
            .. Enumerable
                .Range(0, Columns)
                .Select(column => places.MinBy(shot => Math.Abs(shot.At - x[column])).Model)
                .SelectMany(model =>
                    Enumerable.Range(0, Rows).Select(row => (float)model.Layers[model.LayerAt(z[row])].Vs)
                ),
        ];
        return figure.AddChart(
            "Vs (m/s)",
            new(alongX ? "x (m)" : "y (m)", "Depth (m)", [])
            {
                Image = new(x, z, values, Coloured: true),
                YRange = (z.Last, 0),
            }
        );
    }

    private static double Bottom(EarthModel model) => Math.Max(1, 1.6 * model.Top(model.Layers.Count - 1));
}
