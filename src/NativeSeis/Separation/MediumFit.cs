using System.Numerics;
using NativeSeis.Fourier;
using NativeSeis.GroundRoll;
using NativeSeis.Kernels;

namespace NativeSeis.Separation;

/// <summary>
/// Finds the ground's properties at the receivers. A record's strongest arrival, the ground roll on land and the direct
/// wave on the seabed, has no upgoing part; so the fit minimises the upgoing field where the record is strongest. The
/// misfit is a sum of magnitudes, which the reflections that cross that arrival hardly move.
/// </summary>
/// <remarks>The numbers that are not derived are tuned on exactly modelled half-spaces and seabeds.</remarks>
internal sealed class MediumFit(Workers workers, SeparationOptions options, Medium known, FrequencyAxis axis)
{
    /// <summary>The Rayleigh speed over Vs, at a Poisson's ratio of a quarter.</summary>
    private const double RayleighOverVs = 0.92;

    /// <summary>
    /// Near a buried source there are true upgoing waves as slow as the ground roll. This many shear wavelengths are
    /// left out, but no more than a fifth of the line.
    /// </summary>
    private const double NearWavelengths = 4,
        NearParts = 5;

    /// <summary>
    /// The search's short record is padded by a quarter, and damped by exp(-3) against wrapping round.
    /// </summary>
    private const double Padding = 1.25,
        Damping = 3;

    /// <summary>The share of the power whose band is kept. The rugged form's cost grows as the band's square.</summary>
    private const double FlatBand = 0.999,
        RuggedBand = 0.6;

    /// <summary>On land, no wave is slower than this share of Vs.</summary>
    private const double SlowestOverVs = 0.5;

    /// <summary>
    /// A fit that leaves more of the arrival than this draws a warning.
    /// </summary>
    private const double PoorFit = 0.2;

    /// <summary>On the seabed one that leaves more than this is refused: its motion would be worse than none.</summary>
    private const double PoorSeabed = 0.1;

    /// <summary>
    /// On the seabed the direct wave is used out to this many water depths, each taken as at least this many stations.
    /// Farther out, reflections from under the bed arrive with it.
    /// </summary>
    private const double SteepDepths = 3,
        LeastDepthStations = 5;

    private readonly bool seabed = options is SeabedOptions;
    private readonly Wiring wiring = new(options.Inputs, [new(Field.Vx, WavePart.Up), new(Field.Vz, WavePart.Up)]);

    /// <summary>Fits whatever the options leave open. The inputs are in the options' order.</summary>
    /// <returns>The media, and why they are no result if the search ran to a bound or fitted no seabed.</returns>
    public (Medium Medium, string? Refusal) Fit(
        Geometry geometry,
        TraceLevels levels,
        ReceiverLines lines,
        Band band,
        Traces[] inputs,
        List<string> warnings
    )
    {
        var vs = options.Vs ?? GuessVs(geometry, levels, lines, inputs[wiring.IndexOf(Field.Vz)]);
        var green = new GreenOperator(workers, options) { Slowest = seabed ? 0 : SlowestOverVs * vs };
        green.Arrange(geometry, levels.Peaks, options.Form, datum: null);
        var traces = StrongestArrival.ChooseTraces(green, geometry, seabed);
        var chosen = new Geometry(
            [.. traces.Select(trace => geometry.Sources[trace])],
            [.. traces.Select(trace => geometry.Receivers[trace])]
        );
        var clearest = inputs[wiring.IndexOf(seabed ? Field.Pressure : Field.Vz)];
        var arrival = new StrongestArrival(clearest, traces, axis.Time, band.Mean);
        var near = Math.Min(NearWavelengths * vs / band.Mean, traces.Max(geometry.Distance) / NearParts);
        if (!seabed)
        {
            arrival.LeaveOut(chosen, near);
        }
        else
        {
            arrival.KeepWithin(
                chosen,
                SteepDepths * Math.Max(green.LargestPatch.Depth, LeastDepthStations * green.LargestPatch.StepX)
            );
        }

        // The search runs on those traces alone, cut after the arrival and above its band.
        var cut = FrequencyAxis.Pad(arrival.Time, Padding, Damping) with
        {
            HighestFrequency = band.Quantile(green.Form == SeparationForm.Rugged ? RuggedBand : FlatBand),
        };
        var data = Array.ConvertAll(inputs, gather => Copy(gather, traces, arrival.Time.Count));
        var upgoing = Array.ConvertAll(wiring.Outputs, _ => Zeros(traces.Length, arrival.Time.Count));
        green.Arrange(chosen, [.. traces.Select(_ => 1f)], options.Form, datum: null);

        double Upgoing(Medium trial)
        {
            green.Apply(cut, wiring, trial, data, upgoing);
            if (!seabed)
            {
                // The slow pass would smear the source's own upgoing waves along the ground roll.
                Array.ForEach(upgoing, gather => MuteNear(chosen, near / 2, gather));
                green.Prepare(cut, green.Patches.First(), upgoing.Length);
                green.Engine.Apply(new SlowPass((float)(RayleighOverVs * vs)), upgoing, upgoing);
            }

            return arrival.Size(upgoing[0], upgoing[1]);
        }

        var search = new MediumSearch(options, known, wiring.NeedsDensity, vs);
        var (medium, misfit) = search.Minimise(Upgoing, findsLoss: !seabed && options.Q is null);
        if (!search.IsOpen)
        {
            return (medium, null);
        }

        if (search.AtBound(medium) is { } property)
        {
            return (medium, $"its {property} runs to the end of what any ground has");
        }

        var left = misfit / arrival.Size(data[wiring.IndexOf(Field.Vx)], data[wiring.IndexOf(Field.Vz)]);
        if (seabed && !(left <= PoorSeabed))
        {
            return (medium, Invariant.Text($"the best uniform bed leaves {100 * left:F0} % of the direct wave"));
        }

        if (left > PoorFit)
        {
            warnings.Add(
                Invariant.Text(
                    $"the best uniform ground leaves {100 * left:F0} % of the strongest arrival, "
                        + $"so it is layered, aliased or wrongly scaled, and the fitted values are doubtful"
                )
            );
        }

        return (medium, null);
    }

    /// <summary>Silences the traces within a distance of the source, and tapers out to twice as far.</summary>
    private static void MuteNear(Geometry geometry, double distance, Traces gather)
    {
        for (var j = 0; j < gather.Count; j++)
        {
            var gain = Taper.Beyond(distance, geometry.Distance(j));
            System.Numerics.Tensors.TensorPrimitives.Multiply(gather[j], gain, gather[j]);
        }
    }

    private static Traces Zeros(int traces, int samples)
    {
        var gather = Traces.In(new(), traces, samples);
        gather.All.Clear();
        return gather;
    }

    private static Traces Copy(Traces gather, int[] traces, int samples)
    {
        var copy = Traces.In(new(), traces.Length, samples);
        for (var j = 0; j < traces.Length; j++)
        {
            gather[traces[j]][..samples].CopyTo(copy[j]);
        }

        return copy;
    }

    private double GuessVs(Geometry geometry, TraceLevels levels, ReceiverLines lines, Traces vertical)
    {
        if (seabed)
        {
            return MediumSearch.UsualBedVs;
        }

        var groundRoll = new GuidedModeSearch().Find(workers, axis, geometry, lines, vertical, levels, null);
        var vs = groundRoll?.Velocity / RayleighOverVs ?? options.Vp / MediumSearch.UsualRatio;
        Require.That(
            vs is not null,
            $"No ground roll was found to fit the velocities to; give SeparationOptions.Vp and SeparationOptions.Vs."
        );
        return vs.Value;
    }

    /// <summary>
    /// Keeps what is as slow as the ground roll. No body wave is, so the reflections cannot bias the fit.
    /// </summary>
    private sealed class SlowPass(float velocity) : IFkOperator
    {
        /// <summary>The gain falls to zero over one part in this many of the ground roll's slowness.</summary>
        private const float TaperParts = 7;

        /// <summary>Stands in for zero frequency, in radians a second.</summary>
        private const float LeastOmega = 1e-6f;

        public void Apply(FkGrid grid, int block, Span<ComplexVector> fields, Worker worker)
        {
            var perWavenumber =
                new Vector<float>(TaperParts * velocity) / Simd.Max(grid.Frequency.Omega(block).Re, LeastOmega);
            for (var bin = 0; bin < grid.Bins; bin++)
            {
                var parts = perWavenumber * MathF.Sqrt(grid.SquaredWavenumber(bin));
                var gain = Simd.Ramp(parts - new Vector<float>(TaperParts - 1));
                fields[bin] *= gain;
                fields[grid.Bins + bin] *= gain;
            }
        }
    }
}
