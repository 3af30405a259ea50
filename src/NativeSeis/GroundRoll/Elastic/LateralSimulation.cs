using System.Numerics;
using System.Numerics.Tensors;
using NativeSeis.Fourier;
using NativeSeis.Kernels;
using NativeSeis.Modelling;
using NativeSeis.NearSurface;

namespace NativeSeis.GroundRoll;

/// <summary>
/// Simulates a gather over ground that changes. Along a line, finite differences run through the section on each side
/// of the source. Over an area they would take hours, so a simulation over flat layers is corrected for each path:
/// every frequency is delayed by ∫ (1/c - 1/c₀) ds, where c is the fundamental's velocity on the way and c₀ that of the
/// flat layers. That holds while the ground changes little over a wavelength.
/// </summary>
internal sealed class LateralSimulation
{
    /// <summary>A map gives no Q. This is usual for soil, and the match then follows the true decay.</summary>
    private const double UsualQ = 30;

    /// <summary>
    /// A trace is padded to this many times its length, so that what is delayed past its end does not wrap round.
    /// </summary>
    private const double Padding = 1.5;

    /// <summary>A path is sampled at this many places. The map is no finer than a wavelength or two.</summary>
    private const int PathSteps = 32;

    private readonly LateralModel model;

    /// <summary>Each point's, once it is needed. Two threads may work one out at once, to the same result.</summary>
    private readonly ModeSlowness?[] slownesses;

    public LateralSimulation(LateralModel given)
    {
        model = new(given.Points.Select(point => (point.Place, WithQ(point.Model))));
        slownesses = new ModeSlowness?[model.Points.Count];
    }

    /// <summary>Flat layers that stand for the whole model.</summary>
    public EarthModel Median => model.Median;

    public ModeSlowness SlownessAt(Position place)
    {
        var point = model.NearestPoint(place);
        return slownesses[point] ??= ModeSlowness.Of(model.Points[point].Model);
    }

    /// <summary>Whether a gather's one source and its receivers lie along a line.</summary>
    public static bool IsLine(Geometry geometry, int[] live)
    {
        var source = geometry.Sources[live[0]];
        return live.All(trace => geometry.Sources[trace] == source)
            && SurveyAxis.Of([source, .. live.Select(trace => geometry.Receivers[trace])]).IsLine;
    }

    /// <summary>
    /// Whether the model has points near a gather: nearer to its middle receiver than the spread is long.
    /// </summary>
    public bool Covers(Geometry geometry, int[] live) =>
        model.DistanceTo(geometry.Receivers[live[live.Length / 2]]) <= live.Max(geometry.Distance);

    /// <summary>The traces on each side of a line's source, and the layers at each distance on that side.</summary>
    public IEnumerable<(int[] Traces, Func<double, EarthModel> Section)> Sides(Geometry geometry, int[] live)
    {
        var source = geometry.Sources[live[0]];
        var far = geometry.Offset(live.MaxBy(geometry.Distance));
        foreach (
            var side in live.GroupBy(trace => geometry.Offset(trace).X * far.X + geometry.Offset(trace).Y * far.Y > 0)
        )
        {
            var end = side.MaxBy(geometry.Distance);
            var offset = geometry.Offset(end);
            var length = Math.Max(geometry.Distance(end), Simd.Tiny);
            yield return ([.. side], x =>
                model.At(new(source.X + offset.X * x / length, source.Y + offset.Y * x / length))
            );
        }
    }

    /// <summary>Corrects the traces of some gathers, which were simulated over <see cref="Median"/>.</summary>
    public void CorrectPaths(Workers workers, Sampling time, Geometry geometry, int[] live, params Traces[] gathers)
    {
        var flat = ModeSlowness.Of(Median);
        var axis = FrequencyAxis.Pad(time, Padding);
        workers.For(live.Length, (worker, i) =>
        {
            var trace = live[i];
            var padded = worker.Own<Scratch<float>>().Take(axis.Padded);
            var bins = axis.Padded / 2 + 1;
            var both = worker.Own<Scratch<Complex32>>().Take(2L * bins);
            var factors = both[..bins];
            var spectrum = both[bins..];
            var path = MeanSlowness(geometry.Sources[trace], geometry.Receivers[trace]);
            for (var bin = 0; bin < bins; bin++)
            {
                var frequency = bin * axis.Step;
                var delay = geometry.Distance(trace) * (path.At(frequency) - flat.At(frequency));
                factors[bin] = (Complex32)
                    Complex.FromPolarCoordinates(1.0 / axis.Padded, -Math.Tau * frequency * delay);
            }

            foreach (var gather in gathers)
            {
                padded.Clear();
                gather[trace].CopyTo(padded);
                worker.Fft.Forward([axis.Padded], padded, spectrum);
                for (var bin = 0; bin < bins; bin++)
                {
                    spectrum[bin] = (Complex32)((Complex)spectrum[bin] * factors[bin]);
                }

                worker.Fft.Inverse([axis.Padded], spectrum, padded);
                padded[..time.Count].CopyTo(gather[trace]);
            }
        });
    }

    private static EarthModel WithQ(EarthModel layers) =>
        new(layers.Layers.Select(layer => layer with { Q = layer.Q ?? UsualQ }));

    private ModeSlowness MeanSlowness(Position from, Position to)
    {
        var mean = new double[ImageAxes.Rows];
        for (var step = 0; step < PathSteps; step++)
        {
            var share = (step + 0.5) / PathSteps;
            var local = SlownessAt(new(double.Lerp(from.X, to.X, share), double.Lerp(from.Y, to.Y, share)));
            TensorPrimitives.MultiplyAdd(local.Values, 1.0 / PathSteps, mean, mean);
        }

        return new(mean);
    }
}
