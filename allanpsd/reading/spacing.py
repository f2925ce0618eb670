"""A record's time stamps as a step, and as the place of each sample among evenly spaced ones."""

import numpy as np
from numpy.typing import NDArray

from analytic.doubts import warn
from analytic.errors import InputError
from analytic.notes import Code
from numeric.checks import Array

from .describing.evidence import Item
from .describing.time_column import SAME_STEP, Clock
from .sheets import cells

_UNEVEN = 0.05  # of a step, beyond what the stamps' rounding explains
_IN_BURSTS = 0.3  # the share of very short steps that shows bursts
_CLOCK_ERROR = 0.02  # of a sensor's own rate
_WINDOW = 8  # samples on each side of a long step, over which a gap persists and jitter does not
_MAX_SAMPLES = 50_000_000


def seconds_of(clock: Clock, columns: list[Array]) -> Array:
    """The time of each row. A time of day goes on past midnight."""
    if len(columns) == 6:
        year, month, day, hour, minute, second = columns
        months = ((year - 1970) * 12 + month - 1).astype("int64").astype("datetime64[M]")
        days = months.astype("datetime64[D]").astype(float) + day - 1
        time = (days - days[0]) * cells.DAY + 3600 * hour + 60 * minute + second
        return time - time[0]
    if clock.weights[-1] != 1:  # a float cannot hold the seconds since 1970 with their nanoseconds
        columns = [columns[0] - columns[0][0], *columns[1:]]
    time = np.dot(clock.weights, columns)
    if clock.seconds_per_unit == 1 and time.min() >= 0 and time.max() <= cells.DAY + 1:
        time[1:] += cells.DAY * np.cumsum(np.diff(time) < -cells.DAY / 2)
    return (time - time[0]) * clock.seconds_per_unit


def _shortest(value: float, tolerance: float) -> float:
    """The number with the fewest digits that the stamps cannot tell from their mean step."""
    rounded = (float(f"{value:.{digits}g}") for digits in range(1, 9))
    return next((x for x in rounded if abs(x - value) <= tolerance), float(f"{value:.9g}"))


def _missing_rows(time: Array, usual: float, rounding: float) -> Array:
    """How many samples are missing in each step. A late stamp is made up for by the next ones, and a gap is not."""
    steps, offset = np.diff(time), time - usual * np.arange(time.size)
    missing = np.zeros(steps.size)
    if (steps == 0).mean() > 0.1:  # the stamps are coarser than the step
        rounding = max(rounding, float(np.median(steps[steps > 0])))
    # Rounding can lengthen a step to the next multiple of the last digit, but not one that is a multiple already.
    rounded_up = 1.01 * rounding * np.ceil(usual / rounding - 0.01) if rounding else 0.0
    longest = max(1.5 * usual, rounded_up)
    for row in np.flatnonzero((steps > longest) | (steps < -0.5 * usual)):
        excess = steps[row] / usual - 1
        width = int(min(200, _WINDOW * max(1, abs(excess))))
        shift = np.median(offset[row + 1 : row + 1 + width]) - np.median(offset[max(0, row + 1 - width) : row + 1])
        if shift / usual * np.sign(excess) > max(0.6, abs(excess) / 2):
            missing[row] = round(excess)
    return missing


def _usual_step(time: Array) -> float:
    """The step, even if most stamps repeat because they are coarser than it."""
    stride = 1 if (np.diff(time) > 0).mean() > 0.99 else min(time.size // 4, 100)
    steps = (time[stride:] - time[:-stride]) / stride
    median = float(np.quantile(steps, 0.5, method="lower"))
    return float(np.mean(steps[np.abs(steps - median) <= 0.4 * median])) if median > 0 else 0.0


def places(
    time: Array, lines: NDArray[np.int32], step: Item[float] | None, rounding: float
) -> tuple[NDArray[np.intp], float]:
    """The place of each sample, counted in steps, and the step. `rounding` is that of the stamps, in seconds."""
    usual, steps = _usual_step(time), np.diff(time)
    if step is not None and np.mean((steps > 0) & (steps < step.value / 2)) > _IN_BURSTS and steps.max() > step.value:
        # Stamps that arrive in bursts are as good as rounded to the longest wait, and their mean is the step.
        rounding = 2 * float(np.quantile(steps[steps > step.value], 0.9, method="lower"))
        usual = float(steps[steps < rounding].mean())
        if abs(usual / step.value - 1) * time[-1] > rounding + _CLOCK_ERROR * time[-1]:
            warn(
                f"The stamps come in bursts, {usual:.4g} s apart on average, so samples may be lost.", Code.SUSPECT_DATA
            )
    if usual <= 0:
        raise InputError("the time does not advance. Give `tau0`, and `x_column` as none")
    if step is not None and abs(usual / step.value - 1) > SAME_STEP:
        if (np.diff(time) == 0).mean() > 0.4 and usual < step.value:
            raise InputError("several rows share each time stamp. Keep one series with `match`")
        if not step.is_option:
            raise InputError(
                f"the time column has a step of {usual:g} s, but {step.evidence} says {step.value:g} s. Give `tau0`"
            )
        warn(
            f"The time column has a step of {usual:g} s, but is read with tau0 = {step.value:g} s, as asked.",
            Code.OVERRULED,
        )
    missing = _missing_rows(time, usual, rounding)
    if (missing < 0).any():
        raise InputError(
            f"line {lines[np.argmax(missing < 0) + 1]}: the time runs backwards. Keep a part with `lines` or `match`",
            Code.BAD_LINE,
        )
    if not missing.sum() + time.size < _MAX_SAMPLES:
        raise InputError(
            f"line {lines[np.argmax(missing) + 1]}: this gap takes the record past the limit of {_MAX_SAMPLES:,}. "
            "Keep one part with `lines`",
            Code.BAD_LINE,
        )
    counts = np.concatenate([[0], np.cumsum(missing + 1)])
    if step is not None:
        return counts.astype(np.intp), step.value
    mean = time[-1] / counts[-1]
    errors = np.abs(np.diff(time) - (missing + 1) * mean)
    uneven = np.flatnonzero(errors > _UNEVEN * mean + (rounding if rounding < mean / 3 else 0))
    if uneven.size:
        row = int(uneven[0])
        raise InputError(
            f"line {lines[row + 1]}: an uneven time stamp, with a step of {time[row + 1] - time[row]:g} s where "
            f"{usual:g} s is usual ({uneven.size} in all). If the samples are even and only their stamps are not, "
            "give `tau0`; if the rows are of several series, give `match`",
            Code.BAD_LINE,
        )
    return counts.astype(np.intp), _shortest(mean, max(float(errors.max()), rounding) / counts[-1])
