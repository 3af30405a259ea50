using System.Diagnostics;
using System.Text;
using System.Text.Json.Nodes;
using NativeSeis.Cli;
using NativeSeis.IO;

namespace NativeSeis.Tests;

/// <summary>A base for tests that need files: a folder of their own, and the program run in this process.</summary>
public abstract class Sandbox : IDisposable
{
    /// <summary>
    /// NATIVESEIS_EFFORT multiplies the cases of the seeded searches. 64 gives over a million mutations.
    /// </summary>
    protected static int Effort { get; } =
        int.TryParse(Environment.GetEnvironmentVariable("NATIVESEIS_EFFORT"), out var times) ? times : 1;

    protected string Folder { get; } = Directory.CreateTempSubdirectory("nativeseis").FullName;

    protected string[] Files => [.. Directory.GetFiles(Folder).Select(path => Path.GetFileName(path)).Order()];

    public void Dispose()
    {
        Directory.Delete(Folder, recursive: true);
        GC.SuppressFinalize(this);
    }

    /// <summary>Runs a script under Debian's Python, and skips the test if that lacks segyio.</summary>
    protected static string Segyio(string script)
    {
        Skip.IfNot(Directory.Exists("/usr/lib/python3/dist-packages/segyio"), "python3-segyio is not installed");
        using var python = Process.Start(
            new ProcessStartInfo("/usr/bin/python3", ["-c", "import segyio, segyio.su\n" + script])
            {
                RedirectStandardOutput = true,
                RedirectStandardError = true,
            }
        )!;
        return (python.StandardOutput.ReadToEnd() + python.StandardError.ReadToEnd()).Trim();
    }

    protected string At(string name) => Path.Combine(Folder, name);

    protected string Put(string name, ReadOnlySpan<byte> content)
    {
        Directory.CreateDirectory(Path.GetDirectoryName(At(name))!);
        File.WriteAllBytes(At(name), content);
        return At(name);
    }

    protected string Put(string name, string text) => Put(name, Encoding.UTF8.GetBytes(text));

    protected string Save(string name, params Gather[] gathers)
    {
        using var writer = SeismicWriter.Create(At(name));
        Array.ForEach(gathers, writer.Write);
        writer.Complete();
        return At(name);
    }

    protected string Save(string name, Sampling time, Geometry geometry, ReadOnlySpan<float> samples)
    {
        var gather = new Gather(time, geometry);
        samples.CopyTo(gather.Samples);
        return Save(name, gather);
    }

    /// <summary>Every sample of a file.</summary>
    protected float[] Samples(string name) => [.. Truth.Read(At(name)).SelectMany(gather => gather.Samples.ToArray())];

    /// <summary>Runs a command line, in which @name is a file of this folder.</summary>
    protected Outcome Run(
        string line,
        byte[]? input = null,
        Stream? output = null,
        CancellationToken cancellation = default
    )
    {
        using var captured = new MemoryStream();
        using var error = new StringWriter();
        var code = Application.Run(
            [
                .. line.Split(' ', StringSplitOptions.RemoveEmptyEntries)
                    .Select(word => word.Replace("@", Folder + Path.DirectorySeparatorChar, StringComparison.Ordinal)),
            ],
            new(() => new Pipe(input ?? []), () => output ?? captured, error, cancellation)
        );
        return new(code, captured.ToArray(), error.ToString());
    }

    protected Outcome Succeed(string line, byte[]? input = null)
    {
        var outcome = Run(line, input);
        Assert.True(outcome.Code == 0, outcome.Error);
        return outcome;
    }

    /// <summary>Expects an exit code, a short message with the given words, and no new file.</summary>
    protected void Refuses(int code, string line, params string[] words)
    {
        var before = Files;
        var outcome = Run(line);
        Assert.All(words, word => Assert.Contains(word, outcome.Error, StringComparison.Ordinal));
        Assert.Equal(code, outcome.Code);
        Assert.InRange(
            outcome.Error[outcome.Error.IndexOf("error: ", StringComparison.Ordinal)..].Trim().Split('\n').Length,
            1,
            2
        );
        Assert.Equal(before, Files);
    }

    protected sealed record Outcome(int Code, byte[] Output, string Error)
    {
        public string Text => Encoding.UTF8.GetString(Output);

        public JsonNode Json => JsonNode.Parse(Text)!;
    }

    /// <summary>A stream that cannot seek, and hands over little at a time.</summary>
    protected sealed class Pipe(byte[] content) : MemoryStream(content)
    {
        public override bool CanSeek => false;

        public override int Read(Span<byte> buffer) => base.Read(buffer[..Math.Min(buffer.Length, 1000)]);
    }
}
