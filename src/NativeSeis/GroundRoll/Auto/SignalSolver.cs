using System.Numerics;
using System.Runtime.CompilerServices;
using NativeSeis.Kernels;

namespace NativeSeis.GroundRoll;

/// <summary>
/// Parts data x into a smooth signal s and the rest, n = x - s. Each frame and frequency is a separate problem along
/// the line, in a lane of its own. The result is the most likely one under two laws:
/// <code>
/// nⱼ = cⱼ nⱼ₋₁ + an error of known variance
/// sⱼ = 2a sⱼ₋₁ - a² sⱼ₋₂ + a random step,    a = exp(-width)
/// </code>
/// The second gives s a known variance, and a spectrum along the line whose half-width is width radians a trace.
/// </summary>
/// <remarks>
/// That is a pentadiagonal system. It is solved as a Kalman filter and smoother on the signal's value s and slope
/// d = sⱼ - sⱼ₋₁. In that form it keeps its digits in single precision, where the normal equations do not.
/// </remarks>
internal sealed class SignalSolver
{
    /// <summary>
    /// The lanes of the columns that are solved side by side, so that one's arithmetic hides another's latency. They
    /// hold whole frames, and a long line's steps still fit the second-level cache.
    /// </summary>
    private const int Floats = 64;

    private static int Columns => Floats / ComplexVector.Count;

    private readonly Scratch<Step> steps = new();
    private readonly Scratch<Law> columnLaws = new();
    private readonly Scratch<Belief> beliefs = new();
    private readonly Scratch<(ComplexVector Value, ComplexVector Slope)> pulls = new();

    /// <summary>The coefficient c of each cell. The first trace's is ignored.</summary>
    public ComplexPanel Link { get; } = new();

    /// <summary>The variance of nⱼ - cⱼ nⱼ₋₁.</summary>
    public Panel ErrorPower { get; } = new();

    /// <summary>The variance of s.</summary>
    public Panel SignalPower { get; } = new();

    /// <summary>The signal's coefficient a, for each frequency of a frame.</summary>
    public Scratch<Vector<float>> Smoothness { get; } = new();

    /// <summary>Gives n, and |s|². The latter may replace <see cref="SignalPower"/>.</summary>
    /// <typeparam name="TLinked">Whether <see cref="Link"/> is used. If not, every c is zero.</typeparam>
    public void Solve<TLinked>(ComplexPanel data, ComplexPanel rest, Panel foundPower)
        where TLinked : struct, IFlag
    {
        rest.Like(ErrorPower);
        foundPower.Like(ErrorPower);
        steps.Take((long)ErrorPower.Traces * Columns);
        columnLaws.Take(Columns);
        for (var column = 0; column < Columns; column++)
        {
            columnLaws[column] = new(Smoothness[column % Smoothness.Length]);
        }

        for (var first = 0; first < ErrorPower.Width; first += Columns)
        {
            var count = Math.Min(Columns, ErrorPower.Width - first);
            Filter<TLinked>(data.Cells, first, count);
            Smooth(data.Cells, rest.Cells, foundPower.Cells, first, count);
        }
    }

    /// <summary>The forward pass: each trace's signal as the traces before it predict it.</summary>
    [MethodImpl(Simd.Hot)]
    private void Filter<TLinked>(ComplexCells x, int first, int count)
        where TLinked : struct, IFlag
    {
        var links = Link.Cells;
        var errors = ErrorPower.Cells;
        var signals = SignalPower.Cells;
        var laws = columnLaws.Span;
        var width = ErrorPower.Width;
        var history = steps.Span;
        var current = beliefs.Take(count);
        for (var trace = 0; trace < ErrorPower.Traces; trace++)
        {
            for (var column = 0; column < count; column++)
            {
                var i = trace * width + first + column;
                ref var step = ref history[trace * Columns + column];
                ref readonly var law = ref laws[column];
                var belief = current[column];
                if (trace == 0)
                {
                    belief.Start(signals[i], law.Pull);
                }
                else
                {
                    belief.Advance(law.Keep, law.Pull, signals[i] * law.StepShare);
                }

                if (TLinked.IsSet && trace > 0)
                {
                    belief.Observe(x[i] - links[i] * x[i - width], links[i], errors[i], out step);
                }
                else
                {
                    belief.Observe(x[i], errors[i], out step);
                }

                current[column] = belief;
            }
        }
    }

    /// <summary>Bryson and Frazier's backward pass, which carries the pull of all later traces.</summary>
    [MethodImpl(Simd.Hot)]
    private void Smooth(ComplexCells x, ComplexCells rest, Span<Vector<float>> foundPower, int first, int count)
    {
        var width = ErrorPower.Width;
        var history = steps.Span;
        var laws = columnLaws.Span;
        var later = pulls.Zeroed(count);
        for (var trace = ErrorPower.Traces - 1; trace >= 0; trace--)
        {
            for (var column = 0; column < count; column++)
            {
                ref var step = ref history[trace * Columns + column];
                var (onValue, onSlope) = later[column];
                var unexplained =
                    step.Surprise - onValue.TimesConjugate(step.ValueGain).PlusConjugate(onSlope, step.SlopeGain);
                onValue = onValue.PlusConjugate(unexplained, ComplexVector.One - step.Link);
                onSlope = onSlope.PlusConjugate(unexplained, step.Link);
                var signal = step.Value.Plus(onValue, step.ValueVariance).Plus(step.Covariance, onSlope);
                var i = trace * width + first + column;
                rest[i] = x[i] - signal;
                foundPower[i] = signal.Norm;

                var onBoth = onValue + onSlope;
                later[column] = (onValue.Plus(onBoth, laws[column].Pull), onBoth * laws[column].Keep);
            }
        }
    }

    /// <summary>
    /// The signal's law as d' = pull s + keep d + a random step, whose variance is a share of the signal's.
    /// </summary>
    private readonly struct Law
    {
        public readonly Vector<float> Keep;
        public readonly Vector<float> Pull;
        public readonly Vector<float> StepShare;

        public Law(Vector<float> a)
        {
            var one = Vector<float>.One;
            Keep = a * a;
            Pull = -(one - a) * (one - a);
            StepShare = (one - Keep) * (one - Keep) * (one - Keep) / (one + Keep);
        }
    }

    /// <summary>What the forward pass leaves at one trace for the backward one.</summary>
    private struct Step
    {
        public ComplexVector Value;
        public ComplexVector Covariance;
        public ComplexVector Link;
        public ComplexVector ValueGain;
        public ComplexVector SlopeGain;
        public ComplexVector Surprise;
        public Vector<float> ValueVariance;
    }

    /// <summary>The signal's value and slope, with their variances and covariance.</summary>
    private struct Belief
    {
        private ComplexVector value;
        private ComplexVector slope;
        private ComplexVector covariance;
        private Vector<float> valueVariance;
        private Vector<float> slopeVariance;

        /// <summary>Before any trace: zero, with the variances that the signal has everywhere.</summary>
        [MethodImpl(Simd.Inline)]
        public void Start(Vector<float> power, Vector<float> pull)
        {
            value = default;
            slope = default;
            valueVariance = power;
            slopeVariance = -power * pull;
            covariance = new(slopeVariance * 0.5f, default);
        }

        /// <summary>One trace on: d' = pull s + keep d + a random step, and s' = s + d'.</summary>
        [MethodImpl(Simd.Inline)]
        public void Advance(Vector<float> keep, Vector<float> pull, Vector<float> randomStep)
        {
            var mixed = covariance * keep + new ComplexVector(pull * valueVariance, default);
            slopeVariance =
                pull * (pull * valueVariance + (keep + keep) * covariance.Re)
                + keep * keep * slopeVariance
                + randomStep;
            valueVariance += mixed.Re + mixed.Re + slopeVariance;
            covariance = mixed + new ComplexVector(slopeVariance, default);
            slope = (value * pull).Plus(slope, keep);
            value += slope;
        }

        /// <summary>Takes in xⱼ, which is s + the error. Until a link is met the covariance is real.</summary>
        [MethodImpl(Simd.Inline)]
        public void Observe(ComplexVector observed, Vector<float> errorPower, out Step step)
        {
            var precision = Vector<float>.One / (Simd.Max(valueVariance, 0) + errorPower);
            var valueGain = valueVariance * precision;
            var slopeGain = covariance.Re * precision;
            var surprise = (observed - value) * precision;

            step.Value = value;
            step.ValueVariance = valueVariance;
            step.Covariance = new(covariance.Re, default);
            step.Link = default;
            step.ValueGain = new(valueGain, default);
            step.SlopeGain = new(slopeGain, default);
            step.Surprise = surprise;

            value = value.Plus(surprise, valueVariance);
            slope = slope.Plus(surprise, covariance.Re);
            slopeVariance = Simd.Max(slopeVariance - covariance.Re * slopeGain, 0);
            covariance = new(covariance.Re - valueVariance * slopeGain, default);
            valueVariance = Simd.Max(valueVariance - valueVariance * valueGain, 0);
        }

        /// <summary>Takes in xⱼ - c xⱼ₋₁, which is (1 - c) s + c d + the error.</summary>
        [MethodImpl(Simd.Inline)]
        public void Observe(ComplexVector observed, ComplexVector link, Vector<float> errorPower, out Step step)
        {
            var ofSlope = link;
            var ofValue = ComplexVector.One - ofSlope;
            var withValue = (ofValue.Conjugate * valueVariance).PlusConjugate(covariance, ofSlope);
            var withSlope = (ofSlope.Conjugate * slopeVariance).PlusConjugate(covariance.Conjugate, ofValue);
            var expectedPower = Simd.Max((ofValue * withValue).Plus(ofSlope, withSlope).Re, 0) + errorPower;
            var precision = Vector<float>.One / expectedPower;
            var valueGain = withValue * precision;
            var slopeGain = withSlope * precision;
            var surprise = (observed - (ofValue * value).Plus(ofSlope, slope)) * precision;

            step.Value = value;
            step.ValueVariance = valueVariance;
            step.Covariance = covariance;
            step.Link = link;
            step.ValueGain = valueGain;
            step.SlopeGain = slopeGain;
            step.Surprise = surprise;

            value = value.Plus(withValue, surprise);
            slope = slope.Plus(withSlope, surprise);
            valueVariance = Simd.Max(valueVariance - withValue.TimesConjugate(valueGain).Re, 0);
            slopeVariance = Simd.Max(slopeVariance - withSlope.TimesConjugate(slopeGain).Re, 0);
            covariance -= withValue.TimesConjugate(slopeGain);
        }
    }
}
