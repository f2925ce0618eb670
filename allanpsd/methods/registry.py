"""The table of methods. The library, the comparison and the commands all take their choices from it."""

from collections.abc import Callable
from typing import NamedTuple

from ..spectra.base import Spectrum
from ..spectra.piecewise import PiecewisePSD
from ..table import Table
from . import continuous, corrected, exact, fit, piecewise
from .sampled import SampledFormula


class Method(NamedTuple):
    of_formula: Callable[[SampledFormula], Spectrum]
    of_table: Callable[[Table, float | None], PiecewisePSD] | None = None
    """Takes the table and f_high. None if the method needs a formula."""
    is_slow: bool = False
    """Whether `allanpsd derive` leaves it out where there is an exact PSD."""


METHODS = {
    "exact": Method(exact.of_formula),
    "continuous": Method(continuous.of_formula),
    "corrected": Method(corrected.of_formula),
    "piecewise": Method(piecewise.of_formula, piecewise.of_table),
    "fit": Method(fit.of_formula, fit.of_table, is_slow=True),
}
TABLE_METHODS = {name: method.of_table for name, method in METHODS.items() if method.of_table}
