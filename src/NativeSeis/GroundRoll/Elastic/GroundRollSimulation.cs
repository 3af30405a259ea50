using System.Numerics.Tensors;
using NativeSeis.Kernels;
using NativeSeis.Modelling;

namespace NativeSeis.GroundRoll;

/// <summary>
/// The ground roll of a model: its elastic record less its record with no rigidity, on distances close enough to
/// interpolate.
/// </summary>
internal sealed class GroundRollSimulation
{
    /// <summary>A few minutes' work. A record so many wavelengths long cannot be matched anyway.</summary>
    public const double MostUpdates = 5e10;

    /// <summary>Coarser than for modelling alone: the matching follows a phase error of half a per cent.</summary>
    private const double CellsPerWavelength = 14;

    /// <summary>The most samples in a simulated record, which is 1 GB.</summary>
    private const long MostSamples = 1 << 28;

    /// <summary>The finite differences' time step is about this share of a cell's crossing time.</summary>
    private const double Courant = 0.55;

    private readonly Sampling time;
    private readonly double step;
    private readonly float[] elastic;
    private readonly float[] difference;

    /// <param name="key">What to simulate.</param>
    /// <param name="compute">The threads.</param>
    /// <param name="section">The layers at each distance from the source, if they are not the key's everywhere.</param>
    /// <param name="cancellation">Stops the work.</param>
    public GroundRollSimulation(
        SimulationKey key,
        ComputeOptions compute,
        Func<double, EarthModel>? section,
        CancellationToken cancellation
    )
    {
        time = key.Time;
        step = Cell(key);
        var geometry = Geometry.Line((int)(key.Range / step) + Cubic.Nodes, step / 2, step, 0, key.SourceDepth);
        Require.That(
            (long)geometry.Count * time.Count < MostSamples,
            $"The model's slowest wave is too short for a spread of {key.Range:F0} m."
        );
        elastic = Record(key, section, geometry, compute, cancellation);

        // A force on the free surface of a fluid sends out no wave.
        static EarthModel Fluid(EarthModel model) => new(model.Layers.Select(layer => layer with { Vs = 0 }));
        var fluidSection = section is null ? null : (Func<double, EarthModel>)(x => Fluid(section(x)));
        var acoustic =
            key.SourceDepth > 0
                ? Record(key with { Model = Fluid(key.Model) }, fluidSection, geometry, compute, cancellation)
                : null;

        difference = new float[elastic.Length];
        var toUnitPeak = 1 / (Simd.Peak(elastic) + Simd.Tiny);
        var fastest = key.Model.Layers.Max(layer => layer.Vp);
        for (var i = 0; i < elastic.Length; i++)
        {
            var (trace, sample) = Math.DivRem(i, time.Count);
            var distance = (0.5 + trace) * step;
            var travelTime = time[sample] - Wavelet.RickerDelay / key.Frequency;

            // A point source's wave is a line source's times √(k / 2πir). With r/t for the velocity, only √ω and a
            // phase are left to the wavelet.
            var toPoint = Math.Sqrt(Math.Max(travelTime, 0.5 / key.Frequency)) * step / distance;
            var scale = toUnitPeak * (key.Exact ? 1 : (float)toPoint);

            // Only the fluid's first arrivals count. After them it rings with guided waves that no solid has, which
            // would be added to the data.
            var early = (float)Simd.Ramp(2 * (distance / fastest - travelTime) * key.Frequency + 0.5);
            difference[i] = scale * (elastic[i] - early * (acoustic?[i] ?? 0));
            elastic[i] *= scale;
        }
    }

    /// <summary>Roughly how many cell updates the finite differences take.</summary>
    public static double Updates(SimulationKey key)
    {
        var layers = key.Model.Layers;
        var cell = Cell(key);
        var depth = key.Model.Top(layers.Count - 1) + 2 * layers[^1].Vs / key.Frequency;
        var steps = key.Time.Last * layers.Max(layer => layer.Vp) / (Courant * cell);
        return key.Range / cell * depth / cell * steps;
    }

    /// <summary>The ground roll at a distance in metres.</summary>
    public void GroundRollAt(double distance, Span<float> trace) => Interpolate(difference, distance, trace);

    /// <summary>The whole elastic record at a distance in metres.</summary>
    public void WholeAt(double distance, Span<float> trace) => Interpolate(elastic, distance, trace);

    private static double Cell(SimulationKey key) => key.Model.SlowestVelocity / (CellsPerWavelength * key.Frequency);

    private static float[] Record(
        SimulationKey key,
        Func<double, EarthModel>? section,
        Geometry geometry,
        ComputeOptions compute,
        CancellationToken cancellation
    )
    {
        var kind = key.SourceDepth > 0 ? SourceKind.Explosion : SourceKind.Force;
        var wavelet = Wavelet.Ricker(key.Frequency);
        var record = new float[geometry.Count * key.Time.Count];
        if (key.Exact)
        {
            using var exact = new ExactModeller(key.Time, key.Model, new(kind, wavelet), compute);
            exact.Record(geometry, [new(Field.Vz)], record, null, cancellation);
            return record;
        }

        var options = new FiniteDifferenceOptions { CellsPerWavelength = CellsPerWavelength };
        var source = new Source(kind, wavelet, Spreading.Line);
        var cell = Cell(key);
        using var differences = section is null
            ? new FiniteDifferenceModeller(key.Time, key.Model, source, options, compute)
            : new FiniteDifferenceModeller(
                key.Time,
                LateralModel.Section(new((int)(key.Range / cell) + 1, cell), section),
                source,
                options with
                {
                    Spacing = cell,
                },
                compute
            );
        differences.Record(geometry, [Field.Vz], record, null, cancellation);
        return record;
    }

    /// <summary>By a cubic through the four nearest traces.</summary>
    private void Interpolate(float[] traces, double distance, Span<float> trace)
    {
        var place = Math.Max(0, distance / step - 0.5);
        var first = Math.Clamp((int)place - 1, 0, traces.Length / time.Count - Cubic.Nodes);
        trace.Clear();
        for (var node = 0; node < Cubic.Nodes; node++)
        {
            TensorPrimitives.MultiplyAdd(
                traces.AsSpan((first + node) * time.Count, time.Count),
                (float)Cubic.Weight(node, place - first),
                trace,
                trace
            );
        }
    }
}
