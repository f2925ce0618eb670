"""Lines of text as rows of cells: comments, and the delimiter."""

import csv
import re
from collections import Counter
from collections.abc import Iterable, Iterator

from analytic.errors import InputError

from ... import units
from . import cells, stamps

_JUDGED = 200  # lines
_MAX_LINE = 20_000
_DELIMITERS = ("\t", ";", ",", "|", " ")
_COMMENT = re.compile(r'"?(#|%|//|!|\*|;\s*[^\W\d])')
_SPREADSHEET_ERROR = re.compile(r'"?#(N/A|[A-Z/0]+[!?]|#+[,;\t]\d)')
_TRAILING_COMMENT = re.compile(r"(?<=[\d\s])(#(?!N/A|[A-Z/0]+[!?])|//|%\s*[^\W\d]).*")
_LOOSE_SPACE = re.compile(rf"(?<=\d) (?=({units.ANY})(\s|$))|(?<=[<≤±]) (?=[\d.])", re.IGNORECASE)  # inside a number
CHECKSUM = re.compile(r"(?<=[^\s*])\*[0-9A-Fa-f]{2}\s*$")  # which ends an NMEA sentence
_DECIMAL_COMMA = re.compile(r"([-+]?\d+),\d+([eE][-+]?\d+)?")

NumberedLine = tuple[int, str]


def content(lines: Iterable[NumberedLine]) -> Iterator[NumberedLine]:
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
        row = _LOOSE_SPACE.sub("", stamps.joined(line)).split()
    else:
        row = next(csv.reader([line.replace("\0", "?")], delimiter=delimiter, skipinitialspace=True), [])
    row = [cell.strip().removeprefix("=").strip("\"' ") for cell in row]
    while row and not row[-1]:
        row.pop()
    return row


def split_data(line: str, delimiter: str) -> list[str]:
    line = CHECKSUM.sub("", line) if "$" in line else line
    return split(_TRAILING_COMMENT.sub("", line), delimiter)


def shape_of(row: list[str]) -> tuple[int, ...]:
    """The columns that hold a number, a date or a time."""
    return tuple(index for index, cell in enumerate(row) if cells.is_number(cell) or stamps.is_stamp(cell))


def choose_delimiter(head: list[str]) -> str:
    """The one that gives the most rows of several numbers in the same columns, and then the fewest other cells."""
    lines = head[-_JUDGED:]
    # One column with decimal commas looks like two, but no column of times or taus repeats itself so.
    wholes = [match[1] for line in lines if (match := _DECIMAL_COMMA.fullmatch(line.strip()))]
    if len(wholes) >= max(8, len(lines) - 5) and len(set(wholes)) < 0.7 * len(wholes):
        return ";"

    def score(delimiter: str) -> tuple[int, bool, int]:
        rows = [split_data(line, delimiter) for line in lines]
        shapes = [shape_of(row) for row in rows]
        alike = Counter(
            (*shape[:2], len(row) if delimiter == " " else 0)
            for shape, row in zip(shapes, rows, strict=True)
            if shape[1:]
        )
        words = sum(len(row) - len(shape) if shape else 1 for row, shape in zip(rows, shapes, strict=True))
        widest = max((len(row) for row, shape in zip(rows, shapes, strict=True) if shape), default=0)
        above = (split(line, delimiter) for line in head[:_JUDGED])
        if any(len(row) >= widest > 1 and all(row) and not shape_of(row) for row in above):
            words -= sum(row.count("") for row in rows)  # a header names the empty columns too
        several = max(alike.values(), default=0)
        return (
            (several if 3 * several >= sum(map(bool, shapes)) else 0),
            2 * sum(map(bool, shapes)) > len(shapes),
            -words,
        )

    return max(_DELIMITERS, key=score)
