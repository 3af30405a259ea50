using System.Numerics.Tensors;
using MathNet.Numerics.LinearAlgebra;
using NativeSeis.Fourier;
using NativeSeis.Kernels;

namespace NativeSeis.Separation;

/// <summary>
/// Solves a + C (b - Σ lᵢ bᵢ) = 0 for the geophone's inverse response C and for lᵢ, what the vertical hears of each
/// horizontal. Every sample is weighed by what the last solution left around it, so that a bubble, shear noise or a
/// wrongly predicted multiple counts for little.
/// </summary>
/// <remarks>
/// The inverse of a moving-coil response is 1 + 2hω₁/s + ω₁²/s², and that of a coupling resonance 1 + 2hs/ω₂ + s²/ω₂²,
/// with s = -iω. Their product is a sum of powers of s, so C is linear in its terms, and causal. The other numbers are
/// tuned on modelled nodes.
/// </remarks>
internal sealed class GeophoneFit(Workers workers, FrequencyAxis axis)
{
    /// <summary>Rounds of weighing, and in each the turns between solving for C and for the leaks.</summary>
    private const int Rounds = 5,
        Turns = 4;

    /// <summary>No sample is trusted to better than this share of its power.</summary>
    private const float BestFit = 0.003f;

    /// <summary>Powers are smoothed over this many periods each way.</summary>
    private const double Smoothing = 1.5;

    /// <summary>
    /// A richer response is taken only if it leaves no more than this share of the simpler one's misfit.
    /// </summary>
    private const double WorthTerms = 0.95;

    /// <summary>A misfit this low is the operator's own error, and no richer response is tried.</summary>
    private const double ExactMisfit = 1e-4;

    /// <summary>Damping of the normal equations, at the rounding of the floats that they are made from.</summary>
    private const double Damping = 1e-7;

    /// <summary>
    /// Under this share of the mean frequency a geophone records little but noise, which the integrals would make the
    /// loudest thing in the fit. Every term gets the same causal low cut there.
    /// </summary>
    private const float LowCut = 0.4f;

    /// <summary>
    /// The powers of s: a gain's, then the two that a moving coil adds, then the three that coupling adds.
    /// </summary>
    private static readonly int[] Powers = [0, -1, -2, -3, 1, 2];

    /// <summary>How many of those each response has.</summary>
    private static readonly int[] Sizes = [1, 3, 6];

    private readonly TraceFilter filter = new(workers);
    private readonly Scratch<float> panels = new();
    private readonly Scratch<float> weights = new();
    private readonly Scratch<double> products = new();
    private Traces[] columns = [];
    private int reach;

    /// <summary>Fits the terms of the condition, each a gather of the same few traces.</summary>
    /// <param name="terms">The hydrophone's term, the vertical's, and then each horizontal's.</param>
    /// <param name="usable">How far each sample counts, from 0 to 1.</param>
    /// <param name="frequency">The record's mean, in Hz.</param>
    public GeophoneResponse Solve(Traces[] terms, Traces usable, double frequency)
    {
        var omega = Math.Tau * frequency;
        reach = Envelope.Reach(axis.Time, Smoothing / frequency);
        FillColumns(terms, omega);
        var weight = Traces.In(weights, usable.Count, axis.Time.Count);
        var model = new Model(new double[Powers.Length], new double[terms.Length - 2], Misfit: 1);
        for (var round = 0; round < Rounds; round++)
        {
            Weigh(model, usable, weight);
            model = Simplest(Products(weight), model.Leaks.Length);
        }

        var left = Weigh(model, usable, weight);
        return new(omega, [.. Powers.Zip(model.Response).Where(term => term.Second != 0)], model.Leaks, left);
    }

    private static Model Simplest(Matrix<double> products, int horizontals)
    {
        var best = new Model(new double[Powers.Length], new double[horizontals], Misfit: 1);
        foreach (var size in products[0, 0] > 0 && products[1, 1] > 0 ? Sizes : [])
        {
            var model = Alternate(products, size, horizontals);
            if (size == 1 || (model.Misfit < WorthTerms * best.Misfit && best.Misfit > ExactMisfit))
            {
                best = model;
            }
        }

        return best;
    }

    /// <summary>
    /// Solves by turns for the response with the leaks held, and for the leaks with the response held.
    /// </summary>
    private static Model Alternate(Matrix<double> products, int size, int horizontals)
    {
        var model = new Model(new double[Powers.Length], new double[horizontals], Misfit: 1);
        var hydrophone = Vector<double>.Build.Dense(products.RowCount, row => row == 0 ? 1 : 0);
        for (var turn = 0; turn < Turns; turn++)
        {
            var byTerm = Matrix<double>.Build.Dense(products.RowCount, size, (row, term) =>
                row > 0 && (row - 1) % Powers.Length == term ? model.Mix((row - 1) / Powers.Length) : 0
            );
            LeastSquares(products, hydrophone, byTerm).CopyTo(model.Response, 0);
            if (horizontals == 0)
            {
                break;
            }

            var vertical = Vector<double>.Build.Dense((model with { Leaks = new double[horizontals] }).Coefficients());
            var byLeak = Matrix<double>.Build.Dense(products.RowCount, horizontals, (row, leak) =>
                row > 0 && (row - 1) / Powers.Length == leak + 1 ? -model.Response[(row - 1) % Powers.Length] : 0
            );
            LeastSquares(products, vertical, byLeak).CopyTo(model.Leaks, 0);
        }

        var all = Vector<double>.Build.Dense(model.Coefficients());
        return model with { Misfit = all * products * all / products[0, 0] };
    }

    /// <summary>The mix of some combinations of the columns that best cancels another.</summary>
    private static double[] LeastSquares(Matrix<double> products, Vector<double> held, Matrix<double> free)
    {
        var normal = free.TransposeThisAndMultiply(products * free);
        normal.SetDiagonal(normal.Diagonal() * (1 + Damping) + double.Epsilon);
        return normal.Solve(-free.TransposeThisAndMultiply(products * held)).AsArray();
    }

    /// <summary>The hydrophone's term, and then each geophone's times each power of s.</summary>
    private void FillColumns(Traces[] terms, double omega)
    {
        var count = 1 + (terms.Length - 1) * Powers.Length;
        columns = Traces.In(panels, count * terms[0].Count, axis.Time.Count).Split(count);
        ComplexVector Term(ComplexVector frequency, int power)
        {
            var s = GeophoneResponse.Power(frequency, omega, 1);
            var cut = s / (s + LowCut);
            return cut * cut * cut * GeophoneResponse.Power(frequency, omega, power);
        }

        filter.Design(axis, frequency => Term(frequency, 0)).Apply(terms[0], columns[0]);
        foreach (var (index, power) in Powers.Index())
        {
            filter.Design(axis, frequency => Term(frequency, power));
            for (var sensor = 1; sensor < terms.Length; sensor++)
            {
                filter.Apply(terms[sensor], columns[1 + (sensor - 1) * Powers.Length + index]);
            }
        }
    }

    /// <summary>
    /// Sets each sample's weight, and returns the geometric mean of the share of the hydrophone's term that is left.
    /// </summary>
    private double Weigh(Model model, Traces usable, Traces weight)
    {
        var coefficients = model.Coefficients();
        var logs = new double[usable.Count];
        workers.For(usable.Count, (worker, trace) =>
        {
            var left = weight[trace];
            left.Clear();
            for (var column = 0; column < columns.Length; column++)
            {
                TensorPrimitives.MultiplyAdd(columns[column][trace], (float)coefficients[column], left, left);
            }

            var whole = worker.Own<Scratch<float>>().Take(left.Length);
            worker.Own<Envelope>().Power(left, reach, left);
            worker.Own<Envelope>().Power(columns[0][trace], reach, whole);
            TensorPrimitives.MultiplyAdd(whole, BestFit, left, left);
            TensorPrimitives.Divide(left, whole, whole);
            TensorPrimitives.Log(whole, whole);
            logs[trace] = TensorPrimitives.Dot<float>(whole, usable[trace]);
            TensorPrimitives.Divide(usable[trace], left, left);
            TensorPrimitives.Sqrt(left, left);
        });
        return Math.Exp(logs.Sum() / (TensorPrimitives.Sum<float>(usable.All) + Simd.Tiny));
    }

    /// <summary>The weighted dot product of each column with each other.</summary>
    private Matrix<double> Products(Traces weight)
    {
        var size = columns.Length;
        var samples = axis.Time.Count;
        products.Take((long)weight.Count * size * size);
        workers.For(weight.Count, (worker, trace) =>
        {
            var weighted = worker.Own<Scratch<float>>().Take(samples);
            var widened = worker.Own<Scratch<double>>();
            var own = products.Row(trace, size * size);
            widened.Take((long)size * samples);
            for (var i = 0; i < size; i++)
            {
                TensorPrimitives.Multiply(columns[i][trace], weight[trace], weighted);
                TensorPrimitives.ConvertChecked<float, double>(weighted, widened.Row(i, samples));
                for (var j = 0; j <= i; j++)
                {
                    own[i * size + j] = TensorPrimitives.Dot<double>(widened.Row(i, samples), widened.Row(j, samples));
                    own[j * size + i] = own[i * size + j];
                }
            }
        });

        var sum = new double[size * size];
        for (var trace = 0; trace < weight.Count; trace++)
        {
            TensorPrimitives.Add(sum, products.Row(trace, sum.Length), sum);
        }

        return Matrix<double>.Build.Dense(size, size, sum);
    }

    /// <summary>
    /// The coefficient of each power of s, each horizontal's leak, and the weighted share that they leave.
    /// </summary>
    private sealed record Model(double[] Response, double[] Leaks, double Misfit)
    {
        /// <summary>How much of a sensor goes into the true vertical. The first sensor is the vertical.</summary>
        public double Mix(int sensor) => sensor == 0 ? 1 : -Leaks[sensor - 1];

        /// <summary>What each column is multiplied by.</summary>
        public double[] Coefficients() =>
            [
                1,
                .. Enumerable
                    .Range(0, Leaks.Length + 1)
                    .SelectMany(sensor => Response.Select(term => term * Mix(sensor))),
            ];
    }
}
