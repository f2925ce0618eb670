"""The variance of joined power laws, equation (27): one incomplete integral for each segment."""

import sympy as sp

from ..algebra import bounded
from ..algebra.bands import Band
from ..algebra.terms import Shape, expand_terms
from ..paper.incomplete import integral_between
from ..paper.kernels import Kernel
from ..symbols import f, tau


def are_joined(bands: list[Band]) -> bool:
    """Whether power laws lie on two or more bands, one of which starts above zero."""
    shapes = [shape for band in bands for shape in expand_terms(band.density, f)]
    is_split = len(bands) > 1 and any(band.low != 0 for band in bands)
    return is_split and all(shape == Shape(shape.power) for shape in shapes)


def _as_decimal(number: sp.Expr) -> sp.Expr:
    """A fraction that came from a float, as a float again. Its exact powers would take enormous roots."""
    return number.evalf() if bounded.is_long(number) else number


def variance_of_segment(band: Band, kernel: Kernel) -> sp.Expr:
    """2h (πτ)^(−α−1) [I(α, πτ f₂) − I(α, πτ f₁)] for each term h f^α."""
    low, high = (sp.pi * tau * _as_decimal(edge) for edge in (band.low, band.high))
    terms = []
    for shape, h in expand_terms(band.density, f).items():
        alpha, pi = shape.power, sp.pi
        if bounded.is_long_exponent(alpha):
            alpha, pi = alpha.evalf(), pi.evalf()
        level = 2 * _as_decimal(h) * pi ** (-alpha - 1) * tau ** (-alpha - 1)
        terms.append(level * integral_between(kernel, alpha, low, high))
    return sp.Add(*terms)
