"""The constants of a result as a paper prints them: with joined logarithms, or each as one decimal."""

import sympy as sp

from ..algebra.own_functions import OwnFunction
from .factoring import Bracketed

MOST_DIGITS = 15
_LARGEST_JOINED = 1000  # above and below in the fraction under a logarithm


def _is_sum_of_logarithms(expr: sp.Basic) -> bool:
    calls = [term.as_coeff_Mul(rational=True)[1] for term in expr.args] if expr.is_Add else []
    return bool(calls) and all(isinstance(call, sp.log) and call.args[0].is_Integer for call in calls)


def _joined(total: sp.Expr) -> tuple[sp.Expr, sp.Expr]:
    """A sum of logarithms as its common factor and the rest."""
    common, rest = total.primitive()
    if total.is_negative:
        common, rest = -common, -rest
    weights = rest.as_coefficients_dict()
    if all(abs(weight) < _LARGEST_JOINED for weight in weights.values()):
        argument = sp.Mul(*(call.args[0] ** weight for call, weight in weights.items()))
        if max(argument.p, argument.q) < _LARGEST_JOINED:
            return common, sp.log(argument, evaluate=False)
    return common, rest


def with_joined_logarithms(expr: sp.Expr) -> sp.Expr:
    """3 ln2 − 9 ln3/8 as 3 ln(256/27)/8, wherever it is a factor or a divisor."""
    products = {}
    for product in expr.atoms(sp.Mul):
        factors = []
        for factor in product.args:
            base, power = factor.as_base_exp()
            is_joined = _is_sum_of_logarithms(base) and power.is_Integer
            factors += [part**power for part in _joined(base)] if is_joined else [factor]
        if len(factors) > len(product.args):
            products[product] = sp.Mul(*factors)
    return expr.xreplace(products)


def _decimal(constant: sp.Expr, digits: int) -> sp.Expr:
    real, imaginary = constant.evalf(digits + 15).as_real_imag()
    if not (real.is_Number and real.is_finite and imaginary.is_Number and imaginary.is_finite):
        return constant
    return sp.Rational(str(real.evalf(digits))) + sp.I * sp.Rational(str(imaginary.evalf(digits)))


def with_digits(expr: sp.Expr, digits: int | None) -> sp.Expr:
    """Each constant as one decimal of this many digits. Exponents, and what stands under a sum or an integral, stay."""
    if digits is None or not isinstance(expr, sp.Expr) or isinstance(expr, sp.Sum | sp.Integral):
        return expr
    if expr.is_number and not expr.has(Bracketed):
        return _decimal(expr, digits)
    if expr.is_Add or expr.is_Mul:
        constant = expr.func(*(part for part in expr.args if part.is_number))
        return expr.func(*(with_digits(x, digits) for x in (constant, *(x for x in expr.args if not x.is_number))))
    if expr.is_Pow:
        return with_digits(expr.base, digits) ** expr.exp
    if isinstance(expr, sp.Piecewise):
        return sp.Piecewise(*((with_digits(value, digits), when) for value, when in expr.args), evaluate=False)
    if isinstance(expr, Bracketed) or (expr.is_Function and not isinstance(expr, OwnFunction)):
        return expr.func(*(with_digits(argument, digits) for argument in expr.args))
    return expr
