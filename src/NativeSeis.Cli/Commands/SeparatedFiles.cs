using NativeSeis.IO;
using NativeSeis.Reports;
using NativeSeis.Separation;

namespace NativeSeis.Cli.Commands;

/// <summary>
/// The outputs of a separation, a file a channel. Downgoing waves exist only at the receivers, and the first gather
/// shows whether the output lies there, so their files are made only then.
/// </summary>
internal sealed class SeparatedFiles
{
    private readonly Job job;
    private readonly string folder;
    private readonly List<ComponentInput> inputs;
    private readonly Channel[] channels;
    private readonly Func<SeismicReader, WriteOptions> writing;
    private readonly Dictionary<Channel, SeismicWriter> writers = [];
    private bool hasBegun;

    public SeparatedFiles(
        Job job,
        string folder,
        List<ComponentInput> inputs,
        Channel[] channels,
        Func<SeismicReader, WriteOptions> writing
    )
    {
        this.job = job;
        this.folder = folder;
        this.inputs = inputs;
        this.channels = channels;
        this.writing = writing;

        // A shard learns from its first output whether it is already finished.
        if (job.Shard is not null)
        {
            Create(withDowngoing: false);
        }
    }

    public void Write(IReadOnlyList<Gather> components, ReadOnlySpan<float> result, SeparationReport report)
    {
        if (!hasBegun)
        {
            Create(withDowngoing: report.Datum is null);
            hasBegun = true;
        }

        foreach (var (i, channel) in channels.Index())
        {
            var input = InputOf(channel);
            var gather = components[input];
            if (report.Datum is not null && channel.Part == WavePart.Up)
            {
                gather.StorePositions(inputs[input].Reader.Units, report.Datum);
            }

            writers.GetValueOrDefault(channel)?.Write(gather, Samples(result, i));
        }
    }

    /// <summary>Draws each field's input, up and down, on the upgoing waves' scale.</summary>
    public void Draw(
        Figure figure,
        IReadOnlyList<Gather> components,
        ReadOnlySpan<float> result,
        SeparationReport report
    )
    {
        foreach (var (i, channel) in channels.Index().Where(pair => pair.Item.Part == WavePart.Up))
        {
            var gather = components[InputOf(channel)];
            var name = ChannelNames.Of(new(channel.Field));
            var downTitle = report.Datum is null ? $"{name} down" : $"{name} down: none at a datum";
            var clip = Figure.Clip(Samples(result, i));

            // Calibration changes the units, so the input then needs a scale of its own.
            figure.AddGather(name, gather.Time, gather.Geometry, gather.Samples, report.Gain is null ? clip : null);
            figure.AddGather($"{name} up", gather.Time, gather.Geometry, Samples(result, i), clip);
            figure.AddGather(downTitle, gather.Time, gather.Geometry, Samples(result, i + 1), clip);
        }
    }

    /// <summary>An empty shard still has all its parts.</summary>
    public void CreateIfEmpty()
    {
        if (!hasBegun)
        {
            Create(withDowngoing: true);
        }
    }

    private ReadOnlySpan<float> Samples(ReadOnlySpan<float> result, int channel)
    {
        var size = result.Length / channels.Length;
        return result.Slice(channel * size, size);
    }

    private int InputOf(Channel channel) => inputs.FindIndex(input => input.Field == channel.Field);

    private void Create(bool withDowngoing)
    {
        // A component that was taken out of a shared file has no place of its own to go back to.
        var keepsOrder = inputs.DistinctBy(input => input.Reader).Count() == inputs.Count;
        foreach (var channel in channels.Where(channel => withDowngoing || channel.Part != WavePart.Down))
        {
            if (!writers.ContainsKey(channel))
            {
                var path = Job.InFolder(folder, ChannelNames.Of(channel) + ".sgy");
                writers[channel] = job.Create(
                    path,
                    writing(inputs[InputOf(channel)].Reader) with
                    {
                        KeepOrder = keepsOrder,
                    }
                );
            }
        }
    }
}
