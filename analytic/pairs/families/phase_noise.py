"""Phase noise, whose variance depends on the cut-off f_high, and the terms that this cut-off applies to.

Whatever lies above f_high adds C/τ² to an Allan variance at long τ. A term may be left uncut, as the textbooks leave
h₀, only if that is under 1 % of its own variance at τ·f_high = 50. It is so for a power law well below α = 1, and for
such a power law times any function that never rises.
"""

from functools import cache

import sympy as sp

from ...algebra import bounded
from ...algebra.bands import Band, split_spectrum, typed_terms
from ...algebra.complex_parts import real_part
from ...algebra.corners import SWITCHES
from ...algebra.questions import generic_value
from ...algebra.terms import Shape, Terms, expand_terms, subtract, sum_of, without
from ...ends.leading import end_slopes
from ...paper.kernels import Kernel
from ...paper.mellin import divided_series, factors
from ...symbols import f, mu, tau
from ..fourier.harmonics import variance_of_band
from .family import Family, Inverted, Transformed
from .powerlaws import variance_of

TEXTBOOK_ERROR, TEXTBOOK_CYCLES = 0.01, 50  # a part is dropped only if its share at τ·f_high = 50 is under 1 %
_MAX_SLOPE = 12  # a steeper rise has all its power at the cut-off, where the kernel does not average out


def is_phase_noise(shape: Shape) -> bool:
    """Whether a term of S_y is flicker phase noise or steeper."""
    return bool(shape.is_power_law and shape.logs == 0 and shape.power.is_number and shape.power >= 1)


@cache
def _finite_part(kernel: Kernel) -> sp.Expr:
    """The constant term of J∞ at its pole on the phase-noise side."""
    edge = kernel.mu_range[0]
    parts = factors(kernel)
    residual = parts._replace(sine=divided_series(parts.sine, edge, 1)).J
    return residual.diff(mu).subs(mu, edge).expand()


def _cutoff_term(alpha: sp.Expr, f_high: sp.Expr, kernel: Kernel) -> sp.Expr:
    """What the cut-off adds to the variance of f^α: 2 ∫ f^α df times the kernel's mean, taken at f_high."""
    mean, p, _ = kernel.mean
    excess = alpha + p + 1
    return 2 * mean * (sp.pi * tau) ** p * bounded.power(f_high, excess) / excess


def _uncut_term(alpha: sp.Expr, kernel: Kernel) -> sp.Expr:
    """2 I∞(α) (πτ)^(−α−1), with I∞ continued analytically beyond the convergence range."""
    is_in_range = alpha < kernel.alpha_range[1]
    return variance_of(alpha, 0, kernel) if is_in_range else variance_of_band(Band(f**alpha), kernel)


@cache
def _cutoff_share(alpha: sp.Expr, kernel: Kernel) -> float:
    """The cut-off's term over the sum of both, at τ·f_high = `TEXTBOOK_CYCLES`."""
    terms = _cutoff_term(alpha, sp.S.One, kernel), _uncut_term(alpha, kernel)
    of_cutoff, uncut = (generic_value(term, {tau: sp.Integer(TEXTBOOK_CYCLES)}).real for term in terms)
    return float(of_cutoff / (of_cutoff + uncut))


def averages_out(kernel: Kernel) -> bool:
    """Whether its oscillation is negligible at τ·f_high = 50. Each harmonic leaves c/(kz) of its mean there."""
    mean, power, _ = kernel.mean
    left = sum(abs(c) / (k * sp.pi * TEXTBOOK_CYCLES) for c, p, k in kernel.harmonics if k and p == power)
    return bool(left < TEXTBOOK_ERROR * mean)


def ignores_cutoff(alpha: sp.Expr, kernel: Kernel) -> bool:
    """Whether the variance of f^α is nearly the same with a cut-off as without."""
    low, high = kernel.alpha_range
    return bool(alpha <= low or (alpha < high and abs(_cutoff_share(alpha, kernel)) < TEXTBOOK_ERROR))


def cut_off_variance(alpha: sp.Expr, f_high: sp.Expr, kernel: Kernel) -> sp.Expr:
    """σ² of S_y = f^α below f_high, for τ ≫ 1/(2π f_high), where the kernel's oscillation averages out.

    It is the variance of the uncut power law plus a term of the cut-off, less either that is negligible. At the end of
    the convergence range both have a pole, and together they give the logarithm of flicker phase noise.
    """
    mean, p, _ = kernel.mean
    if alpha == kernel.alpha_range[1]:
        return 2 * (sp.pi * tau) ** p * (_finite_part(kernel) + mean * sp.log(sp.pi * f_high * tau))
    if ignores_cutoff(alpha, kernel):
        return _uncut_term(alpha, kernel)
    if abs(1 - _cutoff_share(alpha, kernel)) < TEXTBOOK_ERROR:
        return _cutoff_term(alpha, f_high, kernel)
    return _uncut_term(alpha, kernel) + _cutoff_term(alpha, f_high, kernel)


def is_under_cutoff(band: Band, kernel: Kernel) -> bool:
    """Whether a band is phase noise from zero up to a cut-off, with no power law in it that could do without one."""
    laws = [shape for shape in expand_terms(band.density, f) if shape.is_power_law]
    others = [shape for shape in laws if not is_phase_noise(shape)]
    if any(shape.logs or not shape.power.is_number or ignores_cutoff(shape.power, kernel) for shape in others):
        return False
    return bool(band.low == 0 and band.high != sp.oo and len(others) < len(laws))


def _forward(band: Band, kernel: Kernel, asymptotic: bool) -> Transformed:
    if not (asymptotic and is_under_cutoff(band, kernel)):
        return Transformed(sp.S.Zero, band.density)
    terms = expand_terms(band.density, f)
    laws = {s: c for s, c in terms.items() if s.is_power_law and s.power.is_Rational and s.power <= _MAX_SLOPE}
    variance = sp.Add(*(c * cut_off_variance(shape.power, band.high, kernel) for shape, c in laws.items()))
    return Transformed(variance, sum_of(without(terms, laws), f))


def _invert(terms: Terms, kernel: Kernel, f_high: sp.Expr | None) -> Inverted:
    if f_high is None:
        return Inverted(sp.S.Zero, terms)
    density = sp.S.Zero
    for alpha in (sp.S.One, sp.Integer(2)):
        unit = expand_terms(cut_off_variance(alpha, f_high, kernel), tau)
        leading = max(unit, key=lambda shape: shape.logs)
        if leading in terms:
            level = real_part(terms[leading] / unit[leading])
            density += level * f**alpha
            terms = subtract(terms, unit, level)
    return Inverted(Band(density, high=f_high).expr(), terms)


FAMILY = Family(
    name="White and flicker phase noise",
    condition="These need the bandwidth `f_high`, which cuts off only these terms. They hold for τ ≫ 1/(2π f_H).",
    examples=("h2*f^2*step(f_H - f)", "h1*f*step(f_H - f)"),
    forward=_forward,
    invert=_invert,
    keeps_rule=True,
)


def _is_frequency_noise(term: Band, kernel: Kernel) -> bool:
    """Whether it starts with α < 1, and converges without a cut-off."""
    low = end_slopes(term.density, -1) if term.low == 0 else None
    high = end_slopes(term.density, 1) if term.high == sp.oo else []
    if not low or high is None:
        return False
    return all(a.is_number and a < 1 for a in low) and all(a.is_number and a < kernel.alpha_range[1] for a in high)


def cut_exactly(psd: sp.Expr, f_high: sp.Expr) -> sp.Expr:
    """The whole spectrum, made zero above f_high."""
    bands, lines = split_spectrum(psd)
    below = [band.within(sp.S.Zero, f_high).or_empty().expr() for band in bands]
    return sp.Add(*below, *(line.expr() * sp.Piecewise((1, line.frequency <= f_high), (0, True)) for line in lines))


def _may_stay_uncut(term: Band, kernel: Kernel, is_checked: bool) -> bool:
    if not _is_frequency_noise(term, kernel):
        return False
    if is_checked:
        return True
    alpha = max(end_slopes(term.density, -1) or [])
    shape = term.density.as_independent(f, as_Add=False)[1] / f**alpha
    never_rises = term.is_whole and not shape.has(*SWITCHES) and shape.is_nonnegative and shape.diff(f).is_nonpositive
    return bool(never_rises) and ignores_cutoff(alpha, kernel)


def cut_as_in_textbooks(psd: sp.Expr, kernel: Kernel, f_high: sp.Expr, is_checked: bool) -> sp.Expr | None:
    """The spectrum with only those terms cut that must be. None if it has no phase noise, for which f_high is meant.

    If the result `is_checked` by quadrature afterwards, no term needs a proof that it may stay uncut.
    """
    bands, lines = split_spectrum(psd)
    terms = [band._replace(density=term) for band in bands for term in typed_terms(band.density)]
    if all(_is_frequency_noise(term, kernel) for term in terms if term.is_whole):
        return None
    uncut = [term for term in terms if _may_stay_uncut(term, kernel, is_checked)]
    rest = sp.Add(*(term.expr() for term in terms if term not in uncut), *(line.expr() for line in lines))
    return sp.Add(*(term.expr() for term in uncut)) + cut_exactly(rest, f_high)
