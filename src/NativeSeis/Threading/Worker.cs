using NativeSeis.Fourier;

namespace NativeSeis;

/// <summary>What each thread of <see cref="Workers"/> owns.</summary>
internal sealed class Worker : IDisposable
{
    private readonly Dictionary<int, TraceTransform> transforms = [];
    private readonly Dictionary<Type, object> states = [];

    public Worker(FftOptions options)
    {
        Fft = new(options);
        Band = new(Fft);
    }

    public Fft Fft { get; }

    public BandTransform Band { get; }

    /// <summary>This thread's transform of traces that are padded to a length.</summary>
    public TraceTransform Transform(int length)
    {
        if (!transforms.TryGetValue(length, out var transform))
        {
            transform = new(Fft, length);
            transforms.Add(length, transform);
        }

        return transform;
    }

    /// <summary>This thread's instance of a class that holds working memory.</summary>
    public T Own<T>()
        where T : class, new()
    {
        if (!states.TryGetValue(typeof(T), out var state))
        {
            state = new T();
            states.Add(typeof(T), state);
        }

        return (T)state;
    }

    public void Dispose() => Fft.Dispose();
}
