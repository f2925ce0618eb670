"""Lines of text as rows of cells: comments, and the delimiter."""

import csv
import re
from collections import Counter
from collections.abc import Iterable, Iterator

from analytic.errors import InputError
from analytic.notes import Code

from ... import units
from . import cells

_JUDGED = 200  # lines
_MAX_LINE = 20_000
_COMMENT = re.compile(r'"?(#|%|//|!|\*|;\s*[^\W\d])')
_SPREADSHEET_ERROR = re.compile(r'"?#(N/A|[A-Z/0]+[!?]|#+[,;\t]\d)')
_TRAILING_COMMENT = re.compile(r"(?<=[\d\s])(//|%\s*[^\W\d]).*")
_IN_BRACKETS = re.compile(
    r"\s*(?:-\s+)?[\[({]+(?=\s*[-+.\d]|.*[,;\t]|.* .* )([^\[\](){}]*)[\])}]+,?\s*(#.*)?"
)  # as Python or YAML prints a row
_LOOSE_SPACE = re.compile(rf"(?<=\d) (?=({units.ANY})(\s|$))|(?<=[<≤±]) (?=[\d.])", re.IGNORECASE)  # inside a number
_VALUE = r"[-+]?\.?\d[\d.,]*(?:[eE][-+]?\d+)?"
_KEYED = re.compile(  # as in "τ = 1 hour: 2e-13", or in a mapping of YAML
    rf"""^(?:\s*(?:- )?(?:(?:tau|τ) ?= ?)?({_VALUE} ?(?:{units.ANY})) ?[:=]|\s+(?:- )?["']?({_VALUE})["']?: )\s*"""
    rf"(?=[<≤]? ?{_VALUE}(?![\d:]))",
    re.IGNORECASE,
)
CHECKSUM = re.compile(r"(?<=[^\s*])\*[0-9A-Fa-f]{2}\s*$")  # which ends an NMEA sentence
_ONE_NUMBER = re.compile(  # with a decimal comma, or with its digits in groups as a counter prints them
    r"([-+]?\d+)(,\d+([eE][-+]?\d+)?|((,\d{3})+\.\d{3}|\.\d{3},\d{3})(,\d{3})*(,\d\d?)?( ?[A-Za-zµ]+)?)"
)

NumberedLine = tuple[int, str]


def content(lines: Iterable[NumberedLine]) -> Iterator[NumberedLine]:
    """The lines that hold a letter or a digit, tidied. Empty rows and rules go."""
    for number, line in lines:
        if len(line) > _MAX_LINE:
            raise InputError(
                f"line {number} exceeds the limit of {_MAX_LINE:,} characters; put each row on its own line",
                Code.BAD_LINE,
            )
        if any(map(str.isalnum, line)):
            line = cells.normalise(line).strip("\r\n\x1a")
            line = _KEYED.sub(r"\1\2 ", line) if ":" in line or "=" in line else line
            line = re.sub(r"@(?=\d)", " @ ", line) if "@" in line and line.lstrip()[0] in "-<.0123456789" else line
            yield number, inner[1] if (inner := _IN_BRACKETS.fullmatch(line)) else line


def is_comment(line: str) -> bool:
    return bool(_COMMENT.match(line.lstrip())) and not _SPREADSHEET_ERROR.match(line.lstrip())


def split(line: str, delimiter: str) -> list[str]:
    """The cells of a row, without empty ones at its end."""
    if delimiter == " ":
        row = _LOOSE_SPACE.sub("", cells.joined(line)).split()
    else:
        row = next(csv.reader([line.replace("\0", "?")], delimiter=delimiter, skipinitialspace=True), [])
    row = [cell.strip().removeprefix("=").strip("\"' ") for cell in row]
    while row and not row[-1]:
        row.pop()
    return row


def split_data(line: str, delimiter: str) -> list[str]:
    """The cells of a row without its comment. A # starts one after a number or a blank, but not inside a label."""
    line = CHECKSUM.sub("", line) if "$" in line else line
    row = split(_TRAILING_COMMENT.sub("", line), delimiter)
    for index, cell in enumerate(row if "#" in line else []):
        before, mark, _ = cell.partition("#")
        follows_number = cells.is_number(before.strip()) and not re.search(r"\d#\d", cell)
        if mark and (follows_number or (not before and delimiter.isspace() and not cells.is_missing(cell))):
            return [*row[:index], before.strip()] if before else row[:index]
    return row


def shape_of(row: list[str]) -> tuple[int, ...]:
    """The columns that hold a number, a date or a time."""
    return tuple(index for index, cell in enumerate(row) if cells.is_number(cell) or cells.is_stamp(cell))


def _candidates(lines: list[str]) -> list[str]:
    """The possible delimiters. A tab always ends a cell, unless the number of tabs varies only to align a column."""
    tabbed = [line for line in lines if "\t" in line and shape_of(split_data(line, " "))]
    starts = [{len((line.rpartition("\t")[0] + "\t").expandtabs(size)) for line in tabbed} for size in (4, 8)]
    if min(map(len, starts)) == 1 < len({line.count("\t") for line in tabbed}):
        return [" "]
    has_blanks_too = any(shape_of(split_data(cell, " "))[1:] for cell in "\t".join(tabbed[-5:]).split("\t"))
    marks = ["\t", *(mark for mark in ";,|" if mark in "".join(lines))]
    return marks if 3 * len(tabbed) > len(lines) and not has_blanks_too else [*marks, " "]


def choose_delimiter(head: list[str]) -> str:
    """The one that gives the most rows of several numbers in the same columns, and then the fewest other cells."""
    lines = head[-_JUDGED:]
    # One column with commas in its numbers looks like several, but no column of times or taus repeats itself so.
    wholes = [match[1] for line in lines if (match := _ONE_NUMBER.fullmatch(line.strip()))]
    if len(wholes) >= max(8, len(lines) - 5) and len(set(wholes)) < 0.7 * len(wholes):
        return ";"

    def score(delimiter: str) -> tuple[int, bool, int]:
        rows = [split_data(line, delimiter) for line in lines]
        shapes = [shape_of(row) for row in rows]
        pairs = list(zip(rows, shapes, strict=True))
        alike = Counter((shape[0], len(row) if delimiter == " " else 0) for row, shape in pairs if shape[1:])
        words = sum(len(row) - row.count("") - len(shape) if shape else 1 for row, shape in pairs)
        several = max(alike.values(), default=0)
        return (
            (several if 3 * several >= sum(map(bool, shapes)) else 0),
            2 * sum(map(bool, shapes)) > len(shapes),
            -words,
        )

    return max(_candidates(lines), key=score)
