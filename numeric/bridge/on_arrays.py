"""A formula as a function of arrays: in floats with a bound on their error, and in mpmath where that is large."""

from collections.abc import Callable, Sequence
from copy import copy
from functools import cache, cached_property, lru_cache, partial, reduce
from importlib import import_module
from typing import TypeAlias

import numpy as np
import sympy as sp

from analytic.algebra.functions import BY_CLASS, Function
from analytic.algebra.precise import precise_function, with_plain_powers
from analytic.errors import InputError

from ..checks import Array
from .ends import AGREEMENT, EndSeries, end_series

Operand: TypeAlias = "Tracked | float"

_EPSILON = float(np.finfo(float).eps)
_UNDERFLOW = 1e-307
_MANY_PERIODS = 1e3  # in radians
_SPECIAL_ERROR, _HIGHEST_ORDER = 1e-13, 12


class Tracked:
    """A value and a first-order bound on its absolute error."""

    __array_ufunc__ = None  # NumPy scalars must defer to the reflected operators

    def __init__(self, value: Array | np.float64, inherited: Array | float = 0.0) -> None:
        self.value: Array = np.asarray(value)
        self.error = inherited + _EPSILON * np.abs(value) + _UNDERFLOW

    @classmethod
    def of(cls, thing: Operand) -> "Tracked":
        if isinstance(thing, Tracked):
            return thing
        return cls(np.float64(np.nan if isinstance(thing, complex) else thing))

    def __neg__(self) -> "Tracked":
        return Tracked(-self.value, self.error)

    def __abs__(self) -> "Tracked":
        return Tracked(np.abs(self.value), self.error)

    def __add__(self, other: Operand) -> "Tracked":
        other = Tracked.of(other)
        return Tracked(self.value + other.value, self.error + other.error)

    def __sub__(self, other: Operand) -> "Tracked":
        return self + -other

    def __rsub__(self, other: Operand) -> "Tracked":
        return -self + other

    def __mul__(self, other: Operand) -> "Tracked":
        other = Tracked.of(other)
        spread = self.error * (np.abs(other.value) + other.error) + other.error * np.abs(self.value)
        return Tracked(self.value * other.value, spread)

    def __truediv__(self, other: Operand) -> "Tracked":
        return self * Tracked.of(other) ** -1

    def __rtruediv__(self, other: Operand) -> "Tracked":
        return self**-1 * other

    def __pow__(self, other: Operand) -> "Tracked":
        exponent = Tracked.of(other)
        value = self.value**exponent.value
        size = np.abs(self.value)
        relative = np.abs(exponent.value) * self.error / size
        if not isinstance(other, int):
            relative = relative + exponent.error * np.abs(np.log(size))
        error = np.abs(value) * np.expm1(relative)
        if not size.all():  # an error cannot be relative to zero
            error = np.where(size == 0, self.error**exponent.value, error)
        return Tracked(value, error)

    __radd__, __rmul__ = __add__, __mul__


def on_arrays(row: Function) -> Callable[..., Array]:
    """A function as NumPy or SciPy has it. SciPy loads only once it is called."""
    path, _, index = str(row.on_arrays).removesuffix("]").partition("[")
    module, _, name = path.rpartition(".")

    def call(*arguments: Array) -> Array:
        values = getattr(import_module(module), name)(*arguments)
        return values[int(index)] if index else values

    return call


def _by_difference(function: Callable[..., Array]) -> Callable[..., Tracked]:
    """A special function of SciPy's. Its error is its change under the errors of its arguments."""

    def call(*operands: Operand) -> Tracked:
        value = function(*(Tracked.of(x).value for x in operands))
        moved = function(*(x.value + 2 * x.error if isinstance(x, Tracked) else np.asarray(x) for x in operands))
        return Tracked(value, np.abs(moved - value) + _SPECIAL_ERROR * np.abs(value))

    return call


def _with_error(row: Function) -> Callable[[Operand], Tracked]:
    function, slope = on_arrays(row), row.slope
    if slope is None:
        return _by_difference(function)

    def call(argument: Operand) -> Tracked:
        x = Tracked.of(argument)
        value = function(x.value)
        return Tracked(value, np.abs(slope(x.value, value)) * x.error)

    return call


def _with_order(name: str, *arguments: Array) -> Array:
    """NaN, which sends the point to mpmath, for an order that SciPy does not serve well."""
    from scipy import special

    *orders, x = arguments
    if not name or any(np.any(abs(order) > _HIGHEST_ORDER) for order in orders):
        return x * np.nan
    if name in ("expn", "polygamma"):
        (n,) = orders
        return np.where(n % 1 == 0, getattr(special, name)(n.astype(int), x), np.nan)
    return getattr(special, name)(*orders, x)


def _hyper(above: tuple[Operand, ...], below: tuple[Operand, ...], x: Operand) -> Tracked:
    """SciPy's ₁F₁(a; b; x) can be wholly wrong unless 0 < a < b."""
    orders = [Tracked.of(order).value for order in (*above, *below)]
    name = "hyp1f1" if len(above) == len(below) == 1 and np.all((orders[0] > 0) & (orders[0] < orders[1])) else ""
    return _by_difference(partial(_with_order, name))(*above, *below, x)


def _select(margin: Operand, positive: Operand, negative: Operand) -> Tracked:
    """One value where the margin is positive and the other elsewhere; unknown where rounding could change its sign."""
    test, first, second = Tracked.of(margin), Tracked.of(positive), Tracked.of(negative)
    error = np.where(test.value > 0, first.error, second.error)
    error = np.where(np.abs(test.value) > test.error, error, np.inf)
    return Tracked(np.where(test.value > 0, first.value, second.value), error)


def _largest(*operands: Operand) -> Tracked:
    return reduce(lambda a, b: _select(a - b, a, b), map(Tracked.of, operands))


def _sech(argument: Operand) -> Tracked:
    """For the derivative of tanh. Where cosh overflows this is zero, and needs no mpmath."""
    x = Tracked.of(argument)
    value = 1 / np.cosh(x.value)
    return Tracked(value, value * x.error)


FUNCTIONS: dict[str, Callable[..., Tracked]] = {
    **{name: _with_error(row) for name, row in BY_CLASS.items() if row.on_arrays},
    "expint": _by_difference(partial(_with_order, "expn")),
    "polygamma": _by_difference(partial(_with_order, "polygamma")),
    "incomplete_gamma": lambda a, x: _by_difference(partial(_with_order, "gammaincc"))(a, x) * FUNCTIONS["gamma"](a),
    "hyper": _hyper,
    "expm1": _with_error(Function("expm1", sp.exp, None, "numpy.expm1", lambda x, y: 1 + y)),
    "log1p": _with_error(Function("log1p", sp.log, None, "numpy.log1p", lambda x, y: 1 / (1 + x))),
    "sech": _sech,
    "select": _select,
    "largest": _largest,
    "smallest": lambda *operands: -_largest(*(-x for x in operands)),
    "sqrt": lambda x: Tracked.of(x) ** 0.5,
    "power": lambda base, exponent: Tracked.of(base) ** exponent,
}


def _at_nearby_phase(function: Callable[..., Tracked]) -> Callable[[Operand], Tracked]:
    def call(argument: Operand) -> Tracked:
        x = copy(Tracked.of(argument))
        x.error = np.where(np.abs(x.value) > _MANY_PERIODS, x.error / np.abs(x.value), x.error)
        return function(x)

    return call


FOR_QUADRATURE = FUNCTIONS | {name: _at_nearby_phase(FUNCTIONS[name]) for name in ("sin", "cos", "tan", "Si", "Ci")}
"""After many periods, rounding moves a phase only as a tiny shift of the node would. That does an integral no harm."""


_NEGLIGIBLE = 1e-250
_REMEMBERED = 20_000  # points that took mpmath; an integral comes back to the nodes that it tried
_WORTH_A_SERIES = 100  # points that would take mpmath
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


def _trackable(expr: sp.Expr) -> sp.Expr:
    """The expression in the functions that `Tracked` has."""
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
    def _fast(self) -> Callable[..., list[Tracked]] | None:
        """The formulas in floats, if all their functions have a form for arrays."""
        if any(expr.has(sp.Derivative) for expr in self._exprs):
            return None
        plain = [_trackable(expr) for expr in self._exprs]
        if not all(call.func.__name__ in FUNCTIONS for expr in plain for call in expr.atoms(sp.Function)):
            return None
        return sp.lambdify(self._variables, plain, [self._functions, "math"], cse=True, docstring_limit=0)

    @cached_property
    def _precise(self) -> Callable[..., list[float]]:
        return lru_cache(_REMEMBERED)(precise_function(self._exprs, *self._variables, limits=self._limits))

    def _from_series(self, x: Array, values: Array, rough: Array, errors: Array) -> None:
        """Fill in those missing values that a series covers, unless the `rough` floats and their errors belie it."""
        for end, outermost in ((-1, np.argmin(x)), (1, np.argmax(x))):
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
