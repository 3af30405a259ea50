using System.Numerics.Tensors;
using NativeSeis.Fourier;
using NativeSeis.Kernels;

namespace NativeSeis.Separation;

/// <summary>Parts up- from downgoing waves by Green's theorem, in a shot or a receiver gather.</summary>
/// <remarks>
/// A separator is designed once and applied to any number of gathers, by one thread at a time. A station at which every
/// input is zero, or any is not finite, is dead: the others are separated without it, and its outputs are zero.
/// </remarks>
public abstract class Separator : IDisposable
{
    private readonly SeparationOptions options;
    private readonly Wiring wiring;

    /// <summary>
    /// A velocity is multiplied by an impedance of up to 1e8, and summed, in floats that end at 3e38.
    /// </summary>
    private const float Loudest = 1e24f;

    private readonly TraceLevels levels = new();
    private readonly Scratch<float> copy = new();
    private readonly Scratch<float> corrected = new();
    private readonly Scratch<float> spare = new();

    private protected Separator(Sampling time, SeparationOptions options, ComputeOptions? compute)
    {
        ArgumentNullException.ThrowIfNull(options);
        Require.Within(options.Vp, 1, 1e12, "Vp");
        Require.Within(options.Vs, 1, 1e12, "Vs");
        Bounds.Density.Check(options.Density, "The density, in kg/m³,");
        Require.That(
            !(options.Vs >= 0.866 * options.Vp),
            $"Vs must be below 0.866 Vp, which {options.Vs} and {options.Vp} m/s are not."
        );
        Bounds.Damping.Check(options.Damping, "The damping");
        Bounds.Datum.Check(options.Datum, "The datum");
        Require.That(options.Inputs.Distinct().Count() == options.Inputs.Count, $"An input is named twice.");
        Time = time.Checked();
        this.options = options;
        Inputs = [.. options.Inputs];

        Field[] separable =
        [
            .. Inputs.Where(field =>
                field == Field.Pressure || (field is Field.Vx or Field.Vy or Field.Vz && Inputs.Contains(Field.Vx))
            ),
        ];
        Outputs = [.. options.Outputs ?? [.. separable.Select(field => new Channel(field, WavePart.Up))]];
        foreach (var (field, part) in Outputs)
        {
            Require.That(
                separable.Contains(field)
                    && (field != Field.Pressure || part <= WavePart.Down)
                    && (part != WavePart.UpSH || Inputs.Contains(Field.Vy)),
                $"These inputs do not give the {part} part of {field}."
            );
        }

        Require.That(
            Outputs.Count > 0 && Outputs.Distinct().Count() == Outputs.Count,
            $"There must be outputs, each named once."
        );
        wiring = new(
            Inputs,
            [
                .. Outputs
                    .Where(channel => channel.Part != WavePart.Total)
                    .Select(channel => channel.Part == WavePart.Down ? channel with { Part = WavePart.Up } : channel)
                    .Distinct(),
            ]
        );
        Axis = FrequencyAxis.Pad(time, 1.25, options.Damping);
        Workers = new(compute);
        Green = new(Workers, options);
    }

    /// <summary>The time axis of the gathers.</summary>
    public Sampling Time { get; }

    /// <summary>The gathers that the input holds, in order.</summary>
    public IReadOnlyList<Field> Inputs { get; }

    /// <summary>The gathers that the output holds, in order.</summary>
    public IReadOnlyList<Channel> Outputs { get; }

    private protected Workers Workers { get; }

    private protected FrequencyAxis Axis { get; }

    private protected GreenOperator Green { get; }

    private protected Band Band { get; } = new();

    /// <summary>Designs the separator that the options are for.</summary>
    public static Separator Create(Sampling time, SeparationOptions options, ComputeOptions? compute = null) =>
        options switch
        {
            LandOptions land => new LandSeparator(time, land, compute),
            SeabedOptions seabed => new SeabedSeparator(time, seabed, compute),
            _ => throw new ArgumentException("The options must be for land or for the seabed.", nameof(options)),
        };

    /// <summary>Separates one gather.</summary>
    /// <param name="geometry">The positions of the stations.</param>
    /// <param name="input">A gather for each of <see cref="Inputs"/>, one after another.</param>
    /// <param name="output">Receives a gather for each of <see cref="Outputs"/>.</param>
    /// <param name="cancellation">Stops the work, leaving the output unfinished.</param>
    public SeparationReport Apply(
        Geometry geometry,
        ReadOnlySpan<float> input,
        Span<float> output,
        CancellationToken cancellation = default
    )
    {
        ArgumentNullException.ThrowIfNull(geometry);
        Require.Gather(input, geometry.Count * Inputs.Count, Time);
        Require.Gather(output, geometry.Count * Outputs.Count, Time);
        Workers.Begin(cancellation);
        return Traces.Pin(Time.Count, input, output, copy, (from, to) => Run(geometry, from, to.Split(Outputs.Count)));
    }

    /// <summary>Frees the Fourier plans.</summary>
    public void Dispose()
    {
        Workers.Dispose();
        GC.SuppressFinalize(this);
    }

    private protected int IndexOf(Field field) => Array.IndexOf(wiring.Inputs, field);

    /// <summary>Checks or corrects the inputs, which may be changed only if <see cref="ChangesInputs"/>.</summary>
    private protected abstract SeparationReport Condition(Geometry geometry, Traces[] inputs, List<string> warnings);

    private protected virtual bool ChangesInputs => false;

    private protected abstract Medium Known { get; }

    private SeparationReport Run(Geometry geometry, Traces input, Traces[] outputs)
    {
        var inputs = input.Split(Inputs.Count);
        levels.Measure(Workers, inputs);
        Require.That(
            geometry.Count == 0 || System.Numerics.Tensors.TensorPrimitives.Max(levels.Peaks) < Loudest,
            $"Amplitudes above {Loudest:G1} would overflow; scale the data down."
        );
        List<string> warnings = [];
        geometry = WildDepths.Mend(geometry, levels, warnings);
        Green.Arrange(geometry, levels.Peaks, options.Form, options.Datum);
        Require.That(
            Green.Form == SeparationForm.Flat || !wiring.TwoLevels,
            $"Two levels can be separated only on a level, even array. SeparationOptions.Form = flat treats it as one."
        );
        Band.Measure(Workers.Main, Axis, inputs[IndexOf(Field.Vz)], Green.Layout.Lines.Order, 1);
        if (ChangesInputs || wiring.Transverse)
        {
            var own = Traces.In(corrected, input.Count, Time.Count);
            input.All.CopyTo(own.All);
            inputs = own.Split(Inputs.Count);
        }

        var report = Condition(geometry, inputs, warnings);
        if (wiring.Transverse)
        {
            var azimuth = options.FindsAzimuth
                ? Horizontals.FindAzimuth(
                    geometry,
                    Green.Layout,
                    Time,
                    Band.Mean,
                    inputs[IndexOf(Field.Vx)],
                    inputs[IndexOf(Field.Vy)],
                    inputs[IndexOf(Field.Vz)]
                )
                : options.Azimuth;
            report = report with { Azimuth = options.FindsAzimuth ? azimuth : null };
            foreach (var x in new[] { Field.Vx, Field.Tx, Field.DeepVx }.Where(Inputs.Contains))
            {
                Horizontals.Rotate(geometry, Green.Layout, azimuth, inputs[IndexOf(x)], inputs[IndexOf(x + 1)]);
            }
        }

        var medium = Known with { Displacement = options.Displacement };
        var dense = Inputs.Contains(Field.Tz) || Inputs.Contains(Field.Pressure);
        if (wiring.Ground && (options.Vp is null || options.Vs is null || (dense && options.Density is null)))
        {
            medium = MediumFit.Fit(
                Workers,
                options,
                medium,
                dense,
                Axis,
                Band,
                geometry,
                levels,
                Green.Layout.Lines,
                inputs,
                warnings
            );
        }

        Separate(medium, inputs, outputs);
        Warn(medium, warnings);
        return report with
        {
            Form = Green.Form,
            Areal = Green.Patches.First().Y > 1,
            Datum = Green.Datum,
            Vp = wiring.Ground ? medium.Vp : null,
            Vs = wiring.Ground ? medium.Vs : null,
            Density = wiring.Ground && dense ? medium.Density : null,
            Warnings = warnings,
        };
    }

    private void Separate(Medium medium, Traces[] inputs, Traces[] outputs)
    {
        // An upgoing part that is needed only for its downgoing partner has no place in the output.
        var places = Array.ConvertAll(wiring.Outputs, channel => Outputs.ToList().IndexOf(channel));
        var hidden = new Queue<Traces>(
            Traces
                .In(spare, places.Count(place => place < 0) * inputs[0].Count, Time.Count)
                .Split(places.Count(place => place < 0))
        );
        var upgoing = Array.ConvertAll(places, place => place >= 0 ? outputs[place] : hidden.Dequeue());
        var whole = Green.Patches.Sum(patch => patch.Cells - Green.Layout.Cells(patch).Count(-1)) == inputs[0].Count;
        for (var i = 0; !whole && i < upgoing.Length; i++)
        {
            upgoing[i].All.Clear();
        }

        Green.Apply(Axis, wiring, medium, inputs, upgoing);
        for (var i = 0; i < outputs.Length; i++)
        {
            var (field, part) = Outputs[i];
            for (var trace = 0; part is WavePart.Total or WavePart.Down && trace < outputs[i].Count; trace++)
            {
                if (levels[trace] == 0 || (part == WavePart.Down && Green.Datum is not null))
                {
                    outputs[i][trace].Clear();
                }
                else if (part == WavePart.Total)
                {
                    inputs[IndexOf(field)][trace].CopyTo(outputs[i][trace]);
                }
                else
                {
                    TensorPrimitives.Subtract(
                        inputs[IndexOf(field)][trace],
                        upgoing[Array.IndexOf(wiring.Outputs, new(field, WavePart.Up))][trace],
                        outputs[i][trace]
                    );
                }
            }
        }
    }

    private void Warn(Medium medium, List<string> warnings)
    {
        var slowest = Math.Min(
            wiring.Ground ? 0.9 * medium.Vs : double.MaxValue,
            wiring.Water ? medium.WaterVelocity : double.MaxValue
        );
        var step = Green.Patches.Max(patch => Math.Max(patch.StepX, patch.Y > 1 ? patch.StepY : 0));
        var highest = Band.Quantile(0.99);
        if (2 * step * highest > slowest)
        {
            warnings.Add(
                Invariant.Text(
                    $"the array is too coarse: at {step:0.#} m, waves of {slowest:F0} m/s alias "
                        + $"above {slowest / (2 * step):F0} Hz, and the data reach {highest:F0} Hz"
                )
            );
        }

        if (Green.Layout.Patches.Count > 1)
        {
            warnings.Add(
                $"its {Green.Layout.Patches.Count} lines are too far apart or too uneven for an "
                    + $"area and are separated one by one, which is right only for lines that point at the source; "
                    + $"lines of under {GreenOperator.FewestTraces} traces get no upgoing waves"
            );
        }

        if (
            Green.Form == SeparationForm.Flat
            && Green.Patches.Any(patch => !GreenOperator.IsLevel(patch) || !GreenOperator.IsEven(patch))
        )
        {
            warnings.Add("the array is not level and even, but is treated so");
        }

        if (Green.Form == SeparationForm.Rugged && wiring.Transverse)
        {
            warnings.Add("the rugged form separates only motion in the plane of the line, so the upgoing Vy is zero");
        }
    }
}
