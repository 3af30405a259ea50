using System.Numerics;
using System.Runtime.CompilerServices;
using NativeSeis.Kernels;

namespace NativeSeis.Modelling;

/// <summary>
/// Fills the buoyancies, stiffnesses and losses of an <see cref="ElasticStencil"/> from an earth. They are Backus's
/// averages over each cell's height, which put a boundary where it is and not on the nearest row.
/// </summary>
internal sealed class Materials
{
    /// <summary>
    /// The relaxation mechanisms lie this factor below and above the wavelet's peak, which holds Q within a tenth over
    /// three octaves.
    /// </summary>
    public const double Relax = 2.6;

    /// <summary>
    /// The places in a cell's height at which the earth is sampled. A grid has only so many of its own.
    /// </summary>
    private const int LayeredSamples = 64,
        GriddedSamples = 4;

    /// <summary>At the peak frequency the two mechanisms relax a modulus to 1 - loss × shape.</summary>
    private static readonly Complex Shape = 1 / new Complex(1, -Relax) + 1 / new Complex(1, -1 / Relax);

    private readonly PlaneEarth earth;
    private readonly ElasticStencil stencil;
    private readonly double spacing;
    private readonly double omega;
    private readonly int samples;

    /// <summary>
    /// The earth's row at every sample, from half a cell above the surface down. A whole row's cell straddles it, and
    /// is mirrored at the surface; a half row's lies below it, and so half a cell further on.
    /// </summary>
    private readonly int[] earthRows;

    /// <param name="earth">The earth.</param>
    /// <param name="stencil">The grid to fill.</param>
    /// <param name="spacing">The cell's size, in metres.</param>
    /// <param name="omega">The wavelet's peak, in radians a second.</param>
    public Materials(PlaneEarth earth, ElasticStencil stencil, double spacing, double omega)
    {
        this.earth = earth;
        this.stencil = stencil;
        this.spacing = spacing;
        this.omega = omega;
        samples = stencil.Layered ? LayeredSamples : GriddedSamples;
        double Depth(int sample) => Math.Abs((sample + 0.5) / samples - 0.5) * spacing;
        earthRows = [.. Enumerable.Range(0, stencil.Rows * samples + samples / 2).Select(Depth).Select(earth.RowAt)];
    }

    /// <summary>Fills every cell, and returns the fastest velocity at infinite frequency.</summary>
    /// <param name="workers">They share the columns, a cache line of them at a time.</param>
    /// <param name="left">The first column's x.</param>
    public double Fill(Workers workers, double left)
    {
        var columns = stencil.Layered ? 1 : stencil.Columns;
        var fastest = new double[(columns + ElasticStencil.ColumnStep - 1) / ElasticStencil.ColumnStep];
        workers.For(fastest.Length, (_, strip) =>
        {
            var first = strip * ElasticStencil.ColumnStep;
            fastest[strip] = FillStrip(left, first, Math.Min(columns, first + ElasticStencil.ColumnStep));
        });
        return fastest.Max();
    }

    private double FillStrip(double left, int first, int end)
    {
        double fastest = 0;
        (int Column, Means[] Halves) last = (-1, []);
        Means[] HalvesAt(double column)
        {
            var earthColumn = earth.ColumnAt(left + column * spacing);
            last = earthColumn == last.Column ? last : (earthColumn, HalfCells(earthColumn, ref fastest));
            return last.Halves;
        }

        for (var column = first; column < end; column++)
        {
            // A half column's cell lies in two columns, and is sampled in the middle of each half.
            FillColumn(
                column,
                own: HalvesAt(column),
                nearer: HalvesAt(column + 0.25),
                farther: HalvesAt(column + 0.75)
            );
        }

        return fastest;
    }

    /// <summary>The means over each half of a cell's height, down one column of the earth.</summary>
    private Means[] HalfCells(int column, ref double fastest)
    {
        var halves = new Means[earthRows.Length / (samples / 2)];
        (int Row, Means Value) known = (-1, default);
        (double? Q, double Loss, double Stiffening) lossy = (null, 0, 1);
        for (var sample = 0; sample < earthRows.Length; sample++)
        {
            if (earthRows[sample] != known.Row)
            {
                var layer = earth.Cell(column, earthRows[sample]);
                lossy = layer.Q == lossy.Q ? lossy : Relaxing(layer);
                var scale = layer.Density * lossy.Stiffening;
                var modulus = scale * layer.Vp * layer.Vp;
                known = (earthRows[sample], Means.Of(modulus, scale * layer.Vs * layer.Vs, layer.Density, lossy.Loss));
                fastest = Math.Max(fastest, Math.Sqrt(modulus / layer.Density));
            }

            halves[sample / (samples / 2)].Add(known.Value, 2.0 / samples);
        }

        return halves;
    }

    /// <summary>
    /// The strength of relaxation, and the unrelaxed moduli over the stated ones. With these the phase velocity and the
    /// loss at the wavelet's peak are those of constant Q.
    /// </summary>
    private (double? Q, double Loss, double Stiffening) Relaxing(Layer layer)
    {
        var loss = layer.Q is { } q ? 1 / (Shape.Real + q * Shape.Imaginary) : 0;

        // The real part of 1/√z, squared.
        var relaxed = 1 - loss * Shape;
        var norm = relaxed.Real * relaxed.Real + relaxed.Imaginary * relaxed.Imaginary;
        var squaredSlowness = (Math.Sqrt(norm) + relaxed.Real) / (2 * norm);
        var speedUp = layer.SpeedUp(omega);
        return (layer.Q, loss, squaredSlowness * speedUp * speedUp);
    }

    [MethodImpl(Simd.Hot)]
    private void FillColumn(int column, Means[] own, Means[] nearer, Means[] farther)
    {
        for (var row = 0; row < stencil.Rows; row++)
        {
            var onRow = Means.Between(own[2 * row], own[2 * row + 1]);
            var densityAtVz = (own[2 * row + 1].Density + own[2 * row + 2].Density) / 2;
            var above = Means.Between(nearer[2 * row], farther[2 * row]);
            var beside = Means.Between(nearer[2 * row + 1], farther[2 * row + 1]);
            var below = Means.Between(nearer[2 * row + 2], farther[2 * row + 2]);
            var densityAtVx = (above.Density + beside.Density) / 2;
            var shearCompliance = (beside.ShearCompliance + below.ShearCompliance) / 2;

            // On the surface τzz stays zero, and τxx is that of a free plate.
            var c33 = row == 0 ? 0 : 1 / onRow.Compliance;
            var c13 = c33 * onRow.LameRatio;
            var c11 = onRow.PlateModulus + c13 * onRow.LameRatio;
            stencil.Property(Sheet.Bx, row, column) = (float)(StaggeredGrid.Impedance / densityAtVx);
            stencil.Property(Sheet.Bz, row, column) = (float)(StaggeredGrid.Impedance / densityAtVz);
            stencil.Property(Sheet.C11, row, column) = (float)(c11 / StaggeredGrid.Impedance);
            stencil.Property(Sheet.C13, row, column) = (float)(c13 / StaggeredGrid.Impedance);
            stencil.Property(Sheet.C33, row, column) = (float)(c33 / StaggeredGrid.Impedance);
            stencil.Property(Sheet.C55, row, column) = (float)(1 / shearCompliance / StaggeredGrid.Impedance);
            stencil.Property(Sheet.Loss, row, column) = (float)onRow.Loss;
        }
    }

    /// <summary>The properties whose plain means over thin layers give the stack's.</summary>
    private record struct Means(
        double Compliance,
        double ShearCompliance,
        double LameRatio,
        double PlateModulus,
        double Density,
        double Loss
    )
    {
        public static Means Of(double modulus, double rigidity, double density, double loss) =>
            new(
                Compliance: 1 / modulus,
                ShearCompliance: 1 / rigidity,
                LameRatio: (modulus - 2 * rigidity) / modulus,
                PlateModulus: 4 * rigidity * (modulus - rigidity) / modulus,
                density,
                loss
            );

        [MethodImpl(Simd.Inline)]
        public static Means Between(in Means one, in Means other)
        {
            Means mean = default;
            mean.Add(one, 0.5);
            mean.Add(other, 0.5);
            return mean;
        }

        [MethodImpl(Simd.Inline)]
        public void Add(in Means other, double share)
        {
            Compliance += share * other.Compliance;
            ShearCompliance += share * other.ShearCompliance;
            LameRatio += share * other.LameRatio;
            PlateModulus += share * other.PlateModulus;
            Density += share * other.Density;
            Loss += share * other.Loss;
        }
    }
}
