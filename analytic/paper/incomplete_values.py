"""The values of ∫ K(z) z^α lnⁿz dz between two limits, in mpmath.

The harmonics of K cancel at small z, so the power series of K serves there.
"""

from itertools import count

import mpmath as mp

from ..algebra.functions import expint_by_recurrence
from ..algebra.precise import number_in_mpmath
from .kernels import Kernel

PANEL_PHASE = 3  # radians of the highest harmonic, in the power series and in each panel of quadrature
_GUARD_BITS, _MOST_EXTRA_BITS = 160, 5000


def _power_integral(exponent: mp.mpf, low: mp.mpf, high: mp.mpf) -> mp.mpf:
    """∫ z^(exponent − 1) dz, also as the exponent tends to zero."""
    if low == 0:
        return high**exponent / exponent
    width = mp.log(high / low)
    return low**exponent * mp.expm1(exponent * width) / exponent if exponent else width


def _upper_gamma(exponent: mp.mpf, y: mp.mpc) -> mp.mpc:
    """Γ(exponent, y), which at a whole exponent below 1 is an exponential integral."""
    if mp.isint(exponent) and exponent <= 0:
        return y**exponent * expint_by_recurrence(1 - int(exponent), y)
    return mp.gammainc(exponent, y)


def _precise_terms(alpha: mp.mpf, low: mp.mpf, high: mp.mpf, kernel: Kernel) -> list[mp.mpf]:
    """The integral as a sum: of the power series near zero, and beyond it of one incomplete Γ for each harmonic."""
    harmonics = [
        (mp.mpc(*map(number_in_mpmath, c.as_real_imag())), p, number_in_mpmath(k)) for c, p, k in kernel.harmonics
    ]
    edge = min(max(low, PANEL_PHASE / mp.mpf(kernel.highest_k)), high)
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
                terms.append(sign * (c * rate**-exponent * _upper_gamma(exponent, rate * x)).real)
    return terms


def precise_integral(alpha: mp.mpf, low: mp.mpf, high: mp.mpf, logs: int, kernel: Kernel) -> mp.mpf:
    """At mpmath's current precision, or NaN where the integral diverges. Each logarithm is a derivative in α."""
    if logs:
        return mp.diff(lambda slope: precise_integral(slope, low, high, 0, kernel), alpha, logs)
    if low > high:
        return -precise_integral(alpha, high, low, 0, kernel)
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
