using System.Text.RegularExpressions;
using NativeSeis.Analysis;
using NativeSeis.Deghosting;
using NativeSeis.Fourier;
using NativeSeis.GroundRoll;
using NativeSeis.Modelling;
using NativeSeis.NearSurface;
using NativeSeis.Quality;
using NativeSeis.Separation;

namespace NativeSeis.Tests;

/// <summary>Whatever an operator or a flag is given, it ends in a finite result or a clear refusal.</summary>
public sealed partial class ExtremeInputTests : Sandbox
{
    /// <summary>No gather here reaches a megabyte.</summary>
    private const long MostBytes = 2L << 30;

    /// <summary>It turns a run that would never end into a failure that names its case.</summary>
    private static readonly TimeSpan Hung = TimeSpan.FromMinutes(1);

    /// <summary>In seconds. A later record is modelled from the shot on, which is minutes of honest work.</summary>
    private const double LatestModelled = 100;

    /// <summary>
    /// A spread this far off, in metres, is just within the finite differences' limit on cells, and needs gigabytes.
    /// </summary>
    private const double HugeGrid = 1e5;

    private static readonly ComputeOptions One = new() { Threads = 1 };
    private static readonly EarthModel Earth = new([new(700, 280, 1650, 12.5), new(1700, 600, 2000)]);

    [Theory]
    [InlineData("auto")]
    [InlineData("thinness")]
    [InlineData("fan")]
    [InlineData("lowcut")]
    [InlineData("elastic")]
    [InlineData("analyser")]
    [InlineData("inspector")]
    [InlineData("near surface")]
    [InlineData("survey")]
    [InlineData("local")]
    [InlineData("fk")]
    [InlineData("derivative")]
    [InlineData("vertical")]
    [InlineData("lowfreq")]
    [InlineData("streaming")]
    [InlineData("land")]
    [InlineData("seabed")]
    [InlineData("fitted land")]
    [InlineData("calibrated seabed")]
    [InlineData("exact modeller")]
    [InlineData("finite differences")]
    [InlineData("synthetic shot")]
    [InlineData("rayleigh modes")]
    [InlineData("stencil")]
    [InlineData("map")]
    [InlineData("spectrum")]
    [InlineData("fft")]
    public void OperatorsSurviveExtremes(string name)
    {
        List<string> failures = [];
        var finished = 0;
        var trials = (name is "elastic" or "near surface" or "finite differences" or "fitted land" ? 15 : 100) * Effort;
        for (var seed = 0; seed < trials; seed++)
        {
            var draw = new Extremes(seed);
            using var hung = new CancellationTokenSource(Hung);
            var before = GC.GetAllocatedBytesForCurrentThread();
            try
            {
                Assert.True(Apply(name, draw, hung.Token).All(float.IsFinite), "not finite");
                Assert.InRange(GC.GetAllocatedBytesForCurrentThread() - before, 0, MostBytes);
                finished++;
            }
            catch (Exception error)
            {
                if (!IsRefusal(error))
                {
                    failures.Add($"seed {seed} ({draw}): {error.Message} {Where(error)}");
                }
            }
        }

        Assert.True(failures.Count == 0, string.Join('\n', failures));

        // Few random gathers can be calibrated, and the others must be refused.
        Assert.InRange(finished, name == "calibrated seabed" ? 1 : trials / 10, trials);
    }

    [Fact]
    public async Task StoppingOneElasticFilterSparesAnotherThatSharesItsSimulation()
    {
        var time = new Sampling(250, 0.004);
        var geometry = Geometry.Line(48, 10, 5);
        var input = Extremes.Shot(time, geometry, 1);
        var options = new ElasticOptions { Model = Earth };
        GroundRollReport Clean(CancellationToken stop)
        {
            using var filter = new ElasticFilter(time, options, One);
            return filter.Apply(geometry, input, new float[input.Length], stop);
        }

        using var stopping = new CancellationTokenSource();
        var stopped = Task.Factory.StartNew(
            () => Record.Exception(() => Clean(stopping.Token)),
            default,
            TaskCreationOptions.LongRunning,
            TaskScheduler.Default
        );
        SpinWait.SpinUntil(() => options.Simulations.Runs > 0 || stopped.IsCompleted);
        stopping.CancelAfter(30);
        var spared = Clean(default);
        Assert.True(await stopped is null or OperationCanceledException);
        Assert.Equal(Clean(default).RemovedDecibels, spared.RemovedDecibels);
    }

    [Fact]
    public void AHugeDelayIsRefused()
    {
        using var filter = new AutoFilter(new Sampling(700, 0.004, 2e7), new() { HighestFrequency = 50 });
        var samples = Truth.Noise(700 * 48, 1);
        var error = Assert.Throws<ArgumentException>(() => filter.Apply(Geometry.Line(48, 10, 10), samples, samples));
        Assert.Contains("delay", error.Message);
        Assert.Throws<ArgumentOutOfRangeException>(() => new NativeSeis.Kernels.Scratch<float>().Take(-1).Length);
    }

    [Theory]
    [InlineData("groundroll", "@in.sgy @o.sgy")]
    [InlineData("groundroll", "@in.sgy @o.sgy --method thinness")]
    [InlineData("groundroll", "@in.sgy @o.sgy --method fk")]
    [InlineData("groundroll", "@in.sgy @o.sgy --method lowcut")]
    [InlineData("deghost", "@in.sgy @o.sgy")]
    [InlineData("deghost", "@in.sgy @o.sgy --method lowfreq")]
    [InlineData("separate seabed", "--p @in.sgy --vz @v.sgy --out @out")]
    [InlineData("separate land", "--vx @in.sgy --vz @v.sgy --out @out --vp 900 --vs 400")]
    [InlineData("model", "@earth.json @out --offsets 10:5 --traces 4 --samples 32 --dt 0.008")]
    [InlineData("qc", "@in.sgy --out @qc")]
    [InlineData("convert", "@in.sgy @o.sgy")]
    [InlineData("plot", "@in.sgy @o.png", true)]
    [InlineData("groundroll", "@in.sgy @o.sgy --model @earth.json", true)]
    [InlineData("nearsurface", "@in.sgy @m.json --layers 2", true)]
    public void NumericFlagsSurviveExtremes(string command, string arguments, bool isSlow = false)
    {
        var time = new Sampling(128, 0.004);
        var geometry = new Geometry(
            new Position(0),
            [.. Enumerable.Range(1, 24).Select(i => new Position(5 * i, 0, 10))]
        );
        File.Copy(Save("in.sgy", time, geometry, Extremes.Shot(time, geometry, 1)), At("v.sgy"));
        Put("earth.json", NativeSeis.IO.ModelJson.Format(Earth));
        Succeed($"{command} {arguments}");
        List<string> failures = [];
        foreach (Match flag in NumericFlag().Matches(Succeed(command + " --help").Text))
        {
            var name = flag.Groups[1].Value;
            if (isSlow && new NativeSeis.Cli.InputFlags().All.Any(option => option.Name == name))
            {
                continue;
            }

            var others = Regex.Replace(arguments, $" {name} \\S+", "");
            foreach (var value in new[] { "0", "-1", "1e-12", "1e-4", "500", "2000000000", "1e300" })
            {
                var numbers = string.Join(':', flag.Groups[2].Value.Split(':').Select(_ => value));
                File.Delete(Path.Combine(Directory.CreateDirectory(At("qc")).FullName, "shots.jsonl"));
                using var hung = new CancellationTokenSource(Hung);
                var said = Run($"{command} {others} {name} {numbers}", cancellation: hung.Token).Error;
                if (Unclear().IsMatch(said))
                {
                    failures.Add($"{name} {numbers}: {said.Trim().Split('\n')[^1]}");
                }
            }
        }

        Assert.True(failures.Count == 0, string.Join('\n', failures));
    }

    /// <summary>One of our own refusals, and not the framework's complaint about an index or a length.</summary>
    private static bool IsRefusal(Exception error) =>
        error is InsufficientMemoryException
        || (error is ArgumentException && error.TargetSite?.DeclaringType?.Assembly == typeof(Sampling).Assembly);

    private static string Where(Exception error) =>
        string.Concat(
            error
                .StackTrace!.Split('\n')
                .Where(frame => frame.Contains("NativeSeis."))
                .Take(2)
                .Select(frame => frame.Split('/')[^1] + " ")
        );

    private static float[] Apply(string name, Extremes draw, CancellationToken stop)
    {
        var time = draw.Time();
        var geometry = draw.Geometry();
        var input = Extremes.Shot(time, geometry, draw.Pick(1, 1e-38, 1e-20, 1e20, 1e30));
        var output = new float[input.Length];
        using var instance = Design(name, time, draw);
        switch (instance)
        {
            case GroundRollFilter filter:
                filter.ChecksSource = true;
                Assert.True(double.IsFinite(filter.Apply(geometry, input, output, stop).RemovedDecibels));
                break;
            case Deghoster deghoster:
                deghoster.Apply(geometry, input, output, stop);
                break;
            case Separator separator:
                separator.Apply(geometry, [.. input, .. input.Select(sample => sample / 3)], output, stop);
                break;
            case ShotAnalyser analyser:
                analyser.Analyse(geometry, input, stop);
                break;
            case ShotInspector inspector:
                inspector.Inspect(geometry, input, output, stop);
                break;
            case NearSurfaceEstimator estimator:
                estimator.Estimate(geometry, input, stop);
                break;
            case SurveyMeter meter:
                var mapper = new SurveyMapper();
                mapper.Add(meter.Measure(geometry, input, stop));
                var map = mapper.Solve(
                    new() { Layers = (int)draw.Pick(2, 2, 3, 8), SourceDepth = draw.Option(1) },
                    One,
                    stop
                );
                map.ToModel()?.Section(draw.Number(2));
                return [.. map.Receivers.Select(point => (float)point.Confidence)];
            case ExactModeller when time.First > LatestModelled:
                break;
            case ExactModeller modeller:
                modeller.Record(geometry, [new(Field.Vz)], output, null, stop);
                break;
            case FiniteDifferenceModeller when geometry.Count > 0 && geometry.Distance(0) == HugeGrid:
                break;
            case FiniteDifferenceModeller modeller:
                modeller.Record(geometry, [Field.Vz], output, null, stop);
                break;
            default:
                return Call(name, draw, time, geometry, input);
        }

        return output;
    }

    /// <summary>Runs what has nothing to dispose. A NaN that stands for "no value" is passed as zero.</summary>
    private static float[] Call(string name, Extremes draw, Sampling time, Geometry geometry, float[] samples)
    {
        static float[] Known(IEnumerable<double> values) =>
            [.. values.Select(value => double.IsInfinity(value) ? float.NaN : 0)];

        switch (name)
        {
            case "streaming":
                var options = draw.Deghosting() with { Depth = draw.Number(10) };
                new StreamingDeghoster(time.Interval, options).Process(samples, samples);
                return samples;
            case "synthetic shot":
                var wavelet = Wavelet.Ricker(draw.Number(20));
                var thickness = draw.Number(30);
                SyntheticShot.AddReflections(
                    time,
                    geometry,
                    wavelet,
                    [new(draw.Number(0.2), draw.Number(2000), 1)],
                    samples
                );
                SyntheticShot.AddGuidedWave(time, geometry, wavelet, draw.Number(900), (_, _) => thickness, 1, samples);
                return samples;
            case "rayleigh modes":
                return Known(RayleighModes.PhaseVelocities(draw.Earth(), draw.Number(20)));
            case "stencil":
                var thinness = new double[geometry.Count];
                ThinnessStencil.Estimate(
                    time,
                    geometry,
                    draw.Number(900),
                    samples,
                    thinness,
                    draw.Number(0.5),
                    draw.Number(6)
                );
                return Known(thinness);
            case "map":
                var map = new ThicknessMap();
                map.Add([
                    .. geometry
                        .Receivers.ToArray()
                        .Select(place => new ThicknessSample(
                            place.X,
                            place.Y,
                            draw.Number(30),
                            draw.Number(900),
                            draw.Number(0.5)
                        )),
                ]);
                return Known(
                    map.Solve().SelectMany(sample => new[] { sample.Thickness, sample.Velocity, sample.Confidence })
                );
            case "spectrum":
                return [.. Spectrum.Mean(time, samples, draw.Number(1)).Select(point => (float)point.Decibels)];
            default:
                using (var fft = new Fft(new() { Backend = FftBackend.Managed }))
                {
                    int[] shape = [(int)draw.Pick(geometry.Count, -1, 1 << 30), (int)draw.Pick(time.Count, 0, 1 << 30)];
                    var spectrum = new Complex32[geometry.Count * (time.Count / 2 + 1)];
                    fft.Forward(shape, samples, spectrum);
                    return [.. spectrum.Select(value => value.Real)];
                }
        }
    }

    private static IDisposable? Design(string name, Sampling time, Extremes draw) =>
        name switch
        {
            "auto" => new AutoFilter(
                time,
                new()
                {
                    Velocity = draw.Option(400),
                    ConeVelocity = draw.Option(900),
                    HighestFrequency = draw.Option(50),
                    ReflectionVelocity = draw.Option(2000),
                },
                One
            ),
            "thinness" => new ThinnessFilter(time, new() { Velocity = draw.Option(400) }, One),
            "fan" => new FanFilter(time, new() { Velocity = draw.Option(400) }, One),
            "lowcut" => new LowCutFilter(time, new() { LowStop = draw.Number(8), HighStop = draw.Number(90) }, One),
            "elastic" => new ElasticFilter(time, new() { Model = Earth, SourceDepth = draw.Option(1) }, One),
            "analyser" => new ShotAnalyser(time, new() { ConeVelocity = draw.Option(900) }, One),
            "inspector" => new ShotInspector(time, new() { SourceStations = draw.Number(2) }, One),
            "near surface" => new NearSurfaceEstimator(time, new() { Layers = 2, SourceDepth = draw.Option(1) }, One),
            "survey" => new SurveyMeter(time, One),
            "local" => new LocalDeghoster(time, draw.Deghosting(), One),
            "fk" => new FkDeghoster(time, draw.Deghosting(), One),
            "derivative" => new DerivativeDeghoster(time, draw.Deghosting(), One),
            "vertical" => new VerticalDeghoster(time, draw.Deghosting(), One),
            "lowfreq" => new LowFrequencyDeghoster(time, draw.Deghosting(), One),
            "land" => new LandSeparator(
                time,
                new()
                {
                    Inputs = [Field.Vx, Field.Vz],
                    Outputs = [new(Field.Vz, WavePart.Up)],
                    Vp = draw.Number(900),
                    Vs = draw.Number(400),
                    Datum = draw.Option(20),
                },
                One
            ),
            "seabed" => new SeabedSeparator(
                time,
                new()
                {
                    Inputs = [Field.Pressure, Field.Vz],
                    Outputs = [new(Field.Pressure, WavePart.Up)],
                    Datum = draw.Option(5),
                    Damping = draw.Number(5),
                },
                One
            ),
            "fitted land" => new LandSeparator(
                time,
                new()
                {
                    Inputs = [Field.Vx, Field.Vz],
                    Outputs = [new(Field.Vz, WavePart.Up)],
                    Vp = draw.Option(900),
                    PointSource = draw.Pick(0, 1) > 0,
                },
                One
            ),
            "calibrated seabed" => new SeabedSeparator(
                time,
                new()
                {
                    Inputs = [Field.Pressure, Field.Vz],
                    Outputs = [new(Field.Pressure, WavePart.Up)],
                    WaterVelocity = draw.Number(1500),
                    Calibrate = true,
                },
                One
            ),
            "exact modeller" => new ExactModeller(time, draw.Earth(), draw.Source(), One),
            "finite differences" => new FiniteDifferenceModeller(
                time,
                draw.Earth(),
                draw.Source(),
                new() { Spacing = draw.Option(2), TimeStep = draw.Option(0.0005) },
                One
            ),
            _ => null,
        };

    [GeneratedRegex(@"(--[a-z0-9-]+) <(?!FILE|DIR|MODEL|KEY|S,R)([A-Z][^>]*)>")]
    private static partial Regex NumericFlag();

    [GeneratedRegex(
        "internal error|not enough memory|Stopped|NaN (m|dB)|Infinity|∞|out of the range|non-negative|Arithmetic"
    )]
    private static partial Regex Unclear();

    /// <summary>Draws mostly ordinary values, so that the few extreme ones reach deep into a method.</summary>
    private sealed class Extremes(int seed)
    {
        private readonly Random random = new(seed);
        private readonly List<double> unusual = [];

        /// <summary>A slow dipping wave and a flat one over noise, by sample and trace whatever the axes.</summary>
        public static float[] Shot(Sampling time, Geometry geometry, double scale)
        {
            static double Pulse(double phase) => Math.Cos(phase / 3) * Math.Exp(-phase * phase / 200);
            var noise = Truth.Noise(time.Count * geometry.Count, 1, 0.01);
            return
            [
                .. noise.Select(
                    (sample, i) =>
                        (float)(
                            scale
                            * (
                                sample
                                + 5 * Pulse(i % time.Count - 10 - 3 * (i / time.Count))
                                + Pulse(3 * (i % time.Count - 60))
                            )
                        )
                ),
            ];
        }

        public double Pick(double usual, params double[] extremes)
        {
            var value = random.Next(4) == 0 ? extremes[random.Next(extremes.Length)] : usual;
            unusual.Add(value);
            return value;
        }

        public double Number(double usual) => Pick(usual, 1e-30, 1e-3, 10, 1e4, 1e9, 1e300, double.NaN);

        public double? Option(double usual) => random.Next(3) == 0 ? Number(usual) : null;

        public Sampling Time() =>
            new(
                (int)Pick(128, 1, 2, 7, 33, 700),
                Pick(0.004, 1e-12, 1e-9, 1e-4, 4, 100, 1e9),
                Pick(0, -1e9, -150, -0.3, 150, 2e7, 1e300)
            );

        public Geometry Geometry()
        {
            var count = (int)Pick(24, 0, 1, 2, 9, 70);
            var first = Pick(5, -60, 0, HugeGrid, 1e12);
            var step = Pick(5, 0, 1e-30, 1e-6, 1e4, 1e12);
            var depth = Pick(10, -5, 0, 1e-9, 1e4, 1e12);
            var stray = Pick(0, 1e3, 1e9);
            Position Receiver(int i) => new(first + i * step + (i == 5 ? stray : 0), 0, depth);
            return new(new Position(0), [.. Enumerable.Range(0, count).Select(Receiver)]);
        }

        public EarthModel Earth() =>
            new([new(Pick(700, 1, 1e5), Pick(280, 0, 1, 600), 1650, Number(12.5), Option(30)), new(1700, 600, 2000)]);

        public Source Source() => new(SourceKind.Explosion, Wavelet.Ricker(Number(12)), Spreading.Line);

        public DeghostOptions Deghosting() =>
            new()
            {
                Depth = Option(10),
                FindDepth = random.Next(8) == 0,
                Stabilisation = Option(0.03),
                LowCut = Number(3),
                HighCut = Option(70),
            };

        public override string ToString() => string.Join(' ', unusual);
    }
}
