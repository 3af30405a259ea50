using System.Numerics.Tensors;
using NativeSeis.Kernels;

namespace NativeSeis.Deghosting;

/// <summary>What a line's notches say of the cable and the sea.</summary>
/// <param name="Seen">Whether a notch shows. If none does, the depths are left as they were.</param>
/// <param name="Roughness">σ of the sea surface, in metres; null if no notch shows.</param>
internal readonly record struct NotchReading(bool Seen, double? Roughness);

/// <summary>
/// Finds a cable's depth from the ghost's notches. A notch is believed only if signal stands over the noise on both
/// sides of it, and a ghost explains the spectrum clearly better than no ghost, or than a recorder's mains filter.
/// </summary>
/// <remarks>
/// The numbers here are tuned on modelled streamers, with one field streamer and 14 land records in view.
/// </remarks>
internal sealed class NotchFinder(Workers workers, Sampling time)
{
    /// <summary>In the spectrum of fewer traces, the earth's own notches pass for the ghost's.</summary>
    private const int FewestTraces = 8;

    /// <summary>
    /// The stretches nearest the source, where waves are steep enough to have their notches in the band: those that
    /// check a stated depth, and those that are searched for an unknown one.
    /// </summary>
    private const int CheckedStretches = 4,
        SearchedStretches = 9;

    /// <summary>
    /// A search starts where the first notch is at the band's top, and steps by this factor to seven times as deep.
    /// </summary>
    private const double ScanStep = 1.04;

    private const int ScanDepths = 50;

    /// <summary>The best of those is refined to this share of a first step, in at most this many trials.</summary>
    private const double FineSize = 0.1;

    private const int FineTrials = 12;

    /// <summary>Stated depths are tried this many double steps each way, which is about a quarter.</summary>
    private const int NearbySteps = 3;

    /// <summary>The depth, as a share of the shallowest that is tried, that stands for no notch in the band.</summary>
    private const double NoNotch = 0.3;

    /// <summary>A ghost must leave no more than this share of the misfit of none.</summary>
    private const double Convincing = 0.65;

    /// <summary>Or this share, where no angles tell it from the earth's own notches.</summary>
    private const double ConvincingAlone = 0.3;

    /// <summary>Angles are told at a notch only if its wavelength in water spans this many stations.</summary>
    private const double FewestStationsPerWave = 0.75;

    /// <summary>A stated depth needs less proof, since it was not picked from fifty.</summary>
    private const double Plausible = 0.9;

    /// <summary>Depths are moved only if that leaves no more than this share of the misfit.</summary>
    private const double WorthMoving = 0.955;

    /// <summary>
    /// For each notch in the band, this many bands must stand over the noise above the first: with angles, and without.
    /// </summary>
    private const double FewestPastNotch = 18,
        FewestAlone = 3;

    /// <summary>With angles, and a fit that would convince even without them, this many are enough.</summary>
    private const double FewestIfPlain = 8;

    /// <summary>
    /// The first notch must lie under this share of the band's top, or it may be the band's own edge.
    /// </summary>
    private const double InsideBand = 0.8;

    /// <summary>A notch within this share of a mains frequency may be the recorder's.</summary>
    private const double NearMains = 0.04;

    private static readonly double[] Mains = [50, 60];

    private readonly NotchTable table = new(workers, time);
    private readonly NotchFit fit = new();
    private readonly Scratch<double> stated = new();
    private readonly Scratch<double> trial = new();
    private readonly ArrayLayout layout = new();
    private readonly CableLine nearest = new();
    private NotchModel model;
    private bool hasAngles;
    private double spacing;
    private int firstNear;
    private int nearCount;

    /// <summary>Why the last search found no depth.</summary>
    public string Reason { get; private set; } = "";

    /// <summary>One depth for a gather, in metres; null if no notch shows.</summary>
    public double? Find(Geometry geometry, Traces input, TraceLevels levels, DeghostOptions options)
    {
        if (levels.Live < FewestTraces)
        {
            Reason = $"a depth cannot be found from {levels.Live} live traces, since it takes {FewestTraces}";
            return null;
        }

        ChooseLine(geometry, levels);
        Measure(geometry, nearest, input, 1 / TensorPrimitives.Max(levels.Peaks), options);
        ChooseNear(nearest, SearchedStretches);
        var shallowest = options.WaterVelocity / (2 * table.Top);
        double[] depths = [.. Enumerable.Range(0, ScanDepths).Select(i => shallowest * Math.Pow(ScanStep, i))];
        stated.Take(table.Stretches.Count).Fill(1);
        var best = depths.MinBy(depth => NearMisfit(depth, model));
        if (!IsSeen(best, ShowsAngles(best) ? Convincing : ConvincingAlone, options.WaterVelocity))
        {
            Reason = Invariant.Text($"no notch of a ghost shows below {table.Top:F0} Hz, where the signal ends");
            return null;
        }

        double Misfit(double[] depth) => NearMisfit(Math.Clamp(depth[0], best / ScanStep, best * ScanStep), model);
        var fine = Simplex.Minimise(Misfit, [best], [best * (ScanStep - 1) / 2], FineSize, FineTrials);
        return Math.Clamp(fine.Point[0], best / ScanStep, best * ScanStep);
    }

    /// <summary>
    /// Moves the depths of a line's traces to where its notches put them, unless they are to be held.
    /// </summary>
    public NotchReading Refine(
        Geometry geometry,
        CableLine line,
        Traces input,
        DeghostOptions options,
        Span<double> depths
    )
    {
        if (line.Count < NotchTable.FewestStations)
        {
            return default;
        }

        Measure(geometry, line, input, scale: 1, options);
        ChooseNear(line, CheckedStretches);
        stated.Take(table.Stretches.Count);
        for (var i = 0; i < stated.Length; i++)
        {
            stated[i] = line.At((int)table.Stretches[i].Centre, depths);
        }

        var isHeld = options.Depth is not null && !options.FindDepth;
        var steps = isHeld ? 0 : NearbySteps;
        var factor = Enumerable
            .Range(-steps, 2 * steps + 1)
            .Select(step => Math.Pow(ScanStep, 2 * step))
            .MinBy(scale => NearMisfit(scale, model));
        var isNearStated = Math.Abs(Math.Log(factor, ScanStep)) < NearbySteps;
        if (!IsSeen(factor, isNearStated ? Plausible : Convincing, options.WaterVelocity))
        {
            return default;
        }

        var asStated = fit.Fit(table, 0, stated.Span, model);
        var reading = new NotchReading(Seen: true, fit.Roughness);
        if (isHeld)
        {
            return reading;
        }

        TensorPrimitives.Multiply(stated.Span, isNearStated ? 1 : factor, trial.Take(stated.Length));
        var moved = fit.Fit(table, 0, trial.Span, model with { FreeDepths = true });
        if (!(moved < WorthMoving * asStated))
        {
            return reading;
        }

        Move(line, depths);
        return reading with { Roughness = fit.Roughness };
    }

    /// <summary>The line that passes nearest the source, or all the traces if they lie in none.</summary>
    private void ChooseLine(Geometry geometry, TraceLevels levels)
    {
        layout.Find(geometry, levels.Peaks, areas: true);
        var rows = layout
            .Patches.Where(patch => patch.X >= NotchTable.FewestStations)
            .SelectMany(patch => Enumerable.Range(0, patch.Y).Select(row => (Patch: patch, Row: row)))
            .Where(line => layout.Cells(line.Patch).Slice(line.Row * line.Patch.X, line.Patch.X).ContainsAnyExcept(-1))
            .ToList();
        if (rows.Count == 0)
        {
            nearest.Set(layout.Lines.Order);
            return;
        }

        var (chosen, index) = rows.MinBy(line => nearest.Set(geometry, layout, line.Patch, line.Row).LeastDistance);
        nearest.Set(geometry, layout, chosen, index);
    }

    private void Measure(Geometry geometry, CableLine line, Traces input, float scale, DeghostOptions options)
    {
        table.Measure(line, input, scale, options.WaterVelocity);
        var source = geometry.Sources[line.Cells[line.Cells.IndexOfAnyExcept(-1)]];
        model = new(Math.Max(0, source.Depth), options.Reflectivity);
        hasAngles = line.HasAngles;
        spacing = line.Step;
    }

    /// <summary>The first notch's wavelength is twice the depth.</summary>
    private bool ShowsAngles(double depth) => hasAngles && 2 * depth > FewestStationsPerWave * spacing;

    private void ChooseNear(CableLine line, int most)
    {
        nearCount = Math.Min(most, table.Stretches.Count);
        var atSource = table.Stretches.Index().MinBy(pair => Math.Abs(pair.Item.Centre - line.Nearest)).Index;
        firstNear = Math.Clamp(atSource - nearCount / 2, 0, table.Stretches.Count - nearCount);
    }

    /// <summary>The misfit near the source, with the stated depths times a factor.</summary>
    private double NearMisfit(double factor, NotchModel assumed)
    {
        TensorPrimitives.Multiply(stated.Span.Slice(firstNear, nearCount), factor, trial.Take(nearCount));
        fit.Fit(table, firstNear, trial.Span, assumed);
        return fit.StackedMisfit;
    }

    private bool IsSeen(double factor, double mostLeft, double velocity)
    {
        var statedDepth = TensorPrimitives.Average<double>(stated.Span.Slice(firstNear, nearCount));
        var withNone = NearMisfit(NoNotch * velocity / (2 * table.Top * statedDepth), model);
        var withGhost = NearMisfit(factor, model with { FreeDepths = true });
        var notch = velocity / (2 * TensorPrimitives.Average(fit.Depths));
        var isPlain = hasAngles && withGhost < ConvincingAlone * withNone;
        var fewest =
            (
                isPlain ? FewestIfPlain
                : hasAngles ? FewestPastNotch
                : FewestAlone
            )
            * table.Top
            / notch;
        var hasUpperFlank = notch < InsideBand * table.Top && fit.PastNotch >= fewest;
        if (!hasUpperFlank || !(withGhost < mostLeft * withNone))
        {
            return false;
        }

        var mayBeMains = Mains.Any(mains => Math.Abs(notch / mains - 1) < NearMains);
        return !mayBeMains || withGhost < NearMisfit(factor, model with { FreeDepths = true, IgnoresAngles = true });
    }

    /// <summary>Adds each stretch's departure from its stated depth, interpolated between their centres.</summary>
    private void Move(CableLine line, Span<double> depths)
    {
        var last = stated.Length - 1;
        var firstCentre = table.Stretches[0].Centre;
        var span = Math.Max(1, table.Stretches[last].Centre - firstCentre);
        for (var station = 0; station < line.Count; station++)
        {
            if (line.Cells[station] >= 0)
            {
                var place = last * Math.Clamp((station - firstCentre) / span, 0, 1);
                var before = (int)place;
                var after = Math.Min(before + 1, last);
                var ratio = double.Lerp(
                    fit.Depths[before] / stated[before],
                    fit.Depths[after] / stated[after],
                    place - before
                );
                depths[line.Cells[station]] *= ratio;
            }
        }
    }
}
