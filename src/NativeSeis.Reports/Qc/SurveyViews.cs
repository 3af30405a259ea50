using System.Diagnostics;
using System.Text.Json.Nodes;
using NativeSeis.GroundRoll;
using NativeSeis.IO;
using NativeSeis.Quality;

namespace NativeSeis.Reports;

/// <summary>
/// The views that grow with the survey: the brute stack and the near-surface map. Their sums are saved beside the page,
/// so that a later run goes on with them.
/// </summary>
internal sealed class SurveyViews
{
    private const string SumsFile = "survey.bin";

    /// <summary>
    /// A view is renewed only after this many times as long as that last took, so that shots come first.
    /// </summary>
    private const int RestFactor = 10;

    /// <summary>One shot's map is rough, so none is drawn until there are this many.</summary>
    private const int FewestMapped = 2;

    /// <summary>The most receivers that are drawn on the map.</summary>
    private const int MostMapped = 20_000;

    private readonly PageFiles files;
    private readonly BruteStacker stack;
    private readonly SurveyMapper mapper = new();
    private readonly Stopwatch rest = new();
    private TimeSpan cost;
    private Task mapping = Task.CompletedTask;
    private long nextMapTime;
    private int lastShot;
    private int stackedShot;
    private int mapRequested;
    private volatile int mappedShot;

    /// <summary>Takes up the saved sums. They only serve the pictures, so damaged ones are started afresh.</summary>
    public SurveyViews(PageFiles files, StackingVelocity? velocity)
    {
        this.files = files;
        stack = new(velocity);
        try
        {
            using var file = File.OpenRead(files.At(SumsFile));
            var shot = new BinaryReader(file).ReadInt32();
            var saved = BruteStacker.Load(file, velocity);
            mapper = SurveyMapper.Load(file);
            stack = saved;
            lastShot = stackedShot = mapRequested = mappedShot = shot;
        }
        catch (Exception error) when (error is IOException or InvalidDataException)
        {
            lastShot = 0;
        }
    }

    /// <summary>
    /// The last shots that the stack's script and the map's hold. The page reloads one when its number changes.
    /// </summary>
    public (int Stack, int Map) Shown => (stackedShot, mappedShot);

    /// <summary>Adds a shot, unless it has failed, or comes again after a kill.</summary>
    public void Add(int shot, InspectedShot inspected)
    {
        if (shot <= lastShot || inspected.Geometry is not { } geometry || inspected.Quality.Status == ShotStatus.Fail)
        {
            return;
        }

        stack.Add(inspected.Time, geometry, inspected.Input.Span, inspected.Output.Span);
        if (inspected.Quality.GroundRoll is { Modes.Count: > 0 })
        {
            using var meter = new SurveyMeter(inspected.Time, new() { Threads = Environment.ProcessorCount });
            mapper.Add(meter.Measure(geometry, inspected.Input.Span));
        }

        lastShot = shot;
    }

    /// <summary>
    /// Renews what is out of date and has rested. At a run's end it renews everything, and waits for it.
    /// </summary>
    public void Renew(bool isLast)
    {
        if (stackedShot != lastShot && (isLast || rest.Elapsed >= RestFactor * cost))
        {
            rest.Restart();
            WriteStack();
            files.Replace(SumsFile, Save);
            stackedShot = lastShot;
            cost = rest.Elapsed;
            rest.Restart();
        }

        // The map is solved on a copy and another thread, since over a large survey that takes seconds.
        FinishMap(wait: isLast);
        var isDue = isLast || (mapping.IsCompleted && Environment.TickCount64 >= Volatile.Read(ref nextMapTime));
        if (mapRequested != lastShot && mapper.Gathers >= FewestMapped && isDue)
        {
            var copy = new SurveyMapper();
            copy.Merge(mapper);
            var shot = mapRequested = lastShot;
            mapping = Task.Run(() => WriteMap(copy, shot));
            FinishMap(wait: isLast);
        }
    }

    /// <summary>Throws what a finished solution threw, once.</summary>
    private void FinishMap(bool wait)
    {
        if (wait || mapping.IsCompleted)
        {
            var finished = mapping;
            mapping = Task.CompletedTask;
            finished.GetAwaiter().GetResult();
        }
    }

    private void Save(Stream file)
    {
        file.Write(BitConverter.GetBytes(lastShot));
        stack.Save(file);
        mapper.Save(file);
    }

    private void WriteStack()
    {
        if (stack.Section() is not { } section)
        {
            return;
        }

        var facts = new JsonObject
        {
            ["shots"] = stack.Shots,
            ["velocity"] = stack.Velocity?.ToString(),
            ["folds"] = PageFiles.Numbers(section.Folds.Select(fold => (double)fold)),
            ["along"] = PageFiles.Numbers(section.Midpoints.Select(section.Midpoints[0].DistanceTo)),
        };
        int[] traces = [.. Enumerable.Range(0, section.Folds.Count)];
        var samples = new SectionSamples(section.Time, Thinning: 1, traces, section.Before, section.After);
        files.Replace("stack.js", file => SectionScript.Write(file, "stack", facts, samples));
    }

    private void WriteMap(SurveyMapper sums, int shot)
    {
        var started = Environment.TickCount64;
        var map = sums.Solve(compute: new() { Threads = 1 });
        var known = map.Receivers.Where(point => double.IsFinite(point.Velocity)).ToList();
        var step = known.Count / MostMapped + 1;
        var drawn = known.Where((_, i) => i % step == 0);
        var values = drawn.SelectMany(point => new[] { point.Place.X, point.Place.Y, point.Thickness, point.Velocity });
        files.WriteScript("map.js", PageFiles.Call("map", PageFiles.Numbers(values)));
        mappedShot = shot;
        Volatile.Write(ref nextMapTime, Environment.TickCount64 + RestFactor * (Environment.TickCount64 - started));
    }
}
