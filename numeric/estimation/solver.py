"""Generalised least squares on the variance, and the starting values for it.

Weights from the data would favour the rows that came out low.

The amplitudes that the variance is linear in are solved for. Each other parameter is scanned in turn, over many
decades, from a few different guesses.
"""

from collections.abc import Callable, Mapping, Sequence
from typing import NamedTuple

import numpy as np

from analytic.errors import InputError

from ..checks import Array
from .measured import MeasuredRows
from .models import FormulaModel, NoiseModel, Parameter

_MAX_STEPS = 60
_SETTLED = 1e-4  # a step's gain in χ²
_STEP = 1e-5  # relative, for derivatives
_LEAST_SINGULAR = 1e-7


class Solution(NamedTuple):
    """The best unknowns with only the `free` ones fitted. The other amplitudes are zero."""

    unknowns: Array
    free: tuple[int, ...]
    chi_squared: float


class Solver:
    def __init__(self, model: NoiseModel, rows: MeasuredRows, start: Array) -> None:
        self.model, self.rows = model, rows
        self.is_amplitude = np.array([parameter.power > 0 for parameter in model.parameters])
        self._scale = np.array([self._typical(start, index) for index in range(start.size)])

    def variance(self, unknowns: Array) -> Array:
        return self.model.variance(unknowns) @ self.rows.mean.T

    def _typical(self, start: Array, index: int) -> float:
        """The size at which an unknown changes some row by a tenth."""
        if not self.is_amplitude[index]:
            return 1.0
        sizes = 10.0 ** np.arange(-120, 60, 2)
        trials = np.tile(start, (sizes.size + 1, 1))
        trials[:, index] = [0, *sizes]
        with np.errstate(all="ignore"):  # the largest sizes may overflow
            variances = self.variance(trials)
            change = np.nan_to_num(np.abs(variances[1:] - variances[0]) / self.rows.variance).max(axis=1)
        return float(sizes[np.argmax(change > 0.1)]) if (change > 0.1).any() else max(float(start[index]), 1e-100)

    def jacobian(self, unknowns: Array) -> Array:
        steps = _STEP * np.where(self.is_amplitude, np.maximum(unknowns, self._scale), 1)
        back = np.where(self.is_amplitude & (unknowns < steps), 0, steps)
        ahead, behind = np.split(self.variance(unknowns + np.vstack([np.diag(steps), -np.diag(back)])), 2)
        return np.nan_to_num((ahead - behind).T / (steps + back))

    def whitener(self, unknowns: Array) -> Array:
        """The matrix that makes the rows independent and of unit variance, if the model has these unknowns."""
        variance = np.maximum(self.variance(unknowns), 1e-6 * self.rows.variance)
        covariance = self.rows.covariance(variance, self.model.density(unknowns), self.model.drift(unknowns))
        sizes = np.sqrt(covariance.diagonal())
        return np.linalg.inv(np.linalg.cholesky(covariance / np.outer(sizes, sizes))) / sizes

    def covariance(self, unknowns: Array, free: Sequence[int]) -> Array:
        """That of the `free` unknowns. What the rows cannot tell apart gets a huge variance."""
        matrix = self.whitener(unknowns) @ self.jacobian(unknowns)[:, free]
        norms = np.maximum(np.linalg.norm(matrix, axis=0), _LEAST_SINGULAR / self._scale[list(free)])
        padded = np.vstack([matrix / norms, np.zeros((len(free), len(free)))])
        _, singular, directions = np.linalg.svd(padded, full_matrices=False)
        spread = directions.T / np.maximum(singular, _LEAST_SINGULAR) / norms[:, None]
        return spread @ spread.T

    def chi_squared(self, whitener: Array, unknowns: Array) -> float:
        with np.errstate(over="ignore", invalid="ignore"):  # such a step is turned down
            variance = self.variance(unknowns)
            misses = whitener @ (self.rows.variance - variance)
            return float(misses @ misses) if (variance > 0).all() else np.inf

    def _step(self, whitener: Array, unknowns: Array, free: list[int]) -> Array:
        """The Gauss–Newton step that keeps every amplitude at or above zero."""
        from scipy.optimize import lsq_linear

        matrix = whitener @ self.jacobian(unknowns)[:, free]
        norms = np.maximum(np.linalg.norm(matrix, axis=0), _LEAST_SINGULAR / self._scale[free])
        # A logarithm or an exponent moves by at most 1, as far as its slope can be trusted.
        is_amplitude = self.is_amplitude[free]
        bounds = np.where(is_amplitude, -unknowns[free], -1) * norms, np.where(is_amplitude, np.inf, 1) * norms
        misses = whitener @ (self.rows.variance - self.variance(unknowns))
        step = np.zeros(unknowns.size)
        step[free] = lsq_linear(matrix / norms, misses, bounds, method="bvls").x / norms
        return step

    def solve(self, start: Array, free: Sequence[int], fixed_weights: bool = False) -> Solution:
        """With `fixed_weights` they stay those of `start`, so that the χ² of two models can be compared."""
        fixed = self.whitener(start) if fixed_weights else None
        is_left_out = self.is_amplitude & ~np.isin(np.arange(start.size), free)
        unknowns = np.where(is_left_out, 0.0, start)
        for count in range(_MAX_STEPS):
            whitener = self.whitener(unknowns) if fixed is None else fixed
            before, step = self.chi_squared(whitener, unknowns), self._step(whitener, unknowns, list(free))
            # Weights and values can chase each other round, which shorter steps put an end to.
            for length in 0.5 ** np.arange(0 if count < _MAX_STEPS // 4 else 1, 20):
                trial = unknowns + length * step
                trial[self.is_amplitude] = np.maximum(trial[self.is_amplitude], 0)
                if (after := self.chi_squared(whitener, trial)) <= before:
                    break
            else:
                return Solution(unknowns, tuple(free), before)
            unknowns = trial
            if np.isfinite(before) and before - after < _SETTLED * max(1, after / whitener.shape[0]):
                break
        return Solution(unknowns, tuple(free), after)


_SWEEPS = 4
_SIGNED = np.linspace(-4, 4, 65)


def _linear_amplitudes(model: NoiseModel, generic: Array) -> list[int]:
    """The largest set of amplitudes, found greedily, of which the variance is a linear function."""
    linear: list[int] = []
    for index, parameter in enumerate(model.parameters):
        trials = np.tile(generic, (3, 1))
        trials[:, [*linear, index]] *= np.array([[0], [1], [2]])
        if parameter.power:
            zero, once, twice = model.variance(trials)
            if np.allclose(zero + twice, 2 * once, rtol=1e-8, atol=0):
                linear.append(index)
    return linear


def _solved(variance: Callable[[Array], Array], trials: Array, linear: list[int], data: Array) -> tuple[Array, Array]:
    """Each trial with its best linear amplitudes, and its sum of squared logarithmic misses."""
    from scipy.optimize import nnls

    trials, costs = trials.copy(), np.full(len(trials), np.inf)
    trials[:, linear] = 0
    rest = variance(trials) / data
    # Each amplitude is tried at a size that cannot be lost beside the rest.
    size = np.nan_to_num(np.abs(rest * data)).max(axis=1, keepdims=True) * 1e6 + 1
    units = [trials + size * (np.arange(trials.shape[1]) == index) for index in linear]
    columns = np.array([(variance(unit) / data - rest) / size for unit in units]).reshape(len(linear), *rest.shape)
    for row in np.flatnonzero(np.isfinite(rest).all(axis=1) & np.isfinite(columns).all(axis=(0, 2))):
        matrix, ratio = columns[:, row].T, rest[row]
        if linear:
            scale = np.abs(matrix).max(axis=0) + 1e-300
            trials[row, linear] = nnls(matrix / scale, 1 - ratio, maxiter=200)[0] / scale
            ratio = ratio + matrix @ trials[row, linear]
        if (ratio > 0).all():
            costs[row] = np.sum(np.log(ratio) ** 2)
    return trials, costs


def _candidates(parameter: Parameter, tau: Array, data: Array) -> Array:
    """Unknowns for a time or a frequency of the table's range, finely, and for any size of amplitude, coarsely."""
    if parameter.is_signed:
        return _SIGNED
    ends = np.log10([tau[0], tau[-1]])
    fine = np.arange(ends[0] - 1.5, ends[1] + 1.5, 0.125)
    sizes = np.log10([1, data.min(), data.max()])
    coarse = np.arange(sizes.min() - 12, sizes.max() + 12, 0.5)
    values = 10.0 ** np.clip(np.concatenate([fine, -fine, np.arange(-1, 1, 0.125), coarse]), -100, 100)
    return np.array([parameter.unknown(value) for value in values])


def starting_values(model: NoiseModel, rows: MeasuredRows, given: Mapping[str, float]) -> Array:
    """The unknowns to start from. A value that is `given` is taken as it is."""
    parameters = model.parameters
    fixed = {i: p.unknown(given[p.name]) for i, p in enumerate(parameters) if p.name in given}
    generic = np.array([p.unknown(0.6 + 0.17 * i) for i, p in enumerate(parameters)])
    linear = [index for index in _linear_amplitudes(model, generic) if index not in fixed]
    scanned = [index for index in range(len(parameters)) if index not in linear and index not in fixed]

    def variance(trials: Array) -> Array:
        if isinstance(model, FormulaModel) and scanned:
            return model.at(rows.centres, trials, quickly=True)
        return model.variance(trials) @ rows.mean.T

    times = np.geomspace(rows.tau[0], rows.tau[-1], len(scanned) + 2)[1:-1]
    guesses = [times, 1 / times, np.full(times.size, 0.5), np.full(times.size, np.sqrt(rows.variance.min()))]
    candidates = {index: _candidates(parameters[index], rows.tau, rows.variance) for index in scanned}
    best, least = generic, np.inf
    with np.errstate(all="ignore"):  # most candidates are absurd, and only need to lose
        for guess in guesses if scanned else guesses[:1]:
            start = generic.copy()
            start[list(fixed)] = list(fixed.values())
            start[scanned] = [
                0.5 if parameters[i].is_signed else parameters[i].unknown(x)
                for i, x in zip(scanned, guess, strict=True)
            ]
            start, cost = _descend(variance, start, linear, candidates, rows)
            if cost < least:
                best, least = start, cost
    if not np.isfinite(least):
        raise InputError("no values were found that make the model positive at every τ; give some as `start`")
    return best


def _descend(
    variance: Callable[[Array], Array],
    start: Array,
    linear: list[int],
    candidates: dict[int, Array],
    rows: MeasuredRows,
) -> tuple[Array, float]:
    """Move one parameter at a time to its best candidate, until none moves."""
    (start,), (cost,) = _solved(variance, start[None], linear, rows.variance)
    for _ in range(_SWEEPS if len(candidates) > 1 else 1):
        before = cost
        for index, unknowns in candidates.items():
            trials = np.tile(start, (unknowns.size, 1))
            trials[:, index] = unknowns
            trials, costs = _solved(variance, trials, linear, rows.variance)
            if costs.min() < cost:
                start, cost = trials[np.argmin(costs)], costs.min()
        if not cost < 0.99 * before:
            break
    return start, float(cost)
