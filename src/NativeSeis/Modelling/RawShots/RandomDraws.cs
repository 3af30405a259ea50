namespace NativeSeis.Modelling;

/// <summary>Draws from the usual distributions.</summary>
internal static class RandomDraws
{
    public static double Between(this Random random, double least, double most) =>
        double.Lerp(least, most, random.NextDouble());

    /// <summary>With a mean of 0 and a deviation of 1, by Box and Muller's method.</summary>
    public static double Normal(this Random random) =>
        Math.Sqrt(-2 * Math.Log(1 - random.NextDouble())) * Math.Cos(Math.Tau * random.NextDouble());
}
