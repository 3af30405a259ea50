using System.Numerics;
using NativeSeis.Kernels;

namespace NativeSeis.Modelling;

/// <summary>A point of the grid that a source drives or a receiver reads, with its weight.</summary>
internal readonly record struct Tap(Sheet Sheet, int Row, int Column, float Weight);

/// <summary>
/// Fills an <see cref="ElasticStencil"/> from an earth: its materials, its absorbing rim, and the taps of points
/// between cells. Stresses are held divided by <see cref="Impedance"/>, so that all fields are of one size.
/// </summary>
internal sealed class StaggeredGrid
{
    public const double Impedance = 1e6;

    /// <summary>
    /// The relaxation mechanisms lie this factor below and above the wavelet's peak, which holds Q within a tenth over
    /// three octaves.
    /// </summary>
    private const double Relax = 2.6;

    private readonly double left;
    private readonly double spacing;
    private readonly double omega;
    private readonly Dictionary<
        (double, double, double, double?),
        (double Modulus, double Rigidity, double Density, double Loss)
    > materials = [];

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
        this.spacing = spacing;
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

    /// <summary>The fastest velocity, at infinite frequency.</summary>
    public double Fastest { get; private set; }

    /// <summary>The longest stable time step: h / (√2 (9/8 + 1/24) α), which is 0.606 h/α.</summary>
    public double Limit => spacing / (Math.Sqrt(2) * 7 / 6 * Fastest);

    /// <summary>
    /// Scales the materials by the time step, and sets everything else that depends on it. It is called once.
    /// </summary>
    /// <param name="step">In seconds.</param>
    /// <param name="sturdiness">The sponge's share of the PML's damping at the sides.</param>
    public void SetStep(double step, double sturdiness)
    {
        var random = new Random(1);
        for (var row = 0; row < Stencil.Rows; row++)
        {
            for (var sheet = Sheet.Bx; sheet < Sheet.Loss; sheet++)
            {
                System.Numerics.Tensors.TensorPrimitives.Multiply(
                    Stencil[sheet, row],
                    (float)(9 * step / (8 * spacing)),
                    Stencil[sheet, row]
                );
            }

            // A whisper of noise everywhere keeps the cells ahead of the wavefront out of the subnormal floats.
            for (var sheet = Sheet.Vx; sheet <= Sheet.Vz; sheet++)
            {
                foreach (ref var cell in Stencil[sheet, row])
                {
                    cell = 1e-14f * (random.NextSingle() - 0.5f);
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
            var sponge = omega * Math.Pow(share, 6) + sturdiness * Damping(share);
            Stencil.SetAcross(
                column,
                Absorb(Depth(column), Depth(column + 0.5), step),
                (float)Math.Exp(-sponge * step)
            );
        }

        var slow = omega / Relax * step / 2;
        var fast = omega * Relax * step / 2;
        Stencil.Relaxation = (
            (float)((1 - slow) / (1 + slow)),
            (float)(slow / (1 + slow)),
            (float)((1 - fast) / (1 + fast)),
            (float)(fast / (1 + fast))
        );
    }

    /// <summary>
    /// The 4 × 4 taps of cubic interpolation at a point. At the surface they lie all below it, and extrapolate.
    /// </summary>
    public IEnumerable<Tap> Taps(Sheet sheet, double x, double depth, double weight)
    {
        var across = (x - left) / spacing - (sheet is Sheet.Vx or Sheet.Txz ? 0.5 : 0);
        var down = depth / spacing - (sheet is Sheet.Vz or Sheet.Txz ? 0.5 : 0);
        var column = (int)Math.Floor(across) - 1;
        var row = Math.Max(0, (int)Math.Floor(down) - 1);
        return Enumerable
            .Range(0, 16)
            .Select(i => new Tap(
                sheet,
                row + i / 4,
                column + i % 4,
                (float)(weight * Lagrange(i / 4, down - row) * Lagrange(i % 4, across - column))
            ));
    }

    /// <summary>The weight of one of the nodes 0 to 3 in cubic interpolation.</summary>
    public static double Lagrange(int node, double at)
    {
        var weight = 1.0;
        for (var other = 0; other < 4; other++)
        {
            weight *= other == node ? 1 : (at - other) / (node - other);
        }

        return weight;
    }

    /// <summary>A material property at a tap, as the stencil holds it.</summary>
    public float Material(Sheet sheet, Tap at) => Stencil[sheet, at.Row][Stencil.Layered ? 0 : at.Column];

    /// <summary>Quadratic, for a reflection of 1e-5.</summary>
    private double Damping(double share) =>
        3 * Fastest * Math.Log(1e5) / (2 * ElasticStencil.Rim * spacing) * share * share;

    private Absorption Absorb(double whole, double half, double step)
    {
        // The frequency shift, which falls to a tenth, absorbs grazing and evanescent waves.
        (float, float) At(double cells)
        {
            var share = Math.Max(0, cells) / ElasticStencil.Rim;
            var damping = Damping(share);
            var shift = omega / 2 * (1 - 0.9 * share);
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
    private (double Modulus, double Rigidity, double Density, double Loss) Unrelaxed(Layer layer)
    {
        if (!materials.TryGetValue((layer.Vp, layer.Vs, layer.Density, layer.Q), out var material))
        {
            var shape = 1 / new Complex(1, -Relax) + 1 / new Complex(1, -1 / Relax);
            var loss = layer.Q is { } q ? 1 / (shape.Real + q * shape.Imaginary) : 0;
            var scale =
                layer.Density
                * Math.Pow((1 / Complex.Sqrt(1 - loss * shape)).Real / (1 / layer.Dispersion(omega)).Real, 2);
            material = (scale * layer.Vp * layer.Vp, scale * layer.Vs * layer.Vs, layer.Density, loss);
            Fastest = Math.Max(Fastest, Math.Sqrt(material.Modulus / layer.Density));
            if (materials.Count < 1 << 16)
            {
                materials[(layer.Vp, layer.Vs, layer.Density, layer.Q)] = material;
            }
        }

        return material;
    }

    /// <summary>
    /// Backus's averages over each cell's height, which put a boundary where it is and not on the nearest row.
    /// </summary>
    private void Fill(Func<double, double, Layer> earth, int row, int column)
    {
        var samples = Stencil.Layered ? 64 : 4;
        double compliance = 0;
        double ratio = 0;
        double plate = 0;
        double loss = 0;
        double density = 0;
        double halfDensity = 0;
        double shear = 0;
        for (var i = 0; i < samples; i++)
        {
            var x = left + column * spacing;
            var z = Math.Abs(row + (i + 0.5) / samples - 0.5) * spacing;
            var half = (row + (i + 0.5) / samples) * spacing;
            var (m, mu, _, y) = Unrelaxed(earth(x, z));
            compliance += 1 / m;
            ratio += (m - 2 * mu) / m;
            plate += 4 * mu * (m - mu) / m;
            loss += y;
            foreach (var aside in (ReadOnlySpan<double>)[0.25, 0.75])
            {
                density += earth(x + aside * spacing, z).Density / 2;
                shear += 0.5 / Unrelaxed(earth(x + aside * spacing, half)).Rigidity;
            }

            halfDensity += earth(x, half).Density;
        }

        // On the surface τzz stays zero, and τxx is that of a free plate.
        var c33 = row == 0 ? 0 : samples / compliance;
        ReadOnlySpan<double> values =
        [
            Impedance * samples / density,
            Impedance * samples / halfDensity,
            (plate / samples + c33 * ratio * ratio / (samples * samples)) / Impedance,
            c33 * ratio / samples / Impedance,
            c33 / Impedance,
            samples / shear / Impedance,
            loss / samples,
        ];
        for (var i = 0; i < values.Length; i++)
        {
            Stencil[Sheet.Bx + i, row][column] = (float)values[i];
        }
    }
}
