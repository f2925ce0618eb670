"""Phase and frequency records, with or without a time column."""

from decimal import Decimal

import numpy as np

from analytic.errors import InputError, choice, warn
from numeric import checks
from numeric.checks import Array
from numeric.inversion import screening
from numeric.series.estimators import MIN_SAMPLES

from ..files import PathLike
from ..record import Record
from .sheets import cells
from .sheets.grid import Column, choose, unit_factor
from .sheets.headings import Heading
from .sheets.samples import Samples
from .sheets.text import naming, open_text

QUANTITIES = ("phase", "frequency")
_DAY = 86400.0
_NUMBER = r"(\d+(?:[.,]\d+)?(?:e[-+]?\d{1,2})?)"
_TIME_UNIT = rf"\s*({'|'.join(cells.TIME_UNITS)})\b"
_INTERVALS = (
    rf"(?:interval|tau ?_?0|τ₀|\bdt|gate time)\W*{_NUMBER}{_TIME_UNIT}",
    rf"{_NUMBER}{_TIME_UNIT} gate",
)
_TURNS = {"rad": 1 / (2 * np.pi), "deg": 1 / 360, "cycles": 1.0}


def is_record(path: PathLike) -> bool:
    """Whether a file is plainly a record: it has one column, or it names phase or frequency and no deviation."""
    with naming(path), open_text(path) as stream:
        headings = Samples(stream).headings
    roles = {heading.role for heading in headings if heading.words not in ("x", "y")}
    return len(headings) == 1 or bool(roles & set(QUANTITIES) and not roles & {"deviation", "tau", "density"})


def _columns(samples: Samples, quantity: str | None, column: Column) -> tuple[Heading, Heading | None]:
    """The columns of the samples and of the time."""
    headings = samples.headings
    if column is None and len(headings) > 1 and (wrong := [h for h in headings if h.role in ("tau", "deviation")]):
        raise InputError(f"{wrong[0]} belongs to a deviation table, not a record")
    named = [h for h in headings if h.role in ((quantity,) if quantity else QUANTITIES)]
    times = [h for h in headings if h.role == "time"] if len(headings) > 1 else []
    rest = [h for h in headings if h not in times and (h.role != "ignored" or not samples.layout.has_header)]
    unnamed = rest if times or len(rest) < 2 else rest[1:]
    heading = choose(named or unnamed or headings, headings, column, "the samples")
    others = times or [h for h in rest[:1] if h != heading and h.role in ("other", "ignored")]
    return heading, others[0] if others else None


def _quantity(samples: Samples, heading: Heading, over_carrier: float | None) -> str:
    if heading.role in QUANTITIES and len(samples.headings) > 1:
        return heading.role
    mentioned = [name for name in QUANTITIES if samples.layout.search(name[:4] if name == "frequency" else name)]
    if len(mentioned) == 1:
        return mentioned[0]
    if heading.role in QUANTITIES and not mentioned:
        return heading.role
    if over_carrier and not mentioned and abs(over_carrier - 1) < 0.01:
        return "frequency"
    raise InputError(
        "this looks like a record, but does not say of what: give quantity (--record) as phase or frequency. "
        "A deviation table needs two columns"
    )


def _interval(samples: Samples, heading: Heading, time: Array, tau0: float | None) -> float:
    """The step of a time column, which must be even."""
    steps = np.diff(time)
    usual = float(np.median(steps))
    unit = (
        _DAY
        if heading.words == "mjd"
        else float(unit_factor(heading, heading.unit, cells.TIME_UNITS, not samples.has_dates))
    )
    if not heading.unit and heading.words != "mjd" and 15_000 < time[0] < 100_000 and usual > 0:
        if tau0 is None:
            raise InputError(
                "the time column may be MJD or seconds. Head it 'MJD' or 'time (s)', or give tau0 (--tau0)"
            )
        unit = _DAY if abs(usual * _DAY / tau0 - 1) < 0.1 else unit
    uneven = np.flatnonzero(~(np.abs(steps - usual) < 0.05 * usual))
    if uneven.size:
        row = int(uneven[0])
        what = "a gap" if steps[row] > 1.5 * usual > 0 else "an uneven time stamp"
        raise InputError(
            f"line {samples.line_of(row + 1)}: {what}, with a step of {steps[row] * unit:g} s where {usual * unit:g} s "
            f"is usual ({uneven.size} in all). A record must be evenly sampled; keep a part that is"
        )
    step = float(f"{(time[-1] - time[0]) / steps.size * unit:.9g}")
    is_count = step == 1 and not heading.text and time[0] in (0, 1)
    if tau0 and abs(step / tau0 - 1) > 0.01 and not is_count:
        raise InputError(f"the time column has a step of {step:g} s, but tau0 is {tau0:g} s")
    return tau0 or step


def _stated_interval(samples: Samples) -> float:
    match = next(filter(None, map(samples.layout.search, _INTERVALS)), None)
    if not match:
        raise InputError("the record has no time column and does not state its interval: give tau0 (--tau0) in seconds")
    return float(Decimal(match[1].replace(",", ".")) * (cells.unit_size(match[2], cells.TIME_UNITS) or 1))


def _scale(
    samples: Samples, heading: Heading, values: Array, quantity: str, carrier: float | None
) -> tuple[float, str]:
    """The factor to seconds or to fractional frequency, and the unit that was read."""
    stated = samples.layout.search(
        rf"(?:\bunits?\W+|(?:phase|frequency)(?: data)?(?: in |\W*[(\[]))({cells.UNIT}|rad|deg|cycles)\b"
    )
    unit = heading.unit or (stated[1] if stated else "")
    hertz = cells.unit_size(unit, cells.FREQUENCY_UNITS)
    if quantity == "phase" and unit.lower() not in _TURNS:
        return float(unit_factor(heading, unit, cells.TIME_UNITS, strict=True)), unit or "s"
    if quantity == "frequency" and not hertz:
        level = abs(float(np.median(values)))
        in_hertz = np.abs(values).max() > 1e-5 if carrier else level > max(10, 1e4 * float(np.std(np.diff(values))))
        if unit or not in_hertz:
            return float(unit_factor(heading, unit, cells.RATIO_UNITS, strict=False)), unit or "fractional units"
    if carrier is None:
        raise InputError(
            f"the {quantity} is in {unit or 'Hz, by its size'}: give the nominal frequency as carrier (--carrier)"
        )
    return float(hertz or _TURNS.get(unit.lower(), 1)) / carrier, f"{unit or 'Hz'} at a carrier of {carrier:g} Hz"


def _doubts(samples: Samples, values: Array, has_time: bool) -> list[str]:
    doubts = []
    jumps = np.flatnonzero(screening.jumps(values))
    zeros = jumps[values[jumps] == 0]
    if zeros.size:
        raise InputError(
            f"line {samples.line_of(int(zeros[0]))}: a zero marks a gap. Fill it, or keep a part without one"
        )
    if jumps.size:
        doubts.append(
            f"The record jumps by far more than its noise at line {samples.line_of(int(jumps[0]))} "
            f"({jumps.size} in all). Jumps are kept, and raise the deviation."
        )
    if not has_time and samples.skipped and samples.skipped[0] < samples.line_of(values.size - 1):
        doubts.append(
            f"Line {samples.skipped[0]} holds no sample and is skipped. If it is a gap, split the record there."
        )
    if np.spacing(np.abs(values).max()) > 0.1 * np.std(np.diff(values)) > 0:
        doubts.append("The noise is near the last digit that a float holds. Subtract the nominal value in the file.")
    return doubts


def read_record(
    path: PathLike,
    quantity: str | None = None,
    tau0: float | None = None,
    carrier: float | None = None,
    column: Column = None,
) -> Record:
    """Read a phase or frequency record, plain or gzip. Gaps and uneven time stamps are refused by line.

    Parameters
    ----------
    quantity
        "phase" or "frequency", if the file does not say.
    tau0
        The sampling interval in seconds, if the file has no time column and does not state it.
    carrier
        The nominal frequency in Hz, for a frequency in Hz or a phase in rad, deg or cycles.
    column
        The name, or the number from 1, of the samples' column.
    """
    tau0, carrier = checks.optional_time(tau0, "tau0"), checks.optional_time(carrier, "carrier")
    quantity = None if quantity is None else choice(quantity, "quantity", QUANTITIES)
    with naming(path), open_text(path) as stream:
        samples = Samples(stream)
        heading, time_heading = _columns(samples, quantity, column)
        values, *time = samples.read([heading, time_heading] if time_heading else [heading])
        if values.size < MIN_SAMPLES:
            raise InputError(f"too few values: a record needs {MIN_SAMPLES} samples or more, and a table two columns")
        checks.refuse_first(np.abs([values, *time]).max(axis=0) > checks.LARGEST, values, "a sample", "below 1e100")
        quantity = quantity or _quantity(samples, heading, float(np.median(values)) / carrier if carrier else None)
        step = _interval(samples, time_heading, time[0], tau0) if time_heading else tau0 or _stated_interval(samples)
        doubts = _doubts(samples, values, bool(time_heading))
        scale, unit = _scale(samples, heading, values, quantity, carrier)
        notes = (f"The record is read as {quantity} in {unit}.", *doubts)
        for doubt in doubts:
            warn(doubt)
        if quantity == "phase":
            return Record(values * scale, step, notes)
        return Record.from_frequency((values - values[0]) * scale, step, notes)
