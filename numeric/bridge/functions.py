"""The one place where SymPy expressions become functions of arrays."""

from collections.abc import Callable, Sequence
from functools import cache, cached_property

import numpy as np
import sympy as sp

from analytic.expressions.precise import precise_function, with_plain_powers

from ..checks import Array
from .tracked import FUNCTIONS, Tracked

_NEGLIGIBLE = 1e-250
_NUMPY = {name: getattr(np, name) for name in ("sin", "cos", "exp", "log", "sqrt", "pi")}


@cache
def plain_function(expr: sp.Expr, *symbols: sp.Symbol) -> Callable[..., Array]:
    """One of the package's own formulas, which do not cancel where they are used."""
    # Naming "numpy" here would import its every submodule, which triples the start-up time.
    return sp.lambdify(symbols, expr, [_NUMPY, "math"], cse=True, docstring_limit=0)


def _with_decimals(expr: sp.Expr) -> sp.Expr:
    """Each constant part as one number, evaluated in SymPy so that it cannot cancel in floats."""
    if expr.is_number:
        return expr if expr.is_Integer and abs(expr) < 2**53 else expr.evalf(20)
    return expr.func(*map(_with_decimals, expr.args)) if isinstance(expr, sp.Expr) and expr.args else expr


class FormulaFunction:
    """A user's formulas in one variable, good to a `tolerance` relative to the first of them.

    Float64 serves where its tracked error allows, and mpmath at the other points. A value that is undefined
    or complex comes back as NaN.
    """

    def __init__(self, exprs: Sequence[sp.Expr], variable: sp.Symbol) -> None:
        self._exprs, self._variable = exprs, variable
        self._fast = None
        if all(call.func.__name__ in (*FUNCTIONS, "Abs", "sign") for e in exprs for call in self._calls(e)):
            plain = [with_plain_powers(_with_decimals(e)).replace(sp.sign, lambda x: x / abs(x)) for e in exprs]
            self._fast = sp.lambdify(variable, plain, [FUNCTIONS, "math"], cse=True, docstring_limit=0)

    def _calls(self, expr: sp.Expr) -> list[sp.Function]:
        return [call for call in expr.atoms(sp.Function) if call.has(self._variable)]

    @cached_property
    def _precise(self) -> Callable[[float], list[float]]:
        return precise_function(self._exprs, self._variable)

    def __call__(self, x: Array, tolerance: float = 1e-11) -> Array:
        """One row of values for each formula."""
        points = np.ravel(x)
        values = np.full((len(self._exprs), points.size), np.nan)
        errors = np.zeros_like(values)
        # Overflow and 0/0 are expected here: they send the point to mpmath.
        with np.errstate(all="ignore"):
            for row, result in enumerate(map(Tracked.of, self._fast(Tracked(points)) if self._fast else ())):
                values[row], errors[row] = result.value, result.error
            allowed = tolerance * np.maximum(np.abs(values), np.abs(values[0])) + _NEGLIGIBLE
            for index in np.flatnonzero(~(np.isfinite(values) & (errors <= allowed)).all(axis=0)):
                values[:, index] = self._precise(float(points[index]))
        return values.reshape(len(self._exprs), *np.shape(x))
