"""The variance of a power law over one band of frequency."""

import sympy as sp

from ...paper.kernels import Kernel
from ...paper.mellin import factors
from ...symbols import mu, tau, z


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


def _antiderivative(alpha: sp.Expr, x: sp.Expr, kernel: Kernel) -> sp.Expr:
    """∫ K(z) z^α dz at x. For integer α it vanishes at infinity, and otherwise at zero, where those exist."""
    total = sp.S.Zero
    for c, p, k in kernel.harmonics:
        if not alpha.is_Integer:
            total += _series_integral(c, alpha + p, k, x)
        elif k:
            total += (c * _wave_integral(int(alpha + p), k, z)).expand().as_independent(sp.I, as_Add=True)[0]
        else:
            total += c * sp.log(z) if alpha + p == -1 else c * z ** (alpha + p + 1) / (alpha + p + 1)
    return total.xreplace({z: x})


def _integer_antiderivative_at_zero(alpha: sp.Expr, kernel: Kernel) -> sp.Expr:
    """The constant term of `_antiderivative` at zero; the divergent terms cancel between the harmonics."""
    total = sp.S.Zero
    for c, p, k in kernel.harmonics:
        m = int(alpha + p)
        if k and m >= 0:
            total += c * _wave_integral(m, k, sp.S.Zero)
        elif k:
            n = -m - 1
            constant = sp.EulerGamma + sp.log(k) - sp.I * sp.pi / 2 - sp.harmonic(n)
            total += c * (sp.I * k) ** n / sp.factorial(n) * constant
    return sp.re(total.expand())


def band_variance(alpha: sp.Expr, low: sp.Expr, high: sp.Expr, kernel: Kernel) -> sp.Expr:
    """σ² of S_y = f^α for low < f < high: one term of the paper's weighted sum, with no approximation."""
    if low != 0:
        start = _antiderivative(alpha, sp.pi * tau * low, kernel)
    else:
        start = _integer_antiderivative_at_zero(alpha, kernel) if alpha.is_Integer else sp.S.Zero
    if high != sp.oo:
        end = _antiderivative(alpha, sp.pi * tau * high, kernel)
    else:
        end = sp.S.Zero if alpha.is_Integer else factors(kernel).J.xreplace({mu: -alpha - 1})
    return 2 * (sp.pi * tau) ** (-alpha - 1) * (end - start)
