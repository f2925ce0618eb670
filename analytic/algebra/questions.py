"""Questions about a formula with parameters. Each has three answers: yes, no, and None for unknown.

Values of the parameters can show that a formula is not zero, or not negative. A few values cannot show that it is zero:
it may have a corner, or hold a function such as tanh that saturates. So the values are taken on both sides of each
corner, and over the whole scale of each parameter. On "unknown" a caller keeps the term or states the condition.
"""

import math
import random
from collections.abc import Iterator, Mapping
from functools import lru_cache
from itertools import islice, pairwise
from typing import TypeAlias

import mpmath as mp
import sympy as sp

from . import bounded
from .corners import SWITCHES, margins
from .identities import cancels_exactly
from .own_functions import OwnExpression, OwnFunction
from .precise import IN_MPMATH, Precise, precise_power

Point: TypeAlias = dict[sp.Symbol, sp.Expr]
Known: TypeAlias = dict[sp.Expr, tuple[Precise, Precise]]

_GENERIC, _WIDE = 3, 6  # points near 1, and points spread over many decades
_DECADES = 6
_DRAWS = 400  # in the search for values within the range of a closed form
_MOST_CORNERS = 8
_LARGEST_SUM = 6  # operations; a longer sum is a computed coefficient, and no corner that was typed
_DIGITS = bounded.FLOAT_DIGITS + 20
_SCALE = [sign * decades for decades in (2, 4, 6, 9, 12, 16, 20, 25, 30, 40, 50, 70, 100) for sign in (-1, 1)]
_HIGHEST_SIGNED = 2  # decades, for a parameter of either sign, which is mostly an exponent
_CANCELLED = 1e-6  # a sum this much smaller than its terms is hidden from quadrature
_UNEQUAL = 1e-25  # the least relative difference that no rounding explains, even at the far ends of a variable
_PLACES = sp.Rational(13, 10**7), sp.Rational(7, 10), sp.Integer(1900003)  # of a variable, where formulas are compared
_SCAN = [sp.Integer(10) ** n for n in range(-30, 31, 2)]


@lru_cache(maxsize=4096)
def _function_value(name: str, arguments: tuple[Precise, ...], _bits: int) -> Precise:
    """The same Γ and ψ of constants come back in every question about one formula."""
    return (IN_MPMATH.get(name) or getattr(mp, name))(*arguments)


def _evaluated(expr: sp.Expr, point: Point, known: Known) -> tuple[Precise, Precise]:
    """The value, and the size that it would have if nothing in it cancelled."""
    if expr in known:
        return known[expr]
    size = None
    if expr.is_Atom:
        value = mp.j if expr is sp.I else point.get(expr, expr)._to_mpmath(mp.mp.prec, allow_ints=False)
    elif isinstance(expr, sp.Integral | sp.DiracDelta):  # an unknown number, the same wherever it stands
        value = mp.mpf(random.Random(str(expr)).uniform(1, 2))
    elif isinstance(expr, sp.Tuple):  # the parameters of hyper and meijerg
        return tuple(_evaluated(item, point, known)[0] for item in expr), 0
    elif isinstance(expr, sp.Piecewise):
        branch = next((branch for branch, condition in expr.args if condition.xreplace(point) == sp.true), sp.nan)
        value, size = _evaluated(branch, point, known)
    else:
        values, sizes = zip(*(_evaluated(arg, point, known) for arg in expr.args), strict=True)
        if expr.is_Add:
            value, size = mp.fsum(values), mp.fsum(sizes)
        elif expr.is_Mul:
            value, size = mp.fprod(values), mp.fprod(sizes)
        elif expr.is_Pow and expr.exp.is_Integer:
            value, size = values[0] ** int(expr.exp), sizes[0] ** int(expr.exp) if expr.exp > 0 else None
        elif expr.is_Pow:
            value = precise_power(*values)
        elif isinstance(expr, sp.Max | sp.Min):
            value = max(values) if expr.func is sp.Max else min(values)
        elif isinstance(expr, OwnFunction):
            value = expr.in_mpmath(*values)
        else:
            value = _function_value(expr.func.__name__, tuple(values), mp.mp.prec)
    known[expr] = value, abs(value) if size is None else size
    return known[expr]


def _value_and_size(expr: sp.Expr, point: Point, digits: int, known: Known | None = None) -> tuple[Precise, Precise]:
    with mp.workdps(digits):
        try:
            return _evaluated(expr, point, {} if known is None else known)
        except (ArithmeticError, AttributeError, TypeError, ValueError, mp.libmp.NoConvergence):
            return mp.mpf(mp.nan), mp.mpf(mp.nan)


def value_at(expr: sp.Expr, point: Point, digits: int = _DIGITS) -> mp.mpc:
    """NaN where there is no value. A real or an imaginary part that cancels 70 % of the digits is exactly 0."""
    value, size = _value_and_size(expr, point, digits)
    if mp.isnan(value):
        return mp.mpc(mp.nan)
    with mp.workdps(digits):
        noise = size * mp.mpf(10) ** -round(0.7 * digits)
        return mp.mpc(*(0 if abs(part) <= noise else part for part in (value.real, value.imag)))


def _share_left(expr: sp.Expr, point: Point, digits: int = _DIGITS, known: Known | None = None) -> float:
    """The size of a sum over that of its terms: 1 if nothing cancels, and NaN where there is no value."""
    value, size = _value_and_size(expr, point, digits, known)
    return float(abs(value) / size) if size else 0.0


@lru_cache(maxsize=4096)
def _drawn(symbol: sp.Symbol, draw: int) -> sp.Rational:
    """Unrelated numbers. An exponent starts below 1, where every kernel converges, and later goes further."""
    rng = random.Random(f"{symbol.name}/{draw}")
    size = sp.Rational(10 * rng.randint(15, 84) + 3, 1000)
    if symbol.is_positive or symbol.is_negative:
        return size * 3 ** (draw % _GENERIC) * (1 if symbol.is_positive else -1)
    reach = 0 if draw < _GENERIC else 1 + draw // 40
    return size + rng.randint(-reach, reach)


def _ranges(*exprs: sp.Expr) -> list[sp.Basic]:
    """The conditions outside which a closed form is NaN."""
    cases = [part.args for expr in exprs for part in expr.atoms(sp.Piecewise)]
    domains = [own.domain() for expr in exprs for own in expr.atoms(OwnExpression)]
    return [*domains, *(args[0].cond for args in cases if len(args) == 2 and args[1].expr is sp.nan)]


def _is_within(point: Point, ranges: list[sp.Basic]) -> bool:
    try:
        return all(condition.xreplace(point) != sp.false for condition in ranges)
    except TypeError:  # a bound is complex there
        return False


def _around_root(margin: sp.Expr, symbol: sp.Symbol, point: Point) -> list[sp.Expr]:
    """Values of one parameter on both sides of a place where the margin changes its sign."""

    def is_above(value: sp.Expr) -> bool:
        return bool(value_at(margin, point | {symbol: value}).real > 0)

    negative = [] if symbol.is_positive else [-value for value in reversed(_SCAN)]
    for (low, before), (high, after) in pairwise((x, is_above(x)) for x in [*negative, *_SCAN]):
        if before != after:
            if low < 0 < high:
                return [-point[symbol], point[symbol]]
            for _ in range(10):
                middle = sp.Rational(f"{float(sp.sign(low)) * float(low * high) ** 0.5:.4g}")
                low, high = (middle, high) if is_above(middle) == before else (low, middle)
            return [sp.Rational(f"{float(low) * factor:.3g}") for factor in (0.93, 1.07)]
    return []


def points(*exprs: sp.Expr, variable: sp.Symbol | None = None, wide: bool = False) -> Iterator[Point]:
    """Values for every symbol but the `variable`, within the range of each closed form.

    First come three generic points. Then come both sides of each corner, and of each short sum that may change its
    sign, such as T − 40. With `wide`, points from 1e-6 to 1e6 follow. Without symbols there is one empty point.
    """
    symbols = sorted({symbol for expr in exprs for symbol in expr.free_symbols} - {variable}, key=str)
    if not symbols:
        yield {}
        return
    ranges = _ranges(*exprs)
    draws = ({symbol: _drawn(symbol, draw) for symbol in symbols} for draw in range(_DRAWS))
    generic = []
    for point in islice((point for point in draws if _is_within(point, ranges)), _GENERIC):
        generic.append(point)
        yield point
    if not generic:
        return
    sums = {part for expr in exprs for part in expr.atoms(sp.Add) if sp.count_ops(part) <= _LARGEST_SUM}
    signed = [part for part in sums if any(term.could_extract_minus_sign() for term in part.args)]
    corners = [*(margin for expr in exprs for margin in margins(expr)), *sorted(signed, key=sp.default_sort_key)]
    corners = [
        margin for margin in dict.fromkeys(corners) if margin.free_symbols and variable not in margin.free_symbols
    ]
    beyond = []
    for margin in corners[:_MOST_CORNERS]:
        symbol = min(margin.free_symbols & set(symbols), key=str, default=None)
        for value in _around_root(margin, symbol, generic[0]) if symbol else []:
            if _is_within(point := generic[0] | {symbol: value}, ranges):
                if (value_at(margin, point).real > 0) != (value_at(margin, generic[0]).real > 0):
                    beyond.append((symbol, value))
                yield point
    if len(beyond) > 1 and _is_within(point := generic[0] | dict(beyond), ranges):  # past all corners at once
        yield point
    for draw in range(_WIDE if wide else 0):
        decades = {s: random.Random(f"{s}/{draw}").randint(-_DECADES, _DECADES) for s in symbols if s.is_positive}
        point = generic[0] | {symbol: generic[0][symbol] * sp.Integer(10) ** n for symbol, n in decades.items()}
        if _is_within(point, ranges):
            yield point


def _along_each_scale(point: Point, symbols: set[sp.Symbol]) -> Iterator[Point]:
    """The point with one parameter at a time moved by more and more decades."""
    for decades in _SCALE:
        for symbol in sorted(symbols, key=str):
            moved = point[symbol] * sp.Integer(10) ** decades
            if symbol.is_positive or symbol.is_negative:
                yield point | {symbol: moved}
            elif decades <= _HIGHEST_SIGNED:
                yield from (point | {symbol: moved}, point | {symbol: -moved})


def without_saturation(point: Point, expr: sp.Expr) -> Point:
    """The point, moved so that no sum of parameters in `expr` cancels there unless it does so at every scale.

    For 1 − tanh(T/1e-4) it moves T from near 1 to near 1e-4.
    """
    known: Known = {}
    sums = (part for part in sp.postorder_traversal(expr) if part.is_Add and part.free_symbols)
    for total in dict.fromkeys(total for total in sums if total.free_symbols <= point.keys()):
        if not _share_left(total, point, known=known) < _CANCELLED or cancels_exactly(total):
            continue
        ranges = _ranges(expr)
        for moved in _along_each_scale(point, total.free_symbols):
            # Far out, rounding can look like a value. It does not do so at twice the precision.
            is_visible = all(_share_left(total, moved, digits) > _CANCELLED for digits in (_DIGITS, 2 * _DIGITS))
            if is_visible and _is_within(moved, ranges):
                point, known = moved, {}
                break
    return point


def _values(expr: sp.Expr, count: int | None = None) -> Iterator[mp.mpc]:
    """The finite values at the first `count` points."""
    return filter(mp.isfinite, (value_at(expr, point) for point in islice(points(expr), count)))


def generic_value(expr: sp.Expr, fixed: Mapping[sp.Symbol, sp.Expr] | None = None) -> mp.mpc:
    """One value, by which to put expressions in order."""
    values = (value_at(expr, point | dict(fixed or {})) for point in islice(points(expr), _GENERIC))
    return next(filter(mp.isfinite, values), mp.mpc(mp.nan))


def _switches(expr: sp.Expr) -> list[sp.Expr]:
    """The steps, corners and cases that depend on a symbol. A closed form within its range is none of those."""
    found = [
        switch for switch in expr.atoms(*SWITCHES) if switch.free_symbols and not isinstance(switch, OwnExpression)
    ]
    ranged = [switch for switch in found if isinstance(switch, sp.Piecewise) and switch.args[-1].expr is sp.nan]
    return sorted(set(found) - set(ranged), key=sp.default_sort_key)


def _is_smooth_zero(expr: sp.Expr) -> bool | None:
    """`is_zero` for an expression with no corner. Yes takes a proof, or values over each parameter's whole scale."""
    for point in islice(points(expr), _GENERIC):
        if mp.isfinite(value := value_at(expr, point)):
            if value != 0:
                return False
            if cancels_exactly(expr):
                return True
            others = [*_values(expr, _GENERIC), value_at(expr, without_saturation(point, expr))]
            return all(other == 0 for other in others)
    return None


@lru_cache(maxsize=4096)
def is_zero(expr: sp.Expr) -> bool | None:
    """Whether an expression is zero for all values of its parameters."""
    if expr.is_Atom:
        return bool(expr.is_zero)
    if not _switches(expr):
        return _is_smooth_zero(expr)
    if any(value != 0 for value in _values(expr, _GENERIC)):
        return False
    # It is zero if it would be so whatever value each switch took.
    unknowns = {switch: sp.Dummy(f"switch{n}", positive=True) for n, switch in enumerate(_switches(expr))}
    if is_zero(expr.xreplace(unknowns)):
        return True
    return False if any(value != 0 for value in _values(expr)) else None


def are_equal(first: sp.Expr, second: sp.Expr, variable: sp.Symbol) -> bool | None:
    """Whether two formulas have the same values, at both ends of the variable and with no term hidden.

    It compares them as they stand, and so checks a rearrangement that has used `is_zero` term by term.
    """
    difference = sp.Add(first, -second, evaluate=False)
    if cancels_exactly(difference):
        return True
    trials = (without_saturation(point, first) for point in points(first, second, variable=variable))
    shares = [_share_left(difference, point | {variable: place}) for point in trials for place in _PLACES]
    compared = [share for share in shares if not math.isnan(share)]
    return max(compared) < _UNEQUAL if compared else None


def is_real(expr: sp.Expr) -> bool | None:
    """Whether an expression is real. It is unknown if some values of the parameters make it so, and others do not."""
    answers = {value.imag == 0 for value in _values(expr, _GENERIC)}
    if answers != {True} or _switches(expr):
        answers = {value.imag == 0 for value in _values(expr)}
    return None if len(answers) != 1 else answers.pop()


@lru_cache(maxsize=4096)
def never_positive(expr: sp.Expr) -> bool | None:
    """Whether the real part is zero or below for all values of the parameters. Yes takes a proof."""
    if any(value.real > 0 for value in _values(expr, _GENERIC)):
        return False
    if not expr.free_symbols or expr.is_nonpositive or bounded.tidy(expr).is_nonpositive or is_zero(expr):
        return True
    return False if any(value.real > 0 for value in _values(expr)) else None


def may_vanish(expr: sp.Expr) -> bool:
    """Whether some values of the parameters are found that make an expression zero, or change its sign."""
    values = list(_values(expr))
    return 0 in values or len({mp.sign(value.real) for value in values if value.imag == 0}) > 1
