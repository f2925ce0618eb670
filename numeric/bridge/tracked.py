"""Arithmetic on arrays that carries a bound on its rounding error."""

from collections.abc import Callable
from copy import copy
from functools import partial, reduce
from importlib import import_module
from typing import TypeAlias

import numpy as np
import sympy as sp

from analytic.algebra.functions import BY_CLASS, Function

from ..checks import Array

Operand: TypeAlias = "Tracked | float"

_EPSILON = float(np.finfo(float).eps)
_UNDERFLOW, _OVERFLOW = 1e-307, 1e300
_MANY_PERIODS = 1e3  # in radians
_SPECIAL_ERROR, _HIGHEST_ORDER = 1e-13, 12


class Tracked:
    """A value and a first-order bound on its absolute error."""

    __array_ufunc__ = None  # NumPy scalars must defer to the reflected operators
    floor: Array | None = None
    """Where the value has overflowed, a size that it surely has. So 1/(1 + exp(x)) needs no mpmath at large x."""

    def __init__(self, value: Array | np.float64, inherited: Array | float = 0.0) -> None:
        self.value: Array = np.asarray(value)
        self.error = inherited + _EPSILON * np.abs(value) + _UNDERFLOW

    @classmethod
    def of(cls, thing: Operand) -> "Tracked":
        if isinstance(thing, Tracked):
            return thing
        return cls(np.float64(np.nan if isinstance(thing, complex) else thing))

    @property
    def least(self) -> Array:
        """A lower bound on its size."""
        beyond = 0.0 if self.floor is None else np.minimum(self.floor, _OVERFLOW)
        return np.fmax(np.where(np.isinf(self.value), beyond, np.abs(self.value) - self.error), 0)

    @property
    def most(self) -> Array:
        return np.abs(self.value) + self.error

    def __neg__(self) -> "Tracked":
        return Tracked(-self.value, self.error)

    def __abs__(self) -> "Tracked":
        return Tracked(np.abs(self.value), self.error)

    def __add__(self, other: Operand) -> "Tracked":
        other = Tracked.of(other)
        total = Tracked(self.value + other.value, self.error + other.error)
        if self.floor is not None or other.floor is not None:
            total.floor = np.fmax(self.least - other.most, other.least - self.most)
        return total

    def __sub__(self, other: Operand) -> "Tracked":
        return self + -other

    def __rsub__(self, other: Operand) -> "Tracked":
        return -self + other

    def __mul__(self, other: Operand) -> "Tracked":
        other = Tracked.of(other)
        spread = self.error * (np.abs(other.value) + other.error) + other.error * np.abs(self.value)
        product = Tracked(self.value * other.value, spread)
        if self.floor is not None or other.floor is not None:
            product.floor = self.least * other.least
        return product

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
        if self.floor is not None:
            error = np.where(np.isinf(self.value) & (exponent.value < 0), self.least**exponent.value, error)
        power = Tracked(value, error)
        if np.isinf(value).any():
            power.floor = np.where(exponent.value > 0, self.least**exponent.value, 0)
        return power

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


def of_own_function(function: Callable[..., Array]) -> Callable[..., Tracked]:
    """J∞, Z or their like. Only the first argument varies; the others are orders or powers."""

    def call(x: Operand, *constants: float) -> Tracked:
        return _by_difference(lambda values: function(values, *constants))(Tracked.of(x))

    return call


def _with_error(row: Function) -> Callable[[Operand], Tracked]:
    function, slope = on_arrays(row), row.slope
    if slope is None:
        return _by_difference(function)

    def call(argument: Operand) -> Tracked:
        x = Tracked.of(argument)
        value = function(x.value)
        result = Tracked(value, np.abs(slope(x.value, value)) * x.error)
        if np.isinf(value).any():  # near zero that is a pole, and far from it an overflow
            result.floor = np.where((x.least > 1) & (x.error < 1e-3 * x.least), _OVERFLOW, 0)
        return result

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
