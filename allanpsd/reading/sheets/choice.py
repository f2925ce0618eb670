"""The user's way out of any file: a block of lines, and a comparison that rows must pass."""

import operator
import re
from collections.abc import Callable, Iterator
from functools import lru_cache
from itertools import islice
from typing import Any, NamedTuple

from analytic.doubts import warn
from analytic.errors import InputError, excerpt
from analytic.notes import Code
from analytic.statistic_names import name_in

from ...display import words
from .data_lines import NumberedLine, content, is_comment, shape_of, split_data
from .headings import Heading
from .layout import detect
from .sheet import HEAD_LINES, FileContent, Sheet

Lines = str | tuple[int | None, int | None] | None
_COMPARISON = re.compile(r"\s*(.+?)\s*(<=|>=|==|!=|<|>|=)\s*([-+]?(?:\d+\.?\d*|\.\d+)(?:[eE][-+]?\d+)?)\s*")
_TESTS = {"<": operator.lt, "<=": operator.le, ">": operator.gt, ">=": operator.ge, "!=": operator.ne}
_OF_ALL_BLOCKS = re.compile(r"carrier|signal freq|nominal|interval|sampl\w+ rate", re.IGNORECASE)
_AS_ONES = str.maketrans("023456789", "1" * 9)
_MOST_SEARCHED = 500_000  # lines


class RowTest(NamedTuple):
    column: str
    holds: Callable[[Any], Any]

    @classmethod
    def of(cls, text: str) -> "RowTest":
        match = _COMPARISON.fullmatch(text[:200]) if isinstance(text, str) else None
        if match is None or re.search("[<>=]", match[1]):
            raise InputError(f"`where` compares one column with a number, as in flag>0, not {excerpt(repr(text))}")
        return cls(
            match[1], lambda values: _TESTS.get(match[2], operator.eq)(values, float(match[3])) & (values == values)
        )


def _ends(lines: Lines) -> tuple[int, int | None]:
    text = ":".join("" if end is None else str(end) for end in lines) if isinstance(lines, tuple | list) else lines
    match = re.fullmatch(r"(\d{0,9}):(\d{0,9})", text.strip()) if isinstance(text, str) else None
    if match is None or not 1 <= int(match[1] or 1) <= int(match[2] or 10**9):
        raise InputError(f"`lines` is FIRST:LAST, counted from 1, as in 10:500 or 10:, not {excerpt(repr(lines))}")
    return int(match[1] or 1), int(match[2]) if match[2] else None


def _runs(lines: Iterator[str], delimiter: str, first_column: int) -> Iterator[tuple[list[NumberedLine], int, int]]:
    """Each run of data lines: the other lines above it, and its first and last line."""

    @lru_cache(maxsize=4096)
    def is_data(text: str) -> bool:
        return not is_comment(text) and first_column in shape_of(split_data(text, delimiter))

    above: list[NumberedLine] = []
    first = last = 0
    for number, text in content(enumerate(lines, 1)):
        if is_data(text.translate(_AS_ONES)):
            first, last = first or number, number
            continue
        if first:
            yield above, first, last
            above, first = [], 0
        above = [*above[-HEAD_LINES:], (number, text)]
    yield above, first, last if first else 0


def only(source: FileContent, first: int, last: int | None, also: dict[int, str]) -> FileContent:
    """These lines, and the ones that are `also` given. The others are empty, so that each keeps its number."""

    def lines() -> Iterator[str]:
        yield from (also.get(number, "") + "\n" for number in range(1, first))
        yield from islice(source.lines(), first - 1, last)

    return FileContent(lines, fields=source.fields)


def block_of(source: FileContent, lines: Lines) -> FileContent:
    """The chosen lines under their block's own header, or else under the file's."""
    first, last = _ends(lines)
    head = list(content(islice(enumerate(islice(source.lines(), first - 1, last), first), HEAD_LINES)))
    if not head:
        raise InputError(f"`lines` chooses nothing: the file is empty from line {first} on")
    own = detect(head)
    runs = list(_runs(islice(source.lines(), own.start), own.delimiter, own.columns[0]))
    above, top = runs[-1][0], runs[0][0]
    is_named = detect([*above, *(line for line in head if line[0] >= own.start)]).header_lines
    is_new = is_named or any(name_in(text) for _, text in above)
    inherited = [line for line in top if not is_new or _OF_ALL_BLOCKS.search(line[1])]
    return only(source, first, last, dict([*inherited, *above]))


def several_blocks(sheet: Sheet) -> str:
    """A sentence that lists the file's blocks of numbers, or nothing if it has one."""
    runs = _runs(islice(sheet.source.lines(), _MOST_SEARCHED), sheet.layout.delimiter, sheet.layout.columns[0])
    blocks = [f"{first}:{last}" for _, first, last in islice(runs, 50) if last > first]
    return (
        f" The file has several blocks, at lines {words.listed(blocks)}. Choose one with `lines`" if blocks[1:] else ""
    )


def warn_of_flag(flag: Heading) -> None:
    remedy = f"`where='{flag.text if flag.text.isidentifier() else flag.index + 1}>0'`"
    warn(
        f"Every row is used, though the flag in {flag} changes. To keep some, give {remedy} or the like.",
        Code.SUSPECT_DATA,
    )
