"""Whether a formula keeps its digits when floats go into its terms one by one."""

import sympy as sp

from ..symbols import f, t, tau
from .corners import SWITCHES
from .own_functions import LARGEST_INTEGER_IN_CODE, OwnExpression, is_function_of_slope

_VARIABLES = tau, f, t
_HIGH_POWER = 8  # beyond it, a power of a level such as 1e-35 underflows
_NOT_IN_NUMPY = sp.zeta, sp.polygamma  # they come as constants, from the derivatives of J∞
_HARMLESS = sp.sin, sp.cos, sp.atan, sp.tanh, sp.DiracDelta
"""Every array library has these, and they neither overflow nor lose the digits of a small argument."""


def _inner(part: sp.Basic) -> list[sp.Basic]:
    """What an expression is computed from. An exponent needs no relative accuracy near its zero."""
    if isinstance(part, OwnExpression):
        return list(part.float_inputs())
    return [part.base, part.exp.as_coeff_Add()[1]] if isinstance(part, sp.Pow) else list(part.args)


def _parts(expr: sp.Basic) -> set[sp.Basic]:
    """The expression and all in it that holds a symbol."""
    found, waiting = set(), [expr]
    while waiting:
        part = waiting.pop()
        if part not in found and part.free_symbols:
            found.add(part)
            waiting += _inner(part)
    return found


def _is_monomial(expr: sp.Expr) -> bool:
    bases = (factor.as_base_exp()[0] for factor in sp.Mul.make_args(expr))
    return all(base.is_Symbol or base.is_number for base in bases)


def _is_curved(part: sp.Basic) -> bool:
    """Whether it is more than a power or a logarithm, so that its first terms can cancel against other terms."""
    if isinstance(part, SWITCHES):
        return bool(part.has(*_VARIABLES))
    if isinstance(part, sp.Pow):
        return bool(part.base.is_Add and (part.base.has(*_VARIABLES) or part.exp.is_negative))
    return isinstance(part, sp.Function) and not isinstance(part, sp.log | OwnExpression)


def _may_cancel(total: sp.Add) -> bool:
    """Power laws of both signs cancel only at a zero of their sum, and so does the paper's g = 1 + (ln J∞)″ μ′."""
    if all(term.is_nonnegative for term in total.args) or all(term.is_nonpositive for term in total.args):
        return False
    is_g = any(is_function_of_slope(factor) for term in total.args for factor in sp.Mul.make_args(term))
    return not is_g and any(map(_is_curved, _parts(total)))


def _is_harmless(part: sp.Basic) -> bool:
    if isinstance(part, sp.Add):
        return not _may_cancel(part)
    if isinstance(part, sp.And | sp.Or):  # NumPy's code for these cannot join an array with a single number
        return len({condition.has(*_VARIABLES) for condition in part.args}) == 1
    if isinstance(part, sp.Pow):  # at exact numbers, SymPy would take a root of an enormous order
        return isinstance(part.base, OwnExpression) or not part.exp.has(*_VARIABLES)
    if isinstance(part, sp.log):
        return _is_monomial(part.args[0])
    if isinstance(part, sp.exp):
        return bool(part.args[0].is_nonpositive or not part.has(*_VARIABLES))
    if isinstance(part, sp.gamma):
        return not part.has(*_VARIABLES)
    return not isinstance(part, sp.Function) or isinstance(part, (*_HARMLESS, *SWITCHES, OwnExpression))


def _overflows_in_code(expr: sp.Expr) -> bool:
    """Whether it holds a function of our own, and an integer that C or Fortran cannot read. A clock's μ has those."""
    has_long_integer = any(abs(number) > LARGEST_INTEGER_IN_CODE for number in expr.atoms(sp.Integer))
    return has_long_integer and bool(expr.atoms(OwnExpression))


def is_safe_in_floats(expr: sp.Expr) -> bool:
    """True if no terms can cancel, nothing can overflow, and ``lambdify`` has every function."""
    return not expr.has(*_NOT_IN_NUMPY) and not _overflows_in_code(expr) and all(map(_is_harmless, _parts(expr)))


def _may_be_high(exponent: sp.Expr) -> bool:
    """Two laws cross at the power 1/(μ₂ − μ₁) of their levels, which has no bound as their slopes meet."""
    if exponent.is_number:
        return bool(abs(exponent) > _HIGH_POWER)
    return any(power.base.is_Add and power.exp.is_negative for power in exponent.atoms(sp.Pow))


def has_high_power(expr: sp.Basic) -> bool:
    """Whether it is a product in which a parameter has so high a power that it may leave the range of a float."""
    if expr.is_Pow and not expr.exp.is_number:
        return not expr.has(*_VARIABLES) and _may_be_high(expr.exp)
    powers = (factor.as_base_exp() for factor in expr.args) if expr.is_Mul else ()
    return any(base.is_Symbol and base not in _VARIABLES and _may_be_high(n) for base, n in powers)
