using NativeSeis.Kernels;

namespace NativeSeis.Modelling;

/// <summary>
/// Fills an <see cref="ElasticStencil"/> from an earth: its materials, its absorbing rim, and the taps of points
/// between cells. Stresses are held divided by <see cref="Impedance"/>, so that all fields are of one size.
/// </summary>
internal sealed class StaggeredGrid
{
    /// <summary>Typical of rock, in kg/m²s.</summary>
    public const double Impedance = 1e6;

    /// <summary>The PML's reflection in theory.</summary>
    private const double PmlReflection = 1e-5;

    /// <summary>
    /// The PML's frequency shift, which absorbs grazing and evanescent waves, falls by this share through it.
    /// </summary>
    private const double ShiftFall = 0.9;

    /// <summary>
    /// The plain sponge grows with this power of the depth into the rim, so that only its far end damps. Tuned.
    /// </summary>
    private const double SpongePower = 6;

    /// <summary>
    /// A whisper of noise of this range keeps the cells ahead of the wavefront out of the subnormal floats.
    /// </summary>
    private const float Whisper = 1e-14f;

    private readonly double left;
    private readonly double omega;

    public StaggeredGrid(
        Workers workers,
        PlaneEarth earth,
        ElasticStencil stencil,
        double left,
        double spacing,
        double frequency
    )
    {
        Stencil = stencil;
        this.left = left;
        Spacing = spacing;
        omega = Math.Tau * frequency;
        Fastest = new Materials(earth, stencil, spacing, omega).Fill(workers, left);
    }

    public ElasticStencil Stencil { get; }

    /// <summary>The cell's size, in metres.</summary>
    public double Spacing { get; }

    /// <summary>The fastest velocity, at infinite frequency.</summary>
    public double Fastest { get; }

    /// <summary>The longest stable time step: h / (√2 (9/8 + 1/24) α), which is 0.606 h/α.</summary>
    public double Limit => Spacing / (Math.Sqrt(2) * (ElasticStencil.NearWeight - ElasticStencil.FarWeight) * Fastest);

    /// <summary>
    /// Scales the materials by the time step, and sets everything else that depends on it. It is called once.
    /// </summary>
    /// <param name="step">In seconds.</param>
    public void SetStep(double step)
    {
        Stencil.ScaleProperties((float)(ElasticStencil.NearWeight * step / Spacing));
        var random = new Random(1);
        for (var row = 0; row < Stencil.Rows; row++)
        {
            for (var sheet = Sheet.Vx; sheet <= Sheet.Vz; sheet++)
            {
                foreach (ref var cell in Stencil[sheet, row])
                {
                    cell = Whisper * (random.NextSingle() - 0.5f);
                }
            }

            Stencil.Down[row] = Absorb(
                row - (Stencil.Rows - ElasticStencil.Rim),
                row + 0.5 - (Stencil.Rows - ElasticStencil.Rim),
                step
            );
        }

        for (var column = 0; column < Stencil.Columns; column++)
        {
            double Depth(double at) =>
                Math.Max(ElasticStencil.Rim - 1 - at, at - (Stencil.Columns - ElasticStencil.Rim));

            // Guided modes whose phase runs against their energy grow in a PML. A plain sponge deep inside it outweighs
            // that. Where it does not, the watch on the sides calls for a stronger one, at the price of a louder edge.
            var share = Math.Max(0, Depth(column)) / ElasticStencil.Rim;
            var absorption = Absorb(Depth(column), Depth(column + 0.5), step);
            foreach (var (level, spongeShare) in SideWatch.Sponges.Index())
            {
                var sponge = omega * Math.Pow(share, SpongePower) + spongeShare * Damping(share) * share * share;
                Stencil.SetAcross(level, column, absorption, (float)Math.Exp(-sponge * step));
            }
        }

        var slow = omega / Materials.Relax * step / 2;
        var fast = omega * Materials.Relax * step / 2;
        Stencil.Relaxation = new(
            (float)((1 - slow) / (1 + slow)),
            (float)(slow / (1 + slow)),
            (float)((1 - fast) / (1 + fast)),
            (float)(fast / (1 + fast))
        );
    }

    /// <summary>
    /// The 4 × 4 taps of cubic interpolation at a point. At the surface they lie all below it, and extrapolate.
    /// </summary>
    public IEnumerable<Tap> Taps(Sheet sheet, Position place, double weight)
    {
        var across = (place.X - left) / Spacing - (sheet is Sheet.Vx or Sheet.Txz ? 0.5 : 0);
        var down = place.Depth / Spacing - (sheet is Sheet.Vz or Sheet.Txz ? 0.5 : 0);
        var column = (int)Math.Floor(across) - 1;
        var row = Math.Max(0, (int)Math.Floor(down) - 1);
        return from i in Enumerable.Range(0, Cubic.Nodes)
            from j in Enumerable.Range(0, Cubic.Nodes)
            let share = weight * Cubic.Weight(i, down - row) * Cubic.Weight(j, across - column)
            select new Tap(sheet, row + i, column + j, (float)share);
    }

    /// <summary>A material property at a tap, as the stencil holds it.</summary>
    public float Material(Sheet sheet, Tap at) => Stencil.Property(sheet, at.Row, Stencil.Layered ? 0 : at.Column);

    /// <summary>The PML's damping, which is quadratic in the share of the way through it.</summary>
    private double Damping(double share) =>
        3 * Fastest * Math.Log(1 / PmlReflection) / (2 * ElasticStencil.Rim * Spacing) * share * share;

    private Absorption Absorb(double whole, double half, double step)
    {
        (float, float) At(double cells)
        {
            var share = Math.Max(0, cells) / ElasticStencil.Rim;
            var damping = Damping(share);
            var shift = omega / 2 * (1 - ShiftFall * share);
            var b = Math.Exp(-(damping + shift) * step);
            return ((float)(damping * (b - 1) / (damping + shift)), (float)b);
        }

        var (a, b) = At(whole);
        var (halfA, halfB) = At(half);
        return new(a, b, halfA, halfB);
    }
}
