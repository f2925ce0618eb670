"""The paper's continuous PSD as a function of f, which means solving f(τ) for τ."""

import numpy as np

from analytic.errors import InputError
from analytic.paper import continuous

from ..bridge.curve import Curve, CurvePoint, runs_of
from ..checks import Array
from ..integrals.model import Model
from ..integrals.pieces import smooth_pieces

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
    power = float(continuous.CORRECTION_POWER) if corrected else 0

    def density(f: Array) -> Array:
        if f.size and not low <= f.min() <= f.max() <= high:
            raise InputError(f"this continuous PSD exists only from {low:.3g} to {high:.3g} Hz")
        point = _solve(curve, np.log(f).ravel(), log_f, log_tau)
        return (np.exp(point.log_density) * point.g**power).reshape(f.shape)

    return Model(density, lambda: smooth_pieces(density, 0, np.inf, scan=(max(low, 1e-30), min(high, 1e30))))
