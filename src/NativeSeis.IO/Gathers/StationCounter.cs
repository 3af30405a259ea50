namespace NativeSeis.IO;

/// <summary>
/// Numbers a gather's seismic channels from 0, each component by itself. Auxiliary ones take no number.
/// </summary>
internal sealed class StationCounter
{
    private readonly Dictionary<int, int> counts = [];
    private readonly Dictionary<int, int> successors = [];
    private int? previous;

    /// <summary>Dead traces that came before any live one, whose component is that of the first.</summary>
    private int leadingDead;

    public void Restart()
    {
        counts.Clear();
        successors.Clear();
        previous = null;
        leadingDead = 0;
    }

    public int Next(int kind, int channel)
    {
        // SEG-D's unnamed auxiliary channels become dummies, and have negative numbers.
        var isDead = kind == TraceKinds.Dead || (kind == TraceKinds.Dummy && channel >= 0);
        if (!isDead && !TraceKinds.IsLive(kind))
        {
            return 0;
        }

        if (isDead && previous is null)
        {
            return leadingDead++;
        }

        // A dead trace has lost its component's code, so it takes the one that followed its predecessor's before.
        var component = isDead
            ? successors.GetValueOrDefault(previous!.Value, previous.Value)
            : TraceKinds.Component(kind);
        var station = counts.GetValueOrDefault(component, previous is null ? leadingDead : 0);
        counts[component] = station + 1;
        if (previous is not null)
        {
            successors[previous.Value] = component;
        }

        previous = component;
        return station;
    }
}
