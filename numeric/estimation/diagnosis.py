"""Why a model misses the rows: a sensor's filter, a bump, or one place."""

from typing import NamedTuple

import numpy as np

from analytic.noise.models import MODELS

from ..checks import Array
from .measured import MeasuredRows, Sampling
from .misfit import Goodness, goodness_of
from .models import NoiseModel, PowerLawModel, markov_shape
from .solver import Solver
from .starting import starting_values

SIGNIFICANT = 1e-3  # the probability of χ² below which a misfit is warned of
_PASSES = 0.02
_WINDOW = 70  # the span in τ over which the short end is judged, so that a misfit at long τ does not count
_FEWEST_ROWS = 6
_LONGEST_FILTER = 3000  # in units of the first τ
_LEAST_MARK = 0.02  # of the first row's variance
# The gain in χ² that a bump must make over flicker noise. It is searched for at every τ, so chance alone gives up to 11
# in 200 records.
_BUMP = 20.0
_STANDS_OUT, _CLEAR = 3.0, 1.2  # in sigmas; and as a factor on a variance, beyond its errors
_RARE = 1e-5  # the chance of a row so far out, where its errors end


def _short_end(tau: Array, deviation: Array, sampling: Sampling, first: float) -> tuple[Goodness, float] | None:
    """The fit of a sensor's usual terms to the rows from `first` on, and its white noise N²."""
    is_used = (tau >= first) & (tau <= _WINDOW * first)
    if not is_used.any():
        return None
    rows = MeasuredRows(tau[is_used], deviation[is_used], sampling._replace(error=sampling.error[is_used]))
    if rows.variance.size < _FEWEST_ROWS:
        return None
    names = ("N", "B", "K") if sampling.is_filtered else ("N", "B", "K", "Q")
    terms = sorted((term for term in MODELS["imu"] if term.name in names), key=lambda term: term.name != "N")
    model = PowerLawModel(terms, rows.tau, sampling.measurement, sampling.f_high)
    start = starting_values(model, rows, {})
    solver = Solver(model, rows, start)
    solution = solver.solve(start, range(start.size))
    used = solution._replace(free=tuple(np.flatnonzero(solution.unknowns)))
    white = PowerLawModel(terms[:1], tau[:1], sampling.measurement, sampling.f_high)
    return goodness_of(solver, used), float(white.variance(solution.unknowns[:1])[0])


def beyond_filter(tau: Array, deviation: Array, sampling: Sampling) -> float | None:
    """The τ from which a low-pass filter has left only its simple mark, or None if the rows show no filter.

    Rows are dropped from the short end until the rest pass with that mark, and then for one octave more.
    """
    plain = _short_end(tau, deviation, sampling, tau[0])
    if plain is None or plain[0].probability > SIGNIFICANT:
        return None
    for first in tau[0] * 2.0 ** np.arange(np.log2(_LONGEST_FILTER)) * (1 - 1e-9):
        marked = _short_end(tau, deviation, sampling._replace(is_filtered=True), first)
        if marked is None:
            return None
        goodness, white_at_first_row = marked
        if goodness.probability > _PASSES and white_at_first_row > 0:
            is_lowered = (deviation**2 * tau / tau[0])[tau <= first * 2].min() < (1 - _LEAST_MARK) * white_at_first_row
            return float(tau[tau >= 2 * first][0]) if is_lowered else None
    return None


def markov_time(solver: Solver, unknowns: Array) -> float | None:
    """The T of a Gauss–Markov bias that meets the rows far better than the flicker noise of an "imu" fit does."""
    from scipy.optimize import nnls

    rows, whitener = solver.rows, solver.whitener(unknowns)
    laws = whitener @ solver.variance(np.eye(unknowns.size)).T
    without = laws[:, [parameter.name != "B" for parameter in solver.model.parameters]]
    data = whitener @ rows.variance

    def chi_squared(columns: Array) -> float:
        return float(nnls(columns / np.linalg.norm(columns, axis=0), data, maxiter=500)[1] ** 2)

    flicker = chi_squared(laws)
    if flicker < _BUMP:
        return None
    times = np.geomspace(rows.tau[0], rows.tau[-1], 1 + round(8 * np.log10(rows.tau[-1] / rows.tau[0])))
    bumps = markov_shape(rows.measurement.kind)(rows.tau / times[:, None]) @ rows.mean.T @ whitener.T
    fits = [chi_squared(np.column_stack([without, bump])) for bump in bumps]
    return float(times[np.argmin(fits)]) if min(fits) < min(flicker - _BUMP, 0.7 * flicker) else None


class Miss(NamedTuple):
    """Where a model is furthest from the rows, judged on ln σ."""

    tau: float
    ratio: float
    """The measured deviation over the model's."""
    beyond_errors: float
    """The factor by which it lies outside all that its errors allow."""
    error: float
    """The relative error of that row's deviation."""


def worst_miss(model: NoiseModel, rows: MeasuredRows, unknowns: Array) -> Miss:
    """A measured variance scatters as χ², which is far wider below than above."""
    from scipy.special import chdtri

    variance = np.maximum(model.variance(unknowns) @ rows.mean.T, 1e-12 * rows.variance)
    if rows.sampling.is_filtered:  # its mark, as the first row shows it, is no miss
        mark = (variance[0] - rows.variance[0]) * (rows.centres / rows.centres[0]) ** float(rows.mark_slope)
        variance = np.maximum(variance - mark, variance / 10)
    errors = np.sqrt(rows.scatter(variance, model.density(unknowns), model.drift(unknowns)).diagonal()) / variance
    freedom = np.maximum(2 / errors**2, 1)
    ratio = rows.variance / variance
    low, high = chdtri(freedom, 1 - _RARE) / freedom, chdtri(freedom, _RARE) / freedom
    outside, sigmas = np.maximum(low / ratio, ratio / high), np.abs(np.log(ratio)) / errors
    stands_out = (outside > 1) | (sigmas >= min(_STANDS_OUT, sigmas.max()))
    row = int(np.argmax(outside if outside.max() > _CLEAR else stands_out * np.abs(np.log(ratio))))
    beyond_errors = float(np.sqrt(max(outside[row], 1)))
    return Miss(float(rows.centres[row]), float(np.sqrt(ratio[row])), beyond_errors, float(errors[row] / 2))
