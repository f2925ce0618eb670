"""A measured or simulated series of phase samples."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from analytic.errors import InputError
from numeric import checks
from numeric.checks import Array
from numeric.series import estimators

from .immutable import Immutable
from .table import Table


@dataclass(frozen=True, eq=False, repr=False)
class Record(Immutable):
    """Phase in seconds, sampled every `tau0` seconds without a gap.

    Examples
    --------
    >>> record = Record.from_frequency([892, 809, 823, 798, 671, 644, 883, 903, 677], tau0=1)
    >>> record.table(tau=[1, 2]).deviation.round(5)
    array([91.22945, 85.95287])
    """

    phase: Array
    tau0: float
    notes: tuple[str, ...] = ()

    def __post_init__(self) -> None:
        phase = checks.frozen(_series(self.phase, "phase"))
        self._set(phase=phase, tau0=checks.time(self.tau0, "tau0"), notes=tuple(self.notes))

    @classmethod
    def from_frequency(cls, frequency: ArrayLike, tau0: float, notes: tuple[str, ...] = ()) -> "Record":
        """From the mean fractional frequency over each interval. Its mean is taken out."""
        return cls(estimators.phase_of(_series(frequency, "frequency"), checks.time(tau0, "tau0")), tau0, notes)

    def table(self, kind: str = "adev", tau: ArrayLike | None = None, overlapping: bool = True) -> Table:
        """The ADEV or HDEV with one-sigma errors, at the given multiples of `tau0` or by octave.

        With ``overlapping=False`` this is the paper's estimator.
        """
        factors = None if tau is None else np.unique(checks.times(tau, "tau")) / self.tau0
        columns = estimators.measure(self.phase, self.tau0, factors, kind, overlapping)
        how = f"{'Overlapping' if overlapping else 'Non-overlapping'} estimate from {self._size()}."
        return Table(*columns, kind, self.tau0, (self.phase.size - 1) * self.tau0, (*self.notes, how))

    def welch(self) -> tuple[Array, Array]:
        """f and the Welch estimate of S_y, as (2πf)² times the spectrum of the sampled phase."""
        return estimators.welch(self.phase, self.tau0)

    def _size(self) -> str:
        return f"{self.phase.size:,} phase samples {self.tau0:g} s apart"

    def __repr__(self) -> str:
        return "\n".join([f"Record of {self._size()}", *self.notes])


def _series(values: ArrayLike, name: str) -> Array:
    series = checks.finite(values, name)
    if series.ndim != 1 or series.size < estimators.MIN_SAMPLES:
        raise InputError(
            f"a record needs one list of at least {estimators.MIN_SAMPLES} samples, not shape {series.shape}"
        )
    checks.refuse_first(np.abs(series) > checks.LARGEST, series, name, f"within ±{checks.LARGEST:g}")
    return series
