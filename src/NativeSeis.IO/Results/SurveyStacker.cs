using NativeSeis.Deghosting;
using NativeSeis.GroundRoll;
using NativeSeis.Quality;

namespace NativeSeis.IO;

/// <summary>The brute stack of a finished file, before and after cleaning.</summary>
/// <example>
/// <code>
/// var stack = SurveyStacker.Run(() => SeismicReader.Open("shots.sgy"));
/// var section = stack.Section();
/// </code>
/// </example>
public static class SurveyStacker
{
    /// <summary>The velocity is found from this many shots or more, spread over the file.</summary>
    private const int ScannedShots = 24;

    /// <summary>Cleans every shot with the default method, and stacks it.</summary>
    /// <param name="open">Opens the shots. Without a velocity it is called twice: once to find that.</param>
    /// <param name="velocity">The stacking velocity. By default it is found.</param>
    /// <param name="marine">Cleans by deghosting, and not by removing ground roll.</param>
    /// <param name="pipeline">Threads, progress and cancellation.</param>
    /// <exception cref="SeismicFormatException">No velocity is given or found, or nothing can be stacked.</exception>
    public static BruteStacker Run(
        Func<SeismicReader> open,
        StackingVelocity? velocity = null,
        bool marine = false,
        PipelineOptions? pipeline = null
    )
    {
        ArgumentNullException.ThrowIfNull(open);
        var options = (pipeline ?? new()) with
        {
            Components = marine ? ComponentChoice.Pressure : default,
            NamesGathers = true,
        };
        var stack = new BruteStacker(velocity ?? FindVelocity(open, marine, options));
        using var reader = open();
        Clean(
            reader,
            marine,
            options,
            _ => true,
            (shot, cleaned) => stack.Add(shot.Time, shot.Geometry, shot.Samples, cleaned)
        );
        return stack.Shots > 0
            ? stack
            : throw new SeismicFormatException(
                reader.Name,
                "it has no shot whose receivers lie in a line, so nothing is stacked"
            );
    }

    /// <summary>A stack as a gather to be written. Each trace has its source and its receiver at its bin.</summary>
    public static Gather ToGather(StackedSection section, bool cleaned)
    {
        ArgumentNullException.ThrowIfNull(section);
        Position[] bins = [.. section.Midpoints];
        var gather = new Gather(section.Time, new(bins, bins));
        (cleaned ? section.After : section.Before).Span.CopyTo(gather.Samples);
        for (var trace = 0; trace < gather.Count; trace++)
        {
            HeaderField.Ensemble.Write(gather.Header(trace), trace + 1);
            HeaderField.Fold.Write(gather.Header(trace), Math.Min(section.Folds[trace], short.MaxValue));
        }

        return gather;
    }

    private static StackingVelocity FindVelocity(Func<SeismicReader> open, bool marine, PipelineOptions options)
    {
        using var reader = open();
        var scan = new VelocityScan();

        // Of every so many gathers' traces, the first gather is scanned.
        bool IsScanned(Gather shot)
        {
            var stride = Math.Max(shot.Count, reader.TraceCount / ScannedShots ?? 0);
            return (shot.TraceNumber(0) - 1) % stride < shot.Count;
        }

        Clean(reader, marine, options, IsScanned, (shot, cleaned) => scan.Add(shot.Time, shot.Geometry, cleaned));
        return scan.Best()
            ?? throw new SeismicFormatException(
                reader.Name,
                "no reflections stand out to find a stacking velocity from; give one"
            );
    }

    /// <summary>
    /// Cleans the wanted shots. Traces that are not live, or of another component, come out as zeros.
    /// </summary>
    private static void Clean(
        SeismicReader reader,
        bool marine,
        PipelineOptions options,
        Func<Gather, bool> isWanted,
        Action<Gather, ReadOnlySpan<float>> take
    )
    {
        IDisposable Design(Sampling time, ComputeOptions compute) =>
            marine ? new LocalDeghoster(time, null, compute) : new AutoFilter(time, null, compute);

        bool Apply(IDisposable method, Gather shot, Span<float> cleaned)
        {
            if (!isWanted(shot))
            {
                return false;
            }

            (method as LocalDeghoster)?.Apply(shot.Geometry, shot.Samples, cleaned, options.Cancellation);
            (method as AutoFilter)?.Apply(shot.Geometry, shot.Samples, cleaned, options.Cancellation);
            return true;
        }

        void Write(Gather shot, ReadOnlySpan<float> cleaned, bool wasWanted)
        {
            if (wasWanted)
            {
                take(shot, MainComponent(shot, cleaned, marine));
            }
        }

        GatherPipeline.Run<IDisposable, bool>(reader, Design, Apply, Write, options);
    }

    private static float[] MainComponent(Gather shot, ReadOnlySpan<float> cleaned, bool marine)
    {
        var components = shot.Components();
        var main =
            marine && components.Contains(TraceKinds.Pressure) ? TraceKinds.Pressure : components.FirstOrDefault();
        var kept = new float[cleaned.Length];
        foreach (var trace in shot.LiveTraces.Where(trace => shot.Component(trace) == main))
        {
            cleaned.Slice(trace * shot.SampleCount, shot.SampleCount).CopyTo(kept.AsSpan(trace * shot.SampleCount));
        }

        return kept;
    }
}
