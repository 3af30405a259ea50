using System.Numerics;
using NativeSeis.Modelling;
using static NativeSeis.Tests.Earths;

namespace NativeSeis.Tests.Modelling;

public sealed class ExactModellerTests
{
    private static readonly Sampling Time = new(300, 0.002);
    private static readonly Wavelet Ricker = Wavelet.Ricker(20);

    [Fact]
    [Trait("Category", "Kernel")]
    public void AnExplosionInWaterIsASphericalWaveAndItsGhost()
    {
        // p = M''(t - R/c) / (4πc²R), less the same from the image above the surface.
        var geometry = Geometry.Line(6, 0, 70, receiverDepth: 60, sourceDepth: 150);
        var record = Record(
            new(new Layer(1500, 0, 1000)),
            new(SourceKind.Explosion, Ricker),
            Time,
            geometry,
            new(Field.Pressure),
            new(Field.Pressure, WavePart.Up)
        );
        float[] Wave(double height) => Each(geometry, (r, t) =>
            {
                var path = double.Hypot(r, height);
                var pulse = Derivative(s => Derivative(u => Ricker[u], s), t - path / 1500);
                return pulse / (4 * Math.PI * 1500 * 1500 * path);
            });
        Truth.AtLeast(50, Truth.Decibels([.. Truth.Sum(Wave(90), Wave(210), -1), .. Wave(90)], record));
    }

    [Fact]
    public void ABuriedForceGivesStokessSolution()
    {
        const double Alpha = 2000;
        const double Beta = 1100;
        const double Density = 1900;
        const double Below = 120;
        var geometry = Geometry.Line(5, 0, 60, 3000 + Below, 3000);
        var record = Record(
            new(new Layer(Alpha, Beta, Density)),
            new(SourceKind.Force, Ricker),
            Time,
            geometry,
            Total(Field.Vz, Field.Vx)
        );
        float[] Stokes(bool vertical) => Each(geometry, (r, now) => Derivative(
                    t =>
                    {
                        var path = double.Hypot(r, Below);
                        var cosines = Below / path * (vertical ? Below : r) / path;
                        var delta = vertical ? 1 : 0;
                        var step = (path / Beta - path / Alpha) / 200;
                        var near = Enumerable
                            .Range(0, 200)
                            .Select(i => path / Alpha + (i + 0.5) * step)
                            .Sum(tau => tau * Ricker[t - tau] * step);
                        return (
                                (3 * cosines - delta) * near / (path * path)
                                + cosines * Ricker[t - path / Alpha] / (Alpha * Alpha)
                                - (cosines - delta) * Ricker[t - path / Beta] / (Beta * Beta)
                            ) / (4 * Math.PI * Density * path);
                    },
                    now
                ));
        Truth.AtLeast(50, Truth.Decibels([.. Stokes(true), .. Stokes(false)], record));
    }

    [Fact]
    public void QSetsTheLossPerCycle()
    {
        var time = new Sampling(500, 0.002);
        var geometry = Geometry.Line(2, 300, 600, 3000, 3000.5);
        var record = Record(
            new(new Layer(1500, 0, 1000, null, 25)),
            new(SourceKind.Explosion, Ricker),
            time,
            geometry,
            new Channel(Field.Pressure)
        );
        double Size(int trace) =>
            Enumerable
                .Range(0, 500)
                .Aggregate(Complex.Zero, (sum, i) =>
                    sum + Complex.FromPolarCoordinates(record[500 * trace + i], Math.Tau * 20 * time[i])
                )
                .Magnitude * geometry.Distance(trace);
        Truth.Near(Math.Exp(-Math.PI * 20 * 600 / (1500 * 25)), Size(1) / Size(0), 0.01);
    }

    [SkippableTheory]
    [InlineData("green-buried", "vz vx tx tz vz-up vx-up")]
    [InlineData("green-surface", "vz vx vz-up vx-up")]
    [InlineData("seabed", "p vz vx p-up vz-up vx-up")]
    public void AgreesWithTheReferenceRecordsUpToTheirSourceWavelet(string folder, string names)
    {
        var files = names.Split(' ').Select(name => Truth.Load($"known/{folder}/{name}.sgy")).ToArray();
        Channel[] channels =
        [
            .. names
                .Split(' ')
                .Select(name => new Channel(
                    NativeSeis.Cli.ChannelNames.Parse(name.Split('-')[0]),
                    name.Contains('-', StringComparison.Ordinal) ? WavePart.Up : WavePart.Total
                )),
        ];
        var time = files[0].Time;
        var size = files[0].Samples.Length;

        // Their explosions are the time integral of ours, twice over, so theirs are differentiated to compare. One
        // factor serves all fields.
        var explosion = folder != "green-buried";
        var record = Record(
            folder == "seabed" ? Seabed : Land,
            new(explosion ? SourceKind.Explosion : SourceKind.Force, Wavelet.Ricker(15, 1.3 / 15), Spreading.Line),
            time,
            files[0].Geometry,
            channels
        );
        float[] Theirs(int file) =>
            explosion
                ?
                [
                    .. Enumerable
                        .Range(0, size)
                        .Select(i => i % time.Count is >= 4 and < 747 ? Curvature(files[file].Samples[(i - 4)..]) : 0),
                ]
                : files[file].Samples.ToArray();
        bool Counts(int i) => i % time.Count is >= 4 and < 747 && Math.Abs(i / time.Count - 300) > 3;
        var first = Theirs(0);
        var scale =
            Enumerable.Range(0, size).Where(Counts).Sum(i => (double)first[i] * record[i])
            / Enumerable.Range(0, size).Where(Counts).Sum(i => (double)record[i] * record[i]);
        Assert.All(Enumerable.Range(0, files.Length), file =>
            Truth.AtLeast(
                35,
                Truth.Decibels(
                    Theirs(file),
                    [.. record.Skip(file * size).Take(size).Select(value => (float)(value * scale))],
                    Counts
                ),
                channels[file].ToString()
            )
        );
    }

    private static float Curvature(ReadOnlySpan<float> f) =>
        -205 / 72f * f[4] + 8 / 5f * (f[3] + f[5]) - (f[2] + f[6]) / 5 + 8 / 315f * (f[1] + f[7]) - (f[0] + f[8]) / 560;

    private static double Derivative(Func<double, double> function, double at) =>
        (function(at + 1e-5) - function(at - 1e-5)) / 2e-5;

    private static float[] Each(Geometry geometry, Func<double, double, double> value) =>
        [
            .. Enumerable
                .Range(0, geometry.Count * Time.Count)
                .Select(i => (float)value(geometry.Distance(i / Time.Count), Time[i % Time.Count])),
        ];
}
