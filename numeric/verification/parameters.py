"""The check that a result has lost none of the formula's parameters."""

import sympy as sp

from analytic.algebra.questions import are_equal
from analytic.expressions.formula import parameters
from analytic.notes import Code, Note
from analytic.symbols import f as F, tau as TAU
from analytic.variables import signed


def _cancels(name: str, formula: sp.Expr) -> bool:
    symbol = parameters(formula)[name]
    other = formula.xreplace({symbol: sp.Dummy(f"other {name}", **symbol.assumptions0)})
    return are_equal(formula, other, F if formula.has(F) else TAU) is True


def missing_parameters(formula: sp.Expr, *parts_of_result: sp.Expr | None) -> list[Note]:
    """A doubt that names each parameter which the formula depends on, and the result does not hold."""
    present = {symbol.name for part in parts_of_result if part is not None for symbol in part.free_symbols}
    absent = [name for name in parameters(formula) if name not in present]
    missing = [name for name in absent if not _cancels(name, signed(formula))]
    if not missing:
        return []
    names = ", ".join(missing)
    cause = "That is right if the term lies wholly above the cut-off"
    return [Note(f"The formula depends on {names}, but the result does not. {cause}.", Code.IGNORED)]
