"""A smooth, positive, piecewise power-law PSD whose exact deviation matches a table.

The unknowns are ln S_y at one knot and the slope of each segment. The forward integral is one fixed matrix
on the values of S_y, so the Jacobian is that matrix times the same values.
"""

from functools import lru_cache
from typing import NamedTuple

import numpy as np

from analytic.paper.kernels import Kernel

from ..blas import one_thread
from ..checks import Array
from ..integrals import panels
from ..integrals.kernels import Transform

DEFAULT_ERROR = 0.01
_OUTLIER = 6.0  # in sigmas; beyond this a row loses its pull
_MAX_ROWS = 300
_MAX_KNOTS = 180
_END_MARGIN = 0.05  # how far inside the convergence range an end slope stays
_START_MARGIN = 0.3  # the solver stalls if it starts on a bound
_START_SMOOTHING = 3.0
_LOWEST_KNOT = 0.1  # times 1/τ_max; below it no row feels a change of slope
F_TIMES_TAU = 0.3  # a deviation at τ speaks roughly of the frequency F_TIMES_TAU/τ


class Settings(NamedTuple):
    """Knots a decade, the change of slope that costs as much as a row one sigma off, and the slopes' room."""

    density: int
    stiffness: float
    extra_slope: float


class Fitted(NamedTuple):
    """S_y = h f^α between the nodes, and what is known of its error."""

    h: Array
    alpha: Array
    nodes: Array
    spread: Array
    """Rows of the knots, the variance of ln S_y at each, and its covariance with that at the next."""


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


class Problem:
    """The deviation at the transform's taus as a function of the unknowns."""

    def __init__(self, transform: Transform, knots: Array, f_high: float | None, tau0: float | None) -> None:
        self.transform, self.log_knots, self.is_open = transform, np.log(knots), f_high is None
        self.tau0 = tau0
        low, high = transform.reach(8)
        high = max(high, transform.sampled_reach(tau0)) if tau0 else high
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
        if not self.is_open:
            high = 0 * low
        elif self.tau0:
            high = self.transform.sampled_tail(self.ends[1], unknowns[-1] + step * 1j, self.tau0)
        else:
            high = self.transform.high_tail(self.ends[1], unknowns[-1] + step * 1j)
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
    upper[-1] = min(1, highest) - _END_MARGIN if is_open else 3.0
    return lower, np.minimum(upper, highest + 6)


def _knots(tau: Array, kernel: Kernel, f_high: float | None, settings: Settings) -> Array:
    top = min(1 / tau[0], f_high or np.inf)
    longest_span = tau[-1] * max(1, kernel.highest_k / 6)  # over which the estimator takes its differences
    bottom = min(_LOWEST_KNOT / longest_span, top / 10)
    count = 1 + int(np.ceil(settings.density * np.log10(top / bottom) - 1e-6))
    return np.geomspace(bottom, top, min(_MAX_KNOTS, count))


def _start(problem: Problem, target: Array, smoothing: Array, lower: Array, upper: Array) -> Array:
    """The white noise that would give each row, smoothed so that a typo cannot steer it."""
    tau = problem.transform.tau
    rough = np.interp(-problem.log_knots, np.log(tau / F_TIMES_TAU), 2 * target + np.log(2 * tau))
    design = np.vstack([problem.design(np.exp(problem.log_knots)), smoothing])
    start = np.linalg.lstsq(design, np.pad(rough, (0, len(smoothing))), None)[0]
    lowest = np.maximum(lower, problem.transform.kernel.alpha_range[0])
    start[1:] = np.clip(start[1:], lowest + _START_MARGIN, upper - _START_MARGIN)
    start[0] += 2 * np.median(target - problem.evaluate(start)[0])
    return start


def _solve(problem: Problem, target: Array, error: Array, settings: Settings) -> tuple[Array, Array]:
    """The unknowns that minimise the misfit of ln σ plus the penalty on changes of slope, and their covariance."""
    from scipy.optimize import least_squares

    count = problem.log_knots.size
    weights = _row_weights(problem.transform.tau, error)
    slope_changes = np.diff(np.eye(count)[1:], axis=0)
    penalty = slope_changes / settings.stiffness

    @lru_cache(maxsize=1)  # the solver asks for the residuals and their Jacobian in separate calls
    def misfit(packed: bytes) -> tuple[Array, Array]:
        unknowns = np.frombuffer(packed)
        model, jacobian = problem.evaluate(unknowns)
        sigmas = (model - target) / (_OUTLIER * error)
        residuals = _OUTLIER * error * np.arcsinh(sigmas) * weights
        jacobian *= (weights / np.hypot(1, sigmas))[:, None]
        return np.append(residuals, penalty @ unknowns), np.vstack([jacobian, penalty])

    lower, upper = _slope_bounds(count - 1, problem.transform.kernel, problem.is_open, settings.extra_slope)
    solution = least_squares(
        lambda x: misfit(x.tobytes())[0],
        _start(problem, target, _START_SMOOTHING * slope_changes, lower, upper),
        lambda x: misfit(x.tobytes())[1],
        (np.r_[-np.inf, lower], np.r_[np.inf, upper]),
        ftol=1e-10,
        xtol=1e-10,
        max_nfev=150,
    )
    # Rows that scatter by more than their errors widen the covariance.
    scatter = np.sum(solution.fun[: target.size] ** 2) / max(1, np.sum((weights * error) ** 2) - 1)
    _, singular, directions = np.linalg.svd(solution.jac, full_matrices=False)
    spread = directions.T / np.maximum(singular, 1e-9 * singular[0])
    return solution.x, max(1, scatter) * spread @ spread.T


def fit(
    tau: Array,
    deviation: Array,
    error: Array,
    kernel: Kernel,
    f_high: float | None,
    tau0: float | None = None,
    settings: Settings = TABLE,
) -> Fitted:
    """Fit a checked table with relative one-sigma errors. With `tau0`, the kernel is the sampled one."""
    if tau.size > _MAX_ROWS:
        tau, deviation, error = _thin(tau, deviation, error)
    # In units of the table's own middle, the result cannot depend on scale.
    time, size = np.sqrt(tau[0] * tau[-1]), np.exp(np.mean(np.log(deviation)))
    tau = tau / time
    f_high = None if f_high is None else f_high * time
    tau0 = None if tau0 is None else tau0 / time

    knots = _knots(tau, kernel, f_high, settings)
    with one_thread(with_scipy=True):
        problem = Problem(Transform(kernel, tau, np.zeros(tau.size)), knots, f_high, tau0)
        unknowns, covariance = _solve(problem, np.log(deviation / size), error, settings)
    alpha = unknowns[1:]
    log_h = problem.design(knots[:-1]) @ unknowns + np.log(size**2 * time) - alpha * np.log(knots[:-1] / time)
    at_knots = problem.design(knots) @ covariance @ problem.design(knots).T
    spread = np.array([knots / time, at_knots.diagonal(), np.append(at_knots.diagonal(1), 0)])
    return Fitted(np.exp(log_h), alpha, knots[1:-1] / time, spread)


def log_error(spread: Array, f: Array) -> Array:
    """The standard deviation of ln S_y, which is linear in ln f between the knots and beyond them."""
    x, (knots, variance, neighbours) = np.log(f), spread
    log_knots = np.log(knots)
    left = np.clip(np.searchsorted(log_knots, x) - 1, 0, knots.size - 2)
    width = np.diff(log_knots)[left]
    t = (x - log_knots[left]) / width
    along = (1 - t) ** 2 * variance[left] + 2 * t * (1 - t) * neighbours[left] + t**2 * variance[left + 1]
    # Beyond the knots the slope may go on wandering as the penalty lets it between them.
    outside = np.maximum(0, np.maximum(log_knots[0] - x, x - log_knots[-1]))
    return np.sqrt(np.maximum(along, 0) + TABLE.stiffness**2 * outside**3 / (3 * width))
