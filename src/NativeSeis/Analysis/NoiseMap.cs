using System.Numerics.Tensors;
using System.Runtime.CompilerServices;
using NativeSeis.Kernels;

namespace NativeSeis.Analysis;

/// <summary>
/// How common ground roll is on each ray, over all sides and lines of a gather. It tells a cell what its own line
/// cannot: at a 3-D line's apex the cone is as flat as a reflection, but the other lines cross the same rays.
/// </summary>
internal sealed class NoiseMap
{
    /// <summary>Hints count by this share, and evidence by the rest. Tuned.</summary>
    private const double ShareOfHints = 0.5;

    /// <summary>
    /// Ground roll is rare under the first of these shares of the cells, and usual from the second. Tuned.
    /// </summary>
    private const double Rare = 0.15;
    private const double Usual = 0.45;

    private readonly float[] rarities = new float[ConeTally.Rays];
    private double pVelocity;

    /// <summary>Takes the map from a gather's tally, whose rays are measured against this velocity in m/s.</summary>
    public void Read(in ConeTally tally, double velocity)
    {
        pVelocity = velocity;
        for (var ray = 0; ray < rarities.Length; ray++)
        {
            double most = 0;
            for (var bin = 1; bin < LineSpectra.Bins; bin++)
            {
                most = Math.Max(most, double.Lerp(tally.Evidence(ray, bin), tally.Hints(ray, bin), ShareOfHints));
            }

            rarities[ray] = 1 - (float)Simd.Ramp(most / (tally.Cells(ray) + 1), Rare, Usual);
        }
    }

    /// <summary>
    /// For each frame of a trace: 1 if ground roll hardly shows at its centre, and 0 if it is usual there.
    /// </summary>
    [MethodImpl(Simd.Hot)]
    public void Rarities(LineSpectra line, int trace, Span<float> result)
    {
        FindRays(line, trace, delay: 0, result);
        foreach (ref var value in result)
        {
            value = At(value);
        }
    }

    /// <summary>The least of those rarities near each frame's centre.</summary>
    /// <param name="line">The spectra.</param>
    /// <param name="trace">One of its traces.</param>
    /// <param name="reach">What is near, in seconds each way. Near the source that spans many rays.</param>
    /// <param name="room">The calling thread's working memory.</param>
    /// <param name="result">One value a frame.</param>
    [MethodImpl(Simd.Hot)]
    public void LeastRarities(LineSpectra line, int trace, double reach, Scratch<float> room, Span<float> result)
    {
        var firsts = room.Take(result.Length);
        FindRays(line, trace, -reach, firsts);
        FindRays(line, trace, reach, result);
        for (var frame = 0; frame < result.Length; frame++)
        {
            var last = result[frame];
            var least = float.MinNative(At(firsts[frame]), At(last));
            for (var ray = float.ConvertToIntegerNative<int>(firsts[frame]) + 1; ray < last; ray++)
            {
                least = float.MinNative(least, rarities[ray]);
            }

            result[frame] = least;
        }
    }

    /// <summary>The ray, within the map, that passes a delay in seconds after each frame's centre.</summary>
    [MethodImpl(Simd.Hot)]
    private void FindRays(LineSpectra line, int trace, double delay, Span<float> rays)
    {
        var perSecond = pVelocity / Math.Max(line.Distances[trace], line.Spacing);
        var centres = line.Centres(trace);
        for (var frame = 0; frame < rays.Length; frame++)
        {
            rays[frame] = (float)double.MaxNative(1, (centres[frame] + delay) * perSecond);
        }

        ConeTally.ToRays(rays);
        TensorPrimitives.Min(rays, rarities.Length - 1, rays);
    }

    [MethodImpl(Simd.Inline)]
    private float At(float ray)
    {
        var before = Math.Min(float.ConvertToIntegerNative<int>(ray), rarities.Length - 2);
        return float.Lerp(rarities[before], rarities[before + 1], ray - before);
    }
}
