"""The weights of a table's rows, from all that it says of its errors."""

from collections.abc import Iterator
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from analytic.errors import InputError
from numeric.checks import Array
from numeric.estimation.measured import MeasuredRows, Sampling
from numeric.measurement import DEFAULT_ERROR

from ..account import Basis, length_of, relative_errors
from ..table import OVERLAP_STATED, Table, measurement_of

_ADVICE = "For a measured table, give the record's length as `duration`."


class Weighting(NamedTuple):
    """The rows, and a sentence that says what their weights are based on."""

    rows: MeasuredRows
    basis: str


def _weighting(table: Table, error: Array, duration: float | None, f_high: float, basis: str) -> Weighting:
    sampling = Sampling(replace(measurement_of(table), duration=duration), error, f_high)
    return Weighting(MeasuredRows(table.tau, table.deviation, sampling), f"The intervals are based on {basis}")


def weighting_of(table: Table, f_high: float) -> Weighting:
    """By the record's length, or else by the error bars, or else by the default."""
    stated, length = relative_errors(table), length_of(table)
    error = np.full(table.tau.size, DEFAULT_ERROR) if stated is None else stated
    if table.duration is not None and table.duration < table.tau[-1]:
        raise InputError(f"a record of {table.duration:g} s cannot give a deviation at τ = {table.tau[-1]:g} s")
    if length is None:
        return _weighting(table, error, None, f_high, f"the error bars, with the rows taken as independent. {_ADVICE}")
    if length.basis is Basis.ASSUMED:
        basis = f"the default of {100 * DEFAULT_ERROR:g} % for each row, as the table has no error bars. {_ADVICE}"
        return _weighting(table, error, None, f_high, basis)
    record = f"{length.seconds:g} s" if table.duration else f"{length.seconds:.3g} s, as the error bars reveal it"
    basis = f"the rows' covariance under the model, for a record of {record}."
    return _weighting(table, error, length.seconds, f_high, basis)


def with_mark(weighting: Weighting, table: Table, is_filtered: bool) -> Weighting:
    """The same, allowing for the mark of a low-pass filter if there is one."""
    sampling = weighting.rows.sampling._replace(is_filtered=is_filtered)
    return weighting._replace(rows=MeasuredRows(table.tau, table.deviation, sampling)) if is_filtered else weighting


def as_if_measured(table: Table, f_high: float) -> Iterator[Weighting]:
    """For a table with neither: that of the shortest record, for each estimator that it may come from."""
    duration = measurement_of(table).shortest_duration(table.tau)
    is_known = not table.overlapping or OVERLAP_STATED in table.notes
    for overlapping in (table.overlapping,) if is_known else (True, False):
        basis = (
            f"the shortest record that gives the last row, of {duration:g} s, as the table has no error bars and its "
            f"rows scatter like {'overlapping' if overlapping else 'non-overlapping'} estimates. "
            "Give the true length as `duration`."
        )
        yield _weighting(replace(table, overlapping=overlapping), np.zeros(table.tau.size), duration, f_high, basis)
