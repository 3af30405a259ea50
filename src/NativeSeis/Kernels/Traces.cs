namespace NativeSeis.Kernels;

/// <summary>
/// A caller's gather, pinned for the length of a call so that other threads can reach it. It must not outlive the
/// <c>fixed</c> statement that made it, which is why only <see cref="Pin"/> makes one.
/// </summary>
internal readonly unsafe struct Traces
{
    private readonly float* data;
    private readonly int length;
    private readonly int samples;

    private Traces(float* data, int length, int samples)
    {
        this.data = data;
        this.length = length;
        this.samples = samples;
    }

    public bool IsEmpty => length == 0;

    public int Count => length == 0 ? 0 : length / samples;

    public Span<float> All => new(data, length);

    public Span<float> this[int trace] => All.Slice(trace * samples, samples);

    /// <summary>Pins up to six gathers while the body runs. Those not given are empty.</summary>
    public static void Pin(
        int samples,
        Action<Traces[]> body,
        ReadOnlySpan<float> a,
        ReadOnlySpan<float> b = default,
        ReadOnlySpan<float> c = default,
        ReadOnlySpan<float> d = default,
        ReadOnlySpan<float> e = default,
        ReadOnlySpan<float> f = default)
    {
        fixed (float* pa = a, pb = b, pc = c, pd = d, pe = e, pf = f)
        {
            body([new(pa, a.Length, samples), new(pb, b.Length, samples), new(pc, c.Length, samples), new(pd, d.Length, samples), new(pe, e.Length, samples), new(pf, f.Length, samples)]);
        }
    }

    /// <summary>A gather in working memory, which never moves. It is valid until that memory is next taken.</summary>
    public static Traces In(Scratch<float> memory, int traces, int samples)
    {
        fixed (float* data = memory.Take((long)traces * samples))
        {
            return new(data, memory.Length, samples);
        }
    }
}
