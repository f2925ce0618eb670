"""What a cell holds: a number as people and spreadsheets write it, or a time stamp, as in ptp4l[771.902]:."""

import math
import re
from collections.abc import Iterable
from datetime import date
from decimal import Decimal
from functools import lru_cache
from typing import NamedTuple

from analytic.errors import InputError, excerpt

from ... import units

_PLAIN = str.maketrans("−–‒\u00a0\u202f\u2009’", "---   '")
_PLAIN |= {code: code - 0xFEE0 for code in range(0xFF01, 0xFF5F)}  # the full-width forms of ASCII
_RAISED = str.maketrans("⁰¹²³⁴⁵⁶⁷⁸⁹⁻⁺", "0123456789-+")
_POWER = re.compile(
    r"(?:(?<=[\d.]) ?[×xX*·⋅] ?10(?:\^|\*\*|(?=[-⁻⁺⁰¹²³⁴-⁹]))|(?<![\d.])10(?:\^|\*\*|(?=[⁻⁺⁰¹²³⁴-⁹])))"
    r"[({]?([-+⁻⁺]?[\d⁰¹²³⁴-⁹]{1,3})[)}]?"
)
_NUMBER = re.compile(
    rf"(?:[<≤~≈±]=? ?)?([-+]?)(\d{{1,3}}(?:[ ']\d{{3}})+(?:[.,]\d*)?|\d[\d.,]*|[.,]\d+)"
    rf"(?:[ed]([-+]?\d{{1,4}}))? ?({units.ANY})?(?: (?:max|typ)\.?)?",
    re.IGNORECASE | re.ASCII,
)
_GROUPED = {mark: re.compile(rf"[1-9]\d{{0,2}}(\{mark}\d{{3}})+") for mark in ".,"}
_COUNTER = re.compile(r"[\d,]+\.\d{3}(,\d{3})*,\d{1,3}")  # a counter groups its decimals too: 1,000,001.005,70
_MISSING = re.compile(r"[-+]?(nan|inf(inity)?)|#?n/?a|#[a-z/0]+[!?]|null|none|-+|", re.IGNORECASE)


def normalise(line: str) -> str:
    """A line with plain signs and spaces, and with each ×10ⁿ as an exponent."""
    line = line if line.isascii() else line.translate(_PLAIN).replace("\ufeff", "")
    return _POWER.sub(lambda m: ("1e" if m[0].startswith("10") else "e") + m[1].translate(_RAISED), line)


def is_number(cell: str) -> bool:
    match = _NUMBER.fullmatch(cell)
    return bool(match and not match[2].endswith(","))


def is_limit(cell: str) -> bool:
    """Whether a number is an upper limit, as in <3e-11."""
    return cell.startswith(("<", "≤"))


def unit_of(cell: str) -> str:
    match = _NUMBER.fullmatch(cell)
    return (match[4] or "") if match else ""


def is_missing(cell: str) -> bool:
    return bool(_MISSING.fullmatch(cell))


def is_blank(cell: str) -> bool:
    """Missing, and no infinity."""
    return is_missing(cell) and "inf" not in cell.lower()


def decimal_marks(cells: Iterable[str]) -> set[str]:
    """The decimal marks that these cells use beyond doubt."""
    marks = set()
    for match in filter(None, map(_NUMBER.fullmatch, cells)):
        if _COUNTER.fullmatch(match[2]) and match[2].count(",") > 1:
            return {"."}
        last = next((c for c in reversed(match[2]) if c in ".,"), None)
        if last and (match[3] or not _GROUPED[last].fullmatch(match[2])):
            marks.add(last)
    return marks


class Number(NamedTuple):
    value: Decimal
    unit: str


def number(cell: str, marks: set[str]) -> Number:
    """The number in a cell, given the decimal `marks` of its file."""
    match = _NUMBER.fullmatch(cell)
    if not match:
        raise InputError(f"'{excerpt(cell, 40)}' is not a finite real number" if cell else "a value is missing")
    sign, digits, exponent, unit = match.groups("")
    digits = digits.replace(" ", "").replace("'", "")
    if marks == {"."} and _COUNTER.fullmatch(digits):
        digits = digits.replace(",", "")
    last = next((c for c in reversed(digits) if c in ".,"), ".")
    other = "," if last == "." else "."
    if not exponent and _GROUPED[last].fullmatch(digits):
        if marks == {other} or digits.count(last) > 1:
            digits = digits.replace(last, "")
        elif marks != {last} and (marks or last == ","):
            raise InputError(f"'{cell}' is ambiguous: its '{last}' may be a decimal mark or may group thousands")
    whole, _, fraction = digits.partition(last)
    whole = whole.replace(other, "") if _GROUPED[other].fullmatch(whole) else whole
    if not (whole + fraction).isdigit():
        raise InputError(f"'{excerpt(cell, 40)}' is not a number")
    value = Decimal(f"{sign}{whole}.{fraction}e{exponent or 0}")
    if math.isinf(value):
        raise InputError(f"'{excerpt(cell, 40)}' is too large for a float")
    return Number(value, unit)


DAY = 86400.0
_DATE = r"\d{4}[-/.]\d\d?[-/.]\d\d?|\d\d?[-/.]\d\d?[-/.]\d{4}|\d\d?/\d\d?/\d\d"
_TIME = r"(\d{1,3}):(\d\d)(?::(\d\d(?:[.,]\d+)?))? ?([AP]M)? ?(?:Z|UTC|([-+]\d\d):?(\d\d)?)?"
_STAMP = re.compile(rf"({_DATE})?(?:(?:^|[T _]+){_TIME})?", re.ASCII)
_TAG = re.compile(r"[\w./-]*\[(\d+\.\d+|[\d./T-]+:[\d:.]+Z?)\]:?", re.ASCII)  # a whole number in a tag is no time
_TIME_OF_DAY = re.compile(r":\d")
_APART = re.compile(rf"(?<![\d.])({_DATE}) +(\d\d?:\d\d(?::[\d.]+)?)(?: ([AP]M|UTC)\b)?", re.ASCII)


def joined(line: str) -> str:
    """A line in which each stamp is one word."""
    line = re.sub(r"\[ +(?=\d)", "[", line) if "[ " in line else line
    return _APART.sub(lambda m: f"{m[1]}T{m[2]}{m[3] or ''}", line) if _TIME_OF_DAY.search(line) else line


def is_stamp(cell: str) -> bool:
    return len(cell) > 3 and bool(_STAMP.fullmatch(cell) or _TAG.fullmatch(cell))


def is_date(cell: str) -> bool:
    return bool(re.fullmatch(_DATE, cell))


@lru_cache(maxsize=64)
def _midnight(text: str, day_first: bool) -> float:
    first, second, third = map(int, re.split("[-/.]", text))
    if first > 31:
        year, month, day = first, second, third
    else:
        year = third if third > 99 else 2000 + third
        day, month = (first, second) if day_first or "." in text else (second, first)
    return (date(year, month, day) - date(1970, 1, 1)).days * DAY


def seconds(cell: str, day_first: bool) -> float:
    """Since 1970, or since midnight for a time of day alone. NaN for what is no valid stamp."""
    if "[" in cell and (tag := _TAG.fullmatch(cell)):
        return seconds(tag[1], day_first) if ":" in tag[1] else float(tag[1])
    match = _STAMP.fullmatch(cell)
    if not cell or not match:
        return math.nan
    day, hours, minutes, rest, half, zone_hours, zone_minutes = match.groups("")
    try:
        total = _midnight(day, day_first) if day else 0.0
    except (ValueError, OverflowError):
        return math.nan
    hour = int(hours or 0) % 12 + (12 if half == "PM" else 0) if half else int(hours or 0)
    zone = 3600 * abs(int(zone_hours or 0)) + 60 * int(zone_minutes or 0)
    total += zone if zone_hours.startswith("-") else -zone
    return total + 3600 * hour + 60 * int(minutes or 0) + float(rest.replace(",", ".") or 0)
