"""What to tell the user of a fitted model."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from analytic.noise.models import SENSOR_MODELS
from analytic.notes import Code, Note
from numeric.checks import Array
from numeric.estimation.diagnosis import SIGNIFICANT, Miss, markov_time, worst_miss
from numeric.estimation.inference import Inference
from numeric.estimation.models import Parameter
from numeric.estimation.solver import Solver
from numeric.records.disturbances import largest_disturbance

from .. import account, units
from ..record import Record, rates_of
from ..table import Table

_GROSS = 1.5  # a factor in the deviation, beyond its errors
_NOTABLE, _SMALL = 1.1, 1.05
_STANDS_OUT = 2.0  # in sigmas


def doubts_of_record(record: Record, model: str) -> list[Note]:
    """A step or a movement. In a clock's record a jump is common, and raises only a doubt."""
    found = largest_disturbance(rates_of(record), record.tau0)
    if found is None or found.factor < _NOTABLE:
        return []
    is_gross = found.factor > _GROSS and (model in SENSOR_MODELS or found.tau > record.tau0)
    text = (
        f"The record has a step or a movement at t = {found.time:.6g} s, which raises its deviation "
        f"{found.factor:.3g} times at τ = {found.tau:g} s. Keep a part of the record that is at rest."
    )
    return [Note(text, Code.GROSS_MISFIT if is_gross else Code.SUSPECT_DATA)]


def doubts_of_unit(unit: str, model: str) -> list[Note]:
    if model not in SENSOR_MODELS or not units.may_be_gauss(unit):
        return []
    gravity, gauss = unit.lower(), unit.replace("G", "gauss")
    text = f"'{unit}' is assumed to be standard gravity, not gauss. Give `unit` as {gravity} or {gauss}."
    return [Note(text, Code.GUESSED)]


def _in_words(miss: Miss) -> str:
    """A small miss means nothing without the error that it exceeds."""
    if max(miss.ratio, 1 / miss.ratio) > _GROSS:
        return f"at τ = {miss.tau:.3g} s the measured deviation is {miss.ratio:.3g} times the model's"
    if abs(miss.ratio - 1) < _STANDS_OUT * miss.error:
        return "no single row stands out, but the rows of one record would follow the model more smoothly"
    return (
        f"at τ = {miss.tau:.3g} s the measured deviation is {100 * abs(miss.ratio - 1):.2g} % "
        f"{'above' if miss.ratio > 1 else 'below'} the model's, and its error is {100 * miss.error:.2g} %"
    )


def _misfit(where: str, is_gross: bool, model: str, remedy: str = "") -> Note:
    others = "" if model == "markov" else "`model='markov'` for a bump, "
    text = (
        f"The model {'does not fit' if is_gross else 'misses the rows by more than their errors'}: {where}. "
        f"Try `tau_range` for a part of the rows, {others}or convert, which needs no model.{remedy}"
    )
    return Note(text, Code.GROSS_MISFIT if is_gross else Code.MISFIT)


def _misfits(solver: Solver, inference: Inference, model: str, table: Table, residuals: Array) -> list[Note]:
    """By χ², or else by one row that is far off. The `residuals` are zero where the model is not said to hold."""
    is_bare, found = table.duration is None and table.errors is None, []
    if inference.goodness.probability < SIGNIFICANT:
        miss = worst_miss(solver.model, solver.rows, inference.solution.unknowns)
        if not is_bare or max(miss.ratio, 1 / miss.ratio) > _SMALL:  # guessed errors cannot prove a small miss
            found.append(_misfit(_in_words(miss), miss.beyond_errors > _GROSS, model))
    factors = account.unexcused(table, residuals)
    if factors[row := int(np.argmax(factors))] > 1:
        miss = Miss(float(table.tau[row]), 1 / (1 + float(residuals[row])), factors[row] / account.FAR, 0.0)
        remedy = " If that is the scatter of a short record, give its `duration`." if is_bare else ""
        found.append(_misfit(_in_words(miss), miss.beyond_errors > _GROSS, model, remedy))
    return [max(found, key=lambda note: note.code is Code.GROSS_MISFIT)] if found else []


def doubts_of_fit(solver: Solver, inference: Inference, model: str, table: Table, residuals: Array) -> list[Note]:
    """A misfit, and a bump that "imu" takes for its bias instability."""
    unknowns, notes = inference.solution.unknowns, []
    seen = {solver.model.parameters[index].name for index in inference.solution.free}
    if model == "imu" and "B" in seen and solver.rows.kernel.is_short and (time := markov_time(solver, unknowns)):
        text = (
            f"A Gauss–Markov bias with T near {time:.2g} s fits the deviation far better than flicker noise. "
            "B stands in for that bump, and is probably no bias instability. Fit `model='markov'`."
        )
        notes.append(Note(text, Code.MISFIT))
    return notes + _misfits(solver, inference, model, table, residuals)


def remarks_on(inference: Inference, parameters: Sequence[Parameter]) -> list[Note]:
    notes = [
        Note(f"The data cannot tell {parameters[a].name} from {parameters[b].name}.") for a, b in inference.confused
    ]
    for index, *ends in inference.scanned:
        name, (low, high) = parameters[index].name, parameters[index].value(np.array(ends))
        limit = f"The upper limit of that term holds for any {name} from {low:.3g} to {high:.3g}."
        notes.append(Note(f"{name} belongs to a term that is not seen, so the data do not determine it. {limit}"))
    remedies = []
    if inference.allowance:
        remedies.append(f"each row is allowed a further {100 * inference.allowance:g} %")
    if inference.widening > 1:
        remedies.append(f"each error is widened {inference.widening:.2g} times")
    if remedies:
        notes.append(
            Note(
                f"The model misses the rows by more than their errors, so {' and '.join(remedies)}. "
                "The intervals are only as reliable as the model."
            )
        )
    return notes
