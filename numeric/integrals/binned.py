"""The rows of a measured spectrum are means over bins, whose power a line on a log–log plot would lose."""

import numpy as np
from numpy.typing import NDArray

from ..checks import Array

_FEWEST_ROWS = 24  # a datasheet has fewer
_NARROW = 1.1  # the ratio in f of two rows that are bins on any grid
_ROUGH = 1.0  # the change of α from one pair of rows to the next
_ROWS_FOR_SLOPE, _QUIET_ROWS = 30, 4  # for noisy bins, and for those that are well averaged
_BISECTIONS = 40
_PRINTED = 0.01  # the relative rounding of a frequency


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


def is_fft(f: Array, density: Array) -> bool:
    """Whether the rows are measured, and stand at every multiple of the first frequency."""
    is_even = np.abs(f / f[0] / np.arange(1, f.size + 1) - 1).max() < _PRINTED
    return bool(is_even and are_bins(f, density).any())


def with_whole_last_bin(f: Array, density: Array) -> Array:
    """The bin at the Nyquist frequency is half as wide as the others, and an FFT gives it half the density."""
    is_halved = is_fft(f, density) and are_bins(f, density)[-1]
    return np.append(density[:-1], 2 * density[-1]) if is_halved else density


def first_sound_row(f: Array, density: Array) -> int:
    """Taking out the mean lowers the first bin of a Welch spectrum, by 17 % under a Hann window."""
    return int(is_fft(f, density))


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
    """The slope of the first rows and their number, if those are measured bins."""
    first = first_sound_row(f, density)
    if are_bins(f, density)[first : _FEWEST_ROWS // 2].any():
        count = min(max(_ROWS_FOR_SLOPE, int(np.searchsorted(f, 10 * f[0]))), f.size)
    elif first:
        count = _QUIET_ROWS
    else:
        return None
    return float(np.polyfit(np.log(f[first:count]), np.log(density[first:count]), 1)[0]), count


def noisy_high_end(f: Array, density: Array) -> tuple[float, float, float] | None:
    """A frequency, the level there and the slope, from two means over the last octave, if that ends in bins."""
    if not are_bins(f, density)[-1]:
        return None
    start = min(int(np.searchsorted(f, f[-1] / 2)), f.size - _FEWEST_ROWS // 2)
    halves = np.array_split(np.arange(start, f.size - 1), 2)
    places, levels = (np.array([column[rows].mean() for rows in halves]) for column in (f, density))
    return float(places[1]), float(levels[1]), float(_slopes(places, levels)[0])
