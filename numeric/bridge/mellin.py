"""I∞, J∞ and Z on arrays.

The closed form of J∞ is 0/0 at even μ. Without its two poles, though, ln J∞ is smooth over the whole
convergence range, so one Chebyshev series gives it and its derivatives with no special point left.
"""

from functools import cache

import numpy as np
import sympy as sp
from numpy.polynomial import chebyshev
from numpy.typing import ArrayLike

from analytic.paper.kernels import Kernel, kernel
from analytic.paper.mellin import factors
from analytic.symbols import mu as MU

from .. import checks
from ..checks import Array
from .functions import chebyshev_coefficients

_TERMS = 72
_FEW_POINTS = 300


@cache
def _series(of: Kernel, derivative: int) -> Array:
    low, high = of.mu_range
    if derivative:
        return chebyshev.chebder(_series(of, 0), derivative, 2 / (high - low))
    return chebyshev_coefficients(sp.log(factors(of).J * (MU - low) * (high - MU)), MU, (low, high), _TERMS)


def _smooth_part(mu: Array, of: Kernel, derivative: int) -> Array:
    low, high = of.mu_range
    x, series = (2 * mu - low - high) / (high - low), _series(of, derivative)
    if x.size > _FEW_POINTS:
        return chebyshev.chebval(x, series)
    return np.cos(np.multiply.outer(np.arccos(x), np.arange(series.size))) @ series


def log_J(mu: Array, of: Kernel) -> Array:
    return _smooth_part(mu, of, 0) - np.log((mu - of.mu_range[0]) * (of.mu_range[1] - mu))


def log_Z(mu: Array, of: Kernel) -> Array:
    return 1 / (mu - of.mu_range[0]) - 1 / (of.mu_range[1] - mu) - _smooth_part(mu, of, 1)


def curvature(mu: Array, of: Kernel) -> Array:
    """d² ln J∞/dμ²."""
    return _smooth_part(mu, of, 2) + (mu - of.mu_range[0]) ** -2.0 + (of.mu_range[1] - mu) ** -2.0


def _inside(values: ArrayLike, name: str, ends: tuple[int, int], of: Kernel) -> Array:
    array = checks.finite(values, name)
    need = f"inside {ends[0]} < {name} < {ends[1]}, where {of.name} converges"
    checks.refuse_first((array <= ends[0]) | (array >= ends[1]), array, name, need)
    return array


def J_inf(mu: ArrayLike, kind: str = "adev") -> Array:
    """J∞(μ) = ∫₀^∞ K(z) z^(−μ−1) dz, to 1e-12. A slope outside the convergence range raises `InputError`.

    Examples
    --------
    >>> J_inf([0, 1e-9]).round(6)
    array([0.693147, 0.693147])
    """
    of = kernel(kind)
    return np.exp(log_J(_inside(mu, "μ", of.mu_range, of), of))


def I_inf(alpha: ArrayLike, kind: str = "adev") -> Array:
    """I∞(α) = ∫₀^∞ K(z) z^α dz = J∞(−α − 1), to 1e-12."""
    of = kernel(kind)
    return J_inf(-_inside(alpha, "α", of.alpha_range, of) - 1, kind)


def Z(mu: ArrayLike, kind: str = "adev") -> Array:
    """Z(μ) = exp(−d ln J∞/dμ), to 1e-12. It leaves float64 within 0.0015 of an end, which raises `InputError`."""
    of = kernel(kind)
    slopes = _inside(mu, "μ", of.mu_range, of)
    logarithm = log_Z(slopes, of)
    checks.refuse_first(np.abs(logarithm) > 708, slopes, "μ", "far enough from the range's end for Z to fit a float")
    return np.exp(logarithm)
