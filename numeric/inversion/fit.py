"""A smooth, positive, piecewise power-law PSD whose exact deviation matches a table.

The unknowns are ln S_y at one knot and the slope of each segment. The forward integral is one fixed matrix
on the values of S_y, so the Jacobian is that matrix times the same values.
"""

from typing import NamedTuple

import numpy as np

from analytic.paper.kernels import Kernel

from ..checks import Array
from ..integrals import panels
from ..integrals.kernels import Transform
from .piecewise import Segments

DEFAULT_ERROR = 0.01
_OUTLIER = 6.0  # in sigmas; beyond this a row loses its pull
_MAX_ROWS = 300
_MAX_KNOTS = 180
_END_MARGIN = 0.05


class Settings(NamedTuple):
    """Knots a decade, the change of slope that costs as much as a row one sigma off, and the slopes' room."""

    density: int
    stiffness: float
    extra_slope: float


TABLE = Settings(density=4, stiffness=1.2, extra_slope=0)
FORMULA = Settings(density=12, stiffness=0.1, extra_slope=4)


def constrained_band(tau: Array, f_high: float | None) -> tuple[float, float]:
    """The frequencies that deviations at these taus pin down. Outside them a spectrum is extrapolated."""
    high = min(0.5 / float(tau[0]), f_high or np.inf)
    return min(0.25 / float(tau[-1]), high / 2), high


def default_errors(tau: Array, duration: float | None) -> Array:
    """Relative errors for a table that has none. A record holds about duration/τ independent differences."""
    return np.maximum(DEFAULT_ERROR, np.sqrt(tau / (2 * (duration or np.inf))))


def _thin(tau: Array, deviation: Array, error: Array) -> tuple[Array, Array, Array]:
    """Geometric means over narrow bins of τ, within which rows repeat one another."""
    logs = np.log([tau, deviation, error])
    bins = np.unique(np.floor((logs[0] - logs[0, 0]) / np.ptp(logs[0]) * _MAX_ROWS), return_inverse=True)[1]
    tau, deviation, error = (np.exp(np.bincount(bins, row) / np.bincount(bins)) for row in logs)
    return tau, deviation, error


def _row_weights(tau: Array, error: Array) -> Array:
    """Rows within an octave share their data, so together they count as one."""
    return np.sqrt(np.minimum(1, np.gradient(np.log2(tau)))) / error


class _Problem:
    def __init__(self, transform: Transform, knots: Array, f_high: float | None, tau0: float | None) -> None:
        self.transform, self.log_knots, self.is_open = transform, np.log(knots), f_high is None
        low, high = transform.reach(8)
        self.ends = np.array([min(low, knots[0] / 2), f_high or max(high, 2 * knots[-1])])
        edges = panels.subdivide(panels.clip(knots, *self.ends))
        f, self.matrix = transform.sampled_weights(edges, tau0) if tau0 else transform.weights(edges)
        self.basis = self.design(np.append(f, self.ends))

    def design(self, f: Array) -> Array:
        """The matrix that takes the unknowns to ln S_y: ln f within each segment, counted from the middle knot."""
        left, right = np.r_[-np.inf, self.log_knots[1:-1]], np.r_[self.log_knots[1:-1], np.inf]
        middle = np.clip(self.log_knots[self.log_knots.size // 2], left, right)
        return np.column_stack([np.ones(f.size), np.clip(np.log(f)[:, None], left, right) - middle])

    def _tails(self, unknowns: Array) -> tuple[Array, Array]:
        """Each tail's weight as a column, and its derivative in the end slope by a complex step."""
        step = 1e-30
        low = self.transform.low_tail(self.ends[0], unknowns[1] + step * 1j)
        high = self.transform.high_tail(self.ends[1], unknowns[-1] + step * 1j) if self.is_open else 0 * low
        both = np.column_stack([low, high])
        return both.real, both.imag / step

    def evaluate(self, unknowns: Array) -> tuple[Array, Array]:
        """ln σ at each τ, and its Jacobian."""
        log_density = self.basis @ unknowns
        density = np.exp(np.minimum(log_density, 600))  # a trial step may overshoot
        tails, tail_slopes = self._tails(unknowns)
        weighted = density[:, None] * self.basis
        jacobian = self.matrix @ weighted[:-2] + tails @ weighted[-2:]
        variance = np.maximum(jacobian[:, 0], 1e-300)
        jacobian[:, 1] += tail_slopes[:, 0] * density[-2]
        jacobian[:, -1] += tail_slopes[:, 1] * density[-1]
        return np.log(variance) / 2, jacobian / (2 * variance[:, None])


def _slope_bounds(count: int, kernel: Kernel, is_open: bool, extra: float) -> tuple[Array, Array]:
    lowest, highest = kernel.alpha_range
    lower, upper = np.full(count, lowest - 1.0 - extra), np.full(count, 3.0 + extra)
    lower[0] = lowest + _END_MARGIN
    # Without a cut-off, ADEV and a simulation must converge too, whatever the table's kind.
    upper[-1] = 1 - _END_MARGIN if is_open else 3.0
    return lower, np.minimum(upper, highest + 6)


def fit(
    tau: Array,
    deviation: Array,
    error: Array,
    kernel: Kernel,
    f_high: float | None,
    tau0: float | None = None,
    settings: Settings = TABLE,
) -> Segments:
    """Fit a checked table with relative one-sigma errors. With `tau0`, the kernel is the sampled one."""
    from scipy.optimize import least_squares

    if tau.size > _MAX_ROWS:
        tau, deviation, error = _thin(tau, deviation, error)
    # In units of the table's own middle, the result cannot depend on scale.
    time, size = np.sqrt(tau[0] * tau[-1]), np.exp(np.mean(np.log(deviation)))
    tau, target = tau / time, np.log(deviation / size)
    f_high, tau0 = f_high and f_high * time, tau0 and tau0 / time
    top = min(1 / tau[0], f_high or np.inf)
    bottom = min(0.1 / tau[-1], top / 10)
    knots = np.geomspace(
        bottom, top, min(_MAX_KNOTS, 1 + int(np.ceil(settings.density * np.log10(top / bottom) - 1e-6)))
    )
    problem = _Problem(Transform(kernel, tau, np.zeros(tau.size)), knots, f_high, tau0)
    weights = _row_weights(tau, error)
    penalty = np.diff(np.eye(knots.size)[1:], axis=0) / settings.stiffness
    lower, upper = _slope_bounds(knots.size - 1, kernel, f_high is None, settings.extra_slope)

    latest: dict[bytes, tuple[Array, Array]] = {}

    def misfit(unknowns: Array) -> tuple[Array, Array]:
        if (key := unknowns.tobytes()) not in latest:
            latest.clear()
            model, jacobian = problem.evaluate(unknowns)
            sigmas = (model - target) / (_OUTLIER * error)
            residuals = _OUTLIER * error * np.arcsinh(sigmas) * weights
            jacobian *= (weights / np.hypot(1, sigmas))[:, None]
            latest[key] = np.append(residuals, penalty @ unknowns), np.vstack([jacobian, penalty])
        return latest[key]

    # Start from the white noise that would give each row, smoothed so that a typo cannot steer it.
    rough = np.interp(-np.log(knots), np.log(tau / 0.3), 2 * target + np.log(2 * tau))
    design = problem.design(knots)
    start = np.linalg.lstsq(
        np.vstack([design, 3 * settings.stiffness * penalty]), np.pad(rough, (0, len(penalty))), None
    )[0]
    start[1:] = np.clip(start[1:], np.maximum(lower, kernel.alpha_range[0]) + 0.3, upper - 0.3)
    start[0] += 2 * np.median(target - problem.evaluate(start)[0])
    bounds = np.r_[-np.inf, lower], np.r_[np.inf, upper]
    unknowns = least_squares(
        lambda x: misfit(x)[0], start, lambda x: misfit(x)[1], bounds, ftol=1e-10, xtol=1e-10, max_nfev=150
    ).x
    alpha = unknowns[1:]
    log_h = (design @ unknowns)[:-1] + np.log(size**2 * time) - alpha * np.log(knots[:-1] / time)
    return Segments(np.exp(log_h), alpha, knots[1:-1] / time)
