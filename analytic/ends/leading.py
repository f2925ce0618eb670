"""The leading terms of a formula at either end."""

from functools import lru_cache
from typing import NamedTuple

import sympy as sp

from ..algebra import bounded
from ..algebra.complex_parts import compact, has_complex_function, split_complex
from ..algebra.functions import re
from ..algebra.questions import generic_value, is_zero, may_vanish, never_positive
from ..algebra.terms import Shape, expand_terms, real_form, reduced_gammas
from ..errors import InputError
from ..symbols import f, tau
from .expansion import Expansion
from .truncated import EPSILON, Monomial, NoSeries, Series, TooShort

_DEPTHS = 2, 5, 9, 15  # PDEV's harmonics cancel over eight powers of τ, and HDEV's at a repeated pole over more
_LARGEST_SPLIT = 300  # nodes; the real part of a product doubles in size with each factor


class Law(NamedTuple):
    """level · x^slope."""

    level: sp.Expr
    slope: sp.Expr


def series_at(expr: sp.Expr, x: sp.Symbol, end: int, depth: int) -> Series:
    """The series as x → ∞ (`end` = 1) or x → 0 (`end` = −1), in ε = x^(−end)."""
    try:
        return Expansion(depth).of(bounded.replace(expr, {x: EPSILON**-end}))
    except InputError:  # a term has passed the limits on size
        raise NoSeries from None


@lru_cache(maxsize=256)
def _decided_series(expr: sp.Expr, x: sp.Symbol, end: int) -> Series | None:
    """The shortest series in which the leading terms are known."""
    for depth in _DEPTHS:
        try:
            series = series_at(expr, x, end, depth)
            leading = series.leading()
        except TooShort:
            continue
        except NoSeries:
            return None
        return None if any(series.terms[term].has(sp.nan, sp.zoo) for term in leading) else series
    return None


def leading_terms(expr: sp.Expr, x: sp.Symbol, end: int) -> dict[Monomial, sp.Expr] | None:
    """The largest terms in ε with their coefficients: none if the formula ends as zero, and None if not found."""
    series = _decided_series(expr, x, end)
    return None if series is None else {term: series.terms[term] for term in series.leading()}


def slope_of(term: Monomial, end: int) -> sp.Expr:
    """The power of x in a term."""
    return -end * (term.power + term.scale.power)


def _reduced(call: sp.gamma) -> sp.Expr:
    return reduced_gammas(call) if call.is_number else sp.expand_func(call)


def _compact(c: sp.Expr) -> sp.Expr:
    """A coefficient that is real, though its terms may not be."""
    c = compact(sp.expand_power_exp(c.replace(lambda e: isinstance(e, sp.gamma), _reduced)))
    if has_complex_function(c) or (c.has(sp.I) and bounded.size(c) > _LARGEST_SPLIT):
        return re(c, evaluate=False) if c.free_symbols else sp.Float(generic_value(c).real, 30)
    real = split_complex(c)[0]
    return re(c) if real.has(sp.I) else sp.powsimp(real, combine="exp")


def as_expression(terms: dict[Monomial, sp.Expr], x: sp.Symbol, end: int) -> sp.Expr:
    """Terms in ε as a real formula in x."""
    steady, waves = sp.S.Zero, sp.S.Zero
    for term, c in terms.items():
        shape = Shape(slope_of(term, end), term.logs).expr(x) * (-end) ** term.logs
        shape *= sp.exp(term.scale.exponent.xreplace({EPSILON: x**-end}))
        if shape.has(sp.I):
            waves += c * shape
        else:
            steady += _compact(c) * shape
    return steady + real_form(expand_terms(waves, x), x)


def leading_term(expr: sp.Expr, x: sp.Symbol, end: int) -> sp.Expr | None:
    """The leading term as x → ∞ (`end` = 1) or x → 0 (`end` = −1). A logarithm keeps the constant beside it."""
    series = _decided_series(expr, x, end)
    if series is None:
        return None
    powers = {term._replace(logs=0) for term in series.leading()}
    terms = {t: c for t, c in series.terms.items() if t._replace(logs=0) in powers and not is_zero(c)}
    return as_expression(terms, x, end)


def leading_law(expr: sp.Expr, end: int, x: sp.Symbol = tau) -> Law | None:
    """The positive power law that `expr` tends to at that end, if it tends to one."""
    found = leading_terms(expr, x, end)
    if not found or len(found) > 1:
        return None
    ((term, c),) = found.items()
    if term.logs or term.scale.exponent != 0 or never_positive(c):
        return None
    return Law(_compact(c), slope_of(term, end))


def _exponential_slope(exponent: sp.Expr, end: int) -> sp.Expr | None:
    """The slope in x of exp(exponent): ±∞, or zero if it only oscillates. None if the parameters decide its sign."""
    real = split_complex(exponent)[0]
    if real == 0:
        return sp.S.Zero
    fastest = leading_terms(real.xreplace({EPSILON: tau}), tau, -1) or {}
    signs = {sp.sign(c) * (-1) ** term.logs for term, c in fastest.items()}
    return end * signs.pop() * sp.oo if signs in ({1}, {-1}) else None


def end_slope(expr: sp.Expr, end: int, x: sp.Symbol = tau) -> sp.Expr | None:
    """The slope in log–log that `expr`, or its envelope, ends with for every value of its parameters.

    It is infinite for an exponential, and None where it is not proved.
    """
    series = _decided_series(expr, x, end)
    if series is None or any(_exponential_slope(scale.exponent, end) is None for scale in series.lowest):
        return None
    leading = series.leading()
    if leading and all(may_vanish(series.terms[term]) for term in leading):
        return None
    slopes = {_exponential_slope(term.scale.exponent, end) or slope_of(term, end) for term in leading}
    if not leading:
        return -end * sp.oo  # it ends as zero
    return slopes.pop() if len(slopes) == 1 and all(slope.is_number for slope in slopes) else None


def end_slopes(density: sp.Expr, end: int) -> list[sp.Expr] | None:
    """The α of the largest terms as f → ∞ (`end` = 1) or f → 0 (`end` = −1); none if it dies faster than any power."""
    found = leading_terms(density, f, end)
    if found is None or any(term.scale.growth > 0 for term in found):
        return None
    return list(dict.fromkeys(slope_of(term, end) for term in found if term.scale.growth == 0))
