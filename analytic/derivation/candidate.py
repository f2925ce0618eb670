"""The first step of a derivation: a formula, inverted term by term. No number has checked the result yet."""

from typing import NamedTuple

import sympy as sp

from ..algebra.questions import is_real
from ..errors import InputError, excerpt
from ..notes import Code, Note
from ..pairs.inverse import Inverse, invert
from ..paper.kernels import Kernel
from ..statistics import statistic_of
from ..symbols import tau
from ..typeset import plain
from ..variables import STANDARD
from .rounding import unrounded
from .stated import StatedVariance


class Candidate(NamedTuple):
    stated: StatedVariance
    inverse: Inverse
    """In the working symbols of `StatedVariance.signs`. Its PSD may still be negative, or wrong."""


def _with_decaying_powers(variance: sp.Expr, kernel: Kernel, f_high: sp.Expr | None) -> Inverse:
    """The inverse. A parameter to the power τ, as in an AR(1) process, has a rule only where that power decays."""
    inverse = invert(variance, kernel, f_high)
    powers = [
        power for power in variance.atoms(sp.Pow) if power.base.is_Symbol and power.base != tau and power.exp.has(tau)
    ]
    if inverse.psd is not None or not powers:
        return inverse
    signs = {power.base: 1 if power.exp.diff(tau).is_negative else -1 for power in powers}
    rates = {base: sp.Dummy(positive=True) for base in signs}
    decaying = invert(variance.xreplace({base: sp.exp(signs[base] * rates[base]) for base in signs}), kernel, f_high)
    if decaying.psd is None:
        return inverse
    back = {rates[base]: sign * sp.log(base) for base, sign in signs.items()}
    holds = sp.And(*(base > 1 if sign > 0 else base < 1 for base, sign in signs.items()))
    needs = Note(f"This PSD needs {plain(holds)}.", Code.DEPENDS_ON_VALUES)
    psd, drift, terms = (part.xreplace(back) for part in (decaying.psd, decaying.drift, decaying.terms))
    return Inverse(psd, drift, terms, (needs,), decaying.shares)


def candidate_of(
    expr: sp.Expr, kind: str, is_variance: bool, f_high: sp.Expr | None, tau_range: tuple[float, float] | None
) -> Candidate:
    """Invert a deviation that has been read, or its square."""
    statistic, signs = statistic_of(kind), STANDARD.with_signs(expr, f_high)
    given, cutoff = signs.inwards(expr), signs.inwards(f_high)
    if given.is_nonpositive or (not given.has(tau) and given.is_number and not is_real(given)):
        raise InputError(f"a {'variance' if is_variance else 'deviation'} must be positive, unlike {excerpt(given)}")
    squared = given if is_variance else given**2
    exact, of_rounding = unrounded(squared / statistic.factor, statistic.kernel, cutoff)
    squared = squared.xreplace(exact)
    inverse = _with_decaying_powers(squared / statistic.factor, statistic.kernel, cutoff)
    inverse = inverse._replace(notes=(*inverse.notes, *of_rounding))
    if not given.has(tau):
        constant = Note("The formula does not contain tau, so the deviation is taken as constant.", Code.ASSUMED)
        inverse = inverse._replace(notes=(*inverse.notes, constant))
    stated = StatedVariance(signs.outwards(squared), kind, f_high, signs.outwards(inverse.drift), tau_range)
    return Candidate(stated, inverse)
