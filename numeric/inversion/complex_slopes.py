"""The factors of the contour integral at complex μ: the rows of the table, and 1/J∞ with its poles."""

from collections.abc import Callable
from functools import cache
from typing import Any

import numpy as np
import sympy as sp
from numpy.typing import NDArray

from analytic.algebra import mellin_rows
from analytic.isolation import isolated
from analytic.pairs.contour import weight
from analytic.paper.kernels import Kernel
from analytic.paper.mellin import factors
from analytic.symbols import mu as MU

Complex = NDArray[np.complex128]

REACH = 5  # the poles are known this far beyond each end of the kernel's range
_ETA_TERMS = 40  # and one more for each unit of the imaginary part
_NEWTON_STEPS, _SEED_SPACING = 50, 0.7
_SAME_ZERO = 1e-5


def _eta(s: Complex) -> Complex:
    """Dirichlet's η, by Borwein's weights for its alternating series, and on the left by reflection."""
    from scipy.special import gamma, gammaln

    is_left = s.real < -0.5
    right = np.where(is_left, 1 - s, s)
    n = _ETA_TERMS + int(np.abs(s.imag).max())
    k = np.arange(n + 1)
    logs = gammaln(n + k) + k * np.log(4) - gammaln(n - k + 1) - gammaln(2 * k + 1)
    tails = np.cumsum(np.exp(logs - logs.max())[::-1])[::-1]
    eta = ((-1.0) ** k[:-1] * tails[1:] / tails[0] * np.exp(-right[..., None] * np.log(k[1:]))).sum(axis=-1)
    reflected = (1 - 2 ** (1 - s)) / (1 - 2**s) * 2**s * np.pi ** (s - 1) * np.sin(np.pi * s / 2) * gamma(1 - s)
    return np.where(is_left, reflected * eta, eta)


@isolated
def _on_complex_arrays(expr: sp.Expr, *symbols: sp.Symbol) -> Callable[..., Complex]:
    from scipy import special

    functions: dict[str, Any] = {name: getattr(np, name) for name in ("sin", "cos", "exp", "log", "sqrt", "pi")}
    functions |= {"acos": np.arccos, "gamma": special.gamma, "dirichlet_eta": _eta}
    functions["polygamma"] = lambda _, x: special.psi(x)
    return sp.lambdify(symbols, expr.xreplace({sp.EulerGamma: sp.EulerGamma.evalf(20)}), [functions, "math"])


@cache
def row_function(name: str) -> Callable[[Complex, complex], Complex]:
    """G(s, b)."""
    return _on_complex_arrays(mellin_rows.ROWS[name].G, mellin_rows.s, mellin_rows.b)


@cache
@isolated
def weight_function(kernel: Kernel) -> Callable[[Complex], Complex]:
    """1/(2π^μ J∞(μ))."""
    return _on_complex_arrays(weight(kernel), MU)


@cache
@isolated
def _newton_step(kernel: Kernel) -> Callable[[Complex], Complex]:
    numerator = factors(kernel).numerator
    return _on_complex_arrays(numerator / numerator.diff(MU), MU)


@cache
def zeros_of_J(kernel: Kernel, height: int) -> Complex:
    """Those with an imaginary part from 0 to `height`, and the whole μ below the range, where Γ has its poles.

    A complex zero is a spectrum that oscillates in ln f and has no variance. Newton's method finds it from a grid.
    """
    low, high = kernel.mu_range
    across = np.arange(low - REACH, high + REACH, _SEED_SPACING) + 0.123  # which misses the whole numbers
    found = (across[:, None] + 1j * np.arange(0, height + 2, _SEED_SPACING)).ravel()
    with np.errstate(all="ignore"):  # some seeds run away
        for _ in range(_NEWTON_STEPS):
            step = _newton_step(kernel)(found)
            step = np.where(np.isfinite(step) | (np.abs(found.real) > 50), step, 0)  # 0/0 on a double zero
            found = found - step / np.maximum(1, np.abs(step))
    found = found[(np.abs(step) < _SAME_ZERO / 100) & (found.real > low - REACH) & (found.real < high + REACH)]
    is_real = np.abs(found.imag) < _SAME_ZERO
    real = found.real[is_real]
    # Whole zeros of the numerator in the range and above it only cancel those of the sine.
    real = real[(real < low) | (np.abs(real - np.round(real)) > _SAME_ZERO)]
    upper = found[~is_real & (found.imag > 0) & (found.imag <= height)]
    zeros: list[complex] = [complex(whole) for whole in range(low - REACH, low)]
    for zero in (*real, *upper[np.argsort(upper.imag)]):
        if all(abs(zero - other) > _SAME_ZERO for other in (zeros if zero.imag == 0 else zeros[-40:])):
            zeros.append(zero)
    return np.array(zeros)
