"""A linear frequency drift, which shows in a variance as τ² but has no spectrum."""

import sympy as sp

from ..algebra import bounded
from ..algebra.questions import generic_value, never_positive
from ..algebra.terms import Shape, Terms, real_part, without
from ..paper.kernels import Kernel
from ..symbols import tau

DRIFT = Shape(sp.Integer(2))


def drift_variance(kernel: Kernel) -> sp.Expr:
    """σ² of a linear frequency drift of unit rate. It is zero for a kernel that is blind to drift."""
    return kernel.laurent(2) * tau**2 / 2


def split_drift(terms: Terms, kernel: Kernel) -> tuple[sp.Expr, Terms]:
    """The rate of the drift, or zero, and the terms that are left."""
    unit = drift_variance(kernel) / tau**2
    if unit == 0 or DRIFT not in terms or never_positive(terms[DRIFT]):
        return sp.S.Zero, terms
    rest = without(terms, [DRIFT])
    # An unexpanded term that grows as fast, as in τ²(1 − exp(−1/τ)), may cancel the τ².
    if not all(_is_slower_than_drift(shape) for shape in rest if shape.other != 1):
        return sp.S.Zero, terms
    return bounded.power(real_part(terms[DRIFT] / unit), sp.S.Half), rest


def _is_slower_than_drift(shape: Shape) -> bool:
    ratio = shape.expr(tau) / tau**2
    near, far = (abs(generic_value(ratio, {tau: sp.Integer(10) ** digits})) for digits in (30, 60))
    return bool(far < near / 1000)
