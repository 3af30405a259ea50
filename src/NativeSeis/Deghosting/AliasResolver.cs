using System.Numerics;
using System.Numerics.Tensors;
using System.Runtime.CompilerServices;
using NativeSeis.Kernels;

namespace NativeSeis.Deghosting;

/// <summary>
/// Decides which plane waves each band and wavenumber of <see cref="LocalWaves"/> holds. Above the aliasing frequency a
/// wavenumber stands for several angles. No wave is slower than water, most run away from the source, and an angle that
/// is strong at one frequency is so at all; together these tell the angles apart.
/// </summary>
/// <remarks>The numbers that are not derived are tuned on modelled streamers with 6 to 25 m groups.</remarks>
internal sealed class AliasResolver
{
    /// <summary>Classes of the sine of the angle, on each side of the vertical.</summary>
    private const int Classes = 20;

    /// <summary>How likely a wave is that runs towards the source, and one that is slower than water.</summary>
    private const float Inward = 0.01f,
        Slow = 1e-6f;

    /// <summary>Over flat layers no wave runs inward at all. A dip of 3° gives this sine.</summary>
    private const float DipSine = 0.1f;

    /// <summary>Rounds of sharing the power out among the angles, and measuring the angles again.</summary>
    private const int Rounds = 3;

    /// <summary>Angles are learnt only from bands this far over the noise.</summary>
    private const double ClearBand = 10;

    /// <summary>Aliases that are looked at on each side. Three serve 50 m groups up to 105 Hz.</summary>
    public const int MostAliases = 3;

    /// <summary>An alias with a smaller share is left out.</summary>
    private const float LeastShare = 0.005f;

    private readonly Scratch<Vector<float>> pairs = new();

    /// <summary>Each class's mean power, and spare entries that make whole vectors.</summary>
    private readonly float[] strengths = new float[ComplexVector.Blocks(2 * Classes + 1) * ComplexVector.Count];
    private int bins;

    /// <summary>In radians a metre: the distance between aliases, and how far the window spreads a wave.</summary>
    private float period,
        smear;

    /// <summary>The sign of the wavenumbers that run away from the source, or zero.</summary>
    private float outward;

    public WavePairs Pairs(int band) => new(pairs.Row(band, WavePairs.Size(bins)));

    /// <summary>Finds every band's pairs.</summary>
    /// <param name="waves">The measured powers.</param>
    /// <param name="away">The way along the line that leads from the source, or zero.</param>
    /// <param name="velocity">The least speed of a wave along the line, in m/s.</param>
    public void Resolve(LocalWaves waves, int away, double velocity)
    {
        bins = waves.Bins;
        period = (float)waves.Period;
        smear = (float)waves.Spread;
        outward = away;
        pairs.Take((long)waves.Bands * WavePairs.Size(bins));
        Array.Fill(strengths, 1);
        float InWater(int band) => (float)(Math.Tau * waves.Frequency(band) / velocity);
        var lowestAliased = 0;
        for (var round = 0; round <= Rounds; round++)
        {
            // Bands under the lowest that has an alias are settled in the first round.
            var first = lowestAliased;
            lowestAliased = waves.Bands;
            for (var band = waves.Bands - 1; band >= first; band--)
            {
                lowestAliased = Share(band, InWater(band)) ? band : lowestAliased;
            }

            if (lowestAliased == waves.Bands || round == Rounds)
            {
                return;
            }

            LearnAngles(waves, InWater);
        }
    }

    /// <summary>Finds a band's pairs, and says whether any alias has a share.</summary>
    [MethodImpl(Simd.Hot)]
    private bool Share(int band, float inWater)
    {
        var fastest = inWater + 2 * smear;
        var aliases = (int)Math.Min(MostAliases, fastest / period + 0.5f);
        var chosen = Pairs(band);
        var isAliased = Vector<int>.Zero;
        for (var block = 0; block < chosen.Blocks; block++)
        {
            var bin = Simd.Indices(block);
            var isNegative = Vector.GreaterThan(bin + bin, new Vector<float>(bins));
            var principal = Vector.ConditionalSelect(isNegative, bin - new Vector<float>(bins), bin) * (period / bins);

            // A wavenumber that no wave in the water can have stands for itself.
            var choice = new Choice(principal);
            var hasAlias = Vector.GreaterThan(Vector.Abs(principal), new Vector<float>(period - fastest));
            for (var alias = -aliases; alias <= aliases && hasAlias != Vector<int>.Zero; alias++)
            {
                var wavenumber = principal + new Vector<float>(alias * period);
                var travels = hasAlias & Vector.LessThan(Vector.Abs(wavenumber), new Vector<float>(fastest));
                if (travels != Vector<int>.Zero)
                {
                    choice.Offer(wavenumber, Likelihood(wavenumber, inWater) & Vector.AsVectorSingle(travels));
                }
            }

            var share = choice.SecondShare;
            chosen.First[block] = choice.First;
            chosen.Second[block] = choice.Second;
            chosen.SecondShare[block] = share;
            isAliased |= Vector.GreaterThan(share, Vector<float>.Zero) & Vector.LessThan(bin, new Vector<float>(bins));
        }

        return isAliased != Vector<int>.Zero;
    }

    [MethodImpl(Simd.Inline)]
    private Vector<float> Likelihood(Vector<float> wavenumber, float inWater)
    {
        var two = new Vector<float>(2);
        var travels = Simd.Ramp(two - (Vector.Abs(wavenumber) - new Vector<float>(inWater)) * (1 / smear));
        var runsOutward = Simd.Ramp(two + (wavenumber * outward + new Vector<float>(DipSine * inWater)) * (1 / smear));
        var sine = Simd.Min(Simd.Max(wavenumber * (1 / inWater), -1), 1);
        var classes = Vector.ConvertToInt32Native(Simd.Fma(sine, new(Classes), new(Classes + 0.5f)));
        return travels * Simd.Max(runsOutward, Inward) * Shuffles.LookUp(strengths, classes);
    }

    /// <summary>Each angle's mean power, with every clear band scaled to a mean of 1.</summary>
    private void LearnAngles(LocalWaves waves, Func<int, float> inWater)
    {
        Span<float> sums = stackalloc float[strengths.Length];
        Span<float> counts = stackalloc float[strengths.Length];
        sums.Fill(1);
        counts.Fill(1);
        for (var band = 0; band < waves.Bands; band++)
        {
            var mean = TensorPrimitives.Average(waves.Power(band));
            var showsAngles = inWater(band) > LocalWaves.Smear * smear;
            if (showsAngles && mean >= ClearBand * waves.Noise(band))
            {
                Tally(Pairs(band), waves.Power(band), 1 / mean, inWater(band), sums, counts);
            }
        }

        TensorPrimitives.Divide(sums, counts, strengths);
    }

    [MethodImpl(Simd.Hot)]
    private void Tally(
        WavePairs row,
        ReadOnlySpan<float> powers,
        float scale,
        float inWater,
        Span<float> sums,
        Span<float> counts
    )
    {
        var perClass = Classes / inWater;
        var fastest = inWater + smear;
        var firsts = row.First.Floats();
        var seconds = row.Second.Floats();
        var shares = row.SecondShare.Floats();
        for (var bin = 0; bin < powers.Length; bin++)
        {
            Add(sums, counts, firsts[bin], (1 - shares[bin]) * powers[bin] * scale);
            Add(sums, counts, seconds[bin], shares[bin] * powers[bin] * scale);
        }

        [MethodImpl(Simd.Inline)]
        void Add(Span<float> totals, Span<float> cells, float wavenumber, float value)
        {
            if (value > 0 && Math.Abs(wavenumber) < fastest)
            {
                var place = float.ConvertToIntegerNative<int>(wavenumber * perClass + (Classes + 0.5f));
                var angle = Math.Min(Math.Max(place, 0), 2 * Classes);
                totals[angle] += value;
                cells[angle]++;
            }
        }
    }

    /// <summary>The two likeliest waves so far, in a wavenumber a lane.</summary>
    private struct Choice(Vector<float> principal)
    {
        public Vector<float> First = principal;
        public Vector<float> Second = principal;
        private Vector<float> firstWeight = new(Slow);
        private Vector<float> secondWeight;

        public readonly Vector<float> SecondShare
        {
            [MethodImpl(Simd.Inline)]
            get
            {
                var share = secondWeight / (firstWeight + secondWeight);
                return share & Vector.AsVectorSingle(Vector.GreaterThan(share, new Vector<float>(LeastShare)));
            }
        }

        [MethodImpl(Simd.Inline)]
        public void Offer(Vector<float> wavenumber, Vector<float> weight)
        {
            var beatsFirst = Vector.GreaterThan(weight, firstWeight);
            var beatsSecond = Vector.GreaterThan(weight, secondWeight);
            Second = Vector.ConditionalSelect(
                beatsFirst,
                First,
                Vector.ConditionalSelect(beatsSecond, wavenumber, Second)
            );
            First = Vector.ConditionalSelect(beatsFirst, wavenumber, First);
            secondWeight = Vector.MaxNative(secondWeight, Vector.MinNative(weight, firstWeight));
            firstWeight = Vector.MaxNative(weight, firstWeight);
        }
    }
}
