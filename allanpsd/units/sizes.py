"""The common units by their spellings, with their sizes. They are listed because Pint is slow to load."""

import math
import re
from collections.abc import Iterable
from decimal import Decimal

from analytic.errors import InputError, excerpt
from analytic.unit_sizes import FREQUENCY, TIME, Sizes, size, sizes_of

DATES = sizes_of(("mjd jd", "86400"))
RATIO = sizes_of(("% percent", "1e-2"), ("ppm", "1e-6"), ("ppb", "1e-9"), ("ppt", "1e-12"))
TURNS = sizes_of(
    ("mrad milliradians", repr(0.5e-3 / math.pi)),
    ("rad radian radians", repr(0.5 / math.pi)),
    ("deg ° degree degrees", repr(1 / 360)),
    ("cycle cycles cyc turns", "1"),
)
_NO_UNIT = re.compile(
    r"[-–—1]?|none|a\.?u\.?|(dimension|unit)less|fractional|s/s|hz/hz|max\.?|typ\.?|typical|spec\.?|raw|mean"
)


def pattern(*tables: Iterable[str]) -> str:
    """A regular expression for any of these names, the longest first."""
    return "|".join(sorted((re.escape(name) for table in tables for name in table), key=len, reverse=True))


ANY = pattern(TIME, FREQUENCY, RATIO, ["dbc/hz"])


def required(unit: str, known: Sizes) -> Decimal:
    """The size of a unit that must be one of those `known`."""
    found = size(unit, known)
    if found is None:
        names = {size: name for name, size in reversed(known.items())}
        raise InputError(
            f"the unit '{excerpt(unit, 20)}' is not one of {', '.join(reversed(names.values())) or 'none'}"
        )
    return found


def ratio(unit: str) -> Decimal | None:
    """The size of a unit that has no dimension: none at all, ppm and its kin, or a plain factor such as 1e-12."""
    if _NO_UNIT.fullmatch(unit.lower()):
        return Decimal(1)
    if re.fullmatch(r"[x×]?[1-9]\d{0,3}(\.\d{1,17})?[eE][-+]?\d{1,2}", unit):
        return Decimal(unit.lstrip("x×"))
    return size(unit, RATIO)


def are_same(unit: str, other: str) -> bool:
    """Whether these are one unit, or two spellings of a common one."""
    sizes = [[size(name, known) for known in (TIME, FREQUENCY, TURNS)] + [ratio(name)] for name in (unit, other)]
    return unit == other or (any(sizes[0]) and sizes[0] == sizes[1])


def may_be_gauss(unit: str) -> bool:
    """G and mG are standard gravity to some, and gauss to those who write magnetometers."""
    return bool(re.fullmatch("[mµμu]?G", unit))


def capital_g(unit: str, name: str) -> str:
    """Such a unit spelled beyond doubt, where the name of its column tells which it is."""
    if may_be_gauss(unit) and re.search(r"mag|field|compass|\b[mbh] ?[xyz]\b", name):
        return unit.replace("G", "gauss")
    if may_be_gauss(unit) and re.search(r"acc|grav|\ba ?[xyz]\b", name):
        return unit.lower()
    return unit


def as_fraction(unit: str, carrier: float | None) -> tuple[float, str]:
    """The factor that makes a deviation a plain number, if one does, and the unit that is then left."""
    if carrier and (hertz := size(unit, FREQUENCY)):
        return float(hertz) / carrier, ""
    factor = ratio(unit)
    return (1.0, unit) if factor is None else (float(factor), "")
