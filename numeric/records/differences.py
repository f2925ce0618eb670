"""The terms whose mean square is a variance, each in time linear in the record. A term that a gap spoils is NaN."""

from collections.abc import Callable
from math import comb
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ..checks import Array

_LONGEST_BRIDGE = 1e-3  # of the record; after a longer gap the sensor may have been disturbed
_SHORT_GAP = 10  # samples, which are never too many for a short record
_BRIDGED_SHARE = 0.25  # of τ, the longest gap that a window's other samples can stand in for
_TRIAL_GAPS, _GOLDEN_RATIO = 2000, 1.6180339887  # whose multiples keep time with no tone


def _steps(phase: Array, breaks: Array, m: int, order: int) -> Array:
    """Differences over m samples. `breaks` are the steps whose change of phase is unknown."""
    samples = phase
    for _ in range(order):
        samples = samples[m:] - samples[:-m]
    if breaks.size:
        passed = np.concatenate([[0], np.cumsum(np.bincount(breaks.astype(int), minlength=phase.size))])
        samples[passed[order * m : phase.size] != passed[: samples.size]] = np.nan
    return samples


def _window_sums(values: Array, m: int) -> tuple[Array, Array]:
    """Σ v[i + k] and Σ k·v[i + k] over k < m, for each i. Sums restart every m values, so that no digit is lost."""
    is_missing = np.isnan(values)
    blocks = np.zeros((values.size // m + 2, m))
    blocks.ravel()[: values.size] = np.where(is_missing, 0, values)
    k = np.arange(m)
    before, moment_before = (np.cumsum(x, axis=1) - x for x in (blocks, k * blocks))
    rest = blocks.sum(axis=1, keepdims=True) - before
    moment_of_rest = (k * blocks).sum(axis=1, keepdims=True) - moment_before
    count = values.size - m + 1
    sums = (rest[:-1] + before[1:]).ravel()[:count]
    moments = (moment_of_rest[:-1] - k * rest[:-1] + moment_before[1:] + (m - k) * before[1:]).ravel()[:count]
    missed = np.concatenate([[0], np.cumsum(is_missing)])
    sums[missed[m:] != missed[:count]] = np.nan
    return sums, moments


def _plain(order: int) -> Callable[[Array, Array, int], Array]:
    def terms(phase: Array, breaks: Array, m: int) -> Array:
        steps = _steps(phase, breaks, m, order)
        steps /= np.sqrt(comb(2 * order - 2, order - 1))
        return steps

    return terms


def _modified(phase: Array, breaks: Array, m: int) -> Array:
    return _window_sums(_steps(phase, breaks, m, 2), m)[0] / (m * np.sqrt(2))


def _parabolic(phase: Array, breaks: Array, m: int) -> Array:
    """As Vernotte, Chen and Rubiola (2021) define it: with N − 2m terms, and at m = 1 the Allan variance."""
    if m == 1:
        return _plain(2)(phase, breaks, m)
    steps = _steps(phase, breaks, m, 1)
    offset = 0.0 if np.isnan(steps).all() else np.nanmean(steps)  # which the weights cancel
    sums, moments = _window_sums(steps - offset, m)
    return (np.sqrt(72) / m**2 * ((m - 1) / 2 * sums - moments))[:-1]


class Estimator(NamedTuple):
    terms: Callable[[Array, Array, int], Array]
    """Takes the phase, its breaks and m. The mean square of its result is τ²σ²."""
    span: int
    """Of one term, in units of τ."""
    order: int
    """That of the differences of the phase in it."""
    is_plain: bool = False
    """Whether a term is one such difference."""


ESTIMATORS = {
    "adev": Estimator(_plain(2), 2, 2, is_plain=True),
    "hdev": Estimator(_plain(3), 3, 3, is_plain=True),
    "mdev": Estimator(_modified, 3, 2),
    "pdev": Estimator(_parabolic, 2, 2),
}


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
