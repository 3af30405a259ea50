using System.Numerics;
using System.Runtime.CompilerServices;
using NativeSeis.Kernels;

namespace NativeSeis.Deghosting;

/// <summary>A wave's mean ghost, and its mean power.</summary>
internal struct MeanGhost
{
    public ComplexVector Response;
    public Vector<float> Power;
}

/// <summary>
/// The plane waves of one block of frequencies, by the size of their wavenumber, and their ghosts at one depth after
/// another. A wave and its mirror image share an entry.
/// </summary>
internal sealed class GhostTable
{
    private readonly Scratch<SeaWave> waves = new();
    private readonly Scratch<MeanGhost> ghosts = new();
    private readonly Scratch<bool> isWanted = new();
    private readonly Scratch<bool> isKnown = new();
    private readonly Scratch<int> wanted = new();
    private readonly Scratch<(int First, int Second)> entries = new();

    /// <summary>The depth of the ghosts that are known. On a level cable they serve every strip.</summary>
    private float knownDepth = float.NaN;

    /// <summary>The entries of each bin's two waves, after <see cref="Fill"/>.</summary>
    public ReadOnlySpan<(int First, int Second)> Entries => entries.Span;

    /// <summary>The ghosts of those entries. The last stands for all the waves that are too slow to have one.</summary>
    public ReadOnlySpan<MeanGhost> Ghosts => ghosts.Span;

    /// <summary>Room for the waves, to be filled.</summary>
    public Span<SeaWave> Waves(int count)
    {
        knownDepth = float.NaN;
        return waves.Take(count);
    }

    /// <summary>Works out the ghosts that one strip needs.</summary>
    /// <param name="pairs">The waves at each measured wavenumber.</param>
    /// <param name="bins">Those to be filtered: as many, or with one more between each two.</param>
    /// <param name="binWidth">The distance between entries, in radians a metre.</param>
    /// <param name="depth">In metres.</param>
    [MethodImpl(Simd.Hot)]
    public void Fill(ReadOnlySpan<WavePair> pairs, int bins, double binWidth, float depth)
    {
        var table = waves.Span;
        var found = ghosts.Take(table.Length + 1);
        found[^1] = new() { Response = ComplexVector.One, Power = Vector<float>.One };
        if (depth != knownDepth)
        {
            isKnown.Zeroed(table.Length);
            knownDepth = depth;
        }

        foreach (var entry in Choose(pairs, bins, (float)(1 / binWidth)))
        {
            ref var ghost = ref found[entry];
            ghost.Response = table[entry].GhostAt(depth, out ghost.Power);
        }
    }

    /// <summary>Sets <see cref="Entries"/>, and lists those in use whose ghosts are not yet known.</summary>
    [MethodImpl(Simd.Hot)]
    private ReadOnlySpan<int> Choose(ReadOnlySpan<WavePair> pairs, int bins, float perBin)
    {
        var ghostless = waves.Length;
        var marks = isWanted.Zeroed(ghostless + 1);
        var chosen = entries.Take(bins);
        var finer = bins / pairs.Length;
        for (int measured = 0, bin = 0; measured < pairs.Length; measured++)
        {
            var pair = pairs[measured];
            var first = float.ConvertToIntegerNative<int>(MathF.Round(pair.First * perBin));
            var second = float.ConvertToIntegerNative<int>(MathF.Round(pair.Second * perBin));
            for (var between = 0; between < finer; between++, bin++)
            {
                var own = Math.Min(Math.Abs(first + between), ghostless);
                var alias = pair.SecondShare > 0 ? Math.Min(Math.Abs(second + between), ghostless - 1) : own;
                chosen[bin] = (own, alias);
                marks[own] = true;
                marks[alias] = true;
            }
        }

        var list = wanted.Take(ghostless);
        var known = isKnown.Span;
        var count = 0;
        for (var entry = 0; entry < list.Length; entry++)
        {
            list[count] = entry;
            count += marks[entry] & !known[entry] ? 1 : 0;
            known[entry] |= marks[entry];
        }

        return list[..count];
    }
}
