using System.Numerics;
using NativeSeis.Fourier;
using NativeSeis.Kernels;

namespace NativeSeis.Deghosting;

/// <summary>A deghoster that takes every wave as vertical, and so needs no neighbours.</summary>
public abstract class TraceDeghoster : Deghoster
{
    private Geometry unplaced = Geometry.Line(0, 0, 0);

    private protected TraceDeghoster(Sampling time, DeghostOptions? options, ComputeOptions? compute)
        : base(time, options, compute) => Axis = FrequencyAxis.ForFilter(time);

    private protected FrequencyAxis Axis { get; }

    /// <summary>Deghosts any number of traces, whose depth the options give.</summary>
    public DeghostReport Apply(ReadOnlySpan<float> pressure, Span<float> upgoing)
    {
        var traces = pressure.Length / Time.Count;
        if (unplaced.Count != traces)
        {
            unplaced = Geometry.Line(traces, 0, 0);
        }

        return Apply(unplaced, pressure, upgoing);
    }
}

/// <summary>
/// Equation 10: F = (1 - 1/(iθ) - iθ/3) / 2 with θ = ωz/c, which is half the trace plus its scaled integral and
/// derivative. It is right up to half the notch frequency c/2z, and never rings. <see cref="StreamingDeghoster"/> is
/// the same in time.
/// </summary>
/// <param name="time">The time axis.</param>
/// <param name="options">The depth and the cuts.</param>
/// <param name="compute">Threads and the Fourier back end.</param>
/// <example>
/// <code>
/// using var deghoster = new LowFrequencyDeghoster(new Sampling(2001, 0.002), new() { Depth = 10 });
/// deghoster.Apply(pressure, upgoing);
/// </code>
/// </example>
public sealed class LowFrequencyDeghoster(Sampling time, DeghostOptions? options = null, ComputeOptions? compute = null)
    : TraceDeghoster(time, options, compute)
{
    /// <summary>The high cut closes over one part in this many of its frequency, gently enough not to ring.</summary>
    private const float HighCutParts = 5;

    /// <summary>Keeps a divisor off zero, at zero frequency or with no low cut.</summary>
    private const double Floor = 1e-9;

    private protected override DeghostReport Remove(
        Geometry geometry,
        Traces input,
        Traces output,
        DeghostReport report
    )
    {
        if (Levels.Live > 0)
        {
            EachTrace(Axis with { HighestFrequency = HighCut(report.Shallowest) }, Response, input, output);
        }

        return report with
        {
            Method = DeghostMethod.LowFrequency,
        };
    }

    private double HighCut(double depth) => Options.HighCut ?? Options.WaterVelocity / (2 * depth);

    /// <summary>
    /// Both cuts have no phase. The low one is at half height at its frequency, and the high one has closed at its own.
    /// </summary>
    private ComplexVector Response(ComplexVector omega, double depth)
    {
        Vector<float> frequency = omega.Re * (1 / MathF.Tau);
        Vector<float> theta = omega.Re * (float)(depth / Options.WaterVelocity);
        var low = Simd.Ramp(frequency * (float)(1 / Math.Max(Options.LowCut, Floor)) - new Vector<float>(0.5f));
        var high = Simd.Ramp(new Vector<float>(HighCutParts) - frequency * (float)(HighCutParts / HighCut(depth)));
        return new ComplexVector(Vector<float>.One, low / Simd.Max(theta, (float)Floor) - theta * (1f / 3))
            * (high * 0.5f);
    }
}

/// <summary>
/// Equation 9: F = (1 + i cot θ) / 2 with θ = ωz/c, stabilised as G* / (|G|² + λ). It covers the whole band, but a wave
/// at an angle has its notch higher, so it is right only near the vertical.
/// </summary>
/// <param name="time">The time axis.</param>
/// <param name="options">The depth and the stabilisation.</param>
/// <param name="compute">Threads and the Fourier back end.</param>
public sealed class VerticalDeghoster(Sampling time, DeghostOptions? options = null, ComputeOptions? compute = null)
    : TraceDeghoster(time, options, compute)
{
    private protected override DeghostReport Remove(
        Geometry geometry,
        Traces input,
        Traces output,
        DeghostReport report
    )
    {
        EachTrace(Axis, Vertical, input, output);
        return report with { Method = DeghostMethod.Vertical };
    }
}
