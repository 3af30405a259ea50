using System.Numerics;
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
    private const int MostSteps = 200;

    private readonly Scratch<double> depths = new();

    public Action<Worker, int> Solver(
        FkEngine engine,
        FkGrid grid,
        GhostWiener wiener,
        DeghostOptions options,
        Patch patch,
        ReadOnlySpan<int> cells,
        ReadOnlySpan<double> traceDepths
    )
    {
        depths.Take(cells.Length);
        for (var cell = 0; cell < cells.Length; cell++)
        {
            depths[cell] = cells[cell] < 0 ? double.NaN : traceDepths[cells[cell]];
        }

        var strongest = Enumerable
            .Range(0, grid.Frequency.Blocks)
            .Max(block => System.Numerics.Tensors.TensorPrimitives.Sum(wiener.Signal(block)));
        return (worker, block) =>
        {
            if (System.Numerics.Tensors.TensorPrimitives.Sum(wiener.Signal(block)) < 1e-7 * strongest)
            {
                engine.Slice(0, block).Clear();
                return;
            }

            worker.Own<Solve>().Run(new(engine, grid, worker), wiener, options, patch, depths.Span, block);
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
        private readonly Scratch<Vector<float>> prior = new();
        private readonly Scratch<float> weights = new();
        private Context context;
        private int nodes;

        [MethodImpl(Simd.Hot)]
        public void Run(
            Context where,
            GhostWiener wiener,
            DeghostOptions options,
            Patch patch,
            ReadOnlySpan<double> depths,
            int block
        )
        {
            context = where;
            var cells = where.Grid.Cells;
            var bins = where.Grid.Bins;
            var noise = Design(wiener, options, patch, depths, block);
            vectors.Zeroed(5L * cells);
            Span<ComplexVector> data = where.Engine.Slice(0, block);
            Span<ComplexVector> y = vectors.Row(0, cells);
            Span<ComplexVector> residual = vectors.Row(1, cells);
            Span<ComplexVector> direction = vectors.Row(2, cells);
            Span<ComplexVector> image = vectors.Row(3, cells);
            data.CopyTo(residual);
            data.CopyTo(direction);
            Vector<float> left = Dot(residual, residual);
            Vector<float> start = left;
            Vector<float> tiny = new(1e-25f);
            for (var step = 0; step < MostSteps && Vector.Sum(left) > 1e-6f * Vector.Sum(start); step++)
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
            System.Numerics.Tensors.TensorPrimitives.Multiply(data.Floats(), bins, data.Floats());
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

        /// <summary>
        /// Fills the responses at the nodes and the weights between them, and returns the noise, all scaled so that A S
        /// A* is about 1.
        /// </summary>
        private Vector<float> Design(
            GhostWiener wiener,
            DeghostOptions options,
            Patch patch,
            ReadOnlySpan<double> depths,
            int block
        )
        {
            var grid = context.Grid;
            var omega = context.Grid.Frequency.Omega(block);
            var middle = (patch.Shallowest + patch.Deepest) / 2;
            var half = (patch.Deepest - patch.Shallowest) / 2;
            nodes = (int)Math.Min(64, 1.15 * omega.Re[ComplexVector.Count - 1] / options.WaterVelocity * half + 4);
            double Node(int node) => middle + half * Math.Cos(Math.PI * (node + 0.5) / nodes);

            up.Take((long)nodes * grid.Bins);
            total.Take(up.Length);
            prior.Take(grid.Bins);
            var signal = wiener.Signal(block);
            var scale = 1 / System.Numerics.Tensors.TensorPrimitives.Sum(signal);
            var doubt = Vector<float>.Zero;
            for (var bin = 0; bin < grid.Bins; bin++)
            {
                // Evanescent waves get no share of the prior: they are noise.
                var vertical = Ghost.Vertical(omega, options.WaterVelocity, grid.SquaredWavenumber(bin));
                var pass = wiener.Pass(omega, vertical);
                var travels = Simd.Ramp(new Vector<float>(2) - vertical.Im * (float)(2 * half));
                prior[bin] = travels * (signal[bin] * scale);
                doubt += wiener.Doubt(block, vertical) * prior[bin];
                for (var node = 0; node < nodes; node++)
                {
                    var rising = Ghost.Travel(vertical, middle - Node(node));
                    up[node * grid.Bins + bin] = rising * pass;
                    total[node * grid.Bins + bin] = rising * Ghost.At(vertical, Node(node), options.Reflectivity);
                }
            }

            weights.Take((long)nodes * depths.Length);
            Span<double> places = stackalloc double[nodes];
            for (var node = 0; node < nodes; node++)
            {
                places[node] = Node(node);
            }

            for (var i = 0; i < weights.Length; i++)
            {
                var node = i / depths.Length;
                var z = depths[i % depths.Length];
                var weight = 1.0;
                for (var other = 0; other < nodes; other++)
                {
                    weight *= other == node ? 1 : (z - places[other]) / (places[node] - places[other]);
                }

                weights[i] = double.IsNaN(z) ? 0 : (float)weight;
            }

            // White noise of power N in each bin has the covariance N times the number of bins, on the scale of A S A*.
            return options.Stabilisation is { } given
                ? new((float)given)
                : doubt + new Vector<float>(wiener.Noise(block) * grid.Bins * scale + 1e-4f);
        }

        /// <summary>Leaves S A* y in <see cref="sum"/>.</summary>
        [MethodImpl(Simd.Hot)]
        private void Analyse(ReadOnlySpan<ComplexVector> y)
        {
            Span<ComplexVector> result = sum.Zeroed(context.Grid.Bins);
            Span<ComplexVector> plane = waves.Take(context.Grid.Bins);
            Span<ComplexVector> weighted = vectors.Row(4, y.Length);
            for (var node = 0; node < nodes; node++)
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
            Span<ComplexVector> level = vectors.Row(4, field.Length);
            field.Clear();
            for (var node = 0; node < nodes; node++)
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
