using NativeSeis.Modelling;

namespace NativeSeis.Tests;

/// <summary>Earth models, and their exact records.</summary>
internal static class Earths
{
    /// <summary>Wu and Weglein's land model.</summary>
    public static EarthModel Land { get; } = new(new Layer(1800, 1200, 1500, 400), new Layer(4000, 2500, 1800));

    /// <summary>Their ocean-bottom model.</summary>
    public static EarthModel Seabed { get; } =
        new(new Layer(1500, 0, 1000, 150), new Layer(2500, 1200, 2000, 450), new Layer(4000, 1400, 2000));

    public static EarthModel Weathered { get; } =
        new(new Layer(700, 280, 1650, 12, 30), new Layer(1700, 600, 2000, null, 30));

    public static Source Line(SourceKind kind, double frequency = 15) =>
        new(kind, Wavelet.Ricker(frequency), Spreading.Line);

    public static float[] Record(
        EarthModel model,
        Source source,
        Sampling time,
        Geometry geometry,
        params Channel[] channels
    )
    {
        var record = new float[channels.Length * geometry.Count * time.Count];
        using var modeller = new ExactModeller(time, model, source, new() { Threads = 2 });
        modeller.Record(geometry, channels, record);
        return record;
    }

    public static Channel[] Total(params Field[] fields) => [.. fields.Select(field => new Channel(field))];

    public static Channel[] Up(params Field[] fields) => [.. fields.Select(field => new Channel(field, WavePart.Up))];

    /// <summary>
    /// Reflections under the Rayleigh waves of a hammer, which are made this many decibels stronger beyond 100 m.
    /// </summary>
    public static (float[] Input, float[] Answer) Shot(
        EarthModel model,
        Sampling time,
        Geometry geometry,
        double decibels = 16,
        double frequency = 12
    )
    {
        var answer = Shots.Reflections(geometry, time);
        var noise = Record(
            model,
            new(SourceKind.Force, Wavelet.Ricker(frequency)),
            time,
            geometry,
            new Channel(Field.Vz)
        );
        var front = 1.3 * model.Layers[^1].Vs;
        for (var i = 0; i < noise.Length; i++)
        {
            noise[i] *= (float)
                Math.Clamp((time[i % time.Count] - geometry.Distance(i / time.Count) / front) * frequency / 2, 0, 1);
        }

        var now = Truth.Decibels(answer, Truth.Sum(answer, noise, 1e6f), Truth.Beyond(geometry, time));
        return (Truth.Sum(answer, noise, (float)(1e6 * Math.Pow(10, (now + decibels) / 20))), answer);
    }
}
