"""The paper's method as formulas in local quantities. Both layers read them from here."""

import sympy as sp

from ..algebra import bounded
from ..algebra.corners import as_cases
from ..algebra.terms import expand_terms, real_form
from ..symbols import mu, tau
from .kernels import Kernel
from .mellin import check_slope
from .special import functions_of

variance, J, Z = sp.symbols("sigma2 J Z", positive=True)
curvature, bend = sp.symbols("curvature bend", real=True)  # d² ln J∞/dμ² and dμ/d ln τ

COEFFICIENT = variance / tau**mu  # B
LEVEL = COEFFICIENT / (2 * sp.pi**mu * J)  # h of the power law with slope μ through (τ, σ²)
FREQUENCY = Z / (sp.pi * tau)
DENSITY = sp.pi * tau * variance / (2 * J * Z ** (mu + 1))  # h f^(−μ−1) at that frequency
STRETCH = 1 + curvature * bend  # g = −d ln f/d ln τ
CORRECTION_POWER = -sp.S.Half  # the corrected PSD is the density times this power of g


def log_derivative(expr: sp.Expr) -> sp.Expr:
    """d/d ln τ, away from any step."""
    derivative = expr.diff(tau).replace(sp.DiracDelta, lambda *_: sp.S.Zero)
    return sp.Add(*(tau * term for term in sp.Add.make_args(derivative)))


def _slope_of_sum(total: sp.Expr) -> sp.Expr:
    slope = log_derivative(total) / total
    if slope.is_rational_function(tau):
        return bounded.if_small(sp.cancel, slope)
    terms = expand_terms(total, tau)
    forms = [slope, bounded.if_small(sp.factor_terms, slope)]
    if all(shape.other == 1 and not shape.rate.has(sp.I) for shape in terms) and bounded.is_small(total):
        expanded = real_form(terms, tau)
        quotient = real_form(expand_terms(log_derivative(expanded), tau), tau) / expanded
        forms += [quotient, bounded.if_small(sp.factor_terms, quotient)]
    # Factors that the two sides share must go, even at the cost of a few more operations.
    return min(forms, key=lambda form: (len(form.free_symbols), sp.count_ops(form)))


def local_slope(of_variance: sp.Expr) -> sp.Expr:
    """μ(τ) = d ln σ²/d ln τ, factor by factor so that no constant one is left in it."""
    cases = as_cases(of_variance, tau)
    if isinstance(cases, sp.Piecewise):
        return sp.Piecewise(*((local_slope(value) if value else sp.nan, condition) for value, condition in cases.args))
    if of_variance.is_rational_function(tau):
        return _slope_of_sum(of_variance)
    slope = sp.S.Zero
    for factor in sp.Mul.make_args(bounded.if_small(sp.factor_terms, of_variance)):
        base, exponent = factor.as_base_exp()
        if exponent.has(tau):
            slope += log_derivative(exponent * sp.log(base))
        elif base.has(tau):
            slope += exponent * _slope_of_sum(base)
    return slope


def along_curve(formula: sp.Expr, of_variance: sp.Expr, slope: sp.Expr, kernel: Kernel) -> sp.Expr:
    """One of the formulas above as an expression in τ."""
    if slope.is_number:
        check_slope(slope, kernel)
    cases = sp.piecewise_fold(slope) if slope.has(sp.Piecewise) and slope.is_Add else slope
    if isinstance(cases, sp.Piecewise):  # SymPy cannot typeset every power with cases in its exponent
        return sp.Piecewise(*((_at_slope(formula, of_variance, mu, kernel), when) for mu, when in cases.args))
    return _at_slope(formula, of_variance, slope, kernel)


def _at_slope(formula: sp.Expr, of_variance: sp.Expr, slope: sp.Expr, kernel: Kernel) -> sp.Expr:
    functions = functions_of(kernel)
    local = {variance: of_variance, mu: slope, J: functions.J(slope), Z: functions.Z(slope)}
    if formula.has(bend):
        change = log_derivative(slope)
        if change.is_rational_function(tau):
            change = bounded.tidy(change)
        local |= {bend: change, curvature: functions.log_J(slope, 2)}
    return formula.xreplace(local)
