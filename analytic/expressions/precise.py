"""Values of expressions in mpmath, for where float64 cancels and for telling whether a sum vanishes."""

import math
import random
from collections.abc import Callable, Mapping, Sequence
from typing import TypeAlias

import mpmath as mp
import sympy as sp

from .bounded import FLOAT_DIGITS

Precise: TypeAlias = "mp.mpf | mp.mpc"

_PRECISIONS = (40, 70, 160, 450)
_PROBES = 3


def _guarded(function: Callable[[Precise], Precise]) -> Callable[[Precise], Precise]:
    """mpmath has no overflow, and would compute exp(exp(1e15)) until memory ran out."""

    def call(x: Precise) -> Precise:
        if mp.mag(x) > 400:
            if function is mp.exp and mp.re(x) < 0:
                return mp.mpf(0)
            raise OverflowError
        return function(x)

    return call


_FUNCTIONS = {name: _guarded(getattr(mp, name)) for name in ("exp", "sin", "cos", "tan", "sinh", "cosh", "tanh")}
_FUNCTIONS["gamma"] = _guarded(mp.gamma)


def _power(base: Precise, exponent: Precise) -> Precise:
    return _FUNCTIONS["exp"](exponent * mp.log(base)) if base else mp.power(base, exponent)


def with_plain_powers(expr: sp.Expr) -> sp.Expr:
    """Powers with a computed exponent as calls to ``power``, which a lambdify namespace can supply."""
    return expr.replace(lambda e: e.is_Pow and not e.exp.is_Number, lambda e: sp.Function("power")(*e.args))


def guarded_function(exprs: Sequence[sp.Expr], variable: sp.Symbol) -> Callable[[Precise], list[Precise]]:
    """The expressions at mpmath's current precision. A value too large to be of use raises OverflowError."""
    namespace = _FUNCTIONS | {"power": _power, "polygamma": mp.psi}
    plain = [with_plain_powers(expr) for expr in exprs]
    return sp.lambdify(variable, plain, [namespace, "mpmath"], cse=True, docstring_limit=0)


def _real(value: Precise) -> float:
    real, imaginary = mp.re(value), mp.im(value)
    return float(real) if abs(imaginary) <= 1e-18 * abs(real) else math.nan


def precise_function(exprs: Sequence[sp.Expr], variable: sp.Symbol) -> Callable[[float], list[float]]:
    """Evaluate at rising precision until two results agree. A complex or undefined value comes back as NaN."""
    compiled = guarded_function(exprs, variable)
    constant = [expr.is_zero is True for expr in exprs]

    def evaluate(x: float) -> list[float]:
        values = previous = [math.nan] * len(exprs)
        for digits in _PRECISIONS:
            with mp.workdps(digits):
                try:
                    raw = compiled(mp.mpf(x))
                except ZeroDivisionError:
                    continue
                except (OverflowError, TypeError, ValueError):
                    break
                previous, values = values, [_real(value) for value in raw]
            # Two zeros agree even when both are the residue of a total cancellation.
            trusted = all(value != 0 or zero for value, zero in zip(raw, constant, strict=True))
            undefined = digits > _PRECISIONS[1] and math.isnan(values[0]) and math.isnan(previous[0])
            agreed = all(math.isclose(a, b, rel_tol=1e-15) for a, b in zip(values, previous, strict=True))
            if undefined or (trusted and agreed):
                break
        return values

    return evaluate


def _walk(expr: sp.Expr, point: Mapping[sp.Symbol, Precise], seen: dict[sp.Expr, Precise]) -> tuple[Precise, Precise]:
    """The value, and the size that it would have if nothing in it cancelled."""
    if expr in seen:
        return seen[expr]
    size = None
    if expr.is_Symbol:
        value = point[expr]
    elif expr is sp.I:
        value = mp.j
    elif expr.is_Atom:
        value = expr._to_mpmath(mp.mp.prec)
    elif isinstance(expr, sp.Piecewise):
        plain = {symbol: sp.Float(number) for symbol, number in point.items()}
        branch = next((e for e, condition in expr.args if condition.xreplace(plain) == sp.true), sp.nan)
        value, size = _walk(branch, point, seen)
    else:
        values, sizes = zip(*(_walk(arg, point, seen) for arg in expr.args), strict=True)
        if expr.is_Add:
            value, size = mp.fsum(values), mp.fsum(sizes)
        elif expr.is_Mul:
            value, size = mp.fprod(values), mp.fprod(sizes)
        elif expr.is_Pow and expr.exp.is_Integer:
            value, size = values[0] ** int(expr.exp), sizes[0] ** int(expr.exp) if expr.exp > 0 else None
        elif expr.is_Pow:
            value = _power(*values)
        else:
            name = {"Abs": "fabs", "polygamma": "psi"}.get(expr.func.__name__, expr.func.__name__)
            function = getattr(expr.func, "_imp_", None) or _FUNCTIONS.get(name) or getattr(mp, name)
            value = function(*values)
    seen[expr] = value, abs(value) if size is None else size
    return seen[expr]


def _probe_value(symbol: sp.Symbol, probe: int) -> Precise:
    """Fixed, unrelated numbers. Exponents stay below 1, where every kernel converges."""
    draw = random.Random(f"{symbol.name}/{probe}").uniform(0.15, 0.85)
    if symbol.is_negative:
        return mp.mpf(-draw)
    return mp.mpf(draw * 3**probe if symbol.is_positive else draw)


def probe(expr: sp.Expr, fixed: Mapping[sp.Symbol, int] | None = None) -> list[Precise]:
    """Values at a few generic points of the parameters. A real or imaginary part that cancels is exactly 0."""
    results = []
    with mp.workdps(FLOAT_DIGITS + 20):
        for index in range(_PROBES if expr.free_symbols else 1):
            point = {s: _probe_value(s, index) for s in expr.free_symbols}
            try:
                value, size = _walk(expr, point | {s: mp.mpf(x) for s, x in (fixed or {}).items()}, {})
            except (ArithmeticError, AttributeError, TypeError, ValueError):
                value, size = mp.nan, 0
            noise = size * mp.mpf(10) ** (10 - FLOAT_DIGITS)
            results.append(mp.mpc(*(0 if abs(part) <= noise else part for part in (value.real, value.imag))))
    finite = [value for value in results if mp.isfinite(value)]
    return finite or results


def vanishes(expr: sp.Expr) -> bool:
    """Whether an expression is zero for all values of its parameters, to 70 digits at generic points."""
    return expr == 0 or all(value == 0 for value in probe(expr))


def is_real(expr: sp.Expr) -> bool:
    """Whether an expression is real at generic values of its parameters."""
    return all(value.imag == 0 for value in probe(expr))


def never_positive(expr: sp.Expr) -> bool:
    """Whether the real part of an expression is zero or below at each generic point."""
    return all(value.real <= 0 for value in probe(expr))
