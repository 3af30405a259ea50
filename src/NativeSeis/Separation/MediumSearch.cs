using NativeSeis.Kernels;

namespace NativeSeis.Separation;

/// <summary>
/// The search for the ground's properties that the options leave open. It runs in four logarithms: a speed, Vp/Vs less
/// its least, the density and 1/Q. On the seabed the speed is Vs. On land it is the Rayleigh wave's, which the data fix
/// far better than either velocity.
/// </summary>
internal sealed class MediumSearch
{
    /// <summary>Vp/Vs of common rock, where a search on land starts.</summary>
    public const double UsualRatio = 1.8;

    /// <summary>Vs in m/s and Vp/Vs of a firm seabed, for whichever is not searched.</summary>
    public const double UsualBedVs = 600,
        UsualBedRatio = 3.5;

    /// <summary>Bounds on Vp/Vs. The bulk modulus vanishes at 1.155, and the softest muds reach about 50.</summary>
    private const double LeastRatio = 1.2,
        MostRatio = 51.2;

    /// <summary>Bounds beyond any ground: on Vs in m/s, and on the density in kg/m³.</summary>
    private const double LeastVs = 10,
        MostVs = 1e4,
        LeastDensity = 500,
        MostDensity = 5000;

    /// <summary>
    /// 1/Q: a trial that shows whether there is any loss, where its search starts, and where it ends. Thin layers pass
    /// for a greater loss than that.
    /// </summary>
    private const double SlightLoss = 0.002,
        UsualLoss = 0.01,
        MostLoss = 0.08;

    /// <summary>A loss must leave no more than this share of the misfit without it.</summary>
    private const double WorthLoss = 0.9;

    /// <summary>A value within this share of a bound has run to it.</summary>
    private const double NearBound = 0.02;

    /// <summary>Starting seabeds with a lower Vp/Vs are left out; no sediment has one.</summary>
    private const double LeastStartingRatio = 1.3;

    /// <summary>
    /// The first steps, in the logarithms. The ground roll's speed is known ten times better than the rest.
    /// </summary>
    private const double Step = 0.3,
        RayleighStep = 0.03;

    /// <summary>The starts that are followed, of those that fit best.</summary>
    private const int Followed = 2;

    /// <summary>
    /// A simplex can flatten in the narrow valley of this misfit. So it is started afresh, a tenth of the size, while
    /// that takes a tenth off the misfit.
    /// </summary>
    private const int MostRestarts = 4;

    private const double RestartSize = 0.1,
        WorthRestarting = 0.9;

    /// <summary>When a search and a restart stop: at a size in the logarithms, or after a count of trials.</summary>
    private static readonly (double Size, int Trials) Coarse = (0.05, 120),
        Fine = (0.005, 100);

    /// <summary>
    /// The seabeds to start from, mud to rock: Vs in m/s, and Vp at 1.25, 1.7 and 2.3 times that of water.
    /// </summary>
    private static readonly double[] BedVs = [150, 300, 600, 900, 1300, 1800],
        BedVp = [1875, 2550, 3450];

    private readonly SeparationOptions options;
    private readonly Medium known;
    private readonly bool seabed;
    private readonly double[] usual;
    private readonly List<Unknown> free = [];

    /// <summary>Sets up a search from a first guess at Vs.</summary>
    public MediumSearch(SeparationOptions options, Medium known, bool needsDensity, double vs)
    {
        this.options = options;
        this.known = known;
        seabed = options is SeabedOptions;
        usual = seabed ? Logarithms(vs, UsualBedRatio) : Logarithms(vs * RayleighOverVs(UsualRatio), UsualRatio);
        if (options.Vs is null)
        {
            free.Add(Unknown.Speed);
        }

        if (options.Vp is null)
        {
            free.Add(Unknown.Ratio);
        }

        if (needsDensity && options.Density is null)
        {
            free.Add(Unknown.Density);
        }
    }

    private enum Unknown
    {
        Speed,
        Ratio,
        Density,
        Loss,
    }

    /// <summary>Whether a velocity or the density is searched for.</summary>
    public bool IsOpen => free.Any(unknown => unknown != Unknown.Loss);

    /// <summary>
    /// The medium of least misfit, and that misfit. If the loss is open it is searched for last, and kept only where it
    /// clearly helps.
    /// </summary>
    public (Medium Medium, double Misfit) Minimise(Func<Medium, double> misfit, bool findsLoss)
    {
        double MisfitAt(double[] point) => misfit(MediumAt(point));
        var lossless = free.Count == 0 ? (Point: [], Value: MisfitAt([])) : Search(MisfitAt, Starts());
        var withoutLoss = (Medium: MediumAt(lossless.Point), Misfit: lossless.Value);
        if (!findsLoss || !(misfit(withoutLoss.Medium with { Loss = SlightLoss }) < lossless.Value))
        {
            return withoutLoss;
        }

        var start = (double[])usual.Clone();
        foreach (var (place, unknown) in free.Index())
        {
            start[(int)unknown] = lossless.Point[place];
        }

        free.Add(Unknown.Loss);
        var lossy = Search(MisfitAt, [start]);
        var withLoss = MediumAt(lossy.Point);
        var helps = lossy.Value < WorthLoss * lossless.Value && withLoss.Loss < MostLoss / (1 + NearBound);
        return helps ? (withLoss, lossy.Value) : withoutLoss;
    }

    /// <summary>The property that was searched for and lies at or past a bound, if any does.</summary>
    public string? AtBound(Medium medium)
    {
        static bool IsInside(double value, double least, double most) =>
            value > least * (1 + NearBound) && value < most / (1 + NearBound);

        if (free.Contains(Unknown.Density) && !IsInside(medium.Density, LeastDensity, MostDensity))
        {
            return "density";
        }

        if (free.Contains(Unknown.Speed) && !IsInside(medium.Vs, LeastVs, MostVs))
        {
            return "S velocity";
        }

        var isRatioFitted = free.Contains(Unknown.Speed) || free.Contains(Unknown.Ratio);
        return isRatioFitted && !IsInside(medium.Vp / medium.Vs, LeastRatio, MostRatio) ? "Vp/Vs" : null;
    }

    private (double[] Point, double Value) Search(Func<double[], double> misfit, IEnumerable<double[]> starts)
    {
        var best = starts
            .Select(all => free.Select(unknown => all[(int)unknown]).ToArray())
            .OrderBy(misfit)
            .Take(Followed)
            .Select(point => Simplex.Minimise(misfit, point, Steps(1), Coarse.Size, Coarse.Trials))
            .MinBy(result => result.Value);

        for (var restart = 0; restart < MostRestarts; restart++)
        {
            var before = best.Value;
            best = Simplex.Minimise(misfit, best.Point, Steps(RestartSize), Fine.Size, Fine.Trials);
            if (best.Value >= WorthRestarting * before)
            {
                break;
            }
        }

        return best;
    }

    private static double[] Logarithms(double speed, double ratio) =>
        [Math.Log(speed), Math.Log(ratio - LeastRatio), Math.Log(Medium.UsualDensity), Math.Log(UsualLoss)];

    /// <summary>Viktorov's approximation to the Rayleigh speed over Vs, from Vp/Vs.</summary>
    private static double RayleighOverVs(double ratio)
    {
        // Under this Poisson's ratio the formula turns upward, as the true speed does not.
        const double LeastPoisson = -0.3;
        var poisson = Math.Max((ratio * ratio - 2) / (2 * (ratio * ratio - 1)), LeastPoisson);
        return (0.87 + 1.12 * poisson) / (1 + poisson);
    }

    private IEnumerable<double[]> Starts()
    {
        if (!seabed)
        {
            return [usual];
        }

        return from vs in BedVs
            from vp in BedVp
            where vp > LeastStartingRatio * vs
            select Logarithms(vs, vp / vs);
    }

    private double[] Steps(double scale) =>
        [.. free.Select(unknown => scale * (unknown == Unknown.Speed && !seabed ? RayleighStep : Step))];

    /// <summary>The medium at a point, which holds the free unknowns alone.</summary>
    private Medium MediumAt(double[] point)
    {
        double Value(Unknown unknown)
        {
            var place = free.IndexOf(unknown);
            return Math.Exp(place >= 0 ? point[place] : usual[(int)unknown]);
        }

        var ratio = LeastRatio + Value(Unknown.Ratio);
        var searchedVs = seabed ? Value(Unknown.Speed) : Value(Unknown.Speed) / RayleighOverVs(ratio);
        var vs = options.Vs ?? Math.Min(searchedVs, options.Vp / LeastRatio ?? MostVs);
        return known with
        {
            Vs = vs,
            Vp = options.Vp ?? vs * Math.Min(ratio, MostRatio),
            Density = options.Density ?? Math.Clamp(Value(Unknown.Density), LeastDensity, MostDensity),
            Loss = free.Contains(Unknown.Loss) ? Math.Min(Value(Unknown.Loss), MostLoss) : known.Loss,
        };
    }
}
