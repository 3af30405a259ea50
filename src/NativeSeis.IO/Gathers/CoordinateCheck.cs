namespace NativeSeis.IO;

/// <summary>Chooses how to read one gather's coordinates, by checking them against its offsets.</summary>
internal sealed class CoordinateCheck
{
    /// <summary>The traces, spread over the gather, that decide.</summary>
    private const int Probes = 64;

    /// <summary>A coordinate left at zero puts its partner this far away, or farther.</summary>
    private const double Implausible = 5e5;

    /// <summary>The median offset of a real spread lies between these, in metres or feet.</summary>
    private const double ShortestUsual = 2,
        LongestUsual = 2e4;

    /// <summary>Offsets are whole numbers, and often nominal: they agree within 1 and this share.</summary>
    private const double Nominal = 0.05;

    /// <summary>The factors to try, the likeliest first. Null is the header's own scalar.</summary>
    private static readonly double?[] Scales = [null, 1, 0.1, 0.01, 0.001, 0.0001, 10, 100];

    private readonly Gather gather;
    private readonly HeaderLengths lengths;
    private readonly ReadOptions options;
    private readonly WarningLog log;
    private readonly int[] probes;

    /// <summary>The median of the live traces' offsets; null if the headers have none to speak of.</summary>
    private readonly double? usualOffset;

    public CoordinateCheck(
        Gather gather,
        int[] live,
        bool hasOffsets,
        HeaderLengths lengths,
        ReadOptions options,
        WarningLog log
    )
    {
        this.gather = gather;
        this.lengths = lengths;
        this.options = options;
        this.log = log;
        var count = Math.Min(Probes, live.Length);
        probes = [.. Enumerable.Range(0, count).Select(probe => live[(long)probe * live.Length / count])];
        usualOffset = hasOffsets ? Median(live.Select(Offset)) : null;
    }

    /// <summary>The reading to use, or null if the coordinates are of no use.</summary>
    public CoordinateReading? Choose()
    {
        if (AreBlank())
        {
            return null;
        }

        var statedUnit = (CoordinateUnit)gather.Read(probes[0], HeaderField.CoordinateUnit);
        var stated = new CoordinateReading(
            options.CoordinateScale,
            options.CoordinateUnit ?? (statedUnit.IsAngle() ? statedUnit : CoordinateUnit.Length)
        );
        var chosen = usualOffset is null || Agrees(stated) ? stated : Reconcile(stated);
        if (options.CoordinateUnit is null && Distances(chosen).Any(double.IsInfinity))
        {
            chosen = chosen with { Unit = CoordinateUnit.Length };
        }

        if (Median(Distances(chosen)) >= Implausible)
        {
            return null;
        }

        Warn(stated, chosen);
        return chosen;
    }

    private static double Median(IEnumerable<double> values)
    {
        double[] sorted = [.. values.Order()];
        return sorted[sorted.Length / 2];
    }

    private double Offset(int trace) => Math.Abs(lengths.Offset(gather.Header(trace)));

    /// <summary>In the file's unit; infinite where the coordinates cannot be angles.</summary>
    private double Distance(int trace, CoordinateReading reading) =>
        lengths.Plan(gather.Header(trace), reading)?.Distance / lengths.Metres ?? double.PositiveInfinity;

    private IEnumerable<double> Distances(CoordinateReading reading) =>
        probes.Select(trace => Distance(trace, reading));

    /// <summary>Whether every receiver is at its source, or all are at one place though their offsets differ.</summary>
    private bool AreBlank()
    {
        var raw = Array.ConvertAll(probes, trace => lengths.Stated(gather.Header(trace), CoordinateReading.Raw));
        return raw.All(place => place.Distance == 0)
            || (usualOffset is not null && raw.Length > 1 && raw.Distinct().Count() == 1);
    }

    private bool Agrees(CoordinateReading reading) =>
        Median(probes.Select(trace => Math.Abs(Distance(trace, reading) - Offset(trace)))) <= 1 + Nominal * usualOffset;

    /// <summary>Another reading that the offsets agree with; or the stated one, with a warning.</summary>
    private CoordinateReading Reconcile(CoordinateReading stated)
    {
        // Some writers scale the offsets like the coordinates; then the stated reading is sane and the offsets are not.
        var usualDistance = Median(Distances(stated));
        var offsetsAreWrong = usualDistance is > ShortestUsual and < LongestUsual && usualOffset > LongestUsual;
        var scales = options.CoordinateScale is null ? Scales : [stated.Scale];
        CoordinateUnit[] units = [options.CoordinateUnit ?? CoordinateUnit.Length, stated.Unit];
        var others = from scale in scales from unit in units select new CoordinateReading(scale, unit);
        if (!offsetsAreWrong && others.Any(Agrees))
        {
            return others.First(Agrees);
        }

        if (usualDistance < Implausible && options.Geometry is null)
        {
            log.Once(
                "disagree",
                gather.File,
                $"the coordinates and the offsets disagree from trace {gather.TraceNumber(0)}, "
                    + $"and the coordinates are used; {ReadSetting.Geometry} = offsets overrides"
            );
        }

        return stated;
    }

    private void Warn(CoordinateReading stated, CoordinateReading chosen)
    {
        var scalar = gather.Read(probes[0], HeaderField.CoordinateScalar);
        if (chosen.Scale != stated.Scale)
        {
            log.Once(
                "scalar",
                gather.File,
                $"the offsets contradict the coordinate scalar {scalar}, and agree with a factor "
                    + $"of {chosen.Scale}, which is used; {ReadSetting.CoordinateScale} overrides"
            );
        }
        else if (stated.Scale is null && HeaderBytes.Factor(scalar) is null)
        {
            log.Once(
                "scalar",
                gather.File,
                $"the coordinate scalar {scalar} is no power of ten and is ignored; "
                    + $"{ReadSetting.CoordinateScale} overrides"
            );
        }

        if (chosen.Unit != stated.Unit)
        {
            log.Once(
                "counit",
                gather.File,
                $"the coordinates are marked as angles but fit only as lengths; {ReadSetting.CoordinateUnit} overrides"
            );
        }
    }
}
