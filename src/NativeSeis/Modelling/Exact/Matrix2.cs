using System.Numerics;

namespace NativeSeis.Modelling;

/// <summary>
/// Two complex numbers: the x and z parts of a motion or a traction, or the amplitudes of a P and an S wave.
/// </summary>
internal readonly record struct Pair(Complex First, Complex Second)
{
    public static Pair operator -(in Pair p, in Pair q) => new(p.First - q.First, p.Second - q.Second);
}

/// <summary>A 2 × 2 complex matrix, row after row.</summary>
internal readonly record struct Matrix2(Complex A, Complex B, Complex C, Complex D)
{
    public Matrix2 Inverse
    {
        get
        {
            // Complex's own division guards against overflow, at several times the cost.
            var determinant = A * D - B * C;
            var norm = determinant.Real * determinant.Real + determinant.Imaginary * determinant.Imaginary;
            var scale = Complex.Conjugate(determinant) / norm;
            return new(D * scale, -B * scale, -C * scale, A * scale);
        }
    }

    public static Matrix2 operator +(in Matrix2 p, in Matrix2 q) => new(p.A + q.A, p.B + q.B, p.C + q.C, p.D + q.D);

    public static Matrix2 operator -(in Matrix2 p, in Matrix2 q) => new(p.A - q.A, p.B - q.B, p.C - q.C, p.D - q.D);

    public static Matrix2 operator *(in Matrix2 p, in Matrix2 q) =>
        new(p.A * q.A + p.B * q.C, p.A * q.B + p.B * q.D, p.C * q.A + p.D * q.C, p.C * q.B + p.D * q.D);

    public static Pair operator *(in Matrix2 p, in Pair v) =>
        new(p.A * v.First + p.B * v.Second, p.C * v.First + p.D * v.Second);
}
