using System.Runtime.CompilerServices;
using NativeSeis.Kernels;

namespace NativeSeis.Fourier;

/// <summary>
/// A complex transform of any length n, in each SIMD lane, by Bluestein's method. Since 2jk = j² + k² - (k - j)², the
/// transform is a convolution with the chirp exp(iπ m²/n), and that is done by two transforms of a fast length over
/// 2n.
/// </summary>
internal sealed unsafe class ChirpPlan : IManagedLanePlan
{
    private readonly LanePlan padded;
    private readonly Complex32[] chirp;

    /// <summary>The spectrum of the chirp's conjugate, over the padded length.</summary>
    private readonly Complex32[] filter;
    private readonly Scratch<ComplexVector> signal = new();
    private readonly Scratch<ComplexVector> spectrum = new();

    public ChirpPlan(int length)
    {
        var size = Fft.NextSize(2 * length - 1);
        padded = new(size);
        chirp = [.. Enumerable.Range(0, length).Select(j => Chirp(j, length))];
        signal.Zeroed(size);
        for (var j = 0; j < length; j++)
        {
            signal[j] = ((ComplexVector)chirp[j]).Conjugate * (1f / size);
            signal[(size - j) % size] = signal[j];
        }

        padded.Transform(signal.Span, 1, spectrum.Take(size), inverse: false);
        filter = [.. Enumerable.Range(0, size).Select(bin => spectrum[bin][0])];
    }

    /// <summary>exp(-iπ j²/n). Whole turns are taken out of j² exactly, before any rounding.</summary>
    public static Complex32 Chirp(int j, int n) => LanePlan.Root((long)j * j % (2L * n), 2 * n);

    /// <summary>The fastest plan for a length.</summary>
    public static IManagedLanePlan OrDirect(int length) =>
        LanePlan.Supports(length) ? new LanePlan(length) : new ChirpPlan(length);

    /// <summary>The inverse is the conjugate of the forward transform of the conjugate.</summary>
    [MethodImpl(Simd.Hot)]
    public void Transform(ComplexVector* x, nint stride, ComplexVector* y, bool inverse)
    {
        var samples = signal.Span;
        var bins = spectrum.Span;
        for (var j = 0; j < chirp.Length; j++)
        {
            var value = x[j * stride];
            samples[j] = (inverse ? value.Conjugate : value) * chirp[j];
        }

        samples[chirp.Length..].Clear();
        padded.Transform(samples, 1, bins, inverse: false);
        for (var bin = 0; bin < bins.Length; bin++)
        {
            bins[bin] *= filter[bin];
        }

        padded.Transform(bins, 1, samples, inverse: true);
        for (var k = 0; k < chirp.Length; k++)
        {
            var value = samples[k] * chirp[k];
            y[k] = inverse ? value.Conjugate : value;
        }
    }
}
