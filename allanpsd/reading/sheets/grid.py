"""A whole table of cells, and its columns as numbers."""

import re
from decimal import Decimal
from itertools import islice

import numpy as np

from analytic.errors import InputError, excerpt
from numeric.checks import Array

from ...files import PathLike
from ...table import MAX_ROWS
from . import cells, layout
from .headings import Heading
from .text import open_text

Column = str | int | None
_SCALED = re.compile(r"\blog|\bln\b|\d[eE][-+]?\d|[×x*] ?10", re.IGNORECASE)


def choose(candidates: list[Heading], all_headings: list[Heading], column: Column, what: str) -> Heading:
    """The column that the user named or numbered, or else the only candidate."""
    if column is not None:
        wanted = str(column).strip().lower()
        named = [h for h in all_headings if wanted in (h.text.lower(), h.words)]
        candidates = named or [h for h in all_headings if wanted == str(h.index + 1)]
        if not candidates:
            raise InputError(
                f"there is no column '{excerpt(column)}'; the file has {', '.join(map(str, all_headings))}"
            )
    if not candidates:
        raise InputError(f"no column holds {what}; the file has {', '.join(map(str, all_headings))}")
    if len(candidates) > 1:
        listed = ", ".join(map(str, candidates[:12]))
        raise InputError(f"several columns could hold {what}: {listed}. Choose one with column (--column)")
    return candidates[0]


def unit_factor(heading: Heading, unit: str, known: dict[str, Decimal], strict: bool) -> Decimal:
    """The size of a column's unit. Unless `strict`, one that is not `known` is left as it is."""
    if _SCALED.search(heading.text):
        raise InputError(f"{heading} seems to be scaled or logarithmic; give the plain values under a plain name")
    size = cells.unit_size(unit, known)
    if unit and size is None and strict:
        raise InputError(f"the unit '{excerpt(unit, 20)}' of {heading} is not one of {', '.join(known) or 'none'}")
    return size or Decimal(1)


class Grid:
    """The rows of a file of up to `MAX_ROWS` rows."""

    def __init__(self, path: PathLike) -> None:
        with open_text(path) as stream:
            lines = list(
                islice(layout.content(islice(enumerate(stream, 1), 10 * MAX_ROWS)), MAX_ROWS + layout.HEAD_LINES)
            )
            self.layout = found = layout.detect(lines[: layout.HEAD_LINES])
            data = [line for line in lines if line[0] >= found.start and not layout.is_comment(line[1])]
            if len(data) > MAX_ROWS or stream.readline():
                raise InputError(f"the table passes the limit of {MAX_ROWS:,} rows. If it is a record, give --record")
        # Words under the table are a footnote, unless they look like a row with a slip in it.
        while len(data) > 1 and not self._looks_like_data(data[-1][1]):
            data.pop()
        self.lines = [number for number, _ in data]
        self.rows = [found.row(line) for line in data]
        self.headings = [found.headings[index] for index in found.columns]
        self._marks = cells.decimal_marks(row[index] for row in self.rows for index in found.columns)

    def _looks_like_data(self, line: str) -> bool:
        row = layout.split_data(line, self.layout.delimiter)
        return line.lstrip()[0].isdigit() or (len(row) <= len(self.layout.headings) and any(map(cells.is_number, row)))

    def with_role(self, *roles: str) -> list[Heading]:
        return [heading for heading in self.headings if heading.role in roles]

    def values(
        self, heading: Heading, units: dict[str, Decimal], strict: bool = True, missing: float | None = None
    ) -> Array:
        """A column in the base unit of `units`. An empty cell is refused, unless it stands for `missing`."""
        default, values = unit_factor(heading, heading.unit, units, strict), []
        marks, column = self._marks, [row[heading.index] for row in self.rows]
        # Where semicolons separate, 1.920 among whole numbers may well be 1920.
        if self.layout.delimiter == ";" and marks == {"."} and any(map(str.isdigit, column)):
            marks = cells.decimal_marks(column) or {".", ","}
        for line, cell in zip(self.lines, column, strict=True):
            try:
                if missing is not None and cells.is_missing(cell):
                    values.append(missing)
                    continue
                value, unit = cells.number(cell, marks)
                values.append(float(value * (unit_factor(heading, unit, units, True) if unit else default)))
            except InputError as error:
                raise InputError(f"line {line}, {heading}: {error}") from None
        return np.array(values)

    def require_positive(self, values: Array, heading: Heading, name: str, hint: str = "") -> None:
        if (values <= 0).any():
            row = int(np.argmax(values <= 0))
            raise InputError(f"line {self.lines[row]}, {heading}: {name} must be positive, not {values[row]:g}{hint}")

    def require_consistent(self, keys: Array, values: Array, name: str) -> None:
        """Refuse two rows with the same key and different values."""
        order = np.argsort(keys, kind="stable")
        clash = np.flatnonzero((np.diff(keys[order]) == 0) & (np.diff(values[order]) != 0))
        if clash.size:
            first, second = order[clash[0] : clash[0] + 2]
            raise InputError(
                f"lines {self.lines[first]} and {self.lines[second]} give different values for the duplicate "
                f"{name} = {keys[first]:g}; keep one"
            )

    def unnamed(self) -> list[Heading]:
        """The columns whose names say nothing, less a leading row count."""
        found = self.with_role("other") if self.layout.has_header else self.headings
        if len(found) > 2:
            first, second = (self.values(heading, {}, strict=False, missing=np.nan) for heading in found[:2])
            counts = (np.diff(first) == 1).all()
            # A second column that rises faster than any deviation can must be τ itself.
            if counts and (first[0] == 0 or (first[0] == 1 and second[-1] > second[0] * first[-1] ** 2)):
                return found[1:]
        return found

    def refuse_loose_header(self, pattern: str) -> None:
        """Without a header, words above the data that would change the reading are not passed over."""
        match = None if self.layout.has_header else self.layout.search(pattern)
        if match:
            line = next(number for number, text in self.layout.preamble if text == match.string)
            raise InputError(
                f"line {line} mentions '{match[0].strip()}', but does not give one name to each column. "
                "Put a header such as 'tau (s), ADEV' right above the data"
            )
