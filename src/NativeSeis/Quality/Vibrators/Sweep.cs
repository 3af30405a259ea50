using NativeSeis.Kernels;

namespace NativeSeis.Quality;

/// <summary>A vibrator's linear sweep, sin 2π(f₀t + (f₁ - f₀)t²/2T).</summary>
/// <param name="From">f₀, in Hz.</param>
/// <param name="To">f₁, in Hz. It may be the lower.</param>
/// <param name="Length">T, in seconds.</param>
public sealed record Sweep(double From, double To, double Length)
{
    /// <summary>The seconds over which it fades in, and out. The default is usual in the field.</summary>
    public double Taper { get; init; } = 0.25;

    /// <summary>The sweep at a record's sample interval. It must be shorter than the record.</summary>
    public float[] Pilot(Sampling record)
    {
        Require.That(
            Math.Min(From, To) >= 0 && Math.Max(From, To) <= record.Nyquist && From != To,
            $"A sweep runs between two frequencies from 0 to {record.Nyquist} Hz, not from {From} to {To}."
        );
        Require.That(
            Length >= record.Interval && Length < record.Count * record.Interval,
            $"A sweep of {Length} s leaves no listening time in a record of {record.Count * record.Interval} s."
        );
        Require.Within(Taper, 0, Length, "The sweep's taper");
        var pilot = new float[(int)Math.Round(Length / record.Interval)];
        for (var i = 0; i < pilot.Length; i++)
        {
            var t = i * record.Interval;
            var fade = Taper > 0 ? Simd.Ramp(Math.Min(t, Length - t) / Taper) : 1;
            pilot[i] = (float)(fade * Math.Sin(Math.Tau * t * (From + (To - From) * t / (2 * Length))));
        }

        return pilot;
    }
}
