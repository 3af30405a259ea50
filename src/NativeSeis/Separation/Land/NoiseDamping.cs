using System.Numerics.Tensors;
using NativeSeis.Fourier;
using NativeSeis.Kernels;

namespace NativeSeis.Separation;

/// <summary>
/// Damps a separation by the noise that is measured in its inputs. Noise of that spectrum, with what is left of the
/// receivers' gain errors, is sent through the same operator; each plane wave of the result is then kept as far as it
/// stands over that noise. This needs no formula for the operator, so it serves every form.
/// </summary>
/// <remarks>The numbers here are tuned on modelled lines with noise of 0.1 to 10 %.</remarks>
internal sealed class NoiseDamping(Workers workers, Sampling time) : IFkOperator
{
    /// <summary>Counting the noise twice over keeps its chance peaks from passing as signal.</summary>
    private const float Margin = 2;

    /// <summary>Powers are smoothed over this many wavenumbers each way.</summary>
    private const int Reach = 6;

    /// <summary>
    /// Estimated gains still err by this share of their scatter, and by the mean of that scatter over this many
    /// stations each way.
    /// </summary>
    private const float RoughError = 0.1f;

    private const int DriftStations = 24;

    /// <summary>The array is padded by this share of each side.</summary>
    private const double Padding = 0.5;

    private readonly FrequencyAxis axis = FrequencyAxis.ForFilter(time);
    private readonly FkEngine engine = new(workers);
    private readonly TraceFilter filter = new(workers);
    private readonly NoiseSpectrum noise = new();
    private readonly Envelope envelope = new();
    private readonly Scratch<float> probes = new();
    private readonly Scratch<float> errors = new();
    private readonly Scratch<float> gains = new();

    /// <summary>Damps the upgoing waves in place.</summary>
    /// <param name="green">Has the array laid out.</param>
    /// <param name="inputs">The recorded gathers.</param>
    /// <param name="gainScatter">The scatter of the receivers' gains, before they were evened out.</param>
    /// <param name="upgoing">What the operator made of them.</param>
    /// <param name="separate">The operator, from inputs to upgoing waves.</param>
    public void Apply(
        GreenOperator green,
        Traces[] inputs,
        double gainScatter,
        Traces[] upgoing,
        Action<Traces[], Traces[]> separate
    )
    {
        var live = green.Layout.Lines.Order.ToArray();
        if (gainScatter == 0 && !inputs.Any(input => noise.Matters(workers.Main, time, input, live)))
        {
            return;
        }

        var count = inputs.Length + upgoing.Length;
        var all = Traces.In(probes, count * inputs[0].Count, time.Count).Split(count);
        foreach (var (field, input) in inputs.Index())
        {
            MakeProbe(input, live, gainScatter, all[field], seed: field);
        }

        separate(all[..inputs.Length], all[inputs.Length..]);
        foreach (var (result, probe) in upgoing.Zip(all[inputs.Length..]))
        {
            var scale = 1 / (Simd.Peak(result.All) + Simd.Tiny);
            foreach (var patch in green.Patches)
            {
                gains.Take(patch.Cells).Fill(scale);
                var grid = patch.Grid(axis, Padding) with { ExtendsTime = true };
                engine.Prepare(grid, green.Layout.Cells(patch), fields: 2, gains.Span);
                engine.Apply(this, [result, probe], [result]);
            }
        }
    }

    void IFkOperator.Apply(FkGrid grid, int block, Span<ComplexVector> fields, Worker worker)
    {
        var bins = grid.Bins;
        var room = worker.Own<Scratch<float>>().Take((3L + Octets.InBlock) * bins);
        var powers = room[..(2 * bins)];
        var result = powers[..bins];
        var probe = powers[bins..];
        var spare = room.Slice(2 * bins, bins);
        var kept = room[(3 * bins)..];
        for (var part = 0; part < Octets.InBlock; part++)
        {
            for (var i = 0; i < fields.Length; i++)
            {
                powers[i] = Octets.Sum(fields[i].Norm, part) + Simd.Tiny;
            }

            WavenumberMean.Smooth(grid, result, Reach, spare);
            WavenumberMean.Smooth(grid, probe, Reach, spare);
            for (var bin = 0; bin < bins; bin++)
            {
                kept[part * bins + bin] = Math.Max(0, 1 - Margin * probe[bin] / result[bin]);
            }
        }

        for (var bin = 0; bin < bins; bin++)
        {
            fields[bin] *= Octets.Spread(kept[bin..], block: 0, stride: bins);
        }
    }

    /// <summary>
    /// Noise like an input's, plus that input times errors of gain. The seed makes the result repeatable.
    /// </summary>
    private void MakeProbe(Traces input, int[] live, double gainScatter, Traces probe, int seed)
    {
        // A uniform number between ±√3 has a variance of 1.
        var random = new Random(seed);
        float Draw() => MathF.Sqrt(12) * (random.NextSingle() - 0.5f);
        probe.All.Clear();
        foreach (var trace in live)
        {
            foreach (ref var sample in probe[trace])
            {
                sample = Draw();
            }
        }

        noise.Measure(workers.Main, time, input, live, 1 / (Simd.Peak(input.All) + Simd.Tiny));
        filter.Design(time, frequency => Math.Sqrt(noise[frequency])).Apply(probe, probe);

        var drift = errors.Take(live.Length);
        foreach (ref var error in drift)
        {
            error = Draw();
        }

        envelope.Smooth(drift, DriftStations);
        for (var j = 0; j < live.Length; j++)
        {
            var error = (float)gainScatter * (drift[j] + RoughError * Draw());
            TensorPrimitives.MultiplyAdd(input[live[j]], error, probe[live[j]], probe[live[j]]);
        }
    }
}
