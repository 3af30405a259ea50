using NativeSeis.Fourier;
using NativeSeis.Kernels;

namespace NativeSeis.Separation;

/// <summary>Green's theorem on one gather whose media are known: it lays out the array, chooses the form, and runs it patch by patch.</summary>
internal sealed class GreenOperator(Crew crew, SeparationOptions options)
{
    public const int FewestTraces = 8;

    /// <summary>Relief or scatter, in stations, up to which an array counts as level and even.</summary>
    private const double Tolerance = 0.03;

    private readonly FkMatrix matrix = new();
    private readonly RuggedSum rugged = new();
    private readonly Scratch<float> gains = new();
    private Geometry geometry = Geometry.Line(0, 0, 0);

    public FkEngine Engine { get; } = new(crew);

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
        Require.That(Patches.Any(), $"Separation needs a line of at least {FewestTraces} live traces at different offsets, and the gather has {Layout.Lines.Order.Length} live traces in {Layout.Lines.Count} lines.");
        Form = form ?? (Patches.All(patch => patch.Y > 1 || (IsLevel(patch) && IsEven(patch))) ? SeparationForm.Flat : SeparationForm.Rugged);
        var highest = Patches.Min(patch => Form == SeparationForm.Flat ? Depth(patch) : patch.Shallowest);
        Require.That(!(datum > highest + 1e-6), $"The datum at {datum} m lies below the highest receiver, at {highest:F2} m. Waves can be carried only upward.");
        Datum = datum ?? (Form == SeparationForm.Rugged && !Patches.All(IsLevel) ? highest - Patches.First().StepX / 2 : null);
        Datum = Patches.All(patch => IsLevel(patch) && Math.Abs(Depth(patch) - Datum ?? 0) <= Tolerance * patch.StepX) && !(Datum < highest - 0.01) ? null : Datum;
    }

    public void Apply(FrequencyAxis axis, Wiring wiring, Medium medium, Traces[] inputs, Traces[] outputs)
    {
        foreach (var patch in Patches)
        {
            var grid = Prepare(axis, patch, Math.Max(inputs.Length, outputs.Length));
            if (Form == SeparationForm.Flat)
            {
                Engine.Apply(matrix.For(new FlatFormula(wiring, medium, Depth(patch) - Datum ?? 0, (options as LandOptions)?.LevelGap ?? 0), grid), inputs, outputs);
                continue;
            }

            rugged.Prepare(grid, geometry, Layout, Layout.Cells(patch), Datum ?? patch.Shallowest);
            Engine.Apply((worker, block) => rugged.Apply(Engine, wiring, medium, Slowest, block, worker), inputs, outputs);
        }
    }

    /// <summary>Readies the engine for a patch.</summary>
    public FkGrid Prepare(FrequencyAxis axis, Patch patch, int fields)
    {
        // Far from the source, √r turns a cylindrical wave into a plane one of the same wavenumber. Near it the waves are
        // nearly vertical and any smooth weight will do, so the weight levels off there.
        var cells = Layout.Cells(patch);
        var weights = gains.Take(options.PointSource && patch.Y == 1 ? cells.Length : 0);
        for (var cell = 0; cell < weights.Length; cell++)
        {
            weights[cell] = cells[cell] < 0 ? 1 : (float)Math.Sqrt(double.Hypot(geometry.Distance(cells[cell]) / patch.StepX, 3));
        }

        // The operator's own waves leave one end of the array and come in at the other, unless the padding outlasts them.
        var grid = patch.Grid(axis, patch.Y > 1 ? 0.6 : Math.Max(1, 192.0 / patch.X));
        Engine.Prepare(grid, cells, fields, weights);
        return grid;
    }

    private static double Depth(Patch patch) => (patch.Shallowest + patch.Deepest) / 2;
}
