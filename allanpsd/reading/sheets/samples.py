"""The columns of a long record as arrays, quickly where the text is plain."""

import math
import re
from collections.abc import Iterable, Iterator, Sequence
from itertools import islice
from typing import NamedTuple, TypeVar

import numpy as np
from numpy.typing import NDArray

from analytic.errors import InputError, excerpt
from analytic.notes import Code
from numeric.checks import Array

from ... import units
from . import cells
from .data_lines import NumberedLine, content
from .headings import Heading
from .sheet import CHUNK_LINES, Sheet

_NOT_PLAIN = re.compile(r"""[#%!"'=<^*({]""")
T = TypeVar("T")


class Field(NamedTuple):
    """A column to read, and the unit into which any unit in a cell is converted. Stamps become seconds."""

    heading: Heading
    unit: str = ""
    is_optional: bool = False
    """Whether a cell that is no number counts as missing."""


class Samples:
    """The `columns` by field, with NaN for a missing value; the line of each row; and the lines `skipped`."""

    def __init__(self, sheet: Sheet, fields: Sequence[Field], day_first: bool = False) -> None:
        self._sheet, self._fields, self._day_first = sheet, fields, day_first
        self._indices = [field.heading.index for field in fields]
        self._banners = {text.strip() for _, text in (*sheet.layout.preamble, *sheet.layout.header_lines)}
        self._stamped = {field.heading.index for field in fields if sheet.has_stamps(field.heading)}
        self._has_points = "," not in sheet.marks
        self._plain_forms: set[tuple[bool, ...]] = set()
        self.skipped: dict[int, str] = {}
        array = sheet.source.array
        if array is None or sheet.match is not None:
            self.lines, rows = self._read()
        else:
            self.lines, rows = (
                np.arange(len(array), dtype=np.int32) + sheet.layout.start,
                array[:, self._indices].astype(float),
            )
        rows[np.isinf(rows)] = np.nan
        self.columns = dict(zip(fields, rows.T, strict=True))

    def _read(self) -> tuple[NDArray[np.int32], Array]:
        numbers, parts = [], []
        for lines, texts in _with_progress(self._sheet.chunks()):
            rows = self._quickly(texts)
            found, rows = self._carefully(zip(lines.tolist(), texts, strict=True)) if rows is None else (lines, rows)
            numbers.append(found)
            parts.append(rows)
            if len(self.skipped) > 10 * CHUNK_LINES + sum(map(len, parts)):
                raise InputError("the file is mostly empty lines and comments. Delete those")
        columns = np.concatenate([part.T for part in parts], axis=1)  # so that each lies in one piece
        return np.concatenate(numbers), columns.T

    def _quickly(self, texts: list[str]) -> Array | None:
        """The rows, if all of them are plain numbers."""
        delimiter, width = self._sheet.layout.delimiter, len(self._sheet.layout.headings)
        if not texts[0].strip():
            return None
        if not self._has_points and delimiter != ",":
            if any("." in text for text in texts):
                return None
            texts = [text.replace(",", ".") for text in texts]
        # Where the delimiters add up, the other columns need not be numbers.
        is_spaced = delimiter == " " or width == 1
        text = "" if is_spaced else "".join(texts)
        is_regular = (
            not is_spaced and text.count(delimiter) == (width - 1) * len(texts) and not ("#" in text or '"' in text)
        )
        wanted = self._indices if is_regular else None
        try:
            rows = np.loadtxt(texts, delimiter=None if is_spaced else delimiter, comments=None, usecols=wanted, ndmin=2)
        except ValueError:
            return None
        if rows.shape != (len(texts), len(self._indices) if is_regular else width):
            return None
        return rows if is_regular else rows[:, self._indices]

    def _row(self, line: NumberedLine) -> list[str] | None:
        """The cells of a line, or None for one that holds no sample. A plain line like an earlier one is only split."""
        layout, (number, text) = self._sheet.layout, line
        is_spaced = layout.delimiter == " "
        plain = cells.joined(text).split() if is_spaced else [*map(str.strip, text.split(layout.delimiter))]
        form = (text[:1].isalpha(), text.lstrip()[:1] == "[", ":" in text, *[cell[-1:].isdigit() for cell in plain])
        if form in self._plain_forms and text.isascii() and "//" not in text and not _NOT_PLAIN.search(text):
            return plain
        _, tidied = next(content([line]), (number, ""))
        row = layout.row(tidied)
        if row is None:
            self.skipped |= {} if tidied.strip() in self._banners else {number: tidied}
        elif row == plain:
            self._plain_forms.add(form)
        return row

    def _value(self, cell: str, field: Field) -> float:
        if field.heading.index in self._stamped:
            return cells.seconds(cell, self._day_first)
        if self._has_points and "_" not in cell:
            try:
                return float(cell)
            except ValueError:  # which is several times faster than `suppress`
                pass
        if cells.is_missing(cell):
            return math.nan
        if cells.is_limit(cell):
            raise InputError(f"'{excerpt(cell, 40)}' is a limit, not a sample")
        value, unit = cells.number(cell, self._sheet.marks)
        if not unit or unit == field.unit:
            return float(value)
        family = next(
            (known for known in (units.TIME, units.FREQUENCY, units.RATIO) if units.size(field.unit, known)), {}
        )
        return float(value * units.required(unit, family) / units.required(field.unit, family))

    def _values(self, line: NumberedLine) -> list[float] | None:
        row = self._row(line)
        if row is None:
            return None
        values = []
        for field in self._fields:
            try:
                values.append(self._value(row[field.heading.index], field))
            except InputError as error:
                if not field.is_optional:
                    raise InputError(
                        f"line {line[0]}: {error}. Correct it, or write NaN for a gap", Code.BAD_LINE
                    ) from None
                values.append(math.nan)
        return values

    def _carefully(self, chunk: Iterable[NumberedLine]) -> tuple[NDArray[np.int32], Array]:
        rows = {line[0]: values for line in chunk if (values := self._values(line))}
        return np.array(list(rows), np.int32), np.array(list(rows.values()), float).reshape(-1, len(self._fields))


def _with_progress(chunks: Iterator[T]) -> Iterator[T]:
    """On a terminal, once a read has taken a second."""
    yield from islice(chunks, 1)
    from tqdm import tqdm

    yield from tqdm(
        chunks, "reading", initial=1, unit_scale=CHUNK_LINES, unit=" rows", delay=1, disable=None, leave=False
    )
