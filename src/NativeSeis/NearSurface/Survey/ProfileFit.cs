using System.Numerics.Tensors;
using NativeSeis.Kernels;
using NativeSeis.Modelling;

namespace NativeSeis.NearSurface;

/// <summary>
/// One receiver's profile, and the normal equations of its curve about that profile: for the logarithms of the phase
/// velocities, with the derivatives J and the weights W, the matrix JᵀWJ and the pull JᵀW(picked - modelled).
/// </summary>
internal sealed class ProfileFit(Layering layering, LocalVelocity[] curve, double[] profile)
{
    /// <summary>
    /// One over the variance of a first guess, which may be off by a factor of two: 0.7 in the logarithm.
    /// </summary>
    public const double GuessWeight = 1 / (0.7 * 0.7);

    /// <summary>The step of a derivative, in a logarithm.</summary>
    private const double Nudge = 1e-4;

    /// <summary>
    /// A pick this many errors off counts half, as Cauchy's distribution has it. It may be on another mode.
    /// </summary>
    private const double Outlier = 2.5;

    public LocalVelocity[] Curve => curve;

    public double[] Profile => profile;

    public double[] Matrix { get; } = new double[profile.Length * profile.Length];

    public double[] Pull { get; } = new double[profile.Length];

    /// <summary>The picks' weighted root mean square distance from the model, as a share of their velocities.</summary>
    public double Misfit { get; private set; }

    /// <summary>The mean of the squared distances over the squared errors. It is about 1 for a true model.</summary>
    public double ChiSquare { get; private set; }

    public Layer[] Layers => layering.Layers(profile);

    /// <summary>Works out the equations at the present profile.</summary>
    /// <param name="slack">An error that is added to each pick's, so that a poor start makes no outliers.</param>
    public void Linearise(double slack)
    {
        var layers = Layers;
        Layer[][] nudged = [.. Enumerable.Range(0, profile.Length).Select(Nudged)];
        Span<double> derivatives = stackalloc double[profile.Length];
        Array.Clear(Matrix);
        Array.Clear(Pull);
        double weights = 0;
        double squares = 0;
        var from = RayleighModes.SlowestOverShear * layers[0].Vs;
        for (var i = curve.Length - 1; i >= 0; i--)
        {
            var modelled = Model(layers, nudged, Math.Tau * curve[i].Frequency, from, derivatives);
            from = RayleighModes.BelowLastRoot * modelled;
            var distance = Math.Log(curve[i].Velocity / modelled);
            var variance = curve[i].Error * curve[i].Error + slack * slack;
            var weight = 1 / (variance + distance * distance / (Outlier * Outlier));
            Add(derivatives, weight, distance);
            weights += weight;
            squares += weight * distance * distance;
        }

        Misfit = Math.Sqrt(squares / weights);
        ChiSquare = squares / curve.Length;
    }

    /// <summary>
    /// The standard error of a weighted sum of the profile, by its own curve alone. Where the model fits worse
    /// than the picks' errors allow, they are taken to be that much greater.
    /// </summary>
    public double Error(ReadOnlySpan<double> weights)
    {
        Span<double> matrix = stackalloc double[profile.Length * profile.Length];
        for (var i = 0; i < matrix.Length; i++)
        {
            var isDiagonal = i % (profile.Length + 1) == 0;
            matrix[i] = Matrix[i] / Math.Max(1, ChiSquare) + (isDiagonal ? GuessWeight : 0);
        }

        Span<double> solved = stackalloc double[profile.Length];
        weights.CopyTo(solved);
        Cholesky.Factor(matrix, profile.Length);
        Cholesky.Solve(matrix, solved);
        return Math.Sqrt(TensorPrimitives.Dot<double>(weights, solved));
    }

    /// <summary>
    /// The fundamental's velocity, and its derivatives by the rule for a function that is held at zero.
    /// </summary>
    private static double Model(Layer[] layers, Layer[][] nudged, double omega, double from, Span<double> derivatives)
    {
        derivatives.Clear();
        if (RayleighModes.Fundamental(layers, omega, from) is not { } root)
        {
            // The wave has reached the half-space's own velocity.
            derivatives[layers.Length - 1] = 1;
            return layers[^1].Vs;
        }

        var atRoot = RayleighModes.Function(layers, omega, root.Velocity);
        for (var k = 0; k < derivatives.Length; k++)
        {
            var change = RayleighModes.Function(nudged[k], omega, root.Velocity) - atRoot;
            derivatives[k] = -change / (Nudge * root.Slope * root.Velocity);
        }

        return root.Velocity;
    }

    private Layer[] Nudged(int unknown)
    {
        Span<double> moved = stackalloc double[profile.Length];
        profile.CopyTo(moved);
        moved[unknown] += Nudge;
        return layering.Layers(moved);
    }

    private void Add(ReadOnlySpan<double> derivatives, double weight, double distance)
    {
        for (var row = 0; row < derivatives.Length; row++)
        {
            Pull[row] += weight * derivatives[row] * distance;
            for (var column = 0; column < derivatives.Length; column++)
            {
                Matrix[row * derivatives.Length + column] += weight * derivatives[row] * derivatives[column];
            }
        }
    }
}
