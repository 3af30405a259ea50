using MathNet.Numerics;
using MathNet.Numerics.LinearAlgebra;
using NativeSeis.Kernels;

namespace NativeSeis.Separation;

/// <summary>
/// Interpolates from uneven receivers to the whole numbers, by kriging for a signal that fills most of the band.
/// </summary>
internal sealed class EvenStations
{
    /// <summary>The receivers that make a station. Tuned with the covariance below.</summary>
    private const int Taps = 12;

    /// <summary>A receiver this near a station, in stations, stands for it alone.</summary>
    private const double OnStation = 1e-3;

    /// <summary>
    /// White noise beside the signal, which keeps the system solvable for receivers that nearly coincide.
    /// </summary>
    private const double Noise = 1e-6;

    /// <summary>
    /// Most of the power lies below about half of Nyquist, and a hundredth reaches near it. Tuned on exactly modelled
    /// lines with scattered receivers.
    /// </summary>
    private const double MainBand = 0.55,
        WideBand = 0.85,
        WideShare = 0.01;

    private readonly Scratch<float> weights = new();
    private readonly Scratch<(int First, int Count)> reaches = new();

    /// <summary>
    /// Finds the weights for the stations 0 to <paramref name="count"/> - 1, from receivers at rising places.
    /// </summary>
    public void Fit(ReadOnlySpan<double> places, int count)
    {
        weights.Take((long)count * Taps);
        reaches.Take(count);
        var next = 0;
        for (var station = 0; station < count; station++)
        {
            while (next + 1 < places.Length && places[next] < station - OnStation)
            {
                next++;
            }

            var taps = Math.Abs(places[next] - station) <= OnStation ? 1 : Math.Min(Taps, places.Length);
            var first = Math.Clamp(next - taps / 2, 0, places.Length - taps);
            var near = places.Slice(first, taps).ToArray();
            var system = Matrix<double>.Build.Dense(taps, taps, (i, j) =>
                Covariance(near[i] - near[j]) + (i == j ? Noise : 0)
            );
            var solution = system
                .Cholesky()
                .Solve(Vector<double>.Build.Dense(taps, i => Covariance(near[i] - station)));
            System.Numerics.Tensors.TensorPrimitives.ConvertChecked<double, float>(
                solution.AsArray(),
                weights.Row(station, Taps)
            );
            reaches[station] = (first, taps);
        }
    }

    /// <summary>A station's weights, for the receivers from <paramref name="first"/> on.</summary>
    public ReadOnlySpan<float> Weights(int station, out int first)
    {
        first = reaches[station].First;
        return weights.Row(station, Taps)[..reaches[station].Count];
    }

    /// <summary>A field at a station, given where each receiver's value lies.</summary>
    public ComplexVector At(int station, ReadOnlySpan<ComplexVector> values, ReadOnlySpan<int> cells)
    {
        ComplexVector sum = default;
        var row = Weights(station, out var first);
        for (var i = 0; i < row.Length; i++)
        {
            sum += values[cells[first + i]] * row[i];
        }

        return sum;
    }

    private static double Covariance(double lag) =>
        (1 - WideShare) * Trig.Sinc(MainBand * lag) + WideShare * Trig.Sinc(WideBand * lag);
}
