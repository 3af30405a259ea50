namespace NativeSeis.Modelling;

/// <summary>
/// Reflections as a raw land record has them, but for their decay with time: from dipping planes and from points,
/// changing with angle, falling in frequency, and shifted by each station's static.
/// </summary>
internal static class RawReflections
{
    private const int Events = 45;

    /// <summary>The share of the events that are diffractions, and their amplitude against a reflection's.</summary>
    private const double DiffractionShare = 0.12,
        DiffractionAmplitude = 0.4;

    /// <summary>The sine of the greatest regional dip, and each reflector's deviation from it.</summary>
    private const double RegionalDip = 0.15,
        DipScatter = 0.05;

    /// <summary>
    /// By the end of the record the velocity has grown by this share, and the frequency fallen by this one.
    /// </summary>
    private const double VelocityGrowth = 0.7,
        FrequencyLoss = 0.15;

    /// <summary>
    /// The deviations of the statics, in periods: the part that wanders along the line over about this many stations,
    /// and each station's own.
    /// </summary>
    private const double WanderingStatic = 0.12,
        WanderLength = 12,
        OwnStatic = 0.03;

    /// <summary>Draws a gather of reflections.</summary>
    /// <param name="random">The source of chance.</param>
    /// <param name="time">The time axis.</param>
    /// <param name="geometry">The positions.</param>
    /// <param name="firstBreaks">Each trace's first arrival, in seconds. Nothing comes before it.</param>
    /// <param name="velocity">The moveout velocity at time zero, in m/s.</param>
    /// <param name="frequency">The peak frequency at time zero, in Hz.</param>
    public static float[] Draw(
        Random random,
        Sampling time,
        Geometry geometry,
        IReadOnlyList<double> firstBreaks,
        double velocity,
        double frequency
    )
    {
        var gather = new float[geometry.Count * time.Count];
        var statics = DrawStatics(random, geometry.Count, 1 / frequency);
        var regionalDip = new Position(
            random.Between(-RegionalDip, RegionalDip),
            random.Between(-RegionalDip, RegionalDip)
        );
        var reach = Enumerable.Range(0, geometry.Count).Max(geometry.Distance);
        for (var i = 0; i < Events; i++)
        {
            var lateness = random.Between(0.05, 0.97);
            var speed = velocity * (1 + VelocityGrowth * lateness);
            var depth = speed * lateness * time.Last / 2;
            var wavelet = Wavelet.Ricker(frequency * (1 - FrequencyLoss * lateness), delay: 0);
            var isDiffraction = random.NextDouble() < DiffractionShare;
            var amplitude =
                (random.Next(2) * 2 - 1) * random.Between(0.3, 1) * (isDiffraction ? DiffractionAmplitude : 1);
            var withAngle = random.Between(-1.5, 0.5);
            var origin = isDiffraction ? Diffractor(random, depth, reach) : Image(random, depth, regionalDip);
            var pathToOrigin = isDiffraction ? double.Hypot(origin.DistanceTo(default), origin.Depth) : 0;
            for (var trace = 0; trace < geometry.Count; trace++)
            {
                var path = pathToOrigin + double.Hypot(origin.DistanceTo(geometry.Offset(trace)), origin.Depth);
                var sine = Math.Min(1, geometry.Distance(trace) / path);
                var arrival = path / speed + statics[trace];
                var samples = gather.AsSpan(trace * time.Count, time.Count);
                Add(time, wavelet, arrival, amplitude * (1 + withAngle * sine * sine), samples);
            }
        }

        for (var trace = 0; trace < geometry.Count; trace++)
        {
            Taper.FadeIn(
                time,
                firstBreaks[trace] + 1 / frequency,
                1 / frequency,
                gather.AsSpan(trace * time.Count, time.Count)
            );
        }

        return gather;
    }

    private static Position Diffractor(Random random, double depth, double reach) =>
        new(reach * random.Between(-0.5, 0.5), reach * random.Between(-0.1, 0.1), depth);

    /// <summary>The source's mirror image in a dipping plane at this distance from it.</summary>
    private static Position Image(Random random, double distance, Position regionalDip)
    {
        var east = regionalDip.X + DipScatter * random.Normal();
        var north = regionalDip.Y + DipScatter * random.Normal();
        return new(
            2 * distance * east,
            2 * distance * north,
            2 * distance * Math.Sqrt(1 - east * east - north * north)
        );
    }

    private static double[] DrawStatics(Random random, int stations, double period)
    {
        var memory = Math.Exp(-1 / WanderLength);
        var wander = random.Normal();
        var statics = new double[stations];
        for (var station = 0; station < stations; station++)
        {
            wander = memory * wander + Math.Sqrt(1 - memory * memory) * random.Normal();
            statics[station] = period * (WanderingStatic * wander + OwnStatic * random.Normal());
        }

        return statics;
    }

    private static void Add(Sampling time, Wavelet wavelet, double arrival, double amplitude, Span<float> trace)
    {
        // A Ricker wavelet is over within a period and a half of its peak.
        var halfLength = 1.5 / wavelet.PeakFrequency;
        var end = time.IndexAtOrAfter(arrival + halfLength);
        for (var i = time.IndexAtOrAfter(arrival - halfLength); i < end; i++)
        {
            trace[i] += (float)(amplitude * wavelet[time[i] - arrival]);
        }
    }
}
