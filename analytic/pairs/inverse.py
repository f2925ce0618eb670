"""Variance → PSD exactly: a table of rules, each of which takes the terms that it knows out of a sum."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import NamedTuple

import sympy as sp

from ..errors import InputError, excerpt
from ..expressions import bounded
from ..expressions.bands import Band
from ..expressions.formula import to_text
from ..expressions.precise import is_real, never_positive, probe, vanishes
from ..expressions.terms import Shape, Terms, expand_terms, real_form, split_complex, subtract
from ..paper.kernels import Kernel
from ..symbols import f, tau
from .forward import variance_of_spectrum
from .powerlaws import MAX_LOGS, cut_off_variance, drift_variance, spectrum_of
from .rational import peel_exponentials

DRIFT = Shape(sp.Integer(2))
Inverted = tuple[list[sp.Expr], Terms]


@dataclass(frozen=True)
class Rule:
    """One family of exact pairs. `invert` returns the spectra that it found and the terms that it left."""

    name: str
    condition: str
    examples: tuple[str, ...]
    invert: Callable[[Terms, Kernel, sp.Expr | None], Inverted]


def _real(coefficient: sp.Expr) -> sp.Expr:
    return bounded.tidy(split_complex(coefficient)[0])


def _phase_noise(terms: Terms, of: Kernel, f_high: sp.Expr | None) -> Inverted:
    if f_high is None:
        return [], terms
    density = sp.S.Zero
    for alpha in (sp.S.One, sp.Integer(2)):
        unit = expand_terms(cut_off_variance(alpha, f_high, of), tau)
        leading = max(unit, key=lambda shape: shape.logs)
        if leading in terms:
            level = _real(terms[leading] / unit[leading])
            density += level * f**alpha
            terms = subtract(terms, unit, level)
    return [Band(density, high=f_high).expr()] if density != 0 else [], terms


def _power_laws(with_logs: bool) -> Callable[[Terms, Kernel, sp.Expr | None], Inverted]:
    def invert(terms: Terms, of: Kernel, _: sp.Expr | None) -> Inverted:
        low, high = of.mu_range
        taken = {
            shape: c
            for shape, c in terms.items()
            if shape.is_power_law
            and (0 < shape.logs <= MAX_LOGS if with_logs else shape.logs == 0)
            and (not shape.power.is_number or (shape.power.is_real and low < shape.power < high))
            and is_real(c)
        }
        spectra = [_real(c) * spectrum_of(shape.power, shape.logs, of) for shape, c in taken.items()]
        return spectra, {shape: c for shape, c in terms.items() if shape not in taken}

    return invert


RULES = (
    Rule(
        "Gauss–Markov and other rational spectra",
        "The exponentials telescope. Poles may be complex, repeated, or share an exponential.",
        ("2*q^2*T^2/(1 + (2*pi*f*T)^2)", "h/(1 + f^2)^2", "h/(f^4 + 4)"),
        lambda terms, of, _: peel_exponentials(terms, of, lines=False),
    ),
    Rule(
        "Sinusoid",
        "A sinusoid of amplitude A is a line of power A²/2.",
        ("A^2/2*DiracDelta(f - f0)",),
        lambda terms, of, _: peel_exponentials(terms, of, lines=True),
    ),
    Rule(
        "White and flicker phase noise",
        "Needs `f_high`, which cuts off these terms alone. Holds for τ ≫ 1/(2π f_H).",
        ("h2*f^2*step(f_H - f)", "h1*f*step(f_H - f)"),
        _phase_noise,
    ),
    Rule(
        "Power law",
        "Any exponent in the convergence range, symbolic too.",
        ("h0", "hm1/f", "hm2/f^2", "h/sqrt(f)"),
        _power_laws(with_logs=False),
    ),
    Rule(
        "Power law times a logarithm",
        f"τ^μ lnᵏτ, with μ in range and k up to {MAX_LOGS}.",
        ("h*ln(f)^2",),
        _power_laws(with_logs=True),
    ),
)


class Inverse(NamedTuple):
    """The PSD if every term had a rule, the rate of the drift that was split off, and what stood in the way."""

    psd: sp.Expr | None
    drift: sp.Expr
    notes: tuple[str, ...]


def _split_drift(terms: Terms, of: Kernel) -> tuple[sp.Expr, Terms]:
    unit = drift_variance(of) / tau**2
    if unit == 0 or DRIFT not in terms or never_positive(terms[DRIFT]):
        return sp.S.Zero, terms
    rest = {shape: c for shape, c in terms.items() if shape != DRIFT}
    # An unexpanded term that grows as fast, as in τ²(1 − exp(−1/τ)), may cancel the τ².
    if not all(_is_slower_than_drift(shape) for shape in rest if shape.other != 1):
        return sp.S.Zero, terms
    return bounded.power(_real(terms[DRIFT] / unit), sp.S.Half), rest


def _is_slower_than_drift(shape: Shape) -> bool:
    ratio = shape.expr(tau) / tau**2
    near, far = (abs(probe(ratio, {tau: 10**digits})[0]) for digits in (30, 60))
    return bool(far < near / 1000)


def _explain(rest: Terms, of: Kernel, f_high: sp.Expr | None) -> tuple[str, ...]:
    notes = []
    low, high = of.mu_range
    phase = {s: c for s, c in rest.items() if s.is_power_law and s.power == low == -2 and s.logs <= 1}
    if phase and f_high is None:
        notes.append(
            "The τ⁻² term is phase noise, whose level depends on the measurement bandwidth: give f_high "
            f"(--f-high) in Hz. {of.name} cannot tell white from flicker phase noise, as both fall as τ⁻²; "
            "a plain τ⁻² is then taken as white. MDEV and PDEV do tell them apart."
        )
        rest = {shape: c for shape, c in rest.items() if shape not in phase}
    steep = {s: c for s, c in rest.items() if s.is_power_law and s.logs <= MAX_LOGS and is_real(c)}
    for terms, reason in (
        (steep, f"it lies outside {low} < μ < {high}, where {of.name} converges"),
        ({s: c for s, c in rest.items() if s not in steep}, "no rule applies"),
    ):
        if terms:
            named = excerpt(to_text(real_form(dict(list(terms.items())[:8]), tau)), 200)
            notes.append(f"No exact PSD for the term {named} of the variance: {reason}.")
    return tuple(notes)


def _returns_input(psd: sp.Expr, terms: Terms, of: Kernel) -> bool:
    try:
        back = variance_of_spectrum(psd, of, None, asymptotic=True)
    except InputError:
        return False
    given = sp.Add(*(c * shape.expr(tau) for shape, c in terms.items()))
    return not back.has(sp.Integral) and vanishes(back - given)


def invert(variance: sp.Expr, of: Kernel, f_high: sp.Expr | None) -> Inverse:
    """Apply `RULES` in order, and offer the sum only if its forward transform returns the variance."""
    terms = expand_terms(variance, tau)
    if any(shape.other != 1 for shape in terms) and variance.is_rational_function(tau):
        cancelled = expand_terms(bounded.if_small(sp.cancel, variance), tau)
        terms = cancelled if all(shape.other == 1 for shape in cancelled) else terms
    drift, terms = _split_drift(terms, of)
    spectra, rest = [], terms
    for rule in RULES:
        found, rest = rule.invert(rest, of, f_high)
        spectra += found
    if rest:
        return Inverse(None, drift, _explain(rest, of, f_high))
    psd = sp.Add(*spectra)
    if not _returns_input(psd, terms, of):
        return Inverse(None, drift, ("No exact PSD: the candidate's forward transform could not be confirmed.",))
    return Inverse(psd, drift, ())
