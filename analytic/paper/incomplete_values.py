"""The values of ∫ K(z) z^α dz between two limits, in mpmath and on arrays.

The harmonics of K cancel at small z, so the power series of K serves there.
"""

import math
from functools import cache
from importlib import import_module
from itertools import count
from typing import Any

import mpmath as mp
import sympy as sp

from ..algebra.precise import number_in_mpmath
from ..isolation import isolated
from ..symbols import z
from .evaluation import Floats
from .kernels import Kernel

_PANEL_PHASE = 3  # radians of the highest harmonic, in the power series and in each panel of quadrature
_TAIL_PHASE = 60  # radians of the lowest harmonic, from which the asymptotic series holds to a float's precision
_SERIES_TERMS, _TAIL_TERMS, _GAUSS_POINTS = 20, 24, 10
_GUARD_BITS, _MOST_EXTRA_BITS = 160, 5000


def _power_integral(exponent: mp.mpf, low: mp.mpf, high: mp.mpf) -> mp.mpf:
    """∫ z^(exponent − 1) dz, also as the exponent tends to zero."""
    if low == 0:
        return high**exponent / exponent
    width = mp.log(high / low)
    return low**exponent * mp.expm1(exponent * width) / exponent if exponent else width


def _precise_terms(alpha: mp.mpf, low: mp.mpf, high: mp.mpf, kernel: Kernel) -> list[mp.mpf]:
    """The integral as a sum: of the power series near zero, and beyond it of one incomplete Γ for each harmonic."""
    harmonics = [
        (mp.mpc(*map(number_in_mpmath, c.as_real_imag())), p, number_in_mpmath(k)) for c, p, k in kernel.harmonics
    ]
    edge = min(max(low, _PANEL_PHASE / mp.mpf(kernel.highest_k)), high)
    terms: list[mp.mpf] = []
    for n in count(kernel.low_power, 2) if low < edge else ():
        waves = [c * (1j * k) ** (n - p) / mp.factorial(n - p) for c, p, k in harmonics if n >= p]
        power = _power_integral(alpha + n + 1, low, edge)
        terms.append(mp.fsum(waves).real * power)
        if mp.fsum(waves, absolute=True) * power < mp.eps * abs(terms[0]):
            break
    for c, p, k in harmonics if edge < high else ():
        exponent, rate = alpha + p + 1, -1j * k
        if k == 0:
            terms.append(c.real * _power_integral(exponent, edge, high))
            continue
        for sign, x in ((1, edge), (-1, high)):
            if x < mp.inf:
                terms.append(sign * (c * rate**-exponent * mp.gammainc(exponent, rate * x)).real)
    return terms


def precise_integral(alpha: mp.mpf, low: mp.mpf, high: mp.mpf, kernel: Kernel) -> mp.mpf:
    """At mpmath's current precision, or NaN where the integral diverges."""
    if low > high:
        return -precise_integral(alpha, high, low, kernel)
    lowest, highest = kernel.alpha_range
    if not (0 <= low <= high and mp.isfinite(alpha)) or (low == 0 and alpha <= lowest):
        return mp.nan
    if high == mp.inf and alpha >= highest:
        return mp.nan
    if low == high:
        return mp.mpf(0)
    extra = _GUARD_BITS
    while True:
        with mp.extraprec(extra):
            terms = _precise_terms(alpha, low, high, kernel)
            total = mp.fsum(terms)
        if max(map(mp.mag, terms)) - mp.mag(total) < extra - _GUARD_BITS / 2 or extra > _MOST_EXTRA_BITS:
            return +total
        extra *= 2


@cache
@isolated
def _in_floats(kernel: Kernel, library: Any) -> tuple[Any, list[float], list[tuple[complex, int, float]]]:
    """K on arrays, the coefficients of its power series, and its harmonics."""
    functions = {name: getattr(library, name) for name in ("sin", "cos", "exp", "sqrt", "pi")}
    series = [float(sp.re(kernel.laurent(kernel.low_power + 2 * n))) for n in range(_SERIES_TERMS)]
    harmonics = [(complex(c), p, float(k)) for c, p, k in kernel.harmonics]
    return sp.lambdify(z, kernel.expr, [functions, "math"], docstring_limit=0), series, harmonics


class _OnArrays:
    """The integral over each of three ranges of z. This layer imports no array library, and uses the caller's."""

    def __init__(self, kernel: Kernel, library: Any) -> None:
        self.xp, self.first_power = library, kernel.low_power
        self.K, self.series, self.harmonics = _in_floats(kernel, library)
        self.width = _PANEL_PHASE / kernel.highest_k
        self.panels = math.ceil(_TAIL_PHASE / float(kernel.lowest_k) / self.width)
        self.nodes, self.weights = library.polynomial.legendre.leggauss(_GAUSS_POINTS)

    def _of_power(self, exponent: Floats, low: Floats, high: Floats) -> Floats:
        """∫ z^(exponent − 1) dz, from the end where that power is larger."""
        xp, width = self.xp, self.xp.log1p((high - low) / low)
        share = xp.where(exponent == 0, width, -xp.expm1(-abs(exponent) * width) / abs(exponent))
        return xp.where(exponent > 0, high, low) ** exponent * share

    def near_zero(self, alpha: Floats, low: Floats, high: Floats) -> Floats:
        exponents = [alpha + self.first_power + 2 * n + 1 for n in range(_SERIES_TERMS)]
        if low.any():
            return sum(c * self._of_power(e, low, high) for c, e in zip(self.series, exponents, strict=True))
        total, square = 0.0, high * high
        for c, exponent in zip(self.series[::-1], exponents[::-1], strict=True):
            total = total * square + c / exponent
        return total * high ** exponents[0]

    def _gauss(self, alpha: Floats, low: Floats, high: Floats) -> Floats:
        half = (high - low) / 2
        places = (low + half * (1 + node) for node in self.nodes)
        return half * sum(w * self.K(x) * x**alpha for w, x in zip(self.weights, places, strict=True))

    def between(self, alpha: Floats, low: Floats, high: Floats) -> Floats:
        """Whole panels, and a part of one at each end."""
        xp, width = self.xp, self.width
        first, last = xp.ceil(low / width), xp.floor(high / width)
        start = xp.minimum(first * width, high)
        total = self._gauss(alpha, xp.maximum(last * width, start), high)
        if (low != start).any():
            total += self._gauss(alpha, low, start)
        for n in range(int(first.min()), int(last.max())):
            total += self._gauss(alpha, n * width, (n + 1) * width) * ((first <= n) & (n < last))
        return total

    def _wave_beyond(self, power: Floats, k: float, x: Floats) -> Floats:
        """∫ z^power exp(ikz) dz from x to ∞, by repeated integration by parts."""
        finite = self.xp.where(x < math.inf, x, 1.0)
        step, total = 1j / (k * finite), 1.0
        for n in reversed(range(_TAIL_TERMS)):
            total = 1 + (power - n) * step * total
        return self.xp.where(x < math.inf, 1j / k * finite**power * self.xp.exp(1j * k * finite) * total, 0)

    def far_out(self, alpha: Floats, low: Floats, high: Floats) -> Floats:
        start = low[:1] if (low == low[0]).all() else low
        total = 0.0
        for c, p, k in self.harmonics:
            if k:
                total += (c * (self._wave_beyond(alpha + p, k, start) - self._wave_beyond(alpha + p, k, high))).real
            else:
                total += c.real * self._of_power(alpha + p + 1, low, high)
        return total


def integral_on_arrays(alpha: Floats, start: Floats, end: Floats, kernel: Kernel) -> Floats:
    """To about 1e-13, or NaN where the integral diverges. At least one argument is an array."""
    array = next(value for value in (alpha, start, end) if hasattr(value, "shape"))
    xp = import_module(next(c for c in type(array).__mro__[::-1] if hasattr(c, "shape")).__module__)
    parts, is_one_slope = _OnArrays(kernel, xp), xp.ndim(alpha) == 0
    alphas, start, end = xp.broadcast_arrays(*(xp.asarray(value, dtype=float) for value in (alpha, start, end)))
    low, high = xp.minimum(start, end), xp.maximum(start, end)
    edges = 0, parts.width, parts.width * parts.panels, math.inf
    total = xp.zeros(low.shape)
    with xp.errstate(all="ignore"):  # each `where` computes the branch that it does not take
        for part, left, right in zip((parts.near_zero, parts.between, parts.far_out), edges, edges[1:], strict=False):
            bottom, top = xp.clip(low, left, right), xp.clip(high, left, right)
            if (inside := bottom < top).any():
                total[inside] += part(
                    xp.float64(alpha) if is_one_slope else alphas[inside], bottom[inside], top[inside]
                )
    lowest, highest = kernel.alpha_range
    converges = (low >= 0) & ((low > 0) | (alphas > lowest)) & ((high < math.inf) | (alphas < highest))
    return xp.where(converges, xp.where(start > end, -total, total), math.nan)[()]
