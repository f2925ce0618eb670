"""What a user must hear of a fit: where it misses, and what may be wrong with the record or its unit."""

from analytic.noise.models import SENSOR_MODELS
from analytic.notes import Code, Note
from numeric.estimation import diagnosis
from numeric.estimation.inference import Inference
from numeric.estimation.solver import Solver
from numeric.records.disturbances import largest_disturbance

from .. import units
from ..record import Record, rates_of

_GROSS = 1.5  # a factor in the deviation, beyond its errors
_NOTABLE, _SMALL = 1.1, 1.05


def of_record(record: Record, model: str) -> list[Note]:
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


def of_unit(unit: str, model: str) -> list[Note]:
    if model not in SENSOR_MODELS or not units.may_be_gauss(unit):
        return []
    gravity, gauss = unit.lower(), unit.replace("G", "gauss")
    text = f"'{unit}' is assumed to be standard gravity, not gauss. Give `unit` as {gravity} or {gauss}."
    return [Note(text, Code.GUESSED)]


def of_fit(solver: Solver, inference: Inference, model: str, has_errors: bool) -> list[Note]:
    """A significant misfit, and a bump that "imu" takes for its bias instability."""
    unknowns, notes = inference.solution.unknowns, []
    seen = {solver.model.parameters[index].name for index in inference.solution.free}
    if (
        model == "imu"
        and "B" in seen
        and solver.rows.kernel.is_short
        and (time := diagnosis.markov_time(solver, unknowns))
    ):
        text = (
            f"The deviation has a bump, as a Gauss–Markov bias with T near {time:.2g} s makes, and B stands in for it. "
            "It is no bias instability; fit `model='markov'`."
        )
        notes.append(Note(text, Code.MISFIT))
    if inference.goodness.probability >= diagnosis.SIGNIFICANT:
        return notes
    miss = diagnosis.worst_miss(solver.model, solver.rows, unknowns)
    if has_errors or max(miss.ratio, 1 / miss.ratio) > _SMALL:  # guessed errors cannot prove a small miss
        is_gross = miss.beyond_errors > _GROSS
        others = "" if model == "markov" else "`model='markov'` for a bump, "
        text = (
            f"The model {'does not fit' if is_gross else 'misses the rows by more than their errors'}: at "
            f"τ = {miss.tau:.3g} s the measured deviation is {miss.ratio:.3g} times the model's. Try `tau_range` for a "
            f"part of the rows, {others}or convert, which needs no model."
        )
        notes.append(Note(text, Code.GROSS_MISFIT if is_gross else Code.MISFIT))
    return notes
