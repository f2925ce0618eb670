"""The weights of a table's rows, from all that it says of its errors."""

from collections.abc import Iterator
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from analytic.errors import InputError
from numeric.checks import Array
from numeric.estimation.measured import MeasuredRows, Sampling
from numeric.measurement import DEFAULT_ERROR

from ..table import Table, measurement_of

_MOST_ROWS = 2000


_ADVICE = "For a measured table, give the record's length as `duration`."
_USUAL_LENGTH = 10  # of a record, over the longest τ that is taken from it


class Weighting(NamedTuple):
    """The rows, and a sentence that says what their weights are based on."""

    rows: MeasuredRows
    basis: str


def _weighting(table: Table, error: Array, duration: float | None, f_high: float, basis: str) -> Weighting:
    sampling = Sampling(replace(measurement_of(table), duration=duration), error, f_high)
    return Weighting(MeasuredRows(table.tau, table.deviation, sampling), f"The intervals are based on {basis}")


def weighting_of(table: Table, f_high: float) -> Weighting:
    """By the record's length, or else by the error bars, or else by the default."""
    error = np.full(table.tau.size, DEFAULT_ERROR) if table.errors is None else table.errors / table.deviation
    if table.duration is not None and table.duration < table.tau[-1]:
        raise InputError(f"a record of {table.duration:g} s cannot give a deviation at τ = {table.tau[-1]:g} s")
    if table.duration is not None:
        basis = f"the rows' covariance under the model, for a record of {table.duration:g} s."
    elif table.errors is not None and (revealed := measurement_of(table).with_duration(table.tau, error).duration):
        basis = (
            f"the rows' covariance under the model, for a record of {revealed:.3g} s, as the error bars σ/√n reveal it."
        )
        return _weighting(table, error, revealed, f_high, basis)
    elif table.errors is not None:
        basis = f"the error bars, with the rows taken as independent. {_ADVICE}"
    else:
        basis = f"the default of {100 * DEFAULT_ERROR:g} % for each row, as the table has no error bars. {_ADVICE}"
    return _weighting(table, error, table.duration, f_high, basis)


def with_mark(weighting: Weighting, table: Table, is_filtered: bool) -> Weighting:
    """The same, allowing for the mark of a low-pass filter if there is one."""
    sampling = weighting.rows.sampling._replace(is_filtered=is_filtered)
    return weighting._replace(rows=MeasuredRows(table.tau, table.deviation, sampling)) if is_filtered else weighting


def as_if_measured(table: Table, f_high: float) -> Iterator[Weighting]:
    """For a table with neither: that of a record of a usual length, for each estimator that it may come from."""
    duration = _USUAL_LENGTH * float(table.tau[-1])
    for overlapping in (True, False) if table.overlapping else (False,):
        basis = (
            f"a default record length of {duration:g} s, {_USUAL_LENGTH} times the last τ, as the table has no error "
            f"bars and its rows scatter like {'overlapping' if overlapping else 'non-overlapping'} estimates. "
            "Give the true length as `duration`."
        )
        yield _weighting(replace(table, overlapping=overlapping), np.zeros(table.tau.size), duration, f_high, basis)
