"""A step or a movement in a record: one place that holds far more of a variance than noise would give it."""

from typing import NamedTuple

import numpy as np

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


def largest_disturbance(rate: Array, tau0: float) -> Disturbance | None:
    """The one that raises the deviation most, if any stands out. A missing sample is NaN."""
    found, clearest, time = None, 0.0, 0.0
    sums, counts, tau = np.nan_to_num(rate), (~np.isnan(rate)).astype(float), tau0
    while sums.size >= _FEWEST_MEANS:
        is_full = counts > tau / tau0 / 2
        places = np.flatnonzero(is_full[1:] & is_full[:-1])
        if places.size >= _FEWEST_MEANS - 1:
            changes = np.diff(sums / np.maximum(counts, 1))[places]
            some = slice(None, None, 1 + changes.size // _ENOUGH // 2 * 2)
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
