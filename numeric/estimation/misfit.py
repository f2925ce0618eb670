"""How well a model meets the rows, and the wider errors for one that misses them.

If a model misses, either all errors are too small by one factor, or the model leaves something out, such as a
vibration at short τ. The most precise rows would then set every parameter, so each row is allowed a further error.
The likelihood decides between the two.
"""

import math
from copy import copy
from typing import NamedTuple

import numpy as np

from analytic.pickling import pickled_by_name

from .solver import Solution, Solver

_MISFIT = 0.01  # the probability of χ² below which a model misses the rows
_MEETS = 0.2  # and that above which an allowance suffices
_ALLOWANCES = (0.001, 0.002, 0.005, 0.01, 0.02, 0.05, 0.1, 0.2)
_DECISIVE = 3.0  # the gain in log-likelihood that an allowance needs


@pickled_by_name
class Goodness(NamedTuple):
    chi_squared: float
    freedom: int
    probability: float
    """That of a χ² as large or larger."""

    @property
    def misses(self) -> bool:
        return self.probability < _MISFIT

    @property
    def widening(self) -> float:
        return math.sqrt(self.chi_squared / self.freedom) if self.misses else 1.0


def goodness_of(solver: Solver, solution: Solution) -> Goodness:
    from scipy.special import chdtrc

    chi_squared = solver.chi_squared(solver.whitener(solution.unknowns), solution.unknowns)
    freedom = solver.rows.variance.size - len(solution.free) - solver.rows.sampling.is_filtered
    return Goodness(chi_squared, freedom, float(chdtrc(freedom, chi_squared)) if freedom > 0 else 1.0)


def log_likelihood(solver: Solver, solution: Solution) -> float:
    """Of the rows with their widened errors, by which two ways to weight them can be compared."""
    goodness = goodness_of(solver, solution)
    weights = solver.whitener(solution.unknowns).diagonal() / goodness.widening
    return float(np.log(weights).sum() - goodness.chi_squared / goodness.widening**2 / 2)


def allow_for_misfit(solver: Solver, solution: Solution) -> tuple[Solver, Solution]:
    """The same again, or else with the least allowance under which the model meets the rows."""
    if not goodness_of(solver, solution).misses or solver.rows.has_equal_errors:
        return solver, solution
    lenient, other = copy(solver), solution
    for allowance in _ALLOWANCES:
        lenient.rows = solver.rows.allowing(allowance)
        other = lenient.solve(other.unknowns, solution.free)
        if goodness_of(lenient, other).probability > _MEETS:
            break
    is_likelier = log_likelihood(lenient, other) > log_likelihood(solver, solution) + _DECISIVE
    return (lenient, other) if is_likelier else (solver, solution)
