using NativeSeis.Kernels;

namespace NativeSeis.Modelling;

/// <summary>
/// Watches the absorbing sides for guided waves that grow there, and turns up a sponge before they can leak back. The
/// run goes on, so whatever reached the sides until then met the quiet PML alone.
/// </summary>
/// <remarks>
/// A step's surface row is looked at before any row of a later step is taken. So the step from which a level holds does
/// not depend on the threads.
/// </remarks>
internal sealed class SideWatch(ElasticStencil stencil)
{
    /// <summary>The sides are looked at every so many steps.</summary>
    private const int WatchEvery = 16;

    /// <summary>The cells just inside the absorbing sides on which the entering waves are measured.</summary>
    private const int Doorway = 8;

    /// <summary>
    /// Halfway through the PML the fastest wave keeps 0.49 of its amplitude, and slower ones less. This share of all
    /// that ever entered is growth.
    /// </summary>
    private const float Grown = 0.7f;

    /// <summary>A level has failed if the motion grows by this factor under it.</summary>
    private const float GrownAgain = 2;

    /// <summary>The first step of each level.</summary>
    private readonly long[] starts = [.. Sponges.Select((_, level) => level == 0 ? 0 : long.MaxValue)];

    /// <summary>
    /// The largest motion so far at the surface just inside the sides. It starts above the grid's own noise.
    /// </summary>
    private float entered = 1e-9f;

    /// <summary>The motion deep in the sides when the level last rose.</summary>
    private float atLastRise;

    /// <summary>
    /// At each level, the sponge's damping over the PML's at the outer edge. Tuned against exact records of eight
    /// layered earths, none of which needs more than 0.3.
    /// </summary>
    public static double[] Sponges { get; } = [0, 0.3, 1, 3, 10];

    /// <summary>The latest level.</summary>
    public int Level { get; private set; }

    /// <summary>Whether waves grew under the strongest sponge.</summary>
    public bool IsLost { get; private set; }

    public int LevelAt(long step)
    {
        var level = 0;
        while (level + 1 < starts.Length && starts[level + 1] <= step)
        {
            level++;
        }

        return level;
    }

    /// <summary>Is told of each step, once its velocities at the surface are known.</summary>
    public void Watch(long step)
    {
        const int Rim = ElasticStencil.Rim;
        if (step % WatchEvery != 0)
        {
            return;
        }

        float deepInside = 0;
        for (var sheet = Sheet.Vx; sheet <= Sheet.Vz; sheet++)
        {
            var surface = stencil[sheet, 0];
            entered = Math.Max(entered, Simd.Peak(surface[Rim..(Rim + Doorway)]));
            entered = Math.Max(entered, Simd.Peak(surface[^(Rim + Doorway)..^Rim]));
            deepInside = Math.Max(deepInside, Simd.Peak(surface[..(Rim / 2)]));
            deepInside = Math.Max(deepInside, Simd.Peak(surface[^(Rim / 2)..]));
        }

        if (deepInside < Math.Max(Grown * entered, GrownAgain * atLastRise))
        {
            return;
        }

        atLastRise = deepInside;
        IsLost = Level + 1 == starts.Length || !float.IsFinite(deepInside);
        if (!IsLost)
        {
            starts[++Level] = step + 1;
        }
    }
}
