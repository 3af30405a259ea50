using NativeSeis.Analysis;
using NativeSeis.Fourier;
using NativeSeis.Kernels;
using NativeSeis.Modelling;
using NativeSeis.NearSurface;

namespace NativeSeis.GroundRoll;

/// <summary>
/// Chooses the simulations that a gather needs, and gives their traces the gather's places and wavelet.
/// </summary>
internal sealed class GatherSimulator(Workers workers, Sampling time, ElasticOptions options, ComputeOptions compute)
{
    /// <summary>
    /// The simulation's peak frequency over the record's mean. A wavelet that errs high is easier to match. Tuned on
    /// modelled lines.
    /// </summary>
    private const double PeakOverMean = 1.15;

    /// <summary>The band is measured on the nearest quarter of the traces, and on at least this many.</summary>
    private const int FewestBandTraces = 16;

    /// <summary>
    /// The frequency and the range are rounded to this many steps an octave, so that like shots share a simulation.
    /// </summary>
    private const int FrequencySteps = 2,
        RangeSteps = 4;

    /// <summary>
    /// Each shot of a line runs its own sections if they take under this many cell updates: about a minute.
    /// </summary>
    private const double MostSectionUpdates = 5e9;

    private readonly LateralSimulation? lateral = options.LateralModel is { } given ? new(given) : null;

    /// <summary>Flat layers that stand for a model that changes from place to place; null if there is none.</summary>
    public EarthModel? Median => lateral?.Median;

    /// <summary>The band of the last gather's near traces.</summary>
    public Band Band { get; } = new();

    /// <summary>Whether the last gather lay far from every point of such a model.</summary>
    public bool IsOutside { get; private set; }

    private LateralSimulation? Lateral => IsOutside ? null : lateral;

    public SimulationKey Plan(EarthModel model, Analyser analysis)
    {
        var geometry = analysis.Shot.Geometry;
        int[] live = [.. analysis.Lines.Order];
        IsOutside = lateral?.Covers(geometry, live) == false;
        int[] nearest = [.. live.OrderBy(geometry.Distance).Take(Math.Max(FewestBandTraces, live.Length / 4))];
        Band.Measure(workers.Main, FrequencyAxis.ForAnalysis(time), analysis.Shot.Samples, nearest);
        var peak = Math.Pow(2, Math.Round(FrequencySteps * Math.Log2(PeakOverMean * Band.Mean)) / FrequencySteps);
        var frequency = Math.Min(peak, time.Nyquist / Wavelet.RickerReach);
        var depth = options.SourceDepth ?? NearSurfaceEstimator.Burial(geometry, live);
        var key = new SimulationKey(model, time, depth, frequency, Range: 0, options.Exact);

        // Beyond this distance no surface wave arrives before the record ends.
        var reach = Math.Max(1, Math.Min(live.Max(geometry.Distance), key.Front * time.Last));
        return key with { Range = Math.Pow(2, Math.Ceiling(RangeSteps * Math.Log2(reach)) / RangeSteps) };
    }

    /// <summary>
    /// Fills in the model's ground roll and its whole elastic record, with the gather's wavelet. The data hold the
    /// first arrivals too, so every fit is of the whole record, and is then applied to the ground roll.
    /// </summary>
    public void Simulate(SimulationKey key, Analyser analysis, Traces noise, Traces whole)
    {
        var geometry = analysis.Shot.Geometry;
        int[] live = [.. analysis.Lines.Order];
        noise.All.Clear();
        whole.All.Clear();
        Record(key, geometry, Array.FindAll(live, trace => geometry.Distance(trace) <= key.Range), noise, whole);

        var near = WaveletMatch.NearTraces(geometry, live, key.Model.SlowestVelocity / key.Frequency);
        float[] modelled = [.. near.SelectMany(trace => whole[trace].ToArray())];
        float[] recorded = [.. near.SelectMany(trace => analysis.Shot.Samples[trace].ToArray())];
        var wavelet = new WaveletMatch(workers.Main.Fft, time.Count, time.Interval, key.Frequency, modelled, recorded);
        foreach (var trace in live)
        {
            wavelet.Apply(noise[trace]);
            wavelet.Apply(whole[trace]);
        }
    }

    /// <summary>Gives the fundamental's slownesses under each trace.</summary>
    public Func<int, ModeSlowness> Slownesses(SimulationKey key, Geometry geometry)
    {
        var flat = ModeSlowness.Of(key.Model);
        return trace => Lateral?.SlownessAt(geometry.Receivers[trace]) ?? flat;
    }

    private void Record(SimulationKey key, Geometry geometry, int[] reached, Traces noise, Traces whole)
    {
        void Fill(GroundRollSimulation simulation, int[] traces)
        {
            foreach (var trace in traces)
            {
                simulation.GroundRollAt(geometry.Distance(trace), noise[trace]);
                simulation.WholeAt(geometry.Distance(trace), whole[trace]);
            }
        }

        var canRunSections =
            !key.Exact && reached.Length > 0 && GroundRollSimulation.Updates(key) <= MostSectionUpdates;
        if (Lateral is null || !canRunSections || !LateralSimulation.IsLine(geometry, reached))
        {
            Fill(options.Simulations.Get(key, compute, workers.Cancellation), reached);
            Lateral?.CorrectPaths(workers, time, geometry, reached, noise, whole);
            return;
        }

        foreach (var (traces, section) in Lateral.Sides(geometry, reached))
        {
            // The slowest ground on the way sets the size of the cells.
            var slowest = traces.Select(geometry.Distance).Select(section).MinBy(model => model.SlowestVelocity)!;
            var side = key with { Model = slowest, Range = Math.Max(1, traces.Max(geometry.Distance)) };
            Fill(new(side, compute, section, workers.Cancellation), traces);
        }
    }
}
