"""The options of a reader, and a finding with its evidence."""

import re
from dataclasses import dataclass
from decimal import Decimal
from typing import Generic, TypeVar

from analytic.doubts import warn
from analytic.errors import InputError, excerpt
from analytic.notes import Code
from numeric import checks

from ... import units
from ..formats.dialects import Declared
from ..sheets import cells
from ..sheets.headings import Heading
from ..sheets.sheet import Column, Sheet

T = TypeVar("T")


ASSUMED, HEADER, FORM = "by assumption", "its header", "its form"


@dataclass(frozen=True)
class Options:
    """What the caller said of a file. None leaves an item to the file's own evidence."""

    column: Column = None
    x_column: Column = None
    x_unit: str | None = None
    unit: str | None = None
    kind: str | None = None
    variance: bool | None = None
    duration: float | None = None
    quantity: str | None = None
    tau0: float | None = None
    carrier: float | None = None
    gaps: str = "refuse"
    sensor: str | None = None
    where: str | None = None
    gate: float | None = None
    counter: str | None = None
    needs_carrier: bool = False
    """Whether the caller has a use of its own for the `carrier`."""

    def __post_init__(self) -> None:
        for name in ("duration", "tau0", "carrier"):
            checks.optional_time(getattr(self, name), name)
        for unit in (self.unit, self.x_unit):
            units.checked("" if unit is None else unit)
        if re.fullmatch(r"\d*\.?\d+", self.unit or "") and Decimal(self.unit or 1) not in (0, 1):
            object.__setattr__(self, "unit", f"{Decimal(self.unit or 1):e}")  # as a heading states a factor

    @property
    def has_no_x(self) -> bool:
        return str(self.x_column).lower() == "none" and self.x_column is not None


@dataclass(frozen=True)
class Item(Generic[T]):
    """A value, and why it is believed: an option, a header cell, a line, a format's signature, or an assumption."""

    value: T
    evidence: str
    """In words, for the "Read as" line. An option is its keyword between backticks."""

    @property
    def is_assumed(self) -> bool:
        return self.evidence == ASSUMED

    @property
    def is_option(self) -> bool:
        return self.evidence.startswith("`")


def option(value: T | None, keyword: str) -> Item[T] | None:
    return None if value is None else Item(value, f"`{keyword}`")


def by_format(value: T | None, declared: Declared) -> Item[T] | None:
    return None if value is None else Item(value, declared.evidence)


def in_header(value: T | None) -> Item[T] | None:
    return Item(value, HEADER) if value else None


def chosen(sheet: Sheet, column: Column, keyword: str) -> Item[Heading] | None:
    return None if column is None else option(sheet.named(column), keyword)


def in_cells(sheet: Sheet, heading: Heading) -> Item[str] | None:
    """The unit that follows the first of a column's numbers."""
    first = next(filter(cells.is_number, sheet.cells_of(heading)), None)
    unit = "" if first is None else cells.unit_of(first)
    return Item(unit, "its cells") if unit else None


def x_unit_size(heading: Heading, unit: Item[str], known: units.Sizes, what: str) -> Decimal:
    """The size of the unit of τ, f or the time, which must be one of those `known`."""
    size = units.size(unit.value, known)
    if size is None:
        raise InputError(f"the unit '{excerpt(unit.value, 20)}' of {heading} is no {what}; give `x_unit`")
    return size


def refuse_scaled(heading: Heading, unit: Item[str]) -> None:
    """A heading such as log10(ADEV) or ADEV ×1e12 does not say which way its numbers are scaled."""
    if (
        re.search(r"\blog(10|2)?\b(?! ?time|\.[a-z])|\bln\b|\d[eE][-+]?\d|[×x*] ?10(?!\d)", heading.text, re.IGNORECASE)
        and not unit.is_option
    ):
        raise InputError(
            f"{heading} seems to be scaled or logarithmic. Give plain values under a plain name, "
            "or a factor as the unit: `unit='1e-12'`"
        )


def report_unused(options: Options, is_carrier_used: bool, unit: str) -> None:
    if options.carrier is not None and not (is_carrier_used or options.needs_carrier):
        hint = "" if unit else " If the values are in Hz, give that as `unit`."
        warn(f"`carrier` has no effect on {f'values in {unit}' if unit else 'fractional values'}.{hint}", Code.IGNORED)


def doubt_size(size: float, largest: float, what: str, remedy: str) -> None:
    """Hold a unit that was assumed against the numbers. Published test sets have none, so this only warns."""
    if size > largest:
        warn(
            f"With no unit stated, {what.format(f'{size:.3g}')}, which is absurd for a clock. Give {remedy}.",
            Code.GUESSED,
        )
