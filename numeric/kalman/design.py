"""The fewest noise sources whose variances add up to a given one.

Non-negative least squares over a dense grid of time constants shows how close any model can come. States are then
taken out one by one, with the remaining times set free, for as long as the fit stays about that close.
"""

from collections.abc import Sequence
from dataclasses import replace
from functools import lru_cache
from itertools import pairwise

import numpy as np

from analytic.noise.sources import (
    DAMPING,
    MARKOV_DENSITY,
    ORDER,
    RESONANT_DENSITY,
    TIME,
    WHITE_DENSITY,
    NoiseSource,
    Recognised,
)
from analytic.paper.kinds import kernel_of
from analytic.symbols import f as F

from .. import checks
from ..blas import one_thread
from ..bridge.on_arrays import plain_function
from ..checks import Array
from ..integrals import panels
from ..integrals.kernels import Transform
from ..integrals.model import Model
from ..integrals.pieces import PowerLaws
from ..integrals.spectra import from_segments
from .matrices import chain_length

_BEYOND = 30  # how far outside the band a time constant may lie, as a factor


class Target:
    """The variance to meet at each τ, of which the `given` share is met already."""

    def __init__(self, tau: Array, variance: Array, kind: str) -> None:
        self.tau, self.variance, self.kind = tau, variance, kind
        self.given = np.zeros(tau.size)
        self.time_range = np.log([tau[0] / _BEYOND, tau[-1] * _BEYOND])
        edges = panels.subdivide(np.array([1e-5 / (_BEYOND * tau[-1]), 1e5 / tau[0]]))
        self._f, self._weights = Transform(kernel_of(kind), tau, np.zeros(tau.size)).weights(edges)
        self._variance_of = lru_cache(maxsize=2000)(self._unit_variance)

    def _unit_variance(self, order: int, time: float | None, damping: float | None) -> Array:
        if time is None and order == 0:  # samples of unit variance, under the kernel's mean square
            return 8 * float(kernel_of(self.kind).mean[0]) / self.tau**2
        if time is None:
            level = plain_function(WHITE_DENSITY, F, ORDER)(1.0, order)
            return from_segments([level], [2 - 2 * order], [], None).deviation(self.tau, self.kind) ** 2
        if damping is None:
            return self._weights @ plain_function(MARKOV_DENSITY, F, ORDER, TIME)(self._f, order, time)
        return self._weights @ plain_function(RESONANT_DENSITY, F, ORDER, TIME, DAMPING)(self._f, order, time, damping)

    def column(self, source: NoiseSource) -> Array:
        """The share of the variance that the source gives for a unit intensity."""
        return self._variance_of(source.order, source.time, source.damping) / self.variance

    def shares(self, sources: Sequence[NoiseSource]) -> Array:
        return np.array([source.intensity * self.column(source) for source in sources]).reshape(-1, self.tau.size)

    def misses(self, sources: Sequence[NoiseSource]) -> Array:
        """The relative error of the deviation at each τ."""
        return np.sqrt(self.given + self.shares(sources).sum(axis=0)) - 1

    def errors(self, sources: Sequence[NoiseSource]) -> Array:
        """The largest and the rms miss."""
        misses = self.misses(sources)
        return np.array([np.abs(misses).max(), np.sqrt(np.mean(misses**2))])


TOLERANCE = 0.004  # of the deviation
_RESONANT_TOLERANCE = 0.025  # resonant sources cost two states, and are not called on to do better than this
_MOST_RESONANCES = 5
_DAMPINGS = (0.7, 0.3, 0.1)
_LEAST_DAMPING = 0.04  # a narrower peak would slip between the nodes of the quadrature
_SLACK = 1.15  # where no model comes that close, the error may grow by this factor to save states
_TIMES_PER_DECADE = 4
_TRIED = 4  # of the cheapest removals at each step
_STEP = 1e-4  # in a logarithm, for derivatives


def _best_intensities(target: Target, sources: Sequence[NoiseSource]) -> list[NoiseSource]:
    """Those sources that are of any use, with their best intensities."""
    from scipy.optimize import nnls

    if not sources:
        return []
    columns = np.array([target.column(source) for source in sources]).T
    sizes = columns.max(axis=0)
    weights = nnls(columns / sizes, 1 - target.given, maxiter=100 * len(sources))[0]
    return [
        s._replace(intensity=float(w / size)) for s, w, size in zip(sources, weights, sizes, strict=True) if w > 1e-9
    ]


def _refined(target: Target, sources: Sequence[NoiseSource]) -> list[NoiseSource]:
    """The same sources with their best intensities, times and dampings, of which the logarithms are fitted."""
    from scipy.optimize import least_squares

    if not sources:
        return []
    given = np.log(np.array([source[1:] for source in sources], dtype=float))  # NaN where there is none
    is_free = ~np.isnan(given)
    low, high = given - 40, given + 40
    low[:, 1:], high[:, 1:] = np.array([target.time_range, np.log([_LEAST_DAMPING, 1])]).T

    def with_changes(changes: Array, step: Array | float = 0.0) -> list[NoiseSource]:
        logs = given + step
        logs[is_free] += changes
        return [
            NoiseSource(s.order, *row[: 1 + s.states]) for s, row in zip(sources, np.exp(logs).tolist(), strict=True)
        ]

    def jacobian(changes: Array) -> Array:
        shares = target.shares(with_changes(changes))
        slopes = [(target.shares(with_changes(changes, step)) - shares) / _STEP for step in _STEP * np.eye(3)[1:]]
        return (
            np.stack([shares, *slopes], axis=1)[is_free].T / (2 * np.sqrt(target.given + shares.sum(axis=0)))[:, None]
        )

    bounds = np.minimum((low - given)[is_free], -1e-6), np.maximum((high - given)[is_free], 1e-6)
    start = np.zeros(is_free.sum())
    best = least_squares(
        lambda x: target.misses(with_changes(x)), start, jacobian, bounds, ftol=1e-2, gtol=1e-7, max_nfev=30
    )
    return with_changes(best.x)


def _merged(sources: Sequence[NoiseSource]) -> list[NoiseSource]:
    """Two neighbours on the grid stand for one time constant between them."""
    result = list(sources[:1])
    for before, source in pairwise(sources):
        is_alike = (source.order, source.states) == (before.order, before.states) and source.states == 1
        ratio = source.time / before.time if is_alike and source.time and before.time else 0
        if result[-1] is before and before.time and 1 < ratio < 10 ** (1.5 / _TIMES_PER_DECADE):
            result[-1] = NoiseSource(source.order, before.intensity + source.intensity, before.time * ratio**0.5)
        else:
            result.append(source)
    return result


def _with_resonances(target: Target, grid: list[NoiseSource], times: Sequence[float]) -> list[NoiseSource]:
    """The grid, and the few resonant sources that do most for it."""
    resonant = [NoiseSource(order, 1.0, time, zeta) for order in range(3) for zeta in _DAMPINGS for time in times]
    useful = [source for source in _best_intensities(target, grid + resonant) if source.damping]
    fitted = _best_intensities(target, grid)
    if not useful:
        return fitted
    for _ in range(_MOST_RESONANCES):
        resonant_ones = [source for source in fitted if source.damping]
        trials = [_best_intensities(target, [*grid, *resonant_ones, source]) for source in useful]
        trial = _refined(target, _merged(min(trials, key=lambda trial: target.errors(trial)[1])))
        if target.errors(trial)[1] > target.errors(fitted)[1] / _SLACK:
            break
        fitted = trial
        if target.errors(fitted)[0] < _RESONANT_TOLERANCE:
            break
    return fitted


def _closest(target: Target) -> tuple[list[NoiseSource], Array]:
    """The best fit on the grid, of as few kinds of source as will do, and the errors that a smaller one may have."""
    low, high = target.time_range
    times = np.exp(np.arange(low, high, np.log(10) / _TIMES_PER_DECADE)).tolist()
    grid = [NoiseSource(order, 1.0) for order in range(4 if target.kind == "hdev" else 3)]
    grid += [NoiseSource(order, 1.0, time) for order in range(3) for time in times]
    best = _best_intensities(target, grid)
    if target.errors(best)[0] > _RESONANT_TOLERANCE:
        best = _with_resonances(target, grid, times)
    allowed = np.maximum(TOLERANCE, _SLACK * target.errors(best))
    if any(source.damping for source in best):
        return best, np.maximum(allowed, _RESONANT_TOLERANCE / 2)
    for order, states in ((0, 1), (2, 1), (0, 0)):  # the kinds that a filter's designer expects least
        fewer = [source for source in grid if (source.order, source.states) != (order, states)]
        trial = _best_intensities(target, fewer)
        if (target.errors(trial) <= allowed - TOLERANCE / 2).all():
            grid, best = fewer, trial
    return best, allowed


def _one_fewer(
    target: Target, sources: list[NoiseSource], allowed: Array, free: Sequence[int]
) -> list[NoiseSource] | None:
    """The best model with one source less, if it is close enough. White noise of a `free` order may step in."""
    spare = [NoiseSource(order, 1.0) for order in free if all(s.order != order or s.time for s in sources)]
    costly = [i for i, source in enumerate(sources) if source.time or source.order not in free]
    trials = [_best_intensities(target, [*sources[:i], *sources[i + 1 :], *spare]) for i in costly]
    for i in (i for i in costly if sources[i].damping):  # a first-order source may do for a resonant one
        trials.append(_best_intensities(target, [*sources[:i], sources[i]._replace(damping=None), *sources[i + 1 :]]))
    trials.sort(key=lambda trial: target.errors(trial)[1])
    for trial in trials[:_TRIED]:
        if (target.errors(refined := _refined(target, trial)) <= allowed).all():
            return refined
    return None


def fewest_sources(target: Target, known: Sequence[NoiseSource]) -> list[NoiseSource]:
    """What must be added to the `known` sources and to the target's `given` share."""
    sources, allowed = _closest(target)
    merged = _refined(target, _best_intensities(target, _merged(sources)))
    sources = merged if (target.errors(merged) <= allowed).all() else sources
    lowest = min([1, *(source.order for source in sources)])
    free = range(lowest, chain_length(known) + 1)  # white noise that costs no state
    while (fewer := _one_fewer(target, sources, allowed, free)) is not None:
        sources = fewer
    return [source for source in sources if target.shares([source]).max() > TOLERANCE / 10]


_LEAST_ROWS = 24


def step_counts(band: tuple[float, float], dt: float, per_decade: int) -> Array:
    """Whole numbers of steps that span the band."""
    rows = max(_LEAST_ROWS, round(per_decade * np.log10(band[1] / band[0])))
    return np.unique(np.maximum(1, np.round(np.geomspace(*band, rows + 1) / dt)))


def converging_kind(model: Model) -> str:
    """ADEV, or HDEV for a spectrum that is too steep for it."""
    lowest = kernel_of("adev").alpha_range[0]
    laws = [piece for piece in model.pieces if isinstance(piece, PowerLaws) and piece.low == 0]
    return "hdev" if any(piece.alpha[0] <= lowest + piece.margin for piece in laws) else "adev"


def sources_of(model: Model, exact: Recognised, tau: Array, kind: str) -> list[NoiseSource]:
    """Lines are left to states of their own."""
    if exact.is_whole or not model.pieces:
        return exact.sources
    variance = model.deviation(tau, kind) ** 2
    of_lines = replace(model, make_pieces=list).deviation(tau, kind) ** 2
    checks.refuse_first(variance <= 0, tau, "the band", "where the deviation is above zero")
    target = Target(tau, variance, kind)
    known = target.shares(exact.sources).sum(axis=0)
    if known.max() > 1 + 2 * TOLERANCE:  # the rest of the formula takes something away from them
        exact, known = Recognised([], False), 0 * known
    target.given = known + of_lines / variance
    with one_thread(with_scipy=True):
        return [*exact.sources, *fewest_sources(target, exact.sources)]
