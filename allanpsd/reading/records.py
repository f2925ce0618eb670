"""Records of phase, frequency, a rate or an angle, read as they are described."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from analytic.doubts import recorded_warnings, warn
from analytic.errors import InputError, choice, excerpt
from analytic.notes import Code, Note, as_notes
from numeric import checks
from numeric.checks import Array
from numeric.records.disturbances import has_meaningless_zeros, is_jump, is_wrapped
from numeric.records.estimators import MIN_SAMPLES
from numeric.underflow import ignoring_underflow

from .. import units
from ..files import PathLike
from ..record import GAPS, Record
from .describing.content import is_even
from .describing.evidence import Options, doubt_size, report_unused
from .describing.records import RECORD_QUANTITIES, RecordDescription, describe_record
from .describing.time_column import Clock
from .formats.dialects import Declared
from .formats.opening import open_sheet
from .sheets.choice import Lines, RowTest, several_blocks, warn_of_flag
from .sheets.samples import Field, Samples
from .sheets.sheet import Column, Sheet
from .spacing import places, seconds_of

_ABSURD = 1e-3  # as a fractional frequency
_SAME_TIME = 1e-3  # relative; the clock that wrote the stamps may be this far off
_SPARSE = 0.75  # a column that is filled on no more than this share of the rows may have its own interval
_SENTINELS = (0, -999, -999.9, -9999, 9999, -9999.9, 88888, 99999, -99999, 999999, 9.91e37, 9.9e37)  # "no reading"


class _Samples(NamedTuple):
    """One column's samples with their lines, and the columns of their clock."""

    values: Array
    lines: NDArray[np.int32]
    stamps: list[Array]
    stride: int
    """How many rows of the file there are for each sample."""


def _fields(description: RecordDescription) -> list[Field]:
    clock = description.clock
    stamps = [Field(heading, clock.unit.value) for heading in clock.columns.value] if clock else []
    return [Field(description.samples.value, description.unit.value), *stamps]


def _read(sheet: Sheet, descriptions: list[RecordDescription], others: list[Field]) -> Samples:
    """Every column that is needed, in one pass."""
    fields = list(dict.fromkeys([*(field for description in descriptions for field in _fields(description)), *others]))
    readings, clock = [Samples(sheet, fields)], descriptions[0].clock
    if clock is None or not re.match(r"\d\d?[-/]", sheet.cells_of(clock.columns.value[0])[-1]):
        return readings[0]
    # With day and month the wrong way round, a date is invalid or a night lasts a month.
    readings.append(Samples(sheet, fields, day_first=True))
    return min(readings, key=lambda reading: np.nan_to_num(np.ptp(reading.columns[fields[1]]), nan=np.inf))


def _own_rows(values: Array, time: Array | None) -> tuple[NDArray[np.intp] | None, int]:
    """The rows of a column that is filled on only some of them, at even steps; and without a time, their step."""
    filled = np.flatnonzero(~np.isnan(values))
    if filled.size > _SPARSE * values.size or not is_even(filled.astype(float) if time is None else time[filled]):
        return None, 1
    if time is not None:
        return filled, 1
    stride = int(np.median(np.diff(filled)))
    is_regular = stride > 1 and not (np.diff(filled) % stride).any()
    return (np.arange(filled[0], filled[-1] + 1, stride), stride) if is_regular else (None, 1)


def _series(
    sheet: Sheet, samples: Samples, description: RecordDescription, passes: NDArray[np.bool_] | None
) -> _Samples:
    """The column's own rows, without a tail of nan or zeros, and without rows at either end that fail `where`."""
    (values, *stamps), lines = (samples.columns[field] for field in _fields(description)), samples.lines
    own, stride = _own_rows(values, stamps[-1] if stamps else None)
    if own is not None:
        values, lines, stamps = values[own], lines[own], [column[own] for column in stamps]
        passes = None if passes is None else passes[own]
        sheet.notes.append(Note(f"Only the rows that fill {description.samples.value} are used.", Code.CONVERTED))
    is_filled = ~np.isnan(values) & (values != 0)
    first, end = 0, values.size - int(np.argmax(is_filled[::-1]))
    # A zero is a reading like any other if the record holds more of them, or if it stands alone at a valid time.
    is_padding = not (values[1:end] == 0).any() and (
        values.size - end > 1 or any(not column[-1] for column in stamps[:1])
    )
    end = end if is_padding else values.size - int(np.argmax(~np.isnan(values[::-1])))
    if end < values.size:
        sheet.note_dropped("the tail of rows that hold nan or zero", int(lines[end]))
    if passes is not None:
        values = np.where(passes, values, np.nan)
        first, end = int(np.argmax(passes)), min(end, passes.size - int(np.argmax(passes[::-1])))
    return _Samples(values[first:end], lines[first:end], [column[first:end] for column in stamps], stride)


def _places(sheet: Sheet, series: _Samples, description: RecordDescription) -> tuple[NDArray[np.intp], float]:
    if description.clock is None:
        assert description.step is not None
        # The file states the interval of its rows, and the user that of the samples.
        stride = 1 if description.step.is_option else series.stride
        return np.arange(series.values.size), description.step.value * stride
    bad = ~(np.abs(series.stamps) < checks.LARGEST).all(axis=0)
    if bad.any():
        raise InputError(
            f"line {series.lines[np.argmax(bad)]}: the time is missing or invalid. Correct or delete that line",
            Code.BAD_LINE,
        )
    time = seconds_of(description.clock, series.stamps)
    return places(time, series.lines, description.step, _rounding(sheet, description.clock))


def _rounding(sheet: Sheet, clock: Clock) -> float:
    """The last digit of the stamps, in seconds."""
    digits = [re.fullmatch(r"\d+[.,](\d+)", cell) for cell in sheet.cells_of(clock.columns.value[-1])]
    decimals = max((len(match[1]) for match in digits if match), default=None)
    return 0.0 if decimals is None else 10.0**-decimals * clock.seconds_per_unit


def _marked_gaps(values: Array, description: RecordDescription) -> NDArray[np.bool_]:
    """The samples whose value only says that there is none."""
    lowest, highest = np.fmin.reduce(values), np.fmax.reduce(values)
    if not any(lowest <= mark <= highest and (values == mark).any() for mark in _SENTINELS):
        return np.zeros(values.size, dtype=bool)
    known = np.flatnonzero(~np.isnan(values))
    jumps = known[is_jump(values[known])]
    marks = set(values[jumps].tolist()) & set(_SENTINELS)
    is_clock = description.quantity.value in ("phase", "frequency")
    if (values == 0).any() and (description.zeros_are_gaps or (is_clock and has_meaningless_zeros(values))):
        marks.add(0)
    marked = np.isin(values, list(marks))
    if description.quantity.value in ("phase", "angle") or not description.zeros_are_gaps:
        marked[0] &= values[0] != 0  # a series may well be counted from its first sample
        marked[-1] &= values[-1] != 0 or values.size - 1 in jumps
    return marked


def _refuse_gaps(samples: _Samples, marked: NDArray[np.bool_], where: NDArray[np.intp], tau0: float) -> None:
    values, steps = samples.values, np.diff(where)
    if (steps > 1).any():
        row = int(np.argmax(steps > 1)) + 1
        what = f"a gap, with a step of {steps[row - 1] * tau0:g} s where {tau0:g} s is usual"
    elif (marked | np.isnan(values)).any():
        row = int(np.argmax(marked | np.isnan(values)))
        what = f"the value {values[row]:g} marks a gap" if marked[row] else "there is a gap in the record"
    else:
        return
    raise InputError(
        f"line {samples.lines[row]}: {what}. To leave out the differences that include it, give `gaps='skip'`; "
        "or for a rate `gaps='bridge'`",
        Code.BAD_LINE,
    )


def _warn_of_flaws(values: Array, lines: NDArray[np.int32], description: RecordDescription, tau0: float) -> None:
    quantity, noise = description.quantity.value, float(np.std(np.diff(values)))
    if description.unit.is_assumed and quantity == "phase":
        doubt_size(noise / tau0, _ABSURD, "the phase moves by {} s each second", "`unit`")
    elif description.unit.is_assumed and quantity == "frequency":
        doubt_size(
            max(noise, abs(float(values[0]))),
            _ABSURD,
            "the fractional frequency is near {}",
            "`carrier` if it is in Hz, or `unit`",
        )
    turn = units.size(description.unit.value, units.TURNS)
    second = units.size(description.unit.value, units.TIME)
    periods = [1 / float(size) for size in (turn, second) if size]
    jumps = np.flatnonzero(is_jump(values))
    flaws = []
    if quantity in ("phase", "angle") and is_wrapped(values, np.array(periods)):
        line = lines[np.argmax(np.abs(np.diff(values))) + 1]
        flaws.append(f"The {quantity} looks wrapped, as at line {line}. Unwrap it, or the result is too high.")
    elif jumps.size:
        flaws.append(
            f"The record jumps by far more than its noise at line {lines[jumps[0]]} ({jumps.size} in all). "
            "Jumps are kept, and raise the deviation."
        )
    if np.spacing(np.abs(values).max()) > 0.1 * noise > 0:
        flaws.append("The noise is near the last digit that a float holds. Subtract the nominal value in the file.")
    for flaw in flaws:
        warn(flaw, Code.SUSPECT_DATA)


def _scale(description: RecordDescription) -> tuple[float, str]:
    """The factor on the samples, and the unit of the deviation."""
    quantity, unit = description.quantity.value, description.unit.value
    if description.carrier:
        return float(units.required(unit, units.FREQUENCY | units.TURNS)) / description.carrier.value, ""
    size = (units.size(unit, units.TIME) if quantity == "phase" else None) or units.ratio(unit)
    if size is not None:
        return float(size), "1/s" if quantity == "angle" else ""
    return 1.0, units.per_second(unit) if quantity == "angle" else unit


def _doubt_skipped(sheet: Sheet, samples: Samples) -> None:
    """With no time column, a skipped line may be a lost sample. Lines that come at even steps belong to the format."""
    inside = [line for line in samples.skipped if samples.lines[0] < line < samples.lines[-1]]
    if inside and not is_even(np.array(inside)):
        line, text = inside[0], samples.skipped[inside[0]].strip()
        if text.isalpha() and len(sheet.layout.headings) == 1:
            raise InputError(
                f"line {line}: '{excerpt(text)}' is not a number. If it is a gap, write NaN there", Code.BAD_LINE
            )
        skipped = f"Line {line} holds no sample and is skipped. If it is a gap, write NaN there."
        warn(skipped + several_blocks(sheet), Code.SUSPECT_DATA)


def _stated_gate(description: RecordDescription, tau0: float, options: Options) -> tuple[float | None, list[Note]]:
    """The file's gate time, if it differs from the interval, with a note that says so."""
    gate = description.gate
    if gate is None or abs(gate.value / tau0 - 1) < _SAME_TIME:
        return None, []
    stated = f"The gate time is {gate.value:g} s ({gate.evidence}), and the readings are {tau0:g} s apart"
    if gate.value > tau0 and options.counter is None:
        warn(f"{stated}. It is not used. If the gates do overlap, give `gate` and `counter`.", Code.SUSPECT_DATA)
        return None, []
    return gate.value, [Note(f"{stated}. That is allowed for; `gate` overrides it.", Code.READ_AS)]


def records_of(sheet: Sheet, declared: Declared, axes: Sequence[Options]) -> Iterator[Record]:
    """A record for each set of options, which may differ in their column and unit. The file is read once."""
    with recorded_warnings() as doubts:
        descriptions = [describe_record(sheet, declared, options) for options in axes]
        comparison = None if axes[0].where is None else RowTest.of(axes[0].where)
        chosen = {description.samples.value for description in descriptions}
        flags = (
            [sheet.named(comparison.column)] if comparison else [h for h in sheet.with_role("flag") if h not in chosen]
        )
        others = [Field(heading, is_optional=comparison is None) for heading in flags]
        samples = _read(sheet, descriptions, others)
        passes = comparison.holds(samples.columns[others[0]]) if comparison else None
        if passes is not None and not passes.any():
            raise InputError("no row passes `where`")
        for field in others if comparison is None else ():
            if np.unique(samples.columns[field]).size > 1:
                warn_of_flag(field.heading)
        sheet.note_skipped(list(samples.skipped))
        if descriptions[0].clock is None and samples.lines.size:
            _doubt_skipped(sheet, samples)
    placed: dict[object, tuple[NDArray[np.intp], float]] = {}
    for description, options in zip(descriptions, axes, strict=True):
        with recorded_warnings() as own_doubts:
            series = _series(sheet, samples, description, passes)
            if np.count_nonzero(~np.isnan(series.values)) < MIN_SAMPLES:
                raise InputError(
                    f"too few values: a record needs {MIN_SAMPLES} samples or more, and a table two columns"
                )
            if (key := (description.clock, series.lines.tobytes())) not in placed:
                placed[key] = _places(sheet, series, description)
            record = _record(series, *placed[key], description, options)
            gate, of_gate = _stated_gate(description, record.tau0, options)
        notes = as_notes(record.notes, of_gate, sheet.notes, doubts, own_doubts)
        yield replace(record, notes=notes, gate=options.gate or gate, counter=options.counter or "pi")


def _record(
    samples: _Samples, where: NDArray[np.intp], tau0: float, description: RecordDescription, options: Options
) -> Record:
    values = samples.values
    checks.refuse_first(np.abs(values) > checks.LARGEST, values, "a sample", "below 1e100")
    marked = _marked_gaps(values, description)
    if options.gaps == "refuse":
        _refuse_gaps(samples, marked, where, tau0)
    is_known = ~(marked | np.isnan(values))
    if np.count_nonzero(is_known) < MIN_SAMPLES:
        raise InputError(f"too few values between the gaps: a record needs {MIN_SAMPLES} samples or more")
    _warn_of_flaws(values[is_known], samples.lines[is_known], description, tau0)
    report_unused(options, description.carrier is not None, description.unit.value)
    factor, unit = _scale(description)
    notes = [Note(description.sentence(tau0), Code.READ_AS)]
    if units.size(description.unit.value, units.RATIO):
        notes.append(Note(f"Values in {description.unit.value} are scaled to plain numbers.", Code.CONVERTED))
    if not is_known.all():
        values, where = values[is_known], where[is_known]
    where = where - where[0]
    series = np.full(where[-1] + 1, np.nan)
    if description.quantity.value in ("phase", "angle"):
        series[where] = values * factor
        return Record(series, tau0, tuple(notes), unit, options.gaps)
    series[where] = (values - values[0]) * factor
    return Record.from_frequency(series, tau0, tuple(notes), unit, options.gaps)


@ignoring_underflow
def read_record(
    path: PathLike,
    quantity: str | None = None,
    tau0: float | None = None,
    carrier: float | None = None,
    column: Column = None,
    x_column: Column = None,
    x_unit: str | None = None,
    unit: str | None = None,
    match: str | None = None,
    gaps: str = "refuse",
    *,
    lines: Lines = None,
    where: str | None = None,
    gate: float | None = None,
    counter: str | None = None,
) -> Record:
    r"""Read a record from text, a workbook, or a .npy or .mat file. Its first note says how it was read.

    An argument that you give always overrides what the file says.

    Parameters
    ----------
    path
        The file, or "-" for standard input.
    quantity
        "phase" or "frequency" of a clock; or "rate" for any other measured quantity, and "angle" for its integral.
    tau0
        The sampling interval in seconds. With it, jitter and rounding of the time stamps are accepted.
    carrier
        The nominal frequency in Hz, for a frequency in Hz or a phase in rad, deg or cycles.
    column, x_column
        The name, or the number from 1, of the samples' column and of the time's; "none" if there is no time.
    x_unit, unit
        The units of those two columns. The time may also be in "MJD" or "JD".
    match
        Read only the lines that contain this text; or the name of a workbook's sheet.
    gaps
        "refuse" a NaN, a missing row or a zero that marks one; or "skip" each difference that touches one; or
        "bridge" the short ones in a rate or a frequency.
    lines
        The first and the last line to read, counted from 1, as "10:500" or (10, 500). Their header is still used.
    where
        A comparison of one column with a number, such as "flag>0". The rows that fail it become gaps.
    gate, counter
        The window of one reading, as in `Table`.

    Returns
    -------
    Record
        The phase in seconds, or the integral of the measured quantity.

    Raises
    ------
    InputError
        If the file cannot be read, or reading it would need a guess. The message names the arguments to give.

    Notes
    -----
    Text is split as in `read_table`. The time can also be a stamp in a tag, as in ``ptp4l[771.902]:``, seconds and
    nanoseconds in two columns, or six columns from the year to the second. A column ``T`` beside another time column is
    a temperature. A .npy file states no interval and no quantity. Several channels of a TimeLab file must be in
    separate columns.

    Without `tau0`, a step that is more than 5 % off is refused, after allowing for the rounding of the stamps. With
    `tau0`, a column without a name never sets the interval. If that column has the same step, it is still used to find
    missing rows. If the stamps arrive in bursts, only a wait that is twice as long as usual counts as a gap.

    A column that is filled on only some rows, at even steps, is a record with its own interval. `tau0` then means that
    interval.

    With "bridge", a gap is still skipped in these cases:

    - It is longer than τ/4.
    - It is longer than both 10 samples and 0.1 % of the record.
    - Filling would add more than a tenth to the variance at that τ. This happens with phase noise and with a strong
      tone, and a note says so.

    Examples
    --------
    >>> from pathlib import Path
    >>> _ = Path("phase.txt").write_text("0\n2\n1\n4\n3\n5\n4\n7\n")
    >>> read_record("phase.txt", "phase", tau0=10, unit="ns").tau0
    10.0
    """
    quantity = None if quantity is None else choice(quantity, "quantity", RECORD_QUANTITIES)
    gaps = choice(gaps, "gaps", GAPS)
    options = Options(
        column,
        x_column,
        x_unit,
        unit,
        quantity=quantity,
        tau0=tau0,
        carrier=carrier,
        gaps=gaps,
        where=where,
        gate=gate,
        counter=counter,
    )
    with open_sheet(path, match, lines, ["record"]) as (sheet, declared):
        return next(records_of(sheet, declared, [options]))
