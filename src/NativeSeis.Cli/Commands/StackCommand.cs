using System.CommandLine;
using NativeSeis.IO;
using NativeSeis.Quality;
using NativeSeis.Reports;

namespace NativeSeis.Cli.Commands;

internal sealed class StackCommand : Verb
{
    /// <summary>A stack is wider than a shot, so its panels are too.</summary>
    private const int PanelWidth = 760;

    private readonly Argument<string> from = Flag.File("IN", "Shot gathers: a file, or a folder or .txt list of them.");
    private readonly Argument<string> to = Flag.File("OUT", "The stack after cleaning: .sgy, .segy or .su.");
    private readonly Option<string?> before = Flag.Text(
        "--before",
        "FILE",
        "Also writes the stack of the recorded shots."
    );
    private readonly Option<StackingVelocity?> velocity = StackFlags.Velocity("--velocity");
    private readonly Option<bool> marine = Flag.Switch(
        "--marine",
        "Cleans by deghosting, and not by removing ground roll."
    );
    private readonly Option<string?> plot = Flag.Text("--plot", "FILE.png", "Draws both stacks on one scale.");
    private readonly InputFlags input = new();
    private readonly OutputFlags output = new();
    private readonly ComputeFlags compute = new();

    public StackCommand()
        : base("stack", "Makes a line's brute stack, before and after cleaning.") =>
        Takes([from, to, before, velocity, marine, plot, .. input.All, .. output.All, .. compute.All]);

    public override string Notes =>
        $"""
            It takes the layers to be flat, and applies no statics.
            Of a 3-D survey it stacks the swath through the first shot.
            {InputFlags.Hint}

            Example:
              nativeseis stack shots.sgy stack.sgy --plot stack.png
            """;

    public override void Run(Job job)
    {
        var reading = input.Read(job);
        if (reading.Shard is not null)
        {
            throw new UsageException("A stack is made of all the shots, so it takes no --shard.");
        }

        if (job.Get(from) == "-" && !job.Has(velocity))
        {
            throw new UsageException("A pipe cannot be read twice to find the velocity; give --velocity.");
        }

        // The first reader is opened now, so that no output can take the input's name.
        var readers = new Queue<SeismicReader>([job.Open(job.Get(from), reading)]);
        SeismicReader Open() =>
            readers.TryDequeue(out var first) ? first : job.Open(job.Get(from), reading with { OnWarning = null });
        var writing = output.Read(job, null, job.Describe(velocity, marine));
        var afterFile = job.Create(job.Get(to), writing);
        var beforeFile = job.Get(before) is { } path ? job.Create(path, writing) : null;
        var picture = job.CreatePicture(job.Get(plot));

        BruteStacker stack = null!;
        job.Stream(job.Get(from), compute.Read(job), pipeline =>
            stack = SurveyStacker.Run(Open, job.Get(velocity), job.Get(marine), pipeline)
        );
        var section = stack.Section()!;
        afterFile.Write(SurveyStacker.ToGather(section, cleaned: true));
        beforeFile?.Write(SurveyStacker.ToGather(section, cleaned: false));
        job.Draw(picture, Draw(section));
        job.Commit();
        job.Terminal.Note(
            $"{stack.Shots} shots in {section.Folds.Count} bins, "
                + $"with a fold of up to {section.Folds.Max()}; velocity {stack.Velocity}"
        );
    }

    private static Figure Draw(StackedSection section)
    {
        var clip = Figure.Clip(section.After.Span);
        return new Figure(columns: 2) { PanelWidth = PanelWidth }
            .AddGather("Before cleaning", section.Time, null, section.Before.Span, clip)
            .AddGather("After cleaning", section.Time, null, section.After.Span, clip);
    }
}
