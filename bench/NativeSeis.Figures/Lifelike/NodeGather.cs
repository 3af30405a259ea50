using System.Numerics;
using NativeSeis.Modelling;
using NativeSeis.Separation;

namespace NativeSeis.Figures;

/// <summary>
/// A node on soft mud under a line of shots 25 to 50 m apart. Its geophones have an unknown gain and polarity, a coil's
/// response, and noise, and the vertical hears up to a fifth of the horizontal. The bed is level, the shots are even,
/// and the water's velocity is known.
/// </summary>
/// <param name="Geometry">The positions, with the node's depth as its header states it.</param>
/// <param name="Recorded">The pressure, the vertical and the horizontal.</param>
/// <param name="Upgoing">The upgoing pressure, with no noise.</param>
/// <param name="Leak">What the vertical hears of the horizontal.</param>
/// <param name="VerticalSum">
/// The score of (p - ρc vz)/2 with a geophone that is perfect but for its leak, in dB.
/// </param>
internal sealed record NodeGather(Geometry Geometry, float[] Recorded, float[] Upgoing, double Leak, double VerticalSum)
{
    /// <summary>In metres: how far the shots reach on each side.</summary>
    private const double Reach = 1500;

    private const double WaterImpedance = 1.5e6;

    public static Sampling Time { get; } = new(500, 0.004);

    public static SeabedOptions Options { get; } =
        new()
        {
            Inputs = [Field.Pressure, Field.Vz, Field.Vx],
            Outputs = [new(Field.Pressure, WavePart.Up)],
            Calibrate = true,
            PointSource = true,
        };

    /// <summary>The seed's remainder by three chooses shots 50, 25 or 37.5 m apart.</summary>
    public static NodeGather Create(int seed)
    {
        var random = new Random(seed);
        var step = (seed % 3) switch
        {
            0 => 50,
            1 => 25,
            _ => 37.5,
        };
        var depth = Math.Round(random.Between(100, 450));
        var shots = 2 * (int)(Reach / step) + 1;
        var geometry = Geometry.Line(
            shots,
            Math.Round(random.Between(0, step / 2)) - Reach,
            step,
            depth,
            sourceDepth: 7
        );
        var source = new Source(SourceKind.Explosion, Wavelet.Ricker(random.Between(16, 22)));
        Channel[] channels = [new(Field.Pressure), new(Field.Vz), new(Field.Vx), new(Field.Pressure, WavePart.Up)];
        var exact = Records.Exact(MarineEarth.Draw(random, depth), source, Time, geometry, channels);
        var fields = Sensors.Filtered(exact, Time, Sensors.Bubble).Chunk(shots * Time.Count).ToArray();

        var leak = random.Between(-0.2, 0.2);
        var gain = Math.CopySign(Math.Pow(10, random.Between(-1, 2)), random.Normal());
        var resonance = random.Between(8, 15);
        var noise = random.Between(0.01, 0.04);
        Complex Geophone(Complex s) => gain * Sensors.Coil(s, resonance, damping: 0.7);
        float[] Noisy(float[] gather) =>
            gather.Plus(Sensors.Noise(random, shots, Time, noise * Records.Rms(gather), corner: 80));

        var vertical = fields[1].Plus(fields[2], leak);
        float[] sum = [.. fields[0].Plus(vertical, -WaterImpedance).Select(sample => sample / 2)];
        return new(
            geometry,
            [
                .. Noisy(fields[0]),
                .. Noisy(Sensors.Filtered(vertical, Time, Geophone)),
                .. Noisy(Sensors.Filtered(fields[2], Time, Geophone)),
            ],
            fields[3],
            leak,
            Records.InnerScore(Time, fields[3], sum)
        );
    }

    /// <summary>The upgoing pressure's score over the inner traces, in dB, and the report.</summary>
    public (double Score, SeparationReport Report) Score()
    {
        var output = new float[Upgoing.Length];
        using var separator = new SeabedSeparator(Time, Options, Records.Compute);
        var report = separator.Apply(Geometry, Recorded, output);
        return (Records.InnerScore(Time, Upgoing, output), report);
    }
}
