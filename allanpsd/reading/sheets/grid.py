"""All the rows of a table, and its columns as numbers."""

import re
from collections.abc import Sequence
from decimal import Decimal
from itertools import compress, islice

import numpy as np
from numpy.typing import NDArray

from analytic.doubts import warn
from analytic.errors import InputError, excerpt
from analytic.notes import Code
from analytic.statistic_names import name_in
from numeric.checks import Array

from ... import units
from ...display import words
from ...table import MAX_ROWS
from . import cells
from .choice import RowTest, warn_of_flag
from .data_lines import content, is_comment, split_data
from .headings import Heading
from .sheet import Sheet

_MOSTLY = 0.5
_LINKS = "is", "gives", "offset", "sigma", "y"


class Grid:
    """The rows of a sheet of up to `MAX_ROWS` rows, without those that are empty in all the `wanted` columns."""

    def __init__(self, sheet: Sheet, wanted: Sequence[Heading], where: str | None, zero_is_value: bool = False) -> None:
        self.layout, self._has_own_lines = sheet.layout, not sheet.source.is_rewritten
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
                    f"line {number} does not have the cells of the other rows: '{excerpt(text, 60)}'. "
                    "Correct or delete it",
                    Code.BAD_LINE,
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
        self._drop_empty_tail(sheet, wanted[-1], zero_is_value)

    def _drop_empty_tail(self, sheet: Sheet, heading: Heading, zero_is_value: bool) -> None:
        padding = r"[-+]?nan|-inf" if zero_is_value else r"[-+]?(nan|0*[.,]?0+(e[-+]?\d+)?)"
        column = [row[heading.index] for row in self.rows]
        is_padding = [bool(re.fullmatch(padding, cell, re.IGNORECASE)) for cell in column]
        count = max(
            (n for n, cell in enumerate(column, 1) if not (is_padding[n - 1] or cells.is_blank(cell))), default=0
        )
        if 0 < count < len(column):
            if all(is_padding[count:]):
                sheet.note_dropped("the tail of rows that hold nan or zero", self.lines[count])
            else:
                warn(
                    f"From line {self.lines[count]} on, {heading} has no value, so those rows are left out.",
                    Code.SUSPECT_DATA,
                )
            self.keep(np.arange(len(column)) < count)

    def refuse_unread_word(self, heading: Heading) -> None:
        """Refuse a word between this column's number and the next one, which may be its unit."""
        after = heading.index + 1
        if after in self.layout.columns or after > self.layout.columns[-1]:
            return
        if re.search(r"units?\b", self.layout.headings[after].words):  # that is a field, and is accounted for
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
            if cells.is_blank(cell):
                raise InputError(
                    f"line {line}, {heading}: a value is missing. Fill it in, or delete the row", Code.BAD_LINE
                )
            try:
                value, unit = cells.number(cell, marks)
                values.append(
                    float(value * (units.required(unit, cell_units) if unit and cell_units is not None else scale))
                )
            except InputError as error:
                raise InputError(f"line {line}, {heading}: {error}. Correct that cell", Code.BAD_LINE) from None
        return np.array(values)

    def require_positive(self, values: Array, heading: Heading, name: str, hint: str = "") -> None:
        if (values <= 0).any():
            row = int(np.argmax(values <= 0))
            raise InputError(
                f"line {self.lines[row]}, {heading}: {name} must be positive, not {values[row]:g}. "
                f"Correct or delete that row{hint}",
                Code.BAD_LINE,
            )

    def refuse_labelled_curves(self, x: Array, heading: Heading) -> None:
        """Refuse rows that a column sorts into curves over much the same range of τ or f."""
        for label in (other for other in self.layout.headings if other != heading):
            names = np.array([row[label.index] for row in self.rows])
            curves = {str(name): x[names == name] for name in list(dict.fromkeys(names))[: 1 + x.size // 2]}
            are_curves = len(curves) > 1 and sum(map(len, curves.values())) == x.size
            if not are_curves or not all(name and np.unique(own).size == own.size > 1 for name, own in curves.items()):
                continue
            shared = np.log(min(map(max, curves.values())) / max(map(min, curves.values())))
            is_number = label.index in self.layout.columns
            if shared > _MOSTLY * np.ptp(np.log(x)) and np.unique(x).size < x.size:
                option = f"`where='{label.index + 1}=={{}}'`" if is_number else "`match='{}'`"
                listed = words.listed([option.format(name) for name in curves], 12)
                raise InputError(f"the rows hold several curves, by {label}. Choose one: {listed}")

    def require_one_curve(self, tau: Array, values: Array, heading: Heading) -> None:
        """Refuse two rows with the same τ and different values."""
        order = np.argsort(tau, kind="stable")
        clash = np.flatnonzero((np.diff(tau[order]) == 0) & (np.diff(values[order]) != 0))
        if not clash.size:
            return
        self.refuse_labelled_curves(tau, heading)
        first, second = order[clash[0] : clash[0] + 2]
        runs = np.split(np.array(self.lines), np.flatnonzero(np.diff(tau) < 0) + 1)
        are_stacked = self._has_own_lines and len(runs) > 1 and min(map(len, runs)) > 1
        blocks = words.listed([f"`lines='{run[0]}:{run[-1]}'`" for run in runs], 12)
        raise InputError(
            f"lines {self.lines[first]} and {self.lines[second]} give different values for the duplicate "
            f"τ = {tau[first]:g}. " + (f"Choose one curve: {blocks}" if are_stacked else "Delete one of them"),
            Code.BAD_LINE,
        )
