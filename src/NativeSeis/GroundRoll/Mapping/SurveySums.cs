using System.Numerics.Tensors;
using NativeSeis.NearSurface;

namespace NativeSeis.GroundRoll;

/// <summary>All that a <see cref="SurveyMapper"/> keeps of its gathers.</summary>
internal sealed class SurveySums
{
    private const double Centimetre = 0.01;

    private readonly Dictionary<(long X, long Y), ReceiverImage> index = [];
    private readonly List<ReceiverImage> images = [];

    public long Gathers { get; set; }

    /// <summary>It counts the guided ones too.</summary>
    public long GathersWithGroundRoll { get; set; }

    public long GuidedGathers { get; set; }

    /// <summary>The sum of those gathers' source depths, in whole centimetres.</summary>
    public long Depths { get; set; }

    /// <summary>The same of their station intervals.</summary>
    public long Spacings { get; set; }

    /// <summary>The mean interval, in metres.</summary>
    public double Spacing => Centimetre * Spacings / Math.Max(1, GathersWithGroundRoll);

    /// <summary>The mean depth, in metres.</summary>
    public double SourceDepth => Centimetre * Depths / Math.Max(1, GathersWithGroundRoll);

    /// <summary>In the order in which their receivers were first seen.</summary>
    public IReadOnlyList<ReceiverImage> Images => images;

    public FirstBreakTally FirstBreaks { get; } = new();

    public ThicknessMap Guided { get; } = new();

    /// <summary>A receiver's image, which starts empty.</summary>
    public ReceiverImage At(Position place)
    {
        if (!index.TryGetValue(Stations.Key(place), out var image))
        {
            image = new(new(place.X, place.Y));
            index.Add(Stations.Key(place), image);
            images.Add(image);
        }

        return image;
    }

    public void Add(ShotMeasurement shot, Predicate<int> isReceiver)
    {
        Gathers++;
        GathersWithGroundRoll += shot.HasGroundRoll ? 1 : 0;
        GuidedGathers += shot.IsGuided ? 1 : 0;
        var dispersion = shot.Dispersion;
        Depths += (long)Math.Round(Bounds.SourceDepth.Clamp(dispersion.SourceDepth) / Centimetre);
        Spacings += (long)Math.Round(Math.Min(dispersion.Spacing, Bounds.Huge) / Centimetre);
        for (var trace = 0; trace < dispersion.Places.Length; trace++)
        {
            if (!isReceiver(trace))
            {
                continue;
            }

            var place = dispersion.Places[trace];
            var image = At(place);
            for (var row = 0; row < dispersion.RowCount && dispersion.Covers(trace); row++)
            {
                image.Add(
                    dispersion.FirstRow + row,
                    dispersion.Image(trace).Slice(row * ImageRow.Length, ImageRow.Length)
                );
            }

            FirstBreaks.Add(dispersion.FirstBreaks[trace].Distance, dispersion.FirstBreaks[trace].Time);
            if (shot.IsGuided)
            {
                Guided.Add([shot.Guided[trace] with { X = place.X, Y = place.Y }]);
            }
        }
    }

    public void Add(SurveySums other)
    {
        Gathers += other.Gathers;
        GathersWithGroundRoll += other.GathersWithGroundRoll;
        GuidedGathers += other.GuidedGathers;
        Depths += other.Depths;
        Spacings += other.Spacings;
        TensorPrimitives.Add(FirstBreaks.Sums, other.FirstBreaks.Sums, FirstBreaks.Sums);
        foreach (var image in other.Images)
        {
            At(image.Place).Add(image);
        }

        foreach (var total in other.Guided.Totals)
        {
            Guided.Merge(total);
        }
    }
}
