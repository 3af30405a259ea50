using System.Numerics;

namespace NativeSeis.Deghosting;

/// <summary>A band of frequencies at one angle, on one stretch of cable.</summary>
/// <param name="Place">Where the band lies among the others, from -1 to 1.</param>
/// <param name="Weight">How far it counts, up to 1.</param>
/// <param name="Power">Its mean power, which is at least the noise's.</param>
/// <param name="Noise">The noise's power.</param>
/// <param name="Vertical">The mean kz of its waves.</param>
/// <param name="Spread">The variance of their kz.</param>
/// <param name="InWater">ω/c.</param>
internal readonly record struct AngleBand(
    double Place,
    double Weight,
    double Power,
    double Noise,
    double Vertical,
    double Spread,
    double InWater
);

/// <summary>An <see cref="AngleBand"/> in each lane. Spare lanes repeat the first band, with no weight.</summary>
internal struct AngleBands(AngleBand first)
{
    public Vector<double> Place = new(first.Place);
    public Vector<double> Weight = Vector.CreateScalar(first.Weight);
    public Vector<double> Power = new(first.Power);
    public Vector<double> Noise = new(first.Noise);
    public Vector<double> Vertical = new(first.Vertical);
    public Vector<double> Spread = new(first.Spread);
    public Vector<double> InWater = new(first.InWater);

    public static int Count => Vector<double>.Count;

    /// <summary>How many hold this many bands.</summary>
    public static int Blocks(int bands) => (bands + Count - 1) / Count;

    /// <summary>Puts a band in a row of blocks. They are put in order.</summary>
    public static void Set(Span<AngleBands> row, int index, AngleBand band)
    {
        var (block, lane) = Math.DivRem(index, Count);
        ref var bands = ref row[block];
        if (lane == 0)
        {
            bands = new(band);
            return;
        }

        bands.Place = bands.Place.WithElement(lane, band.Place);
        bands.Weight = bands.Weight.WithElement(lane, band.Weight);
        bands.Power = bands.Power.WithElement(lane, band.Power);
        bands.Noise = bands.Noise.WithElement(lane, band.Noise);
        bands.Vertical = bands.Vertical.WithElement(lane, band.Vertical);
        bands.Spread = bands.Spread.WithElement(lane, band.Spread);
        bands.InWater = bands.InWater.WithElement(lane, band.InWater);
    }
}
