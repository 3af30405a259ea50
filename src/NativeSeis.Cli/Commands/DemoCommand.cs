using System.CommandLine;
using NativeSeis.IO;
using NativeSeis.Modelling;

namespace NativeSeis.Cli.Commands;

internal sealed class DemoCommand : Verb
{
    /// <summary>A split spread of 30 m stations or closer, as in production.</summary>
    private const int Seed = 10;

    /// <summary>
    /// Ambient noise, at a twentieth of the reflections. On a silent record the picture's gain would raise rounding
    /// errors.
    /// </summary>
    private const float AmbientRange = 0.1f;

    private readonly Argument<string> folder = Flag.File("DIR", "Where to put the files.");

    public DemoCommand()
        : base("demo", "Makes a lifelike raw shot and a guided wave in 3-D, cleans both and draws the results.") =>
        Takes([folder]);

    public override string Notes =>
        """
            Example:
              nativeseis demo demo
            """;

    public override void Run(Job job)
    {
        string Name(string file) => Job.InFolder(job.Get(folder), file);
        job.Create(Name("shot.sgy"), new() { Note = "NativeSeis demo: a modelled raw land shot" }).Write(LandShot());
        job.Create(Name("guided.sgy"), new() { Note = "NativeSeis demo: a guided wave and six reflections" })
            .Write(GuidedShot());
        job.Commit();

        string[][] commands =
        [
            ["groundroll", Name("shot.sgy"), Name("clean.sgy"), "--plot", Name("demo.png"), "--plot-analysis"],
            [
                "groundroll",
                Name("guided.sgy"),
                Name("guided-clean.sgy"),
                "--map",
                Name("thickness.csv"),
                "--plot",
                Name("guided.png"),
            ],
        ];
        foreach (var command in commands)
        {
            job.Terminal.Note("nativeseis " + string.Join(' ', command.Select(Path.GetFileName)));
            job.ExitCode = Application.Run(command, job.Terminal);
            if (job.ExitCode != 0)
            {
                return;
            }
        }

        job.Terminal.Print($"The pictures are {Name("demo.png")} and {Name("guided.png")}");
    }

    private static Gather LandShot()
    {
        var shot = RawShot.Create(Seed, new() { Threads = Environment.ProcessorCount });
        var gather = new Gather(shot.Time, shot.Geometry);
        shot.Recorded.CopyTo(gather.Samples);
        return gather;
    }

    /// <summary>
    /// Six lines of 25 m stations over a layer that thickens from 20 to 32 m. The wave is aliased above 13 Hz.
    /// </summary>
    private static Gather GuidedShot()
    {
        var time = new Sampling(750, 0.004);
        var receivers =
            from line in Enumerable.Range(0, 6)
            from station in Enumerable.Range(0, 80)
            select new Position(25 * station, 180 * line);
        var geometry = new Geometry(new Position(1040, 470), [.. receivers]);
        Reflection[] reflections =
        [
            new(0.5, 2100, 1),
            new(0.85, 2400, -0.7),
            new(1.2, 2700, 0.8),
            new(1.6, 3000, 0.6),
            new(2.1, 3300, -0.6),
            new(2.6, 3600, 0.5),
        ];
        static double Thickness(double x, double y) => 26 + 6 * Math.Sin((x + 0.6 * y) / 500);

        var gather = new Gather(time, geometry);
        SyntheticShot.AddReflections(time, geometry, Wavelet.Ricker(25, delay: 0), reflections, gather.Samples);
        SyntheticShot.AddGuidedWave(
            time,
            geometry,
            Wavelet.Ricker(18),
            velocity: 650,
            Thickness,
            amplitude: 60,
            gather.Samples
        );
        var random = new Random(Seed);
        foreach (ref var sample in gather.Samples)
        {
            sample += AmbientRange * (random.NextSingle() - 0.5f);
        }

        return gather;
    }
}
