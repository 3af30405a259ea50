using System.Numerics;
using NativeSeis.Modelling;

namespace NativeSeis.NearSurface;

/// <summary>
/// Compares the near traces with the exact response of a model, at a few complex frequencies. The source's spectrum is
/// fitted afresh for each, so only how the waves change with distance counts: their speeds, their loss, and the balance
/// of the modes.
/// </summary>
/// <remarks>The numbers here were tuned on modelled shots.</remarks>
internal sealed class WaveformFit
{
    private const int Frequencies = 12;

    /// <summary>
    /// The frequencies leave out the lowest pick in 20 and the highest in 10, which are the least sure.
    /// </summary>
    private const int PicksPerLow = 20,
        PicksPerHigh = 10;

    /// <summary>
    /// Traces are taken from this many wavelengths out, over the second number, where the ground is still the same.
    /// </summary>
    private const double NearestWavelengths = 0.3,
        SpanWavelengths = 14;

    private const int FewestTraces = 12,
        MostTraces = 48;

    /// <summary>
    /// The waves have passed this many periods after a wave of <see cref="NearSurfaceEstimator.GroupOverPhase"/>
    /// arrives.
    /// </summary>
    private const double TailPeriods = 4;

    /// <summary>
    /// The decay over that time. It makes the record's end, and the sum's repeated sources, unimportant.
    /// </summary>
    private const double Decay = 3;

    /// <summary>With that damping, the repeated sources need only be kept out of this share of the time.</summary>
    private const double GuardedShare = 0.7;

    /// <summary>
    /// The models that are tried have a Vs above this share of the slowest pick, and a Vp under so many times the
    /// fastest.
    /// </summary>
    private const double SlowestShare = 0.8,
        FastestTimes = 5;

    /// <summary>A Ricker wavelet whose peak is this many times lower just reaches the top frequency.</summary>
    private const double TopOverPeak = 3.9;

    /// <summary>The most values in the sum's table, which is 256 MB.</summary>
    private const long LargestTable = 1 << 26;

    private const double Tiny = 1e-300;

    private readonly Workers workers;
    private readonly WavenumberSum sum;
    private readonly Complex[] omegas;
    private readonly Complex[][] data;
    private readonly double[] weights;
    private readonly double[] scales;

    public WaveformFit(
        Workers workers,
        Sampling time,
        Geometry geometry,
        ReadOnlySpan<float> gather,
        IEnumerable<int> live,
        IReadOnlyList<DispersionCurve> curves,
        SourceKind kind,
        double sourceDepth
    )
    {
        this.workers = workers;
        DispersionPick[] picks = [.. curves.SelectMany(curve => curve.Picks).OrderBy(pick => pick.Frequency)];
        var middle = picks[picks.Length / 2];
        var traces = Choose(geometry, live, middle.Velocity / middle.Frequency);
        var slowestGroup = NearSurfaceEstimator.GroupOverPhase * picks.Min(pick => pick.Velocity);
        var duration = Math.Min(
            time.Last,
            traces.Max(geometry.Distance) / slowestGroup + TailPeriods / middle.Frequency
        );

        var low = picks[picks.Length / PicksPerLow].Frequency;
        var high = picks[^(1 + picks.Length / PicksPerHigh)].Frequency;
        Complex Omega(int i) => new(Math.Tau * double.Lerp(low, high, i / (Frequencies - 1.0)), Decay / duration);
        omegas = [.. Enumerable.Range(0, Frequencies).Select(Omega)];

        var spread = new Geometry(
            new Position(0, 0, sourceDepth),
            [.. traces.Select(trace => new Position(geometry.Distance(trace)))]
        );
        var source = new Source(kind, Wavelet.Ricker(omegas[^1].Real / Math.Tau / TopOverPeak));
        sum = new(Extremes(picks), source, spread, [new(Field.Vz)], new(2, duration * GuardedShare), LargestTable);

        data = Array.ConvertAll(omegas, _ => new Complex[traces.Length]);
        for (var j = 0; j < traces.Length; j++)
        {
            var afterShot = gather.Slice(traces[j] * time.Count, time.Count)[time.IndexAtOrAfter(0)..];
            for (var f = 0; f < Frequencies; f++)
            {
                data[f][j] = Transform(afterShot, omegas[f], time.Interval);
            }
        }

        // Each trace counts alike, and each frequency by the root of its power.
        scales = [.. traces.Select((_, j) => 1 / Math.Sqrt(data.Sum(row => Math.Pow(row[j].Magnitude, 2)) + Tiny))];
        weights = Array.ConvertAll(data, row =>
            Math.Sqrt(row.Select((value, j) => Math.Pow(value.Magnitude * scales[j], 2)).Sum())
        );
    }

    /// <summary>The share of the traces' energy that the model leaves, from 0 to 1.</summary>
    public double Misfit(Layer[] layers)
    {
        var model = new EarthModel(layers);
        var left = new double[Frequencies];
        workers.For(Frequencies, (worker, f) =>
        {
            Span<Complex> modelled = stackalloc Complex[scales.Length];
            sum.Evaluate(worker, model, omegas[f], modelled);
            var cross = Complex.Zero;
            var power = Tiny;
            for (var j = 0; j < scales.Length; j++)
            {
                cross += data[f][j] * Complex.Conjugate(modelled[j]) * scales[j] * scales[j];
                power += Math.Pow(modelled[j].Magnitude * scales[j], 2);
            }

            left[f] = weights[f] * (1 - Math.Pow(cross.Magnitude / weights[f], 2) / power);
        });
        return left.Sum() / weights.Sum();
    }

    private static int[] Choose(Geometry geometry, IEnumerable<int> live, double wavelength)
    {
        int[] near =
        [
            .. live.Where(trace => geometry.Distance(trace) > NearestWavelengths * wavelength)
                .OrderBy(geometry.Distance),
        ];
        bool IsWanted(int trace, int rank) =>
            rank < FewestTraces || geometry.Distance(trace) < geometry.Distance(near[0]) + SpanWavelengths * wavelength;
        return [.. near.Where(IsWanted).Take(MostTraces)];
    }

    /// <summary>
    /// An earth with the fastest and the slowest velocity that the sum must allow for. Its density plays no part.
    /// </summary>
    private static EarthModel Extremes(DispersionPick[] picks)
    {
        var vp = Math.Min(ModelPoint.FastestVp, FastestTimes * picks.Max(pick => pick.Velocity));
        return new(new Layer(vp, SlowestShare * picks.Min(pick => pick.Velocity), Bounds.Density.Least));
    }

    private static Complex Transform(ReadOnlySpan<float> trace, Complex omega, double interval)
    {
        var turn = Complex.Exp(Complex.ImaginaryOne * omega * interval);
        var wave = Complex.One;
        var total = Complex.Zero;
        foreach (var sample in trace)
        {
            total += wave * sample;
            wave *= turn;
        }

        return total;
    }
}
