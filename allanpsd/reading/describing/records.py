"""The description of a record."""

from dataclasses import dataclass, replace
from itertools import pairwise

import numpy as np

from analytic.doubts import warn
from analytic.errors import InputError, Missing, excerpt
from analytic.notes import Code
from numeric import checks
from numeric.checks import Array

from ... import units
from ...display import words
from ..formats.dialects import Declared
from ..sheets.headings import Heading
from ..sheets.sheet import Sheet
from .content import TWO_FILES
from .evidence import (
    ASSUMED,
    FORM,
    HEADER,
    Item,
    Options,
    by_format,
    chosen,
    in_cells,
    in_header,
    option,
    refuse_scaled,
)
from .fields import OF_SAMPLES, OF_TIME, Used
from .preamble import Preamble
from .time_column import Clock, describe_clock, own_time, time_columns

RECORD_QUANTITIES = ("phase", "frequency", "rate", "angle")
_LOOSE_UNIT = r"(?<!\d )(?<![\w/.])([npµμ]s|(nano|pico|micro)seconds?|pp[mb])\b"
_SMALLEST_HERTZ = 1e-5  # given a carrier, frequencies that have no unit and pass this are in Hz
_LOWEST_NOMINAL = 10.0  # without one, they must be this high,
_STEADY = 1e4  # and this many times their noise
_PREFIXES = (1e-9, 1e-6, 1e-3, 1e3, 1e6, 1e9)


@dataclass(frozen=True)
class RecordDescription:
    samples: Item[Heading]
    quantity: Item[str]
    unit: Item[str]
    carrier: Item[float] | None
    """Only where the unit needs one."""
    clock: Clock | None
    step: Item[float] | None
    """None if the clock is to give it."""
    zeros_are_gaps: bool
    gate: Item[float] | None
    """What the file says of a counter's gate, unless an option does."""

    def sentence(self, tau0: float) -> str:
        unit = f"in {self.unit.value}" if self.unit.value else "with no unit"
        parts = [f"{self.samples.value} {unit} ({self.unit.evidence})"]
        if self.carrier:
            parts.append(f"carrier {self.carrier.value:g} Hz ({self.carrier.evidence})")
        if self.step:
            parts.append(f"step {tau0:g} s ({self.step.evidence})")
        elif self.clock:
            parts.append(f"step {tau0:g} s, from {self.clock} in {self.clock.unit.value} ({self.clock.unit.evidence})")
        return f"Read as a record of {self.quantity.value} ({self.quantity.evidence}): {'; '.join(parts)}."


def _named_quantity(sheet: Sheet, heading: Heading) -> str | None:
    """x and y are the phase and the frequency, but not beside z. An offset is what its unit makes it."""
    if heading.role in RECORD_QUANTITIES:
        return heading.role
    if heading.words in ("x", "y") and not any(other.words == "z" for other in sheet.headings):
        return "phase" if heading.words == "x" else "frequency"
    if heading.role == "offset" and units.size(heading.unit, units.TIME):
        return "phase"
    if heading.role == "offset" and units.size(heading.unit, units.FREQUENCY | units.RATIO):
        return "frequency"
    return None


def _candidates(sheet: Sheet, times: tuple[Heading, ...], options: Options) -> list[Heading]:
    """The columns that could hold the samples."""
    is_log = options.quantity and times and times[0].role == "time"  # whatever its samples are called
    if options.x_column is None and not is_log and (wrong := sheet.with_role("tau", "deviation")):
        raise InputError(f"{wrong[0]} belongs to a deviation table, not a record. If it is one, give `column`")
    others = [
        h for h in sheet.headings if h not in times and h.role not in ("time", "flag") and not sheet.has_stamps(h)
    ]
    others = [h for h in others if h.role != "ignored" or not h.text] or others
    wanted = [options.quantity] if options.quantity else RECORD_QUANTITIES
    return [heading for heading in others if _named_quantity(sheet, heading) in wanted] or others


def _quantity(sheet: Sheet, declared: Declared, preamble: Preamble, heading: Heading, options: Options) -> Item[str]:
    keyed = preamble.keyed_quantity() or by_format(declared.quantity, declared)
    found = option(options.quantity, "quantity") or keyed or in_header(_named_quantity(sheet, heading))
    found = found or preamble.quantity()
    values = sheet.sample(heading)
    unit = option(options.unit, "unit") or in_header(heading.unit) or in_cells(sheet, heading)
    is_near_carrier = options.carrier and values.size and abs(np.median(values) / options.carrier - 1) < 0.01
    if found is None and unit and units.size(unit.value, units.FREQUENCY):
        found = Item("frequency", "its unit")
    elif found is None and (is_near_carrier or (unit is None and _is_in_hertz(values, None))):
        found = Item("frequency", "its size beside `carrier`" if is_near_carrier else "its size")
    if found is None:
        raise InputError(
            "the file does not say what it records: give `quantity` as phase, frequency, rate or angle. "
            f"A deviation table needs a column of taus{f'. {TWO_FILES}' if len(sheet.headings) == 1 else ''}"
        )
    return found


def _is_in_hertz(values: Array, carrier: float | None) -> bool:
    """Whether frequencies that have no unit are too large to be fractional."""
    if values.size < 2:
        return False
    if carrier is not None:
        return bool(np.abs(values).max() > _SMALLEST_HERTZ)
    level, noise = abs(np.median(values)), np.mean(np.abs(np.diff(values)))
    return bool(level > _LOWEST_NOMINAL and level > _STEADY * noise)


def _unit(sheet: Sheet, preamble: Preamble, heading: Heading, quantity: str, options: Options) -> Item[str]:
    unit = option(options.unit, "unit") or in_header(heading.unit) or in_cells(sheet, heading) or preamble.unit(heading)
    if unit is not None:
        return replace(unit, value=units.capital_g(unit.value, options.sensor or heading.words))
    if quantity == "frequency" and _is_in_hertz(sheet.sample(heading), options.carrier):
        return Item("Hz", "its size")
    if not sheet.has_header and (mention := preamble.mention(_LOOSE_UNIT)) and not preamble.x_unit(sheet.headings[0]):
        raise InputError(f"{mention.evidence} mentions '{mention.value}', but not of what. Give `unit`")
    return Item("s" if quantity == "phase" else "", ASSUMED)


def _carrier(sheet: Sheet, heading: Heading, quantity: str, unit: Item[str], options: Options) -> Item[float] | None:
    """The carrier if the unit needs one, once the unit is seen to suit the quantity and the numbers."""
    hertz, is_time = units.size(unit.value, units.FREQUENCY), units.size(unit.value, units.TIME)
    is_turns = units.size(unit.value, units.TURNS)
    is_factor = units.ratio(unit.value) is not None and not units.size(unit.value, units.RATIO)
    if (quantity == "phase" and not (is_time or is_turns or is_factor)) or (
        quantity == "frequency" and (is_time or is_turns)
    ):
        raise InputError(
            f"a {quantity} cannot be in '{excerpt(unit.value, 20)}' ({unit.evidence}). Give `unit`, or another "
            "`quantity`: rate and angle take any unit"
        )
    if not ((quantity == "phase" and is_turns) or (quantity == "frequency" and hertz)):
        return None
    carrier = option(options.carrier, "carrier") or Preamble(sheet).carrier()
    if carrier is None or carrier.value <= 0:
        raise InputError(
            f"the {quantity} is in {unit.value} ({unit.evidence}): give the nominal frequency as `carrier`, "
            f"or keep the unit with `quantity='{'angle' if quantity == 'phase' else 'rate'}'`"
        )
    values = sheet.sample(heading)
    if hertz and values.size and not unit.is_option:
        level = abs(float(np.median(values))) * float(hertz) / carrier.value
        is_steady = np.ptp(values) < 1e-3 * abs(values[0])
        if is_steady and any(abs(level / prefix - 1) < 0.01 for prefix in _PREFIXES):
            raise InputError(f"in {unit.value}, {heading} is {level:.3g} times the carrier. Give its `unit`")
    return carrier


def _refuse_interleaved(sheet: Sheet, has_clock: bool) -> None:
    """Refuse rows whose label keeps changing among a few names, as those of several clocks in one file do."""
    for heading in sheet.labels:
        labels = sheet.cells_of(heading)
        if not 1 < len(set(labels)) <= len(labels) / 3:
            continue
        period = len(set(labels))
        takes_turns = np.mean([a == b for a, b in zip(labels, labels[period:], strict=False)]) > 0.9
        changes = np.mean([a != b for a, b in pairwise(labels)])
        if changes > 0.5 and (takes_turns or not has_clock):
            raise InputError(
                f"the rows belong to several series, by {heading}: {words.listed(sorted(set(labels)), 4)}. "
                "Keep one with `match`; or give `x_column` if they are one series"
            )


def _step_and_clock(
    sheet: Sheet, declared: Declared, times: Item[tuple[Heading, ...]] | None, quantity: str, options: Options
) -> tuple[Item[float] | None, Clock | None]:
    step, gate = option(options.tau0, "tau0") or by_format(declared.tau0, declared), None
    if step is None and (times is None or times.is_assumed):
        step = Preamble(sheet).step() or (gate := Preamble(sheet).gate_time("`tau0`"))
    if step is not None:
        checks.time(step.value, f"the sampling interval ({step.evidence})")
    clock = None if times is None else describe_clock(sheet, times, step, quantity, options)
    if gate and times and clock and clock.unit.evidence != gate.evidence:  # the stamps may show dead time
        step, clock = None, describe_clock(sheet, times, None, quantity, options)
    elif gate and times and not clock and not sheet.has_header and gate.value != 1:
        warn(
            f"The first column is taken to count the readings, which are one gate apart ({gate.evidence}). "
            "If it is the time in seconds, give `x_unit='s'`.",
            Code.GUESSED,
        )
    if clock is None and step is None:
        raise InputError(
            "the record has no time column and does not state its interval: give `tau0` in seconds, or `x_column`"
        )
    if clock is None and options.x_unit is not None:
        warn("`x_unit` has no effect, as no column is read as the time.", Code.IGNORED)
    return step, clock


def describe_record(sheet: Sheet, declared: Declared, options: Options) -> RecordDescription:
    """After a refusal it goes on with the likeliest answer, so that one message can name all that is missing."""
    preamble, times, missing = Preamble(sheet), time_columns(sheet, options), Missing()
    samples = chosen(sheet, options.column, "column")
    if samples is None and len(sheet.headings) == 1:
        samples = Item(sheet.headings[0], FORM)
    elif samples is None:
        candidates = _candidates(sheet, times.value if times else (), options)
        samples = Item((candidates or sheet.headings)[-1], HEADER)
        with missing:
            sheet.only(candidates, "the samples")
    heading = samples.value
    quantity = Item("rate", ASSUMED)
    with missing:
        quantity = _quantity(sheet, declared, preamble, heading, options)
    with missing:
        sheet.refuse_rival(heading)
        if options.x_column is None:
            _refuse_interleaved(sheet, times is not None)
    with missing:
        times = own_time(sheet, times, heading, options)
        step, clock = _step_and_clock(sheet, declared, times, quantity.value, options)
    with missing:
        gate = preamble.gate_time("`gate`") if quantity.value == "frequency" and options.gate is None else None
    with missing:
        if declared.is_scaled and options.unit is None:
            raise InputError("the header's Multiplier is not 1. Give the size of the numbers as they stand as `unit`")
        unit = _unit(sheet, preamble, heading, quantity.value, options)
        refuse_scaled(heading, unit)
        carrier = _carrier(sheet, heading, quantity.value, unit, options)
    if missing.problems:
        raise missing
    of_clock = [Used(clock.columns.value[0], OF_TIME, clock.unit, "`x_unit`")] if clock else []
    preamble.warn_of_unused(*of_clock, Used(heading, OF_SAMPLES, unit, "`unit`"))
    if declared.doubt and options.unit is None:
        warn(declared.doubt, Code.GUESSED)
    return RecordDescription(samples, quantity, unit, carrier, clock, step, declared.zeros_are_gaps, gate)
