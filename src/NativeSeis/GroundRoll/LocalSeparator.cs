using System.Numerics;
using System.Runtime.CompilerServices;
using NativeSeis.Fourier;
using NativeSeis.Kernels;

namespace NativeSeis.GroundRoll;

/// <summary>Where ground roll may be, and what reflections look like. Velocities in m/s, frequencies in Hz.</summary>
/// <param name="Cone">Nothing earlier than distance over this changes.</param>
/// <param name="Reflections">A typical moveout velocity.</param>
/// <param name="Frequency">The ground roll's mean frequency.</param>
/// <param name="Highest">Nothing above this changes.</param>
/// <param name="Strength">Above 1 removes more, and below 1 risks less.</param>
internal readonly record struct NoiseZone(
    double Cone,
    double Reflections,
    double Frequency,
    double Highest,
    double Strength
);

/// <summary>
/// Parts one line into reflections and ground roll, in every short window of time and every frequency at once. Along
/// the line the reflections are a slowly changing value, once their dip is taken out. The ground roll is whichever mode
/// passes at that time and frequency, from whichever direction: a wave nⱼ = cⱼ nⱼ₋₁ + eⱼ, whose c = exp(ikΔr - loss)
/// and error e are measured on the spot. The most likely pair solves a pentadiagonal system.
/// </summary>
/// <remarks>
/// Where aliased ground roll looks just like a reflection, it still lasts only a few traces, and the reflection is
/// carried through from both sides. What the solve calls noise is removed only if it is plainly slow, or stands above
/// the level that persists along the line; so reflections that fit no model stay.
/// </remarks>
internal sealed class LocalSeparator
{
    /// <summary>The floor of all powers, for data whose peak is 1.</summary>
    private const float Floor = 1e-11f;

    /// <summary>Weights of the neighbouring frames and frequencies in a local mean.</summary>
    private const float InTime = 0.15f,
        InFrequency = 0.1f;

    /// <summary>
    /// Lengths of means along the line, in traces: for a level, for a wave's coefficient, for a dip, and for what
    /// persists.
    /// </summary>
    private const double Near = 0.7,
        Wave = 2,
        Dip = 5,
        Far = 15;

    /// <summary>
    /// No reflection is taken to dip by more than this from its hyperbola, in s/m, or to be slower than this share of
    /// the typical one.
    /// </summary>
    private const double SteepestDip = 2e-4,
        SlowestShare = 0.58;

    private readonly LineFrames frames = new();
    private readonly OffsetSmoother smoother = new();
    private readonly SignalSolver solver = new();
    private readonly ComplexPanel data = new(),
        noise = new(),
        link = new();
    private readonly Panel power = new(),
        persisting = new(),
        slow = new(),
        level = new(),
        error = new(),
        signal = new(),
        width = new();
    private readonly Scratch<double> dips = new(),
        trust = new();
    private NoiseZone zone;
    private double spacing;

    public void Subtract(
        Sampling time,
        NoiseZone where,
        Geometry geometry,
        ReadOnlySpan<int> traces,
        TraceLevels levels,
        double stationSpacing,
        Traces gather
    )
    {
        // The usual ground roll gets one window length, so that a small change in the data cannot move the frames.
        (zone, spacing) = (where, stationSpacing);
        frames.Design(
            time,
            0.25
                * Math.Pow(
                    2,
                    zone.Frequency > 34 ? -Math.Ceiling(Math.Log2(zone.Frequency / 34))
                        : zone.Frequency < 6 ? 1
                        : 0
                ),
            zone.Highest,
            zone.Reflections,
            geometry,
            traces
        );
        float peak = 0;
        foreach (var trace in traces)
        {
            peak = Math.Max(peak, levels[trace]);
        }

        power.Shape(traces.Length, frames.Frames, frames.Bins);
        data.Like(power);
        for (var j = 0; j < traces.Length; j++)
        {
            frames.Analyse(j, gather[traces[j]], 1 / peak, data.Cells);
        }

        power.Power(data, Floor).Smooth(smoother, Near).Blur(InTime, 0);
        persisting.Background(power, smoother, Far);
        Correlate(data, power, Wave);
        Classify();
        Flatten(-1, data);
        solver.Rough(data, power, noise);
        for (var pass = 0; pass < 2; pass++)
        {
            Describe();
            solver.Solve(data, link, error, signal, width, noise);
        }

        Gate();
        Flatten(1, noise);
        for (var j = 0; j < traces.Length; j++)
        {
            var estimate = frames.Synthesise(j, noise.Cells, (int)(zone.Highest * frames.Duration) + 1, peak);
            Cone.Subtract(
                time,
                frames.Distances[j] / zone.Cone - 1 / zone.Frequency,
                1 / zone.Frequency,
                estimate,
                gather[traces[j]]
            );
        }
    }

    /// <summary>Leaves in <see cref="link"/> the local correlation of each trace with the one before.</summary>
    [MethodImpl(Simd.Hot)]
    private void Correlate(ComplexPanel values, Panel powers, double length)
    {
        ComplexCells x = values.Cells,
            c = link.Like(powers);
        var p = powers.Cells;
        for (int i = powers.Width, before = 0; i < c.Length; i++, before++)
        {
            c[i] = x[i].TimesConjugate(x[before]) * (Vector<float>.One / Vector.SquareRoot(p[i] * p[before]));
        }

        for (var i = 0; i < powers.Width; i++)
        {
            c[i] = c[i + powers.Width];
        }

        link.Smooth(smoother, length).Blur(InTime, InFrequency);
    }

    /// <summary>
    /// Reads the correlations. A coherent wave whose phase step no reflection could have is slow. One whose step a
    /// reflection could have gives the reflections' dip from their hyperbola, and counts most outside the ground roll's
    /// cone and band.
    /// </summary>
    [MethodImpl(Simd.Hot)]
    private void Classify()
    {
        var (traces, count, blocks) = (power.Traces, frames.Frames, frames.Blocks);
        var c = link.Cells;
        Span<Vector<float>> slowness = slow.Like(power),
            widths = width.Like(power),
            powers = power.Cells;
        dips.Take((long)count * traces);
        trust.Take(dips.Length);
        for (int j = 0, i = 0; j < traces; j++)
        {
            var distance = frames.Distances[j];
            var step = Math.Abs(distance - frames.Distances[Math.Abs(j - 1)]);
            var quiet = new Vector<float>(
                0.01f * System.Numerics.Tensors.TensorPrimitives.Average<float>(power.Row(j).Floats())
            );
            for (var frame = 0; frame < count; frame++)
            {
                var centre = frames.Centre(j, frame) + 1e-3;
                var moveout = (float)(Math.Tau * step * distance / (zone.Reflections * zone.Reflections * centre));
                var allowed = (float)(
                    moveout * (1 / (SlowestShare * SlowestShare) - 1)
                    + Math.Tau * spacing * SteepestDip * 2600 / zone.Reflections
                );
                var inside = (float)(0.9 * Simd.Ramp((centre - distance / zone.Cone) / (frames.Duration / 2) + 1.5));
                Vector<float> sum = default,
                    weights = default;
                for (var block = 0; block < blocks; block++, i++)
                {
                    Vector<float> frequency = frames.Frequencies(block),
                        size = Vector.SquareRoot(c[i].Norm),
                        phase = c[i].Phase;
                    var beyond = (Vector.Abs(phase) - Simd.Fma(frequency, new(allowed), new(0.2f))) * (1 / 0.3f);
                    slowness[i] = Simd.Ramp((size - new Vector<float>(0.35f)) * (1 / 0.3f)) * Simd.Ramp(beyond);
                    widths[i] = Simd.Min(Simd.Fma(frequency, new(0.25f * moveout), new(0.05f)), 1);
                    var weight =
                        Simd.Ramp(Vector<float>.One - beyond)
                        * Simd.Ramp((size - new Vector<float>(0.5f)) * (1 / 0.3f))
                        * powers[i]
                        / (powers[i] + quiet)
                        * Simd.Fnma(new(inside), Band(frequency), Vector<float>.One)
                        * frequency;
                    (sum, weights) = (Simd.Fma(weight, phase, sum), Simd.Fma(weight, frequency, weights));
                }

                (dips[frame * traces + j], trust[frame * traces + j]) = (
                    Vector.Sum(sum) / Math.Tau,
                    Vector.Sum(weights)
                );
            }
        }

        // Each frame's steps in time are smoothed, drawn towards zero where little supports them, and summed along the
        // line.
        smoother.FactorEven(traces, Dip);
        for (var frame = 0; frame < count; frame++)
        {
            Span<double> steps = dips.Row(frame, traces),
                support = trust.Row(frame, traces);
            smoother.Solve(steps);
            smoother.Solve(support);
            for (var j = 0; j < traces; j++)
            {
                steps[j] =
                    (j > 0 ? steps[j - 1] : 0) + steps[j] / (support[j] + 27 / (frames.Duration * frames.Duration));
            }
        }
    }

    /// <summary>Takes the reflections' measured dip out of a panel, or puts it back.</summary>
    [MethodImpl(Simd.Hot)]
    private void Flatten(int sign, ComplexPanel panel)
    {
        var cells = panel.Cells;
        for (int j = 0, i = 0; j < power.Traces; j++)
        {
            for (var frame = 0; frame < frames.Frames; frame++)
            {
                for (var block = 0; block < frames.Blocks; block++, i++)
                {
                    cells[i] *= ComplexVector.Phasor(
                        frames.Frequencies(block) * (float)(sign * dips[frame * power.Traces + j])
                    );
                }
            }
        }
    }

    /// <summary>
    /// From the present noise: its coefficients c, the variance of its errors, and the variance of the signal.
    /// </summary>
    [MethodImpl(Simd.Hot)]
    private void Describe()
    {
        level.Power(noise, Floor).Blur(InTime, InFrequency).Smooth(smoother, Near);
        Correlate(noise, level, Wave);
        ComplexCells x = data.Cells,
            n = noise.Cells,
            c = link.Cells;
        Span<Vector<float>> levels = level.Cells,
            errors = error.Like(power),
            signals = signal.Like(power),
            lasting = persisting.Cells;
        for (int i = 0, before = -power.Width; i < c.Length; i++, before++)
        {
            // The wave grows and fades with the noise's level, by half as much.
            var coefficient =
                before < 0
                    ? default
                    : c[i]
                        * (
                            Vector.SquareRoot(Vector.SquareRoot(levels[i] / levels[before]))
                            / Simd.Max(Vector.SquareRoot(c[i].Norm) * 1.01f, 1)
                        );
            c[i] = coefficient;
            errors[i] = (n[i] - coefficient * n[Math.Max(0, before)]).Norm + new Vector<float>(Floor);
            signals[i] = Simd.Log((x[i] - n[i]).Norm + new Vector<float>(Floor));
        }

        error.Blur(InTime, InFrequency).Smooth(smoother, Near);
        signal.Blur(InTime, 0).Smooth(smoother, Far);
        for (var i = 0; i < levels.Length; i++)
        {
            levels[i] = Simd.Log(errors[i]);
        }

        // Under strong noise a reflection cannot be seen, so it is allowed to be several times as strong as the noise's
        // errors, up to a multiple of what persists along the line. A stronger setting allows less.
        level.Smooth(smoother, Dip);
        var caution = (float)(1 / (zone.Strength * zone.Strength));
        for (var i = 0; i < signals.Length; i++)
        {
            Vector<float> seen = Simd.Exp(signals[i]) * 2,
                hidden = Simd.Exp(levels[i]) * 8,
                bound = lasting[i] * 15;
            signals[i] = Simd.Fma(hidden * (bound / (hidden + bound)), new(caution), seen);
            errors[i] = Simd.Fma(signals[i], new(1e-4f), errors[i]);
        }
    }

    [MethodImpl(Simd.Hot)]
    private void Gate()
    {
        level.Power(noise, Floor).Blur(InTime, InFrequency).Smooth(smoother, Near);
        error.Background(level, smoother, Far);
        var n = noise.Cells;
        Span<Vector<float>> levels = level.Cells,
            background = error.Cells,
            lasting = persisting.Cells,
            slowness = slow.Cells;
        var caution = (float)(3 / (zone.Strength * zone.Strength));
        for (var i = 0; i < n.Length; i++)
        {
            var doubt = Simd.Min(Simd.Fma(lasting[i], new(0.03f), background[i]) * caution / levels[i], 1e6f);
            var burst = Vector<float>.One / Simd.Fma(doubt, doubt, Vector<float>.One);
            n[i] *=
                Simd.Fma(Vector<float>.One - burst, slowness[i], burst) * Band(frames.Frequencies(i % frames.Blocks));
        }
    }

    /// <summary>1 within the ground roll's band, falling to 0 over its top quarter.</summary>
    [MethodImpl(Simd.Inline)]
    private Vector<float> Band(Vector<float> frequency) =>
        Simd.Ramp(Simd.Fnma(frequency, new((float)(4 / zone.Highest)), new(4)));
}
