using System.Security.Cryptography;
using NativeSeis.IO;

namespace NativeSeis.Tests.IO;

/// <summary>Shard notes keep the digests that libssl gave them, and no longer need it.</summary>
public sealed class DigestTests
{
    [Fact]
    public void EveryLengthHashesAsInTheFramework()
    {
        const int ThreeBlocks = 192;
        const int Fingerprinted = 1 << 20;
        var bytes = new byte[Fingerprinted];
        new Random(1).NextBytes(bytes);
        foreach (var length in Enumerable.Range(0, ThreeBlocks).Append(Fingerprinted))
        {
            Assert.Equal(SHA256.HashData(bytes.AsSpan(0, length)), Sha256.Hash(bytes.AsSpan(0, length)));
        }
    }

    [Theory]
    [InlineData(typeof(Sampling))]
    [InlineData(typeof(Gather))]
    [InlineData(typeof(NativeSeis.Reports.Figure))]
    [InlineData(typeof(NativeSeis.Cli.Job))]
    public void NothingNeedsLibssl(Type member) =>
        Assert.DoesNotContain(
            typeof(SHA256).Assembly.GetName().Name,
            member.Assembly.GetReferencedAssemblies().Select(assembly => assembly.Name)
        );
}
