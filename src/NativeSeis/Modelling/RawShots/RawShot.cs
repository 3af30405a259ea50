using System.Numerics.Tensors;
using NativeSeis.Kernels;

namespace NativeSeis.Modelling;

/// <summary>
/// A lifelike raw land shot whose reflections are known, for trying and scoring the methods. Each seed draws its own
/// spread, near surface and source.
/// </summary>
/// <remarks>
/// The record has true amplitudes, and every wave that the layers send along the ground: first breaks, guided P waves
/// and Rayleigh modes, with lateral changes of velocity and scatterers. The reflections dip, change with offset,
/// include diffractions and carry statics. The stations differ in coupling, and some are weak or dead. It leaves out
/// topography, the air wave, multiples, converted waves, vibrator harmonics and cultural noise.
/// </remarks>
/// <example>
/// <code>
/// var shot = RawShot.Create(seed: 7);
/// using var filter = new AutoFilter(shot.Time);
/// filter.Apply(shot.Geometry, shot.Recorded, cleaned);
/// </code>
/// </example>
public sealed class RawShot
{
    /// <summary>
    /// The range of the ground roll's strength over the reflections', on the median trace of its cone, in dB.
    /// </summary>
    private const double WeakestNoise = 10,
        StrongestNoise = 22;

    /// <summary>The ambient noise's amplitude, as a share of the last reflections'.</summary>
    private const double Ambient = 0.08;

    /// <summary>The scatter of the stations' gains, as a deviation of the logarithm.</summary>
    private const double Coupling = 0.12;

    /// <summary>The shares of the stations that are weak and that are dead, and a weak one's gain.</summary>
    private const double WeakShare = 0.03,
        DeadShare = 0.02,
        WeakGain = 0.03;

    private readonly float[] recorded;
    private readonly float[] reflections;

    private RawShot(int seed, ComputeOptions? compute)
    {
        var random = new Random(seed);
        var survey = RawSurvey.Draw(seed, random);
        Time = survey.Time;
        Geometry = survey.Geometry;
        NearSurface = survey.NearSurface;
        SourceFrequency = survey.Frequency;
        FirstBreaks =
        [
            .. Enumerable.Range(0, Geometry.Count).Select(trace => survey.FirstBreak(Geometry.Distance(trace))),
        ];

        var shallowVelocity = NearSurface.Layers[^1].Vp * random.Between(0.85, 1.1);
        var frequency = SourceFrequency * random.Between(1.6, 2.3);
        reflections = RawReflections.Draw(random, Time, Geometry, FirstBreaks, shallowVelocity, frequency);
        ApplySpreading(reflections);

        var groundWaves = RawGroundWaves.Draw(random, survey, compute);
        var strength = Math.Pow(10, random.Between(WeakestNoise, StrongestNoise) / 20) / StrengthInCone(groundWaves);
        recorded = new float[reflections.Length];
        TensorPrimitives.MultiplyAdd(groundWaves, (float)strength, reflections, recorded);
        AddAmbientNoise(random, frequency);
        PlantStations(random);
    }

    /// <summary>The time axis.</summary>
    public Sampling Time { get; }

    /// <summary>The positions. The source is at the origin.</summary>
    public Geometry Geometry { get; }

    /// <summary>The layers that the ground waves travel in, before their lateral changes.</summary>
    public EarthModel NearSurface { get; }

    /// <summary>The peak frequency of the ground waves' source, in Hz. The reflections' is about twice that.</summary>
    public double SourceFrequency { get; }

    /// <summary>
    /// The travel time of each trace's first P wave, in seconds. The source's wavelet peaks 1.5 periods later.
    /// </summary>
    public IReadOnlyList<double> FirstBreaks { get; }

    /// <summary>No Rayleigh wave is faster than this, in m/s.</summary>
    public double ConeFront => 1.05 * NearSurface.Layers[^1].Vs;

    /// <summary>Little of the direct ground roll's energy is slower than this, in m/s.</summary>
    public double ConeBack => 0.6 * NearSurface.Layers[0].Vs;

    /// <summary>What the stations recorded.</summary>
    public ReadOnlySpan<float> Recorded => recorded;

    /// <summary>The reflections alone, as the stations recorded them.</summary>
    public ReadOnlySpan<float> Reflections => reflections;

    /// <summary>Makes the shot of one seed, in about a second.</summary>
    /// <param name="seed">Zero or more. Twenty in a row cover every kind of survey with every kind of spread.</param>
    /// <param name="compute">The threads that model the ground waves.</param>
    public static RawShot Create(int seed, ComputeOptions? compute = null)
    {
        Require.Within(seed, 0, int.MaxValue, "The seed");
        return new(seed, compute);
    }

    /// <summary>Spreading and loss together weaken reflections about as time to this power.</summary>
    private void ApplySpreading(Span<float> gather)
    {
        const double Power = -1.6;
        for (var i = 0; i < gather.Length; i++)
        {
            gather[i] *= (float)Math.Pow(0.12 + Time[i % Time.Count] / Time.Last, Power);
        }
    }

    /// <summary>
    /// The median, over the traces that the cone crosses, of a gather's amplitude there over the reflections'.
    /// </summary>
    private double StrengthInCone(ReadOnlySpan<float> gather)
    {
        List<double> ratios = [];
        for (var trace = 0; trace < Geometry.Count; trace++)
        {
            var distance = Geometry.Distance(trace);
            var start = Time.IndexAtOrAfter(Math.Max(distance / ConeFront, FirstBreaks[trace] + 3 / SourceFrequency));
            var end = Time.IndexAtOrAfter(distance / ConeBack + 4 / SourceFrequency);
            if ((end - start) * Time.Interval * SourceFrequency > 3)
            {
                var cone = (trace * Time.Count + start)..(trace * Time.Count + end);
                ratios.Add(
                    TensorPrimitives.Norm(gather[cone]) / (TensorPrimitives.Norm(reflections.AsSpan(cone)) + 1e-30)
                );
            }
        }

        return Robust.Median([.. ratios]);
    }

    /// <summary>
    /// Noise that no two stations share, with a spectrum that falls off above the reflections' frequency.
    /// </summary>
    private void AddAmbientNoise(Random random, double frequency)
    {
        var memory = Math.Exp(-Math.Tau * frequency * Time.Interval);
        var late = reflections.Where((_, i) => i % Time.Count > Time.Count * 3 / 4);
        var deviation = Ambient * Math.Sqrt(late.Average(sample => (double)sample * sample) * (1 - memory * memory));
        double noise = 0;
        for (var i = 0; i < recorded.Length; i++)
        {
            noise = memory * noise + deviation * random.Normal();
            recorded[i] += (float)noise;
        }
    }

    private void PlantStations(Random random)
    {
        for (var trace = 0; trace < Geometry.Count; trace++)
        {
            var health = random.NextDouble() switch
            {
                < DeadShare => 0,
                < DeadShare + WeakShare => WeakGain,
                _ => 1,
            };
            var gain = (float)(health * Math.Exp(Coupling * random.Normal()));
            foreach (var gather in new[] { recorded, reflections })
            {
                var samples = gather.AsSpan(trace * Time.Count, Time.Count);
                TensorPrimitives.Multiply(samples, gain, samples);
            }
        }
    }
}
