"""A user's formula: taken in from text, SymPy or a number, and given values."""

import math
import numbers
import sys
from collections.abc import Collection, Mapping
from functools import lru_cache
from typing import Any, TypeAlias

import sympy as sp

from ..algebra import bounded
from ..algebra.complex_parts import is_complex, modulus, without_imaginary
from ..algebra.functions import BY_CLASS, BY_SPELLING, LISTED
from ..algebra.own_functions import OwnFunction
from ..algebra.questions import value_at
from ..errors import InputError, excerpt
from ..notes import Code
from ..symbols import f, tau
from ..unit_sizes import in_hertz
from .grammar import canonical_name
from .notations import REWRITTEN
from .parser import parse
from .text import is_special, to_text
from .tokens import MAX_NESTING

MAX_DERIVATIVE_SIZE = 200_000
_SIGN_SAMPLES = 120

Formula: TypeAlias = str | float | sp.Expr
Values = Mapping[Any, Formula]
_TYPED = tuple(getattr(sp, name) for name in BY_CLASS)


def _check_depth(expr: sp.Expr) -> None:
    level = {expr}
    for _ in range(3 * MAX_NESTING):
        level = {arg for node in level for arg in node.args}
    if level:
        raise InputError(f"the formula nests deeper than the limit of {MAX_NESTING} levels", Code.TOO_LARGE)


@lru_cache(maxsize=4096)
def _derivative_sizes(expr: sp.Expr, variable: sp.Symbol) -> tuple[int, int, int]:
    """Estimated node counts of the expression and of its first two derivatives."""
    if not expr.args:
        return 1, int(expr == variable), 0
    sizes = [_derivative_sizes(arg, variable) for arg in expr.args]
    own, first, second = (sum(column) for column in zip(*sizes, strict=True))
    varying = 0 if expr.is_Add else sum(size[1] > 0 for size in sizes)
    return own + 1, first + varying * own, second + 2 * varying * first + varying**2 * own


def _without_units(expr: sp.Expr) -> sp.Expr:
    """SymPy's second and hertz count as 1, and other units of time or frequency as their size in those."""
    if "sympy.physics.units" not in sys.modules:  # then it has none, and that module is slow to load
        return expr
    from sympy.physics.units import Quantity, prefixes

    units = expr.atoms(Quantity, prefixes.Prefix)
    for unit in units:
        if isinstance(unit, Quantity) and str(unit.dimension.name) not in ("time", "frequency", "1/time"):
            raise InputError(f"the formula holds the unit {unit}; only units of time and frequency are taken")
    return expr.xreplace({unit: unit.scale_factor for unit in units})


def _from_sympy(expr: sp.Expr, variable: sp.Symbol, alias: str | None) -> sp.Expr:
    while held := [call for call in expr.atoms(OwnFunction) if call.has_typed_form]:
        expr = expr.xreplace({call: call.doit() for call in held})
    _check_depth(expr)
    expr = _without_units(expr).replace(sp.sinc, BY_SPELLING["sinc"].symbolic)
    for function in (sp.coth, sp.sech, sp.csch, sp.cot, sp.sec, sp.csc):
        expr = expr.replace(function, REWRITTEN[function.__name__].symbolic) if expr.has(function) else expr
    if expr.has(sp.I):
        expr = expr.replace(sp.Abs, modulus)
    same = {s: variable for s in expr.free_symbols if canonical_name(s.name) in (variable.name, alias)}
    if expr.has(sp.Integral, sp.Sum):
        raise InputError(
            "the formula holds an integral or a sum, but must be built from arithmetic and elementary functions"
        )
    if expr.has(sp.Derivative, sp.Limit) or not expr.is_commutative:
        raise InputError("the formula must be built from arithmetic and elementary functions")
    for call in expr.atoms(sp.Function):
        allowed = isinstance(call, _TYPED)
        if not allowed and (call.has(*same) or not is_special(call)):
            raise InputError(f"the function {call.func} is not supported; use {LISTED}")
    for node in expr.atoms(sp.Pow):
        bounded.power(node.base, node.exp)
    floats = map(bounded.check_number, expr.atoms(sp.Float))
    exact = {x: sp.Rational(str(x) if x._prec > 53 else repr(float(x))) for x in floats}
    return bounded.replace(expr, exact | same)


def read(formula: Formula, variable: sp.Symbol, alias: str | None = None, valued: Collection[str] = ()) -> sp.Expr:
    """A checked expression in `variable` (`tau` or `f`), with floats made exact. `alias` is another name for it.

    A name that is `valued` is a real parameter, even e and j. Otherwise 2j is imaginary. A deviation gets its values
    only later, so there 2j is twice a parameter wherever the formula would not be real.
    """
    if isinstance(formula, str):
        expr = parse(formula, variable, alias, valued)
        if variable == tau and is_complex(expr):
            expr = parse(formula, variable, alias, valued, imaginary=False)
    elif isinstance(formula, sp.Expr):
        expr = _from_sympy(formula, variable, alias)
    elif isinstance(formula, numbers.Real) and not isinstance(formula, bool) and math.isfinite(formula):
        expr = sp.Rational(str(formula))
    else:
        raise InputError(f"expected a formula or a finite number, not {excerpt(repr(formula))}")
    other = "f" if variable == tau else "tau"
    if any(canonical_name(symbol.name) == other for symbol in expr.free_symbols):
        raise InputError(
            f"this formula must be a function of {variable}, but it holds {other}; "
            f"name a parameter {other}0 or the like"
        )
    if _derivative_sizes(expr, variable)[2] > MAX_DERIVATIVE_SIZE:
        raise InputError(
            f"the formula is too complicated: its second derivative exceeds the limit of {MAX_DERIVATIVE_SIZE} nodes",
            Code.TOO_LARGE,
        )
    return _finite(without_imaginary(expr))


def _finite(expr: sp.Expr) -> sp.Expr:
    outside_conditions = expr.replace(sp.Piecewise, lambda *_: sp.Dummy()) if expr.has(sp.Piecewise) else expr
    if outside_conditions.has(sp.nan, sp.zoo, sp.oo, -sp.oo, sp.AccumBounds):
        raise InputError("the formula is not finite: it divides by zero or takes the logarithm of zero")
    if is_complex(expr):
        raise InputError(
            "the formula is complex: it takes a root or a logarithm of a negative number, or holds a number such as "
            "1j. For a filter H, write abs(H)^2"
        )
    return expr


def checked_cutoff(cutoff: sp.Expr | None, name: str = "f_high") -> sp.Expr | None:
    """A cut-off frequency: a positive number or a parameter."""
    if cutoff is not None and (cutoff.has(f) or cutoff.is_positive is False):
        raise InputError(f"{name} must be a positive frequency in Hz, not {excerpt(to_text(cutoff))}")
    return cutoff


def read_cutoff(f_high: Formula | None, name: str = "f_high") -> sp.Expr | None:
    return None if f_high is None else checked_cutoff(read(in_hertz(f_high), f), name)


def parameters(*exprs: sp.Expr | None) -> dict[str, sp.Symbol]:
    """The free parameters of these expressions, by name."""
    found = {s for expr in exprs if expr is not None for s in expr.free_symbols} - {tau, f}
    named = {s.name: s for s in sorted(found, key=str)}
    if len(named) < len(found):
        raise InputError("two different symbols share one name; give them the same assumptions")
    return named


def names_of(values: Values | None) -> list[str]:
    """The parameters that these values are for."""
    return [canonical_name(str(name)) for name in values] if isinstance(values, Mapping) else []


def numbers_of(values: Values | None) -> dict[str, sp.Expr]:
    """Each value as an exact real number, by the name of its parameter."""
    if values is not None and not isinstance(values, Mapping):
        raise InputError("values must map parameter names to numbers, as in {'a': 1e-12}")
    found = {}
    for name, value in zip(names_of(values), (values or {}).values(), strict=True):
        try:
            found[name] = read(value, tau)
        except InputError as error:
            raise InputError(f"the value of {name}: {error}") from None
        if not found[name].is_number or not found[name].is_real:
            raise InputError(f"the value of {name} must be a real number, not {excerpt(value)}")
    return found


def assign(values: Values | None, *exprs: sp.Expr | None, complete: bool = True) -> list[sp.Expr]:
    """Put values into expressions. With `complete`, every parameter must get one."""
    numbers = numbers_of(values)
    names = {symbol: canonical_name(symbol.name) for expr in exprs for symbol in parameters(expr).values()}
    for name in numbers.keys() - names.values():
        known = ", ".join(sorted(set(names.values()))) or "none"
        raise InputError(f"the formula has no parameter '{excerpt(name)}'; it has: {known}")
    given = {symbol: numbers[name] for symbol, name in names.items() if name in numbers}
    for symbol, number in given.items():
        if symbol.is_positive and number.is_negative:
            raise InputError(f"the parameter {symbol} is positive, but its value is {float(number):g}")
    missing = sorted({symbol.name for symbol in names if symbol not in given})
    if complete and missing:
        raise InputError(f"no value for {', '.join(missing)}; give `values={{'{missing[0]}': ...}}`")
    return [None if expr is None else _finite(bounded.replace(expr, given)) for expr in exprs]


def refuse_negative(expr: sp.Expr, what: str, values: Values | None, within: tuple[float, float] | None = None) -> None:
    """Refuse a formula in τ or f that a negative value has made negative. Its terms alone would not show that."""
    if not any(number.is_negative for number in numbers_of(values).values()):
        return
    low, high = map(math.log10, within or (1e-15, 1e15))
    grid = [bounded.exact(10 ** (low + (high - low) * n / _SIGN_SAMPLES)) for n in range(_SIGN_SAMPLES + 1)]
    is_negative = not parameters(expr) and any(value_at(expr, {tau: x, f: x}).real < 0 for x in grid)
    if is_negative or expr.is_negative:
        raise InputError(f"these values make the {what} negative, and a {what} must be positive")
