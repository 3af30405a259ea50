using System.Numerics;
using System.Numerics.Tensors;
using System.Runtime.CompilerServices;
using NativeSeis.Fourier;
using NativeSeis.Kernels;

namespace NativeSeis.Deghosting;

/// <summary>
/// The Wiener estimate for a cable whose depth varies. The data are d(x) = Σₖ U (exp(-i kz z(x)) - r₀ exp(i kz z(x)))
/// exp(ikx) = AU, and conjugate gradients solve (A S A* + N) y = d for U = S A* y. Each lane is a frequency with its
/// own iteration.
/// </summary>
/// <remarks>
/// A is applied by transforms at a few depths, Chebyshev's nodes, between which each trace interpolates.
/// </remarks>
internal sealed class SlantedCable
{
    /// <summary>The iteration stops when the residual is 60 dB down, or after this many steps.</summary>
    private const int MostSteps = 200;

    private const float Converged = 1e-6f;

    /// <summary>A block of frequencies 70 dB under the strongest is cleared, not solved.</summary>
    private const double Negligible = 1e-7;

    /// <summary>The least noise, beside A S A* of about 1. It bounds the condition number, and so the steps.</summary>
    private const float LeastNoise = 1e-4f;

    /// <summary>Keeps a converged lane's divisors off zero.</summary>
    private const float Tiny = 1e-25f;

    /// <summary>
    /// Interpolating exp(i kz z) takes a node for each radian of kz times the relief, and a few more. The margins are
    /// tuned on exact records, and the most bounds the cost.
    /// </summary>
    private const double NodesPerRadian = 1.15,
        SpareNodes = 4,
        MostNodes = 64;

    private readonly Scratch<double> depths = new();

    public Action<Worker, int> Solver(
        FkEngine engine,
        FkGrid grid,
        GhostWiener wiener,
        ReadOnlySpan<int> cells,
        ReadOnlySpan<double> traceDepths
    )
    {
        depths.Take(cells.Length);
        for (var cell = 0; cell < cells.Length; cell++)
        {
            depths[cell] = cells[cell] < 0 ? double.NaN : traceDepths[cells[cell]];
        }

        float Strength(int block) =>
            Math.Max(wiener.TotalSignal(block)[0], wiener.TotalSignal(block)[ComplexVector.Count - 1]);
        var strongest = Enumerable.Range(0, grid.Frequency.Blocks).Max(Strength);
        return (worker, block) =>
        {
            if (Strength(block) < Negligible * strongest)
            {
                engine.Slice(0, block).Clear();
                return;
            }

            worker.Own<Solve>().Run(new(engine, grid, worker), wiener, depths.Span, block);
        };
    }

    private readonly record struct Context(FkEngine Engine, FkGrid Grid, Worker Worker);

    private sealed class Solve
    {
        private readonly Scratch<ComplexVector> up = new();
        private readonly Scratch<ComplexVector> total = new();
        private readonly Scratch<ComplexVector> waves = new();
        private readonly Scratch<ComplexVector> sum = new();
        private readonly Scratch<ComplexVector> vectors = new();
        private readonly Scratch<ComplexVector> atNode = new();
        private readonly Scratch<Vector<float>> prior = new();
        private readonly Scratch<float> weights = new();
        private readonly Scratch<double> nodes = new();
        private Context context;

        [MethodImpl(Simd.Hot)]
        public void Run(Context where, GhostWiener wiener, ReadOnlySpan<double> depths, int block)
        {
            context = where;
            var cells = where.Grid.Cells;
            var bins = where.Grid.Bins;
            var omega = where.Grid.Frequency.Omega(block);
            PlaceNodes(wiener.Cable, omega.Re[ComplexVector.Count - 1]);
            WeighNodes(depths);
            var noise = Design(wiener, omega, block);
            vectors.Zeroed(4L * cells);
            Span<ComplexVector> data = where.Engine.Slice(0, block);
            Span<ComplexVector> y = vectors.Row(0, cells);
            Span<ComplexVector> residual = vectors.Row(1, cells);
            Span<ComplexVector> direction = vectors.Row(2, cells);
            Span<ComplexVector> image = vectors.Row(3, cells);
            data.CopyTo(residual);
            data.CopyTo(direction);
            Vector<float> left = Dot(residual, residual);
            Vector<float> start = left;
            Vector<float> tiny = new(Tiny);
            for (var step = 0; step < MostSteps && Vector.Sum(left) > Converged * Vector.Sum(start); step++)
            {
                Analyse(direction);
                Synthesise(total, image);
                for (var cell = 0; cell < cells; cell++)
                {
                    image[cell] = image[cell].Plus(direction[cell], noise);
                }

                var length = left / (Dot(direction, image) + tiny);
                for (var cell = 0; cell < cells; cell++)
                {
                    y[cell] = y[cell].Plus(direction[cell], length);
                    residual[cell] = residual[cell].Plus(image[cell], -length);
                }

                var now = Dot(residual, residual);
                var carry = now / (left + tiny);
                left = now;
                for (var cell = 0; cell < cells; cell++)
                {
                    direction[cell] = residual[cell].Plus(direction[cell], carry);
                }
            }

            Analyse(y);
            Synthesise(up, data);
            TensorPrimitives.Multiply(data.Floats(), bins, data.Floats());
        }

        private static Vector<float> Dot(ReadOnlySpan<ComplexVector> a, ReadOnlySpan<ComplexVector> b)
        {
            var sum = Vector<float>.Zero;
            for (var i = 0; i < a.Length; i++)
            {
                sum = Simd.Fma(a[i].Re, b[i].Re, Simd.Fma(a[i].Im, b[i].Im, sum));
            }

            return sum;
        }

        private void PlaceNodes(Cable cable, float highestOmega)
        {
            var radians = highestOmega / cable.Options.WaterVelocity * cable.Relief;
            nodes.Take((int)Math.Min(MostNodes, NodesPerRadian * radians + SpareNodes));
            for (var node = 0; node < nodes.Length; node++)
            {
                nodes[node] = cable.Depth + cable.Relief * Math.Cos(Math.PI * (node + 0.5) / nodes.Length);
            }
        }

        /// <summary>Lagrange's weight of each node at each cell's depth; zero for an empty cell.</summary>
        private void WeighNodes(ReadOnlySpan<double> depths)
        {
            weights.Take((long)nodes.Length * depths.Length);
            for (var node = 0; node < nodes.Length; node++)
            {
                var row = weights.Row(node, depths.Length);
                for (var cell = 0; cell < row.Length; cell++)
                {
                    var weight = 1.0;
                    for (var other = 0; other < nodes.Length; other++)
                    {
                        if (other != node)
                        {
                            weight *= (depths[cell] - nodes[other]) / (nodes[node] - nodes[other]);
                        }
                    }

                    row[cell] = double.IsNaN(depths[cell]) ? 0 : (float)weight;
                }
            }
        }

        /// <summary>
        /// Fills the prior and the responses at the nodes, and returns the noise, scaled so that A S A* is about 1.
        /// </summary>
        private Vector<float> Design(GhostWiener wiener, ComplexVector omega, int block)
        {
            var grid = context.Grid;
            var cable = wiener.Cable;
            up.Take((long)nodes.Length * grid.Bins);
            total.Take(up.Length);
            prior.Take(grid.Bins);
            var scale = Vector<float>.One / wiener.TotalSignal(block);
            var modelError = Vector<float>.Zero;
            for (var bin = 0; bin < grid.Bins; bin++)
            {
                // Evanescent waves get no share of the prior: they are noise.
                var vertical = cable.Vertical(omega, grid.SquaredWavenumber(bin));
                var pass = wiener.Pass(omega, vertical);
                var travels = Simd.Ramp(new Vector<float>(2) - vertical.Im * (float)(2 * cable.Relief));
                prior[bin] = travels * (wiener.Signal(block, bin) * scale);
                modelError += wiener.ModelError(block, vertical) * prior[bin];
                for (var node = 0; node < nodes.Length; node++)
                {
                    var rising = Ghost.Travel(vertical, cable.Depth - nodes[node]);
                    up[node * grid.Bins + bin] = rising * pass;
                    total[node * grid.Bins + bin] = rising * cable.GhostAt(vertical, nodes[node]);
                }
            }

            // White noise of power N in each bin has the covariance N times the number of bins, on the scale of A S A*.
            return cable.Options.Stabilisation is { } given
                ? new((float)given)
                : modelError + wiener.Noise(block) * grid.Bins * scale + new Vector<float>(LeastNoise);
        }

        /// <summary>Leaves S A* y in <see cref="sum"/>.</summary>
        [MethodImpl(Simd.Hot)]
        private void Analyse(ReadOnlySpan<ComplexVector> y)
        {
            Span<ComplexVector> result = sum.Zeroed(context.Grid.Bins);
            Span<ComplexVector> plane = waves.Take(context.Grid.Bins);
            Span<ComplexVector> weighted = atNode.Take(y.Length);
            for (var node = 0; node < nodes.Length; node++)
            {
                var weight = weights.Row(node, y.Length);
                for (var cell = 0; cell < y.Length; cell++)
                {
                    weighted[cell] = y[cell] * weight[cell];
                }

                context.Engine.ToWavenumber(context.Worker, weighted, plane, predict: false);
                var response = total.Row(node, plane.Length);
                for (var bin = 0; bin < plane.Length; bin++)
                {
                    result[bin] = result[bin].PlusConjugate(plane[bin], response[bin]);
                }
            }

            var power = prior.Span;
            for (var bin = 0; bin < result.Length; bin++)
            {
                result[bin] *= power[bin];
            }
        }

        /// <summary>The field on the cable of the waves in <see cref="sum"/>.</summary>
        [MethodImpl(Simd.Hot)]
        private void Synthesise(Scratch<ComplexVector> responses, Span<ComplexVector> field)
        {
            Span<ComplexVector> amplitudes = sum.Span;
            Span<ComplexVector> plane = waves.Span;
            Span<ComplexVector> level = atNode.Take(field.Length);
            field.Clear();
            for (var node = 0; node < nodes.Length; node++)
            {
                var response = responses.Row(node, plane.Length);
                for (var bin = 0; bin < plane.Length; bin++)
                {
                    plane[bin] = amplitudes[bin] * response[bin];
                }

                context.Engine.ToSpace(context.Worker, plane, level);
                var weight = weights.Row(node, field.Length);
                for (var cell = 0; cell < field.Length; cell++)
                {
                    field[cell] = field[cell].Plus(level[cell], new Vector<float>(weight[cell]));
                }
            }
        }
    }
}
