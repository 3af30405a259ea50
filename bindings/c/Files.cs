using System.Runtime.InteropServices;
using System.Text.Json.Nodes;
using NativeSeis.IO;
using static NativeSeis.C.Boundary;

namespace NativeSeis.C;

/// <summary>The readers and writers of nativeseis.h.</summary>
internal static unsafe class Files
{
    private const int HeaderSize = HeaderBytes.Size;

    [UnmanagedCallersOnly(EntryPoint = Prefix + "ns_reader_create")]
    public static int Open(byte* path, CRead* options, nint* handle) =>
        Create(handle, () => new Reader(SeismicReader.Open(Text(path), Options(options).Read())));

    [UnmanagedCallersOnly(EntryPoint = Prefix + "ns_reader_next")]
    public static int Next(nint handle, CGather* gather) => Use<Reader>(handle, reader =>
        {
            // Both are cleared first, in case reading fails.
            One(gather, "gather") = default;
            reader.Holds = false;
            var next = reader.Gather;
            if (reader.File.Read(next))
            {
                var time = new CSampling(next.Time.Count, next.Time.Interval, next.Time.First);
                *gather = new(time, next.Count, HasPositions: next.GeometrySource is null ? 0 : 1);
                reader.Holds = true;
            }
        });

    [UnmanagedCallersOnly(EntryPoint = Prefix + "ns_reader_copy")]
    public static int Copy(
        nint handle,
        nuint traces,
        Position* sources,
        Position* receivers,
        byte* headers,
        byte* live,
        float* samples,
        nuint length
    ) => Use<Reader>(handle, reader =>
        {
            var gather = reader.Holds
                ? reader.Gather
                : throw new ArgumentException("The reader holds no gather; call ns_reader_next.");
            if (traces != (nuint)gather.Count || (samples is not null && length != (nuint)gather.Samples.Length))
            {
                throw new ArgumentException(
                    $"The gather has {gather.Count} traces and {gather.Samples.Length} samples, "
                        + $"not {traces} and {length}."
                );
            }

            CopyOut(gather.GeometryOrDepths.Sources, sources);
            CopyOut(gather.GeometryOrDepths.Receivers, receivers);
            CopyOut(gather.Samples, samples);
            for (var trace = 0; trace < gather.Count; trace++)
            {
                if (headers is not null)
                {
                    CopyOut(gather.Header(trace)[..HeaderSize], headers + (long)trace * HeaderSize);
                }

                if (live is not null)
                {
                    live[trace] = gather.IsLive(trace) ? (byte)1 : (byte)0;
                }
            }
        });

    [UnmanagedCallersOnly(EntryPoint = Prefix + "ns_writer_create")]
    public static int Begin(byte* path, nint like, nint* handle) =>
        Create(handle, () =>
            new Writer(
                SeismicWriter.Create(
                    Text(path),
                    new() { Like = like == 0 ? null : Find<Reader>(like).File, KeepOrder = false }
                )
            )
        );

    [UnmanagedCallersOnly(EntryPoint = Prefix + "ns_writer_write")]
    public static int Write(
        nint handle,
        CSampling* time,
        nuint traces,
        Position* sources,
        Position* receivers,
        byte* headers,
        float* samples,
        nuint length
    ) => Use<Writer>(handle, writer =>
        {
            var axis = CSampling.Read(time);
            if (traces > Limits.GatherTraces || length != traces * (nuint)axis.Count)
            {
                throw new ArgumentException($"{length} samples are no gather of {traces} traces by {axis.Count}.");
            }

            var values = Buffer(samples, length, "samples");
            var geometry = headers is null
                ? new Geometry(Buffer(sources, traces, "sources"), Buffer(receivers, traces, "receivers"))
                : Geometry.Line((int)traces, 0, 0);
            writer.Records++;
            var gather = new Gather(axis, geometry, writer.Records);
            if (headers is not null)
            {
                for (var trace = 0; trace < gather.Count; trace++)
                {
                    new Span<byte>(headers + (long)trace * HeaderSize, HeaderSize).CopyTo(gather.Header(trace));
                }
            }

            writer.File.Write(gather, values);
        });

    [UnmanagedCallersOnly(EntryPoint = Prefix + "ns_writer_finish")]
    public static int Finish(nint handle) => Use<Writer>(handle, writer => writer.File.Complete());

    [UnmanagedCallersOnly(EntryPoint = Prefix + "ns_join")]
    public static int Join(byte** parts, nuint count, byte* path) =>
        Guard(() =>
        {
            var names = Texts(parts, count, "parts");
            if (names.Length == 0 || SeismicWriter.FormatOf(names[0]) != SeismicWriter.FormatOf(Text(path)))
            {
                throw new ArgumentException("There must be parts, of the same format as the whole.");
            }

            using var file = new AtomicFile(Text(path), isSeismic: true);
            SeismicParts.Join(names, file.Stream);
            file.Commit();
        });

    /// <summary>Fills a caller's buffer, if it gave one.</summary>
    private static void CopyOut<T>(ReadOnlySpan<T> values, T* buffer)
        where T : unmanaged
    {
        if (buffer is not null)
        {
            values.CopyTo(new(buffer, values.Length));
        }
    }

    private sealed record Reader(SeismicReader File) : IDisposable, IReporter
    {
        public Gather Gather { get; } = new();

        public bool Holds { get; set; }

        public JsonObject Report() => new() { ["warnings"] = MemberNames.Reports.Words(File.Warnings) };

        public void Dispose() => File.Dispose();
    }

    private sealed record Writer(SeismicWriter File) : IDisposable
    {
        public int Records { get; set; }

        public void Dispose() => File.Dispose();
    }
}
