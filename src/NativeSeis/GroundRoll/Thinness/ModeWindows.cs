using System.Numerics;
using System.Numerics.Tensors;
using System.Runtime.CompilerServices;
using NativeSeis.Fourier;
using NativeSeis.Kernels;

namespace NativeSeis.GroundRoll;

/// <summary>The band of a gather's windows, in Hz.</summary>
/// <param name="Low">Where the search for a mode begins.</param>
/// <param name="High">Where it ends.</param>
/// <param name="Mean">The power-weighted mean.</param>
/// <param name="Top">Above this there is nothing worth subtracting.</param>
internal readonly record struct ModeBand(double Low, double High, double Mean, double Top);

/// <summary>
/// A few short windows of a gather's traces, each as a semblance over frequency and radial wavenumber. The cost does
/// not grow with the gather.
/// </summary>
/// <remarks>The numbers here are tuned on modelled guided waves.</remarks>
internal sealed class ModeWindows
{
    /// <summary>The fewest traces that make a window.</summary>
    public const int ShortestLine = 4;

    /// <summary>
    /// The rows and columns of an image. The columns reach far past aliasing, to slow waves on coarse spreads.
    /// </summary>
    public const int Frequencies = 48,
        Wavenumbers = 256;

    /// <summary>A window is short, so that the layer is nearly even under it.</summary>
    private const int WindowTraces = 12,
        MostWindows = 8;

    /// <summary>
    /// A window that spans under this share of the widest one's distances runs along the wavefronts, and is dropped.
    /// </summary>
    private const double LeastSpan = 0.45;

    /// <summary>The shares of the power that lie under the band's low, high and top frequencies.</summary>
    private const double LowShare = 0.01,
        HighShare = 0.98,
        TopShare = 0.9998;

    /// <summary>A bias or a drift lies below this bin, and is no part of the band.</summary>
    private const int FirstBin = 2;

    /// <summary>Added to a trace's energy, so that an empty row counts for nothing.</summary>
    private const float Silence = 1e-20f;

    private readonly List<(double Distance, double Span, int Start, int Length)> windows = [];
    private readonly Scratch<ComplexVector> spectra = new();
    private readonly Scratch<Vector<float>> power = new();
    private readonly float[] images = new float[MostWindows * Frequencies * Wavenumbers];
    private readonly float[] omegas = new float[Frequencies];
    private readonly int[] bins = new int[Frequencies];

    /// <summary>How many windows there are. They are in order of distance.</summary>
    public int Count => windows.Count;

    /// <summary>The frequency of each row, in radians a second.</summary>
    public ReadOnlySpan<float> Omegas => omegas;

    /// <summary>Radians a metre between columns.</summary>
    public double WavenumberStep { get; private set; }

    public ModeBand Band { get; private set; }

    public int TracesIn(int window) => windows[window].Length;

    public Span<float> Row(int window, int frequency) =>
        images.AsSpan((window * Frequencies + frequency) * Wavenumbers, Wavenumbers);

    /// <summary>Chooses the windows and makes their images. There may be none.</summary>
    public void Measure(
        Workers workers,
        FrequencyAxis axis,
        Geometry geometry,
        ReceiverLines lines,
        Traces input,
        TraceLevels levels
    )
    {
        Choose(geometry, lines);
        if (Count == 0)
        {
            return;
        }

        Transform(workers, axis, lines, input, levels);
        FindBand(axis);
        workers.For(Count, (worker, window) => Image(worker, window, axis.Blocks, geometry, lines));
    }

    private void Choose(Geometry geometry, ReceiverLines lines)
    {
        windows.Clear();
        double widest = 0;
        for (var line = 0; line < lines.Count; line++)
        {
            var length = Math.Min(WindowTraces, lines[line].Length);
            if (length < ShortestLine)
            {
                continue;
            }

            for (var first = 0; first + length <= lines[line].Length; first += length)
            {
                var near = double.MaxValue;
                var far = 0.0;
                foreach (var trace in lines[line].Slice(first, length))
                {
                    near = Math.Min(near, geometry.Distance(trace));
                    far = Math.Max(far, geometry.Distance(trace));
                }

                windows.Add((near, far - near, lines.Start(line) + first, length));
                widest = Math.Max(widest, far - near);
            }
        }

        // They are spread over the distances with a lean to the near ones, where ground roll lives.
        windows.RemoveAll(window => window.Span <= LeastSpan * widest);
        windows.Sort();
        var kept = Math.Min(MostWindows, windows.Count);
        var spare = windows.Count - kept;
        for (var i = 0; i < kept; i++)
        {
            windows[i] = windows[i + (int)(spare * Math.Pow((i + 0.5) / kept, 2))];
        }

        windows.RemoveRange(kept, spare);

        // A quarter of what the widest window resolves.
        WavenumberStep = Math.PI / (2 * widest);
    }

    /// <summary>Takes the windows to frequency, each in <see cref="WindowTraces"/> rows.</summary>
    private void Transform(Workers workers, FrequencyAxis axis, ReceiverLines lines, Traces input, TraceLevels levels)
    {
        var blocks = axis.Blocks;
        spectra.Take((long)Count * WindowTraces * blocks);
        workers.ForBatches(Count * WindowTraces, (worker, first, count) =>
        {
            var transform = worker.Transform(axis.Padded);
            for (var slot = 0; slot < count; slot++)
            {
                var (window, j) = Math.DivRem(first + slot, WindowTraces);
                if (j < windows[window].Length)
                {
                    var trace = lines.Order[windows[window].Start + j];
                    transform.Load(slot, input[trace], 1 / levels[trace]);
                }
                else
                {
                    transform.Row(slot).Clear();
                }
            }

            transform.Forward(count, spectra.Span[(first * blocks)..], blocks, blocks, 1);
        });
    }

    /// <summary>Finds the band, with every trace counted alike, and spreads the images' rows over it.</summary>
    private void FindBand(FrequencyAxis axis)
    {
        var sums = power.Zeroed(axis.Blocks);
        for (var row = 0; row < Count * WindowTraces; row++)
        {
            var spectrum = spectra.Row(row, axis.Blocks);
            var scale = 1 / (Simd.Energy(spectrum) + Silence);
            for (var block = 0; block < sums.Length; block++)
            {
                sums[block] += spectrum[block].Norm * scale;
            }
        }

        var byBin = sums.Floats()[..(axis.Padded / 2 + 1)];
        byBin[..FirstBin].Clear();
        var total = (double)TensorPrimitives.Sum(byBin) + Simd.Tiny;
        double below = 0;
        double moment = 0;
        var low = 1;
        var high = 1;
        var top = 1;
        for (var bin = FirstBin; bin < byBin.Length; bin++)
        {
            low = below < LowShare * total ? bin : low;
            high = below < HighShare * total ? bin : high;
            top = below < TopShare * total ? bin : top;
            below += byBin[bin];
            moment += (double)byBin[bin] * bin;
        }

        for (var f = 0; f < Frequencies; f++)
        {
            bins[f] = low + (int)Math.Round((high - low) * (f / (Frequencies - 1.0)));
            omegas[f] = (float)(Math.Tau * axis.Step * bins[f]);
        }

        Band = new(low * axis.Step, high * axis.Step, Math.Max(1, moment / total) * axis.Step, top * axis.Step);
    }

    [MethodImpl(Simd.Hot)]
    private void Image(Worker worker, int window, int blocks, Geometry geometry, ReceiverLines lines)
    {
        var (near, _, start, length) = windows[window];
        var width = Wavenumbers / ComplexVector.Count;
        var lanes = ComplexVector.Count;
        var steering = worker.Own<Scratch<ComplexVector>>().Take(width * length);
        Span<Complex32> values = stackalloc Complex32[Frequencies * WindowTraces];
        for (var j = 0; j < length; j++)
        {
            var spectrum = spectra.Row(window * WindowTraces + j, blocks);
            var energy = Simd.Tiny;
            for (var f = 0; f < Frequencies; f++)
            {
                var value = ComplexVector.Get(spectrum, bins[f]);
                values[f * length + j] = value;
                energy += value.Real * value.Real + value.Imaginary * value.Imaginary;
            }

            var turns = (float)((near - geometry.Distance(lines.Order[start + j])) * WavenumberStep / Math.Tau);
            for (var block = 0; block < width; block++)
            {
                steering[block * length + j] =
                    ComplexVector.Phasor(Simd.Indices(block) * turns) * (1 / (length * MathF.Sqrt(energy)));
            }
        }

        for (var f = 0; f < Frequencies; f++)
        {
            var image = Row(window, f);
            var row = values.Slice(f * length, length);

            // Two blocks at a time, to keep the multipliers busy.
            for (var block = 0; block < width; block += 2)
            {
                ComplexVector first = default;
                ComplexVector second = default;
                var pair = steering.Slice(block * length, 2 * length);
                for (var j = 0; j < row.Length; j++)
                {
                    ComplexVector value = row[j];
                    first = first.Plus(pair[j], value);
                    second = second.Plus(pair[length + j], value);
                }

                first.Norm.CopyTo(image[(block * lanes)..]);
                second.Norm.CopyTo(image[((block + 1) * lanes)..]);
            }
        }
    }
}
