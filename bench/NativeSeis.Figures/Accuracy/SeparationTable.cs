using System.Numerics;
using NativeSeis.Deghosting;
using NativeSeis.Fourier;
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
                ["Streamer, `fk`", Deghost(time => new FkDeghoster(time))],
                ["The same with white noise at a tenth of its RMS", Deghost(time => new FkDeghoster(time), noise: 0.1)],
                ["Streamer, `lowfreq`, below 37.5 Hz", Deghost(time => new LowFrequencyDeghoster(time), below: 37.5)],
                ["Streamer, `derivative`", Deghost(time => new DerivativeDeghoster(time))],
                ["Streamer, `vertical`", Deghost(time => new VerticalDeghoster(time))],
            ],
            "separation"
        );
    }

    private static Channel[] Up(params Field[] fields) => [.. fields.Select(field => new Channel(field, WavePart.Up))];

    private static double InnerScore(Gather shot, float[] answer, float[] result)
    {
        var edge = shot.Count / 10;
        return Records.Score(answer, result, i =>
            i / shot.SampleCount >= edge && i / shot.SampleCount < shot.Count - edge
        );
    }

    /// <summary>
    /// What a 10 Hz geophone, damped to 0.7 and with an arbitrary gain, makes of the ground's motion.
    /// </summary>
    private static float[] ThroughGeophone(Gather motion)
    {
        const double Resonance = Math.Tau * 10;
        using var fft = new Fft();
        var padded = new float[4 * Fft.NextSize(motion.SampleCount)];
        var spectrum = new Complex32[padded.Length / 2 + 1];
        List<float> recorded = [];
        for (var trace = 0; trace < motion.Count; trace++)
        {
            Array.Clear(padded);
            motion.Trace(trace).CopyTo(padded);
            fft.Forward([padded.Length], padded, spectrum);
            for (var bin = 0; bin < spectrum.Length; bin++)
            {
                var s = new Complex(0, Math.Tau * bin / (padded.Length * motion.Time.Interval));
                var response = -12 * s * s / (s * s + 1.4 * Resonance * s + Resonance * Resonance);
                spectrum[bin] = (Complex32)(
                    new Complex(spectrum[bin].Real, spectrum[bin].Imaginary) * response / padded.Length
                );
            }

            fft.Inverse([padded.Length], spectrum, padded);
            recorded.AddRange(padded.AsSpan(0, motion.SampleCount));
        }

        return [.. recorded];
    }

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
            return $"{name} {InnerScore(shot, [.. Read(folder, name + "-up").Samples], result):F0}";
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
        return $"{InnerScore(shot, Band([.. Read("streamer", "answer").Samples]), Band(output)):F1}";
    }
}
