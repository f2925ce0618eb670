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
from ..integrals.kernels import Transform, drift_response
from ..integrals.windows import Window
from .screening import last_slope

_OUTLIER = 6.0  # in sigmas; beyond this a row loses its pull
_MAX_ROWS = 300
_MAX_KNOTS = 180
_END_MARGIN = 0.05  # how far inside the convergence range an end slope stays
_START_MARGIN = 0.3  # the solver stalls if it starts on a bound
_START_SMOOTHING = 3.0
_MOSTLY_DRIFT, _START_SHARE = 0.5, 0.9  # of a row's variance, and of the largest drift's
_USUAL_ENDS = -2.0, 0.0  # α of random-walk and of white FM, beyond which a weak end slope is pulled back
_END_PULL, _WEAK = 0.25, 0.05  # the excess of slope that costs as much as a row one sigma off, from this error on
_WHITE_PULL = 0.01
_GENTLE_RISE, _CONVERGENT = 1.8, -2.5  # rows that end with a lower μ need no α below this
_BAND_SIGMAS = 1.96
_LOWEST_KNOT = 0.1  # times 1/τ_max; below it no row feels a change of slope
F_TIMES_TAU = 0.3  # a deviation at τ speaks roughly of the frequency F_TIMES_TAU/τ


class Settings(NamedTuple):
    """Knots a decade, the change of slope that costs as much as a row one sigma off, and the slopes' room."""

    density: int
    stiffness: float
    extra_slope: float
    highest_knot: float = 1.0
    """Times 1/τ_min."""
    ends_white: bool = False
    """Whether the last slope is held at that of white frequency noise."""


class Fitted(NamedTuple):
    """S_y = h f^α between the nodes, and what is known of its error."""

    h: Array
    alpha: Array
    nodes: Array
    spread: Array
    """Rows of the knots, the variance of ln S_y at each, and its covariance with that at the next."""
    drift: float


TABLE = Settings(density=4, stiffness=1.2, extra_slope=0)
# Gaps between readings fold high frequencies into white noise, so the rows cannot tell its level from its width.
FOLDED = TABLE._replace(highest_knot=0.2, ends_white=True)
FORMULA = Settings(density=12, stiffness=0.1, extra_slope=4)


def constrained_band(tau: Array, f_high: float | None) -> tuple[float, float]:
    """The frequencies that deviations at these taus pin down. Outside them a spectrum is extrapolated."""
    high = min(0.5 / float(tau[0]), f_high or np.inf)
    return min(0.25 / float(tau[-1]), high / 2), high


def _thin(tau: Array, *columns: Array) -> list[Array]:
    """Geometric means over narrow bins of τ, within which rows repeat one another."""
    logs = np.log([tau, *columns])
    bins = np.unique(np.floor((logs[0] - logs[0, 0]) / np.ptp(logs[0]) * _MAX_ROWS), return_inverse=True)[1]
    return [np.exp(np.bincount(bins, row) / np.bincount(bins)) for row in logs]


def _row_weights(tau: Array, error: Array) -> Array:
    """Rows within an octave share their data, so together they count as one."""
    return np.sqrt(np.minimum(1, np.gradient(np.log2(tau)))) / error


class Problem:
    """The deviation at the transform's taus as a function of the unknowns."""

    def __init__(self, transform: Transform, knots: Array, f_high: float | None, window: Window | None) -> None:
        self.transform, self.log_knots, self.is_open = transform, np.log(knots), f_high is None
        low, high = transform.reach(8)
        high = max(high, window.reach(transform)) if window else high
        self.ends = np.array([min(low, knots[0] / 2), f_high or max(high, 2 * knots[-1])])
        edges = panels.subdivide(panels.clip(knots, *self.ends))
        f, self.matrix = window.weights(transform, edges, roughly=True) if window else transform.weights(edges)
        self.window_tail = window.tail(transform, self.ends[1]) if window and self.is_open else None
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
        elif self.window_tail:
            weights, limit = self.window_tail
            high = weights / (limit - unknowns[-1] - step * 1j)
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


def _slope_bounds(problem: Problem, target: Array, extra: float, with_drift: bool) -> tuple[Array, Array]:
    """The lowest and the highest α of each segment, with `extra` room on both sides."""
    count, (lowest, highest) = problem.log_knots.size - 1, problem.transform.kernel.alpha_range
    lower, upper = np.full(count, lowest - 1.0 - extra), np.full(count, 3.0 + extra)
    lower[0] = lowest + _END_MARGIN
    is_wider_than_adev = lowest < -3
    if is_wider_than_adev and not extra and last_slope(problem.transform.tau, target) < _GENTLE_RISE:
        lower[0] = _CONVERGENT  # or the ADEV could diverge by the scatter of one row
    if with_drift:  # a steeper spectrum would pass for a drift
        lower = np.maximum(lower, _USUAL_ENDS[0] - _END_MARGIN)
    # Without a cut-off, ADEV and a simulation must converge too, whatever the table's kind.
    upper[-1] = min(1, highest) - _END_MARGIN if problem.is_open else 3.0
    return lower, np.minimum(upper, highest + 6)


def _knots(tau: Array, kernel: Kernel, f_high: float | None, settings: Settings) -> Array:
    top = min(settings.highest_knot / tau[0], f_high or np.inf)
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


class _Objective:
    """The misfit of ln σ, the penalty on changes of slope, and the pull on the two end slopes.

    With a `drift`, which is its variance in each row at the largest, the last unknown is the share of that.
    """

    def __init__(self, problem: Problem, target: Array, error: Array, settings: Settings, drift: Array | None) -> None:
        self.problem, self.target, self.error, self.drift = problem, target, error, drift
        self.count = problem.log_knots.size
        self.weights = _row_weights(problem.transform.tau, error)
        self._unknowns = np.eye(self.count + (drift is not None))
        self.slope_changes = np.diff(self._unknowns[1 : self.count], axis=0)
        self._penalty = self.slope_changes / settings.stiffness
        self._pulls = np.minimum(1, error[[-1, 0]] / _WEAK) / _END_PULL * [1, problem.is_open]
        self._ends_white = settings.ends_white
        if settings.ends_white:
            self._pulls[1] = 1 / _WHITE_PULL
        self.lower, self.upper = _slope_bounds(problem, target, settings.extra_slope, drift is not None)
        self.at = lru_cache(maxsize=1)(self._at)  # the solver asks for the residuals and their Jacobian apart

    def _model(self, unknowns: Array) -> tuple[Array, Array]:
        model, jacobian = self.problem.evaluate(unknowns[: self.count])
        if self.drift is None:
            return model, jacobian
        noise = np.exp(2 * model)
        total = noise + unknowns[-1] * self.drift
        return np.log(total) / 2, np.column_stack([jacobian * noise[:, None], self.drift / 2]) / total[:, None]

    def _at(self, packed: bytes) -> tuple[Array, Array]:
        unknowns = np.frombuffer(packed)
        model, jacobian = self._model(unknowns)
        sigmas = (model - self.target) / (_OUTLIER * self.error)
        residuals = _OUTLIER * self.error * np.arcsinh(sigmas) * self.weights
        jacobian *= (self.weights / np.hypot(1, sigmas))[:, None]
        ends = self._unknowns[[1, self.count - 1]]
        excess = ends @ unknowns - _USUAL_ENDS
        pulls = self._pulls * ((excess * [-1, 1] > 0) | [False, self._ends_white])
        return (
            np.concatenate([residuals, self._penalty @ unknowns, pulls * excess]),
            np.vstack([jacobian, self._penalty, pulls[:, None] * ends]),
        )

    def start(self) -> Array:
        smoothing = _START_SMOOTHING * self.slope_changes[:, : self.count]
        if self.drift is None:
            return _start(self.problem, self.target, smoothing, self.lower, self.upper)
        # A spectrum that starts as steep as a drift would lie on its bounds, along which the solver only crawls.
        tau, variance = self.problem.transform.tau, np.exp(2 * self.target)
        is_noise = self.drift < _MOSTLY_DRIFT * variance
        is_noise[0] = True
        noise = np.interp(tau, tau[is_noise], np.maximum(variance - self.drift, variance / 2)[is_noise])
        return np.append(_start(self.problem, np.log(noise) / 2, smoothing, self.lower, self.upper), _START_SHARE)

    def solve(self, start: Array, tolerance: float) -> tuple[Array, Array]:
        """The unknowns that minimise it, and the covariance of those of the spectrum."""
        from scipy.optimize import least_squares

        share = ([], []) if self.drift is None else ([0], [np.inf])
        solution = least_squares(
            lambda x: self.at(x.tobytes())[0],
            start,
            lambda x: self.at(x.tobytes())[1],
            (np.r_[-np.inf, self.lower, share[0]], np.r_[np.inf, self.upper, share[1]]),
            ftol=tolerance,
            xtol=tolerance,
            max_nfev=150,
        )
        # Rows that scatter by more than their errors widen the covariance.
        rows = np.sum((self.weights * self.error) ** 2)
        scatter = np.sum(solution.fun[: self.target.size] ** 2) / max(1, rows - 1)
        # The pull makes an end slope plausible, but it is no knowledge of it.
        _, singular, directions = np.linalg.svd(solution.jac[: -len(_USUAL_ENDS)], full_matrices=False)
        spread = directions.T[: self.count] / np.maximum(singular, 1e-9 * singular[0])
        return solution.x, max(1, scatter) * spread @ spread.T


def _widened(covariance: Array, distance: Array) -> Array:
    """For a band that is centred `distance` away, and must still hold this one."""
    variance = covariance.diagonal()
    added = (np.sqrt(variance) + np.abs(distance) / _BAND_SIGMAS) ** 2 - variance
    shift = np.sign(distance) * np.sqrt(np.abs(added))  # it moves neighbouring knots together, as the distance does
    return covariance + np.outer(shift, shift)


def fit(
    tau: Array,
    deviation: Array,
    error: Array,
    kernel: Kernel,
    f_high: float | None,
    window: Window | None = None,
    settings: Settings = TABLE,
    least_error: Array | None = None,
    with_drift: bool = False,
    suspected_window: Window | None = None,
) -> Fitted:
    """Fit a checked table with relative one-sigma errors.

    The band also holds that of a second fit, which takes the `least_error` of a row where that is larger, and the
    `suspected_window` if there is one.
    """
    true_error = error if least_error is None else np.maximum(error, least_error)
    if tau.size > _MAX_ROWS:
        tau, deviation, error, true_error = _thin(tau, deviation, error, true_error)
    # In units of the table's own middle, the result cannot depend on scale.
    time, size = np.sqrt(tau[0] * tau[-1]), np.exp(np.mean(np.log(deviation)))
    tau, target = tau / time, np.log(deviation / size)
    f_high = None if f_high is None else f_high * time
    knots = _knots(tau, kernel, f_high, settings)
    response = drift_response(kernel, tau)
    largest = np.min(np.exp(2 * target) / response) if with_drift else 0.0  # D² that some row would hold alone
    drift = largest * response if with_drift else None
    with one_thread(with_scipy=True):
        transform = Transform(kernel, tau, np.zeros(tau.size))
        problem = Problem(transform, knots, f_high, window and window.scaled(time))
        objective, design = _Objective(problem, target, error, settings, drift), problem.design(knots)
        solution, covariance = objective.solve(objective.start(), 1e-10)
        at_knots: Array = design @ covariance @ design.T
        if suspected_window:
            problem = Problem(transform, knots, f_high, suspected_window.scaled(time))
        if suspected_window or (true_error > error).any():
            cautious = _Objective(problem, target, true_error, settings, drift)
            other, covariance = cautious.solve(cautious.start(), 1e-5)
            at_knots = _widened(design @ covariance @ design.T, design @ (other - solution)[: knots.size])
    unknowns = solution[: knots.size]
    alpha = unknowns[1:]
    log_h = design[:-1] @ unknowns + np.log(size**2 * time) - alpha * np.log(knots[:-1] / time)
    spread = np.array([knots / time, at_knots.diagonal(), np.append(at_knots.diagonal(1), 0)])
    return Fitted(
        np.exp(log_h), alpha, knots[1:-1] / time, spread, float(np.sqrt(largest * abs(solution[-1])) * size / time)
    )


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
