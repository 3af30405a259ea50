using NativeSeis.Kernels;

namespace NativeSeis.Deghosting;

/// <summary>What a fit of the notches assumes, and what it leaves free.</summary>
/// <param name="SourceDepth">In metres; zero if unknown.</param>
/// <param name="Reflectivity">r₀ of a calm sea.</param>
internal readonly record struct NotchModel(double SourceDepth, double Reflectivity)
{
    /// <summary>Whether each stretch's depth may move.</summary>
    public bool FreeDepths { get; init; }

    /// <summary>Puts the notches at the same frequencies at every angle, as a recorder's filter would.</summary>
    public bool IgnoresAngles { get; init; }
}

/// <summary>
/// Fits a <see cref="NotchTable"/> by Gauss and Newton's method. The power is a smooth spectrum, times a level and a
/// tilt for each stretch and angle, times both ghosts, plus the noise. A rough sea reflects r₀ exp(-2σ²kz²) coherently
/// and scatters the rest, which fills the notches.
/// </summary>
/// <remarks>The numbers that are not derived are tuned on modelled streamers.</remarks>
internal sealed class NotchFit
{
    /// <summary>The smooth spectrum's degree, too low to draw a notch.</summary>
    private const int Degree = 4;

    /// <summary>What a band depends on beside its level and tilt: the spectrum, the roughness and one depth.</summary>
    public const int Terms = Degree + 2;

    private const int RoughnessTerm = Degree,
        DepthTerm = Degree + 1;

    /// <summary>Steps with the depths held, the first of which is linear, and further steps with them free.</summary>
    private const int HeldSteps = 4,
        FreeSteps = 5;

    /// <summary>
    /// The roughness is fitted as 2σ²kz² at the first notch. It starts from a slight sea, and ends where the notch is
    /// only 8 dB deep.
    /// </summary>
    private const double UsualRoughness = 0.01,
        MostRoughness = 0.3;

    /// <summary>
    /// Nobody shoots in a sea of greater σ, in metres. Without this bound, a gentle ripple in the earth's own spectrum
    /// passes for the filled notches of a deep cable.
    /// </summary>
    private const double HighestSea = 1.2;

    /// <summary>What is left in the receivers' notch under a calm sea, and in that of an array of guns.</summary>
    private const double ReceiverFill = 0.005,
        SourceFill = 0.05;

    /// <summary>
    /// Priors, as one over a variance: on a depth's departure from its start in metres, and the
    /// difference of two neighbours' departures.
    /// </summary>
    private const double DepthPrior = 1 / 4.0,
        BendPrior = 4;

    /// <summary>The damping of a step, and the most that it moves a depth, as a share.</summary>
    private const double Damping = 0.02,
        RoughnessDamping = 30,
        MostMove = 0.03;

    /// <summary>
    /// A depth is moved only by bands past this share of a turn of the ghost. Under that, the earth's own spectrum
    /// could pass for another depth.
    /// </summary>
    private const double NearNotch = 0.75;

    /// <summary>
    /// In the linear step a band of noise counts this much, and holds this share of the noise as signal.
    /// </summary>
    private const double LeastSlope = 0.1,
        LeastSignal = 0.2;

    /// <summary>Classes of kz in the stack of the residuals: as many as there are bands.</summary>
    private const int StackBins = 36;

    /// <summary>Keeps a wild step's power within a double.</summary>
    private const double MostLogPower = 200;

    private readonly Scratch<double> depths = new();
    private readonly Scratch<double> starts = new();
    private readonly Scratch<AngleGroup> groups = new();
    private readonly Scratch<double> normal = new();
    private readonly Scratch<double> side = new();
    private readonly double[] spectrum = new double[Degree];
    private readonly (double Sum, double Weight)[] stack = new (double, double)[StackBins];
    private NotchTable table = null!;
    private NotchModel model;
    private int first;
    private double roughness;
    private double notchWavenumber;

    /// <summary>The depth of each stretch that was fitted.</summary>
    public ReadOnlySpan<double> Depths => depths.Span;

    /// <summary>σ, in metres.</summary>
    public double Roughness => Math.Sqrt(roughness / 2) / notchWavenumber;

    /// <summary>The weight of the bands past the first notch that stand over the noise.</summary>
    public double PastNotch { get; private set; }

    /// <summary>
    /// The misfit of the residuals' stack by kz. What differs from one stretch or angle to the next stacks out, and a
    /// notch does not.
    /// </summary>
    public double StackedMisfit => stack.Sum(bin => bin.Sum * bin.Sum / (bin.Weight + Simd.Tiny));

    /// <summary>Fits the stretches from one on, and returns the misfit.</summary>
    public double Fit(NotchTable bands, int firstStretch, ReadOnlySpan<double> startingDepths, NotchModel assumed)
    {
        table = bands;
        model = assumed;
        first = firstStretch;
        startingDepths.CopyTo(starts.Take(startingDepths.Length));
        startingDepths.CopyTo(depths.Take(startingDepths.Length));
        groups.Zeroed((long)depths.Length * NotchTable.Angles);
        Array.Clear(spectrum);
        roughness = UsualRoughness;
        notchWavenumber = Math.PI / System.Numerics.Tensors.TensorPrimitives.Average(startingDepths);
        for (var step = 0; step < HeldSteps + (model.FreeDepths ? FreeSteps : 0); step++)
        {
            Linearise(isLinear: step == 0, movesDepths: model.FreeDepths && step >= HeldSteps / 2);
            Step();
        }

        return Linearise(isLinear: false, movesDepths: false);
    }

    /// <summary>Builds the normal equations, with every level and tilt eliminated, and returns the misfit.</summary>
    private double Linearise(bool isLinear, bool movesDepths)
    {
        var size = DepthTerm + depths.Length;
        normal.Zeroed((long)size * size);
        side.Zeroed(size);
        PastNotch = 0;
        Array.Clear(stack);
        double misfit = 0;
        Span<double> slopes = stackalloc double[Terms];
        Span<double> products = stackalloc double[Terms * Terms];
        Span<double> sums = stackalloc double[Terms];
        for (var stretch = 0; stretch < depths.Length; stretch++)
        {
            products.Clear();
            sums.Clear();
            for (var angle = 0; angle < NotchTable.Angles; angle++)
            {
                ref var group = ref groups[stretch * NotchTable.Angles + angle];
                group.Begin();
                foreach (ref readonly var band in table[first + stretch, angle])
                {
                    var logSmooth = group.Level + group.Tilt * band.Place + LogSpectrum(band, slopes);
                    var ghosts = Ghosts(band, depths[stretch], slopes);
                    slopes[DepthTerm] *= movesDepths ? 1 : 0;
                    slopes[RoughnessTerm] *= isLinear ? 0 : 1;
                    var (residual, share) = Residual(band, logSmooth, ghosts, isLinear);
                    var isPastNotch = band.Vertical * depths[stretch] > Math.PI;
                    PastNotch += isPastNotch && Math.Min(share, 1 - band.Noise / band.Power) > 0.5 ? band.Weight : 0;

                    // The misfit grows as the square for small residuals, and only in proportion for large ones.
                    var softened = Math.Sqrt(1 + residual * residual);
                    var weight = isLinear ? band.Weight : band.Weight / softened;
                    misfit += 2 * band.Weight * (softened - 1);
                    ref var stacked = ref stack[
                        (int)(band.Vertical / band.InWater * (band.Place + 1.5) / 2.5 * (StackBins - 1))
                    ];
                    stacked = (stacked.Sum + weight * share * residual, stacked.Weight + weight * share);
                    group.Add(band.Place, slopes, weight * share * share, weight * share * residual, products, sums);
                }

                group.Eliminate(products, sums);
            }

            for (var row = 0; row < Terms; row++)
            {
                side[Unknown(row, stretch)] += sums[row];
                for (var column = 0; column <= row; column++)
                {
                    normal[Unknown(row, stretch) * size + Unknown(column, stretch)] += products[row * Terms + column];
                }
            }
        }

        return misfit;
    }

    private static int Unknown(int term, int stretch) => term == DepthTerm ? DepthTerm + stretch : term;

    /// <summary>The logarithm of the smooth spectrum, and how it follows each of its terms.</summary>
    private double LogSpectrum(in AngleBand band, Span<double> slopes)
    {
        // Chebyshev's polynomials.
        var log = 0.0;
        var before = 1.0;
        var polynomial = band.Place;
        for (var i = 0; i < Degree; i++)
        {
            slopes[i] = polynomial;
            log += spectrum[i] * polynomial;
            (before, polynomial) = (polynomial, 2 * band.Place * polynomial - before);
        }

        return log;
    }

    /// <summary>The power of both ghosts, and how its logarithm follows the roughness and the depth.</summary>
    private double Ghosts(in AngleBand band, double depth, Span<double> slopes)
    {
        var kz = model.IgnoresAngles ? band.InWater : band.Vertical;
        var (sin, cos) = Math.SinCos(2 * kz * depth);
        var notches = kz * kz / (notchWavenumber * notchWavenumber);
        var coherent = 2 * model.Reflectivity * Math.Exp(-2 * band.Spread * depth * depth - roughness * notches);
        var receiver = 1 + model.Reflectivity * model.Reflectivity - coherent * cos + ReceiverFill;
        var source = model.SourceDepth > 0 ? 2 - 2 * Math.Cos(2 * band.Vertical * model.SourceDepth) + SourceFill : 1;
        var isNearNotch = kz * depth > NearNotch * Math.PI;
        slopes[RoughnessTerm] = isNearNotch ? coherent * cos * notches / receiver : 0;
        slopes[DepthTerm] = isNearNotch ? 2 * kz * coherent * sin / receiver : 0;
        return receiver * source;
    }

    /// <summary>
    /// A band's residual in log power, and the signal's share of that power. The linear form takes the noise off the
    /// data, and the other adds it to the model.
    /// </summary>
    private static (double Residual, double Share) Residual(
        in AngleBand band,
        double logSmooth,
        double ghosts,
        bool isLinear
    )
    {
        if (isLinear)
        {
            var share = Math.Max(LeastSlope, 1 - band.Noise / band.Power);
            var measured = Math.Max(band.Power - band.Noise, LeastSignal * band.Noise);
            return (share * (Math.Log(measured / ghosts) - logSmooth), share);
        }

        var signal = ghosts * Math.Exp(Math.Min(logSmooth, MostLogPower));
        return (Math.Log(band.Power / (signal + band.Noise)), signal / (signal + band.Noise));
    }

    private void Step()
    {
        var size = side.Length;
        for (var i = 0; i < size; i++)
        {
            normal[i * size + i] += i == RoughnessTerm ? RoughnessDamping : Damping;
        }

        for (var stretch = 0; stretch < depths.Length; stretch++)
        {
            var at = DepthTerm + stretch;
            var departure = depths[stretch] - starts[stretch];
            normal[at * size + at] += DepthPrior;
            side[at] -= DepthPrior * departure;
            if (stretch > 0)
            {
                var bend = departure - (depths[stretch - 1] - starts[stretch - 1]);
                normal[at * size + at] += BendPrior;
                normal[(at - 1) * size + at - 1] += BendPrior;
                normal[at * size + at - 1] -= BendPrior;
                side[at] -= BendPrior * bend;
                side[at - 1] += BendPrior * bend;
            }
        }

        Cholesky.Factor(normal.Span, size);
        Cholesky.Solve(normal.Span, side.Span);
        Span<double> move = stackalloc double[Terms];
        side.Span[..Degree].CopyTo(move);
        var most = Math.Min(MostRoughness, 2 * Math.Pow(HighestSea * notchWavenumber, 2));
        move[RoughnessTerm] = Math.Clamp(side[RoughnessTerm], -roughness, most - roughness);
        roughness += move[RoughnessTerm];
        for (var i = 0; i < Degree; i++)
        {
            spectrum[i] += move[i];
        }

        for (var stretch = 0; stretch < depths.Length; stretch++)
        {
            var farthest = MostMove * depths[stretch];
            move[DepthTerm] = Math.Clamp(side[DepthTerm + stretch], -farthest, farthest);
            depths[stretch] += move[DepthTerm];
            foreach (ref var group in groups.Row(stretch, NotchTable.Angles))
            {
                group.Follow(move);
            }
        }
    }
}
