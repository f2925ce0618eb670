"""A deviation at a set of averaging times."""

from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import ArrayLike

from analytic.errors import InputError
from analytic.paper.kernels import kernel_of
from numeric import checks
from numeric.checks import Array

from .immutable import Immutable
from .reports import words

MAX_ROWS = 100_000


@dataclass(frozen=True, eq=False, repr=False)
class Table(Immutable):
    """A deviation table, checked and sorted by τ. Rows that repeat one another count once.

    Attributes
    ----------
    tau, deviation
        Averaging times in seconds, and the deviation at each.
    errors
        One-sigma errors in the deviation's unit, or None.
    kind
        "adev", "hdev", "mdev" or "pdev".
    tau0
        The sampling interval in seconds, if it is known.
    duration
        The length in seconds of the record behind the table, if it is known.
    notes
        What was assumed or converted on the way.
    """

    tau: Array
    deviation: Array
    errors: Array | None = None
    kind: str = "adev"
    tau0: float | None = None
    duration: float | None = None
    notes: tuple[str, ...] = ()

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
        ) -> None: ...

    def __post_init__(self) -> None:
        kernel_of(self.kind)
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
        kept = np.concatenate([[True], ~repeated])
        tau0 = checks.optional_time(self.tau0, "tau0")
        if tau0 and tau[0] < tau0 * (1 - 1e-4):
            raise InputError(f"τ = {tau[0]:g} s is shorter than the sampling interval tau0 = {tau0:g} s")
        self._set(
            tau=checks.frozen(tau[kept]),
            deviation=checks.frozen(deviation[kept]),
            errors=None if errors is None else checks.frozen(np.broadcast_to(errors, order.shape)[order][kept]),
            tau0=None if tau0 is None else min(tau0, float(tau[0])),
            duration=checks.optional_time(self.duration, "duration"),
            notes=tuple(self.notes),
        )

    def _rows(self) -> words.Rows:
        columns = {"τ (s)": self.tau, kernel_of(self.kind).name: self.deviation, "error": self.errors}
        known = {name: column for name, column in columns.items() if column is not None}
        return words.shortened([list(known), *([f"{x:.5g}" for x in row] for row in zip(*known.values(), strict=True))])

    def __repr__(self) -> str:
        return "\n".join([words.text_table(self._rows()), *self.notes])

    def _repr_html_(self) -> str:
        return words.html_table(self._rows()) + words.html_paragraphs(self.notes)
