using System.Numerics;
using System.Runtime.CompilerServices;
using NativeSeis.Fourier;
using NativeSeis.Kernels;

namespace NativeSeis.Deghosting;

/// <summary>
/// Equation 7: the vertical filter plus its first correction for angle, (iz/4k) csc²θ (kx² + ky²) with k = ω/c and θ =
/// kz. The series behind it holds only while the ghost's phase moves by less than sin θ, so the correction fades beyond
/// that: at wide angles and near the notches this is the vertical filter.
/// </summary>
/// <param name="time">The time axis.</param>
/// <param name="options">The depth and the stabilisation.</param>
/// <param name="compute">Threads and the Fourier back end.</param>
public sealed class DerivativeDeghoster(Sampling time, DeghostOptions? options = null, ComputeOptions? compute = null)
    : ArrayDeghoster(time, options, compute, DeghostMethod.Derivative)
{
    /// <summary>Keeps a divisor off zero, in a notch and at zero frequency.</summary>
    private const float Floor = 1e-9f;

    private protected override FrequencyAxis Axis { get; } = FrequencyAxis.ForFilter(time);

    private protected override void Remove(
        FkGrid grid,
        Patch patch,
        ReadOnlySpan<int> cells,
        Traces input,
        Traces output
    )
    {
        var curvature = new Curvature(Options.WaterVelocity);
        var traces = cells.ToArray();
        Engine.Apply(
            (worker, block) =>
            {
                // The derivative is taken first, and each trace then filtered for its own depth.
                Engine.Slice(0, block).CopyTo(Engine.Slice(1, block));
                Engine.Filtering(curvature, 1, 1)(worker, block);
                Span<ComplexVector> bent = Engine.Slice(0, block);
                Span<ComplexVector> plain = Engine.Slice(1, block);
                var omega = grid.Frequency.Omega(block);
                var depth = double.NaN;
                var first = default(ComplexVector);
                var second = default(ComplexVector);
                for (var cell = 0; cell < plain.Length; cell++)
                {
                    if (traces[cell] >= 0 && Depths[traces[cell]] != depth)
                    {
                        depth = Depths[traces[cell]];
                        (first, second) = Terms(omega, depth);
                    }

                    bent[cell] = (plain[cell] * first * grid.Bins).Plus(bent[cell], second);
                }
            },
            [input],
            [output]
        );
    }

    /// <summary>
    /// The weights of the trace and of its sin² of the angle. In terms of the ghost, the second is -iθ (1 - G) / G².
    /// </summary>
    private (ComplexVector Plain, ComplexVector Bent) Terms(ComplexVector omega, double depth)
    {
        var inverse = Vertical(omega, depth);
        var k = omega * (float)(1 / Options.WaterVelocity);
        var echo = Ghost.Travel(k, 2 * depth);
        var correction = -(echo * inverse * inverse * k).TimesI * (float)(depth * Options.Reflectivity);

        // At 45° the correction may not outgrow what it corrects. Between the notches it does not; close to one it
        // would.
        var ghost = Ghost.At(k, depth, Options.Reflectivity);
        var ratio = k.Norm * (float)(depth * depth / 4) / Simd.Max(ghost.Norm, Floor);
        return (inverse, correction * (Vector<float>.One / Simd.Fma(ratio, ratio, Vector<float>.One)));
    }

    /// <summary>(kx² + ky²) / k², the squared sine of the angle, which fades to zero beyond grazing.</summary>
    private sealed class Curvature(double velocity) : IFkOperator
    {
        [MethodImpl(Simd.Hot)]
        public void Apply(FkGrid grid, int block, Span<ComplexVector> fields, Worker worker)
        {
            var inverse =
                new Vector<float>((float)(velocity * velocity)) / Simd.Max(grid.Frequency.Omega(block).Norm, Floor);
            for (var bin = 0; bin < fields.Length; bin++)
            {
                var square = inverse * grid.SquaredWavenumber(bin);
                fields[bin] *= square * Simd.Ramp(new Vector<float>(2) - square);
            }
        }
    }
}
