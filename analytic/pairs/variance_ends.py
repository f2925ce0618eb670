"""The leading terms of a variance, from the ends and the moments of its spectrum.

As τ → 0 the kernel sees the spectrum's power law at high f, and as τ → ∞ the one at low f. If that law lies outside
the kernel's range, K(z) is c z^p wherever the spectrum has weight, and σ² tends to the moment 2c (πτ)^p ∫ S_y f^p df.
"""

from collections.abc import Callable

import sympy as sp

from ..algebra.bands import Band
from ..ends.leading import end_slopes, leading_law
from ..ends.truncated import NoSeries
from ..paper.kernels import Harmonic, Kernel
from ..paper.mellin import continued
from ..symbols import f, tau
from .families.powerlaws import variance_of
from .fourier.harmonics import envelopes, harmonic_sum

Moment = Callable[[Band, Harmonic], sp.Expr]
"""2 ∫ S_y c (πτf)^p df, for a harmonic with k = 0."""


def moment_as_integral(band: Band, term: Harmonic) -> sp.Expr:
    integral = sp.Integral(band.density * f**term.power, (f, band.low, band.high))
    return 2 * term.coefficient * (sp.pi * tau) ** term.power * integral


def moment_in_closed_form(band: Band, term: Harmonic) -> sp.Expr:
    """Its finite part, from the table of transforms."""
    return harmonic_sum(envelopes(band.density, f, band.low, band.high), [term])


def leading_variance(band: Band, kernel: Kernel, end: int, moment: Moment) -> sp.Expr:
    """The leading term as τ → ∞ (`end` = 1) or τ → 0 (`end` = −1). Raises `NoSeries` if it is not one of the two.

    Where a parameter in the slope decides between the law and the moment, it is their sum.
    """
    at_zero = Harmonic(kernel.laurent(kernel.low_power), kernel.low_power, sp.S.Zero)
    kernel_term = kernel.mean if end > 0 else at_zero
    is_open = band.low == 0 if end > 0 else band.high == sp.oo
    slopes = end_slopes(band.density, -end) if is_open else []
    low, high = kernel.alpha_range
    if slopes is None or low in slopes or high in slopes:  # on the edge of the range there is a logarithm
        raise NoSeries
    if all(slope.is_number and not low < slope < high for slope in slopes):
        return moment(band, kernel_term)
    law = leading_law(band.density, -end, f)
    if law is None:
        raise NoSeries
    if law.slope.is_number:
        return law.level * variance_of(law.slope, 0, kernel)
    if moment is moment_as_integral:  # which diverges for some values of the slope
        raise NoSeries
    mu = -law.slope - 1
    J = continued(lambda factors: factors.J, mu, kernel, order=0)
    return 2 * law.level * sp.pi**mu * tau**mu * J + moment(band, kernel_term)
