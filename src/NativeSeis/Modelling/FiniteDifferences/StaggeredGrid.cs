using System.Numerics;
using System.Numerics.Tensors;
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

    /// <summary>
    /// The relaxation mechanisms lie this factor below and above the wavelet's peak, which holds Q within a tenth over
    /// three octaves.
    /// </summary>
    private const double Relax = 2.6;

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

    /// <summary>
    /// The places in a cell's height at which the earth is sampled. A grid has only so many of its own.
    /// </summary>
    private const int LayeredSamples = 64,
        GriddedSamples = 4;

    /// <summary>The materials that are remembered. A smooth grid has as many as it has cells.</summary>
    private const int MostMaterials = 1 << 16;

    private readonly double left;
    private readonly double omega;
    private readonly Dictionary<(double Vp, double Vs, double Density, double? Q), Moduli> materials = [];

    public StaggeredGrid(
        Func<double, double, Layer> earth,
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
        for (var row = 0; row < stencil.Rows; row++)
        {
            for (var column = 0; column < (stencil.Layered ? 1 : stencil.Columns); column++)
            {
                Fill(earth, row, column);
            }
        }
    }

    public ElasticStencil Stencil { get; }

    /// <summary>The cell's size, in metres.</summary>
    public double Spacing { get; }

    /// <summary>The fastest velocity, at infinite frequency.</summary>
    public double Fastest { get; private set; }

    /// <summary>The longest stable time step: h / (√2 (9/8 + 1/24) α), which is 0.606 h/α.</summary>
    public double Limit => Spacing / (Math.Sqrt(2) * (ElasticStencil.NearWeight - ElasticStencil.FarWeight) * Fastest);

    /// <summary>
    /// Scales the materials by the time step, and sets everything else that depends on it. It is called once.
    /// </summary>
    /// <param name="step">In seconds.</param>
    /// <param name="spongeShare">The sponge's share of the PML's damping at the sides.</param>
    public void SetStep(double step, double spongeShare)
    {
        var random = new Random(1);
        for (var row = 0; row < Stencil.Rows; row++)
        {
            for (var sheet = Sheet.Bx; sheet < Sheet.Loss; sheet++)
            {
                TensorPrimitives.Multiply(
                    Stencil[sheet, row],
                    (float)(ElasticStencil.NearWeight * step / Spacing),
                    Stencil[sheet, row]
                );
            }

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
            // that. Where it does not, a sponge in proportion to the PML does, at the price of a louder edge.
            var share = Math.Max(0, Depth(column)) / ElasticStencil.Rim;
            var sponge = omega * Math.Pow(share, SpongePower) + spongeShare * Damping(share);
            Stencil.SetAcross(
                column,
                Absorb(Depth(column), Depth(column + 0.5), step),
                (float)Math.Exp(-sponge * step)
            );
        }

        var slow = omega / Relax * step / 2;
        var fast = omega * Relax * step / 2;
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
    public float Material(Sheet sheet, Tap at) => Stencil[sheet, at.Row][Stencil.Layered ? 0 : at.Column];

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

    /// <summary>
    /// Unrelaxed moduli, chosen so that the phase velocity and the loss at the wavelet's peak are those of constant Q.
    /// </summary>
    private Moduli Unrelaxed(Layer layer)
    {
        var key = (layer.Vp, layer.Vs, layer.Density, layer.Q);
        if (materials.TryGetValue(key, out var known))
        {
            return known;
        }

        // At the peak frequency the two mechanisms relax the modulus to 1 - loss × shape.
        var shape = 1 / new Complex(1, -Relax) + 1 / new Complex(1, -1 / Relax);
        var loss = layer.Q is { } q ? 1 / (shape.Real + q * shape.Imaginary) : 0;
        var relaxedSlowness = (1 / Complex.Sqrt(1 - loss * shape)).Real;
        var wantedSlowness = (1 / layer.Dispersion(omega)).Real;
        var scale = layer.Density * Math.Pow(relaxedSlowness / wantedSlowness, 2);
        var moduli = new Moduli(scale * layer.Vp * layer.Vp, scale * layer.Vs * layer.Vs, loss);
        Fastest = Math.Max(Fastest, Math.Sqrt(moduli.Modulus / layer.Density));
        if (materials.Count < MostMaterials)
        {
            materials[key] = moduli;
        }

        return moduli;
    }

    /// <summary>
    /// Backus's averages over each cell's height, which put a boundary where it is and not on the nearest row.
    /// </summary>
    private void Fill(Func<double, double, Layer> earth, int row, int column)
    {
        var samples = Stencil.Layered ? LayeredSamples : GriddedSamples;
        var x = left + column * Spacing;
        double compliance = 0;
        double lameRatio = 0;
        double plateModulus = 0;
        double loss = 0;
        double densityAtVx = 0;
        double densityAtVz = 0;
        double shearCompliance = 0;
        for (var i = 0; i < samples; i++)
        {
            // The cell of a whole row straddles it, and is mirrored at the surface. That of a half row lies below it.
            var height = (i + 0.5) / samples;
            var onRow = Math.Abs(row + height - 0.5) * Spacing;
            var belowRow = (row + height) * Spacing;
            var here = Unrelaxed(earth(x, onRow));
            compliance += 1 / here.Modulus;
            lameRatio += (here.Modulus - 2 * here.Rigidity) / here.Modulus;
            plateModulus += 4 * here.Rigidity * (here.Modulus - here.Rigidity) / here.Modulus;
            loss += here.Loss;
            densityAtVz += earth(x, belowRow).Density;

            // A half column's cell lies in two columns, and is sampled in the middle of each half.
            for (var half = 0; half < 2; half++)
            {
                var aside = x + (half + 0.5) / 2 * Spacing;
                densityAtVx += earth(aside, onRow).Density / 2;
                shearCompliance += 0.5 / Unrelaxed(earth(aside, belowRow)).Rigidity;
            }
        }

        // On the surface τzz stays zero, and τxx is that of a free plate.
        var c33 = row == 0 ? 0 : samples / compliance;
        var c13 = c33 * lameRatio / samples;
        var c11 = plateModulus / samples + c13 * lameRatio / samples;
        void Set(Sheet sheet, double value) => Stencil[sheet, row][column] = (float)value;
        Set(Sheet.Bx, Impedance * samples / densityAtVx);
        Set(Sheet.Bz, Impedance * samples / densityAtVz);
        Set(Sheet.C11, c11 / Impedance);
        Set(Sheet.C13, c13 / Impedance);
        Set(Sheet.C33, c33 / Impedance);
        Set(Sheet.C55, samples / shearCompliance / Impedance);
        Set(Sheet.Loss, loss / samples);
    }

    private readonly record struct Moduli(double Modulus, double Rigidity, double Loss);
}
