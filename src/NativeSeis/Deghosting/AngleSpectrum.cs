using System.Numerics.Tensors;
using System.Runtime.InteropServices;
using NativeSeis.Fourier;
using NativeSeis.Kernels;

namespace NativeSeis.Deghosting;

/// <summary>A band of frequencies at one angle.</summary>
/// <param name="Angle">The angle's number.</param>
/// <param name="Place">Where the band lies among the others, from -1 to 1.</param>
/// <param name="Count">The bins that it pools.</param>
/// <param name="Power">Their mean power.</param>
/// <param name="Vertical">Their mean kz.</param>
/// <param name="Spread">The variance of their kz.</param>
internal readonly record struct AngleBand(
    int Angle,
    double Place,
    double Count,
    double Power,
    double Vertical,
    double Spread
);

/// <summary>A gather's power by frequency and angle, from the middle of its spectrum to where that ends.</summary>
/// <remarks>The numbers that are not derived are tuned on exact records with noise added.</remarks>
internal sealed class AngleSpectrum(Workers workers, Sampling time) : IFkOperator
{
    /// <summary>The table's columns, even in the sine of the angle on both sides of the vertical.</summary>
    public const int Angles = 16;

    /// <summary>Its rows, once pooled: enough to draw the flanks of several notches.</summary>
    private const int BandCount = 48;

    /// <summary>Waves are taken out to this sine; where aliased waves can land, only out to the second.</summary>
    private const double WidestSine = 0.8,
        AliasedSine = 0.2;

    /// <summary>A shorter line cannot tell angles apart.</summary>
    private const int FewestStations = 24;

    /// <summary>
    /// A spacing, in metres, so wide that every wave seems vertical. It gives the traces' mean spectrum.
    /// </summary>
    private const double NoSpacing = 1e7;

    /// <summary>The padding of time and of the array. Only powers are wanted, so a little is enough.</summary>
    private const double TimePadding = 1.15,
        ArrayPadding = 0.3;

    /// <summary>The frequencies that are pooled to find the noise and the spectrum's ends.</summary>
    private const int PooledBins = 8;

    /// <summary>
    /// Means of about sixteen independent powers scatter by a quarter, which puts this quantile of pure noise at three
    /// quarters of its level.
    /// </summary>
    private const double NoiseQuantile = 0.15,
        NoiseOverQuantile = 4.0 / 3;

    /// <summary>The noise is taken to be no more than 60 dB under the strongest frequency.</summary>
    private const double LeastNoise = 1e-6;

    /// <summary>
    /// The table ends an eighth above the last frequency that is twice the noise, so as to hold a notch's upper flank,
    /// and under the recorder's anti-alias filter.
    /// </summary>
    private const double PastSignal = 9.0 / 8,
        MostOfNyquist = 0.8;

    private readonly FkEngine engine = new(workers);
    private readonly ArrayLayout layout = new();
    private readonly FrequencyAxis axis = FrequencyAxis.Pad(time, TimePadding);
    private readonly Scratch<(double Power, double Cosine, int Count)> table = new();
    private readonly Scratch<float> gains = new();
    private double velocity;

    public List<AngleBand> Bands { get; } = [];

    /// <summary>The noise's power in one bin.</summary>
    public double Noise { get; private set; }

    /// <summary>Where the bands end, in Hz.</summary>
    public double Top { get; private set; }

    /// <summary>One of the traces that were used.</summary>
    public int FirstTrace => layout.Lines.Order[0];

    private int Bins => axis.Padded / 2;

    public void Measure(Geometry geometry, Traces input, TraceLevels levels, double waterVelocity)
    {
        velocity = waterVelocity;
        layout.Find(geometry, levels.Peaks, areas: true);
        var patch = layout.Patches.DefaultIfEmpty().MaxBy(candidate => candidate.Cells);
        var hasAngles = patch.Cells >= FewestStations;
        var cells = hasAngles ? layout.Cells(patch) : layout.Lines.Order;
        var grid = hasAngles
            ? patch.Grid(axis, ArrayPadding)
            : new(axis, FkAxis.Pad(cells.Length, NoSpacing, 0), FkAxis.None);
        gains.Take(cells.Length).Fill(1 / TensorPrimitives.Max(levels.Peaks));
        engine.Prepare(grid with { ExtendsTime = true }, cells, fields: 1, gains.Span);
        engine.Load(0, input);
        table.Zeroed((long)axis.Blocks * ComplexVector.Count * Angles);
        workers.For(axis.Blocks, engine.Filtering(this, inputs: 1, outputs: 0));

        var spectrum = MeasureNoise();
        var low = Middle(spectrum);
        var lastSignal = Array.FindLastIndex(spectrum, power => power > 2 * Noise);
        var high = (int)Math.Min(Bins * MostOfNyquist, lastSignal * PastSignal);
        Top = high * axis.Step;
        Bands.Clear();
        if (high <= low)
        {
            return;
        }

        int Edge(int band) => low + (high - low) * band / BandCount;
        for (var band = 0; band < BandCount; band++)
        {
            Bands.AddRange(Pool(Edge(band), Edge(band + 1), place: 2.0 * band / BandCount - 1));
        }
    }

    void IFkOperator.Apply(FkGrid grid, int block, Span<ComplexVector> fields, Worker worker)
    {
        for (var bin = 0; bin < fields.Length; bin++)
        {
            var k = grid.Y.Count > 1 ? Math.Sqrt(grid.SquaredWavenumber(bin)) : grid.X.Wavenumber(bin);
            var power = fields[bin].Norm;
            for (var lane = 0; lane < ComplexVector.Count; lane++)
            {
                var frequency = block * ComplexVector.Count + lane;
                var inWater = Wavenumber(frequency);
                var sine = k / inWater;
                var isClearOfAliases = Math.Abs(k) < Math.Tau / grid.X.Step - inWater;
                if (Math.Abs(sine) < (isClearOfAliases ? WidestSine : AliasedSine))
                {
                    var angle = (int)((sine / WidestSine + 1) * Angles / 2);
                    ref var cell = ref table[frequency * Angles + angle];
                    cell.Power += power[lane];
                    cell.Cosine += Math.Sqrt(1 - sine * sine);
                    cell.Count++;
                }
            }
        }
    }

    /// <summary>ω/c of a frequency's bin.</summary>
    private double Wavenumber(int frequency) => Math.Tau * axis.Step * frequency / velocity;

    /// <summary>Sets the noise, and returns the mean power at each frequency.</summary>
    private double[] MeasureNoise()
    {
        var spectrum = new double[Bins];
        List<double> levels = [];
        for (var first = 0; first + PooledBins <= Bins; first += PooledBins)
        {
            var pooled = Pool(first, first + PooledBins, place: 0).ToList();
            levels.AddRange(pooled.Select(band => band.Power));
            var mean = pooled.Sum(band => band.Power * band.Count) / Math.Max(1, pooled.Sum(band => band.Count));
            Array.Fill(spectrum, mean, first, PooledBins);
        }

        var quiet = NoiseOverQuantile * Robust.Quantile(CollectionsMarshal.AsSpan(levels), NoiseQuantile);
        Noise = Math.Max(quiet, LeastNoise * spectrum.Max()) + Simd.Tiny;
        return spectrum;
    }

    /// <summary>The bin that halves the signal, weighted by frequency so that swell noise does not count.</summary>
    private int Middle(double[] spectrum)
    {
        double Weighted(int bin) => Math.Max(0, spectrum[bin] - Noise) * bin;
        var half = Enumerable.Range(0, Bins).Sum(Weighted) / 2;
        var middle = 0;
        double below = 0;
        while (middle + 1 < Bins && below < half)
        {
            below += Weighted(middle);
            middle++;
        }

        return middle;
    }

    /// <summary>Pools a range of frequencies, at each angle that has any.</summary>
    private IEnumerable<AngleBand> Pool(int first, int end, double place)
    {
        for (var angle = 0; angle < Angles; angle++)
        {
            double power = 0;
            double sum = 0;
            double squares = 0;
            double count = 0;
            for (var frequency = first; frequency < end; frequency++)
            {
                var cell = table[frequency * Angles + angle];
                var vertical = Wavenumber(frequency) * cell.Cosine / Math.Max(1, cell.Count);
                power += cell.Power;
                sum += vertical * cell.Count;
                squares += vertical * vertical * cell.Count;
                count += cell.Count;
            }

            if (count > 0)
            {
                var mean = sum / count;
                yield return new(angle, place, count, power / count, mean, Math.Max(0, squares / count - mean * mean));
            }
        }
    }
}
