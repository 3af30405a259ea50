using NativeSeis.Fourier;
using NativeSeis.Modelling;
using static NativeSeis.C.Boundary;

// These mirror nativeseis.h, and only C writes them.
#pragma warning disable CS0649

namespace NativeSeis.C;

/// <summary>A struct of options, which starts with its own size.</summary>
internal interface IOptions
{
    /// <summary>Its size in the first released header, in bytes.</summary>
    static abstract int FirstSize { get; }
}

internal record struct CSampling(long Count, double Interval, double First)
{
    public static unsafe Sampling Read(CSampling* time) => One(time, "time").Read();

    public readonly Sampling Read() => new(checked((int)Count), Interval, First);
}

internal record struct CGather(CSampling Time, long Traces, long HasPositions);

internal record struct CLayer(double Vp, double Vs, double Density, double Thickness, double Q)
{
    public static unsafe EarthModel Read(CLayer* layers, nuint count) =>
        new(Buffer(layers, count, "layers").ToArray().Select(layer => layer.Read()));

    private readonly Layer Read() => new(Vp, Vs, Density, Thickness.Given(), Q.Given());
}

internal unsafe struct CGrid
{
    public CSampling X;
    public long Rows;
    public float* Vp;
    public float* Vs;
    public float* Density;
    public float* Q;

    public readonly GridModel Read()
    {
        var x = X.Read();
        var cells = checked((nuint)(x.Count * Rows));
        return new(
            x,
            Buffer(Vp, cells, "vp"),
            Buffer(Vs, cells, "vs"),
            Buffer(Density, cells, "density"),
            Buffer(Q, Q is null ? 0 : cells, "q")
        );
    }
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

/// <summary>Reads members in which zero stands for the default.</summary>
internal static unsafe class Members
{
    public static double? Given(this double value) => value == 0 ? null : value;

    public static int? Given(this long value) => value == 0 ? null : checked((int)value);

    public static double? Given(double* value) => value is null ? null : *value;

    /// <summary>One of some choices, by its place in the header's enumeration.</summary>
    public static T Pick<T>(long number, string what, params T[] choices) =>
        number >= 0 && number < choices.Length
            ? choices[number]
            : throw new ArgumentException($"{number} is no {what}.");

    public static Channel[] Channels(Channel* channels, nuint count, string name)
    {
        Channel[] all = [.. Buffer(channels, count, name)];
        var areKnown = all.All(channel => Enum.IsDefined(channel.Field) && Enum.IsDefined(channel.Part));
        Require.That(all.Length > 0 && areKnown, $"The {name} must be one or more known channels.");
        return all;
    }
}
