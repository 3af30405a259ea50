using System.Numerics.Tensors;
using NativeSeis.Fourier;
using NativeSeis.Kernels;

namespace NativeSeis.Deghosting;

/// <summary>A line's power by stretch of cable, angle and frequency: what its notches are fitted to.</summary>
/// <remarks>The numbers that are not derived are tuned on modelled streamers.</remarks>
internal sealed class NotchTable(Workers workers, Sampling time)
{
    /// <summary>Classes of the sine of the angle. Past 60° a notch is smeared, and lies above most signals.</summary>
    public const int Angles = 10;

    private const double WidestSine = 0.87;

    /// <summary>A stretch is this long, in metres, which a cable needs to rise or sink by much.</summary>
    private const double StretchLength = 500;

    /// <summary>Its fewest stations, which still tell angles apart, and its most.</summary>
    public const int FewestStations = 24,
        MostStations = 64;

    /// <summary>
    /// The lowest fifth of the band holds swell and the bubble's ripples, and the top of the axis the recorder's
    /// anti-alias filter.
    /// </summary>
    private const double LowestShare = 0.2,
        MostOfNyquist = 0.84;

    /// <summary>A wavenumber counts if its alias has no more than this share.</summary>
    private const float MostAliased = 0.3f;

    /// <summary>
    /// What the window and unequal channels leak from a band's other angles, as a share of their mean.
    /// </summary>
    private const double Leakage = 3e-3;

    /// <summary>
    /// A band of this many bins has half the full weight. More add little, as the earth's own ripple remains.
    /// </summary>
    private const double HalfWeightBins = 20;

    /// <summary>
    /// One event has the notches of its own thin beds, so all are balanced: over this many seconds and stations each
    /// way, and down to this many times the noise's variance or this share of the mean power.
    /// </summary>
    private const double BalanceTime = 0.25,
        OverNoise = 1000,
        LeastPower = 1e-4;

    private const int BalanceStations = 4;

    /// <summary>The share of a trace that is tapered at each end.</summary>
    private const double EdgeShare = 0.05;

    /// <summary>Every band's edges follow the signal's top, so that is found in half the usual steps.</summary>
    private const int GroupBins = FrequencyAxis.GroupBins / 2;

    private readonly FrequencyAxis axis = FrequencyAxis.Pad(time, 1);
    private readonly FkEngine engine = new(workers);
    private readonly CableSpectra spectra = new(workers, GroupBins);
    private readonly NoiseSpectrum noise = new();
    private readonly Scratch<float> envelopes = new();
    private readonly Scratch<float> balanced = new();
    private readonly Scratch<float> taper = new();
    private readonly Scratch<double> gainEnergy = new();
    private readonly Scratch<int> stations = new();

    /// <summary>For each stretch and angle: a row of bands, and how many it holds.</summary>
    private readonly Scratch<AngleBands> groups = new();
    private readonly Scratch<int> counts = new();

    private static int GroupBlocks => AngleBands.Blocks(LocalWaves.MostBands);

    /// <summary>The stretches, half overlapping, in the line's order.</summary>
    public List<Stretch> Stretches { get; } = [];

    /// <summary>Where the bands end, in Hz.</summary>
    public double Top { get; private set; }

    /// <summary>The bands of one stretch at one angle.</summary>
    public ReadOnlySpan<AngleBands> this[int stretch, int angle] =>
        Group(stretch, angle)[..AngleBands.Blocks(counts[stretch * Angles + angle])];

    /// <summary>Measures a line, whose samples the scale brings near 1.</summary>
    public void Measure(CableLine line, Traces gather, float scale, double velocity)
    {
        noise.Measure(workers.Main, time, gather, line.Cells, scale);
        var variance = noise.Variance * scale * scale;
        var even = Balance(line, gather, scale, variance);
        engine.Prepare(CableSpectra.Grid(axis, line) with { ExtendsTime = false }, stations.Span, fields: 1);
        engine.Load(0, even);
        double Noise(double frequency, Range over) =>
            noise[frequency] * scale * scale * TensorPrimitives.Average<double>(gainEnergy.Span[over]);
        spectra.Take(engine, axis, line, frequency => Noise(frequency, ..));
        Top = Math.Min(spectra.Frequencies * axis.Step, MostOfNyquist * time.Nyquist);

        PlaceStretches(line);
        counts.Zeroed(Stretches.Count * Angles);
        groups.Take((long)counts.Length * GroupBlocks);
        workers.For(Stretches.Count, (worker, index) =>
        {
            var stretch = Stretches[index];
            var waves = worker.Own<LocalWaves>();
            var over = stretch.First..(stretch.First + stretch.Length);
            waves.Measure(worker, spectra, stretch, frequency => Noise(frequency, over));
            waves.Resolve(line, stretch, velocity);
            Pool(waves, line, index, velocity);
        });
    }

    private Span<AngleBands> Group(int stretch, int angle) => groups.Row(stretch * Angles + angle, GroupBlocks);

    private void PlaceStretches(CableLine line)
    {
        var length = (int)Math.Clamp(StretchLength / line.Step, FewestStations, MostStations);
        length = Math.Min(length, line.Count);
        var steps = (int)Math.Round(2.0 * (line.Count - length) / length);
        Stretches.Clear();
        for (var i = 0; i <= steps; i++)
        {
            Stretches.Add(new((line.Count - length) * i / Math.Max(1, steps), length, Fft.NextSize(2 * length)));
        }
    }

    /// <summary>
    /// Brings every event that stands well over the noise to one level, in a gather of a trace a station.
    /// </summary>
    private Traces Balance(CableLine line, Traces gather, float scale, double variance)
    {
        var power = Traces.In(envelopes, line.Count, time.Count);
        var result = Traces.In(balanced, line.Count, time.Count);
        stations.Take(line.Count);
        gainEnergy.Take(line.Count);
        workers.For(line.Count, (worker, j) =>
        {
            stations[j] = line.Cells[j] < 0 ? -1 : j;
            if (line.Cells[j] < 0)
            {
                result[j].Clear();
            }
            else
            {
                TensorPrimitives.Multiply(gather[line.Cells[j]], scale, result[j]);
            }

            worker.Own<Envelope>().Power(result[j], Envelope.Reach(time, BalanceTime), power[j]);
        });

        taper.Take(time.Count);
        for (var i = 0; i < time.Count; i++)
        {
            taper[i] = (float)Taper.Level(i, time.Count, EdgeShare);
        }

        var floor = (float)(OverNoise * variance + LeastPower * TensorPrimitives.Average<float>(power.All));
        workers.For(line.Count, (worker, j) =>
        {
            var level = worker.Own<Scratch<float>>().Zeroed(2L * time.Count)[..time.Count];
            var gain = worker.Own<Scratch<float>>().Span[time.Count..];
            var first = Math.Max(0, j - BalanceStations);
            var end = Math.Min(line.Count, j + BalanceStations + 1);
            for (var other = first; other < end; other++)
            {
                TensorPrimitives.MultiplyAdd(power[other], 1f / (end - first), level, level);
            }

            // √e / (e + floor) levels what is loud, and holds down what is mostly noise.
            TensorPrimitives.Sqrt(level, gain);
            TensorPrimitives.Add(level, floor, level);
            TensorPrimitives.Divide(gain, level, gain);
            TensorPrimitives.Multiply(gain, taper.Span, gain);
            TensorPrimitives.Multiply(result[j], gain, result[j]);
            gainEnergy[j] = TensorPrimitives.SumOfSquares<float>(gain);
        });
        return result;
    }

    /// <summary>Sorts one stretch's wavenumbers by angle.</summary>
    private void Pool(LocalWaves waves, CableLine line, int index, double velocity)
    {
        var stretch = line.HasAngles ? line.Stretch(Stretches[index].Centre) : 0;
        Span<Sums> sums = stackalloc Sums[Angles];
        for (var band = 0; band < waves.Bands; band++)
        {
            var place = (waves.Frequency(band) / Top - LowestShare) / (1 - LowestShare);
            if (place is < 0 or > 1)
            {
                continue;
            }

            var inWater = Math.Tau * waves.Frequency(band) / velocity;
            var bandSpread = Math.Pow(Math.Tau * waves.BandWidth / velocity, 2) / 12;
            var wavenumbers = waves.Pairs(band).First.Floats();
            var aliasShares = waves.Pairs(band).SecondShare.Floats();
            sums.Clear();
            for (var bin = 0; bin < waves.Bins; bin++)
            {
                if ((Math.Abs(wavenumbers[bin]) - waves.Spread) * stretch >= WidestSine * inWater)
                {
                    continue;
                }

                var sine = Math.Abs(wavenumbers[bin] + waves.Pull(band, bin)) * stretch / inWater;
                if (sine < WidestSine && (aliasShares[bin] < MostAliased || !line.HasAngles))
                {
                    var squaredCosine = 1 - sine * sine;
                    var spread = (bandSpread + sine * sine * waves.WavenumberSpread) / squaredCosine;
                    sums[(int)(sine / WidestSine * Angles)]
                        .Add(waves.Power(band)[bin], inWater * Math.Sqrt(squaredCosine), spread);
                }
            }

            var floor = waves.Noise(band) + Leakage * TensorPrimitives.Average(waves.Power(band));
            for (var angle = 0; angle < Angles; angle++)
            {
                if (sums[angle].Count > 0)
                {
                    var pooled = sums[angle].Band(2 * place - 1, waves.Pooled(band), floor, inWater);
                    AngleBands.Set(Group(index, angle), counts[index * Angles + angle]++, pooled);
                }
            }
        }
    }

    /// <summary>The wavenumbers of one band and angle, as they are added up.</summary>
    private struct Sums
    {
        public int Count;
        private double power;
        private double vertical;
        private double squares;

        public void Add(double binPower, double kz, double spread)
        {
            Count++;
            power += binPower;
            vertical += kz;
            squares += kz * kz + spread;
        }

        public readonly AngleBand Band(double place, int frequencies, double noise, double inWater)
        {
            var bins = Count * frequencies;
            var mean = vertical / Count;
            return new(
                place,
                Weight: bins / (bins + HalfWeightBins),
                Power: Math.Max(power / Count, noise),
                noise,
                mean,
                Spread: squares / Count - mean * mean,
                inWater
            );
        }
    }
}
