"""Numbers and units as people and spreadsheets write them."""

import math
import re
from collections.abc import Iterable
from decimal import Decimal
from typing import NamedTuple

from analytic.errors import InputError, excerpt


def _units(*groups: tuple[str, str]) -> dict[str, Decimal]:
    return {name: Decimal(size) for names, size in groups for name in names.split()}


TIME_UNITS = _units(
    ("fs", "1e-15"),
    ("ps", "1e-12"),
    ("ns nsec", "1e-9"),
    ("us µs μs usec", "1e-6"),
    ("ms msec millisecond milliseconds", "1e-3"),
    ("s sec secs second seconds", "1"),
    ("min mins minute minutes", "60"),
    ("ks", "1e3"),
    ("h hr hrs hour hours", "3600"),
    ("d day days", "86400"),
)
FREQUENCY_UNITS = _units(("mHz", "1e-3"), ("hz", "1"), ("khz", "1e3"), ("MHz", "1e6"), ("ghz", "1e9"))
RATIO_UNITS = _units(("ppm", "1e-6"), ("ppb", "1e-9"), ("ppt", "1e-12"))
UNIT = "|".join(sorted([*TIME_UNITS, *FREQUENCY_UNITS, *RATIO_UNITS, "dbc/hz", "%"], key=len, reverse=True))

_PLAIN = str.maketrans("−–‒\u00a0\u202f\u2009’", "---   '")
_RAISED = str.maketrans("⁰¹²³⁴⁵⁶⁷⁸⁹⁻⁺", "0123456789-+")
_POWER = re.compile(
    r"(?:(?<=[\d.]) ?[×xX*·⋅] ?10(?:\^|\*\*|(?=[-⁻⁺⁰¹²³⁴-⁹]))|(?<![\d.])10(?:\^|\*\*|(?=[⁻⁺⁰¹²³⁴-⁹])))"
    r"[({]?([-+⁻⁺]?[\d⁰¹²³⁴-⁹]{1,3})[)}]?"
)
_NUMBER = re.compile(
    rf"([-+]?)(\d{{1,3}}(?:[ ']\d{{3}})+(?:[.,]\d*)?|\d[\d.,]*|[.,]\d+)(?:[ed]([-+]?\d{{1,4}}))? ?({UNIT})?",
    re.IGNORECASE | re.ASCII,
)
_GROUPED = {mark: re.compile(rf"[1-9]\d{{0,2}}(\{mark}\d{{3}})+") for mark in ".,"}
_MISSING = re.compile(r"[-+]?(nan|inf(inity)?)|#?n/?a|#[a-z/0]+[!?]|null|none|-+|", re.IGNORECASE)


def normalise(line: str) -> str:
    """A line with plain signs and spaces, and with each ×10ⁿ as an exponent."""
    line = line if line.isascii() else line.translate(_PLAIN).replace("\ufeff", "")
    return _POWER.sub(lambda m: ("1e" if m[0].startswith("10") else "e") + m[1].translate(_RAISED), line)


def is_number(cell: str) -> bool:
    match = _NUMBER.fullmatch(cell)
    return bool(match and not match[2].endswith(","))


def is_missing(cell: str) -> bool:
    return bool(_MISSING.fullmatch(cell))


def unit_size(unit: str, known: dict[str, Decimal]) -> Decimal | None:
    """Case matters only where it tells milli from mega."""
    return known.get(unit) or (None if unit == "Ms" else known.get(unit.lower()))


def decimal_marks(cells: Iterable[str]) -> set[str]:
    """The decimal marks that these cells use beyond doubt."""
    marks = set()
    for match in filter(None, map(_NUMBER.fullmatch, cells)):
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
