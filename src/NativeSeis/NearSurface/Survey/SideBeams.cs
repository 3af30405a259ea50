using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using NativeSeis.Fourier;
using NativeSeis.Kernels;

namespace NativeSeis.NearSurface;

/// <summary>
/// Compares each trace's phase with its neighbours' on one side of a source, for every trial velocity c:
/// semblance = |Σ w u exp(-iωr/c)|² / (Σ w)², where u is a trace's phase, r its distance, and w a short window.
/// </summary>
/// <remarks>
/// The true distances are used, so crooked lines and sources beside a line are like any other, and nothing is unwrapped
/// yet: an aliased wave peaks at each of its copies.
/// </remarks>
internal sealed class SideBeams
{
    /// <summary>
    /// The window's standard deviation is this share of a wavelength, and at least this many stations. A longer one
    /// parts the modes better, and blurs the ground more. Tuned on modelled surveys.
    /// </summary>
    private const double WindowInWavelengths = 0.6,
        LeastWindow = 1.5;

    /// <summary>A wavelength is reckoned from a phase velocity of this many times the cone's core's.</summary>
    private const double PhaseOverCore = 1.3;

    /// <summary>
    /// A trace counts from the first of these wavelengths from the source, and fully from the second.
    /// </summary>
    private const double NearField = 0.3,
        FarField = 1.5;

    /// <summary>
    /// At this many wavelengths a trace counts half: the fundamental fades sooner than any other wave.
    /// </summary>
    private const double FadingDistance = 12;

    /// <summary>
    /// A wave that meets the line at over 60° does not count, and one within 25° counts fully. These are the cosines.
    /// Broadside, neighbours' phases differ more by their two paths than by the ground between them.
    /// </summary>
    private const double Oblique = 0.5,
        Radial = 0.9;

    /// <summary>The window is this many passes of a one-pole filter each way, which is nearly a Gaussian.</summary>
    private const int Passes = 2;

    /// <summary>A Gaussian window of σ stations has the noise of 2√π σ traces.</summary>
    private static readonly double TracesInSigma = 2 * Math.Sqrt(Math.PI);

    private static readonly float[] Slownesses =
    [
        .. Enumerable.Range(0, ImageAxes.Columns).Select(column => (float)(1 / ImageAxes.Velocity(column))),
    ];

    private readonly Scratch<ComplexVector> beams = new();
    private readonly Scratch<Station> stations = new();
    private readonly Scratch<Vector<float>> coverage = new();

    private static int Blocks => ImageAxes.Columns / ComplexVector.Count;

    /// <summary>Fills in the images of one side's traces.</summary>
    /// <param name="geometry">The gather's positions.</param>
    /// <param name="traces">The side, in its order along the line.</param>
    /// <param name="spacing">The distance between stations, in metres.</param>
    /// <param name="core">The velocity of the cone's core, in m/s.</param>
    /// <param name="phases">The traces' phases, for each of the shot's rows.</param>
    /// <param name="shot">Receives the images.</param>
    public void Image(
        Geometry geometry,
        ReadOnlySpan<int> traces,
        double spacing,
        double core,
        ReadOnlySpan<Complex32> phases,
        ShotDispersion shot
    )
    {
        Locate(geometry, traces);
        var coreTerm = ImageRow.Term(core);
        for (var row = 0; row < shot.RowCount; row++)
        {
            var frequency = ImageAxes.Frequency(shot.FirstRow + row);
            var wavelength = PhaseOverCore * core / frequency;
            var window = Math.Max(LeastWindow, WindowInWavelengths * wavelength / spacing);
            Steer(phases.Slice(row * traces.Length, traces.Length), frequency, wavelength);
            Smooth(MemoryMarshal.Cast<ComplexVector, Vector<float>>(beams.Span), 2 * Blocks, window);
            Smooth(coverage.Span, 1, window);
            for (var j = 0; j < traces.Length; j++)
            {
                // A window that is cut short, by the line's end or the source, sees mostly the ground on one side.
                double covered = coverage[j][0];
                var chance = 1 / (1 + TracesInSigma * window * covered);
                var nearness = 1 / (1 + Math.Pow(stations[j].Distance / (FadingDistance * wavelength), 2));
                var weight = Math.Round(ImageRow.Unit * stations[j].Facing * nearness * covered * covered * covered);
                var sums = shot.Image(traces[j]).Slice(row * ImageRow.Length, ImageRow.Length);
                var scale = weight / (1 - chance + Simd.Tiny);
                Store(
                    beams.Row(j, Blocks),
                    (float)(scale / (covered * covered + Simd.Tiny)),
                    (float)(scale * chance),
                    sums
                );
                sums[ImageRow.WeightAt] = (int)weight;
                sums[ImageRow.DistanceAt] = (int)Math.Round(weight * stations[j].DistanceTerm);
                sums[ImageRow.CoreAt] = (int)Math.Round(weight * coreTerm);
            }
        }
    }

    /// <summary>Smooths each column of a table along its rows. Beyond the ends lie zeros.</summary>
    [MethodImpl(Simd.Hot)]
    private static void Smooth(Span<Vector<float>> table, int width, double window)
    {
        // One pass each way of a pole a has the variance 2a/(1 - a)².
        var variance = window * window / Passes;
        var pole = new Vector<float>((float)((variance + 1 - Math.Sqrt(2 * variance + 1)) / variance));
        var gain = Vector<float>.One - pole;
        for (var pass = 0; pass < Passes; pass++)
        {
            for (var i = 0; i < width; i++)
            {
                table[i] *= gain;
            }

            for (var i = width; i < table.Length; i++)
            {
                table[i] = Simd.Fma(pole, table[i - width], gain * table[i]);
            }

            // This is what the way back would have gathered from the tail beyond the end.
            for (var i = table.Length - width; i < table.Length; i++)
            {
                table[i] /= Vector<float>.One + pole;
            }

            for (var i = table.Length - width - 1; i >= 0; i--)
            {
                table[i] = Simd.Fma(pole, table[i + width], gain * table[i]);
            }
        }
    }

    [MethodImpl(Simd.Hot)]
    private static void Store(ReadOnlySpan<ComplexVector> beam, float scale, float chance, Span<int> sums)
    {
        var blocks = MemoryMarshal.Cast<int, Vector<int>>(sums);
        for (var block = 0; block < beam.Length; block++)
        {
            blocks[block] = Vector.ConvertToInt32Native(
                Vector.Round(beam[block].Norm * scale - new Vector<float>(chance))
            );
        }
    }

    private void Locate(Geometry geometry, ReadOnlySpan<int> traces)
    {
        stations.Take(traces.Length);
        for (var j = 0; j < traces.Length; j++)
        {
            var before = traces[Math.Max(0, j - 1)];
            var after = traces[Math.Min(traces.Length - 1, j + 1)];
            var step = geometry.Offset(before).DistanceTo(geometry.Offset(after));
            var cosine = step > 0 ? Math.Abs(geometry.Distance(after) - geometry.Distance(before)) / step : 0;
            var distance = geometry.Distance(traces[j]);
            stations[j] = new(distance, ImageRow.Term(distance), Simd.Ramp(cosine, Oblique, Radial));
        }
    }

    /// <summary>Takes each trial velocity's travel time out of each trace's phase.</summary>
    [MethodImpl(Simd.Hot)]
    private void Steer(ReadOnlySpan<Complex32> phases, double frequency, double wavelength)
    {
        var slownesses = MemoryMarshal.Cast<float, Vector<float>>(Slownesses);
        beams.Take((long)phases.Length * Blocks);
        coverage.Take(phases.Length);
        for (var j = 0; j < phases.Length; j++)
        {
            var weight = (float)Simd.Ramp(stations[j].Distance / wavelength, NearField, FarField);
            var phase = (ComplexVector)phases[j] * weight;
            var cycles = (float)(frequency * (stations[0].Distance - stations[j].Distance));
            var beam = beams.Row(j, Blocks);
            for (var block = 0; block < beam.Length; block++)
            {
                beam[block] = phase * ComplexVector.Phasor(slownesses[block] * cycles);
            }

            coverage[j] = new(weight);
        }
    }

    /// <param name="Distance">From the source, in metres.</param>
    /// <param name="DistanceTerm">The same as an <see cref="ImageRow"/> sums it.</param>
    /// <param name="Facing">From 0 for a wave that meets the line broadside, to 1 for one that runs along it.</param>
    private readonly record struct Station(double Distance, double DistanceTerm, double Facing);
}
