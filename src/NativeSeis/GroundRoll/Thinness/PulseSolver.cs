using System.Numerics;
using System.Numerics.Tensors;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using NativeSeis.Fourier;
using NativeSeis.Kernels;

namespace NativeSeis.GroundRoll;

/// <summary>
/// Solves for the noise on one aligned line, and subtracts it. Once the mode is aligned, the n that minimises
/// |n - d|² + L² Σ|nⱼ₊₁ - nⱼ exp(ikΔrⱼ)|² is a tridiagonal smoothing along the line. The estimate is kept only near the
/// pulse and where it stands above the incoherent rest, and is then fitted to each trace in gain, phase and delay.
/// </summary>
/// <remarks>The numbers here are tuned on modelled guided waves.</remarks>
internal sealed class PulseSolver
{
    /// <summary>
    /// How far from the pulse, in periods, the estimate may reach. Slower parts of the mode get more room.
    /// </summary>
    private const float Reach = 14;

    /// <summary>That room, as a share of the travel time.</summary>
    private const double TailShare = 0.6;

    /// <summary>The periods over which that window opens, and closes.</summary>
    private const float OpeningPeriods = 4,
        ClosingPeriods = 2;

    /// <summary>Nothing is subtracted until this many periods before the pulse.</summary>
    private const double OnsetPeriods = 5;

    /// <summary>
    /// The part of τ that is worked on is a multiple of this, so that it is the same at every vector width.
    /// </summary>
    private const int WidestVector = 16;

    /// <summary>The solve's length in stations: a scale over the root of the misfit, within bounds.</summary>
    private const double LengthScale = 1.2,
        Shortest = 2,
        Longest = 24;

    /// <summary>The stations over which a pulse is compared with its neighbours, to measure that misfit.</summary>
    private const double ComparedStations = 8;

    /// <summary>A pulse is odd if its misfit exceeds this many times the median, and this much more.</summary>
    private const double OddOverMedian = 3,
        OddMargin = 0.02;

    /// <summary>
    /// Outside the core, the incoherent power counts as at least this share of the pulse's peak times the misfit.
    /// </summary>
    private const double TailFloor = 0.02;

    /// <summary>Floors that keep divisors off zero, for traces of about unit energy.</summary>
    private const float LeastGateEnergy = 1e-6f,
        LeastEnergy = 1e-9f,
        LeastPower = 1e-15f;

    private readonly Scratch<ComplexVector> data = new();
    private readonly Scratch<ComplexVector> pulse = new();

    /// <summary>Rows like the pulse's, which each step borrows and none keeps.</summary>
    private readonly Scratch<ComplexVector> spare = new();
    private readonly Scratch<float> planar = new();
    private readonly Scratch<double> numbers = new();
    private readonly Scratch<double> sorted = new();
    private readonly OffsetSmoother smoother = new();
    private readonly CouplingFit gains = new();
    private readonly CouplingFit delays = new();
    private int width;

    public void Subtract(Crew crew, GuidedField field, int index, Traces output)
    {
        var line = field.Stations(index);
        var alignment = crew.Leader.Own<ModeAlignment>();
        alignment.Align(field, line);
        alignment.Focus(crew.Leader, field, line);
        numbers.Take(3 * line.Length);
        Span<double> norms = numbers.Row(0, line.Length);
        Span<double> weights = numbers.Row(1, line.Length);

        var farthest = Math.Max(line[0].Distance, line[^1].Distance);
        var end = alignment.Tau.IndexAtOrAfter(alignment.Centre + Reach * field.Period + Tail(field, farthest));
        var samples = (end + WidestVector - 1) / WidestVector * WidestVector;
        width = Math.Clamp(ComplexVector.Blocks(samples), 1, field.Blocks);
        Normalise(alignment, field.Blocks, norms);

        // The better the law holds, the longer the solve can be, and the less it takes of what crosses the mode.
        var misfit = Misfit(alignment.Core, line, weights);
        var length = Math.Clamp(LengthScale / Math.Sqrt(misfit), Shortest, Longest);
        Solve(weights, length);
        Gate(alignment, field, line, weights, length, misfit);
        Fit(field, line, norms);
        crew.For(TraceTransform.Batches(line.Length), (worker, batch) =>
            Restore(worker, alignment, field, field.Stations(index), batch * TraceTransform.Batch, output)
        );
    }

    private static double Tail(GuidedField field, double distance) => TailShare * distance / field.Velocity;

    private static Span<Vector<float>> Vectors(Scratch<ComplexVector> matrix) =>
        MemoryMarshal.Cast<ComplexVector, Vector<float>>(matrix.Span);

    /// <summary>Copies the part of τ that is worked on, with unit energy in each trace's gate.</summary>
    [MethodImpl(Simd.Hot)]
    private void Normalise(ModeAlignment alignment, int blocks, Span<double> norms)
    {
        data.Take((long)norms.Length * width);
        pulse.Take(data.Length);
        spare.Take(data.Length);
        var core = alignment.Core;
        for (var j = 0; j < norms.Length; j++)
        {
            Span<ComplexVector> from = alignment.Rows.Slice(j * blocks, width);
            Span<ComplexVector> to = data.Row(j, width);
            var energy = Vector<float>.Zero;
            for (var block = 0; block < from.Length; block++)
            {
                energy = Simd.Fma(from[block].Norm, core[block] * core[block], energy);
            }

            norms[j] = Math.Sqrt(Vector.Sum(energy) + (double)LeastGateEnergy);
            TensorPrimitives.Multiply(from.Floats(), (float)(1 / norms[j]), to.Floats());
        }
    }

    /// <summary>
    /// Measures how far each pulse departs from its neighbours', weights the odd ones down, and returns the mean.
    /// </summary>
    [MethodImpl(Simd.Hot)]
    private double Misfit(ReadOnlySpan<Vector<float>> core, Span<Station> line, Span<double> weights)
    {
        smoother.FactorEven(line.Length, ComparedStations);
        var misfits = sorted.Take(line.Length);
        smoother.Solve(Vectors(data), Vectors(pulse));
        for (var j = 0; j < line.Length; j++)
        {
            Span<ComplexVector> x = data.Row(j, width);
            Span<ComplexVector> y = pulse.Row(j, width);
            var energy = Vector<float>.Zero;
            for (var block = 0; block < x.Length; block++)
            {
                energy = Simd.Fma((x[block] - y[block]).Norm, core[block] * core[block], energy);
            }

            line[j].Misfit = Vector.Sum(energy) + (double)LeastEnergy;
            misfits[j] = line[j].Misfit;
        }

        var bound = OddMargin + OddOverMedian * Robust.Median(misfits);
        double mean = 0;
        for (var j = 0; j < line.Length; j++)
        {
            weights[j] = Math.Min(1, bound / line[j].Misfit);
            mean += Math.Min(bound, line[j].Misfit) / line.Length;
        }

        return mean;
    }

    /// <summary>Smooths the data, then what that left, which flattens the pass band.</summary>
    private void Solve(ReadOnlySpan<double> weights, double length)
    {
        smoother.Factor(weights, length * length);
        smoother.Solve(Vectors(data), Vectors(pulse));

        // Row by row, since the framework writes a longer span past the cache.
        for (var j = 0; j < weights.Length; j++)
        {
            TensorPrimitives.Subtract(
                data.Row(j, width).Floats(),
                pulse.Row(j, width).Floats(),
                spare.Row(j, width).Floats()
            );
        }

        smoother.Solve(Vectors(spare), Vectors(spare));
        for (var j = 0; j < weights.Length; j++)
        {
            var row = pulse.Row(j, width).Floats();
            TensorPrimitives.Add(row, spare.Row(j, width).Floats(), row);
        }
    }

    /// <summary>Keeps the estimate near the pulse, and where it stands above the incoherent rest.</summary>
    [MethodImpl(Simd.Hot)]
    private void Gate(
        ModeAlignment alignment,
        GuidedField field,
        ReadOnlySpan<Station> line,
        ReadOnlySpan<double> weights,
        double length,
        double misfit
    )
    {
        // The coherent power goes in the real parts and the incoherent in the imaginary, so that one solve smooths
        // both.
        Span<ComplexVector> x = data.Span;
        Span<ComplexVector> y = pulse.Span;
        Span<ComplexVector> powers = spare.Span;
        for (var i = 0; i < powers.Length; i++)
        {
            powers[i] = new(y[i].Norm, (x[i] - y[i]).Norm);
        }

        smoother.Factor(weights, 2 * length * length);
        smoother.Solve(Vectors(spare), Vectors(spare));
        var core = alignment.Core;
        for (var j = 0; j < line.Length; j++)
        {
            Span<ComplexVector> power = spare.Row(j, width);
            Span<ComplexVector> row = pulse.Row(j, width);
            var peak = Vector<float>.Zero;
            foreach (ref var value in power)
            {
                peak = Vector.MaxNative(peak, value.Re);
            }

            var highest = Simd.Peak(new Span<Vector<float>>(ref peak).Floats());
            var floor = new Vector<float>((float)(TailFloor * misfit) * highest);
            var end = new Vector<float>(Reach + (float)(Tail(field, line[j].Distance) / field.Period));
            for (var block = 0; block < row.Length; block++)
            {
                var periods = alignment.Periods(field, block);
                var opening = Simd.Ramp((periods + new Vector<float>(Reach)) * (1 / OpeningPeriods));
                var closing = Simd.Ramp((end - periods) * (1 / ClosingPeriods));
                var coherent = power[block].Re + new Vector<float>(LeastPower);
                var incoherent = Simd.Fma(floor, Vector<float>.One - core[block], power[block].Im);

                // What smoothing leaves of incoherent waves by chance, beside the estimate.
                var chance = incoherent * (float)(1 / length) / coherent;
                row[block] *= opening * closing / Simd.Fma(chance, chance, Vector<float>.One);
            }
        }
    }

    /// <summary>
    /// Scales the pulse, and its derivative in τ, to each trace. The result is in the units of the stored spectra.
    /// </summary>
    [MethodImpl(Simd.Hot)]
    private void Fit(GuidedField field, ReadOnlySpan<Station> line, Span<double> norms)
    {
        // Scaled by √r, a cylindrical wave keeps its level along the line.
        var levels = numbers.Row(2, line.Length);
        gains.Begin(line.Length);
        delays.Begin(line.Length);
        for (var j = 0; j < line.Length; j++)
        {
            levels[j] = norms[j] * line[j].Amplitude * Math.Sqrt(Math.Max(line[j].Distance, field.Spacing));
            Span<ComplexVector> x = data.Row(j, width);
            Span<ComplexVector> y = pulse.Row(j, width);
            Span<ComplexVector> slope = spare.Row(j, width);
            Differentiate(y, slope);
            var (overlap, yy) = Project(slope, y);
            for (var block = 0; block < y.Length; block++)
            {
                slope[block] -= y[block] * overlap;
            }

            var (gain, _) = Project(x, y);
            var (delay, ss) = Project(x, slope);
            Vector<float> gainNoise = default;
            Vector<float> delayNoise = default;
            for (var block = 0; block < y.Length; block++)
            {
                var left = (x[block] - (y[block] * gain).Plus(slope[block], delay)).Norm;
                gainNoise = Simd.Fma(left, y[block].Norm, gainNoise);
                delayNoise = Simd.Fma(left, slope[block].Norm, delayNoise);
            }

            gains.Set(j, gain, Vector.Sum(gainNoise) / (yy * yy));
            delays.Set(j, delay, Vector.Sum(delayNoise) / (ss * ss));
        }

        gains.Solve(levels);
        delays.Solve(levels);
        for (var j = 0; j < line.Length; j++)
        {
            Span<ComplexVector> y = pulse.Row(j, width);
            Span<ComplexVector> slope = spare.Row(j, width);
            ComplexVector gain = (Complex32)(gains[j] * norms[j]);
            ComplexVector delay = (Complex32)(delays[j] * norms[j]);
            for (var block = 0; block < y.Length; block++)
            {
                y[block] = (y[block] * gain).Plus(slope[block], delay);
            }
        }
    }

    /// <summary>The multiple of a basis that best fits x, and the basis's energy.</summary>
    [MethodImpl(Simd.Hot)]
    private static (Complex32 Factor, double Energy) Project(
        ReadOnlySpan<ComplexVector> x,
        ReadOnlySpan<ComplexVector> basis
    )
    {
        ComplexVector cross = default;
        var power = Vector<float>.Zero;
        for (var block = 0; block < basis.Length; block++)
        {
            cross = cross.PlusConjugate(x[block], basis[block]);
            power += basis[block].Norm;
        }

        var energy = Vector.Sum(power) + LeastEnergy;
        return ((cross * (1 / energy)).Sum(), energy);
    }

    [MethodImpl(Simd.Hot)]
    private void Differentiate(ReadOnlySpan<ComplexVector> row, Span<ComplexVector> slope)
    {
        var lanes = ComplexVector.Count;
        var pitch = (row.Length + 2) * ComplexVector.Count;
        planar.Zeroed(2 * pitch);
        Span<float> re = planar.Row(0, pitch);
        Span<float> im = planar.Row(1, pitch);
        for (var block = 0; block < row.Length; block++)
        {
            row[block].Re.CopyTo(re[((block + 1) * lanes)..]);
            row[block].Im.CopyTo(im[((block + 1) * lanes)..]);
        }

        for (var block = 0; block < row.Length; block++)
        {
            var at = (block + 1) * lanes;
            slope[block] = new(
                new Vector<float>(re[(at + 1)..]) - new Vector<float>(re[(at - 1)..]),
                new Vector<float>(im[(at + 1)..]) - new Vector<float>(im[(at - 1)..])
            );
        }
    }

    /// <summary>Gives a batch of pulses their travel back, and subtracts them from the traces.</summary>
    [MethodImpl(Simd.Hot)]
    private void Restore(
        Worker worker,
        ModeAlignment alignment,
        GuidedField field,
        ReadOnlySpan<Station> line,
        int first,
        Traces output
    )
    {
        var axis = field.Axis;
        var blocks = field.Blocks;
        var count = Math.Min(TraceTransform.Batch, line.Length - first);
        var rows = worker.Own<Scratch<ComplexVector>>().Zeroed(count * blocks);
        for (var slot = 0; slot < count; slot++)
        {
            pulse.Row(first + slot, width).CopyTo(rows[(slot * blocks)..]);
        }

        worker.Band.ToFrequency(rows, blocks);
        var phasors = alignment.Phasors.Slice(first * blocks, rows.Length);
        for (var i = 0; i < rows.Length; i++)
        {
            rows[i] = rows[i].TimesConjugate(phasors[i]);
        }

        var transform = worker.Transform(axis.Padded);
        transform.Inverse(count, rows, blocks, blocks, 1);
        for (var slot = 0; slot < count; slot++)
        {
            ref readonly var station = ref line[first + slot];
            var noise = transform.Row(slot)[..axis.Time.Count];
            var scale = station.Amplitude / ((double)axis.Padded * alignment.Tau.Count);
            TensorPrimitives.Multiply(noise, (float)scale, noise);
            var onset = station.Distance / field.Velocity + alignment.Centre - OnsetPeriods * field.Period;
            Cone.Subtract(axis.Time, onset, field.Period, noise, output[station.Trace]);
        }
    }
}
