using System.Numerics;
using System.Runtime.CompilerServices;
using NativeSeis.Fourier;
using NativeSeis.Kernels;

namespace NativeSeis.Analysis;

/// <summary>
/// The phase-shift image of a gather's cone: the semblance of its traces over frequency and radial wavenumber. Each
/// side of the nearest lines is imaged alone, and the images are averaged. Wavenumbers go past the spatial Nyquist, so
/// an aliased wave shows every 2π/Δr.
/// </summary>
internal sealed class DispersionImage
{
    public const int Wavenumbers = 768;

    /// <summary>The most traces of one side, and the most sides. More would span other ground, and cost more.</summary>
    private const int SideTraces = 48,
        MostSides = 4;

    /// <summary>Fewer traces than this resolve no wavenumber.</summary>
    private const int ShortestSide = 6;

    /// <summary>
    /// A line counts from where its distance from the source grows by this share of a station at each.
    /// </summary>
    private const double LeastRadial = 0.5;

    /// <summary>The image spans the frequencies that hold all but this share of the power at each end.</summary>
    private const double Tail = 0.001;

    /// <summary>
    /// A long tail of high frequencies is cut at this multiple of the frequency under which nine tenths lie.
    /// </summary>
    private const double TopOverBulk = 1.3,
        Bulk = 0.9;

    private readonly List<int[]> sides = [];
    private readonly Scratch<float> windowed = new();
    private readonly Scratch<ComplexVector> spectra = new();
    private readonly Scratch<ComplexVector> steering = new();
    private readonly Scratch<Vector<float>> image = new();
    private readonly Band band = new();
    private int[] bins = [];

    /// <summary>The frequencies of the rows, in Hz. There are none if no line leads away from the source.</summary>
    public double[] Frequencies { get; private set; } = [];

    /// <summary>Radians a metre between the columns.</summary>
    public double WavenumberStep { get; private set; }

    /// <summary>The range of distances of the longest side, in metres.</summary>
    public double Aperture { get; private set; }

    /// <summary>The distance from the source to the middle of a side, in metres.</summary>
    public double MeanDistance { get; private set; }

    /// <summary>The traces of the longest side.</summary>
    public int Fold { get; private set; }

    /// <summary>The semblances of one frequency, from 0 to 1.</summary>
    public Span<float> Row(int row) => image.Span.Floats().Slice(row * Wavenumbers, Wavenumbers);

    /// <summary>The semblance in a row at a phase velocity.</summary>
    public float At(int row, double velocity)
    {
        var place = Math.Tau * Frequencies[row] / velocity / WavenumberStep;
        var below = (int)place;
        return place < Wavenumbers - 1 ? float.Lerp(Row(row)[below], Row(row)[below + 1], (float)(place - below)) : 0;
    }

    /// <summary>Images the cone that an analysis found.</summary>
    /// <param name="workers">The threads.</param>
    /// <param name="axis">The padded time axis, which sets the step between frequencies.</param>
    /// <param name="analysis">The gather.</param>
    /// <param name="front">What arrives faster than this, in m/s, is muted.</param>
    /// <param name="highest">The highest frequency wanted, in Hz.</param>
    /// <param name="rows">The most frequencies wanted.</param>
    public void Make(Workers workers, FrequencyAxis axis, Analyser analysis, double front, double highest, int rows)
    {
        var geometry = analysis.Shot.Geometry;
        FindSides(geometry, analysis.Lines, reach: analysis.Cone.Core * axis.Time.Last);
        if (sides.Count == 0)
        {
            Frequencies = [];
            return;
        }

        Fold = sides.Max(side => side.Length);
        Aperture = sides.Max(side => geometry.Distance(side[^1]) - geometry.Distance(side[0]));
        MeanDistance = sides.Average(side => geometry.Distance(side[0]) + geometry.Distance(side[^1])) / 2;

        // Four columns span the width of a peak.
        WavenumberStep = Math.PI / (2 * Aperture);
        for (var i = 0; i < sides.Count; i++)
        {
            var cone = Window(analysis, front, sides[i]);
            if (i == 0)
            {
                ChooseFrequencies(workers.Main, axis, cone, highest, rows);
            }

            Transform(workers, axis, cone);
            Steer(geometry, sides[i]);
            workers.For(bins.Length, (_, row) => Stack(row, cone.Count));
        }
    }

    /// <summary>
    /// Runs of traces that lead away from the source, the nearest first, as far as the ground roll reaches.
    /// </summary>
    private void FindSides(Geometry geometry, ReceiverLines lines, double reach)
    {
        sides.Clear();
        for (var line = 0; line < lines.Count; line++)
        {
            var traces = lines[line];
            var apex = geometry.Apex(traces);
            AddSide(geometry, traces, apex, direction: 1, lines.Spacing, reach);
            AddSide(geometry, traces, apex, direction: -1, lines.Spacing, reach);
        }

        var longest = sides.Select(side => side.Length).DefaultIfEmpty().Max();
        sides.RemoveAll(side =>
            2 * side.Length <= longest || geometry.Distance(side[^1]) == geometry.Distance(side[0])
        );
    }

    private void AddSide(
        Geometry geometry,
        ReadOnlySpan<int> line,
        int apex,
        int direction,
        double spacing,
        double reach
    )
    {
        var end = direction > 0 ? line.Length - 1 : 0;
        var first = apex;
        while (
            first != end
            && geometry.Distance(line[first + direction]) - geometry.Distance(line[first]) < LeastRadial * spacing
        )
        {
            first += direction;
        }

        var count = Math.Min(SideTraces, Math.Abs(end - first) + 1);
        while (count > 2 * ShortestSide && geometry.Distance(line[first + direction * (count - 1)]) > reach)
        {
            count--;
        }

        var isNear = sides.Count < MostSides || geometry.Distance(line[first]) < geometry.Distance(sides[^1][0]);
        if (count < ShortestSide || !isNear)
        {
            return;
        }

        var side = line.Slice(direction > 0 ? first : first + 1 - count, count).ToArray();
        side.AsSpan().Sort((a, b) => (geometry.Distance(a), a).CompareTo((geometry.Distance(b), b)));
        sides.Add(side);
        sides.Sort((a, b) => geometry.Distance(a[0]).CompareTo(geometry.Distance(b[0])));
        if (sides.Count > MostSides)
        {
            sides.RemoveAt(MostSides);
        }
    }

    /// <summary>A side's traces, less their bias and over their peak, silent ahead of the cone.</summary>
    private Traces Window(Analyser analysis, double front, int[] side)
    {
        var shot = analysis.Shot;
        var cone = Traces.In(windowed, side.Length, shot.Time.Count);
        for (var j = 0; j < side.Length; j++)
        {
            shot.Normalise(side[j], cone[j]);
            var period = 1 / analysis.Cone.Frequency;
            Taper.FadeIn(shot.Time, shot.Geometry.Distance(side[j]) / front - period, period, cone[j]);
        }

        return cone;
    }

    private void ChooseFrequencies(Worker worker, FrequencyAxis axis, Traces cone, double highest, int rows)
    {
        band.Measure(worker, axis, cone, [.. Enumerable.Range(0, cone.Count)]);
        var top = Math.Min(highest, Math.Min(TopOverBulk * band.Quantile(Bulk), band.Quantile(1 - Tail)));
        var low = (int)(band.Quantile(Tail) / axis.Step);
        var width = Math.Max(0, (int)(top / axis.Step) - low);
        var stride = width / rows + 1;
        bins = [.. Enumerable.Range(0, width / stride + 1).Select(i => Math.Min(low + i * stride, axis.Padded / 2))];
        Frequencies = Array.ConvertAll(bins, bin => bin * axis.Step);
        image.Zeroed((long)bins.Length * Wavenumbers / ComplexVector.Count);
    }

    private void Transform(Workers workers, FrequencyAxis axis, Traces cone)
    {
        var blocks = bins[^1] / ComplexVector.Count + 1;
        spectra.Take((long)cone.Count * blocks);
        workers.ForBatches(cone.Count, (worker, first, count) =>
        {
            var transform = worker.Transform(axis.Padded);
            for (var slot = 0; slot < count; slot++)
            {
                transform.Load(slot, cone[first + slot], 1);
            }

            transform.Forward(count, spectra.Span[(first * blocks)..], blocks, blocks, 1);
        });
    }

    /// <summary>Tabulates exp(-ikr) for a side's traces.</summary>
    [MethodImpl(Simd.Hot)]
    private void Steer(Geometry geometry, int[] side)
    {
        var width = Wavenumbers / ComplexVector.Count;
        var phasors = steering.Take((long)side.Length * width);
        for (var j = 0; j < side.Length; j++)
        {
            var turns = (float)((geometry.Distance(side[0]) - geometry.Distance(side[j])) * WavenumberStep / Math.Tau);
            for (var block = 0; block < width; block++)
            {
                phasors[block * side.Length + j] = ComplexVector.Phasor(Simd.Indices(block) * turns);
            }
        }
    }

    /// <summary>
    /// Adds one side's semblance to a row: |Σ exp(-ikr) D/|D||² over the traces, divided by their number squared.
    /// </summary>
    [MethodImpl(Simd.Hot)]
    private void Stack(int row, int traces)
    {
        var blocks = spectra.Length / traces;
        Span<Complex32> phases = stackalloc Complex32[traces];
        for (var j = 0; j < traces; j++)
        {
            var value = ComplexVector.Get(spectra.Row(j, blocks), bins[row]);
            var size = MathF.Sqrt(value.Real * value.Real + value.Imaginary * value.Imaginary + 1e-20f);
            phases[j] = new(value.Real / (size * traces), value.Imaginary / (size * traces));
        }

        // Two blocks at a time hide the latency of the additions.
        var share = 1f / sides.Count;
        var sums = image.Row(row, Wavenumbers / ComplexVector.Count);
        for (var block = 0; block < sums.Length; block += 2)
        {
            ComplexVector first = default;
            ComplexVector second = default;
            var pair = steering.Span.Slice(block * traces, 2 * traces);
            for (var j = 0; j < phases.Length; j++)
            {
                ComplexVector phase = phases[j];
                first = first.Plus(pair[j], phase);
                second = second.Plus(pair[traces + j], phase);
            }

            sums[block] += first.Norm * share;
            sums[block + 1] += second.Norm * share;
        }
    }
}
