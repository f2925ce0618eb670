"""How a table was measured, and what follows from that: the kernel of each row, and its uncertainty."""

from dataclasses import dataclass

import numpy as np
import sympy as sp

from analytic.errors import InputError, choice
from analytic.paper.kernels import COUNTERS, Kernel
from analytic.statistics import statistic_of
from analytic.symbols import z

from . import checks
from .checks import Array
from .integrals.windows import Window

DEFAULT_ERROR = 0.01
_GATES = 1e-6, 4.0  # the shortest and the longest, over τ₀
_FREEDOM_PER_TAU = 1.3  # in each τ of a record: 1.5 for white FM, and 0.9 for a random walk
_AGREEMENT = 2.0  # a factor that covers those, and the kinds of deviation
_LAMBDA_BANDWIDTH = 200  # times 1/gate; a Λ window has taken in over 99 % of white phase noise by then


@dataclass(frozen=True)
class Measurement:
    """Times are in seconds. The `gate` is the full width of one reading's window, and τ₀ if it is None."""

    kind: str = "adev"
    tau0: float | None = None
    gate: float | None = None
    counter: str = "pi"
    duration: float | None = None
    overlapping: bool = True

    def __post_init__(self) -> None:
        choice(self.counter, "counter", COUNTERS)
        for name in ("tau0", "gate", "duration"):
            object.__setattr__(self, name, checks.optional_time(getattr(self, name), name))
        if self.gate is None and self.counter == "pi":
            return
        if self.tau0 is None:
            raise InputError("`gate` and `counter` need the interval between the readings: give `tau0`")
        if not _GATES[0] <= self._gate_ratio <= _GATES[1]:
            limits = "from {:g} to {:g} times".format(*_GATES)
            raise InputError(f"`gate` must be {limits} the interval of {self.tau0:g} s, but it is {self.gate:g} s")
        if self.has_own_window and not self._is_filter_of_readings:
            raise InputError(f"`gate` and `counter` are for ADEV, HDEV, MDEV and MHDEV, and not for {self.kernel.name}")

    @property
    def kernel(self) -> Kernel:
        """That of a continuum of phase."""
        return statistic_of(self.kind).kernel

    @property
    def _is_filter_of_readings(self) -> bool:
        """Whether the kernel is made of differences and means over τ alone."""
        return not self.kernel.expr.has(sp.Add) and self.kernel.expr.atoms(sp.Function) == {sp.sin(z)}

    @property
    def _gate_ratio(self) -> float:
        """The gate over τ₀."""
        return self.gate / self.tau0 if self.gate and self.tau0 else 1.0

    @property
    def has_own_window(self) -> bool:
        """Whether a reading is anything but the plain mean over τ₀."""
        return self.counter != "pi" or abs(self._gate_ratio - 1) > 1e-9

    @property
    def has_gaps(self) -> bool:
        """Whether the readings fail to add up to a phase, so that their white phase noise does not cancel."""
        return self._gate_ratio < (2 if self.counter == "lambda" else 1) - 1e-9

    @property
    def averages_samples(self) -> bool:
        """Whether τ₀ alone changes the kernel, as it does that of MDEV."""
        return self._is_filter_of_readings and self.kernel.mean.power < -2

    @property
    def window(self) -> Window | None:
        """What changes the kernel from row to row. None if every row has the kernel of a continuum."""
        if self.tau0 is None or not (self.has_own_window or self.averages_samples):
            return None
        return Window(self.tau0, self.gate or self.tau0, self.counter)

    def bandwidth(self, first_tau: float) -> float:
        """The cut-off of phase noise where none is given. A Λ counter needs none, and gets one that is far out."""
        return (_LAMBDA_BANDWIDTH if self.counter == "lambda" else 0.5) / (self.gate or self.tau0 or first_tau)

    @property
    def _span(self) -> float:
        """Of one difference, in units of τ."""
        return self.kernel.highest_k / 2

    def errors(self, tau: Array, stated: Array | None) -> Array:
        """The relative errors that weigh the rows. A record holds about duration/τ independent differences."""
        if stated is not None:
            return stated
        return np.maximum(DEFAULT_ERROR, np.sqrt(tau / (2 * (self.duration or np.inf))))

    def least_errors(self, tau: Array) -> Array:
        """The relative errors that the length of the record allows, which is zero if that is not known."""
        freedom = np.maximum(1, (self.duration or np.inf) / tau - self._span)
        # The standard deviation of ln σ is half the root of the trigamma function at half the degrees of freedom.
        return np.sqrt((1 + 1 / freedom + 0.5 / freedom**2) / (2 * freedom))

    def shortest_duration(self, tau: Array) -> float:
        """That of the shortest record which gives these rows, with two whole differences in the last."""
        return (self._span + 1) * float(tau[-1])

    def revealed_duration(self, tau: Array, errors: Array) -> float | None:
        """The length of the record, if these relative errors have a form that tells it."""
        if tau.size < 3 or not errors[-1] > 1.0025 * errors[0]:
            return None
        return self._duration_from_counts(tau, errors**-2.0) or self._duration_from_freedom(tau, 0.5 / errors**2)

    def _duration_from_counts(self, tau: Array, counts: Array) -> float | None:
        """Errors of σ/√n, as AllanTools writes them, count the overlapping differences, which run out at some τ."""
        slope, start = np.polyfit(tau / tau[-1], counts, 1)
        is_straight = np.abs(start + slope * tau / tau[-1] - counts).max() < 0.03 * np.ptp(counts) + 0.002 * counts[0]
        return float(-self._span * tau[-1] * start / slope) if is_straight and slope < 0 else None

    def _duration_from_freedom(self, tau: Array, freedom: Array) -> float | None:
        """Under frequency noise the degrees of freedom are near duration/τ, so the long rows agree on one length."""
        is_long = tau >= np.sqrt(tau[0] * tau[-1])
        lengths = (tau * (freedom / _FREEDOM_PER_TAU + self._span - 1))[is_long]
        length = float(np.median(lengths))
        rows_agree = np.mean(np.abs(np.log(np.maximum(lengths / length, 1e-9))) < np.log(_AGREEMENT)) > 2 / 3
        errors_grow = freedom[-1] < freedom[0] / _AGREEMENT**2 and freedom[-1] < freedom[is_long][0] / _AGREEMENT
        return length if rows_agree and errors_grow and length > self._span * tau[-1] else None
