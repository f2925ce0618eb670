"""`estimate`: from a table and a model to an `Estimate`."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from analytic.doubts import recorded_warnings, warn
from analytic.errors import InputError, excerpt
from analytic.expressions import formula as formulas
from analytic.expressions.formula import Formula
from analytic.expressions.readings import recorded_readings
from analytic.noise.models import DRIFTING_MODELS, MODELS, SENSOR_MODELS
from analytic.notes import Code, Note, as_notes
from analytic.paper.kernels import KERNELS
from numeric import checks
from numeric.blas import one_thread
from numeric.checks import Array
from numeric.estimation.diagnosis import beyond_filter
from numeric.estimation.drift import UncertainDrift, scatter_of_drift
from numeric.estimation.inference import Inference, infer, with_measured_drift, with_wider_drift
from numeric.estimation.models import PowerLawModel
from numeric.estimation.solver import Solver
from numeric.estimation.starting import starting_values
from numeric.measurement import DEFAULT_ERROR
from numeric.underflow import ignoring_underflow

from .. import account
from ..derivation import derive, inversion_of, with_real_parameters
from ..record import Record, as_table
from ..table import Table, measurement_of, with_rows, within_kernel
from . import setups
from .remarks import doubts_of_fit, doubts_of_record, doubts_of_unit, remarks_on
from .result import Estimate
from .setups import Setup
from .weighting import Weighting, as_if_measured, weighting_of, with_mark

_FADED = 100  # times the τ beyond a filter, its mark is under 0.3 % of the variance
_SMALL_MARK = 0.1  # of the variance, which is 5 % of the deviation
_CLOSE = 4  # in sigmas, the largest residual that the default errors account for


def _residuals(setup: Setup, table: Table, inference: Inference) -> Array:
    variance = setup.at_every_row(inference.solution.unknowns)
    return checks.frozen(np.sqrt(np.maximum(variance, 0)) / table.deviation - 1)


class _Fit(NamedTuple):
    """What the solver was given and found. For a record, that is the noise alone."""

    weighting: Weighting
    solver: Solver
    inference: Inference

    @classmethod
    def of(cls, setup: Setup, weighting: Weighting, start: Array) -> _Fit:
        solver = Solver(setup.model, weighting.rows, start)
        return cls(weighting, solver, infer(solver, start))


def _fitted(setup: Setup, whole: Table, table: Table, weighting: Weighting, start: Array) -> _Fit:
    """A table that says nothing of its errors gets the default ones, unless it scatters as a measured one does."""
    plain, sampling = _Fit.of(setup, weighting, start), weighting.rows.sampling
    if table.duration is not None or table.errors is not None:
        return plain
    largest_miss = np.abs(_residuals(setup, whole, plain.inference)[np.isin(whole.tau, table.tau)]).max()
    was_measured = account.was_measured(whole)
    if largest_miss < (1 if was_measured else _CLOSE) * DEFAULT_ERROR:
        return plain
    measured = (with_mark(each, table, sampling.is_filtered) for each in as_if_measured(table, sampling.f_high))
    fits = [_Fit.of(setup, each, start) for each in measured]
    return max(fits if was_measured else [plain, *fits], key=lambda fit: fit.inference.log_likelihood)


def _with_drift(fit: _Fit, table: Table, measured: account.Detrended | None) -> Inference:
    """The noise tilts a record too, and the error of its drift follows from that."""
    solver, inference, rows = fit.solver, fit.inference, fit.weighting.rows
    upper_ends = [uncertain.interval(2)[1] for uncertain in inference.uncertain]
    if measured:
        scatter = inference.widening * scatter_of_drift(solver, inference.solution, upper_ends, rows)
        return with_measured_drift(inference, UncertainDrift(abs(measured.drift), scatter))
    has_drift = isinstance(solver.model, PowerLawModel) and solver.model.drift(inference.solution.unknowns)
    if has_drift and rows.measurement.duration is None and table.errors is None:
        shortest = next(as_if_measured(table, rows.sampling.f_high)).rows
        return with_wider_drift(inference, scatter_of_drift(solver, inference.solution, upper_ends, shortest))
    return inference


def _filter_end(table: Table, model: Formula, cutoff: float) -> float | None:
    """For a sensor, the τ beyond its own low-pass filter, if the rows show one."""
    if model not in SENSOR_MODELS or table.kind not in KERNELS:
        return None
    sampling = weighting_of(table, cutoff).rows.sampling
    with one_thread(with_scipy=True):
        return beyond_filter(table.tau, table.deviation, sampling)


def _chosen_rows(table: Table, ends: tuple[float, float] | None, filter_end: float | None) -> Table:
    shortest, longest = ends or (filter_end or 0, np.inf)
    is_used = (table.tau >= shortest * (1 - 1e-9)) & (table.tau <= longest * (1 + 1e-9))
    if not is_used.any():
        raise InputError(f"no row lies in `tau_range`; the table runs from {table.tau[0]:g} to {table.tau[-1]:g} s")
    return table if is_used.all() else with_rows(table, is_used)


def _holds_from(solver: Solver, inference: Inference) -> float:
    """The τ from which a filter's mark, as the first row shows it, is small."""
    rows = solver.rows
    mark = 1 - rows.variance[0] / solver.variance(inference.solution.unknowns)[0]
    return float(rows.tau[0] * max(1, mark / _SMALL_MARK) ** (1 / (-1 - rows.mark_slope)))


@ignoring_underflow
def estimate(
    table: Table | Record,
    model: Formula = "clock",
    variance: bool = False,
    f_high: float | None = None,
    start: formulas.Values | None = None,
    *,
    tau_range: tuple[float, float] | None = None,
) -> Estimate:
    """Fit a model's parameters to a deviation table or a record, with intervals.

    Parameters
    ----------
    table
        A `Table`, or a `Record` to measure one from.
    model
        "clock" (h2, h1, h0, hm1, hm2 and drift), "imu" (Q, N, B, K and R of IEEE 952), "markov" (N, sigma, T and K), or
        a formula in `tau`. That states the table's kind of deviation, unless its left side names another of the same
        kernel. With "imu" and "markov", the rows that the sensor's own filter lowers are left out.
    variance
        Whether that formula is σ² and not σ.
    f_high
        The bandwidth of phase noise in Hz. The default is 1/(2τ₀), or 1/(2τ_min) if τ₀ is not known.
    start
        Starting values for some of a formula's parameters, by name. The others are found.
    tau_range
        The shortest and the longest τ of the rows to fit, in seconds.

    Returns
    -------
    Estimate
        The values with their intervals, the goodness of fit, and the fitted spectrum.

    Raises
    ------
    InputError
        If the model cannot be read, has no parameter or too many, or the rows are too few for it.

    Notes
    -----
    A term is seen if a one-sided test excludes zero at 95 %. Flicker phase noise, quantisation noise and drift need
    99.5 %, because they easily imitate their neighbours. The time constant of a term that is not seen is undetermined,
    and the upper limit of that term holds for any time constant in the range of the table.

    Rows whose τ are within 30 % of each other are averaged first. With "imu" and "markov", rows at short τ are dropped
    until the next six octaves can be fitted with the term of a low-pass filter, and then one more octave is dropped.

    If χ² is too large (p < 0.01), the intervals are widened. Either every error is multiplied by one factor, or a
    further error is added to each row, whichever explains the data better. The report says which.

    If p < 0.001, a warning reports a misfit. It is gross if the deviation of a row is a factor of 1.5 outside the range
    that its errors allow, or if a step or a movement raises the deviation 1.5 times. A single jump in the phase of a
    clock is not gross. This function then warns, and still returns the result.

    With "imu", a warning says if B is probably a bump that "markov" would fit far better. That needs χ² to fall by at
    least 20.

    Examples
    --------
    >>> tau = 2.0 ** np.arange(12)
    >>> e = estimate(Table(tau, np.sqrt(9 / tau + tau / 300)), "imu")
    >>> print(f"{e.values['N']:.3g} {e.values['K']:.3g}", list(e.limits))
    3 0.1 ['Q', 'B', 'R']
    """
    if not isinstance(table, Table | Record):
        raise InputError(f"estimate takes a Table or a Record, not {excerpt(repr(table))}")
    record = table if isinstance(table, Record) else None
    return estimate_rows(as_table(table), record, model, variance, f_high, start, tau_range)


def estimate_rows(
    table: Table,
    record: Record | None,
    model: Formula,
    variance: bool,
    f_high: float | None,
    start: formulas.Values | None,
    tau_range: tuple[float, float] | None,
) -> Estimate:
    """`estimate`, for a table and any record that it was measured on."""
    table, tau_range = within_kernel(table), checks.tau_range(tau_range)
    cutoff = checks.cutoff(f_high) or measurement_of(table).bandwidth(float(table.tau[0]))
    is_built_in = isinstance(model, str) and model in MODELS
    name = str(model) if is_built_in else "formula"
    measured = account.detrended(table, record) if name in DRIFTING_MODELS else None
    noise = measured.noise if measured else table
    filter_end = _filter_end(noise, model, cutoff)
    chosen = _chosen_rows(noise, tau_range, filter_end)
    is_filtered = filter_end is not None and chosen.tau[0] < _FADED * filter_end
    weighting = with_mark(weighting_of(chosen, cutoff), chosen, is_filtered)
    rows = weighting.rows
    with recorded_warnings() as of_formula, recorded_readings() as readings:
        if is_built_in:
            setup = setups.built_in(name, table, rows, cutoff)
        else:
            d = derive(model, setups.kind_of_formula(model, table), variance, None if f_high is None else cutoff)
            setup = setups.typed(inversion_of(with_real_parameters(d, start)).stated, table, rows, cutoff)
    parameters = tuple(setup.model.parameters)
    if rows.variance.size < (2 if is_built_in else len(parameters)):
        raise InputError(f"{rows.variance.size} distinct rows cannot fix this model's parameters")

    given = setups.given_start(start, parameters)
    with one_thread(with_scipy=True):
        of_rows = setups.without_drift(setup) if measured else setup
        fit = _fitted(of_rows, noise, chosen, weighting, starting_values(of_rows.model, rows, given))
        shortest = _holds_from(fit.solver, fit.inference) if is_filtered else float(chosen.tau[0])
        held = shortest, float(chosen.tau[-1])
        is_held = (noise.tau >= min(held)) & (noise.tau <= held[1])
        misses = np.where(is_held, _residuals(of_rows, noise, fit.inference), 0)
        of_fit = doubts_of_fit(fit.solver, fit.inference, name, noise, misses)
        inference = _with_drift(fit, chosen, measured)
    warned = [*(doubts_of_record(record, name) if record else []), *of_fit, *doubts_of_unit(table.unit, name)]
    for doubt in warned:
        warn(doubt)
    notes = [
        *readings.values(),
        Note(fit.weighting.basis, Code.METHOD),
        *([measured.note] if measured and inference.solution.unknowns[-1] else []),
        *account.notes_on_dead_time(table),
        *remarks_on(inference, parameters),
        *of_formula,
        *warned,
    ]
    if is_filtered:
        notes.append(
            Note(
                f"The sensor's own low-pass filter lowers the rows at short τ. They are fitted from {chosen.tau[0]:g} "
                f"s on, with a term for the filter, and the model holds to 5 % from τ = {held[0]:.3g} s.",
                Code.METHOD,
            )
        )
    seen = {parameters[index].name for index in inference.solution.free}
    if f_high is None and setup.has_phase_noise and (not is_built_in or seen & {"h2", "h1"}):
        notes.append(
            Note(
                f"Phase noise is taken as cut off at f_high = {cutoff:g} Hz, and its level depends on that.",
                Code.ASSUMED,
            )
        )
    return Estimate(
        table,
        name,
        setup.formula,
        cutoff if setup.has_phase_noise else None,
        parameters,
        setups.units_of(setup.model, inference.solution.unknowns, table.unit),
        inference,
        _residuals(setup, table, inference),
        as_notes(notes),
        setup.kind,
        (float(chosen.tau[0]), held[1]) if tau_range else held if is_filtered else None,
    )
