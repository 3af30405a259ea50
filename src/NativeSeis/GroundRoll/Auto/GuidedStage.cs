using System.Numerics.Tensors;
using NativeSeis.Analysis;
using NativeSeis.Kernels;

namespace NativeSeis.GroundRoll;

/// <summary>
/// The default method's first step: waves that truly obey the law of <see cref="ThinnessFilter"/> are subtracted by it,
/// mode after mode. They may be the first arrivals, as in shallow water, so nothing else could take them. A wave that
/// obeys the law less surely is subtracted in part, and most gathers are left as they are.
/// </summary>
internal sealed class GuidedStage(Workers workers, Sampling time, TraceLevels levels)
{
    private readonly ThinnessMethod method = new(workers, time, levels);
    private readonly Scratch<ThicknessSample> thickness = new();

    /// <summary>
    /// The thickness under each trace, where the last gather's guided wave was more likely true than not.
    /// </summary>
    public ReadOnlySpan<ThicknessSample> Thickness => thickness.Span;

    /// <summary>
    /// From 0 to 1: how surely the last gather held a guided wave, and the share of it that was subtracted.
    /// </summary>
    public double Confidence { get; private set; }

    /// <summary>The modes, on the same condition.</summary>
    public List<GroundRollMode> Modes { get; } = [];

    /// <summary>
    /// Subtracts from the output, which starts as a copy of the input. The input's cone is asked for only if it
    /// decides.
    /// </summary>
    public void Subtract(Geometry geometry, Traces input, Traces output, Func<NoiseCone> findCone, AutoOptions options)
    {
        Modes.Clear();
        Confidence = 0;
        ThinnessMethod.Unmeasured(geometry, thickness.Take(geometry.Count));

        // A guided wave would cross a cone or a band that the user has pinned.
        if (options.ConeVelocity is not null || options.HighestFrequency is not null)
        {
            return;
        }

        if (method.Subtract(geometry, output, new() { Velocity = options.Velocity }) is not { } fundamental)
        {
            return;
        }

        Confidence = fundamental.Guided(findCone);
        if (Confidence == 0)
        {
            input.All.CopyTo(output.All);
            return;
        }

        if (Confidence >= NoiseCone.Likely)
        {
            method.Map(thickness.Span);
            Modes.Add(fundamental.Mode);
        }

        var last = fundamental.Mode;
        for (var count = 1; count < options.MostModes && fundamental.IsFastAsWater; count++)
        {
            // In water, a higher mode of the same layer has the same velocity. On land they follow no simple law.
            if (method.Subtract(geometry, output, new() { Velocity = last.Velocity }, above: last) is not { } higher)
            {
                break;
            }

            last = higher.Mode;
            if (Confidence >= NoiseCone.Likely)
            {
                Modes.Add(last with { Thickness = null });
            }
        }

        for (var trace = 0; trace < output.Count && Confidence < 1; trace++)
        {
            if (levels[trace] > 0)
            {
                TensorPrimitives.Lerp(input[trace], output[trace], (float)Confidence, output[trace]);
            }
        }
    }
}
