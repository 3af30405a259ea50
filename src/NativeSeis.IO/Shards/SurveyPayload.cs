using System.Text;
using NativeSeis.GroundRoll;
using NativeSeis.Modelling;
using NativeSeis.NearSurface;

namespace NativeSeis.IO;

/// <summary>
/// A <see cref="NearSurfaceSurvey"/> as the bytes that end a shard's note: their version, which product the part is,
/// the settings, the shots, and then the mapper's own sums.
/// </summary>
internal static class SurveyPayload
{
    private const int Version = 1;

    public static void Write(NearSurfaceSurvey survey, SurveyProduct product, Stream stream)
    {
        using var writer = new BinaryWriter(stream, Encoding.UTF8, leaveOpen: true);
        writer.Write(Version);
        writer.Write((int)product);
        writer.Numbers(survey.Options.Layers, survey.Options.SourceDepth);
        writer.Each(survey.Options.Uphole, pick => writer.Numbers(pick.Depth, pick.Time));
        writer.Each(survey.Sites, site => writer.Numbers(site.Record, site.Source.X, site.Source.Y));
        writer.Each(survey.Fitted, shot =>
        {
            writer.Numbers(shot.Record, shot.Source.X, shot.Source.Y);
            writer.Each(shot.Model.Layers, layer =>
                writer.Numbers(layer.Vp, layer.Vs, layer.Density, layer.Thickness, layer.Q)
            );
            writer.Numbers(shot.Misfit, shot.WaveformMisfit);
        });
        survey.Mapper.Save(stream);
    }

    /// <exception cref="InvalidDataException">The bytes are damaged, or of another version.</exception>
    public static (NearSurfaceSurvey Survey, SurveyProduct Product) Read(Stream stream)
    {
        try
        {
            using var reader = new BinaryReader(stream, Encoding.UTF8, leaveOpen: true);
            return reader.ReadInt32() == Version
                ? Read(reader)
                : throw new InvalidDataException("Its sums are of another version.");
        }
        catch (Exception error) when (error is EndOfStreamException or ArgumentException)
        {
            throw new InvalidDataException("Its sums are damaged.", error);
        }
    }

    private static (NearSurfaceSurvey, SurveyProduct) Read(BinaryReader reader)
    {
        double Number() => reader.ReadDouble();
        double? Optional()
        {
            var number = Number();
            return double.IsNaN(number) ? null : number;
        }

        Position Place() => new(Number(), Number());
        Layer Layer() => new(Number(), Number(), Number(), Optional(), Optional());

        var product = (SurveyProduct)reader.ReadInt32();
        var options = new NearSurfaceOptions
        {
            Layers = (int?)Optional(),
            SourceDepth = Optional(),
            Uphole = reader.List(() => (Number(), Number())),
        };
        var sites = reader.List(() => ((int)Number(), Place()));
        var fitted = reader.List(() =>
            new ShotModel((int)Number(), Place(), new(reader.List(Layer)), Number(), Number())
        );
        var survey = new NearSurfaceSurvey(options) { Mapper = SurveyMapper.Load(reader.BaseStream) };
        survey.Sites.AddRange(sites);
        survey.Fitted.AddRange(fitted);
        return (survey, product);
    }

    /// <summary>An absent number is written as NaN.</summary>
    private static void Numbers(this BinaryWriter writer, params double?[] numbers) =>
        Array.ForEach(numbers, number => writer.Write(number ?? double.NaN));

    private static void Each<T>(this BinaryWriter writer, IReadOnlyList<T> items, Action<T> write)
    {
        writer.Write(items.Count);
        foreach (var item in items)
        {
            write(item);
        }
    }

    private static List<T> List<T>(this BinaryReader reader, Func<T> read)
    {
        // A damaged count runs into the end of the bytes, and takes no memory before that.
        List<T> items = [];
        for (var left = reader.ReadInt32(); left > 0; left--)
        {
            items.Add(read());
        }

        return items;
    }
}
