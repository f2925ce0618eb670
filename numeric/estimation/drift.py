"""How well a drift is known. That depends on the slowest noise, which may be there although the rows do not show it."""

import math
from collections.abc import Sequence
from copy import copy
from typing import NamedTuple

import numpy as np

from analytic.pickling import pickled_by_name

from ..checks import Array
from .measured import MeasuredRows
from .solver import Solution, Solver

_ROOM = 2.0  # in standard errors, how much random walk is taken to be hidden
_SAME_SHAPE = 1 - 1e-6  # the correlation of the model's own random walk with ours
_SAME_LEVEL = 0.5  # the most by which a counter's window makes the rows of a walk differ from those of ours
_ROUNDS = 2


@pickled_by_name
class UncertainDrift(NamedTuple):
    """The size of a drift and its standard error, which is Gaussian. The unknown of the model is its square."""

    size: float
    scatter: float

    @property
    def unknown(self) -> float:
        return self.size**2

    @property
    def error(self) -> float:
        return self.scatter * (2 * self.size + self.scatter)

    def interval(self, sigmas: float) -> tuple[float, float]:
        return max(0, self.size - sigmas * self.scatter) ** 2, (self.size + sigmas * self.scatter) ** 2


def hidden_walk(solver: Solver, solution: Solution) -> float:
    """h₋₂ of the random walk that the rows leave room for, beyond any that the model holds."""
    whitener = solver.whitener(solution.unknowns)
    walk, columns = whitener @ solver.rows.of_unit_walk, whitener @ solver.jacobian(solution.unknowns)[:, solution.free]
    columns = columns[:, columns.any(axis=0)]
    columns /= np.linalg.norm(columns, axis=0)
    others = columns[:, np.abs(walk @ columns) < _SAME_SHAPE * np.linalg.norm(walk)]
    told_apart = walk - others @ np.linalg.lstsq(others, walk, None)[0]
    return min(solver.rows.largest_walk, _ROOM / max(float(np.linalg.norm(told_apart)), 1e-300))


def solved_with_hidden_walk(solver: Solver, start: Array) -> tuple[Solver, Solution]:
    """The fit of every parameter. With a drift, the rows' scatter includes that from a walk which may be hidden."""
    solution = solver.solve(start, range(start.size))
    if solver.rows.measurement.duration is None or not solver.model.drift(solution.unknowns):
        return solver, solution
    cautious, level = copy(solver), solver.rows.largest_walk
    for _ in range(1 + _ROUNDS):  # from above, since too little of it would confirm itself
        cautious.rows = solver.rows.hiding(level)
        solution = cautious.solve(solution.unknowns, solution.free)
        level = hidden_walk(cautious, solution._replace(free=tuple(np.flatnonzero(solution.unknowns))))
    return cautious, solution


def _unseen_walk(solver: Solver, solution: Solution, upper_ends: Sequence[float]) -> float:
    """h₋₂ of the model's own random walk at its upper end, if the fit has left that term out."""
    jacobian = solver.jacobian(solution.unknowns)
    for index in set(range(solution.unknowns.size)) - set(solution.free):
        levels = jacobian[:, index] / solver.rows.of_unit_walk
        if np.ptp(levels) < _SAME_LEVEL * levels.mean():
            return min(solver.rows.largest_walk, float(levels.mean()) * upper_ends[index])
    return 0.0


def scatter_of_drift(solver: Solver, solution: Solution, upper_ends: Sequence[float], rows: MeasuredRows) -> float:
    """The standard error of a line's slope, in the record that gave the `rows`, under the fitted noise.

    `upper_ends` are those of the unknowns, at two standard errors. A walk that just fails to be seen can be far larger
    than `hidden_walk`, whose errors are those of rows without it.
    """
    density = solver.model.density(solution.unknowns)
    walk = max(hidden_walk(solver, solution), _unseen_walk(solver, solution, upper_ends))
    return math.sqrt(rows.variance_of_slope(lambda f: density(f) + walk / f**2))
