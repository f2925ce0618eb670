"""Tables of a spectrum, read as they are described: S_y, its relatives, or phase noise as datasheets give it."""

import re
from decimal import Decimal

import numpy as np

from analytic.doubts import recorded_warnings, warn
from analytic.errors import choice
from analytic.notes import Code, Note
from analytic.quantities import QUANTITIES, carrier as CARRIER
from numeric import checks, quantities
from numeric.checks import Array
from numeric.integrals.binned import noisy_low_slope
from numeric.inversion import screening
from numeric.underflow import ignoring_underflow

from .. import units
from ..files import PathLike
from ..spectra.tabulated import ZERO_ROW, TabulatedPSD
from .describing.densities import DensityDescription, describe_density
from .describing.evidence import Options, doubt_size, report_unused, x_unit_size
from .describing.preamble import Preamble
from .formats.opening import open_sheet
from .sheets.choice import Lines
from .sheets.grid import Grid
from .sheets.sheet import Column, Sheet

_MOST_OF_RANGE = 0.7  # in ln f; a joined sweep covers less
_STEEPEST = -3.0  # the slope at which ADEV diverges


def _rows(sheet: Sheet, description: DensityDescription, where: str | None) -> tuple[Array, Array]:
    """f in Hz and the values, without a row at 0 Hz and without those above a cut-off, which hold no power."""
    f_heading, heading, f_unit = description.f.value, description.density.value, description.f_unit
    hertz = x_unit_size(f_heading, f_unit, units.FREQUENCY, "frequency")
    in_decibels = QUANTITIES[description.quantity.value].scale == "decibels"
    grid = Grid(sheet, [f_heading, heading], where, zero_is_value=in_decibels)
    if grid.rows and re.fullmatch(r"0([.,]0*)?(e\+?0+)?", grid.rows[0][f_heading.index], re.IGNORECASE):
        grid.keep(np.arange(len(grid.rows)) > 0)
        sheet.notes.append(ZERO_ROW)
    if not f_unit.is_option:
        grid.refuse_unread_word(f_heading)
    f = grid.values(f_heading, hertz, None if f_unit.is_option else units.FREQUENCY)
    values = grid.values(heading, Decimal(1), None)
    grid.require_positive(f, f_heading, "a frequency")
    if not in_decibels:
        grid.require_positive(values, heading, "a spectral density")
    if phase := description.phase:
        values = phase.size**2 * checks.positive(values, "a spectral density") ** (2 if phase.is_root else 1)
    grid.refuse_labelled_curves(f, heading)
    return checks.times(f, "a frequency"), values


def _merged(sheet: Sheet, f: Array, density: Array) -> tuple[Array, Array]:
    """Each frequency once and in ascending order, with the mean power of the sweeps that repeat it."""
    unique, places, counts = np.unique(f, return_inverse=True, return_counts=True)
    if (np.diff(f) <= 0).any() and (np.diff(f) >= 0).any():
        merged = "The frequencies repeat or overlap, as in joined sweeps. The rows are sorted, and averaged in power."
        sheet.notes.append(Note(merged, Code.CONVERTED))
    sweeps = np.split(f, np.flatnonzero(np.diff(f) < 0) + 1)
    wide = sum(sweep.size > 2 and np.ptp(np.log(sweep)) > _MOST_OF_RANGE * np.ptp(np.log(f)) for sweep in sweeps)
    if f.size and (counts.min() > 1 or wide > 1):
        warn(
            "The range of frequencies is repeated. If these are several traces, keep one with `lines` or `match`.",
            Code.GUESSED,
        )
    return unique, np.bincount(places, density) / counts


def spectrum_of(sheet: Sheet, options: Options, f_high: float | None) -> TabulatedPSD:
    with recorded_warnings() as doubts:
        description = describe_density(sheet, options)
        quantity, carrier, notes = description.quantity.value, options.carrier, [Note(str(description), Code.READ_AS)]
        f, values = _rows(sheet, description, options.where)
        needs_carrier = QUANTITIES[quantity].factor.has(CARRIER)
        if carrier is None and needs_carrier and (stated := Preamble(sheet).carrier()):
            carrier = stated.value
            notes.append(Note(f"The carrier is {carrier:g} Hz ({stated.evidence}).", Code.READ_AS))
        factor, unit = units.as_fraction(description.unit.value, carrier)
        report_unused(options, needs_carrier or bool(units.size(description.unit.value, units.FREQUENCY)), unit)
        density = checks.positive(quantities.to_density(f, values, quantity, carrier) * factor**2, "S_y")
        f, density = _merged(sheet, f, density)
        if description.quantity.is_assumed and quantity == "sy" and not description.unit.value and f.size:
            doubt_size(float(np.median(np.sqrt(f * density))), 1.0, "the deviation is near {}", "`unit`")
    found = (noisy_low_slope(f, density) or screening.low_end_slope(f, density, _STEEPEST)) if f.size > 2 else None
    slope, rows = found or (None, 2)
    if slope is not None:
        going_on = f"Below {f[0]:g} Hz the spectrum goes on as f^{slope:.2f}, the slope of its first {rows} rows."
        notes.append(Note(going_on, Code.ASSUMED))
    return TabulatedPSD(f, density, f_high, slope, notes=(*notes, *sheet.notes, *doubts), unit=unit)


@ignoring_underflow
def read_spectrum(
    path: PathLike,
    quantity: str | None = None,
    carrier: float | None = None,
    column: Column = None,
    f_high: float | None = None,
    x_column: Column = None,
    x_unit: str | None = None,
    unit: str | None = None,
    match: str | None = None,
    *,
    lines: Lines = None,
    where: str | None = None,
) -> TabulatedPSD:
    r"""Read a table of frequency against spectral density. Its first note says how it was read.

    Parameters
    ----------
    path
        The file.
    quantity
        "sy", "asd", "sx", "sphi", "dbrad" or "dbc". By default the file tells; if not, negative values are dBc/Hz.
    carrier
        The carrier frequency in Hz, for the last three. It also turns noise in Hz²/Hz into fractional frequency.
    f_high
        The bandwidth in Hz. The default is the table's last frequency.
    column, x_column, x_unit, match, lines, where
        As in `read_table`, with the frequency for τ.
    unit
        The unit of the deviation, such as "deg/h" for an S_y in (deg/h)²/Hz.

    Returns
    -------
    TabulatedPSD
        S_y, through the points of the table.

    Raises
    ------
    InputError
        If the file cannot be read, or reading it would need a guess. The message names the arguments to give.

    Notes
    -----
    If the table consists of joined sweeps, frequencies can repeat or overlap. The rows are sorted, and repeated
    frequencies are averaged in power, with a note. If every frequency is repeated, you get a warning, because these may
    be different traces. A row at 0 Hz is left out, with a note.

    Straight lines on a log–log plot would lose power between the bins of an FFT. So in a table of 24 rows or more,
    close rows that are noisy or contain a spur are taken as bins; see `TabulatedPSD`.

    Below the first row, the first segment is continued. If its slope would diverge, or differs by more than 0.5 from
    the next few slopes, the mean slope over the first decade or more is used instead. Noisy bins take the slope of the
    first 30 rows.

    Examples
    --------
    >>> from pathlib import Path
    >>> _ = Path("noise.csv").write_text("f (Hz),L(f) (dBc/Hz)\n1,-100\n10,-120\n100,-140\n")
    >>> print(f"{read_spectrum('noise.csv', carrier=10e6)(10):.2g}")
    2e-24
    """
    quantity = None if quantity is None else choice(quantity, "quantity", QUANTITIES)
    options = Options(column, x_column, x_unit, unit, quantity=quantity, carrier=carrier, where=where)
    with open_sheet(path, match, lines, ["spectrum"]) as (sheet, _):
        return spectrum_of(sheet, options, f_high)
