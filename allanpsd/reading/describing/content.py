"""Whether a file is a deviation table or a record, by its words and by its numbers."""

import numpy as np

from analytic.errors import InputError
from analytic.statistic_names import name_in
from numeric.checks import Array

from ..formats.dialects import Declared
from ..sheets.headings import Heading
from ..sheets.sheet import Sheet
from .evidence import Item, Options
from .preamble import Preamble

RECORD_HINT = "If this is a record, give `quantity` (phase, frequency, rate or angle), as read_record takes it"
TWO_FILES = "If τ is in another file, as imu_utils writes it, join the two: paste TAU_FILE SIGMA_FILE > table.txt"
FEWEST = 8  # rows from which even steps mean something
_STEADY = 0.01  # no deviation changes so little
MOST_UNNAMED = 200  # evenly spaced rows that pass for a table without a name or an option


def looks_like_dates(x: Array) -> bool:
    """Whether numbers stay so close to a large one that they can only be dates: MJD, JD or seconds since an epoch."""
    return bool(x.size > 2 and x.min() > 15_000 and x.max() < 1.5 * x.min())


def is_even(x: Array) -> bool:
    steps = np.diff(x)
    return bool(x.size >= FEWEST and np.mean(np.abs(steps - np.median(steps)) <= 0.2 * np.median(steps)) > 0.8)


def is_record(sheet: Sheet, declared: Declared) -> bool:
    """Whether a file plainly is one: by its format, its single column, its stamps, or the names in it."""
    if declared.quantity or len(sheet.headings) == 1:
        return True
    if sheet.with_role("deviation", "tau", "density"):
        return False
    if sheet.with_role("phase", "frequency", "offset") or any(map(sheet.has_stamps, sheet.headings)):
        return True
    first = sheet.sample(sheet.headings[0])
    is_titled = any(name_in(text) for _, text in Preamble(sheet).lines)
    return looks_like_dates(first) or (is_even(first) and not is_titled and Preamble(sheet).quantity() is not None)


def _moves_like_a_deviation(tau: Array, values: Array) -> bool:
    """Over its first few multiples of the step, a deviation changes, and smoothly."""
    logs = np.log(np.abs(values[:16]) + 1e-300)
    starts_near_zero = tau[0] <= 20 * np.median(np.diff(tau))
    return bool(starts_near_zero and np.ptp(logs) > 0.03 and np.sqrt(np.mean(np.diff(logs[2:], 2) ** 2)) < 0.1)


def check_table(sheet: Sheet, tau: Item[Heading], deviation: Item[Heading], options: Options) -> None:
    """Refuse columns whose numbers are not those of a deviation table, unless an option says that they are."""
    if tau.is_option:
        return
    x, y = sheet.sample(tau.value), sheet.sample(deviation.value)
    is_named = tau.value.role == "tau" or deviation.value.role == "deviation"
    if sheet.has_stamps(tau.value) or (looks_like_dates(x) and not (is_named and x.size < FEWEST)):
        raise InputError(f"{tau.value} holds dates, not averaging times. {RECORD_HINT}; `x_unit` takes MJD and JD")
    is_steady = y.size >= FEWEST and np.ptp(y) < _STEADY * np.abs(y).max() and not options.kind
    if is_steady and is_even(x) and tau.value.role != "tau":
        raise InputError(f"{deviation.value} is nearly constant and has even steps, as in a log. {RECORD_HINT}")
    if is_named or options.kind or options.variance is not None or x.size != y.size or x.size < 2:
        return
    is_doubtful = tau.value.role == "time" or (x.size > MOST_UNNAMED and not deviation.is_option)
    if is_even(x) and (is_doubtful or not _moves_like_a_deviation(x, y)):
        raise InputError(
            f"{tau.value} is evenly spaced, as the time of a log is. {RECORD_HINT}. If it holds τ, give `x_column`"
        )
    if (x <= 0).any() or (y <= 0).any():
        return
    x_range, y_range = np.ptp(np.log(x)), np.ptp(np.log(y))
    if x_range < y_range and x.max() < y.max() and not deviation.is_option:
        raise InputError("the second column looks more like τ than the first. Give `x_column` and `column`")
    if x.size >= FEWEST and 0 < y_range < _STEADY:
        raise InputError(f"{deviation.value} is nearly constant. {RECORD_HINT}. If it is a deviation, give `kind`")
