using NativeSeis.Deghosting;
using NativeSeis.GroundRoll;
using NativeSeis.IO;
using NativeSeis.Separation;
using static NativeSeis.Field;

namespace NativeSeis.Figures;

/// <summary>
/// Separation and deghosting on the clean reference models, scored over the inner 80 % of the traces.
/// </summary>
internal sealed class SeparationTable(string data)
{
    private static readonly Dictionary<Field, string> Names = new()
    {
        [Pressure] = "p",
        [Vx] = "vx",
        [Vz] = "vz",
        [Tx] = "tx",
        [Tz] = "tz",
    };

    public void Make(Manual manual)
    {
        var land = new LandOptions
        {
            Inputs = [Vx, Vz, Tx, Tz],
            Outputs = Up(Vx, Vz),
            Vp = 1800,
            Vs = 1200,
            Density = 1500,
        };
        var bed = new SeabedOptions
        {
            Inputs = [Pressure, Vz, Vx],
            Outputs = Up(Pressure, Vx, Vz),
            Vp = 2500,
            Vs = 1200,
            Density = 2000,
        };
        var uncalibrated = new SeabedOptions
        {
            Inputs = [Pressure, Vz],
            Outputs = Up(Pressure),
            Calibrate = true,
        };
        manual.Table(
            "accuracy.md",
            [
                ["Record", "Score"],
                ["Land, buried, with tractions", Separate("green-buried", land)],
                ["Land, on the surface", Separate("green-surface", land with { Inputs = [Vx, Vz] })],
                [
                    "The same with fitted velocities",
                    Separate("green-surface", new LandOptions { Inputs = [Vx, Vz], Outputs = land.Outputs }),
                ],
                ["Land, rugged, at a datum", Separate("green-rugged", land with { Datum = 5, Outputs = Up(Vz) })],
                ["Seabed", Separate("seabed", bed)],
                ["Seabed with an unknown gain and a 10 Hz geophone, calibrated", Separate("seabed", uncalibrated)],
                ["Streamer, default", Deghost(time => new LocalDeghoster(time))],
                [
                    "The same with white noise at a tenth of its RMS",
                    Deghost(time => new LocalDeghoster(time), noise: 0.1),
                ],
                ["Streamer, `fk`", Deghost(time => new FkDeghoster(time))],
                ["Streamer, `lowfreq`, below 37.5 Hz", Deghost(time => new LowFrequencyDeghoster(time), below: 37.5)],
                ["Streamer, `derivative`", Deghost(time => new DerivativeDeghoster(time))],
                ["Streamer, `vertical`", Deghost(time => new VerticalDeghoster(time))],
            ],
            "separation"
        );
    }

    private static Channel[] Up(params Field[] fields) => [.. fields.Select(field => new Channel(field, WavePart.Up))];

    /// <summary>
    /// What a 10 Hz geophone, damped to 0.7 and with an arbitrary gain, makes of the ground's motion.
    /// </summary>
    private static float[] ThroughGeophone(Gather motion) =>
        Sensors.Filtered(motion.Samples, motion.Time, s => -12 * Sensors.Coil(s, resonance: 10, damping: 0.7));

    private Gather Read(string folder, string name) => Records.Read(Path.Combine(data, "known", folder, name + ".sgy"));

    private string Separate(string folder, SeparationOptions options)
    {
        Gather[] inputs = [.. options.Inputs.Select(field => Read(folder, Names[field]))];
        float[] Recorded(Gather gather, int index) =>
            options is SeabedOptions { Calibrate: true } && options.Inputs[index] == Vz
                ? ThroughGeophone(gather)
                : [.. gather.Samples];
        var shot = inputs[0];
        var outputs = options.Outputs!;
        var separated = new float[outputs.Count * shot.Samples.Length];
        using var separator = Separator.Create(shot.Time, options, Records.Compute);
        separator.Apply(shot.Geometry, [.. inputs.SelectMany(Recorded)], separated);

        string Score(Channel channel, float[] result)
        {
            var name = Names[channel.Field];
            return $"{name} {Records.InnerScore(shot.Time, [.. Read(folder, name + "-up").Samples], result):F0}";
        }

        return string.Join(", ", outputs.Zip(separated.Chunk(shot.Samples.Length), Score));
    }

    private string Deghost(Func<Sampling, Deghoster> design, double noise = 0, double? below = null)
    {
        var shot = Read("streamer", "input");
        float[] Band(float[] gather) =>
            below is { } top
                ? Records.Clean(
                    new LowCutFilter(
                        shot.Time,
                        new()
                        {
                            LowStop = 0,
                            PassStart = 0,
                            PassEnd = 0.8 * top,
                            HighStop = top,
                        }
                    ),
                    shot.Geometry,
                    gather
                )
                : gather;

        var output = new float[shot.Samples.Length];
        using var deghoster = design(shot.Time);
        deghoster.Apply(
            shot.Geometry,
            Records.Noisy([.. shot.Samples], noise * Records.Rms([.. shot.Samples])),
            output
        );
        return $"{Records.InnerScore(shot.Time, Band([.. Read("streamer", "answer").Samples]), Band(output)):F1}";
    }
}
