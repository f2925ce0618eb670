"""Power laws, b τ^μ ↔ b f^(−μ−1) / (2π^μ J∞(μ)), and their derivatives in μ, which hold powers of the logarithm."""

from collections.abc import Collection
from functools import lru_cache, partial

import sympy as sp

from ...algebra import bounded
from ...algebra.bands import Band
from ...algebra.complex_parts import real_part
from ...algebra.questions import is_real
from ...algebra.terms import Shape, Terms, expand_terms, sum_of, without
from ...errors import excerpt
from ...paper.closed_forms import ClosedForm
from ...paper.evaluation import check_slope
from ...paper.kernels import Kernel
from ...paper.mellin import Factors, continued
from ...paper.special import functions_of
from ...symbols import f, mu, tau
from .family import Family, Inverted, Transformed

_MOST_EXACT_LOGS = 2  # beyond it, the derivatives of J∞ at a fraction fill pages, and become decimals of 80 digits


def _signs_outside(product: sp.Expr) -> sp.Expr:
    """Write −1/(√2 − 2) as 1/(2 − √2), so that a positive level does not look negative."""
    sign, factors = 1, []
    for factor in sp.Mul.make_args(product):
        base, power = factor.as_base_exp()
        if base.is_Add and base.is_number and power.is_odd and base.is_negative:
            sign, factor = -sign, (-base) ** power
        factors.append(factor)
    return sp.Mul(sign, *factors)


@lru_cache(maxsize=256)
def _derivative_of_power(power: int, order: int, parts: Factors) -> sp.Expr:
    return (parts.J**power).diff(mu, order)


def _leibniz(power: int, slope: sp.Expr, logs: int, log_x: sp.Expr, kernel: Kernel) -> sp.Expr:
    """x^(−μ) dᵏ/dμᵏ [x^μ J∞(μ)^power]: a polynomial in ln x."""
    check_slope(slope, kernel)
    J = functions_of(kernel).J
    if kernel.parameters:
        return ClosedForm.of(J(slope, *kernel.parameters)) ** power
    if logs > _MOST_EXACT_LOGS and slope.is_number and not slope.is_Integer:
        slope = slope.evalf(bounded.FLOAT_DIGITS + 20)

    def derivative(n: int) -> sp.Expr:
        if not slope.is_number:
            return (J(mu) ** power).diff(mu, n).xreplace({mu: slope}) if n else ClosedForm.of(J(slope)) ** power
        value = continued(partial(_derivative_of_power, power, n), slope, kernel, order=n)
        return _signs_outside(value.expand() if slope.is_Integer and n == 0 else value)

    return sp.Add(*(sp.binomial(logs, n) * derivative(n) * log_x ** (logs - n) for n in range(logs + 1)))


def variance_of(alpha: sp.Expr, logs: int, kernel: Kernel) -> sp.Expr:
    """σ² of S_y = f^α lnᵏf. For k = 0 it is 2 J∞(μ) (πτ)^μ; each d/dμ brings down one −ln f."""
    slope = -alpha - 1
    polynomial = _leibniz(1, slope, logs, sp.log(sp.pi * tau), kernel)
    return (-1) ** logs * 2 * sp.pi**slope * tau**slope * polynomial


def spectrum_of(slope: sp.Expr, logs: int, kernel: Kernel) -> sp.Expr:
    """S_y of σ² = τ^μ lnᵏτ. For k = 0 it is (πf)^(−μ) / (2 f J∞(μ)); each d/dμ brings down one ln τ."""
    polynomial = _leibniz(-1, slope, logs, -sp.log(sp.pi * f), kernel)
    return f ** (-slope - 1) / (2 * sp.pi**slope) * polynomial


def diverges(shape: Shape, band: Band, kernel: Kernel) -> str | None:
    """Why this power law has no finite variance on the band, if it has none."""
    low, high = kernel.alpha_range
    if not shape.power.is_number:
        return None
    if band.low == 0 and shape.power <= low:
        return f"{kernel.name} diverges for the term {excerpt(shape.expr(f))}: it needs α > {low}"
    if band.high == sp.oo and shape.power >= high:
        return f"{kernel.name} diverges for the phase-noise term {excerpt(shape.expr(f))}: give `f_high`"
    return None


def forward_laws(band: Band, kernel: Kernel, logs: Collection[int]) -> Transformed:
    """Transform the terms f^α lnᵏf whose k is one of `logs`."""
    terms = expand_terms(band.density, f)
    variances = {}
    for shape, c in terms.items():
        if band.is_whole and shape.is_power_law and shape.logs in logs and not diverges(shape, band, kernel):
            variances[shape] = c * variance_of(shape.power, shape.logs, kernel)
    return Transformed(sp.Add(*variances.values()), sum_of(without(terms, variances), f))


def invert_laws(terms: Terms, kernel: Kernel, logs: Collection[int]) -> Inverted:
    """Invert the terms τ^μ lnᵏτ whose k is one of `logs`."""
    low, high = kernel.mu_range
    spectra = {}
    for shape, c in terms.items():
        in_range = not shape.power.is_number or (shape.power.is_real and low < shape.power < high)
        if shape.is_power_law and shape.logs in logs and in_range and is_real(c) is not False:
            spectrum = real_part(c) * spectrum_of(shape.power, shape.logs, kernel)
            has_constant_sum = any(factor.is_Add and factor.is_number for factor in sp.Mul.make_args(c))
            spectra[shape] = bounded.tidy(spectrum) if has_constant_sum else spectrum  # J∞ may cancel that sum
    return Inverted(sp.Add(*spectra.values()), without(terms, spectra))


FAMILY = Family(
    name="Power law",
    condition="The exponent can be any number in the convergence range, or a symbol.",
    examples=("h0", "hm1/f", "hm2/f^2", "h/sqrt(f)"),
    forward=lambda band, kernel, _: forward_laws(band, kernel, logs=[0]),
    invert=lambda terms, kernel, _: invert_laws(terms, kernel, logs=[0]),
)


MAX_LOGS = 6
_LOGS = range(1, MAX_LOGS + 1)

WITH_LOGARITHMS = Family(
    name="Power law times a logarithm",
    condition=f"The variance is τ^μ lnᵏτ, with μ in the convergence range and k up to {MAX_LOGS}.",
    examples=("h*ln(f)^2",),
    forward=lambda band, kernel, _: forward_laws(band, kernel, _LOGS),
    invert=lambda terms, kernel, _: invert_laws(terms, kernel, _LOGS),
)
