"""A spectrum as the numeric layer holds it, and its forward integrals.

``evalf``, ``lambdify`` and the checks all reach it through `evaluated`.
"""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field, replace
from itertools import product
from typing import TypeGuard

import numpy as np
from numpy.typing import ArrayLike

from analytic.errors import Diverges
from analytic.isolation import cached_property
from analytic.paper.kernels import MAX_ORDER, Kernel, difference_kernel
from analytic.statistics import statistic_of

from .. import checks
from ..blas import one_thread
from ..checks import Array
from ..quantities import deviation_factor
from . import panels
from .kernels import Transform, drift_response
from .pieces import ArrayFunction, Piece, PowerLaws, Smooth, Wave, smooth_pieces
from .windows import Window

MAX_MATRIX = 10_000
_FOR_A_PASS = "For a pass of length T, give `f_low` as 1/(100T) or less, and let the filter estimate a bias. "
_MANY_WEIGHTS = 10**6  # panels times taus
_CHUNK = 60_000  # weights held at once: few enough to stay in the processor's cache


def stationary_order(alpha: float) -> int:
    """The lowest order of difference of the phase that has a variance, if S_y ∝ f^α towards zero."""
    return max(1, int(np.floor((1 - alpha) / 2)) + 1)


def _divergence(piece: PowerLaws, kernel: Kernel) -> str:
    return f"the {kernel.name} diverges, or nearly so" if piece.margin else f"the {kernel.name} diverges"


def _diverges_above(piece: Piece, kernel: Kernel) -> TypeGuard[PowerLaws]:
    if not isinstance(piece, PowerLaws) or piece.high < np.inf:
        return False
    return bool(piece.alpha[-1] >= kernel.alpha_range[1] - piece.margin)


def check_high_end(piece: Piece, kernel: Kernel, named: Kernel | None = None) -> None:
    """A refusal speaks of the kernel that is `named`, if that is another."""
    if _diverges_above(piece, kernel):
        raise Diverges(
            f"{_divergence(piece, named or kernel)}: S_y goes as f^{piece.alpha[-1]:.3g} "
            "at high frequencies. Give the measurement bandwidth as `f_high`"
        )


def _check_low_end(piece: Piece, kernel: Kernel, first_remedy: str = "") -> None:
    if isinstance(piece, PowerLaws) and piece.low == 0 and piece.alpha[0] <= kernel.alpha_range[0] + piece.margin:
        order = stationary_order(piece.alpha[0] - piece.margin)
        remedy = f"The covariance converges from order {order}" if order <= MAX_ORDER else "No order converges"
        if order == 3:
            remedy += ", as does HDEV"
        raise Diverges(
            f"{_divergence(piece, kernel)}: S_y goes as f^{piece.alpha[0]:.3g} at "
            f"low frequencies, and it needs α > {kernel.alpha_range[0]}. {first_remedy}{remedy}"
        )


def _integrate_wave(wave: Wave, transform: Transform, window: Window | None) -> Array:
    if window:  # it folds its images onto one, which a wave does not do
        return _integrate(Smooth(wave.density, wave.low, min(wave.high, window.reach(transform))), transform, window)
    parts = [
        weight * _integrate(wave.amplitude, shifted, None)
        for weight, shifted in transform.times_wave(wave.delay, wave.phase)
    ]
    return np.sum(parts, axis=0)


def _integrate(piece: Piece, transform: Transform, window: Window | None, roughly: bool = False) -> Array:
    if isinstance(piece, Wave):
        return _integrate_wave(piece, transform, window)
    steepness = abs(piece.alpha[-1]) if isinstance(piece, PowerLaws) else 0
    low, high = transform.reach(steepness)
    edges = piece.mesh(low, max(high, window.reach(transform)) if window else high, transform.envelope)
    total = np.empty(transform.tau.size)
    density = None
    if roughly and not window and edges.size * total.size > _MANY_WEIGHTS:
        edges, density = panels.merged(edges, piece.density)
    step = max(8, _CHUNK // (16 * edges.size))
    for start in range(0, total.size, step):
        rows = transform.rows(slice(start, start + step))
        f, matrix = window.weights(rows, edges) if window else rows.weights(edges)
        density = piece.density(f) if density is None or window else density
        total[start : start + step] = matrix @ density
    if isinstance(piece, PowerLaws):
        if piece.low == 0:
            total += piece.density(edges[:1]) * transform.low_tail(edges[0], piece.alpha[0])
        if piece.high == np.inf and window:
            weights, limit = window.tail(transform, edges[-1])
            total += piece.density(edges[-1:]) * weights / (limit - piece.alpha[-1])
        elif piece.high == np.inf:
            total += piece.density(edges[-1:]) * transform.high_tail(edges[-1], piece.alpha[-1])
        if piece.low == 0 and piece.high == np.inf and np.ptp(piece.alpha) == 0 and transform.lag.any():
            far = transform.lag >= 2 * transform.kernel.highest_k * transform.tau
            if np.ptp(piece.level / piece.anchor**piece.alpha) == 0:
                series = Transform(transform.kernel, transform.tau[far], transform.lag[far]).far_power_law(
                    piece.alpha[0]
                )
                total[far] = piece.density(np.ones(1)) * series
    return total


@dataclass(frozen=True)
class Model:
    """A one-sided S_y: its density, the same as pieces that can be integrated, and its lines."""

    density: ArrayFunction
    make_pieces: Callable[[], Sequence[Piece]]
    lines: Array = field(default_factory=lambda: np.empty((0, 2)))
    """Rows of frequency and power."""

    @classmethod
    def of_power_laws(cls, laws: PowerLaws, f_high: float | None) -> "Model":
        piece = laws.below(f_high) if f_high else laws
        return cls(lambda f: np.where(f <= piece.high, piece.density(np.minimum(f, piece.high)), 0), lambda: [piece])

    @classmethod
    def sum_of(cls, models: Sequence["Model"]) -> "Model":
        """Independent noises. Lines of one frequency become one line."""
        lines = np.concatenate([model.lines for model in models])
        frequencies, index = np.unique(lines[:, 0], return_inverse=True)
        return cls(
            lambda f: sum((model.density(f) for model in models), np.zeros(f.shape)),
            lambda: [piece for model in models for piece in model.pieces],
            np.column_stack([frequencies, np.bincount(index, lines[:, 1])]),
        )

    def within(self, low: float, high: float) -> "Model":
        """The spectrum between two frequencies, and zero outside. A line at `low` is in, and one at `high` is not."""
        return Model(
            lambda f: np.where((f >= low) & (f < high), self.density(f), 0),
            lambda: [piece.within(low, high) for piece in self.pieces if max(piece.low, low) < min(piece.high, high)],
            self.lines[(self.lines[:, 0] >= low) & (self.lines[:, 0] < high)],
        )

    def outside(self, band: tuple[float, float] | None) -> list["Model"]:
        """The parts below and above a band, if there is one."""
        return [] if band is None else [self.within(0.0, band[0]), self.within(band[1], np.inf)]

    def below(self, f_high: float | None) -> "Model":
        """The spectrum with its cut-off, if it has one."""
        return self if f_high is None else self.within(0.0, float(np.nextafter(f_high, np.inf)))

    @property
    def needs_cutoff(self) -> bool:
        """Whether it ends in phase noise, so that its Allan variance diverges."""
        return any(_diverges_above(piece, difference_kernel(2)) for piece in self.pieces)

    @cached_property
    def pieces(self) -> list[Piece]:
        return list(self.make_pieces())

    def __call__(self, frequency: Array) -> Array:
        """S_y at checked frequencies."""
        with np.errstate(over="ignore"):  # refused on the next line
            density = self.density(frequency.ravel()).reshape(frequency.shape)
        checks.refuse_first(~np.isfinite(density), frequency, "f", "where the spectrum is finite")
        return density[()]

    def _apply(self, transform: Transform, window: Window | None = None, roughly: bool = False) -> Array:
        for piece in self.pieces:
            _check_low_end(piece, transform.kernel)
            check_high_end(piece, window.kernel if window else transform.kernel, transform.kernel)
        if not transform.tau.size:
            return np.empty(0)
        with one_thread(), np.errstate(over="ignore", invalid="ignore"):  # refused below
            frequency, power = self.lines.T
            total = transform.at(frequency) @ (power * window.factor(transform.kernel, frequency) if window else power)
            total += sum(_integrate(piece, transform, window, roughly) for piece in self.pieces)
        checks.refuse_first(~np.isfinite(total), transform.tau, "tau", "where the integral fits a float")
        return total

    def variance(self, tau: Array, kernel: Kernel) -> Array:
        """σ² at checked taus, with its sign."""
        return self._apply(Transform(kernel, tau, np.zeros(tau.size)))

    def deviation(self, tau: ArrayLike, kind: str, window: Window | None = None, roughly: bool = False) -> Array:
        """σ(τ), of a continuum or of the readings through a `window`. `roughly` lets thousands of segments merge."""
        statistic, taus = statistic_of(kind), checks.times(tau, "tau")
        if window:
            need = f"at least the sampling interval, {window.tau0:g} s"
            checks.refuse_first(taus < window.tau0 * (1 - 1e-9), taus, "tau", need)
        variance = self._apply(Transform(statistic.kernel, taus.ravel(), np.zeros(taus.size)), window, roughly)
        return (np.sqrt(np.maximum(variance, 0)).reshape(taus.shape) * deviation_factor(taus, statistic))[()]

    def covariance(self, lags: ArrayLike, tau: float, order: int) -> Array:
        """The paper's R_{y,n}(lag, τ)."""
        kernel, lag, tau = difference_kernel(order), np.abs(checks.finite(lags, "lags")), checks.time(tau, "tau")
        checks.refuse_first(lag > 1e12 * tau, lag, "lags", "within 1e12 τ")
        for piece in self.pieces:
            _check_low_end(piece, kernel, _FOR_A_PASS)
        distinct, index = np.unique(np.where(lag < 1e-30 * tau, 0, lag), return_inverse=True)
        return self._apply(Transform(kernel, np.full(distinct.size, tau), distinct))[index].reshape(lag.shape)[()]


def deviation_of_drift(drift: float, tau: ArrayLike, kind: str) -> Array:
    """σ of a linear frequency drift alone."""
    statistic, taus = statistic_of(kind), checks.times(tau, "tau")
    return abs(drift) * np.sqrt(drift_response(statistic.kernel, taus)) * deviation_factor(taus, statistic)


def lags_of_matrix(size: int, tau: float, dt: float | None) -> Array:
    """Those of the first row."""
    step = checks.time(tau, "tau") if dt is None else checks.time(dt, "dt")
    return step * np.arange(checks.whole(size, "size", 1, MAX_MATRIX))


Steady = PowerLaws | Smooth


def _steady_product(first: Steady, second: Steady, factor: float) -> list[Steady]:
    low, high = max(first.low, second.low), min(first.high, second.high)
    if low >= high:
        return []
    both = first, second
    marks = [mark for piece in both if isinstance(piece, Smooth) for mark in piece.peaks]
    kinks = sorted(
        float(x) for piece in both for x in (piece.kinks if isinstance(piece, Smooth) else piece.edges[1:-1])
    )

    def density(f: Array) -> Array:
        return factor * first.density(f) * second.density(f)

    return smooth_pieces(density, low, high, marks, kinks=[kink for kink in kinks if low < kink < high])


def _product(first: Piece, second: Piece) -> Iterator[Piece]:
    """Two waves make one at the sum of their delays, and one at the difference."""
    a, b = (piece if isinstance(piece, Wave) else Wave(piece, 0.0, 0.0) for piece in (first, second))
    signs = (1, -1) if a.delay and b.delay else (1,)
    for sign in signs:
        delay, phase = a.delay + sign * b.delay, a.phase + sign * b.phase
        for steady in _steady_product(a.amplitude, b.amplitude, (1 if delay else np.cos(phase)) / len(signs)):
            yield Wave(steady, abs(delay), np.sign(delay) * phase) if delay else steady


def filtered(model: Model, gain: Model) -> Model:
    lines = model.lines * np.column_stack([np.ones(len(model.lines)), gain(model.lines[:, 0])])
    return replace(
        model,
        density=lambda f: model.density(f) * gain.density(f),
        make_pieces=lambda: [piece for pair in product(model.pieces, gain.pieces) for piece in _product(*pair)],
        lines=lines[lines[:, 1] > 0],
    )
