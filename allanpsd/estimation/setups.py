"""A model, named or typed, set up on a table's rows, and the weights of those rows."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from functools import partial
from typing import NamedTuple

import numpy as np
import sympy as sp

from analytic.algebra.bounded import exact
from analytic.algebra.terms import expand_terms
from analytic.errors import Code, InputError, choice, excerpt, warn
from analytic.expressions import formula as formulas
from analytic.expressions.formula import Formula
from analytic.expressions.grammar import canonical_name
from analytic.noise.models import MODELS, variance_of_term
from analytic.paper.kinds import kernel_of
from analytic.statement import STANDARD, statistic_on_left
from analytic.statistics import statistic_of
from analytic.symbols import F_HIGH
from numeric.checks import Array
from numeric.estimation.measured import MeasuredRows, Sampling
from numeric.estimation.models import FormulaModel, MarkovModel, NoiseModel, Parameter, PowerLawModel, dimensions
from numeric.inversion.fit import DEFAULT_ERROR

from .. import units
from ..derivation import Derivation
from ..table import Table

_MAX_PARAMETERS = 12
_MOST_ROWS = 2000


class Setup(NamedTuple):
    """A model on the rows, and the same as a formula."""

    model: NoiseModel
    formula: sp.Expr
    at_every_row: Callable[[Array], Array]
    has_phase_noise: bool
    kind: str
    """The statistic whose variance the formula is."""


def built_in(name: str, table: Table, rows: MeasuredRows, f_high: float) -> Setup:
    kernel = kernel_of(table.kind)
    convergent = [term for term in MODELS[name] if term.alpha is None or term.alpha > kernel.alpha_range[0]]
    if name == "markov" and not (kernel.is_short and len(convergent) == len(MODELS[name])):
        raise InputError(f"the model 'markov' has no closed form for {kernel.name}; use 'imu', or convert the table")
    terms = [term for term in convergent if variance_of_term(term, kernel) != 0]  # HDEV is blind to a drift
    formula = sp.Add(*(variance_of_term(term, kernel) for term in terms)).xreplace({F_HIGH: exact(f_high)})
    # Of a dense table, the rows that this leaves out are crowded enough to interpolate.
    tau = np.union1d(
        rows.tau, table.tau[(table.tau < rows.tau[0]) | (table.tau > rows.tau[-1])][:: 1 + table.tau.size // _MOST_ROWS]
    )
    tau = np.union1d(tau, table.tau[[0, -1]])

    def on(tau: Array) -> NoiseModel:
        if name == "markov":
            return MarkovModel(tau, table.kind, f_high, table.tau0)
        return PowerLawModel(terms, tau, table.kind, f_high, table.tau0)

    model = on(rows.tau)
    wider = model if np.array_equal(tau, rows.tau) else on(tau)

    def at_every_row(unknowns: Array) -> Array:
        return np.exp(np.interp(np.log(table.tau), np.log(tau), np.log(wider.variance(unknowns))))

    return Setup(model, formula, at_every_row, name != "markov", table.kind)


def kind_of_formula(text: Formula, table: Table) -> str:
    """The statistic that its left side names, which must have the table's kernel; or else the table's own."""
    named = statistic_on_left(text)
    if named is not None and named.kernel_kind != table.kind:
        stated = statistic_of(table.stated_kind).name
        raise InputError(f"the model's left side names {named.name}, but the table holds {stated}; check its `kind`")
    if named is None and table.stated_kind != table.kind:
        stated, converted = statistic_of(table.stated_kind).name, statistic_of(table.kind).name
        warn(
            f"The model is fitted to the table's {converted}. To fit its {stated}, write '{stated} = …'.",
            Code.AMBIGUOUS,
        )
    return table.kind if named is None else named.kind


def typed(d: Derivation, table: Table, rows: MeasuredRows, f_high: float) -> Setup:
    is_cutoff_given = d.f_high is not None
    if not 0 < len(d.parameters) <= _MAX_PARAMETERS or not d.variance.has(STANDARD.tau):
        raise InputError(
            f"a model is 'clock', 'imu', 'markov', or a formula in tau with 1 to {_MAX_PARAMETERS} parameters"
        )
    has_phase_noise = is_cutoff_given or d.explicit_parts.lacks_cutoff or _rises_as_phase_noise(d)
    if has_phase_noise and not is_cutoff_given:
        d = Derivation.of(d.variance, d.kind, True, f_high)
    model = FormulaModel(d, rows.tau)
    return Setup(model, d.variance, partial(model.at, table.tau), has_phase_noise, d.kind)


def _rises_as_phase_noise(d: Derivation) -> bool:
    """MDEV and PDEV have a spectrum for it without a cut-off, but a sampled record has none."""
    return (
        any(shape.is_power_law and shape.power in (-2, -3) for shape in expand_terms(d.kernel_variance, STANDARD.tau))
        and d.kernel.mu_range[0] < -2
    )


def given_start(start: formulas.Values | None, parameters: Sequence[Parameter]) -> dict[str, float]:
    known, given = {parameter.name: parameter for parameter in parameters}, {}
    for key, value in (start or {}).items():
        parameter = known[choice(canonical_name(str(key)), "parameter", known)]
        number = formulas.read(value, STANDARD.tau)
        if not number.is_number or not (parameter.is_signed or number > 0 or (parameter.power and number == 0)):
            raise InputError(f"the starting value of {parameter.name} must be a positive number, not {excerpt(value)}")
        given[parameter.name] = float(number)
    return given


def units_of(model: NoiseModel, unknowns: Array, unit: str) -> tuple[str, ...]:
    if isinstance(model, FormulaModel):
        powers = dimensions(model, unknowns)
    else:
        assert isinstance(model, PowerLawModel | MarkovModel)
        powers = [(2 / term.power if term.power else 0, term.seconds) for term in model.terms]
    return tuple("" if pair is None else units.of_parameter(unit, *pair) for pair in powers)


_ADVICE = "For a measured table, give the record's length as `duration`."
_USUAL_LENGTH = 10  # of a record, over the longest τ that is taken from it


class Weighting(NamedTuple):
    """The rows, and a sentence that says what their weights are based on."""

    rows: MeasuredRows
    basis: str


def _weighting(table: Table, error: Array, duration: float | None, f_high: float, basis: str) -> Weighting:
    sampling = Sampling(table.kind, error, duration, table.tau0, f_high, table.overlapping)
    return Weighting(MeasuredRows(table.tau, table.deviation, sampling), f"The intervals are based on {basis}")


def weighting_of(table: Table, f_high: float) -> Weighting:
    """By the record's length, or else by the error bars, or else by the default."""
    error = np.full(table.tau.size, DEFAULT_ERROR) if table.errors is None else table.errors / table.deviation
    if table.duration is not None and table.duration < table.tau[-1]:
        raise InputError(f"a record of {table.duration:g} s cannot give a deviation at τ = {table.tau[-1]:g} s")
    if table.duration is not None:
        basis = f"the rows' covariance under the model, for a record of {table.duration:g} s."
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
