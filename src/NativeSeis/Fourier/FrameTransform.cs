using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using NativeSeis.Kernels;

namespace NativeSeis.Fourier;

/// <summary>
/// Takes one trace at a time to its short-time spectra in some <see cref="LineFrames"/>, and back. Only the lowest few
/// frequencies are wanted, so they are summed directly, one in each lane. It serves one thread.
/// </summary>
internal sealed unsafe class FrameTransform
{
    private readonly Scratch<float> padded = new();
    private readonly Scratch<float> cover = new();

    /// <summary>Fills a row with the spectra of a trace's samples less a bias, times a scale.</summary>
    /// <param name="frames">The line's frames.</param>
    /// <param name="places">Those that are wanted, on this trace.</param>
    /// <param name="samples">The trace.</param>
    /// <param name="bias">In its units.</param>
    /// <param name="scale">The factor.</param>
    /// <param name="row">The spectra, frame after frame.</param>
    [MethodImpl(Simd.Hot)]
    public void Analyse(
        LineFrames frames,
        ReadOnlySpan<LineFrames.Place> places,
        ReadOnlySpan<float> samples,
        float bias,
        float scale,
        ComplexCells row
    )
    {
        var room = padded.Take(PaddedLength(frames));
        room[..frames.Length].Clear();
        room[(frames.Length + samples.Length)..].Clear();
        Simd.ShiftAndScale(samples, bias, scale, room[frames.Length..]);

        // Four frames at a time share each load of the table, and hide the latency of the additions.
        Span<ComplexVector> sums = stackalloc ComplexVector[4];
        var blocks = frames.Blocks;
        for (var first = 0; first < places.Length; first += sums.Length)
        {
            var group = places[first..Math.Min(first + sums.Length, places.Length)];
            for (var block = 0; block < blocks; block++)
            {
                SumFour(frames.Forward(block), room, group, sums);
                for (var i = 0; i < group.Length; i++)
                {
                    var toCentre = ComplexVector.Phasor(Simd.Indices(block) * -group[i].Turns);
                    row[(first + i) * blocks + block] = sums[i] * toCentre;
                }
            }
        }
    }

    /// <summary>The way back. The result is valid until the next call.</summary>
    /// <param name="frames">The line's frames.</param>
    /// <param name="trace">One of its traces.</param>
    /// <param name="row">Its spectra in all the frames.</param>
    /// <param name="firstWanted">Samples before this one may be left unfinished.</param>
    [MethodImpl(Simd.Hot)]
    public Span<float> Synthesise(LineFrames frames, int trace, ComplexCells row, int firstWanted = 0)
    {
        var sum = padded.Zeroed(PaddedLength(frames));
        var weights = cover.Zeroed(sum.Length);
        var places = frames.Places(trace);
        var middle = (frames.Length - 1f) / (2 * frames.Length);
        Span<ComplexVector> spectrum = stackalloc ComplexVector[frames.Blocks];

        // The even frames go first and then the odd ones, so that none waits for the stores of the one before.
        var evens = (places.Length + 1) / 2;
        for (var turn = 0; turn < places.Length; turn++)
        {
            var frame = turn < evens ? 2 * turn : 2 * (turn - evens) + 1;
            var (start, turns) = places[frame];
            if (start <= firstWanted)
            {
                // The padding is one window long, so this frame ends before that sample.
                continue;
            }

            for (var block = 0; block < spectrum.Length; block++)
            {
                var toMiddle = ComplexVector.Phasor(Simd.Indices(block) * (turns - middle));
                spectrum[block] = row[frame * spectrum.Length + block] * toMiddle;
            }

            AddWaves(frames, spectrum, sum.Slice(start, frames.Length));
            AddPower(frames.Window, weights[start..]);
        }

        // Far from the source the early frames crowd together, and cover their samples more than once.
        var sums = MemoryMarshal.Cast<float, Vector<float>>(sum);
        var covers = MemoryMarshal.Cast<float, Vector<float>>(weights);
        for (var i = (frames.Length + firstWanted) / Vector<float>.Count; i < sums.Length; i++)
        {
            sums[i] /= Simd.Max(covers[i], 1);
        }

        return sum.Slice(frames.Length, frames.Time.Count);
    }

    /// <summary>A trace with room for a window at each end, in whole vectors.</summary>
    private static long PaddedLength(LineFrames frames) =>
        (long)ComplexVector.Blocks(frames.Time.Count) * ComplexVector.Count + 2L * frames.Window.Length;

    /// <summary>The sums of one block of waves over up to four frames. A short group repeats its last frame.</summary>
    [MethodImpl(Simd.Hot)]
    private static void SumFour(
        ReadOnlySpan<ComplexVector> waves,
        ReadOnlySpan<float> samples,
        ReadOnlySpan<LineFrames.Place> frames,
        Span<ComplexVector> sums
    )
    {
        ComplexVector sumA = default;
        ComplexVector sumB = default;
        ComplexVector sumC = default;
        ComplexVector sumD = default;
        fixed (float* a = samples.Slice(frames[0].Start, waves.Length))
        fixed (float* b = samples.Slice(frames[Math.Min(1, frames.Length - 1)].Start, waves.Length))
        fixed (float* c = samples.Slice(frames[Math.Min(2, frames.Length - 1)].Start, waves.Length))
        fixed (float* d = samples.Slice(frames[^1].Start, waves.Length))
        {
            nint i = 0;
            foreach (var wave in waves)
            {
                sumA = sumA.Plus(wave, new Vector<float>(a[i]));
                sumB = sumB.Plus(wave, new Vector<float>(b[i]));
                sumC = sumC.Plus(wave, new Vector<float>(c[i]));
                sumD = sumD.Plus(wave, new Vector<float>(d[i]));
                i++;
            }
        }

        sums[0] = sumA;
        sums[1] = sumB;
        sums[2] = sumC;
        sums[3] = sumD;
    }

    /// <summary>The bins up to the last that is not zero. A removed part stops at the top of its band.</summary>
    [MethodImpl(Simd.Inline)]
    private static int UsedBins(ReadOnlySpan<ComplexVector> spectrum)
    {
        for (var block = spectrum.Length - 1; block >= 0; block--)
        {
            var last = Vector.LastIndexOfWhereAllBitsSet(Vector.GreaterThan(spectrum[block].Norm, Vector<float>.Zero));
            if (last >= 0)
            {
                return block * ComplexVector.Count + last + 1;
            }
        }

        return 0;
    }

    /// <summary>
    /// Adds one frame's waves, whose phases are measured from its middle, to its samples. About that middle the cosines
    /// are even and the sines odd, so the sums for the first half give the second too.
    /// </summary>
    [MethodImpl(Simd.Hot)]
    private static void AddWaves(LineFrames frames, ReadOnlySpan<ComplexVector> spectrum, Span<float> samples)
    {
        var lanes = Vector<float>.Count;
        var bins = spectrum.Length * lanes;
        var used = UsedBins(spectrum);
        fixed (float* table = frames.Backward)
        fixed (ComplexVector* amplitudes = spectrum)
        {
            // Two vectors of samples share each load of an amplitude. The last pair may be one vector twice.
            var vectors = ComplexVector.Blocks(samples.Length / 2);
            for (var first = 0; first < vectors && used > 0; first += 2)
            {
                var second = Math.Min(first + 1, vectors - 1);
                var firstWaves = (ComplexVector*)table + first * bins;
                var secondWaves = (ComplexVector*)table + second * bins;
                ComplexVector firstSums = default;
                ComplexVector secondSums = default;
                for (nint bin = 0; bin < used; bin++)
                {
                    var real = (float*)amplitudes + bin + (bin & -lanes);
                    var amplitude = new ComplexVector(new(real[0]), new(real[lanes]));
                    firstSums = PlusParts(firstSums, amplitude, firstWaves[bin]);
                    secondSums = PlusParts(secondSums, amplitude, secondWaves[bin]);
                }

                AddToBothHalves(firstSums, first * lanes, samples);
                if (second > first)
                {
                    AddToBothHalves(secondSums, second * lanes, samples);
                }
            }
        }
    }

    /// <summary>Cosines and sines are summed apart.</summary>
    [MethodImpl(Simd.Inline)]
    private static ComplexVector PlusParts(ComplexVector sums, ComplexVector amplitude, ComplexVector wave) =>
        new(Simd.Fma(amplitude.Re, wave.Re, sums.Re), Simd.Fma(amplitude.Im, wave.Im, sums.Im));

    [MethodImpl(Simd.Inline)]
    private static void AddToBothHalves(ComplexVector parts, int first, Span<float> samples)
    {
        var early = samples[first..];
        var late = samples[^(first + Vector<float>.Count)..];
        (new Vector<float>(early) + (parts.Re + parts.Im)).CopyTo(early);
        (new Vector<float>(late) + Shuffles.Reverse(parts.Re - parts.Im)).CopyTo(late);
    }

    [MethodImpl(Simd.Inline)]
    private static void AddPower(ReadOnlySpan<float> window, Span<float> covered)
    {
        var tapers = MemoryMarshal.Cast<float, Vector<float>>(window);
        var sums = MemoryMarshal.Cast<float, Vector<float>>(covered)[..tapers.Length];
        for (var i = 0; i < tapers.Length; i++)
        {
            sums[i] = Simd.Fma(tapers[i], tapers[i], sums[i]);
        }
    }
}
