"""A formula as the user gave it, which is read again when its parameters get values."""

from collections.abc import Collection, Mapping
from typing import NamedTuple, Self

import sympy as sp

from ..doubts import held_warnings
from ..expressions import formula
from ..expressions.formula import Values
from ..expressions.notations import Typed, languages_of
from ..expressions.text import to_text
from ..pickling import pickled_by_name
from ..statement import read_deviation
from ..statistics import statistic_of
from ..variables import Variables


@pickled_by_name
class Given(NamedTuple):
    """The formula and its cut-off as the user gave them, and the values that parameters have got since."""

    formula: formula.Formula
    is_variance: bool
    f_high: formula.Formula | None
    variables: Variables
    values: dict[str, sp.Expr]
    units: Mapping[str, sp.Expr] = {}
    """The SI unit of each value that had one."""

    def read(self, kind: str, valued: Collection[str]) -> tuple[sp.Expr, sp.Expr | None]:
        """The formula and the cut-off, with no assumption on the sign of a parameter that is `valued`."""
        with held_warnings():  # the derivation has them
            expr, _ = read_deviation(self.formula, statistic_of(kind).squared(self.is_variance), self.variables, valued)
        cutoff = formula.read_cutoff(self.f_high)
        namesakes = {name: symbol for name, symbol in formula.parameters(expr).items() if name in valued}
        if cutoff is not None:
            cutoff = cutoff.xreplace({s: namesakes.get(name, s) for name, s in formula.parameters(cutoff).items()})
        return expr, cutoff

    def in_plain_notation(self, kind: str) -> Self:
        """For a pickle. No parameter is taken as positive, so that the text keeps what a negative value would need."""
        if not any(isinstance(text, str) and languages_of(text) for text in (self.formula, self.f_high)):
            return self
        names = formula.parameters(*self.read(kind, self.values))
        exprs = self.read(kind, [*self.values, *names])
        plain, f_high = (
            Typed(to_text(expr), "plain", str(text)) if isinstance(text, str) else text
            for text, expr in zip((self.formula, self.f_high), exprs, strict=True)
        )
        return self._replace(formula=plain, f_high=f_high)

    def with_values(self, values: Values | None, units: Mapping[str, sp.Expr]) -> Self:
        return self._replace(values=self.values | formula.numbers_of(values), units={**self.units, **units})

    def assigned(
        self, kind: str, tau_range: tuple[float, float] | None, complete: bool
    ) -> tuple[sp.Expr, sp.Expr | None]:
        """The formula and the cut-off with the values put in."""
        expr, f_high = formula.assign(self.values, *self.read(kind, self.values), complete=complete)
        formula.refuse_negative(expr, "variance" if self.is_variance else "deviation", self.values, tau_range)
        return expr, f_high
