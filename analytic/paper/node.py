"""The node of equation (46), f₁τ₁ = [J∞(μ₁)/J∞(μ₂)]^(1/(μ₂ − μ₁))/π, as a SymPy function of the two slopes."""

from collections.abc import Callable
from functools import cache
from typing import Any, ClassVar, SupportsIndex

import mpmath as mp
import sympy as sp
from sympy.printing.printer import Printer

from ..algebra.own_functions import DOUBLE_DIGITS, OwnFunction, raised_in_latex
from ..isolation import isolated
from ..pickling import pickled_by_name
from ..symbols import mu, tau
from . import discrete
from .closed_forms import ClosedForm, as_slope, in_floats_if_given
from .evaluation import Operand, check_slope, is_out_of_range, precise_log_J, slope_in_mpmath
from .kernels import Kernel
from .kinds import kernel_of
from .special import functions_of

_CLOSE = 3e-3  # of the distance from the ends of the range. Closer slopes cancel in floats
_GAUSS_POINT = 12**-0.5  # of the two-point rule, from the middle of an interval of unit width


def _formula(first: sp.Expr, second: sp.Expr, J_first: sp.Expr, J_second: sp.Expr) -> sp.Expr:
    """Equation (46) at τ = 1, with the exponential of its logarithms written as a power."""
    logarithm = discrete.LOG_NODE.xreplace({tau: 1, discrete.log_J: sp.log(discrete.J), discrete.next_log_J: 0})
    power = sp.expand_power_exp(sp.exp(logarithm)).rewrite(sp.Pow)
    return power.xreplace({discrete.J: J_first / J_second, mu: first, discrete.next_mu: second})


def slopes_are_close(first: Operand, second: Operand, kernel: Kernel) -> Operand:
    """Whether equation (46) would cancel in floats."""
    (low, high), middle = kernel.mu_range, (first + second) / 2
    return abs(second - first) * (high - low) < _CLOSE * (middle - low) * (high - middle)


def node_of_distant_slopes(first: Operand, second: Operand, J: Callable[[Operand], Operand], pi: Operand) -> Operand:
    return (J(first) / J(second)) ** (1 / (second - first)) / pi


def node_of_close_slopes(first: Operand, second: Operand, Z: Callable[[Operand], Operand], pi: Operand) -> Operand:
    """The node is the geometric mean of Z/π between the slopes. For close ones, Gauss's two-point rule gives that."""
    middle, offset = (first + second) / 2, _GAUSS_POINT * (second - first)
    return Z(middle - offset) ** 0.5 * Z(middle + offset) ** 0.5 / pi


@pickled_by_name
class NodeFunction(OwnFunction):
    """It shows as the formula, and is computed so that close slopes do not cancel."""

    kernel: ClassVar[Kernel]
    nargs = 2
    has_typed_form = True

    def __reduce_ex__(self, protocol: SupportsIndex) -> Any:
        return node_between, (self.kernel, *self.args)

    @classmethod
    def eval(cls, first: sp.Expr, second: sp.Expr) -> sp.Expr | None:
        J, Z, _ = functions_of(cls.kernel)
        if is_out_of_range(first, cls.kernel) or is_out_of_range(second, cls.kernel):
            return sp.nan
        if first == second:
            return ClosedForm.of(Z(first)) / sp.pi
        if first.is_Integer and second.is_Integer:
            low, high = sorted((first, second))
            return _formula(low, high, sp.factor_terms(J(low)), sp.factor_terms(J(high)))
        return None

    @classmethod
    def in_mpmath(cls, *slopes: mp.mpf) -> mp.mpf:
        first, second = slopes
        if first == second:
            return mp.exp(-precise_log_J(first, cls.kernel, 1)) / mp.pi
        with mp.extraprec(20 + max(0, -int(mp.mag(second - first))) if mp.isfinite(second - first) else 0):
            fall = precise_log_J(first, cls.kernel, 0) - precise_log_J(second, cls.kernel, 0)
            return mp.exp(fall / (second - first)) / mp.pi

    def value_in_mpmath(self) -> mp.mpf:
        with mp.workprec(2 * mp.mp.prec):
            return self.in_mpmath(*(slope_in_mpmath(slope, self.kernel)[0] for slope in self.args))

    def in_arithmetic(self) -> sp.Expr:
        if self.has_value:
            return self.evalf(DOUBLE_DIGITS)
        (J, Z, _), (first, second) = functions_of(self.kernel), self.args
        close = node_of_close_slopes(first, second, Z, sp.pi)
        are_close = slopes_are_close(first, second, self.kernel)
        return sp.Piecewise((close, are_close), (node_of_distant_slopes(first, second, J, sp.pi), True))

    def float_inputs(self) -> list[sp.Basic]:
        return []  # two slopes

    def doit(self, **hints: object) -> sp.Expr:
        J = functions_of(self.kernel).J
        return _formula(*self.args, *map(J, self.args))

    def power_of_ratio(self) -> sp.Expr:
        """The formula without its factor 1/π."""
        first, second = self.args
        J = functions_of(self.kernel).J
        return sp.Pow(J(first) / J(second), 1 / (second - first), evaluate=False)

    def _eval_expand_func(self, **hints: object) -> sp.Expr:
        return sp.expand_func(self.doit())

    def written_out(self) -> sp.Expr:
        at_equal = functions_of(self.kernel).Z(self.args[0]) / sp.pi
        return sp.Piecewise((at_equal, sp.Eq(*self.args)), (self.doit(), True))

    def fdiff(self, argindex: int = 1) -> sp.Expr:
        own, other = self.args if argindex == 1 else self.args[::-1]
        log_J = functions_of(self.kernel).log_J
        apart = (log_J(own, 1) + sp.log(sp.pi * self)) / (other - own)
        return self * sp.Piecewise((-log_J(own, 2) / 2, sp.Eq(own, other)), (apart, True))

    def _eval_is_extended_positive(self) -> bool | None:
        return self._eval_is_real()

    def _eval_is_real(self) -> bool | None:
        return True if all(slope.is_real for slope in self.args) else None

    def _limits_of_slopes(self, x: sp.Symbol, cdir: int) -> tuple[sp.Expr, sp.Expr]:
        """The two slopes as x → 0. Where they meet they are one expression, which SymPy's limits need not be."""
        first, second = (slope.limit(x, 0, "-" if cdir == -1 else "+") for slope in self.args)
        if first != second and sp.simplify(first - second) == 0:
            first = second = min(first, second, key=sp.count_ops)
        return first, second

    def _eval_as_leading_term(self, x: sp.Symbol, logx: sp.Expr | None = None, cdir: int = 0) -> sp.Expr:
        at_end = self.func(*self._limits_of_slopes(x, cdir))
        return self.doit().as_leading_term(x, logx=logx, cdir=cdir) if at_end is sp.nan else at_end

    def _eval_nseries(self, x: sp.Symbol, n: int, logx: sp.Expr | None, cdir: int = 0) -> sp.Expr:
        """From Taylor's series of ln J∞, if the slopes meet."""
        point, other = self._limits_of_slopes(x, cdir)
        if point != other:
            return self.doit().nseries(x, n=n, logx=logx, cdir=cdir)
        (first, second), log_J = (slope - point for slope in self.args), functions_of(self.kernel).log_J
        terms = (
            log_J(point, k + 1) / sp.factorial(k + 1) * first**j * second ** (k - j)
            for k in range(1, n)
            for j in range(k + 1)
        )
        return (self.func(point, point) * sp.exp(-sp.Add(*terms)).nseries(x, n=n)).expand(deep=False) + sp.Order(
            x**n, x
        )

    def _sympystr(self, printer: Printer) -> str:
        return f"({printer._print(self.doit())})"

    def _latex(self, printer: Printer, exp: str | None = None) -> str:
        text = rf"\frac{{1}}{{\pi}} {printer._print(self.power_of_ratio())}"
        return raised_in_latex(text, exp)


@cache
def _function_of(kernel: Kernel) -> type[NodeFunction]:
    return type(f"node_{functions_of(kernel).J.kind}", (NodeFunction,), {"kernel": kernel})


def node_between(kernel: Kernel, first: sp.Expr, second: sp.Expr) -> sp.Expr:
    """f₁τ₁ between two slopes."""
    return _function_of(kernel)(first, second)


@isolated
def node(mu1: float | sp.Expr, mu2: float | sp.Expr, kind: str = "adev") -> sp.Expr:
    """f₁τ₁: a corner of the variance at τ₁, between two slopes, gives a node of the spectrum at f₁.

    It is [J∞(μ₁)/J∞(μ₂)]^(1/(μ₂ − μ₁))/π, which is symmetric in the slopes. At equal slopes it is Z(μ)/π.

    Parameters
    ----------
    mu1, mu2
        The exponents of τ in σ² on the two sides: numbers or SymPy expressions.
    kind
        The variance: "adev", or any other kind in the manual except "tdev".

    Returns
    -------
    sympy.Expr
        Exact for integers, Rationals and symbols; a Float if both are numbers and one is a float.

    Raises
    ------
    InputError
        If a number is outside the range in which the integral converges.

    References
    ----------
    De Marchi, Plumaris, Burt and Iess, IEEE Trans. UFFC 71 (2024) 506; in the preprint, equation (46).

    Examples
    --------
    >>> node(-1, 0), node(-1, 1)
    (1/(4*log(2)), sqrt(3)/(2*pi))
    """
    kernel, slopes = kernel_of(kind), (as_slope(mu1), as_slope(mu2))
    for slope in slopes:
        check_slope(slope, kernel)
    return in_floats_if_given(node_between(kernel, *slopes), mu1, mu2)
