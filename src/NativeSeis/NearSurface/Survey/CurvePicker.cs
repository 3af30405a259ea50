using NativeSeis.Kernels;

namespace NativeSeis.NearSurface;

/// <summary>The fundamental mode's phase velocity under one receiver, at one frequency.</summary>
/// <param name="Frequency">In Hz.</param>
/// <param name="Velocity">In m/s.</param>
/// <param name="Error">The velocity's standard error, as a share of it.</param>
/// <param name="Semblance">How alike the neighbours' phases are, from 0 for chance to 1.</param>
/// <param name="Fold">How many shots it rests on. Near, broadside and one-sided ones count in part.</param>
public readonly record struct LocalVelocity(
    double Frequency,
    double Velocity,
    double Error,
    double Semblance,
    double Fold
)
{
    /// <summary>In metres.</summary>
    public double Wavelength => Velocity / Frequency;
}

/// <summary>
/// Reads a receiver's dispersion curve from its image. Its neighbours help to say which ridge is the fundamental, and
/// its own image says where that ridge's crest lies.
/// </summary>
internal sealed class CurvePicker
{
    /// <summary>
    /// Under this semblance, other waves move a crest by several per cent. Tuned on modelled surveys.
    /// </summary>
    private const double LeastSemblance = 0.2;

    /// <summary>
    /// Noise alone reaches the first semblance somewhere in a row of one shot, and less by the root of the fold. The
    /// second is enough at any fold.
    /// </summary>
    private const double ChanceSemblance = 0.45,
        SureSemblance = 0.65;

    /// <summary>
    /// In station intervals: the shortest wave whose copies the columns can tell apart, and the wavelength that a curve
    /// must reach for its unwrapping to be trusted.
    /// </summary>
    private const double ShortestWave = 0.4,
        AnchoringWave = 1;

    /// <summary>
    /// A row that has less than this share of one shot is read from the neighbours' sum, as a dead receiver's is.
    /// </summary>
    private const double LeastFold = 0.15;

    /// <summary>Body waves bias a wave that is longer than this share of the shots' distance.</summary>
    private const double LongestOfDistance = 0.7;

    /// <summary>
    /// The neighbours' ridge lies within this many columns of a crest, or 22 %, and this far up its flank.
    /// </summary>
    private const int FarthestCrest = 6;
    private const double OnFlank = 0.4;

    /// <summary>
    /// However many shots there are, a crest is off by this share of its peak's width, and by this share of the
    /// velocity: all shots cross the same geophones and the same scatterers. Measured on modelled surveys.
    /// </summary>
    private const double ErrorOfWidth = 0.08,
        LeastError = 0.01;

    /// <summary>
    /// Near a soft layer's resonance the fundamental moves the ground only sideways, and the ridge runs on, unbroken,
    /// into a faster leaky wave. On modelled layers that begins where the curve has risen by these factors, and puts it
    /// off by this share.
    /// </summary>
    public static readonly Bounds LeakyRise = new(1.7, 2.3);
    private const double LeakyError = 0.25;

    /// <summary>
    /// A curve may skip one row. Its slope gives the group velocity, which is at least this share of that of the cone's
    /// core.
    /// </summary>
    private const int WidestStep = 2;
    private const double SlowestOfCore = 0.35;

    /// <summary>A shorter curve may be chance. This is half an octave.</summary>
    private const int FewestPicks = 5;

    private readonly RidgeTracker tracker = new();
    private readonly ReceiverImage around = new(default);

    /// <summary>The curve by rising frequency; empty if no mode shows.</summary>
    public LocalVelocity[] Pick(ReceiverImage own, IEnumerable<ReceiverImage> neighbours)
    {
        around.Clear();
        foreach (var image in neighbours.Prepend(own))
        {
            around.Add(image);
        }

        Span<int> ridge = stackalloc int[ImageAxes.Rows];
        var spacing = neighbours.Select(image => image.Place.DistanceTo(own.Place)).DefaultIfEmpty().Min();
        tracker.Find(around, spacing, ridge);
        List<List<LocalVelocity>> runs =
        [
            [],
        ];
        for (var row = 0; row < ridge.Length; row++)
        {
            var isOwn = own[row] is { } sums && new ImageRow(sums).Fold >= LeastFold;
            var measured = isOwn ? own[row] : around[row];
            if (
                ridge[row] == RidgeTracker.Absent
                || measured is null
                || Crest(new(measured), row, ridge[row]) is not { } pick
                || pick.Wavelength < ShortestWave * spacing
            )
            {
                continue;
            }

            if (runs[^1] is [.., var last] && Hops(last, pick, new ImageRow(measured).Core))
            {
                runs.Add([]);
            }

            runs[^1].Add(pick);
        }

        var strongest = runs.MaxBy(run => run.Sum(pick => pick.Semblance))!;
        return strongest.Count >= FewestPicks && strongest[0].Wavelength >= AnchoringWave * spacing
            ? DoubtFastest([.. strongest])
            : [];
    }

    /// <summary>Whether a ridge may have hopped to another wave: over a gap, or down too steep a step.</summary>
    private static bool Hops(LocalVelocity last, LocalVelocity next, double core)
    {
        var rows = Math.Round(ImageAxes.Row(next.Frequency) - ImageAxes.Row(last.Frequency));
        var groupSlowness = (1 / next.Wavelength - 1 / last.Wavelength) / (next.Frequency - last.Frequency);
        return rows > WidestStep || groupSlowness > 1 / (SlowestOfCore * core);
    }

    /// <summary>The resonance lies below the curve's steepest part, so the picks above that are not in doubt.</summary>
    private static LocalVelocity[] DoubtFastest(LocalVelocity[] curve)
    {
        var slowest = curve.Slowest();
        var steepest = Enumerable.Range(1, curve.Length - 2).MaxBy(i => curve[i - 1].Velocity / curve[i + 1].Velocity);
        for (var i = 0; i <= steepest + 1; i++)
        {
            var doubt = LeakyError * Simd.Ramp(curve[i].Velocity / slowest, LeakyRise.Least, LeakyRise.Most);
            curve[i] = curve[i] with { Error = double.Hypot(curve[i].Error, doubt) };
        }

        return curve;
    }

    /// <summary>The top of the peak that a column lies on, by the Gaussian through its three highest cells.</summary>
    private static LocalVelocity? Crest(ImageRow measured, int row, int start)
    {
        var cells = measured.Semblances;
        var column = Math.Clamp(start, 1, cells.Length - 2);
        var uphill = cells[column + 1] > cells[column - 1] ? 1 : -1;
        while (column + uphill > 0 && column + uphill < cells.Length - 1 && cells[column + uphill] > cells[column])
        {
            column += uphill;
        }

        var isPeak = cells[column] > cells[column - 1] && cells[column] >= cells[column + 1];
        var semblance = (double)cells[column] / measured.Weight;
        var isSamePeak = Math.Abs(column - start) <= FarthestCrest && cells[start] > OnFlank * cells[column];
        if (
            !isPeak
            || !isSamePeak
            || measured.Fold < LeastFold
            || semblance < Math.Clamp(ChanceSemblance / Math.Sqrt(measured.Fold), LeastSemblance, SureSemblance)
        )
        {
            return null;
        }

        var below = Math.Log((double)Math.Max(1, cells[column - 1]) / cells[column]);
        var above = Math.Log((double)Math.Max(1, cells[column + 1]) / cells[column]);
        var velocity = ImageAxes.Velocity(column + (below - above) / (2 * (below + above)));
        var frequency = ImageAxes.Frequency(row);
        if (velocity / frequency > LongestOfDistance * measured.Distance)
        {
            return null;
        }

        // Noise moves each shot's crest by a part of the peak's width, and averages out over the shots.
        var width = ImageAxes.ColumnStep / Math.Sqrt(-(below + above));
        var noise = Math.Max(0, 1 - semblance) / (2 * semblance * measured.Fold);
        var error = double.Hypot(
            LeastError / semblance,
            width * Math.Sqrt(ErrorOfWidth * ErrorOfWidth / semblance + noise)
        );
        return new(frequency, velocity, error, Math.Min(1, semblance), measured.Fold);
    }
}
