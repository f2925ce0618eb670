"""The closed forms of I∞, J∞ and Z, from the Mellin transform of a kernel's harmonics.

Term by term, ∫₀^∞ z^(s−1) exp(ikz) dz = Γ(s) k^(−s) exp(iπs/2). Reflecting Γ(s) gathers the sum into

    J∞(μ) = π N(μ) / (2 Γ(μ + 1 − p) sin(πμ/2)),

where p is the kernel's lowest power of z and N is entire. Only even μ are left as 0/0. For ADEV and HDEV
these are equations (A1) and (A2), and their logarithmic derivatives are (C1) and (C2).
"""

from collections.abc import Callable
from functools import cache, lru_cache
from typing import NamedTuple

import sympy as sp

from ..algebra import bounded
from ..symbols import mu as MU
from .kernels import Kernel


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


def continued(build: Builder, mu: sp.Expr, kernel: Kernel, order: int) -> sp.Expr:
    """A closed form in J∞ and its first `order` derivatives, at `mu`. At an even μ it is the limit."""
    local = _factors_near(kernel, mu, order) if mu.is_Integer and mu.is_even else factors(kernel)
    if bounded.is_long_exponent(mu):
        # The extra digits make up for the cancellation close to an even μ.
        mu = mu.evalf(bounded.FLOAT_DIGITS + (order + 1) * len(str(mu.q)))
    form = build(local).xreplace({MU: mu})
    if mu.is_Add and mu.as_coeff_Add()[0].is_odd:  # as μ = −α − 1 is; the sine of πμ/2 is then a cosine
        angle = sp.pi * mu / 2
        form = form.xreplace({wave: wave.func(angle.expand()) for wave in (sp.sin(angle), sp.cos(angle))})
    return form
