namespace NativeSeis.Tests.IO;

/// <summary>SU has no word for its samples' format, so the samples themselves must tell.</summary>
public sealed class MislabelledSuTests : Sandbox
{
    private const int Traces = 24;
    private const int Length = 200;

    [Theory]
    [InlineData("ibm", "big")]
    [InlineData("ibm", "little")]
    [InlineData("swapped", "big")]
    [InlineData("swapped", "little")]
    public void SamplesAreReadRightOrRefusedFromAFileAndFromAPipe(string fault, string order)
    {
        var expected = Truth.Noise(Traces * Length, 1, 300);
        Save("true.sgy", new(Length, 0.004), Geometry.Line(Traces, 10, 10), expected);
        Succeed(
            $"convert @true.sgy @stored.sgy --byte-order {order} --sample-format {(fault == "ibm" ? "ibm" : "ieee")}"
        );

        // A SEG-Y file less its headers is how such files come about.
        var bytes = File.ReadAllBytes(At("stored.sgy"))[3600..];
        if (fault == "swapped")
        {
            SwapSamples(bytes);
        }

        Put("in.su", bytes);
        foreach (var input in new[] { "@in.su", "-" })
        {
            var run = Run($"convert {input} @out.sgy", bytes);
            Assert.Contains(fault == "ibm" ? "IBM" : "byte order", run.Error);
            if (run.Code == 0)
            {
                Truth.AtLeast(110, Truth.Decibels(expected, Samples("out.sgy")), input);
            }
        }
    }

    [Fact]
    public void AFileThatIsCopiedAsItIsStillDrawsTheReadersWarnings()
    {
        Put("in.sgy", [.. new Fixture().Segy(), .. new byte[100]]);
        Assert.Contains("100 bytes", Succeed("convert @in.sgy @out.sgy --sample-format same").Error);
    }

    private static void SwapSamples(Span<byte> file)
    {
        const int Header = 240;
        for (var trace = 0; trace < Traces; trace++)
        {
            var samples = file.Slice(trace * (Header + 4 * Length) + Header, 4 * Length);
            for (var i = 0; i < Length; i++)
            {
                samples.Slice(4 * i, 4).Reverse();
            }
        }
    }
}
