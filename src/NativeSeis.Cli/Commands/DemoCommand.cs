using System.CommandLine;
using NativeSeis.IO;
using NativeSeis.Modelling;

namespace NativeSeis.Cli.Commands;

internal sealed class DemoCommand : Verb
{
    private readonly Argument<string> folder = File("DIR", "Where to put the files.");

    public DemoCommand()
        : base("demo", "Makes a synthetic 3-D shot, removes its ground roll and draws the result.") => Takes([folder]);

    public override string Notes =>
        """
            Example:
              nativeseis demo demo
            """;

    public override void Run(Job job)
    {
        // Six lines of 25 m stations over a layer that thickens from 20 to 32 m. The guided wave is aliased above 13
        // Hz.
        var time = new Sampling(750, 0.004);
        var geometry = new Geometry(
            new Position(1040, 470),
            [.. Enumerable.Range(0, 480).Select(i => new Position(25 * (i % 80), 180 * (i / 80)))]
        );
        var shot = new Gather(time, geometry);
        Reflection[] reflections =
        [
            new(0.5, 2100, 1),
            new(0.85, 2400, -0.7),
            new(1.2, 2700, 0.8),
            new(1.6, 3000, 0.6),
            new(2.1, 3300, -0.6),
            new(2.6, 3600, 0.5),
        ];
        SyntheticShot.AddReflections(time, geometry, Wavelet.Ricker(25, 0), reflections, shot.Samples);
        SyntheticShot.AddGuidedWave(
            time,
            geometry,
            Wavelet.Ricker(18),
            650,
            (x, y) => 26 + 6 * Math.Sin((x + 0.6 * y) / 500),
            60,
            shot.Samples
        );

        string Name(string file) => Job.InFolder(job.Get(folder), file);
        job.Create(Name("shot.sgy"), new() { Note = "NativeSeis demo: a guided wave and six reflections" }).Write(shot);
        job.Commit();

        string[] command =
        [
            "groundroll",
            Name("shot.sgy"),
            Name("clean.sgy"),
            "--map",
            Name("thickness.csv"),
            "--plot",
            Name("demo.png"),
        ];
        job.Terminal.Note("nativeseis " + string.Join(' ', command.Select(Path.GetFileName)));
        job.ExitCode = Application.Run(command, job.Terminal);
        if (job.ExitCode == 0)
        {
            job.Terminal.Print($"The picture is {Name("demo.png")}");
        }
    }
}
