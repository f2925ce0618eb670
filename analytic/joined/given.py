"""The input of the discrete algorithm as it was given, which is solved again when its parameters get values."""

from collections.abc import Iterable, Mapping, Sequence
from itertools import islice
from typing import Any, NamedTuple, Self

import sympy as sp

from ..algebra import bounded
from ..errors import InputError, excerpt
from ..expressions import formula
from ..expressions.formula import Values
from ..notes import Code, Note
from ..pickling import pickled_by_name
from ..statistics import statistic_of
from ..symbols import tau
from ..typeset import plain
from ..variables import STANDARD, Renaming, Variables
from .chain import from_rows, from_slopes
from .conditions import Conditions
from .joints import Mask
from .masks import mask_of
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
    f_high: sp.Expr | None = None
    tau_range: tuple[float, float] | None = None
    """It takes the place of any limits that the formula prints."""
    notes: tuple[Note, ...] = ()
    """What the formula was read as."""
    unit: str = ""
    """That of the noise, if the values of the parameters give it one."""

    @property
    def _exprs(self) -> tuple[sp.Expr, ...]:
        return *self.variances, *self.taus, *self.slopes, self.f_high

    @property
    def parameters(self) -> dict[str, sp.Symbol]:
        return formula.parameters(*self._exprs)

    def _replaced(self, exprs: Sequence[sp.Expr]) -> Self:
        rest = iter(exprs)
        variances, taus, slopes = (tuple(next(rest) for _ in part) for part in (self.variances, self.taus, self.slopes))
        return self._replace(variances=variances, taus=taus, slopes=slopes, f_high=formula.checked_cutoff(next(rest)))

    def with_values(self, values: Values | None, complete: bool) -> Self:
        return self._replaced(formula.assign(values, *self._exprs, complete=complete))

    def signs(self, variables: Variables = STANDARD) -> Renaming:
        """A symbol that says nothing of itself is real in a slope, and otherwise positive."""
        return variables.with_signs(*self.variances, *self.taus, *(tau**slope for slope in self.slopes), self.f_high)

    def with_signs(self) -> Self:
        """In the working symbols of `signs`."""
        return self._replaced(list(map(self.signs().inwards, self._exprs)))

    def mask(self, conditions: Conditions, names: Mapping[sp.Expr, sp.Symbol] | None = None) -> Mask:
        if not self.taus:
            return mask_of(self.variances[0], conditions)
        for place, variance in zip(self.taus, self.variances, strict=False):
            if variance.is_positive is False or variance is sp.nan:
                raise InputError(f"the deviation must be positive, but at τ = {plain(place, decimals=True)} it is not")
        if self.slopes:
            return Mask(from_slopes(self.taus, self.variances[0], self.slopes, conditions))
        return Mask(from_rows(self.taus, self.variances, self.in_decimals, conditions, names))

    def solved(self, names: Mapping[sp.Expr, sp.Symbol] | None = None) -> JoinedPSD:
        """In the working symbols of `signs`. Raises `NotJoined` for a formula that is not made of power laws.

        `names` stand for slopes between rows.
        """
        own = self.with_signs()
        conditions = Conditions([*own.parameters.values(), *(names or {}).values()])
        mask = own.mask(conditions, names)
        if self.tau_range:
            mask = mask._replace(limits=(bounded.exact(self.tau_range[0]), bounded.exact(self.tau_range[1])))
        mask = mask._replace(notes=(*self.notes, *mask.notes))
        return solved(mask, statistic_of(self.kind), own.f_high, conditions)


def is_list(entries: object) -> bool:
    return isinstance(entries, Iterable) and not isinstance(entries, str) and getattr(entries, "ndim", 1) > 0


def listed(given: Any, name: str) -> Any:
    """A list for any sequence within the limit, and a single entry as it is."""
    if not is_list(given):
        return given
    entries = list(islice(given, MOST_SEGMENTS + 1))
    if len(entries) > MOST_SEGMENTS:
        raise InputError(
            f"{name} has more entries than the limit of {MOST_SEGMENTS}; convert takes a longer table", Code.TOO_LARGE
        )
    return entries


def entries_of(given: Any, name: str, are_signed: bool = False) -> tuple[sp.Expr, ...]:
    """Numbers, names or expressions, none of which holds τ. Typed names are positive unless they `are_signed`."""
    found = []
    for entry in given if is_list(given) else [given]:
        expr = formula.read(entry, tau)
        if expr.has(tau):
            raise InputError(
                f"each entry of {name} must be free of tau, unlike {excerpt(entry)}; name it tau1 or the like"
            )
        found.append(formula.read(entry, tau, valued=list(formula.parameters(expr))) if are_signed else expr)
    return tuple(found)
