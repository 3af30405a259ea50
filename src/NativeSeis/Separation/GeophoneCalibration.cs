using System.Numerics.Tensors;
using MathNet.Numerics.LinearAlgebra;
using NativeSeis.Fourier;
using NativeSeis.Kernels;

namespace NativeSeis.Separation;

/// <summary>
/// Fits a geophone to a hydrophone. Just above the bed, the downgoing pressure is the direct wave and the sea surface's
/// echo of the upgoing one. So it is zero before the direct wave, where refractions arrive, and known everywhere after
/// it.
/// </summary>
/// <remarks>
/// The inverse of a moving-coil response is 1 + 2hω₁/s + ω₁²/s², and that of a coupling resonance 1 + 2hs/ω₂ + s²/ω₂²,
/// with s = -iω. Their product is a sum of powers of s, so the fit is linear, and causal: no filter can smear the
/// direct wave earlier. The thresholds are tuned on exactly modelled seabeds.
/// </remarks>
internal sealed class GeophoneCalibration(GreenOperator green, FrequencyAxis axis, Medium medium)
{
    /// <summary>One part in this many, at each end of a line, holds edge effects and is left out.</summary>
    private const int EdgeParts = 10;

    /// <summary>Periods kept clear before the direct wave, and after its echo from the sea surface.</summary>
    private const double PeriodsBefore = 2,
        PeriodsAfter = 5;

    /// <summary>
    /// The refractions decide alone if they leave no more than this misfit, and hold this share of the energy.
    /// </summary>
    private const double GoodMisfit = 0.1,
        GoodEnergy = 1e-5;

    /// <summary>A fit that leaves more, or rests on less, is not trusted.</summary>
    private const double WorstMisfit = 0.5,
        LeastEnergy = 1e-7;

    /// <summary>A misfit this low is the operator's own error, and no richer model is tried.</summary>
    private const double ExactMisfit = 1e-4;

    /// <summary>Damping of the normal equations, at the rounding of the floats that they are made from.</summary>
    private const double Damping = 1e-7;

    /// <summary>
    /// The polarity is read within a water depth of the source, or within this many stations if that is more.
    /// </summary>
    private const double NearStations = 10;

    /// <summary>Keeps the level of a dead geophone finite.</summary>
    private const double Silence = 1e-300;

    /// <summary>
    /// The powers of s: a gain's, then the two that a moving coil adds, then the three that coupling adds.
    /// </summary>
    private static readonly int[] Powers = [0, -1, -2, -3, 1, 2];

    /// <summary>
    /// How many of those each model has. A model is taken only if it halves the misfit of the simpler one.
    /// </summary>
    private static readonly int[] ModelSizes = [1, 3, 6];

    private readonly Scratch<float> panels = new();

    /// <summary>Fits the vertical geophone, given the record's mean frequency in Hz.</summary>
    public GeophoneResponse Fit(Geometry geometry, double frequency, Traces pressure, Traces vertical)
    {
        var patch = green.LargestPatch;
        var traces = green.LiveTraces(patch);
        var edge = patch.Y > 1 ? 0 : traces.Length / EdgeParts;
        var inner = traces[edge..^edge];
        var omega = Math.Tau * frequency;
        double Travel(int trace, double depth) =>
            double.Hypot(geometry.Distance(trace), Math.Max(0, depth)) / medium.WaterVelocity;
        double DirectWave(int trace) => Travel(trace, geometry.Receivers[trace].Depth - geometry.Sources[trace].Depth);
        double SourceGhost(int trace) => Travel(trace, geometry.Receivers[trace].Depth + geometry.Sources[trace].Depth);

        var columns = Columns(patch, depth: 0, omega, pressure, vertical);
        var energy = Energy(pressure, traces);
        var level = Math.Sqrt(energy / (Energy(columns[1], traces) + Silence));
        var polarity = Polarity(geometry, traces, columns, Math.Max(patch.Depth, NearStations * patch.StepX));

        var best = Solve(columns, inner, trace => (double.MinValue, DirectWave(trace) - PeriodsBefore / frequency));
        var refractionsAreWeak = best.Energy < GoodEnergy * energy;
        if ((best.Misfit > GoodMisfit || refractionsAreWeak) && patch.Depth > 0)
        {
            columns = Columns(patch, patch.Depth, omega, pressure, vertical);
            var multiples = Solve(columns, inner, trace =>
                (SourceGhost(trace) + PeriodsAfter / frequency, double.MaxValue)
            );
            if (multiples.Misfit < best.Misfit || refractionsAreWeak)
            {
                best = multiples;
            }
        }

        return best.Misfit > WorstMisfit || best.Energy < LeastEnergy * energy
            ? new(omega, [(0, polarity * level)], Trusted: false)
            : new(omega, best.Terms, Trusted: true);
    }

    /// <summary>Filters a geophone's gather in place.</summary>
    public void Correct(GeophoneResponse response, double sign, Traces gather)
    {
        foreach (var patch in green.Patches)
        {
            var bins = green.Prepare(axis, patch, 1).Bins;
            void Filter(Worker worker, int block)
            {
                var filter = response.At(axis.Omega(block), sign * bins);
                foreach (ref var value in green.Engine.Slice(0, block))
                {
                    value *= filter;
                }
            }

            green.Engine.Apply(Filter, [gather], [gather]);
        }
    }

    /// <summary>-1 for a reversed geophone. The traces vote, those within a distance of the source most.</summary>
    private static int Polarity(Geometry geometry, int[] traces, Traces[] columns, double near)
    {
        double votes = 0;
        foreach (var trace in traces)
        {
            var likeness = TensorPrimitives.CosineSimilarity<float>(columns[0][trace], columns[1][trace]);
            if (float.IsFinite(likeness))
            {
                votes += Math.Sign(likeness) / (1 + Math.Pow(geometry.Distance(trace) / near, 2));
            }
        }

        return votes < 0 ? -1 : 1;
    }

    private static double Energy(Traces gather, int[] traces)
    {
        double sum = 0;
        foreach (var trace in traces)
        {
            foreach (double sample in gather[trace])
            {
                sum += sample * sample;
            }
        }

        return sum;
    }

    /// <summary>The hydrophone's term of the condition, then the geophone's for each power.</summary>
    private Traces[] Columns(Patch patch, double depth, double omega, Traces pressure, Traces vertical)
    {
        var count = 1 + Powers.Length;
        var columns = Traces.In(panels, count * pressure.Count, axis.Time.Count).Split(count);
        green.Apply(axis, patch, new Condition(medium, depth, omega), [pressure, vertical], columns);
        return columns;
    }

    /// <summary>Least squares in a window of each trace.</summary>
    private Solution Solve(Traces[] columns, int[] traces, Func<int, (double From, double To)> window)
    {
        var products = Products(columns, traces, window);
        var energy = products[0, 0];

        // Half of this misfit is that of no filter at all, which the first model must beat.
        var best = new Solution([], Misfit: 2, energy);
        if (!(energy > 0 && products[1, 1] > 0))
        {
            return best;
        }

        foreach (var size in ModelSizes)
        {
            var normal = products.SubMatrix(1, size, 1, size);
            normal.SetDiagonal(normal.Diagonal() * (1 + Damping));
            var side = -products.Column(0, 1, size);
            var coefficients = normal.Solve(side);
            var misfit = 1 - coefficients * side / energy;
            if (misfit < best.Misfit / 2 && best.Misfit > ExactMisfit)
            {
                best = new([.. Powers.Zip(coefficients)], misfit, energy);
            }
        }

        return best;
    }

    /// <summary>The dot product of each column with each other, within the windows.</summary>
    private Matrix<double> Products(Traces[] columns, int[] traces, Func<int, (double From, double To)> window)
    {
        var products = Matrix<double>.Build.Dense(columns.Length, columns.Length);
        var widened = Array.ConvertAll(columns, _ => new double[axis.Time.Count]);
        foreach (var trace in traces)
        {
            var first = axis.Time.IndexAtOrAfter(window(trace).From);
            var count = axis.Time.IndexAtOrAfter(window(trace).To) - first;
            if (count <= 0)
            {
                continue;
            }

            for (var i = 0; i < columns.Length; i++)
            {
                TensorPrimitives.ConvertChecked<float, double>(columns[i][trace].Slice(first, count), widened[i]);
                for (var j = 0; j <= i; j++)
                {
                    products[i, j] += TensorPrimitives.Dot<double>(
                        widened[i].AsSpan(0, count),
                        widened[j].AsSpan(0, count)
                    );
                    products[j, i] = products[i, j];
                }
            }
        }

        return products;
    }

    /// <summary>A filter's terms, the share of the hydrophone's term that it leaves, and that term's energy.</summary>
    private sealed record Solution((int Power, double Coefficient)[] Terms, double Misfit, double Energy);

    /// <summary>
    /// With q = ρω vz / kz and Z the round trip to the sea surface, p (1 + Z) + q (1 - Z) = 0. A depth of zero leaves Z
    /// out.
    /// </summary>
    private sealed record Condition(Medium Medium, double Depth, double Omega) : IFkFormula
    {
        public IReadOnlyList<Parity> Inputs => new Parity[2];

        public IReadOnlyList<Parity> Outputs => new Parity[1 + Powers.Length];

        public void Evaluate(ComplexVector omega, float kx, float ky, Span<ComplexVector> matrix)
        {
            UpgoingWaves.Water(Medium, omega, float.Hypot(kx, ky), out var wave);
            var echo = Depth > 0 ? wave.Rise((float)(2 * Depth)) : default;

            // Each output has a row of two: what it takes from the pressure, and from the vertical motion.
            matrix.Clear();
            matrix[0] = echo + 1;
            for (var i = 0; i < Powers.Length; i++)
            {
                matrix[2 * (1 + i) + 1] = wave.VzNz * (echo - 1) * GeophoneResponse.Power(omega, Omega, Powers[i]) * 2;
            }
        }
    }
}
