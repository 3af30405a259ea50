using NativeSeis.Kernels;
using NativeSeis.Modelling;

namespace NativeSeis.NearSurface;

/// <summary>Refines the models that fit the dispersion curves, on the curves and the waveforms together.</summary>
/// <remarks>The numbers here were tuned on modelled hammer shots, for a few seconds' work a shot.</remarks>
internal sealed class ModelRefinement(CurveInversion curves, WaveformFit waveforms)
{
    /// <summary>Each number of a model costs this much, so that a layer more must earn its place.</summary>
    private const double CostOfNumber = 0.05;

    /// <summary>A waveform misfit under this is as good as none, and no longer outweighs the curves.</summary>
    private const double LeastMisfit = 0.01;

    /// <summary>The models of each number of layers that are compared on the waveforms.</summary>
    private const int Candidates = 4;

    /// <summary>
    /// Guided P waves give the waveform misfit several valleys. These shifts of the logarithms reach the next ones.
    /// </summary>
    private static readonly double[] TopVpShifts = [-0.5, 0, 0.5];
    private static readonly double[] DeepVsShifts = [-0.3, 0];
    private static readonly ModelSearch Probe = new(Step: 0.05, Tolerance: 0.1, MostCalls: 50);
    private static readonly ModelSearch Coarse = new(Step: 0.03, Tolerance: 0.05, MostCalls: 150);
    private static readonly ModelSearch Fine = new(Step: 0.015, Tolerance: 0.03, MostCalls: 200);
    private static readonly ModelSearch OfQ = new(Step: 0.4, Tolerance: 0.1, MostCalls: 16);

    /// <summary>The best model, from the curves' models, the best of those first.</summary>
    public Layer[] Refine(List<double[]> found)
    {
        var bySize = found.GroupBy(point => point.Length).OrderBy(alike => alike.Key).ToList();
        double[][] starts = [.. bySize.Select(alike => alike.Take(Candidates).MinBy(Cost)!)];
        var best = starts.MinBy(CostWithSize)!;
        if (starts.All(start => waveforms.Misfit(ModelPoint.Layers(start)) > NearSurfaceEstimator.ChanceMisfit))
        {
            return ModelPoint.Layers(best);
        }

        var simplest = Neighbours(starts[0]).Select(start => Improve(start, Probe)).MinBy(Cost)!;
        double[][] finalists = best.Length == simplest.Length ? [simplest] : [simplest, best];
        best = finalists.Select(start => Improve(start, Coarse)).MinBy(CostWithSize)!;
        return ModelPoint.Layers(ImproveQ(Improve(ImproveQ(best), Fine)));
    }

    /// <summary>
    /// A model with other values of what the curves hardly see: the top layer's Vp, and the half-space's Vs.
    /// </summary>
    private static IEnumerable<double[]> Neighbours(double[] point)
    {
        foreach (var vpShift in TopVpShifts)
        {
            foreach (var vsShift in DeepVsShifts)
            {
                double[] moved = [.. point];
                moved[ModelPoint.LogExcess] += vpShift;
                moved[point.Length - ModelPoint.PerLayer + ModelPoint.LogVs] += vsShift;
                yield return moved;
            }
        }
    }

    private double Cost(double[] point) =>
        Math.Log(LeastMisfit + waveforms.Misfit(ModelPoint.Layers(point))) + curves.Cost(point);

    private double CostWithSize(double[] point) => Cost(point) + CostOfNumber * point.Length;

    private double[] Improve(double[] start, ModelSearch search) => search.Run(Cost, start).Point;

    /// <summary>Q moves the cost far less than the velocities do, so it gets a search of its own.</summary>
    private double[] ImproveQ(double[] point)
    {
        double[] With(double[] logQ) => [.. point[..^1], logQ[0]];
        return With(
            Simplex.Minimise(logQ => Cost(With(logQ)), [point[^1]], [OfQ.Step], OfQ.Tolerance, OfQ.MostCalls).Point
        );
    }
}
