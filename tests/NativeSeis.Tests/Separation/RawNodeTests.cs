using NativeSeis.Figures;
using NativeSeis.Modelling;
using NativeSeis.Separation;
using static NativeSeis.Field;

namespace NativeSeis.Tests.Separation;

public sealed class RawNodeTests
{
    private static readonly Sampling Time = NodeGather.Time;
    private static readonly Lazy<NodeGather> Node = new(() => NodeGather.Create(1));

    [Theory]
    [InlineData(1, 28.3)]
    [InlineData(2, 25.3)]
    [InlineData(3, 20.9)]
    [Trait("Category", "Kernel")]
    public void ALifelikeNodeIsCalibratedAndBeatsAVerticalSum(int seed, double figure)
    {
        var node = NodeGather.Create(seed);
        var (score, report) = node.Score();
        Truth.Documented(figure, score);
        Truth.AtLeast(node.VerticalSum + 10, score);
        Assert.Equal(node.Leak, report.Leaks[0], 0.01);
        Assert.Empty(report.Warnings);
    }

    [Fact]
    public void TheWatersDepthIsSoundedWhenTheHeaderIsOff()
    {
        var geometry = Node.Value.Geometry;
        var depth = geometry.Receivers[0].Depth;
        Position[] deeper = [.. geometry.Receivers.ToArray().Select(place => place with { Depth = depth + 5 })];
        var (score, report) = (Node.Value with { Geometry = new(geometry.Sources, deeper) }).Score();
        Truth.AtLeast(24, score);
        Assert.Equal(depth, report.WaterDepth!.Value, 1.0);
    }

    [Fact]
    public void AGeophoneThatHearsSomethingElseIsRefused()
    {
        var size = Node.Value.Upgoing.Length;
        float[] recorded = [.. Node.Value.Recorded];
        recorded.AsSpan(size, 2 * size).Reverse();
        Assert.Contains("cannot be calibrated", Refusal(recorded));

        Truth.Noise(2 * size, seed: 1).CopyTo(recorded.AsSpan(size));
        Assert.Contains("cannot be calibrated", Refusal(recorded));

        static string Refusal(float[] gathers) =>
            Assert.Throws<ArgumentException>(() => (Node.Value with { Recorded = gathers }).Score()).Message;
    }

    [Fact]
    public void ShearNoiseThatTheHydrophoneDoesNotShareIsTakenOut()
    {
        // Late, slow events on the vertical alone, with a third of its energy.
        var node = Node.Value;
        var size = node.Upgoing.Length;
        var shear = new float[size];
        SyntheticShot.AddReflections(
            Time,
            node.Geometry,
            Wavelet.Ricker(15),
            [new(1.4, 1200, 1), new(1.7, 1400, 1)],
            shear
        );
        var vertical = node.Recorded[size..(2 * size)];
        float[] recorded = [.. node.Recorded];
        vertical.Plus(shear, Records.Rms(vertical) / Records.Rms(shear) / Math.Sqrt(3)).CopyTo(recorded.AsSpan(size));
        Truth.AtLeast(14, (node with { Recorded = recorded }).Score().Score);
    }

    [Fact]
    public void DeadShotsAreBridged()
    {
        var size = Node.Value.Upgoing.Length;
        float[] recorded = [.. Node.Value.Recorded];
        float[] upgoing = [.. Node.Value.Upgoing];
        recorded[30 * Time.Count] = float.NaN;
        upgoing.AsSpan(30 * Time.Count, Time.Count).Clear();
        recorded[size + 75 * Time.Count] = float.NaN;
        upgoing.AsSpan(75 * Time.Count, Time.Count).Clear();
        Truth.AtLeast(22, (Node.Value with { Recorded = recorded, Upgoing = upgoing }).Score().Score);
    }

    [Fact]
    public void ACoarseAreaOfShotsIsSeparatedBeyondItsAliasingFrequency()
    {
        const int Side = 31;
        var time = new Sampling(130, 0.008);
        var places = Enumerable
            .Range(0, Side * Side)
            .Select(i => new Position(50 * (i % Side - 15), 50 * (i / Side - 15), 250));
        var area = new Geometry(new Position(0, 0, 7), [.. places]);
        var source = new Source(SourceKind.Explosion, Wavelet.Ricker(13));
        Channel[] channels = [new(Pressure), new(Vz), new(Pressure, WavePart.Up)];
        var record = Records.Exact(MarineEarth.Draw(new(1), 250), source, time, area, channels);
        var output = new float[area.Count * time.Count];
        using var separator = new SeabedSeparator(time, new() { Inputs = [Pressure, Vz] }, Records.Compute);
        Assert.True(separator.Apply(area, record.AsSpan(0, 2 * output.Length), output).Areal);
        Truth.AtLeast(
            24,
            Truth.Decibels(record.AsSpan(2 * output.Length), output, i => area.Distance(i / time.Count) < 550)
        );
    }

    [Fact]
    public void ASeabedFitThatRunsToItsBoundsGivesNoMotionButKeepsThePressure()
    {
        // A geophone at a tenth of its gain would take a bed many times as dense as any.
        var bed = Geometry.Line(161, -800, 10, 150, 10);
        var time = new Sampling(200, 0.004);
        var record = Earths.Record(
            Earths.Seabed,
            Earths.Line(SourceKind.Explosion),
            time,
            bed,
            Earths.Total(Pressure, Vz, Vx)
        );
        var size = bed.Count * time.Count;
        float[] weak = [.. record.Select((sample, i) => i < size ? sample : sample / 10)];
        var output = new float[3 * size];
        using var separator = new SeabedSeparator(
            time,
            new()
            {
                Inputs = [Pressure, Vz, Vx],
                Vp = 2500,
                Vs = 1200,
            }
        );
        var report = separator.Apply(bed, weak, output);
        Assert.True(report is { MotionRefused: true, Density: null, Vp: null });
        Assert.Contains(report.Warnings, warning => warning.Contains("its density runs to the end"));
        Assert.Contains(output[..size], sample => sample != 0);
        Assert.DoesNotContain(output[size..], sample => sample != 0);
    }

    [SkippableFact]
    public void MeetsItsFigureOnTheReferenceNode()
    {
        var (score, report) = LifelikeTables.Node(Truth.Data(""));
        Truth.Documented(33.2, score);
        Assert.Equal(0.15, report.Leaks[0], 0.005);
    }
}
