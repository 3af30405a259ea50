namespace NativeSeis;

/// <summary>Levels in dB. Zero gives a very low level, and not minus infinity.</summary>
internal static class Decibels
{
    private const double Floor = 1e-300;

    public static double OfAmplitude(double amplitude) => 20 * Math.Log10(amplitude + Floor);

    public static double OfPower(double power) => 10 * Math.Log10(power + Floor);
}
