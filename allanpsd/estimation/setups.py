"""A model, named or typed, set up on a table's rows."""

from collections.abc import Callable, Sequence
from functools import partial
from typing import NamedTuple

import numpy as np
import sympy as sp

from analytic.algebra.bounded import exact
from analytic.algebra.terms import expand_terms
from analytic.derivation.stated import StatedVariance
from analytic.doubts import warn
from analytic.errors import InputError, choice, excerpt
from analytic.expressions import formula as formulas
from analytic.expressions.formula import Formula, read_cutoff
from analytic.expressions.grammar import canonical_name
from analytic.isolation import isolated
from analytic.noise.models import MODELS, variance_of_term
from analytic.notes import Code
from analytic.paper.kinds import kernel_of
from analytic.statement import statistic_on_left
from analytic.statistics import statistic_of
from analytic.symbols import F_HIGH
from analytic.variables import STANDARD
from numeric.checks import Array
from numeric.estimation.measured import MeasuredRows
from numeric.estimation.models import FormulaModel, MarkovModel, NoiseModel, Parameter, PowerLawModel, dimensions

from .. import units
from ..inversion import inverted
from ..table import Table, measurement_of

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


@isolated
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
            return MarkovModel(tau, measurement_of(table), f_high)
        return PowerLawModel(terms, tau, measurement_of(table), f_high)

    model = on(rows.tau)
    wider = model if np.array_equal(tau, rows.tau) else on(tau)

    def at_every_row(unknowns: Array) -> Array:
        return np.exp(np.interp(np.log(table.tau), np.log(tau), np.log(wider.variance(unknowns))))

    return Setup(model, formula, at_every_row, name != "markov", table.kind)


def without_drift(setup: Setup) -> Setup:
    """The noise of a built-in model whose last parameter is a drift."""
    assert isinstance(setup.model, PowerLawModel)
    return setup._replace(
        model=setup.model.without_drift(), at_every_row=lambda unknowns: setup.at_every_row(np.append(unknowns, 0))
    )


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


@isolated
def typed(d: StatedVariance, table: Table, rows: MeasuredRows, f_high: float) -> Setup:
    if measurement_of(table).has_own_window:
        raise InputError(
            "a formula describes the rows as they are. With `gate` or `counter`, use the model 'clock' or 'imu'"
        )
    is_cutoff_given = d.f_high is not None
    if not 0 < len(d.parameters) <= _MAX_PARAMETERS or not d.variance.has(STANDARD.tau):
        raise InputError(
            f"a model is 'clock', 'imu', 'markov', or a formula in tau with 1 to {_MAX_PARAMETERS} parameters"
        )
    has_phase_noise = is_cutoff_given or d.explicit_parts.lacks_cutoff or _rises_as_phase_noise(d)
    if has_phase_noise and not is_cutoff_given:
        d = inverted(d.variance, d.kind, True, read_cutoff(f_high)).stated
    model = FormulaModel(d, rows.tau)
    return Setup(model, d.variance, partial(model.at, table.tau), has_phase_noise, d.kind)


def _rises_as_phase_noise(d: StatedVariance) -> bool:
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
