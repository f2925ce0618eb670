"""The discrete algorithm in symbols, held against quadrature. It takes no formula from the algorithm.

Each segment in f, continued to both sides, must have the variance of its segment in τ. Neighbours in f must meet.
"""

import math
import random
from collections.abc import Iterator, Sequence
from itertools import chain

import mpmath as mp
import numpy as np
import sympy as sp

from analytic.algebra.questions import Point, value_at
from analytic.joined.chain import Law
from analytic.joined.solution import JoinedPSD
from analytic.paper.kernels import Kernel

from ..checks import Array
from ..integrals.model import Model
from ..integrals.pieces import PowerLaws
from .outcome import Outcome
from .quadrature import TOLERANCE

_BEYOND_CORNERS = 100.0  # the ratio in τ of an end row to its corner
_DIGITS = 30
_TRIALS, _MARGIN = 2000, 0.01  # in the search for values that put each slope this far inside its range
_TAUS = np.array([1.0, 3.0])  # two, which tests the exponent as well as the level


def sampled_rows(solution: JoinedPSD, given: Sequence[sp.Expr] = ()) -> tuple[Array, Array]:
    """τ and the deviation of the kernel, at the `given` rows, or else at each corner and on each end segment."""
    corners = np.array(solution.chain.corners, dtype=float)
    first, last = corners[[0, -1]] if corners.size else (1.0, 1.0)
    tau = np.sort(np.array(given or [first / _BEYOND_CORNERS, *corners, last * _BEYOND_CORNERS], dtype=float))
    B, mu = np.array(solution.laws, dtype=float)[np.searchsorted(corners, tau)].T
    return tau, np.sqrt(B) * tau ** (mu / 2)


def _variance_of_power_law(alpha: float, kernel: Kernel) -> Array:
    return Model.of_power_laws(PowerLaws.single(0, np.inf, 1, 1, alpha), None).variance(_TAUS, kernel)


def _value(expr: sp.Expr, values: Point) -> mp.mpf:
    """In mpmath, where no level leaves the range of a float."""
    return value_at(expr, values, _DIGITS).real


def _trial_values(laws: Sequence[Law], others: Sequence[sp.Expr], kernel: Kernel) -> Point | None:
    """Values that put these slopes in range. A name beside a number such as 3e-12 must be of that size too."""
    symbols = sorted(sp.Tuple(*others, *chain.from_iterable(laws)).free_symbols, key=str)
    numbers = sp.Tuple(*(law.mu for law in laws)).atoms(sp.Rational, sp.Float)
    sizes = sorted({power * float(sp.log(abs(x), 10)) for x in numbers if x != 0 for power in (-1, -0.5, 0.5, 1)})
    draw, (low, high) = random.Random(0), kernel.mu_range
    for _ in range(_TRIALS if symbols else 1):
        values = {}
        for symbol in symbols:
            size = 10 ** (draw.choice([0, *sizes]) + draw.uniform(-1, 1))
            values[symbol] = sp.Float(size if symbol.is_positive else draw.uniform(-3, 3))
        if not symbols or all(low + _MARGIN < _value(law.mu, values) < high - _MARGIN for law in laws):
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


def _checks(solution: JoinedPSD) -> Iterator[Outcome]:
    for index in range(len(solution.h)):
        yield Outcome.of_error(_error_of_segment(solution, index), TOLERANCE)
    for index in range(len(solution.nodes)):
        yield Outcome.of_error(_error_of_node(solution, index), TOLERANCE)
    numbers = [_value(node, {}) for node in solution.nodes if node.is_number]
    if solution.order_condition == sp.true:
        yield Outcome.of_answer(numbers == sorted(numbers))


def outcome_of(solution: JoinedPSD) -> Outcome:
    """Parameters take trial values. Those must put the slopes in range, but need not put the corners in order."""
    return Outcome.of_all(_checks(solution))
