"""Where a record's time is, and in what unit."""

import re
from dataclasses import dataclass
from decimal import Decimal
from itertools import pairwise

import numpy as np

from analytic.doubts import warn
from analytic.errors import InputError
from analytic.notes import Code
from numeric.checks import Array

from ... import units
from ..sheets import cells
from ..sheets.headings import Heading, belonging_to
from ..sheets.sheet import Sheet
from .content import is_even
from .evidence import (
    ASSUMED,
    FORM,
    HEADER,
    Item,
    Options,
    chosen,
    in_cells,
    in_header,
    option,
    refuse_scaled,
    x_unit_size,
)
from .preamble import Preamble

_CALENDAR = ((1970, 2200), (1, 12), (1, 31), (0, 24), (0, 59), (0, 61))
_EPOCH_SECONDS = 1e11  # stamps beyond this are not in seconds
_LONGEST_ASSUMED_STEP = 1e6
_UNIX_TIME = 1e9, 5e9
_DAY_COUNTS = {"MJD": (15_000, 100_000), "JD": (2.4e6, 2.5e6)}
_DATENUM = 719_529, 767_000  # the years 1970 to 2100
_LIKE_TIME = re.compile(r"(t|time) ?\w\w?|t .*|.* t|\wt")
_BETWEEN_UNITS = [1, 60, 1e3, 3600, 86400, 1e6, 1e9]
SAME_STEP = 0.2  # two steps that differ by less are one


@dataclass(frozen=True)
class Clock:
    """The time's columns: one; a date and a time of day; seconds and their fraction; or six from the year on."""

    columns: Item[tuple[Heading, ...]]
    unit: Item[str]
    seconds_per_unit: float

    @property
    def weights(self) -> list[float]:
        """Of the columns, in the first one's unit."""
        return [1.0, *(float(_fraction(heading) or 1) for heading in self.columns.value[1:])]

    def __str__(self) -> str:
        first, *others = self.columns.value
        return f"{first} to {others[-1]}" if others else str(first)


def _fraction(heading: Heading) -> Decimal | None:
    """The unit of a column that is only named for one, as the nanosec beside ROS's sec is."""
    size = units.size(re.split(r"[._ ]", heading.text)[-1], units.TIME)
    return size if size and size < 1 else None


def rises(values: Array) -> bool:
    return bool(values.size > 1 and np.mean(np.diff(values) >= 0) > 0.9 and np.ptp(values) > 0)


def _calendar(sheet: Sheet) -> tuple[Heading, ...]:
    for start in range(len(sheet.headings) - len(_CALENDAR)):
        columns = tuple(sheet.headings[start : start + len(_CALENDAR)])
        samples = (sheet.sample(heading) for heading in columns)
        if all(x.size and low <= x.min() <= x.max() <= high for x, (low, high) in zip(samples, _CALENDAR, strict=True)):
            return columns
    return ()


def _stamped(sheet: Sheet, heading: Heading) -> tuple[Heading, ...]:
    """A column of stamps, with the time of day that follows if it holds dates alone."""
    following = [h for h in sheet.headings if h.index == heading.index + 1 and sheet.has_stamps(h)]
    return (heading, *following) if cells.is_date(sheet.cells_of(heading)[-1]) else (heading,)


def _is_temperature(sheet: Sheet, heading: Heading, others: list[Heading]) -> bool:
    """A T beside a real time column, or one whose unit is no time, or whose steps are uneven beside even ones."""
    if heading.words != "t" or heading.unit:
        return heading.words == "t" and bool(re.fullmatch(r"(°|deg) ?[CF]|[CK]", heading.unit))
    rising = [other for other in others if other != heading and rises(sheet.sample(other))]
    if is_even(sheet.sample(heading)) and np.ptp(sheet.sample(heading)):
        return heading.text == "T" and any(other.role == "time" for other in rising)
    return any(other.role == "time" or is_even(sheet.sample(other)) for other in rising)


def time_columns(sheet: Sheet, options: Options) -> Item[tuple[Heading, ...]] | None:
    """Those that an option, their form or their name shows to be the time; or else a first column that rises."""
    if options.has_no_x or (len(sheet.headings) == 1 and options.x_column is None):
        return None
    if given := chosen(sheet, options.x_column, "x_column"):
        if options.column is not None and given.value not in sheet.beside(sheet.named(options.column)):
            raise InputError(
                f"{given.value} and {sheet.named(options.column)} have different lengths. Give another `x_column`"
            )
        return Item(_stamped(sheet, given.value), given.evidence)
    samples = None if options.column is None else sheet.named(options.column)
    series = [samples] if samples else [heading for heading in sheet.headings if heading.role != "time"]
    beside = sheet.beside(series[0]) if len(series) == 1 else sheet.headings
    others = [heading for heading in beside if heading != samples]
    if stamped := [heading for heading in others if sheet.has_stamps(heading)]:
        return Item(_stamped(sheet, stamped[0]), FORM)
    if calendar := _calendar(sheet):
        return Item(calendar, FORM)
    for whole, part in pairwise(others):
        if re.search(r"(^|[._ ])(secs?|seconds)$", whole.text, re.IGNORECASE) and _fraction(part):
            return Item((whole, part), HEADER)
    named = [heading for heading in others if heading.role == "time"]
    named = [heading for heading in named if not _is_temperature(sheet, heading, others)]
    rising = [heading for heading in named if rises(sheet.sample(heading))]
    if rising or (named and options.tau0 is None):
        # Of a day's number and its seconds, the seconds change more often.
        return Item((max(rising or named, key=lambda h: np.unique(sheet.sample(h)).size),), HEADER)
    first = sheet.headings[0]
    if first in others and first.role in ("other", "ignored") and rises(sheet.sample(first)):
        return Item((first,), ASSUMED)
    return None


def _step_of(sheet: Sheet, heading: Heading) -> float | None:
    """That of a column which steps evenly, in seconds if it has a unit of time."""
    x = sheet.sample(heading)
    if sheet.has_stamps(heading):
        x = np.array([cells.seconds(cell, day_first=False) for cell in sheet.cells_of(heading)])
    step = float(np.median(np.diff(x))) if is_even(x) else 0
    return step * float(units.size(heading.unit, units.TIME) or 1) if step > 0 else None


def own_time(
    sheet: Sheet, times: Item[tuple[Heading, ...]] | None, samples: Heading, options: Options
) -> Item[tuple[Heading, ...]] | None:
    """If several columns could be the time, the one with the samples' label. Their steps must not leave a doubt."""
    if times is None or times.is_option or len(times.value) > 1:
        return times
    first, others = times.value[0], [h for h in sheet.beside(samples) if h not in (samples, *times.value)]
    like_time = [h for h in others if h.role == "time" or sheet.has_stamps(h) or _LIKE_TIME.fullmatch(h.words)]
    rivals = [h for h in (like_time if sheet.has_header else others) if _step_of(sheet, h)]
    if len(paired := belonging_to([first, *rivals], samples)) == 1:
        return times if paired == [first] else Item((paired[0],), HEADER)
    step = _step_of(sheet, first)
    rivals = [h for h in rivals if step and not _is_same_clock(step / (_step_of(sheet, h) or step), first, h)]
    if rivals and options.tau0 is None:
        doubt = f"{first} and {rivals[0]} could both be the time, and have different steps. Choose with `x_column`"
        if sheet.has_header:
            raise InputError(doubt)
        warn(f"The first is taken, but {doubt}.", Code.GUESSED)
    return times


def _is_same_clock(ratio: float, *columns: Heading) -> bool:
    """A column with no unit may count the same time in another unit."""
    factors = [1.0] if all(heading.unit for heading in columns) else _BETWEEN_UNITS
    return any(abs(max(ratio, 1 / ratio) / factor - 1) < SAME_STEP for factor in factors)


def _stated_unit(sheet: Sheet, preamble: Preamble, heading: Heading, options: Options) -> Item[str] | None:
    named = re.search(
        r"\bm?jd\b|julian|datenum|^(millis|micros|nanos|seconds|secs?|minutes|hours|days?)$", heading.words
    )
    by_name = None if named is None else named[0].replace("julian", "jd").replace("datenum", "d")
    stated = option(options.x_unit, "x_unit") or in_header(heading.unit) or in_cells(sheet, heading)
    return stated or in_header(by_name) or preamble.x_unit(heading)


def _usual_step(x: Array) -> float:
    """The median step, or the mean one if most stamps repeat."""
    if x.size < 2:
        return 1.0
    return float(np.median(np.diff(x)) or np.mean(np.diff(x)))


def _may_be_ticks(x: Array, quantity: str) -> bool:
    """A sensor's whole stamps that step by more than 1 count milliseconds or the like, unless they are Unix time."""
    is_whole = bool((x == np.round(x)).all())
    is_unix_time = _UNIX_TIME[0] < x[0] < _UNIX_TIME[1]
    return quantity in ("rate", "angle") and is_whole and _usual_step(x) > 1 and not is_unix_time


def _assumed_unit(x: Array, heading: Heading, step: Item[float] | None, quantity: str, is_matlab: bool) -> Item[str]:
    """The unit that makes the stamps' step the stated one; or else seconds, unless the numbers speak against that."""
    usual = _usual_step(x)
    if step is not None:
        for unit in ("s", "ms", "µs", "ns", "d", "min", "h"):
            if abs(usual * float(units.TIME[unit]) / step.value - 1) < SAME_STEP:
                return Item(unit, step.evidence)
    if step is not None or not x.size:
        return Item("s", ASSUMED)
    remedy = "Give its unit with `x_unit`, or give `tau0`"
    for name, (earliest, latest) in _DAY_COUNTS.items():
        if earliest < x[0] < latest:
            raise InputError(f"{heading} may be {name} or seconds. {remedy}")
    if _DATENUM[0] < x[0] < _DATENUM[1]:
        is_round = abs(float(f"{usual:.3g}") / usual - 1) < 1e-6  # as a step in seconds would be
        if is_matlab and not is_round:
            return Item("d", "its size, as MATLAB's datenum")
        if is_matlab or (not is_round and usual < 1e-3):
            raise InputError(f"{heading} may be MATLAB's datenum, in days, or seconds. {remedy}")
    if x[0] > _EPOCH_SECONDS or usual >= _LONGEST_ASSUMED_STEP or _may_be_ticks(x, quantity):
        raise InputError(f"{heading} has no unit, and steps by {usual:g}, which may not be seconds. {remedy}")
    return Item("s", ASSUMED)


def describe_clock(
    sheet: Sheet, columns: Item[tuple[Heading, ...]], step: Item[float] | None, quantity: str, options: Options
) -> Clock | None:
    """None if the columns only count the rows, or if `step` is an option and nothing shows them to be the time."""
    heading = columns.value[0]
    if len(columns.value) > 1 or sheet.has_stamps(heading):
        return Clock(columns, Item("s", columns.evidence), 1.0)
    x = sheet.sample(heading)
    unit = _stated_unit(sheet, Preamble(sheet), heading, options)
    counts = (
        x.size > 1 and np.median(np.diff(x)) == 1 and (x[0] in (0, 1) or (heading.text and heading.role == "ignored"))
    )
    if columns.is_assumed and unit is None and counts and (step or heading.text):
        return None
    if unit is None:
        unit = _assumed_unit(x, heading, step, quantity, bool(sheet.source.lengths))
        if columns.is_assumed and unit.is_assumed and step and step.is_option:
            return None
    elif not unit.is_option and units.size(unit.value, units.TIME) == 1 and x.size and x[0] > _EPOCH_SECONDS:
        raise InputError(f"{heading} is said to be in seconds, but starts at {x[0]:g}. Give `x_unit`")
    refuse_scaled(heading, unit)
    return Clock(columns, unit, float(x_unit_size(heading, unit, units.TIME | units.DATES, "unit of time")))
