using System.Numerics;
using System.Numerics.Tensors;
using NativeSeis.Fourier;
using NativeSeis.IO;
using NativeSeis.Kernels;
using NativeSeis.Modelling;
using NativeSeis.NearSurface;

namespace NativeSeis.Figures;

/// <summary>
/// Many shots over one layer whose thickness is known, with reflections, coupling errors, dead stations and noise.
/// </summary>
/// <param name="Shots">The gathers.</param>
/// <param name="Truth">The layers under a place.</param>
internal sealed record ModelledSurvey(IReadOnlyList<Gather> Shots, Func<Position, EarthModel> Truth)
{
    private const double Frequency = 14;

    /// <summary>
    /// The deviations of a geophone's gain and of its phase in radians, and how many stations hold a dead one.
    /// </summary>
    private const double GainError = 0.15,
        PhaseError = 0.1;
    private const int DeadEvery = 37;

    /// <summary>The ambient noise and the reflections, as shares of the median trace's peak.</summary>
    private const double NoiseShare = 0.02,
        ReflectionShare = 0.1;

    private static readonly Sampling Time = new(450, 0.004);
    private static readonly Wavelet Pulse = Wavelet.Ricker(Frequency);
    private static readonly Reflection[] Reflections = [new(0.45, 1900, 1), new(0.8, 2200, -0.8), new(1.3, 2600, 0.7)];

    /// <summary>
    /// Ten shots into 64 stations at 8 m, by finite differences, over a swell and a trough 60 m wide.
    /// </summary>
    public static ModelledSurvey Line()
    {
        const double Step = 8;
        const double Cell = 1.2;
        static EarthModel Truth(Position place) =>
            Earth(12 + 2.5 * Math.Sin(place.X / 90) + 4 * Math.Exp(-Math.Pow((place.X - 380) / 35, 2)));
        Position[] stations = [.. Enumerable.Range(0, 64).Select(station => new Position(Step * station))];
        var grid = LateralModel.Section(new((int)(stations[^1].X / Cell), Cell), x => Truth(new(x)));

        Gather Shot(int number)
        {
            var gather = new Gather(Time, new(new Position(Step * (2.5 + 6.5 * number)), stations), record: number + 1);
            var force = new Source(SourceKind.Force, Pulse, Spreading.Line);
            using var modeller = new FiniteDifferenceModeller(Time, grid, force, new() { Spacing = Cell });
            modeller.Record(gather.Geometry, [Field.Vz], gather.Samples);
            return Spoil(gather);
        }

        return new([.. Enumerable.Range(0, 10).AsParallel().AsOrdered().Select(Shot)], Truth);
    }

    /// <summary>
    /// Thirty shots into five lines of 56 stations at 12 m, which lie 80 m apart and askew to the axes, over a swell
    /// and a basin. The exact record of flat layers is delayed as the fundamental would be on a straight path. So it
    /// leaves out the bending and scattering of the waves, and moves the higher modes wrongly.
    /// </summary>
    public static ModelledSurvey Area()
    {
        static Position Askew(double along, double across) =>
            new(0.8 * along - 0.6 * across, 0.6 * along + 0.8 * across);
        static EarthModel Truth(Position place)
        {
            var basin = Math.Exp(-Math.Pow(place.DistanceTo(Askew(420, 170)) / 90, 2));
            return Earth(12 + 2 * Math.Sin(place.X / 130) * Math.Cos(place.Y / 170) + 4 * basin);
        }

        var stations =
            from line in Enumerable.Range(0, 5)
            from station in Enumerable.Range(0, 56)
            select Askew(12 * station, 80 * line);
        var sources =
            from row in Enumerable.Range(0, 6)
            from point in Enumerable.Range(0, 5)
            select Askew(30 + 120 * row, 15 + 70 * point);
        var rays = new StraightRays(Truth);
        return new(
            [.. sources.Select((source, i) => Spoil(rays.Record(new(source, [.. stations]), record: i + 1)))],
            Truth
        );
    }

    private static EarthModel Earth(double thickness) =>
        new(new Layer(620, 260, 1650, thickness, 30), new Layer(1600, 590, 2000, Q: 30));

    private static Gather Spoil(Gather gather)
    {
        var peaks = Enumerable.Range(0, gather.Count).Select(trace => (double)Simd.Peak(gather.Trace(trace)));
        var level = Scores.Quantile(peaks, 0.5);
        Reflection[] reflections =
        [
            .. Reflections.Select(each => each with { Amplitude = each.Amplitude * ReflectionShare * level }),
        ];
        SyntheticShot.AddReflections(Time, gather.Geometry, Wavelet.Ricker(2 * Frequency), reflections, gather.Samples);

        // A station's errors are the same for every shot.
        var stations = new Random(0);
        var ambient = new Random(gather.Read(0, HeaderField.Record));
        using var fft = new Fft();
        for (var trace = 0; trace < gather.Count; trace++)
        {
            var coupling = Complex.Exp(new(GainError * stations.Normal(), PhaseError * stations.Normal()));
            var samples = gather.Trace(trace);
            Filter(fft, samples, _ => coupling);
            foreach (ref var sample in samples)
            {
                sample =
                    trace % DeadEvery == DeadEvery - 1 ? 0 : sample + (float)(NoiseShare * level * ambient.Normal());
            }
        }

        return gather;
    }

    /// <summary>Multiplies a trace's spectrum by a function of frequency.</summary>
    private static void Filter(Fft fft, Span<float> trace, Func<double, Complex> response)
    {
        const int Padded = 1024;
        var padded = new float[Padded];
        var spectrum = new Complex32[Padded / 2 + 1];
        trace.CopyTo(padded);
        fft.Forward([Padded], padded, spectrum);
        for (var bin = 0; bin < spectrum.Length; bin++)
        {
            spectrum[bin] = (Complex32)(spectrum[bin] * response(bin / (Padded * Time.Interval)) / Padded);
        }

        fft.Inverse([Padded], spectrum, padded);
        padded.AsSpan(0, trace.Length).CopyTo(trace);
    }

    /// <summary>
    /// The exact record of one thickness at every distance, and the fundamental's slowness at every thickness.
    /// </summary>
    private sealed class StraightRays(Func<Position, EarthModel> truth)
    {
        private const double Usual = 12.5;
        private const int PathSteps = 40;
        private static readonly Sampling Distances = new(400, 2, 2),
            Thicknesses = new(100, 0.1, 9),
            Frequencies = new(100, 0.5, 0.5);

        private readonly float[] flat = Records.Exact(
            Earth(Usual),
            new(SourceKind.Force, Pulse),
            Time,
            Geometry.Line(Distances.Count, Distances.First, Distances.Interval),
            new Channel(Field.Vz)
        );
        private readonly double[][] slownesses =
        [
            .. Enumerable.Range(0, Thicknesses.Count).Select(i => Slownesses(Thicknesses[i])),
        ];

        public Gather Record(Geometry geometry, int record)
        {
            var gather = new Gather(Time, geometry, record);
            using var fft = new Fft();
            for (var trace = 0; trace < gather.Count; trace++)
            {
                // The P waves, which come before any S wave could, are left as they are.
                var nearest = Nearest(Distances, geometry.Distance(trace));
                float[] whole = flat[(nearest * Time.Count)..((nearest + 1) * Time.Count)];
                float[] late = [.. whole];
                Taper.FadeIn(Time, Distances[nearest] / (1.3 * Earth(Usual).Layers[^1].Vs), 1 / Frequency, late);
                var early = Scores.Subtract(whole, late);
                var delays = Delays(geometry.Sources[trace], geometry.Receivers[trace], Distances[nearest]);
                Filter(fft, late, frequency =>
                    Complex.FromPolarCoordinates(1, -Math.Tau * frequency * Between(delays, frequency))
                );
                Scores.Add(early, late).CopyTo(gather.Trace(trace));
            }

            return gather;
        }

        private static int Nearest(Sampling axis, double value) =>
            (int)Math.Clamp(Math.Round((value - axis.First) / axis.Interval), 0, axis.Count - 1);

        private static double Between(double[] values, double frequency)
        {
            var place = Math.Clamp((frequency - Frequencies.First) / Frequencies.Interval, 0, values.Length - 1.001);
            return double.Lerp(values[(int)place], values[(int)place + 1], place % 1);
        }

        private static double[] Slownesses(double thickness) =>
            [
                .. Enumerable
                    .Range(0, Frequencies.Count)
                    .Select(i => 1 / RayleighModes.PhaseVelocities(Earth(thickness), Frequencies[i], 1)[0]),
            ];

        /// <summary>Each frequency's time along a path, less that over the flat layers.</summary>
        private double[] Delays(Position from, Position to, double flatDistance)
        {
            var delays = Array.ConvertAll(slownesses[Nearest(Thicknesses, Usual)], slowness =>
                -slowness * flatDistance
            );
            for (var step = 0; step < PathSteps; step++)
            {
                var share = (step + 0.5) / PathSteps;
                var layer = truth(new(double.Lerp(from.X, to.X, share), double.Lerp(from.Y, to.Y, share))).Layers[0];
                var local = slownesses[Nearest(Thicknesses, layer.Thickness!.Value)];
                TensorPrimitives.MultiplyAdd(local, from.DistanceTo(to) / PathSteps, delays, delays);
            }

            return delays;
        }
    }
}
