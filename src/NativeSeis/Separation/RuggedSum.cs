using System.Numerics;
using System.Runtime.CompilerServices;
using NativeSeis.Fourier;
using NativeSeis.Kernels;

namespace NativeSeis.Separation;

/// <summary>
/// Green's integral along a line of any shape: equation 5 of the land paper, and 4 and 5 of the seabed one. The tensor is expanded
/// in plane waves, so the integral gives each wave's amplitude at the datum, and the waves are then summed above each receiver.
/// </summary>
internal sealed class RuggedSum
{
    private readonly Scratch<Node> nodes = new();
    private readonly Scratch<Complex32> phasors = new();
    private readonly Scratch<double> places = new();
    private readonly Scratch<double> weights = new();
    private FkGrid? grid;
    private int wavenumbers;

    /// <summary>Sets the surface. Its slope comes from the receivers' depths.</summary>
    public void Prepare(FkGrid grid, Geometry geometry, ArrayLayout layout, ReadOnlySpan<int> cells, double datum)
    {
        this.grid = grid;
        var line = nodes.Take(cells.Length - cells.Count(-1));
        var x = places.Take(line.Length);
        for (int cell = 0, j = 0; cell < cells.Length; cell++)
        {
            if (cells[cell] is >= 0 and var trace)
            {
                (x[j], line[j++]) = (layout.Along(trace) - layout.Along(cells[0]), new(cell, (float)(geometry.Receivers[trace].Depth - datum), 0, 0));
            }
        }

        Quadrature(x, grid.X.Step, weights.Take(line.Length));
        wavenumbers = grid.X.Padded / 2 + 1;
        var table = phasors.Take((long)wavenumbers * line.Length);
        for (var j = 0; j < line.Length; j++)
        {
            line[j] = line[j] with { NormalX = (float)(-Slope(j) * weights[j]), NormalZ = (float)weights[j] };
            var (turn, wave) = (Complex.FromPolarCoordinates(1, Math.Tau * x[j] / (grid.X.Padded * grid.X.Step)), Complex.One);
            for (var n = 0; n < wavenumbers; n++, wave *= turn)
            {
                table[n * line.Length + j] = (Complex32)wave;
            }
        }
    }

    /// <summary>Replaces the engine's input spectra for one block of frequencies with the outputs'.</summary>
    public void Apply(FkEngine engine, Wiring wiring, Medium medium, double slowest, int block, Worker worker)
    {
        var (line, work) = (nodes.Length, worker.Own<Work>());
        var terms = work.Terms.Take((long)PlaneWave.Terms * line);
        Gather(engine, wiring, block, terms);
        var outputs = work.Outputs.Zeroed((long)wiring.Outputs.Length * line);
        var omega = grid!.Frequency.Omega(block);
        for (var n = 0; n < wavenumbers && (n - 16) * grid.X.Wavenumber(1) * slowest < omega.Re[ComplexVector.Count - 1]; n++)
        {
            // The engine's inverse divides by the padded length, which leaves the station interval of dk / 2π to divide by here.
            var k = grid.X.Wavenumber(1) * n;
            var turns = phasors.Row(n, line);
            var share = (float)((n == 0 || n == wavenumbers - 1 ? 1 : 2) / grid.X.Step);
            PlaneWave p = default, s = default, water = default;
            (ComplexVector Even, ComplexVector Odd) byP = default, byS = default, byWater = default;
            if (wiring.Ground)
            {
                UpgoingWaves.Ground(medium, omega, k, out p, out s);
                (byP, byS) = (Integrate(p, terms, turns, compressional: true), Integrate(s, terms, turns, compressional: false));
            }

            if (wiring.Water)
            {
                UpgoingWaves.Water(medium, omega, k, out water);
                byWater = Integrate(water, terms, turns, compressional: true);
            }

            for (var output = 0; output < wiring.Outputs.Length; output++)
            {
                // P's horizontal motion changes sign with k, and so does S's vertical motion.
                var (field, part) = wiring.Outputs[output];
                var fade = (part is WavePart.UpP or WavePart.UpSV ? UpgoingWaves.Distinct(medium, omega, k) : Vector<float>.One) * (field == Field.Vy ? 0 : share);
                var fromP = part is WavePart.Up or WavePart.UpP ? (field == Field.Vz ? p.Down : p.Along) * fade : default;
                var fromS = part is WavePart.Up or WavePart.UpSV ? (field == Field.Vz ? s.Down : s.Along) * fade : default;
                var (even, odd) = field == Field.Pressure ? (byWater.Even * share, byWater.Odd * share)
                    : field == Field.Vz ? (fromP * byP.Even + fromS * byS.Odd, fromP * byP.Odd + fromS * byS.Even)
                    : (fromP * byP.Odd + fromS * byS.Even, fromP * byP.Even + fromS * byS.Odd);
                Radiate(even, odd.TimesI, turns, outputs.Slice(output * line, line));
            }
        }

        for (var output = 0; output < wiring.Outputs.Length; output++)
        {
            var slice = engine.Slice(output, block);
            for (var j = 0; j < line; j++)
            {
                slice[nodes[j].Cell] = outputs[output * line + j];
            }
        }
    }

    /// <summary>
    /// Weights that integrate smooth functions over uneven stations. They start as the trapezoid rule's, which is exact on an even line,
    /// and are corrected until a bell about a station wide, set at any station, integrates rightly.
    /// </summary>
    private static void Quadrature(ReadOnlySpan<double> x, double step, Span<double> weights)
    {
        const double Stay = 0.003;
        var width = 0.8 * step;
        for (var sweep = 0; sweep <= 60; sweep++)
        {
            for (var j = 0; j < x.Length; j++)
            {
                var (before, after) = (j > 0 ? x[j] - x[j - 1] : step, j + 1 < x.Length ? x[j + 1] - x[j] : step);
                var trapezoid = (Math.Min(before, 3 * step) + Math.Min(after, 3 * step)) / 2;
                if (sweep == 0 || j < 5 || j >= x.Length - 5 || x[j + 5] - x[j - 5] > 15 * step)
                {
                    weights[j] = trapezoid;
                    continue;
                }

                double others = 0;
                for (var i = Math.Max(0, j - 8); i < Math.Min(x.Length, j + 9); i++)
                {
                    others += i == j ? 0 : weights[i] * Math.Exp(-(x[i] - x[j]) * (x[i] - x[j]) / (2 * width * width));
                }

                weights[j] = (Math.Sqrt(Math.Tau) * width - others + Stay * trapezoid) / (1 + Stay);
            }
        }
    }

    /// <summary>Adds a wave's part that is even in k, as a cosine, and its odd part as a sine.</summary>
    [MethodImpl(Simd.Hot)]
    private static void Radiate(ComplexVector even, ComplexVector odd, ReadOnlySpan<Complex32> turns, Span<ComplexVector> output)
    {
        for (var j = 0; j < output.Length; j++)
        {
            output[j] = output[j].Plus(even, new Vector<float>(turns[j].Real)).Plus(odd, new Vector<float>(turns[j].Imaginary));
        }
    }

    /// <summary>The derivative of the polynomial through five receivers.</summary>
    private double Slope(int j)
    {
        var first = Math.Max(0, Math.Min(j - 2, nodes.Length - 5));
        double slope = 0;
        for (var i = first; i < Math.Min(first + 5, nodes.Length); i++)
        {
            var term = Math.Abs(places[i] - places[j]) > 1e-3 ? (nodes[i].Depth - nodes[j].Depth) / (places[i] - places[j]) : 0;
            for (var m = first; m < Math.Min(first + 5, nodes.Length); m++)
            {
                term *= m == i || m == j || Math.Abs(places[i] - places[m]) < 1e-3 ? 1 : (places[j] - places[m]) / (places[i] - places[m]);
            }

            slope += term;
        }

        return slope;
    }

    /// <summary>The five products of <see cref="PlaneWave"/> at each receiver, times its length of surface.</summary>
    private void Gather(FkEngine engine, Wiring wiring, int block, Span<ComplexVector> terms)
    {
        for (var j = 0; j < nodes.Length; j++)
        {
            var (cell, _, nx, nz) = nodes[j];
            ComplexVector Input(Field field) => Array.IndexOf(wiring.Inputs, field) is >= 0 and var at ? engine.Slice(at, block)[cell] : default;
            var (vx, vz, pressure, length) = (Input(Field.Vx), Input(Field.Vz), Input(Field.Pressure), float.Hypot(nx, nz) * Math.Sign(nz));
            var row = terms.Slice(j * PlaneWave.Terms, PlaneWave.Terms);
            (row[0], row[1]) = (Input(Field.Tx) * length - pressure * nx, Input(Field.Tz) * length - pressure * nz);
            (row[2], row[3], row[4]) = (vx * nx, vz * nz, vx * nz + vz * nx);
        }
    }

    /// <summary>
    /// A wave's amplitude at +k is Even + Odd, and at -k Even - Odd. The weights of tx and the shear product are odd in k for a
    /// compressional wave, and the other three for a shear wave.
    /// </summary>
    [MethodImpl(Simd.Hot)]
    private (ComplexVector Even, ComplexVector Odd) Integrate(in PlaneWave wave, ReadOnlySpan<ComplexVector> terms, ReadOnlySpan<Complex32> turns, bool compressional)
    {
        ComplexVector firstCos = default, firstSin = default, secondCos = default, secondSin = default;
        var line = nodes.Span;
        for (var j = 0; j < line.Length; j++)
        {
            var row = terms.Slice(j * PlaneWave.Terms, PlaneWave.Terms);
            var rise = ComplexVector.ExpI(new(wave.Vertical.Re * line[j].Depth, Simd.Min(wave.Vertical.Im * line[j].Depth, 20)));
            var first = (wave.Tz * row[1]).Plus(wave.Stretch, row[2]).Plus(wave.Press, row[3]) * rise;
            var second = (wave.Tx * row[0]).Plus(wave.Shear, row[4]) * rise;
            Vector<float> cos = new(turns[j].Real), sin = new(turns[j].Imaginary);
            (firstCos, firstSin, secondCos, secondSin) = (firstCos.Plus(first, cos), firstSin.Plus(first, sin), secondCos.Plus(second, cos), secondSin.Plus(second, sin));
        }

        var (a, b) = (firstCos - secondSin.TimesI, secondCos - firstSin.TimesI);
        return compressional ? (a, b) : (b, a);
    }

    /// <summary>A receiver: its cell, its depth below the datum, and its downward normal times its length of surface.</summary>
    private readonly record struct Node(int Cell, float Depth, float NormalX, float NormalZ);

    private sealed class Work
    {
        public Scratch<ComplexVector> Terms { get; } = new();

        public Scratch<ComplexVector> Outputs { get; } = new();
    }
}
