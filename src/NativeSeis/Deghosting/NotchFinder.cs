using MathNet.Numerics.LinearAlgebra;
using NativeSeis.Kernels;

namespace NativeSeis.Deghosting;

/// <summary>
/// Finds the receivers' depth from the ghost's notches. The gather's power, by frequency and angle, is fitted as a
/// smooth spectrum times a level for each angle times both ghosts, plus noise. That works even when only the lower
/// flank of the notch stands above the noise.
/// </summary>
/// <remarks>The numbers here are tuned on exact records with noise and a rough sea added.</remarks>
internal sealed class NotchFinder(Workers workers, Sampling time)
{
    /// <summary>In the spectrum of fewer traces, the earth's own notches pass for the ghost's.</summary>
    private const int FewestTraces = 8;

    /// <summary>
    /// The smooth spectrum's degree, too low to draw a notch. It needs three bands to each coefficient.
    /// </summary>
    private const int Degree = 4,
        FewestBands = 3 * Degree + 1;

    private const int Unknowns = Degree + AngleSpectrum.Angles;

    /// <summary>
    /// The scan starts where the first notch is just inside the band, and steps by 4 % to seven times as deep.
    /// </summary>
    private const double InsideBand = 1.03,
        ScanStep = 1.04;

    private const int ScanDepths = 52;

    /// <summary>
    /// A depth near twice the true one has a notch in the right place too, so the shallowest minimum within this factor
    /// of the best wins.
    /// </summary>
    private const double AsGood = 1.12;

    /// <summary>
    /// The last search: its first step as a share of the depth, the size at which it stops, and its most trials.
    /// </summary>
    private const double FineStep = 0.015,
        FineSize = 0.05;

    private const int FineTrials = 20;

    /// <summary>
    /// What is left of |G|² in a notch, under a calm sea and a rough one. Each depth is tried with both.
    /// </summary>
    private const double CalmFill = 0.003,
        RoughFill = 0.3;

    /// <summary>Gauss-Newton steps after the linear one, and the damping of each kind.</summary>
    private const int NewtonSteps = 2;

    private const double LinearDamping = 1e-6,
        NewtonDamping = 1e-2;

    /// <summary>
    /// A band of this many bins has half the full weight. More add little, as the earth's own ripple remains.
    /// </summary>
    private const double HalfWeightBins = 20;

    /// <summary>
    /// Floors, as shares of the noise, on a band's power and on what is left of it without the noise.
    /// </summary>
    private const double LeastPower = 0.7,
        LeastSignal = 0.2;

    /// <summary>In the linear step, even a band of pure noise counts this much.</summary>
    private const double LeastSlope = 0.1;

    /// <summary>Keeps a wild step's power within a double.</summary>
    private const double MostLogPower = 200;

    private readonly AngleSpectrum spectrum = new(workers, time);

    /// <summary>The depth in metres. A gather that shows none is refused.</summary>
    public double Find(Geometry geometry, Traces input, TraceLevels levels, double waterVelocity)
    {
        Require.That(
            levels.Live >= FewestTraces,
            $"A depth cannot be found from {levels.Live} live traces; it takes {FewestTraces}. Give it in metres."
        );
        spectrum.Measure(geometry, input, levels, waterVelocity);
        Require.That(spectrum.Bands.Count >= FewestBands, $"The gather has too little signal to find a depth from.");

        var sourceDepth = Math.Max(0, geometry.Sources[spectrum.FirstTrace].Depth);
        double Misfit(double depth) => Math.Min(Fit(depth, sourceDepth, CalmFill), Fit(depth, sourceDepth, RoughFill));

        var shallowest = InsideBand * waterVelocity / (2 * spectrum.Top);
        double[] depths = [.. Enumerable.Range(0, ScanDepths).Select(i => shallowest * Math.Pow(ScanStep, i))];
        var misfits = Array.ConvertAll(depths, Misfit);
        bool IsGoodMinimum(int i) =>
            misfits[i] <= Math.Min(misfits[i - 1], misfits[i + 1]) && misfits[i] < AsGood * misfits.Min();
        var best = Enumerable.Range(1, ScanDepths - 2).FirstOrDefault(IsGoodMinimum, -1);
        Require.That(
            best >= 0,
            $"No notch shows below {spectrum.Top:F0} Hz, where the signal ends, "
                + $"so the depth is under {shallowest:F1} m or the noise hides it. Give it in metres."
        );

        double Near(double[] point) => Misfit(Math.Clamp(point[0], depths[best - 1], depths[best + 1]));
        return Simplex.Minimise(Near, [depths[best]], [FineStep * depths[best]], FineSize, FineTrials).Point[0];
    }

    /// <summary>
    /// The logarithm of both ghosts' power in a band. The receivers' notch is blurred by the band's spread of kz.
    /// </summary>
    private static double LogGhosts(AngleBand band, double depth, double sourceDepth, double fill)
    {
        var blur = Math.Exp(-2 * band.Spread * depth * depth);
        var receiver = 2 - 2 * Math.Cos(2 * band.Vertical * depth) * blur + fill;
        var source = sourceDepth > 0 ? 2 - 2 * Math.Cos(2 * band.Vertical * sourceDepth) + fill : 1;
        return Math.Log(receiver * source);
    }

    /// <summary>
    /// The squared misfit of log power, with the best smooth spectrum and the best level for each angle.
    /// </summary>
    private double Fit(double depth, double sourceDepth, double fill)
    {
        var ghosts = spectrum.Bands.ConvertAll(band => LogGhosts(band, depth, sourceDepth, fill));
        var model = Vector<double>.Build.Dense(Unknowns);
        for (var step = 0; step <= NewtonSteps; step++)
        {
            var isLinear = step == 0;
            var (_, normal, side) = Linearise(ghosts, model.AsArray(), isLinear);
            var damping = Matrix<double>.Build.DenseDiagonal(Unknowns, isLinear ? LinearDamping : NewtonDamping);
            var system = Matrix<double>.Build.Dense(Unknowns, Unknowns, normal) + damping;
            model += system.Cholesky().Solve(Vector<double>.Build.Dense(side));
        }

        return Linearise(ghosts, model.AsArray(), isLinear: false).Misfit;
    }

    /// <summary>A model's misfit, and the normal equations of a step from it.</summary>
    private (double Misfit, double[] Normal, double[] Side) Linearise(
        List<double> ghosts,
        double[] model,
        bool isLinear
    )
    {
        var normal = new double[Unknowns * Unknowns];
        var side = new double[Unknowns];
        double misfit = 0;
        Span<(int Unknown, double Value)> terms = stackalloc (int, double)[Degree + 1];
        foreach (var (index, band) in spectrum.Bands.Index())
        {
            // A band depends on the powers of its place, and on its own angle's level.
            var placePower = 1.0;
            for (var i = 0; i < Degree; i++)
            {
                placePower *= band.Place;
                terms[i] = (i, placePower);
            }

            terms[Degree] = (Degree + band.Angle, 1);
            var logSignal = ghosts[index];
            foreach (var (unknown, value) in terms)
            {
                logSignal += value * model[unknown];
            }

            var (residual, slope) = Residual(band, logSignal, isLinear);
            var weight = band.Count / (band.Count + HalfWeightBins);
            misfit += weight * residual * residual;
            foreach (var row in terms)
            {
                side[row.Unknown] += weight * slope * row.Value * residual;
                foreach (var column in terms)
                {
                    normal[row.Unknown * Unknowns + column.Unknown] +=
                        weight * slope * slope * row.Value * column.Value;
                }
            }
        }

        return (misfit, normal, side);
    }

    /// <summary>
    /// A band's residual in log power, and how fast that power follows the signal's. The linear form takes the noise
    /// off the data, and the other adds it to the model.
    /// </summary>
    private (double Residual, double Slope) Residual(AngleBand band, double logSignal, bool isLinear)
    {
        var noise = spectrum.Noise;
        var power = Math.Max(band.Power, LeastPower * noise);
        if (isLinear)
        {
            var slope = Math.Max(LeastSlope, 1 - noise / power);
            return (slope * (Math.Log(Math.Max(power - noise, LeastSignal * noise)) - logSignal), slope);
        }

        var signal = Math.Exp(Math.Min(logSignal, MostLogPower));
        return (Math.Log(power / (signal + noise)), signal / (signal + noise));
    }
}
