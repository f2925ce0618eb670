"""The common units by their spellings, with their sizes. They are listed because Pint is slow to load."""

import math
import re
from collections.abc import Iterable
from decimal import Decimal
from typing import TypeAlias

from analytic.errors import InputError, excerpt

Sizes: TypeAlias = dict[str, Decimal]


def _sizes(*groups: tuple[str, str]) -> Sizes:
    return {name: Decimal(size) for names, size in groups for name in names.split()}


TIME = _sizes(
    ("fs femtosecond femtoseconds", "1e-15"),
    ("ps psec picosecond picoseconds", "1e-12"),
    ("ns nsec nsecs nanos nanosec nanosecond nanoseconds", "1e-9"),
    ("us µs μs usec µsec μsec micros microsec microsecond microseconds", "1e-6"),
    ("ms msec millis millisec millisecond milliseconds", "1e-3"),
    ("s sec secs second seconds", "1"),
    ("min mins minute minutes", "60"),
    ("ks", "1e3"),
    ("h hr hrs hour hours", "3600"),
    ("d day days", "86400"),
)
DATES = _sizes(("mjd jd", "86400"))
FREQUENCY = _sizes(
    ("uhz µhz μhz microhertz", "1e-6"),
    ("mHz millihertz", "1e-3"),
    ("hz hertz", "1"),
    ("khz kilohertz", "1e3"),
    ("MHz megahertz", "1e6"),
    ("ghz gigahertz", "1e9"),
    ("thz terahertz", "1e12"),
)
RATIO = _sizes(("% percent", "1e-2"), ("ppm", "1e-6"), ("ppb", "1e-9"), ("ppt", "1e-12"))
TURNS = _sizes(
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


def size(unit: str, known: Sizes) -> Decimal | None:
    """Case matters only where it tells milli from mega."""
    spelled = re.sub(r"parts per ([mbt])\w*", r"pp\1", unit.lower())
    return known.get(unit) or (None if unit == "Ms" else known.get(spelled))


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
