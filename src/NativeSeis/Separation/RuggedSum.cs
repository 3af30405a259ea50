using System.Numerics;
using System.Runtime.CompilerServices;
using NativeSeis.Fourier;
using NativeSeis.Kernels;

namespace NativeSeis.Separation;

/// <summary>
/// Green's integral along a line of any shape: equation 5 of the land paper, and 4 and 5 of the seabed one. The tensor
/// is expanded in plane waves, so the integral gives each wave's amplitude at the datum, and the waves are then summed
/// above each receiver.
/// </summary>
internal sealed class RuggedSum
{
    private readonly Scratch<Node> nodes = new();
    private readonly Scratch<Complex32> atStations = new();
    private readonly Scratch<Complex32> atReceivers = new();
    private readonly Scratch<int> receivers = new();
    private readonly Scratch<double> places = new();
    private readonly EvenStations stations = new();
    private FkGrid? grid;
    private int wavenumbers;

    /// <summary>
    /// Sets the surface. The integral is taken over even stations, to which uneven receivers are interpolated.
    /// </summary>
    public void Prepare(FkGrid grid, Geometry geometry, ArrayLayout layout, ReadOnlySpan<int> cells, double datum)
    {
        this.grid = grid;
        wavenumbers = grid.X.Padded / 2 + 1;
        var live = receivers.Take(cells.Length - cells.Count(-1));
        var x = places.Take(live.Length);
        for (int cell = 0, j = 0; cell < cells.Length; cell++)
        {
            if (cells[cell] >= 0)
            {
                x[j] = (layout.Along(cells[cell]) - layout.Along(cells[0])) / grid.X.Step;
                live[j++] = cell;
            }
        }

        stations.Fit(x, cells.Length);
        var line = nodes.Take(cells.Length);
        for (var j = 0; j < line.Length; j++)
        {
            var weights = stations.Weights(j, out var first);
            double nearest = geometry.Receivers[cells[live[first + weights.Length / 2]]].Depth;
            double depth = nearest;
            for (var i = 0; i < weights.Length; i++)
            {
                depth += weights[i] * (geometry.Receivers[cells[live[first + i]]].Depth - nearest);
            }

            line[j] = new((float)(depth - datum), 0);
        }

        for (var j = 0; j < line.Length; j++)
        {
            line[j] = line[j] with { Slope = Slope(j) };
        }

        Tabulate(atStations, line.Length, j => j);
        Tabulate(atReceivers, live.Length, j => places[j]);
    }

    /// <summary>Replaces the engine's input spectra for one block of frequencies with the outputs'.</summary>
    public void Apply(FkEngine engine, Wiring wiring, Medium medium, double slowest, int block, Worker worker)
    {
        var line = nodes.Length;
        var live = receivers.Length;
        var work = worker.Own<Work>();
        var terms = work.Terms.Take((long)PlaneWave.Terms * line);
        Gather(engine, wiring, block, terms);
        var outputs = work.Outputs.Zeroed((long)wiring.Outputs.Length * live);
        var omega = grid!.Frequency.Omega(block);
        for (
            var n = 0;
            n < wavenumbers && (n - 16) * grid.X.Wavenumber(1) * slowest < omega.Re[ComplexVector.Count - 1];
            n++
        )
        {
            // dx dk / 2π is one over the padded length, which the engine's inverse divides by.
            var k = grid.X.Wavenumber(1) * n;
            var turns = atStations.Row(n, line);
            var share = n == 0 || n == wavenumbers - 1 ? 1f : 2;
            PlaneWave p = default;
            PlaneWave s = default;
            PlaneWave water = default;
            (ComplexVector Even, ComplexVector Odd) byP = default;
            (ComplexVector Even, ComplexVector Odd) byS = default;
            (ComplexVector Even, ComplexVector Odd) byWater = default;
            if (wiring.Ground)
            {
                UpgoingWaves.Ground(medium, omega, k, out p, out s);
                byP = Integrate(p, terms, turns, compressional: true);
                byS = Integrate(s, terms, turns, compressional: false);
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
                var fade =
                    (
                        part is WavePart.UpP or WavePart.UpSV
                            ? UpgoingWaves.Distinct(medium, omega, k)
                            : Vector<float>.One
                    ) * (field == Field.Vy ? 0 : share);
                var fromP = part is WavePart.Up or WavePart.UpP
                    ? (field == Field.Vz ? p.Down : p.Along) * fade
                    : default;
                var fromS = part is WavePart.Up or WavePart.UpSV
                    ? (field == Field.Vz ? s.Down : s.Along) * fade
                    : default;
                var (even, odd) =
                    field == Field.Pressure ? (byWater.Even * share, byWater.Odd * share)
                    : field == Field.Vz ? (fromP * byP.Even + fromS * byS.Odd, fromP * byP.Odd + fromS * byS.Even)
                    : (fromP * byP.Odd + fromS * byS.Even, fromP * byP.Even + fromS * byS.Odd);
                Radiate(even, odd.TimesI, atReceivers.Row(n, live), outputs.Slice(output * live, live));
            }
        }

        for (var output = 0; output < wiring.Outputs.Length; output++)
        {
            var slice = engine.Slice(output, block);
            for (var j = 0; j < live; j++)
            {
                slice[receivers[j]] = outputs[output * live + j];
            }
        }
    }

    /// <summary>Adds a wave's part that is even in k, as a cosine, and its odd part as a sine.</summary>
    [MethodImpl(Simd.Hot)]
    private static void Radiate(
        ComplexVector even,
        ComplexVector odd,
        ReadOnlySpan<Complex32> turns,
        Span<ComplexVector> output
    )
    {
        for (var j = 0; j < output.Length; j++)
        {
            output[j] = output[j]
                .Plus(even, new Vector<float>(turns[j].Real))
                .Plus(odd, new Vector<float>(turns[j].Imaginary));
        }
    }

    /// <summary>A difference over five stations, or three near the ends.</summary>
    private float Slope(int j)
    {
        float Rise(int reach) =>
            (nodes[Math.Min(j + reach, nodes.Length - 1)].Depth - nodes[Math.Max(j - reach, 0)].Depth)
            / (Math.Min(j + reach, nodes.Length - 1) - Math.Max(j - reach, 0));
        return (j < 2 || j >= nodes.Length - 2 ? Rise(1) : (4 * Rise(1) - Rise(2)) / 3) / (float)grid!.X.Step;
    }

    /// <summary>
    /// The five products of <see cref="PlaneWave"/> at each station, times its length of surface per unit of x.
    /// </summary>
    private void Gather(FkEngine engine, Wiring wiring, int block, Span<ComplexVector> terms)
    {
        for (var j = 0; j < nodes.Length; j++)
        {
            ComplexVector Input(Field field) =>
                Array.IndexOf(wiring.Inputs, field) is >= 0 and var at
                    ? stations.At(j, engine.Slice(at, block), receivers.Span)
                    : default;
            var vx = Input(Field.Vx);
            var vz = Input(Field.Vz);
            var pressure = Input(Field.Pressure);
            var nx = -nodes[j].Slope;
            var length = float.Hypot(nx, 1);
            var row = terms.Slice(j * PlaneWave.Terms, PlaneWave.Terms);
            row[0] = Input(Field.Tx) * length - pressure * nx;
            row[1] = Input(Field.Tz) * length - pressure;
            row[2] = vx * nx;
            row[3] = vz;
            row[4] = vx + vz * nx;
        }
    }

    /// <summary>
    /// A wave's amplitude at +k is Even + Odd, and at -k Even - Odd. The weights of tx and the shear product are odd in
    /// k for a compressional wave, and the other three for a shear wave.
    /// </summary>
    [MethodImpl(Simd.Hot)]
    private (ComplexVector Even, ComplexVector Odd) Integrate(
        in PlaneWave wave,
        ReadOnlySpan<ComplexVector> terms,
        ReadOnlySpan<Complex32> turns,
        bool compressional
    )
    {
        ComplexVector firstCos = default;
        ComplexVector firstSin = default;
        ComplexVector secondCos = default;
        ComplexVector secondSin = default;
        var line = nodes.Span;
        for (var j = 0; j < line.Length; j++)
        {
            var row = terms.Slice(j * PlaneWave.Terms, PlaneWave.Terms);
            var rise = ComplexVector.ExpI(
                new(wave.Vertical.Re * line[j].Depth, Simd.Min(wave.Vertical.Im * line[j].Depth, 20))
            );
            var first = (wave.Tz * row[1]).Plus(wave.Stretch, row[2]).Plus(wave.Press, row[3]) * rise;
            var second = (wave.Tx * row[0]).Plus(wave.Shear, row[4]) * rise;
            Vector<float> cos = new(turns[j].Real);
            Vector<float> sin = new(turns[j].Imaginary);
            firstCos = firstCos.Plus(first, cos);
            firstSin = firstSin.Plus(first, sin);
            secondCos = secondCos.Plus(second, cos);
            secondSin = secondSin.Plus(second, sin);
        }

        var a = firstCos - secondSin.TimesI;
        var b = secondCos - firstSin.TimesI;
        return compressional ? (a, b) : (b, a);
    }

    /// <summary>Fills a table of e^{ikx}, a row a wavenumber, with x in stations.</summary>
    private void Tabulate(Scratch<Complex32> phasors, int count, Func<int, double> place)
    {
        var table = phasors.Take((long)wavenumbers * count);
        for (var j = 0; j < count; j++)
        {
            var turn = Complex.FromPolarCoordinates(1, Math.Tau * place(j) / grid!.X.Padded);
            var wave = Complex.One;
            for (var n = 0; n < wavenumbers; n++, wave *= turn)
            {
                table[n * count + j] = (Complex32)wave;
            }
        }
    }

    /// <summary>A station's depth below the datum, and the surface's slope there.</summary>
    private readonly record struct Node(float Depth, float Slope);

    private sealed class Work
    {
        public Scratch<ComplexVector> Terms { get; } = new();

        public Scratch<ComplexVector> Outputs { get; } = new();
    }
}
