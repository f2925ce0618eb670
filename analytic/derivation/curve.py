"""The paper's continuous PSD of a formula, as a curve with τ as its parameter."""

import sympy as sp

from ..paper import continuous, discrete
from ..paper.continuous import PositivePower
from ..symbols import mu as MU
from .stated import StatedVariance


def local_coefficient(stated: StatedVariance) -> sp.Expr:
    """B(τ) = σ²/τ^μ."""
    slope = stated.slope
    cases = slope.args if isinstance(slope, sp.Piecewise) else [(slope, True)]
    local = [({discrete.variance: stated.variance, MU: mu}, when) for mu, when in cases]
    return sp.Piecewise(*((discrete.COEFFICIENT.xreplace(at), when) for at, when in local))


def _along_curve(formula: sp.Expr, stated: StatedVariance) -> sp.Expr:
    slope = stated.slope - continuous.local_slope(stated.statistic.factor)
    return continuous.along_curve(formula, stated.kernel_variance, slope, stated.kernel)


def frequency(stated: StatedVariance) -> sp.Expr:
    """f(τ) = Z(μ)/(πτ)."""
    return _along_curve(continuous.FREQUENCY, stated)


def density(stated: StatedVariance, is_corrected: bool, may_fold: bool) -> sp.Expr:
    """S_y at that frequency. If the map τ → f `may_fold`, it is NaN where that runs backwards."""
    g, power = _along_curve(continuous.G_FACTOR, stated), continuous.CORRECTION_POWER if is_corrected else sp.S.Zero
    return _along_curve(continuous.DENSITY, stated) * (PositivePower(g, power) if may_fold else g**power)
