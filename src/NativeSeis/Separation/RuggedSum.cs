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
    /// <summary>Wavenumbers kept beyond the slowest wave's, over which the line's ends spread it. Tuned.</summary>
    private const int SpareWavenumbers = 16;

    /// <summary>
    /// Stations by which the surface, and the waves on it, are carried on past each end. A wave that stopped dead there
    /// would be diffracted upward.
    /// </summary>
    private const int Extension = 48;

    /// <summary>Stations over which the surface levels off past an end.</summary>
    private const float LevellingStations = 8;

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
        var found = 0;
        for (var cell = 0; cell < cells.Length; cell++)
        {
            if (cells[cell] >= 0)
            {
                x[found] = (layout.Along(cells[cell]) - layout.Along(cells[0])) / grid.X.Step;
                live[found] = cell;
                found++;
            }
        }

        stations.Fit(x, cells.Length);
        var line = nodes.Take(cells.Length + 2 * Extension).Slice(Extension, cells.Length);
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

        ExtendSurface(Extension, -1);
        ExtendSurface(Extension + line.Length - 1, 1);
        for (var j = 0; j < nodes.Length; j++)
        {
            nodes[j] = nodes[j] with { Slope = Slope(j) };
        }

        Tabulate(atStations, nodes.Length, j => j - Extension);
        Tabulate(atReceivers, live.Length, j => places[j]);
    }

    /// <summary>Replaces the engine's input spectra for one block of frequencies with the outputs'.</summary>
    public void Apply(FkEngine engine, Wiring wiring, Medium medium, double slowest, int block, Worker worker)
    {
        var line = nodes.Length;
        var live = receivers.Length;
        var work = worker.Own<Work>();
        var terms = work.Terms.Take((long)PlaneWave.Terms * line);
        FillTerms(ExtendFields(engine, block, wiring.Inputs.Length, work), wiring, terms);
        var outputs = work.Outputs.Zeroed((long)wiring.Outputs.Length * live);
        var omega = grid!.Frequency.Omega(block);
        var highestOmega = omega.Re[ComplexVector.Count - 1];
        for (var n = 0; n < wavenumbers; n++)
        {
            if ((n - SpareWavenumbers) * grid.X.Wavenumber(1) * slowest >= highestOmega)
            {
                break;
            }

            AddWaves(wiring, medium, omega, n, terms, outputs);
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

    /// <summary>Adds the waves of wavenumbers ±k to every output.</summary>
    private void AddWaves(
        Wiring wiring,
        Medium medium,
        ComplexVector omega,
        int n,
        ReadOnlySpan<ComplexVector> terms,
        Span<ComplexVector> outputs
    )
    {
        var k = grid!.X.Wavenumber(1) * n;
        var turns = atStations.Row(n, nodes.Length);
        PlaneWave p = default;
        PlaneWave s = default;
        Amplitude ofP = default;
        Amplitude ofS = default;
        Amplitude ofWater = default;
        if (wiring.Ground)
        {
            UpgoingWaves.Ground(medium, omega, k, out p, out s);
            ofP = Integrate(p, terms, turns, compressional: true);
            ofS = Integrate(s, terms, turns, compressional: false);
        }

        if (wiring.Water)
        {
            UpgoingWaves.Water(medium, omega, k, out var water);
            ofWater = Integrate(water, terms, turns, compressional: true);
        }

        // Zero and Nyquist have no partner. dx dk / 2π is one over the padded length, which the engine divides by.
        var signs = n == 0 || n == wavenumbers - 1 ? 1f : 2;
        var distinct = wiring.PartsWaves ? UpgoingWaves.Distinct(medium, omega, k) : Vector<float>.One;
        var live = receivers.Length;
        for (var output = 0; output < wiring.Outputs.Length; output++)
        {
            // P's horizontal motion changes sign with k, and so does S's vertical motion.
            var (fromP, fromS) = UpgoingWaves.Motion(wiring.Outputs[output], p, s, distinct);
            var field = wiring.Outputs[output].Field switch
            {
                Field.Pressure => ofWater,
                Field.Vx => ofP.TimesSignOfK * fromP + ofS * fromS,
                Field.Vz => ofP * fromP + ofS.TimesSignOfK * fromS,
                _ => default,
            };
            Radiate(
                field.Even * signs,
                field.Odd.TimesI * signs,
                atReceivers.Row(n, live),
                outputs.Slice(output * live, live)
            );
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

    /// <summary>Carries the surface on from an end with its slope, levelling off, and never above the datum.</summary>
    private void ExtendSurface(int end, int direction)
    {
        var last = nodes[end].Depth;
        var drop = last - nodes[end - direction].Depth;
        for (var past = 1; past <= Extension; past++)
        {
            var depth = last + drop * LevellingStations * MathF.Tanh(past / LevellingStations);
            nodes[end + direction * past] = new(Math.Max(depth, last / 2), 0);
        }
    }

    /// <summary>Each input at every node, a row an input. Past the line's ends they are predicted, and fade.</summary>
    private Span<ComplexVector> ExtendFields(FkEngine engine, int block, int inputs, Work work)
    {
        var count = nodes.Length - 2 * Extension;
        var fields = work.Fields.Take((long)inputs * nodes.Length);
        var periodic = work.Periodic.Take(nodes.Length);
        for (var input = 0; input < inputs; input++)
        {
            for (var j = 0; j < count; j++)
            {
                periodic[j] = stations.At(j, engine.Slice(input, block), receivers.Span);
            }

            Prediction.Pad(periodic, count, Extension);
            var row = fields.Slice(input * nodes.Length, nodes.Length);
            periodic[^Extension..].CopyTo(row);
            periodic[..^Extension].CopyTo(row[Extension..]);
        }

        return fields;
    }

    /// <summary>A difference over five stations, or three near the ends.</summary>
    private float Slope(int j)
    {
        float Difference(int reach)
        {
            var before = Math.Max(j - reach, 0);
            var after = Math.Min(j + reach, nodes.Length - 1);
            return (nodes[after].Depth - nodes[before].Depth) / (after - before);
        }

        var nearEnd = j < 2 || j >= nodes.Length - 2;
        var perStation = nearEnd ? Difference(1) : (4 * Difference(1) - Difference(2)) / 3;
        return perStation / (float)grid!.X.Step;
    }

    /// <summary>
    /// The five products of <see cref="PlaneWave"/> at each station, times its length of surface per unit of x.
    /// </summary>
    private void FillTerms(ReadOnlySpan<ComplexVector> fields, Wiring wiring, Span<ComplexVector> terms)
    {
        ComplexVector Input(ReadOnlySpan<ComplexVector> all, Field field, int node) =>
            wiring.IndexOf(field) is >= 0 and var input ? all[input * nodes.Length + node] : default;

        for (var j = 0; j < nodes.Length; j++)
        {
            var vx = Input(fields, Field.Vx, j);
            var vz = Input(fields, Field.Vz, j);
            var pressure = Input(fields, Field.Pressure, j);
            var nx = -nodes[j].Slope;
            var length = float.Hypot(nx, 1);
            var row = terms.Slice(j * PlaneWave.Terms, PlaneWave.Terms);
            row[0] = Input(fields, Field.Tx, j) * length - pressure * nx;
            row[1] = Input(fields, Field.Tz, j) * length - pressure;
            row[2] = vx * nx;
            row[3] = vz;
            row[4] = vx + vz * nx;
        }
    }

    /// <summary>
    /// Green's integral for one wave. The weights of tx and the shear product are odd in
    /// k for a compressional wave, and the other three for a shear wave.
    /// </summary>
    [MethodImpl(Simd.Hot)]
    private Amplitude Integrate(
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
            var rise = wave.Rise(line[j].Depth);
            var first = (wave.Tz * row[1]).Plus(wave.VxNx, row[2]).Plus(wave.VzNz, row[3]) * rise;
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
        return compressional ? new(a, b) : new(b, a);
    }

    /// <summary>Fills a table of e^{ikx}, a row a wavenumber, with x in stations.</summary>
    private void Tabulate(Scratch<Complex32> phasors, int count, Func<int, double> place)
    {
        var table = phasors.Take((long)wavenumbers * count);
        for (var j = 0; j < count; j++)
        {
            var turn = Complex.FromPolarCoordinates(1, Math.Tau * place(j) / grid!.X.Padded);
            var wave = Complex.One;
            for (var n = 0; n < wavenumbers; n++)
            {
                table[n * count + j] = (Complex32)wave;
                wave *= turn;
            }
        }
    }

    /// <summary>A station's depth below the datum, and the surface's slope there.</summary>
    private readonly record struct Node(float Depth, float Slope);

    /// <summary>A wave's amplitude is Even + Odd at +k, and Even - Odd at -k.</summary>
    private readonly record struct Amplitude(ComplexVector Even, ComplexVector Odd)
    {
        /// <summary>The same for a motion that changes sign with k.</summary>
        public Amplitude TimesSignOfK => new(Odd, Even);

        public static Amplitude operator +(Amplitude a, Amplitude b) => new(a.Even + b.Even, a.Odd + b.Odd);

        public static Amplitude operator *(Amplitude a, ComplexVector b) => new(a.Even * b, a.Odd * b);
    }

    private sealed class Work
    {
        public Scratch<ComplexVector> Fields { get; } = new();

        public Scratch<ComplexVector> Periodic { get; } = new();

        public Scratch<ComplexVector> Terms { get; } = new();

        public Scratch<ComplexVector> Outputs { get; } = new();
    }
}
