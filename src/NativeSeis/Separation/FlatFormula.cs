using System.Runtime.CompilerServices;
using NativeSeis.Kernels;

namespace NativeSeis.Separation;

/// <summary>
/// Which fields go in and which upgoing channels come out. It is made once, and compared by reference.
/// </summary>
internal sealed class Wiring(IReadOnlyList<Field> inputs, IReadOnlyList<Channel> outputs)
{
    public Field[] Inputs { get; } = [.. inputs];

    public Channel[] Outputs { get; } = [.. outputs];

    public bool Ground { get; } = outputs.Any(channel => channel.Field != Field.Pressure);

    public bool Water { get; } = outputs.Any(channel => channel.Field == Field.Pressure);

    public bool TwoLevels { get; } = inputs.Contains(Field.DeepVz);

    public bool Transverse { get; } = inputs.Contains(Field.Vy);

    public static Parity ParityOf(Field field) =>
        field switch
        {
            Field.Vx or Field.Tx or Field.DeepVx => Parity.OddInX,
            Field.Vy or Field.Ty or Field.DeepVy => Parity.OddInY,
            _ => Parity.Even,
        };
}

/// <summary>
/// Green's theorem on a level surface. Each plane wave is turned to its own direction of travel, where P and SV part
/// from SH.
/// </summary>
/// <param name="Wiring">The inputs and outputs.</param>
/// <param name="Medium">The reference media.</param>
/// <param name="Lift">The height of the output above the receivers, in metres.</param>
/// <param name="LevelGap">The depth of a second level below them.</param>
internal sealed record FlatFormula(Wiring Wiring, Medium Medium, double Lift, double LevelGap) : IFkFormula
{
    public IReadOnlyList<Parity> Inputs => Array.ConvertAll(Wiring.Inputs, Wiring.ParityOf);

    public IReadOnlyList<Parity> Outputs => Array.ConvertAll(Wiring.Outputs, channel => Wiring.ParityOf(channel.Field));

    [MethodImpl(Simd.Hot)]
    public void Evaluate(ComplexVector omega, float kx, float ky, Span<ComplexVector> matrix)
    {
        var k = MathF.Sqrt(kx * kx + ky * ky);
        var (cos, sin) = k > 0 ? (kx / k, ky / k) : (1, 0);
        PlaneWave p = default;
        PlaneWave s = default;
        PlaneWave water = default;

        // What each wave's amplitude takes from the radial (for SH, transverse) and the vertical part of the motion,
        // and then of the traction or the deeper level.
        Span<ComplexVector> takes = stackalloc ComplexVector[12];
        if (Wiring.Ground)
        {
            UpgoingWaves.Ground(Medium, omega, k, out p, out s);
            if (Wiring.TwoLevels)
            {
                BetweenLevels(p, s, takes);
            }
            else
            {
                takes[0] = p.Shear;
                takes[1] = p.Press;
                takes[2] = p.Tx;
                takes[3] = p.Tz;
                takes[4] = s.Shear;
                takes[5] = s.Press;
                takes[6] = s.Tx;
                takes[7] = s.Tz;
                takes[8] = 0.5f;
                takes[10] = Wiring.Transverse ? s.Tx / s.Along : default;
            }

            for (var i = 0; Lift != 0 && i < takes.Length; i++)
            {
                takes[i] *= Rise(i < 4 ? p : s, Lift);
            }
        }

        if (Wiring.Water)
        {
            UpgoingWaves.Water(Medium, omega, k, out water);
            water.Along = Rise(water, Lift);
        }

        var at = 0;
        foreach (var (field, part) in Wiring.Outputs)
        {
            var (radial, transverse) = field == Field.Vx ? (cos, -sin) : (sin, cos);
            var fade = part is WavePart.UpP or WavePart.UpSV
                ? UpgoingWaves.Distinct(Medium, omega, k)
                : System.Numerics.Vector<float>.One;
            var fromP = part is WavePart.Up or WavePart.UpP
                ? (field == Field.Vz ? p.Down : p.Along * radial) * fade
                : default;
            var fromS = part is WavePart.Up or WavePart.UpSV
                ? (field == Field.Vz ? s.Down : s.Along * radial) * fade
                : default;
            var fromSH = part is WavePart.Up or WavePart.UpSH && field != Field.Vz ? transverse : 0;
            foreach (var input in Wiring.Inputs)
            {
                // On the seabed the traction is -p downward.
                var slot =
                    input is Field.Vx or Field.Vy ? 0
                    : input == Field.Vz ? 1
                    : input is Field.Tz or Field.DeepVz or Field.Pressure ? 3
                    : 2;
                var (toRadial, toTransverse) = Wiring.ParityOf(input) switch
                {
                    Parity.OddInX => (cos, -sin),
                    Parity.OddInY => (sin, cos),
                    _ => (input == Field.Pressure ? -1 : 1, 0),
                };
                matrix[at++] =
                    field == Field.Pressure
                        ? water.Along
                            * (
                                slot == 3 ? -water.Tz
                                : slot == 1 ? water.Press
                                : default
                            )
                        : (fromP * takes[slot]).Plus(fromS, takes[4 + slot]) * toRadial
                            + takes[8 + slot] * (fromSH * toTransverse);
            }
        }
    }

    [MethodImpl(Simd.Hot)]
    private static ComplexVector Rise(in PlaneWave wave, double height) =>
        height == 0
            ? ComplexVector.One
            : ComplexVector.ExpI(new(wave.Vertical.Re * (float)height, Simd.Min(wave.Vertical.Im * (float)height, 20)));

    /// <summary>
    /// Four motions on two levels fix four waves. Their sums and differences about the middle make that two systems of
    /// two, one for down plus up and one for down minus up. This needs no traction and no finite difference.
    /// </summary>
    [MethodImpl(Simd.Hot)]
    private void BetweenLevels(in PlaneWave p, in PlaneWave s, Span<ComplexVector> takes)
    {
        ComplexVector crossP = Rise(p, LevelGap);
        ComplexVector crossS = Rise(s, LevelGap);
        ComplexVector x = p.Along;
        ComplexVector nu = -p.Down;
        ComplexVector eta = s.Along;
        ComplexVector evenP = crossP + 1;
        ComplexVector oddP = crossP - 1;
        ComplexVector evenS = crossS + 1;
        ComplexVector oddS = crossS - 1;
        var sums = Guarded(-(x * x * evenP * oddS).Plus(eta * nu, evenS * oddP));
        var differences = Guarded(-(x * x * oddP * evenS).Plus(eta * nu, oddS * evenP));

        // Weights of the two levels' sum and difference, in the radial and in the vertical motion.
        Spread(
            takes,
            crossP * 0.5f,
            -x * oddS * sums,
            x * evenS * differences,
            eta * oddS * differences,
            -eta * evenS * sums
        );
        Spread(
            takes[4..],
            crossS * 0.5f,
            -nu * oddP * sums,
            nu * evenP * differences,
            -x * oddP * differences,
            x * evenP * sums
        );
        var standing = Guarded(evenS * oddS) * crossS;
        takes[8] = standing * crossS;
        takes[10] = -standing;
    }

    private static void Spread(
        Span<ComplexVector> takes,
        ComplexVector scale,
        ComplexVector radialSum,
        ComplexVector radialDifference,
        ComplexVector verticalSum,
        ComplexVector verticalDifference
    )
    {
        takes[0] = scale * (radialSum - radialDifference);
        takes[1] = scale * (verticalSum - verticalDifference);
        takes[2] = scale * (radialSum + radialDifference);
        takes[3] = scale * (verticalSum + verticalDifference);
    }

    /// <summary>A reciprocal that stays bounded where a standing wave has nodes on both levels.</summary>
    private static ComplexVector Guarded(ComplexVector value) =>
        value.Conjugate * (System.Numerics.Vector<float>.One / (value.Norm + new System.Numerics.Vector<float>(1e-6f)));
}
