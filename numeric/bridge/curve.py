"""A formula for a variance on arrays: its slope, where the paper's method fails, and the continuous PSD."""

from collections.abc import Iterator
from functools import cache, cached_property
from typing import Any, NamedTuple

import numpy as np
import sympy as sp
from numpy.typing import NDArray

from analytic.errors import InputError
from analytic.paper import method
from analytic.paper.kernels import Kernel
from analytic.symbols import mu as MU
from analytic.symbols import tau as TAU

from ..checks import Array
from ..integrals.model import Model
from ..integrals.parts import smooth_parts
from . import mellin
from .functions import FormulaFunction, plain_function

SURVEY = np.logspace(-15, 15, 721)
_EDGE = 1e-9  # a slope this close to an end of the range has left it
_BENDING = 0.02


@cache
def _in_logs(expr: sp.Expr) -> Any:
    """ln of a formula of the method, from ln σ², ln τ, ln J∞, ln Z and μ. Z alone can overflow."""
    symbols = method.variance, TAU, method.J, method.Z
    logs = sp.symbols("a:d", real=True)
    linear = sp.expand_log(sp.log(expr), force=True).xreplace(dict(zip(map(sp.log, symbols), logs, strict=True)))
    return plain_function(linear, *logs, MU)


class Point(NamedTuple):
    """The continuous PSD at some τ: ln f, ln S_y, and g = −d ln f/d ln τ."""

    log_f: Array
    log_density: Array
    stretch: Array


def _runs(flags: NDArray[np.bool_]) -> Iterator[tuple[int, int]]:
    changes = np.flatnonzero(np.diff(flags, prepend=False, append=False))
    return zip(changes[::2], changes[1::2] - 1, strict=True)


def _describe(flags: NDArray[np.bool_]) -> str:
    texts = []
    for first, last in _runs(flags):
        start, end = (f"{float(f'{SURVEY[index]:.2g}'):g} s" for index in (first, last))
        if first == 0:
            texts.append("at every τ" if flags.all() else f"for τ up to {end}")
        elif last == SURVEY.size - 1:
            texts.append(f"for τ from {start} on")
        else:
            texts.append(f"near τ = {start}" if first == last else f"for τ from {start} to {end}")
    return ", ".join(texts[:3]) + ", and at further taus" * (len(texts) > 3)


class Curve:
    """σ²(τ), with no free parameter."""

    def __init__(self, variance: sp.Expr, kernel: Kernel) -> None:
        first = method.log_derivative(variance)
        smooth = [e.replace(sp.DiracDelta, lambda *_: sp.S.Zero) for e in (first, method.log_derivative(first))]
        self._function, self.kernel = FormulaFunction([variance, *smooth], TAU), kernel
        self._switches = any(step.has(TAU) for step in variance.atoms(sp.Heaviside, sp.Piecewise, sp.Abs))

    def local(self, tau: Array) -> tuple[Array, Array, Array]:
        """σ², μ and dμ/d ln τ. All three are NaN where σ² is not a positive number."""
        rows = self._function(tau)
        variance, first, second = np.where(np.isfinite(rows).all(axis=0) & (rows[0] > 1e-240), rows, np.nan)
        mu = first / variance
        return variance, mu, second / variance - mu**2

    def deviation(self, tau: Array) -> Array:
        variance = self.local(tau)[0]
        if np.isnan(variance).any():
            raise InputError(f"the variance is not a positive number at τ = {tau[np.isnan(variance)][0]:.4g} s")
        return np.sqrt(variance)

    def _point(self, tau: Array, variance: Array, mu: Array, bend: Array) -> Point:
        low, high = self.kernel.mu_range
        mu = np.where((mu > low + _EDGE) & (mu < high - _EDGE), mu, np.nan)
        logs = np.log(variance), np.log(tau), mellin.log_J(mu, self.kernel), mellin.log_Z(mu, self.kernel), mu
        stretch = plain_function(method.STRETCH, method.curvature, method.bend)(mellin.curvature(mu, self.kernel), bend)
        return Point(_in_logs(method.FREQUENCY)(*logs), _in_logs(method.DENSITY)(*logs), stretch)

    def point(self, tau: Array) -> Point:
        """NaN where μ is out of range."""
        return self._point(tau, *self.local(tau))

    @cached_property
    def _survey(self) -> tuple[Array, Array, Array]:
        return self.local(SURVEY)

    @cached_property
    def _surveyed_points(self) -> Point:
        return self._point(SURVEY, *self._survey)

    @property
    def is_ever_positive(self) -> bool:
        return not np.isnan(self._survey[0]).all()

    @cached_property
    def faults(self) -> tuple[str, ...]:
        """Where, for τ from 1e-15 to 1e15 s, the continuous PSD fails."""
        variance, mu, _ = self._survey
        point, (low, high) = self._surveyed_points, self.kernel.mu_range
        backwards = (point.stretch <= 0) | (np.diff(point.log_f, prepend=np.inf) >= 0)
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
            (backwards, "The map τ → f folds {}, so the continuous PSD has no single value there."),
        )
        found = tuple(text.format(_describe(flags)) for flags, text in cases if flags.any())
        return (
            found + ("The formula has a step or a corner, and the continuous PSD needs a smooth one.",) * self._switches
        )

    def starts_with_phase_noise(self, tau: float) -> bool:
        """Whether the curve falls so steeply up to `tau` that its spectrum needs a cut-off."""
        return bool(self.local(np.array([tau / 1000]))[1][0] <= self.kernel.mu_range[0] + 0.02)

    def span(self, f_high: float | None, margin: int = 1) -> tuple[float, float]:
        """The whole decades of τ in which the curve bends, and `margin` more on each side."""
        variance, mu, bend = self._survey
        usable = ~np.isnan(variance) & (f_high is None or SURVEY * f_high >= 10)
        # A sinusoid turns for ever; its first few turns tell all.
        turning = np.cumsum(np.diff(np.sign(np.nan_to_num(bend)), prepend=0) * (np.abs(bend) > 1) != 0)
        usable &= (turning < 6) & (np.abs(mu) < 30)
        bending = np.log10(SURVEY[usable & (np.abs(bend) > _BENDING)])
        low, high = (np.floor(bending[0]), np.ceil(bending[-1])) if bending.size else (-2, 2)
        low, high = low - margin, high + margin
        runs = [np.log10(SURVEY[[first, last]]) for first, last in _runs(usable) if last > first]
        if not runs:
            raise InputError("the variance is not a positive, well-behaved number at any τ from 1e-15 to 1e15 s")
        first, last = max(runs, key=lambda run: min(run[1], high) - max(run[0], low))
        low = np.clip(low, first, max(first, last - 2))
        return float(10**low), float(10 ** np.clip(high, min(last, low + 2), last))

    def continuous(self, corrected: bool) -> Model:
        """The paper's continuous PSD, or the corrected one, as a function of f."""
        if self.faults:
            raise InputError(f"there is no continuous PSD. {' '.join(self.faults)} Use the method 'fit'")
        log_tau = np.concatenate([np.log(np.logspace(-60, -16, 45)), np.log(SURVEY), np.log(np.logspace(16, 60, 45))])
        outer = self.point(np.exp(np.delete(log_tau, np.s_[45:-45]))).log_f
        log_f = np.concatenate([outer[:45], self._surveyed_points.log_f, outer[45:]])
        first, last = next((a, b) for a, b in _runs(np.diff(log_f) < 0) if a <= 45 <= b)
        log_tau, log_f = log_tau[first : last + 2][::-1], log_f[first : last + 2][::-1]
        ends = np.exp(np.clip(log_f[[0, -1]], -230, 230))
        factor = plain_function(method.CORRECTION.xreplace({method.STRETCH: method.bend}), method.bend)

        def density(f: Array) -> Array:
            if f.size and not ends[0] <= f.min() <= f.max() <= ends[1]:
                raise InputError(f"this continuous PSD exists only from {ends[0]:.3g} to {ends[1]:.3g} Hz")
            point = self._invert(np.log(f).ravel(), log_f, log_tau)
            return (np.exp(point.log_density) * (factor(point.stretch) if corrected else 1)).reshape(f.shape)

        return Model(density, lambda: smooth_parts(density, 0, np.inf, scan=(max(ends[0], 1e-30), min(ends[1], 1e30))))

    def _invert(self, target: Array, log_f: Array, log_tau: Array) -> Point:
        """Solve ln f(τ) = target by Newton's method, kept inside the bracket that the table gives."""
        index = np.clip(np.searchsorted(log_f, target), 1, log_f.size - 1)
        short, long, x = log_tau[index], log_tau[index - 1], np.interp(target, log_f, log_tau)
        found, active = np.empty((3, target.size)), np.arange(target.size)
        for _ in range(60):
            found[:, active] = point = self.point(np.exp(x))
            excess = point.log_f - target[active]
            if not (point.stretch > 0).all():
                raise InputError(f"the map τ → f folds near τ = {np.exp(x[~(point.stretch > 0)][0]):.3g} s")
            short, long = np.where(excess > 0, x, short), np.where(excess > 0, long, x)
            step = x + excess / point.stretch
            going = (np.abs(excess) > 2e-11) & (long - short > 1e-14)
            x = np.where((step > short) & (step < long), step, (short + long) / 2)[going]
            short, long, active = short[going], long[going], active[going]
            if not active.size:
                break
        return Point(*found)
