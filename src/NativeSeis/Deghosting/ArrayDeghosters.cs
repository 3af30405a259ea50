using System.Numerics;
using System.Runtime.CompilerServices;
using NativeSeis.Fourier;
using NativeSeis.Kernels;

namespace NativeSeis.Deghosting;

/// <summary>
/// A deghoster that tells each wave's angle from its neighbours, along a line or over an area of close lines. Traces
/// that lie in no even line of at least 12 get the vertical filter.
/// </summary>
public abstract class ArrayDeghoster : Deghoster
{
    private const int FewestTraces = 12;

    private readonly ArrayLayout layout = new();
    private readonly Scratch<float> gains = new();
    private readonly DeghostMethod method;

    private protected ArrayDeghoster(
        Sampling time,
        DeghostOptions? options,
        ComputeOptions? compute,
        DeghostMethod method
    )
        : base(time, options, compute)
    {
        this.method = method;
        Engine = new(Workers);
    }

    private protected FkEngine Engine { get; }

    private protected abstract FrequencyAxis Axis { get; }

    /// <summary>
    /// Deghosts one patch, for which the engine is prepared. Its shallowest and deepest are those of the ghost's side.
    /// </summary>
    private protected abstract void Remove(
        FkGrid grid,
        Patch patch,
        ReadOnlySpan<int> cells,
        Traces input,
        Traces output
    );

    private protected sealed override DeghostReport Remove(
        Geometry geometry,
        Traces input,
        Traces output,
        DeghostReport report
    )
    {
        layout.Find(geometry, Levels.Peaks, areas: true);
        var covered = 0;
        var areal = false;
        foreach (var patch in layout.Patches.Where(Usable))
        {
            covered += patch.Cells - layout.Cells(patch).Count(-1);
        }

        if (covered < Levels.Live)
        {
            EachTrace(FrequencyAxis.ForFilter(Time), Vertical, input, output);
        }

        foreach (var patch in layout.Patches.Where(Usable))
        {
            var shallowest = double.MaxValue;
            var deepest = 0.0;
            var peak = 0f;
            foreach (var trace in layout.Cells(patch))
            {
                (shallowest, deepest, peak) =
                    trace < 0
                        ? (shallowest, deepest, peak)
                        : (
                            Math.Min(shallowest, Depths[trace]),
                            Math.Max(deepest, Depths[trace]),
                            Math.Max(peak, Levels[trace])
                        );
            }

            // Powers are compared, so the amplitudes are brought near 1.
            var grid = patch.Grid(Axis, patch.Y > 1 ? 0.4 : 1) with { ExtendsTime = true };
            gains.Take(patch.Cells).Fill(1 / peak);
            Engine.Prepare(grid, layout.Cells(patch), 2, gains.Span);
            Remove(grid, patch with { Shallowest = shallowest, Deepest = deepest }, layout.Cells(patch), input, output);
            areal |= patch.Y > 1;
        }

        return report with
        {
            Method = covered == 0 && Levels.Live > 0 ? DeghostMethod.Vertical : method,
            Areal = areal,
            Warning =
                covered == Levels.Live
                    ? null
                    : $"{Levels.Live - covered} of its traces lie in no even line of {FewestTraces} or more, "
                        + $"and got the vertical filter",
        };
    }

    /// <summary>Scatter that builds up slowly, as along a feathered cable, bends the angles only slightly.</summary>
    private static bool Usable(Patch patch) => patch.Cells >= FewestTraces && patch.Scatter < 0.5 + 0.02 * patch.X;
}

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
                        (first, second) = Terms(omega, depth = Depths[traces[cell]]);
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
    private (ComplexVector, ComplexVector) Terms(ComplexVector omega, double depth)
    {
        var inverse = Vertical(omega, depth);
        var k = omega * (float)(1 / Options.WaterVelocity);
        var correction =
            -(Ghost.Travel(k, 2 * depth) * inverse * inverse * k).TimesI * (float)(depth * Options.Reflectivity);

        // At 45° the correction may not outgrow what it corrects. Between the notches it does not; close to one it
        // would.
        var ratio =
            k.Norm * (float)(depth * depth / 4) / Simd.Max(Ghost.At(k, depth, Options.Reflectivity).Norm, 1e-9f);
        return (inverse, correction * (Vector<float>.One / Simd.Fma(ratio, ratio, Vector<float>.One)));
    }

    /// <summary>(kx² + ky²) / k², the squared sine of the angle, which fades to zero beyond grazing.</summary>
    private sealed class Curvature(double velocity) : IFkOperator
    {
        [MethodImpl(Simd.Hot)]
        public void Apply(FkGrid grid, int block, Span<ComplexVector> fields, Worker worker)
        {
            var inverse =
                new Vector<float>((float)(velocity * velocity)) / Simd.Max(grid.Frequency.Omega(block).Norm, 1e-9f);
            for (var bin = 0; bin < fields.Length; bin++)
            {
                var square = inverse * grid.SquaredWavenumber(bin);
                fields[bin] *= square * Simd.Ramp(new Vector<float>(2) - square);
            }
        }
    }
}

/// <summary>
/// The whole ghost of equation 2, at every angle and frequency, as the Wiener filter G* S / (|G|² S + N). The signal's
/// power S and the noise's N are measured in each gather. Where the depth varies along the cable, the same estimate is
/// found by iteration.
/// </summary>
/// <param name="time">The time axis.</param>
/// <param name="options">The depth and the sea surface's reflectivity.</param>
/// <param name="compute">Threads and the Fourier back end.</param>
public sealed class FkDeghoster(Sampling time, DeghostOptions? options = null, ComputeOptions? compute = null)
    : ArrayDeghoster(time, options, compute, DeghostMethod.Fk)
{
    /// <summary>A cable counts as level if its depth varies by less than this share.</summary>
    private const double Level = 0.01;

    private readonly GhostWiener wiener = new();
    private readonly SlantedCable slanted = new();

    private protected override FrequencyAxis Axis { get; } = FrequencyAxis.Pad(time, 1.3, 3);

    private protected override void Remove(
        FkGrid grid,
        Patch patch,
        ReadOnlySpan<int> cells,
        Traces input,
        Traces output
    )
    {
        var level = patch.Deepest - patch.Shallowest <= Level * patch.Deepest;
        Engine.Load(0, input);
        wiener.Measure(
            Workers,
            Engine,
            grid,
            Options,
            (patch.Shallowest + patch.Deepest) / 2,
            level ? 0 : (patch.Deepest - patch.Shallowest) / 2
        );
        Workers.For(
            grid.Frequency.Blocks,
            level ? Engine.Filtering(wiener, 1, 1) : slanted.Solver(Engine, grid, wiener, Options, patch, cells, Depths)
        );
        Engine.Store(0, output);
    }
}
