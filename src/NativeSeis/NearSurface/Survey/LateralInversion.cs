using NativeSeis.Kernels;

namespace NativeSeis.NearSurface;

/// <summary>
/// Fits a profile to each receiver's curve, all together, by Gauss and Newton's method. Each is tied to its
/// neighbours', as if the ground took a random walk from one to the next, and loosely to its own first guess.
/// </summary>
/// <remarks>The numbers here are changes of logarithms, so 0.1 is 10 %. They were tuned on modelled surveys.</remarks>
internal sealed class LateralInversion
{
    /// <summary>How much a layer's Vs, the half-space's, and a thickness usually change over a wavelength.</summary>
    private const double VsChange = 0.02,
        HalfSpaceChange = 0.015,
        ThicknessChange = 0.25;

    /// <summary>
    /// No step is longer, since the curves are straight no further. A step's damping follows from it.
    /// </summary>
    private const double LongestStep = 0.25;

    /// <summary>
    /// Receivers closer than this share of a wavelength were imaged from the same traces, and count as fewer.
    /// </summary>
    private const double SharedWindow = 0.4;

    /// <summary>Each sweep over the receivers carries a change along a whole line, one way.</summary>
    private const int Sweeps = 12;

    /// <summary>
    /// The error that each step in turn adds to the picks'. The last leaves that of flat layers themselves.
    /// </summary>
    private static readonly double[] Slacks = [0.08, 0.05, 0.03, 0.015, 0.01, 0.005, 0.005];

    private readonly Layering layering;
    private readonly Node[] nodes;

    /// <param name="layering">The layers to fit.</param>
    /// <param name="curves">Curves, none of them empty.</param>
    /// <param name="places">Their receivers' places; or null, to fit each curve by itself.</param>
    /// <param name="neighbours">How many neighbours each is tied to.</param>
    public LateralInversion(
        Layering layering,
        IReadOnlyList<LocalVelocity[]> curves,
        IReadOnlyList<Position>? places = null,
        int neighbours = 0
    )
    {
        this.layering = layering;
        double[] levels =
        [
            .. curves.Where(curve => curve.IsDispersive() && curve.LevelsOff()).Select(curve => curve.Slowest()),
        ];
        var usualSlowest = levels.Length > 0 ? Robust.Median(levels) : double.PositiveInfinity;
        nodes = [.. curves.Select(curve => new Node(new(layering, curve, layering.Guess(curve, usualSlowest))))];
        if (places is not null)
        {
            Tie(places, neighbours);
        }
    }

    public IEnumerable<ProfileFit> Fits => nodes.Select(node => node.Fit);

    private int Size => layering.Unknowns;

    public LateralInversion Solve(Workers workers)
    {
        foreach (var slack in Slacks)
        {
            workers.For(nodes.Length, (_, i) => Prepare(nodes[i], slack));
            for (var sweep = 0; sweep < Sweeps; sweep++)
            {
                for (var i = 0; i < nodes.Length; i++)
                {
                    Relax(nodes[sweep % 2 == 0 ? i : nodes.Length - 1 - i]);
                }
            }

            Array.ForEach(nodes, Advance);
        }

        workers.For(nodes.Length, (_, i) => nodes[i].Fit.Linearise(Slacks[^1]));
        return this;
    }

    /// <summary>One over the square of an unknown's usual change over a wavelength.</summary>
    private double Stiffness(int unknown)
    {
        var change =
            unknown >= layering.Count ? ThicknessChange
            : unknown == layering.Count - 1 ? HalfSpaceChange
            : VsChange;
        return 1 / (change * change);
    }

    /// <summary>A random walk's variance grows with distance, so a tie weakens with it.</summary>
    private void Tie(IReadOnlyList<Position> places, int neighbours)
    {
        var near = Stations.Nearest(places, neighbours);
        double[] wavelengths = [.. Fits.Select(fit => fit.Curve[fit.Curve.Length / 2].Wavelength)];
        var wavelength = Robust.Median(wavelengths);
        for (var i = 0; i < nodes.Length; i++)
        {
            foreach (var j in near[i])
            {
                var wavelengthsApart = places[i].DistanceTo(places[j]) / wavelength;
                var sharing = Math.Max(1, SharedWindow / wavelengthsApart);
                var strength = sharing / (wavelengthsApart * neighbours);
                nodes[i].Ties.Add((nodes[j], strength));
                nodes[j].Ties.Add((nodes[i], strength));
            }
        }
    }

    /// <summary>Factors the part of a receiver's equations that its own step enters.</summary>
    private void Prepare(Node node, double slack)
    {
        node.Fit.Linearise(slack);
        node.Fit.Matrix.CopyTo(node.Factor, 0);
        var tied = node.Ties.Sum(tie => tie.Strength);
        for (var k = 0; k < Size; k++)
        {
            node.Factor[k * Size + k] += tied * Stiffness(k) + ProfileFit.GuessWeight + 1 / (LongestStep * LongestStep);
        }

        Cholesky.Factor(node.Factor, Size);
        Array.Clear(node.Step);
    }

    /// <summary>A receiver's best step, given its neighbours' present ones.</summary>
    private void Relax(Node node)
    {
        var profile = node.Fit.Profile;
        for (var k = 0; k < Size; k++)
        {
            double towardsOthers = 0;
            foreach (var (other, strength) in node.Ties)
            {
                towardsOthers += strength * (other.Fit.Profile[k] + other.Step[k] - profile[k]);
            }

            var towardsGuess = (node.Guess[k] - profile[k]) * ProfileFit.GuessWeight;
            node.Step[k] = node.Fit.Pull[k] + Stiffness(k) * towardsOthers + towardsGuess;
        }

        Cholesky.Solve(node.Factor, node.Step);
    }

    private void Advance(Node node)
    {
        var scale = Math.Min(1, LongestStep / node.Step.Max(Math.Abs));
        for (var k = 0; k < Size; k++)
        {
            node.Fit.Profile[k] += scale * node.Step[k];
        }

        layering.Confine(node.Fit.Profile);
    }

    private sealed class Node(ProfileFit fit)
    {
        public ProfileFit Fit => fit;

        public double[] Guess { get; } = [.. fit.Profile];

        public double[] Step { get; } = new double[fit.Profile.Length];

        public double[] Factor { get; } = new double[fit.Matrix.Length];

        public List<(Node Other, double Strength)> Ties { get; } = [];
    }
}
