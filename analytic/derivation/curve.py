"""The paper's continuous PSD of a formula, as a curve with τ as its parameter."""

import sympy as sp

from ..paper import method
from ..paper.method import PositivePower
from .stated import StatedVariance


def local_coefficient(stated: StatedVariance) -> sp.Expr:
    """B(τ) = σ²/τ^μ."""
    slope = stated.slope
    cases = slope.args if isinstance(slope, sp.Piecewise) else [(slope, True)]
    local = [({method.variance: stated.variance, method.mu: mu}, when) for mu, when in cases]
    return sp.Piecewise(*((method.COEFFICIENT.xreplace(at), when) for at, when in local))


def _along_curve(formula: sp.Expr, stated: StatedVariance) -> sp.Expr:
    slope = stated.slope - method.local_slope(stated.statistic.factor)
    return method.along_curve(formula, stated.kernel_variance, slope, stated.kernel)


def frequency(stated: StatedVariance) -> sp.Expr:
    """f(τ) = Z(μ)/(πτ)."""
    return _along_curve(method.FREQUENCY, stated)


def density(stated: StatedVariance, is_corrected: bool, may_fold: bool) -> sp.Expr:
    """S_y at that frequency. If the map τ → f `may_fold`, it is NaN where that runs backwards."""
    g, power = _along_curve(method.G_FACTOR, stated), method.CORRECTION_POWER if is_corrected else sp.S.Zero
    return _along_curve(method.DENSITY, stated) * (PositivePower(g, power) if may_fold else g**power)
