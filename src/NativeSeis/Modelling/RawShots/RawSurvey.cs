namespace NativeSeis.Modelling;

/// <summary>The spread, near surface and source of a <see cref="RawShot"/>.</summary>
/// <param name="Time">The time axis.</param>
/// <param name="Geometry">The positions, with the source at the origin.</param>
/// <param name="NearSurface">Soil over a compact layer over the refractor.</param>
/// <param name="Frequency">The source's peak frequency, in Hz.</param>
/// <remarks>The ranges here are those met in land surveys, and decide nothing but what the shots look like.</remarks>
internal sealed record RawSurvey(Sampling Time, Geometry Geometry, EarthModel NearSurface, double Frequency)
{
    /// <summary>The most stations on one side of the source, and the fewest.</summary>
    private const int MostStations = 120,
        FewestStations = 40;

    private static readonly Scale[] Scales =
    [
        new("hammer", new(700, 0.001), Spacings: [1, 2, 4], Frequency: (32, 50), Vs: (130, 280), Thickness: (2, 7)),
        new("dense", new(700, 0.002), Spacings: [3, 5, 6], Frequency: (16, 26), Vs: (180, 380), Thickness: (5, 16)),
        new(
            "production",
            new(700, 0.004),
            Spacings: [10, 20, 30],
            Frequency: (11, 17),
            Vs: (260, 580),
            Thickness: (8, 28)
        ),
        new(
            "regional",
            new(800, 0.004),
            Spacings: [40, 60, 100],
            Frequency: (8, 12),
            Vs: (450, 900),
            Thickness: (18, 45)
        ),
    ];

    private enum Spread
    {
        Split,
        EndOn,
        Broadside,
        Gapped,
        Patch,
    }

    /// <summary>
    /// Scales and spreads go in turn with the seed. Their numbers share no factor, so every pair comes up.
    /// </summary>
    public static RawSurvey Draw(int seed, Random random)
    {
        var scale = Scales[seed % Scales.Length];
        var spread = (Spread)(seed % Enum.GetValues<Spread>().Length);
        var nearSurface = DrawLayers(scale, random);
        var spacing = scale.Spacings[random.Next(scale.Spacings.Length)];

        // The spread ends about where the cone's front leaves the record.
        var reach = 0.75 * nearSurface.Layers[^1].Vs * scale.Time.Last;
        var stations = (int)Math.Clamp(reach / spacing, FewestStations, MostStations);
        var isBuried = random.Next(2) == 0;
        var depth = isBuried ? nearSurface.Layers[0].Thickness!.Value * random.Between(0.3, 0.7) : 0;
        var geometry = new Geometry(new Position(0, 0, depth), [.. PlaceStations(spread, stations, spacing, random)]);
        return new(scale.Time, geometry, nearSurface, random.Between(scale.Frequency.Least, scale.Frequency.Most));
    }

    /// <summary>
    /// The travel time of the first P wave: the earliest of the direct wave and each layer's head wave.
    /// </summary>
    public double FirstBreak(double distance)
    {
        var layers = NearSurface.Layers;
        double HeadWave(int refractor)
        {
            var slowness = 1 / layers[refractor].Vp;
            double Delay(Layer layer) =>
                2 * layer.Thickness!.Value * Math.Sqrt(1 / (layer.Vp * layer.Vp) - slowness * slowness);
            return distance * slowness + layers.Take(refractor).Sum(Delay);
        }

        return Enumerable.Range(0, layers.Count).Min(HeadWave);
    }

    private static EarthModel DrawLayers(Scale scale, Random random)
    {
        const double WaterVelocity = 1500;
        var vs = random.Between(scale.Vs.Least, scale.Vs.Most);
        var thickness = random.Between(scale.Thickness.Least, scale.Thickness.Most);
        var soil = new Layer(vs * random.Between(1.8, 2.5), vs, 1650, thickness, Q: random.Between(12, 35));

        var compactVs = vs * random.Between(1.35, 1.8);
        var isWet = random.Next(2) == 0;
        var compactVp = Math.Max(2 * compactVs, isWet ? WaterVelocity : 0);
        var compact = new Layer(
            compactVp,
            compactVs,
            1900,
            thickness * random.Between(0.8, 2.5),
            Q: random.Between(25, 55)
        );

        var refractorVs = vs * random.Between(2, 2.7);
        var refractorVp = Math.Max(refractorVs * random.Between(2, 2.5), 1.15 * Math.Max(compactVp, WaterVelocity));
        return new(soil, compact, new Layer(refractorVp, refractorVs, 2150, null, Q: 60));
    }

    private static IEnumerable<Position> PlaceStations(Spread spread, int stations, double spacing, Random random)
    {
        // In stations: along the line, and across to each line.
        var bothSides = Enumerable.Range(-stations, 2 * stations).Select(i => i + 0.5);
        double[] along = spread switch
        {
            Spread.EndOn => [.. bothSides.Where(x => x > 1)],
            Spread.Gapped => [.. bothSides.Where(x => Math.Abs(x) > 2)],
            Spread.Patch => [.. bothSides.Where(x => Math.Abs(x) < stations / 2.0)],
            _ => [.. bothSides],
        };
        double[] across = spread switch
        {
            Spread.Broadside => [5],
            Spread.Patch => [-9.5, -2.5, 4.5, 11.5],
            _ => [0],
        };

        // A station is planted within a few per cent of its place.
        double Planted(double place) => spacing * (place + 0.02 * random.Normal());
        return from y in across from x in along select new Position(Planted(x), Planted(y));
    }

    /// <summary>
    /// One kind of survey. Spacings and thicknesses are in metres, frequencies in Hz, and the soil's Vs in m/s.
    /// </summary>
    private sealed record Scale(
        string Name,
        Sampling Time,
        double[] Spacings,
        (double Least, double Most) Frequency,
        (double Least, double Most) Vs,
        (double Least, double Most) Thickness
    );
}
