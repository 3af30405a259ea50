using System.Numerics.Tensors;

namespace NativeSeis.Modelling;

/// <summary>
/// All that a <see cref="RawSurvey"/>'s near surface sends along the ground. Flat layers are modelled exactly. Lateral
/// change is added by giving each trace the record of a slightly different distance, and scatter by adding that of a
/// detour.
/// </summary>
internal static class RawGroundWaves
{
    /// <summary>Patches of ground whose slowness differs by up to this share.</summary>
    private const int Lenses = 8;
    private const double Contrast = 0.08;

    private const int MostScatterers = 3;

    /// <summary>The points at which a path's slowness is sampled.</summary>
    private const int PathSteps = 20;

    public static float[] Draw(Random random, RawSurvey survey, ComputeOptions? compute)
    {
        var receivers = survey.Geometry.Receivers.ToArray();
        var source = survey.Geometry.Sources[0];
        var reach = receivers.Max(source.DistanceTo);
        var wavelength = survey.NearSurface.SlowestVelocity / survey.Frequency;
        Position Somewhere(double share) =>
            new(share * reach * random.Between(-1, 1), share * reach * random.Between(-0.4, 0.4));

        Lens[] lenses =
        [
            .. Enumerable
                .Range(0, Lenses)
                .Select(_ => new Lens(
                    Somewhere(0.8),
                    reach * random.Between(0.1, 0.3),
                    random.Between(-Contrast, Contrast)
                )),
        ];
        var waves = Record(survey, [.. receivers.Select(receiver => PathLength(source, receiver, lenses))], compute);
        for (var count = random.Next(MostScatterers + 1); count > 0; count--)
        {
            var scatterer = Somewhere(0.3);
            var outward = source.DistanceTo(scatterer) + wavelength;
            double[] detours = [.. receivers.Select(receiver => outward + scatterer.DistanceTo(receiver) + wavelength)];
            var echoes = Record(survey, detours, compute);
            var strength = random.Between(0.15, 0.35);
            for (var trace = 0; trace < receivers.Length; trace++)
            {
                // Only the surface waves scatter, and they spread anew from the scatterer.
                var echo = echoes.AsSpan(trace * survey.Time.Count, survey.Time.Count);
                Taper.FadeIn(
                    survey.Time,
                    detours[trace] / survey.NearSurface.Layers[^1].Vs,
                    1 / survey.Frequency,
                    echo
                );
                var spreading = Math.Sqrt(wavelength * detours[trace] / (outward * (detours[trace] - outward)));
                var sum = waves.AsSpan(trace * survey.Time.Count, survey.Time.Count);
                TensorPrimitives.MultiplyAdd(echo, (float)(strength * spreading), sum, sum);
            }
        }

        return waves;
    }

    /// <summary>
    /// The distance that takes as long over uniform ground as a straight path does through the lenses.
    /// </summary>
    private static double PathLength(Position from, Position to, Lens[] lenses)
    {
        double slowness = 0;
        for (var step = 0; step < PathSteps; step++)
        {
            var along = (step + 0.5) / PathSteps;
            var place = new Position(double.Lerp(from.X, to.X, along), double.Lerp(from.Y, to.Y, along));
            slowness +=
                1
                + lenses.Sum(lens => lens.Change * Math.Exp(-Math.Pow(place.DistanceTo(lens.Centre) / lens.Radius, 2)));
        }

        return from.DistanceTo(to) * slowness / PathSteps;
    }

    private static float[] Record(RawSurvey survey, double[] distances, ComputeOptions? compute)
    {
        var place = survey.Geometry.Sources[0];
        var source = new Source(
            place.Depth > 0 ? SourceKind.Explosion : SourceKind.Force,
            Wavelet.Ricker(survey.Frequency)
        );
        var record = new float[distances.Length * survey.Time.Count];
        using var modeller = new ExactModeller(survey.Time, survey.NearSurface, source, compute);
        modeller.Record(new(place, [.. distances.Select(distance => new Position(distance))]), [new(Field.Vz)], record);
        return record;
    }

    private readonly record struct Lens(Position Centre, double Radius, double Change);
}
