using NativeSeis.Deghosting;
using NativeSeis.Modelling;

namespace NativeSeis.Figures;

/// <summary>
/// A streamer shot from a point source, with its direct wave, a bubble, swell, noise, aliasing, and a cable that strays
/// up to a metre from its stated depth. The sea is flat, the layers are level, and the source and the groups are
/// points.
/// </summary>
/// <param name="Geometry">The positions, with the stated depth.</param>
/// <param name="Recorded">The pressure.</param>
/// <param name="Upgoing">Its upgoing part, with no noise.</param>
/// <param name="MeanDepth">The cable's true mean depth, in metres.</param>
internal sealed record StreamerShot(Geometry Geometry, float[] Recorded, float[] Upgoing, double MeanDepth)
{
    private const int Groups = 120;

    /// <summary>The true depths are rounded to this, in metres, since each is modelled by itself.</summary>
    private const double DepthStep = 0.1;

    public static Sampling Time { get; } = new(450, 0.004);

    /// <summary>Every third seed has 25 m groups, and the others 12.5 m.</summary>
    public static StreamerShot Create(int seed)
    {
        var random = new Random(seed);
        var stated = Geometry.Line(
            Groups,
            firstOffset: Math.Round(random.Between(80, 200)),
            step: seed % 3 == 0 ? 25 : 12.5,
            receiverDepth: Math.Round(random.Between(13, 24)),
            sourceDepth: Math.Round(random.Between(5, 8))
        );
        var cable = Stray(random, stated);
        var earth = MarineEarth.Draw(random, random.Between(100, 500));
        var source = new Source(SourceKind.Explosion, Wavelet.Ricker(random.Between(24, 30)));
        var exact = Records.Exact(earth, source, Time, cable, new(Field.Pressure), new(Field.Pressure, WavePart.Up));
        var fields = Sensors.Filtered(exact, Time, Sensors.Bubble).Chunk(Groups * Time.Count).ToArray();
        var level = Records.Rms(fields[1]);
        var noise = Sensors.Noise(random, Groups, Time, level * random.Between(0.01, 0.06), corner: 100);
        var meanDepth = cable.Receivers.ToArray().Average(receiver => receiver.Depth);
        return new(stated, fields[0].Plus(noise).Plus(Swell(random), level), fields[1], meanDepth);
    }

    /// <summary>The score over the inner traces, in dB, and the report.</summary>
    public (double Score, DeghostReport Report) Score(DeghostMethod method, DeghostOptions? options = null)
    {
        var output = new float[Recorded.Length];
        using var deghoster = Deghoster.Create(method, Time, options, Records.Compute);
        var report = deghoster.Apply(Geometry, Recorded, output);
        return (Records.InnerScore(Time, Upgoing, output), report);
    }

    private static Geometry Stray(Random random, Geometry stated)
    {
        var wavelength = random.Between(1200, 3000);
        var phase = random.Between(0, Math.Tau);
        var amplitude = random.Between(0.5, 1);
        Position Strayed(Position group)
        {
            var departure = amplitude * Math.Sin(Math.Tau * group.X / wavelength + phase);
            return group with { Depth = group.Depth + DepthStep * Math.Round(departure / DepthStep) };
        }

        return new(stated.Sources[0], [.. stated.Receivers.ToArray().Select(Strayed)]);
    }

    /// <summary>Four runs of noisy groups, with two to six times the signal's RMS.</summary>
    private static float[] Swell(Random random)
    {
        var swell = new float[Groups * Time.Count];
        for (var run = 0; run < 4; run++)
        {
            var noise = Sensors.Noise(random, Groups, Time, random.Between(2, 6), corner: random.Between(3, 7));
            var centre = random.Between(0, Groups);
            var width = random.Between(1, 3);
            for (var i = 0; i < swell.Length; i++)
            {
                swell[i] += noise[i] * (float)Math.Exp(-Math.Pow((i / Time.Count - centre) / width, 2));
            }
        }

        return swell;
    }
}
