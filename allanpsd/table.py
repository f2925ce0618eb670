"""A deviation at a set of averaging times."""

from __future__ import annotations

from dataclasses import KW_ONLY, dataclass, replace
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

from analytic.errors import InputError, checked_notes
from analytic.notes import Code, Note, as_notes
from analytic.statistics import STATISTICS, Statistic, statistic_of
from numeric import checks
from numeric.checks import Array
from numeric.measurement import Measurement
from numeric.quantities import deviation_factor

from . import files, units
from .display import words
from .immutable import Immutable

MAX_ROWS = 100_000
OVERLAP_STATED = Note("The header says that the estimates overlap.", Code.METHOD)
"""Among the notes of a table that has no errors. Without it, overlap is only the default."""
_PARABOLIC_SAMPLES, _FEWEST_ROWS = 16, 3  # with 16, the estimator is within 0.4 % of the kernel's deviation


def conversion_note(given: Statistic) -> Note:
    return Note(f"{given.name} is converted to {given.kernel.name}.", Code.CONVERTED)


@dataclass(frozen=True, eq=False, repr=False)
class Table(Immutable, words.Reported):
    """A deviation table, checked and sorted by τ. Rows that repeat one another count once.

    Parameters
    ----------
    tau, deviation
        Averaging times in seconds, and the deviation at each.
    errors
        One-sigma errors in the deviation's unit, or None.
    kind
        The statistic: "adev", or another of the manual's kinds. A "tdev" is converted to "mdev".
    tau0
        The sampling interval in seconds, if it is known.
    duration
        The length in seconds of the record that the table comes from, if it is known.
    notes
        What was assumed or converted when the table was read.
    unit
        The unit of the deviation, as text; "" for fractional frequency.
    overlapping
        Whether the rows were estimated from overlapping differences, which matters to their covariance.
    stated_kind
        The kind that the numbers were given as, before any conversion.
    gate, counter
        For a table from one log, with τ = m·tau0: the full width in seconds of the window of one reading, which is
        `tau0` by default; and its shape, "pi" for a plain mean or "lambda" for a triangle.

    Raises
    ------
    InputError
        If the lengths differ, a value is not a positive number, or two rows disagree at one τ.
    """

    tau: Array
    deviation: Array
    errors: Array | None = None
    kind: str = "adev"
    tau0: float | None = None
    duration: float | None = None
    notes: tuple[str, ...] = ()
    unit: str = ""
    overlapping: bool = True
    _: KW_ONLY
    stated_kind: str = ""
    gate: float | None = None
    counter: str = "pi"

    if TYPE_CHECKING:

        def __init__(
            self,
            tau: ArrayLike,
            deviation: ArrayLike,
            errors: ArrayLike | None = None,
            kind: str = "adev",
            tau0: float | None = None,
            duration: float | None = None,
            notes: tuple[str, ...] = (),
            unit: str = "",
            overlapping: bool = True,
            *,
            stated_kind: str = "",
            gate: float | None = None,
            counter: str = "pi",
        ) -> None: ...

    def __post_init__(self) -> None:
        self._set(unit=units.checked(self.unit), overlapping=bool(self.overlapping), notes=checked_notes(self.notes))
        self._sort_rows()
        if self.tau0 is None and (self.gate is not None or self.counter != "pi"):
            step = Note(
                f"The readings are taken as {self.tau[0]:g} s apart, the first τ; or give `tau0`.", Code.ASSUMED
            )
            self._set(tau0=float(self.tau[0]), notes=as_notes(self.notes, [step]))
        self._set(gate=measurement_of(self).gate)
        given = statistic_of(self.kind)
        self._set(kind=given.kind)
        if given.kernel_kind != given.kind:
            factor = deviation_factor(self.tau, given)
            errors = None if self.errors is None else checks.frozen(self.errors / factor)
            self._set(deviation=checks.frozen(self.deviation / factor), errors=errors)
            self._set(
                kind=given.kernel_kind, stated_kind=given.kind, notes=as_notes(self.notes, [conversion_note(given)])
            )
        elif not self.stated_kind or statistic_of(self.stated_kind).kernel_kind != self.kind:
            self._set(stated_kind=self.kind)

    @classmethod
    def upgraded(cls, arguments: dict[str, Any]) -> dict[str, Any]:
        """Up to 1.1.0, only a note told of a table's conversion.

        Parameters
        ----------
        arguments
            The arguments that any release saved or pickled, by name.

        Returns
        -------
        dict
            With a `stated_kind`.
        """
        converted = [s.kind for s in STATISTICS.values() if conversion_note(s) in arguments.get("notes", ())]
        return {"stated_kind": converted[0] if converted else ""} | arguments

    def read_as(self, kind: str) -> Table:
        """The numbers that were given, taken as this kind. Its own kind, stated or converted, changes nothing.

        Parameters
        ----------
        kind
            The statistic: "adev", "mdev", "sample(2, 1.5)" or another of the manual's kinds.

        Returns
        -------
        Table
            With the same stated numbers.

        Raises
        ------
        InputError
            If the kind is not known.
        """
        if statistic_of(kind).kind in (self.kind, self.stated_kind):
            return self
        stated = statistic_of(self.stated_kind)
        factor = deviation_factor(self.tau, stated)
        errors = None if self.errors is None else self.errors * factor
        notes = tuple(note for note in self.notes if note != conversion_note(stated))
        return replace(self, deviation=self.deviation * factor, errors=errors, kind=kind, notes=notes)

    def _sort_rows(self) -> None:
        tau, deviation = (
            checks.times(self.tau, "tau"),
            checks.positive(self.deviation, "the deviation", 1e-60, 1e60),
        )
        errors = None if self.errors is None else checks.positive(self.errors, "errors")
        if (
            tau.ndim != 1
            or tau.shape != deviation.shape
            or (errors is not None and errors.shape not in (tau.shape, ()))
        ):
            shapes = ", ".join(str(column.shape) for column in (tau, deviation, errors) if column is not None)
            raise InputError(f"tau, the deviation and any errors must be lists of one length, not of shapes {shapes}")
        checks.whole(tau.size, "the number of rows", 1, MAX_ROWS)
        order = np.argsort(tau, kind="stable")
        tau, deviation = tau[order], deviation[order]
        repeated = tau[1:] <= tau[:-1] * (1 + 1e-12)
        if repeated.any():
            conflicts = np.flatnonzero(repeated & (np.abs(deviation[1:] / deviation[:-1] - 1) > 1e-12))
            if conflicts.size:
                row = conflicts[0]
                raise InputError(
                    f"duplicate τ = {tau[row]:g} s with different deviations, {deviation[row]:g} and "
                    f"{deviation[row + 1]:g}; keep one"
                )
        is_used = np.concatenate([[True], ~repeated])
        tau0 = checks.optional_time(self.tau0, "tau0")
        if tau0 and tau[0] < tau0 * (1 - 1e-4):
            raise InputError(f"τ = {tau[0]:g} s is shorter than the sampling interval tau0 = {tau0:g} s")
        self._set(
            tau=checks.frozen(tau[is_used]),
            deviation=checks.frozen(deviation[is_used]),
            errors=None if errors is None else checks.frozen(np.broadcast_to(errors, order.shape)[order][is_used]),
            tau0=None if tau0 is None else min(tau0, float(tau[0])),
            duration=checks.optional_time(self.duration, "duration"),
        )

    def to_csv(self, path: files.PathLike) -> None:
        """Write the table with all that is known of it, in a form that `read_table` reads back.

        Parameters
        ----------
        path
            The file.

        Raises
        ------
        InputError
            If it cannot be written.
        """
        write_table(self, Stated(self.tau, self.deviation, self.errors, self.kind, self.unit), path)

    def report(self) -> words.Report:
        """The lines and tables that describe the result.

        Returns
        -------
        list
            Each a sentence, or the rows of a table.
        """
        return [Stated(self.tau, self.deviation, self.errors, self.kind, self.unit).rows(), *self.notes]


def measurement_of(table: Table) -> Measurement:
    """All that a table says of how it was measured."""
    return Measurement(table.kind, table.tau0, table.gate, table.counter, table.duration, table.overlapping)


class Stated(NamedTuple):
    """A table's columns as one statistic, which may be one that a `Table` converts."""

    tau: Array
    deviation: Array
    errors: Array | None
    kind: str
    unit: str
    """That of the kernel's deviation."""

    @classmethod
    def of(cls, table: Table) -> Stated:
        """As the table was given or measured."""
        factor = deviation_factor(table.tau, statistic_of(table.stated_kind))
        errors = None if table.errors is None else factor * table.errors
        return cls(table.tau, factor * table.deviation, errors, table.stated_kind, table.unit)

    def columns(self) -> dict[str, Array]:
        unit = units.of_deviation(self.kind, self.unit)
        errors = {} if self.errors is None else {"error": self.errors}
        return {"tau (s)": self.tau, units.labelled(statistic_of(self.kind).name, unit): self.deviation} | errors

    def rows(self) -> words.Rows:
        columns = self.columns()
        numbers = ([f"{x:.5g}" for x in row] for row in zip(*columns.values(), strict=True))
        return words.shortened([["τ (s)", *list(columns)[1:]], *numbers])


def write_deviations(path: files.PathLike, stated: Stated, comment: str = "") -> None:
    """A kind with no name of its own goes into a comment, since its text may hold a comma."""
    columns = stated.columns()
    if (statistic := statistic_of(stated.kind)).kind not in STATISTICS:
        columns = {heading.replace(statistic.name, "deviation"): column for heading, column in columns.items()}
        comment += f"# kind: {' '.join(stated.kind.split())}\n"
    files.write_csv(path, columns, comment)


def write_table(table: Table, stated: Stated, path: files.PathLike) -> None:
    facts = {"sampling interval": table.tau0, "duration": table.duration, "gate of a reading": table.gate}
    comment = "".join(f"# {key}: {value!r} s\n" for key, value in facts.items() if value is not None)
    comment += "# window of a reading: lambda\n" if table.counter == "lambda" else ""
    write_deviations(path, stated, comment if table.overlapping else f"{comment}# estimator: non-overlapping\n")


def with_rows(table: Table, is_used: NDArray[np.bool_], *notes: Note) -> Table:
    """Some of a table's rows."""
    errors = None if table.errors is None else table.errors[is_used]
    return replace(
        table, tau=table.tau[is_used], deviation=table.deviation[is_used], errors=errors, notes=(*table.notes, *notes)
    )


def within_kernel(table: Table) -> Table:
    """Without the first rows of a sampled PDEV, whose estimator is not yet that of the kernel."""
    is_used = table.tau >= (_PARABOLIC_SAMPLES - 1e-6) * (table.tau0 or 0)
    if table.kind != "pdev" or is_used.all() or is_used.sum() < _FEWEST_ROWS:
        return table
    reason = f"PDEV's kernel holds from τ = {_PARABOLIC_SAMPLES} τ₀ on, so the rows before that are left out."
    return with_rows(table, is_used, Note(reason, Code.METHOD))
