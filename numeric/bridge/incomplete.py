"""∫ K(z) z^α lnⁿz dz between two limits, on arrays.

Near zero it comes from the power series of K, then from Gauss panels, and far out from each harmonic by parts.
"""

import math
from functools import cache
from itertools import pairwise
from typing import Any

import mpmath as mp
import numpy as np
import sympy as sp
from numpy.typing import NDArray

from analytic.isolation import isolated
from analytic.paper.incomplete_values import PANEL_PHASE, precise_integral
from analytic.paper.kernels import Kernel
from analytic.symbols import z

from ..checks import Array
from .on_arrays import plain_function

_TAIL_PHASE = 60  # radians of the lowest harmonic, from which the asymptotic series holds to a float's precision
_SERIES_TERMS, _TAIL_TERMS, _GAUSS_POINTS = 20, 24, 10
_STEEPEST = 8  # |α|, beyond which the panels cannot follow z^α and mpmath takes over
_NODES, _WEIGHTS = np.polynomial.legendre.leggauss(_GAUSS_POINTS)


def _decay_moment(rate: Array, width: Array, n: int) -> Array:
    """∫ vⁿ exp(−rate · v) dv from 0 to `width`, also as the rate tends to zero."""
    if n == 0:
        return np.where(rate == 0, width, -np.expm1(-rate * width) / rate)
    from scipy.special import gammainc

    moment = math.factorial(n) * gammainc(n + 1, rate * width) / rate ** (n + 1)
    return np.where(rate == 0, width ** (n + 1) / (n + 1), moment)


def _of_power(exponent: Array, low: Array, high: Array, logs: int) -> Array:
    """∫ z^(exponent − 1) lnⁿz dz. With v the distance in ln z from the end where the power is larger, it decays."""
    width = np.log1p((high - low) / low)
    start, direction = np.where(exponent > 0, high, low), np.where(exponent > 0, -1, 1)
    total = _decay_moment(np.abs(exponent), width, logs) * direction**logs
    for n in range(logs):  # the binomial terms of (ln start + direction · v)ⁿ
        factor = math.comb(logs, n) * np.log(start) ** (logs - n) * direction**n
        total = total + factor * _decay_moment(np.abs(exponent), width, n)
    return start**exponent * total


def _wave_beyond(power: Array, k: float, x: Array, logs: int) -> NDArray[np.complex128]:
    """∫ z^power lnⁿz exp(ikz) dz from x to ∞.

    By parts, the integral with no logarithm is (i/k) x^p exp(ikx) (1 + p s (1 + (p − 1) s (…))), with s = i/(kx). The
    logarithms are derivatives in p, so the bracket is carried as its Taylor coefficients in p.
    """
    finite = np.where(x < np.inf, x, 1.0)
    step = 1j / (k * finite)
    bracket: list[Any] = [1.0, *[0.0] * logs]
    for n in reversed(range(_TAIL_TERMS)):
        higher = [step * ((power - n) * own + lower) for lower, own in pairwise(bracket)]
        bracket = [1 + (power - n) * step * bracket[0], *higher]
    derivative = math.factorial(logs) * bracket[logs]
    for n in range(logs):  # Leibniz's rule for x^p times the bracket
        derivative = derivative + math.perm(logs, n) * bracket[n] * np.log(finite) ** (logs - n)
    return np.where(x < np.inf, 1j / k * finite**power * np.exp(1j * k * finite) * derivative, 0)


class _Ranges:
    """The integral over each of the three ranges of z, for one kernel and one power of the logarithm."""

    def __init__(self, kernel: Kernel, logs: int) -> None:
        self.K, self.first_power, self.logs = plain_function(kernel.expr, z), kernel.low_power, logs
        self.series = [float(sp.re(kernel.laurent(kernel.low_power + 2 * n))) for n in range(_SERIES_TERMS)]
        self.harmonics = [(complex(c), p, float(k)) for c, p, k in kernel.harmonics]
        self.width = PANEL_PHASE / kernel.highest_k
        panels = math.ceil(_TAIL_PHASE / float(kernel.lowest_k) / self.width)
        self.edges = 0, self.width, self.width * panels, math.inf

    def near_zero(self, alpha: Array, low: Array, high: Array) -> Array:
        exponents = [alpha + self.first_power + 2 * n + 1 for n in range(_SERIES_TERMS)]
        if low.any() or self.logs:
            terms = (c * _of_power(e, low, high, self.logs) for c, e in zip(self.series, exponents, strict=True))
            return sum(terms, np.zeros(high.shape))
        total, square = np.zeros(high.shape), high * high
        for c, exponent in zip(self.series[::-1], exponents[::-1], strict=True):
            total = total * square + c / exponent
        return total * high ** exponents[0]

    def _gauss(self, alpha: Array, low: Array | float, high: Array | float) -> Array:
        half, total = (high - low) / 2, np.zeros(())
        for node, weight in zip(_NODES, _WEIGHTS, strict=True):
            x = low + half * (1 + node)
            term = weight * self.K(x) * x**alpha
            total = total + (term * np.log(x) ** self.logs if self.logs else term)
        return half * total

    def between(self, alpha: Array, low: Array, high: Array) -> Array:
        """Whole panels, and a part of one at each end."""
        first, last = np.ceil(low / self.width), np.floor(high / self.width)
        start = np.minimum(first * self.width, high)
        total = self._gauss(alpha, np.maximum(last * self.width, start), high)
        if (low != start).any():
            total += self._gauss(alpha, low, start)
        for n in range(int(first.min()), int(last.max())):
            total += self._gauss(alpha, n * self.width, (n + 1) * self.width) * ((first <= n) & (n < last))
        return total

    def far_out(self, alpha: Array, low: Array, high: Array) -> Array:
        start = low[:1] if (low == low[0]).all() else low
        total = np.zeros(high.shape)
        for c, p, k in self.harmonics:
            if k:
                wave = _wave_beyond(alpha + p, k, start, self.logs) - _wave_beyond(alpha + p, k, high, self.logs)
                total += (c * wave).real
            else:
                total += c.real * _of_power(alpha + p + 1, low, high, self.logs)
        return total


_ranges_of = cache(isolated(_Ranges))


@isolated
def _in_mpmath(alpha: float, low: float, high: float, logs: int, kernel: Kernel) -> float:
    return float(precise_integral(mp.mpf(alpha), mp.mpf(low), mp.mpf(high), logs, kernel))


def incomplete_integral(alpha: Array, start: Array, end: Array, logs: int, kernel: Kernel) -> Array:
    """The integral with lnⁿz, where n is `logs`. It holds to about 1e-13, and is NaN where it diverges."""
    ranges = _ranges_of(kernel, logs)
    alphas, start, end = np.broadcast_arrays(alpha, start, end)
    low, high = np.minimum(start, end), np.maximum(start, end)
    total = np.zeros(low.shape)
    with np.errstate(all="ignore"):  # each `where` computes the branch that it does not take
        for part, edges in zip((ranges.near_zero, ranges.between, ranges.far_out), pairwise(ranges.edges), strict=True):
            bottom, top = np.clip(low, *edges), np.clip(high, *edges)
            if (inside := bottom < top).any():
                total[inside] += part(alphas[inside] if alpha.ndim else alpha, bottom[inside], top[inside])
    is_steep = np.abs(alphas) > _STEEPEST
    points = zip(alphas[is_steep], low[is_steep], high[is_steep], strict=True)
    total[is_steep] = [_in_mpmath(*point, logs, kernel) for point in points]
    lowest, highest = kernel.alpha_range
    converges = (low >= 0) & ((low > 0) | (alphas > lowest)) & ((high < np.inf) | (alphas < highest))
    return np.where(converges, np.where(start > end, -total, total), np.nan)
