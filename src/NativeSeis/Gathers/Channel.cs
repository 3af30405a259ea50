namespace NativeSeis;

/// <summary>
/// A quantity that is recorded or modelled. z points down, pressure is positive in compression, and stress in tension.
/// </summary>
public enum Field
{
    /// <summary>Pressure, in Pa.</summary>
    Pressure,

    /// <summary>Particle velocity along x, in m/s.</summary>
    Vx,

    /// <summary>Particle velocity along y.</summary>
    Vy,

    /// <summary>Particle velocity downward.</summary>
    Vz,

    /// <summary>
    /// Traction along x, in Pa, on the receivers' surface with its normal downward: τzx where that is flat.
    /// </summary>
    Tx,

    /// <summary>Traction along y.</summary>
    Ty,

    /// <summary>Traction downward: τzz where the surface is flat.</summary>
    Tz,

    /// <summary>
    /// The stress τxx of a line source, which with <see cref="Tx"/> and <see cref="Tz"/> gives the traction on a slope.
    /// </summary>
    Txx,

    /// <summary><see cref="Vx"/> on a second, deeper level of receivers.</summary>
    DeepVx,

    /// <summary><see cref="Vy"/> on the deeper level.</summary>
    DeepVy,

    /// <summary><see cref="Vz"/> on the deeper level.</summary>
    DeepVz,
}

/// <summary>A part of a wavefield.</summary>
public enum WavePart
{
    /// <summary>All of it.</summary>
    Total,

    /// <summary>The waves that travel, or decay, upward.</summary>
    Up,

    /// <summary>The total less the upgoing part.</summary>
    Down,

    /// <summary>The upgoing P waves.</summary>
    UpP,

    /// <summary>The upgoing S waves that move in the vertical plane of their travel.</summary>
    UpSV,

    /// <summary>The upgoing S waves that move horizontally, across their travel.</summary>
    UpSH,
}

/// <summary>One part of one field. Several channels lie in one span a whole gather after another.</summary>
/// <param name="Field">The field.</param>
/// <param name="Part">The part.</param>
public readonly record struct Channel(Field Field, WavePart Part = WavePart.Total);
