"""The points of a curve for a spectrum whose ripple is finer than a plot can show, such as that behind a delay."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from numeric.checks import Array

_MANY_EXTREMA = 20  # in the whole curve. With fewer, it is drawn as it is
_UNRESOLVED = 2  # extrema between two points of the curve
_SAMPLES = 1024  # for the mean between two points, which then scatters by at most a few per cent
_DRAWN = 8  # points that replace one, where the ripple is resolved


class Curve(NamedTuple):
    """The points to draw, and the frequency from which some of them are means over the ripple."""

    f: Array
    density: Array
    averaged_from: float | None = None


def _extrema(values: Array) -> Array:
    """How often the values turn from rising to falling or back, along the last axis."""
    direction = np.sign(np.diff(values))
    return (direction[..., 1:] * direction[..., :-1] < 0).sum(axis=-1)


def curve_of(density: Callable[[Array], Array], f: Array) -> Curve:
    """The density at the frequencies `f`, or its local mean where single values would draw an aliased tangle."""
    values = density(f)
    if _extrema(values) < _MANY_EXTREMA:
        return Curve(f, values)
    # Evenly spaced samples could fall in step with the ripple.
    positions = np.arange(_SAMPLES) + np.random.default_rng(0).uniform(size=_SAMPLES)
    fine = f[:-1, None] * (f[1:] / f[:-1])[:, None] ** (positions / _SAMPLES)
    samples = density(fine.ravel()).reshape(fine.shape)
    is_averaged = _extrema(samples) > _UNRESOLVED
    frequencies, levels, every = [], [], _SAMPLES // _DRAWN
    for row, (between, sampled) in enumerate(zip(fine, samples, strict=True)):
        frequencies.append([np.median(between)] if is_averaged[row] else between[::every])
        levels.append([sampled.mean()] if is_averaged[row] else sampled[::every])
    start = float(f[np.argmax(is_averaged)]) if is_averaged.any() else None
    return Curve(np.concatenate(frequencies), np.concatenate(levels), start)
