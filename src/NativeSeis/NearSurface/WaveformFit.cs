using System.Numerics;
using NativeSeis.Modelling;

namespace NativeSeis.NearSurface;

/// <summary>
/// Compares the near traces with the exact response of a model, at a few complex frequencies. The source's spectrum is
/// fitted afresh for each, so only how the waves change with distance counts: their speeds, their loss, and the balance
/// of the modes.
/// </summary>
internal sealed class WaveformFit
{
    private const int Frequencies = 12;
    private const int MostTraces = 48;

    private readonly Crew crew;
    private readonly WavenumberSum sum;
    private readonly Complex[] omegas;
    private readonly Complex[][] data;
    private readonly double[] weights;
    private readonly double[] scales;

    public WaveformFit(
        Crew crew,
        Sampling time,
        Geometry geometry,
        ReadOnlySpan<float> gather,
        IEnumerable<int> live,
        IReadOnlyList<DispersionCurve> curves,
        Source source,
        double sourceDepth
    )
    {
        DispersionPick[] picks = [.. curves.SelectMany(curve => curve.Picks).OrderBy(pick => pick.Frequency)];
        var slowest = picks.Min(pick => pick.Velocity);
        var wavelength = picks[picks.Length / 2].Velocity / picks[picks.Length / 2].Frequency;
        int[] near = [.. live.Where(trace => geometry.Distance(trace) > 0.3 * wavelength).OrderBy(geometry.Distance)];
        int[] traces =
        [
            .. near.Where(
                    (trace, i) => i < 12 || geometry.Distance(trace) < geometry.Distance(near[0]) + 14 * wavelength
                )
                .Take(MostTraces),
        ];
        var duration = Math.Min(
            time.Last,
            traces.Max(geometry.Distance) / (0.6 * slowest) + 4 / picks[picks.Length / 2].Frequency
        );

        // The damping makes the record's end, and the sum's repeated sources, unimportant.
        this.crew = crew;
        var fastest = Math.Min(8000, 5 * picks.Max(pick => pick.Velocity));
        omegas =
        [
            .. Enumerable
                .Range(0, Frequencies)
                .Select(i => new Complex(
                    Math.Tau
                        * double.Lerp(
                            picks[picks.Length / 20].Frequency,
                            picks[^(1 + picks.Length / 10)].Frequency,
                            i / (Frequencies - 1.0)
                        ),
                    3 / duration
                )),
        ];
        var bounds = new EarthModel(new Layer(fastest, 0.8 * slowest, 2000));
        var spread = new Geometry(
            new Position(0, 0, sourceDepth),
            [.. traces.Select(trace => new Position(geometry.Distance(trace)))]
        );
        sum = new(
            bounds,
            source with
            {
                Wavelet = Wavelet.Ricker(omegas[^1].Real / Math.Tau / 3.9),
            },
            spread,
            [new(Field.Vz)],
            new(2, duration * 0.7),
            1 << 26
        );

        data = Array.ConvertAll(omegas, _ => new Complex[traces.Length]);
        for (var j = 0; j < traces.Length; j++)
        {
            var trace = gather.Slice(traces[j] * time.Count, time.Count);
            for (var f = 0; f < Frequencies; f++)
            {
                var turn = Complex.Exp(Complex.ImaginaryOne * omegas[f] * time.Interval);
                var wave = Complex.One;
                foreach (var sample in trace[time.IndexAtOrAfter(0)..])
                {
                    data[f][j] += wave * sample;
                    wave *= turn;
                }
            }
        }

        // Each trace counts alike, and each frequency by the root of its power.
        scales = [.. traces.Select((_, j) => 1 / Math.Sqrt(data.Sum(row => Math.Pow(row[j].Magnitude, 2)) + 1e-300))];
        weights = Array.ConvertAll(data, row =>
            Math.Sqrt(row.Select((value, j) => Math.Pow(value.Magnitude * scales[j], 2)).Sum())
        );
    }

    /// <summary>The share of the traces' energy that the model leaves, from 0 to 1.</summary>
    public double Misfit(Layer[] layers)
    {
        var model = new EarthModel(layers);
        var left = new double[Frequencies];
        crew.For(Frequencies, (worker, f) =>
        {
            Span<Complex> modelled = stackalloc Complex[scales.Length];
            sum.Evaluate(worker, model, omegas[f], modelled);
            var cross = Complex.Zero;
            var power = 1e-300;
            for (var j = 0; j < scales.Length; j++)
            {
                cross += data[f][j] * Complex.Conjugate(modelled[j]) * scales[j] * scales[j];
                power += Math.Pow(modelled[j].Magnitude * scales[j], 2);
            }

            left[f] = weights[f] * (1 - Math.Pow(cross.Magnitude / weights[f], 2) / power);
        });
        return left.Sum() / weights.Sum();
    }
}
