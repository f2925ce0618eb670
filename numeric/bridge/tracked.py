"""Float64 arrays that carry a bound on their own rounding error, so that cancellation is noticed."""

from collections.abc import Callable
from functools import reduce
from typing import TypeAlias

import numpy as np

from ..checks import Array

Operand: TypeAlias = "Tracked | float"

_EPSILON = float(np.finfo(float).eps)
_UNDERFLOW = 1e-307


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


def _lifted(
    function: Callable[[Array], Array], slope: Callable[[Array, Array], Array | float]
) -> Callable[[Operand], Tracked]:
    def call(argument: Operand) -> Tracked:
        x = Tracked.of(argument)
        value = function(x.value)
        return Tracked(value, np.abs(slope(x.value, value)) * x.error)

    return call


def _special(name: str, index: int | None = None) -> Callable[[Array], Array]:
    def call(x: Array) -> Array:
        from scipy import special

        values = getattr(special, name)(x)
        return values if index is None else values[index]

    return call


def _select(margin: Operand, positive: Operand, negative: Operand) -> Tracked:
    """One value where the margin is positive and the other elsewhere; unknown where rounding could change its sign."""
    test, first, second = Tracked.of(margin), Tracked.of(positive), Tracked.of(negative)
    error = np.where(test.value > 0, first.error, second.error)
    error = np.where(np.abs(test.value) > test.error, error, np.inf)
    return Tracked(np.where(test.value > 0, first.value, second.value), error)


def _largest(*operands: Operand) -> Tracked:
    return reduce(lambda a, b: _select(a - b, a, b), map(Tracked.of, operands))


FUNCTIONS = {
    "select": _select,
    "largest": _largest,
    "smallest": lambda *operands: -_largest(*(-x for x in operands)),
    "erf": _lifted(_special("erf"), lambda x, _: 2 * np.exp(-(x**2))),
    "erfc": _lifted(_special("erfc"), lambda x, _: 2 * np.exp(-(x**2))),
    "Si": _lifted(_special("sici", 0), lambda x, _: 4 / (1 + np.abs(x))),
    "Ci": _lifted(_special("sici", 1), lambda x, _: np.where(x > 0, 4 / x, np.inf)),
    "exp": _lifted(np.exp, lambda _, y: y),
    "log": _lifted(np.log, lambda x, _: 1 / x),
    "sin": _lifted(np.sin, lambda *_: 1),
    "cos": _lifted(np.cos, lambda *_: 1),
    "tan": _lifted(np.tan, lambda _, y: 1 + y**2),
    "atan": _lifted(np.arctan, lambda x, _: 1 / (1 + x**2)),
    "sinh": _lifted(np.sinh, lambda _, y: 1 + np.abs(y)),
    "cosh": _lifted(np.cosh, lambda _, y: y),
    "tanh": _lifted(np.tanh, lambda _, y: 1 - y**2),
    "sech": _lifted(lambda x: 1 / np.cosh(x), lambda _, y: y),
    "sqrt": lambda x: Tracked.of(x) ** 0.5,
    "power": lambda base, exponent: Tracked.of(base) ** exponent,
}
