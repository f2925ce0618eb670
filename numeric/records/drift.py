"""The linear drift of a record, and what its removal takes from the noise.

The drift is the slope of the least-squares line through the frequency. The noise tilts that line too. Over a record of
length T, the slope responds to the frequency f with the gain

    L(f) = 6 j₁(πfT)/T,

where j₁ is the spherical Bessel function.
"""

import numpy as np

from analytic.paper.kinds import kernel_of

from ..bridge.mellin import J_inf
from ..checks import Array
from ..integrals.kernels import Transform, drift_response

_SLOW_NOISES = (0, -1, -2)  # α; phase noise tilts the line too little to count
_CYCLES = np.arange(0.01, 20, 0.02)  # fT, up to where L has died away
_LONG_ROW = 1e-3  # τ/T, below which under 1 % of a variance is taken
_REWEIGHTINGS = 4


def _steps_known(phase: Array, breaks: Array) -> Array:
    """1 for each step over which the phase runs on, and 0 for a break."""
    known = np.ones(phase.size - 1)
    known[breaks.astype(int)] = 0
    return known


def drift_of(phase: Array, breaks: Array, tau0: float) -> float:
    """The slope of the frequency, per second. Across missing samples of the phase, the mean frequency is known."""
    places = np.flatnonzero(~np.isnan(phase))
    lengths, middles = np.diff(places), (places[1:] + places[:-1]) / 2
    weights = lengths * _steps_known(phase, breaks)[places[:-1]]
    middles -= weights @ middles / weights.sum()
    rates = np.diff(phase[places]) / lengths
    rates -= weights @ rates / weights.sum()
    weights *= middles
    return float(weights @ rates / (weights @ middles) / tau0**2)


def without_drift(phase: Array, breaks: Array, tau0: float, drift: float) -> Array:
    """The phase of the frequency less a line with this slope."""
    line = drift * tau0**2 * (np.arange(phase.size - 1) - (phase.size - 2) / 2)
    return phase - np.append(0, np.cumsum(line * _steps_known(phase, breaks)))


def gain_of_slope(f: Array, duration: float) -> Array:
    """L(f)."""
    from scipy.special import spherical_jn

    return np.asarray(6 * spherical_jn(1, np.pi * f * duration) / duration)


def _shares_taken(tau: Array, duration: float, kind: str) -> Array:
    """For each slow noise, the share of each row's variance that goes with the line.

    Without the line, a difference d becomes d − gD, where g² is the variance of a unit drift. So the mean square loses
    2g·Cov(mean of d, D) − g²·Var D.
    """
    kernel, ratio = kernel_of(kind), tau[:, None] / duration
    with_line = np.sqrt(drift_response(kernel, ratio)) * gain_of_slope(_CYCLES, 1.0)
    of_difference = np.sqrt(Transform(kernel, ratio[:, 0], np.zeros(tau.size)).at(_CYCLES))
    of_mean = of_difference * np.sinc(_CYCLES * np.maximum(0, 1 - kernel.highest_k / 2 * ratio))
    taken = (2 * of_mean - with_line) * with_line * (_CYCLES[1] - _CYCLES[0])
    whole = [2 * J_inf(-alpha - 1, kind) * (np.pi * ratio[:, 0]) ** (-alpha - 1) for alpha in _SLOW_NOISES]
    return np.array([taken @ _CYCLES**alpha for alpha in _SLOW_NOISES]) / whole


def share_left(tau: Array, deviation: Array, error: Array, duration: float, kind: str) -> Array:
    """The share of each row's variance that is left without the line, for the sum of power laws that gives these rows.

    `error` is relative.
    """
    from scipy.optimize import nnls

    mu = np.array([-alpha - 1 for alpha in _SLOW_NOISES] + [kernel_of(kind).mu_range[0]], dtype=float)
    whole, variance = (tau / tau[-1]) ** mu[:, None], (deviation / deviation[-1]) ** 2
    left, is_long = whole.copy(), tau > _LONG_ROW * duration
    if is_long.any():
        left[: len(_SLOW_NOISES), is_long] *= np.clip(1 - _shares_taken(tau[is_long], duration, kind), 0.05, 1)
    model = variance
    for _ in range(_REWEIGHTINGS):  # weights from the data would favour the rows that came out low
        weights = 1 / (model * np.maximum(error, 0.02))
        norms = np.linalg.norm(left * weights, axis=1)
        levels = nnls((left * weights).T / norms, variance * weights, maxiter=200)[0] / norms
        model = levels @ left
    return np.asarray(model / (levels @ whole))
