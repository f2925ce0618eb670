"""A measured or simulated series of phase samples."""

from __future__ import annotations

from dataclasses import KW_ONLY, dataclass

import numpy as np
from numpy.typing import ArrayLike

from analytic.doubts import recorded_warnings, warn
from analytic.errors import InputError, checked_notes, choice
from analytic.notes import Code, Note
from analytic.statistics import STATISTICS, statistic_of
from numeric import checks
from numeric.checks import Array
from numeric.measurement import Measurement
from numeric.quantities import deviation_factor
from numeric.records import estimators
from numeric.records.differences import ESTIMATORS
from numeric.records.gaps import longest_unbroken
from numeric.records.welch import welch
from numeric.underflow import ignoring_underflow

from . import units
from .display import words
from .immutable import Immutable
from .table import Table

GAPS = ("refuse", "skip", "bridge")


@ignoring_underflow
@dataclass(frozen=True, eq=False, repr=False)
class Record(Immutable, words.Reported):
    """Phase in seconds, or the integral of any other quantity, sampled every `tau0` seconds.

    Parameters
    ----------
    phase, tau0
        The samples, and their step in seconds.
    notes
        What was assumed or converted when the record was read.
    unit
        The unit of the deviation, which is the unit of the phase per second; "" for fractional frequency.
    gaps
        "refuse" a NaN; or take it as a missing sample, and "skip" each difference that touches it. "bridge" fills a
        short gap in a rate or a frequency with the mean of the window around it. It skips the long gaps, and all of
        them at a τ where filling would add over a tenth to the variance.
    breaks
        The steps, counted from 0, over which the change of phase is unknown, as a missing frequency leaves them.
    gate, counter
        The window of one reading of frequency, as in `Table`.

    Raises
    ------
    InputError
        If the samples are too few, or one is not finite and `gaps` is "refuse".

    Examples
    --------
    >>> record = Record.from_frequency([892, 809, 823, 798, 671, 644, 883, 903, 677], tau0=1)
    >>> record.table(tau=[1, 2]).deviation.round(5)
    array([91.22945, 85.95287])
    """

    phase: Array
    tau0: float
    notes: tuple[str, ...] = ()
    unit: str = ""
    gaps: str = "refuse"
    breaks: Array | tuple[()] = ()
    _: KW_ONLY
    gate: float | None = None
    counter: str = "pi"

    def __post_init__(self) -> None:
        self._set(phase=checks.frozen(_series(self.phase, "phase", self.gaps)), tau0=checks.time(self.tau0, "tau0"))
        self._set(notes=checked_notes(self.notes), unit=units.checked(self.unit))
        self._set(gate=Measurement("adev", self.tau0, self.gate, self.counter).gate)
        breaks = np.unique(checks.finite(self.breaks, "breaks"))
        self._set(breaks=checks.frozen(breaks))
        if self.gaps == "bridge" and not breaks.size and np.isnan(self.phase).any():
            warn("`gaps='bridge'` is for a rate or a frequency; the gaps in this phase are skipped.", Code.IGNORED)

    @classmethod
    def from_frequency(
        cls,
        frequency: ArrayLike,
        tau0: float,
        notes: tuple[str, ...] = (),
        unit: str = "",
        gaps: str = "refuse",
        *,
        gate: float | None = None,
        counter: str = "pi",
    ) -> Record:
        """From the mean fractional frequency, or any other rate, over each interval. Its mean is taken out.

        Parameters
        ----------
        frequency, tau0
            The samples, and their step in seconds.
        notes, unit, gaps
            As in `Record`.
        gate, counter
            The window of one reading, as in `Table`.

        Returns
        -------
        Record
            Its phase has one sample more.

        Raises
        ------
        InputError
            If the samples are too few, or one is not finite and `gaps` is "refuse".
        """
        series = _series(frequency, "frequency", gaps)
        breaks = np.flatnonzero(np.isnan(series)).astype(float)
        return cls(
            estimators.phase_of(series, checks.time(tau0, "tau0")),
            tau0,
            notes,
            unit,
            gaps,
            breaks,
            gate=gate,
            counter=counter,
        )

    def table(self, kind: str = "adev", tau: ArrayLike | None = None, overlapping: bool = True) -> Table:
        """The deviation with one-sigma errors. As in any `Table`, a TDEV is held as the MDEV.

        Parameters
        ----------
        kind
            "adev", "hdev", "mdev", "mhdev", "pdev", "tdev" or "htdev".
        tau
            Averaging times in seconds, each taken at the nearest multiple of `tau0`. The default is one per octave.
        overlapping
            False gives the paper's estimator.

        Returns
        -------
        Table
            It knows its `tau0` and `duration`.

        Raises
        ------
        InputError
            If the record is too short for these taus.

        Notes
        -----
        The error bars depend on the noise type of each row. That is identified by the lag-1 autocorrelation, the method
        of Riley and Greenhall. For overlapping rows that are closer than a sixth of an octave, the bars are
        interpolated. For MDEV and PDEV the degrees of freedom come from (1/T) ∫ S²H² df, and are accurate to about 25
        %.

        PDEV is defined as by Vernotte, Chen and Rubiola (2021). Its estimator agrees with its kernel only if τ contains
        many samples. For that reason `convert` and `estimate` leave out the PDEV rows below 16 τ₀.
        """
        statistic, breaks = statistic_of(kind), np.asarray(self.breaks)
        if statistic.kernel_kind not in ESTIMATORS:
            kinds = ", ".join(name for name, other in STATISTICS.items() if other.kernel_kind in ESTIMATORS)
            raise InputError(f"{statistic.name} is not measured on a record here. These are: {kinds}")
        factors, rounding = (None, []) if tau is None else self._multiples(tau)
        with recorded_warnings() as doubts:
            measured, deviation, errors = estimators.measure(
                self.phase, breaks, self.tau0, factors, statistic.kernel_kind, overlapping, self.gaps == "bridge"
            )
        estimator = "Overlapping" if overlapping else "Non-overlapping"
        notes = [*self.notes, Note(f"{estimator} estimate from {self._size()}.", Code.METHOD), *rounding, *doubts]
        if tau is None:
            notes += self._shortening(float(measured[-1]), statistic.kernel_kind)
        duration = (self.phase.size - 1 - self._missing) * self.tau0
        scale = deviation_factor(measured, statistic)
        return Table(
            measured,
            scale * deviation,
            scale * errors,
            kind,
            self.tau0,
            duration,
            tuple(notes),
            self.unit,
            overlapping,
            gate=self.gate,
            counter=self.counter,
        )

    def _multiples(self, tau: ArrayLike) -> tuple[Array, list[Note]]:
        """The nearest whole multiples of `tau0`, and a note on any τ that is none."""
        asked = np.unique(checks.times(tau, "tau"))
        whole = np.round(asked / self.tau0)
        checks.refuse_first(whole < 1, asked, "tau", f"a multiple of {self.tau0:g} s, or near one")
        moved = np.abs(whole * self.tau0 / asked - 1) > 1e-6
        changes = [f"{old:g} to {new:g} s" for old, new in zip(asked[moved], self.tau0 * whole[moved], strict=True)]
        note = Note(f"τ is rounded to a multiple of {self.tau0:g} s: {words.listed(changes)}.", Code.CONVERTED)
        return np.unique(whole), [note] if changes else []

    def _shortening(self, last: float, kind: str) -> list[Note]:
        """A note if the gaps end the table before the record's length does."""
        whole = self.tau0 * estimators.octaves(self.phase.size, ESTIMATORS[kind].span)[-1]
        if last >= whole / 2:  # the last octave rests on two differences, which any gap may take
            return []
        remedy = " To bridge short gaps, give `gaps='bridge'`." if self.gaps == "skip" and len(self.breaks) else ""
        return [
            Note(f"The gaps end the table at τ = {last:g} s, where it could reach {whole:g} s.{remedy}", Code.METHOD)
        ]

    def welch(self) -> tuple[Array, Array]:
        """f and the Welch estimate of S_y, as (2πf)² times the spectrum of the sampled phase.

        Of a record with gaps, the longest part without one is taken.

        Returns
        -------
        f, density
            Frequencies in Hz, and S_y in the square of the unit per Hz.
        """
        unbroken = _series(longest_unbroken(self.phase, np.asarray(self.breaks)), "phase", "refuse")
        return welch(unbroken, self.tau0)

    @property
    def _missing(self) -> int:
        return int(np.isnan(self.phase).sum()) + len(self.breaks)

    def _size(self) -> str:
        size = f"{self.phase.size:,} {'angle' if self.unit else 'phase'} samples {self.tau0:g} s apart"
        if self.gaps == "bridge" and len(self.breaks):
            return f"{size}, with {self._missing:,} gaps bridged where they are short"
        return f"{size}, without the differences that include {self._missing:,} gaps" if self._missing else size

    def report(self) -> words.Report:
        """The lines and tables that describe the result.

        Returns
        -------
        list
            Each a sentence, or the rows of a table.
        """
        return [f"Record of {self._size()}", *self.notes]


def as_table(measurements: Table | Record, kind: str | None = None) -> Table:
    """A table, or that of a record, as the deviation of this kind. The default is a table's own, or a record's ADEV."""
    if isinstance(measurements, Record):
        return measurements.table(kind or "adev")
    return measurements if kind is None else measurements.read_as(kind)


def rates_of(record: Record) -> Array:
    """The mean rate over each step, or NaN where that is unknown."""
    rates = np.diff(record.phase) / record.tau0
    rates[np.isin(np.arange(rates.size), record.breaks)] = np.nan
    return rates


def _series(values: ArrayLike, name: str, gaps: str) -> Array:
    series = checks.finite(values, name, allow_nan=choice(gaps, "gaps", GAPS) != "refuse")
    if series.ndim != 1 or np.count_nonzero(~np.isnan(series)) < estimators.MIN_SAMPLES:
        raise InputError(
            f"a record needs one list of at least {estimators.MIN_SAMPLES} samples, not shape {series.shape}"
        )
    checks.refuse_first(np.abs(series) > checks.LARGEST, series, name, f"within ±{checks.LARGEST:g}")
    return series
