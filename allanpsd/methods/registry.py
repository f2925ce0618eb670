"""The table of methods. The library, the comparison and the commands all take their choices from it."""

from collections.abc import Callable
from functools import partial
from typing import NamedTuple

from analytic.derivation.symbolic import SymbolicDerivation
from analytic.errors import recorded_warnings, warn

from ..spectra.base import Spectrum, with_needed_cutoff
from ..spectra.piecewise import PiecewisePSD
from ..table import Table
from . import direct, fit
from .sampled import SampledFormula


class Method(NamedTuple):
    of_formula: Callable[[SampledFormula], Spectrum]
    of_table: Callable[[Table, float | None], PiecewisePSD] | None = None
    """Takes the table and f_high. None if the method needs a formula."""
    is_stand_in: bool = False
    """Whether it stands in for an exact PSD: `allanpsd derive` leaves it out beside one, and a poor result warns."""
    is_exact: bool = False
    is_reference: bool = False
    """Whether it serves only where it is asked for, or as the truth for the others. "best" never takes it."""


METHODS = {
    "exact": Method(direct.exact, is_exact=True),
    "series": Method(direct.series, is_exact=True, is_reference=True),
    "explicit": Method(direct.explicit, is_stand_in=True),
    "continuous": Method(partial(direct.continuous, corrected=False)),
    "corrected": Method(partial(direct.continuous, corrected=True)),
    "piecewise": Method(direct.piecewise_of_formula, direct.piecewise_of_table),
    "fit": Method(fit.of_formula, fit.of_table, is_stand_in=True),
}
TABLE_METHODS = {name: method.of_table for name, method in METHODS.items() if method.of_table}

CANDIDATES = [name for name, method in METHODS.items() if not method.is_reference]


def usual_methods(d: SymbolicDerivation) -> list[str]:
    """Those that a comparison runs unless told otherwise: the series joins them where it stands for the truth."""
    return list(METHODS) if d.series_parts else CANDIDATES


def spectrum_of_table(table: Table, name: str, f_high: float | None) -> PiecewisePSD:
    """One method's spectrum, with all that it warned of among its notes."""
    with recorded_warnings() as doubts:
        spectrum = TABLE_METHODS[name](table, f_high)
    return spectrum.with_notes(doubts)


def spectrum_of_formula(formula: SampledFormula, name: str) -> Spectrum:
    """The same for a formula. It also keeps the doubts about the formula itself."""
    with recorded_warnings() as doubts:
        spectrum = with_needed_cutoff(METHODS[name].of_formula(formula), formula.f_high)
        if not METHODS[name].is_exact and formula.gaps:
            warn(formula.gaps[0])
    return spectrum.with_notes([*(note for note in formula.derivation.notes if note.is_doubt), *doubts])
