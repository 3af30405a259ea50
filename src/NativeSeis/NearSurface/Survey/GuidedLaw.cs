namespace NativeSeis.NearSurface;

/// <summary>The thinness law k² = ω²/v² - (π/2H)², fitted to one receiver's curve.</summary>
/// <param name="Velocity">v, in m/s.</param>
/// <param name="Thickness">H, in metres.</param>
/// <param name="Misfit">As <see cref="MapPoint.Misfit"/>; infinite if the curve has no cutoff.</param>
internal readonly record struct GuidedLaw(double Velocity, double Thickness, double Misfit)
{
    /// <summary>The law is a straight line of squared slowness against 1/ω².</summary>
    public static GuidedLaw Fit(LocalVelocity[] curve)
    {
        static double X(LocalVelocity pick) => Math.Pow(Math.Tau * pick.Frequency, -2);
        static double Y(LocalVelocity pick) => Math.Pow(pick.Velocity, -2);
        static double Weight(LocalVelocity pick) => Math.Pow(2 * pick.Error * Y(pick), -2);
        double Mean(Func<LocalVelocity, double> value) =>
            curve.Sum(pick => Weight(pick) * value(pick)) / curve.Sum(Weight);

        var meanX = Mean(X);
        var meanY = Mean(Y);
        var thinnessSquared =
            -Mean(pick => (X(pick) - meanX) * (Y(pick) - meanY)) / Mean(pick => Math.Pow(X(pick) - meanX, 2));
        var slownessSquared = meanY + thinnessSquared * meanX;
        if (!(thinnessSquared > 0))
        {
            return new(double.NaN, double.NaN, double.PositiveInfinity);
        }

        var squares = curve.Sum(pick =>
            Weight(pick) * Math.Pow(Y(pick) - slownessSquared + thinnessSquared * X(pick), 2)
        );
        var misfit = Math.Sqrt(squares / curve.Sum(pick => Math.Pow(pick.Error, -2)));
        return new(1 / Math.Sqrt(slownessSquared), Math.PI / (2 * Math.Sqrt(thinnessSquared)), misfit);
    }
}
