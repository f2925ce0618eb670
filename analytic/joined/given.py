"""The input of the discrete algorithm as it was given, which is solved again when its parameters get values."""

from collections.abc import Iterable, Sequence
from typing import NamedTuple, Self

import sympy as sp

from ..errors import InputError, excerpt
from ..expressions import formula
from ..expressions.formula import Values
from ..pickling import pickled_by_name
from ..statistics import statistic_of
from ..symbols import tau
from ..typeset import plain
from ..variables import STANDARD, Renaming, Variables
from .chain import Chain, from_rows, from_slopes
from .conditions import Conditions
from .masks import chain_of
from .solution import JoinedPSD, solved

MOST_SEGMENTS = 200


@pickled_by_name
class JoinedInput(NamedTuple):
    """With `slopes`, the corners and the variance at the first. Else rows, or with no `taus` one formula."""

    kind: str
    variances: tuple[sp.Expr, ...]
    taus: tuple[sp.Expr, ...] = ()
    slopes: tuple[sp.Expr, ...] = ()
    in_decimals: bool = False

    @property
    def parameters(self) -> dict[str, sp.Symbol]:
        return formula.parameters(*self.variances, *self.taus, *self.slopes)

    def _replaced(self, exprs: Sequence[sp.Expr]) -> Self:
        rest = iter(exprs)
        variances, taus, slopes = (tuple(next(rest) for _ in part) for part in (self.variances, self.taus, self.slopes))
        return self._replace(variances=variances, taus=taus, slopes=slopes)

    def with_values(self, values: Values | None, complete: bool) -> Self:
        return self._replaced(formula.assign(values, *self.variances, *self.taus, *self.slopes, complete=complete))

    def signs(self, variables: Variables = STANDARD) -> Renaming:
        """A symbol that says nothing of itself is real in a slope, and otherwise positive."""
        return variables.with_signs(*self.variances, *self.taus, *(tau**slope for slope in self.slopes))

    def chain(self, conditions: Conditions) -> Chain:
        if not self.taus:
            return chain_of(self.variances[0], conditions)
        for place, variance in zip(self.taus, self.variances, strict=False):
            if variance.is_positive is False:
                raise InputError(f"the deviation must be positive, but at τ = {plain(place, decimals=True)} it is not")
        if self.slopes:
            return from_slopes(self.taus, self.variances[0], self.slopes, conditions)
        return from_rows(self.taus, self.variances, self.in_decimals, conditions)

    def solved(self) -> JoinedPSD:
        """In the working symbols of `signs`. Raises `NotJoined` for a formula that is not made of power laws."""
        own = self._replaced(list(map(self.signs().inwards, (*self.variances, *self.taus, *self.slopes))))
        conditions = Conditions(own.parameters.values())
        return solved(own.chain(conditions), statistic_of(self.kind), conditions)


def is_list(entries: object) -> bool:
    return isinstance(entries, Iterable) and not isinstance(entries, str) and getattr(entries, "ndim", 1) > 0


def entries_of(given: object, name: str, are_signed: bool = False) -> tuple[sp.Expr, ...]:
    """Numbers, names or expressions, none of which holds τ. Typed names are positive unless they `are_signed`."""
    entries = list(given) if is_list(given) else [given]  # type: ignore[call-overload]
    if len(entries) > MOST_SEGMENTS:
        raise InputError(f"{name} has more entries than the limit of {MOST_SEGMENTS}; convert takes a longer table")
    found = []
    for entry in entries:
        expr = formula.read(entry, tau)
        if expr.has(tau):
            raise InputError(
                f"each entry of {name} must be free of tau, unlike {excerpt(entry)}; name it tau1 or the like"
            )
        found.append(formula.read(entry, tau, valued=list(formula.parameters(expr))) if are_signed else expr)
    return tuple(found)
