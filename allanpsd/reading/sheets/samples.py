"""The columns of a long record as arrays, quickly where the text is plain."""

from datetime import UTC
from decimal import Decimal
from itertools import chain, islice
from typing import IO

import numpy as np

from analytic.errors import InputError
from numeric.checks import Array

from . import cells, layout
from .headings import Heading

_CHUNK = 50_000


class Samples:
    """A record's text. `read` consumes it, and then `line_of` and `skipped` tell where things were."""

    def __init__(self, stream: IO[str]) -> None:
        self._stream = stream
        self._head = list(islice(stream, layout.HEAD_LINES))
        head = list(layout.content(enumerate(self._head, 1)))
        self.layout = layout.detect(head)
        self.headings = [self.layout.headings[index] for index in self.layout.columns]
        self._marks = cells.decimal_marks(
            cell
            for number, text in head
            if number >= self.layout.start
            for cell in layout.split(text, self.layout.delimiter)
        )
        self.skipped: list[int] = []
        self.has_dates = False

    def line_of(self, row: int) -> int:
        line = self.layout.start + row
        for skipped in self.skipped:
            line += skipped <= line
        return line

    def _quickly(self, chunk: list[str]) -> Array | None:
        delimiter, width = self.layout.delimiter, len(self.layout.headings)
        if "," in self._marks and delimiter != ",":
            if any("." in line for line in chunk):
                return None
            chunk = [line.replace(",", ".") for line in chunk]
        try:
            rows = np.loadtxt(
                chunk, delimiter=None if delimiter == " " or width == 1 else delimiter, comments=None, ndmin=2
            )
        except ValueError:
            return None
        return rows if rows.shape == (len(chunk), width) and np.isfinite(rows).all() else None

    def _value(self, cell: str) -> float:
        if stamp := layout.time_stamp(cell):
            self.has_dates = True
            return stamp.replace(tzinfo=stamp.tzinfo or UTC).timestamp()
        if cells.is_missing(cell):
            raise InputError("there is a gap in the record. Fill it, or keep a part without one")
        value, unit = cells.number(cell, self._marks)
        if unit and cells.unit_size(unit, cells.TIME_UNITS | cells.FREQUENCY_UNITS) != Decimal(1):
            raise InputError(f"give the unit '{unit}' in the header, not in each cell of a record")
        return float(value)

    def _carefully(self, chunk: list[str], first: int, headings: list[Heading]) -> Array:
        lines = [line for line in layout.content(enumerate(chunk, first)) if not layout.is_comment(line[1])]
        self.skipped += sorted(set(range(first, first + len(chunk))) - {number for number, _ in lines})
        rows = np.empty((len(lines), len(headings)))
        for index, line in enumerate(lines):
            row = self.layout.row(line)
            try:
                rows[index] = [self._value(row[heading.index]) for heading in headings]
            except InputError as error:
                raise InputError(f"line {line[0]}: {error}") from None
        return rows

    def read(self, headings: list[Heading]) -> Array:
        """These columns, as rows of an array."""
        first, parts = self.layout.start, []
        lines = chain(self._head[first - 1 :], self._stream)
        while chunk := list(islice(lines, _CHUNK)):
            rows = self._quickly(chunk) if chunk[0].strip() else None
            columns = [heading.index for heading in headings]
            parts.append(self._carefully(chunk, first, headings) if rows is None else rows[:, columns])
            first += len(chunk)
            if len(self.skipped) > 10 * _CHUNK + sum(map(len, parts)):
                raise InputError("the file is mostly empty lines and comments")
        return np.concatenate(parts).T
