"""I∞, J∞ and Z, from the Mellin transform of a kernel's harmonics.

Term by term, ∫₀^∞ z^(s−1) exp(ikz) dz = Γ(s) k^(−s) exp(iπs/2). Reflecting Γ(s) gathers the sum into

    J∞(μ) = π N(μ) / (2 Γ(μ + 1 − p) sin(πμ/2)),

where p is the kernel's lowest power of z and N is entire. Only even μ are left as 0/0.
"""

from collections.abc import Callable, Mapping
from functools import cache, lru_cache
from typing import NamedTuple

import sympy as sp

from ..errors import InputError, excerpt
from ..expressions import bounded
from ..symbols import mu as MU
from .kernels import Kernel, kernel_of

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

    @property
    def curvature(self) -> sp.Expr:
        """d² ln J∞/dμ²."""
        return -self.log_Z.diff(MU)


Builder = Callable[[Factors], sp.Expr]


@cache
def factors(kernel: Kernel) -> Factors:
    """The closed form of J∞ away from even μ."""
    lowest = min(h.power for h in kernel.harmonics)
    primes = {prime: sp.Dummy() for h in kernel.harmonics if h.k for prime in sp.primefactors(h.k)}
    total = sp.S.Zero
    for c, p, k in kernel.harmonics:
        if k:
            k_to_mu = sp.Mul(*(primes[prime] ** times for prime, times in sp.factorint(k).items()))
            total -= c * (-sp.I / k) ** p * k_to_mu * sp.rf(MU + 1 - p, p - lowest)
    numerator = sp.factor(total).xreplace({dummy: sp.Integer(prime) ** MU for prime, dummy in primes.items()})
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


def _at(build: Builder, value: sp.Expr, kernel: Kernel, order: int, given: Mapping[sp.Expr, sp.Expr]) -> sp.Expr:
    local = _factors_near(kernel, value, order) if value.is_Integer and value.is_even else factors(kernel)
    if value.is_Rational and value.q > _MAX_EXACT_DENOMINATOR:
        # The extra digits make up for the cancellation close to an even μ.
        value = value.evalf(bounded.FLOAT_DIGITS + (order + 1) * len(str(value.q)))
    return build(local).xreplace({**given, MU: value})


def continued(
    build: Builder,
    mu: sp.Expr,
    kernel: Kernel,
    order: int,
    given: Mapping[sp.Expr, sp.Expr] | None = None,
    positive: Builder | None = None,
) -> sp.Expr:
    """An expression in J∞ and its first `order` derivatives, at `mu`, continued through each 0/0.

    `given` is substituted along with μ. A symbolic `mu` gives a Piecewise, which is NaN outside the
    convergence range, and wherever the expression that `positive` builds is not positive.
    """
    low, high = kernel.mu_range
    if mu.is_number:
        if not (mu.is_real and low < mu < high):
            raise InputError(
                f"{kernel.name} converges only for {low} < μ < {high}, that is {-high - 1} < α < {-low - 1}; "
                f"here μ = {excerpt(mu)} and α = {excerpt(-mu - 1)}"
            )
        return _at(build, mu, kernel, order, given or {})
    cases = [(sp.Integer(point), sp.Eq(mu, point, evaluate=False)) for point in range(low + 2, high, 2)]
    cases.append((mu, sp.And(sp.Gt(mu, low, evaluate=False), sp.Lt(mu, high, evaluate=False))))
    branches = []
    for value, condition in cases:
        result = _at(build, value, kernel, order, given or {})
        if positive:
            holds = sp.Gt(_at(positive, value, kernel, order, given or {}), 0, evaluate=False)
            result = sp.Piecewise((result, holds), (sp.nan, True), evaluate=False)
        branches.append((result, condition))
    return sp.Piecewise(*branches, (sp.nan, True), evaluate=False)


def as_slope(value: float | sp.Expr) -> sp.Expr:
    """A slope as SymPy sees it; a float becomes the decimal that it prints as."""
    if isinstance(value, sp.Expr) and not value.is_Float:
        return value
    try:
        if not isinstance(value, str):
            return sp.Rational(str(value))
    except (TypeError, ValueError):
        pass
    raise InputError(f"a slope must be a real number or a SymPy expression, not {excerpt(repr(value))}")


def J_inf(mu: float | sp.Expr, kind: str = "adev") -> sp.Expr:
    """J∞(μ) = ∫₀^∞ K(z) z^(−μ−1) dz, exact at every removable singularity.

    A number outside the convergence range raises `InputError`; a symbol gives a Piecewise that is NaN there.

    Examples
    --------
    >>> J_inf(0), J_inf(1, "hdev")
    (log(2), pi/6)
    """
    value = continued(lambda parts: parts.J, as_slope(mu), kernel_of(kind), order=0)
    return value.expand() if as_slope(mu).is_Integer else value


def I_inf(alpha: float | sp.Expr, kind: str = "adev") -> sp.Expr:
    """I∞(α) = ∫₀^∞ K(z) z^α dz = J∞(−α − 1).

    Examples
    --------
    >>> I_inf(0)
    pi/4
    """
    return J_inf(-as_slope(alpha) - 1, kind)


def Z(mu: float | sp.Expr, kind: str = "adev") -> sp.Expr:
    """Z(μ) = exp(−d ln J∞/dμ): a deviation of slope μ at τ speaks of the frequency Z/(πτ).

    Examples
    --------
    >>> Z(0)
    sqrt(2)*exp(3/2 - EulerGamma)/4
    """
    slope = as_slope(mu)
    if slope.is_Integer:
        log_Z = continued(lambda parts: parts.log_Z, slope, kernel_of(kind), order=1)
        return sp.exp(sp.Add(*map(sp.factor, sp.Add.make_args(log_Z))))
    return continued(lambda parts: parts.Z, slope, kernel_of(kind), order=1)


class SpecialPoint(NamedTuple):
    """An integer slope, where the Γ·sin form of I∞ is indeterminate, with the exact limits there."""

    alpha: sp.Integer
    mu: sp.Integer
    I_inf: sp.Expr
    Z: sp.Expr


def special_points(kind: str = "adev") -> tuple[SpecialPoint, ...]:
    """Every integer α inside the convergence range, ascending, with its exact I∞ and Z."""
    low, high = kernel_of(kind).alpha_range
    slopes = [sp.Integer(alpha) for alpha in range(low + 1, high)]
    return tuple(SpecialPoint(a, -a - 1, I_inf(a, kind), Z(-a - 1, kind)) for a in slopes)
