using NativeSeis.Fourier;
using NativeSeis.Modelling;

// These mirror nativeseis.h, and only C writes them.
#pragma warning disable CS0649

namespace NativeSeis.C;

internal record struct CSampling(long Count, double Interval, double First)
{
    public static unsafe Sampling Read(CSampling* time) =>
        Boundary.Buffer(time, 1, "time")[0] is var axis
            ? new(checked((int)axis.Count), axis.Interval, axis.First)
            : default;
}

internal record struct CGather(CSampling Time, long Traces, long HasPositions);

internal record struct CLayer(double Vp, double Vs, double Density, double Thickness, double Q)
{
    public static unsafe EarthModel Read(CLayer* layers, nuint count) =>
        new(
            Boundary
                .Buffer(layers, count, "layers")
                .ToArray()
                .Select(layer => new Layer(layer.Vp, layer.Vs, layer.Density, layer.Thickness.Given(), layer.Q.Given()))
        );
}

internal record struct CCompute(int Threads, FftBackend Fft)
{
    public readonly ComputeOptions Read() =>
        new()
        {
            Threads = Threads == 0 ? 1 : Threads,
            Fft = new() { Backend = Fft },
        };
}

internal unsafe struct CGroundRoll
{
    public nuint Size;
    public CCompute Compute;
    public long Method;
    public double Velocity,
        Strength,
        Cone,
        HighestFrequency,
        LowStop,
        LowPass,
        HighPass,
        HighStop;
    public CLayer* Layers;
    public nuint LayerCount;
}

internal record struct CDeghost(
    nuint Size,
    CCompute Compute,
    long Method,
    long SourceSide,
    long FindDepth,
    double Depth,
    double WaterVelocity,
    double Reflectivity,
    double Stabilisation
);

internal unsafe struct CSeparate
{
    public nuint Size;
    public CCompute Compute;
    public Channel* Inputs,
        Outputs;
    public nuint InputCount,
        OutputCount;
    public double Vp,
        Vs,
        Density,
        WaterVelocity,
        WaterDensity;
    public double* Datum,
        Azimuth;
    public double LevelGap;
    public long Calibrate,
        PointSource,
        Displacement;
}

internal record struct CNearSurface(nuint Size, CCompute Compute, long Layers);

internal record struct CQuality(
    nuint Size,
    CCompute Compute,
    double Weak,
    double Noisy,
    double WarnShare,
    double FailShare
);

internal unsafe struct CModel
{
    public nuint Size;
    public CCompute Compute;
    public CLayer* Layers;
    public Channel* Outputs;
    public nuint LayerCount,
        OutputCount;
    public double Frequency;
    public long Explosion,
        LineSource,
        FiniteDifferences;
}

internal record struct CRead(nuint Size, double FirstOffset, double OffsetStep, long Shard, long Shards);

internal static class Defaults
{
    /// <summary>Null for zero, which stands for the default.</summary>
    public static double? Given(this double value) => value == 0 ? null : value;
}
