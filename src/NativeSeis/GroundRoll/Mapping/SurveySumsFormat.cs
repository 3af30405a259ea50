using System.IO.Compression;
using System.Runtime.InteropServices;
using System.Text;
using NativeSeis.NearSurface;

namespace NativeSeis.GroundRoll;

/// <summary>
/// <see cref="SurveySums"/> as bytes: a gzip stream of little-endian numbers. They are a mark and a version, the three
/// counts of gathers, their depths and station intervals, the first breaks' tally, the receivers' images, and the
/// guided totals. An image's sums are written as steps from one to the next, seven bits to a byte.
/// </summary>
/// <remarks>
/// A change to <see cref="ImageAxes"/>, <see cref="ImageRow"/> or the tally's cells needs a new version.
/// </remarks>
internal static class SurveySumsFormat
{
    private const string Mark = "NativeSeis survey sums";
    private const int Version = 1;

    /// <summary>No sum of first breaks comes near this, and a thousand merges of it still fit a long.</summary>
    private const long MostTally = 1L << 53;

    public static void Write(SurveySums sums, Stream stream)
    {
        using var writer = new BinaryWriter(
            new BufferedStream(new GZipStream(stream, CompressionLevel.Fastest, leaveOpen: true))
        );
        writer.Write(Encoding.ASCII.GetBytes(Mark));
        writer.Write(Version);
        writer.Write(sums.Gathers);
        writer.Write(sums.GathersWithGroundRoll);
        writer.Write(sums.GuidedGathers);
        writer.Write(sums.Depths);
        writer.Write(sums.Spacings);
        writer.Write(MemoryMarshal.AsBytes(sums.FirstBreaks.Sums.AsSpan()));
        writer.Write(sums.Images.Count);
        foreach (var image in sums.Images)
        {
            Write(image, writer);
        }

        ThicknessTotal[] totals = [.. sums.Guided.Totals];
        writer.Write(totals.Length);
        writer.Write(MemoryMarshal.AsBytes(totals.AsSpan()));
    }

    public static SurveySums Read(Stream stream)
    {
        try
        {
            using var reader = new BinaryReader(
                new BufferedStream(new GZipStream(stream, CompressionMode.Decompress, leaveOpen: true))
            );
            return Read(reader);
        }
        catch (Exception error)
            when (error is EndOfStreamException or FormatException or ArgumentException or InvalidDataException)
        {
            throw new InvalidDataException($"The survey's sums cannot be read: {error.Message}", error);
        }
    }

    private static void Write(ReceiverImage image, BinaryWriter writer)
    {
        writer.Write(image.Place.X);
        writer.Write(image.Place.Y);
        for (var row = 0; row < ImageAxes.Rows; row++)
        {
            writer.Write(image[row] is not null);
            var last = 0;
            foreach (var sum in image[row] ?? [])
            {
                // The sign goes to the lowest bit, so that a small fall takes as few bytes as a small rise.
                var step = sum - last;
                writer.Write7BitEncodedInt((step << 1) ^ (step >> 31));
                last = sum;
            }
        }
    }

    private static SurveySums Read(BinaryReader reader)
    {
        Require.That(Encoding.ASCII.GetString(reader.ReadBytes(Mark.Length)) == Mark, $"They lack their mark.");
        var version = reader.ReadInt32();
        Require.That(version == Version, $"They are of version {version}, and this program reads version {Version}.");
        var sums = new SurveySums
        {
            Gathers = reader.ReadInt64(),
            GathersWithGroundRoll = reader.ReadInt64(),
            GuidedGathers = reader.ReadInt64(),
            Depths = reader.ReadInt64(),
            Spacings = reader.ReadInt64(),
        };
        reader.ReadExactly(MemoryMarshal.AsBytes(sums.FirstBreaks.Sums.AsSpan()));
        Require.That(
            !sums.FirstBreaks.Sums.ContainsAnyExceptInRange(0, MostTally),
            $"A count of first breaks is impossible."
        );
        for (var receivers = reader.ReadInt32(); receivers > 0; receivers--)
        {
            ReadImage(reader, sums);
        }

        Span<ThicknessTotal> total = stackalloc ThicknessTotal[1];
        for (var totals = reader.ReadInt32(); totals > 0; totals--)
        {
            reader.ReadExactly(MemoryMarshal.AsBytes(total));
            sums.Guided.Merge(total[0]);
        }

        // Reading past the end is what checks gzip's checksum.
        Require.That(reader.BaseStream.ReadByte() < 0, $"More follows them.");
        return sums;
    }

    private static void ReadImage(BinaryReader reader, SurveySums sums)
    {
        var place = new Position(reader.ReadDouble(), reader.ReadDouble());
        Require.That(double.IsFinite(place.X + place.Y), $"A receiver's position is not finite.");
        var image = sums.At(place);
        Span<int> values = stackalloc int[ImageRow.Length];
        for (var row = 0; row < ImageAxes.Rows; row++)
        {
            if (reader.ReadBoolean())
            {
                var last = 0;
                foreach (ref var sum in values)
                {
                    var coded = reader.Read7BitEncodedInt();
                    last += (coded >>> 1) ^ -(coded & 1);
                    sum = last;
                }

                image.Add(row, values);
            }
        }
    }
}
