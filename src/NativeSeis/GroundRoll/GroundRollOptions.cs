using NativeSeis.Analysis;
using NativeSeis.Modelling;

namespace NativeSeis.GroundRoll;

/// <summary>The methods of removing ground roll.</summary>
public enum GroundRollMethod
{
    /// <summary><see cref="AutoFilter"/>.</summary>
    Auto,

    /// <summary><see cref="ThinnessFilter"/>.</summary>
    Thinness,

    /// <summary><see cref="ElasticFilter"/>.</summary>
    Elastic,

    /// <summary><see cref="FanFilter"/>.</summary>
    Fk,

    /// <summary><see cref="LowCutFilter"/>.</summary>
    LowCut,
}

/// <summary>
/// A method chosen at run time, with its settings: what a front end collects from its user. Each that is left unset has
/// the method's own default.
/// </summary>
public sealed record GroundRollOptions
{
    /// <summary>The default is the elastic method if there is a model, and otherwise auto.</summary>
    public GroundRollMethod? Method { get; init; }

    /// <summary>The strongest mode's velocity, or the fan's cut, in m/s.</summary>
    public double? Velocity { get; init; }

    /// <inheritdoc cref="AutoOptions.Strength"/>
    public double? Strength { get; init; }

    /// <inheritdoc cref="AutoOptions.ConeVelocity"/>
    public double? ConeVelocity { get; init; }

    /// <inheritdoc cref="AutoOptions.HighestFrequency"/>
    public double? HighestFrequency { get; init; }

    /// <inheritdoc cref="AutoOptions.ReflectionVelocity"/>
    public double? ReflectionVelocity { get; init; }

    /// <inheritdoc cref="AutoOptions.MostModes"/>
    public int? MostModes { get; init; }

    /// <inheritdoc cref="ElasticOptions.Model"/>
    public EarthModel? Model { get; init; }

    /// <inheritdoc cref="ElasticOptions.LateralModel"/>
    public LateralModel? LateralModel { get; init; }

    /// <inheritdoc cref="ElasticOptions.SourceDepth"/>
    public double? SourceDepth { get; init; }

    /// <inheritdoc cref="ElasticOptions.Exact"/>
    public bool? Exact { get; init; }

    /// <inheritdoc cref="ElasticOptions.Plain"/>
    public bool Plain { get; init; }

    /// <summary>The low cut's trapezoid, in Hz.</summary>
    public (double LowStop, double PassStart, double PassEnd, double HighStop)? Corners { get; init; }

    /// <inheritdoc cref="LowCutOptions.ConeOnly"/>
    public bool ConeOnly { get; init; }

    /// <summary>The method that these settings choose.</summary>
    public GroundRollMethod Chosen =>
        Method ?? (Model is null && LateralModel is null ? GroundRollMethod.Auto : GroundRollMethod.Elastic);

    /// <summary>The names of the settings that are given, and that the chosen method has no use for.</summary>
    public IReadOnlyList<string> Unused
    {
        get
        {
            var isAuto = Chosen == GroundRollMethod.Auto;
            var isElastic = Chosen == GroundRollMethod.Elastic;
            var isLowCut = Chosen == GroundRollMethod.LowCut;
            (string Name, bool IsGiven, bool IsUsed)[] settings =
            [
                (nameof(Velocity), Velocity is not null, !isElastic && !isLowCut),
                (nameof(Strength), Strength is not null, isAuto),
                (nameof(ConeVelocity), ConeVelocity is not null, isAuto),
                (nameof(HighestFrequency), HighestFrequency is not null, isAuto),
                (nameof(ReflectionVelocity), ReflectionVelocity is not null, isAuto),
                (nameof(MostModes), MostModes is not null, isAuto),
                (nameof(Model), Model is not null, isElastic),
                (nameof(LateralModel), LateralModel is not null, isElastic),
                (nameof(SourceDepth), SourceDepth is not null, isElastic),
                (nameof(Exact), Exact is not null, isElastic),
                (nameof(Plain), Plain, isElastic),
                (nameof(Corners), Corners is not null, isLowCut),
                (nameof(ConeOnly), ConeOnly, isLowCut),
            ];
            var unused = settings.Where(setting => setting.IsGiven && !setting.IsUsed);
            return [.. unused.Select(setting => $"{nameof(GroundRollOptions)}.{setting.Name}")];
        }
    }

    /// <summary>What the settings tell the analysis of a gather. The fan's velocity is no mode's.</summary>
    public AnalysisOptions ForAnalysis() =>
        ForAuto().ForAnalysis() with
        {
            Velocity = Chosen == GroundRollMethod.Fk ? null : Velocity,
        };

    /// <summary>A maker of filters, one for each time axis or thread. Elastic ones share their simulations.</summary>
    public Func<Sampling, ComputeOptions, GroundRollFilter> Design()
    {
        var elastic = new ElasticOptions
        {
            Model = Model,
            LateralModel = LateralModel,
            SourceDepth = SourceDepth,
            Exact = Exact ?? false,
            Plain = Plain,
        };
        return Chosen switch
        {
            GroundRollMethod.Auto => (time, compute) => new AutoFilter(time, ForAuto(), compute),
            GroundRollMethod.Thinness => (time, compute) =>
                new ThinnessFilter(time, new() { Velocity = Velocity }, compute),
            GroundRollMethod.Elastic => (time, compute) => new ElasticFilter(time, elastic, compute),
            GroundRollMethod.Fk => (time, compute) => new FanFilter(time, new() { Velocity = Velocity }, compute),
            GroundRollMethod.LowCut => (time, compute) => new LowCutFilter(time, ForLowCut(), compute),
            _ => throw new ArgumentException($"{Chosen} is no ground-roll method."),
        };
    }

    private AutoOptions ForAuto()
    {
        var usual = new AutoOptions();
        return new()
        {
            Velocity = Velocity,
            Strength = Strength ?? usual.Strength,
            ConeVelocity = ConeVelocity,
            HighestFrequency = HighestFrequency,
            ReflectionVelocity = ReflectionVelocity,
            MostModes = MostModes ?? usual.MostModes,
        };
    }

    private LowCutOptions ForLowCut()
    {
        var usual = new LowCutOptions { ConeOnly = ConeOnly };
        return Corners is var (lowStop, passStart, passEnd, highStop)
            ? usual with
            {
                LowStop = lowStop,
                PassStart = passStart,
                PassEnd = passEnd,
                HighStop = highStop,
            }
            : usual;
    }
}
