"""The points of a curve for a spectrum whose ripple is finer than a plot can show, such as that behind a delay."""

from collections.abc import Callable
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from numeric.checks import Array

_DEPTH = 0.1  # of a minimum that can be seen, relative to the values beside it
_MANY_MINIMA = 5  # in the whole curve. With fewer, it is drawn as it is
_SAMPLES = 256  # between two of the given frequencies
_EVERY = 16  # of those samples, one is drawn where the ripple is resolved
_WINDOW = 6 * _SAMPLES  # two minima in this many samples are too close to draw


class Curve(NamedTuple):
    """The points to draw, and whether some of them are means over the ripple."""

    f: Array
    density: Array
    is_averaged: bool = False


def _minima(density: Array) -> Array:
    from scipy.signal import find_peaks

    return np.asarray(find_peaks(-np.log(np.maximum(density, np.finfo(float).tiny)), prominence=_DEPTH)[0])


def curve_of(density: Callable[[Array], Array], f: Array) -> Curve:
    """The density at the frequencies `f`, or its mean over whole periods where single values would be aliased."""
    values = density(f)
    is_dip = values[1:-1] * (1 + _DEPTH) < np.minimum(values[:-2], values[2:])
    if is_dip.sum() < _MANY_MINIMA:
        return Curve(f, values)
    # Evenly spaced samples could fall in step with the ripple.
    count = (f.size - 1) * _SAMPLES
    positions = (np.arange(count) + np.random.default_rng(0).uniform(size=count)) / _SAMPLES
    fine = np.exp(np.interp(positions, np.arange(f.size), np.log(f)))
    samples = density(fine)
    minima = _minima(samples)
    _, first, in_window = np.unique(minima // _WINDOW, return_index=True, return_counts=True)
    is_drawn = np.arange(count) % _EVERY == 0
    for (start, end), crowd in zip(pairwise([*minima[first], minima[-1]]), in_window, strict=True):
        if crowd > 1 and end - start < 2 * _WINDOW:
            middle = (start + end) // 2
            samples[middle] = samples[start:end].mean()
            is_drawn[start:end], is_drawn[middle] = False, True
    if count - minima[-1] < _SAMPLES:  # the last period is not whole
        is_drawn[minima[first[-1]] :] = False
    return Curve(fine[is_drawn], samples[is_drawn], bool((in_window > 1).any()))
