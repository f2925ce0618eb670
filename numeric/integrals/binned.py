"""The rows of a measured spectrum are means over bins, whose power a line on a log–log plot would lose."""

import numpy as np
from numpy.typing import NDArray

from ..checks import Array

_FEWEST_ROWS = 24  # a datasheet has fewer
_NARROW = 1.1  # the ratio in f of two rows that are bins on any grid
_ROUGH = 1.0  # the change of α from one pair of rows to the next
_ROWS_FOR_SLOPE = 30
_BISECTIONS = 40


def _slopes(f: Array, density: Array) -> Array:
    return np.log(density[1:] / density[:-1]) / np.log(f[1:] / f[:-1])


def _beside(pairs: NDArray[np.bool_]) -> NDArray[np.bool_]:
    """From a test of each two neighbouring intervals, the intervals that are in one that passes."""
    return np.append(pairs, False) | np.append(False, pairs)


def are_bins(f: Array, density: Array) -> NDArray[np.bool_]:
    """For each interval, whether it is narrow or on an even grid, and its rows follow no smooth curve."""
    if f.size < _FEWEST_ROWS:
        return np.zeros(f.size - 1, dtype=bool)
    widths = np.diff(f)
    is_even = _beside(np.abs(widths[1:] / widths[:-1] - 1) < 0.02)
    return (is_even | (f[1:] < _NARROW * f[:-1])) & _beside(np.abs(np.diff(_slopes(f, density))) > _ROUGH)


def _power(low: Array, high: Array, at_low: Array, at_high: Array) -> Array:
    """Under a power law between two points."""
    rise = np.log(at_high * high / (at_low * low))
    growth = np.divide(np.expm1(rise), rise, out=np.ones(rise.shape), where=rise != 0)
    return at_low * low * np.log(high / low) * growth


def with_midpoints(f: Array, density: Array) -> tuple[Array, Array]:
    """With a point between each two bins, so that log–log lines hold the power of the trapezoid."""
    rows = np.flatnonzero(are_bins(f, density) & (f[1:] > f[:-1] * (1 + 1e-12)))
    low, high, left, right = f[rows], f[rows + 1], density[rows], density[rows + 1]
    middle, wanted = (low + high) / 2, (left + right) / 2 * (high - low)
    least, most = np.minimum(left, right) / 10, np.maximum(left, right) * 10
    for _ in range(_BISECTIONS):
        level = np.sqrt(least) * np.sqrt(most)
        is_low = _power(low, middle, left, level) + _power(middle, high, level, right) < wanted
        least, most = np.where(is_low, level, least), np.where(is_low, most, level)
    return np.insert(f, rows + 1, middle), np.insert(density, rows + 1, most)


def noisy_low_slope(f: Array, density: Array) -> tuple[float, int] | None:
    """The slope of the first rows and their number, if those are noisy bins."""
    if not are_bins(f, density)[: _FEWEST_ROWS // 2].any():
        return None
    count = max(_ROWS_FOR_SLOPE, int(np.searchsorted(f, 10 * f[0])))
    return float(np.polyfit(np.log(f[:count]), np.log(density[:count]), 1)[0]), min(count, f.size)
