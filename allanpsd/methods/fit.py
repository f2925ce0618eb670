"""A smooth spectrum whose exact deviation matches the input, with what a user should know of it."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial

import numpy as np
from numpy.typing import NDArray

from analytic.doubts import warn
from analytic.errors import InputError
from analytic.notes import Code, Note
from analytic.paper.kinds import kernel_of
from numeric.bridge.curve import runs_of
from numeric.checks import Array
from numeric.integrals.spectra import from_segments
from numeric.integrals.windows import Window
from numeric.inversion import screening
from numeric.inversion.fit import F_TIMES_TAU, FOLDED, FORMULA, TABLE, fit
from numeric.measurement import DEFAULT_ERROR

from .. import account
from ..display import words
from ..record import Record
from ..spectra.base import Spectrum
from ..spectra.origin import Origin
from ..spectra.piecewise import PiecewisePSD
from ..table import Table, measurement_of
from .sampled import NEEDS_CUTOFF, SampledFormula

_FORMULA_ERROR = 1e-4  # no row counts as better known than this
_LARGEST_ERROR = 1e3
_TOO_SMALL = 2.0  # the error that a record allows, over an error bar
_SHARPEST_KINK = 2.0  # of α at one knot; the knee of a servo takes under 1, and a typo of 15 % takes 3
_ONLY_BOUNDS = 0.5  # of μ above the lowest that the kernel allows
_OPEN_FROM, _OPEN_TO = 0.2, 0.5  # times 1/τ, the frequencies that such rows leave open
_SLOPES_PER_DECADE = 5
_SINGLE_SUSPECTS = 3  # rows that are distrusted one at a time, before all the suspects are
_PRINTED_TAU = 0.05  # the relative rounding of a τ with two digits


def _relative_errors(table: Table) -> tuple[Array, Array, list[Note]]:
    """Those that weigh the rows, and the least that the record allows."""
    stated, length, notes = account.relative_errors(table), account.length_of(table), []
    measurement = measurement_of(table)
    record = replace(measurement, duration=length and length.seconds)
    if measurement.has_gaps:  # it is no datasheet, and the folded noise would magnify any scatter that the fit follows
        measurement = record
    error = np.clip(measurement.errors(table.tau, stated), _FORMULA_ERROR, _LARGEST_ERROR)
    least = account.least_errors(table)
    if stated is None:
        note = f"With no error bars, each row is taken as known to {100 * DEFAULT_ERROR:g} %"
        if measurement.duration:
            which = "its record" if table.duration else "an assumed record"
            notes.append(f"{note}, or to √(τ/2T) if that is more, for {which} of T = {measurement.duration:g} s.")
        else:
            notes.append(
                f"{note}. The band assumes a record of {record.duration:g} s; give the true one as `duration`."
            )
    elif (least > _TOO_SMALL * error).any():
        told = "" if table.duration else ", which they reveal"
        notes.append(
            f"The error bars weigh the rows, but the band is that of a record of {record.duration:.3g} s{told}."
        )
    return error, least, [Note(note, Code.ASSUMED) for note in notes]


def _first_octave(table: Table) -> tuple[Array, Array, Array]:
    """Its taus, its deviations, and those that white frequency noise gives in the same measurement."""
    rows = slice(int(np.searchsorted(table.tau, 2 * table.tau[0])) + 1)
    white = from_segments([1.0], [0.0], [], None).deviation(table.tau[rows], table.kind, measurement_of(table).window)
    return table.tau[rows], table.deviation[rows], white


def _default_cutoff(table: Table, error: Array) -> tuple[float | None, list[Note]]:
    """Only phase noise needs one. White frequency noise has the variance h₀/2τ at every multiple of τ₀ without it."""
    measurement = measurement_of(table)
    f_high = measurement.bandwidth(float(table.tau[0]))
    if table.tau0:
        tau, deviation, white = _first_octave(table)
        if not screening.falls_faster(tau, deviation, error[: tau.size], white):
            return None, []
        basis = (
            f"{f_high:g} Hz, from the gate" if measurement.has_own_window else f"1/(2τ₀), with τ₀ = {table.tau0:g} s"
        )
        return f_high, [Note(f"The table starts with phase noise, so f_high is {basis}.", Code.ASSUMED)]
    if not screening.needs_cutoff(table.tau, table.deviation):
        return None, []
    warn(
        f"The table starts with phase noise, which needs a cut-off: assumed f_high = 1/(2τ_min) = {f_high:g} Hz. "
        "Give `f_high` if the measurement bandwidth differs.",
        Code.GUESSED,
    )
    return f_high, []


def _missed(table: Table, error: Array, residuals: Array) -> NDArray[np.bool_]:
    if account.was_measured(table) and table.errors is None and table.duration is None:
        # Its last rows are as uncertain as a short record makes them.
        error = np.maximum(error, account.least_errors(table))
    return screening.unmatched(residuals, error) | (account.unexcused(table, residuals) > 1)


def _warn_of_drift(table: Table, error: Array, least: Array) -> None:
    kernel = kernel_of(table.kind)
    has_no_facts = table.errors is None and table.duration is None and table.tau0 is None
    is_datasheet = has_no_facts and not screening.ends_in_scatter(table.tau, table.deviation, error, kernel)
    known = error if is_datasheet else np.maximum(error, least)
    steep, sees_drift = screening.too_steep(table.tau, table.deviation, known, kernel), account.sees_drift(table)
    if sees_drift:
        steep |= screening.drift_rows(table.tau, table.deviation, np.maximum(error, least))
    if steep.any():
        rows = words.listed([f"τ = {tau:g} s" for tau in table.tau[steep]])
        remedy = (
            "remove it, fit it with `drift=True`, or use HDEV, which does not respond to a drift"
            if sees_drift
            else "remove it"
        )
        warn(
            f"The deviation rises about as fast as any spectrum allows (μ = {kernel.mu_range[1]}), or faster, "
            f"at {rows}. That is a drift or a wrong row; {remedy}.",
            Code.SUSPECT_DATA,
        )


def _suspected_window(table: Table) -> Window | None:
    """The first rows of an MDEV lie above the kernel of a continuum, and pass for phase noise without τ₀."""
    first, measurement = table.tau[:3], measurement_of(table)
    if table.tau0 or first.size < 3 or not measurement.averages_samples:
        return None
    window = replace(measurement, tau0=first[0]).window
    noises = [from_segments([1.0], [alpha], [], None) for alpha in (0.0, -1.0, -2.0)]
    factors = [noise.deviation(first, table.kind, window) / noise.deviation(first, table.kind) for noise in noises]
    if not screening.looks_sampled(table.tau, table.deviation, factors):
        return None
    warn(
        f"The first rows have the shape that sampling gives. If the samples were {first[0]:g} s apart, give "
        f"`tau0={first[0]:g}`. Without it, S_y at high frequencies and the ADEV are too high.",
        Code.GUESSED,
    )
    return window


def _warn_of_partial_steps(table: Table) -> None:
    """The kernel of a log's row is that of a whole number of readings."""
    if window := measurement_of(table).window:
        steps = table.tau / window.tau0
        if (is_partial := np.abs(steps - np.rint(steps)) > _PRINTED_TAU * steps).any():
            warn(
                f"τ = {table.tau[is_partial][0]:g} s is no whole number of readings that are {window.tau0:g} s apart. "
                "Check `tau0`.",
                Code.SUSPECT_DATA,
            )


def _warn_of_rows(table: Table, error: Array, residuals: Array) -> None:
    """Name the rows that the fit misses."""
    if (missed := _missed(table, error, residuals)).any():
        rows = words.listed([f"τ = {table.tau[i]:g} s ({100 * residuals[i]:+.0f} %)" for i in np.flatnonzero(missed)])
        warn(f"No smooth spectrum matches every row. The best fit is off at {rows}. Check those rows.", Code.MISFIT)


def _fitted(
    table: Table, error: Array, f_high: float | None, least: Array, drift: bool, suspected: Window | None
) -> tuple[PiecewisePSD, Array]:
    measurement = measurement_of(table)
    is_folded = measurement.has_gaps and f_high is None and screening.starts_white(*_first_octave(table))
    h, alpha, nodes, spread, rate = fit(
        table.tau,
        table.deviation,
        error,
        measurement.kernel,
        f_high,
        measurement.window,
        FOLDED if is_folded else TABLE,
        least_error=least,
        with_drift=drift,
        suspected_window=suspected,
    )
    origin = replace(Origin.of_rows("fit", table), has_drift=drift)
    spectrum = PiecewisePSD(h, alpha, nodes, f_high, spread, **origin.keywords, drift=rate)
    return spectrum, spectrum.residuals(table)


def _near_a_kink(table: Table, spectrum: PiecewisePSD) -> NDArray[np.bool_]:
    """The rows within a decade of a knot at which the spectrum changes its slope implausibly."""
    kinks = spectrum.nodes[np.abs(np.diff(spectrum.alpha)) > _SHARPEST_KINK]
    return np.asarray((np.abs(np.log10(np.outer(table.tau, kinks) / F_TIMES_TAU)) < 1).any(axis=1))


def _fitted_without_typos(
    table: Table, error: Array, scatter: Array, fitted: Callable[[Array], tuple[PiecewisePSD, Array]]
) -> tuple[PiecewisePSD, Array]:
    """A row that stands out alone is distrusted only if no gently curving spectrum meets it. A knee has one."""
    spikes, trusted = screening.spikes(table.tau, table.deviation, scatter), error.copy()
    for attempt in range(_SINGLE_SUSPECTS + 2):
        spectrum, residuals = fitted(trusted)
        missed = _missed(table, np.maximum(scatter, trusted), residuals)
        is_strained = (np.convolve(missed, np.ones(3))[1:-1] > 0) | _near_a_kink(table, spectrum)
        suspects = np.where(is_strained & (spikes > trusted), spikes, 0)
        if not suspects.any():
            break
        chosen = suspects == suspects.max() if attempt < _SINGLE_SUSPECTS else suspects > 0
        trusted[chosen] = suspects[chosen]
    return spectrum, residuals


def _with_open_band(spectrum: PiecewisePSD, table: Table) -> PiecewisePSD:
    """Where the variance falls nearly as fast as it can, it comes from frequencies far above 1/τ."""
    tau = np.geomspace(
        table.tau[0], table.tau[-1], 2 + round(_SLOPES_PER_DECADE * np.log10(table.tau[-1] / table.tau[0]))
    )
    mu = 2 * np.gradient(np.log(spectrum.deviation(tau, table.kind)), np.log(tau))
    runs = runs_of(mu < kernel_of(table.kind).mu_range[0] + _ONLY_BOUNDS)
    ranges = [(_OPEN_FROM / tau[last], _OPEN_TO / tau[first]) for first, last in runs]
    if not ranges:
        return spectrum
    top = _OPEN_TO / tau[0]
    places = " and ".join(
        f"from {low:.2g} Hz up" if high == top else f"from {low:.2g} to {high:.2g} Hz" for low, high in ranges[::-1]
    )
    note = (
        f"The table gives only an upper bound on S_y {places}, so the band is open below. "
        "A Welch spectrum of the record would settle it."
    )
    return replace(spectrum, bounded=tuple(ranges)).with_notes([Note(note, Code.METHOD)])


def of_table(table: Table, f_high: float | None, drift: bool = False, record: Record | None = None) -> PiecewisePSD:
    """The drift of a `record` comes from its samples, and that of a table alone from the fit."""
    measured = account.detrended(table, record) if drift else None
    if measured is None:
        return _of_rows(table, f_high, drift)
    noise = _of_rows(measured.noise, f_high, drift=False, is_detrended=True)
    origin = replace(noise.origin, source=table, has_drift=True)
    return replace(noise, **origin.keywords, drift=abs(measured.drift)).with_notes([measured.note])


def _of_rows(table: Table, f_high: float | None, drift: bool, is_detrended: bool = False) -> PiecewisePSD:
    error, least, notes = _relative_errors(table)
    if drift and not account.sees_drift(table):
        warn(f"`drift` has no effect, as {kernel_of(table.kind).name} does not respond to a drift.", Code.IGNORED)
        drift = False
    if f_high is None:
        f_high, cutoff_notes = _default_cutoff(table, error)
        notes += cutoff_notes
    notes += account.notes_on_dead_time(table)
    scatter = np.maximum(error, screening.local_scatter(table.tau, table.deviation))
    fitted = partial(_fitted, table, f_high=f_high, least=least, drift=drift, suspected=_suspected_window(table))
    spectrum, residuals = _fitted_without_typos(table, error, scatter, fitted)
    if not drift and not is_detrended:
        _warn_of_drift(table, scatter, least)
    _warn_of_rows(table, scatter, residuals)
    _warn_of_partial_steps(table)
    return _with_open_band(spectrum, table).with_notes(notes)


def of_formula(formula: SampledFormula) -> Spectrum:
    if formula.lacks_cutoff:
        raise InputError(NEEDS_CUTOFF)
    table, f_high = formula.wide_table, formula.f_high
    error = np.full(table.tau.size, _FORMULA_ERROR)
    h, alpha, nodes, *_ = fit(table.tau, table.deviation, error, kernel_of(table.kind), f_high, settings=FORMULA)
    return PiecewisePSD(h, alpha, nodes, f_high, **Origin.of_rows("fit", formula.table).keywords, drift=formula.drift)
