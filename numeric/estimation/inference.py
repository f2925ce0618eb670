"""The interval of each parameter of a fitted model, or its upper limit if its term is not seen.

An amplitude is measured like a variance, whose error grows with its true value. With that error taken as
s + k·(x − x̂), the deviance from the estimate x̂ is (2/k²)(ln u + 1/u − 1), where u is the error at x over s.
An interval ends where that reaches z². It is exact for a χ² variable, and the usual x̂ ± z·s as k → 0.
"""

import math
from collections.abc import Sequence
from itertools import combinations
from typing import NamedTuple

import numpy as np

from analytic.pickling import pickled_by_name

from ..checks import Array
from .drift import UncertainDrift, solved_with_hidden_walk
from .misfit import Goodness, allow_for_misfit, goodness_of, log_likelihood
from .models import Parameter
from .solver import Solution, Solver

_SEEN, _SEEN_IF_UNUSUAL = 2.71, 6.6  # the deviance of zero: 95 % and 99.5 %, one-sided, as no amplitude is negative
_AS_GOOD = 3.84  # a fit whose χ² is worse by less than this is not ruled out at 95 %
_ALIKE = 0.95  # a correlation beyond which two parameters may be standing in for each other
_NO_ORDER_OF_MAGNITUDE = 10  # as the standard error of a logarithm or of an exponent
_TRIALS = 7  # values of a parameter that shapes only a term that is not seen
_LEAST_GROWTH, _MOST_GROWTH = 1e-3, math.sqrt(2)  # k; the most is that of a single squared Gaussian


@pickled_by_name
class Uncertain(NamedTuple):
    """An unknown, its standard error, and k. An interval always reaches down to `lowest`."""

    unknown: float
    error: float
    growth: float
    lowest: float

    def deviance_of_zero(self) -> float:
        u = 1 - self.growth * self.unknown / self.error
        return math.inf if u <= 0 else 2 / self.growth**2 * (math.log(u) + 1 / u - 1)

    def interval(self, sigmas: float) -> tuple[float, float]:
        from scipy.special import lambertw

        # ln u + 1/u = 1 + (zk)²/2 has one root on each branch of Lambert's W.
        roots = (-1 / lambertw(-math.exp(-1 - (sigmas * self.growth) ** 2 / 2), branch).real for branch in (-1, 0))
        low, high = (self.unknown + (u - 1) * self.error / self.growth for u in roots)
        if self.growth <= _LEAST_GROWTH:
            low, high = self.unknown - sigmas * self.error, self.unknown + sigmas * self.error
        return min(low, self.lowest), high


@pickled_by_name
class Inference(NamedTuple):
    solution: Solution
    uncertain: list[Uncertain | UncertainDrift]
    covariance: Array
    """Of the unknowns. One that is not seen has only its variance."""
    confused: list[tuple[int, int]]
    goodness: Goodness
    """Under the errors as they were given."""
    widening: float
    allowance: float
    """The factor on every error, and the relative error added to each row, for a model that misses the rows."""
    log_likelihood: float
    scanned: tuple[tuple[int, float, float], ...] = ()
    """Each parameter that shapes only a term that is not seen, and the unknowns between which it was tried."""
    inert: tuple[int, ...] = ()
    """The amplitudes that change no row, as they stand only in a term that is not seen."""


def undetermined(inference: Inference, parameters: Sequence[Parameter]) -> list[int]:
    """The parameters of which the rows give neither an upper limit nor the order of magnitude."""
    found = []
    for index, (parameter, uncertain) in enumerate(zip(parameters, inference.uncertain, strict=True)):
        size = max(1, abs(uncertain.unknown)) if parameter.is_signed else 1
        if index in inference.inert or (not parameter.power and uncertain.error > _NO_ORDER_OF_MAGNITUDE * size):
            found.append(index)
    return found


def _uncertain(
    solver: Solver, unknowns: Array, free: Sequence[int], index: int, error: float, widening: float
) -> Uncertain:
    """`error` is the unknown's own before any widening. An amplitude's is found again at a larger value, for k."""
    x, growth = float(unknowns[index]), _LEAST_GROWTH
    if solver.is_amplitude[index]:
        larger = unknowns + 2 * error * (np.arange(unknowns.size) == index)
        place = list(free).index(index)
        growth = (math.sqrt(solver.covariance(larger, free)[place, place]) - error) / (2 * error)
    return Uncertain(x, widening * error, float(np.clip(widening * growth, _LEAST_GROWTH, _MOST_GROWTH)), x)


def _all_uncertain(solver: Solver, solution: Solution, widening: float) -> dict[int, Uncertain]:
    errors = np.sqrt(solver.covariance(solution.unknowns, solution.free).diagonal())
    return {
        index: _uncertain(solver, solution.unknowns, solution.free, index, float(error), widening)
        for index, error in zip(solution.free, errors, strict=True)
    }


def _weakest(solver: Solver, solution: Solution, uncertain: dict[int, Uncertain]) -> int | None:
    """The amplitude to leave out next, if any is not seen: an unusual one first, and otherwise the least seen."""
    unseen = []
    for index in (index for index in solution.free if solver.is_amplitude[index]):
        is_usual, deviance = solver.model.parameters[index].is_usual, uncertain[index].deviance_of_zero()
        without = np.where(np.arange(solution.unknowns.size) == index, 0, solution.unknowns)
        if deviance < (_SEEN if is_usual else _SEEN_IF_UNUSUAL) and (solver.variance(without) > 0).all():
            unseen.append((is_usual, deviance, index))
    return min(unseen)[2] if unseen else None


def _correlations(covariance: Array) -> Array:
    sizes = np.sqrt(covariance.diagonal())
    return covariance / np.outer(sizes, sizes)


def _confused_among_seen(
    solver: Solver, solution: Solution, covariance: Array, uncertain: dict[int, Uncertain]
) -> list[tuple[int, int]]:
    """Pairs that move together, each by as much as its own size."""
    sizes = {index: abs(solution.unknowns[index]) if solver.is_amplitude[index] else 1 for index in solution.free}
    loose = [place for place, index in enumerate(solution.free) if uncertain[index].error > 0.5 * sizes[index]]
    correlations = _correlations(covariance)
    return [(solution.free[a], solution.free[b]) for a, b in combinations(loose, 2) if abs(correlations[a, b]) > _ALIKE]


def _stand_ins(solver: Solver, solution: Solution, index: int, joint: Array, widening: float) -> dict[int, Solution]:
    """The seen amplitudes whose place the unseen one could take, each with the fit in which it does."""
    found = {}
    for other, correlation in zip(solution.free, _correlations(joint)[-1], strict=False):
        if solver.is_amplitude[other] and abs(correlation) > _ALIKE:
            swapped = [index if each == other else each for each in solution.free]
            instead = solver.solve(solution.unknowns, swapped, fixed_weights=True)
            if instead.chi_squared < solution.chi_squared + _AS_GOOD * widening**2:
                found[other] = instead
    return found


def _trials_of_idle(solver: Solver, solution: Solution) -> dict[int, Array]:
    """Unknowns to try for each parameter that changes no row. A time or a frequency runs over the table's range."""
    trials = {}
    for index in (index for index in solution.free if not solver.is_amplitude[index]):
        seconds = solver.model.power_of_seconds(index, solution.unknowns)
        low, high = np.sort(seconds * np.log(solver.rows.tau[[0, -1]])) if seconds else (-1, 1)
        moved = np.tile(solution.unknowns, (_TRIALS, 1))
        moved[:, index] = np.linspace(low, high, _TRIALS)
        if np.allclose(solver.variance(moved), solver.variance(solution.unknowns), rtol=1e-9, atol=0):
            trials[index] = moved[:, index]
    return trials


def _with_term(solver: Solver, solution: Solution, index: int, widening: float) -> tuple[Uncertain, Array]:
    """An unseen amplitude if it is fitted after all, and its covariance with the others, in which it is the last."""
    free = [*solution.free, index]
    with_it = solver.solve(solution.unknowns, free).unknowns
    joint = solver.covariance(with_it, free)
    return _uncertain(solver, with_it, free, index, math.sqrt(joint[-1, -1]), widening), joint


def _least_favourable(
    solver: Solver, solution: Solution, index: int, trials: dict[int, Array], widening: float
) -> Solution:
    """The solution with the idle parameters of one unseen term where they allow its amplitude to be largest."""
    column = solver.jacobian(solution.unknowns)[:, index]
    candidates = [solution.unknowns.copy() for _ in range(_TRIALS)]
    own = []
    for idle, values in trials.items():
        moved = np.where(np.arange(solution.unknowns.size) == idle, values[1], solution.unknowns)
        if not np.allclose(solver.jacobian(moved)[:, index], column, rtol=1e-6, atol=0):
            own.append(idle)
            for unknowns, value in zip(candidates, values, strict=True):
                unknowns[idle] = value
    if not own:
        return solution

    def limit(candidate: Solution) -> float:
        return _with_term(solver, candidate, index, widening)[0].interval(2)[1]

    return max((solution._replace(unknowns=unknowns) for unknowns in candidates), key=limit)


def infer(given: Solver, start: Array) -> Inference:
    """Fit every parameter, leave out the terms that are not seen, and give those upper limits."""
    given, full = solved_with_hidden_walk(given, start)
    solver, full = allow_for_misfit(given, full)
    solution = full
    while True:
        widening = goodness_of(solver, solution).widening
        uncertain = _all_uncertain(solver, solution, widening)
        weakest = _weakest(solver, solution, uncertain)
        if weakest is None:
            break
        solution = solver.solve(solution.unknowns, [index for index in solution.free if index != weakest])

    seen = solver.covariance(solution.unknowns, solution.free)
    covariance = np.zeros((start.size, start.size))
    covariance[np.ix_(solution.free, solution.free)] = widening**2 * seen
    confused = _confused_among_seen(solver, solution, seen, uncertain)
    for index in solution.free:  # what the unseen terms could take from it, if they were there after all
        uncertain[index] = uncertain[index]._replace(lowest=min(full.unknowns[index], solution.unknowns[index]))
    trials = _trials_of_idle(solver, solution)
    held = solution._replace(free=tuple(index for index in solution.free if index not in trials))
    for index in (index for index in range(start.size) if index not in solution.free):
        held = _least_favourable(solver, held, index, trials, widening)
        limit, joint = _with_term(solver, held, index, widening)
        for other, instead in _stand_ins(solver, held, index, joint, widening).items():
            confused.append((other, index))
            uncertain[other] = uncertain[other]._replace(lowest=0)
            limit = _all_uncertain(solver, instead, widening)[index]  # it can take no more than the other's place
        uncertain[index] = limit._replace(lowest=0)
        covariance[index, index] = limit.error**2
    solution = solution._replace(unknowns=held.unknowns)
    goodness, likelihood = goodness_of(given, solution), log_likelihood(solver, solution)
    in_order: list[Uncertain | UncertainDrift] = [uncertain[index] for index in range(start.size)]
    scanned = tuple((index, float(values[0]), float(values[-1])) for index, values in trials.items())
    columns = solver.jacobian(solution.unknowns).T
    inert = tuple(index for index, column in enumerate(columns) if solver.is_amplitude[index] and not column.any())
    return Inference(
        solution, in_order, covariance, confused, goodness, widening, solver.rows.allowance, likelihood, scanned, inert
    )


def with_measured_drift(inference: Inference, drift: UncertainDrift) -> Inference:
    """That of the noise alone, with a drift as its last parameter."""
    noise, is_seen = inference.solution, drift.size**2 > _SEEN_IF_UNUSUAL * drift.scatter**2
    free = (*noise.free, noise.unknowns.size) if is_seen else noise.free
    solution = Solution(np.append(noise.unknowns, drift.unknown if is_seen else 0.0), free, noise.chi_squared)
    covariance = np.pad(inference.covariance, (0, 1))
    covariance[-1, -1] = drift.error**2
    return inference._replace(solution=solution, uncertain=[*inference.uncertain, drift], covariance=covariance)


def with_wider_drift(inference: Inference, scatter: float) -> Inference:
    """With a further standard error on a fitted drift, which is the last parameter."""
    size = math.sqrt(inference.solution.unknowns[-1])
    own = math.sqrt(inference.uncertain[-1].interval(1)[1]) - size
    drift, covariance = UncertainDrift(size, math.hypot(own, scatter)), inference.covariance.copy()
    covariance[-1, -1] = drift.error**2
    return inference._replace(uncertain=[*inference.uncertain[:-1], drift], covariance=covariance)
