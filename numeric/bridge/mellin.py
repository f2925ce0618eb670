"""I∞, J∞ and Z on arrays, from the Chebyshev series of `analytic.paper.evaluation`."""

from __future__ import annotations

from functools import cache

import numpy as np
from numpy.typing import ArrayLike

from analytic.errors import Diverges
from analytic.paper.evaluation import chebyshev_series, pole_part
from analytic.paper.kernels import Kernel
from analytic.paper.kinds import kernel_of

from .. import checks
from ..checks import Array
from ..underflow import ignoring_underflow

_FEW_POINTS = 300


@cache
def _series(kernel: Kernel, order: int) -> Array:
    return np.array(chebyshev_series(kernel, order))


def smooth_part(mu: Array, kernel: Kernel, order: int) -> Array:
    """The n-th derivative of ln J∞ without its two poles, from its Chebyshev series."""
    (low, high), series = kernel.mu_range, _series(kernel, order)
    x = (2 * mu - low - high) / (high - low)
    if mu.size > _FEW_POINTS:
        return np.polynomial.chebyshev.chebval(x, series)
    # For a few points, one product of matrices is quicker than the recurrence: Tₙ(cos θ) is the real part of e^(inθ).
    rotation = np.exp(1j * np.arccos(x))
    return (np.vander(np.ravel(rotation), series.size, increasing=True).real @ series).reshape(mu.shape)


def log_J(mu: Array, kernel: Kernel) -> Array:
    return smooth_part(mu, kernel, 0) - np.log((mu - kernel.mu_range[0]) * (kernel.mu_range[1] - mu))


def log_Z(mu: Array, kernel: Kernel) -> Array:
    return -pole_part(mu, kernel, 1) - smooth_part(mu, kernel, 1)


def curvature(mu: Array, kernel: Kernel) -> Array:
    """d² ln J∞/dμ²."""
    return smooth_part(mu, kernel, 2) + pole_part(mu, kernel, 2)


def _inside(values: ArrayLike, name: str, ends: tuple[int, int], kernel: Kernel) -> Array:
    array = checks.finite(values, name)
    need = f"inside {ends[0]} < {name} < {ends[1]}, where {kernel.name} converges"
    checks.refuse_first((array <= ends[0]) | (array >= ends[1]), array, name, need, Diverges)
    return array


@ignoring_underflow
def J_inf(mu: ArrayLike, kind: str = "adev") -> Array:
    """J∞(μ) = ∫₀^∞ K(z) z^(−μ−1) dz, to 1e-12.

    Parameters
    ----------
    mu
        Exponents of τ in σ².
    kind
        The variance: "adev", or any other kind in the manual except "tdev".

    Returns
    -------
    numpy.ndarray
        In the shape of the argument.

    Raises
    ------
    InputError
        If a number is outside the range in which the integral converges.

    References
    ----------
    De Marchi, Plumaris, Burt and Iess, IEEE Trans. UFFC 71 (2024) 506; in the preprint, the appendix "Coefficients of
    I∞(α)".

    Examples
    --------
    >>> J_inf([0, 1e-9]).round(6)
    array([0.693147, 0.693147])
    """
    kernel = kernel_of(kind)
    return np.exp(log_J(_inside(mu, "μ", kernel.mu_range, kernel), kernel))


@ignoring_underflow
def I_inf(alpha: ArrayLike, kind: str = "adev") -> Array:
    """I∞(α) = ∫₀^∞ K(z) z^α dz = J∞(−α − 1), to 1e-12.

    Parameters
    ----------
    alpha
        Exponents of f in S_y.
    kind
        The variance: "adev", or any other kind in the manual except "tdev".

    Returns
    -------
    numpy.ndarray
        In the shape of the argument.

    Raises
    ------
    InputError
        If a number is outside the range in which the integral converges.

    References
    ----------
    De Marchi, Plumaris, Burt and Iess, IEEE Trans. UFFC 71 (2024) 506; in the preprint, the appendix "Coefficients of
    I∞(α)".

    Examples
    --------
    >>> print(f"{I_inf(0):.6f}")
    0.785398
    """
    kernel = kernel_of(kind)
    return J_inf(-_inside(alpha, "α", kernel.alpha_range, kernel) - 1, kind)


@ignoring_underflow
def Z(mu: ArrayLike, kind: str = "adev") -> Array:
    """Z(μ) = exp(−d ln J∞/dμ), to 1e-12.

    Parameters
    ----------
    mu
        Exponents of τ in σ².
    kind
        The variance: "adev", or any other kind in the manual except "tdev".

    Returns
    -------
    numpy.ndarray
        In the shape of the argument.

    Raises
    ------
    InputError
        If a slope is out of range, or within 0.0015 of an end, where Z does not fit a float64.

    References
    ----------
    De Marchi, Plumaris, Burt and Iess, IEEE Trans. UFFC 71 (2024) 506; in the preprint, the appendix "The function
    Z(μ)".

    Examples
    --------
    >>> print(f"{Z(0):.4f}")
    0.8896
    """
    kernel = kernel_of(kind)
    slopes = _inside(mu, "μ", kernel.mu_range, kernel)
    logarithm = log_Z(slopes, kernel)
    checks.refuse_first(np.abs(logarithm) > 708, slopes, "μ", "far enough from the range's end for Z to fit a float")
    return np.exp(logarithm)
