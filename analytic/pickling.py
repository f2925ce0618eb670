"""The stable names under which pickles hold the package's classes, so that a class can move to another module.

This module is the only one that a pickle names. It can never move, and a key of `HOMES` can never change.

A class that is pickled takes `pickled_by_name`, and has a row in `HOMES`. If it moves, change only that row.
"""

from collections.abc import Callable
from importlib import import_module
from types import FunctionType
from typing import Any, SupportsIndex, TypeVar

HOMES = {
    # Symbolic objects
    "AlongPath": "analytic.pairs.written_contour.AlongPath",
    "ContourPSD": "analytic.pairs.contour.ContourPSD",
    "Asymptotes": "analytic.derivation.ends.Asymptotes",
    "ClosedForm": "analytic.paper.closed_forms.ClosedForm",
    "Code": "analytic.notes.Code",
    "ExplicitParts": "analytic.derivation.stated.ExplicitParts",
    "Given": "analytic.derivation.given.Given",
    "JoinedInput": "analytic.joined.given.JoinedInput",
    "Kernel": "analytic.paper.kernels.Kernel",
    "KernelAt": "analytic.pairs.unevaluated.KernelAt",
    "LimitCheck": "analytic.paper.quadrature.LimitCheck",
    "Note": "analytic.notes.Note",
    "OctaveSeries": "analytic.pairs.octave_series.OctaveSeries",
    "PathVariable": "analytic.pairs.written_contour.PathVariable",
    "PositivePower": "analytic.paper.continuous.PositivePower",
    "SpecialPoint": "analytic.paper.closed_forms.SpecialPoint",
    "Typed": "analytic.expressions.notations.Typed",
    "Variables": "analytic.variables.Variables",
    "incomplete_integral": "analytic.paper.incomplete.integral_between",
    "node": "analytic.paper.node.node_between",
    "re": "analytic.algebra.functions.re",
    "special_function": "analytic.paper.special.applied",
    "IntegralOnArrays": "numeric.integrals.evaluated.IntegralOnArrays",
    "Moment": "numeric.integrals.evaluated.Moment",
    "SeriesSum": "numeric.bridge.series_sum.SeriesSum",
    "contour_integral": "numeric.inversion.contour_function.applied",
    "stable_form": "numeric.bridge.stable_form.applied",
    # The parts of an estimate
    "Goodness": "numeric.estimation.misfit.Goodness",
    "Inference": "numeric.estimation.inference.Inference",
    "Parameter": "numeric.estimation.models.Parameter",
    "Solution": "numeric.estimation.solver.Solution",
    "Uncertain": "numeric.estimation.inference.Uncertain",
    # Results
    "Comparison": "allanpsd.comparison.Comparison",
    "ContinuousPSD": "allanpsd.spectra.continuous.ContinuousPSD",
    "Derivation": "allanpsd.derivation.result.Derivation",
    "Discrete": "allanpsd.discrete_algorithm.Discrete",
    "Ends": "allanpsd.transform.Ends",
    "Equations": "allanpsd.display.equations.Equations",
    "Estimate": "allanpsd.estimation.result.Estimate",
    "ExplicitPSD": "allanpsd.spectra.explicit.ExplicitPSD",
    "FilteredPSD": "allanpsd.spectra.filtered.FilteredPSD",
    "FormulaPSD": "allanpsd.spectra.formula.FormulaPSD",
    "IntegralPSD": "allanpsd.spectra.integral.IntegralPSD",
    "Origin": "allanpsd.spectra.origin.Origin",
    "PiecewisePSD": "allanpsd.spectra.piecewise.PiecewisePSD",
    "Record": "allanpsd.record.Record",
    "RoundTrip": "allanpsd.spectra.round_trip.RoundTrip",
    "SampledFormula": "allanpsd.methods.sampled.SampledFormula",
    "SeriesPSD": "allanpsd.spectra.series.SeriesPSD",
    "StateSpace": "allanpsd.spectra.state_space.StateSpace",
    "Step": "allanpsd.display.equations.Step",
    "SumPSD": "allanpsd.spectra.sums.SumPSD",
    "Table": "allanpsd.table.Table",
    "TabulatedPSD": "allanpsd.spectra.tabulated.TabulatedPSD",
    "immutable": "allanpsd.immutable.rebuilt",
    # What a result holds of its formula
    "StatedVariance": "analytic.derivation.stated.StatedVariance",
    "Inversion": "allanpsd.inversion.Inversion",
    "Verdict": "numeric.verification.verdict.Verdict",
}
_NAMES = {home: name for name, home in HOMES.items()}

_Class = TypeVar("_Class", bound=type)


class StableName(str):
    """A key of `HOMES`, which stands in a pickle for its class or function."""


def found(name: str) -> Any:
    """What has this stable name. Its module loads only now."""
    module, _, attribute = HOMES[name].rpartition(".")
    return getattr(import_module(module), attribute)


def restored(*parts: Any) -> Any:
    """The result of calling the first part with the others."""
    function, *arguments = (found(part) if isinstance(part, StableName) else part for part in parts)
    return function(*arguments)


def _by_name(part: Any) -> Any:
    home = f"{part.__module__}.{part.__qualname__}" if isinstance(part, type | FunctionType) else ""
    return StableName(_NAMES[home]) if home in _NAMES else part


def pickled_by_name(cls: _Class) -> _Class:
    """The class, whose instances and those of its subclasses are pickled as usual, but under the stable names."""
    usual: Callable[..., Any] = vars(cls).get("__reduce_ex__") or cls.__mro__[1].__reduce_ex__

    def reduce_ex(self: Any, protocol: SupportsIndex) -> tuple[Any, ...]:
        function, arguments, *state = usual(self, 2)  # the first protocol in which a class is a plain argument
        return restored, tuple(map(_by_name, (function, *arguments))), *state

    cls.__reduce_ex__ = reduce_ex  # type: ignore[method-assign,assignment]
    return cls
