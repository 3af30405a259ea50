using System.Numerics.Tensors;
using NativeSeis.Fourier;
using NativeSeis.Kernels;

namespace NativeSeis.Separation;

/// <summary>A line of a dense array, of which every so many stations were recorded.</summary>
/// <param name="First">The trace of its first station.</param>
/// <param name="Stride">From one station's trace to the next.</param>
/// <param name="Recorded">The number of recorded stations.</param>
/// <param name="Factor">Stations from one of those to the next.</param>
/// <param name="Step">Metres from one of those to the next.</param>
internal readonly record struct SparseLine(int First, int Stride, int Recorded, int Factor, double Step)
{
    /// <summary>The trace of a recorded station, or of one a few stations past it.</summary>
    public int Trace(int recorded, int past = 0) => First + (recorded * Factor + past) * Stride;
}

/// <summary>
/// Interpolates water-borne waves beyond the aliasing frequency. Each sample is shared out among some angles, by how
/// well the pressure lines up along each and by how near each is to a ray's from the source. Each share is then
/// interpolated along its own dip, about which it is not aliased.
/// </summary>
/// <remarks>
/// The numbers here are tuned on modelled nodes under 80 to 900 m of water, with shots 25 to 50 m apart.
/// </remarks>
internal sealed class DipInterpolator(Workers workers, Sampling time, double velocity)
{
    /// <summary>Sines of the angle on each side of the vertical.</summary>
    private const int Dips = 8;

    private const int AllDips = 2 * Dips + 1;

    /// <summary>Recorded stations on each side that make a new one.</summary>
    private const int Reach = 4;

    /// <summary>
    /// Waves that went through the ground are steeper than a ray through the water, so the sine is expected at this
    /// share of that ray's, and within this deviation.
    /// </summary>
    private const double UsualShare = 0.85,
        Deviation = 0.2;

    /// <summary>How likely a far-off dip is, and the least misfit that counts.</summary>
    private const float Unlikely = 0.003f,
        LeastMisfit = 0.02f;

    /// <summary>
    /// In periods: how long after its ray a wave's energy arrives, and how far misfits are smoothed each way.
    /// </summary>
    private const double WaveletDelay = 1,
        Smoothing = 1.7;

    private readonly FrequencyAxis axis = FrequencyAxis.ForFilter(time);
    private readonly Scratch<float> shares = new();
    private readonly Scratch<ComplexVector> spectra = new();
    private readonly Scratch<ComplexVector> sums = new();
    private readonly Scratch<ComplexVector> delays = new();
    private readonly Scratch<int> standIns = new();
    private SparseLine line;

    /// <summary>
    /// Fills the line's new stations in every field, and its dead ones. The first field is the pressure.
    /// </summary>
    /// <param name="sparse">The line.</param>
    /// <param name="geometry">Every station's position.</param>
    /// <param name="fields">The dense gathers.</param>
    /// <param name="frequency">The record's mean, in Hz.</param>
    public void Fill(SparseLine sparse, Geometry geometry, Traces[] fields, double frequency)
    {
        line = sparse;
        var peak = FindStandIns(fields[0]);
        if (peak == 0)
        {
            return;
        }

        ShareOut(geometry, fields[0], 1 / peak, frequency);
        foreach (var field in fields)
        {
            sums.Zeroed((long)line.Recorded * line.Factor * axis.Blocks);
            for (var dip = 0; dip < AllDips; dip++)
            {
                Transform(field, dip, scale: 1);
                AddAlong(dip);
            }

            Store(field);
        }
    }

    private static double Sine(int dip) => (double)(dip - Dips) / Dips;

    private Span<float> Share(int station, int dip) => shares.Row(station * AllDips + dip, time.Count);

    /// <summary>Finds the nearest live station to each, and returns the line's peak.</summary>
    private float FindStandIns(Traces pressure)
    {
        standIns.Take(line.Recorded);
        float peak = 0;
        var lastLive = -1;
        for (var j = 0; j < line.Recorded; j++)
        {
            var own = Simd.Peak(pressure[line.Trace(j)]);
            peak = Math.Max(peak, own);
            if (float.IsNormal(own))
            {
                standIns.Span[(lastLive < 0 ? 0 : (lastLive + j) / 2 + 1)..].Fill(j);
                lastLive = j;
            }
        }

        return lastLive < 0 ? 0 : peak;
    }

    /// <summary>A station, or the live one that stands in for it where it is dead or off the line.</summary>
    private int Live(int station) => standIns[Math.Clamp(station, 0, line.Recorded - 1)];

    /// <summary>What carries a wave of one dip over a distance, in recorded stations.</summary>
    private ComplexVector Delay(int dip, int block, double stations) =>
        ComplexVector.Phasor(axis.Omega(block).Re * (float)(Sine(dip) * stations * line.Step / (Math.Tau * velocity)));

    /// <summary>The spectra of the recorded stations: one dip's share of them, or the whole for a dip of -1.</summary>
    private void Transform(Traces field, int dip, float scale)
    {
        spectra.Take((long)line.Recorded * axis.Blocks);
        workers.ForBatches(line.Recorded, (worker, first, count) =>
        {
            var transform = worker.Transform(axis.Padded);
            for (var slot = 0; slot < count; slot++)
            {
                var trace = field[line.Trace(first + slot)];
                if (dip < 0)
                {
                    transform.Load(slot, trace, scale);
                }
                else
                {
                    transform.Load(slot, trace, Share(first + slot, dip));
                }
            }

            transform.Forward(count, spectra.Span[(first * axis.Blocks)..], axis.Blocks, axis.Blocks, 1);
        });
    }

    private void ShareOut(Geometry geometry, Traces pressure, float scale, double frequency)
    {
        shares.Take((long)line.Recorded * AllDips * time.Count);
        Transform(pressure, dip: -1, scale);
        workers.For(line.Recorded, (worker, station) =>
        {
            var work = worker.Own<Work>();
            var sines = RaySines(geometry, station, frequency, work.Sines.Take(time.Count));
            var total = work.Total.Zeroed(time.Count);
            var expected = work.Expected.Take(time.Count);
            for (var dip = 0; dip < AllDips; dip++)
            {
                var share = Share(station, dip);
                Misfit(worker, station, dip, Envelope.Reach(time, Smoothing / frequency), share);
                TensorPrimitives.Subtract(sines, (float)Sine(dip), expected);
                TensorPrimitives.Multiply(expected, expected, expected);
                TensorPrimitives.Multiply(expected, (float)(-0.5 / (Deviation * Deviation)), expected);
                TensorPrimitives.Exp(expected, expected);
                TensorPrimitives.Add(expected, Unlikely, expected);
                TensorPrimitives.Divide(expected, share, share);
                TensorPrimitives.Add(total, share, total);
            }

            for (var dip = 0; dip < AllDips; dip++)
            {
                TensorPrimitives.Divide(Share(station, dip), total, Share(station, dip));
            }
        });
    }

    /// <summary>The sine along the line that is expected at each sample of a station.</summary>
    private Span<float> RaySines(Geometry geometry, int station, double frequency, Span<float> sines)
    {
        var first = geometry.Offset(line.Trace(0));
        var last = geometry.Offset(line.Trace(line.Recorded - 1));
        var here = geometry.Offset(line.Trace(station));
        var along = (here.X * (last.X - first.X) + here.Y * (last.Y - first.Y)) / first.DistanceTo(last);
        var shortest = double.Hypot(geometry.Distance(line.Trace(station)), here.Depth) + line.Step / 2;
        for (var i = 0; i < sines.Length; i++)
        {
            var path = Math.Max(shortest, velocity * (time[i] - WaveletDelay / frequency));
            sines[i] = (float)(UsualShare * along / path);
        }

        return sines;
    }

    /// <summary>How far a station's two neighbours differ from it along a dip, from near 0 to 2.</summary>
    private void Misfit(Worker worker, int station, int dip, int reach, Span<float> misfit)
    {
        const int Rows = 3;
        var blocks = axis.Blocks;
        var carried = worker.Own<Scratch<ComplexVector>>().Take((long)Rows * blocks);
        for (var row = 0; row < Rows; row++)
        {
            var other = Live(station + row - 1);
            var source = spectra.Row(other, blocks);
            for (var block = 0; block < blocks; block++)
            {
                carried[row * blocks + block] = source[block] * Delay(dip, block, station - other) * (1f / axis.Padded);
            }
        }

        var transform = worker.Transform(axis.Padded);
        transform.Inverse(Rows, carried, blocks, blocks, 1);
        var own = transform.Row(1)[..time.Count];
        var power = worker.Own<Work>().Power.Take(time.Count);
        power.Fill(Simd.Tiny);
        misfit.Clear();
        for (var row = 0; row < Rows; row += 2)
        {
            var neighbour = transform.Row(row)[..time.Count];
            TensorPrimitives.MultiplyAdd(own, own, power, power);
            TensorPrimitives.MultiplyAdd(neighbour, neighbour, power, power);
            TensorPrimitives.Subtract(neighbour, own, neighbour);
            TensorPrimitives.MultiplyAdd(neighbour, neighbour, misfit, misfit);
        }

        worker.Own<Envelope>().Smooth(misfit, reach);
        worker.Own<Envelope>().Smooth(power, reach);
        TensorPrimitives.Divide(misfit, power, misfit);
        TensorPrimitives.Add(misfit, LeastMisfit, misfit);
    }

    /// <summary>Adds one dip's share to every station, by a windowed sinc along that dip.</summary>
    private void AddAlong(int dip)
    {
        var blocks = axis.Blocks;
        var taps = 2 * Reach;
        double Lag(int past, int tap) => (double)past / line.Factor - (tap + 1 - Reach);
        static double Tap(double lag) => MathNet.Numerics.Trig.Sinc(lag) * Math.Pow(1 - lag * lag / (Reach * Reach), 2);

        delays.Take((long)line.Factor * taps * blocks);
        for (var past = 0; past < line.Factor; past++)
        {
            var sum = Enumerable.Range(0, taps).Sum(tap => Tap(Lag(past, tap)));
            for (var i = 0; i < taps * blocks; i++)
            {
                var lag = Lag(past, i / blocks);
                delays[past * taps * blocks + i] =
                    Delay(dip, i % blocks, lag) * (float)(Tap(lag) / (sum * axis.Padded));
            }
        }

        workers.For(line.Recorded, (_, station) =>
        {
            for (var past = Live(station) == station ? 1 : 0; past < line.Factor; past++)
            {
                var result = sums.Row(station * line.Factor + past, blocks);
                for (var tap = 0; tap < taps; tap++)
                {
                    var wanted = station + tap + 1 - Reach;
                    var missed = wanted - Live(wanted);
                    var source = spectra.Row(Live(wanted), blocks);
                    var delay = delays.Row(past * taps + tap, blocks);
                    for (var block = 0; block < result.Length; block++)
                    {
                        var value = missed == 0 ? source[block] : source[block] * Delay(dip, block, missed);
                        result[block] = result[block].Plus(value, delay[block]);
                    }
                }
            }
        });
    }

    private void Store(Traces field) =>
        workers.ForBatches((line.Recorded - 1) * line.Factor + 1, (worker, first, count) =>
        {
            var transform = worker.Transform(axis.Padded);
            transform.Inverse(count, sums.Span[(first * axis.Blocks)..], axis.Blocks, axis.Blocks, 1);
            for (var slot = 0; slot < count; slot++)
            {
                var (station, past) = Math.DivRem(first + slot, line.Factor);
                if (past > 0 || Live(station) != station)
                {
                    transform.Row(slot)[..time.Count].CopyTo(field[line.Trace(station, past)]);
                }
            }
        });

    private sealed class Work
    {
        public Scratch<float> Sines { get; } = new();

        public Scratch<float> Total { get; } = new();

        public Scratch<float> Expected { get; } = new();

        public Scratch<float> Power { get; } = new();
    }
}
