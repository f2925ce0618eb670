"""Units as text: those of a spectrum and of a series, from that of the deviation. "" is for fractional frequency."""

import re

from analytic.errors import InputError, excerpt
from analytic.quantities import QUANTITIES, carrier


def checked(unit: object) -> str:
    """A unit that is safe to put in a heading or a comment."""
    if not isinstance(unit, str) or len(unit) > 60 or not unit.isprintable() or re.search(r'[,;|"#]', unit):
        raise InputError(f"a unit must be a short text without , ; | # or quotes, not {excerpt(repr(unit))}")
    return unit.strip()


def _grouped(unit: str) -> str:
    return unit if re.fullmatch(r"[^\W\d]+|°", unit) else f"({unit})"


def per_second(unit: str) -> str:
    """The unit of a rate, from that of its integral."""
    if unit in ("", "s"):
        return "" if unit else "1/s"
    return unit.removesuffix("·s") if unit.endswith("·s") else f"{unit}/s"


def times_seconds(unit: str) -> str:
    """The unit of the phase or angle, from that of the deviation."""
    if not unit:
        return "s"
    return unit.removesuffix("/s") if unit.endswith("/s") else f"{unit}·s"


def of_deviation(kind: str, unit: str) -> str:
    return times_seconds(unit) if kind == "tdev" else unit


def of_density(quantity: str, unit: str) -> str:
    """The unit of a spectrum stated as `quantity`."""
    if not unit:
        return QUANTITIES[quantity].unit
    if QUANTITIES[quantity].factor.has(carrier):
        raise InputError(f"{QUANTITIES[quantity].symbol} is for fractional frequency, but this spectrum is of {unit}")
    if quantity == "asd":
        return f"{_grouped(unit)}/√Hz"
    return f"{_grouped(times_seconds(unit) if quantity == 'sx' else unit)}²/Hz"


def labelled(name: str, unit: str) -> str:
    """A heading such as "ADEV (deg/h)"."""
    return f"{name} ({unit})" if unit else name


def of_series(output: str, unit: str) -> tuple[str, str]:
    """What a simulated "phase" or "frequency" is called, and its unit."""
    if output == "phase":
        return "angle" if unit else "phase", times_seconds(unit)
    return "rate" if unit else "fractional frequency", unit
