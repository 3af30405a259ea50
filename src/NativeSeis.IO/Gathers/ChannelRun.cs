namespace NativeSeis.IO;

/// <summary>
/// Follows the channel numbers of a gather, to tell where a repeated shot starts when nothing else in the headers does.
/// </summary>
internal struct ChannelRun(HeaderView view)
{
    private Mark? first;
    private bool moved;

    /// <summary>Takes the next trace, and says whether the gather's first channel has come round again.</summary>
    public bool Restarts(ReadOnlySpan<byte> header)
    {
        if (!view.IsLive(header))
        {
            return false;
        }

        // Within a numbered record, the same channel at another receiver is another cable of the same shot.
        var numbered = view.Read(header, HeaderField.Record) != 0;
        var mark = new Mark(
            view.Read(header, HeaderField.Channel),
            view.Kind(header),
            numbered ? view.Read(header, HeaderField.ReceiverX) : 0,
            numbered ? view.Read(header, HeaderField.ReceiverY) : 0
        );
        first ??= mark;
        moved |= mark.Channel != first.Value.Channel;
        return moved && mark == first && mark.Channel != 0;
    }

    private readonly record struct Mark(int Channel, int Kind, int X, int Y);
}
