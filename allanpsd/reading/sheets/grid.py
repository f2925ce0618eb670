"""All the rows of a table, and its columns as numbers."""

import re
from collections.abc import Sequence
from decimal import Decimal
from itertools import compress, islice

import numpy as np
from numpy.typing import NDArray

from analytic.errors import InputError, excerpt
from analytic.notes import Code
from analytic.statistic_names import name_in
from numeric.checks import Array

from ... import units
from ...table import MAX_ROWS
from . import cells
from .choice import RowTest, warn_of_flag
from .data_lines import content, is_comment, split_data
from .headings import Heading
from .sheet import Sheet

_LINKS = "is", "gives", "offset", "sigma", "y"


class Grid:
    """The rows of a sheet of up to `MAX_ROWS` rows, without those that are empty in all the `wanted` columns."""

    def __init__(self, sheet: Sheet, wanted: Sequence[Heading], where: str | None, zero_is_value: bool = False) -> None:
        self.layout = sheet.layout
        lines = sheet.numbered_lines()
        rows = (line for line in content(islice(lines, 10 * MAX_ROWS)) if not is_comment(line[1]))
        data = list(islice(rows, MAX_ROWS + 1))
        if len(data) > MAX_ROWS or next(lines, None):
            raise InputError(
                f"the table exceeds the limit of {MAX_ROWS:,} rows. If it is a record, give `quantity`", Code.TOO_LARGE
            )
        cells_by_line = {number: row for number, text in data if (row := self.layout.row(text))}
        others = [line for line in data if line[0] not in cells_by_line]
        for number, text in others:
            if self._is_needed(text, is_under_table=number > max(cells_by_line, default=0)):
                raise InputError(
                    f"line {number} does not have the cells of the other rows: '{excerpt(text, 60)}'", Code.BAD_LINE
                )
        sheet.note_skipped([number for number, _ in others])
        filled = {line: row for line, row in cells_by_line.items() if any(row[heading.index] for heading in wanted)}
        self.lines, self.rows = list(filled), list(filled.values())
        self._marks = cells.decimal_marks(row[index] for row in self.rows for index in self.layout.columns)
        if where is not None:
            comparison = RowTest.of(where)
            self.keep(comparison.holds(self.values(sheet.named(comparison.column), Decimal(1), None, np.nan)))
            if not self.rows:
                raise InputError("no row passes `where`")
        for flag in sheet.with_role("flag") if where is None else ():
            if len({row[flag.index] for row in self.rows}) > 1:
                warn_of_flag(flag)
        nothing = r"[-+]?nan|-inf" if zero_is_value else r"[-+]?(nan|0*[.,]?0+(e[-+]?\d+)?)"
        is_filled = [not re.fullmatch(nothing, row[wanted[-1].index], re.IGNORECASE) for row in self.rows]
        if any(is_filled) and not is_filled[-1]:
            count = len(is_filled) - is_filled[::-1].index(True)
            sheet.note_dropped("the tail of rows that hold nan or zero", self.lines[count])
            self.keep(np.arange(len(is_filled)) < count)

    def refuse_unread_word(self, heading: Heading) -> None:
        """Refuse a word between this column's number and the next one, which may be its unit."""
        after = heading.index + 1
        if after in self.layout.columns or after > self.layout.columns[-1]:
            return
        is_prose = self.layout.delimiter == " " and not self.layout.headings[after].text
        for line, row in zip(self.lines, self.rows, strict=True):
            word = row[after].strip(":=()[],")
            size = units.size(word, units.TIME | units.FREQUENCY)
            is_label = not word.isalpha() or Heading.of(0, word).role in ("deviation", "density") or word in _LINKS
            if (size and size != 1) or (
                is_prose and not size and not is_label and not cells.unit_of(row[heading.index])
            ):
                raise InputError(
                    f"line {line}: '{excerpt(word, 20)}' follows {row[heading.index]}, and may be its unit. Write a "
                    "known unit straight after each number, or give one `x_unit` for all"
                )

    def keep(self, is_kept: NDArray[np.bool_]) -> None:
        self.lines, self.rows = list(compress(self.lines, is_kept)), list(compress(self.rows, is_kept))

    def _is_needed(self, line: str, is_under_table: bool) -> bool:
        """Whether a line must not be skipped: a row with a typing error, or the name of another statistic."""
        row = split_data(line, self.layout.delimiter)
        is_keyed = self.layout.columns[0] == 0 and re.match(r"[^\W\d][^\d,;\t]{3,}:", line.lstrip())
        is_short = len(row) <= len(self.layout.headings) and not is_keyed
        has_typo = any(map(cells.is_number, row if is_short else row[:1]))
        return has_typo or (not is_under_table and name_in(line) is not None)

    def values(
        self, heading: Heading, scale: Decimal, cell_units: units.Sizes | None, missing: float | None = None
    ) -> Array:
        """A column times `scale`. A cell's own unit is one of `cell_units`, or is passed over if those are None.

        An empty cell is refused, unless it stands for `missing`.
        """
        marks, column, values = self._marks, [row[heading.index] for row in self.rows], []
        # Where semicolons separate, 1.920 among whole numbers may well be 1920.
        if self.layout.delimiter == ";" and marks == {"."} and any(map(str.isdigit, column)):
            marks = cells.decimal_marks(column) or {".", ","}
        for line, cell in zip(self.lines, column, strict=True):
            if missing is not None and cells.is_missing(cell):
                values.append(missing)
                continue
            try:
                value, unit = cells.number(cell, marks)
                values.append(
                    float(value * (units.required(unit, cell_units) if unit and cell_units is not None else scale))
                )
            except InputError as error:
                raise InputError(f"line {line}, {heading}: {error}", Code.BAD_LINE) from None
        return np.array(values)

    def require_positive(self, values: Array, heading: Heading, name: str, hint: str = "") -> None:
        if (values <= 0).any():
            row = int(np.argmax(values <= 0))
            raise InputError(
                f"line {self.lines[row]}, {heading}: {name} must be positive, not {values[row]:g}{hint}", Code.BAD_LINE
            )

    def require_consistent(self, tau: Array, values: Array) -> None:
        """Refuse two rows with the same τ and different values."""
        order = np.argsort(tau, kind="stable")
        clash = np.flatnonzero((np.diff(tau[order]) == 0) & (np.diff(values[order]) != 0))
        if clash.size:
            first, second = order[clash[0] : clash[0] + 2]
            raise InputError(
                f"lines {self.lines[first]} and {self.lines[second]} give different values for the duplicate "
                f"τ = {tau[first]:g}; keep one",
                Code.BAD_LINE,
            )
