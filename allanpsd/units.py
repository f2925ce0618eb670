"""Units: how files spell them, which ones follow from that of a deviation, and the factors between them.

A unit is text. The empty one is that of fractional frequency. The sizes of the common units are listed here, because
Pint is slow to load; a test compares them with Pint's. Pint converts the others, and sees only text of a checked form.
"""

import math
import re
from collections.abc import Iterable
from decimal import Decimal
from functools import cache
from typing import TYPE_CHECKING, Any, TypeAlias

from analytic.errors import InputError, excerpt
from analytic.quantities import QUANTITIES, carrier
from analytic.statistics import statistic_of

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


def _raised(base: str, power: float) -> str:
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
        first = _raised(_grouped(unit), of_unit)
    if of_seconds == 0:
        return first
    if of_seconds < 0:
        return f"{first or 1}/{_raised('s', -of_seconds)}"
    return f"{first}·{_raised('s', of_seconds)}" if first else _raised("s", of_seconds)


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


if TYPE_CHECKING:
    import pint

_WORD = r"[A-Za-zµμΩ°][A-Za-zµμ]{0,15}"
_FACTOR = rf"\(?(1|{_WORD})(\^-?\d(\.5)?)?\)?"
_SAFE = re.compile(rf"{_FACTOR}([ /*]{_FACTOR}){{0,5}}")
_SIGNS = (
    (r"\s*([/*])\s*", r"\1"),
    (r"[·⋅]", "*"),
    (r"\*\*", "^"),
    (r"⁻?[¹²³]", lambda match: "^" + match[0].translate(str.maketrans("⁻¹²³", "-123"))),
    (r"(?<=[A-Za-z])(-?[123])\b", r"^\1"),
    (rf"√({_WORD})", r"\1^0.5"),
    (r"^ms(?=\^-[12]$)", "m*s"),  # nobody means a rate in 1/ms²
)
# In any case. Pint would take some of these for other units, such as h for Planck's constant.
_WORDS = {
    **dict.fromkeys(("deg", "degree", "degrees", "°"), "degree"),
    **dict.fromkeys(("rad", "rads"), "radian"),
    **dict.fromkeys(("°c", "degc"), "kelvin"),  # a deviation is a difference
    "dps": "(degree/s)",
    "mdps": "(millidegree/s)",
    "dph": "(degree/hour)",
    "rpm": "rpm",
}
_GRAVITY = re.compile(r"([mµμu]?)[gG]((?:[/*](?:s|h|Hz)(?:\^[-\d.]+)?)*)")  # with times alone, g is not the gram


@cache
def _registry() -> "pint.UnitRegistry":
    import pint

    return pint.UnitRegistry()


def _in_pints_words(match: re.Match[str]) -> str:
    word = match[0]
    if word.lower() in _WORDS:
        return _WORDS[word.lower()]
    if word.islower() and (seconds := size(word, TIME)):
        return f"({seconds}*s)"
    if hertz := size(word, FREQUENCY):
        return f"({hertz}*Hz)"
    return word


@cache
def _in_base_units(unit: str) -> Any:
    """A Pint quantity, or None. Unlike a dimension, base units keep the radian, so that a hertz is no rate of turn."""
    if (number := ratio(unit)) is not None:
        return _registry().Quantity(float(number))
    text = unit
    for pattern, spelling in _SIGNS:
        text = re.sub(pattern, spelling, text)
    if not _SAFE.fullmatch(text) or text.count("(") != text.count(")"):
        return None
    gravity = _GRAVITY.fullmatch(text)
    text = re.sub(_WORD, _in_pints_words, gravity[2] if gravity else text.replace(" ", "*"))
    if gravity:
        text = f"{gravity[1]}g_0{text}"
    from tokenize import TokenError

    from pint.errors import PintError

    try:
        quantity: Any = _registry().Quantity(text)
        is_linear = (0 * quantity).to_root_units().magnitude == 0  # unlike a decibel
        return quantity.to_root_units() if is_linear else None
    except (PintError, TokenError, ArithmeticError, AssertionError, ValueError, TypeError):
        return None


def factor_between(unit: str, other: str) -> float | None:
    """What turns a number in `unit` into one in the `other`, or None if they are not known to measure the same."""
    if unit == other:
        return 1.0
    first, second = _in_base_units(unit), _in_base_units(other)
    if first is None or second is None or first.units != second.units:
        return None
    return float(f"{first.magnitude / second.magnitude:.15g}")


def required_factor(unit: str, other: str) -> float:
    """The same, or a refusal."""
    factor = factor_between(unit, other)
    if factor is None:
        first, second = (f"'{name}'" if name else "fractional frequency" for name in (unit, other))
        raise InputError(f"{first} cannot be converted to {second}; check each `unit`")
    return factor


def of_integral(unit: str) -> tuple[float, str]:
    """A factor and a unit for a phase or an angle that is in `unit` times seconds. A gyro's in deg/h is in degrees."""
    factor = None if unit.endswith("/s") or not unit else factor_between(unit, "deg/s")
    return (factor, "deg") if factor else (1.0, times_seconds(unit))
