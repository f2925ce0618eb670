"""Generalised least squares on the variance.

The weights come from the model. Those from the data would favour the rows that came out low.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from analytic.pickling import pickled_by_name

from ..checks import Array
from .measured import MeasuredRows
from .models import NoiseModel

_MAX_STEPS = 60
_SETTLED = 1e-4  # a step's gain in χ²
_STEP = 1e-5  # relative, for derivatives
_LEAST_SINGULAR = 1e-7


@pickled_by_name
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
