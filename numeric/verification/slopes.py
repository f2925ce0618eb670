"""The check that a formula's slope is one that a spectrum can give.

Each frequency adds a term 2 S_y K(πτf) df. With μ from `low` to `high`, that term times τ^(−low) oscillates about a
level that never falls, and times τ^(−high) under a level that never rises. So does their sum. The peak over an octave
of τ is at least a fifth of that level for the four usual kernels. With any other, a violation is only a doubt.
"""

from typing import NamedTuple

import numpy as np

from analytic.paper.kernels import KERNELS

from ..bridge.curve import Curve
from ..checks import Array

_MARGIN = 10.0
_DOUBT = 2.0  # a slope 0.05 out of range makes this factor over six decades
_DECADES = 6
_OCTAVE = np.geomspace(1, 2, 64)


class Violation(NamedTuple):
    """Between two taus the variance changes with a mean slope μ that is out of range."""

    short: float
    long: float
    mu: float
    is_certain: bool


def _peak(curve: Curve, tau: Array, power: int) -> float:
    """The largest σ²/τ^power."""
    return float(np.nan_to_num(curve.local(tau)[0] / tau**power).max())


def _violation(curve: Curve, tau: Array) -> Violation | None:
    if tau.size < 2 or tau[-1] < 4 * tau[0]:
        return None
    low, high = curve.kernel.mu_range
    first, last = tau[0] * _OCTAVE, tau[-1] / _OCTAVE
    fall = _peak(curve, first, low) / _peak(curve, last, low)
    rise = _peak(curve, last, high) / _peak(curve, first, high)
    if max(fall, rise) <= _DOUBT:
        return None
    mu = np.log(_peak(curve, last, 0) / _peak(curve, first, 0)) / np.log(tau[-1] / (2 * tau[0]))
    return Violation(
        float(tau[0]), float(tau[-1]), float(mu), max(fall, rise) > _MARGIN and curve.kernel in KERNELS.values()
    )


def in_range(curve: Curve) -> Violation | None:
    """A violation between the ends of the curve's `tau_range`."""
    return _violation(curve, curve.surveyed[curve.is_defined(curve.surveyed)])


def at_end(curve: Curve, end: int) -> Violation | None:
    """One in the last decades at which the curve has values, towards long τ (`end` = 1) or short τ (−1)."""
    tau = curve.surveyed[curve.is_defined(curve.surveyed)]
    if not tau.size:
        return None
    return _violation(curve, tau[np.abs(np.log10(tau / tau[::end][-1])) <= _DECADES])
