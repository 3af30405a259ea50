using System.Collections.Concurrent;
using NativeSeis.Modelling;

namespace NativeSeis.Tests;

/// <summary>Lifelike shots, each modelled once for all the tests that use it.</summary>
internal static class RawShots
{
    private static readonly ConcurrentDictionary<int, Lazy<RawShot>> Made = new();

    /// <summary>A split spread of 20 m stations, with aliased ground roll.</summary>
    public static RawShot Production => Of(10);

    public static RawShot Of(int seed) => Made.GetOrAdd(seed, _ => new(() => RawShot.Create(seed))).Value;

    /// <summary>A copy of a gather with each sample changed, given its trace.</summary>
    public static float[] Changed(this RawShot shot, ReadOnlySpan<float> gather, Func<int, float, double> change) =>
        [.. gather.ToArray().Select((sample, i) => (float)change(i / shot.Time.Count, sample))];
}
