"""J∞, Z and the derivatives of ln J∞ as SymPy functions, in the manner of ``erf``.

Each kernel has its own three, such as `J_adev(mu)`, `Z_adev(mu)` and `lnJ_adev(mu, n)`. They are exact at whole μ,
NaN outside the convergence range, and ``expand_func`` gives their closed forms. Where a kernel's dead time is a symbol,
that is their last argument, and a number in its place gives the function of that number's own kernel.
"""

import re
import zlib
from collections.abc import Callable, Sequence
from functools import cache, partial
from typing import Any, ClassVar, NamedTuple, SupportsIndex

import mpmath as mp
import sympy as sp
from sympy.core.function import ArgumentIndexError
from sympy.printing.latex import LatexPrinter
from sympy.printing.printer import Printer

from ..algebra import bounded
from ..algebra.own_functions import DOUBLE_DIGITS, OwnFunction
from ..algebra.precise import is_real_number
from ..pickling import pickled_by_name
from ..symbols import mu as MU
from .evaluation import (
    Operand,
    chebyshev_series,
    is_out_of_range,
    pole_part,
    precise_log_J,
    slope_in_mpmath,
)
from .kernels import KERNELS, Kernel, kernel_with
from .mellin import continued

_NEGLIGIBLE_TERM = 1e-13  # of a series in code, which then holds to 1e-11
_HIGHEST_POWER = 2000  # in an exponent SymPy writes c ln 5 as ln 5^c, which takes minutes for a c of many digits


def _as_J_inf_shows(value: sp.Expr) -> sp.Expr:
    """J∞ at a fraction in closed form, so that it cancels against `J_inf` in a limit such as equation (61)."""
    closed = {J: sp.expand_func(J) for J in value.atoms(JFunction) if J.args[0].is_Rational}
    return value.xreplace({J: form for J, form in closed.items() if not form.has(sp.Float)})


def _solved(mu: sp.Expr, value: sp.Expr) -> tuple[sp.Expr, sp.Expr]:
    """x and its value, where μ = ±x + b has this value. So a condition on μ = −α − 1 is written in α."""
    offset, rest = mu.as_coeff_Add()
    sign, x = rest.as_coeff_Mul()
    return (x, (value - offset) / sign) if abs(sign) == 1 and x.is_Symbol else (mu, sp.S(value))


def between(mu: sp.Expr, low: sp.Expr, high: sp.Expr) -> sp.Basic:
    """The condition low < μ < high."""
    (x, first), (_, second) = _solved(mu, low), _solved(mu, high)
    return sp.And(sp.Gt(x, min(first, second), evaluate=False), sp.Lt(x, max(first, second), evaluate=False))


@pickled_by_name
class SpecialFunction(OwnFunction):
    """A function of μ that is analytic inside a kernel's convergence range. Further arguments are whole numbers."""

    kind: ClassVar[str]
    kernel: ClassVar[Kernel]
    role: ClassVar[str]
    """Its name among the `Functions`."""

    order: ClassVar[int | None] = None
    """The derivative of ln J∞ that it is made from, unless that is its second argument."""

    is_function_of_slope = True

    @classmethod
    def general_form(cls, mu: sp.Expr, *orders: int) -> sp.Expr:
        """The closed form, which is the limit at an even μ."""
        raise NotImplementedError

    @classmethod
    def from_smooth_part(cls, smooth: Operand, mu: Operand, order: int, exp: Callable[[Operand], Operand]) -> Operand:
        """The value, from that of the Chebyshev series. It serves for arrays and for printed code alike."""
        raise NotImplementedError

    def slope_derivative(self) -> sp.Expr:
        raise NotImplementedError

    @classmethod
    def order_among(cls, further_arguments: Sequence[Any]) -> int:
        """Which derivative of ln J∞ it is made from."""
        return int(further_arguments[0]) if cls.order is None else cls.order

    def __reduce_ex__(self, protocol: SupportsIndex) -> Any:
        """Another process may not have defined the functions of this kernel yet."""
        return applied, (self.kernel, self.role, self.args)

    @classmethod
    def closed_form(cls, mu: sp.Expr, *others: sp.Expr) -> sp.Expr:
        if not cls.kernel.parameters:
            return cls.general_form(mu, *map(int, others))
        *orders, r = others
        general = cls.general_form(mu, *map(int, orders)).xreplace({cls.kernel.parameters[0]: r})
        if mu.is_number and general.xreplace({r: sp.S.One}).has(sp.nan, sp.zoo):  # two harmonics meet at r = 1
            return sp.Piecewise((cls(mu, *orders, 1), sp.Eq(r, 1)), (general, True))
        return general

    def _log_J(self, order: int) -> sp.Expr:
        return functions_of(self.kernel).log_J(
            self.args[0], order, *self.args[len(self.args) - len(self.kernel.parameters) :]
        )

    def fdiff(self, argindex: int = 1) -> sp.Expr:
        if argindex == 1:
            return self.slope_derivative()
        if not (self.kernel.parameters and argindex == len(self.args)):
            raise ArgumentIndexError(self, argindex)
        r = sp.Dummy(positive=True)
        return self.func(*self.args[:-1], r).written_out().diff(r).xreplace({r: self.args[-1]})

    def for_lambdify(self, printer: Printer) -> str:
        return self._printed(self.written_out(), printer) if self.kernel.parameters else super().for_lambdify(printer)

    def domain(self) -> sp.Basic:
        ratios = self.args[len(self.args) - len(self.kernel.parameters) :]
        return sp.And(between(self.args[0], *self.kernel.mu_range), *(ratio > 1 for ratio in ratios))

    def float_inputs(self) -> list[sp.Basic]:
        """A slope needs no relative accuracy near zero, so a number that is added to it does no harm."""
        return [self.args[0].as_coeff_Add()[1]]

    @classmethod
    def eval(cls, mu: sp.Expr, *orders: sp.Integer) -> sp.Expr | None:
        if mu.is_extended_real is False or is_out_of_range(mu, cls.kernel):
            return sp.nan
        if cls.kernel.parameters and (r := orders[-1]).is_number:
            ratio = {cls.kernel.parameters[0]: sp.Rational(str(r.evalf() if not r.is_Rational else r))}
            return (
                applied(kernel_with(cls.kernel.expr.xreplace(ratio)), cls.role, (mu, *orders[:-1]))
                if r >= 1
                else sp.nan
            )
        exact = cls.closed_form(mu, *orders) if mu.is_Integer else None
        return None if exact is None or exact.has(sp.Float) else exact  # a decimal would limit the precision

    def written_out(self) -> sp.Expr:
        """In SymPy's own functions alone: its limit at each even μ, its closed form, and NaN outside its range."""
        (mu, *orders), (low, high) = self.args, self.kernel.mu_range
        limits = [
            (sp.expand_func(self.func(n, *orders)), sp.Eq(*_solved(mu, n), evaluate=False))
            for n in range(low + 2, high, 2)
        ]
        return sp.Piecewise(*limits, (self._eval_expand_func(), between(mu, low, high)), (sp.nan, True), evaluate=False)

    def _eval_expand_func(self, **hints: bool) -> sp.Expr:
        return self.closed_form(*self.args)

    @property
    def has_value(self) -> bool:
        return is_real_number(self.args[0]) and not self.kernel.parameters

    def value_in_mpmath(self) -> mp.mpf:
        mu, extra = slope_in_mpmath(self.args[0], self.kernel)
        with mp.extraprec(extra):
            return self.in_mpmath(mu, *self.args[1:])

    def in_arithmetic(self) -> sp.Expr:
        """From the Chebyshev series of ln J∞, with Tₙ(x) = cos(n acos x). The closed form is 0/0 at an even μ."""
        if self.kernel.parameters:
            return self.written_out()
        if self.has_value:
            return self.evalf(DOUBLE_DIGITS)
        (mu, *orders), (low, high) = self.args, self.kernel.mu_range
        order, x = self.order_among(orders), (2 * mu - low - high) / (high - low)
        first, second, *others = (sp.Float(c, DOUBLE_DIGITS) for c in chebyshev_series(self.kernel, order))
        waves = (c * sp.cos(n * sp.acos(x)) for n, c in enumerate(others, 2) if abs(c) > _NEGLIGIBLE_TERM)
        value = self.from_smooth_part(sp.Add(first, second * x, *waves), mu, order, partial(sp.exp, evaluate=False))
        return sp.Piecewise((value, between(mu, low, high)), (sp.nan, True), evaluate=False)

    def _eval_is_real(self) -> bool | None:
        return True if self.args[0].is_real else None

    def _near(self, x: sp.Symbol, cdir: int) -> sp.Expr | None:
        """The μ that is approached as x → 0, or None if the function is not analytic there."""
        low, high = self.kernel.mu_range
        point = self.args[0].limit(x, 0, "-" if cdir == -1 else "+")
        return None if point.is_number and not (point.is_real and low < point < high) else point

    def _eval_as_leading_term(self, x: sp.Symbol, logx: sp.Expr | None = None, cdir: int = 0) -> sp.Expr:
        point = self._near(x, cdir)
        if point is None:
            return self._at_an_end(x, cdir).as_leading_term(x, logx=logx, cdir=cdir)
        return _as_J_inf_shows(self.func(point, *self.args[1:]))

    def _eval_nseries(self, x: sp.Symbol, n: int, logx: sp.Expr | None, cdir: int = 0) -> sp.Expr:
        point = self._near(x, cdir)
        if point is None:
            return self._at_an_end(x, cdir).nseries(x, n=n, logx=logx, cdir=cdir)
        offset = (self.args[0] - point).nseries(x, n=n, logx=logx, cdir=cdir)
        derivative, series, power = self.func(MU, *self.args[1:]), sp.Order(x**n, x), sp.S.One
        if offset.removeO() != 0 and offset.removeO().leadterm(x)[1] <= 0:  # such as 1/ln x
            raise sp.PoleError(f"{self} has no power series in {x}")
        k = 0
        while power.removeO() != 0:
            value = _as_J_inf_shows(derivative.subs(MU, point)) / sp.factorial(k)
            series += sp.Add(*(value * term for term in sp.Add.make_args(power.removeO())))
            derivative, power, k = derivative.diff(MU), (power * offset).expand() + sp.Order(x**n, x), k + 1
        return series

    def _at_an_end(self, x: sp.Symbol, cdir: int) -> sp.Expr:
        """The closed form, which has the pole, if μ comes to an end of the range from inside it."""
        low, high = self.kernel.mu_range
        if sp.sign((self.args[0] - low) * (high - self.args[0])).limit(x, 0, "-" if cdir == -1 else "+") != 1:
            raise sp.PoleError(f"{self} is not defined near {x} = 0")
        return self._eval_expand_func()

    def _with_symbol(self, printer: LatexPrinter, symbol: str, exp: str | None) -> str:
        text = rf"{symbol}\left({printer._print(self.args[0])}\right)"
        return text if exp is None else rf"{{{text}}}^{{{exp}}}"

    @property
    def _subscript(self) -> str:
        return "" if self.kind == "adev" else rf"_{{\mathrm{{{self.kind.upper().replace('_', ',')}}}}}"


class JFunction(SpecialFunction):
    """J∞(μ) = ∫₀^∞ K(z) z^(−μ−1) dz: equations (19) and (22)."""

    role, order = "J", 0

    @classmethod
    def general_form(cls, mu: sp.Expr, *_: int) -> sp.Expr:
        value = continued(lambda parts: parts.J, mu, cls.kernel, order=0)
        return value.expand() if mu.is_Integer else value

    @classmethod
    def in_mpmath(cls, *values: mp.mpf) -> mp.mpf:
        return mp.exp(precise_log_J(values[0], cls.kernel, 0))

    @classmethod
    def from_smooth_part(cls, smooth: Operand, mu: Operand, order: int, exp: Callable[[Operand], Operand]) -> Operand:
        low, high = cls.kernel.mu_range
        return exp(smooth) / (mu - low) / (high - mu)

    def slope_derivative(self) -> sp.Expr:
        return self * self._log_J(1)

    def _eval_is_extended_positive(self) -> bool | None:
        return self._eval_is_real()

    def _latex(self, printer: LatexPrinter, exp: str | None = None) -> str:
        return self._with_symbol(printer, rf"J^{{\infty}}{self._subscript}", exp)


class ZFunction(SpecialFunction):
    """Z(μ) = exp(−d ln J∞/dμ): equation (62)."""

    role, order = "Z", 1

    @classmethod
    def general_form(cls, mu: sp.Expr, *_: int) -> sp.Expr:
        log_Z = continued(lambda parts: parts.log_Z, mu, cls.kernel, order=1)
        if mu.is_Integer and log_Z.is_number:
            if any(max(abs(c.p), c.q) > _HIGHEST_POWER for c in log_Z.atoms(sp.Rational)):
                return sp.exp(log_Z.evalf(bounded.FLOAT_DIGITS))
            log_Z = sp.Add(*map(sp.factor, sp.Add.make_args(log_Z)))
        return sp.exp(log_Z)

    @classmethod
    def in_mpmath(cls, *values: mp.mpf) -> mp.mpf:
        return mp.exp(-precise_log_J(values[0], cls.kernel, 1))

    @classmethod
    def from_smooth_part(cls, smooth: Operand, mu: Operand, order: int, exp: Callable[[Operand], Operand]) -> Operand:
        return exp(-smooth - pole_part(mu, cls.kernel, order))

    def slope_derivative(self) -> sp.Expr:
        return -self * self._log_J(2)

    def _at_an_end(self, x: sp.Symbol, cdir: int) -> sp.Expr:
        raise sp.PoleError(f"{self} has no power series at an end of its range")

    def _eval_rewrite_as_tractable(self, *args: sp.Expr, **options: object) -> sp.Expr:
        return sp.exp(-self._log_J(1))

    def _eval_is_extended_positive(self) -> bool | None:
        return self._eval_is_real()

    def _latex(self, printer: LatexPrinter, exp: str | None = None) -> str:
        return self._with_symbol(printer, f"Z{self._subscript}", exp)


class LogJDerivative(SpecialFunction):
    """dⁿ ln J∞/dμⁿ for n ≥ 1, as ``polygamma`` is to ``gamma``. Its arguments are μ and n."""

    role = "log_J"

    @classmethod
    def general_form(cls, mu: sp.Expr, *orders: int) -> sp.Expr:
        return continued(lambda parts: parts.log_derivative(orders[0]), mu, cls.kernel, orders[0])

    @classmethod
    def in_mpmath(cls, *values: mp.mpf) -> mp.mpf:
        mu, order = values
        return precise_log_J(mu, cls.kernel, int(order))

    @classmethod
    def from_smooth_part(cls, smooth: Operand, mu: Operand, order: int, exp: Callable[[Operand], Operand]) -> Operand:
        return smooth + pole_part(mu, cls.kernel, order)

    def slope_derivative(self) -> sp.Expr:
        return self._log_J(self.args[1] + 1)

    def _latex(self, printer: LatexPrinter, exp: str | None = None) -> str:
        return self._with_symbol(printer, rf"\left(\ln J^{{\infty}}{self._subscript}\right)^{{({self.args[1]})}}", exp)


class Functions(NamedTuple):
    """The special functions of one kernel."""

    J: type[JFunction]
    Z: type[ZFunction]
    log_J: type[LogJDerivative]


@cache
def functions_of(kernel: Kernel) -> Functions:
    """They are named after the kernel's kind. If no name can spell that, a checksum of the kernel stands for it."""
    words = re.findall(r"[\w.]+", kernel.name.lower().removesuffix(" deviation"))
    is_spelled = re.fullmatch(r"[A-Z]+|\w+ deviation|\w+\(([\d.]+|[a-z])(, ([\d.]+|[a-z]))*\)", kernel.name)
    checksum = zlib.crc32(f"{kernel.name} {kernel.expr}".encode())
    kind = "_".join(words).replace(".", "p") if is_spelled else f"k{checksum:08x}"

    def defined(base: type, prefix: str) -> Any:
        count = 1 + (base is LogJDerivative) + len(kernel.parameters)
        return type(f"{prefix}_{kind}", (base,), {"kind": kind, "kernel": kernel, "nargs": count})

    return Functions(defined(JFunction, "J"), defined(ZFunction, "Z"), defined(LogJDerivative, "lnJ"))


def applied(kernel: Kernel, role: str, args: tuple[sp.Expr, ...]) -> sp.Expr:
    """One of a kernel's `Functions`, at these arguments."""
    return getattr(functions_of(kernel), role)(*args)


# The pickles of 1.3.0 and earlier look for these names here.
J_adev, Z_adev, lnJ_adev = functions_of(KERNELS["adev"])
J_hdev, Z_hdev, lnJ_hdev = functions_of(KERNELS["hdev"])
J_mdev, Z_mdev, lnJ_mdev = functions_of(KERNELS["mdev"])
J_pdev, Z_pdev, lnJ_pdev = functions_of(KERNELS["pdev"])
_applied = applied
