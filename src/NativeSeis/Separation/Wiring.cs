namespace NativeSeis.Separation;

/// <summary>
/// Which fields go in and which upgoing channels come out. It is made once, and compared by reference.
/// </summary>
internal sealed class Wiring(IReadOnlyList<Field> inputs, IReadOnlyList<Channel> outputs)
{
    public Field[] Inputs { get; } = [.. inputs];

    public Channel[] Outputs { get; } = [.. outputs];

    public bool Ground { get; } = outputs.Any(channel => channel.Field != Field.Pressure);

    public bool Water { get; } = outputs.Any(channel => channel.Field == Field.Pressure);

    public bool TwoLevels { get; } = inputs.Contains(Field.DeepVz);

    public bool Transverse { get; } = inputs.Contains(Field.Vy);

    /// <summary>
    /// Whether a traction or a pressure is weighed against the motion, which takes the ground's density.
    /// </summary>
    public bool NeedsDensity { get; } = inputs.Contains(Field.Tz) || inputs.Contains(Field.Pressure);

    /// <summary>Whether P or SV is wanted by itself.</summary>
    public bool PartsWaves { get; } = outputs.Any(channel => channel.Part is WavePart.UpP or WavePart.UpSV);

    /// <summary>A field's place among the inputs, or -1.</summary>
    public int IndexOf(Field field) => Array.IndexOf(Inputs, field);

    public static Parity ParityOf(Field field) =>
        field switch
        {
            Field.Vx or Field.Tx or Field.DeepVx => Parity.OddInX,
            Field.Vy or Field.Ty or Field.DeepVy => Parity.OddInY,
            _ => Parity.Even,
        };
}
