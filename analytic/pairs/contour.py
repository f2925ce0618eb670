"""The exact spectrum of a smooth variance, for any kernel.

The variance is a continuous sum of power laws, with its Mellin transform M. Each is inverted by equation (21):

    S_y(f) = (1/2πi) ∫ M(μ) f^(−μ−1) / (2π^μ J∞(μ)) dμ.

The path runs upwards inside the kernel's range of μ. It has the poles of the series at short τ on its right, and those
of the series at long τ on its left.
"""

from collections.abc import Mapping
from functools import lru_cache
from typing import NamedTuple

import sympy as sp

from ..algebra import bounded
from ..algebra.terms import expand_terms, sum_of
from ..errors import InputError
from ..paper.kernels import Kernel
from ..paper.mellin import factors
from ..paper.special import functions_of
from ..pickling import pickled_by_name
from ..symbols import f, mu, tau
from .families import phase_noise, powerlaws
from .inverse import Division
from .mellin_terms import MellinTerms, mellin_terms

_OF_POWER_LAWS = powerlaws.FAMILY, powerlaws.WITH_LOGARITHMS


@pickled_by_name
class ContourPSD(NamedTuple):
    """S_y = ruled + the inverse of `summed`."""

    ruled: sp.Expr
    """The spectrum of the terms that have a rule, other than power laws."""
    summed: sp.Expr
    """The rest of the variance. Its power laws stay here, as they may cancel those that the other terms tend to."""
    kernel: Kernel
    phase_noise: sp.Expr = sp.S.Zero
    """The spectrum of any phase noise, whose variance holds only at long τ."""

    @property
    def terms(self) -> MellinTerms:
        return terms_of(self.summed)

    def replaced(self, symbols: Mapping[sp.Symbol, sp.Expr]) -> "ContourPSD":
        ruled, summed, phase = (bounded.replace(expr, symbols) for expr in (self.ruled, self.summed, self.phase_noise))
        return ContourPSD(ruled, summed, self.kernel, phase)


@lru_cache(maxsize=32)
def terms_of(variance: sp.Expr) -> MellinTerms:
    return mellin_terms(expand_terms(variance, tau))


def contour_psd(division: Division, kernel: Kernel) -> ContourPSD:
    """Raises `InputError` with the reason, if a term has neither a rule nor a Mellin transform."""
    laws = [share for share in division.shares if share.family in _OF_POWER_LAWS]
    phase = [share for share in division.shares if share.family is phase_noise.FAMILY]
    ruled = sp.Add(*(share.spectrum for share in division.shares if share not in (*laws, *phase)))
    summed = sp.Add(sum_of(division.rest, tau), *(sum_of(share.terms, tau) for share in laws))
    if not terms_of(summed).bent:
        raise InputError("it holds a power law that has no spectrum")
    return ContourPSD(ruled, summed, kernel, sp.Add(*(share.spectrum for share in phase)))


def weight(kernel: Kernel) -> sp.Expr:
    """1/(2π^μ J∞(μ)), continued to all μ."""
    return 1 / (2 * sp.pi**mu * factors(kernel).J)


def spectrum_of_laws(terms: MellinTerms, kernel: Kernel) -> sp.Expr:
    """That of the power laws in the kernel's range. Any other cancels a pole of M, which the path then passes."""
    return powerlaws.invert_laws(terms.laws, kernel, range(powerlaws.MAX_LOGS + 1)).spectrum


def integrand(M: sp.Expr, slope: sp.Symbol, kernel: Kernel) -> sp.Expr:
    return M * f ** (-slope - 1) / (2 * sp.pi**slope * functions_of(kernel).J(slope))
