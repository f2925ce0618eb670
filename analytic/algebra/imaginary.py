"""Formulas that hold the imaginary unit, as a filter's response does, written without it."""

import sympy as sp

from . import bounded
from .questions import is_real, is_zero
from .terms import split_complex


def modulus(expr: sp.Expr) -> sp.Expr:
    """|expr|, factor by factor, taking all but the explicit i as real."""
    if not expr.has(sp.I):
        return bounded.apply(sp.Abs, expr)
    if expr.is_Mul:
        return sp.Mul(*map(modulus, expr.args))
    if expr.is_Pow and not expr.exp.has(sp.I):
        return bounded.power(modulus(expr.base), expr.exp)
    if expr.func is sp.exp:
        return bounded.apply(sp.exp, split_complex(expr.args[0])[0])
    above, below = sp.fraction(sp.together(expr)) if expr.is_Add else (expr, sp.S.One)
    if below.has(sp.I):
        return modulus(above) / modulus(below)
    real, imaginary = split_complex(expr)
    return sp.sqrt(real**2 + imaginary**2)


def without_imaginary(expr: sp.Expr) -> sp.Expr:
    """The same formula in real terms if it is real, as H(f) H(−f) is. Otherwise it stays as it is."""
    if not expr.has(sp.I):
        return expr
    real, imaginary = split_complex(expr)
    return real if not real.has(sp.I) and is_zero(imaginary) else expr


def is_complex(expr: sp.Expr) -> bool:
    """A closed form that holds i beside its conjugate, or under a real part, is not."""
    if expr.has(sp.I):
        return not is_real(expr)
    return any(node.is_number and not is_real(node) for node in expr.atoms(sp.Pow, sp.log))
