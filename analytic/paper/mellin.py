"""I∞, J∞ and Z from the Mellin transform of a kernel's harmonics: their closed forms, and the values of those.

Term by term, ∫₀^∞ z^(s−1) exp(ikz) dz = Γ(s) k^(−s) exp(iπs/2). Reflecting Γ(s) gathers the sum into

    J∞(μ) = π N(μ) / (2 Γ(μ + 1 − p) sin(πμ/2)),

where p is the kernel's lowest power of z and N is entire. Only even μ are left as 0/0.

The closed form of J∞ is 0/0 at even μ. Without its two poles, though, ln J∞ is smooth over the whole
convergence range, so one Chebyshev series gives it and its derivatives with no special point left.
"""

import math
from collections.abc import Callable
from functools import cache, lru_cache
from typing import Any, NamedTuple, TypeAlias

import mpmath as mp
import sympy as sp

from ..algebra import bounded
from ..algebra.precise import Precise
from ..errors import InputError, excerpt
from ..symbols import mu as MU
from .kernels import Kernel

_MAX_EXACT_DENOMINATOR = 1000


class Factors(NamedTuple):
    """N, Γ and the sine of the module's formula, as expressions in μ."""

    numerator: sp.Expr
    gamma: sp.Expr
    sine: sp.Expr

    @property
    def J(self) -> sp.Expr:
        return sp.pi * self.numerator / (2 * self.gamma * self.sine)

    @property
    def log_Z(self) -> sp.Expr:
        """−d ln J∞/dμ."""
        n, g, s = (sum(part.diff(MU) / part for part in sp.Mul.make_args(factor) if part.has(MU)) for factor in self)
        return g + s - n

    @property
    def Z(self) -> sp.Expr:
        return sp.exp(self.log_Z)

    def log_derivative(self, order: int) -> sp.Expr:
        """dⁿ ln J∞/dμⁿ."""
        return (-self.log_Z).diff(MU, order - 1) if order else sp.log(self.J)


Builder = Callable[[Factors], sp.Expr]


@cache
def factors(kernel: Kernel) -> Factors:
    """The closed form of J∞ away from even μ."""
    lowest = min(h.power for h in kernel.harmonics)
    powers: dict[sp.Expr, sp.Dummy] = {}  # each prime to the power μ, so that the sum is a polynomial
    total = sp.S.Zero
    for c, p, k in kernel.harmonics:
        if k.is_Rational and k:
            k_to_mu = sp.Mul(*(powers.setdefault(n, sp.Dummy()) ** times for n, times in sp.factorrat(k).items()))
            total -= c * (-sp.I / k) ** p * k_to_mu * sp.rf(MU + 1 - p, p - lowest)
        elif k:
            total -= c * (-sp.I) ** p * k ** (MU - p) * sp.rf(MU + 1 - p, p - lowest)
    numerator = (sp.factor(total) if kernel.is_short else total).xreplace({d: n**MU for n, d in powers.items()})
    return Factors(numerator, sp.gamma(MU + 1 - lowest), sp.sin(sp.pi * MU / 2))


def divided_series(expr: sp.Expr, point: sp.Expr, order: int) -> sp.Expr:
    """The Taylor polynomial of (expr − its value)/(μ − point), good for `order` derivatives at the point."""
    polynomial = sp.S.Zero
    for n in range(1, order + 2):
        expr = expr.diff(MU)
        polynomial += expr.subs(MU, point).expand() / sp.factorial(n) * (MU - point) ** (n - 1)
    return polynomial


@lru_cache(maxsize=256)
def _factors_near(kernel: Kernel, point: sp.Expr, order: int) -> Factors:
    """The factors with the common zero of N and the sine divided out."""
    numerator, gamma, sine = factors(kernel)
    return Factors(divided_series(numerator, point, order), gamma, divided_series(sine, point, order))


def check_slope(mu: sp.Expr, kernel: Kernel) -> None:
    """Refuse a number outside the convergence range."""
    low, high = kernel.mu_range
    if mu.is_number and not (mu.is_real and low < mu < high):
        raise InputError(
            f"{kernel.name} converges only for {low} < μ < {high}, that is {-high - 1} < α < {-low - 1}; "
            f"here μ = {excerpt(mu)} and α = {excerpt(-mu - 1)}"
        )


def continued(build: Builder, mu: sp.Expr, kernel: Kernel, order: int) -> sp.Expr:
    """A closed form in J∞ and its first `order` derivatives, at `mu`. At an even μ it is the limit."""
    local = _factors_near(kernel, mu, order) if mu.is_Integer and mu.is_even else factors(kernel)
    if mu.is_Rational and mu.q > _MAX_EXACT_DENOMINATOR:
        # The extra digits make up for the cancellation close to an even μ.
        mu = mu.evalf(bounded.FLOAT_DIGITS + (order + 1) * len(str(mu.q)))
    return build(local).xreplace({MU: mu})


_TERMS, _MOST_TERMS, _CONVERGED = 72, 576, 1e-15
_SERIES_DIGITS = 30
_GUARD_BITS = 40

Floats: TypeAlias = Any
"""A float or an array of them. Only arithmetic is done on it, so this layer needs no NumPy."""


@cache
def _closed_form(kernel: Kernel, order: int) -> Callable[[Precise], Precise]:
    namespace = [{"polygamma": mp.psi}, "mpmath"]
    return sp.lambdify(MU, factors(kernel).log_derivative(order), namespace, cse=True, docstring_limit=0)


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


def pole_part(mu: Floats, kernel: Kernel, order: int) -> Floats:
    """The n-th derivative of −ln[(μ − low)(high − μ)], for n ≥ 1: what the Chebyshev series leaves out."""
    low, high = kernel.mu_range
    return math.factorial(order - 1) * ((low - mu) ** -order + (high - mu) ** -order)


def smooth_part(mu: Floats, kernel: Kernel, order: int) -> Floats:
    """The Chebyshev series at μ, by Clenshaw's recurrence."""
    low, high = kernel.mu_range
    x = (2 * mu - low - high) / (high - low)
    first, *others = chebyshev_series(kernel, order)
    latest = previous = 0.0
    for coefficient in reversed(others):
        latest, previous = 2 * x * latest - previous + coefficient, latest
    return x * latest - previous + first
