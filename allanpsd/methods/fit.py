"""A smooth spectrum whose exact deviation matches the input, with what a user should know of it."""

from dataclasses import replace

import numpy as np

from analytic.errors import InputError, warn
from analytic.paper.kernels import kernel_of
from numeric.checks import Array
from numeric.inversion import screening
from numeric.inversion.fit import DEFAULT_ERROR, FORMULA, default_errors, fit

from ..reports import words
from ..spectra.base import Spectrum
from ..spectra.piecewise import PiecewisePSD
from ..table import Table
from .sampled import NEEDS_CUTOFF, SampledFormula

_FORMULA_ERROR = 1e-4  # no row counts as better known than this
_LARGEST_ERROR = 1e3


def _relative_errors(table: Table) -> tuple[Array, list[str]]:
    if table.errors is not None:
        return np.clip(table.errors / table.deviation, _FORMULA_ERROR, _LARGEST_ERROR), []
    note = f"With no error bars, each row is taken as known to {100 * DEFAULT_ERROR:g} %"
    if table.duration:
        note += f", or to √(τ/2T) if that is more, for its record of T = {table.duration:g} s"
    return np.minimum(default_errors(table.tau, table.duration), _LARGEST_ERROR), [note + "."]


def _default_cutoff(table: Table) -> tuple[float | None, list[str]]:
    if table.tau0:
        return 0.5 / table.tau0, [f"f_high is 1/(2τ₀), for the sampling interval τ₀ = {table.tau0:g} s."]
    if not screening.needs_cutoff(table.tau, table.deviation):
        return None, []
    f_high = 0.5 / table.tau[0]
    doubt = (
        f"The table starts with phase noise, which needs a cut-off: assumed f_high = 1/(2τ_min) = {f_high:g} Hz. "
        "Give f_high (--f-high) if the measurement bandwidth differs."
    )
    warn(doubt)
    return f_high, [doubt]


def _doubts(table: Table, error: Array, residuals: Array) -> list[str]:
    """What to say of rows that rise too fast, or that the fit misses."""
    doubts, kernel = [], kernel_of(table.kind)
    if (steep := screening.too_steep(table.tau, table.deviation, error, kernel)).any():
        rows = words.listed([f"τ = {tau:g} s" for tau in table.tau[steep]])
        remedy = "remove it, or use HDEV, which is blind to a drift" if kernel.mu_range[1] == 2 else "remove it"
        doubts.append(
            f"The deviation rises as fast as any spectrum allows (μ = {kernel.mu_range[1]}), or faster, at {rows}. "
            f"That is a drift or a wrong row; {remedy}."
        )
    if (missed := screening.unmatched(residuals, error)).any():
        rows = words.listed([f"τ = {table.tau[i]:g} s ({100 * residuals[i]:+.0f} %)" for i in np.flatnonzero(missed)])
        doubts.append(f"No smooth spectrum matches every row. The best fit is off at {rows}. Check those rows.")
    return doubts


def of_table(table: Table, f_high: float | None) -> PiecewisePSD:
    error, notes = _relative_errors(table)
    if f_high is None:
        f_high, cutoff_notes = _default_cutoff(table)
        notes += cutoff_notes
    trusted = np.maximum(error, screening.spikes(table.tau, table.deviation, error))
    tau0 = table.tau0 if table.kind == "mdev" else None
    segments = fit(table.tau, table.deviation, trusted, kernel_of(table.kind), f_high, tau0)
    spectrum = PiecewisePSD(segments.h, segments.alpha, segments.nodes, f_high, method="fit", source=table)
    doubts = _doubts(table, error, spectrum.residuals(table))
    for doubt in doubts:
        warn(doubt)
    return replace(spectrum, notes=(*notes, *doubts))


def of_formula(formula: SampledFormula) -> Spectrum:
    if formula.lacks_cutoff:
        raise InputError(NEEDS_CUTOFF)
    table, f_high = formula.wide_table, formula.f_high
    error = np.full(table.tau.size, _FORMULA_ERROR)
    h, alpha, nodes, _ = fit(table.tau, table.deviation, error, kernel_of(table.kind), f_high, settings=FORMULA)
    return PiecewisePSD(h, alpha, nodes, f_high, method="fit", source=formula.table, drift=formula.drift)
