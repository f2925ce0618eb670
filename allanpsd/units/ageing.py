"""A drift as a datasheet prints it, such as 1e-10/day or 5 ppb/year."""

import re

from analytic.errors import InputError, excerpt
from analytic.unit_sizes import NUMBER, TIME, size, sizes_of

from .factors import required_factor
from .sizes import ratio

_PERIODS = TIME | sizes_of(("week weeks", "604800"), ("y yr year years", "31557600"))
_AGEING = re.compile(rf"\s*({NUMBER})\s*(.*?)\s*(?:/|\bper\b)\s*(\w+)\s*")


def drift_of(ageing: str, unit: str) -> float:
    """The drift per second, in the `unit` of a spectrum. A year has 365.25 days."""
    match = _AGEING.fullmatch(ageing)
    period = size(match[3], _PERIODS) if match else None
    if match is None or period is None:
        raise InputError(
            f"`ageing` takes a number per s, min, h, day, week or year, such as 1e-10/day, not '{excerpt(ageing)}'"
        )
    if unit and not match[2]:
        raise InputError(f"this spectrum is of {unit}, so `ageing` needs a unit, as in '{match[1]} {unit}/{match[3]}'")
    factor = (None if unit else ratio(match[2])) or required_factor(match[2], unit)
    return float(match[1]) * float(factor) / float(period)
