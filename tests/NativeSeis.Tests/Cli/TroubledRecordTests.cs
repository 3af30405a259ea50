using NativeSeis.IO;
using NativeSeis.Modelling;

namespace NativeSeis.Tests.Cli;

/// <summary>Each record has one trouble, and is compared with the same record without it.</summary>
public sealed class TroubledRecordTests : Sandbox
{
    private static readonly Sampling Time = new(600, 0.002);

    [Theory]
    [InlineData("groundroll", new[] { 12, 14, 13 }, new[] { 0, 1, 2 })]
    [InlineData("deghost", new[] { 12, 11, 14 }, new[] { 1 })]
    [InlineData("groundroll", new[] { -1, 1, 25 }, new[] { 1 })]
    public void ComponentsAreProcessedApartOrLeftAlone(string command, int[] kinds, int[] processed)
    {
        var parts = kinds.Select((_, i) => Shot(velocity: 350 + 100 * i)).ToArray();
        var receivers = parts[0].Geometry.Receivers.ToArray().SelectMany(place => kinds.Select(_ => place));
        var mixed = new Gather(Time, new(parts[0].Geometry.Sources[0], [.. receivers]));
        for (var trace = 0; trace < mixed.Count; trace++)
        {
            parts[trace % 3].Trace(trace / 3).CopyTo(mixed.Trace(trace));
            HeaderField.TraceKind.Write(mixed.Header(trace), kinds[trace % 3]);
        }

        var together = Process(command, mixed).Output;
        foreach (var (i, part) in parts.Index())
        {
            var expected = processed.Contains(i) ? Process(command, part).Output : part.Samples.ToArray();
            float[] own =
            [
                .. together.Chunk(Time.Count).Where((_, trace) => trace % 3 == i).SelectMany(trace => trace),
            ];
            Assert.InRange(Agreement(expected, own), 60, double.PositiveInfinity);
        }
    }

    [Theory]
    [InlineData("groundroll")]
    [InlineData("groundroll --method fk --velocity 600")]
    [InlineData("deghost")]
    public void AWildSampleHarmsItsNeighboursNoMoreThanADeadTrace(string command)
    {
        var shot = Shot();
        shot.Trace(7).Clear();
        var expected = Process(command, shot).Output;
        shot.Trace(7)[100] = expected[7 * Time.Count + 100] = 3e38f;
        var (output, said) = Process(command, shot);
        Assert.Equal(expected, output);
        Assert.Contains("trace 8 reaches 3E+38", said);
    }

    [Theory]
    [InlineData(0)]
    [InlineData(-9999)]
    [InlineData(1_000_000)]
    public void AWildDepthIsNamedAndHarmsNoOtherTrace(int elevation)
    {
        var shot = Shot();
        var expected = Process("deghost", shot).Output;
        new HeaderField(41, 4).Write(shot.Header(20), elevation);
        var (output, said) = Process("deghost", shot);
        Assert.Equal(expected, output);
        Assert.Contains("trace 21 states a receiver depth", said);
    }

    [Fact]
    public void ABiasChangesNothing()
    {
        var shot = Shot();
        var expected = Process("groundroll", shot).Output;
        var random = new Random(3);
        var peak = shot.Samples.ToArray().Max();
        float[] biases = [.. Enumerable.Range(0, shot.Count).Select(_ => 0.02f * peak * (random.NextSingle() - 0.5f))];
        for (var i = 0; i < expected.Length; i++)
        {
            shot.Samples[i] += biases[i / Time.Count];
        }

        float[] output = [.. Process("groundroll", shot).Output.Select((sample, i) => sample - biases[i / Time.Count])];
        Assert.InRange(Agreement(expected, output), 32, double.PositiveInfinity);
    }

    [Fact]
    public void AGapInTheSpreadCostsLittle()
    {
        var whole = Shot();
        var answer = Shot(velocity: null);
        int[] kept = [.. Enumerable.Range(0, whole.Count).Where(trace => trace is < 42 or >= 50)];
        float[] Kept(float[] samples) =>
            [.. kept.SelectMany(trace => samples.Skip(trace * Time.Count).Take(Time.Count))];
        var gapped = new Gather(Time, new(new Position(0), [.. kept.Select(trace => whole.Geometry.Receivers[trace])]));
        Kept(whole.Samples.ToArray()).CopyTo(gapped.Samples);

        var expected = Kept(answer.Samples.ToArray());
        var usual = Agreement(expected, Kept(Process("groundroll", whole).Output));
        Truth.AtLeast(usual - 2, Agreement(expected, Process("groundroll", gapped).Output));
    }

    [Fact]
    public void AStackAndAMisplacedSourceDrawWarnings()
    {
        var shot = Shot();
        Assert.DoesNotContain("warning", Process("groundroll", shot).Said);
        var bytes = File.ReadAllBytes(At("in.sgy"));
        bytes[3229] = 4;
        Put("stack.sgy", bytes);
        Assert.Contains("it is a stack", Succeed("groundroll @stack.sgy @o.sgy").Error);

        var moved = new Gather(Time, new(new Position(100), shot.Geometry.Receivers));
        shot.Samples.CopyTo(moved.Samples);
        Assert.Matches(@"first breaks put the source (9\d|10\d) m", Process("groundroll", moved).Said);
        Assert.DoesNotContain("first breaks", Process("groundroll --method fk --velocity 900", moved).Said);
    }

    [Fact]
    public void AbsurdValuesAreRefusedByName()
    {
        var shot = Shot();
        Save("in.sgy", shot);
        Refuses(2, "deghost @in.sgy @o.sgy --receiver-depth 1e-9", "between 0.001 and 12000");
        Refuses(2, "deghost @in.sgy @o.sgy --receiver-depth 1e6", "between 0.001 and 12000");
        Refuses(2, "deghost @in.sgy @o.sgy --method vertical --stabilisation 1e-40", "--stabilisation");
        Refuses(2, "groundroll @in.sgy @o.sgy --cone 1e-9", "between 10 and");
        Refuses(1, "groundroll @in.sgy @o.sgy --t0 30000", "its delay is wrong");
        Save("loud.sgy", Time, shot.Geometry, [.. shot.Samples.ToArray().Select(sample => Math.Sign(sample) * 3e38f)]);
        Refuses(1, "groundroll @loud.sgy @o.sgy --method fk", "amplitudes of 3E+38");
    }

    [Fact]
    public void DeghostSaysWhatItCouldNotDo()
    {
        var few = Shot(traces: 4);
        Assert.Contains("got the vertical filter", Process("deghost", few).Said);
        var said = Succeed("deghost @in.sgy @p.sgy --receiver-depth auto").Error;
        Assert.Contains("the stated one is used: a depth cannot be found from 4 live traces", said);
        few.Samples.Clear();
        Assert.Contains("no live trace", Process("deghost", few).Said);
    }

    [Fact]
    public void AFullTextHeaderGainsNoExtension()
    {
        var bytes = File.ReadAllBytes(Save("in.sgy", Shot()));
        bytes.AsSpan(0, 3200).Fill((byte)'x');
        Put("in.sgy", bytes);
        Assert.Contains("the text header is full", Succeed("groundroll @in.sgy @o.sgy").Error);
        Assert.Equal(bytes[..3600], File.ReadAllBytes(At("o.sgy"))[..3600]);
    }

    /// <summary>A split spread at 10 m depth, with first breaks, a reflection and a guided wave.</summary>
    private static Gather Shot(double? velocity = 400, int traces = 64)
    {
        var geometry = new Geometry(
            new Position(0),
            [.. Enumerable.Range(0, traces).Select(i => new Position(10 * i - 315, 0, 10))]
        );
        var shot = new Gather(Time, geometry);
        Truth.Noise(shot.Samples.Length, 1, 0.002).CopyTo(shot.Samples);
        SyntheticShot.AddReflections(
            Time,
            geometry,
            Wavelet.Ricker(35),
            [new(0.01, 1800, 3), new(0.5, 2200, 1)],
            shot.Samples
        );
        if (velocity is { } guided)
        {
            SyntheticShot.AddGuidedWave(Time, geometry, Wavelet.Ricker(14), guided, (_, _) => 25, 20, shot.Samples);
        }

        return shot;
    }

    private static double Agreement(float[] expected, float[] actual) =>
        10 * Math.Log10(expected.Sum(a => (double)a * a) / expected.Zip(actual, (a, b) => Math.Pow(a - b, 2)).Sum());

    private (float[] Output, string Said) Process(string command, Gather gather)
    {
        Save("in.sgy", gather);
        var said = Succeed($"{command} @in.sgy @o.sgy").Error;
        return (Assert.Single(Truth.Read(At("o.sgy"))).Samples.ToArray(), said);
    }
}
