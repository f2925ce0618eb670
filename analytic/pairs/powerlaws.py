"""The variance of a power law: over all frequencies, under a cut-off, and over one band."""

from functools import cache

import sympy as sp

from ..expressions import bounded
from ..paper.kernels import Kernel
from ..paper.mellin import Builder, continued, divided_series, factors
from ..symbols import f, mu, tau, z

MAX_LOGS = 6


def _signs_outside(product: sp.Expr) -> sp.Expr:
    """Write −1/(√2 − 2) as 1/(2 − √2), so that a positive level does not look negative."""
    parts = [factor.as_base_exp() for factor in sp.Mul.make_args(product)]
    flipped = [base.is_Add and base.is_number and power.is_odd and base.is_negative for base, power in parts]
    rebuilt = [(-base if flip else base) ** power for (base, power), flip in zip(parts, flipped, strict=True)]
    return sp.Mul((-1) ** sum(map(bool, flipped)), *rebuilt) if any(flipped) else product


def _leibniz(build: Builder, slope: sp.Expr, logs: int, log_x: sp.Expr, of: Kernel) -> sp.Expr:
    """x^(−μ) dᵏ/dμᵏ [x^μ F(μ)], for the F that `build` makes: a polynomial in ln x."""

    def derivative(n: int) -> sp.Expr:
        value = continued(lambda parts: build(parts).diff(mu, n), slope, of, order=n)
        return _signs_outside(value.expand() if slope.is_Integer and n == 0 else value)

    return sp.Add(*(sp.binomial(logs, n) * derivative(n) * log_x ** (logs - n) for n in range(logs + 1)))


def variance_of(alpha: sp.Expr, logs: int, of: Kernel) -> sp.Expr:
    """σ² of S_y = f^α lnᵏf. For k = 0 it is 2 J∞(μ) (πτ)^μ; each d/dμ brings down one −ln f."""
    slope = -alpha - 1
    polynomial = _leibniz(lambda parts: parts.J, slope, logs, sp.log(sp.pi * tau), of)
    return (-1) ** logs * 2 * sp.pi**slope * tau**slope * polynomial


def spectrum_of(slope: sp.Expr, logs: int, of: Kernel) -> sp.Expr:
    """S_y of σ² = τ^μ lnᵏτ. For k = 0 it is (πf)^(−μ) / (2 f J∞(μ)); each d/dμ brings down one ln τ."""
    polynomial = _leibniz(lambda parts: 1 / parts.J, slope, logs, -sp.log(sp.pi * f), of)
    return f ** (-slope - 1) / (2 * sp.pi**slope) * polynomial


@cache
def _finite_part(of: Kernel) -> sp.Expr:
    """The constant term of J∞ at its pole on the phase-noise side."""
    edge = of.mu_range[0]
    parts = factors(of)
    residual = parts._replace(sine=divided_series(parts.sine, edge, 1)).J
    return residual.diff(mu).subs(mu, edge).expand()


def cut_off_variance(alpha: sp.Expr, f_high: sp.Expr, of: Kernel) -> sp.Expr:
    """σ² of S_y = f^α below f_high, for τ ≫ 1/(2π f_high), where the kernel's oscillation averages out."""
    mean, p, _ = of.mean
    excess = alpha + p + 1
    if excess < 0:
        return variance_of(alpha, 0, of)
    if excess == 0:
        return 2 * (sp.pi * tau) ** p * (_finite_part(of) + mean * sp.log(sp.pi * f_high * tau))
    return 2 * mean * (sp.pi * tau) ** p * bounded.power(f_high, excess) / excess


def drift_variance(of: Kernel) -> sp.Expr:
    """σ² of a linear frequency drift of unit rate. It is zero for a kernel that is blind to drift."""
    return of.laurent(2) * tau**2 / 2


def _wave_integral(power: int, k: int, x: sp.Expr) -> sp.Expr:
    """An antiderivative of z^power exp(ikz) at x, by parts down to the sine and cosine integrals."""
    wave, ik = sp.cos(k * x) + sp.I * sp.sin(k * x), sp.I * k
    if power == -1:
        return sp.Ci(k * x) + sp.I * (sp.Si(k * x) - sp.pi / 2)
    if power < -1:
        return (x ** (power + 1) * wave - ik * _wave_integral(power + 1, k, x)) / (power + 1)
    return (x**power * wave - (power * _wave_integral(power - 1, k, x) if power else 0)) / ik


def _series_integral(c: sp.Expr, exponent: sp.Expr, k: int, x: sp.Expr) -> sp.Expr:
    """An antiderivative of Re c z^exponent exp(ikz) at x with no constant term, as a ₁F₂."""
    odd = int(not c.is_real)
    weight = sp.re(c * (sp.I * k) ** odd)
    a = (exponent + odd + 1) / 2
    return weight * x ** (2 * a) / (2 * a) * sp.hyper([a], [sp.S.Half + odd, a + 1], -((k * x) ** 2) / 4)


def _antiderivative(alpha: sp.Expr, x: sp.Expr, of: Kernel) -> sp.Expr:
    """∫ K(z) z^α dz at x. For integer α it vanishes at infinity, and otherwise at zero, where those exist."""
    total = sp.S.Zero
    for c, p, k in of.harmonics:
        if not alpha.is_Integer:
            total += _series_integral(c, alpha + p, k, x)
        elif k:
            total += (c * _wave_integral(int(alpha + p), k, z)).expand().as_independent(sp.I, as_Add=True)[0]
        else:
            total += c * sp.log(z) if alpha + p == -1 else c * z ** (alpha + p + 1) / (alpha + p + 1)
    return total.xreplace({z: x})


def _integer_antiderivative_at_zero(alpha: sp.Expr, of: Kernel) -> sp.Expr:
    """The constant term of `_antiderivative` at zero; the divergent terms cancel between the harmonics."""
    total = sp.S.Zero
    for c, p, k in of.harmonics:
        m = int(alpha + p)
        if k and m >= 0:
            total += c * _wave_integral(m, k, sp.S.Zero)
        elif k:
            n = -m - 1
            constant = sp.EulerGamma + sp.log(k) - sp.I * sp.pi / 2 - sp.harmonic(n)
            total += c * (sp.I * k) ** n / sp.factorial(n) * constant
    return sp.re(total.expand())


def band_variance(alpha: sp.Expr, low: sp.Expr, high: sp.Expr, of: Kernel) -> sp.Expr:
    """σ² of S_y = f^α for low < f < high: one term of the paper's weighted sum, with no approximation."""
    if low != 0:
        start = _antiderivative(alpha, sp.pi * tau * low, of)
    else:
        start = _integer_antiderivative_at_zero(alpha, of) if alpha.is_Integer else sp.S.Zero
    if high != sp.oo:
        end = _antiderivative(alpha, sp.pi * tau * high, of)
    else:
        end = sp.S.Zero if alpha.is_Integer else factors(of).J.xreplace({mu: -alpha - 1})
    return 2 * (sp.pi * tau) ** (-alpha - 1) * (end - start)
