"""The gaps in a record: bridged, or left out."""

import numpy as np
from numpy.typing import NDArray

from ..checks import Array

_LONGEST_BRIDGE = 1e-3  # of the record; after a longer gap the sensor may have been disturbed
_SHORT_GAP = 10  # samples, which are never too many for a short record
_BRIDGED_SHARE = 0.25  # of τ, the longest gap that a window's other samples can stand in for
_TRIAL_GAPS, _GOLDEN_RATIO = 2000, 1.6180339887  # whose multiples keep time with no tone


def _rate_around(phase: Array, steps: Array, at: NDArray[np.intp], m: int) -> Array:
    """The mean of the known changes of phase among the m steps around each of `at`. The `steps` are unknown."""
    first, last = np.maximum(at - m // 2, 0), np.minimum(at + m // 2 + 1, phase.size - 1)
    known = last - first - (np.searchsorted(steps, last) - np.searchsorted(steps, first))
    return (phase[last] - phase[first]) / np.maximum(known, 1)  # the phase stands still over a break


def bridged(phase: Array, breaks: Array, m: int) -> tuple[Array, Array, float]:
    """The phase with each short gap in its rate filled by the mean of the m samples around, and the breaks left.

    Each filling leaves a step in the phase. The last result is the mean square of all those steps, per sample. It is
    measured by filling gaps of the same lengths in the parts of the record that are known.
    """
    steps = breaks.astype(int)
    run = np.cumsum(np.diff(steps, prepend=-2) > 1) - 1
    lengths = np.bincount(run)
    longest = min(_BRIDGED_SHARE * m, max(_SHORT_GAP, _LONGEST_BRIDGE * phase.size))
    is_short = lengths[run] <= longest
    filling = np.zeros(phase.size)
    filling[steps[is_short] + 1] = _rate_around(phase, steps, steps[is_short], m)
    mean_square = 0.0
    for length, count in zip(*np.unique(lengths[lengths <= longest], return_counts=True), strict=True):
        starts = (np.arange(_TRIAL_GAPS) * _GOLDEN_RATIO % 1 * (phase.size - length)).astype(int)
        starts = starts[np.searchsorted(steps, starts) == np.searchsorted(steps, starts + length)]
        errors = phase[starts + length] - phase[starts] - length * _rate_around(phase, steps, starts + length // 2, m)
        mean_square += count * np.nansum(errors**2) / max(starts.size, 1) / phase.size
    return phase + np.cumsum(filling), breaks[~is_short], mean_square


def longest_unbroken(phase: Array, breaks: Array) -> Array:
    """The longest part of a record that has no gap."""
    cuts = np.union1d(breaks, np.flatnonzero(np.isnan(np.diff(phase)))).astype(int)
    edges = np.concatenate([[0], cuts + 1, [phase.size]])
    longest = int(np.argmax(np.diff(edges)))
    return phase[edges[longest] : edges[longest + 1]]
