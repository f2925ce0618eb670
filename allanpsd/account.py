"""One account of the data, which `convert` and `estimate` both take.

It settles what the drift of a record is, how long the record behind a table was, what white noise is under dead time,
and which misses of a row nothing excuses.
"""

from __future__ import annotations

from dataclasses import replace
from enum import Enum
from typing import NamedTuple

import numpy as np

from analytic.doubts import held_warnings
from analytic.errors import InputError
from analytic.notes import Code, Note
from analytic.paper.kinds import kernel_of
from numeric.checks import Array
from numeric.integrals.kernels import drift_response
from numeric.inversion import screening
from numeric.records import drift as line

from .record import Record
from .table import Table, measurement_of

FAR = 3.0  # a factor in σ by which a fit may not miss a row in silence
_UNLIKELY = 0.005  # the chance below which a row's own error does not explain such a miss
_NEGLIGIBLE = 1e-3  # the deviation of the drift over that of a row, below which the row stays as it is
_LIKE_WHITE_FM = (
    "With this gate, white phase noise gives the same slope as white frequency noise. Rows with that slope are read "
    "as frequency noise; if they are phase noise, S_y is far lower there."
)


class Basis(Enum):
    """Where the length of a record is known from."""

    STATED = "stated"
    REVEALED = "revealed by the error bars"
    ASSUMED = "the shortest that gives the last row"


class Length(NamedTuple):
    seconds: float
    basis: Basis


def relative_errors(table: Table) -> Array | None:
    return None if table.errors is None else table.errors / table.deviation


def length_of(table: Table) -> Length | None:
    """That of the record behind a table. None if its error bars are not those of one record, and are trusted."""
    if table.duration is not None:
        return Length(table.duration, Basis.STATED)
    measurement, errors = measurement_of(table), relative_errors(table)
    if errors is None:
        return Length(measurement.shortest_duration(table.tau), Basis.ASSUMED)
    revealed = measurement.revealed_duration(table.tau, errors)
    return None if revealed is None else Length(revealed, Basis.REVEALED)


def was_measured(table: Table) -> bool:
    """Whether a table comes from one record, though it may not say how long. A datasheet has a few round rows."""
    return table.tau0 is not None or screening.is_dense(table.tau) or screening.is_in_octaves(table.tau)


def least_errors(table: Table) -> Array:
    """The relative errors that the length of the record allows, or zeros if that is not known."""
    length = length_of(table)
    return replace(measurement_of(table), duration=length and length.seconds).least_errors(table.tau)


def unexcused(table: Table, residuals: Array) -> Array:
    """For each row, the factor by which a fit misses it; or 1, if that is under `FAR` or within what the table states.

    A measured variance scatters as χ², far more below its mean than above. An assumed length excuses nothing.
    """
    from scipy.special import chdtri

    length, stated = length_of(table), relative_errors(table)
    error = np.zeros(table.tau.size) if stated is None else stated
    if length and length.basis is not Basis.ASSUMED:
        error = np.maximum(error, least_errors(table))
    freedom = np.maximum(1, 0.5 / np.maximum(error, 0.01) ** 2)
    ratio = 1 / np.maximum(1 + residuals, 1e-100)
    low, high = (np.sqrt(chdtri(freedom, chance) / freedom) for chance in (1 - _UNLIKELY, _UNLIKELY))
    factor = np.maximum(ratio, 1 / ratio)
    is_excused = (factor < FAR) | ((ratio > low) & (ratio < high)) | (np.log(factor) < 2 * error)
    return np.where(is_excused, 1.0, factor)


def notes_on_dead_time(table: Table) -> list[Note]:
    """Readings with gaps between them fold white phase noise into white frequency noise. Both fits take the second."""
    return [Note(_LIKE_WHITE_FM, Code.ASSUMED)] if measurement_of(table).has_gaps else []


def sees_drift(table: Table) -> bool:
    return bool(drift_response(kernel_of(table.kind), table.tau).any())


class Detrended(NamedTuple):
    """A record's drift per second, with its sign, and the table of its noise alone."""

    drift: float
    noise: Table

    @property
    def note(self) -> Note:
        return Note(
            f"The drift is the slope of a line through the record, {self.drift:+.4g} per second. The noise is measured "
            "without that line.",
            Code.METHOD,
        )


def detrended(table: Table, record: Record | None) -> Detrended | None:
    """For the table of a record, if its kind responds to a drift. A table alone must have its drift fitted."""
    if record is None or table.errors is None or table.duration is None or not sees_drift(table):
        return None
    samples = record.phase, np.asarray(record.breaks), record.tau0
    drift = line.drift_of(*samples)
    of_drift = abs(drift) * np.sqrt(drift_response(kernel_of(table.kind), table.tau))
    is_changed = (of_drift > _NEGLIGIBLE * table.deviation) | (table.tau == table.tau[-1])
    try:
        with held_warnings():  # they were given for the record itself
            remainder = replace(record, phase=line.without_drift(*samples, drift))
            changed = remainder.table(table.kind, table.tau[is_changed], table.overlapping)
    except InputError:  # the record is a line and nothing else
        return None
    deviation, errors = table.deviation.copy(), table.errors.copy()
    deviation[is_changed], errors[is_changed] = changed.deviation, changed.errors
    span = (record.phase.size - 1) * record.tau0
    restored = line.share_left(table.tau, deviation, errors / deviation, span, table.kind) ** -0.5
    return Detrended(drift, replace(table, deviation=restored * deviation, errors=restored * errors))
