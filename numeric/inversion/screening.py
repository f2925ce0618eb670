"""Checks of a table's rows for what no smooth spectrum explains."""

from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from analytic.paper.kernels import Kernel

from ..checks import Array

_PHASE_NOISE_SLOPE = -1.75
_ODD_SLOPE = 0.5
_LEAST_STEEPENING = 0.15  # of μ, below that of white frequency noise
_NEAR_LIMIT = 0.1  # in μ
_WELL_MEASURED = 0.3  # the error of a μ that can tell a drift from a random walk
_LAST_ROWS = 4  # the factor in τ over which a record's last rows scatter most
_SHARPEST_TURN = 1.0  # of μ from one octave to the next, as a drift takes over from white phase noise
_FALSE_ALARM, _DRIFT_SLOPE = 0.01, 1.75
_LEAST_CURVED = 0.02  # in ln σ
_DENSE_ROWS = 30
_FEWEST_OCTAVES = 8
_NEIGHBOURS = 10


def _octave_slopes(tau: Array, deviation: Array) -> tuple[NDArray[np.intp], NDArray[np.intp], Array]:
    """Pairs of rows about an octave or more apart, over which noise matters little, and μ across each."""
    later = np.searchsorted(tau, 1.9 * tau)
    first, second = np.flatnonzero(later < tau.size), later[later < tau.size]
    if not first.size:
        first, second = np.array([0]), np.array([tau.size - 1])
    return first, second, 2 * np.log(deviation[second] / deviation[first]) / np.log(tau[second] / tau[first])


def _slope_errors(tau: Array, error: Array, first: NDArray[np.intp], second: NDArray[np.intp]) -> Array:
    return 2 * np.hypot(error[first], error[second]) / np.log(tau[second] / tau[first])


def needs_cutoff(tau: Array, deviation: Array) -> bool:
    """Whether the table starts with phase noise, which has no finite ADEV without a bandwidth."""
    start = _octave_slopes(tau, deviation)[2][0]
    return bool(start <= _PHASE_NOISE_SLOPE)


def starts_white(tau: Array, deviation: Array, white: Array) -> bool:
    """Whether the first rows fall about as the deviation of `white` frequency noise does, or faster."""
    return bool(_octave_slopes(tau, deviation / white)[2][0] < _LEAST_STEEPENING)


def falls_faster(tau: Array, deviation: Array, error: Array, white: Array) -> bool:
    """Whether the table starts more steeply than the deviation of `white` frequency noise, beyond its errors."""
    first, second, mu = _octave_slopes(tau, deviation / white)
    spread = _slope_errors(tau, error, first, second)[0]
    return bool(mu[0] < max(_PHASE_NOISE_SLOPE + 1, -_LEAST_STEEPENING - 2 * spread))


def last_slope(tau: Array, log_deviation: Array) -> float:
    """μ over the last decade of the rows."""
    first = min(int(np.searchsorted(tau, tau[-1] / 10)), tau.size - 2)
    return float(2 * (log_deviation[-1] - log_deviation[first]) / np.log(tau[-1] / tau[first]))


def ends_in_scatter(tau: Array, deviation: Array, error: Array, kernel: Kernel) -> bool:
    """Whether the last rows rise faster, or turn up more sharply, than any sum of noises and a drift can."""
    first, second, mu = _octave_slopes(tau, deviation)
    is_last = tau[second] * _LAST_ROWS >= tau[-1]
    is_beyond_limit = mu - 3 * _slope_errors(tau, error, first, second) > kernel.mu_range[1]
    octave_before = (second == first[-1]) & (tau[first] * _LAST_ROWS >= tau[-1])
    turns_sharply = mu[-1] > kernel.mu_range[1] - _NEAR_LIMIT and (mu[-1] - mu[octave_before] > _SHARPEST_TURN).any()
    return bool(is_beyond_limit[is_last].any() or turns_sharply)


def too_steep(tau: Array, deviation: Array, error: Array, kernel: Kernel) -> NDArray[np.bool_]:
    """The rows that rise faster than any spectrum allows, or that end the table with the slope of a drift."""
    first, second, mu = _octave_slopes(tau, deviation)
    spread, limit = _slope_errors(tau, error, first, second), kernel.mu_range[1]
    is_beyond_limit = mu - 3 * spread > limit
    is_near_limit = mu > limit - _NEAR_LIMIT
    ends_in_drift = (second == tau.size - 1) & is_near_limit & (spread < _WELL_MEASURED)
    is_steep = is_beyond_limit | ends_in_drift
    if is_steep[-1]:  # a drift's rows reach back as far as its slope does
        is_steep |= np.logical_and.accumulate(is_near_limit[::-1])[::-1]
    flags = np.zeros(tau.size, dtype=bool)
    flags[second[is_steep]] = True
    return flags


def drift_rows(tau: Array, deviation: Array, error: Array) -> NDArray[np.bool_]:
    """The last rows, if they rise faster than random walk does by chance. `error` is that which the record allows."""
    from scipy.special import chdtri

    is_drift = np.zeros(tau.size, dtype=bool)
    for last in np.unique(np.searchsorted(tau, tau[-1] / np.array([1, 2, 4]) * (1 - 1e-9))):
        freedom, before = (
            1 / (2 * max(float(error[last]), 0.01) ** 2),
            slice(int(np.searchsorted(tau, tau[last] / 1.9))),
        )
        growth = (deviation[last] / deviation[before]) ** 2
        by_chance = chdtri(freedom, _FALSE_ALARM) / freedom * np.exp(2 * error[before])
        span = tau[last] / tau[before]
        starts = np.flatnonzero((growth > by_chance * span) & (growth > span**_DRIFT_SLOPE))
        goes_on = (deviation[-1] / deviation[last]) ** 2 >= tau[-1] / tau[last]
        if starts.size and goes_on:
            is_drift[starts[-1] + 1 :] = True
    return is_drift


def looks_sampled(tau: Array, deviation: Array, factors: Sequence[Array]) -> bool:
    """Whether the first three rows are curved, but straight once divided by one of the `factors` of sampling."""
    curved = float(_excess(tau[:3], deviation[:3])[0])
    left = [abs(float(_excess(tau[:3], deviation[:3] / factor)[0])) for factor in factors]
    return curved < -_LEAST_CURVED and min(left) < -curved / 3


def _excess(tau: Array, deviation: Array) -> Array:
    """ln σ of each inner row, less the line through its neighbours."""
    x, y = np.log(tau), np.log(deviation)
    return y[1:-1] - y[:-2] - (y[2:] - y[:-2]) * (x[1:-1] - x[:-2]) / (x[2:] - x[:-2])


def spikes(tau: Array, deviation: Array, error: Array) -> Array:
    """How far each row stands out alone, in ln σ, or zero. A knee, unlike a typo, takes its neighbours along."""
    excess = _excess(tau, deviation)
    size = np.abs(excess)
    alone = size > np.maximum(4 * error[1:-1], 0.1)
    for neighbour in (np.append(-excess[:1] / 2, excess[:-1]), np.append(excess[1:], -excess[-1:] / 2)):
        alone &= (neighbour * excess < -0.2 * size**2) & (np.abs(neighbour) < size)
    return np.pad(size * alone, 1) if tau.size > 4 else np.zeros(tau.size)


def is_dense(tau: Array) -> bool:
    return bool(tau.size > _DENSE_ROWS and tau.size > 4 * np.log2(tau[-1] / tau[0]))


def is_in_octaves(tau: Array) -> bool:
    """As Stable32 and AllanTools space their rows by default."""
    return bool(tau.size >= _FEWEST_OCTAVES and np.allclose(tau[1:] / tau[:-1], 2, rtol=0.01))


def local_scatter(tau: Array, deviation: Array) -> Array:
    """The relative scatter of each row about its neighbours, in a dense table. One typo does not raise it."""
    if not is_dense(tau):
        return np.zeros(tau.size)
    windows = np.lib.stride_tricks.sliding_window_view(np.abs(_excess(tau, deviation)), 2 * _NEIGHBOURS + 1)
    # For Gaussian rows, the median excess is 0.83 of their standard deviation.
    return np.pad(np.median(windows, axis=1) / 0.83, _NEIGHBOURS + 1, mode="edge")


def unmatched(residual: Array, error: Array) -> NDArray[np.bool_]:
    """The rows that a fit misses by more than 5 % and three sigma, or more where many rows make that likely."""
    sigmas = 3 if residual.size <= _DENSE_ROWS else np.sqrt(2 * np.log(residual.size)) + 2
    return np.abs(np.log(np.maximum(1 + residual, 1e-300))) > np.maximum(sigmas * error, 0.05)


def low_end_slope(f: Array, density: Array, steepest: float) -> tuple[float, int] | None:
    """A slope from a spectrum's first rows and their number, if that of its first two alone is not to be trusted."""
    x, y = np.log(f), np.log(density)
    slopes, rows = np.diff(y) / np.diff(x), int(np.searchsorted(f, 10.001 * f[0]))
    stands_out = rows > 3 and abs(slopes[0] - np.median(slopes[1 : min(rows - 1, 6)])) > _ODD_SLOPE
    if not stands_out and slopes[0] > steepest:
        return None
    for count in np.unique(np.geomspace(max(rows, 3), max(rows, 3, f.size), 12).astype(int)):
        if count <= f.size and (slope := float(np.polyfit(x[:count], y[:count], 1)[0])) > steepest + _ODD_SLOPE / 5:
            return slope, int(count)
    return None
