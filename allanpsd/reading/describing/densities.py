"""The description of a table of a spectrum."""

import math
import re
from dataclasses import dataclass
from typing import NamedTuple

from analytic.doubts import warn
from analytic.errors import InputError
from analytic.notes import Code
from analytic.quantities import QUANTITIES

from ... import units
from ..sheets.headings import Heading, belonging_to
from ..sheets.sheet import Sheet
from .evidence import ASSUMED, HEADER, Item, Options, chosen, in_cells, in_header, option, refuse_scaled
from .fields import OF_DEVIATION, OF_FREQUENCY, Used
from .preamble import Preamble
from .tables import unnamed

_BY_NAME = (
    ("dbc", r"dbc|^l\b|\bl ?\(f\)|ssb|phase noise(?!.*rad)"),
    ("asd", r"\basd|sqrt|√"),
    ("sphi", r"phi|φ|\brad\b"),
    ("sx", r"\bs_? ?x\b"),
    ("sy", r"\bs_? ?y\b"),
)
_OF_PHASE = re.compile(r"phase|phi|φ|\btim(e|ing)\b|jitter", re.IGNORECASE)


class PhaseUnit(NamedTuple):
    """A spectrum of phase in another unit than rad²/Hz or s²/Hz."""

    text: str
    quantity: str
    size: float
    is_root: bool

    @classmethod
    def of(cls, name: str, unit: str, options: Options) -> "PhaseUnit | None":
        """An angle may be a sensor's too, so that takes the word, a carrier or the option."""
        is_root, base = units.under_density(unit) or (False, "")
        turns, seconds = units.size(base, units.TURNS), units.size(base, units.TIME)
        is_phase = _OF_PHASE.search(name) or options.carrier or options.quantity or base.startswith("cyc")
        if turns and is_phase and options.quantity in (None, "sphi"):
            return cls(unit, "sphi", 2 * math.pi * float(turns), is_root)
        return cls(unit, "sx", float(seconds), is_root) if seconds and options.quantity in (None, "sx") else None


@dataclass(frozen=True)
class DensityDescription:
    f: Item[Heading]
    f_unit: Item[str]
    density: Item[Heading]
    quantity: Item[str]
    unit: Item[str]
    """That of the deviation."""
    phase: PhaseUnit | None = None

    def __str__(self) -> str:
        quantity = QUANTITIES[self.quantity.value]
        unit = f"{self.phase.text if self.phase else quantity.unit} ({self.quantity.evidence})"
        if self.unit.value:
            unit = f"{self.unit.value} ({self.unit.evidence})"
        return (
            f"Read as a table of {quantity.symbol} {'of' if self.unit.value else 'in'} {unit}: "
            f"f from {self.f.value} in {self.f_unit.value} ({self.f_unit.evidence}); "
            f"values from {self.density.value}."
        )


def _named(text: str) -> str | None:
    return next((quantity for quantity, pattern in _BY_NAME if re.search(pattern, text.lower())), None)


def _by_words(name: str, unit: str) -> tuple[str | None, str]:
    """The quantity that a name and its unit state, and the unit of the deviation."""
    named, compact = _named(name), unit.replace(" ", "")
    by_unit = units.quantity_in(unit)
    if by_unit and not (by_unit == "sphi" and named in ("sx", "sy")):
        return (None if by_unit in ("sy", "asd") and _OF_PHASE.search(name) else by_unit), ""
    if compact.lower() in ("db", "db/hz"):
        return {"sphi": "dbrad", "dbc": "dbc"}.get(named or ""), ""
    if not unit:
        return (None if named == "asd" and _OF_PHASE.search(name) else named), ""
    under = units.under_density(unit)
    if under is None or _OF_PHASE.search(name):
        return None, ""
    is_root, base = under
    if is_root:
        return "asd", base
    return ("sx", units.per_second(base)) if named == "sx" else ("sy", base)


def _quantity(
    sheet: Sheet, preamble: Preamble, heading: Heading, options: Options
) -> tuple[Item[str], Item[str], PhaseUnit | None]:
    name, unit, evidence = heading.text.replace(heading.unit or "\0", ""), heading.unit, HEADER
    stated = in_cells(sheet, heading) or preamble.unit(heading, of_deviation=True)
    title = preamble.mention(r".*(\bs_? ?(y|x|phi|φ)\b|\bl ?\(f\)|\bdb(?!m)|phase|\b[ap]sd\b|/\W*(sqrt\W*|rt)?hz).*")
    if not unit and stated:
        unit, evidence = stated.value, stated.evidence
    elif not unit and title and not _named(name):
        in_title = re.search(
            r"(?:\bin\s+|[(\[]|\s(?=\S+/))(\S*?(?:db|hz)\S*?)[)\].,;]*(?:\s|$)", title.value.split("(f)")[-1], re.I
        )
        is_of_f = in_title and units.size(in_title[1], units.FREQUENCY)
        name, unit, evidence = f"{name} {title.value}", in_title[1] if in_title and not is_of_f else "", title.evidence
    if options.unit is None and (phase := PhaseUnit.of(name, unit, options)):
        return option(options.quantity, "quantity") or Item(phase.quantity, evidence), Item("", evidence), phase
    quantity, deviation_unit = _by_words(name, unit)
    if options.quantity and quantity != options.quantity:
        deviation_unit = ""
    of_deviation = option(options.unit, "unit") or Item(deviation_unit, evidence)
    if options.quantity or quantity:
        return option(options.quantity, "quantity") or Item(str(quantity), evidence), of_deviation, None
    values = sheet.sample(heading)
    is_negative = bool((values < 0).all())
    if unit or _OF_PHASE.search(name) or (not is_negative and re.search(r"\bdb", name, re.IGNORECASE)):
        raise InputError(f"it is not clear what {heading} holds; say so with `quantity`")
    if not is_negative and heading.role != "density" and not sheet.with_role("frequency", "offset") and not title:
        warn(
            "The columns are taken as f and S_y, but could be τ and a deviation, which convert takes. "
            "If they are a spectrum, give `quantity`.",
            Code.GUESSED,
        )
    return Item("dbc" if is_negative else "sy", ASSUMED), of_deviation, None


def describe_density(sheet: Sheet, options: Options) -> DensityDescription:
    f, density = chosen(sheet, options.x_column, "x_column"), chosen(sheet, options.column, "column")
    if not (f or density) and (wrong := sheet.with_role("tau", "deviation")):
        raise InputError(f"{wrong[0]} belongs to a deviation table, not a spectrum; convert it first")
    plain, preamble = unnamed(sheet), Preamble(sheet)
    if f is None:
        candidates = [h for h in sheet.with_role("frequency", "offset") if density is None or h != density.value]
        values = density.value if density else None
        candidates = belonging_to(candidates, values) or belonging_to([h for h in plain if h != values], values)[:1]
        f = Item(sheet.only(candidates, "the frequency", "`x_column`"), HEADER)
    if density is None:
        others = [h for h in sheet.with_role("density") or plain or sheet.headings if h != f.value]
        density = Item(sheet.only(others, "the spectrum"), HEADER)
    f_unit = option(options.x_unit, "x_unit") or in_header(f.value.unit) or in_cells(sheet, f.value)
    f_unit = f_unit or preamble.frequency_unit(f.value) or Item("Hz", ASSUMED)
    if (
        f_unit.is_assumed
        and not sheet.has_header
        and (loose := preamble.mention(r"(?<=[(\[/_])[kmg]hz\b|\bin [kmg]hz\b"))
    ):
        raise InputError(f"{loose.evidence} mentions '{loose.value}', but names no column. Give `x_unit`")
    refuse_scaled(f.value, f_unit)
    quantity, unit, phase = _quantity(sheet, preamble, density.value, options)
    refuse_scaled(density.value, quantity)
    stated = option(options.unit or options.quantity, "quantity") or in_header(density.value.unit)
    stated = stated or in_cells(sheet, density.value) or preamble.unit(density.value, of_deviation=True) or quantity
    preamble.warn_of_unused(
        Used(f.value, OF_FREQUENCY, f_unit, "`x_unit`"), Used(density.value, OF_DEVIATION, stated, "`quantity`")
    )
    return DensityDescription(f, f_unit, density, quantity, unit, phase)
