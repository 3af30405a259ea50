using System.Numerics;
using System.Runtime.InteropServices;
using MathNet.Numerics.LinearAlgebra;
using NativeSeis.Fourier;
using NativeSeis.IO;
using NativeSeis.Kernels;

namespace NativeSeis.Tests.Kernels;

/// <summary>
/// Each vector kernel against a plain loop. The build runs these at every vector width, and with intrinsics off.
/// </summary>
[Trait("Category", "Kernel")]
public sealed class KernelTests
{
    [Fact]
    public void ComplexFunctionsMatchDoublePrecision()
    {
        var values = MemoryMarshal
            .Cast<float, ComplexVector>(Truth.Noise(400 * ComplexVector.Count, 1, 4).AsSpan())
            .ToArray();
        foreach (var (a, b) in values.Zip(values.Skip(1)))
        {
            for (var lane = 0; lane < ComplexVector.Count; lane++)
            {
                Complex x = a[lane];
                Complex y = b[lane];
                Complex root = Complex.Sqrt(x);
                Close(x * y, (a * b)[lane]);
                Close(x / y, (a / b)[lane]);
                Close(x + x * Complex.Conjugate(y), a.PlusConjugate(a, b)[lane]);
                Close(root.Imaginary < 0 ? -root : root, a.UpperRoot()[lane]);
                Close(Complex.Exp(Complex.ImaginaryOne * x), ComplexVector.ExpI(a)[lane]);
                Close(Complex.FromPolarCoordinates(1, Math.Tau * x.Real), ComplexVector.Phasor(a.Re)[lane]);
            }
        }
    }

    [Fact]
    public void EverySizeIsTransposedAndNothingBesideIt()
    {
        int[] sizes = [1, 3, 4, 7, 8, 15, 16, 17, 35];
        foreach (var (rows, columns) in sizes.SelectMany(rows => sizes.Select(columns => (rows, columns))))
        {
            var from = Truth.Noise(rows * (columns + 2), rows);
            var to = new float[columns * (rows + 1)];
            Shuffles.Transpose(from, columns + 2, to, rows + 1, rows, columns);
            float Expected(int i) => i % (rows + 1) == rows ? 0 : from[i % (rows + 1) * (columns + 2) + i / (rows + 1)];
            Assert.Equal(Enumerable.Range(0, to.Length).Select(Expected), to);
        }
    }

    [Fact]
    public void ABlurMixesEachCellWithItsSixNeighbours()
    {
        const int Traces = 3;
        const int Frames = 4;
        const int Bins = 32;
        var values = Truth.Noise(Traces * Frames * Bins, 7);
        var panel = new Panel();
        values.CopyTo(panel.Shape(Traces, Frames, Bins / ComplexVector.Count).Floats());
        panel.Blur(new(AlongLine: 0.25f, InTime: 0.2f, InFrequency: 0.1f));

        float At(int trace, int frame, int bin) =>
            values[
                (Math.Clamp(trace, 0, Traces - 1) * Frames + Math.Clamp(frame, 0, Frames - 1)) * Bins
                    + Math.Clamp(bin, 0, Bins - 1)
            ];
        float Blurred(int i)
        {
            var (trace, frame, bin) = (i / Bins / Frames, i / Bins % Frames, i % Bins);
            float Along(int f, int b) => 0.5f * At(trace, f, b) + 0.25f * (At(trace - 1, f, b) + At(trace + 1, f, b));
            var inTime = Along(frame - 1, bin) + Along(frame + 1, bin);
            var inFrequency = Along(frame, bin - 1) + Along(frame, bin + 1);
            return 0.4f * Along(frame, bin) + 0.2f * inTime + 0.1f * inFrequency;
        }

        Truth.AtLeast(
            120,
            Truth.Decibels([.. Enumerable.Range(0, values.Length).Select(Blurred)], panel.Cells.Floats())
        );
    }

    [Fact]
    public void AQuantileEndsAmongEqualsInfinitiesAndNaNs()
    {
        Assert.Equal(2, Robust.Median([.. Enumerable.Repeat(2.0, 100_000)]));
        Assert.Equal(double.PositiveInfinity, Robust.Median([double.PositiveInfinity, 1, double.PositiveInfinity]));
        Assert.Equal(double.NaN, Robust.Median([double.NaN, double.NaN, double.NaN]));
    }

    [Fact]
    public void PeakSeesEverySampleAtEveryLength()
    {
        for (var length = 1; length < 70; length++)
        {
            var samples = Truth.Noise(length, length);
            Assert.Equal(samples.Max(Math.Abs), Simd.Peak(samples));
            samples[^1] = float.NaN;
            Assert.False(float.IsFinite(Simd.Peak(samples)));
        }
    }

    [Fact]
    public void IbmFloatsDecodeAsTheDefinitionSaysAtEveryLength()
    {
        var random = new Random(5);
        for (var length = 1; length < 150; length++)
        {
            var bytes = new byte[4 * length];
            var samples = new float[length];
            random.NextBytes(bytes);
            SampleCodec.Decode(SampleFormat.Ibm, ByteOrder.Big, bytes, samples);
            Assert.Equal(
                bytes
                    .Chunk(4)
                    .Select(b =>
                        (float)(
                            (b[0] < 128 ? 1 : -1)
                            * (b[1] * 65536 + b[2] * 256 + b[3])
                            / 16777216.0
                            * Math.Pow(16, b[0] % 128 - 64)
                        )
                    ),
                samples
            );
        }
    }

    [Fact]
    public void TheSmootherSolvesItsNormalEquations()
    {
        const int Traces = 13;
        double[] weights = [.. Truth.Noise(Traces, 2).Select(value => (double)value * value)];
        double[] links = [.. Truth.Noise(Traces, 3).Select(value => 0.1 + value * value)];
        var difference = Matrix<double>.Build.Dense(Traces - 1, Traces, (i, j) => Math.Sqrt(3 * links[i])
            * (
                j == i + 1 ? 1
                : j == i ? -1
                : 0
            ));
        var diagonal = Matrix<double>.Build.DenseOfDiagonalArray(weights);
        var data = Truth.Noise(Traces * 3 * ComplexVector.Count, 4);
        var expected = (diagonal + difference.TransposeThisAndMultiply(difference)).Solve(
            diagonal
                * Matrix<double>.Build.DenseOfRowMajor(
                    Traces,
                    data.Length / Traces,
                    data.Select(value => (double)value)
                )
        );

        var smoother = new OffsetSmoother();
        smoother.Factor(weights, links, 3);
        var vectors = MemoryMarshal.Cast<float, System.Numerics.Vector<float>>(data.AsSpan());
        smoother.Solve(vectors, vectors);
        Truth.AtLeast(110, Truth.Decibels([.. expected.ToRowMajorArray().Select(value => (float)value)], data));
    }

    [Theory]
    [InlineData(6)]
    [InlineData(30)]
    [InlineData(64)]
    public void TraceSpectraFollowTheConventionExpOfPlusIOmegaT(int length)
    {
        using var fft = new Fft(new() { Backend = FftBackend.Managed });
        var transform = new TraceTransform(fft, length);
        var blocks = ComplexVector.Blocks(length / 2 + 1) + 1;
        var spectra = new ComplexVector[2 * blocks];
        transform.Load(0, [0, 1], 1);
        transform.Load(1, [5, 5], 1);
        transform.Forward(2, spectra, blocks, blocks, 1);
        for (var bin = 0; bin < blocks * ComplexVector.Count; bin++)
        {
            Close(
                bin <= length / 2 ? Complex.FromPolarCoordinates(1, Math.Tau * bin / length) : 0,
                spectra[bin / ComplexVector.Count][bin % ComplexVector.Count]
            );
        }
    }

    [Fact]
    public void PredictionCarriesTwoWavesAcrossAGap()
    {
        static ComplexVector Wave(int j) =>
            (Complex32)(Complex.FromPolarCoordinates(3, 2.1 * j) + Complex.FromPolarCoordinates(1, -0.4 * j));
        int[] traces = [.. Enumerable.Range(0, 40).Select(j => j is 20 or 21 or 39 ? -1 : j)];
        ComplexVector[] line = [.. traces.Select(j => j < 0 ? default : Wave(j))];
        Prediction.FillGaps(line, traces);
        Assert.All(new[] { 20, 21, 39 }, j => Assert.InRange(Complex.Abs((Complex)line[j][1] - Wave(j)[1]), 0, 0.1));
    }

    [Fact]
    public void QuantilesMatchASort() => Assert.All(Enumerable.Range(1, 60), count =>
        {
            double[] values = [.. Truth.Noise(count, count).Select(value => Math.Round(value * 3.0))];
            Assert.Equal(values.Order().ElementAt((int)(0.3 * count)), Robust.Quantile([.. values], 0.3));
            float[] powers = [.. values.Select(value => (float)(value * value))];
            Assert.Equal(powers.Order().ElementAt((int)(0.3 * count)), Robust.QuantileOfPowers(powers, 0.3));
        });

    [Fact]
    public void ALookUpReachesEveryEntryOfItsTable()
    {
        var table = Truth.Noise(48, 1);
        foreach (var first in Enumerable.Range(0, table.Length))
        {
            int[] places =
            [
                .. Enumerable.Range(0, ComplexVector.Count).Select(lane => (first + 7 * lane) % table.Length),
            ];
            var expected = new System.Numerics.Vector<float>(Array.ConvertAll(places, place => table[place]));
            Assert.Equal(expected, Shuffles.LookUp(table, new(places)));
        }
    }

    private static void Close(Complex expected, Complex actual) =>
        Assert.True(Complex.Abs(expected - actual) <= 2e-5 * Complex.Abs(expected), $"{actual} is not {expected}");
}
