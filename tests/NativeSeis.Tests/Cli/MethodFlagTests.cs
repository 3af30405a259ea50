using NativeSeis.Deghosting;
using NativeSeis.GroundRoll;
using NativeSeis.IO;
using NativeSeis.Modelling;

namespace NativeSeis.Tests.Cli;

/// <summary>Each flag of a method reaches the setting that it stands for.</summary>
public sealed class MethodFlagTests : Sandbox
{
    private static readonly Sampling Time = new(300, 0.004);
    private static readonly Geometry Line = Geometry.Line(48, 20, 8, receiverDepth: 0);

    private static readonly Dictionary<string, Func<GroundRollFilter>> Filters = new()
    {
        ["--max-frequency 14"] = () => new AutoFilter(Time, new() { HighestFrequency = 14 }),
        ["--reflection-velocity 4000"] = () => new AutoFilter(Time, new() { ReflectionVelocity = 4000 }),
        ["--method lowcut --cone-only"] = () => new LowCutFilter(Time, new() { ConeOnly = true }),
        ["--model @earth.json --engine exact --plain"] = () =>
            new ElasticFilter(
                Time,
                new()
                {
                    Model = Earths.Weathered,
                    Exact = true,
                    Plain = true,
                }
            ),
        ["--model @earth.json --engine exact --source-depth 6"] = () =>
            new ElasticFilter(
                Time,
                new()
                {
                    Model = Earths.Weathered,
                    Exact = true,
                    SourceDepth = 6,
                }
            ),
    };

    private static readonly Dictionary<string, Func<Deghoster>> Deghosters = new()
    {
        ["--method lowfreq --low-cut 8"] = () => new LowFrequencyDeghoster(Time, new() { Depth = 10, LowCut = 8 }),
        ["--method lowfreq --high-cut 40"] = () => new LowFrequencyDeghoster(Time, new() { Depth = 10, HighCut = 40 }),
        ["--method vertical --reflectivity 0"] = () =>
            new VerticalDeghoster(Time, new() { Depth = 10, Reflectivity = 0 }),
        ["--method vertical --water-velocity 1450"] = () =>
            new VerticalDeghoster(Time, new() { Depth = 10, WaterVelocity = 1450 }),
    };

    public static TheoryData<string> FilterFlags => [.. Filters.Keys];

    public static TheoryData<string> DeghostFlags => [.. Deghosters.Keys];

    [Theory]
    [MemberData(nameof(FilterFlags))]
    public void AGroundRollFlagGivesTheLibrarysResult(string flags)
    {
        var input = SaveShot();
        using var filter = Filters[flags]();
        AssertTheLastFlagGives(filter.Clean(Line, input).Output, $"groundroll @in.sgy @out.sgy {flags}");
    }

    [Theory]
    [MemberData(nameof(DeghostFlags))]
    public void ADeghostFlagGivesTheLibrarysResult(string flags)
    {
        var input = SaveShot();
        var expected = new float[input.Length];
        using var deghoster = Deghosters[flags]();
        deghoster.Apply(Line, input, expected);
        AssertTheLastFlagGives(expected, $"deghost @in.sgy @out.sgy --receiver-depth 10 {flags}");
    }

    [Fact]
    public void AnyGatherCanBeDrawn()
    {
        Save("in.sgy", Shots.Record(1), Shots.Record(2, Geometry.Line(60, 60, 12)));
        Succeed("groundroll @in.sgy @out.sgy --method lowcut --plot @1.png");
        Succeed("groundroll @in.sgy @out.sgy --method lowcut --plot @2.png --plot-gather 2");
        Assert.NotEqual(File.ReadAllBytes(At("1.png")), File.ReadAllBytes(At("2.png")));
    }

    [SkippableFact]
    public void FftwKeepsItsWisdomAndAgreesWithTheManagedCode()
    {
        SaveShot();
        Succeed("groundroll @in.sgy @managed.sgy --method lowcut --fft managed");
        var run = Run("groundroll @in.sgy @fftw.sgy --method lowcut --fft fftw --wisdom @wisdom");
        Skip.If(run.Code != 0 && run.Error.Contains("libfftw3f", StringComparison.Ordinal), "FFTW is not installed");
        Truth.AtLeast(110, Truth.Decibels(Samples("managed.sgy"), Samples("fftw.sgy")));
        Assert.StartsWith("(fftw", File.ReadAllText(At("wisdom")));
    }

    [Fact]
    public void AModelTakesItsSpreadFromFlagsOrFromAFile()
    {
        Put("earth.json", ModelJson.Format(Earths.Land));
        const string Shot = "--source explosion --source-depth 30 --frequency 8";
        Succeed(
            $"model @earth.json @lines.sgy {Shot} --offsets 50:50 --traces 4 --lines 3:100 --samples 100 --dt 0.008"
        );
        Succeed($"model @earth.json @like.sgy {Shot} --like @lines.sgy");
        var like = Truth.Read(At("like.sgy"))[0];
        Assert.Equal([-100, 0, 100], like.Geometry.Receivers.ToArray().Select(place => place.Y).Distinct());
        var source = new Source(SourceKind.Explosion, Wavelet.Ricker(8));
        var expected = Earths.Record(Earths.Land, source, new(100, 0.008), like.Geometry, new Channel(Field.Vz));
        Truth.AtLeast(100, Truth.Decibels(expected, Samples("lines.sgy")));
        Truth.AtLeast(100, Truth.Decibels(expected, like.Samples));
    }

    private float[] SaveShot()
    {
        var source = new Source(SourceKind.Force, Wavelet.Ricker(14));
        var noise = Earths.Record(Earths.Weathered, source, Time, Line, new Channel(Field.Vz));
        var reflections = Shots.Reflections(Line, Time);
        var input = Truth.Sum(reflections, noise, (float)(10 * Truth.Rms(reflections) / Truth.Rms(noise)));
        Save("in.sgy", Time, Line, input);
        Put("earth.json", ModelJson.Format(Earths.Weathered));
        return input;
    }

    /// <summary>The line gives the expected samples, and without its last flag it does not.</summary>
    private void AssertTheLastFlagGives(float[] expected, string line)
    {
        Succeed(line);
        Truth.AtLeast(100, Truth.Decibels(expected, Samples("out.sgy")));
        Succeed(line[..line.LastIndexOf(" --", StringComparison.Ordinal)]);
        Assert.InRange(Truth.Decibels(expected, Samples("out.sgy")), -100, 60);
    }
}
