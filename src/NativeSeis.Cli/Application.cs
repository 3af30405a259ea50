using System.CommandLine;
using System.CommandLine.Help;
using System.CommandLine.Invocation;
using System.CommandLine.Parsing;
using System.Numerics;
using NativeSeis.Cli.Commands;
using NativeSeis.Fourier;
using NativeSeis.IO;

namespace NativeSeis.Cli;

/// <summary>The command tree, and the one place where failures become messages and exit codes.</summary>
internal static class Application
{
    /// <summary>Exit codes.</summary>
    private const int Failure = 1,
        BadUsage = 2;

    public static Command Commands() =>
        new("nativeseis", "Takes ground roll and ghosts out of seismic records without harming the reflections.")
        {
            new InfoCommand(),
            new ConvertCommand(),
            new PlotCommand(),
            new GroundRollCommand(),
            new Command("separate", "Separates up- from downgoing waves by Green's theorem.")
            {
                new SeparateLandCommand(),
                new SeparateSeabedCommand(),
            },
            new DeghostCommand(),
            new NearSurfaceCommand(),
            new ModelCommand(),
            new QcCommand(),
            new StackCommand(),
            new MergeCommand(),
            new BenchCommand(),
            new DemoCommand(),
        };

    public static int Run(string[] args, Terminal terminal)
    {
        var root = Commands();
        var help = new HelpOption();
        help.Action = new HelpWithNotes((HelpAction)help.Action!);
        root.Add(help);
        root.Add(new VersionOption { Action = new Version() });

        using var text = new StringWriter();
        var parsed = root.Parse(args is [] ? ["--help"] : args, new() { ResponseFileTokenReplacer = null });
        try
        {
            if (parsed.Action is ParseErrorAction)
            {
                throw new UsageException(Complaint(parsed));
            }

            if (parsed.Action is null && parsed.CommandResult.Command is Verb verb)
            {
                using var job = new Job(parsed, terminal);
                verb.Run(job);
                return job.ExitCode;
            }

            var code = parsed.Invoke(new() { Output = text, EnableDefaultExceptionHandler = false });
            terminal.Print(text.ToString().TrimEnd());
            return code;
        }
        catch (ShardFinishedException finished)
        {
            terminal.Note(finished.Message);
            return 0;
        }
        catch (UsageException error)
        {
            terminal.Fail($"{error.Message}\nSee '{Name(parsed.CommandResult.Command)} --help'.");
            return BadUsage;
        }
        catch (Exception error)
        {
            terminal.Fail(
                terminal.Cancellation.IsCancellationRequested
                    ? "Stopped; no unfinished file is left."
                    : Failures.Explain(error)
            );
            return Failure;
        }
    }

    /// <summary>An unknown option is taken for a file name, which makes every other complaint misleading.</summary>
    private static string Complaint(ParseResult parsed)
    {
        var unknown = parsed.Tokens.FirstOrDefault(token =>
            token.Type == TokenType.Argument && Flag.LooksLikeOne(token.Value)
        );
        return unknown is null ? parsed.Errors[0].Message : $"There is no option {unknown.Value}.";
    }

    private static string Name(Command command) =>
        command.Parents.FirstOrDefault() is Command parent ? $"{Name(parent)} {command.Name}" : command.Name;

    private sealed class HelpWithNotes(HelpAction standard) : SynchronousCommandLineAction
    {
        public override bool ClearsParseErrors => true;

        public override int Invoke(ParseResult parseResult)
        {
            standard.Invoke(parseResult);
            parseResult.InvocationConfiguration.Output.WriteLine((parseResult.CommandResult.Command as Verb)?.Notes);
            return 0;
        }
    }

    private sealed class Version : SynchronousCommandLineAction
    {
        public override bool ClearsParseErrors => true;

        public override int Invoke(ParseResult parseResult)
        {
            using var fft = new Fft();
            parseResult.InvocationConfiguration.Output.WriteLine(
                $"nativeseis {Job.Version}\nvector width: {Vector<float>.Count} floats\nfft: {fft.Description}"
            );
            return 0;
        }
    }
}
