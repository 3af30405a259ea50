using BenchmarkDotNet.Attributes;
using NativeSeis.IO;
using NativeSeis.Workloads;

namespace NativeSeis.Benchmarks;

/// <summary>A file of 48 shots of 480 × 2000, in the page cache.</summary>
[MemoryDiagnoser]
public class FileBenchmarks
{
    private readonly Gather read = new();
    private Gather shot = new();

    public string Path { get; } = System.IO.Path.Combine(System.IO.Path.GetTempPath(), $"{Guid.NewGuid():N}.sgy");

    [Params(SampleFormat.Ibm, SampleFormat.Ieee)]
    public SampleFormat Format { get; set; } = SampleFormat.Ibm;

    [GlobalSetup]
    public void Create()
    {
        var (time, geometry, samples) = TimedShot.Create(480, 1, 2000);
        shot = new(time, geometry);
        samples.CopyTo(shot.Samples);
        Write();
    }

    [GlobalCleanup]
    public void Delete() => File.Delete(Path);

    [Benchmark]
    public void Write()
    {
        using var writer = SeismicWriter.Create(Path, new() { SampleFormat = Format });
        for (var record = 1; record <= 48; record++)
        {
            for (var trace = 0; trace < shot.Count; trace++)
            {
                HeaderField.Record.Write(shot.Header(trace), record);
            }

            writer.Write(shot);
        }

        writer.Complete();
    }

    [Benchmark]
    public void Read()
    {
        using var reader = SeismicReader.Open(Path);
        while (reader.Read(read)) { }
    }
}
