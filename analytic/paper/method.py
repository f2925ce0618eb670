"""The paper's method as formulas in local quantities. Both layers read them from here."""

import sympy as sp

from ..expressions import bounded
from ..expressions.terms import expand_terms, real_form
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
    """d/d ln τ."""
    return sp.Add(*(tau * term for term in sp.Add.make_args(expr.diff(tau))))


def local_slope(of_variance: sp.Expr) -> sp.Expr:
    """μ(τ) = d ln σ²/d ln τ."""
    slope = log_derivative(of_variance) / of_variance
    if slope.is_rational_function(tau):
        return bounded.if_small(sp.cancel, slope)
    terms = expand_terms(of_variance, tau)
    if any(shape.other != 1 or shape.rate.has(sp.I) for shape in terms) or not bounded.is_small(of_variance):
        return slope
    expanded = real_form(terms, tau)
    return min(slope, real_form(expand_terms(log_derivative(expanded), tau), tau) / expanded, key=sp.count_ops)


def along_curve(formula: sp.Expr, of_variance: sp.Expr, slope: sp.Expr, kernel: Kernel) -> sp.Expr:
    """One of the formulas above as an expression in τ."""
    if slope.is_number:
        check_slope(slope, kernel)
    functions = functions_of(kernel)
    local = {variance: of_variance, mu: slope, J: functions.J(slope), Z: functions.Z(slope)}
    if formula.has(bend):
        change = log_derivative(slope)
        if change.is_rational_function(tau):
            change = bounded.tidy(change)
        local |= {bend: change, curvature: functions.log_J(slope, 2)}
    return formula.xreplace(local)
