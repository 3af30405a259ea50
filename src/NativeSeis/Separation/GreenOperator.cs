using NativeSeis.Fourier;
using NativeSeis.Kernels;

namespace NativeSeis.Separation;

/// <summary>
/// Green's theorem on one gather whose media are known: it lays out the array, chooses the form, and runs it patch by
/// patch.
/// </summary>
internal sealed class GreenOperator(Workers workers, SeparationOptions options)
{
    public const int FewestTraces = 8;

    /// <summary>Relief or scatter, in stations, up to which an array counts as level and even.</summary>
    private const double Tolerance = 0.03;

    private readonly FkMatrix matrix = new();
    private readonly RuggedSum rugged = new();
    private readonly Dictionary<(int Count, double First, Parity Parity), AbelTransform> transforms = [];
    private Geometry geometry = Geometry.Line(0, 0, 0);

    public FkEngine Engine { get; } = new(workers);

    public ArrayLayout Layout { get; } = new();

    public SeparationForm Form { get; private set; }

    /// <summary>The depth of the output, or null if that is at the receivers.</summary>
    public double? Datum { get; private set; }

    /// <summary>The rugged form leaves out waves slower than this, in m/s, to save time.</summary>
    public double Slowest { get; set; }

    public IEnumerable<Patch> Patches => Layout.Patches.Where(patch => patch.Cells >= FewestTraces);

    public static bool IsEven(Patch patch) => patch.Scatter * patch.StepX <= Math.Max(Tolerance * patch.StepX, 0.51);

    public static bool IsLevel(Patch patch) => patch.Deepest - patch.Shallowest <= Tolerance * patch.StepX;

    public void Arrange(Geometry positions, ReadOnlySpan<float> levels, SeparationForm? form, double? datum)
    {
        geometry = positions;
        Layout.Find(geometry, levels, areas: form != SeparationForm.Rugged);
        Require.That(
            Patches.Any(),
            $"Separation needs a line of at least {FewestTraces} live traces at different offsets, "
                + $"and the gather has {Layout.Lines.Order.Length} live traces in {Layout.Lines.Count} lines."
        );
        Form = form
            ?? (
                Patches.All(patch => patch.Y > 1 || (IsLevel(patch) && IsEven(patch)))
                    ? SeparationForm.Flat
                    : SeparationForm.Rugged
            );
        Require.That(
            !options.PointSource || Form == SeparationForm.Flat,
            $"The point-source correction needs level, evenly spaced receivers."
        );
        var highest = Patches.Min(patch => Form == SeparationForm.Flat ? Depth(patch) : patch.Shallowest);
        Require.That(
            !(datum > highest + 1e-6),
            $"The datum at {datum} m lies below the highest receiver, at {highest:F2} m. "
                + $"Waves can be carried only upward."
        );
        Datum = datum
            ?? (Form == SeparationForm.Rugged && !Patches.All(IsLevel) ? highest - Patches.First().StepX / 2 : null);
        Datum =
            Patches.All(patch => IsLevel(patch) && Math.Abs(Depth(patch) - Datum ?? 0) <= Tolerance * patch.StepX)
            && !(Datum < highest - 0.01)
                ? null
                : Datum;
    }

    public void Apply(FrequencyAxis axis, Wiring wiring, Medium medium, Traces[] inputs, Traces[] outputs)
    {
        foreach (var patch in Patches)
        {
            if (Form == SeparationForm.Flat)
            {
                Apply(
                    axis,
                    patch,
                    new FlatFormula(wiring, medium, Depth(patch) - Datum ?? 0, (options as LandOptions)?.LevelGap ?? 0),
                    inputs,
                    outputs
                );
                continue;
            }

            var grid = Prepare(axis, patch, Math.Max(inputs.Length, outputs.Length));
            rugged.Prepare(grid, geometry, Layout, Layout.Cells(patch), Datum ?? patch.Shallowest);
            Engine.Apply(
                (worker, block) => rugged.Apply(Engine, wiring, medium, Slowest, block, worker),
                inputs,
                outputs
            );
        }
    }

    /// <summary>Applies a formula for plane waves to a level patch.</summary>
    public void Apply(FrequencyAxis axis, Patch patch, IFkFormula formula, Traces[] inputs, Traces[] outputs)
    {
        var filter = Engine.Filtering(
            matrix.For(formula, Prepare(axis, patch, Math.Max(inputs.Length, outputs.Length))),
            inputs.Length,
            outputs.Length
        );
        if (!options.PointSource || patch.Y > 1)
        {
            Engine.Apply(filter, inputs, outputs);
            return;
        }

        AbelTransform[] before = [.. formula.Inputs.Select(parity => Abel(patch, parity))];
        AbelTransform[] after = [.. formula.Outputs.Select(parity => Abel(patch, parity))];
        Engine.Apply(
            (worker, block) =>
            {
                for (var field = 0; field < before.Length; field++)
                {
                    Prediction.FillGaps(Engine.Slice(field, block), Layout.Cells(patch));
                    before[field].Forward(Engine.Slice(field, block));
                }

                filter(worker, block);
                for (var field = 0; field < after.Length; field++)
                {
                    after[field].Inverse(Engine.Slice(field, block));
                }
            },
            inputs,
            outputs
        );
    }

    /// <summary>Readies the engine for a patch.</summary>
    public FkGrid Prepare(FrequencyAxis axis, Patch patch, int fields)
    {
        // The operator's own waves leave one end of the array and come in at the other, unless the padding outlasts
        // them.
        var grid = patch.Grid(axis, patch.Y > 1 ? 0.6 : Math.Max(1, 192.0 / patch.X));
        Engine.Prepare(grid, Layout.Cells(patch), fields);
        return grid;
    }

    private static double Depth(Patch patch) => (patch.Shallowest + patch.Deepest) / 2;

    private AbelTransform Abel(Patch patch, Parity parity)
    {
        // The distances to the two ends give the source's place along the line.
        Require.That(
            patch.X <= AbelTransform.MostStations,
            $"The point-source correction takes lines of up to {AbelTransform.MostStations} stations, not {patch.X}."
        );
        var near = geometry.Distance(Layout.Cells(patch)[0]) / patch.StepX;
        var far = geometry.Distance(Layout.Cells(patch)[^1]) / patch.StepX;
        var length = patch.X - 1.0;
        var key = (
            patch.X,
            First: Math.Round((far * far - near * near - length * length) / (2 * length), 2),
            Parity: parity == Parity.Even ? parity : Parity.OddInX
        );
        if (transforms.Count >= 4 && !transforms.ContainsKey(key))
        {
            transforms.Clear();
        }

        return transforms.TryGetValue(key, out var known) ? known : transforms[key] = new(key.X, key.First, key.Parity);
    }
}
