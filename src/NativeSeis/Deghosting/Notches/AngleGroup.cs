using System.Numerics;
using System.Runtime.CompilerServices;
using NativeSeis.Kernels;

namespace NativeSeis.Deghosting;

/// <summary>Bands in lanes, as straight lines about the present fit.</summary>
internal struct LinearBands
{
    /// <inheritdoc cref="AngleBand.Place"/>
    public Vector<double> Place;

    /// <summary>How far each counts, and that times its residual.</summary>
    public Vector<double> Weight,
        Pull;

    /// <summary>How the logarithm of its power follows each term.</summary>
    public TermSlopes Slopes;

    [InlineArray(NotchFit.Terms)]
    public struct TermSlopes
    {
        private Vector<double> element;
    }
}

/// <summary>One stretch's bands at one angle: their level and tilt, and those two's normal equations.</summary>
internal struct AngleGroup
{
    private const int Terms = NotchFit.Terms;

    /// <summary>Priors on the level and the tilt, as one over a variance. Tuned on modelled streamers.</summary>
    private const double LevelPrior = 1e-3,
        TiltPrior = 0.3;

    public double Level;
    public double Tilt;
    private double levelLevel;
    private double levelTilt;
    private double tiltTilt;
    private double levelSide;
    private double tiltSide;
    private TermValues withLevel;
    private TermValues withTilt;

    /// <summary>Forms the level's and the tilt's equations, and adds to those of the other terms.</summary>
    /// <param name="bands">The group's bands, about the present fit.</param>
    /// <param name="products">The lower triangle of the other terms' matrix.</param>
    /// <param name="sums">Their right-hand side.</param>
    [MethodImpl(Simd.Hot)]
    public void Add(ReadOnlySpan<LinearBands> bands, Span<Vector<double>> products, Span<Vector<double>> sums)
    {
        levelLevel = LevelPrior;
        levelTilt = 0;
        tiltTilt = TiltPrior;
        levelSide = 0;
        tiltSide = -TiltPrior * Tilt;
        foreach (ref readonly var band in bands)
        {
            levelLevel += Vector.Sum(band.Weight);
            levelTilt += Vector.Dot(band.Weight, band.Place);
            tiltTilt += Vector.Dot(band.Weight * band.Place, band.Place);
            levelSide += Vector.Sum(band.Pull);
            tiltSide += Vector.Dot(band.Pull, band.Place);
        }

        for (var row = 0; row < Terms; row++)
        {
            var level = Vector<double>.Zero;
            var tilt = Vector<double>.Zero;
            foreach (ref readonly var band in bands)
            {
                var weighted = band.Weight * band.Slopes[row];
                level += weighted;
                tilt += weighted * band.Place;
                sums[row] += band.Pull * band.Slopes[row];
                for (var column = 0; column <= row; column++)
                {
                    products[row * Terms + column] += weighted * band.Slopes[column];
                }
            }

            withLevel[row] = Vector.Sum(level);
            withTilt[row] = Vector.Sum(tilt);
        }
    }

    /// <summary>Takes what the level and the tilt can explain out of the other terms' equations.</summary>
    public readonly void Eliminate(Span<double> products, Span<double> sums)
    {
        for (var row = 0; row < Terms; row++)
        {
            var (level, tilt) = Solve(withLevel[row], withTilt[row]);
            sums[row] -= level * levelSide + tilt * tiltSide;
            for (var column = 0; column <= row; column++)
            {
                products[row * Terms + column] -= level * withLevel[column] + tilt * withTilt[column];
            }
        }
    }

    /// <summary>Takes the step that goes with that of the other terms.</summary>
    public void Follow(ReadOnlySpan<double> move)
    {
        for (var term = 0; term < Terms; term++)
        {
            levelSide -= withLevel[term] * move[term];
            tiltSide -= withTilt[term] * move[term];
        }

        var (level, tilt) = Solve(levelSide, tiltSide);
        Level += level;
        Tilt += tilt;
    }

    private readonly (double Level, double Tilt) Solve(double ofLevel, double ofTilt)
    {
        var determinant = levelLevel * tiltTilt - levelTilt * levelTilt;
        return (
            (tiltTilt * ofLevel - levelTilt * ofTilt) / determinant,
            (levelLevel * ofTilt - levelTilt * ofLevel) / determinant
        );
    }

    [InlineArray(Terms)]
    private struct TermValues
    {
        private double element;
    }
}
