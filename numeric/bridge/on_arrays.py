"""A formula as a function of arrays: in floats with a bound on their error, and in mpmath where that is large."""

from collections.abc import Callable, Sequence
from functools import cache, lru_cache

import mpmath as mp
import numpy as np
import sympy as sp

from analytic.algebra.precise import number_in_mpmath, precise_function, with_plain_powers
from analytic.errors import InputError
from analytic.isolation import cached_property, isolated
from analytic.paper.closed_forms import ClosedForm
from analytic.paper.continuous import PositivePower
from analytic.paper.special import SpecialFunction

from ..checks import Array
from .ends import AGREEMENT, EndSeries, end_series
from .tracked import FOR_QUADRATURE, FUNCTIONS, Tracked, of_own_function

_DIGITS, _FLOAT_BITS = 20, 53
_NEGLIGIBLE = 1e-250
_REMEMBERED = 20_000  # points that took mpmath; an integral comes back to the nodes that it tried
_WORTH_A_SERIES = 100  # points that would take mpmath
_NUMPY = {name: getattr(np, name) for name in ("sin", "cos", "exp", "log", "sqrt", "pi")}


@cache
def plain_function(expr: sp.Expr, *symbols: sp.Symbol) -> Callable[..., Array]:
    """One of the package's own formulas, which do not cancel where they are used."""
    if expr.is_Integer:  # such as the factor of S_y itself, which then never waits for the lock
        return lambda *_: np.asarray(int(expr), dtype=float)
    # Naming "numpy" here would import its every submodule, which triples the start-up time.
    return isolated(sp.lambdify)(symbols, expr, [_NUMPY, "math"], cse=True, docstring_limit=0)


def _decimal(number: sp.Expr) -> sp.Expr:
    """Where all digits cancel, as in 1 − tanh(1e4), SymPy gives a float with none. A sum would inherit that."""
    value = number.evalf(_DIGITS)
    if value.is_Float and value._prec < _FLOAT_BITS and not number.has(sp.Float):
        with mp.workdps(_DIGITS):
            return sp.Float(number_in_mpmath(number), _DIGITS)
    return value


def _with_decimals(expr: sp.Expr) -> sp.Expr:
    """Each constant part as one number, evaluated in SymPy so that it cannot cancel in floats."""
    if expr.is_number:
        return expr if expr.is_Integer and abs(expr) < 2**53 else _decimal(expr)
    return expr.func(*map(_with_decimals, expr.args)) if isinstance(expr, sp.Expr) and expr.args else expr


def _margin(condition: sp.Basic) -> sp.Expr:
    """An expression that is positive where the condition holds."""
    if isinstance(condition, sp.And | sp.Or):
        joined = sp.Function("smallest" if isinstance(condition, sp.And) else "largest")
        return joined(*map(_margin, condition.args))
    if isinstance(condition, sp.Lt | sp.Le | sp.Gt | sp.Ge):
        return condition.gts - condition.lts
    return sp.S.One if condition == sp.true else sp.nan


def _as_selects(*branches: tuple[sp.Expr, sp.Basic]) -> sp.Expr:
    result = sp.nan
    for value, condition in reversed(branches):
        result = value if condition == sp.true else sp.Function("select")(_margin(condition), value, result)
    return result


def _without_cancelling(expr: sp.Expr) -> sp.Expr:
    """c − c exp(x) or ln(1 + x), the commonest forms that cancel at small x, as a function that does not."""
    if expr.func is sp.log and expr.args[0].as_coeff_Add()[0] == 1:
        return sp.Function("log1p")(expr.args[0] - 1)
    constant, rest = expr.as_coeff_Add()
    level, call = rest.as_coeff_Mul()
    return level * sp.Function("expm1")(call.exp) if call.func is sp.exp and level == -constant else expr


def _is_simple_meijer(part: sp.Basic) -> bool:
    """Whether it is a G function with at most two parameters, all numbers. Most of those are elementary."""
    if not isinstance(part, sp.meijerg):
        return False
    orders = [*part.ap, *part.bq]
    return len(orders) <= 2 and all(order.is_Rational for order in orders)


def _trackable(expr: sp.Expr) -> sp.Expr:
    """The expression in the functions that `Tracked` has."""
    expr = expr.xreplace({shown: shown.function for shown in expr.atoms(ClosedForm)})
    expr = expr.replace(_is_simple_meijer, sp.hyperexpand)
    expr = expr.replace(lambda e: isinstance(e, sp.Piecewise), lambda e: _as_selects(*e.args))
    expr = expr.replace(sp.Max, sp.Function("largest")).replace(sp.Min, sp.Function("smallest"))
    expr = expr.replace(sp.Heaviside, lambda x, *_: sp.Function("select")(x, 1, 0))
    expr = expr.replace(lambda e: isinstance(e, sp.Add | sp.log), _without_cancelling)
    expr = with_plain_powers(_with_decimals(expr)).replace(sp.sign, lambda x: x / abs(x))
    return expr.replace(sp.uppergamma, sp.Function("incomplete_gamma"))  # SymPy's printer refuses that name


class FormulaFunction:
    """A user's formula, and any successive derivatives of it in ln x, good to a `tolerance` relative to the formula.

    Float64 serves where its tracked error allows, a series far out at either end, and mpmath at the other points.
    A value that is undefined or complex comes back as NaN, except that with `limits` a 0/0 gives its limit.
    """

    def __init__(
        self,
        exprs: Sequence[sp.Expr],
        *variables: sp.Symbol,
        limits: bool = False,
        for_quadrature: bool = False,
        far: Callable[[], sp.Expr] | None = None,
    ) -> None:
        """`far` gives the formula's series at large values of its one variable, where a better route knows it."""
        self._exprs, self._variables, self._limits, self._far = exprs, variables, limits, far
        self._functions = FOR_QUADRATURE if for_quadrature else FUNCTIONS
        self._ends: dict[int, EndSeries | None] = {}

    @cached_property
    @isolated
    def _fast(self) -> Callable[..., list[Tracked]] | None:
        """The formulas in floats, if all their functions have a form for arrays."""
        if any(expr.has(sp.Derivative) for expr in self._exprs):
            return None
        plain = [_trackable(expr) for expr in self._exprs]
        called = {call.func for expr in plain for call in expr.atoms(sp.Function)}
        own = {
            cls.__name__: of_own_function(cls.on_arrays)
            for cls in called
            if issubclass(cls, SpecialFunction | PositivePower)
        }
        functions = self._functions | own
        if not all(cls.__name__ in functions for cls in called):
            return None
        return sp.lambdify(self._variables, plain, [functions, "math"], use_imps=False, cse=True, docstring_limit=0)

    @cached_property
    @isolated
    def _precise(self) -> Callable[..., list[float]]:
        return lru_cache(_REMEMBERED)(isolated(precise_function(self._exprs, *self._variables, limits=self._limits)))

    @isolated
    def _from_series(self, x: Array, values: Array, rough: Array, errors: Array) -> None:
        """Fill in those missing values that a series covers, unless the `rough` floats and their errors belie it."""
        counted = np.flatnonzero(~(np.abs(values[0]) <= _NEGLIGIBLE))  # beyond these, the terms have only underflowed
        for end, outermost in ((-1, counted[np.argmin(x[counted])]), (1, counted[np.argmax(x[counted])])):
            missing = np.isnan(values[0])
            if end not in self._ends and missing[outermost] and missing.sum() > _WORTH_A_SERIES:
                expr = self._far() if self._far and end > 0 else self._exprs[0]
                precise = precise_function(self._exprs[:1], *self._variables, limits=self._limits)
                self._ends[end] = end_series(expr, len(self._exprs) - 1, self._variables[0], end, precise)
            if series := self._ends.get(end):
                covered = missing & series.covers(x)
                found = series(x[covered])
                is_belied = np.abs(found - rough[:, covered]) > errors[:, covered] + AGREEMENT * np.abs(found[0])
                values[:, covered] = np.where((np.isfinite(found) & ~is_belied).all(axis=0), found, np.nan)

    def __call__(
        self, *arrays: Array, tolerance: float = 1e-11, precise: bool = True, patience: float = np.inf
    ) -> Array:
        """One row of values for each formula. Unless `precise`, a point that needs mpmath is NaN.

        More such points than `patience` are refused.
        """
        arrays = tuple(np.broadcast_arrays(*arrays))
        points = [np.ravel(array) for array in arrays]
        values = np.full((len(self._exprs), points[0].size), np.nan)
        errors = np.zeros_like(values)
        # Overflow and 0/0 are expected here: they send the point to mpmath.
        with np.errstate(all="ignore"):
            if self._fast:
                results = self._fast(*map(Tracked, points))
                for row, result in enumerate(map(Tracked.of, results)):
                    values[row], errors[row] = result.value, result.error
            allowed = tolerance * np.maximum(np.abs(values), np.abs(values[0])) + _NEGLIGIBLE
            doubtful = ~(np.isfinite(values) & (errors <= allowed)).all(axis=0)
            rough, values = values, np.where(doubtful, np.nan, values)
            if precise or not self._fast:
                if len(points) == 1 and doubtful.any() and tolerance >= AGREEMENT:
                    self._from_series(points[0], values, rough, errors)
                missing = np.flatnonzero(np.isnan(values[0]))
                if missing.size > patience:
                    raise InputError("its special functions would take too long to evaluate")
                for index in missing:
                    values[:, index] = self._precise(*(float(x[index]) for x in points))
        return values.reshape(len(self._exprs), *arrays[0].shape)
