"""The line above the data that names its columns, as against titles, sentences and `key: value` lines."""

import re
from itertools import zip_longest
from typing import NamedTuple

from ... import units
from . import cells
from .data_lines import NumberedLine, is_comment, split
from .headings import Heading

_WORD = re.compile(
    r'"[^"]*"|(?:(?:averaging|integration|gate|overlapping|modified|allan|hadamard|parabolic|total|time(?= dev)|'
    r"min|max|mod|lower|upper|root|offset(?= freq)|fractional|phase(?= noise))\s)*[^\s(\[]+"
    r"(?:\s?(?:\([^)]*\)|\[[^\]]*\])|\s(?:/|in)\s\S+)*|\([^)]*\)|\[[^\]]*\]",
    re.IGNORECASE,
)


_KEY_LINE = re.compile(
    r"[^\W\d][^,;\t|()\[\]]*(:\s|:$|\s=\s|=\S)|[xy][- _]?(unit|axis)|units?\b\W+\S+\W*$", re.IGNORECASE
)
_SENTENCE = re.compile(r"\b(of|the|from|minus|and|for|vs|versus|is|are|with|at|by|to|data|against)\b", re.IGNORECASE)
_LIKE_A_UNIT = re.compile(r"[(\[].*[)\]]|[A-Za-zµ°]{1,4}/[\w^²/]+|°.*|deg[CF]|[mµuk]?[gGVAKT]|[hk]?Pa|m?bar|m|dBc?m?")
_NO_UNIT = re.compile(r"[-–]*|units?|date|time", re.IGNORECASE)
_X_ROLES = ("time", "tau", "frequency", "offset")


class Header(NamedTuple):
    """The names of the columns, and the lines that they came from."""

    lines: tuple[int, ...]
    names: list[str]


def uncommented(line: str) -> str:
    return re.sub(r"^\s*(#+|%+|//|!)(?![,;\t])\s*", "", line) if is_comment(line) else line


def count_known(names: list[str]) -> int:
    return sum(Heading.of(0, name).role not in ("other", "ignored") for name in names)


def _by_position(line: str, data: str) -> list[str]:
    """Each word goes to the cell that it stands over, or nearest to."""
    spans = [match.span() for match in re.finditer(r"\S+(?: +(?=\d\d?:\d\d)\S+)?", data)]
    names: list[list[str]] = [[] for _ in spans]
    for word in re.finditer(r"\S+", line):
        distances = [max(start - word.end(), word.start() - end) for start, end in spans]
        names[distances.index(min(distances))].append(word[0])
    return [" ".join(words) for words in names] if all(names) else []


def _with_one_stamp(names: list[str], width: int, data: str) -> list[str]:
    """Blank-separated data holds a date and its time in one cell, under two names."""
    for index, name in enumerate(names[:-1]):
        if len(names) == width + 1 and re.search(r"\d\d?:\d\d", data) and "date" in name.lower():
            return [*names[:index], f"{name} {names[index + 1]}", *names[index + 2 :]]
    return names


def _names(line: str, delimiter: str, width: int, data: str) -> list[str] | None:
    """The line as one name for each column, if it can be read so."""
    text = uncommented(line).rstrip(" |") if delimiter == " " else uncommented(line)
    if _KEY_LINE.match(text.strip()):
        return None
    if width == 1:
        return None if is_comment(line) else [text.strip(' "\t,;')]
    ways = [split(text, mark) for mark in dict.fromkeys((delimiter, "\t", ";", ",")) if mark != " " and mark in text]
    ways += [re.split(r"\s{2,}", text.strip()), [word.strip('"') for word in _WORD.findall(text)]]
    if delimiter == " ":
        ways = [_with_one_stamp(way, width, data) for way in ways]
        ways += [_by_position(line.replace("#", " ").rstrip(" |"), data)] if "   " in text.strip() else []
    fitting = [way for way in ways if len(way) == width]
    if not fitting and not is_comment(line):
        # pandas and R leave the index column without a name. A column of remarks may be empty in most rows.
        fitting = [["", *way] for way in ways if len(way) == width - 1 > 1]
        fitting += [way for way in ways[:1] if len(way) > width and delimiter != " " and delimiter in text]
    return fitting[0] if fitting else None


def _is_header(line: str, names: list[str]) -> bool:
    """A comment counts only if it reads as a list of names, with the first two of different roles."""
    if not is_comment(line):
        return count_known(names) > 0 and not (len(names) > 1 and any(map(cells.is_number, names[:2])))
    roles = [Heading.of(0, name).role for name in names]
    if any(cells.is_number(name) or _SENTENCE.fullmatch(name) for name in names) or roles[:2] == ["time", "time"]:
        return False
    if " in " in line and roles[0] not in _X_ROLES:
        return False
    is_listed = len(names) > 2 or bool(re.search(r"[,;\t(\[]", line))
    return count_known(names) > 1 or (roles[0] in _X_ROLES and (is_listed or roles[0] in ("time", "tau")))


def _is_unit(name: str) -> bool:
    known = units.TIME | units.FREQUENCY | units.RATIO | units.TURNS
    return bool(units.size(name.strip("()[] "), known) or (len(name) < 12 and _LIKE_A_UNIT.fullmatch(name)))


def _are_units(names: list[str], has_names_above: bool) -> bool:
    """Under a row of names, some units make a row of units. With none above, every cell must be one."""
    telling = [name for name in names if not _NO_UNIT.fullmatch(name)]
    count = sum(map(_is_unit, telling))
    if any(cells.is_number(name) and name != "1" for name in names):
        return False
    if len(names) < 2 or not count or Heading.of(0, names[0]).words in ("millis", "micros", "nanos"):
        return False
    is_short = count_known(names) < 2 and all(len(name) < 12 for name in names)
    return (count == len(telling) and (has_names_above or count == len(list(filter(None, names))))) or (
        has_names_above and (is_short or 2 * count > len(telling))
    )


def find_header(preamble: list[NumberedLine], delimiter: str, width: int, data: str) -> Header | None:
    """The last line above the data that names a known column, with any row of units under it joined on."""
    unit_row, fallback = None, None
    rows = [(number, line, names) for number, line in preamble if (names := _names(line, delimiter, width, data))]
    for place, (number, line, names) in reversed(list(enumerate(rows))):
        if unit_row is None and _are_units(names, has_names_above=place > 0):
            unit_row = Header((number,), [name.strip("()[] ") for name in names])
        elif _is_header(line, names):
            return _joined(Header((number,), names), unit_row)
        elif not is_comment(line) and fallback is None and not any(map(cells.is_number, names[1:2])):
            fallback = Header((number,), names)
    if unit_row and fallback and fallback.lines < unit_row.lines:
        return _joined(fallback, unit_row)
    if unit_row and not is_comment(dict(preamble)[unit_row.lines[0]]):
        return _joined(Header((), [""] * width), unit_row)
    return fallback


def _joined(header: Header, unit_row: Header | None) -> Header:
    if unit_row is None:
        return header
    pairs = zip_longest(header.names, unit_row.names, fillvalue="")
    names = [f"{name} ({unit})".strip() if not _NO_UNIT.fullmatch(unit) else name for name, unit in pairs]
    return Header((*header.lines, *unit_row.lines), names)
