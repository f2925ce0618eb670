"""The factor between any two units, from Pint, which sees only text of a checked form."""

import re
from functools import cache
from typing import TYPE_CHECKING, Any

from analytic.errors import InputError

from .compound import times_seconds
from .sizes import FREQUENCY, TIME, ratio, size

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
def in_base_units(unit: str) -> Any:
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
    first, second = in_base_units(unit), in_base_units(other)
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
