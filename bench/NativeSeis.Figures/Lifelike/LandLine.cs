using NativeSeis.Modelling;
using NativeSeis.Separation;

namespace NativeSeis.Figures;

/// <summary>
/// Two components on the surface of a layered, lossy earth, from a buried charge, with noise and coupling errors. The
/// layers are level, the line passes the source, and coupling changes a receiver's gain and not its phase.
/// </summary>
internal sealed class LandLine
{
    private const int Stations = 240;
    private const double Step = 6;

    private readonly float[] exact;

    /// <summary>Models a line over a top layer of a thickness in metres. Its shear wavelength is about 45 m.</summary>
    public LandLine(double thickness)
    {
        var earth = new EarthModel(
            Top with
            {
                Thickness = thickness,
            },
            new Layer(1900, 1000, 2000, Thickness: 300, Q: 100),
            new Layer(2800, 1550, 2300, Q: 200)
        );
        Channel[] channels = [new(Field.Vx), new(Field.Vz), new(Field.Vz, WavePart.Up)];
        var record = Records.Exact(earth, new(SourceKind.Explosion, Wavelet.Ricker(13)), Time, Geometry, channels);
        exact = record[..(2 * Stations * Time.Count)];
        Upgoing = record[exact.Length..];
    }

    public static Sampling Time { get; } = new(400, 0.004);

    public static Geometry Geometry { get; } =
        Geometry.Line(Stations, -(Stations - 1) * Step / 2, Step, sourceDepth: 12);

    /// <summary>The ground at the receivers.</summary>
    public static Layer Top { get; } = new(1200, 600, 1800, Q: 40);

    /// <summary>The upgoing vertical motion, with no noise.</summary>
    public float[] Upgoing { get; }

    /// <summary>Traces nearer the source than this, in metres, are not scored, nor set the noise's level.</summary>
    private static double Nearest => 100;

    /// <summary>Vx and Vz, with a deviation of the receivers' gains, and noise at a share of the RMS.</summary>
    public float[] Recorded(double coupling, double noise)
    {
        var random = new Random(1);
        var gains = Enumerable.Range(0, 2 * Stations).Select(_ => 1 + coupling * random.Normal()).ToArray();
        float[] coupled = [.. exact.Select((sample, i) => (float)(sample * gains[i / Time.Count]))];
        var level = Records.Rms([.. exact.Where((_, i) => IsScored(i % Upgoing.Length))]);
        return Records.Noisy(coupled, noise * level);
    }

    /// <summary>The score of the upgoing vertical motion in dB, and the report.</summary>
    public (double Score, SeparationReport Report) Score(float[] recorded, bool fitted = false, bool trustGains = false)
    {
        var options = new LandOptions
        {
            Inputs = [Field.Vx, Field.Vz],
            Outputs = [new(Field.Vz, WavePart.Up)],
            Vp = fitted ? null : Top.Vp,
            Vs = fitted ? null : Top.Vs,
            Q = fitted ? null : Top.Q,
            PointSource = true,
            TrustGains = trustGains,
        };
        var output = new float[Upgoing.Length];
        using var separator = new LandSeparator(Time, options, Records.Compute);
        var report = separator.Apply(Geometry, recorded, output);
        return (Records.Score(Upgoing, output, IsScored), report);
    }

    private static bool IsScored(int sample)
    {
        var trace = sample / Time.Count;
        return Geometry.Distance(trace) >= Nearest && trace >= Stations / 10 && trace < Stations - Stations / 10;
    }
}
