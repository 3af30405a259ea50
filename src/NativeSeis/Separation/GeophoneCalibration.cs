using System.Numerics;
using System.Numerics.Tensors;
using MathNet.Numerics.LinearAlgebra;
using NativeSeis.Fourier;
using NativeSeis.Kernels;

namespace NativeSeis.Separation;

/// <summary>
/// A filter that turns recorded into true motion, as coefficients of powers of s/ω₀, and its signed gain at ω₀.
/// </summary>
internal sealed record GeophoneResponse(
    double Gain,
    double Omega,
    IReadOnlyList<(int Power, double Coefficient)> Terms,
    bool Trusted
);

/// <summary>
/// Fits a geophone to a hydrophone. Just above the bed, the downgoing pressure is the direct wave and the sea surface's
/// echo of the upgoing one. So it is zero before the direct wave, where refractions arrive, and known everywhere after
/// it.
/// </summary>
/// <remarks>
/// The inverse of a moving-coil response is 1 + 2hω₁/s + ω₁²/s², and that of a coupling resonance 1 + 2hs/ω₂ + s²/ω₂²,
/// with s = -iω. Their product is a sum of powers of s, so the fit is linear, and causal: no filter can smear the
/// direct wave earlier.
/// </remarks>
internal sealed class GeophoneCalibration(GreenOperator green, FrequencyAxis axis, Medium medium)
{
    /// <summary>Each model is taken only if it halves the misfit of the simpler one.</summary>
    private static readonly int[][] Models =
    [
        [0],
        [0, -1, -2],
        [0, -1, -2, -3, 1, 2],
    ];

    private readonly Scratch<float> panels = new();

    public GeophoneResponse Fit(Geometry geometry, double frequency, Traces pressure, Traces vertical)
    {
        var patch = green.Patches.MaxBy(candidate => candidate.Cells);
        int[] traces = [.. green.Layout.Cells(patch).ToArray().Where(trace => trace >= 0)];
        var depth = (patch.Shallowest + patch.Deepest) / 2;
        var omega = Math.Tau * frequency;
        double Arrival(int trace, double sign) =>
            double.Hypot(
                geometry.Distance(trace),
                Math.Max(0, geometry.Receivers[trace].Depth + sign * geometry.Sources[trace].Depth)
            ) / medium.WaterVelocity;

        var columns = Columns(patch, 0, omega, pressure, vertical);
        double total = traces.Sum(trace => Energy(pressure[trace]));
        double level = Math.Sqrt(total / (traces.Sum(trace => Energy(columns[1][trace])) + 1e-300));
        var sign =
            traces.Sum(trace =>
                (double)
                    Math.Sign(
                        TensorPrimitives.CosineSimilarity<float>(columns[0][trace], columns[1][trace]) is var cosine
                        && float.IsFinite(cosine)
                            ? cosine
                            : 0
                    ) / (1 + Math.Pow(geometry.Distance(trace) / Math.Max(depth, 10 * patch.StepX), 2))
            ) < 0
                ? -1
                : 1;

        // The outer tenth of the line holds edge effects.
        var inner = patch.Y > 1 ? traces : traces[(traces.Length / 10)..^(traces.Length / 10)];
        var (terms, misfit, energy) = Solve(columns, inner, trace =>
            (double.MinValue, Arrival(trace, -1) - 2 / frequency)
        );
        if ((misfit > 0.1 || energy < 1e-5 * total) && depth > 0)
        {
            var echoes = Solve(Columns(patch, depth, omega, pressure, vertical), inner, trace =>
                (Arrival(trace, 1) + 5 / frequency, double.MaxValue)
            );
            (terms, misfit, energy) =
                echoes.Misfit < misfit || energy < 1e-5 * total ? echoes : (terms, misfit, energy);
        }

        if (misfit > 0.5 || energy < 1e-7 * total)
        {
            return new(sign * level, omega, [(0, sign * level)], Trusted: false);
        }

        var gain = terms.Aggregate(Complex.Zero, (sum, term) =>
            sum + term.Coefficient * Complex.Pow(-Complex.ImaginaryOne, term.Power)
        );
        return new(Math.CopySign(gain.Magnitude, gain.Real), omega, terms, Trusted: true);
    }

    /// <summary>Filters a geophone's gather in place.</summary>
    public void Correct(GeophoneResponse response, double sign, Traces gather)
    {
        foreach (var patch in green.Patches)
        {
            var bins = green.Prepare(axis, patch, 1).Bins;
            green.Engine.Apply(
                (_, block) =>
                {
                    var filter = response.Terms.Aggregate(default(ComplexVector), (sum, term) =>
                        sum
                        + Power(axis.Omega(block), response.Omega, term.Power) * (float)(sign * bins * term.Coefficient)
                    );
                    foreach (ref var value in green.Engine.Slice(0, block))
                    {
                        value *= filter;
                    }
                },
                [gather],
                [gather]
            );
        }
    }

    /// <summary>(s/ω₀)ⁿ. Integrals leak a little, so that noise cannot make them drift.</summary>
    private static ComplexVector Power(ComplexVector omega, double reference, int power)
    {
        var s = -omega.TimesI * (float)(1 / reference);
        var factor = power < 0 ? (s + 0.02f).Reciprocal() : s;
        var result = ComplexVector.One;
        for (var i = 0; i < Math.Abs(power); i++)
        {
            result *= factor;
        }

        return result;
    }

    private static double Energy(ReadOnlySpan<float> samples)
    {
        double sum = 0;
        foreach (double sample in samples)
        {
            sum += sample * sample;
        }

        return sum;
    }

    /// <summary>The hydrophone's term of the condition, then the geophone's for each power.</summary>
    private Traces[] Columns(Patch patch, double depth, double omega, Traces pressure, Traces vertical)
    {
        var columns = Traces
            .In(panels, (1 + Models[^1].Length) * pressure.Count, axis.Time.Count)
            .Split(1 + Models[^1].Length);
        green.Apply(axis, patch, new Condition(medium, depth, omega), [pressure, vertical], columns);
        return columns;
    }

    /// <summary>
    /// Least squares in a window of each trace. The misfit is the share of the hydrophone's term that is left.
    /// </summary>
    private ((int Power, double Coefficient)[] Terms, double Misfit, double Energy) Solve(
        Traces[] columns,
        int[] traces,
        Func<int, (double From, double To)> window
    )
    {
        var normal = Matrix<double>.Build.Dense(columns.Length, columns.Length);
        double[][] rows = [.. columns.Select(_ => new double[axis.Time.Count])];
        foreach (var trace in traces)
        {
            var from = axis.Time.IndexAtOrAfter(window(trace).From);
            var to = axis.Time.IndexAtOrAfter(window(trace).To);
            for (var i = 0; from < to && i < columns.Length; i++)
            {
                TensorPrimitives.ConvertChecked<float, double>(columns[i][trace][from..to], rows[i]);
                for (var j = 0; j <= i; j++)
                {
                    normal[j, i] = normal[i, j] += TensorPrimitives.Dot<double>(
                        rows[i].AsSpan(0, to - from),
                        rows[j].AsSpan(0, to - from)
                    );
                }
            }
        }

        ((int, double)[] Terms, double Misfit) best = ([], 2);
        foreach (var powers in normal[0, 0] > 0 && normal[1, 1] > 0 ? Models : [])
        {
            var system = normal.SubMatrix(1, powers.Length, 1, powers.Length);
            system.SetDiagonal(system.Diagonal() * (1 + 1e-7));
            var side = -normal.Column(0, 1, powers.Length);
            var solution = system.Solve(side);
            var misfit = 1 - solution * side / normal[0, 0];
            best = misfit < best.Misfit / 2 && best.Misfit > 1e-4 ? ([.. powers.Zip(solution)], misfit) : best;
        }

        return (best.Terms, best.Misfit, normal[0, 0]);
    }

    /// <summary>
    /// With q = ρω vz / kz and Z the round trip to the sea surface, p (1 + Z) + q (1 - Z) = 0. A depth of zero leaves Z
    /// out.
    /// </summary>
    private sealed record Condition(Medium Medium, double Depth, double Omega) : IFkFormula
    {
        public IReadOnlyList<Parity> Inputs => new Parity[2];

        public IReadOnlyList<Parity> Outputs => new Parity[1 + Models[^1].Length];

        public void Evaluate(ComplexVector omega, float kx, float ky, Span<ComplexVector> matrix)
        {
            UpgoingWaves.Water(Medium, omega, float.Hypot(kx, ky), out var wave);
            var echo =
                Depth > 0
                    ? ComplexVector.ExpI(
                        new(wave.Vertical.Re * (float)(2 * Depth), Simd.Min(wave.Vertical.Im * (float)(2 * Depth), 20))
                    )
                    : default;
            matrix.Clear();
            matrix[0] = echo + 1;
            for (var i = 0; i < Models[^1].Length; i++)
            {
                matrix[2 * i + 3] = wave.Press * (echo - 1) * Power(omega, Omega, Models[^1][i]) * 2;
            }
        }
    }
}
