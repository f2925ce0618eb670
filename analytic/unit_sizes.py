"""The units of time and of frequency by their spellings, with their sizes in seconds and in hertz."""

import re
from decimal import Decimal
from typing import TypeAlias

Sizes: TypeAlias = dict[str, Decimal]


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
