using NativeSeis.Deghosting;
using NativeSeis.GroundRoll;
using NativeSeis.IO;
using NativeSeis.Modelling;
using NativeSeis.NearSurface;
using NativeSeis.Quality;
using NativeSeis.Separation;

// These mirror nativeseis.h, and only C writes them.
#pragma warning disable CS0649

namespace NativeSeis.C;

internal unsafe struct CGroundRoll : IOptions
{
    public nuint Size;
    public CCompute Compute;
    public long Method;
    public double Velocity;
    public double Strength;
    public double Cone;
    public double HighestFrequency;
    public double LowStop;
    public double PassStart;
    public double PassEnd;
    public double HighStop;
    public CLayer* Layers;
    public nuint LayerCount;
    public double ReflectionVelocity;
    public long Modes;
    public double* SourceDepth;
    public long Exact;
    public long Plain;
    public long ConeOnly;
    public byte* ModelFile;

    public static int FirstSize => 104;

    public readonly GroundRollOptions Read()
    {
        var method = Members.Pick(Method, "ground-roll method", Enum.GetValues<GroundRollMethod>());
        var file = Boundary.OptionalText(ModelFile);
        if (file is not null && LayerCount > 0)
        {
            throw new ArgumentException("Give options.layers or options.model_file, not both.");
        }

        var layers = LayerCount > 0 ? CLayer.Read(Layers, LayerCount) : null;
        return new()
        {
            Method = method,
            Velocity = Velocity.Given(),
            Strength = Strength.Given(),
            ConeVelocity = Cone.Given(),
            HighestFrequency = HighestFrequency.Given(),
            ReflectionVelocity = ReflectionVelocity.Given(),
            MostModes = Modes.Given(),
            Model = file is null ? layers : ModelJson.Read(file),
            LateralModel = file is null ? null : ModelJson.ReadLateral(file),
            SourceDepth = Members.Given(SourceDepth),
            Exact = Exact != 0 ? true : null,
            Plain = Plain != 0,
            Corners = HighStop == 0 ? null : (LowStop, PassStart, PassEnd, HighStop),
            ConeOnly = ConeOnly != 0,
        };
    }
}

internal struct CDeghost : IOptions
{
    public nuint Size;
    public CCompute Compute;
    public long Method;
    public long SourceSide;
    public long FindDepth;
    public double Depth;
    public double WaterVelocity;
    public double Reflectivity;
    public double Stabilisation;
    public double LowCut;
    public double HighCut;
    public long KeepSwell;
    public long KeepDirectWave;

    public static int FirstSize => 72;

    public readonly DeghostMethod ReadMethod() =>
        Members.Pick(
            Method,
            "deghosting method",
            DeghostMethod.Fk,
            DeghostMethod.LowFrequency,
            DeghostMethod.Vertical,
            DeghostMethod.Derivative,
            DeghostMethod.Local
        );

    public readonly DeghostOptions Read()
    {
        var usual = new DeghostOptions();
        return new()
        {
            Side = SourceSide != 0 ? GhostSide.Source : GhostSide.Receiver,
            FindDepth = FindDepth != 0,
            Depth = Depth.Given(),
            WaterVelocity = WaterVelocity.Given() ?? usual.WaterVelocity,
            Reflectivity = Reflectivity.Given() ?? usual.Reflectivity,
            Stabilisation = Stabilisation.Given(),
            LowCut = LowCut.Given() ?? usual.LowCut,
            HighCut = HighCut.Given(),
            KeepSwell = KeepSwell != 0,
            KeepDirectWave = KeepDirectWave != 0,
        };
    }
}

internal unsafe struct CSeparate : IOptions
{
    public nuint Size;
    public CCompute Compute;
    public Channel* Inputs;
    public Channel* Outputs;
    public nuint InputCount;
    public nuint OutputCount;
    public double Vp;
    public double Vs;
    public double Density;
    public double WaterVelocity;
    public double WaterDensity;
    public double* Datum;
    public double* Azimuth;
    public double LevelGap;
    public long Calibrate;
    public long PointSource;
    public long Displacement;
    public long Form;
    public double Damping;
    public double Q;
    public long TrustGains;

    public static int FirstSize => 136;

    public readonly SeparationOptions Read()
    {
        Field[] inputs = [.. Members.Channels(Inputs, InputCount, "inputs").Select(channel => channel.Field)];
        SeparationOptions setting = inputs.Contains(Field.Pressure)
            ? ReadSeabed(inputs)
            : new LandOptions
            {
                Inputs = inputs,
                LevelGap = LevelGap.Given(),
                TrustGains = TrustGains != 0,
            };
        return setting with
        {
            Outputs = Members.Channels(Outputs, OutputCount, "outputs"),
            Vp = Vp.Given(),
            Vs = Vs.Given(),
            Density = Density.Given(),
            Q = Q.Given(),
            Datum = Members.Given(Datum),
            Azimuth = Members.Given(Azimuth) ?? setting.Azimuth,
            PointSource = PointSource != 0,
            Displacement = Displacement != 0,
            Form = Members.Pick<SeparationForm?>(Form, "form", null, SeparationForm.Flat, SeparationForm.Rugged),
            Damping = Damping.Given() ?? setting.Damping,
        };
    }

    private readonly SeabedOptions ReadSeabed(Field[] inputs)
    {
        var usual = new SeabedOptions { Inputs = inputs };
        return usual with
        {
            Calibrate = Calibrate != 0,
            WaterVelocity = WaterVelocity.Given() ?? usual.WaterVelocity,
            WaterDensity = WaterDensity.Given() ?? usual.WaterDensity,
        };
    }
}

internal struct CNearSurface : IOptions
{
    public nuint Size;
    public CCompute Compute;
    public long Layers;

    public static int FirstSize => 24;

    public readonly NearSurfaceOptions Read() => new() { Layers = Layers.Given() };
}

internal struct CQuality : IOptions
{
    public nuint Size;
    public CCompute Compute;
    public double Weak;
    public double Noisy;
    public double WarnShare;
    public double FailShare;

    public static int FirstSize => 48;

    public readonly QualityOptions Read()
    {
        var usual = new QualityOptions();
        return new()
        {
            WeakDecibels = Weak.Given() ?? usual.WeakDecibels,
            NoisyDecibels = Noisy.Given() ?? usual.NoisyDecibels,
            WarnShare = WarnShare.Given() ?? usual.WarnShare,
            FailShare = FailShare.Given() ?? usual.FailShare,
        };
    }
}

internal unsafe struct CModel : IOptions
{
    public nuint Size;
    public CCompute Compute;
    public CLayer* Layers;
    public Channel* Outputs;
    public nuint LayerCount;
    public nuint OutputCount;
    public double Frequency;
    public long Explosion;
    public long LineSource;
    public long FiniteDifferences;
    public CGrid* Grid;
    public double Cell;
    public double TimeStep;

    public static int FirstSize => 80;

    public readonly bool IsExact => FiniteDifferences == 0 && Grid is null;

    public readonly Source ReadSource() =>
        new(
            Explosion != 0 ? SourceKind.Explosion : SourceKind.Force,
            Wavelet.Ricker(Frequency.Given() ?? Wavelet.UsualFrequency),
            LineSource == 0 && IsExact ? Spreading.Point : Spreading.Line
        );
}
