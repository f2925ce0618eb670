"""The tests' own forward integral on arrays, with a bound on its error. It is quick enough for thousands of formulas.

Panels in z = πτf are halved until a polynomial follows the spectrum. Each harmonic of the kernel is then integrated
against that polynomial exactly. `test_generated.py` holds this against the mpmath integrals of `oracle.py`.
"""

from typing import NamedTuple

import numpy as np
import oracle
from numpy.polynomial import legendre
from scipy.special import spherical_jn

_ORDER = 12
_NODES, _WEIGHTS = legendre.leggauss(_ORDER)
_TO_LEGENDRE = np.linalg.inv(legendre.legvander(_NODES, _ORDER - 1))
_MOST_PANELS = 6000
_DECADES = 28


class Integral(NamedTuple):
    """`value` is infinite if the integral diverges. `error` is infinite if nothing is known."""

    value: float
    error: float


def _panels(kind, g, left, right):
    """Each panel's integral, that of |g| under the kernel's envelope, and a bound on the error."""
    half, middle = (right - left) / 2, (right + left) / 2
    z = middle[:, None] + half[:, None] * _NODES
    values, near = g(z), right <= 1
    total, weight = np.zeros(left.size), np.zeros(z.shape)
    weight[near] = oracle.kernel_on_arrays(kind, z[near])
    total[near] = (values * weight)[near] @ _WEIGHTS
    for k, factor in oracle.harmonics(kind):
        coefficients = (values[~near] * factor(z[~near])) @ _TO_LEGENDRE.T
        moments = 2 * 1j ** np.arange(_ORDER) * spherical_jn(np.arange(_ORDER), k * half[~near, None])
        total[~near] += (np.exp(1j * k * middle[~near]) * (coefficients * moments).sum(axis=1)).real
        weight[~near] += np.abs(factor(z[~near]))
    # The ends are sampled too, or a step beside one would go unseen.
    ends = g(middle[:, None] + half[:, None] * np.array([-1, 1]) * (1 - 1e-9))
    jump = np.abs(ends - values @ _TO_LEGENDRE.T @ legendre.legvander([-1 + 1e-9, 1 - 1e-9], _ORDER - 1).T)
    rough = np.abs(values @ _TO_LEGENDRE[-2:].T).sum(axis=1) + jump.sum(axis=1) / _ORDER
    return half * total, half * (np.abs(values) * weight @ _WEIGHTS), half * rough * weight.max(axis=1)


def _tail(totals, sizes):
    """What lies beyond the last three equal panels, as a geometric series."""
    if sizes[-1] == 0:
        return Integral(0, 0)
    if not 0 < sizes[-1] < 0.9999 * sizes[-2] < sizes[-3]:
        is_steady = sizes[-1] >= 0.999999 * sizes[-2] and abs(sizes[-1] * sizes[-3] / sizes[-2] ** 2 - 1) < 1e-3
        return Integral(np.inf, 0) if is_steady else Integral(0, 1e6 * max(sizes[-3:]))
    first, second = (totals[-1] * ratio / (1 - ratio) for ratio in sizes[-2:] / sizes[-3:-1])
    return Integral(second, 100 * abs(first - second))


def variance(density, tau, kind, high=np.inf, lines=()):
    """σ² of a spectrum that is zero above `high`."""
    if kind == "tdev":
        return Integral(*(tau**2 / 3 * x for x in variance(density, tau, "mdev", high, lines)))
    scale = np.pi * tau

    def g(z):
        return 2 / scale * density(z / scale)

    edges = 10.0 ** np.arange(-_DECADES, _DECADES + 0.1, 0.125)
    edges = np.append(edges[edges < scale * high], scale * high) if high < np.inf else edges
    left, right = edges[:-1], edges[1:]
    with np.errstate(all="ignore"):
        totals, sizes, errors = _panels(kind, g, left, right)
        tails = [_tail(totals[::-1], sizes[::-1]), *([_tail(totals, sizes)] if high == np.inf else [])]
        for _ in range(45):
            is_rough = errors > 1e-11 * sizes.sum()
            if not is_rough.any() or left.size + is_rough.sum() > _MOST_PANELS:
                break
            middle = (left + right)[is_rough] / 2
            halves = np.append(left[is_rough], middle), np.append(middle, right[is_rough])
            old, new = (left, right, totals, sizes, errors), (*halves, *_panels(kind, g, *halves))
            left, right, totals, sizes, errors = (np.append(a[~is_rough], b) for a, b in zip(old, new, strict=True))
    value = totals.sum() + sum(tail.value for tail in tails)
    value += sum(2 * power * float(oracle.kernel(kind, scale * f)) for f, power in lines if f <= high)
    if not np.isfinite(sizes.sum()):
        return Integral(np.nan, np.inf)
    at_a_null = 1e-20 * sum(abs(power) / (1 + scale * f) ** 2 for f, power in lines)
    return Integral(
        float(value), float(at_a_null + errors.sum() + 1e-11 * sizes.sum() + sum(tail.error for tail in tails))
    )
