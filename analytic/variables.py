"""Between the user's symbols and those that a derivation works in.

Work goes `inwards` to symbols with signs, and each result comes `outwards` again.
"""

from collections.abc import Mapping
from typing import NamedTuple, Self, TypeVar

import sympy as sp

from .algebra import bounded
from .errors import InputError
from .expressions.formula import parameters
from .pickling import pickled_by_name
from .symbols import f, tau

_Expr = TypeVar("_Expr", sp.Expr, None)


class Renaming(NamedTuple):
    """For each symbol of the user's, the one that stands for it while the work is done."""

    working_symbols: Mapping[sp.Symbol, sp.Symbol]

    @property
    def own_symbols(self) -> dict[sp.Symbol, sp.Symbol]:
        return {working: own for own, working in self.working_symbols.items()}

    def inwards(self, expr: _Expr) -> _Expr:
        """The expression in the working symbols. Their signs can make SymPy take roots, so that is bounded."""
        return bounded.replace(expr, self.working_symbols) if self.working_symbols and expr is not None else expr

    def outwards(self, expr: sp.Expr) -> sp.Expr:
        """The expression in the user's symbols again."""
        if not self.working_symbols:
            return expr
        is_condition = isinstance(expr, sp.logic.boolalg.Boolean) and not expr.is_Symbol
        with sp.evaluate(not is_condition):  # a condition stays as it is
            return expr.xreplace(self.own_symbols)


@pickled_by_name
class Variables(NamedTuple):
    """The symbols that results are given in."""

    tau: sp.Symbol = tau
    f: sp.Symbol = f

    @classmethod
    def of(cls, own_tau: sp.Symbol | None, own_f: sp.Symbol | None) -> Self:
        variables = cls(tau if own_tau is None else own_tau, f if own_f is None else own_f)
        if not all(isinstance(symbol, sp.Symbol) for symbol in variables) or variables.tau == variables.f:
            raise InputError("tau= and f= take two different SymPy symbols")
        return variables

    def outwards(self, expr: sp.Expr) -> sp.Expr:
        """An expression in `analytic.tau` and `analytic.f`, in these symbols."""
        return expr if self == STANDARD else expr.xreplace({tau: self.tau, f: self.f})

    def inwards(self, expr: sp.Expr) -> sp.Expr:
        return expr if self == STANDARD else expr.xreplace({self.tau: tau, self.f: f})

    def with_signs(self, *exprs: sp.Expr | None) -> Renaming:
        """From these symbols to the standard ones, and a sign for each parameter of `exprs` that has no assumptions.

        Such a parameter is taken as positive, or as real if it stands in an exponent.
        """
        powers = [power for expr in exprs if expr is not None for power in expr.atoms(sp.Pow, sp.exp)]
        in_exponents = {symbol for power in powers if not power.exp.has(tau, f) for symbol in power.exp.free_symbols}
        working = {own: standard for own, standard in zip(self, STANDARD, strict=True) if own != standard}
        for name, symbol in parameters(*exprs).items():
            if symbol.is_real is None and symbol not in self:
                working[symbol] = (
                    sp.Symbol(name, real=True) if symbol in in_exponents else sp.Symbol(name, positive=True)
                )
        return Renaming(working)


STANDARD = Variables()


def signed(expr: sp.Expr) -> sp.Expr:
    """The expression with the usual signs for its parameters, for a question whose answer holds no symbol."""
    return STANDARD.with_signs(expr).inwards(expr)
