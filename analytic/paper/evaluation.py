"""The values of ln J∞ and its derivatives, in mpmath and in floats.

The closed form of J∞ is 0/0 at even μ. Without its two poles, though, ln J∞ is smooth over the whole
convergence range, so one Chebyshev series gives it and its derivatives with no special point left.
"""

import math
from collections.abc import Callable
from functools import cache
from typing import Any, TypeAlias

import mpmath as mp
import sympy as sp

from ..algebra.precise import Precise
from ..isolation import isolated
from ..symbols import mu as MU
from .kernels import Kernel
from .mellin import factors

_TERMS, _MOST_TERMS, _CONVERGED = 72, 576, 1e-15
_SERIES_DIGITS = 30
_GUARD_BITS = 40

Floats: TypeAlias = Any
"""A float or an array of them. Only arithmetic is done on it, so this layer needs no NumPy."""


@cache
def _closed_form(kernel: Kernel, order: int) -> Callable[[Precise], Precise]:
    namespace = [{"polygamma": mp.psi}, "mpmath"]
    return sp.lambdify(MU, factors(kernel).log_derivative(order), namespace, cse=True, docstring_limit=0)


def precise_log_J(mu: mp.mpf, kernel: Kernel, order: int) -> mp.mpf:
    """dⁿ ln J∞/dμⁿ at mpmath's current precision, or NaN outside the convergence range."""
    low, high = kernel.mu_range
    if not low < mu < high:
        return mp.nan
    even = 2 * mp.nint(mu / 2)
    # Closer to a 0/0 than this, no digit of the result differs from the limit.
    negligible = mp.ldexp(1, -mp.mp.prec - _GUARD_BITS)
    distance = abs(mu - even)
    lost = -(order + 2) * int(mp.mag(max(distance, negligible)))
    with mp.extraprec(max(0, lost) + 2 * _GUARD_BITS):
        is_at_limit = distance < negligible and low < even < high
        return _closed_form(kernel, order)(even + negligible if is_at_limit else mu)


@cache
@isolated
def chebyshev_series(kernel: Kernel, order: int) -> tuple[float, ...]:
    """The n-th derivative of ln[J∞ (μ − low)(high − μ)], as a Chebyshev series over the convergence range."""
    low, high = kernel.mu_range
    if order:
        series, derivative = chebyshev_series(kernel, order - 1), [0.0, 0.0]
        for n in range(len(series) - 1, 0, -1):
            derivative.insert(0, derivative[1] + 4 * n * series[n] / (high - low))
        return derivative[0] / 2, *derivative[1:-2]
    count = _TERMS
    while (
        abs((series := _chebyshev_transform(kernel, count))[-1]) + abs(series[-2]) > _CONVERGED and count < _MOST_TERMS
    ):
        count *= 2
    return series


def _chebyshev_transform(kernel: Kernel, count: int) -> tuple[float, ...]:
    low, high = kernel.mu_range
    with mp.workdps(_SERIES_DIGITS):
        cosines = [mp.cospi(mp.mpf(j) / (2 * count)) for j in range(4 * count)]
        odd = range(1, 2 * count, 2)
        slopes = [(low + high + (high - low) * cosines[j]) / 2 for j in odd]
        values = [_closed_form(kernel, 0)(mu) + mp.log((mu - low) * (high - mu)) for mu in slopes]
        sums = [mp.fdot(values, (cosines[n * j % (4 * count)] for j in odd)) for n in range(count)]
        return tuple(float(total) * (2 if n else 1) / count for n, total in enumerate(sums))


def pole_part(mu: Floats, kernel: Kernel, order: int) -> Floats:
    """The n-th derivative of −ln[(μ − low)(high − μ)], for n ≥ 1: what the Chebyshev series leaves out."""
    low, high = kernel.mu_range
    return math.factorial(order - 1) * ((low - mu) ** -order + (high - mu) ** -order)


def smooth_part(mu: Floats, kernel: Kernel, order: int) -> Floats:
    """The Chebyshev series at μ, by Clenshaw's recurrence."""
    low, high = kernel.mu_range
    x = (2 * mu - low - high) / (high - low)
    first, *others = chebyshev_series(kernel, order)
    latest = previous = 0.0
    for coefficient in reversed(others):
        latest, previous = 2 * x * latest - previous + coefficient, latest
    return x * latest - previous + first
