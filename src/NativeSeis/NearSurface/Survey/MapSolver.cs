using NativeSeis.Kernels;
using NativeSeis.Modelling;

namespace NativeSeis.NearSurface;

/// <summary>
/// From a survey's summed images to its map: the curves, the number of layers, their Vp, and the profiles.
/// </summary>
/// <param name="workers">The threads.</param>
/// <param name="images">One for each receiver.</param>
/// <param name="findVp">Gives the P velocities of the survey's typical layers.</param>
internal sealed class MapSolver(Workers workers, IReadOnlyList<ReceiverImage> images, Func<EarthModel, Layering> findVp)
{
    /// <summary>The neighbours that help to find the fundamental, and those that a profile is tied to.</summary>
    private const int RidgeNeighbours = 6,
        TiedNeighbours = 4;

    /// <summary>So many curves, from all over the survey, decide what its receivers share.</summary>
    private const int Probes = 12;

    /// <summary>
    /// A third layer is tried if two miss the curves by this share, and taken if it leaves this part of that. Tuned on
    /// modelled surveys of two and three layers.
    /// </summary>
    private const double PoorMisfit = 0.015,
        WorthALayer = 0.6;

    /// <summary>
    /// The wave is guided if the thinness law leaves under this part of the layers' misfit, and the curves rise this
    /// many times. A Rayleigh curve levels off before it has, and a short piece of one can pass for either.
    /// </summary>
    private const double ClearlyGuided = 0.5,
        GuidedRise = 1.3;

    public NearSurfaceMap Solve(int? layerCount)
    {
        var curves = PickCurves();
        MapPoint[] points = [.. images.Select((image, i) => new MapPoint(image.Place) { Curve = curves[i] })];
        int[] picked = [.. Enumerable.Range(0, curves.Length).Where(i => curves[i].Length > 0)];
        var map = new NearSurfaceMap(points);
        if (picked.Length == 0)
        {
            return map;
        }

        var step = (picked.Length + Probes - 1) / Probes;
        LocalVelocity[][] probes = [.. picked.Where((_, i) => i % step == step / 2).Select(i => curves[i])];
        var (layering, misfit) = ChooseLayers(probes, layerCount);
        if (IsGuided(probes, misfit))
        {
            return map with { Receivers = Array.ConvertAll(points, ByThinnessLaw), IsGuided = true };
        }

        Position[] places = [.. picked.Select(i => images[i].Place)];
        var inversion = new LateralInversion(layering, [.. picked.Select(i => curves[i])], places, TiedNeighbours);
        var layersAbove = LayerVerdict.Base(Typical(inversion.Solve(workers).Fits));
        foreach (var (n, fit) in inversion.Fits.Index())
        {
            points[picked[n]] = LayerVerdict.Judge(places[n], fit, layering, layersAbove);
        }

        return map;
    }

    private static double Median<T>(IEnumerable<T> items, Func<T, double> value) =>
        Robust.Median([.. items.Select(value)]);

    private static EarthModel Typical(IEnumerable<ProfileFit> fits) =>
        LateralModel.Typical([.. fits.Select(fit => new EarthModel(fit.Layers))]);

    private static bool IsGuided(LocalVelocity[][] probes, double layersMisfit) =>
        Median(probes, curve => GuidedLaw.Fit(curve).Misfit) < ClearlyGuided * layersMisfit
        && Median(probes, curve => curve[0].Velocity / curve[^1].Velocity) > GuidedRise;

    private static MapPoint ByThinnessLaw(MapPoint point) =>
        point.Curve.Count == 0 ? point : LayerVerdict.Judge(point, GuidedLaw.Fit([.. point.Curve]));

    private LocalVelocity[][] PickCurves()
    {
        var near = Stations.Nearest([.. images.Select(image => image.Place)], RidgeNeighbours);
        var curves = new LocalVelocity[images.Count][];
        workers.For(images.Count, (worker, i) =>
            curves[i] = worker.Own<CurvePicker>().Pick(images[i], near[i].Select(other => images[other]))
        );
        return curves;
    }

    private Choice ChooseLayers(LocalVelocity[][] probes, int? count)
    {
        var fewest = Try(count ?? 2, probes);
        var showsLayers = 2 * probes.Count(curve => curve.IsDispersive()) > probes.Length;
        if (count is not null || fewest.Misfit < PoorMisfit || !showsLayers)
        {
            return fewest;
        }

        var more = Try(3, probes);
        return more.Misfit < WorthALayer * fewest.Misfit ? more : fewest;
    }

    /// <summary>The thicknesses depend a little on Vp, and Vp on them, so they are found in turn.</summary>
    private Choice Try(int count, LocalVelocity[][] probes)
    {
        const int Rounds = 2;
        var layering = Layering.Of(count);
        var fits = new LateralInversion(layering, probes).Solve(workers).Fits;
        for (var round = 0; round < Rounds; round++)
        {
            layering = findVp(Typical(fits));
            fits = new LateralInversion(layering, probes).Solve(workers).Fits;
        }

        return new(layering, Median(fits, fit => fit.Misfit));
    }

    private readonly record struct Choice(Layering Layering, double Misfit);
}
