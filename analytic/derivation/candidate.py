"""The first step of a derivation: a formula, inverted term by term. No number has checked the result yet."""

from typing import NamedTuple

import sympy as sp

from ..algebra import bounded
from ..algebra.questions import is_real
from ..errors import InputError, excerpt
from ..expressions import formula
from ..notes import Code, Note
from ..pairs.inverse import Inverse, invert
from ..statistics import statistic_of
from ..symbols import tau
from .stated import StatedVariance


class Candidate(NamedTuple):
    stated: StatedVariance
    inverse: Inverse
    """With the `default_assumptions` for its parameters. Its PSD may still be negative, or wrong."""


def candidate_of(
    expr: sp.Expr, kind: str, is_variance: bool, f_high: sp.Expr | None, tau_range: tuple[float, float] | None
) -> Candidate:
    """Invert a deviation that has been read, or its square."""
    statistic, assumed = statistic_of(kind), formula.default_assumptions(expr, f_high)
    given = bounded.replace(expr, assumed)
    if given.is_nonpositive or (not given.has(tau) and given.is_number and not is_real(given)):
        raise InputError(f"a {'variance' if is_variance else 'deviation'} must be positive, unlike {excerpt(given)}")
    squared = given if is_variance else given**2
    cutoff = None if f_high is None else bounded.replace(f_high, assumed)
    inverse = invert(squared / statistic.factor, statistic.kernel, cutoff)
    if not given.has(tau):
        constant = Note("The formula does not contain tau, so the deviation is taken as constant.", Code.ASSUMED)
        inverse = inverse._replace(notes=(*inverse.notes, constant))
    own = {new: old for old, new in assumed.items()}
    stated = StatedVariance(squared.xreplace(own), kind, f_high, inverse.drift.xreplace(own), tau_range)
    return Candidate(stated, inverse)
