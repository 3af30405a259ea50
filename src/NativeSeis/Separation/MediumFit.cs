using System.Numerics.Tensors;
using NativeSeis.Fourier;
using NativeSeis.GroundRoll;
using NativeSeis.Kernels;

namespace NativeSeis.Separation;

/// <summary>
/// Finds the ground's properties at the receivers. A record's strongest arrival, the ground roll on land and the direct
/// wave on the seabed, has no upgoing part; so the fit minimises the upgoing field where the record is strongest. The
/// misfit is a sum of magnitudes, which the reflections that cross that arrival hardly move.
/// </summary>
internal static class MediumFit
{
    private const int LineTraces = 320;
    private const int RuggedTraces = 192;
    private const int AreaTraces = 1600;

    /// <summary>The seabeds that a search may start from: Vs in m/s, and Vp over that of water.</summary>
    private static readonly double[] BedShear = [150, 300, 600, 900, 1300, 1800],
        BedOverWater = [1.25, 1.7, 2.3];

    public static Medium Fit(
        Workers workers,
        SeparationOptions options,
        Medium known,
        bool dense,
        FrequencyAxis axis,
        Band band,
        Geometry geometry,
        TraceLevels levels,
        ReceiverLines lines,
        Traces[] inputs,
        List<string> warnings
    )
    {
        var seabed = options is SeabedOptions;
        var vertical = options.Inputs.ToList().IndexOf(Field.Vz);
        var start = options.Vs
            ?? (
                seabed
                    ? 600
                    : new GuidedModeSearch()
                        .Find(workers.Main, axis, geometry, lines, inputs[vertical], levels, null)
                        ?.Velocity / 0.92
                        ?? options.Vp / 1.8
            );
        Require.That(
            start is not null,
            $"No ground roll was found to fit the velocities to; give SeparationOptions.Vp and SeparationOptions.Vs."
        );

        var green = new GreenOperator(workers, options);
        var traces = Choose(green, options, geometry, levels, seabed);
        var weights = Weights(
            inputs[seabed ? options.Inputs.ToList().IndexOf(Field.Pressure) : vertical],
            traces,
            axis.Time,
            band.Mean,
            out var samples
        );
        for (var j = 0; !seabed && j < traces.Length; j++)
        {
            // Near a buried source there are true upgoing waves as slow as the ground roll.
            var nearest = Math.Min(4 * start.Value / band.Mean, traces.Max(geometry.Distance) / 5);
            TensorPrimitives.Multiply(
                weights[j],
                (float)Simd.Ramp(geometry.Distance(traces[j]) / nearest - 1),
                weights[j]
            );
        }

        // The search runs on those traces alone, cut after the arrival and above its band.
        var small = new Geometry(
            [.. traces.Select(trace => geometry.Sources[trace])],
            [.. traces.Select(trace => geometry.Receivers[trace])]
        );
        var cut = FrequencyAxis.Pad(new(samples, axis.Time.Interval, axis.Time.First), 1.25, 3) with
        {
            HighestFrequency = band.Quantile(green.Form == SeparationForm.Rugged ? 0.6 : 0.999),
        };
        green.Slowest = seabed ? 0 : 0.5 * start.Value;
        var data = Traces.In(new(), inputs.Length * traces.Length, samples).Split(inputs.Length);
        var up = Traces.In(new(), 2 * traces.Length, samples).Split(2);
        Array.ForEach(up, gather => gather.All.Clear());
        for (var i = 0; i < inputs.Length * traces.Length; i++)
        {
            inputs[i / traces.Length]
                [traces[i % traces.Length]][..samples]
                .CopyTo(data[i / traces.Length][i % traces.Length]);
        }

        green.Arrange(small, [.. traces.Select(_ => 1f)], options.Form, null);
        var wiring = new Wiring(options.Inputs, [new(Field.Vx, WavePart.Up), new(Field.Vz, WavePart.Up)]);
        var magnitudes = new float[samples];
        double Size(Traces x, Traces z) =>
            Enumerable
                .Range(0, traces.Length)
                .Sum(j =>
                {
                    TensorPrimitives.Abs<float>(x[j], magnitudes);
                    double sum = TensorPrimitives.Dot<float>(magnitudes, weights[j].AsSpan(0, samples));
                    TensorPrimitives.Abs<float>(z[j], magnitudes);
                    return sum + TensorPrimitives.Dot<float>(magnitudes, weights[j].AsSpan(0, samples));
                });

        // The unknowns are logarithms. On land the first is nearly the Rayleigh speed's, which the data fix far better
        // than either velocity.
        double[] first =
        [
            Math.Log(start.Value * (seabed ? 1 : Rayleigh(1.8))),
            Math.Log(seabed ? 3.5 - 1.2 : 1.8 - 1.2),
            Math.Log(2000),
        ];
        int[] free =
        [
            .. new[] { options.Vs is null, options.Vp is null, dense && options.Density is null }
                .Index()
                .Where(unknown => unknown.Item)
                .Select(unknown => unknown.Index),
        ];
        Medium Trial(double[] point)
        {
            var all = first
                .Select((value, i) => Math.Exp(Array.IndexOf(free, i) is >= 0 and var at ? point[at] : value))
                .ToArray();
            var vs = options.Vs ?? Math.Min(all[0] / (seabed ? 1 : Rayleigh(1.2 + all[1])), options.Vp / 1.2 ?? 1e4);
            return known with
            {
                Vs = vs,
                Vp = options.Vp ?? vs * (1.2 + Math.Min(all[1], 50)),
                Density = options.Density ?? Math.Clamp(all[2], 500, 5000),
            };
        }

        double Misfit(double[] point)
        {
            green.Apply(cut, wiring, Trial(point), data, up);
            if (!seabed)
            {
                green.Prepare(cut, green.Patches.First(), 2);
                green.Engine.Apply(new SlowPass((float)(0.92 * start.Value)), up, up);
            }

            return Size(up[0], up[1]);
        }

        double[] Steps(double scale) => [.. free.Select(i => scale * (i == 0 && !seabed ? 0.03 : 0.3))];
        double[][] starts = seabed
            ?
            [
                .. from vs in BedShear
                from vp in BedOverWater
                where vp * 1500 > 1.3 * vs
                select new[] { Math.Log(vs), Math.Log(vp * 1500 / vs - 1.2), first[2] },
            ]
            : [first];
        var best = starts
            .Select(point => Array.ConvertAll(free, i => point[i]))
            .OrderBy(Misfit)
            .Take(2)
            .Select(point => Simplex.Minimise(Misfit, point, Steps(1), 0.05, 120))
            .MinBy(result => result.Value);

        // A simplex can flatten in the narrow valley of this misfit, so it is started afresh while that helps.
        for (var (round, before) = (0, double.MaxValue); round < 4 && best.Value < 0.9 * before; round++)
        {
            before = best.Value;
            best = Simplex.Minimise(Misfit, best.Point, Steps(0.1), 0.005, 100);
        }

        if (best.Value / Size(data[options.Inputs.ToList().IndexOf(Field.Vx)], data[vertical]) is > 0.2 and var left)
        {
            warnings.Add(
                Invariant.Text(
                    $"the best uniform ground leaves {100 * left:F0} % of the strongest arrival, "
                        + $"so it is layered, aliased or wrongly scaled, and the fitted values are doubtful"
                )
            );
        }

        return Trial(best.Point);
    }

    /// <summary>Viktorov's approximation to the Rayleigh speed over Vs.</summary>
    private static double Rayleigh(double ratio) =>
        (ratio * ratio - 2) / (2 * (ratio * ratio - 1)) is var poisson
            ? (0.87 + 1.12 * Math.Max(poisson, -0.3)) / (1 + Math.Max(poisson, -0.3))
            : 0;

    /// <summary>
    /// Neighbouring traces of the largest patch: those around the source, or on a land line those that reach farthest
    /// from it.
    /// </summary>
    private static int[] Choose(
        GreenOperator green,
        SeparationOptions options,
        Geometry geometry,
        TraceLevels levels,
        bool seabed
    )
    {
        green.Arrange(geometry, levels.Peaks, options.Form, null);
        var patch = green.Patches.MaxBy(candidate => candidate.Cells);
        int[] live = [.. green.Layout.Cells(patch).ToArray().Where(trace => trace >= 0)];
        var count = Math.Min(
            live.Length,
            patch.Y > 1 ? AreaTraces
                : green.Form == SeparationForm.Rugged ? RuggedTraces / (seabed ? 2 : 1)
                : LineTraces
        );
        if (patch.Y > 1 || seabed)
        {
            return [.. live.OrderBy(geometry.Distance).Take(count).Order()];
        }

        // The source stays well inside, so that no strong wave enters across an end.
        var source = Array.IndexOf(live, live.MinBy(geometry.Distance));
        var from = Math.Clamp(
            2 * source <= live.Length ? source - count / 5 : source + count / 5 - count,
            0,
            live.Length - count
        );
        return live[from..(from + count)];
    }

    /// <summary>
    /// For each trace, a weight that is high around its strongest arrival; zero at the array's rim, where the operator
    /// is wrong.
    /// </summary>
    private static float[][] Weights(Traces gather, int[] traces, Sampling time, double frequency, out int samples)
    {
        var period = 1 / (frequency * time.Interval);
        var last = 0.0;
        var weights = new float[traces.Length][];
        for (var j = 0; j < traces.Length; j++)
        {
            var trace = gather[traces[j]];
            var peak = TensorPrimitives.IndexOfMaxMagnitude<float>(trace);
            var scale =
                Simd.Ramp(7.0 * Math.Min(j, traces.Length - 1 - j) / traces.Length - 1)
                / Math.Max(Math.Abs(trace[peak]), 1e-30);
            weights[j] =
            [
                .. Enumerable
                    .Range(0, time.Count)
                    .Select(i => (float)(scale * Simd.Ramp(1.5 - Math.Abs(i - peak) / period))),
            ];
            last = Math.Max(last, peak + 6 * period);
        }

        samples = (int)Math.Min(time.Count, last);
        return weights;
    }

    /// <summary>
    /// Keeps what is as slow as the ground roll. No body wave is, so the reflections cannot bias the fit.
    /// </summary>
    private sealed class SlowPass(float velocity) : IFkOperator
    {
        public void Apply(FkGrid grid, int block, Span<ComplexVector> fields, Worker worker)
        {
            var perWavenumber =
                new System.Numerics.Vector<float>(7 * velocity) / Simd.Max(grid.Frequency.Omega(block).Re, 1e-6f);
            for (var bin = 0; bin < grid.Bins; bin++)
            {
                var gain = Simd.Ramp(
                    perWavenumber * MathF.Sqrt(grid.SquaredWavenumber(bin)) - new System.Numerics.Vector<float>(6)
                );
                fields[bin] *= gain;
                fields[grid.Bins + bin] *= gain;
            }
        }
    }
}
