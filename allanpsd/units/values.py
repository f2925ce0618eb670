"""The values of parameters in a datasheet's units: their size in SI, and the unit that they give a spectrum."""

import re
from collections.abc import Iterable, Mapping
from contextlib import suppress
from typing import Any, NamedTuple

import sympy as sp

from analytic import typeset
from analytic.algebra.dimensions import SECOND, Dimensions, Mismatch
from analytic.errors import InputError, excerpt
from analytic.expressions import formula
from analytic.expressions.formula import Formula, Values
from analytic.expressions.grammar import canonical_name
from analytic.notes import Code, Note
from analytic.quantities import QUANTITIES, carrier as CARRIER
from analytic.statement import StatedPSD
from analytic.unit_sizes import NUMBER
from analytic.variables import STANDARD, Variables

from .compound import raised
from .factors import in_base_units
from .sizes import may_be_gauss

_WITH_UNIT = re.compile(rf"\s*({NUMBER})\s*([^\d\s.].{{0,40}}?)\s*")
_SPELLINGS = (
    (r"sqrt\s*\(\s*(\w+)\s*\)|√\s*\(\s*(\w+)\s*\)|\brt-?(Hz|hr?|s)\b", lambda match: f"√{match[match.lastindex]}"),
    (r"\b(hrs?|hours?)\b", "h"),
    (r"\bsec\b", "s"),
    (r"^/", "1/"),
    (r"^\((\w+|°)/(\w+)\)(?:\^2|²)", r"\1^2/\2^2"),
)
_SYMBOLS = {"radian": "rad", "meter": "m", "second": "s", "gram": "kg", "ampere": "A", "kelvin": "K"}
_KILOGRAM = sp.Symbol("kg", positive=True)
NO_UNIT = Note("No term has a unit for all its values, so the spectrum has none. Its numbers are in SI.", Code.READ_AS)


class InSI(NamedTuple):
    """The `values` as numbers. Those that had a unit have it in `units`, and both their forms in `notes`."""

    values: Values | None
    units: dict[str, sp.Expr]
    notes: tuple[Note, ...]


def written(unit: sp.Expr) -> str:
    """As in rad/√s or m/s². The unit of a plain number is the empty text."""
    powers = sorted(((str(base), float(power)) for base, power in unit.as_powers_dict().items() if base != 1))
    above = "·".join(raised(base, power) for base, power in powers if power > 0)
    below = "".join(f"/{raised(base, -power)}" for base, power in powers if power < 0)
    return "Hz" if unit == 1 / SECOND else (above or "1") + below if below else above


def _size_and_unit(quantity: Any) -> tuple[float, sp.Expr]:
    """Of a Pint quantity in root units, which have the gram."""
    powers = dict(quantity.unit_items())
    factors = (sp.Symbol(_SYMBOLS.get(name, name), positive=True) ** sp.nsimplify(p) for name, p in powers.items())
    return float(quantity.magnitude) * 1e-3 ** powers.get("gram", 0), sp.Mul(*factors)


def _of_quantity(name: str, value: Any) -> tuple[float, sp.Expr]:
    if getattr(value.magnitude, "ndim", 0) or isinstance(value.magnitude, complex):
        raise InputError(f"the value of {name} must be a real number, not {excerpt(value)}")
    if type(value)(0, value.units).to_root_units().magnitude != 0:
        raise InputError(f"the unit of {name} has an offset or is in decibels; give it in a linear unit")
    return _size_and_unit(value.to_root_units())


def _of_text(name: str, text: str) -> tuple[float, sp.Expr] | None:
    """None for a formula such as "2 pi", and for what is no unit."""
    if not (match := _WITH_UNIT.fullmatch(text)):
        return None
    with suppress(InputError):
        formula.numbers_of({name: text})
        return None
    spelled = match[2]
    for pattern, spelling in _SPELLINGS:
        spelled = re.sub(pattern, spelling, spelled)
    if may_be_gauss(re.split(r"[/*·]", spelled)[0]):
        raise InputError(f"in the value of {name}, G may be gravity or gauss; write g or gauss")
    if (quantity := in_base_units(spelled)) is None:
        raise InputError(f"the value of {name} must be a real number with any known unit, not {excerpt(text)}")
    size, unit = _size_and_unit(quantity)
    if unit.has(_KILOGRAM) and re.search(r"(?<![^\W\d])[mµμun]?g\b", spelled):
        raise InputError(f"in the value of {name}, g is gravity only beside s, h or Hz; write m/s^2 or gram")
    return float(match[1]) * size, unit


def in_si(values: Values | None) -> InSI:
    """Each value that is a Pint quantity, or text with a unit, converted to SI with radians."""
    if not isinstance(values, Mapping):
        return InSI(values, {}, ())
    numbers, units, notes = dict(values), {}, []
    for (key, value), name in zip(values.items(), formula.names_of(values), strict=True):
        if isinstance(value, str):
            found = _of_text(name, value)
        else:
            found = _of_quantity(name, value) if hasattr(value, "to_root_units") else None
        if found is not None:
            size, units[name] = found
            numbers[key] = float(f"{size:.15g}")
            in_short = re.sub(r"e\+?(-?)0*", r"e\1", f"{size:.4g}" if not 1e4 <= abs(size) < 1e6 else f"{size:.0f}")
            converted = f"{in_short} {written(units[name])}".strip()
            notes.append(Note(f"{name} = {str(value).strip()} is {converted}.", Code.READ_AS))
    return InSI(numbers, units, tuple(notes))


def _refusal(mismatch: Mismatch) -> InputError:
    first, second = (
        f"{excerpt(typeset.plain(part), 80)} {f'is in {written(unit)}' if unit != 1 else 'has no unit'}"
        for part, unit in mismatch.parts
    )
    return InputError(f"the units of the values do not agree: {first}, but {second}")


def unit_of_noise(
    formulas: Iterable[sp.Expr],
    power: int,
    seconds: int,
    units: Mapping[str, sp.Expr],
    values: Values | None,
    f_high: sp.Expr | None = None,
    taus: Iterable[sp.Expr] = (),
) -> tuple[str, tuple[Note, ...]]:
    """The unit u of a noise whose `formulas` are in u^power · s^seconds, with a note on it. Terms must agree."""
    if not units:
        return "", ()
    formulas, taus, numbers = list(formulas), list(taus), formula.numbers_of(values)
    symbols = {symbol: canonical_name(name) for name, symbol in formula.parameters(*formulas, *taus, f_high).items()}
    dimensions = Dimensions(
        *({symbol: known[name] for symbol, name in symbols.items() if name in known} for known in (units, numbers))
    )
    try:
        unit = dimensions.unit_of(sp.Add(*formulas, evaluate=False))
        for place in taus:
            dimensions.require(place, SECOND, sp.Symbol("τ"))
        if f_high is not None:
            dimensions.require(f_high, 1 / SECOND, sp.Symbol("a cut-off"))
    except Mismatch as mismatch:
        raise _refusal(mismatch) from None
    if unit is not None:
        text = written((unit / SECOND**seconds) ** sp.Rational(1, power))
        return text, (Note(f"So the noise is in {text}.", Code.READ_AS),) if text else ()
    if all(unit.free_symbols <= {SECOND} for unit in units.values()):
        return "", ()
    return "", (NO_UNIT,)


class PSDWithUnit(NamedTuple):
    """A formula for a PSD with its values in SI, the unit of its noise, and what to say of those."""

    stated: StatedPSD
    unit: str
    notes: tuple[Note, ...]


def read_psd(
    text: Formula,
    quantity: str,
    carrier: Formula | None,
    f_high: Formula | None,
    values: Values | None,
    variables: Variables = STANDARD,
) -> PSDWithUnit:
    """As `StatedPSD.read`, with values that may have units. Phase relative to a carrier is of fractional frequency."""
    si = in_si(values)
    stated = StatedPSD.read(text, quantity, carrier, f_high, si.values, variables)
    unit, of_unit = unit_of_noise([stated.density], 2, 1, si.units, si.values, stated.f_high)
    if QUANTITIES[quantity].factor.has(CARRIER):
        return PSDWithUnit(stated, "", si.notes)
    return PSDWithUnit(stated, unit, (*si.notes, *of_unit))
