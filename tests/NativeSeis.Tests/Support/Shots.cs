using NativeSeis.GroundRoll;
using NativeSeis.IO;
using NativeSeis.Modelling;

namespace NativeSeis.Tests;

/// <summary>Synthetic shots whose reflections are known.</summary>
internal static class Shots
{
    public static Sampling Time { get; } = new(700, 0.004);

    public static Geometry Line { get; } = Geometry.Line(120, 60, 12);

    public static double Thickness(double x, double y) => 34 + 6 * Math.Sin(x / 600) + 3 * Math.Cos(y / 700);

    public static float[] Reflections(Geometry geometry, Sampling? time = null, int seed = 1)
    {
        var axis = time ?? Time;
        var random = new Random(seed);
        var samples = new float[geometry.Count * axis.Count];
        Reflection[] events =
        [
            .. Enumerable
                .Range(0, 14)
                .Select(_ => axis.Last * (0.12 + 0.83 * random.NextDouble()))
                .Select(t => new Reflection(
                    t,
                    2000 + 550 * t,
                    (random.Next(2) * 2 - 1) * (0.4 + random.NextDouble()) / (0.6 + t)
                )),
        ];
        SyntheticShot.AddReflections(axis, geometry, Wavelet.Ricker(24, 0), events, samples);
        return samples;
    }

    /// <summary>Reflections under a guided wave of 900 m/s, about 20 dB stronger.</summary>
    public static (float[] Input, float[] Answer) Guided(Geometry geometry, Sampling? time = null)
    {
        var answer = Reflections(geometry, time);
        float[] input = [.. answer];
        SyntheticShot.AddGuidedWave(time ?? Time, geometry, Wavelet.Ricker(20), 900, Thickness, 60, input);
        return (input, answer);
    }

    public static Gather Record(int number = 1, Geometry? geometry = null)
    {
        var gather = new Gather(Time, geometry ?? Line, number);
        Guided(geometry ?? Line).Input.CopyTo(gather.Samples);
        return gather;
    }

    /// <summary>Receiver lines 150 m apart, turned about the source.</summary>
    public static Geometry Patch(
        Position source,
        double degrees,
        int lines = 5,
        int stations = 70,
        double spacing = 20,
        double apart = 150
    )
    {
        var (sin, cos) = Math.SinCos(double.DegreesToRadians(degrees));
        return new(
            source,
            [
                .. Enumerable
                    .Range(0, lines * stations)
                    .Select(i =>
                        (X: spacing * (i % stations - 0.46 * stations), Y: apart * (i / stations - 0.43 * lines))
                    )
                    .Select(p => new Position(source.X + p.X * cos - p.Y * sin, source.Y + p.X * sin + p.Y * cos)),
            ]
        );
    }

    public static (float[] Output, GroundRollReport Report) Clean(
        this GroundRollFilter filter,
        Geometry geometry,
        ReadOnlySpan<float> input
    )
    {
        var output = new float[input.Length];
        return (output, filter.Apply(geometry, input, output));
    }
}
