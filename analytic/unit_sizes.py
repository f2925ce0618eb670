"""The units of time and of frequency by their spellings, with their sizes in seconds and in hertz."""

import re
from decimal import Decimal
from typing import Any, TypeAlias

from .errors import InputError, excerpt

Sizes: TypeAlias = dict[str, Decimal]
NUMBER = r"[-+]?(?:\d{1,30}\.?\d{0,30}|\.\d{1,30})(?:[eE][-+]?\d{1,3})?"


def sizes_of(*groups: tuple[str, str]) -> Sizes:
    return {name: Decimal(size) for names, size in groups for name in names.split()}


TIME = sizes_of(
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
FREQUENCY = sizes_of(
    ("uhz µhz μhz microhertz", "1e-6"),
    ("mHz millihertz", "1e-3"),
    ("hz hertz", "1"),
    ("khz kilohertz", "1e3"),
    ("MHz megahertz", "1e6"),
    ("ghz gigahertz", "1e9"),
    ("thz terahertz", "1e12"),
)


def size(unit: str, known: Sizes) -> Decimal | None:
    """Case matters only where it tells milli from mega."""
    spelled = re.sub(r"parts per ([mbt])\w*", r"pp\1", unit.lower())
    return known.get(unit) or (None if unit == "Ms" else known.get(spelled))


def in_hertz(frequency: Any) -> Any:
    """A Pint quantity, or a text such as "10 kHz", as a number. Anything else is returned as it is."""
    if hasattr(frequency, "to_root_units"):
        converted = frequency.to_root_units()
        if dict(converted.unit_items()) != {"second": -1}:  # Pint would take 1 rad/s for 1 Hz
            raise InputError(f"a frequency must be in Hz or a multiple of it, unlike {excerpt(frequency)}")
        return converted.magnitude
    match = re.fullmatch(rf"\s*({NUMBER})\s*(\w*Hz)\s*", frequency) if isinstance(frequency, str) else None
    hertz = size(match[2], FREQUENCY) if match else None
    return float(Decimal(match[1]) * hertz) if match and hertz else frequency
