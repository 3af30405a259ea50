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
    /// <summary>
    /// A velocity is multiplied by an impedance of up to 1e8, and summed, in floats that end at 3e38.
    /// </summary>
    private const float Loudest = 1e24f;

    /// <summary>In m/s. It is far past any rock, and its square still fits a float.</summary>
    private const double Fastest = 1e12;

    /// <summary>A lower Q leaves no wave to be separated.</summary>
    private const double LeastQ = 2;

    /// <summary>√3/2. At this Vs/Vp the bulk modulus is zero.</summary>
    private const double MostVsOverVp = 0.866;

    /// <summary>
    /// The time axis is padded by a quarter, which with the damping keeps the operator's tail from wrapping.
    /// </summary>
    private const double Padding = 1.25;

    private readonly SeparationOptions options;
    private readonly Wiring wiring;
    private readonly TraceLevels levels = new();
    private readonly Scratch<float> copy = new();
    private readonly Scratch<float> corrected = new();
    private readonly Scratch<float> spare = new();

    private protected Separator(Sampling time, SeparationOptions options, ComputeOptions? compute)
    {
        ArgumentNullException.ThrowIfNull(options);
        Require.Within(options.Vp, 1, Fastest, "Vp");
        Require.Within(options.Vs, 1, Fastest, "Vs");
        Bounds.Density.Check(options.Density, "The density, in kg/m³,");
        Require.That(
            !(options.Vs >= MostVsOverVp * options.Vp),
            $"Vs must be below {MostVsOverVp} Vp, which {options.Vs} and {options.Vp} m/s are not."
        );
        Require.That(options.Q is null or >= LeastQ, $"Q must be at least {LeastQ}, not {options.Q}.");
        Bounds.Damping.Check(options.Damping, "The damping");
        Bounds.Datum.Check(options.Datum, "The datum");
        Require.That(options.Inputs.Distinct().Count() == options.Inputs.Count, $"An input is named twice.");
        Time = time.Checked();
        this.options = options;
        Inputs = [.. options.Inputs];

        Outputs = CheckedOutputs(options);

        // A downgoing part is the input less the upgoing one.
        var upgoing = Outputs
            .Where(channel => channel.Part != WavePart.Total)
            .Select(channel => channel.Part == WavePart.Down ? channel with { Part = WavePart.Up } : channel);
        wiring = new(Inputs, [.. upgoing.Distinct()]);
        Axis = FrequencyAxis.Pad(time, Padding, options.Damping);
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

    private protected int IndexOf(Field field) => wiring.IndexOf(field);

    /// <summary>Checks or corrects the inputs, which may be changed only if <see cref="ChangesInputs"/>.</summary>
    private protected abstract SeparationReport Condition(Geometry geometry, Traces[] inputs, List<string> warnings);

    /// <summary>A denser array to be separated in place of the recorded one, if that is too coarse.</summary>
    private protected virtual DenseArray? Densify(Geometry geometry, Traces[] inputs) => null;

    /// <summary>Holds down the noise in the upgoing waves, given the operator that made them.</summary>
    private protected virtual void Damp(Traces[] inputs, Traces[] upgoing, Action<Traces[], Traces[]> separate) { }

    /// <summary>Judges the result on the vertical component.</summary>
    private protected virtual void Review(Geometry geometry, Traces recorded, Traces upgoing, List<string> warnings) { }

    private protected virtual bool ChangesInputs => false;

    private protected abstract Medium Known { get; }

    /// <summary>The outputs asked for, or the upgoing part of every field that can be separated.</summary>
    private static Channel[] CheckedOutputs(SeparationOptions options)
    {
        var inputs = options.Inputs;
        bool Gives(Field field, WavePart part) =>
            field switch
            {
                _ when !inputs.Contains(field) => false,
                Field.Pressure => part is WavePart.Total or WavePart.Up or WavePart.Down,
                Field.Vx or Field.Vy or Field.Vz => inputs.Contains(Field.Vx)
                    && (part != WavePart.UpSH || inputs.Contains(Field.Vy)),
                _ => false,
            };

        var usual = inputs.Where(field => Gives(field, WavePart.Up)).Select(field => new Channel(field, WavePart.Up));
        Channel[] outputs = [.. options.Outputs ?? usual];
        foreach (var (field, part) in outputs)
        {
            Require.That(Gives(field, part), $"These inputs do not give the {part} part of {field}.");
        }

        Require.That(
            outputs.Length > 0 && outputs.Distinct().Count() == outputs.Length,
            $"There must be outputs, each named once."
        );
        return outputs;
    }

    private SeparationReport Run(Geometry geometry, Traces input, Traces[] outputs)
    {
        var inputs = input.Split(Inputs.Count);
        levels.Measure(Workers, inputs);
        Require.That(
            geometry.Count == 0 || TensorPrimitives.Max(levels.Peaks) < Loudest,
            $"Amplitudes above {Loudest:G1} would overflow; scale the data down."
        );
        List<string> warnings = [];
        geometry = WildDepths.Mend(geometry, levels, warnings);
        Arrange(geometry, warnings);
        if (Densify(geometry, inputs) is not { } dense)
        {
            inputs = ChangesInputs || wiring.Transverse ? Copy(input) : inputs;
            return RunOn(geometry, inputs, outputs, warnings, isDense: false);
        }

        levels.Measure(Workers, dense.Inputs);
        Green.Arrange(dense.Geometry, levels.Peaks, SeparationForm.Flat, options.Datum);
        var results = dense.Outputs(outputs.Length);
        var report = RunOn(dense.Geometry, dense.Inputs, results, warnings, isDense: true);
        foreach (var (result, output) in results.Zip(outputs))
        {
            dense.Pick(result, output);
        }

        return report;
    }

    /// <summary>A copy of the inputs that may be changed, with zeros at the dead stations.</summary>
    private Traces[] Copy(Traces input)
    {
        var own = Traces.In(corrected, input.Count, Time.Count);
        input.All.CopyTo(own.All);
        var inputs = own.Split(Inputs.Count);
        Array.ForEach(inputs, ClearDead);
        return inputs;
    }

    private void Arrange(Geometry geometry, List<string> warnings)
    {
        Green.Arrange(geometry, levels.Peaks, options.Form, options.Datum);
        Require.That(
            Green.Form == SeparationForm.Flat || !wiring.TwoLevels,
            $"Two levels can be separated only on a level, even array. SeparationOptions.Form = flat treats it as one."
        );
        ArrayWarnings.OfLayout(Green, wiring, warnings);
    }

    private SeparationReport RunOn(
        Geometry geometry,
        Traces[] inputs,
        Traces[] outputs,
        List<string> warnings,
        bool isDense
    )
    {
        var clearest = inputs[IndexOf(Inputs.Contains(Field.Pressure) ? Field.Pressure : Field.Vz)];
        Band.Measure(Workers.Main, Axis, clearest, Green.Layout.Lines.Order, most: 8);
        var report = Condition(geometry, inputs, warnings);
        if (wiring.Transverse)
        {
            var azimuth = TurnHorizontals(geometry, inputs);
            report = report with { Azimuth = options.FindsAzimuth ? azimuth : null };
        }

        var (medium, refusal) = FindMedium(geometry, inputs, warnings);
        var upgoing = Separate(medium, inputs, outputs, withMotion: refusal is null);
        var usesGround = wiring.Ground && refusal is null;

        // What a source in the water sends through the bed has the water's wavenumbers, for which a dense array is
        // made.
        var slowestVs = usesGround && !isDense ? medium.Vs : (double?)null;
        ArrayWarnings.OfAliasing(Green, Band, slowestVs, (options as SeabedOptions)?.WaterVelocity, warnings);
        var upgoingVz = Array.IndexOf(wiring.Outputs, new(Field.Vz, WavePart.Up));
        if (upgoingVz >= 0)
        {
            Review(geometry, inputs[IndexOf(Field.Vz)], upgoing[upgoingVz], warnings);
        }

        return report with
        {
            MotionRefused = refusal is not null,
            Form = Green.Form,
            Areal = Green.Patches.First().Y > 1,
            Datum = Green.Datum,
            Vp = usesGround ? medium.Vp : null,
            Vs = usesGround ? medium.Vs : null,
            Q = usesGround && medium.Loss > 0 ? 1 / medium.Loss : null,
            Density = usesGround && wiring.NeedsDensity ? medium.Density : null,
            Warnings = warnings,
        };
    }

    /// <summary>The media, with what the options leave open fitted, and why the fit is refused if it is.</summary>
    private (Medium Medium, string? Refusal) FindMedium(Geometry geometry, Traces[] inputs, List<string> warnings)
    {
        var known = Known with { Displacement = options.Displacement, Loss = 1 / options.Q ?? 0 };
        var isOpen = options.Vp is null || options.Vs is null || (wiring.NeedsDensity && options.Density is null);
        var isLossOpen = options is LandOptions { Q: null };
        if (!wiring.Ground || !(isOpen || isLossOpen))
        {
            return (known, null);
        }

        var fit = new MediumFit(Workers, options, known, Axis);
        var (medium, refusal) = fit.Fit(geometry, levels, Green.Layout.Lines, Band, inputs, warnings);
        if (refusal is not null)
        {
            var mend = "give SeparationOptions.Vp and SeparationOptions.Vs";
            mend += wiring.NeedsDensity ? ", and SeparationOptions.Density" : "";
            Require.That(wiring.Water, $"The ground cannot be fitted: {refusal}. To go on, {mend}.");
            warnings.Add(
                $"the outputs of motion are zero, since the seabed cannot be fitted: {refusal}. For that, {mend}"
            );
        }

        return (medium, refusal);
    }

    /// <summary>
    /// Turns every pair of horizontal components to the lines, and returns the azimuth that they had.
    /// </summary>
    private double TurnHorizontals(Geometry geometry, Traces[] inputs)
    {
        Traces Of(Field field) => inputs[IndexOf(field)];
        var azimuth = options.FindsAzimuth
            ? Horizontals.FindAzimuth(geometry, Green.Layout, Time, Band.Mean, Of(Field.Vx), Of(Field.Vy), Of(Field.Vz))
            : options.Azimuth;
        (Field X, Field Y)[] pairs = [(Field.Vx, Field.Vy), (Field.Tx, Field.Ty), (Field.DeepVx, Field.DeepVy)];
        foreach (var (x, y) in pairs.Where(pair => Inputs.Contains(pair.X)))
        {
            Horizontals.Rotate(geometry, Green.Layout, azimuth, Of(x), Of(y));
        }

        return azimuth;
    }

    /// <summary>Fills the outputs, and returns the upgoing parts in the wiring's order.</summary>
    private Traces[] Separate(Medium medium, Traces[] inputs, Traces[] outputs, bool withMotion)
    {
        var stations = inputs[0].Count;
        var upgoing = PlaceUpgoing(outputs, stations);
        var separated = Green.Patches.Sum(patch => patch.Cells - Green.Layout.Cells(patch).Count(-1));
        if (separated < stations)
        {
            Array.ForEach(upgoing, gather => gather.All.Clear());
        }

        Green.Apply(Axis, wiring, medium, inputs, upgoing);
        Damp(inputs, upgoing, (from, to) => Green.Apply(Axis, wiring, medium, from, to));
        for (var i = 0; i < outputs.Length; i++)
        {
            var (field, part) = Outputs[i];
            if (part == WavePart.Total)
            {
                inputs[IndexOf(field)].All.CopyTo(outputs[i].All);
                ClearDead(outputs[i]);
            }
            else if (field != Field.Pressure && !withMotion)
            {
                outputs[i].All.Clear();
            }
            else if (part == WavePart.Down && Green.Datum is not null)
            {
                // The input is not known at the datum, so neither is what is left of it.
                outputs[i].All.Clear();
            }
            else if (part == WavePart.Down)
            {
                var up = upgoing[Array.IndexOf(wiring.Outputs, new(field, WavePart.Up))];
                TensorPrimitives.Subtract(inputs[IndexOf(field)].All, up.All, outputs[i].All);
                ClearDead(outputs[i]);
            }
        }

        return upgoing;
    }

    /// <summary>
    /// Where each upgoing part is written: in the output, or in spare memory if only its downgoing partner is wanted.
    /// </summary>
    private Traces[] PlaceUpgoing(Traces[] outputs, int stations)
    {
        var wanted = Outputs.ToList();
        var unwanted = wiring.Outputs.Count(channel => !wanted.Contains(channel));
        var spares = new Queue<Traces>(Traces.In(spare, unwanted * stations, Time.Count).Split(unwanted));
        var places = new Traces[wiring.Outputs.Length];
        for (var i = 0; i < places.Length; i++)
        {
            var output = wanted.IndexOf(wiring.Outputs[i]);
            places[i] = output >= 0 ? outputs[output] : spares.Dequeue();
        }

        return places;
    }

    private void ClearDead(Traces gather)
    {
        for (var trace = 0; trace < gather.Count; trace++)
        {
            if (levels[trace] == 0)
            {
                gather[trace].Clear();
            }
        }
    }
}
