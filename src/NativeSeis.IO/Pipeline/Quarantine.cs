using System.Numerics.Tensors;
using System.Runtime.InteropServices;

namespace NativeSeis.IO;

/// <summary>
/// Keeps from an operator what it must not see: dead and auxiliary traces, corrupt ones, other components, and samples
/// that are not finite.
/// </summary>
internal sealed class Quarantine
{
    /// <summary>
    /// A few traces this many times louder than all the others are corrupt. Beside a source the ratio stays under
    /// about a hundred.
    /// </summary>
    private const float WildRatio = 1e4f;

    /// <summary>At most one trace in this many is taken for corrupt.</summary>
    public const int TracesPerWild = 8;

    /// <summary>Sums over a gather of such samples come near the greatest float, 3e38.</summary>
    private const float Greatest = 1e32f;

    private readonly List<int> hidden = [];
    private readonly List<float> kept = [];
    private readonly List<float> peaks = [];
    private readonly List<float> sorted = [];
    private int length;

    /// <summary>The traces that are set aside, in order.</summary>
    public IReadOnlyList<int> Hidden => hidden;

    /// <summary>Sets NaNs and infinities to zero, with a warning, and says whether there were any.</summary>
    public static bool ClearNonFinite(Gather gather, WarningLog log)
    {
        var found = false;
        for (var trace = 0; trace < gather.Count; trace++)
        {
            var samples = gather.Trace(trace);
            if (samples.IsEmpty || TensorPrimitives.IsFiniteAll<float>(samples))
            {
                continue;
            }

            found = true;
            log.Once(
                "non-finite",
                gather.File,
                $"trace {gather.TraceNumber(trace)} holds NaN or infinite samples. They are set to zero, "
                    + $"here and in any later trace; if there are many, check {ReadSetting.SampleFormat}"
            );
            foreach (ref var sample in samples)
            {
                sample = float.IsFinite(sample) ? sample : 0;
            }
        }

        return found;
    }

    /// <summary>Zeroes every trace that is not wanted, not live, or corrupt. The samples must be finite.</summary>
    /// <exception cref="SeismicFormatException">The others are too large to work with.</exception>
    public void Enter(Gather gather, WarningLog log, Func<int, bool> isWanted)
    {
        hidden.Clear();
        kept.Clear();
        peaks.Clear();
        length = gather.SampleCount;
        for (var trace = 0; trace < gather.Count; trace++)
        {
            var shown = gather.IsLive(trace) && isWanted(trace);
            peaks.Add(shown ? Math.Abs(TensorPrimitives.MaxMagnitude<float>(gather.Trace(trace))) : -1);
        }

        var loudest = LoudestSound();
        if (loudest > Greatest)
        {
            throw new SeismicFormatException(
                gather.File,
                InvariantText.Of(
                    $"the gather from trace {gather.TraceNumber(0)} has amplitudes of {loudest:G2}, "
                        + $"which would overflow; check {ReadSetting.SampleFormat} and {ReadSetting.ByteOrder}"
                )
            );
        }

        for (var trace = 0; trace < gather.Count; trace++)
        {
            if (peaks[trace] > loudest)
            {
                log.Once(
                    "wild-sample",
                    gather.File,
                    $"trace {gather.TraceNumber(trace)} reaches {peaks[trace]:G2}, and the others {loudest:G2}. "
                        + $"It is taken as corrupt and set aside, as is any later one"
                );
            }

            if (peaks[trace] < 0 || peaks[trace] > loudest)
            {
                hidden.Add(trace);
                kept.AddRange(gather.Trace(trace));
                gather.Trace(trace).Clear();
            }
        }
    }

    /// <summary>Puts the traces that were set aside back into a gather of the same shape.</summary>
    public void Restore(Span<float> samples)
    {
        for (var i = 0; i < hidden.Count; i++)
        {
            CollectionsMarshal.AsSpan(kept).Slice(i * length, length).CopyTo(samples[(hidden[i] * length)..]);
        }
    }

    /// <summary>The greatest peak that is not corrupt.</summary>
    private float LoudestSound()
    {
        sorted.Clear();
        sorted.AddRange(peaks);
        sorted.RemoveAll(peak => peak <= 0);
        sorted.Sort();
        var mostWild = sorted.Count < 3 ? 0 : Math.Max(1, sorted.Count / TracesPerWild);
        for (var i = sorted.Count - mostWild; i < sorted.Count; i++)
        {
            if (sorted[i] > WildRatio * sorted[i - 1])
            {
                return sorted[i - 1];
            }
        }

        return sorted.Count > 0 ? sorted[^1] : 0;
    }
}
