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

    /// <summary>Keeps working memory alive.</summary>
    private readonly object? owner;

    private Traces(float* data, int length, int samples, object? owner = null)
    {
        this.owner = owner;
        this.data = data;
        this.length = length;
        this.samples = samples;
    }

    public bool IsEmpty => length == 0;

    public int Count => length == 0 ? 0 : length / samples;

    public Span<float> All => new(data, length);

    public Span<float> this[int trace] => All.Slice(trace * samples, samples);

    /// <summary>
    /// Pins an input and an output while the body runs. If they overlap, the body gets a copy of the input.
    /// </summary>
    public static T Pin<T>(
        int samples,
        ReadOnlySpan<float> input,
        Span<float> output,
        Scratch<float> copy,
        Func<Traces, Traces, T> body
    )
    {
        if (input.Overlaps(output))
        {
            input.CopyTo(copy.Take(input.Length));
            input = copy.Span;
        }

        fixed (
            float* from = input,
                to = output
        )
        {
            return body(new(from, input.Length, samples), new(to, output.Length, samples));
        }
    }

    /// <summary>The equal gathers that lie one after another in this one.</summary>
    public Traces[] Split(int parts)
    {
        var result = new Traces[parts];
        for (var part = 0; part < parts; part++)
        {
            result[part] = new(data + (long)part * (length / parts), length / parts, samples, owner);
        }

        return result;
    }

    /// <summary>A gather in working memory, which never moves. It is valid until that memory is next taken.</summary>
    public static Traces In(Scratch<float> memory, int traces, int samples)
    {
        fixed (float* data = memory.Take((long)traces * samples))
        {
            return new(data, memory.Length, samples, memory);
        }
    }
}
