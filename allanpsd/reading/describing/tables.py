"""The description of a deviation table."""

import re
from dataclasses import dataclass, replace
from typing import Any, NamedTuple

import numpy as np

from analytic.doubts import warn
from analytic.errors import InputError, excerpt
from analytic.notes import Code
from analytic.statistic_names import StatisticName, name_in
from analytic.statistics import Statistic, statistic_of
from numeric.checks import Array

from ... import units
from ..formats.dialects import Declared
from ..sheets.headings import Heading, belonging_to, sigmas_of
from ..sheets.sheet import Sheet
from . import fields
from .content import RECORD_HINT, TWO_FILES, check_table
from .evidence import ASSUMED, HEADER, Item, Options, by_format, chosen, in_cells, in_header, option, refuse_scaled
from .fields import OF_DEVIATION, OF_TIME, Used
from .preamble import Preamble

_OTHER_TIME_UNITS = units.pattern(name for name, size in units.TIME.items() if size != 1)
_ADEV = StatisticName.of("adev")


class Bars(NamedTuple):
    """One column of errors, or two of bounds, and how many standard deviations they span."""

    columns: tuple[Heading, ...]
    sigmas: Item[float]


@dataclass(frozen=True)
class TableDescription:
    tau: Item[Heading]
    tau_unit: Item[str]
    deviation: Item[Heading]
    unit: Item[str]
    """That of the column, so a square for a variance."""
    named: Item[StatisticName]
    is_variance: Item[bool]
    bars: Bars | None

    @property
    def statistic(self) -> Statistic:
        assert self.named.value.statistic is not None  # any other has been refused
        return self.named.value.statistic.squared(self.is_variance.value)

    def __str__(self) -> str:
        name = f"{self.named.value.name} ({self.named.evidence})"
        parts = [f"τ from {self.tau.value} in {self.tau_unit.value} ({self.tau_unit.evidence})"]
        form = f"its variance ({self.is_variance.evidence})" if self.is_variance.value else "values"
        unit = f" in {self.unit.value} ({self.unit.evidence})" if self.unit.value else ""
        parts.append(f"{form} from {self.deviation.value}{unit}")
        if self.bars:
            columns, sigmas = " and ".join(map(str, self.bars.columns)), self.bars.sigmas
            parts.append(f"errors from {columns} at {sigmas.value:.3g}σ ({sigmas.evidence})")
        return f"Read as a table of {name}: {'; '.join(parts)}."


def unnamed(sheet: Sheet) -> list[Heading]:
    """The columns whose names say nothing, less a leading row count."""
    found = sheet.with_role("other") if sheet.has_header else sheet.headings
    if len(found) == 2 and {"@", "at"} & set(sheet.rows[0][found[0].index : found[1].index]):
        return found[::-1]  # as in "-80 dBc/Hz @ 1 Hz"
    if len(found) > 2:
        first, second = map(sheet.sample, found[:2])
        counts = first.size > 1 and second.size > 1 and (np.diff(first) == 1).all()
        # A second column that rises faster than any deviation can must be τ itself.
        if counts and (first[0] == 0 or (first[0] == 1 and second[-1] > second[0] * first[-1] ** 2)):
            return found[1:]
    return found


def _rivals(sheet: Sheet, first: Heading, others: list[Heading]) -> list[Heading]:
    """The columns that rise as steadily as the first does, and about as far."""
    x = sheet.sample(first)

    def is_rival(values: Array) -> bool:
        rises = values.size > 1 and (values > 0).all() and (np.diff(values) > 0).all()
        return bool(rises and np.log(values[-1] / values[0]) > 0.8 * np.log(x[min(values.size, x.size) - 1] / x[0]))

    if x.size < 2 or (x <= 0).any():
        return []
    return [h for h in others if is_rival(sheet.sample(h)) and not np.array_equal(sheet.sample(h), x)]


def _columns(sheet: Sheet, options: Options) -> tuple[Item[Heading], Item[Heading]]:
    """The columns of τ and of the deviation."""
    if len(sheet.headings) < 2 or options.has_no_x:
        raise InputError(
            f"a table needs a column of taus and one of deviations, and this has one. {RECORD_HINT}. {TWO_FILES}"
        )
    tau, deviation = chosen(sheet, options.x_column, "x_column"), chosen(sheet, options.column, "column")
    named, plain = sheet.with_role("deviation"), unnamed(sheet)
    named = named or [heading for heading in sheet.headings if heading.words == "tie" and sheet.with_role("tau")]
    if not (named or deviation or tau) and (wrong := sheet.with_role("phase", "frequency", "offset", "density")):
        raise InputError(f"{wrong[0]} is not a deviation. {RECORD_HINT}; if a spectrum, use 'allanpsd deviation'")
    if tau is None:
        taken = deviation.value if deviation else None
        taus = belonging_to(sheet.with_role("tau"), taken) or belonging_to(sheet.with_role("time"), taken)[:1]
        taus = taus or belonging_to([h for h in plain if h != taken], taken)
        if taus and taus[0] in plain:
            before = [h for h in taus[1:] if taken and h.index < taken.index]
            taus = [taus[0], *_rivals(sheet, taus[0], before)]
        tau = Item(sheet.only(taus, "τ", "`x_column`"), HEADER)
    if deviation is None:
        others = [heading for heading in sheet.headings if heading != tau.value]
        if not named and (empty := [h for h in sheet.labels if h.role == "deviation" and not h.words.endswith("unit")]):
            raise InputError(f"{empty[0]} holds no numbers. Correct it, or choose another with `column`")
        candidates = [h for h in named if h in others] or [h for h in plain if h in others]
        deviation = Item(sheet.only(candidates or (others if len(others) == 1 else []), "the deviation"), HEADER)
    if tau.value == deviation.value:
        raise InputError(f"{tau.value} cannot hold both τ and the deviation; give `x_column` and `column`")
    return tau, deviation


def _is_axis(sheet: Sheet, heading: Heading) -> bool:
    """σ_x is the time deviation, but not beside σ_z, nor in a unit that is no time."""
    has_z = any(re.search(r"(sigma|σ) ?z\b", other.words) for other in sheet.headings)
    is_sigma = re.search(r"(sigma|σ) ?x\b", heading.words)
    return bool(is_sigma and (has_z or (heading.unit and not units.size(heading.unit, units.TIME))))


def _statistic(sheet: Sheet, declared: Declared, heading: Heading, options: Options) -> Item[StatisticName]:
    found = None if _is_axis(sheet, heading) else in_header(name_in(heading.text))
    if re.fullmatch(r"std dev(iation)?|standard deviation", heading.words):
        found = Item(StatisticName("the standard deviation", None), HEADER)
    if declared.statistic:
        found = by_format(declared.statistic, declared)
    titles = {name_in(text): place for place, text in Preamble(sheet).lines if text.strip("# ").lower() != "time"}
    named = [Item(title, place) for title, place in titles.items() if title is not None]
    if found is None and declared.evidence:
        found = by_format(_ADEV, declared)
    keyed = [] if declared.evidence or options.kind else fields.kinds(Preamble(sheet).lines)
    by_key = [Item(name, kind.evidence) for kind in keyed if (name := name_in(kind.value))]
    if len({kind.value for kind in by_key}) > 1 and by_key[0].evidence.startswith("column"):
        raise InputError(
            f"the rows are of several kinds, by {by_key[0].evidence}. Keep one, as with `match='{keyed[0].value}'`"
        )
    found = found or next(iter(by_key), None) or (named[0] if len(named) == 1 else None)
    if stated_kind := Preamble(sheet).mention(r"(?<=^kind: )(sample\(|difference\(|.*(sin|cos).*z).*"):
        found = Item(StatisticName.of(stated_kind.value), stated_kind.evidence)
    if declared.dead_time != 1 and options.gate is None:
        if not options.kind:
            plain = found.value.statistic.kind if found and found.value.statistic else "adev"
            raise InputError(
                f"the table states a dead time, T/τ = {declared.dead_time:g}, but not whether its rows are "
                f"corrected for it. If they are not, give `gate`, the interval between the readings over "
                f"{declared.dead_time:g}. If they are, give `kind='{plain}'`"
            )
        found = None
    if options.kind:
        stated = found.value.statistic if found else None
        if found and stated and options.kind in (stated.kind, stated.kernel_kind):
            return found
        if found:
            warn(
                f"The file holds {found.value.name}, but is read as {statistic_of(options.kind).name}, as asked.",
                Code.OVERRULED,
            )
        return Item(StatisticName.of(options.kind), "`kind`")
    if found and found.value.statistic is None:
        raise InputError(
            f"the table holds {found.value.name}, which has no kernel here and so no spectrum. "
            f"Use ADEV, HDEV, MDEV, MHDEV, PDEV, TDEV, HTDEV or TOTDEV; if it is one of those, give `kind`"
        )
    read = found or Item(_ADEV, ASSUMED)
    stated_kinds = [
        Item(kind.value.name, kind.evidence) for kind in by_key if kind.value.statistic != read.value.statistic
    ]
    if found is None:
        stated_kinds = keyed or [Item(kind.value.name, kind.evidence) for kind in named if kind.value != _ADEV]
    for kind in stated_kinds[:1]:
        warn(
            f"The table is read as {read.value.name}, and not as '{excerpt(kind.value, 30)}' ({kind.evidence}). "
            "Give `kind` to settle it.",
            Code.GUESSED,
        )
    return read


def _bars(sheet: Sheet, declared: Declared, preamble: Preamble, heading: Heading) -> Bars | None:
    def belonging(role: str) -> Heading | None:
        found = [h for h in sheet.with_role(role) if h != heading]
        if len(sheet.with_role("deviation")) > 1 or len(found) > 1:
            name = heading.words.removesuffix(" value")
            found = [h for h in found if name and re.search(rf"\b{re.escape(name)}\b", h.words)]
        return found[0] if len(found) == 1 else None

    error, lower, upper = map(belonging, ("error", "lower", "upper"))
    columns: tuple[Heading, ...] = (error,) if error else (lower, upper) if lower and upper else ()
    if not columns:
        return None
    of_errors = r"err\w*|unc\w*|bounds?"
    stated_units = (fields.unit_of(sheet, preamble.lines, column, of_errors) for column in columns)
    columns = tuple(
        replace(h, unit=h.unit or (x.value if x else "")) for h, x in zip(columns, stated_units, strict=True)
    )
    line = preamble.mention(r".*(confidence|coverage|uncertaint|error|bounds?\b|\bCI\b|\bk ?=).*")
    stated = Item(sigmas, line.evidence) if line and (sigmas := sigmas_of(line.value)) else None
    level = by_format(declared.sigmas, declared) or in_header(sigmas_of(columns[0].text)) or stated
    return Bars(columns, level or Item(1.0, ASSUMED))


def _refuse_loose(preamble: Preamble, item: Item[Any], pattern: str, remedy: str) -> None:
    """Words above the data that would change an assumed item are not passed over."""
    if item.is_assumed and (mention := preamble.mention(pattern)):
        raise InputError(f"{mention.evidence} mentions '{mention.value}', but names no column. Give {remedy}")


def describe_table(sheet: Sheet, declared: Declared, options: Options) -> TableDescription:
    tau, deviation = _columns(sheet, options)
    check_table(sheet, tau, deviation, options)
    preamble, heading = Preamble(sheet), deviation.value
    tau_unit = option(options.x_unit, "x_unit") or in_header(tau.value.unit) or in_cells(sheet, tau.value)
    tau_unit = (
        tau_unit
        or preamble.x_unit(tau.value)
        or by_format("s" if declared.evidence else None, declared)
        or Item("s", ASSUMED)
    )
    unit = option(options.unit, "unit") or in_header(heading.unit) or in_cells(sheet, heading)
    unit = unit or preamble.unit(heading, of_deviation=True) or Item("", ASSUMED)
    is_variance = option(options.variance, "variance") or in_header(heading.is_variance)
    says_deviation = heading.role == "deviation" and re.search(r"dev|sigma|σ|root|sqrt|√", heading.text, re.IGNORECASE)
    is_variance = is_variance or Item(False, HEADER if says_deviation else ASSUMED)
    if not any(other.is_variance for other in sheet.headings):  # then the header may not be split as it was meant
        preamble.lines += [(f"line {number}", text) for number, text in sheet.layout.header_lines]
    refuse_scaled(tau.value, tau_unit)
    refuse_scaled(heading, unit)
    _refuse_loose(
        preamble,
        is_variance,
        r"(?<!root )(?<!root allan )(varian[cz]|\b[a-z]{0,2}(?<!in)(?<!co)(?<!ko)var\b)",
        "`variance=True` or `variance=False`",
    )
    preamble = Preamble(sheet)
    if not sheet.has_header:
        loose_time = rf"(?<=[(\[/_])({_OTHER_TIME_UNITS})\b|\bin ({_OTHER_TIME_UNITS})\b"
        if not unit.is_option:
            _refuse_loose(preamble, tau_unit, loose_time, "`x_unit`")
        _refuse_loose(preamble, unit, r"\bpp[mbt]\b", "`unit`")
    named, bars = _statistic(sheet, declared, heading, options), _bars(sheet, declared, preamble, heading)
    preamble.warn_of_unused(Used(tau.value, OF_TIME, tau_unit, "`x_unit`"), Used(heading, OF_DEVIATION, unit, "`unit`"))
    is_time = named.value.statistic and named.value.statistic.is_time
    if (
        tau_unit.is_assumed
        and not is_time
        and unit.evidence not in (HEADER, "`unit`")
        and units.size(unit.value, units.TIME) not in (None, 1)
    ):
        warn(
            f"'{unit.value}' ({unit.evidence}) is taken as the deviation's unit. "
            "If it is that of τ, give `x_unit` and `unit='1'`.",
            Code.GUESSED,
        )
    return TableDescription(tau, tau_unit, deviation, unit, named, is_variance, bars)
