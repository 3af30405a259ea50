using NativeSeis.Fourier;

namespace NativeSeis;

/// <summary>
/// A line or an area of receivers, set on a grid. <see cref="Start"/> is its first cell in its layout.
/// </summary>
/// <param name="Start">Where its cells begin.</param>
/// <param name="X">Stations along the lines.</param>
/// <param name="StepX">Metres between them.</param>
/// <param name="Y">Lines; 1 for a single line.</param>
/// <param name="StepY">Metres between them.</param>
/// <param name="Scatter">The farthest that a receiver lies from its cell, in stations.</param>
/// <param name="Shallowest">The least receiver depth.</param>
/// <param name="Deepest">The greatest.</param>
internal readonly record struct Patch(
    int Start,
    int X,
    double StepX,
    int Y,
    double StepY,
    double Scatter,
    double Shallowest,
    double Deepest
)
{
    /// <summary>Stations of padding that even a short line gets: room for a prediction from each end to fade.</summary>
    private const int LeastPaddingAlong = 32;

    /// <summary>Half as many across the lines, where each costs a whole row.</summary>
    private const int LeastPaddingAcross = 16;

    public int Cells => X * Y;

    /// <summary>The middle of the receivers' depths.</summary>
    public double Depth => (Shallowest + Deepest) / 2;

    /// <summary>A grid padded by a share of each side.</summary>
    public FkGrid Grid(FrequencyAxis frequency, double padding) =>
        new(
            frequency,
            FkAxis.Pad(X, StepX, Math.Max(LeastPaddingAlong, (int)(padding * X))),
            FkAxis.Pad(Y, StepY, Math.Max(LeastPaddingAcross, (int)(padding * Y)))
        );
}
