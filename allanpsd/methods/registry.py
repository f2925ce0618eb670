"""The table of the methods, from which the library and the commands choose."""

from __future__ import annotations

from collections.abc import Callable, Iterable
from functools import partial
from typing import NamedTuple

from analytic.doubts import recorded_warnings, warn
from analytic.errors import InputError
from analytic.isolation import isolated
from analytic.notes import Note
from numeric.verification.verdict import Verdict, drift_notes

from ..record import Record
from ..spectra.base import Spectrum, with_needed_cutoff
from ..spectra.piecewise import PiecewisePSD
from ..table import Table
from . import fit
from .direct import continuous, exact, explicit, integral, piecewise_of_formula, piecewise_of_table, series
from .sampled import SampledFormula


class Method(NamedTuple):
    of_formula: Callable[[SampledFormula], Spectrum]
    of_table: Callable[[Table, float | None, bool, Record | None], PiecewisePSD] | None = None
    """Takes the table, f_high, whether to fit a drift, and any record. None if the method needs a formula."""
    is_stand_in: bool = False
    """Whether it stands in for an exact PSD: `allanpsd derive` leaves it out beside one, and a poor result warns."""
    is_exact: bool = False
    is_reference: bool = False
    """Whether it serves only where it is asked for, or as the truth for the others. "best" never takes it."""


METHODS = {
    "exact": Method(exact, is_exact=True),
    "series": Method(series, is_exact=True, is_reference=True),
    "integral": Method(integral, is_exact=True, is_reference=True),
    "explicit": Method(explicit, is_stand_in=True),
    "continuous": Method(partial(continuous, corrected=False)),
    "corrected": Method(partial(continuous, corrected=True)),
    "piecewise": Method(piecewise_of_formula, piecewise_of_table),
    "fit": Method(fit.of_formula, fit.of_table, is_stand_in=True),
}
TABLE_METHODS = {name: method.of_table for name, method in METHODS.items() if method.of_table}

CANDIDATES = [name for name, method in METHODS.items() if not method.is_reference]


def usual_methods(verdict: Verdict) -> list[str]:
    """Those that a comparison runs unless told otherwise. The series and the integral join where they exist."""
    exists = {"series": verdict.series, "integral": verdict.integral}
    return [name for name in METHODS if exists.get(name, True)]


def spectrum_of_table(
    table: Table, name: str, f_high: float | None, drift: bool = False, record: Record | None = None
) -> PiecewisePSD:
    """One method's spectrum, with all that it warned of among its notes."""
    with recorded_warnings() as doubts:
        spectrum = TABLE_METHODS[name](table, f_high, drift, record)
    return spectrum.with_notes(doubts)


@isolated
def spectrum_of_formula(formula: SampledFormula, name: str) -> Spectrum:
    """The same for a formula. It also keeps the doubts about the formula itself."""
    with recorded_warnings() as doubts:
        spectrum = with_needed_cutoff(METHODS[name].of_formula(formula), formula.f_high)
        if not METHODS[name].is_exact and formula.gaps:
            warn(formula.gaps[0])
    of_formula = [*(note for note in formula.verdict.notes if note.is_doubt), *drift_notes(formula.stated)]
    return spectrum.with_notes([*of_formula, *doubts])


def round_trip_error(spectrum: Spectrum) -> float:
    return spectrum.round_trip.error if spectrum.round_trip else 0.0


def each_method(
    names: Iterable[str], spectrum_by: Callable[[str], Spectrum]
) -> tuple[dict[str, Spectrum], dict[str, Note]]:
    """The checked spectrum of each of these methods that gives one, and the refusal of each other."""
    spectra: dict[str, Spectrum] = {}
    refused = {}
    for name in names:
        try:
            spectrum = spectrum_by(name)
            round_trip_error(spectrum)  # a spectrum whose deviation diverges is refused here
            spectra[name] = spectrum
        except InputError as error:
            refused[name] = Note(str(error), error.code)
    return spectra, refused


def spectra_by(names: Iterable[str], formula: SampledFormula) -> tuple[dict[str, Spectrum], dict[str, Note]]:
    """`each_method`, for a formula."""
    return each_method(names, partial(spectrum_of_formula, formula))
