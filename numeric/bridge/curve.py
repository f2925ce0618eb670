"""A formula for a variance on arrays: its slope, its point on the continuous PSD, and where that fails."""

from collections.abc import Callable, Iterator
from functools import cache, lru_cache
from typing import NamedTuple

import numpy as np
import sympy as sp
from numpy.typing import NDArray

from analytic.errors import InputError
from analytic.isolation import cached_property
from analytic.notes import Code, Note
from analytic.paper import continuous, discrete
from analytic.paper.kernels import Kernel
from analytic.symbols import mu as MU, tau as TAU

from ..checks import Array
from . import mellin
from .analysis import analysis_of
from .on_arrays import FormulaFunction, plain_function

_PER_DECADE = 24
SURVEY = np.logspace(-15, 15, 30 * _PER_DECADE + 1)
_EDGE = 1e-9  # a slope this close to an end of the range has left it
_CURVED = 0.02  # of dμ/d ln τ
_WILD = 30  # a slope beyond this belongs to a zero or an exponential, which no spectrum follows
_MOST_HALF_PERIODS = 6
_LEAST_CYCLES = 10  # of the cut-off in τ, from which the formulas of phase noise hold
_STRAIGHT_DECADES = -2, 2  # of τ, for a pure power law
_FEWEST_DECADES = 2


@cache
def _in_logs(expr: sp.Expr) -> Callable[..., Array]:
    """ln of a formula of the method, from ln σ², ln τ, ln J∞, ln Z and μ. Z alone can overflow."""
    symbols = discrete.variance, TAU, discrete.J, continuous.Z
    logs = sp.symbols("a:d", real=True)
    linear = sp.expand_log(sp.log(expr), force=True).xreplace(dict(zip(map(sp.log, symbols), logs, strict=True)))
    return plain_function(linear, *logs, MU)


class CurvePoint(NamedTuple):
    """The continuous PSD at some τ: ln f, ln S_y, and g = −d ln f/d ln τ."""

    log_f: Array
    log_density: Array
    g: Array


def runs_of(flags: NDArray[np.bool_]) -> Iterator[tuple[int, int]]:
    changes = np.flatnonzero(np.diff(flags, prepend=False, append=False))
    return zip(changes[::2], changes[1::2] - 1, strict=True)


def _describe(tau: Array, flags: NDArray[np.bool_]) -> str:
    texts = []
    for first, last in runs_of(flags):
        start, end = (f"{float(f'{tau[index]:.2g}'):g} s" for index in (first, last))
        if first == 0:
            texts.append("at every τ" if flags.all() else f"for τ up to {end}")
        elif last == tau.size - 1:
            texts.append(f"for τ from {start} on")
        else:
            texts.append(f"near τ = {start}" if first == last else f"for τ from {start} to {end}")
    return ", ".join(texts if len(texts) <= 3 else [*texts[:3], "and at further taus"])


class _Tanh(sp.Function):
    """tanh, whose derivative is sech², since SymPy's 1 − tanh² cancels to nothing."""

    def fdiff(self, argindex: int = 1) -> sp.Expr:
        return sp.sech(self.args[0]) ** 2


@lru_cache(maxsize=8)  # each method makes its own curve of the same formula
def _with_derivatives(variance: sp.Expr) -> FormulaFunction:
    first = continuous.log_derivative(variance.replace(sp.tanh, _Tanh))
    second = continuous.log_derivative(first)
    return FormulaFunction(
        [variance, first.replace(_Tanh, sp.tanh), second.replace(_Tanh, sp.tanh)], TAU, for_quadrature=True
    )


class Curve:
    """σ²(τ), with no free parameter. Outside a `tau_range` it goes on as the power law that it ends with."""

    def __init__(self, variance: sp.Expr, kernel: Kernel, tau_range: tuple[float, float] | None = None) -> None:
        self._function = _with_derivatives(variance)
        self.variance, self.kernel, self.tau_range = variance, kernel, tau_range
        self.surveyed = SURVEY
        if tau_range:
            decades = np.log10(tau_range[1] / tau_range[0])
            self.surveyed = np.geomspace(*tau_range, 1 + round(max(decades, 4) * _PER_DECADE))

    def _in_range(self, tau: Array) -> Array:
        return tau[(tau > self.tau_range[0]) & (tau < self.tau_range[1])] if self.tau_range else tau

    @cached_property
    def corners(self) -> Array:
        """The taus at which the formula switches from one expression to another."""
        return self._in_range(np.array(analysis_of(self.variance, TAU).corners))

    @cached_property
    def sharp_places(self) -> Array:
        """The corners, and the taus at which the formula may have a narrow peak."""
        return self._in_range(np.union1d(self.corners, analysis_of(self.variance, TAU).peaks))

    @cached_property
    def far_crossovers(self) -> Array:
        """The taus beyond the survey at which the slope changes."""
        tau = np.array([] if self.tau_range else analysis_of(self.variance, TAU).crossovers)
        tau = tau[(tau < SURVEY[0]) | (tau > SURVEY[-1])]
        _, mu, slope_change = self.local(tau)
        return tau[(np.abs(mu) < _WILD) & (np.abs(slope_change) > _CURVED)]

    @cached_property
    def _alone(self) -> FormulaFunction:
        """Without the derivatives, which need mpmath far more often."""
        return FormulaFunction([self.variance], TAU, for_quadrature=True)

    def signed(self, tau: Array) -> Array:
        """The formula's value, whatever its sign and its range."""
        return self._alone(tau)[0]

    def local(self, tau: Array) -> tuple[Array, Array, Array]:
        """σ², μ and dμ/d ln τ. All three are NaN where σ² is not a positive number."""
        inside = np.clip(tau, *self.tau_range) if self.tau_range else tau
        rows = self._function(inside)
        variance, first, second = np.where(np.isfinite(rows).all(axis=0) & (rows[0] > 1e-240), rows, np.nan)
        mu = first / variance
        slope_change = second / variance - mu**2
        if not self.tau_range:
            return variance, mu, slope_change
        with np.errstate(over="ignore"):  # an infinite variance has a slope out of range, which the callers refuse
            return variance * (tau / inside) ** mu, mu, np.where(tau == inside, slope_change, 0)

    def is_defined(self, tau: Array) -> NDArray[np.bool_]:
        return ~np.isnan(self.local(tau)[0])

    def deviation(self, tau: Array) -> Array:
        variance = self.local(tau)[0]
        if np.isnan(variance).any():
            raise InputError(f"the variance is not a positive number at τ = {tau[np.isnan(variance)][0]:.4g} s")
        return np.sqrt(variance)

    def _point(self, tau: Array, variance: Array, mu: Array, slope_change: Array) -> CurvePoint:
        low, high = self.kernel.mu_range
        mu = np.where((mu > low + _EDGE) & (mu < high - _EDGE), mu, np.nan)
        logs = np.log(variance), np.log(tau), mellin.log_J(mu, self.kernel), mellin.log_Z(mu, self.kernel), mu
        g = plain_function(continuous.G_FACTOR, continuous.curvature, continuous.slope_change)(
            mellin.curvature(mu, self.kernel), slope_change
        )
        return CurvePoint(_in_logs(continuous.FREQUENCY)(*logs), _in_logs(continuous.DENSITY)(*logs), g)

    def point(self, tau: Array) -> CurvePoint:
        """NaN where μ is out of range."""
        return self._point(tau, *self.local(tau))

    @cached_property
    def _survey(self) -> tuple[Array, Array, Array]:
        return self.local(self.surveyed)

    @cached_property
    def surveyed_points(self) -> CurvePoint:
        return self._point(self.surveyed, *self._survey)

    @property
    def is_ever_positive(self) -> bool:
        return not np.isnan(self._survey[0]).all()

    @cached_property
    def fold(self) -> Note | None:
        """The one of the `faults` that says where the map τ → f runs backwards."""
        point = self.surveyed_points
        backwards = (point.g <= 0) | (np.diff(point.log_f, prepend=np.inf) >= 0)
        if not backwards.any():
            return None
        where = _describe(self.surveyed, backwards)
        return Note(f"The map τ → f folds {where}, so the continuous PSD has no single value there.", Code.FAULT)

    @cached_property
    def faults(self) -> tuple[Note, ...]:
        """Where, in its range or else from 1e-15 to 1e15 s, the continuous PSD fails."""
        variance, mu, _ = self._survey
        low, high = self.kernel.mu_range
        cases = (
            (np.isnan(variance), "The variance is not positive, or leaves the range of a float, {}."),
            (
                mu <= low + _EDGE,
                f"μ is at or below {low}, the end of the convergence range of {self.kernel.name}, {{}}.",
            ),
            (
                mu >= high - _EDGE,
                f"μ is at or above {high}, the end of the convergence range of {self.kernel.name}, {{}}.",
            ),
        )
        faults = [text.format(_describe(self.surveyed, flags)) for flags, text in cases if flags.any()]
        if self.fold:
            faults.append(self.fold)
        if self.corners.size:
            faults.append("The formula has a step or a corner, and the continuous PSD needs a smooth one.")
        return tuple(Note(fault, Code.FAULT) for fault in faults)

    def starts_with_phase_noise(self, tau: float) -> bool:
        """Whether the curve falls so steeply up to `tau` that its spectrum needs a cut-off."""
        return bool(self.local(np.array([tau / 1000]))[1][0] <= self.kernel.mu_range[0] + 0.02)

    def _is_usable(self, f_high: float | None) -> NDArray[np.bool_]:
        """The taus of the survey at which the formula is a deviation that a spectrum could follow."""
        variance, mu, slope_change = self._survey
        is_usable = ~np.isnan(variance) & (np.abs(mu) < _WILD)
        if f_high is not None:
            is_usable &= SURVEY * f_high >= _LEAST_CYCLES
        # A sinusoid oscillates without end, and its first few periods are enough.
        changes_side = np.diff(np.sign(np.nan_to_num(slope_change)), prepend=0) != 0
        half_periods = np.cumsum(changes_side & (np.abs(slope_change) > 1))
        return is_usable & (half_periods < _MOST_HALF_PERIODS)

    def span(self, f_high: float | None, margin: int = 1) -> tuple[float, float]:
        """The whole decades of τ in which the slope changes, and `margin` more on each side."""
        if self.tau_range:
            return self.tau_range
        is_usable, slope_change = self._is_usable(f_high), self._survey[2]
        if is_usable.sum() < _PER_DECADE:  # it oscillates with the cut-off, so it is no formula for long τ alone
            is_usable = self._is_usable(None)
        curved = np.log10(SURVEY[is_usable & (np.abs(slope_change) > _CURVED)])
        low, high = (np.floor(curved[0]), np.ceil(curved[-1])) if curved.size else _STRAIGHT_DECADES
        low, high = low - margin, high + margin

        runs = [np.log10(SURVEY[[first, last]]) for first, last in runs_of(is_usable) if last > first]
        if not runs:
            raise InputError("the variance is not a positive, well-behaved number at any τ from 1e-15 to 1e15 s")
        first, last = max(runs, key=lambda run: min(run[1], high) - max(run[0], low))  # the one that overlaps most
        low = np.clip(low, first, max(first, last - _FEWEST_DECADES))
        high = np.clip(high, min(last, low + _FEWEST_DECADES), last)
        return float(10**low), float(10**high)
