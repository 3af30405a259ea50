namespace NativeSeis.Modelling;

/// <summary>
/// A simulation's clock. Step s takes the velocities to its <see cref="At"/>, and the stresses half a step further.
/// </summary>
internal sealed class TimeSteps
{
    /// <summary>Hours of work on the smallest grid. Only a wrong delay or interval asks for more.</summary>
    private const double MostSteps = 1e9;

    /// <summary>A step that divides the interval but for rounding is taken to divide it.</summary>
    private const double Rounding = 1e-9;

    private readonly Sampling time;
    private readonly long lead;
    private readonly long perSample;

    /// <summary>
    /// Takes the longest step, in seconds, that divides the sample interval and is no longer than this.
    /// </summary>
    public TimeSteps(Sampling time, double longest)
    {
        var stepsPerSample = Math.Max(1, Math.Ceiling(time.Interval / longest - Rounding));
        Length = time.Interval / stepsPerSample;
        var leadingSteps = Math.Ceiling(Math.Max(0, time.First) / Length) + 1;
        var count = leadingSteps + (time.Count - 1) * stepsPerSample + 1;
        Require.That(
            count <= MostSteps,
            $"The record needs {count:G2} time steps of {Length:G3} s, past the limit of {MostSteps:G1}. "
                + $"Check its delay and interval."
        );
        this.time = time;
        lead = (long)leadingSteps;
        perSample = (long)stepsPerSample;
        Count = (long)count;
    }

    /// <summary>One step, in seconds.</summary>
    public double Length { get; }

    public long Count { get; }

    public int Samples => time.Count;

    public double At(long step) => time.First - lead * Length + step * Length;

    /// <summary>The sample of the record that a step's velocities belong to, if any.</summary>
    public int? Sample(long step)
    {
        var (sample, rest) = Math.DivRem(step - lead, perSample);
        return rest == 0 && sample >= 0 && sample < time.Count ? (int)sample : null;
    }
}
