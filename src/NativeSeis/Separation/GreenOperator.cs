using NativeSeis.Fourier;
using NativeSeis.Kernels;

namespace NativeSeis.Separation;

/// <summary>
/// Green's theorem on one gather whose media are known: it lays out the array, chooses the form, and runs it patch by
/// patch.
/// </summary>
internal sealed class GreenOperator(Workers workers, SeparationOptions options)
{
    /// <summary>A shorter line is all edge.</summary>
    public const int FewestTraces = 8;

    /// <summary>Relief or scatter, in stations, up to which an array counts as level and even.</summary>
    private const double Tolerance = 0.03;

    /// <summary>Scatter, in metres, that rounding to whole metres in the headers explains.</summary>
    private const double HeaderRounding = 0.51;

    /// <summary>
    /// Metres: a datum may lie this far under the highest receiver by rounding, and this far over it and be on it.
    /// </summary>
    private const double DatumRounding = 1e-6,
        LeastLift = 0.01;

    /// <summary>
    /// The operator's own waves leave one end of the array and come in at the other, unless the padding outlasts them.
    /// A line is doubled, by this many stations at least. Over an area they spread, and a share of each side is enough.
    /// Tuned on exact records.
    /// </summary>
    private const double LeastLinePadding = 192,
        AreaPadding = 0.6;

    /// <summary>Abel transforms kept from gather to gather: both parities, for two places of the source.</summary>
    private const int KeptTransforms = 4;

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

    public Patch LargestPatch => Patches.MaxBy(patch => patch.Cells);

    public static bool IsEven(Patch patch) =>
        patch.Scatter * patch.StepX <= Math.Max(Tolerance * patch.StepX, HeaderRounding);

    public static bool IsLevel(Patch patch) => patch.Deepest - patch.Shallowest <= Tolerance * patch.StepX;

    public int[] LiveTraces(Patch patch) => [.. Layout.Cells(patch).ToArray().Where(trace => trace >= 0)];

    /// <summary>Lays out a gather. A form or a datum that is not given is chosen.</summary>
    public void Arrange(Geometry positions, ReadOnlySpan<float> levels, SeparationForm? form, double? datum)
    {
        geometry = positions;
        Layout.Find(geometry, levels, areas: form != SeparationForm.Rugged);
        Require.That(
            Patches.Any(),
            $"Separation needs a line of at least {FewestTraces} live traces at different offsets, "
                + $"and the gather has {Layout.Lines.Order.Length} live traces in {Layout.Lines.Count} lines."
        );
        var isFlat = Patches.All(patch => patch.Y > 1 || (IsLevel(patch) && IsEven(patch)));
        Form = form ?? (isFlat ? SeparationForm.Flat : SeparationForm.Rugged);
        Require.That(
            !options.PointSource || Form == SeparationForm.Flat,
            $"The point-source correction needs level, evenly spaced receivers."
        );
        Datum = ChooseDatum(datum);
    }

    public void Apply(FrequencyAxis axis, Wiring wiring, Medium medium, Traces[] inputs, Traces[] outputs)
    {
        foreach (var patch in Patches)
        {
            if (Form == SeparationForm.Flat)
            {
                var lift = patch.Depth - Datum ?? 0;
                var levelGap = (options as LandOptions)?.LevelGap ?? 0;
                Apply(axis, patch, new FlatFormula(wiring, medium, lift, levelGap), inputs, outputs);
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

    /// <summary>
    /// Applies a formula for plane waves to a level patch, with any point-source correction unless told otherwise.
    /// </summary>
    public void Apply(
        FrequencyAxis axis,
        Patch patch,
        IFkFormula formula,
        Traces[] inputs,
        Traces[] outputs,
        bool asLineSource = false
    )
    {
        var grid = Prepare(axis, patch, Math.Max(inputs.Length, outputs.Length));
        var filter = Engine.Filtering(matrix.For(formula, grid), inputs.Length, outputs.Length);
        if (asLineSource || !options.PointSource || patch.Y > 1)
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
        var grid = patch.Grid(axis, patch.Y > 1 ? AreaPadding : Math.Max(1, LeastLinePadding / patch.X));
        Engine.Prepare(grid, Layout.Cells(patch), fields);
        return grid;
    }

    private double? ChooseDatum(double? given)
    {
        var highest = Patches.Min(patch => Form == SeparationForm.Flat ? patch.Depth : patch.Shallowest);
        if (given is not { } datum)
        {
            // The integral is singular on the surface itself, and half a station above it is well sampled.
            var hasRelief = Form == SeparationForm.Rugged && !Patches.All(IsLevel);
            return hasRelief ? highest - Patches.First().StepX / 2 : null;
        }

        Require.That(
            datum <= highest + DatumRounding,
            $"The datum at {datum} m lies below the highest receiver, at {highest:F2} m. "
                + $"Waves can be carried only upward."
        );
        var isNear = Patches.All(patch => IsLevel(patch) && Math.Abs(patch.Depth - datum) <= Tolerance * patch.StepX);
        return isNear && datum >= highest - LeastLift ? null : datum;
    }

    private AbelTransform Abel(Patch patch, Parity parity)
    {
        Require.That(
            patch.X <= AbelTransform.MostStations,
            $"The point-source correction takes lines of up to {AbelTransform.MostStations} stations, not {patch.X}."
        );

        // The distances to the two ends give the source's place along the line.
        var near = geometry.Distance(Layout.Cells(patch)[0]) / patch.StepX;
        var far = geometry.Distance(Layout.Cells(patch)[^1]) / patch.StepX;
        Require.That(
            near <= AbelTransform.FarthestSource,
            $"The point-source correction takes a source within "
                + $"{AbelTransform.FarthestSource} stations of the line, not {near:F0}."
        );
        var length = patch.X - 1.0;
        var first = Math.Round((far * far - near * near - length * length) / (2 * length), digits: 2);
        var key = (patch.X, first, Parity: parity == Parity.Even ? parity : Parity.OddInX);
        if (!transforms.TryGetValue(key, out var transform))
        {
            if (transforms.Count >= KeptTransforms)
            {
                transforms.Clear();
            }

            transform = new(patch.X, first, key.Parity);
            transforms.Add(key, transform);
        }

        return transform;
    }
}
