"""A smooth spectrum whose exact deviation matches the input, with what a user should know of it."""

from dataclasses import replace

import numpy as np
from numpy.typing import NDArray

from analytic.doubts import warn
from analytic.errors import InputError
from analytic.notes import Code, Note
from analytic.paper.kinds import kernel_of
from analytic.statistics import statistic_of
from numeric.bridge.curve import runs_of
from numeric.checks import Array
from numeric.integrals.spectra import from_segments
from numeric.inversion import screening
from numeric.inversion.fit import DEFAULT_ERROR, F_TIMES_TAU, FORMULA, default_errors, fit

from ..display import words
from ..spectra.base import Spectrum
from ..spectra.origin import Origin
from ..spectra.piecewise import PiecewisePSD
from ..table import Table
from .sampled import NEEDS_CUTOFF, SampledFormula

_FORMULA_ERROR = 1e-4  # no row counts as better known than this
_LARGEST_ERROR = 1e3
_SHORTEST_RECORD = 4  # in units of a table's last τ
_SHARPEST_KINK = 2.0  # of α at one knot; the knee of a servo takes under 1, and a typo of 15 % takes 3
_ONLY_BOUNDS = 0.5  # of μ above the lowest that the kernel allows
_OPEN_FROM, _OPEN_TO = 0.2, 0.5  # times 1/τ, the frequencies that such rows leave open
_SLOPES_PER_DECADE = 5
_SINGLE_SUSPECTS = 3  # rows that are distrusted one at a time, before all the suspects are


def _relative_errors(table: Table) -> tuple[Array, list[Note]]:
    if table.errors is not None:
        return np.clip(table.errors / table.deviation, _FORMULA_ERROR, _LARGEST_ERROR), []
    note = f"With no error bars, each row is taken as known to {100 * DEFAULT_ERROR:g} %"
    if table.duration:
        note += f", or to √(τ/2T) if that is more, for its record of T = {table.duration:g} s"
    return np.minimum(default_errors(table.tau, table.duration), _LARGEST_ERROR), [Note(note + ".", Code.ASSUMED)]


def _default_cutoff(table: Table, error: Array) -> tuple[float | None, list[Note]]:
    """Only phase noise needs one. White frequency noise has the variance h₀/2τ at every multiple of τ₀ without it."""
    if table.tau0:
        rows = slice(int(np.searchsorted(table.tau, 2 * table.tau[0])) + 1)
        tau = table.tau[rows]
        white = from_segments([1.0], [0.0], [], None).deviation(tau, table.kind, table.tau0)
        if not screening.falls_faster(tau, table.deviation[rows], error[rows], white):
            return None, []
        return 0.5 / table.tau0, [
            Note(f"The table starts with phase noise, so f_high is 1/(2τ₀), with τ₀ = {table.tau0:g} s.", Code.ASSUMED)
        ]
    if not screening.needs_cutoff(table.tau, table.deviation):
        return None, []
    f_high = 0.5 / table.tau[0]
    warn(
        f"The table starts with phase noise, which needs a cut-off: assumed f_high = 1/(2τ_min) = {f_high:g} Hz. "
        "Give `f_high` if the measurement bandwidth differs.",
        Code.GUESSED,
    )
    return f_high, []


def _missed(table: Table, error: Array, residuals: Array) -> NDArray[np.bool_]:
    if screening.is_dense(table.tau) and table.errors is None and table.duration is None:
        # A dense table was measured, and its last rows are as uncertain as a short record makes them.
        error = np.maximum(error, default_errors(table.tau, _SHORTEST_RECORD * table.tau[-1]))
    return screening.unmatched(residuals, error)


def _warn_of_rows(table: Table, error: Array, residuals: Array) -> None:
    """Name the rows that rise too fast, or that the fit misses."""
    kernel = kernel_of(table.kind)
    if (steep := screening.too_steep(table.tau, table.deviation, error, kernel)).any():
        rows = words.listed([f"τ = {tau:g} s" for tau in table.tau[steep]])
        remedy = "remove it, or use HDEV, which does not respond to a drift" if kernel.mu_range[1] == 2 else "remove it"
        warn(
            f"The deviation rises as fast as any spectrum allows (μ = {kernel.mu_range[1]}), or faster, at {rows}. "
            f"That is a drift or a wrong row; {remedy}.",
            Code.SUSPECT_DATA,
        )
    if (missed := _missed(table, error, residuals)).any():
        rows = words.listed([f"τ = {table.tau[i]:g} s ({100 * residuals[i]:+.0f} %)" for i in np.flatnonzero(missed)])
        warn(f"No smooth spectrum matches every row. The best fit is off at {rows}. Check those rows.", Code.MISFIT)


def _fitted(table: Table, error: Array, f_high: float | None) -> tuple[PiecewisePSD, Array]:
    tau0 = table.tau0 if statistic_of(table.kind).averages_samples else None
    h, alpha, nodes, spread = fit(table.tau, table.deviation, error, kernel_of(table.kind), f_high, tau0)
    spectrum = PiecewisePSD(h, alpha, nodes, f_high, spread, **Origin.of_rows("fit", table).keywords)
    return spectrum, spectrum.residuals(table)


def _near_a_kink(table: Table, spectrum: PiecewisePSD) -> NDArray[np.bool_]:
    """The rows within a decade of a knot at which the spectrum changes its slope implausibly."""
    kinks = spectrum.nodes[np.abs(np.diff(spectrum.alpha)) > _SHARPEST_KINK]
    return np.asarray((np.abs(np.log10(np.outer(table.tau, kinks) / F_TIMES_TAU)) < 1).any(axis=1))


def _fitted_without_typos(
    table: Table, error: Array, scatter: Array, f_high: float | None
) -> tuple[PiecewisePSD, Array]:
    """A row that stands out alone is distrusted only if no gently curving spectrum meets it. A knee has one."""
    spikes, trusted = screening.spikes(table.tau, table.deviation, scatter), error.copy()
    for attempt in range(_SINGLE_SUSPECTS + 2):
        spectrum, residuals = _fitted(table, trusted, f_high)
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
    places = " and ".join(f"from {low:.2g} to {high:.2g} Hz" for low, high in ranges[::-1])
    note = (
        f"The table gives only an upper bound on S_y {places}, so the band is open below. "
        "A Welch spectrum of the record would settle it."
    )
    return replace(spectrum, bounded=tuple(ranges)).with_notes([Note(note, Code.METHOD)])


def of_table(table: Table, f_high: float | None) -> PiecewisePSD:
    error, notes = _relative_errors(table)
    if f_high is None:
        f_high, cutoff_notes = _default_cutoff(table, error)
        notes += cutoff_notes
    scatter = np.maximum(error, screening.local_scatter(table.tau, table.deviation))
    spectrum, residuals = _fitted_without_typos(table, error, scatter, f_high)
    _warn_of_rows(table, scatter, residuals)
    return _with_open_band(spectrum, table).with_notes(notes)


def of_formula(formula: SampledFormula) -> Spectrum:
    if formula.lacks_cutoff:
        raise InputError(NEEDS_CUTOFF)
    table, f_high = formula.wide_table, formula.f_high
    error = np.full(table.tau.size, _FORMULA_ERROR)
    h, alpha, nodes, _ = fit(table.tau, table.deviation, error, kernel_of(table.kind), f_high, settings=FORMULA)
    return PiecewisePSD(h, alpha, nodes, f_high, **Origin.of_rows("fit", formula.table).keywords, drift=formula.drift)
