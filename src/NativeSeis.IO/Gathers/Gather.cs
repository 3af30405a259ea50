using System.ComponentModel;

namespace NativeSeis.IO;

/// <summary>
/// The traces of one gather, with their headers. A reader can fill the same instance again and again.
/// </summary>
public sealed class Gather
{
    private float[] samples = [];
    private byte[] headers = [];
    private (long Index, double Delay, int Station)[] traces = [];
    private int headerSize = HeaderBytes.Size;
    private GeometryResolver? resolver;
    private HeaderView view = HeaderView.Standard;
    private (Placement[] Places, GeometrySource From)? positions;
    private Geometry? geometry;
    private bool resolved;

    /// <summary>An empty gather, for a reader to fill.</summary>
    public Gather() { }

    /// <summary>A new gather of zeros, with headers that state its geometry in metres.</summary>
    /// <param name="time">The time axis.</param>
    /// <param name="geometry">The positions of the traces.</param>
    /// <param name="record">The field record number.</param>
    public Gather(Sampling time, Geometry geometry, int record = 1)
    {
        Begin("new gather", time.Count, time.Interval, HeaderBytes.Size, 0, HeaderView.Standard, null);
        Reserve(geometry.Count);
        var places = new Placement[geometry.Count];
        Count = geometry.Count;
        for (var trace = 0; trace < Count; trace++)
        {
            var header = Header(trace);
            HeaderField.Sequence.Write(header, trace + 1);
            HeaderField.Record.Write(header, record);
            HeaderField.Channel.Write(header, trace + 1);
            HeaderField.TraceKind.Write(header, TraceKinds.Seismic);
            places[trace] = Placement.Of(geometry.Sources[trace], geometry.Receivers[trace]);
            HeaderPositions.Write(header, places[trace]);
            traces[trace] = (trace, time.First, trace);
        }

        Samples.Clear();
        positions = (places, IO.GeometrySource.Coordinates);
        this.geometry = geometry;
        FirstTime = time.First;
    }

    /// <summary>The file that the gather came from.</summary>
    public string File { get; private set; } = "";

    /// <summary>The number of traces.</summary>
    public int Count { get; private set; }

    /// <summary>The number of samples in each trace.</summary>
    public int SampleCount { get; private set; }

    /// <summary>The sample interval in seconds, or null if the file gives none.</summary>
    public double? Interval { get; private set; }

    /// <summary>The time of the first sample, in seconds.</summary>
    public double FirstTime { get; internal set; }

    /// <summary>
    /// Zero, unless this is a later piece of a gather read in pieces: then the number of its traces that came before.
    /// </summary>
    public int FirstChannel { get; private set; }

    /// <summary>The time axis.</summary>
    /// <exception cref="SeismicFormatException">The file gives no sample interval.</exception>
    public Sampling Time =>
        Interval is { } interval
            ? new(SampleCount, interval, FirstTime)
            : throw new SeismicFormatException(
                File,
                $"trace {TraceNumber(0)} has no sample interval; give it in seconds with {ReadSetting.Interval}"
            );

    /// <summary>The samples, trace after trace.</summary>
    public Span<float> Samples => samples.AsSpan(0, Count * SampleCount);

    /// <summary>Where the positions come from, or null if there are none.</summary>
    public GeometrySource? GeometrySource => Positions?.From;

    /// <summary>The positions of the traces, in metres. Depths are measured down from the elevations' datum.</summary>
    /// <exception cref="SeismicFormatException">There are none.</exception>
    public Geometry Geometry =>
        geometry ??= Positions is var (places, _)
            ? ToGeometry(places)
            : throw new SeismicFormatException(
                File,
                $"the gather from trace {TraceNumber(0)} has no usable coordinates or offsets; "
                    + $"{ReadSetting.GivePositions}"
            );

    /// <summary>
    /// The geometry if there is one; otherwise the headers' depths, with every trace at the origin. It serves methods
    /// that work trace by trace.
    /// </summary>
    public Geometry GeometryOrDepths =>
        Positions is null && resolver is not null ? ToGeometry(resolver.Heights(this)) : Geometry;

    /// <summary>The geometry, or null if there is none.</summary>
    public Geometry? KnownGeometry => Positions is null ? null : Geometry;

    /// <summary>The depth of the first source below its own surface, in metres: zero if unknown.</summary>
    [EditorBrowsable(EditorBrowsableState.Never)]
    public double SourceBurial =>
        Positions?.Places.Where((_, trace) => IsLive(trace)).FirstOrDefault().SourceDepth ?? 0;

    /// <summary>The format of the file that the headers came from.</summary>
    internal SeismicFormat Origin { get; set; }

    /// <summary>Whether the headers' time scalar applied in that file; null for a new gather.</summary>
    internal bool? ScalesTimes { get; set; }

    private (Placement[] Places, GeometrySource From)? Positions
    {
        get
        {
            if (resolver is not null && !resolved)
            {
                lock (resolver)
                {
                    positions = resolver.Resolve(this);
                }

                resolved = true;
            }

            return positions;
        }
    }

    /// <summary>One trace's samples.</summary>
    public Span<float> Trace(int trace) => Samples.Slice(trace * SampleCount, SampleCount);

    /// <summary>
    /// One trace's SEG-Y header, big-endian, with any extensions after it. Read it with <see cref="HeaderField"/>.
    /// </summary>
    public Span<byte> Header(int trace) => headers.AsSpan(0, Count * headerSize).Slice(trace * headerSize, headerSize);

    /// <summary>A trace's place in the input, counted from 1.</summary>
    public long TraceNumber(int trace) => traces.AsSpan(0, Count)[trace].Index + 1;

    /// <summary>A header field of one trace, from wherever <see cref="ReadOptions.HeaderMap"/> puts it.</summary>
    public int Read(int trace, HeaderField field) => view.Read(Header(trace), field);

    /// <summary>False for a trace that its header marks as dead, a dummy or an auxiliary channel.</summary>
    public bool IsLive(int trace) => view.IsLive(Header(trace));

    /// <summary>Whether a trace belongs to a receiver: it is live, or dead and yet has a position.</summary>
    public bool IsReceiver(int trace) =>
        IsLive(trace)
        || (Kind(trace) == TraceKinds.Dead && KnownGeometry?.Receivers[trace] is not (null or { X: 0, Y: 0 }));

    /// <summary>Writes the positions, wherever they came from, into the headers of the live traces.</summary>
    /// <param name="unit">The unit of the file that the headers will be written to.</param>
    /// <param name="receiverDepth">A depth in metres to state for every receiver, in place of its own.</param>
    public void StorePositions(LengthUnit unit = LengthUnit.Metres, double? receiverDepth = null)
    {
        _ = Geometry;
        for (var trace = 0; trace < Count; trace++)
        {
            if (!IsLive(trace))
            {
                continue;
            }

            var place = positions!.Value.Places[trace];
            place = place with { ReceiverElevation = -receiverDepth ?? place.ReceiverElevation };
            HeaderPositions.Write(
                Header(trace),
                place.Scaled(1 / unit.Metres()),
                hasMidpoint: Origin == SeismicFormat.Segy
            );
        }
    }

    /// <summary>
    /// Marks every trace with the identification code of a field, or as plain seismic data if it has none.
    /// </summary>
    public void MarkAs(Field field)
    {
        var kind = TraceKinds.Of(field).FirstOrDefault(TraceKinds.Seismic);
        for (var trace = 0; trace < Count; trace++)
        {
            view.Place(HeaderField.TraceKind).Write(Header(trace), kind);
        }
    }

    private static Geometry ToGeometry(Placement[] places) =>
        new(Array.ConvertAll(places, place => place.Source), Array.ConvertAll(places, place => place.Receiver));

    internal Memory<float> Memory => samples.AsMemory(0, Count * SampleCount);

    internal IEnumerable<int> LiveTraces => Enumerable.Range(0, Count).Where(IsLive);

    /// <summary>How a message names the gather.</summary>
    internal string Label => $"{File}, gather from trace {TraceNumber(0)}";

    internal double Delay(int trace) => traces[trace].Delay;

    internal int Kind(int trace) => view.Kind(Header(trace));

    /// <summary>A trace's place among the seismic channels of its component, from 0.</summary>
    internal int Station(int trace) => traces[trace].Station;

    internal int Component(int trace) => TraceKinds.Component(Kind(trace));

    /// <summary>The components of the live traces: the vertical first, then pressure, then the others.</summary>
    internal List<int> Components() =>
        [
            .. LiveTraces
                .Select(Component)
                .Distinct()
                .OrderBy(kind => kind is not (TraceKinds.Vertical or TraceKinds.RotatedVertical))
                .ThenBy(kind => kind),
        ];

    /// <summary>The time at which most live traces start, so that one wild delay moves no other trace.</summary>
    internal double UsualDelay()
    {
        var usual = traces[0].Delay;
        var lead = 0;
        for (var trace = 0; trace < Count; trace++)
        {
            // Boyer and Moore's majority vote.
            if (IsLive(trace))
            {
                usual = lead == 0 ? traces[trace].Delay : usual;
                lead += traces[trace].Delay == usual ? 1 : -1;
            }
        }

        return usual;
    }

    internal void Begin(
        string file,
        int sampleCount,
        double interval,
        int headerBytes,
        int firstChannel,
        HeaderView fields,
        GeometryResolver? positionSource
    )
    {
        File = file;
        SampleCount = sampleCount;
        Interval = interval > 0 ? interval : null;
        headerSize = headerBytes;
        FirstChannel = firstChannel;
        Count = 0;
        view = fields;
        resolver = positionSource;
        positions = null;
        geometry = null;
        resolved = false;
    }

    /// <summary>Whether one more trace fits without growing.</summary>
    internal bool HasRoom =>
        Count < traces.Length
        && (Count + 1L) * SampleCount <= samples.Length
        && (Count + 1L) * headerSize <= headers.Length;

    internal void Reserve(long count)
    {
        if (count > Limits.GatherTraces || count * Math.Max(SampleCount, headerSize) > Limits.GatherSamples)
        {
            throw new SeismicFormatException(
                File,
                $"a gather has at least {count} traces of {SampleCount} samples, "
                    + $"past the limits of {Limits.GatherTraces} traces and {Limits.GatherSamples} samples in all; "
                    + $"divide it with {ReadSetting.GatherBy}"
            );
        }

        if (count * SampleCount > samples.Length)
        {
            var larger = GC.AllocateUninitializedArray<float>((int)count * SampleCount);
            Samples.CopyTo(larger);
            samples = larger;
        }

        Array.Resize(ref headers, Math.Max(headers.Length, (int)count * headerSize));
        Array.Resize(ref traces, Math.Max(traces.Length, (int)count));
    }

    /// <summary>Adds a trace, and returns the place for its samples.</summary>
    internal Span<float> Append(long index, double delay, int station, ReadOnlySpan<byte> header)
    {
        traces[Count] = (index, delay, station);
        Count++;
        header.CopyTo(Header(Count - 1));
        return Trace(Count - 1);
    }

    /// <summary>Becomes a copy of some of another gather's traces.</summary>
    internal void Select(Gather from, IReadOnlyList<int> chosen)
    {
        Begin(from.File, from.SampleCount, from.Interval ?? 0, from.headerSize, 0, from.view, null);
        FirstTime = from.FirstTime;
        Origin = from.Origin;
        ScalesTimes = from.ScalesTimes;
        Reserve(chosen.Count);
        foreach (var trace in chosen)
        {
            var (index, delay, station) = from.traces[trace];
            from.Trace(trace).CopyTo(Append(index, delay, station, from.Header(trace)));
        }

        positions = from.Positions is var (places, source)
            ? ([.. chosen.Select(trace => places[trace])], source)
            : null;
    }
}
