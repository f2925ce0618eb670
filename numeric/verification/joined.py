"""The discrete algorithm in symbols, held against quadrature. It takes no formula from the algorithm.

Each segment in f, continued to both sides, must have the variance of its segment in τ. Neighbours in f must meet.
The segments in τ must have the values of the formula that they were read from.
"""

import math
import random
from collections.abc import Iterator, Sequence
from itertools import chain, pairwise

import mpmath as mp
import numpy as np
import sympy as sp

from analytic.algebra import bounded
from analytic.algebra.bands import Band
from analytic.algebra.questions import Point, value_at
from analytic.joined.chain import Law
from analytic.joined.conditions import Conditions
from analytic.joined.given import JoinedInput
from analytic.joined.joints import MOST_ROUNDING
from analytic.joined.solution import JoinedPSD
from analytic.paper.kernels import Kernel
from analytic.symbols import f as F, tau as TAU

from ..checks import Array
from ..integrals.model import Model, deviation_of_drift
from ..integrals.pieces import PowerLaws
from .outcome import Outcome
from .quadrature import TOLERANCE, of_phase_noise

_DIGITS = 30
_BEYOND_CORNERS = 1e6  # the ratio in τ over which an open end is compared with the formula
_SHARES = 0.01, 0.5, 0.99  # of a segment's width in ln τ
_TRIALS, _MARGIN = 2000, 0.01  # in the search for values that put each slope this far inside its range
_LARGEST_LOG = 300  # of a value that is solved for, which must fit in a float
_TAUS = np.array([1.0, 3.0])  # two, which tests the exponent as well as the level


def _variance_of_power_law(alpha: float, kernel: Kernel) -> Array:
    return Model.of_power_laws(PowerLaws.single(0, np.inf, 1, 1, alpha), None).variance(_TAUS, kernel)


def _value(expr: sp.Expr, values: Point) -> mp.mpf:
    """In mpmath, where no level leaves the range of a float."""
    return value_at(expr, values, _DIGITS).real


def _trial_values(laws: Sequence[Law], others: Sequence[sp.Expr], kernel: Kernel) -> Point | None:
    """Values that put the slopes in range, and switch no level off.

    A name beside a number such as 3e-12 must be of that size too.
    """
    symbols = sorted(sp.Tuple(*others, *chain.from_iterable(laws)).free_symbols, key=str)
    cases = [case for law in laws for case in law.B.atoms(sp.Piecewise)]
    numbers = sp.Tuple(*(law.mu for law in laws), *cases).atoms(sp.Rational, sp.Float)
    sizes = sorted({power * float(sp.log(abs(x), 10)) for x in numbers if x != 0 for power in (-1, -0.5, 0.5, 1)})
    draw, (low, high) = random.Random(0), kernel.mu_range
    for _ in range(_TRIALS if symbols else 1):
        values = {}
        for symbol in symbols:
            size = 10 ** (draw.choice([0, *sizes]) + draw.uniform(-1, 1))
            values[symbol] = sp.Float(size if symbol.is_positive else draw.uniform(-3, 3))
        is_in_range = all(law.mu.is_number or low + _MARGIN < _value(law.mu, values) < high - _MARGIN for law in laws)
        if is_in_range and all(_value(law.B, values) != 0 for law in laws):
            return values
    return None


def _error_of_segment(solution: JoinedPSD, index: int) -> float:
    law, h, alpha = solution.laws[solution.sources[index]], solution.h[index], solution.alpha[index]
    if (values := _trial_values([law], [h], solution.statistic.kernel)) is None:
        return math.nan
    B, mu, h, alpha = (_value(part, values) for part in (*law, h, alpha))
    variances = _variance_of_power_law(float(alpha), solution.statistic.kernel)
    return max(float(abs(h * found / (B * mp.mpf(tau) ** mu) - 1)) for tau, found in zip(_TAUS, variances, strict=True))


def _error_of_node(solution: JoinedPSD, index: int) -> float:
    """The relative step of S_y at a node."""
    laws = [solution.laws[source] for source in solution.sources[index : index + 2]]
    parts = solution.nodes[index], *solution.h[index : index + 2], *solution.alpha[index : index + 2]
    if (values := _trial_values(laws, parts, solution.statistic.kernel)) is None:
        return math.nan
    node, lower_h, upper_h, lower_alpha, upper_alpha = (_value(part, values) for part in parts)
    return float(abs(mp.log(upper_h / lower_h) + (upper_alpha - lower_alpha) * mp.log(node)))


def _of_phase_noise(solution: JoinedPSD) -> Outcome:
    psd = Band(solution.h[-1] * F ** solution.alpha[-1], high=solution.f_high).expr()
    return of_phase_noise(psd, solution.laws[0].at(TAU), solution.statistic.kernel, solution.f_high)


def _error_of_drift(solution: JoinedPSD) -> float:
    law = solution.laws[-1]
    values = _trial_values([law], [solution.drift], solution.statistic.kernel) or {}
    (of_unit_rate,) = deviation_of_drift(1.0, np.ones(1), solution.statistic.kernel_kind)
    return float(abs((_value(solution.drift, values) * of_unit_rate) ** 2 / _value(law.B, values) - 1))


def _solved_example(conditions: Conditions, parameters: Sequence[sp.Symbol]) -> dict[sp.Symbol, float] | None:
    """Values that meet a condition which is too narrow for trials. Products of powers are linear in the logarithms."""
    from scipy.optimize import linprog

    sums = [weights for weights in conditions.in_logarithms() if weights]
    if len(sums) < len(conditions.in_logarithms()):
        return None
    slopes = np.array([[weights.get(symbol, 0) for symbol in parameters] for weights in sums])
    room = np.array([weights[sp.S.One] for weights in sums]) - _MARGIN
    bounds = [(-_LARGEST_LOG, _LARGEST_LOG) if symbol.is_positive else (0, 0) for symbol in parameters]
    found = linprog(np.zeros(len(parameters)), A_ub=-slopes, b_ub=room, bounds=bounds)
    return dict(zip(parameters, np.exp(found.x).tolist(), strict=True)) if found.success else None


def _error_of_reading(given: JoinedInput) -> float:
    """The largest relative error of the segments in τ against the formula, at three places in each."""
    conditions = Conditions(given.parameters.values())
    (laws, corners), limits, moved_corners = given.mask(conditions)
    if (example := conditions.example()) is None:
        example = _solved_example(conditions, list(given.parameters.values()))
    if example is None:
        return math.nan
    values = {symbol: bounded.exact(value) for symbol, value in example.items()}
    low, high = (mp.inf if end is sp.oo else _value(end, values) for end in limits)
    inner = [_value(corner, values) for corner in corners]
    first = low or min([*inner, high, mp.mpf(1)]) / _BEYOND_CORNERS
    last = high if high < mp.inf else max([*inner, first]) * _BEYOND_CORNERS
    errors = [0.0]
    for law, (start, end) in zip(laws, pairwise([first, *inner, last]), strict=True):
        for share in _SHARES:
            point = values | {TAU: sp.Float(start * (end / start) ** share, _DIGITS)}
            found, expected = _value(law.at(TAU), point), _value(given.variances[0], point)
            errors.append(float(abs(found - expected) / (abs(expected) or abs(found) or 1)))
    rounding = (1 - MOST_ROUNDING) ** -2 - 1 if moved_corners else 0
    return float(np.max(errors)) - rounding


def _checks(given: JoinedInput, solution: JoinedPSD) -> Iterator[Outcome]:
    if not given.taus:
        yield Outcome.of_error(_error_of_reading(given.with_signs()), TOLERANCE)
    has_phase_noise = solution.f_high is not sp.oo
    without_cutoff = solution.h[:-1] if has_phase_noise else solution.h
    for index in range(len(without_cutoff)):
        yield Outcome.of_error(_error_of_segment(solution, index), TOLERANCE)
    if has_phase_noise:
        yield _of_phase_noise(solution)
    if solution.drift != 0:
        yield Outcome.of_error(_error_of_drift(solution), TOLERANCE)
    for index in range(len(solution.nodes)):
        yield Outcome.of_error(_error_of_node(solution, index), TOLERANCE)
    numbers = [_value(node, {}) for node in solution.nodes if node.is_number]
    if solution.order_condition == sp.true:
        yield Outcome.of_answer(numbers == sorted(numbers))


def outcome_of(given: JoinedInput, solution: JoinedPSD) -> Outcome:
    """Parameters take trial values. For quadrature those put the slopes in range, but need not order the corners."""
    return Outcome.of_all(_checks(given, solution))
