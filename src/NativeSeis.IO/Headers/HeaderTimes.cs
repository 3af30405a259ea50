namespace NativeSeis.IO;

/// <summary>
/// The ten times of a trace header, in bytes 95-114: upholes, statics, lags, the delay and the mute. One scalar governs
/// them all.
/// </summary>
internal static class HeaderTimes
{
    private const int FirstByte = 95;
    private const int Count = 10;

    /// <summary>Milliseconds by which a stored time may differ from the true one, through rounding alone.</summary>
    private const double Exact = 1e-6;

    private static readonly int[] Scalars = [0, -10, -100, -1000, 10, 100, 1000];

    /// <summary>
    /// Sets the delay, and keeps the meaning of the other times. False if the fields cannot hold them.
    /// </summary>
    /// <param name="header">The header.</param>
    /// <param name="delay">In milliseconds.</param>
    /// <param name="wasScaled">Whether the scalar applied in the file that the header came from.</param>
    /// <param name="isScaled">Whether it applies in the file that it goes to.</param>
    public static bool TryWrite(Span<byte> header, double delay, bool wasScaled, bool isScaled)
    {
        var stated = HeaderBytes.Factor(HeaderField.TimeScalar.Read(header)) ?? 1;
        var oldFactor = wasScaled ? stated : 1;
        var factor = isScaled ? stated : 1;
        if (factor == oldFactor && factor * HeaderField.Delay.Read(header) == delay)
        {
            return true;
        }

        Span<double> times = stackalloc double[Count];
        for (var i = 0; i < Count; i++)
        {
            times[i] = Field(i) == HeaderField.Delay ? delay : oldFactor * Field(i).Read(header);
        }

        var least = Error(times, delay, factor);
        int? chosen = null;
        if (isScaled && least > 0)
        {
            foreach (var scalar in Scalars)
            {
                var other = HeaderBytes.Factor(scalar)!.Value;
                var error = Error(times, delay, other);
                if (error < least)
                {
                    least = error;
                    factor = other;
                    chosen = scalar;
                }
            }
        }

        if (double.IsInfinity(least))
        {
            return false;
        }

        if (chosen is not null || (wasScaled && !isScaled && stated != 1))
        {
            HeaderField.TimeScalar.Write(header, chosen ?? 0);
        }

        for (var i = 0; i < Count; i++)
        {
            Field(i).Write(header, (long)Math.Round(times[i] / factor));
        }

        return true;
    }

    private static HeaderField Field(int i) => new(FirstByte + 2 * i, 2);

    /// <summary>
    /// The worst rounding under a factor. It is infinite if a time overflows or the delay is rounded.
    /// </summary>
    private static double Error(ReadOnlySpan<double> times, double delay, double factor)
    {
        double Rounding(double time)
        {
            var stored = Math.Round(time / factor);
            var error = Math.Abs(stored * factor - time);
            return stored is not (>= short.MinValue and <= short.MaxValue) ? double.PositiveInfinity
                : error < Exact ? 0
                : error;
        }

        var worst = Rounding(delay) > 0 ? double.PositiveInfinity : 0;
        foreach (var time in times)
        {
            worst = Math.Max(worst, Rounding(time));
        }

        return worst;
    }
}
