using NativeSeis.Deghosting;
using NativeSeis.Modelling;
using NativeSeis.Reports;

namespace NativeSeis.Figures;

/// <summary>Amundsen and Zhou's three experiments, all with the hydrophone at 10 m.</summary>
internal static class DeghostingFigure
{
    private static readonly Sampling Time = new(6000, 1 / 3000.0);
    private static readonly Wavelet Pulse = Wavelet.Ricker(30);

    public static void Make(Manual manual)
    {
        var figure = new Figure(3) { PanelWidth = 420, PanelHeight = 340 };
        var spike = new float[Time.Count];
        var ghost = new float[Time.Count];
        spike[2000] = 3000;
        ghost[2000] = 3000;
        ghost[2040] = -3000;
        figure.AddChart(
            "The ghost alone",
            Spectra(
                spike,
                ghost,
                Deghost(
                    ghost,
                    new()
                    {
                        Depth = 10,
                        HighCut = 1000,
                        LowCut = 0.5,
                    }
                )
            ) with
            {
                YRange = (-25, 20),
            }
        );
        float[] Wave(double offset, double height) =>
            [
                .. Enumerable
                    .Range(0, Time.Count)
                    .Select(i =>
                        (float)(
                            Pulse[Time[i] - double.Hypot(offset, height) / 1500] * 490 / double.Hypot(offset, height)
                        )
                    ),
            ];
        float[] Recorded(double offset) => [.. Wave(offset, 490).Zip(Wave(offset, 510), (up, down) => up - down)];
        foreach (var offset in new[] { 0, 250 })
        {
            figure.AddChart(
                $"A source 500 m down, {offset} m aside",
                Spectra(Wave(offset, 490), Recorded(offset), Deghost(Recorded(offset), new() { Depth = 10 })) with
                {
                    YRange = (-85, -15),
                }
            );
        }

        foreach (
            var (title, offset, noise) in new[]
            {
                ("With noise, 0 m aside", 0, 0.1),
                ("0 m aside", 0, 0),
                ("250 m aside", 250, 0),
            }
        )
        {
            var recorded = Records.Noisy(Recorded(offset), noise);
            Curve Trace(string name, float[] samples) =>
                new(name, [.. samples.Select((value, i) => (Time[i], (double)value))]);
            figure.AddChart(
                title,
                new(
                    "Time (s)",
                    "Pressure",
                    [
                        Trace("Recorded", recorded),
                        Trace("Deghosted", Deghost(recorded, new() { Depth = 10 })),
                        Trace("Upgoing", Wave(offset, 490)),
                    ]
                )
                {
                    XRange = (0.32, 0.55),
                }
            );
        }

        manual.Picture("deghosting.png", figure);
    }

    private static float[] Deghost(float[] trace, DeghostOptions options)
    {
        using var deghoster = new LowFrequencyDeghoster(Time, options);
        var result = new float[trace.Length];
        deghoster.Apply(trace, result);
        return result;
    }

    private static Chart Spectra(float[] up, float[] recorded, float[] result) =>
        new(
            "Frequency (Hz)",
            "Amplitude (dB)",
            [
                new("Recorded", Spectrum.Mean(Time, recorded, 0)),
                new("Deghosted", Spectrum.Mean(Time, result, 0)),
                new("Upgoing", Spectrum.Mean(Time, up, 0)),
            ]
        )
        {
            XRange = (0, 120),
            Marks = ("37.5 Hz", [37.5]),
        };
}
