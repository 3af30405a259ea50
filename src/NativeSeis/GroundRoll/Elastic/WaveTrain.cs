using System.Numerics;
using System.Numerics.Tensors;
using NativeSeis.Analysis;
using NativeSeis.Fourier;
using NativeSeis.Kernels;

namespace NativeSeis.GroundRoll;

/// <summary>
/// Finds the ground roll that a matched simulation has left on one line. Real ground rings for longer than layers do,
/// and no gain can raise a wave where the simulation has none. What is left still crosses the line at the model's phase
/// velocity, though. So it is fitted as a wave of that velocity, together with reflections, which have the first claim.
/// </summary>
/// <remarks>
/// The numbers here were tuned on two hammer surveys and on modelled lines, with planted reflections.
/// </remarks>
internal sealed class WaveTrain
{
    /// <summary>
    /// A frame's length in periods of the ground roll, and its frequencies: they reach five times its own.
    /// </summary>
    private const int PeriodsInFrame = 6,
        Bins = 32;

    /// <summary>
    /// The lengths along the line, in traces, over which the wave and the reflections keep their shape.
    /// </summary>
    private const double WaveLength = 0.8,
        ReflectionLength = 0.8;

    /// <summary>
    /// The two are fitted in turn this often. More turns would give the wave more of what could be either.
    /// </summary>
    private const int Turns = 2;

    /// <summary>
    /// The wave is taken from where it is the first of these shares of the power, and whole from the second.
    /// </summary>
    private static readonly Bounds Trusted = new(0.02, 0.15);

    /// <summary>It fades out between these multiples of the top of the ground roll's band.</summary>
    private static readonly Bounds AboveBand = new(1.2, 1.6);

    /// <summary>
    /// And over the second frame after a wave of this share of the velocity of the cone's back has passed.
    /// </summary>
    private const double BehindBack = 0.7;

    /// <summary>The least power of a cell, at the rounding of a trace whose peak is 1.</summary>
    private const float Floor = 1e-14f;

    private static readonly Neighbourhood Around = new(AlongLine: 0, InTime: 0.1f, InFrequency: 0.25f);

    private readonly LineFrames frames = new(Bins);
    private readonly FrameTransform transform = new();
    private readonly ComplexPanel left = new();
    private readonly ComplexPanel steering = new();
    private readonly ComplexPanel reflections = new();
    private readonly ComplexPanel wave = new();
    private readonly Panel leftPower = new();
    private readonly Panel wavePower = new();
    private readonly Scratch<double> distances = new();
    private readonly Scratch<float> scales = new();
    private readonly Scratch<float> remainder = new();

    /// <summary>Adds the wave to the noise that is known already.</summary>
    /// <param name="analysis">The gather.</param>
    /// <param name="line">The line's traces.</param>
    /// <param name="slownesses">Gives the fundamental's slownesses under a trace.</param>
    /// <param name="noise">The matched simulation.</param>
    public void Add(Analyser analysis, ReadOnlySpan<int> line, Func<int, ModeSlowness> slownesses, Traces noise)
    {
        var shot = analysis.Shot;
        distances.Take(line.Length);
        for (var j = 0; j < line.Length; j++)
        {
            distances[j] = shot.Geometry.Distance(line[j]);
        }

        frames.Design(shot.Time, PeriodsInFrame / analysis.Cone.Frequency, analysis.Moveout, distances.Span);
        leftPower.Shape(line.Length, frames.Count, frames.Blocks);
        Load(shot, line, noise);
        Steer(line, slownesses);
        Fit();
        Keep(analysis.Cone);
        for (var j = 0; j < line.Length; j++)
        {
            var samples = transform.Synthesise(frames, j, wave.Row(j));
            TensorPrimitives.MultiplyAdd(samples, 1 / scales[j], noise[line[j]], noise[line[j]]);
        }
    }

    /// <summary>Each trace is scaled by its own data, so that the near ones do not outvote the rest.</summary>
    private void Load(MeasuredShot shot, ReadOnlySpan<int> line, Traces noise)
    {
        left.Like(leftPower);
        var samples = remainder.Take(shot.Time.Count);
        scales.Take(line.Length);
        for (var j = 0; j < line.Length; j++)
        {
            var facts = shot.Facts[line[j]];
            scales[j] = 1 / facts.Peak;
            TensorPrimitives.Subtract(shot.Samples[line[j]], noise[line[j]], samples);
            transform.Analyse(frames, frames.Places(j), samples, facts.Bias, scales[j], left.Row(j));
        }
    }

    /// <summary>
    /// The phase that a wave of the model's velocity has in each cell, as measured from the frame's centre.
    /// </summary>
    private void Steer(ReadOnlySpan<int> line, Func<int, ModeSlowness> slownesses)
    {
        var phasors = steering.Like(leftPower);
        Span<float> travelTimes = stackalloc float[Bins];
        for (var j = 0; j < line.Length; j++)
        {
            var slowness = slownesses(line[j]);
            var step = distances[j] - distances[Math.Max(0, j - 1)];
            for (var bin = 0; bin < Bins; bin++)
            {
                travelTimes[bin] += (float)(step * slowness.At(bin / frames.Duration));
            }

            for (var frame = 0; frame < frames.Count; frame++)
            {
                var moveout = new Vector<float>((float)(frames.Centre(j, frame) - frames.Centre(0, frame)));
                for (var block = 0; block < frames.Blocks; block++)
                {
                    var delays = new Vector<float>(travelTimes[(block * ComplexVector.Count)..]) - moveout;
                    phasors[(j * frames.Count + frame) * frames.Blocks + block] = ComplexVector.Phasor(
                        frames.Frequencies(block) * delays
                    );
                }
            }
        }
    }

    /// <summary>Leaves the wave's amplitudes, with its phase taken out.</summary>
    private void Fit()
    {
        var data = left.Cells;
        var phasors = steering.Cells;
        var waves = wave.Like(leftPower);
        var flat = reflections.Like(leftPower);
        for (var turn = 0; turn < Turns; turn++)
        {
            for (var i = 0; i < data.Length; i++)
            {
                flat[i] = turn == 0 ? data[i] : data[i] - waves[i] * phasors[i];
            }

            reflections.Smooth(ReflectionLength);
            for (var i = 0; i < data.Length; i++)
            {
                waves[i] = (data[i] - flat[i]).TimesConjugate(phasors[i]);
            }

            wave.Smooth(WaveLength);
        }
    }

    /// <summary>Gives the wave its phase back, where it lies in the cone and its band, and stands out.</summary>
    private void Keep(NoiseCone cone)
    {
        var waves = wave.Cells;
        var phasors = steering.Cells;
        var all = leftPower.Power(left, Floor).Smooth(WaveLength).Blur(Around).Cells;
        var own = wavePower.Power(wave, 0, Around).Cells;
        for (var i = 0; i < waves.Length; i++)
        {
            var (trace, cell) = Math.DivRem(i, leftPower.Width);
            var (frame, block) = Math.DivRem(cell, frames.Blocks);
            var framesLate =
                (frames.Centre(trace, frame) - distances[trace] / (BehindBack * cone.Back)) / frames.Duration;
            var inCone = (float)(cone.Confidence * Simd.Ramp(2 - framesLate));
            var inBand = Vector<float>.One - Simd.Ramp(frames.Frequencies(block) / (float)cone.BandTop, AboveBand);
            waves[i] *= phasors[i] * (Simd.Ramp(own[i] / all[i], Trusted) * inBand * inCone);
        }
    }
}
