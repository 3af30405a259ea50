using NativeSeis.Deghosting;
using NativeSeis.Figures;
using NativeSeis.Modelling;

namespace NativeSeis.Tests.Deghosting;

public sealed class RawStreamerTests
{
    private static readonly Sampling Time = StreamerShot.Time;
    private static readonly Lazy<StreamerShot> Shot = new(() => StreamerShot.Create(5));

    [Theory]
    [InlineData(2, 23.0)]
    [InlineData(4, 18.4)]
    [InlineData(6, 19.4)]
    public void ALifelikeShotIsDeghostedAndShowsItsDepth(int seed, double figure)
    {
        var shot = StreamerShot.Create(seed);
        var (score, report) = shot.Score(DeghostMethod.Local);
        Truth.Documented(figure, score);
        Assert.True(report.DirectWave);
        Assert.InRange(report.SwellTraces, 8, 50);

        var withoutDepths = shot with { Geometry = Moved(shot.Geometry, depth: 0) };
        (score, report) = withoutDepths.Score(DeghostMethod.Local, new() { FindDepth = true });
        Truth.AtLeast(15, score);
        Truth.Near(shot.MeanDepth, report.MeanDepth!.Value, 0.03);
    }

    [Fact]
    public void AWrongHeaderIsOnlyAStartAndAGivenDepthIsHeld()
    {
        var wrong = Shot.Value with { Geometry = Moved(Shot.Value.Geometry, 1.2 * Shot.Value.MeanDepth) };
        var (score, report) = wrong.Score(DeghostMethod.Local);
        Truth.AtLeast(20, score);
        Truth.Near(wrong.MeanDepth, report.MeanDepth!.Value, 0.03);

        report = wrong.Score(DeghostMethod.Local, new() { Depth = 16 }).Report;
        Assert.Equal((16, 16), (report.Shallowest, report.Deepest));
    }

    [Fact]
    public void TheSwellAndTheDirectWaveCanBeKept()
    {
        var cleaned = Shot.Value.Score(DeghostMethod.Local).Score;
        var (score, report) = Shot.Value.Score(DeghostMethod.Local, new() { KeepSwell = true });
        Assert.Equal(0, report.SwellTraces);
        Truth.AtLeast(6, cleaned - score);

        (score, report) = Shot.Value.Score(DeghostMethod.Local, new() { KeepDirectWave = true });
        Assert.False(report.DirectWave);
        Truth.AtLeast(2, cleaned - score);
    }

    [Fact]
    [Trait("Category", "Kernel")]
    public void ThreadsUnitsChannelOrderAndDeadTracesChangeLittle()
    {
        var shot = Shot.Value;
        float[] Run(Geometry geometry, float[] input, int threads)
        {
            var output = new float[input.Length];
            using var deghoster = new LocalDeghoster(Time, null, new() { Threads = threads });
            deghoster.Apply(geometry, input, output);
            return output;
        }

        static float[] Reversed(float[] gather, float scale) =>
            [.. gather.Chunk(Time.Count).Reverse().SelectMany(trace => trace).Select(sample => sample * scale)];

        var usual = Run(shot.Geometry, shot.Recorded, threads: 1);
        Truth.Documented(25.3, Records.InnerScore(Time, shot.Upgoing, usual));
        Assert.Equal(usual, Run(shot.Geometry, shot.Recorded, threads: 3));

        Position[] westward =
        [
            .. shot.Geometry.Receivers.ToArray().Reverse().Select(group => group with { X = -group.X }),
        ];
        var mirrored = Run(new(shot.Geometry.Sources[0], westward), Reversed(shot.Recorded, 1e12f), threads: 1);
        Truth.AtLeast(22, Records.InnerScore(Time, shot.Upgoing, Reversed(mirrored, 1e-12f)));

        float[] holed = [.. shot.Recorded];
        holed.AsSpan(40 * Time.Count, Time.Count).Clear();
        holed[70 * Time.Count] = float.NaN;
        var bridged = Run(shot.Geometry, holed, threads: 1);
        Truth.AtLeast(20, Truth.Decibels(shot.Upgoing, bridged, i => i / Time.Count is > 12 and not (40 or 70)));
    }

    [Fact]
    public void ACableBesideTheSourceIsCorrectedForItsAzimuth()
    {
        Position[] groups = [.. Enumerable.Range(0, 120).Select(j => new Position(200 + 12.5 * j, 350, 15))];
        var beside = new Geometry(new Position(0, 0, 6), groups);
        var source = new Source(SourceKind.Explosion, Wavelet.Ricker(25));
        Channel[] channels = [new(Field.Pressure), new(Field.Pressure, WavePart.Up)];
        var fields = Records.Exact(MarineEarth.Draw(new(1), 300), source, Time, beside, channels);
        var shot = new StreamerShot(beside, fields[..(fields.Length / 2)], fields[(fields.Length / 2)..], 15);
        var score = shot.Score(DeghostMethod.Local).Score;
        Truth.AtLeast(15, score);
        Truth.AtLeast(5, score - shot.Score(DeghostMethod.Fk).Score);
    }

    [Fact]
    public void NoDepthIsReportedWithoutANotch()
    {
        var ghostless = Shot.Value with { Recorded = Shot.Value.Upgoing };
        var report = ghostless.Score(DeghostMethod.Local, new() { FindDepth = true }).Report;
        Assert.Contains("the stated one is used", report.Warning);
        Assert.Null(report.Roughness);

        var unstated = ghostless with { Geometry = Moved(ghostless.Geometry, depth: 0) };
        var refusal = Assert.Throws<ArgumentException>(() =>
            unstated.Score(DeghostMethod.Fk, new() { FindDepth = true })
        );
        Assert.Contains("no notch", refusal.Message);
    }

    [SkippableFact]
    public void NoLandRecordPassesForAStreamer() => Assert.All(Directory.GetDirectories(Truth.Data("raw")), folder =>
        {
            var shot = Records.Read(Path.Combine(folder, "input.sgy"));
            using var deghoster = new LocalDeghoster(shot.Time, new() { FindDepth = true });
            var output = new float[shot.Samples.Length];
            Assert.Throws<ArgumentException>(() => deghoster.Apply(Moved(shot.Geometry, 0), shot.Samples, output));
        });

    [SkippableFact]
    public void MeetsItsFiguresOnTheReferenceRecord()
    {
        Truth.Documented(25.5, LifelikeTables.Streamer(Truth.Data(""), new()).Score);
        var (score, report) = LifelikeTables.Streamer(Truth.Data(""), new() { FindDepth = true });
        Truth.Documented(25.5, score);
        Truth.Near(15, report.MeanDepth!.Value, 0.02);
    }

    [SkippableFact]
    public void TheFieldStreamerDoesNotRingAheadOfItsFirstArrivals() =>
        Assert.All(Truth.Read(Truth.Data("field/streamer-4-shots.sgy")), shot =>
        {
            using var deghoster = new LocalDeghoster(shot.Time);
            var output = new float[shot.Samples.Length];
            Assert.True(deghoster.Apply(shot.Geometry, shot.Samples, output).DirectWave);

            // No wave here is faster than 2000 m/s.
            bool IsAhead(int i) =>
                shot.Time[i % shot.SampleCount] < shot.Geometry.Distance(i / shot.SampleCount) / 2000;
            double Level(float[] gather) => Truth.Rms([.. gather.Where((_, i) => IsAhead(i))]);
            Assert.InRange(Level(output), 0, Level([.. shot.Samples]));
        });

    private static Geometry Moved(Geometry geometry, double depth) =>
        new(geometry.Sources, [.. geometry.Receivers.ToArray().Select(group => group with { Depth = depth })]);
}
