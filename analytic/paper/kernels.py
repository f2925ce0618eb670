"""A variance is a kernel: σ²(τ) = 2 ∫₀^∞ S_y(f) K(πτf) df. All else about it is derived from K."""

from dataclasses import dataclass
from functools import cache, cached_property
from itertools import count
from numbers import Integral
from typing import NamedTuple

import sympy as sp

from ..algebra.terms import Terms, expand_terms
from ..errors import InputError, choice, excerpt
from ..symbols import tau, z

MAX_ORDER = 8


class Harmonic(NamedTuple):
    """The real part of coefficient · z^power · exp(i k z)."""

    coefficient: sp.Expr
    power: int
    k: int


@dataclass(frozen=True)
class Kernel:
    """An even kernel K(z) that is a finite sum of z^p cos kz and z^p sin kz, with whole p and even k."""

    name: str
    expr: sp.Expr

    def __post_init__(self) -> None:
        if flaw := self._flaw():
            raise InputError(f"the kernel of {self.name} {flaw}")

    def _flaw(self) -> str | None:
        """What the Mellin transform of the harmonics could not take."""
        for shape, coefficient in self._terms.items():
            k = shape.rate / sp.I
            if (
                shape.other != 1
                or shape.logs
                or not (shape.power.is_Integer and k.is_Integer and coefficient.is_number)
            ):
                return "must be a finite sum of z^p cos kz and z^p sin kz, with whole p and k"
            if k.is_odd:
                return f"holds the odd harmonic k = {abs(k)}, and only even ones are served"
        if not any(h.k for h in self.harmonics) or all(h.k for h in self.harmonics):
            return "must oscillate about a mean that is not zero"
        for coefficient, power, _ in self.harmonics:
            if not (coefficient * sp.I**power).is_real:
                return "must be even in z"
        if any(self.laurent(order) != 0 for order in range(min(h.power for h in self.harmonics), 0) if order % 2 == 0):
            return "must be finite at z = 0"
        if self.mean.power >= self.low_power:
            return "must fall at large z, or no power law has a finite variance"
        return None

    @cached_property
    def _terms(self) -> Terms:
        return expand_terms(self.expr, z)

    @cached_property
    def harmonics(self) -> tuple[Harmonic, ...]:
        found = [Harmonic(c, int(s.power), int(s.rate / sp.I)) for s, c in self._terms.items()]
        one_sided = [h._replace(coefficient=2 * h.coefficient) if h.k else h for h in found if h.k >= 0]
        return tuple(sorted(one_sided, key=lambda h: (h.k, h.power)))

    def laurent(self, order: int) -> sp.Expr:
        """The coefficient of z^order in the complex sum of the harmonics. K has its real part."""
        return sp.Add(
            *(c * (sp.I * k) ** (order - p) / sp.factorial(order - p) for c, p, k in self.harmonics if p <= order)
        )

    @cached_property
    def low_power(self) -> int:
        """K(z) goes as this power of z near zero."""
        return next(order for order in count(0, 2) if self.laurent(order) != 0)

    @cached_property
    def mean(self) -> Harmonic:
        """The term that remains of K(z) at large z when its oscillation is averaged."""
        return max((h for h in self.harmonics if h.k == 0), key=lambda h: h.power)

    @property
    def alpha_range(self) -> tuple[int, int]:
        """The open interval of α for which S_y = f^α has a finite variance."""
        return -1 - self.low_power, -1 - self.mean.power

    @property
    def mu_range(self) -> tuple[int, int]:
        """The same interval in μ = −α − 1."""
        return self.mean.power, self.low_power


def _difference(n: int) -> sp.Expr:
    """The paper's n-th difference family, scaled by its c_n so that white FM reads the same at every n."""
    c_n_squared = 2 ** (2 * n - 2) * sp.gamma(n - sp.S.Half) / (sp.sqrt(sp.pi) * sp.gamma(n))
    return 2 ** (2 * n - 2) / (2 * c_n_squared) * sp.sin(z) ** (2 * n) / z**2


KERNELS = {
    "adev": Kernel("ADEV", _difference(2)),
    "hdev": Kernel("HDEV", _difference(3)),
    "mdev": Kernel("MDEV", sp.sin(z) ** 6 / z**4),
    "pdev": Kernel("PDEV", 9 * (2 * sp.sin(z) ** 2 - z * sp.sin(2 * z)) ** 2 / (4 * z**6)),
}

# MDEV averages phase samples τ₀ apart, not a continuum: its kernel gains this factor, with z = πτ₀f.
SAMPLING_FACTOR = (z / sp.sin(z)) ** 2


def kernel_of(kind: str) -> Kernel:
    """The kernel of "adev", "hdev", "mdev" or "pdev"."""
    return KERNELS[choice(kind, "kind", KERNELS)]


@cache
def _difference_kernel(order: int) -> Kernel:
    return Kernel(f"covariance of order {order}", _difference(order))


def difference_kernel(order: int) -> Kernel:
    """The kernel of the paper's R_{y,n}: ADEV's at order 2, HDEV's at order 3."""
    if not isinstance(order, Integral) or isinstance(order, bool) or not 1 <= order <= MAX_ORDER:
        raise InputError(f"order must be a whole number from 1 to {MAX_ORDER}, not {excerpt(order)}")
    return _difference_kernel(int(order))


@cache
def kernel_with(expr: sp.Expr) -> Kernel:
    """The kernel with this K(z), under its usual name if it has one."""
    return next((kernel for kernel in KERNELS.values() if kernel.expr == expr), None) or Kernel("variance", expr)


def drift_variance(kernel: Kernel) -> sp.Expr:
    """σ² of a linear frequency drift of unit rate. It is zero for a kernel that is blind to drift."""
    return kernel.laurent(2) * tau**2 / 2
