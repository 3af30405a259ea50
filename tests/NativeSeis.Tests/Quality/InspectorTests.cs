using NativeSeis.Quality;
using static NativeSeis.Quality.ChannelFault;

namespace NativeSeis.Tests.Quality;

public sealed class InspectorTests
{
    private static readonly ChannelFault[] Faults = [Dead, Weak, Noisy, Spiky, Clipped, NonFinite, Reversed, Hum];

    [SkippableTheory]
    [InlineData("line", 1)]
    [InlineData("patch", 2)]
    [InlineData("field", 3)]
    [InlineData("field", 4)]
    [InlineData("field", 5)]
    public void PlantedFaultsAreAllFoundWithFewFalseAlarms(string kind, int seed)
    {
        var (time, geometry, samples) = Shot(kind);
        var random = new Random(seed);
        var planted = Enumerable
            .Range(0, geometry.Count / 14)
            .ToDictionary(i => 14 * i + 2 + random.Next(9), i => Faults[(i + seed) % Faults.Length]);
        foreach (var (trace, fault) in planted)
        {
            Plant(fault, time, samples.AsSpan(trace * time.Count, time.Count), trace);
        }

        var channels = Inspect(time, geometry, samples).Channels;
        Assert.All(planted, fault => Assert.Equal(fault.Value, channels[fault.Key].Fault));
        Assert.InRange(
            channels.Where((channel, trace) => channel.Fault != None && !planted.ContainsKey(trace)).Count(),
            0,
            0.02 * geometry.Count
        );
    }

    [SkippableTheory]
    [InlineData("line", 60, 0)]
    [InlineData("patch", 100, 120)]
    [InlineData("field", 150, 0)]
    public void AMisplacedSourceAndAMisfireFailAndAGoodShotDoesNot(string kind, double east, double north)
    {
        var (time, geometry, samples) = Shot(kind);
        var source = geometry.Sources[0];
        var good = Inspect(time, geometry, samples);
        Assert.True(
            good.Status <= (kind == "field" ? ShotStatus.Warn : ShotStatus.Pass),
            string.Join("; ", good.Reasons)
        );

        // Much of the field record's energy is in its nearest first breaks, which stay.
        Truth.AtLeast(kind == "field" ? 2 : 3, good.GroundRoll!.RemovedDecibels);

        var moved = Inspect(
            time,
            new(source with { X = source.X + east, Y = source.Y + north }, geometry.Receivers),
            samples
        );
        Assert.StartsWith("geometry", moved.Reasons.Count > 0 ? moved.Reasons[0] : "");
        Assert.InRange(moved.ApparentSource!.Value.DistanceTo(source), 0, 0.3 * double.Hypot(east, north));
        Assert.StartsWith("misfire", Inspect(time, geometry, Truth.Noise(samples.Length, 1)).Reasons[0]);
    }

    [SkippableTheory]
    [InlineData("shallow-water.su", 2)]
    [InlineData("masw-two-modes.dat", 1, 2)]
    [InlineData("masw-one-mode.dat")]
    public void TheKnownBadTracesAreFound(string name, params int[] bad)
    {
        var shot = Truth.Load("field/" + name, new() { Offsets = (1408, -25) });
        var quality = Inspect(shot.Time, shot.Geometry, [.. shot.Samples]);
        Assert.Equal(
            bad,
            Enumerable.Range(1, shot.Count).Where(channel => quality.Channels[channel - 1].Fault != None)
        );
        Assert.Null(quality.ApparentSource);
    }

    [SkippableFact]
    public void TheNotchChecksTheCablesDepth()
    {
        var shot = Truth.Load("field/streamer-4-shots.sgy");
        Truth.Near(10, Inspect(shot.Time, shot.Geometry, [.. shot.Samples]).NotchDepth!.Value, 0.06);
        var deeper = new Geometry(
            shot.Geometry.Sources,
            [.. shot.Geometry.Receivers.ToArray().Select(place => place with { Depth = 14 })]
        );
        Assert.Contains(Inspect(shot.Time, deeper, [.. shot.Samples]).Reasons, reason =>
            reason.Contains("headers at 14.0 m", StringComparison.Ordinal)
        );
    }

    private static ShotQuality Inspect(Sampling time, Geometry geometry, float[] samples)
    {
        using var inspector = new ShotInspector(time);
        var cleaned = new float[samples.Length];
        var quality = inspector.Inspect(geometry, samples, cleaned);
        Assert.True(Array.TrueForAll(cleaned, float.IsFinite));
        return quality;
    }

    /// <summary>A field record, or a synthetic one with a refraction and faint noise.</summary>
    private static (Sampling, Geometry, float[]) Shot(string kind)
    {
        if (kind == "field")
        {
            var shot = Truth.Load("field/land-3d-line.sgy");
            return (shot.Time, shot.Geometry, [.. shot.Samples]);
        }

        var time = Shots.Time;
        var geometry = kind == "line" ? Geometry.Line(160, -954, 12) : Shots.Patch(new(30, 40), 20);
        var samples = Shots.Guided(geometry).Input;
        NativeSeis.Modelling.SyntheticShot.AddReflections(
            time,
            geometry,
            NativeSeis.Modelling.Wavelet.Ricker(30, 0),
            [new(0.06, 2500, 20 * Truth.Rms(samples))],
            samples
        );
        return (time, geometry, Truth.Sum(samples, Truth.Noise(samples.Length, 9, 0.01 * Truth.Rms(samples))));
    }

    private static void Plant(ChannelFault fault, Sampling time, Span<float> trace, int seed)
    {
        var rms = (float)Truth.Rms(trace);
        var peak = trace.ToArray().Max(Math.Abs);
        var noise = Truth.Noise(trace.Length, seed);
        for (var i = 0; i < trace.Length; i++)
        {
            trace[i] = fault switch
            {
                Dead => 0,
                Weak => 0.05f * trace[i],
                Noisy => trace[i] + 10 * rms * noise[i],
                Spiky => i == 500 ? 3 * peak : trace[i],
                Clipped => Math.Clamp(trace[i], -0.3f * peak, 0.3f * peak),
                NonFinite => i == 77 ? float.NaN : trace[i],
                Reversed => -trace[i],
                _ => trace[i] + rms * (float)Math.Sin(Math.Tau * (seed % 2 == 0 ? 50 : 60) * time[i]),
            };
        }
    }
}
