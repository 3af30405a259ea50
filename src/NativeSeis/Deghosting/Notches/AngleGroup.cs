using System.Runtime.CompilerServices;

namespace NativeSeis.Deghosting;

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

    public void Begin() =>
        this = new()
        {
            Level = Level,
            Tilt = Tilt,
            levelLevel = LevelPrior,
            tiltTilt = TiltPrior,
            tiltSide = -TiltPrior * Tilt,
        };

    public void Add(
        double place,
        ReadOnlySpan<double> slopes,
        double weight,
        double pull,
        Span<double> products,
        Span<double> sums
    )
    {
        levelLevel += weight;
        levelTilt += weight * place;
        tiltTilt += weight * place * place;
        levelSide += pull;
        tiltSide += pull * place;
        for (var row = 0; row < Terms; row++)
        {
            var weighted = weight * slopes[row];
            withLevel[row] += weighted;
            withTilt[row] += weighted * place;
            sums[row] += pull * slopes[row];
            for (var column = 0; column <= row; column++)
            {
                products[row * Terms + column] += weighted * slopes[column];
            }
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
