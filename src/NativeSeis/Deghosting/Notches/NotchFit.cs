using System.Numerics;
using System.Numerics.Tensors;
using System.Runtime.CompilerServices;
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
    private readonly Scratch<LinearBands> linear = new();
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
        notchWavenumber = Math.PI / TensorPrimitives.Average(startingDepths);
        for (var step = 0; step < HeldSteps + (model.FreeDepths ? FreeSteps : 0); step++)
        {
            Linearise(isLinear: step == 0, movesDepths: model.FreeDepths && step >= HeldSteps / 2);
            Step();
        }

        return Assess();
    }

    /// <summary>The misfit grows as the square for small residuals, and only in proportion for large ones.</summary>
    private static Vector<double> Softened(Vector<double> residual) =>
        Vector.SquareRoot(Vector<double>.One + residual * residual);

    private static int Unknown(int term, int stretch) => term == DepthTerm ? DepthTerm + stretch : term;

    /// <summary>Builds the normal equations, with every level and tilt eliminated.</summary>
    [MethodImpl(Simd.Hot)]
    private void Linearise(bool isLinear, bool movesDepths)
    {
        var size = DepthTerm + depths.Length;
        normal.Zeroed((long)size * size);
        side.Zeroed(size);
        Span<Vector<double>> laneProducts = stackalloc Vector<double>[Terms * Terms];
        Span<Vector<double>> laneSums = stackalloc Vector<double>[Terms];
        Span<double> products = stackalloc double[Terms * Terms];
        Span<double> sums = stackalloc double[Terms];
        for (var stretch = 0; stretch < depths.Length; stretch++)
        {
            laneProducts.Clear();
            laneSums.Clear();
            products.Clear();
            sums.Clear();
            for (var angle = 0; angle < NotchTable.Angles; angle++)
            {
                ref var group = ref groups[stretch * NotchTable.Angles + angle];
                group.Add(Linearise(stretch, angle, isLinear, movesDepths), laneProducts, laneSums);
                group.Eliminate(products, sums);
            }

            for (var row = 0; row < Terms; row++)
            {
                side[Unknown(row, stretch)] += sums[row] + Vector.Sum(laneSums[row]);
                for (var column = 0; column <= row; column++)
                {
                    var product = products[row * Terms + column] + Vector.Sum(laneProducts[row * Terms + column]);
                    normal[Unknown(row, stretch) * size + Unknown(column, stretch)] += product;
                }
            }
        }
    }

    /// <summary>One group's bands about the present fit.</summary>
    [MethodImpl(Simd.Hot)]
    private ReadOnlySpan<LinearBands> Linearise(int stretch, int angle, bool isLinear, bool movesDepths)
    {
        var bands = table[first + stretch, angle];
        var lines = linear.Take(bands.Length);
        for (var block = 0; block < bands.Length; block++)
        {
            ref readonly var band = ref bands[block];
            ref var line = ref lines[block];
            var (residual, share) = Residual(band, stretch, angle, isLinear, line.Slopes);
            var weight = isLinear ? band.Weight : band.Weight / Softened(residual);
            line.Place = band.Place;
            line.Weight = weight * share * share;
            line.Pull = weight * share * residual;
            line.Slopes[DepthTerm] *= movesDepths ? 1 : 0;
            line.Slopes[RoughnessTerm] *= isLinear ? 0 : 1;
        }

        return lines;
    }

    /// <summary>Stacks the residuals, weighs the bands past the notch, and returns the misfit.</summary>
    [MethodImpl(Simd.Hot)]
    private double Assess()
    {
        Array.Clear(stack);
        var misfit = Vector<double>.Zero;
        var pastNotch = Vector<double>.Zero;
        Span<Vector<double>> slopes = stackalloc Vector<double>[Terms];
        for (var index = 0; index < groups.Length; index++)
        {
            var (stretch, angle) = Math.DivRem(index, NotchTable.Angles);
            foreach (ref readonly var band in table[first + stretch, angle])
            {
                var (residual, share) = Residual(band, stretch, angle, isLinear: false, slopes);
                var softened = Softened(residual);
                misfit += 2 * band.Weight * (softened - Vector<double>.One);
                Stack(band, residual, band.Weight / softened * share);

                var signalShare = Vector.Min(share, Vector<double>.One - band.Noise / band.Power);
                var standsOut = Vector.GreaterThan(signalShare, new Vector<double>(0.5));
                var isPast = Vector.GreaterThan(band.Vertical * depths[stretch], new Vector<double>(Math.PI));
                pastNotch += Vector.ConditionalSelect(standsOut & isPast, band.Weight, Vector<double>.Zero);
            }
        }

        PastNotch = Vector.Sum(pastNotch);
        return Vector.Sum(misfit);
    }

    private void Stack(in AngleBands band, Vector<double> residual, Vector<double> weight)
    {
        for (var lane = 0; lane < AngleBands.Count; lane++)
        {
            var shareOfTop = (band.Place[lane] + 1.5) / 2.5;
            ref var bin = ref stack[(int)(band.Vertical[lane] / band.InWater[lane] * shareOfTop * (StackBins - 1))];
            bin = (bin.Sum + weight[lane] * residual[lane], bin.Weight + weight[lane]);
        }
    }

    /// <summary>
    /// Some bands' residuals in log power, the signal's share of that power, and its slopes. The linear form takes the
    /// noise off the data, and the other adds it to the model.
    /// </summary>
    [MethodImpl(Simd.Hot)]
    private (Vector<double> Residual, Vector<double> Share) Residual(
        in AngleBands band,
        int stretch,
        int angle,
        bool isLinear,
        Span<Vector<double>> slopes
    )
    {
        ref readonly var group = ref groups[stretch * NotchTable.Angles + angle];
        var logSmooth = new Vector<double>(group.Level) + group.Tilt * band.Place + LogSpectrum(band.Place, slopes);
        var ghosts = Ghosts(band, depths[stretch], slopes);
        if (isLinear)
        {
            var share = Vector.Max(new Vector<double>(LeastSlope), Vector<double>.One - band.Noise / band.Power);
            var measured = Vector.Max(band.Power - band.Noise, LeastSignal * band.Noise);
            return (share * (Vector.Log(measured / ghosts) - logSmooth), share);
        }

        var signal = ghosts * Vector.Exp(Vector.Min(logSmooth, new Vector<double>(MostLogPower)));
        return (Vector.Log(band.Power / (signal + band.Noise)), signal / (signal + band.Noise));
    }

    /// <summary>The logarithm of the smooth spectrum, and how it follows each of its terms.</summary>
    [MethodImpl(Simd.Inline)]
    private Vector<double> LogSpectrum(Vector<double> place, Span<Vector<double>> slopes)
    {
        // Chebyshev's polynomials.
        var log = Vector<double>.Zero;
        var before = Vector<double>.One;
        var polynomial = place;
        for (var i = 0; i < Degree; i++)
        {
            slopes[i] = polynomial;
            log += spectrum[i] * polynomial;
            (before, polynomial) = (polynomial, 2 * place * polynomial - before);
        }

        return log;
    }

    /// <summary>The power of both ghosts, and how its logarithm follows the roughness and the depth.</summary>
    [MethodImpl(Simd.Hot)]
    private Vector<double> Ghosts(in AngleBands band, double depth, Span<Vector<double>> slopes)
    {
        var kz = model.IgnoresAngles ? band.InWater : band.Vertical;
        var (sin, cos) = Vector.SinCos(2 * depth * kz);
        var notches = kz * kz * (1 / (notchWavenumber * notchWavenumber));
        var coherent = 2 * model.Reflectivity * Vector.Exp(-2 * depth * depth * band.Spread - roughness * notches);
        var receiver = new Vector<double>(1 + model.Reflectivity * model.Reflectivity + ReceiverFill) - coherent * cos;
        var source =
            model.SourceDepth > 0
                ? new Vector<double>(2 + SourceFill) - 2 * Vector.Cos(2 * model.SourceDepth * band.Vertical)
                : Vector<double>.One;
        var isNearNotch = Vector.GreaterThan(kz * depth, new Vector<double>(NearNotch * Math.PI));
        var sharpness = Vector.ConditionalSelect(isNearNotch, coherent / receiver, Vector<double>.Zero);
        slopes[RoughnessTerm] = sharpness * cos * notches;
        slopes[DepthTerm] = 2 * sharpness * sin * kz;
        return receiver * source;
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
