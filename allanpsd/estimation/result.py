"""The parameters of a model, fitted to a table."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass, fields, replace
from typing import Any

import numpy as np
import sympy as sp

from analytic import typeset
from analytic.derivation.stated import StatedVariance
from analytic.expressions import formula as formulas
from analytic.isolation import cached_property, isolated
from analytic.noise.models import MODELS, SENSOR_MODELS, density_of_term
from analytic.notes import Note, as_notes
from analytic.pickling import pickled_by_name
from analytic.statistics import statistic_of
from analytic.symbols import F_HIGH, tau as TAU
from numeric import checks
from numeric.bridge.on_arrays import FormulaFunction
from numeric.checks import Array
from numeric.estimation.inference import Inference, undetermined
from numeric.estimation.models import Parameter
from numeric.integrals.kernels import drift_response
from numeric.underflow import ignoring_underflow
from numeric.verification.verdict import Verdict

from .. import files, units
from ..conversion import to_spectrum
from ..derivation import Derivation, derivation_of
from ..display import words
from ..figures.common import Figure
from ..figures.models import FittedCurves, plot_estimates
from ..inversion import Inversion, inverted
from ..reports.derivations import sum_equation
from ..spectra.base import Spectrum
from ..spectra.origin import Origin
from ..spectra.round_trip import RoundTrip
from ..table import Table, with_rows
from .inertial import datasheet_factor

_DIGITS = 9  # of a value, which keeps the formula that holds it readable
_LEAST_NOISE = 0.1  # of a row's variance; with less, it tells little but the drift
_TWO_SIDED = "N is the two-sided density of IEEE 952: σ = N/√τ, and the one-sided S_y is 2N²."
_CONVENTIONS = {
    "imu": (
        _TWO_SIDED,
        "B follows IEEE 952, so the floor of the ADEV is 0.664 B. Some datasheets quote that floor itself.",
    ),
    "markov": (
        _TWO_SIDED,
        "sigma is the standard deviation of the bias, whose ADEV peaks at 0.62 sigma near τ = 1.9 T.",
    ),
}


@pickled_by_name
@ignoring_underflow
@dataclass(frozen=True, eq=False, repr=False)
class Estimate(words.Reported):
    """What `estimate` gives. Each mapping is by parameter name.

    Attributes
    ----------
    values, errors
        The best values and their standard errors. A term that the data cannot see has the value 0.
    limits
        The 95 % upper limits of the terms that are not seen.
    undetermined
        The parameters of which the data say nothing, such as the time constant of a term that is not seen. Their
        entries in `values` only fill a place in the formula.
    units
        The units of the values, as text.
    covariance
        The covariance matrix of the values, in their order.
    chi_squared, degrees_of_freedom, probability
        The goodness of fit. The last is the chance of a χ² as large, if the model is right.
    confused
        The pairs of parameters that the data cannot tell apart.
    """

    table: Table
    model: str
    formula: sp.Expr
    """The variance of the statistic `kind`, in `analytic.tau` and the parameters."""
    f_high: float | None
    parameters: tuple[Parameter, ...]
    parameter_units: tuple[str, ...]
    inference: Inference
    residuals: Array
    """The relative error of the model's deviation at each row."""
    notes: tuple[Note, ...]
    kind: str
    tau_range: tuple[float, float] | None = None
    """The shortest and the longest τ at which the model holds, if that is not the whole table."""

    def __getstate__(self) -> dict[str, Any]:
        return {field.name: getattr(self, field.name) for field in fields(self)}

    def __setstate__(self, state: dict[str, Any]) -> None:
        """Leave out what a pickle had cached, which another release may have got wrong."""
        vars(self).update({field.name: state[field.name] for field in fields(self) if field.name in state})
        vars(self).update(notes=as_notes(self.notes), kind=state.get("kind", self.table.kind))

    def _by_name(self, values: Iterable[Any]) -> dict[str, Any]:
        return {parameter.name: value for parameter, value in zip(self.parameters, values, strict=True)}

    @property
    def values(self) -> dict[str, float]:
        pairs = zip(self.parameters, self.inference.solution.unknowns, strict=True)
        return self._by_name(float(f"{parameter.value(unknown):.{_DIGITS}g}") for parameter, unknown in pairs)

    @property
    def units(self) -> dict[str, str]:
        return self._by_name(self.parameter_units)

    @property
    def covariance(self) -> Array:
        slopes = []
        unknowns, errors = self.inference.solution.unknowns, np.sqrt(self.inference.covariance.diagonal())
        for parameter, x, error in zip(self.parameters, unknowns, errors, strict=True):
            # At zero a root has no slope, so one error's rise stands for it.
            step = 1e-6 * abs(x) or (error if parameter.power else 1e-6)
            slopes.append((parameter.value(x + step) - parameter.value(x)) / step)
        return checks.frozen(self.inference.covariance * np.outer(slopes, slopes))

    @property
    def errors(self) -> dict[str, float]:
        return self._by_name(np.sqrt(self.covariance.diagonal()).tolist())

    def interval(self, level: float = 0.95) -> dict[str, tuple[float, float]]:
        """(low, high) for each parameter. For a term that is not seen, low is 0.

        Parameters
        ----------
        level
            The probability, between 0 and 1.

        Returns
        -------
        dict
            By parameter name, in each parameter's unit.

        Raises
        ------
        InputError
            If the level is not between 0 and 1.
        """
        ends = (np.array(uncertain.interval(checks.sigmas(level))) for uncertain in self.inference.uncertain)
        return self._by_name(tuple(p.value(pair).tolist()) for p, pair in zip(self.parameters, ends, strict=True))

    @property
    def limits(self) -> dict[str, float]:
        intervals, seen = self.interval(), self.inference.solution.free
        unseen = (p for index, p in enumerate(self.parameters) if index not in (*seen, *self.inference.inert))
        return {p.name: intervals[p.name][1] for p in unseen}

    @property
    def undetermined(self) -> list[str]:
        return [self.parameters[index].name for index in undetermined(self.inference, self.parameters)]

    @property
    def confused(self) -> list[tuple[str, str]]:
        return [(self.parameters[a].name, self.parameters[b].name) for a, b in self.inference.confused]

    @property
    def chi_squared(self) -> float:
        return self.inference.goodness.chi_squared

    @property
    def degrees_of_freedom(self) -> int:
        return self.inference.goodness.freedom

    @property
    def probability(self) -> float:
        return self.inference.goodness.probability

    @cached_property
    @isolated
    def derivation(self) -> Derivation:
        """The derivation of the model, with the fitted values."""
        if self.model not in MODELS:
            (variance,) = formulas.assign(self.values, self.formula)
            return derivation_of(replace(self._inverted(variance), in_decimals=True))
        terms = [term for term in MODELS[self.model] if term.name in self.values]
        cutoff = formulas.read_cutoff(self.f_high)
        density = sp.Add(*map(density_of_term, terms)).xreplace({F_HIGH: cutoff})
        drift = sp.Add(*(term.symbol for term in terms if term.alpha is None))
        variance, density, drift = formulas.assign(self.values, self.formula, density, drift)
        stated = StatedVariance(variance, self.table.kind, cutoff, drift)
        return derivation_of(Inversion(stated, Verdict(density), in_decimals=True))

    def _inverted(self, variance: sp.Expr) -> Inversion:
        return inverted(variance, self.kind, True, formulas.read_cutoff(self.f_high))

    @cached_property
    def spectrum(self) -> Spectrum:
        """The fitted model's spectrum. Its `source` is the table, with the fitted drift subtracted."""
        spectrum = to_spectrum(self.derivation)
        origin = replace(Origin.of_rows("estimate", rows_held(self)), source=self._without_drift(spectrum.drift))
        return replace(spectrum, **origin.keywords, unit=self.table.unit, notes=as_notes(spectrum.notes, self.notes))

    def _without_drift(self, drift: float) -> Table | None:
        """The rows that tell of more than the drift, with that taken out."""
        table = rows_held(self)
        noise = table.deviation**2 - drift**2 * drift_response(statistic_of(self.kind).kernel, table.tau)
        is_used = noise > _LEAST_NOISE * table.deviation**2
        if not is_used.any():
            return None
        deviation = np.sqrt(noise[is_used])
        errors = None if table.errors is None else (table.errors * table.deviation)[is_used] / deviation
        return replace(table, tau=table.tau[is_used], deviation=deviation, errors=errors)

    def datasheet(self) -> dict[str, tuple[float, str]]:
        """For a sensor's model and a known unit, each value or upper limit as a datasheet gives it, with that unit.

        Returns
        -------
        dict
            (value, unit) by parameter name.
        """
        sizes = self.values | self.limits
        factors = {name: datasheet_factor(name, self.table.unit) for name in sizes if self.model in SENSOR_MODELS}
        return {name: (sizes[name] * factor[0], factor[1]) for name, factor in factors.items() if factor}

    def plot(self, path: files.PathLike | None = None, title: str | None = None) -> Figure:
        """Draw the table, the model with each of its terms, and the residual.

        Parameters
        ----------
        path
            Where to save the figure. Without it you get a pyplot figure, which you can show or edit.
        title
            The title of the figure.

        Returns
        -------
        matplotlib.figure.Figure
            With the deviation over the residual.

        Raises
        ------
        InputError
            If the path's ending is not a picture format.
        """
        return plot_estimates({"": self.curves()}, path, title)

    @isolated
    def curves(self) -> FittedCurves:
        """What `plot` draws.

        Returns
        -------
        FittedCurves
            The table, the model and its terms.
        """
        tau = np.geomspace(self.table.tau[0], self.table.tau[-1], 200)
        by_label: dict[str, sp.Expr] = {}
        for term in sp.Add.make_args(self.formula):  # those of a Gauss–Markov bias cancel, so they stay together
            label = ", ".join(formulas.parameters(term)) or typeset.plain(term)
            by_label[label] = by_label.get(label, 0) + term / statistic_of(self.kind).factor
        terms = {}
        for label, term in by_label.items():
            values = {name: self.values[name] for name in formulas.parameters(term)}
            terms[label] = FormulaFunction(formulas.assign(values, term), TAU)(tau)[0]
        in_order = {name: terms[name] for name in self.values if name in terms} | terms
        return FittedCurves(self.table, tau, in_order, self.residuals, held=self.tau_range)

    def _rows(self) -> words.Rows:
        meanings = {term.name: term.meaning for term in MODELS.get(self.model, ())}
        intervals, limits, datasheet = self.interval(), self.limits, self.datasheet()
        rows = [["", "value", "95 % interval", "unit", "as in a datasheet", "term"]]
        for name, value in self.values.items():
            low, high = intervals[name]
            if name in limits:
                numbers = [f"< {high:.3g}", "not seen"]
            elif name in self.undetermined:
                numbers = ["—", "not determined"]
            else:
                numbers = [f"{value:.4g}", f"{low:.4g} to {high:.4g}"]
            usual = "{}{:.3g} {}".format("< " if name in limits else "", *datasheet[name]) if name in datasheet else ""
            rows.append([name, *numbers, self.units[name], usual, meanings.get(name, "")])
        filled = [column for column in range(len(rows[0])) if any(row[column] for row in rows[1:])]
        return [[row[column] for column in filled] for row in rows]

    def _headline(self) -> str:
        tau = rows_held(self).tau
        model = f"The model '{self.model}'" if self.model in MODELS else f"σ² = {typeset.plain(self.formula, True)}"
        return f"{model}, fitted to {statistic_of(self.kind).name} from {tau[0]:g} to {tau[-1]:g} s"

    def _psd(self) -> str:
        """A built-in model's in numbers, and a formula's in its parameters."""
        unit = units.of_density("sy", self.table.unit)
        if self.model in MODELS and self.derivation.exact is not None:
            psd = typeset.plain(typeset.in_decimals(self.derivation.exact), decimals=True)
            return f"S_y = {psd}, one-sided, in {unit}."
        d = self._inverted(self.formula)
        scope = f"one-sided, in {unit}" + ("" if self.f_high is None else f", with a cut-off at {self.f_high:g} Hz")
        if d.verdict.exact is not None:
            return f"S_y = {typeset.plain(d.verdict.exact, decimals=True)}, {scope}."
        return f"{sum_equation(d).text()}, {scope}: the octave sum, as 'allanpsd derive' lists it."

    def _findings(self) -> list[str]:
        held = np.isin(self.table.tau, rows_held(self).tau)
        chance = f"p = {self.probability:.2g}" if self.probability > 1e-6 else "p < 1e-6"
        fit = (
            f"χ² = {self.chi_squared:.4g} for {self.degrees_of_freedom} degrees of freedom ({chance}); "
            f"the largest residual is {RoundTrip.of(self.table.tau[held], self.residuals[held])}."
        )
        return [fit, self._psd(), *self.notes, *_CONVENTIONS.get(self.model, ())]

    @isolated
    def report(self) -> words.Report:
        """The lines and tables that describe the result.

        Returns
        -------
        list
            Each a sentence, or the rows of a table.
        """
        return [*self.table.notes, self._headline(), self._rows(), *self._findings()]


def rows_held(estimate: Estimate) -> Table:
    """The rows at which the model is said to hold."""
    if estimate.tau_range is None:
        return estimate.table
    tau, (shortest, longest) = estimate.table.tau, estimate.tau_range
    return with_rows(estimate.table, (tau >= min(shortest, longest)) & (tau <= longest))
