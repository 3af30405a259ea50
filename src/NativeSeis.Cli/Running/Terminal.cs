using System.Text;
using Spectre.Console;

namespace NativeSeis.Cli;

/// <summary>The standard streams. Data go to the output; progress, notes and warnings to the error stream.</summary>
internal sealed class Terminal(
    Func<Stream> openInput,
    Func<Stream> openOutput,
    TextWriter error,
    CancellationToken cancellation
)
{
    private const string ShowCursor = "\e[?25h";

    private readonly HashSet<string> warned = [];
    private IAnsiConsole? live;

    /// <summary>The file that standard input is redirected from, if that is known.</summary>
    public string? InputFile { get; init; }

    /// <summary>The file that standard output is redirected to, if that is known.</summary>
    public string? OutputFile { get; init; }

    public Stream Input => field ??= openInput();

    public Stream Output => field ??= openOutput();

    public CancellationToken Cancellation => cancellation;

    /// <summary>Whether the error stream is a terminal, where progress can be drawn.</summary>
    public bool Interactive { get; init; }

    /// <summary>Whether a first Ctrl-C is the command's normal end, and so must not kill it.</summary>
    public bool WindsUp { get; set; }

    public void Print(string text) => Output.Write(Encoding.UTF8.GetBytes(text + "\n"));

    public void Note(string text)
    {
        text = FlagNames.Speller.Spell(text);
        lock (warned)
        {
            if (live is null)
            {
                error.WriteLine(text);
            }
            else
            {
                live.WriteLine(text);
            }
        }
    }

    /// <summary>Gives a warning, unless one of its kind has been given.</summary>
    public void Warn(string text, string? kind = null)
    {
        lock (warned)
        {
            if (warned.Add(kind ?? text))
            {
                Note("warning: " + text);
            }
        }
    }

    /// <summary>Warns of the first gather with this trouble, whatever its numbers.</summary>
    public void WarnOfGather(IO.Gather gather, string text) =>
        Warn($"{gather.Label}: {text}.", string.Concat(text.Where(char.IsLetter)));

    public void Fail(string text) => Note("error: " + text);

    /// <summary>
    /// Runs long work under a progress bar, which is drawn only on a terminal and vanishes afterwards.
    /// </summary>
    public void WithProgress(string label, Action<IProgress<double>?> work)
    {
        if (!Interactive)
        {
            work(null);
            return;
        }

        try
        {
            live = AnsiConsole.Create(
                new() { Out = new AnsiConsoleOutput(error), Interactive = InteractionSupport.Yes }
            );
            live.Progress()
                .AutoClear(true)
                .Columns(
                    new TaskDescriptionColumn(),
                    new ProgressBarColumn(),
                    new PercentageColumn(),
                    new RemainingTimeColumn()
                )
                .Start(context =>
                {
                    using var restore = cancellation.Register(() => error.Write(ShowCursor));
                    work(new Bar(context.AddTask(Markup.Escape(label), maxValue: 1).IsIndeterminate()));
                });
        }
        finally
        {
            live = null;
        }
    }

    private sealed class Bar(ProgressTask task) : IProgress<double>
    {
        public void Report(double value)
        {
            task.IsIndeterminate = false;
            task.Value = value;
        }
    }
}
