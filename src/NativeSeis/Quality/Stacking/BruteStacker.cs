using System.Runtime.InteropServices;

namespace NativeSeis.Quality;

/// <summary>A stack's traces, before and after cleaning.</summary>
/// <param name="Time">Two-way time.</param>
/// <param name="Midpoints">Each trace's bin, in the survey's coordinates.</param>
/// <param name="Folds">The traces in each bin.</param>
/// <param name="Before">The stack of the recorded shots, trace after trace.</param>
/// <param name="After">That of the cleaned ones.</param>
public sealed record StackedSection(
    Sampling Time,
    IReadOnlyList<Position> Midpoints,
    IReadOnlyList<int> Folds,
    ReadOnlyMemory<float> Before,
    ReadOnlyMemory<float> After
);

/// <summary>
/// A line's brute stack, which grows shot by shot, before and after cleaning. Each trace gets automatic gain control,
/// normal moveout with a stretch mute, and no statics, and is averaged into its midpoint's bin.
/// </summary>
/// <remarks>
/// The first shot sets the time axis and the line: through its source, along its nearest receiver line. Bins are half a
/// station long, and are merged in pairs whenever there would be too many, so the memory is bounded.
/// </remarks>
/// <example>
/// <code>
/// var stack = new BruteStacker();
/// stack.Add(shot.Time, shot.Geometry, shot.Samples, cleaned);   // for each shot
/// var section = stack.Section();
/// </code>
/// </example>
/// <param name="velocity">The stacking velocity. By default each shot takes the best of all the shots so far.</param>
public sealed class BruteStacker(StackingVelocity? velocity = null)
{
    /// <summary>The most bins: about a screen's width.</summary>
    private const int MostBins = 2000;

    /// <summary>
    /// A midpoint counts within this many stations of the line, which takes in a crooked line and a swath.
    /// </summary>
    private const double SwathStations = 20;

    /// <summary>
    /// A shot farther from the others than this many times their extent has a wrong position, and is left out.
    /// </summary>
    private const double WildExtents = 20;

    /// <summary>The first bytes of a saved stack.</summary>
    private const string Signature = "NativeSeis stack 1";

    private readonly bool findsVelocity = velocity is null;
    private readonly VelocityScan scan = new();
    private readonly Moveout moveout = new();
    private SortedDictionary<int, StackBin> bins = [];
    private StackLine? line;

    /// <summary>The velocity of the last shot, as given or found; null while none has been found.</summary>
    public StackingVelocity? Velocity { get; private set; } = velocity;

    /// <summary>The shots that have been stacked.</summary>
    public int Shots { get; private set; }

    /// <summary>Reads what <see cref="Save"/> wrote.</summary>
    /// <exception cref="InvalidDataException">The stream holds something else, or is cut short.</exception>
    public static BruteStacker Load(Stream stream, StackingVelocity? velocity = null)
    {
        using var reader = new BinaryReader(stream, System.Text.Encoding.UTF8, leaveOpen: true);
        try
        {
            var stack = new BruteStacker(velocity);
            stack.Read(reader);
            return stack;
        }
        catch (Exception error) when (error is EndOfStreamException or ArgumentException or FormatException)
        {
            throw new InvalidDataException("It is no saved stack, or it is damaged.", error);
        }
    }

    /// <summary>Adds a shot, and says whether it could be: it needs receivers in a line, and a velocity.</summary>
    /// <param name="time">Its time axis.</param>
    /// <param name="geometry">Its positions, in the survey's coordinates.</param>
    /// <param name="recorded">Its samples.</param>
    /// <param name="cleaned">The same after cleaning. A trace that is dead here is left out of both stacks.</param>
    public bool Add(Sampling time, Geometry geometry, ReadOnlySpan<float> recorded, ReadOnlySpan<float> cleaned)
    {
        ArgumentNullException.ThrowIfNull(geometry);
        Require.Gather(recorded, geometry.Count, time.Checked());
        Require.Gather(cleaned, geometry.Count, time);
        if (findsVelocity)
        {
            scan.Add(time, geometry, cleaned);
            Velocity = scan.Best() ?? Velocity;
        }

        line ??= StackLine.Of(time, geometry);
        if (line is null || Velocity is null)
        {
            return false;
        }

        float[] slownesses = [.. Enumerable.Range(0, line.Time.Count).Select(i => (float)(1 / Velocity[line.Time[i]]))];
        var corrected = new float[line.Time.Count];
        var added = false;
        for (var trace = 0; trace < geometry.Count; trace++)
        {
            var samples = (trace * time.Count)..((trace + 1) * time.Count);
            if (Place(geometry, trace) is not { } along || !moveout.Load(time, cleaned[samples]))
            {
                continue;
            }

            var bin = BinAt(along);
            moveout.Correct(geometry.Distance(trace), line.Time, slownesses, corrected);
            bin.Add(corrected, isCleaned: true);
            if (moveout.Load(time, recorded[samples]))
            {
                moveout.Correct(geometry.Distance(trace), line.Time, slownesses, corrected);
                bin.Add(corrected, isCleaned: false);
            }

            added = true;
        }

        Shots += added ? 1 : 0;
        return added;
    }

    /// <summary>The stack so far; null while it is empty.</summary>
    public StackedSection? Section()
    {
        if (line is null || bins.Count == 0)
        {
            return null;
        }

        var first = bins.Keys.First();
        var count = bins.Keys.Last() - first + 1;
        var samples = line.Time.Count;
        var before = new float[count * samples];
        var after = new float[before.Length];
        var folds = new int[count];
        foreach (var (index, bin) in bins)
        {
            folds[index - first] = bin.Fold;
            bin.Mean(isCleaned: false, before.AsSpan((index - first) * samples, samples));
            bin.Mean(isCleaned: true, after.AsSpan((index - first) * samples, samples));
        }

        return new(line.Time, [.. Enumerable.Range(first, count).Select(line.Centre)], folds, before, after);
    }

    /// <summary>Writes the sums, so that a later run can <see cref="Load"/> them and go on.</summary>
    public void Save(Stream stream)
    {
        using var writer = new BinaryWriter(stream, System.Text.Encoding.UTF8, leaveOpen: true);
        writer.Write(Signature);
        writer.Write(Shots);
        scan.Write(writer);
        writer.Write(bins.Count);
        if (bins.Count == 0)
        {
            return;
        }

        double[] values =
        [
            line!.Time.Count,
            line.Time.Interval,
            line.X,
            line.Y,
            line.Azimuth,
            line.Station,
            line.BinLength,
        ];
        Array.ForEach(values, writer.Write);
        foreach (var (index, bin) in bins)
        {
            writer.Write(index);
            writer.Write(bin.Fold);
            writer.Write(MemoryMarshal.AsBytes<float>(bin.Values));
        }
    }

    private void Read(BinaryReader reader)
    {
        Require.That(reader.ReadString() == Signature, $"The signature is wrong.");
        Shots = reader.ReadInt32();
        scan.Read(reader);
        Velocity ??= scan.Best();
        var count = reader.ReadInt32();
        if (count == 0)
        {
            return;
        }

        double Next() => reader.ReadDouble();
        line = new(new((int)Next(), Next()), X: Next(), Y: Next(), Azimuth: Next(), Station: Next(), BinLength: Next());
        Require.That(line.Time.Count <= StackLine.MostSamples && line.BinLength > 0, $"The axes are wrong.");
        for (var i = 0; i < count; i++)
        {
            var bin = new StackBin(line.Time.Count);
            bins[reader.ReadInt32()] = bin;
            bin.Fold = reader.ReadInt32();
            reader.BaseStream.ReadExactly(MemoryMarshal.AsBytes(bin.Values.AsSpan()));
        }

        Require.That(Extent <= MostBins, $"There are too many bins.");
    }

    private long Extent => bins.Count == 0 ? 0 : (long)bins.Keys.Last() - bins.Keys.First() + 1;

    /// <summary>How far along the line a trace's midpoint lies, in metres; null if it lies off the line.</summary>
    private double? Place(Geometry geometry, int trace)
    {
        var east = (geometry.Sources[trace].X + geometry.Receivers[trace].X) / 2 - line!.X;
        var north = (geometry.Sources[trace].Y + geometry.Receivers[trace].Y) / 2 - line.Y;
        var (sin, cos) = Math.SinCos(line.Azimuth);
        var along = east * cos + north * sin;
        var isWild = Math.Abs(along) > WildExtents * MostBins * line.BinLength;
        return Math.Abs(north * cos - east * sin) <= SwathStations * line.Station && !isWild ? along : null;
    }

    private StackBin BinAt(double along)
    {
        var index = line!.Index(along);
        if (bins.TryGetValue(index, out var known))
        {
            return known;
        }

        bins[index] = new(line.Time.Count);
        while (Extent > MostBins)
        {
            MergePairs();
        }

        return bins[line.Index(along)];
    }

    private void MergePairs()
    {
        SortedDictionary<int, StackBin> merged = [];
        foreach (var (index, bin) in bins)
        {
            if (!merged.TryAdd(index >> 1, bin))
            {
                merged[index >> 1].Add(bin);
            }
        }

        bins = merged;
        line = line! with { BinLength = 2 * line.BinLength };
    }
}
