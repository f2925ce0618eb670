"""The variance of joined power laws, equation (27): one incomplete integral for each segment."""

import sympy as sp

from ..algebra.bands import Band
from ..algebra.terms import Shape, expand_terms
from ..paper.incomplete import integral_between
from ..paper.kernels import Kernel
from ..symbols import f, tau

_LONGEST_DENOMINATOR, _LONGEST_DIGITS = 1000, 10**12


def are_joined(bands: list[Band]) -> bool:
    """Whether power laws lie on two or more bands, one of which starts above zero."""
    shapes = [shape for band in bands for shape in expand_terms(band.density, f)]
    is_split = len(bands) > 1 and any(band.low != 0 for band in bands)
    return is_split and all(shape == Shape(shape.power) for shape in shapes)


def _as_decimal(number: sp.Expr, longest: int) -> sp.Expr:
    """A fraction that came from a float, as a float again. Its exact powers would take enormous roots."""
    is_long = number.is_Rational and min(len(str(abs(number.p)).rstrip("0")), len(str(number.q))) >= len(str(longest))
    return number.evalf() if is_long else number


def variance_of_segment(band: Band, kernel: Kernel) -> sp.Expr:
    """2h (πτ)^(−α−1) [I(α, πτ f₂) − I(α, πτ f₁)] for each term h f^α."""
    low, high = (sp.pi * tau * _as_decimal(edge, _LONGEST_DIGITS) for edge in (band.low, band.high))
    terms = []
    for shape, h in expand_terms(band.density, f).items():
        is_long = shape.power.is_Rational and shape.power.q > _LONGEST_DENOMINATOR
        alpha = shape.power.evalf() if is_long else shape.power
        level = (
            2
            * _as_decimal(h, _LONGEST_DIGITS)
            * (sp.pi.evalf() if is_long else sp.pi) ** (-alpha - 1)
            * tau ** (-alpha - 1)
        )
        terms.append(level * integral_between(kernel, alpha, low, high))
    return sp.Add(*terms)
