using System.Numerics.Tensors;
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

    private readonly Sampling time;
    private readonly double step;
    private readonly float[] elastic;
    private readonly float[] difference;

    public GroundRollSimulation(SimulationKey key, ComputeOptions compute, CancellationToken cancellation)
    {
        time = key.Time;
        step = key.Model.SlowestVelocity / (14 * key.Frequency);
        var geometry = Geometry.Line((int)(key.Range / step) + 4, step / 2, step, 0, key.SourceDepth);
        var source = new Source(
            key.SourceDepth > 0 ? SourceKind.Explosion : SourceKind.Force,
            Wavelet.Ricker(key.Frequency),
            key.Exact ? Spreading.Point : Spreading.Line
        );
        Require.That(
            (long)geometry.Count * time.Count < 1 << 28,
            $"The model's slowest wave is too short for a spread of {key.Range:F0} m."
        );
        float[] Record(EarthModel model)
        {
            var record = new float[geometry.Count * time.Count];
            if (key.Exact)
            {
                using var exact = new ExactModeller(time, model, source, compute);
                exact.Record(geometry, [new(Field.Vz)], record, null, cancellation);
            }
            else
            {
                using var differences = new FiniteDifferenceModeller(
                    time,
                    model,
                    source,
                    new() { CellsPerWavelength = CellsPerWavelength },
                    compute
                );
                differences.Record(geometry, [Field.Vz], record, null, cancellation);
            }

            return record;
        }

        // A force on the free surface of a fluid sends out no wave.
        elastic = Record(key.Model);
        difference =
            source.Kind == SourceKind.Explosion
                ? Record(new(key.Model.Layers.Select(layer => layer with { Vs = 0 })))
                : new float[elastic.Length];
        var peak = 1 / (Kernels.Simd.Peak(elastic) + Kernels.Simd.Tiny);
        var fastest = key.Model.Layers.Max(layer => layer.Vp);
        for (var i = 0; i < elastic.Length; i++)
        {
            // A point source's wave is a line source's times √(k / 2πir). With r/t for the velocity, only √ω and a
            // phase are left to the wavelet.
            var since = time[i % time.Count] - 1.5 / key.Frequency;
            var distance = (0.5 + i / time.Count) * step;
            var scale =
                peak * (key.Exact ? 1 : (float)(Math.Sqrt(Math.Max(since, 0.5 / key.Frequency)) * step / distance));

            // Only the fluid's first arrivals count. After them it rings with guided waves that no solid has, which
            // would be added to the data.
            var early = (float)Kernels.Simd.Ramp(2 * (distance / fastest - since) * key.Frequency + 0.5);
            (elastic[i], difference[i]) = (scale * elastic[i], scale * (elastic[i] - early * difference[i]));
        }
    }

    /// <summary>Roughly how many cell updates the finite differences take.</summary>
    public static double Updates(SimulationKey key)
    {
        var layers = key.Model.Layers;
        var cell = key.Model.SlowestVelocity / (CellsPerWavelength * key.Frequency);
        var depth = key.Model.Top(layers.Count - 1) + 2 * layers[^1].Vs / key.Frequency;
        return key.Range * depth * key.Time.Last * layers.Max(layer => layer.Vp) / (0.55 * cell * cell * cell);
    }

    /// <summary>The ground roll at a distance in metres.</summary>
    public void GroundRollAt(double distance, Span<float> trace) => Interpolate(difference, distance, trace);

    /// <summary>The whole elastic record at a distance in metres.</summary>
    public void WholeAt(double distance, Span<float> trace) => Interpolate(elastic, distance, trace);

    /// <summary>By a cubic through the four nearest traces.</summary>
    private void Interpolate(float[] traces, double distance, Span<float> trace)
    {
        var place = Math.Max(0, distance / step - 0.5);
        var first = Math.Clamp((int)place - 1, 0, traces.Length / time.Count - 4);
        trace.Clear();
        for (var node = 0; node < 4; node++)
        {
            TensorPrimitives.MultiplyAdd(
                traces.AsSpan((first + node) * time.Count, time.Count),
                (float)StaggeredGrid.Lagrange(node, place - first),
                trace,
                trace
            );
        }
    }
}

/// <summary>
/// All that a simulation depends on. The frequency and the range are rounded, so that like shots share one.
/// </summary>
internal sealed record SimulationKey(
    EarthModel Model,
    Sampling Time,
    double SourceDepth,
    double Frequency,
    double Range,
    bool Exact
);

/// <summary>The last few simulations, shared by every filter made from the same options.</summary>
internal sealed class SimulationCache
{
    private const int Kept = 4;

    private readonly List<(SimulationKey Key, Lazy<GroundRollSimulation> Value)> recent = [];

    /// <summary>How many have been started.</summary>
    public int Runs { get; private set; }

    public GroundRollSimulation Get(SimulationKey key, ComputeOptions compute, CancellationToken cancellation)
    {
        while (true)
        {
            var entry = Entry(key, compute, cancellation);
            try
            {
                return entry.Value;
            }
            catch (OperationCanceledException) when (!cancellation.IsCancellationRequested)
            {
                // Another filter started this simulation and was stopped. This one was not, and starts it again.
                Forget(entry);
            }
            catch
            {
                Forget(entry);
                throw;
            }
        }
    }

    private Lazy<GroundRollSimulation> Entry(SimulationKey key, ComputeOptions compute, CancellationToken cancellation)
    {
        lock (recent)
        {
            var entry = recent.Find(item => item.Key == key).Value;
            if (entry is null)
            {
                entry = new(() => new(key, compute, cancellation));
                recent.RemoveRange(0, Math.Max(0, recent.Count + 1 - Kept));
                recent.Add((key, entry));
                Runs++;
            }

            return entry;
        }
    }

    private void Forget(Lazy<GroundRollSimulation> entry)
    {
        lock (recent)
        {
            recent.RemoveAll(item => item.Value == entry);
        }
    }
}
