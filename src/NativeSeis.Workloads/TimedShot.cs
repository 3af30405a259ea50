using NativeSeis.Modelling;

namespace NativeSeis.Workloads;

/// <summary>
/// First breaks, reflections, dispersive modes and ambient noise, as a gather to time an operator on.
/// </summary>
internal sealed record TimedShot(Sampling Time, Geometry Geometry, float[] Samples)
{
    /// <summary>The size of the usual shot.</summary>
    public const int UsualTraces = 480,
        UsualSamples = 2000;

    private const double Interval = 0.002;
    private const double LineSpacing = 100;
    private const double ReflectionFrequency = 25;
    private const double ModeAmplitude = 40;
    private const float NoiseRange = 0.02f;

    private static readonly Reflection[] Reflections = [new(0.5, 2100, 1), new(1.2, 2700, -0.8), new(1.9, 3300, 0.6)];

    /// <summary>
    /// A reflection of almost no depth. Without it and some ambient noise, no analysis would be typical.
    /// </summary>
    private static readonly Reflection FirstBreak = new(0.02, 2100, 60);

    private static readonly (double Velocity, double Frequency)[] Modes = [(650, 18), (400, 12), (950, 24)];

    /// <summary>
    /// The usual shot. Thinness gets one mode, since it might find none among three, and so do no work.
    /// </summary>
    public static TimedShot For(string operatorName, int lines) =>
        Create(UsualTraces / lines, lines, UsualSamples, modes: operatorName == "thinness" ? 1 : Modes.Length);

    /// <summary>A 3-D shot of 10,000 channels and 3000 samples.</summary>
    public static TimedShot Large() => Create(stations: 250, lines: 40, samples: 3000);

    /// <summary>A split spread on each line, with stations a step apart in metres.</summary>
    public static TimedShot Create(int stations, int lines, int samples, double step = 10, int modes = 3)
    {
        var time = new Sampling(samples, Interval);
        var receivers =
            from line in Enumerable.Range(0, lines)
            from station in Enumerable.Range(0, stations)
            select new Position(step * (station - (stations - 1) / 2.0), LineSpacing * (line - (lines - 1) / 2.0));
        var geometry = new Geometry(new Position(0), [.. receivers]);
        static double Thickness(double x, double y) => 26 + 4 * Math.Sin((x + y) / 700);

        var gather = new float[geometry.Count * samples];
        SyntheticShot.AddReflections(
            time,
            geometry,
            Wavelet.Ricker(ReflectionFrequency, delay: 0),
            Reflections,
            gather
        );
        foreach (var (velocity, frequency) in Modes.Take(modes))
        {
            SyntheticShot.AddGuidedWave(
                time,
                geometry,
                Wavelet.Ricker(frequency),
                velocity,
                Thickness,
                ModeAmplitude,
                gather
            );
        }

        SyntheticShot.AddReflections(time, geometry, Wavelet.Ricker(ReflectionFrequency), [FirstBreak], gather);
        var random = new Random(1);
        foreach (ref var sample in gather.AsSpan())
        {
            sample += NoiseRange * (random.NextSingle() - 0.5f);
        }

        return new(time, geometry, gather);
    }
}
