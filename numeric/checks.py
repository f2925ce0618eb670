"""Arguments turned into arrays and numbers, or refused with the cause."""

from numbers import Integral
from statistics import NormalDist
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from analytic.errors import InputError, excerpt
from analytic.notes import Code
from analytic.unit_sizes import in_hertz

Array = NDArray[np.floating[Any]]

# Squares and powers of anything between these stay inside float64.
SMALLEST, LARGEST = 1e-100, 1e100
SHORTEST_TIME, LONGEST_TIME = 1e-20, 1e20


def refuse_first(
    bad: NDArray[np.bool_], values: Array, name: str, need: str, refusal: type[InputError] = InputError
) -> None:
    """Name the first entry of `values` that is `bad`, if there is one."""
    if np.count_nonzero(bad):  # quicker than any() on short arrays
        index = int(np.argmax(bad))
        place = f"entry {index + 1} is" if values.ndim else "it is"
        raise refusal(f"{name} must be {need}, but {place} {values.flat[index]:g}")


def real(values: ArrayLike, name: str) -> Array:
    """A float array of any shape, with nothing complex or masked."""
    try:
        array = np.asarray(values)
        if array.dtype.kind in "cbUSmM" or values is None or np.ma.is_masked(values):
            raise TypeError
        return array.astype(float, copy=False)
    except (TypeError, ValueError, OverflowError):
        raise InputError(
            f"{name} must be real numbers, with none complex or missing, not {excerpt(repr(values), 60)}"
        ) from None


def finite(values: ArrayLike, name: str, allow_nan: bool = False) -> Array:
    """The same, with nothing infinite or NaN."""
    array = real(values, name)
    refuse_first(np.isinf(array) if allow_nan else ~np.isfinite(array), array, name, "finite")
    return array


def positive(values: ArrayLike, name: str, low: float = SMALLEST, high: float = LARGEST) -> Array:
    """A float array of any shape, with every entry from `low` to `high`."""
    array = real(values, name)
    is_inside = (array >= low) & (array <= high)
    if np.count_nonzero(is_inside) < array.size:
        refuse_first(finite(array, name) <= 0, array, name, "positive")
        refuse_first(~is_inside, array, name, f"between {low:g} and {high:g}")
    return array


def times(values: ArrayLike, name: str) -> Array:
    """Durations in seconds, or their inverses in Hz."""
    return positive(values, name, SHORTEST_TIME, LONGEST_TIME)


def single(array: Array, name: str) -> float:
    """The one number that an argument must be."""
    if array.ndim:
        raise InputError(f"{name} must be a single number")
    return float(array)


def time(value: ArrayLike, name: str) -> float:
    """One duration or frequency."""
    return single(times(value, name), name)


def optional_time(value: ArrayLike | None, name: str) -> float | None:
    return None if value is None else time(value, name)


def cutoff(f_high: ArrayLike | None) -> float | None:
    """In Hz, also from a text such as "10 kHz" or a Pint quantity."""
    return optional_time(in_hertz(f_high), "f_high")


def whole(value: float, name: str, low: int, high: int) -> int:
    """A count from `low` to `high`. A float such as 1e6 will do if it is whole."""
    is_whole = isinstance(value, Integral) or (isinstance(value, float) and value.is_integer())
    if not is_whole or isinstance(value, bool) or not low <= value <= high:
        code = Code.TOO_LARGE if is_whole and value > high else Code.BAD_INPUT
        raise InputError(
            f"{name} must be a whole number from {low} to the limit of {high:,}, not {excerpt(value)}", code
        )
    return int(value)


def frozen(values: ArrayLike) -> Array:
    """A copy that cannot be written to."""
    array = np.array(values, dtype=float)
    array.flags.writeable = False
    return array


def sigmas(level: float) -> float:
    """How many standard deviations a two-sided interval of this probability spans."""
    probability = single(finite(level, "level"), "level")
    if not 0 < probability < 1 - 1e-12:
        raise InputError(f"level must be a probability between 0 and 1, such as 0.95, not {probability:g}")
    return NormalDist().inv_cdf(0.5 + probability / 2)


def tau_range(ends: ArrayLike | None) -> tuple[float, float] | None:
    """The shortest and the longest τ, if they are given."""
    if ends is None:
        return None
    taus = times(ends, "`tau_range`")
    if taus.shape != (2,) or taus[0] >= taus[1]:
        raise InputError("`tau_range` is two averaging times in seconds: the shortest, and then a longer one")
    return float(taus[0]), float(taus[1])
