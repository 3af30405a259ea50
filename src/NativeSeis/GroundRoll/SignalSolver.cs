using System.Numerics;
using System.Runtime.CompilerServices;
using NativeSeis.Kernels;

namespace NativeSeis.GroundRoll;

/// <summary>
/// The solves of <see cref="LocalSeparator"/>. Each cell of time and frequency is a separate problem along the line, in
/// a lane of its own.
/// </summary>
internal sealed class SignalSolver
{
    private readonly Scratch<State> states = new();
    private readonly Panel carried = new();

    /// <summary>
    /// A first noise: the data less a mean along the line in which each trace counts by the inverse of its power.
    /// </summary>
    [MethodImpl(Simd.Hot)]
    public void Rough(ComplexPanel data, Panel power, ComplexPanel noise)
    {
        const float Stiffness = 9;
        ComplexCells x = data.Cells,
            n = noise.Like(power);
        Span<Vector<float>> p = power.Cells,
            next = carried.Like(power);
        var (width, link) = (power.Width, new Vector<float>(Stiffness));
        for (var column = 0; column < width; column++)
        {
            // Weights are relative to the column's mean, so that the stiffness has one meaning everywhere.
            var mean = Vector<float>.Zero;
            for (var i = column; i < p.Length; i += width)
            {
                mean += Vector<float>.One / p[i];
            }

            var (scale, information, sum) = (
                new Vector<float>(power.Traces) / mean,
                Vector<float>.Zero,
                default(ComplexVector)
            );
            for (var i = column; i < p.Length; i += width)
            {
                var (weight, onward) = (scale / p[i], i + width < p.Length ? link : default);
                var pivot = Vector<float>.One / (weight + information + onward);
                n[i] = sum = (sum * link).Plus(x[i], weight) * pivot;
                (next[i], information) = (onward * pivot, (weight + information) * onward * pivot);
            }

            for (var i = p.Length - width + column; i >= 0; i -= width)
            {
                sum = n[i].Plus(sum, next[i]);
                n[i] = x[i] - sum;
            }
        }
    }

    /// <summary>
    /// The most likely noise, given that nⱼ - cⱼnⱼ₋₁ has the variance <paramref name="error"/>, and that the signal,
    /// the data less the noise, has the variance <paramref name="signal"/> and a spectrum along the line of half-width
    /// <paramref name="width"/> radians a trace: sⱼ = 2a sⱼ₋₁ - a² sⱼ₋₂ + a random step, with a = exp(-width).
    /// </summary>
    /// <remarks>
    /// This is the pentadiagonal system's solution, found as a Kalman filter and its smoother on the signal's value and
    /// slope. In that form it keeps its digits in single precision, where the normal equations of so smooth a signal do
    /// not.
    /// </remarks>
    [MethodImpl(Simd.Hot)]
    public void Solve(ComplexPanel data, ComplexPanel link, Panel error, Panel signal, Panel width, ComplexPanel noise)
    {
        ComplexCells x = data.Cells,
            c = link.Cells,
            n = noise.Cells;
        Span<Vector<float>> errors = error.Cells,
            signals = signal.Cells,
            widths = width.Cells;
        var (columns, one) = (error.Width, Vector<float>.One);
        var line = states.Take(error.Traces);
        for (var column = 0; column < columns; column++)
        {
            // The state is (s, d) with d = sⱼ - sⱼ₋₁. Its covariance is [[pss, psd], [psd*, pdd]].
            Vector<float> pss = signals[column],
                pdd = pss * widths[column] * widths[column];
            ComplexVector s = default,
                d = default,
                psd = new(pdd * 0.5f, default);
            for (int j = 0, i = column; j < line.Length; j++, i += columns)
            {
                ref var state = ref line[j];
                var a = Simd.Exp(-widths[i]);
                Vector<float> keep = a * a,
                    pull = -(one - a) * (one - a),
                    rest = one - keep;
                if (j > 0)
                {
                    // d' = pull s + keep d + step, and s' = s + d'.
                    var sd = (psd * keep) + new ComplexVector(pull * pss, default);
                    pdd =
                        pull * pull * pss
                        + (pull + pull) * keep * psd.Re
                        + keep * keep * pdd
                        + signals[i] * rest * rest * rest / (one + keep);
                    (pss, psd) = (pss + sd.Re + sd.Re + pdd, sd + new ComplexVector(pdd, default));
                    d = (s * pull).Plus(d, keep);
                    s += d;
                }

                // Observed: xⱼ - c xⱼ₋₁ = (1 - c) s + c d + error.
                ComplexVector hd = c[i],
                    hs = ComplexVector.One - hd;
                ComplexVector ks = (hs.Conjugate * pss).PlusConjugate(psd, hd),
                    kd = (hd.Conjugate * pdd).PlusConjugate(psd.Conjugate, hs);
                var inverse = one / (Simd.Max((hs * ks).Plus(hd, kd).Re, 0) + errors[i]);
                var surprise = (x[i] - (j == 0 ? default : c[i] * x[i - columns]) - (hs * s).Plus(hd, d)) * inverse;
                (state.S, state.Pss, state.Psd, state.Hs, state.Hd, state.Ks, state.Kd, state.Surprise) = (
                    s,
                    pss,
                    psd,
                    hs,
                    hd,
                    ks * inverse,
                    kd * inverse,
                    surprise
                );
                (state.Keep, state.Pull) = (keep, pull);
                (s, d) = (s.Plus(ks, surprise), d.Plus(kd, surprise));
                (pss, pdd, psd) = (
                    Simd.Max(pss - ks.Norm * inverse, 0),
                    Simd.Max(pdd - kd.Norm * inverse, 0),
                    psd - ks.TimesConjugate(kd) * inverse
                );
            }

            // Bryson and Frazier's backward pass carries the pull of all later traces.
            ComplexVector ls = default,
                ld = default;
            for (int j = line.Length - 1, i = column + j * columns; j >= 0; j--, i -= columns)
            {
                ref var state = ref line[j];
                var unexplained = state.Surprise - ls.TimesConjugate(state.Ks).PlusConjugate(ld, state.Kd);
                (ls, ld) = (ls.PlusConjugate(unexplained, state.Hs), ld.PlusConjugate(unexplained, state.Hd));
                n[i] = x[i] - state.S.Plus(ls, state.Pss).Plus(state.Psd, ld);
                (ls, ld) = (ls.Plus(ls + ld, state.Pull), (ls + ld) * state.Keep);
            }
        }
    }

    private struct State
    {
        public ComplexVector S,
            Psd,
            Hs,
            Hd,
            Ks,
            Kd,
            Surprise;
        public Vector<float> Pss,
            Keep,
            Pull;
    }
}
