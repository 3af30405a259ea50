using System.Numerics;
using System.Numerics.Tensors;
using NativeSeis.Fourier;
using NativeSeis.Kernels;

namespace NativeSeis.Deghosting;

/// <summary>What became of a gather's direct wave.</summary>
internal enum DirectArrival
{
    Absent,
    Subtracted,

    /// <summary>It may be there, but could not be told from the seabed's reflection.</summary>
    Left,
}

/// <summary>
/// Predicts and subtracts the wave that runs straight from the source, with its echo from the sea surface:
/// W(ω) (exp(ikR₁)/R₁ - exp(ikR₂)/R₂). The geometry gives both paths. The signature W and the water's velocity are
/// found from the nearest traces, and only those parts of W are subtracted that most of them agree on.
/// </summary>
/// <remarks>The numbers that are not derived are tuned on modelled streamers under 70 to 700 m of water.</remarks>
internal sealed class DirectWave(Workers workers, Sampling time)
{
    /// <summary>The traces that give the signature, and the nearest of them, which give the velocity.</summary>
    private const int FittedTraces = 40,
        NearTraces = 12;

    /// <summary>
    /// In seconds from the arrival: how early a signature may start, when its main pulse is over, and when its bubble.
    /// </summary>
    private const double Lead = 0.05,
        PulseEnd = 0.15,
        BubbleEnd = 0.5;

    /// <summary>Powers are smoothed over about a period each way, in seconds.</summary>
    private const double Smoothing = 0.03;

    /// <summary>The sea's velocity lies within 4 % of any that is given. It is tried in steps of this share.</summary>
    private const double VelocityStep = 0.005;

    private const int VelocitySteps = 8;

    /// <summary>Rounds of weighing each sample by what the last signature left there.</summary>
    private const int Rounds = 4;

    /// <summary>The model is trusted to a tenth of its amplitude, since the depths are no better known.</summary>
    private const float ModelError = 0.01f;

    /// <summary>
    /// A part of the signature fades in as it explains from one to the other share of the near traces.
    /// </summary>
    private static readonly Bounds Agreement = new(0.5, 0.8);

    /// <summary>In shallow water only the nearest traces hold the wave alone, so this many are enough.</summary>
    private const int FewestAgreeing = 4;

    /// <summary>A direct wave with less than this share of the near traces' energy does no harm.</summary>
    private const float Silent = 0.03f;

    /// <summary>
    /// In metres. From a source deeper than this and than the cable, the direct wave rises like any reflection, and
    /// stays.
    /// </summary>
    private const double DeepestGun = 30;

    /// <summary>The shallowest source, in metres. The wave's shape hardly depends on it.</summary>
    private const double LeastDepth = 1;

    /// <summary>Keeps the inverse of the dipole's response bounded in its notches.</summary>
    private const float Stabilisation = 0.01f;

    /// <summary>In radians a second. The dipole differentiates, and that is undone down to here.</summary>
    private const float LowestOmega = 6;

    private readonly Sampling window = new(Envelope.Reach(time, Lead + BubbleEnd), time.Interval);
    private readonly Scratch<Path> paths = new();
    private readonly Scratch<double> distances = new();
    private readonly Scratch<float> aligned = new();
    private readonly Scratch<float> rows = new();
    private readonly Scratch<float> signature = new();
    private readonly Scratch<ComplexVector> spectra = new();
    private readonly Envelope envelope = new();

    private FrequencyAxis Axis => FrequencyAxis.ForFilter(window);

    /// <summary>Subtracts the direct wave of a gather in place, if it can be told from the rest.</summary>
    public DirectArrival Remove(
        Geometry geometry,
        ReadOnlySpan<int> traces,
        ReadOnlySpan<double> depths,
        Traces gather,
        double velocity
    )
    {
        if (traces.Length < NearTraces)
        {
            return DirectArrival.Left;
        }

        if (geometry.Sources[traces[0]].Depth > Math.Max(DeepestGun, depths[traces[0]]))
        {
            return DirectArrival.Absent;
        }

        FindPaths(geometry, traces, depths);
        var found = FindVelocity(gather, velocity);
        Explained(gather, Math.Min(FittedTraces, paths.Length), found);
        if (!KeepAgreed())
        {
            return IsSilent(gather) ? DirectArrival.Absent : DirectArrival.Left;
        }

        Subtract(gather, found);
        return DirectArrival.Subtracted;
    }

    /// <summary>Whether the nearest traces hold next to nothing where the main pulse would be.</summary>
    private bool IsSilent(Traces gather)
    {
        var pulse = ..Envelope.Reach(window, Lead + PulseEnd);
        var near = Enumerable.Range(0, FewestAgreeing);
        var inPulse = near.Sum(j => TensorPrimitives.SumOfSquares<float>(aligned.Row(j, window.Count)[pulse]));
        return inPulse < Silent * near.Sum(j => TensorPrimitives.SumOfSquares<float>(gather[paths[j].Trace]));
    }

    private void FindPaths(Geometry geometry, ReadOnlySpan<int> traces, ReadOnlySpan<double> depths)
    {
        paths.Take(traces.Length);
        distances.Take(traces.Length);
        for (var j = 0; j < traces.Length; j++)
        {
            var trace = traces[j];
            var source = Math.Max(geometry.Sources[trace].Depth, LeastDepth);
            distances[j] = Math.Max(geometry.Distance(trace), LeastDepth);
            var straight = double.Hypot(distances[j], depths[trace] - source);
            var echoed = double.Hypot(distances[j], depths[trace] + source);
            paths[j] = new(trace, straight, Further: 4 * depths[trace] * source / (straight + echoed));
        }

        distances.Span.Sort(paths.Span);
    }

    /// <summary>The velocity at which a signature explains most, by a scan and a parabola.</summary>
    private double FindVelocity(Traces gather, double given)
    {
        double Velocity(double step) => given * (1 + VelocityStep * (step - VelocitySteps));
        double[] explained =
        [
            .. Enumerable.Range(0, 2 * VelocitySteps + 1).Select(step => Explained(gather, NearTraces, Velocity(step))),
        ];
        var best = Math.Clamp(TensorPrimitives.IndexOfMax<double>(explained), 1, explained.Length - 2);
        var curvature = 2 * explained[best] - explained[best - 1] - explained[best + 1];
        var shift = curvature > 0 ? (explained[best + 1] - explained[best - 1]) / (2 * curvature) : 0;
        return Velocity(best + Math.Clamp(shift, -1, 1));
    }

    /// <summary>
    /// Fits a signature to the nearest traces. It returns how far the main pulse stands over what it leaves.
    /// </summary>
    private double Explained(Traces gather, int count, double velocity)
    {
        Align(gather, count, velocity);
        var length = window.Count;
        var wavelet = signature.Zeroed(length);
        rows.Take(4L * length);
        var weights = rows.Row(0, length);
        var sum = rows.Row(1, length);
        var weightSum = rows.Row(2, length);
        for (var round = 0; round < Rounds; round++)
        {
            sum.Clear();
            weightSum.Fill(Simd.Tiny);
            for (var j = 0; j < count; j++)
            {
                Weigh(j, weights, isFirst: round == 0);
                TensorPrimitives.MultiplyAdd(weights, aligned.Row(j, length), sum, sum);
                TensorPrimitives.MultiplyAdd(weights, Amplitude(j), weightSum, weightSum);
            }

            TensorPrimitives.Divide(sum, weightSum, wavelet);
        }

        var pulse = ..Envelope.Reach(window, Lead + PulseEnd);
        TensorPrimitives.Multiply(sum, wavelet, sum);
        envelope.Smooth(sum, Envelope.Reach(window, Smoothing));
        return TensorPrimitives.Max<float>(sum[pulse]);
    }

    /// <summary>A trace's amplitude over the power of what the signature leaves on it.</summary>
    private void Weigh(int j, Span<float> weights, bool isFirst)
    {
        if (isFirst)
        {
            weights.Fill(Amplitude(j));
            return;
        }

        var model = rows.Row(3, window.Count);
        TensorPrimitives.Multiply(signature.Span, Amplitude(j), model);
        TensorPrimitives.Subtract(aligned.Row(j, window.Count), model, weights);
        TensorPrimitives.MultiplyAdd(weights, weights, Simd.Tiny, weights);
        TensorPrimitives.Multiply(model, model, model);
        TensorPrimitives.MultiplyAdd(model, ModelError, weights, weights);
        envelope.Smooth(weights, Envelope.Reach(window, Smoothing));
        TensorPrimitives.Divide(Amplitude(j), weights, weights);
    }

    /// <summary>Mutes the signature where it explains too little, and says whether its main pulse is left.</summary>
    private bool KeepAgreed()
    {
        var length = window.Count;
        var reach = Envelope.Reach(window, Smoothing);
        var left = rows.Row(0, length);
        var whole = rows.Row(1, length);
        var share = rows.Row(2, length);
        var best = rows.Row(3, length);
        best.Clear();
        share.Clear();

        for (var j = 0; j < NearTraces; j++)
        {
            TensorPrimitives.MultiplyAdd(signature.Span, -Amplitude(j), aligned.Row(j, length), left);
            envelope.Power(left, reach, left);
            envelope.Power(aligned.Row(j, length), reach, whole);
            for (var i = 0; i < length; i++)
            {
                share[i] += Math.Max(0, 1 - left[i] / whole[i]);
                best[i] = j + 1 < FewestAgreeing ? 0 : Math.Max(best[i], share[i] / (j + 1));
            }
        }

        var pulse = ..Envelope.Reach(window, Lead + PulseEnd);
        var peak = TensorPrimitives.IndexOfMaxMagnitude<float>(signature.Span[pulse]);
        for (var i = 0; i < length; i++)
        {
            var agreed = Simd.Ramp(best[i], Agreement.Least, Agreement.Most);
            signature[i] *= (float)(agreed * Taper.Level(i, length, Lead / (Lead + BubbleEnd) / 2));
        }

        return best[peak] > Agreement.Most;
    }

    /// <summary>Cuts a window from each near trace, and takes its path's delay and shape out.</summary>
    private void Align(Traces gather, int count, double velocity)
    {
        var axis = Axis;
        var transform = workers.Main.Transform(axis.Padded);
        aligned.Take((long)count * window.Count);
        spectra.Take((long)TraceTransform.Batch * axis.Blocks);
        for (var first = 0; first < count; first += TraceTransform.Batch)
        {
            var batch = Math.Min(TraceTransform.Batch, count - first);
            for (var slot = 0; slot < batch; slot++)
            {
                var (inTrace, inWindow) = Overlap(paths[first + slot], velocity, axis.Padded);
                transform.Row(slot).Clear();
                gather[paths[first + slot].Trace][inTrace].CopyTo(transform.Row(slot)[inWindow]);
            }

            transform.Forward(batch, spectra.Span, axis.Blocks, axis.Blocks, 1);
            for (var slot = 0; slot < batch; slot++)
            {
                var row = spectra.Row(slot, axis.Blocks);
                for (var block = 0; block < row.Length; block++)
                {
                    var shape = Shape(paths[first + slot], axis.Omega(block), velocity);
                    var gain = new Vector<float>((1 + Stabilisation) / axis.Padded);
                    row[block] =
                        row[block].TimesConjugate(shape) * (gain / (shape.Norm + new Vector<float>(Stabilisation)));
                }
            }

            transform.Inverse(batch, spectra.Span, axis.Blocks, axis.Blocks, 1);
            for (var slot = 0; slot < batch; slot++)
            {
                transform.Row(slot)[..window.Count].CopyTo(aligned.Row(first + slot, window.Count));
            }
        }
    }

    private void Subtract(Traces gather, double velocity)
    {
        var axis = Axis;
        workers.Main.Transform(axis.Padded).Load(0, signature.Span, 1f / axis.Padded);
        workers.Main.Transform(axis.Padded).Forward(1, spectra.Span, axis.Blocks, axis.Blocks, 1);
        workers.ForBatches(paths.Length, (worker, first, count) =>
        {
            var waves = worker.Own<Scratch<ComplexVector>>().Take((long)count * axis.Blocks);
            for (var i = 0; i < waves.Length; i++)
            {
                var (slot, block) = Math.DivRem(i, axis.Blocks);
                waves[i] = spectra[block] * Shape(paths[first + slot], axis.Omega(block), velocity);
            }

            var transform = worker.Transform(axis.Padded);
            transform.Inverse(count, waves, axis.Blocks, axis.Blocks, 1);
            for (var slot = 0; slot < count; slot++)
            {
                var (inTrace, inWindow) = Overlap(paths[first + slot], velocity, window.Count);
                var trace = gather[paths[first + slot].Trace][inTrace];
                TensorPrimitives.MultiplyAdd(transform.Row(slot)[inWindow], -Amplitude(first + slot), trace, trace);
            }
        });
    }

    /// <summary>A dipole's amplitude on a path, as a share of that on the nearest.</summary>
    private float Amplitude(int j) => (float)(paths[j].Further / paths[j].Length * paths[0].Length / paths[0].Further);

    /// <summary>Where a path's window starts on its trace, in samples.</summary>
    private double Start(Path path, double velocity) => (path.Length / velocity - Lead - time.First) / time.Interval;

    /// <summary>The samples that a path's trace and its window share, counted on each.</summary>
    private (Range InTrace, Range InWindow) Overlap(Path path, double velocity, int length)
    {
        var start = (int)Math.Clamp(Math.Floor(Start(path, velocity)), -length, time.Count);
        var from = Math.Max(start, 0);
        var to = Math.Min(start + length, time.Count);
        return (from..to, (from - start)..(to - start));
    }

    /// <summary>
    /// The two paths' response over its far-field size, which is near 1, with the part of a sample by which the window
    /// starts early.
    /// </summary>
    private ComplexVector Shape(Path path, ComplexVector omega, double velocity)
    {
        var start = Start(path, velocity);
        var early = ComplexVector.ExpI(omega * (float)((start - Math.Floor(start)) * time.Interval));
        var half = omega.Re * (float)(path.Further / (2 * velocity));

        // 1/R₁ - exp(ikΔ)/R₂ is (Δ/R₁ - 2i sin(kΔ/2) exp(ikΔ/2)) / R₂, which loses no digits when Δ is small.
        var turn = ComplexVector.Phasor(half * (1 / MathF.Tau));
        var dipole = (ComplexVector)(float)(path.Further / path.Length) - turn.TimesI * (turn.Im * 2);
        var size = (float)(path.Further / velocity * (1 + path.Further / path.Length));
        var derivative = new ComplexVector(new(LowestOmega), -omega.Re) * size;
        return early * dipole / derivative;
    }

    /// <summary>A trace, the length of its straight path, and how much longer the echo's is, in metres.</summary>
    private readonly record struct Path(int Trace, double Length, double Further);
}
