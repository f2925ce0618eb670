"""From a variance to its PSD in closed form: each family takes the terms that it knows."""

from collections.abc import Mapping
from typing import NamedTuple

import sympy as sp

from ..algebra import bounded
from ..algebra.complex_parts import real_part
from ..algebra.corners import with_indicators
from ..algebra.questions import is_real, is_zero, never_positive
from ..algebra.terms import Shape, Terms, collect, expand_terms, real_form, sum_of, without
from ..ends.leading import leading_terms, slope_of
from ..errors import InputError, excerpt
from ..expressions.text import to_text
from ..notes import Code, Note
from ..paper.kernels import Kernel, polynomial_drift_variance
from ..symbols import tau
from .families import phase_noise
from .families.catalogue import FAMILIES, PARTIAL
from .families.family import Family
from .families.powerlaws import MAX_LOGS
from .forward import transformed
from .fourier.harmonics import NoRow

DRIFT = Shape(sp.Integer(2))


class Drifts(NamedTuple):
    """The rate of a linear drift, that of a polynomial one of another degree, and the terms that are left."""

    linear: sp.Expr
    polynomial: sp.Expr
    noise: Terms


def split_drift(terms: Terms, kernel: Kernel) -> Drifts:
    """The power law at the top of the kernel's range is a drift: a linear one for ADEV, a quadratic one for HDEV."""
    top = Shape(sp.Integer(kernel.low_power))
    rest = without(terms, [top])
    # An unexpanded term that grows as fast, as in τ²(1 − exp(−1/τ)), may cancel it.
    others = (shape for shape in rest if shape.other != 1)
    if top not in terms or never_positive(terms[top]) or not all(_is_slower(shape, top.power) for shape in others):
        return Drifts(sp.S.Zero, sp.S.Zero, terms)
    rate = bounded.power(real_part(terms[top] * top.expr(tau) / polynomial_drift_variance(kernel)), sp.S.Half)
    return Drifts(rate, sp.S.Zero, rest) if top == DRIFT else Drifts(sp.S.Zero, rate, rest)


def _is_slower(shape: Shape, power: sp.Expr) -> bool:
    leading = leading_terms(shape.expr(tau), tau, 1)
    if leading is None:
        return False
    return all(
        term.scale.growth < 0 or (term.scale.growth == 0 and (slope_of(term, 1) < power) == sp.true) for term in leading
    )


def uncut_phase_noise(rest: Terms, kernel: Kernel) -> Terms:
    """The terms that have a spectrum only under a cut-off."""
    return {s: c for s, c in rest.items() if s.is_power_law and s.power == kernel.mu_range[0] == -2 and s.logs <= 1}


def _explain(rest: Terms, kernel: Kernel, f_high: sp.Expr | None) -> tuple[Note, ...]:
    notes = []
    low, high = kernel.mu_range
    phase = uncut_phase_noise(rest, kernel)
    if phase and f_high is None:
        notes.append(
            Note(
                "The τ⁻² term is phase noise, whose level depends on the measurement bandwidth: give `f_high` "
                f"in Hz. {kernel.name} cannot tell white from flicker phase noise, as both fall as τ⁻²; "
                "a plain τ⁻² is then taken as white. MDEV and PDEV do tell them apart.",
                Code.NEEDS_CUTOFF,
            )
        )
        rest = {shape: c for shape, c in rest.items() if shape not in phase}
    steep = {s: c for s, c in rest.items() if s.is_power_law and s.logs <= MAX_LOGS and is_real(c) is not False}
    for terms, reason in (
        (steep, f"it lies outside {low} < μ < {high}, where {kernel.name} converges"),
        ({s: c for s, c in rest.items() if s not in steep}, "no rule applies"),
    ):
        if terms:
            named = excerpt(to_text(real_form(dict(list(terms.items())[:8]), tau)), 200)
            notes.append(Note(f"No closed form for the term {named} of the variance: {reason}.", Code.NO_RULE))
    return tuple(notes)


class Share(NamedTuple):
    """The terms of a variance that one family took, and their spectrum."""

    family: Family
    terms: Terms
    spectrum: sp.Expr


class Division(NamedTuple):
    """A variance divided among the drift, the families, and the terms that none of them knows."""

    drift: sp.Expr
    noise: Terms
    shares: list[Share]
    rest: Terms

    def replaced(self, symbols: Mapping[sp.Symbol, sp.Symbol]) -> "Division":
        """The same with other symbols for its parameters."""

        def of_terms(terms: Terms) -> Terms:
            return {
                Shape(
                    s.power.xreplace(symbols), s.logs, s.rate.xreplace(symbols), s.other.xreplace(symbols)
                ): c.xreplace(symbols)
                for s, c in terms.items()
            }

        shares = [Share(family, of_terms(terms), psd.xreplace(symbols)) for family, terms, psd in self.shares]
        return Division(self.drift.xreplace(symbols), of_terms(self.noise), shares, of_terms(self.rest))


def _terms_of(variance: sp.Expr) -> Terms:
    terms = expand_terms(with_indicators(variance, tau), tau)
    if any(shape.other != 1 for shape in terms) and variance.is_rational_function(tau):
        cancelled = expand_terms(bounded.if_small(sp.cancel, variance), tau)
        return cancelled if all(shape.other == 1 for shape in cancelled) else terms
    return terms


def polynomial_drift(variance: sp.Expr, kernel: Kernel) -> sp.Expr:
    """The rate of a drift that is not linear, or zero."""
    return sp.S.Zero if kernel.low_power == DRIFT.power else split_drift(_terms_of(variance), kernel).polynomial


def divide(variance: sp.Expr, kernel: Kernel, f_high: sp.Expr | None) -> Division:
    """Split off the drift, and let each family take its terms in turn."""
    drift, _, noise = split_drift(_terms_of(variance), kernel)
    shares, rest = [], noise
    for family in FAMILIES:
        try:
            spectrum, left = family.invert(rest, kernel, f_high)
        except NoRow:  # the kernel has too many harmonics for this family
            continue
        if spectrum != 0:
            shares.append(Share(family, collect([*rest.items(), *((s, -c) for s, c in left.items())]), spectrum))
        rest = left
    return Division(drift, noise, shares, rest)


class Inverse(NamedTuple):
    """The PSD if every term had a rule, the rate of the drift that was split off, and what stood in the way."""

    psd: sp.Expr | None
    drift: sp.Expr
    terms: sp.Expr
    """The sum of all the terms that the variance was divided into, the drift among them. It must be the variance."""
    notes: tuple[Note, ...]
    shares: tuple[Share, ...] = ()
    """The parts of the PSD, each with the terms of the variance that it must give back."""


UNCONFIRMED = Note("No closed form: the candidate's forward transform could not be confirmed.", Code.NO_RULE)


def _returns_input(shares: list[Share], terms: Terms, kernel: Kernel) -> bool:
    """Phase noise that came from its usual form goes back to that, and all else to its exact variance."""
    usual = sp.Add(*(share.spectrum for share in shares if share.family is phase_noise.FAMILY))
    others = sp.Add(*(share.spectrum for share in shares if share.family is not phase_noise.FAMILY))
    try:
        back = transformed(usual, kernel, asymptotic=True).variance + transformed(others, kernel, False).variance
    except InputError:
        return False
    # SymPy would subtract two floats at once, and their rounding error would then pass for a term.
    return not back.has(sp.Integral) and is_zero(sp.Add(back, -sum_of(terms, tau), evaluate=False)) is not False


def invert(variance: sp.Expr, kernel: Kernel, f_high: sp.Expr | None) -> Inverse:
    """Apply every family, and offer the sum only if its forward formula returns the variance."""
    drift, noise, shares, rest = divide(variance, kernel, f_high)
    rate = drift + polynomial_drift(variance, kernel)  # at most one of them is not zero
    terms = sum_of(noise, tau) + rate**2 * polynomial_drift_variance(kernel)
    if rest:
        return Inverse(None, drift, terms, _explain(rest, kernel, f_high))
    psd = sp.Add(*(share.spectrum for share in shares))
    if not _returns_input(shares, noise, kernel):
        return Inverse(None, drift, terms, (UNCONFIRMED,))
    if any(share.family in PARTIAL for share in shares):
        psd = bounded.tidy(psd)
    # SymPy multiplies out a number times a sum when it is unpickled, so the result must be in that form already.
    psd = psd.replace(lambda e: e.is_Mul and len(e.args) == 2 and e.args[0].is_Rational, lambda e: sp.Mul(*e.args))
    return Inverse(psd, drift, terms, (), tuple(shares))
