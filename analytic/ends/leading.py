"""What a formula tends to at either end, from this package's own series, also for SymPy's ``limit`` and ``series``.

SymPy's own answers are wrong or missing for hypergeometric functions, corners and integrals.
"""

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
from .truncated import EPSILON, Monomial, NoSeries, Scale, Series, TooShort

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


_BEYOND_SYMPY = sp.hyper, sp.meijerg, sp.uppergamma, sp.expint, sp.Ei, sp.erfi, sp.re, sp.Max, sp.Min, sp.Integral
_TRACTABLE_ORDER = 6
_EXTRA_ORDERS = 2, 10, 20  # beyond the order that is asked for, as terms cancel


def is_beyond_sympy(expr: sp.Expr) -> bool:
    return bool(expr.has(*_BEYOND_SYMPY))


def tractable(expr: sp.Expr, x: sp.Symbol | None) -> sp.Expr:
    """The form for Gruntz's algorithm as x → ∞, which is SymPy's last resort in a limit.

    A truncated series stands in. Its remainder has an unknown factor, which shows in any limit that depends on it.
    """
    if not is_beyond_sympy(expr) or x is None:
        return expr
    small = sp.Dummy(positive=True)
    try:
        series = nseries(expr.xreplace({x: 1 / small}), small, _TRACTABLE_ORDER, None, 1)
    except sp.PoleError:
        raise NotImplementedError(
            "this limit is not known; evaluate the expression close to the point instead"
        ) from None
    remainder = sp.Symbol("unknown", real=True) * small**_TRACTABLE_ORDER
    return (series.removeO() + remainder).xreplace({small: 1 / x})


def _from_above(expr: sp.Expr, x: sp.Symbol, cdir: int) -> tuple[sp.Expr, sp.Symbol, sp.Expr]:
    """The expression in a positive distance from x = 0, that distance, and the same in x."""
    distance, sign = sp.Dummy(positive=True), -1 if cdir == -1 else 1
    return expr.xreplace({x: sign * distance}), distance, sign * x


def as_leading_term(expr: sp.Expr, x: sp.Symbol, logx: sp.Expr | None, cdir: int) -> sp.Expr:
    near, distance, in_x = _from_above(expr, x, cdir)
    term = leading_term(near, distance, -1)
    if term is not None and not any(wave.has(distance) for wave in term.atoms(sp.sin, sp.cos)):
        return term.xreplace({distance: in_x}).as_leading_term(x, logx=logx, cdir=cdir)
    if term is not None:
        # Waves stay bounded, so only a leading term that dies away with them has a limit.
        bounds = term.replace(
            lambda e: isinstance(e, sp.sin | sp.cos) and e.has(distance), lambda _: sp.AccumBounds(-1, 1)
        )
        return bounds.xreplace({distance: in_x}).as_leading_term(x, logx=logx, cdir=cdir)
    if is_beyond_sympy(expr):
        raise sp.PoleError(f"no leading term is known as {x} → 0")
    return expr.as_leading_term(x, logx=logx, cdir=cdir)


def nseries(expr: sp.Expr, x: sp.Symbol, n: int, logx: sp.Expr | None, cdir: int) -> sp.Expr:
    near, distance, in_x = _from_above(expr, x, cdir)
    for depth in _EXTRA_ORDERS:
        try:
            series = series_at(near, distance, -1, max(int(n), 0) + depth)
        except TooShort:
            continue
        except NoSeries:
            break
        lasting = [scale for scale in series.lowest if scale.growth >= 0]
        if any(scale.power != 0 or scale.growth > 0 for scale in lasting):
            break
        if all(series.orders.get(scale, sp.oo) >= n for scale in lasting):
            wanted = {t: c for t, c in series.terms.items() if t.scale in lasting and t.power < n and not is_zero(c)}
            if any(term.scale != Scale() for term in wanted):
                break
            total = as_expression(wanted, distance, -1).xreplace({distance: in_x})
            return (total if logx is None else total.xreplace({sp.log(x): logx})) + sp.Order(x**n, x)
    if is_beyond_sympy(expr):
        raise sp.PoleError(f"no series is known as {x} → 0; asymptotes gives the leading terms of a variance")
    return expr.nseries(x, n=n, logx=logx, cdir=cdir)
