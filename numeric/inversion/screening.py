"""Signs that a table or a record needs care: phase noise, impossible slopes, outliers."""

import numpy as np
from numpy.typing import NDArray

from analytic.paper.kernels import Kernel

from ..checks import Array

_PHASE_NOISE_SLOPE = -1.75
_OUTLIER = 30.0


def _octave_slopes(tau: Array, deviation: Array) -> tuple[NDArray[np.intp], NDArray[np.intp], Array]:
    """Pairs of rows about an octave or more apart, over which noise matters little, and μ across each."""
    later = np.searchsorted(tau, 1.9 * tau)
    first, second = np.flatnonzero(later < tau.size), later[later < tau.size]
    if not first.size:
        first, second = np.array([0]), np.array([tau.size - 1])
    return first, second, 2 * np.log(deviation[second] / deviation[first]) / np.log(tau[second] / tau[first])


def needs_cutoff(tau: Array, deviation: Array) -> bool:
    """Whether the table starts with phase noise, which has no finite ADEV without a bandwidth."""
    start = _octave_slopes(tau, deviation)[2][0]
    return bool(start <= _PHASE_NOISE_SLOPE)


def too_steep(tau: Array, deviation: Array, error: Array, kernel: Kernel) -> NDArray[np.bool_]:
    """The rows that rise faster than any spectrum allows, or that end the table with the slope of a drift."""
    first, second, mu = _octave_slopes(tau, deviation)
    spread = 2 * np.hypot(error[first], error[second]) / np.log(tau[second] / tau[first])
    limit = kernel.mu_range[1]
    steep = (mu - 3 * spread > limit) | ((second == tau.size - 1) & (mu > limit - 0.1) & (spread < 0.3))
    flags = np.zeros(tau.size, dtype=bool)
    if steep.any():
        # A drift's rows reach back as far as its slope does.
        run = np.logical_and.accumulate((mu > limit - 0.1)[::-1])[::-1] & steep[-1]
        flags[second[steep | run]] = True
    return flags


def spikes(tau: Array, deviation: Array, error: Array) -> Array:
    """How far each row stands out alone, in ln σ, or zero. A bend, unlike a typo, takes its neighbours along."""
    x, y = np.log(tau), np.log(deviation)
    excess = y[1:-1] - y[:-2] - (y[2:] - y[:-2]) * (x[1:-1] - x[:-2]) / (x[2:] - x[:-2])
    size = np.abs(excess)
    alone = size > np.maximum(4 * error[1:-1], 0.1)
    for neighbour in (np.append(-excess[:1] / 2, excess[:-1]), np.append(excess[1:], -excess[-1:] / 2)):
        alone &= (neighbour * excess < -0.2 * size**2) & (np.abs(neighbour) < size)
    return np.pad(size * alone, 1) if tau.size > 4 else np.zeros(tau.size)


def unmatched(residual: Array, error: Array) -> NDArray[np.bool_]:
    """The rows that a fit misses by more than three sigma and 5 %."""
    return np.abs(np.log(np.maximum(1 + residual, 1e-300))) > np.maximum(3 * error, 0.05)


def jumps(samples: Array) -> NDArray[np.bool_]:
    """The samples that lie far outside the scatter of the rest, however slowly they all wander."""
    steps = np.diff(samples)
    steps = np.abs(steps - np.median(steps))
    scatter = np.quantile(steps, 0.9)
    return np.concatenate([[False], steps > _OUTLIER * scatter]) if scatter else np.zeros(samples.size, dtype=bool)
