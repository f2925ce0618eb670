"""Deviation tables, read as they are described."""

import re
from dataclasses import replace
from decimal import Decimal
from typing import NamedTuple

import numpy as np

from analytic.doubts import recorded_warnings
from analytic.errors import InputError
from analytic.notes import Code, Note, as_notes
from analytic.statistics import statistic_of
from numeric import checks
from numeric.checks import Array
from numeric.quantities import deviation_factor
from numeric.underflow import ignoring_underflow

from .. import units
from ..files import PathLike
from ..table import OVERLAP_STATED, Table
from .describing.content import RECORD_HINT
from .describing.evidence import Options, doubt_size, option, report_unused, x_unit_size
from .describing.preamble import Preamble
from .describing.tables import Bars, TableDescription, describe_table
from .formats.dialects import Declared
from .formats.opening import open_sheet
from .sheets import cells
from .sheets.choice import Lines
from .sheets.grid import Grid
from .sheets.headings import Heading
from .sheets.sheet import Column, Sheet

_OVERLAPPING, _SEPARATE = r"\bo(v?a|h)(dev|var)|overlap", r"non-? ?overlap"
_DISTANCE = re.compile(r"err|unc|delta|minus")
_LARGEST = 0.01  # deviation that a clock can have


class _Factor(NamedTuple):
    """The factor on a column's numbers, the units that its cells may carry, and the unit of the deviation."""

    factor: Decimal
    cell_units: units.Sizes | None
    unit: str


def _scale(description: TableDescription, carrier: float | None) -> _Factor:
    is_variance, is_time = description.statistic.is_squared, description.statistic.is_time
    unit = units.root(description.unit.value) if is_variance else description.unit.value
    size = (units.size(unit, units.TIME) if is_time else None) or units.ratio(unit)
    cell_units = None if description.unit.is_option else units.TIME if is_time else units.RATIO
    if carrier and not is_time and units.size(unit, units.FREQUENCY):
        size, cell_units = Decimal(units.as_fraction(unit, carrier)[0]), None
    if size is None:
        return _Factor(Decimal(1), None, units.per_second(unit) if is_time else unit)
    return _Factor(size**2 if is_variance else size, cell_units, "")


def _relative(grid: Grid, column: Heading, scale: _Factor, values: Array) -> Array:
    """A column of errors or bounds over the values. Zero or nothing means none."""
    if column.unit == "%" or "rel" in column.words or any("%" in row[column.index] for row in grid.rows):
        relative = grid.values(column, units.ratio(column.unit) or Decimal(1), units.RATIO, missing=0.0)
    else:
        own = units.size(column.unit, scale.cell_units or {})
        relative = grid.values(column, own or scale.factor, scale.cell_units, missing=0.0) / values
    if column.role == "lower" and (relative <= 0).all():  # a distance below, with its sign
        relative = np.abs(relative)
    grid.require_positive(np.where(relative == 0, 1, relative), column, "an error bar")
    checks.refuse_first(relative > checks.LARGEST, relative, "an error bar", f"below {checks.LARGEST:g}")
    return relative


def _errors(grid: Grid, bars: Bars, scale: _Factor, values: Array, notes: list[Note]) -> Array | None:
    """Relative one-sigma errors of the column as it stands."""
    relative, *upper = (_relative(grid, column, scale, values) for column in bars.columns)
    if upper:
        low, high = relative, upper[0]
        are_offsets = _DISTANCE.search(bars.columns[0].words) and (high < 1).any()
        wrong = (low > 1.001) | ((high < 0.999) & (high > 0))
        if wrong.any() and not are_offsets:
            raise InputError(
                f"line {grid.lines[int(np.argmax(wrong))]}: the bounds do not enclose the deviation. If they are "
                "distances from it, write 'error' in their names",
                Code.BAD_LINE,
            )
        relative = (high + low) / 2 if are_offsets else np.where((low > 0) & (high > 0), (high - low) / 2, 0)
    known = relative > 0
    if known.any() and not known.all():
        notes.append(
            Note(f"{np.count_nonzero(~known)} rows have no error bar, and take the largest relative one.", Code.ASSUMED)
        )
    return np.where(known, relative, relative.max()) / bars.sigmas.value if known.any() else None


def _taus(sheet: Sheet, grid: Grid, description: TableDescription, options: Options) -> tuple[Array, float | None]:
    """τ and τ₀ in seconds."""
    heading, unit = description.tau.value, description.tau_unit
    seconds = x_unit_size(heading, unit, units.TIME, "unit of time")
    if not unit.is_option:
        grid.refuse_unread_word(heading)
    tau = grid.values(heading, seconds, None if unit.is_option else units.TIME)
    grid.require_positive(tau, heading, "τ", f". {RECORD_HINT}" if heading.role != "tau" else "")
    tau, tau0 = checks.times(tau, "τ"), None
    if tau.size < 2:
        raise InputError("the table has one row, which gives no slope; it needs at least two")
    if factors := next((h for h in sheet.headings if h.words == "af"), None):  # the column of τ/τ₀
        factor = checks.positive(grid.values(factors, Decimal(1), {}), "the averaging factor AF", 1)
        tau0 = float((tau / factor)[np.argmin(tau)])
        tau = tau if np.unique(tau).size == np.unique(factor).size else factor * tau0  # τ is printed to five digits
    stated = option(options.tau0, "tau0") or Preamble(sheet).sampling_interval()
    return tau, stated.value if stated else tau0


def _notes(sheet: Sheet, grid: Grid, description: TableDescription, scale: _Factor) -> list[Note]:
    notes, heading = [Note(str(description), Code.READ_AS)], description.deviation.value
    if scale.factor != 1 and not description.statistic.is_time:
        notes.append(Note(f"Values in {description.unit.value} are scaled to plain numbers.", Code.CONVERTED))
    if any(cells.is_limit(row[heading.index]) for row in grid.rows):
        notes.append(Note("Upper limits are taken as values.", Code.ASSUMED))
    if description.named.value.name != description.statistic.name:
        notes.append(Note(f"{description.named.value.name} is read as {description.statistic.name}.", Code.ASSUMED))
    unused = [h for h in sheet.with_role("error", "lower", "upper") if h != heading]
    if unused and description.bars is None:
        notes.append(
            Note(f"{str(unused[0]).capitalize()} is not used: it is not clear what it belongs to.", Code.REMARK)
        )
    return notes


def table_of(sheet: Sheet, declared: Declared, options: Options) -> Table:
    with recorded_warnings() as doubts:
        table = _table_of(sheet, declared, describe_table(sheet, declared, options), options)
    return replace(table, notes=as_notes(table.notes, sheet.notes, doubts))


def _table_of(sheet: Sheet, declared: Declared, description: TableDescription, options: Options) -> Table:
    heading, scale = description.deviation.value, _scale(description, options.carrier)
    report_unused(options, scale != _scale(description, None), description.unit.value)
    grid = Grid(sheet, [description.tau.value, heading], options.where)
    tau, tau0 = _taus(sheet, grid, description, options)
    values = grid.values(heading, scale.factor, scale.cell_units)
    grid.require_positive(values, heading, "a deviation", "" if heading.role == "deviation" else f". {RECORD_HINT}")
    grid.require_one_curve(tau, checks.positive(values, "a deviation"), heading)

    notes = _notes(sheet, grid, description, scale)
    relative = None if description.bars is None else _errors(grid, description.bars, scale, values, notes)
    if description.statistic.is_squared:
        values, relative = np.sqrt(values), None if relative is None else relative / 2
    if description.unit.is_assumed and not options.sensor:
        fractional = values / deviation_factor(tau, description.statistic)
        doubt_size(float(np.median(fractional)), _LARGEST, "the deviation is a fractional frequency of {}", "`unit`")
    stated = option(options.duration, "duration") or Preamble(sheet).duration()
    duration = stated.value if stated else declared.points * tau0 if declared.points and tau0 else None
    overlapping = declared.overlapping and not Preamble(sheet).mention(_SEPARATE)
    overlapping = overlapping and not re.search(_SEPARATE, heading.words)
    if overlapping and relative is None and duration is None and re.search(_OVERLAPPING, heading.words):
        notes.append(OVERLAP_STATED)
    errors = None if relative is None else relative * values
    gate = option(options.gate, "gate") or Preamble(sheet).gate()
    counter = options.counter or ("lambda" if Preamble(sheet).mention(r"^window of a reading: lambda") else "pi")
    columns = tau, values, errors, description.statistic.kind
    return Table(
        *columns,
        tau0,
        duration,
        tuple(notes),
        scale.unit,
        overlapping,
        gate=gate.value if gate else None,
        counter=counter,
    )


@ignoring_underflow
def read_table(
    path: PathLike,
    kind: str | None = None,
    column: Column = None,
    x_column: Column = None,
    x_unit: str | None = None,
    unit: str | None = None,
    variance: bool | None = None,
    duration: float | None = None,
    match: str | None = None,
    *,
    carrier: float | None = None,
    lines: Lines = None,
    where: str | None = None,
    gate: float | None = None,
    counter: str | None = None,
) -> Table:
    r"""Read a deviation table from text, a workbook, or a .npy or .mat file. Its first note says how it was read.

    An argument that you give always overrides what the file says.

    Parameters
    ----------
    path
        The file.
    kind
        The statistic, as in `Table`. The default is the file's, or else "adev".
    column, x_column
        The name, or the number from 1, of the deviation's column and of τ's.
    x_unit, unit
        The units of those two columns. ppm, ppb, % and a factor such as "1e-12" are scaled; another unit is kept.
    variance
        Whether the column holds the variance.
    duration
        The length in seconds of the record that the table comes from.
    match
        Read only the lines that contain this text; or the name of a workbook's sheet.
    carrier
        The nominal frequency in Hz, which makes a deviation in Hz fractional.
    lines
        The first and the last line to read, counted from 1, as "10:500" or (10, 500). Their header is still used.
    where
        A comparison of one column with a number, such as "flag>0". Only the rows that pass are kept.
    gate, counter
        The window of one reading, as in `Table`.

    Returns
    -------
    Table
        With τ in seconds.

    Raises
    ------
    InputError
        If the file cannot be read, or reading it would need a guess. The message names the arguments to give.

    Notes
    -----
    These rules split text into rows and cells, here and in `read_record` and `read_spectrum`:

    - The data are the rows of the commonest shape. The shape of a row is its length, and which of its cells are
      numbers. Other lines are skipped, with a note. Examples are a time stamp on its own line, a repeated header and a
      status message. A row of another length is never used as a sample.
    - If another shape has over a third as many lines, and could also be the data, the file is refused. Choose with
      `match`.
    - In a table, a line that looks like a row with a typing error is refused, not skipped.
    - Titles, ``key: value`` lines, a section of settings, empty rows and an index column are not data.
    - A tab, a comma or a semicolon always ends a cell. Two in a row enclose an empty cell. The one exception is a file
      in which the number of tabs varies only to align a column.
    - A comment starts with ``#``, ``%``, ``//`` or ``!``. A ``#`` inside a label, as in ``bench_42#1``, starts no
      comment.
    - Brackets around a row, as in ``[0.5, 1.2]``, are not part of its cells. A quoted cell can contain line breaks.
    - If cells are separated by blanks, a date and its time of day count as one column.
    - An NMEA checksum, and final rows of nan or zero, are dropped with a note.
    - Numbers can have a decimal comma, and can be written as ``1.0D-12``, ``1×10^−12`` or ``1,000,001.005,70 Hz``. An
      ambiguous number, such as ``1,020`` alone, is refused with its line.

    In a workbook, a date is joined to the time beside it. A % scales a value only where it does so in Excel. For a
    formula, the saved value is used.

    In a .mat file, the series of a matrix ``x`` are ``x_1``, ``x_2``, and so on, and the fields of a struct have names
    such as ``out.signals.values``. A vector takes a time of its own length, and a ``datenum`` is in days. A note names
    what is left out.

    In a heading, the longest known name of a statistic counts, so ``mod_hdev`` is MHDEV. In a Stable32 table, a bound
    of zero means no bound.

    Columns without names are refused as a table if they look like a log: the first holds dates, the second is almost
    constant, or the first has even steps and the second is noisy. If they are a table, give `x_column`.

    Examples
    --------
    >>> from pathlib import Path
    >>> _ = Path("clock.csv").write_text("tau (ms),ADEV\n1000,1e-11\n10000,3e-12\n")
    >>> read_table("clock.csv").tau
    array([ 1., 10.])
    """
    kind = None if kind is None else statistic_of(kind).kind
    options = Options(
        column,
        x_column,
        x_unit,
        unit,
        kind,
        variance,
        duration,
        carrier=carrier,
        where=where,
        gate=gate,
        counter=counter,
    )
    with open_sheet(path, match, lines, ["table"]) as (sheet, declared):
        return table_of(sheet, declared, options)
