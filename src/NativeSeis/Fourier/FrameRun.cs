namespace NativeSeis.Fourier;

/// <summary>Neighbouring frames of a line, from the first up to the end, which is not one of them.</summary>
internal readonly record struct FrameRun(int First, int End)
{
    public int Count => Math.Max(0, End - First);

    /// <summary>One of some nearly equal parts.</summary>
    public FrameRun Part(int index, int parts) =>
        new(First + Count * index / parts, First + Count * (index + 1) / parts);

    /// <summary>With this many more frames on each side.</summary>
    public FrameRun Widened(int margin) => new(First - margin, End + margin);

    /// <summary>The frames that are also in another run.</summary>
    public FrameRun Within(FrameRun other) => new(Math.Max(First, other.First), Math.Min(End, other.End));

    /// <summary>Where these lie in a row that holds a wider run, with this many values a frame.</summary>
    public Range In(FrameRun held, int values = 1) => ((First - held.First) * values)..((End - held.First) * values);
}
