using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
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
    private readonly Scratch<Vector<int>> firsts = new();
    private readonly Scratch<Vector<int>> seconds = new();

    /// <summary>
    /// How many ghosts are known, from the first, and at what depth. On a level cable they serve every strip.
    /// </summary>
    private (int Count, float Depth) known;

    /// <summary>
    /// After <see cref="Fill"/>, the entry of each bin's likelier wave: first for the measured wavenumbers, and then
    /// for any between them.
    /// </summary>
    public ReadOnlySpan<int> Firsts => MemoryMarshal.Cast<Vector<int>, int>(firsts.Span);

    /// <summary>The same for its alias.</summary>
    public ReadOnlySpan<int> Seconds => MemoryMarshal.Cast<Vector<int>, int>(seconds.Span);

    /// <summary>The ghosts of those entries. The last stands for all the waves that are too slow to have one.</summary>
    public ReadOnlySpan<MeanGhost> Ghosts => ghosts.Span;

    /// <summary>Room for the waves, to be filled.</summary>
    public Span<SeaWave> Waves(int count)
    {
        known.Count = 0;
        ghosts.Take(count + 1)[^1] = new() { Response = ComplexVector.One, Power = Vector<float>.One };
        return waves.Take(count);
    }

    /// <summary>Works out the ghosts that one strip needs.</summary>
    /// <param name="pairs">The waves at each measured wavenumber.</param>
    /// <param name="finer">The bins to be filtered for each of those: one or two.</param>
    /// <param name="binWidth">The distance between entries, in radians a metre.</param>
    /// <param name="depth">In metres.</param>
    [MethodImpl(Simd.Hot)]
    public void Fill(WavePairs pairs, int finer, double binWidth, float depth)
    {
        var table = waves.Span;
        var found = ghosts.Span;
        var first = depth == known.Depth ? known.Count : 0;
        var end = Math.Min(Choose(pairs, finer, (float)(1 / binWidth)) + 1, table.Length);
        for (var entry = first; entry < end; entry++)
        {
            found[entry].Response = table[entry].GhostAt(depth, out found[entry].Power);
        }

        known = (Math.Max(first, end), depth);
    }

    /// <summary>Sets <see cref="Firsts"/> and <see cref="Seconds"/>, and returns the last entry in use.</summary>
    [MethodImpl(Simd.Hot)]
    private int Choose(WavePairs pairs, int finer, float perBin)
    {
        var ghostless = new Vector<int>(waves.Length);
        var owns = firsts.Take(finer * pairs.Blocks);
        var aliases = seconds.Take(owns.Length);
        var last = Vector<int>.Zero;
        for (var block = 0; block < pairs.Blocks; block++)
        {
            var first = Vector.ConvertToInt32Native(Vector.Round(pairs.First[block] * perBin));
            var second = Vector.ConvertToInt32Native(Vector.Round(pairs.Second[block] * perBin));
            var hasAlias = Vector.GreaterThan(pairs.SecondShare[block], Vector<float>.Zero);
            for (var between = 0; between < finer; between++)
            {
                var own = Vector.Min(Vector.Abs(first + new Vector<int>(between)), ghostless);
                var alias = Vector.Min(Vector.Abs(second + new Vector<int>(between)), ghostless - Vector<int>.One);
                alias = Vector.ConditionalSelect(hasAlias, alias, own);
                owns[between * pairs.Blocks + block] = own;
                aliases[between * pairs.Blocks + block] = alias;
                last = Vector.Max(last, Vector.Max(own, alias));
            }
        }

        return Shuffles.Largest(last);
    }
}
