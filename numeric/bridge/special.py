"""The values of the package's own SymPy functions on arrays. They are NaN where a function has no value."""

from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from analytic.algebra.own_functions import OwnFunction
from analytic.paper.continuous import PositivePower
from analytic.paper.incomplete import IncompleteIntegral
from analytic.paper.kernels import Kernel
from analytic.paper.node import NodeFunction, node_of_close_slopes, node_of_distant_slopes, slopes_are_close
from analytic.paper.special import SpecialFunction, functions_of

from ..checks import Array
from ..underflow import ignoring_underflow
from .incomplete import incomplete_integral
from .mellin import smooth_part

_IMAGINARY_ROUNDING = 1e-14


def real_array(values: ArrayLike) -> Array:
    """Floats, with NaN for a complex number. ``sympy.plot`` passes complex ones with no imaginary part."""
    array = np.asarray(values)
    if not np.iscomplexobj(array):
        return array.astype(float, copy=False)
    return np.where(np.abs(array.imag) <= _IMAGINARY_ROUNDING * np.abs(array.real), array.real, np.nan)


def _in_range(mu: Array, kernel: Kernel) -> Array:
    low, high = kernel.mu_range
    return np.where((mu > low) & (mu < high), mu, np.nan)


def _of_slope(function: type[SpecialFunction], mu: Array, *orders: ArrayLike) -> Array:
    """J∞, Z or a derivative of ln J∞, from the Chebyshev series."""
    order, mu = function.order_among(orders), _in_range(mu, function.kernel)
    with np.errstate(over="ignore"):  # Z is beyond any float near the lower end of the range
        return function.from_smooth_part(smooth_part(mu, function.kernel, order), mu, order, np.exp)


def _node(function: type[NodeFunction], first: Array, second: Array) -> Array:
    J, Z, _ = functions_of(function.kernel)
    first, second = _in_range(first, function.kernel), _in_range(second, function.kernel)
    with np.errstate(all="ignore"):  # each form is computed also where the other is taken
        close = node_of_close_slopes(first, second, Z.on_arrays, np.pi)
        distant = node_of_distant_slopes(first, second, J.on_arrays, np.pi)
    return np.asarray(np.where(slopes_are_close(first, second, function.kernel), close, distant))


def _incomplete(function: type[IncompleteIntegral], *values: Array) -> Array:
    alpha, low, high, logs = function.with_both_limits(values, np.array(np.inf))
    return incomplete_integral(alpha, low, high, int(logs), function.kernel)


def _positive_power(_: type[PositivePower], g: Array, p: Array) -> Array:
    return np.where(g > 0, np.where(g > 0, g, 1) ** p, np.nan)


_BY_FAMILY: dict[type, Any] = {
    SpecialFunction: _of_slope,
    NodeFunction: _node,
    IncompleteIntegral: _incomplete,
    PositivePower: _positive_power,
}


@ignoring_underflow
def on_arrays(function: type[OwnFunction], *values: ArrayLike) -> Array:
    """The function at these arguments, which are broadcast against one another."""
    family = next(base for base in function.__mro__ if base in _BY_FAMILY)
    return np.asarray(_BY_FAMILY[family](function, *map(real_array, values)))[()]
