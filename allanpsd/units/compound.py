"""The units that follow from that of a deviation, and the way back to it."""

import re
from decimal import Decimal

from analytic.errors import InputError, excerpt
from analytic.quantities import QUANTITIES, carrier
from analytic.statistics import statistic_of

from .sizes import ratio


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
    return times_seconds(unit) if statistic_of(kind).is_time else unit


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
    shown = f"({unit})" if re.match(r"\d+ ?(%|σ|sigma|percent)", unit) else unit  # or it would read as a confidence
    return f"{name} ({shown})" if unit else name


def of_series(output: str, unit: str) -> tuple[str, str]:
    """What a simulated "phase" or "frequency" is called, and its unit."""
    if output == "phase":
        return "angle" if unit else "phase", times_seconds(unit)
    return "rate" if unit else "fractional frequency", unit


def raised(base: str, power: float) -> str:
    return {0.5: f"√{base}", 1: base, 2: f"{base}²", 3: f"{base}³"}.get(power, f"{base}^{power:g}")


def of_parameter(unit: str, of_unit: float, of_seconds: float) -> str:
    """The deviation's `unit` to one power, times the second to another."""
    if of_unit == 1 and (rate := re.fullmatch(r"([^\W\d]+|°)/s(²|\^2)?", unit)):  # so that deg/s·√s is deg/√s
        unit, of_seconds = rate[1], of_seconds - (2 if rate[2] else 1)
    if not (unit and of_unit):
        first = ""
    elif of_unit == 1:
        first = _grouped(unit) if of_seconds else unit
    else:
        first = raised(_grouped(unit), of_unit)
    if of_seconds == 0:
        return first
    if of_seconds < 0:
        return f"{first or 1}/{raised('s', -of_seconds)}"
    return f"{first}·{raised('s', of_seconds)}" if first else raised("s", of_seconds)


def root(unit: str) -> str:
    """The unit of a deviation, from that of its variance."""
    if squared := re.fullmatch(r"(?:\((.+)\)|([^/*·\s^²]+))\s*(?:²|\^2|\*\*2)", unit):
        return squared[1] or squared[2]
    parts = re.split(r"([/*·\s]+)", unit)
    halved = [re.sub(r"(\^?4|⁴)$", "²", re.sub(r"(²|\^?2)$", "", part)) for part in parts]
    if all(re.search(r"[^-][2²4⁴]$", part) for part in parts[::2]):
        return "".join(halved)
    if re.fullmatch(r"[\d.]+[eE][-+]?\d+", unit):
        return f"{Decimal(unit).sqrt():e}"
    return unit if ratio(unit) == 1 else f"√({unit})"


_DENSITIES = (
    ("dbc", r"dbc(/hz)?"),
    ("dbrad", r"db\(?rad(\^?2|²)?(/hz)?\)?"),
    ("sphi", r"rad(\^?2|²)/hz"),
    ("sx", r"s(\^?2|²)/hz"),
    ("asd", r"1?/(hz\^0.5|√hz|sqrt\(?hz\)?)"),
    ("sy", r"1?/hz|hz\^-1"),
)
_PER_ROOT_HERTZ = re.compile(r"(.+?)\s*/\s*(?:hz\^0\.5|√hz|sqrt\(?hz\)?|rthz)", re.IGNORECASE)
_PER_HERTZ = re.compile(r"(.+?)\s*/\s*hz", re.IGNORECASE)


def quantity_in(unit: str) -> str | None:
    """The quantity of a clock's spectrum that has this unit, if any."""
    compact = unit.replace(" ", "").lower()
    return next((quantity for quantity, pattern in _DENSITIES if re.fullmatch(pattern, compact)), None)


def under_density(unit: str) -> tuple[bool, str] | None:
    """For "u/√Hz" or "u²/Hz": whether it is the root, and u."""
    if match := _PER_ROOT_HERTZ.fullmatch(unit):
        return True, re.sub(r"^\((.*)\)$", r"\1", match[1])
    if (match := _PER_HERTZ.fullmatch(unit)) and "√" not in root(match[1]):
        return False, root(match[1])
    return None


def in_ascii(text: str) -> str:
    """A heading or a unit, spelled so that any program reads it."""
    return text.replace("φ", "phi").replace("²", "^2").replace("√Hz", "Hz^0.5").replace("√s", "s^0.5")
