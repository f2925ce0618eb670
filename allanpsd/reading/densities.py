"""Tables of a spectrum: S_y, its relatives, or phase noise in dBc/Hz as datasheets give it."""

import re
from decimal import Decimal

import numpy as np

from analytic.errors import InputError
from analytic.quantities import QUANTITIES
from numeric import checks, quantities

from ..files import PathLike
from ..spectra import TabulatedPSD
from .sheets import cells
from .sheets.grid import Column, Grid, choose
from .sheets.text import naming

_NAMES = (
    ("dbc", r"dbc|^l\b|ssb|phase noise(?!.*rad)"),
    ("asd", r"asd|sqrt|√|hz\^0.5"),
    ("sphi", r"phi|φ|rad"),
    ("sx", r"\bs_?\s?x|s(\^2|²)/hz"),
    ("sy", r"\bs_?\s?y|psd|1/hz"),
)
_PLAIN_UNIT = re.compile(r"|dbc(/hz)?|(1|s\^?[2²]|rad\^?[2²])?/(hz(\^0.5)?|√hz|sqrt\(?hz\)?)|hz\^-1", re.IGNORECASE)


def _read(
    grid: Grid, quantity: str | None, carrier: float | None, column: Column, f_high: float | None
) -> TabulatedPSD:
    if wrong := grid.with_role("tau", "deviation"):
        raise InputError(f"{wrong[0]} belongs to a deviation table, not a spectrum; convert it first")
    unnamed = grid.unnamed()
    frequency = choose(grid.with_role("frequency") or unnamed[:1], grid.headings, None, "the frequency")
    others = [heading for heading in unnamed if heading != frequency]
    heading = choose(grid.with_role("density") or others, grid.headings, column, "the spectrum")
    grid.refuse_loose_header(r"(?<=[(\[/_])[kmg]hz\b|\bin [kmg]hz\b")
    if not _PLAIN_UNIT.fullmatch(heading.unit.replace(" ", "")) and quantity is None:
        raise InputError(f"the unit of {heading} is not known; say what it holds with quantity (--quantity)")
    f = grid.values(frequency, cells.FREQUENCY_UNITS)
    values = grid.values(heading, {"dbc/hz": Decimal(1)}, strict=False)
    grid.require_positive(f, frequency, "a frequency")
    grid.require_consistent(f, values, "f")
    named = next((name for name, pattern in _NAMES if re.search(pattern, heading.text.lower())), None)
    quantity = quantity or named or ("dbc" if (values < 0).all() else "sy")
    if quantity not in ("dbc", "dbrad"):
        grid.require_positive(values, heading, "a spectral density")
    f, rows = np.unique(checks.times(f, "a frequency"), return_index=True)
    density = quantities.to_density(f, values[rows], quantity, carrier)
    note = "The table is read as {} in {}.".format(*QUANTITIES[quantity][:2])
    return TabulatedPSD(f, density, f_high, notes=(note,))


def read_spectrum(
    path: PathLike,
    quantity: str | None = None,
    carrier: float | None = None,
    column: Column = None,
    f_high: float | None = None,
) -> TabulatedPSD:
    """Read a table of frequency against spectral density.

    Parameters
    ----------
    quantity
        "sy", "asd", "sx", "sphi" or "dbc". By default the header tells; without one, negative values are dBc/Hz.
    carrier
        The carrier frequency in Hz, for "sphi" and "dbc".
    f_high
        The bandwidth in Hz. The default is the table's last frequency.
    """
    with naming(path):
        return _read(Grid(path), quantity, carrier, column, f_high)
