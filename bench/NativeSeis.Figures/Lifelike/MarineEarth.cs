using NativeSeis.Modelling;

namespace NativeSeis.Figures;

/// <summary>Flat, lossy sediments under the sea.</summary>
internal static class MarineEarth
{
    /// <summary>Water of a depth in metres, over soft mud and three firmer layers.</summary>
    public static EarthModel Draw(Random random, double waterDepth)
    {
        List<Layer> layers =
        [
            new(1500, 0, 1000, waterDepth),
            new(
                Vp: random.Between(1540, 1680),
                Vs: random.Between(300, 450),
                Density: random.Between(1450, 1750),
                Thickness: random.Between(20, 80),
                Q: random.Between(30, 80)
            ),
        ];
        var vp = random.Between(1800, 2000);
        for (var i = 0; i < 2; i++)
        {
            layers.Add(
                new(vp, vp / random.Between(2, 3), random.Between(1850, 2100), random.Between(100, 350), Q: 100)
            );
            vp *= random.Between(1.1, 1.3);
        }

        layers.Add(new(vp, vp / 1.8, 2300, Q: 200));
        return new([.. layers]);
    }
}
