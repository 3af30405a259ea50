using System.Numerics;
using System.Runtime.CompilerServices;
using NativeSeis.Kernels;

namespace NativeSeis.Separation;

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
    /// <summary>Added to a squared determinant near 1, so that noise grows by 500 times at most.</summary>
    private const float Guard = 1e-6f;

    public IReadOnlyList<Parity> Inputs => Array.ConvertAll(Wiring.Inputs, Wiring.ParityOf);

    public IReadOnlyList<Parity> Outputs => Array.ConvertAll(Wiring.Outputs, channel => Wiring.ParityOf(channel.Field));

    [MethodImpl(Simd.Hot)]
    public void Evaluate(ComplexVector omega, float kx, float ky, Span<ComplexVector> matrix)
    {
        var k = MathF.Sqrt(kx * kx + ky * ky);
        var heading = k > 0 ? new Heading(kx / k, ky / k) : new Heading(1, 0);
        if (Wiring.Ground)
        {
            FillMotions(omega, k, heading, matrix);
        }

        if (Wiring.Water)
        {
            FillPressure(omega, k, matrix);
        }
    }

    /// <summary>The rows of the outputs that are motions.</summary>
    [MethodImpl(Simd.Hot)]
    private void FillMotions(ComplexVector omega, float k, Heading heading, Span<ComplexVector> matrix)
    {
        UpgoingWaves.Ground(Medium, omega, k, out var p, out var s);
        var (ofP, ofSV, ofSH) = Wiring.TwoLevels ? BetweenLevels(p, s) : FromTraction(p, s);
        if (Lift != 0)
        {
            var riseOfS = s.Rise((float)Lift);
            ofP = ofP.Times(p.Rise((float)Lift));
            ofSV = ofSV.Times(riseOfS);
            ofSH = ofSH.Times(riseOfS);
        }

        var distinct = Wiring.PartsWaves ? UpgoingWaves.Distinct(Medium, omega, k) : Vector<float>.One;
        for (var row = 0; row < Wiring.Outputs.Length; row++)
        {
            var output = Wiring.Outputs[row];
            if (output.Field == Field.Pressure)
            {
                continue;
            }

            var (fromP, fromSV) = UpgoingWaves.Motion(output, p, s, distinct);
            var (inPlaneOut, acrossOut) = heading.Resolve(output.Field);
            var fromSH = output.Part is WavePart.Up or WavePart.UpSH ? acrossOut : 0;
            for (var column = 0; column < Wiring.Inputs.Length; column++)
            {
                var input = Wiring.Inputs[column];
                var (inPlaneIn, acrossIn) = heading.Resolve(input);
                var inPlane = (fromP * ofP[input]).Plus(fromSV, ofSV[input]) * (inPlaneOut * inPlaneIn);
                matrix[row * Wiring.Inputs.Length + column] = inPlane + ofSH[input] * (fromSH * acrossIn);
            }
        }
    }

    /// <summary>The row of the upgoing pressure, which takes the pressure and the vertical motion alone.</summary>
    [MethodImpl(Simd.Hot)]
    private void FillPressure(ComplexVector omega, float k, Span<ComplexVector> matrix)
    {
        UpgoingWaves.Water(Medium, omega, k, out var wave);
        var rise = Lift == 0 ? ComplexVector.One : wave.Rise((float)Lift);
        for (var output = 0; output < Wiring.Outputs.Length; output++)
        {
            if (Wiring.Outputs[output].Field != Field.Pressure)
            {
                continue;
            }

            var row = matrix.Slice(output * Wiring.Inputs.Length, Wiring.Inputs.Length);
            for (var column = 0; column < row.Length; column++)
            {
                row[column] = Wiring.Inputs[column] switch
                {
                    Field.Pressure => rise * -wave.Tz,
                    Field.Vz => rise * wave.VzNz,
                    _ => default,
                };
            }
        }
    }

    /// <summary>Green's integrand with the normal straight down.</summary>
    [MethodImpl(Simd.Inline)]
    private (Weights P, Weights SV, Weights SH) FromTraction(in PlaneWave p, in PlaneWave s)
    {
        var tractionOfSH = Wiring.Transverse ? s.Tx / s.Along : default;
        return (
            new(p.Shear, p.VzNz, p.Tx, p.Tz),
            new(s.Shear, s.VzNz, s.Tx, s.Tz),
            new(0.5f, default, tractionOfSH, default)
        );
    }

    /// <summary>
    /// Four motions on two levels fix four waves. Their sums and differences about the middle make that two systems of
    /// two, one for down plus up and one for down minus up. This needs no traction and no finite difference.
    /// </summary>
    [MethodImpl(Simd.Hot)]
    private (Weights P, Weights SV, Weights SH) BetweenLevels(in PlaneWave p, in PlaneWave s)
    {
        var crossP = p.Rise((float)LevelGap);
        var crossS = s.Rise((float)LevelGap);
        var x = p.Along;
        var nu = -p.Down;
        var eta = s.Along;
        var evenP = crossP + 1;
        var oddP = crossP - 1;
        var evenS = crossS + 1;
        var oddS = crossS - 1;
        var sums = GuardedReciprocal(-(x * x * evenP * oddS).Plus(eta * nu, evenS * oddP));
        var differences = GuardedReciprocal(-(x * x * oddP * evenS).Plus(eta * nu, oddS * evenP));

        var ofP = Weights.OfLevels(
            horizontalSum: -x * oddS * sums,
            horizontalDifference: x * evenS * differences,
            verticalSum: eta * oddS * differences,
            verticalDifference: -eta * evenS * sums
        );
        var ofSV = Weights.OfLevels(
            horizontalSum: -nu * oddP * sums,
            horizontalDifference: nu * evenP * differences,
            verticalSum: -x * oddP * differences,
            verticalDifference: x * evenP * sums
        );
        var standing = GuardedReciprocal(evenS * oddS) * crossS;
        var ofSH = new Weights(standing * crossS, default, -standing, default);
        return (ofP.Times(crossP * 0.5f), ofSV.Times(crossS * 0.5f), ofSH);
    }

    /// <summary>A reciprocal that stays bounded where a standing wave has nodes on both levels.</summary>
    private static ComplexVector GuardedReciprocal(ComplexVector value) =>
        value.Conjugate * (Vector<float>.One / (value.Norm + new Vector<float>(Guard)));

    /// <summary>The horizontal direction in which a plane wave travels.</summary>
    private readonly record struct Heading(float Cos, float Sin)
    {
        /// <summary>A field's parts in the wave's vertical plane, and across it.</summary>
        public (float InPlane, float Across) Resolve(Field field) =>
            Wiring.ParityOf(field) switch
            {
                Parity.OddInX => (Cos, -Sin),
                Parity.OddInY => (Sin, Cos),

                // On the seabed the traction is -p downward.
                _ => (field == Field.Pressure ? -1 : 1, 0),
            };
    }

    /// <summary>
    /// What one wave's amplitude takes from the motion, and from the second measurement: the traction or the deeper
    /// level. Horizontal is radial for P and SV, and transverse for SH.
    /// </summary>
    private readonly record struct Weights(
        ComplexVector Horizontal,
        ComplexVector Vertical,
        ComplexVector SecondHorizontal,
        ComplexVector SecondVertical
    )
    {
        public ComplexVector this[Field input] =>
            input switch
            {
                Field.Vx or Field.Vy => Horizontal,
                Field.Vz => Vertical,
                Field.Tz or Field.DeepVz or Field.Pressure => SecondVertical,
                _ => SecondHorizontal,
            };

        /// <summary>From the weights of the two levels' sum, and of the deeper less the upper.</summary>
        public static Weights OfLevels(
            ComplexVector horizontalSum,
            ComplexVector horizontalDifference,
            ComplexVector verticalSum,
            ComplexVector verticalDifference
        ) =>
            new(
                horizontalSum - horizontalDifference,
                verticalSum - verticalDifference,
                horizontalSum + horizontalDifference,
                verticalSum + verticalDifference
            );

        public Weights Times(ComplexVector factor) =>
            new(Horizontal * factor, Vertical * factor, SecondHorizontal * factor, SecondVertical * factor);
    }
}
