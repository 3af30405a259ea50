using System.Numerics.Tensors;
using System.Text.Json.Nodes;
using NativeSeis.IO;
using NativeSeis.Modelling;
using NativeSeis.Quality;

namespace NativeSeis.Tests.Cli;

/// <summary>Shots judged against their survey, raw vibrator records, and the brute stack.</summary>
public sealed class QcSurveyTests : Sandbox
{
    private static readonly Sampling Time = new(500, 0.002);

    /// <summary>A refraction, and reflections whose velocity is 1800 + 1000 τ.</summary>
    private static readonly Reflection[] Events =
    [
        new(0.03, 1700, 20),
        new(0.35, 2150, 1),
        new(0.55, 2350, -1),
        new(0.8, 2600, 1),
    ];

    private JsonNode[] Log => [.. File.ReadLines(At("qc/shots.jsonl")).Select(line => JsonNode.Parse(line)!)];

    private string[] Reasons => [.. Log.Select(line => string.Join("; ", line["reasons"]!.AsArray()))];

    [Fact]
    public void ABadStationIsRaisedOnceAsTheSpreadRollsOverIt()
    {
        var shots = Line(7);
        foreach (var (number, shot) in shots.Index().Skip(2))
        {
            shot.Trace(40 - 2 * number).Clear();
        }

        // The second run knows the first from the log alone.
        Save("a.sgy", shots[..4]);
        Save("b.sgy", shots[4..]);
        Succeed("qc @a.sgy --out @qc");
        Succeed("qc @b.sgy --out @qc");
        Assert.Equal(["", "", "since shot 3: line 1 station 37 (at 620, 0) is dead", "", "", "", ""], Reasons);
        Assert.All(Log[2..], line => Assert.Equal(3, (int)line["badChannels"]![0]!["since"]!));
        Assert.Contains("\"shots\":7", File.ReadAllText(At("qc/data/stack.js")));
    }

    [Fact]
    public void AWeakShotAndALateOneAreFoundAgainstTheShotsBefore()
    {
        var shots = Line(8);
        TensorPrimitives.Multiply(shots[4].Samples, 0.25f, shots[4].Samples);
        Delay(shots[6], samples: 20);
        Save("in.sgy", shots);
        Succeed("qc @in.sgy --out @qc");
        Assert.Equal([4, 6], Reasons.Index().Where(pair => pair.Item != "").Select(pair => pair.Index));
        Assert.StartsWith("weak shot: 12 dB", Reasons[4]);
        Assert.Equal(40, (double)Log[6]["delayMs"]!, 3.0);
        Assert.Equal(0, Run("qc @in.sgy --out @lax --weak-shot 20 --timing-tolerance 60 --fail-on warn").Code);
    }

    [SkippableFact]
    public void AnOrdinaryLineIsMostlyPassedAndItsPlantedFaultsAreFound()
    {
        var path = Truth.Data("field/land-18-shots.sgy");
        Succeed($"qc {path} --out @qc");
        Assert.InRange(Reasons.Count(reason => reason != ""), 1, 6);
        Assert.All(Log, line => Assert.InRange((int)line["disturbedBySource"]!, 1, 8));

        Directory.Delete(At("qc"), recursive: true);
        var shots = Truth.Read(path).Select((shot, i) => Copy(shot, i + 1)).ToArray();
        TensorPrimitives.Multiply(shots[6].Samples, 0.2f, shots[6].Samples);
        Delay(shots[11], samples: 25);
        TensorPrimitives.Clamp(shots[13].Trace(5), -1e6f, 1e6f, shots[13].Trace(5));
        Save("in.sgy", shots);
        Succeed("qc @in.sgy --out @qc");
        Assert.Contains("weak shot", Reasons[6]);
        Assert.Contains("later than", Reasons[11]);
        Assert.Contains("station 6 (at 335.3, 0) is clipped", Reasons[13]);
    }

    [SkippableTheory]
    [InlineData("field/land-18-shots.sgy", 11)]
    [InlineData("surveys/danube/shots.sgy", 100)]
    public void OnlyAShotThatWasShiftedIsLateThoughZerosPadIt(string file, int late)
    {
        const double Shift = 0.06;
        var shots = Truth.Read(Truth.Data(file)).Select((shot, i) => Copy(shot, i + 1)).ToArray();
        var samples = (int)Math.Round(Shift / shots[late].Time.Interval);
        Delay(shots[late], samples);
        for (var trace = 0; trace < shots[late].Count; trace++)
        {
            shots[late].Trace(trace)[..samples].Clear();
        }

        Save("in.sgy", shots);
        Succeed("qc @in.sgy --out @qc");
        Assert.Equal([late], Reasons.Index().Where(pair => pair.Item.Contains("timing")).Select(pair => pair.Index));
        Assert.Equal(1000 * Shift, (double)Log[late]["delayMs"]!, 10.0);
    }

    [Fact]
    public void WhatAVibratorDoesBesideItselfIsNoFault()
    {
        var shot = Line(1)[0];
        void AddTone(int trace)
        {
            var level = Truth.Rms(shot.Trace(trace));
            for (var i = 0; i < Time.Count; i++)
            {
                shot.Trace(trace)[i] += (float)(level * Math.Sin(Math.Tau * 120 * Time[i]));
            }
        }

        Array.ForEach([0, 1, 2, 3, 4, 50], AddTone);
        Save("in.sgy", shot);
        Succeed("qc @in.sgy --out @qc");
        Assert.Equal([51], Log[0]["badChannels"]!.AsArray().Select(bad => (int)bad!["channel"]!));
        Assert.Equal(5, (int)Log[0]["disturbedBySource"]!);
    }

    [Fact]
    public void CorrelationGivesAnArrivalItsTimeAndAmplitude()
    {
        var record = new Sampling(1500, 0.002);
        var pilot = new Sweep(10, 80, Length: 2).Pilot(record);
        var raw = new float[record.Count];
        TensorPrimitives.Multiply(pilot, -3, raw.AsSpan(123));
        using var correlator = new Correlator(record, pilot);
        var correlated = new float[correlator.Time.Count];
        correlator.Apply(raw, correlated);
        Assert.Equal(1, correlator.Time.Last, 0.03);
        Assert.Equal(123, TensorPrimitives.IndexOfMaxMagnitude<float>(correlated));
        Assert.Equal(-3, correlated[123], 1e-3);
        Assert.False(Correlator.IsRawPilot(correlated));
    }

    [Theory]
    [InlineData(TraceKinds.Sweep, "")]
    [InlineData(TraceKinds.Seismic, "--pilot 1")]
    [InlineData(TraceKinds.Dummy, "--sweep 8:90:2:0.25")]
    public void ARawVibratorShotIsCorrelatedAndItsSpikeStillFound(int pilotKind, string flags)
    {
        var earth = Line(1)[0];
        var record = new Sampling(1500, Time.Interval);
        var pilot = new Sweep(8, 90, Length: 2).Pilot(record);
        var raw = new Gather(record, earth.Geometry);
        for (var trace = 1; trace < raw.Count; trace++)
        {
            for (var i = 0; i < Time.Count; i++)
            {
                var part = raw.Trace(trace).Slice(i, pilot.Length);
                TensorPrimitives.MultiplyAdd(pilot, earth.Trace(trace)[i], part, part);
            }
        }

        pilot.CopyTo(raw.Trace(0));
        HeaderField.TraceKind.Write(raw.Header(0), pilotKind);
        raw.Trace(30)[1400] = 30 * (float)Truth.Rms(raw.Trace(30));
        Save("in.sgy", raw);
        Succeed($"qc @in.sgy --out @qc {flags}");
        Assert.True((bool)Log[0]["correlated"]!);
        Assert.Equal("since shot 1: line 1 station 30 (at 470, 0) is spiky", Reasons[0]);
        var farthest = Log[0]["breaks"]!.AsArray()[^1]!;
        Assert.Equal((double)farthest[0]! / 1700, (double)farthest[1]!, 0.06);
    }

    [Fact]
    public void TheStackPutsReflectionsAtTheirVerticalTimes()
    {
        Save("in.sgy", Line(12));
        var said = Succeed("stack @in.sgy @after.sgy --before @before.sgy --plot @stack.png").Error;
        Assert.StartsWith("12 shots in", said);
        var found = SurveyStacker.Run(() => SeismicReader.Open(At("in.sgy"))).Velocity!;
        Assert.All(Events[1..], reflection => Truth.Near(reflection.Velocity, found[reflection.Time], 0.04));

        var traces = Samples("after.sgy").Chunk(Time.Count).ToArray();
        var middle = traces[traces.Length / 2];
        Assert.All(Events[1..], reflection =>
        {
            var around = middle.AsSpan(Time.IndexAtOrAfter(reflection.Time) - 20, 41);
            var peak = TensorPrimitives.IndexOfMaxMagnitude<float>(around);
            Assert.InRange(peak, 18, 22);
            Assert.Equal(Math.Sign(reflection.Amplitude), Math.Sign(around[peak]));
        });

        // A wrong velocity stacks far less.
        Succeed("stack @in.sgy @slow.sgy --velocity 1500");
        Truth.AtLeast(
            1.3,
            Truth.Rms(middle) / Truth.Rms(Samples("slow.sgy").Chunk(Time.Count).ElementAt(traces.Length / 2))
        );
        Refuses(2, "stack @in.sgy @bad.sgy --velocity 1:2000,0:1800", "must rise");
        Refuses(1, "stack @in.sgy @sea.sgy --marine --velocity 2000", "no receiver depth");
    }

    [Fact]
    public void NoiseGivesNoVelocityAndALongLineKeepsItsSize()
    {
        var time = new Sampling(100, 0.004);
        var stack = new BruteStacker(new((0, 2000)));
        var scan = new VelocityScan();
        for (var shot = 0; shot < 40; shot++)
        {
            var spread = Spread(1000 * shot);
            var noise = Truth.Noise(spread.Count * time.Count, shot);
            Assert.True(stack.Add(time, spread, noise, noise));
            scan.Add(time, spread, noise);
        }

        var section = stack.Section()!;
        Assert.InRange(section.Folds.Count, 1000, 2000);
        Assert.Equal(40 * 60, section.Folds.Sum());
        Assert.Null(scan.Best());
    }

    [Fact]
    public void ALogOfTheFirstReleaseIsContinued()
    {
        Directory.CreateDirectory(At("qc"));
        const string Line1 = """
            {"version":1,"shot":1,"file":"old.sgy","bytes":9,"modified":"2026-01-01T00:00:00.0000000Z","gather":1,"traces":60,"lastInFile":true,"record":1,"source":[0,0],"status":"warn","reasons":["1 of 60 channels are bad: 1 dead"],"channels":60,"badChannels":[{"channel":3,"reason":"dead"}]}
            """;
        Put("qc/shots.jsonl", Line1 + "\n");
        Save("in.sgy", Line(1));
        Succeed("qc @in.sgy --out @qc");
        Assert.Equal(Line1, File.ReadLines(At("qc/shots.jsonl")).First());
        Assert.Equal((2, "pass"), ((int)Log[1]["shot"]!, (string?)Log[1]["status"]));
    }

    private static Geometry Spread(double source) =>
        new(new Position(source), [.. Enumerable.Range(0, 60).Select(j => new Position(source + 20 + 15 * j))]);

    /// <summary>End-on shots that roll by two stations.</summary>
    private static Gather[] Line(int count) =>
        [
            .. Enumerable
                .Range(0, count)
                .Select(number =>
                {
                    var shot = new Gather(Time, Spread(30 * number), number + 1);
                    Truth.Noise(shot.Samples.Length, number, rms: 0.02).CopyTo(shot.Samples);
                    SyntheticShot.AddReflections(
                        Time,
                        shot.Geometry,
                        Wavelet.Ricker(35, delay: 0),
                        Events,
                        shot.Samples
                    );
                    return shot;
                }),
        ];

    private static Gather Copy(Gather shot, int record)
    {
        var copy = new Gather(shot.Time, shot.Geometry, record);
        shot.Samples.CopyTo(copy.Samples);
        return copy;
    }

    private static void Delay(Gather shot, int samples)
    {
        for (var trace = 0; trace < shot.Count; trace++)
        {
            shot.Trace(trace)[..^samples].CopyTo(shot.Trace(trace)[samples..]);
        }
    }
}
