"""A variance is a kernel: σ²(τ) = 2 ∫₀^∞ S_y(f) K(πτf) df, equation (17). All else is derived from K."""

import math
from dataclasses import dataclass
from functools import cache
from itertools import count
from numbers import Integral
from typing import Any, NamedTuple

import sympy as sp

from ..algebra.terms import Shape, Terms, collect, expand_terms
from ..errors import InputError, excerpt
from ..isolation import cached_property, isolated
from ..notes import Code
from ..pickling import pickled_by_name
from ..symbols import tau, z

MAX_ORDER = 8
MAX_HARMONICS = 400
_FEW_HARMONICS = 24  # with more, only power laws and lines get closed forms


class Harmonic(NamedTuple):
    """The real part of coefficient · z^power · exp(i k z)."""

    coefficient: sp.Expr
    power: int
    k: sp.Expr


def _multiplied_out(expr: sp.Expr) -> Terms:
    """Factor by factor, since a kernel may have more terms than `expand_terms` allows a formula."""
    if expr.is_Add:
        return collect(term for part in expr.args for term in _multiplied_out(part).items())
    if not (expr.is_Mul or (expr.is_Pow and expr.exp.is_Integer and expr.exp > 1)):
        return expand_terms(expr, z)
    product = {Shape(): sp.S.One}
    for factor in map(_multiplied_out, expr.args) if expr.is_Mul else [_multiplied_out(expr.base)] * expr.exp:
        product = collect((a.times(b), c * d) for a, c in product.items() for b, d in factor.items())
        if len(product) > 2 * MAX_HARMONICS:
            raise InputError(f"the kernel has more harmonics than the limit of {MAX_HARMONICS}", Code.TOO_LARGE)
    return product


@pickled_by_name
@dataclass(frozen=True)
class Kernel:
    """An even kernel K(z) that is a finite sum of z^p cos kz and z^p sin kz, with whole p and rational k.

    The k may hold one symbol, a ratio of dead time that is at least 1.
    """

    name: str
    expr: sp.Expr

    def __post_init__(self) -> None:
        if flaw := self._flaw():
            raise InputError(f"the kernel of {self.name} {flaw}")

    def __reduce__(self) -> tuple[Any, ...]:
        return Kernel, (self.name, self.expr)

    def _flaw(self) -> str | None:
        """What the Mellin transform of the harmonics could not take."""
        for shape, coefficient in self._terms.items():
            is_rational = self._at_large_ratio(shape.rate / sp.I).is_Rational
            if shape.other != 1 or shape.logs or not (shape.power.is_Integer and is_rational and coefficient.is_number):
                return "must be a finite sum of z^p cos kz and z^p sin kz, with whole p and rational k"
        if not any(h.k for h in self.harmonics) or all(h.k for h in self.harmonics):
            return "must oscillate about a mean that is not zero"
        if not all((coefficient * sp.I**power).is_real for coefficient, power, _ in self.harmonics):
            return "must be even in z, as a squared response is"
        if any(self.laurent(order) != 0 for order in range(min(h.power for h in self.harmonics), 0) if order % 2 == 0):
            return "must be finite at z = 0"
        if self.mean.power >= self.low_power:
            return "has no convergent slope: it must fall at large z, or rise from z = 0"
        return None

    @cached_property
    def parameters(self) -> tuple[sp.Symbol, ...]:
        """The symbol of the dead time, if there is one."""
        return tuple(self.expr.free_symbols - {z})

    def _at_large_ratio(self, k: sp.Expr) -> sp.Expr:
        """Each k has the sign, for every ratio from 1 up, that it has for a large one."""
        return k.xreplace(dict.fromkeys(self.parameters, sp.Integer(10**6)))

    @cached_property
    def _terms(self) -> Terms:
        return _multiplied_out(self.expr)

    @cached_property
    def harmonics(self) -> tuple[Harmonic, ...]:
        found = [Harmonic(c, int(s.power), sp.expand_mul(s.rate / sp.I)) for s, c in self._terms.items()]
        one_sided = [h for h in found if self._at_large_ratio(h.k) >= 0]
        doubled = [h._replace(coefficient=2 * h.coefficient) if h.k else h for h in one_sided]
        return tuple(sorted(doubled, key=lambda h: (self._at_large_ratio(h.k), h.power)))

    @cached_property
    def lowest_k(self) -> sp.Rational:
        return next(h.k for h in self.harmonics if h.k)

    @cached_property
    def highest_k(self) -> float:
        return float(self.harmonics[-1].k)

    @property
    def is_short(self) -> bool:
        """Whether its harmonics are numbers, and so few that a closed form of a sum over them is of use."""
        return len(self.harmonics) <= _FEW_HARMONICS and not self.parameters

    def laurent(self, order: int) -> sp.Expr:
        """The coefficient of z^order in the complex sum of the harmonics. K has its real part."""
        powers = [(c, k, order - p) for c, p, k in self.harmonics if p <= order]
        return sp.Add(*(k**n / math.factorial(n) * (c * sp.I**n) for c, k, n in powers)).expand()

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


def difference(n: int) -> sp.Expr:
    """The n-th difference of equation (11). The c_n of equation (13) makes white FM read the same at every n."""
    c_n_squared = 2 ** (2 * n - 2) * sp.gamma(n - sp.S.Half) / (sp.sqrt(sp.pi) * sp.gamma(n))
    return 2 ** (2 * n - 2) / (2 * c_n_squared) * sp.sin(z) ** (2 * n) / z**2


KERNELS = {
    "adev": Kernel("ADEV", difference(2)),
    "hdev": Kernel("HDEV", difference(3)),
    "mdev": Kernel("MDEV", sp.sin(z) ** 6 / z**4),
    "pdev": Kernel("PDEV", 9 * (2 * sp.sin(z) ** 2 - z * sp.sin(2 * z)) ** 2 / (4 * z**6)),
}

# The window W of one reading, with z = πf·gate: a plain mean, or a triangle.
COUNTERS = {
    "pi": Kernel("Π counter", sp.sin(z) ** 2 / z**2),
    "lambda": Kernel("Λ counter", 16 * sp.sin(z / 2) ** 4 / z**4),
}

# A mean of readings τ₀ apart, over the mean of a continuum, with z = πτ₀f.
SAMPLING_FACTOR = (z / sp.sin(z)) ** 2


@cache
@isolated
def _difference_kernel(order: int) -> Kernel:
    return Kernel(f"covariance of order {order}", difference(order))


def difference_kernel(order: int) -> Kernel:
    """The kernel of the paper's R_{y,n}: ADEV's at order 2, HDEV's at order 3."""
    if not isinstance(order, Integral) or isinstance(order, bool) or not 1 <= order <= MAX_ORDER:
        raise InputError(f"order must be a whole number from 1 to {MAX_ORDER}, not {excerpt(order)}")
    return _difference_kernel(int(order))


@cache
@isolated
def kernel_with(expr: sp.Expr, name: str = "variance") -> Kernel:
    """The kernel with this K(z), under its usual name if it has one."""
    kernel = Kernel(name, expr)
    return next((usual for usual in KERNELS.values() if usual.harmonics == kernel.harmonics), kernel)


def polynomial_drift_variance(kernel: Kernel) -> sp.Expr:
    """σ² of y = tⁿ/n!, for the lowest n that the kernel sees. It is the power law at the top of the kernel's range."""
    return 2 * kernel.laurent(kernel.low_power) * (tau / 2) ** kernel.low_power


def drift_variance(kernel: Kernel) -> sp.Expr:
    """σ² of a linear frequency drift of unit rate. It is zero for a kernel that is blind to a drift or diverges."""
    return kernel.laurent(2) * tau**2 / 2 if kernel.low_power else sp.S.Zero
