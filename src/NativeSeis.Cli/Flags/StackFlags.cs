using System.CommandLine;
using NativeSeis.Quality;

namespace NativeSeis.Cli;

/// <summary>The flag that gives a brute stack's velocity.</summary>
internal static class StackFlags
{
    public static Option<StackingVelocity?> Velocity(string name) =>
        Flag.Parsed<StackingVelocity?>(
            name,
            "V|T:V,T:V",
            "The stacking velocity in m/s: one, or one at each of some times in seconds. [default: found]",
            text => new(text.Split(',').Select(Point))
        );

    private static (double Time, double Velocity) Point(string text) =>
        text.Split(':') switch
        {
            [var velocity] => (0, Flag.ToNumber(velocity)),
            [var time, var velocity] => (Flag.ToNumber(time), Flag.ToNumber(velocity)),
            _ => throw new FormatException(),
        };
}
