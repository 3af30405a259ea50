using NativeSeis.Kernels;
using NativeSeis.Native;

namespace NativeSeis.Fourier;

/// <summary>What tells one plan from another. The slower axes that a shape lacks are zero.</summary>
/// <param name="Library">Null for the managed code.</param>
/// <param name="Kind">The transform.</param>
/// <param name="Axes">The lengths.</param>
/// <param name="Batch">The arrays that one run transforms.</param>
/// <param name="Threads">Those that share one run. Only the managed code takes more than one.</param>
internal readonly record struct PlanKey(
    INativeFft? Library,
    TransformKind Kind,
    (int Slowest, int Middle, int Fastest) Axes,
    int Batch,
    int Threads
)
{
    public int[] Shape => [.. new[] { Axes.Slowest, Axes.Middle, Axes.Fastest }.Where(length => length > 0)];

    public static (int, int, int) AxesOf(ReadOnlySpan<int> shape) =>
        (shape.Length > 2 ? shape[^3] : 0, shape.Length > 1 ? shape[^2] : 0, shape[^1]);
}

/// <summary>One thread's plans, made on first use and kept.</summary>
internal sealed unsafe class PlanSet : IDisposable
{
    private readonly Dictionary<PlanKey, ITransformPlan> plans = [];
    private readonly Scratch<float> stagedInput = new();
    private readonly Scratch<float> stagedOutput = new();

    public bool IsEmpty => plans.Count == 0;

    public ITransformPlan this[PlanKey key]
    {
        get
        {
            if (!plans.TryGetValue(key, out var plan))
            {
                plan = key.Library is { } library
                    ? new NativeTransformPlan(library.Plan(key.Kind, key.Shape, key.Batch, interleaved: false))
                    : ManagedPlan.OrLone(key.Kind, key.Shape, key.Batch, key.Threads);
                plans.Add(key, plan);
            }

            return plan;
        }
    }

    /// <summary>
    /// Runs a plan. The native libraries' plans want aligned, separate arrays, and their real inverse destroys its
    /// input, so such arrays go through copies.
    /// </summary>
    public void Execute(PlanKey key, ReadOnlySpan<float> input, Span<float> output)
    {
        var plan = this[key];
        fixed (float* given = input)
        fixed (float* wanted = output)
        {
            if (key.Library is null)
            {
                plan.Execute(given, wanted);
                return;
            }

            var spoilsInput = given == wanted || key.Kind == TransformKind.RealInverse;
            var stagesInput = spoilsInput || (nuint)given % NativePlan.Alignment != 0;
            var stagesOutput = (nuint)wanted % NativePlan.Alignment != 0;
            if (stagesInput)
            {
                input.CopyTo(stagedInput.Take(input.Length));
            }

            fixed (float* from = stagesInput ? stagedInput.Span : input)
            fixed (float* to = stagesOutput ? stagedOutput.Take(output.Length) : output)
            {
                plan.Execute(from, to);
            }

            if (stagesOutput)
            {
                stagedOutput.Span.CopyTo(output);
            }
        }
    }

    public void Dispose()
    {
        foreach (var plan in plans.Values.OfType<IDisposable>())
        {
            plan.Dispose();
        }

        plans.Clear();
    }
}
