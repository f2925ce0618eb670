"""Lines of text as a grid: the delimiter, what stands above the data, and the header."""

import csv
import re
from collections import Counter
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from datetime import datetime

from analytic.errors import InputError, excerpt

from . import cells
from .headings import Heading

HEAD_LINES = 1000
_MAX_LINE = 20_000
_DELIMITERS = ("\t", ";", ",", "|", " ")
_COMMENT = re.compile(r'"?(#|%|//|!|\*|;\s*[^\W\d])')
_SPREADSHEET_ERROR = re.compile(r'"?#(N/A|[A-Z/0]+[!?]|#+[,;\t]\d)')
_TRAILING_COMMENT = re.compile(r"(?<=[\d\s])(#(?!N/A|[A-Z/0]+[!?])|//|%\s*[^\W\d]).*")
_LOOSE_UNIT = re.compile(rf"(?<=\d) (?=({cells.UNIT})(\s|$))", re.IGNORECASE)
_DATE_TIME = re.compile(r"(?<=\d{4}-\d\d-\d\d) (?=\d\d:\d\d)")
_WORD = re.compile(
    r'"[^"]*"|(?:(?:averaging|integration|gate|overlapping|modified|allan|hadamard|parabolic|total|time(?= dev)|'
    r"min|max|mod|lower|upper|offset(?= freq)|fractional|phase(?= noise))\s)*[^\s(\[]+"
    r"(?:\s?(?:\([^)]*\)|\[[^\]]*\])|\s(?:/|in)\s\S+)*|\([^)]*\)|\[[^\]]*\]",
    re.IGNORECASE,
)
_DECIMAL_COMMA = re.compile(r"([-+]?\d+),\d+([eE][-+]?\d+)?")
_STABLE32 = re.compile(r"AF\W+Tau[\s,;]+#")

Line = tuple[int, str]


def content(lines: Iterable[Line]) -> Iterator[Line]:
    """The lines that hold a letter or a digit, tidied. Empty rows and rules go."""
    for number, line in lines:
        if len(line) > _MAX_LINE:
            raise InputError(
                f"line {number} passes the limit of {_MAX_LINE:,} characters; put each row on its own line"
            )
        if any(map(str.isalnum, line)):
            yield number, cells.normalise(line).strip("\r\n\x1a")


def is_comment(line: str) -> bool:
    return bool(_COMMENT.match(line.lstrip())) and not _SPREADSHEET_ERROR.match(line.lstrip())


def split(line: str, delimiter: str) -> list[str]:
    """The cells of a row, without empty ones at its end."""
    if delimiter == " ":
        row = _LOOSE_UNIT.sub("", _DATE_TIME.sub("T", line)).split()
    else:
        row = next(csv.reader([line.replace("\0", "?")], delimiter=delimiter, skipinitialspace=True), [])
    row = [cell.strip().removeprefix("=").strip("\"' ") for cell in row]
    while row and not row[-1]:
        row.pop()
    return row


def split_data(line: str, delimiter: str) -> list[str]:
    return split(_TRAILING_COMMENT.sub("", line), delimiter)


def time_stamp(cell: str) -> datetime | None:
    try:
        return datetime.fromisoformat(cell) if cell[4:5] == "-" else None
    except ValueError:
        return None


def _is_value(cell: str) -> bool:
    return cells.is_number(cell) or time_stamp(cell) is not None


def _shape(row: list[str]) -> tuple[int, ...]:
    """The columns that hold a value."""
    return tuple(index for index, cell in enumerate(row) if _is_value(cell))


def _choose_delimiter(lines: list[str]) -> str:
    """The one that gives the most rows of several numbers in the same columns, and then the fewest other cells."""

    # One column with decimal commas looks like two, but no column of times or taus repeats itself so.
    wholes = [match[1] for line in lines if (match := _DECIMAL_COMMA.fullmatch(line.strip()))]
    if len(wholes) >= max(8, len(lines) - 5) and len(set(wholes)) < 0.7 * len(wholes):
        return ";"

    def score(delimiter: str) -> tuple[int, int]:
        rows = [split_data(line, delimiter) for line in lines]
        shapes = [_shape(row) for row in rows]
        alike = Counter(
            (*shape[:2], len(row) if delimiter == " " else 0)
            for shape, row in zip(shapes, rows, strict=True)
            if shape[1:]
        )
        words = sum(len(row) - len(shape) if shape else 1 for row, shape in zip(rows, shapes, strict=True))
        several = max(alike.values(), default=0)
        return (several if 3 * several >= sum(map(bool, shapes)) else 0), -words

    return max(_DELIMITERS, key=score)


def _header_cells(line: str, delimiter: str, width: int) -> list[str] | None:
    """The line as one name for each column, if it can be read so."""
    text = re.sub(r"^\s*(#+|%+|//|!)(?![,;\t])\s*", "", line) if is_comment(line) else line
    if _STABLE32.search(text) and width in (4, 5, 7):
        middle = " ".join(re.findall(r"\w+", re.sub(r"AF|Tau|Alpha|(Min|Max)\W+Sigma", "", text)))
        return {4: ["AF", "Tau", "#", middle], 5: ["AF", "Tau", "#", "Alpha", middle]}.get(
            width, ["AF", "Tau", "#", "Alpha", "Min Sigma", middle, "Max Sigma"]
        )
    ways = [split(text, mark) for mark in dict.fromkeys((delimiter, "\t", ";", ",")) if mark != " " and mark in text]
    ways += [re.split(r"\s{2,}", text.strip()), [word.strip('"') for word in _WORD.findall(text)]]
    if width == 1:
        return [text.strip()]
    # pandas and R leave the index column without a name. A column of remarks may be empty in most rows.
    shorter = [["", *way] for way in ways if len(way) == width - 1 > 1 and not is_comment(line)]
    longer = [
        way for way in ways[:1] if len(way) > width and delimiter != " " and delimiter in text and not is_comment(line)
    ]
    return next(iter([way for way in ways if len(way) == width] + shorter + longer), None)


@dataclass(frozen=True)
class Layout:
    """How a file is set out. `columns` are those that hold numbers, and `start` is the first line of data."""

    delimiter: str
    start: int
    columns: tuple[int, ...]
    headings: tuple[Heading, ...]
    preamble: tuple[Line, ...]
    has_header: bool

    def search(self, pattern: str) -> re.Match[str] | None:
        """The first match in the lines above the data."""
        return next(filter(None, (re.search(pattern, line, re.IGNORECASE) for _, line in self.preamble)), None)

    def row(self, line: Line) -> list[str]:
        """The cells of a data line, one for each heading."""
        row, expected = split_data(line[1], self.delimiter), len(self.headings)
        extra = any(map(cells.is_number, row[expected:]))
        if extra or (self.delimiter == " " and len(row) <= self.columns[-1]):
            raise InputError(
                f"line {line[0]} has {len(row)} cells where {expected} are expected: '{excerpt(line[1], 60)}'"
            )
        return row + [""] * (expected - len(row))


def _count_known(names: list[str]) -> int:
    return sum(Heading.of(0, name).role not in ("other", "ignored") for name in names)


def _find_header(preamble: list[Line], delimiter: str, width: int) -> tuple[int, list[str]] | None:
    """The last line above the data that names a known column, with any row of units under it joined on."""
    below: list[list[str]] = []
    fallback = None
    for number, line in reversed(preamble):
        names = _header_cells(line, delimiter, width)
        if names is None:
            continue
        known = _count_known(names)
        is_units = any(cells.unit_size(name.strip("()[] "), cells.TIME_UNITS | cells.FREQUENCY_UNITS) for name in names)
        if known >= min(width, 1 + is_comment(line)) and not (is_units and known < 2 and not below and width > 1):
            for units in below:
                names = [
                    f"{name} ({unit.strip('()[] ')})" if unit else name
                    for name, unit in zip(names, units, strict=False)
                ]
            return number, names
        if is_units:
            below = [names + [""] * 20]
        if not is_comment(line) and fallback is None:
            fallback = number, names
    if below and not is_comment(preamble[-1][1]):
        return preamble[-1][0], [f"({unit.strip('()[] ')})" if unit else "" for unit in below[0][:width]]
    return fallback


def detect(head: list[Line]) -> Layout:
    """The layout, from the first lines of content."""
    plain = [line for line in head if not is_comment(line[1])]
    delimiter = _choose_delimiter([text for _, text in plain[-200:]])
    rows = {number: split_data(text, delimiter) for number, text in plain}
    shapes = Counter(shape for row in rows.values() if (shape := _shape(row)))
    if not shapes:
        raise InputError("the file holds no rows of numbers" if head else "the file is empty")
    usual = max(shapes, key=lambda shape: (shapes[shape] * len(shape), len(shape)))
    needed = set(usual[:2])
    start = next(number for number, row in rows.items() if needed <= set(_shape(row)))
    preamble = [line for line in head if line[0] < start]
    if delimiter == " ":
        columns, width = usual, usual[-1] + 1
    else:
        filled = Counter(index for number, row in rows.items() if number >= start for index in _shape(row))
        columns = tuple(sorted(index for index, count in filled.items() if count > 1 or index in usual))
        width = Counter(len(row) for number, row in rows.items() if number >= start).most_common(1)[0][0]
        if _find_header(preamble, delimiter, columns[-1] + 1):
            width = max(width, columns[-1] + 1)
        columns = tuple(index for index in columns if index < width)
    header_line, names = _find_header(preamble, delimiter, width) or (0, [""] * width)
    for number, row in rows.items():
        # A first row with a slip in it must not pass for a title.
        if header_line < number < start and (
            set(_shape(row)) & {usual[0]} or (_shape(row) and len(row) == width) or all(map(cells.is_missing, row))
        ):
            start = number
            break
    if header_line and (_shape(names) or all(map(cells.is_missing, names))) and not _count_known(names):
        start, header_line, names = header_line, 0, [""] * width
    headings = tuple(Heading.of(index, name) for index, name in enumerate(names))
    return Layout(
        delimiter,
        start,
        columns,
        headings,
        tuple(line for line in head if line[0] < start),
        bool(header_line),
    )
