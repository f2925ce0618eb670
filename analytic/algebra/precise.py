"""Values of expressions in mpmath, for where float64 cancels."""

from collections.abc import Callable, Sequence
from functools import lru_cache
from typing import TypeAlias

import mpmath as mp
import sympy as sp
from sympy.printing.pycode import MpmathPrinter

from .functions import BY_CLASS

Precise: TypeAlias = mp.mpf | mp.mpc

_EXTRA_DIGITS = (25, 55, 145, 435)
_NUDGE_ORDER = 8  # a 0/0 may cancel nearly this power of the distance from it
_VANISHING, _CLOSE = 1e-20, 1e-12
IN_MPMATH = {name: row.in_mpmath for name, row in BY_CLASS.items() if row.in_mpmath}


def precise_power(base: Precise, exponent: Precise) -> Precise:
    return IN_MPMATH["exp"](exponent * mp.log(base)) if base else mp.power(base, exponent)


def with_plain_powers(expr: sp.Expr) -> sp.Expr:
    """Powers with a computed exponent as calls to ``power``, which a lambdify namespace can supply."""
    return expr.replace(lambda e: e.is_Pow and not e.exp.is_Number, lambda e: sp.Function("power")(*e.args))


def _central_difference(expr: sp.Expr, *counts: sp.Tuple) -> sp.Expr:
    """A derivative that SymPy does not know. Its step shrinks as the precision rises, so that it settles."""
    step = sp.Function("step_for")(sum(count for _, count in counts))
    for x, count in counts:
        for _ in range(count):
            h = step * (sp.Abs(x) if x.is_positive else 1)
            expr = (expr.xreplace({x: x + h}) - expr.xreplace({x: x - h})) / (2 * h)
    return expr


def _lacks_last_case(expr: sp.Basic) -> bool:
    return isinstance(expr, sp.Piecewise) and expr.args[-1].cond != sp.true


def _with_last_case(cases: sp.Piecewise) -> sp.Expr:
    """NaN where no case applies. The code of ``lambdify`` would give None."""
    return sp.Piecewise(*cases.args, (sp.nan, True), evaluate=False)


def _added(*terms: Precise) -> Precise:
    """A sum that shows its rounding error where it cancels.

    In A − B + 1, A and B can round to the same number. Without that error, every precision would then agree on 1.
    """
    total = mp.fsum(terms)
    largest = max(map(mp.mag, terms))
    has_cancelled = total and mp.isfinite(total) and mp.mag(total) < largest - mp.mp.prec // 2
    return total + mp.ldexp(mp.eps, largest) if has_cancelled else total


def _no_value() -> Precise:
    """Outside the range of a closed form. More digits would not help, and may take minutes."""
    raise ValueError("the formula has no value here")


class _Printer(MpmathPrinter):
    def _print_Add(self, expr: sp.Add, order: str | None = None) -> str:
        if len(expr.args) == 2:  # which cancel to zero, with no third term to be left over
            return str(super()._print_Add(expr, order))
        return f"added({', '.join(map(self._print, expr.args))})"


def guarded_function(exprs: Sequence[sp.Expr], *variables: sp.Symbol) -> Callable[..., list[Precise]]:
    """The expressions at mpmath's current precision. A value too large to be of use raises OverflowError."""
    namespace = IN_MPMATH | {"power": precise_power, "step_for": lambda order: mp.ldexp(1, -mp.mp.prec // (order + 2))}
    has_cases = any(expr.has(sp.Piecewise) for expr in exprs)  # a case that does not apply must not be evaluated
    if has_cases:
        first, *others = (expr.replace(_lacks_last_case, _with_last_case) for expr in exprs)
        exprs = [first.xreplace({sp.nan: sp.Function("no_value")()}), *others]
    plain = [with_plain_powers(expr.replace(sp.Derivative, _central_difference)) for expr in exprs]
    names = {name: name for name in namespace}
    printer = _Printer({"fully_qualified_modules": False, "allow_unknown_functions": True, "user_functions": names})
    modules = [namespace | {"added": _added, "no_value": _no_value}, "mpmath"]
    return sp.lambdify(variables, plain, modules, printer, cse=not has_cases, docstring_limit=0)


def _real(value: Precise) -> Precise:
    if isinstance(value, mp.mpf):
        return value
    real, imaginary = mp.re(value), mp.im(value)
    return real if abs(imaginary) <= 1e-18 * abs(real) else mp.nan


def _nudged(point: Sequence[Precise]) -> list[Precise]:
    """A point beside this one, far closer than the digits wanted, at which a 0/0 has its limit."""
    step = mp.mpf(10) ** (-mp.mp.dps // _NUDGE_ORDER)
    return [x + (x or 1) * step / (index + mp.pi) for index, x in enumerate(point)]


def _is_settled(value: Precise, previous: Precise) -> bool:
    is_vanishing = value == 0 or previous == 0 or abs(value) < _VANISHING * abs(previous)
    return bool(is_vanishing or abs(value - previous) <= _CLOSE * abs(value))


def _settle(
    compiled: Callable[..., list[Precise]], point: Sequence[Precise], zeros: Sequence[bool], nudge: bool
) -> list[Precise]:
    """Evaluate at rising precision until two results agree to the current one. NaN is for complex or undefined."""
    wanted, tolerance = mp.mp.dps, 4 * mp.eps
    is_complex = any(isinstance(x, mp.mpc) for x in point)
    values = previous = [mp.nan] * len(zeros)
    for attempt, extra in enumerate(_EXTRA_DIGITS):
        with mp.workdps((wanted + extra) * (_NUDGE_ORDER // 2 if nudge else 1)):
            try:
                raw = compiled(*(_nudged(point) if nudge else point))
            except ZeroDivisionError:
                continue
            except (OverflowError, TypeError, ValueError, mp.libmp.NoConvergence):
                break
            previous, values = values, raw if is_complex else [_real(value) for value in raw]
        # Two zeros agree even when both are the residue of a total cancellation.
        trusted = all(value != 0 or zero for value, zero in zip(values, zeros, strict=True))
        undefined = attempt > 1 and mp.isnan(values[0]) and mp.isnan(previous[0])
        agreed = all(a == b or abs(a - b) <= tolerance * abs(a) for a, b in zip(values, previous, strict=True))
        if undefined or (trusted and agreed):
            return values
    # A value that still moves is rounding noise, or a pole beside the nudge. Only a zero may never settle.
    return [value if _is_settled(value, last) else mp.nan for value, last in zip(values, previous, strict=True)]


def _evaluate(
    compiled: Callable[..., list[Precise]], point: list[Precise], zeros: Sequence[bool], limits: bool
) -> list[Precise]:
    values = _settle(compiled, point, zeros, nudge=False)
    if limits and mp.isnan(values[0]):
        return _settle(compiled, point, zeros, nudge=True)
    return values


def precise_function(
    exprs: Sequence[sp.Expr], *variables: sp.Symbol, limits: bool = False
) -> Callable[..., list[float]]:
    """The expressions to a float's precision. With `limits`, a 0/0 gives its limit in place of NaN."""
    compiled, zeros = guarded_function(exprs, *variables), [expr.is_zero is True for expr in exprs]

    def evaluate(*point: float) -> list[float]:
        with mp.workdps(15):
            return [float(value) for value in _evaluate(compiled, [mp.mpf(x) for x in point], zeros, limits)]

    return evaluate


@lru_cache(maxsize=64)
def _compiled(formula: sp.Lambda) -> Callable[..., list[Precise]]:
    return guarded_function([formula.expr], *formula.variables)


def settled_value(formula: sp.Lambda, point: Sequence[Precise | float]) -> Precise:
    """A closed form at mpmath's current precision, however its terms cancel. At a 0/0 it is the limit."""
    exact = [x if isinstance(x, mp.mpf | mp.mpc) else mp.mpf(float(x)) for x in point]
    return +_evaluate(_compiled(formula), exact, [False], limits=True)[0]


def number_in_mpmath(number: sp.Expr) -> mp.mpf:
    """At mpmath's current precision, however it is written; NaN if it is not real.

    SymPy's own ``evalf`` takes ln(1 + 1e-40) for zero, and then divides by it.
    """
    if number.is_Rational or number.is_Float:
        return mp.mpf(number.p) / number.q if number.is_Rational else mp.mpf(number._mpf_)
    if number.has(sp.Integral, sp.Sum):
        return number._to_mpmath(mp.mp.prec)
    return settled_value(sp.Lambda((), number), [])


def is_real_number(expr: sp.Expr) -> bool:
    """As ``is_comparable``, which evaluates with two bits, and can fail there."""
    return bool(expr.is_number and expr.is_extended_real is not False and not expr.has(sp.oo, -sp.oo, sp.zoo, sp.nan))
