"""The contour integral as it is printed."""

from collections.abc import Collection
from typing import Any

import sympy as sp
from sympy.printing.precedence import PRECEDENCE

from ..pickling import pickled_by_name


@pickled_by_name
class PathVariable(sp.Symbol):
    """The variable of integration, which is no parameter."""


def slope_symbol(taken: Collection[str]) -> sp.Symbol:
    """It is μ, unless a parameter has that name."""
    is_free = {"mu", "μ", "µ"}.isdisjoint(taken)
    return PathVariable("mu" if is_free else next(name for name in ("s", "u", "v", "mu_path") if name not in taken))


@pickled_by_name
class AlongPath(sp.Expr):
    """(1/2πi) ∫ integrand dμ, upwards between the two families of poles. It is only for printing."""

    is_commutative = True
    precedence = PRECEDENCE["Mul"]

    @property
    def free_symbols(self) -> set[sp.Symbol]:
        return self.args[0].free_symbols - {self.args[1]}

    def _sympystr(self, printer: Any) -> str:
        return "(1/2πi) ∫ {} d{}".format(
            printer.parenthesize(self.args[0], PRECEDENCE["Add"]), printer._print(self.args[1])
        )

    def _latex(self, printer: Any) -> str:
        integrand, slope = printer.parenthesize(self.args[0], PRECEDENCE["Add"]), printer._print(self.args[1])
        return rf"\frac{{1}}{{2 \pi i}} \int_{{C}} {integrand} \, d{slope}"
