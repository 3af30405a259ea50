using NativeSeis.Modelling;

namespace NativeSeis.GroundRoll;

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
)
{
    /// <summary>
    /// No surface wave outruns the fastest S wave. The cone's front lies this many times ahead of that.
    /// </summary>
    private const double FrontOverShear = 1.2;

    /// <summary>The front of the model's cone, in m/s.</summary>
    public double Front => FrontOverShear * Model.Layers.Max(layer => layer.Vs);
}

/// <summary>The last few simulations, shared by every filter made from the same options.</summary>
internal sealed class SimulationCache
{
    /// <summary>Neighbouring shots round to a few different bands and ranges.</summary>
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
                entry = new(() => new(key, compute, section: null, cancellation));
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
