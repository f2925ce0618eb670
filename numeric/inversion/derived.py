"""The spectra of a formula for a variance, in a form that can be integrated: continuous, octave sum and series.

Its terms at f and at 2f are the same but for one. So it is summed once, at the Chebyshev nodes of every octave, and
interpolated from there.
"""

from functools import cache, lru_cache

import numpy as np
import sympy as sp
from numpy.polynomial import chebyshev

from analytic.errors import InputError
from analytic.pairs.octave_series import SLOWEST, OctaveSeries, far_difference
from analytic.pairs.octaves import DIGITS, octave_sum
from analytic.paper import method
from analytic.paper.kinds import kernel_of
from analytic.symbols import f as F, tau as TAU

from ..bridge.analysis import analysis_of
from ..bridge.curve import Curve, CurvePoint, runs_of
from ..bridge.on_arrays import FormulaFunction
from ..checks import Array
from ..integrals.model import Model
from ..integrals.pieces import TOLERANCE, ArrayFunction, smooth_pieces
from ..integrals.spectra import band_function, first_negative, from_formula, from_signed_formula

_WIDE = np.logspace(-60, 60, 121)
_LARGEST_LOG = 230  # of a frequency that fits a float with room to spare
_MAX_ITERATIONS = 60


def _falling_map(curve: Curve) -> tuple[Array, Array]:
    """ln f, ascending, and ln τ, as far beyond the survey as τ → f goes on falling."""
    below, above = _WIDE[curve.surveyed[0] / 2 > _WIDE], _WIDE[2 * curve.surveyed[-1] < _WIDE]
    log_tau = np.log(np.concatenate([below, curve.surveyed, above]))
    points = curve.point(below), curve.surveyed_points, curve.point(above)
    log_f = np.concatenate([point.log_f for point in points])
    first, last = next((a, b) for a, b in runs_of(np.diff(log_f) < 0) if a <= below.size <= b)
    return log_f[first : last + 2][::-1], log_tau[first : last + 2][::-1]


def _solve(curve: Curve, target: Array, log_f: Array, log_tau: Array) -> CurvePoint:
    """Solve ln f(τ) = target by Newton's method, kept inside the bracket that the map gives."""
    index = np.clip(np.searchsorted(log_f, target), 1, log_f.size - 1)
    short, long, x = log_tau[index], log_tau[index - 1], np.interp(target, log_f, log_tau)
    solution, active = np.empty((3, target.size)), np.arange(target.size)
    for _ in range(_MAX_ITERATIONS):
        solution[:, active] = point = curve.point(np.exp(x))
        excess = point.log_f - target[active]
        if not (point.g > 0).all():
            raise InputError(f"the map τ → f folds near τ = {np.exp(x[~(point.g > 0)][0]):.3g} s")
        short, long = np.where(excess > 0, x, short), np.where(excess > 0, long, x)
        step = x + excess / point.g
        going = (np.abs(excess) > 2e-11) & (long - short > 1e-14)
        x = np.where((step > short) & (step < long), step, (short + long) / 2)[going]
        short, long, active = short[going], long[going], active[going]
        if not active.size:
            break
    return CurvePoint(*solution)


def continuous_model(curve: Curve, corrected: bool) -> Model:
    """The paper's continuous PSD of a curve, or the corrected one."""
    if curve.faults:
        raise InputError(f"there is no continuous PSD. {curve.faults[0].removesuffix('.')}")
    log_f, log_tau = _falling_map(curve)
    low, high = np.exp(np.clip(log_f[[0, -1]], -_LARGEST_LOG, _LARGEST_LOG))
    power = float(method.CORRECTION_POWER) if corrected else 0

    def density(f: Array) -> Array:
        if f.size and not low <= f.min() <= f.max() <= high:
            raise InputError(f"this continuous PSD exists only from {low:.3g} to {high:.3g} Hz")
        point = _solve(curve, np.log(f).ravel(), log_f, log_tau)
        return (np.exp(point.log_density) * point.g**power).reshape(f.shape)

    return Model(density, lambda: smooth_pieces(density, 0, np.inf, scan=(max(low, 1e-30), min(high, 1e30))))


_MOST_CANCELLATION = 100  # the curve holds 1e-11, and the integral needs 1e-9
_SIDES = 1 - 1e-6, 1 + 1e-6


def _octave_sum(curve: Curve) -> ArrayFunction:
    """From the curve's own values, or as one formula where those would cancel."""
    octaves = octave_sum(curve.kernel)
    nodes, weights = (np.array(column, dtype=float) for column in octaves)
    as_one_formula = cache(lambda: band_function(octaves.of(curve.variance, DIGITS), TOLERANCE))

    def summed(f: Array) -> Array:
        terms = weights * curve.signed(nodes / f[..., None]) / f[..., None]
        total = terms.sum(axis=-1)
        doubtful = ~(np.abs(terms).sum(axis=-1) <= _MOST_CANCELLATION * np.abs(total))
        if doubtful.any():
            total[doubtful] = as_one_formula()(f[doubtful])
        return total

    return summed


def explicit_model(curve: Curve, by_rule: sp.Expr) -> Model:
    """The octave sum of a curve plus the spectrum `by_rule`. A sum that is negative anywhere is refused."""
    octaves = octave_sum(curve.kernel)
    # Each corner of the formula comes back once for each node.
    marks = np.outer([float(node) for node in octaves.nodes], 1 / curve.sharp_places).ravel().tolist()
    summed = _octave_sum(curve)
    beside = Model(np.zeros_like, list) if by_rule == 0 else from_formula(by_rule, None)

    def density(f: Array) -> Array:
        return summed(f) + beside.density(f)

    if (where := first_negative(density, np.outer(marks, _SIDES).ravel())) is not None:
        raise InputError(f"the octave sum is negative at f = {where:.4g} Hz, so it is no spectrum")
    return Model(density, lambda: [*smooth_pieces(summed, 0, np.inf, marks), *beside.pieces], beside.lines)


_REACH = 200  # octaves on each side of 1 Hz, which is 60 decades
_RUN_UP = int(50 / SLOWEST)  # octaves before those, over which the terms fall by 2⁻⁵⁰ or more
_NODES = 12, 32, 96  # in an octave; more are tried while the interpolation is rough
_SLOW_OCTAVES = 100  # the most that may need mpmath
_ACCURACY = 1e-9
_CONFIRMED = 1e-6
_AROUND = 0.03, 1, 30  # times each corner of the variance


class _Octaves:
    """The sum, and that of its terms' sizes, which bounds its error."""

    def __init__(self, G: FormulaFunction, is_mirrored: bool, count: int) -> None:
        nodes = chebyshev.chebpts1(count)
        octaves = np.arange(-_REACH, _REACH + _RUN_UP) - (0 if is_mirrored else _RUN_UP)
        f = 2.0 ** (octaves[:, None] + (nodes + 1) / 2)
        terms = f * G(f, tolerance=_ACCURACY / 10, patience=_SLOW_OCTAVES * count)[0]  # f·S_y is the plain sum of these
        if not np.isfinite(terms).all():
            raise InputError("its terms leave the range of a float")

        def summed(rows: Array) -> Array:
            if is_mirrored:
                return -np.cumsum(rows[::-1], axis=0)[::-1][1 : 2 * _REACH + 1]
            return np.cumsum(rows, axis=0)[_RUN_UP:]

        self.f = f[: 2 * _REACH] if is_mirrored else f[_RUN_UP:]
        self.size = np.abs(summed(np.abs(terms))).max(axis=1, keepdims=True) / self.f
        self._coefficients = chebyshev.chebfit(nodes, summed(terms).T, count - 1)
        roughness = np.abs(self._coefficients[-2:]).sum(axis=0)
        self.is_smooth = bool((roughness <= _ACCURACY * (self.size * self.f)[:, 0]).all())

    def __call__(self, f: Array) -> Array:
        place = np.log2(f) + _REACH
        if place.size and not 0 <= place.min() <= place.max() < 2 * _REACH:
            raise InputError("the series is summed only from 1e-60 to 1e60 Hz")
        octave = place.astype(int)
        return chebyshev.chebval(2 * (place - octave) - 1, self._coefficients[:, octave], tensor=False) / f


@lru_cache(maxsize=4)  # a derivation checks the series, and a method then makes a spectrum of it
def _summed(G: sp.Expr, variance: sp.Expr, is_mirrored: bool) -> tuple[_Octaves, Model]:
    function = FormulaFunction([G], F, limits=True, far=lambda: far_difference(variance))
    attempts = (_Octaves(function, is_mirrored, count) for count in _NODES)
    octaves = next((attempt for attempt in attempts if attempt.is_smooth), None)
    if octaves is None:
        raise InputError("it has a peak that is too narrow to sum")
    return octaves, Model(octaves, lambda: smooth_pieces(octaves, 0, np.inf))


def series_model(series: OctaveSeries) -> Model:
    """The whole spectrum. One that is negative anywhere is refused."""
    ruled, G, is_mirrored, variance = series
    octaves, summed = _summed(G, variance, is_mirrored)
    total = summed if ruled == 0 else Model.sum_of([summed, from_signed_formula(ruled)])
    negative = octaves.f[total(octaves.f) < -_ACCURACY * octaves.size].tolist()
    negative += total.lines[total.lines[:, 1] < 0, 0].tolist()
    if negative:
        raise InputError(f"it is negative at f = {min(negative, key=lambda f: abs(np.log(f))):.3g} Hz")
    return Model(lambda f: np.maximum(total.density(f), 0), total.make_pieces, total.lines)


def check_series(series: OctaveSeries) -> None:
    """Refuse a series of numbers that is negative, or whose forward integral is not the variance."""
    series_model(series)
    tau = np.unique(np.outer(analysis_of(series.summed, TAU).crossovers or [1.0], _AROUND))
    found = _summed(series.G, series.summed, series.is_mirrored)[1].variance(tau, kernel_of("adev"))
    expected = band_function(series.summed.xreplace({TAU: F}))(tau)
    # The summed terms alone may change sign or die away, so τ²σ² at the shorter taus sets the scale too.
    size = np.maximum.accumulate(np.abs(expected) * tau**2) / tau**2
    if not (np.abs(found - expected) <= _CONFIRMED * size).all():
        raise InputError("quadrature does not confirm it")
