"""How a file is set out: its delimiter, where its data starts, and what stands above that."""

import re
from collections import Counter
from dataclasses import dataclass

from analytic.errors import InputError, excerpt

from . import cells
from .data_lines import NumberedLine, choose_delimiter, is_comment, shape_of, split_data
from .header import Header, count_known, find_header
from .headings import Heading

_KEY = re.compile(r"[^\W\d][^\d]{2,}")


@dataclass(frozen=True)
class Layout:
    """`columns` are those that hold numbers, `start` is the first line of data, and `preamble` lacks the header."""

    delimiter: str
    start: int
    columns: tuple[int, ...]
    headings: tuple[Heading, ...]
    preamble: tuple[NumberedLine, ...]
    header_lines: tuple[NumberedLine, ...]

    def row(self, line: NumberedLine) -> list[str]:
        """The cells of a data line, one for each heading."""
        row, expected = split_data(line[1], self.delimiter), len(self.headings)
        extra = any(map(cells.is_number, row[expected:]))
        if extra or (self.delimiter == " " and len(row) <= self.columns[-1]):
            raise InputError(
                f"line {line[0]} has {len(row)} cells where {expected} are expected: '{excerpt(line[1], 60)}'"
            )
        return row + [""] * (expected - len(row))


def _usual_shape(rows: dict[int, list[str]]) -> tuple[int, ...]:
    """The columns that hold numbers in most rows."""
    shapes = Counter(shape for row in rows.values() if (shape := shape_of(row)))
    if not shapes:
        raise InputError("the file holds no rows of numbers")
    return max(shapes, key=lambda shape: (shapes[shape] * len(shape), len(shape)))


def _is_slip(row: list[str], usual: tuple[int, ...], width: int) -> bool:
    """Whether a line just above the data is a row with a slip in it, which must not pass for a title."""
    if all(map(cells.is_missing, row)):
        return True
    if usual[0] == 0 and _KEY.fullmatch(row[0]) and not cells.is_missing(row[0]):
        return False
    is_title = len(row) > max(width + 1, 2) and len(shape_of(row)) < len(row) / 2
    return not is_title and (usual[0] in shape_of(row) or bool(shape_of(row) and len(row) == width))


def detect(head: list[NumberedLine]) -> Layout:
    """The layout, from the first lines of content."""
    if not head:
        raise InputError("the file is empty")
    plain = [line for line in head if not is_comment(line[1])]
    delimiter = choose_delimiter([text for _, text in plain])
    rows = {number: split_data(text, delimiter) for number, text in plain}
    usual = _usual_shape(rows)
    longest = max(len(row) for row in list(rows.values())[len(rows) // 2 :])
    fitting = [number for number, row in rows.items() if set(usual[:2]) <= set(shape_of(row))]
    # A title such as "10 MHz oven oscillator" starts with a number too.
    start = next(
        (n for n in fitting if len(shape_of(rows[n])) >= len(usual) > 1 or len(rows[n]) <= longest), fitting[0]
    )
    data = [row for number, row in rows.items() if number >= start]
    preamble, first = [line for line in head if line[0] < start], dict(head)[start]

    width = Counter(map(len, data)).most_common(1)[0][0]
    if delimiter == " ":
        columns = usual
        header = find_header(preamble, " ", width, first) if usual[1:] else None
        width = width if header else usual[-1] + 1
    else:
        filled = Counter(index for row in data for index in shape_of(row))
        columns = tuple(sorted(index for index, count in filled.items() if count > 1 or index in usual))
        if find_header(preamble, delimiter, columns[-1] + 1, first):
            width = max(width, columns[-1] + 1)
        columns = tuple(index for index in columns if index < width) or usual
    width = max(width, columns[-1] + 1)
    header = find_header(preamble, delimiter, width, first)
    if header and not count_known(header.names) and _is_slip(header.names, usual, width):
        start, header = min(header.lines), None
    lines, names = header or Header((), [""] * width)
    slips = (n for n, row in rows.items() if max(lines, default=0) < n < start and _is_slip(row, usual, width))
    start = next(slips, start)
    return Layout(
        delimiter,
        start,
        columns,
        tuple(Heading.of(index, name) for index, name in enumerate(names)),
        tuple(line for line in head if line[0] < start and line[0] not in lines),
        tuple(line for line in head if line[0] in lines),
    )
