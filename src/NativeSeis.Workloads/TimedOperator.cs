using NativeSeis.Deghosting;
using NativeSeis.GroundRoll;
using NativeSeis.Separation;

namespace NativeSeis.Workloads;

/// <summary>An operator that is ready to run on one shot again and again.</summary>
internal sealed record TimedOperator(IDisposable Owner, Action Run) : IDisposable
{
    private static readonly DeghostOptions Cable = new() { Depth = 10 };
    private static readonly SeabedOptions Node = new() { Inputs = [Field.Pressure, Field.Vz] };

    /// <summary>Wu and Weglein's buried receivers.</summary>
    private static readonly LandOptions Buried = new()
    {
        Inputs = [Field.Vx, Field.Vz, Field.Tx, Field.Tz],
        Vp = 1800,
        Vs = 1200,
        Density = 1500,
        Q = double.PositiveInfinity,
    };

    public static string[] Names { get; } =
    ["auto", "thinness", "fan", "lowcut", "p/z", "land", "deghost", "deghost fk", "deghost lowfreq"];

    public static TimedOperator Create(string name, TimedShot shot, ComputeOptions compute) =>
        name switch
        {
            "auto" => Of(new AutoFilter(shot.Time, null, compute), shot),
            "thinness" => Of(new ThinnessFilter(shot.Time, null, compute), shot),
            "fan" => Of(new FanFilter(shot.Time, new() { Velocity = 1200 }, compute), shot),
            "lowcut" => Of(new LowCutFilter(shot.Time, null, compute), shot),
            "p/z" => Of(new SeabedSeparator(shot.Time, Node, compute), shot),
            "land" => Of(new LandSeparator(shot.Time, Buried, compute), shot),
            "deghost" => Of(new LocalDeghoster(shot.Time, null, compute), Towed(shot)),
            "deghost fk" => Of(new FkDeghoster(shot.Time, Cable, compute), shot),
            "deghost lowfreq" => Of(new LowFrequencyDeghoster(shot.Time, Cable, compute), shot),
            _ => throw new ArgumentException($"There is no workload {name}."),
        };

    public void Dispose() => Owner.Dispose();

    /// <summary>The shot with depths in its geometry, so that they are refined as a streamer's would be.</summary>
    private static TimedShot Towed(TimedShot shot)
    {
        Position[] groups =
        [
            .. shot.Geometry.Receivers.ToArray().Select(place => place with { Depth = Cable.Depth!.Value }),
        ];
        return shot with { Geometry = new(shot.Geometry.Sources, groups) };
    }

    private static TimedOperator Of(GroundRollFilter filter, TimedShot shot)
    {
        var output = new float[shot.Samples.Length];
        return new(filter, () => filter.Apply(shot.Geometry, shot.Samples, output));
    }

    private static TimedOperator Of(Deghoster deghoster, TimedShot shot)
    {
        var output = new float[shot.Samples.Length];
        return new(deghoster, () => deghoster.Apply(shot.Geometry, shot.Samples, output));
    }

    /// <summary>Every component is the same gather.</summary>
    private static TimedOperator Of(Separator separator, TimedShot shot)
    {
        float[] input = [.. separator.Inputs.SelectMany(_ => shot.Samples)];
        var output = new float[separator.Outputs.Count * shot.Samples.Length];
        return new(separator, () => separator.Apply(shot.Geometry, input, output));
    }
}
