"""A formula's series at one end, in floats. It serves where the formula's own terms cancel, far faster than mpmath."""

from collections.abc import Callable
from functools import lru_cache
from typing import NamedTuple

import numpy as np
import sympy as sp
from numpy.typing import NDArray

from analytic.algebra.corners import SWITCHES
from analytic.algebra.questions import generic_value, is_zero
from analytic.ends.leading import series_at
from analytic.ends.truncated import NoSeries, Scale

from ..checks import Array

AGREEMENT = 1e-13
_DEPTH = 14
_MOST_OPERATIONS = 250
_DECADES, _HALVINGS = 32, 9  # of the search for where the series starts to hold


class _FloatSeries(NamedTuple):
    """Σ c · ε^power · ln(ε)^logs."""

    c: list[float]
    power: list[float]
    logs: list[float]

    def __call__(self, epsilon: Array) -> Array:
        log = np.log(epsilon)
        terms = (c * epsilon**power * log**logs for c, power, logs in zip(*self, strict=True))
        return sum(terms, np.zeros(epsilon.shape))

    def log_derivative(self, end: int) -> "_FloatSeries":
        """d/d ln x, where ε = x^(−end)."""
        terms = list(zip(*self, strict=True))
        of_powers = [(-end * c * power, power, logs) for c, power, logs in terms]
        of_logs = [(-end * c * logs, power, logs - 1) for c, power, logs in terms if logs]
        return _FloatSeries(*([term[column] for term in (*of_powers, *of_logs)] for column in range(3)))


def _is_costly(expr: sp.Expr, x: sp.Symbol) -> bool:
    """Whether it would take longer to expand than to evaluate: it is large, or has functions of functions."""
    calls = [call for call in expr.atoms(sp.Function) - expr.atoms(sp.re) if call.has(x)]
    is_nested = any(other != call and call.has(other) for call in calls for other in calls)
    has_tower = any(power.exp.has(x) for power in expr.atoms(sp.Pow))
    return is_nested or has_tower or sp.count_ops(expr) > _MOST_OPERATIONS


@lru_cache(maxsize=32)
def _float_series(expr: sp.Expr, x: sp.Symbol, end: int) -> _FloatSeries | None:
    """None unless all but the powers and logarithms cancel or die away steadily. A far corner would be missed."""
    if expr.has(*SWITCHES, sp.meijerg, sp.Derivative) or _is_costly(expr, x):
        return None
    try:
        series = series_at(expr, x, end, _DEPTH)
    except NoSeries:
        return None
    dying = {scale for scale in series.lowest if scale.growth < 0 and not scale.exponent.is_Add}
    known = min((order for scale, order in series.orders.items() if scale not in dying), default=sp.oo)
    lasting = {t: c for t, c in series.terms.items() if t.scale not in dying and t.power < known and not is_zero(c)}
    if any(term.scale != Scale() for term in lasting):
        return None
    coefficients = [float(generic_value(c).real) for c in lasting.values()]
    if not all(0 < abs(c) < np.inf for c in coefficients):  # zero would agree with mpmath on both sides of a peak
        return None
    return _FloatSeries(coefficients, [float(t.power) for t in lasting], [t.logs for t in lasting])


class EndSeries(NamedTuple):
    """The series of a formula and of its derivatives in ln x, in ε = x^(−end).

    The first agrees with mpmath at ε = `reach`, and so they hold below it.
    """

    rows: list[_FloatSeries]
    end: int
    reach: float

    def covers(self, x: Array) -> NDArray[np.bool_]:
        return (x > 0) & (x**-self.end <= self.reach)

    def __call__(self, x: Array) -> Array:
        return np.array([row(x**-self.end) for row in self.rows])


def end_series(
    expr: sp.Expr, derivatives: int, x: sp.Symbol, end: int, precise: Callable[[float], list[float]]
) -> EndSeries | None:
    """The series as x → ∞ (`end` = 1) or x → 0 (`end` = −1), if there is one that the `precise` values confirm."""
    if (first := _float_series(expr, x, end)) is None:
        return None
    rows = [first]
    for _ in range(derivatives):
        rows.append(rows[-1].log_derivative(end))
    # No trial point is a round number. At x = 1, a factor ln x would make any series agree with the formula.
    series, holds, fails = EndSeries(rows, end, 0.0), -float(_DECADES), _DECADES + 1 / np.pi
    for _ in range(_HALVINGS):
        middle = (holds + fails) / 2
        point = 10.0 ** (-end * middle)
        (expected,) = precise(point)
        with np.errstate(over="ignore", invalid="ignore"):  # far outside its reach
            error = abs(series(np.array([point]))[0, 0] - expected)
        if error <= AGREEMENT * abs(expected):
            series, holds = series._replace(reach=10.0**middle), middle
        else:
            fails = middle
    return series if series.reach else None
