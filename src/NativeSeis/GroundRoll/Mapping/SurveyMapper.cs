using NativeSeis.Modelling;
using NativeSeis.NearSurface;

namespace NativeSeis.GroundRoll;

/// <summary>
/// Maps the near surface from a whole survey's ground roll. Each receiver sums the local dispersion images of all the
/// shots that cross it. The fundamental mode is picked on that sum, and fitted with layers that are tied to the
/// neighbours' and to the first breaks' P velocities. A guided wave is mapped by the thinness law instead.
/// </summary>
/// <remarks>
/// Memory follows the receivers, at about 15 kB each, and not the shots. The sums are exact, so mappers that shared the
/// shots merge to the same map. An instance serves one thread at a time.
/// </remarks>
/// <example>
/// <code>
/// var mapper = new SurveyMapper();
/// using var meter = new SurveyMeter(time);
/// foreach (var shot in shots)
/// {
///     mapper.Add(meter.Measure(shot.Geometry, shot.Samples));
/// }
///
/// var map = mapper.Solve();
/// </code>
/// </example>
public sealed class SurveyMapper
{
    /// <summary>
    /// Receivers within this share of the station interval, or a decimetre, are one station that was surveyed or
    /// planted twice. Apart, each would have a part of the shots, and crowd out its true neighbours.
    /// </summary>
    private const double SameStation = 0.3,
        Decimetre = 0.1;

    private readonly SurveySums sums;

    /// <summary>Starts with no shots.</summary>
    public SurveyMapper()
        : this(new()) { }

    private SurveyMapper(SurveySums sums) => this.sums = sums;

    /// <summary>The gathers that have been added.</summary>
    public long Gathers => sums.Gathers;

    /// <summary>Reads what <see cref="Save"/> wrote.</summary>
    /// <exception cref="InvalidDataException">The stream holds something else, or is damaged.</exception>
    public static SurveyMapper Load(Stream stream) => new(SurveySumsFormat.Read(stream));

    /// <summary>Adds one gather. Positions that round to the same decimetre are one receiver.</summary>
    /// <param name="shot">Its measurement.</param>
    /// <param name="isReceiver">Says which traces are no auxiliary channels, if there are any.</param>
    public void Add(ShotMeasurement shot, Predicate<int>? isReceiver = null)
    {
        ArgumentNullException.ThrowIfNull(shot);
        sums.Add(shot, isReceiver ?? (_ => true));
    }

    /// <summary>Adds all the gathers of another mapper.</summary>
    public void Merge(SurveyMapper other)
    {
        ArgumentNullException.ThrowIfNull(other);
        Require.That(other != this, $"A mapper cannot be merged with itself.");
        sums.Add(other.sums);
    }

    /// <summary>Writes the sums, for another process to <see cref="Load"/> and merge.</summary>
    public void Save(Stream stream) => SurveySumsFormat.Write(sums, stream);

    /// <summary>The map of the gathers so far.</summary>
    /// <param name="options">The number of layers, by default 2 or 3; the sources' depth; and uphole times.</param>
    /// <param name="compute">The threads.</param>
    /// <param name="cancellation">Stops the work.</param>
    public NearSurfaceMap Solve(
        NearSurfaceOptions? options = null,
        ComputeOptions? compute = null,
        CancellationToken cancellation = default
    )
    {
        options ??= new();
        Bounds.Layers.Check(options.Layers, "The number of layers");
        Bounds.SourceDepth.Check(options.SourceDepth, "The source's depth");
        using var workers = new Workers(compute);
        workers.Begin(cancellation);
        var uphole = FirstBreaks.FromUphole(options.Uphole);
        var breaks = sums.FirstBreaks.Medians().ToList();
        var sourceDepth = options.SourceDepth ?? sums.SourceDepth;
        Layering FindVp(EarthModel model) =>
            options.Uphole.Count > 0 ? Layering.Of(model, uphole) : PWaveFit.OfSurvey(model, breaks, sourceDepth);
        var groups = Stations.Group(
            [.. sums.Images.Select(image => image.Place)],
            Math.Max(SameStation * sums.Spacing, Decimetre)
        );
        var pooled = new MapSolver(workers, Pool(groups), FindVp).Solve(options.Layers);
        var map = pooled with
        {
            Receivers = [.. sums.Images.Select((image, i) => pooled.Receivers[groups[i]] with { Place = image.Place })],
        };
        if (2 * sums.GuidedGathers > sums.GathersWithGroundRoll)
        {
            map = ByThinness(map);
        }

        return map with
        {
            Warning = Warn(map.Receivers, options.Layers),
        };
    }

    /// <summary>One image for each group of receivers.</summary>
    private List<ReceiverImage> Pool(int[] groups)
    {
        static ReceiverImage Sum(List<ReceiverImage> members)
        {
            var sum = new ReceiverImage(members[0].Place);
            members.ForEach(sum.Add);
            return sum;
        }

        var members = sums.Images.Index().GroupBy(image => groups[image.Index], image => image.Item);
        return [.. members.Select(group => group.Count() == 1 ? group.First() : Sum([.. group]))];
    }

    /// <summary>The thinness filter's own measurements are finer than a curve's.</summary>
    private NearSurfaceMap ByThinness(NearSurfaceMap map)
    {
        var measured = sums.Guided.Solve().ToDictionary(sample => Stations.Key(new(sample.X, sample.Y)));
        MapPoint Point(MapPoint point) =>
            measured.TryGetValue(Stations.Key(point.Place), out var sample)
                ? new(point.Place)
                {
                    Thickness = sample.Thickness,
                    Velocity = sample.Velocity,
                    Confidence = sample.Confidence,
                    PTime = sample.Thickness / sample.Velocity,
                    Curve = point.Curve,
                }
                : new(point.Place) { Curve = point.Curve };
        return map with { Receivers = [.. map.Receivers.Select(Point)], IsGuided = true };
    }

    /// <summary>Gives the commonest reason, if under half of the receivers have a thickness.</summary>
    private string? Warn(IReadOnlyList<MapPoint> points, int? layers)
    {
        var lacking = points.Where(point => double.IsNaN(point.Thickness)).ToList();
        if (2 * lacking.Count < points.Count)
        {
            return null;
        }

        if (sums.GathersWithGroundRoll == 0)
        {
            return "the map is empty: no gather shows ground roll";
        }

        var subject = $"{lacking.Count} of {points.Count} receivers have no thickness";
        var unpicked = lacking.Count(point => point.Curve.Count == 0);
        var unfitted = lacking.Count(LayerVerdict.IsUnexplained);
        var unseen = lacking
            .Where(point => point.Model is not null && !LayerVerdict.IsUnexplained(point))
            .Select(point => point.DepthSeen)
            .Order()
            .ToList();
        if (unpicked >= Math.Max(unfitted, unseen.Count))
        {
            return $"{subject}: no mode runs unbroken past them; the ground roll is scattered, or too short "
                + $"for the stations, or crosses too few of them, or meets the lines broadside";
        }

        if (unfitted > unseen.Count)
        {
            return $"{subject}: no layers that stiffen downward explain their dispersion curves";
        }

        var depth = unseen[unseen.Count / 2];
        return layers > 2
            ? $"{subject}: their curves do not fix the depths of {layers} layers; ask for fewer"
            : Invariant.Text($"{subject}: their waves see about {depth:0.#} m down, and resolve no base of a layer");
    }
}
