"""What in a record is no noise: steps, jumps, zeros that mark a gap, and a wrapped phase."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ..checks import Array

_OUTSTANDING = 9.0  # in standard deviations; Gaussian noise stays under 6.5 in the longest record
_FEWEST_MEANS, _ENOUGH = 48, 20_000  # for a median
_MEDIAN_SIZE = 0.6745  # of a standard normal variable
_ROUNDING = 1e-7


class Disturbance(NamedTuple):
    time: float
    """In seconds from the first sample."""
    tau: float
    factor: float
    """By which the deviation at `tau` exceeds that of the rest of the record."""


def _enough_of(values: Array) -> slice:
    """For a median. The stride is odd, so that it takes both of two alternating values."""
    return slice(None, None, 1 + values.size // _ENOUGH // 2 * 2)


def largest_disturbance(rate: Array, tau0: float) -> Disturbance | None:
    """The one that raises the deviation most, if any stands out. A missing sample is NaN."""
    found, clearest, time = None, 0.0, 0.0
    is_missing = np.isnan(rate)
    sums, counts, tau = np.where(is_missing, 0, rate), 1.0 - is_missing, tau0
    while sums.size >= _FEWEST_MEANS:
        is_full = counts > tau / tau0 / 2
        places = np.flatnonzero(is_full[1:] & is_full[:-1])
        if places.size >= _FEWEST_MEANS - 1:
            changes = np.diff(sums / np.maximum(counts, 1))[places]
            some = _enough_of(changes)
            sizes = np.abs(changes - np.median(changes[some]))
            usual, overall = np.median(sizes[some]) / _MEDIAN_SIZE, np.sqrt(np.mean(sizes**2))
            # Coarse readings often do not change at all, and then say nothing of the noise.
            if usual > _ROUNDING * overall and (sigmas := sizes.max() / usual) > _OUTSTANDING:
                if sigmas / np.sqrt(tau) > clearest:  # the shortest τ that shows it well places it best
                    clearest, time = sigmas / np.sqrt(tau), float((places[np.argmax(sizes)] + 1) * tau)
                if found is None or overall / usual > found.factor:
                    found = Disturbance(0.0, tau, float(overall / usual))
        pairs = sums.size // 2 * 2
        sums, counts, tau = sums[:pairs:2] + sums[1:pairs:2], counts[:pairs:2] + counts[1:pairs:2], 2 * tau
    return None if found is None else found._replace(time=time)


_OUTLIER = 30.0


def is_jump(samples: Array) -> NDArray[np.bool_]:
    """The samples that lie far outside the scatter of the rest, however slowly they all wander."""
    steps = np.diff(samples)
    steps -= np.median(steps[_enough_of(steps)])
    np.abs(steps, out=steps)
    scatter = np.quantile(steps[_enough_of(steps)], 0.9)
    return np.concatenate([[False], steps > _OUTLIER * scatter]) if scatter else np.zeros(samples.size, dtype=bool)


def has_meaningless_zeros(samples: Array) -> bool:
    """Whether samples are so finely resolved that an exact zero among them can only be a mark."""
    others = samples[np.isfinite(samples) & (samples != 0)]
    if others.size < 8:
        return False
    nearest = np.sort(others[np.argsort(np.abs(others))[:200]])
    if (np.diff(nearest) == 0).any():
        return False
    # Rounded this finely, a hundred such records would not hold one true zero.
    step = 10.0 ** np.ceil(np.log10(0.01 * np.ptp(nearest) / nearest.size))
    return not np.allclose(nearest / step, np.round(nearest / step), rtol=0, atol=1e-4)


def is_wrapped(phase: Array, periods: Array) -> bool:
    """Whether a phase jumps across its whole range, by one of the `periods` or as a sawtooth does."""
    size, steps = np.ptp(phase), np.abs(np.diff(phase))
    leaps = steps[steps > 0.7 * size]
    if not leaps.size:
        return False
    fills_range = np.mean(np.abs(phase - phase.min() - size / 2) < size / 6) > 0.15
    is_periodic = (np.abs(np.median(leaps) / periods - 1) < 0.1).any()
    others = steps[steps <= 0.7 * size]
    return bool(others.size and others.max() < 0.3 * size and (fills_range or is_periodic))
