using System.Numerics.Tensors;
using NativeSeis.Fourier;
using NativeSeis.Kernels;

namespace NativeSeis.Analysis;

/// <summary>
/// The steps of <see cref="ShotAnalyser"/>, in memory that is reused. The filters read its findings directly; they hold
/// until the next gather.
/// </summary>
internal sealed class Analyser(Workers workers, Sampling time)
{
    /// <summary>A shorter line cannot show what persists along it.</summary>
    public const int ShortestLine = 8;

    /// <summary>
    /// Longer lines are cut, which keeps the work in the cache and gives the threads something to share.
    /// </summary>
    private const int LongestLine = 320;

    /// <summary>Seconds. Ground roll has crossed the longest spread by then.</summary>
    private const double LongestDelay = 200;

    /// <summary>
    /// Lines are thinned out to this many stations in a P wavelength, while they keep this many traces. On modelled
    /// shots the ground roll is found as well at 40 stations as at 13, and not at all at 130.
    /// </summary>
    private const int MostStationsPerWavelength = 40,
        ShortestThinnedLine = 64;

    /// <summary>A frame's length, in dominant periods. Tuned.</summary>
    private const double PeriodsInFrame = 4;

    /// <summary>
    /// A trace whose peak is this many times its neighbours' on both sides holds a corrupt sample. Beside a source the
    /// ratio stays under about a hundred.
    /// </summary>
    private const float WildPeak = 1e4f;

    /// <summary>
    /// A trace's level is first taken as this share of its peak, which puts the floor of powers at rounding.
    /// </summary>
    private const float FirstLevel = 1e-4f;

    /// <summary>A mode's lowest frequencies run about this many times as fast as its strongest.</summary>
    private const double FrontOverMode = 1.3;

    /// <summary>The least level, so that its inverse is finite, and the greatest.</summary>
    private const float LeastLevel = 1e-37f,
        GreatestLevel = 1e37f;

    /// <summary>The traces that the dominant frequency is measured on.</summary>
    private const int Probes = 32;

    private readonly FrequencyAxis axis = FrequencyAxis.ForAnalysis(time);
    private readonly Scratch<TraceFacts> facts = new();
    private readonly Scratch<float> usable = new();
    private readonly Scratch<float> probes = new();
    private readonly RefractionScan scan = new(workers);
    private readonly Scratch<ConeTally> tallies = new();
    private readonly ModeFinder modes = new();
    private readonly ConeFinder cones = new();
    private readonly Band band = new();
    private bool hasPicks;

    public MeasuredShot Shot { get; private set; }

    /// <summary>The usable traces, in lines.</summary>
    public ReceiverLines Lines { get; } = new();

    /// <summary>Why the gather could not be searched for ground roll, or null.</summary>
    public string? Obstacle { get; private set; }

    /// <summary>The first trace that was set aside for a corrupt sample, counted from 0; or null.</summary>
    public int? WildTrace { get; private set; }

    /// <summary>The dominant period, in seconds.</summary>
    public double Period { get; private set; }

    public Refraction Refraction { get; private set; }

    /// <summary>The shallow reflections' moveout velocity, in m/s.</summary>
    public double Moveout { get; private set; }

    public NoiseCone Cone { get; private set; }

    public ReflectionSpectrum Spectrum { get; } = new();

    public NoiseMap Map { get; } = new();

    /// <summary>Looks at one gather.</summary>
    /// <param name="geometry">Its positions.</param>
    /// <param name="gather">Its samples.</param>
    /// <param name="levels">Its traces' peaks.</param>
    /// <param name="pins">What the user knows already.</param>
    public void Run(Geometry geometry, Traces gather, TraceLevels levels, AnalysisOptions pins)
    {
        FindArrivals(geometry, gather, levels);
        FindGroundRoll(pins);
    }

    /// <summary>The second part of <see cref="Run"/>, once for each first part: the cone and its band.</summary>
    public void FindGroundRoll(AnalysisOptions pins)
    {
        Moveout = pins.ReflectionVelocity ?? Refraction.PVelocity;
        Obstacle = FindObstacle();
        if (Obstacle is null)
        {
            ThinOutLines(Shot.Geometry);
        }

        Cone = Obstacle is null ? Pinned(FindCone(pins.Sensitivity), pins) : default;
    }

    /// <summary>The first part of <see cref="Run"/>: the traces, their lines, the period and the refraction.</summary>
    public void FindArrivals(Geometry geometry, Traces gather, TraceLevels levels)
    {
        Require.That(
            Math.Abs(time.First) <= LongestDelay,
            $"The record starts {time.First} s from the shot, so its delay is wrong; give the time of the first sample."
        );
        hasPicks = false;
        facts.Take(geometry.Count);
        Shot = new(time, geometry, gather, facts);
        workers.ForBatches(geometry.Count, (_, first, count) =>
        {
            for (var trace = first; trace < first + count; trace++)
            {
                facts[trace] = TraceFacts.Of(gather[trace], levels[trace]);
            }
        });

        FindLines(geometry);
        Period = 1 / DominantFrequency();
        Refraction = scan.Find(Shot, Lines.Order, Period);
    }

    /// <summary>
    /// Picks each trace's first break, into <see cref="Shot"/>. The filters need only <see cref="Refraction"/>.
    /// </summary>
    public void PickFirstBreaks()
    {
        if (hasPicks)
        {
            return;
        }

        foreach (ref var trace in facts.Span)
        {
            trace.FirstBreak = double.NaN;
        }

        workers.For(Lines.Count, (worker, line) =>
            worker.Own<FirstBreakPicker>().Pick(Shot, Lines[line], Period, Refraction)
        );
        hasPicks = true;
    }

    /// <summary>
    /// After <see cref="FindArrivals"/>: where the first breaks put the source, if far from its stated place.
    /// </summary>
    /// <param name="stations">How far it may be out, in station intervals.</param>
    public Position? FindMisplacedSource(double stations)
    {
        PickFirstBreaks();
        var picks = Lines.Order.ToArray().Order().Select(trace => (trace, Time: facts[trace].FirstBreak));
        return SourceCheck.Find(
            Shot.Geometry,
            [.. picks.Where(pick => pick.Time > Math.Max(0, time.First))],
            Lines.Spacing,
            time.Interval,
            stations
        );
    }

    /// <summary>The modes in the cone, the strongest first.</summary>
    public List<SurfaceMode> FindModes() => modes.Find(workers, axis, this);

    private static NoiseCone Pinned(NoiseCone found, AnalysisOptions pins)
    {
        var front = pins.ConeVelocity ?? Math.Max(found.Front, FrontOverMode * pins.Velocity ?? 0);
        return found with
        {
            Confidence = (pins.ConeVelocity ?? pins.Velocity) is null ? found.Confidence : 1,
            Front = front,
            Core = Math.Min(found.Core, front),
            Back = Math.Min(found.Back, front),
            BandTop = pins.HighestFrequency ?? found.BandTop,
        };
    }

    private void FindLines(Geometry geometry)
    {
        var peaks = usable.Take(geometry.Count);
        for (var trace = 0; trace < peaks.Length; trace++)
        {
            peaks[trace] = facts[trace].Peak;
        }

        WildTrace = null;
        Lines.Find(geometry, peaks, LongestLine);
        var order = Lines.Order;
        Span<double> around = stackalloc double[ShortestLine + 1];
        if (order.Length < around.Length)
        {
            return;
        }

        // The louder neighbours set the level, so that a trace beside the source is not wild.
        const double UpperQuartile = 0.75;
        for (var j = 0; j < order.Length; j++)
        {
            var first = Math.Clamp(j - around.Length / 2, 0, order.Length - around.Length);
            for (var i = 0; i < around.Length; i++)
            {
                around[i] = peaks[order[first + i]];
            }

            if (peaks[order[j]] > WildPeak * Robust.Quantile(around, UpperQuartile))
            {
                WildTrace ??= order[j];
                facts[order[j]] = new() { FirstBreak = double.NaN };
                peaks[order[j]] = 0;
            }
        }

        if (WildTrace is not null)
        {
            Lines.Find(geometry, peaks, LongestLine);
        }
    }

    /// <summary>
    /// On a very dense line even ground roll is alike from trace to trace, so it is dealt into sparser ones.
    /// </summary>
    private void ThinOutLines(Geometry geometry)
    {
        var wanted = Math.Ceiling(Refraction.PVelocity * Period / Lines.Spacing / MostStationsPerWavelength);
        if (wanted < 2 || Lines.Longest < 2 * ShortestThinnedLine)
        {
            return;
        }

        hasPicks = false;
        Lines.Find(geometry, usable.Span);
        Lines.Interleave((int)Math.Min(wanted, Lines.Longest / ShortestThinnedLine), LongestLine);
    }

    private string? FindObstacle()
    {
        var longest = Lines.Longest;
        return Lines.Order.Length < ShortestLine
                ? $"it has {Lines.Order.Length} live traces and the method needs {ShortestLine}"
            : Lines.Spacing == 0 ? "its traces all lie at one offset"
            : longest < ShortestLine ? $"its longest line has {longest} live traces and the method needs {ShortestLine}"
            : null;
    }

    /// <summary>
    /// The geometric mean frequency of some traces, each counted alike, after a gain that evens out time.
    /// </summary>
    private double DominantFrequency()
    {
        var count = Math.Min(Probes, Lines.Order.Length);
        var gained = Traces.In(probes, count, time.Count);
        Span<int> all = stackalloc int[count];
        for (var probe = 0; probe < count; probe++)
        {
            var trace = Lines.Order[(int)((probe + 0.5) * Lines.Order.Length / count)];
            var samples = gained[probe];
            TensorPrimitives.Multiply(Shot.Samples[trace], 1 / facts[trace].Peak, samples);
            var bias = facts[trace].Bias / facts[trace].Peak;
            var shotSample = time.IndexAtOrAfter(0);
            for (var i = 0; i < samples.Length; i++)
            {
                samples[i] = (samples[i] - bias) * Math.Max(0, i - shotSample);
            }

            all[probe] = probe;
        }

        return band.Measure(workers.Main, axis, gained, all, Probes).GeometricMean;
    }

    private NoiseCone FindCone(double sensitivity)
    {
        var duration = LineFrames.Fit(time, PeriodsInFrame * Period);
        tallies.Zeroed(Lines.Count + 1);
        workers.ForLines(Lines.Count, (crew, line) => Examine(crew, line, duration));

        // Summed in the lines' order, whichever thread did each.
        ref var total = ref tallies[Lines.Count];
        for (var line = 0; line < Lines.Count; line++)
        {
            total.Add(tallies[line]);
        }

        Spectrum.Read(total, duration);
        Map.Read(total, Refraction.PVelocity);
        return cones.Find(total, Refraction.PVelocity, duration, sensitivity);
    }

    private void Examine(Crew crew, int line, double duration)
    {
        var traces = Lines[line];
        if (traces.Length < ShortestLine)
        {
            return;
        }

        var worker = crew.Leader;
        var levels = worker.Own<Scratch<double>>().Take(traces.Length);
        for (var j = 0; j < traces.Length; j++)
        {
            facts[traces[j]].Level = Math.Max(FirstLevel * facts[traces[j]].Peak, LeastLevel);
            levels[j] = facts[traces[j]].Level;
        }

        var spectra = worker.Own<LineSpectra>();
        spectra.Design(Shot, traces, Lines.Spacing, duration, Moveout);
        spectra.Load(crew, Shot, spectra.Frames.All);
        worker.Own<LineLevels>().Balance(spectra, levels, worker.Own<LinePanels>().Power);
        for (var j = 0; j < traces.Length; j++)
        {
            facts[traces[j]].Level = (float)Math.Clamp(levels[j], LeastLevel, GreatestLevel);
        }

        NoiseEvidence.Collect(crew, spectra, worker.Own<LinePanels>(), Refraction.PVelocity, ref tallies[line]);
    }
}
