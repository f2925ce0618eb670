"""The table of methods. The library, the comparison and the commands all take their choices from it."""

from collections.abc import Callable
from dataclasses import replace
from typing import NamedTuple

from analytic.errors import warn

from ..spectra.base import Spectrum
from ..spectra.piecewise import PiecewisePSD
from ..table import Table
from . import continuous, corrected, exact, explicit, fit, piecewise
from .sampled import SampledFormula


class Method(NamedTuple):
    of_formula: Callable[[SampledFormula], Spectrum]
    of_table: Callable[[Table, float | None], PiecewisePSD] | None = None
    """Takes the table and f_high. None if the method needs a formula."""
    is_stand_in: bool = False
    """Whether it stands in for an exact PSD: `allanpsd derive` leaves it out beside one, and a poor result warns."""


METHODS = {
    "exact": Method(exact.of_formula),
    "explicit": Method(explicit.of_formula, is_stand_in=True),
    "continuous": Method(continuous.of_formula),
    "corrected": Method(corrected.of_formula),
    "piecewise": Method(piecewise.of_formula, piecewise.of_table),
    "fit": Method(fit.of_formula, fit.of_table, is_stand_in=True),
}
TABLE_METHODS = {name: method.of_table for name, method in METHODS.items() if method.of_table}


def spectrum_of_formula(formula: SampledFormula, name: str) -> Spectrum:
    """One method's spectrum, with a note of any feature of the formula that its round trip leaves out."""
    spectrum = METHODS[name].of_formula(formula)
    if name == "exact" or not formula.gaps:
        return spectrum
    warn(formula.gaps[0])
    return replace(spectrum, notes=(*spectrum.notes, *formula.gaps))
