"""The values of ln J∞ and its derivatives in mpmath, and their Chebyshev series for floats.

The closed form of J∞ is 0/0 at even μ. Without its two poles, though, ln J∞ is smooth over the whole
convergence range, so one Chebyshev series gives it and its derivatives with no special point left.
"""

import math
from collections.abc import Callable
from functools import cache
from typing import Any, TypeAlias

import mpmath as mp
import sympy as sp

from ..algebra.precise import Precise, is_real_number, number_in_mpmath
from ..errors import Diverges, excerpt
from ..isolation import isolated, locked
from ..symbols import mu as MU
from .kernels import Kernel
from .mellin import factors

_TERMS, _MOST_TERMS, _CONVERGED = 72, 576, 1e-15
_SERIES_DIGITS = 30
_GUARD_BITS, _MOST_EXTRA_BITS = 40, 2000

Operand: TypeAlias = Any
"""Whatever arithmetic works on: an expression in this layer, and an array in the numeric one."""


@cache
def _closed_form(kernel: Kernel, order: int) -> Callable[[Precise], Precise]:
    namespace = [{"polygamma": mp.psi}, "mpmath"]
    return sp.lambdify(MU, factors(kernel).log_derivative(order), namespace, cse=True, docstring_limit=0)


def slope_in_mpmath(mu: sp.Expr, kernel: Kernel) -> tuple[mp.mpf, int]:
    """A number μ, and the bits beyond mpmath's current ones that it takes. It is NaN outside the convergence range.

    At a distance δ from an end, Z goes as exp(1/δ), and so takes 1/δ² times the accuracy. A μ that is no plain number,
    and that equals an end to 600 digits, is that end.
    """
    low, high = kernel.mu_range
    most = 4 * int(mu.q).bit_length() if mu.is_Rational else 4 * mu._prec if mu.is_Float else _MOST_EXTRA_BITS
    extra = 2 * _GUARD_BITS
    while True:
        with mp.extraprec(extra):
            value = number_in_mpmath(mu)
            distance = min(value - low, high - value)
        needed = _GUARD_BITS - 2 * mp.mag(distance)  # infinite at an end
        if mp.isnan(value) or needed <= extra or extra > most:
            return value if distance > 0 and needed <= extra else mp.nan, extra
        extra *= 2


def precise_log_J(mu: mp.mpf, kernel: Kernel, order: int) -> mp.mpf:
    """dⁿ ln J∞/dμⁿ at mpmath's current precision, or NaN outside the convergence range."""
    low, high = kernel.mu_range
    if not low < mu < high:
        return mp.nan
    even = 2 * mp.nint(mu / 2)
    # Closer to a 0/0 than this, no digit of the result differs from the limit.
    negligible = mp.ldexp(1, -mp.mp.prec - _GUARD_BITS)
    distance = abs(mu - even)
    lost = -(order + 2) * int(mp.mag(max(distance, negligible)))
    with mp.extraprec(max(0, lost) + 2 * _GUARD_BITS):
        is_at_limit = distance < negligible and low < even < high
        return _closed_form(kernel, order)(even + negligible if is_at_limit else mu)


@cache
@isolated
def chebyshev_series(kernel: Kernel, order: int) -> tuple[float, ...]:
    """The n-th derivative of ln[J∞ (μ − low)(high − μ)], as a Chebyshev series over the convergence range."""
    low, high = kernel.mu_range
    if order:
        series, derivative = chebyshev_series(kernel, order - 1), [0.0, 0.0]
        for n in range(len(series) - 1, 0, -1):
            derivative.insert(0, derivative[1] + 4 * n * series[n] / (high - low))
        return derivative[0] / 2, *derivative[1:-2]
    count = _TERMS
    while (
        abs((series := _chebyshev_transform(kernel, count))[-1]) + abs(series[-2]) > _CONVERGED and count < _MOST_TERMS
    ):
        count *= 2
    return series


def _chebyshev_transform(kernel: Kernel, count: int) -> tuple[float, ...]:
    low, high = kernel.mu_range
    with mp.workdps(_SERIES_DIGITS):
        cosines = [mp.cospi(mp.mpf(j) / (2 * count)) for j in range(4 * count)]
        odd = range(1, 2 * count, 2)
        slopes = [(low + high + (high - low) * cosines[j]) / 2 for j in odd]
        values = [_closed_form(kernel, 0)(mu) + mp.log((mu - low) * (high - mu)) for mu in slopes]
        sums = [mp.fdot(values, (cosines[n * j % (4 * count)] for j in odd)) for n in range(count)]
        return tuple(float(total) * (2 if n else 1) / count for n, total in enumerate(sums))


def pole_part(mu: Operand, kernel: Kernel, order: int) -> Operand:
    """The n-th derivative of −ln[(μ − low)(high − μ)], for n ≥ 1: what the Chebyshev series leaves out."""
    low, high = kernel.mu_range
    return math.factorial(order - 1) * ((low - mu) ** -order + (high - mu) ** -order)


@locked()
def is_out_of_range(mu: sp.Expr, kernel: Kernel) -> bool:
    """Whether μ is a number at which J∞ does not exist."""
    if mu.is_Rational or mu.is_Float:
        return not kernel.mu_range[0] < mu < kernel.mu_range[1]
    return bool(mu.is_number and (not is_real_number(mu) or mp.isnan(slope_in_mpmath(mu, kernel)[0])))


def check_slope(mu: sp.Expr, kernel: Kernel) -> None:
    """Refuse a number outside the convergence range."""
    low, high = kernel.mu_range
    if is_out_of_range(mu, kernel):
        raise Diverges(
            f"{kernel.name} converges only for {low} < μ < {high}, that is {-high - 1} < α < {-low - 1}; "
            f"here μ = {excerpt(mu)} and α = {excerpt(-mu - 1)}"
        )
