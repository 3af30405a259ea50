using System.Diagnostics;
using NativeSeis.IO;
using NativeSeis.Tests.IO;

namespace NativeSeis.Tests.Cli;

/// <summary>Bad input gets a clear message, and no failure harms a file.</summary>
public sealed class SafetyTests : Sandbox
{
    private static readonly Fixture Plain = new() { Traces = 16 };

    [Fact]
    public void BadInputNamesTheFileAndTheRemedy()
    {
        Put("text.sgy", "dear diary");
        Put("empty.sgy", "");
        Put("bare.sgy", (Plain with { Fields = _ => [(37, 4, 0)] }).Segy());
        Put("timeless.su", (Plain with { Fields = _ => [(117, 2, 0)] }).Su());
        Put("code.sgy", (Plain with { Binary = [(3225, 2, 99)] }).Segy());
        Put("width.sgy", (Plain with { Samples = 11, Binary = [(3225, 2, 3)] }).Segy());
        Refuses(1, "groundroll @text.sgy @out.sgy", "text.sgy", "looks like text");
        Refuses(1, "groundroll @empty.sgy @out.sgy", "empty.sgy", "is empty");
        Refuses(1, "groundroll @none.sgy @out.sgy", "none.sgy", "no such file");
        Refuses(1, "groundroll @bare.sgy @out.sgy", "bare.sgy", "trace 1", "--offsets");
        Refuses(1, "groundroll @timeless.su @out.sgy", "timeless.su", "--dt");
        Refuses(1, "info @code.sgy", "is 99", "--input-sample-format");
        Refuses(1, "info @width.sgy", "4 bytes each", "--input-sample-format");
        Refuses(1, "convert @bare.sgy @nowhere/out.sgy", "folder does not exist");
        Refuses(1, "convert @bare.sgy @bare.sgy", "already reads");
    }

    [Theory]
    [InlineData("groundroll @in.sgy", "missing")]
    [InlineData("groundroll @in.sgy @out.sgy --method best", "--method takes")]
    [InlineData("groundroll @in.sgy @out.sgy --velocity 1,5", "--velocity takes")]
    [InlineData("groundroll @in.sgy @out.sgy --velocity -3", "between 10 and")]
    [InlineData("groundroll @in.sgy @out.sgy --offsets 12", "FIRST:STEP")]
    [InlineData("groundroll @in.sgy --fast @out.sgy", "no option --fast")]
    [InlineData("groundroll @in.sgy @out.sgy --method fk --map @m.csv", "--map does not apply")]
    [InlineData("convert @in.sgy @out.txt", ".sgy, .segy or .su")]
    [InlineData("frobnicate", "nativeseis --help")]
    public void BadUsageExitsWithTwo(string line, string words)
    {
        Put("in.sgy", Plain.Segy());
        Refuses(2, line, words);
    }

    [Theory]
    [InlineData("cut", 15, new[] { 1, 2, 3, 4 })]
    [InlineData("cut in a new gather", 13, new[] { 1, 2, 3 })]
    [InlineData("bytes lost", 7, new[] { 1, 3, 4 })]
    [InlineData("header overwritten", 7, new[] { 1, 3, 4 })]
    public void DamageIsLocatedAndWholeGathersAreSalvaged(string damage, int trace, int[] kept)
    {
        foreach (var (name, start) in new[] { ("in.sgy", 3600), ("in.su", 0) })
        {
            var bytes = start > 0 ? Plain.Segy() : Plain.Su();
            var at = start + 280 * (trace - 1);
            Put(
                name,
                damage switch
                {
                    "bytes lost" => [.. bytes[..(at - 20)], .. bytes[(at - 3)..]],
                    "header overwritten" =>
                    [
                        .. bytes[..at],
                        .. Enumerable.Repeat((byte)0x5A, 240),
                        .. bytes[(at + 240)..],
                    ],
                    _ => bytes[..(at + 250)],
                }
            );
            Refuses(1, $"convert @{name} @refused.sgy", $"trace {trace},", $"byte {at}", "--salvage");
            Assert.Contains($"byte {at}", Succeed($"convert @{name} @out.sgy --salvage").Error);
            Assert.Equal(
                kept.Select(record => (record, (damage, record) == ("cut", 4) ? 2 : 4)),
                Truth.Read(At("out.sgy")).Select(gather => (gather.Read(0, HeaderField.Record), gather.Count))
            );
        }
    }

    [Fact]
    public void AFailureLateInTheRunKeepsTheOldOutput()
    {
        Put("out.sgy", "precious");
        Put("in.sgy", (Plain with { Fields = trace => trace >= 12 ? [(37, 4, 0)] : [] }).Segy());
        Refuses(1, "groundroll @in.sgy @out.sgy --noise @noise.sgy --threads 3", "trace 13");
        Assert.Equal(1, Run("convert @in.sgy @out.sgy", cancellation: new(canceled: true)).Code);
        Assert.Equal("precious", File.ReadAllText(At("out.sgy")));
        Assert.Equal(["in.sgy", "out.sgy"], Files);
    }

    [SkippableFact]
    public void AFullDiskAndALinkToTheInputAreReported()
    {
        Skip.IfNot(File.Exists("/dev/full"));
        Put("in.su", Plain.Su());
        File.CreateSymbolicLink(At("full.sgy"), "/dev/full");
        File.CreateSymbolicLink(At("link.su"), "in.su");
        Refuses(1, "convert @in.su @full.sgy", "full.sgy", "No space");
        Refuses(1, "convert @in.su @link.su", "already reads");
    }

    [SkippableTheory]
    [InlineData("TERM", 1)]
    [InlineData("KILL", 2)]
    public void ASignalHarmsNothing(string signal, int filesLeft)
    {
        Skip.If(OperatingSystem.IsWindows());
        Put("out.sgy", "precious");
        using var program = Process.Start(
            new ProcessStartInfo(
                "dotnet",
                [typeof(NativeSeis.Cli.Job).Assembly.Location, "convert", "-", At("out.sgy")]
            )
            {
                RedirectStandardInput = true,
                RedirectStandardError = true,
            }
        )!;
        program.StandardInput.BaseStream.Write((Plain with { Traces = 100 }).Su());
        program.StandardInput.BaseStream.Flush();
        Assert.True(
            SpinWait.SpinUntil(
                () => Directory.GetFiles(Folder, ".*").Any(file => new FileInfo(file).Length > 0),
                60_000
            )
        );
        Process.Start("sh", ["-c", $"kill -{signal} {program.Id}"]).WaitForExit();
        program.WaitForExit();
        Assert.Equal(("precious", filesLeft), (File.ReadAllText(At("out.sgy")), Files.Length));
    }

    [Fact]
    public void WritersRefuseWhatAFieldCannotHold()
    {
        var gather = new Gather(new(8, 0.002), Geometry.Line(2, 5, 5));
        gather.Samples[11] = float.NaN;
        Save("nan.sgy", gather);
        Save("long.sgy", new Gather(new(70_000, 0.002), Geometry.Line(2, 5, 5)));
        using (
            var ibm = SeismicWriter.Create(
                Stream.Null,
                "ibm",
                new() { Format = SeismicFormat.Segy, SampleFormat = SampleFormat.Ibm }
            )
        )
        {
            Assert.Contains(
                "sample 4 of trace 2",
                Assert.Throws<SeismicFormatException>(() => ibm.Write(gather)).Message
            );
        }

        Assert.Contains("trace 2 holds NaN", Succeed("convert @nan.sgy @finite.sgy").Error);
        Assert.Equal(0, Truth.Read(At("finite.sgy"))[0].Samples[11]);
        Refuses(1, "convert @long.sgy @out.su", "65535");
        Refuses(1, "convert @nan.sgy @out.su --t0 0.0005", "0.5 ms");
    }

    [Fact]
    public void AGatherPastTheLimitsIsRefusedBeforeItsMemoryIsTaken()
    {
        using (var file = File.OpenWrite(Put("huge.sgy", (Plain with { Traces = 0, Samples = 60_000 }).Segy())))
        {
            file.SetLength(3600 + 20_000L * (240 + 4 * 60_000));
        }

        var before = GC.GetAllocatedBytesForCurrentThread();
        Refuses(1, "groundroll @huge.sgy @out.sgy --offsets 1:1", "past the limits", "--gather-by");
        Assert.InRange(GC.GetAllocatedBytesForCurrentThread() - before, 0, 64 << 20);
    }
}
