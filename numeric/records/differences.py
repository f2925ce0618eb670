"""The differences of phase whose mean square is each kind of variance."""

from collections.abc import Callable
from math import comb
from typing import NamedTuple

import numpy as np

from ..checks import Array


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


def _modified(order: int) -> Callable[[Array, Array, int], Array]:
    def terms(phase: Array, breaks: Array, m: int) -> Array:
        return _window_sums(_plain(order)(phase, breaks, m), m)[0] / m

    return terms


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
    "mdev": Estimator(_modified(2), 3, 2),
    "mhdev": Estimator(_modified(3), 4, 3),
    "pdev": Estimator(_parabolic, 2, 2),
}
