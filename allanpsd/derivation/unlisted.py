"""The names of a `Derivation` that were released, but that the manual does not list. The project uses none of them."""

from dataclasses import replace
from operator import attrgetter
from typing import Any, Self

import sympy as sp

from analytic.derivation import ends
from analytic.expressions.formula import Formula, read, read_cutoff
from analytic.isolation import isolated_methods
from analytic.notes import Note
from analytic.pairs.inverse import Division
from analytic.variables import STANDARD, Variables
from numeric.underflow import ignoring_underflow

from ..inversion import inverted, with_cutoff_symbol
from ..methods.sum_check import doubts_of_sum
from ..reports import derivations, steps


@isolated_methods
@ignoring_underflow
class UnlistedNames:
    _inversion: Any
    _holding: Any
    _given: Any

    statistic = property(attrgetter("_inversion.stated.statistic"))
    kernel = property(attrgetter("_inversion.stated.kernel"))
    kernel_variance = property(attrgetter("_inversion.stated.kernel_variance"))
    noise_variance = property(attrgetter("_inversion.stated.noise_variance"))
    is_convex_sum = property(attrgetter("_inversion.stated.is_convex_sum"))
    explicit_parts = property(attrgetter("_inversion.stated.explicit_parts"))
    slope_range = property(attrgetter("_inversion.stated.slope_range"))
    impossibility = property(attrgetter("_inversion.verdict.impossibility"))
    denials = property(attrgetter("_inversion.verdict.denials"))
    shows_sum = property(attrgetter("_inversion.shows_sum"))
    explicit_doubts = property(lambda self: doubts_of_sum(self._inversion))
    results = property(lambda self: steps.results(self._inversion))
    standard = property(lambda self: self.in_variables(STANDARD))
    with_cutoff_symbol = property(lambda self: self._holding(with_cutoff_symbol(self._inversion)))

    @classmethod
    def of(
        cls,
        expression: Formula,
        kind: str,
        variance: bool,
        f_high: Formula | None,
        *,
        tau_range: tuple[float, float] | None = None,
    ) -> Self:
        return cls._holding(inverted(read(expression, STANDARD.tau), kind, variance, read_cutoff(f_high), tau_range))

    def in_variables(self, variables: Variables) -> Self:
        return self._holding(replace(self._inversion, variables=variables), self._given)

    def divided(self, f_high: sp.Expr | None) -> Division:
        return self._inversion.stated.divided(f_high)

    def proved_slope(self, end: int) -> sp.Expr | None:
        return ends.proved_slope(self._inversion.stated, end)

    def denial(self, where: str, slope: float) -> Note:
        return ends.denial(self._inversion.stated, where, slope)

    def sum_verdict(self) -> list[str]:
        return derivations.sum_verdict(self._inversion)

    def sum_equation(self) -> derivations.OctaveEquation:
        return derivations.sum_equation(self._inversion)

    def remarks(self) -> list[str]:
        return derivations.remarks(self._inversion)
