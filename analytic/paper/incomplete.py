"""The incomplete integral of equation (27), I(α, x) = ∫₀ˣ K(z) z^α dz, as a SymPy function."""

from functools import cache
from typing import Any, ClassVar, SupportsIndex

import mpmath as mp
import sympy as sp
from sympy.printing.printer import Printer

from ..algebra import fourier_rows as rows
from ..algebra.complex_parts import split_complex
from ..algebra.own_functions import OwnFunction
from ..ends import hooks
from ..errors import Diverges, InputError, excerpt
from ..isolation import isolated, locked
from ..pickling import pickled_by_name
from ..symbols import z
from .closed_forms import ClosedForm, as_slope, in_floats_if_given
from .incomplete_values import precise_integral
from .kernels import Kernel
from .kinds import kernel_of
from .special import functions_of

_x = sp.Dummy("x", positive=True)


@cache
def _finite_part(alpha: sp.Expr, kernel: Kernel) -> sp.Expr:
    """The integral up to `_x`, harmonic by harmonic. What diverges at zero is left out, and cancels in the sum."""
    total = sp.Add(*(split_complex(c * rows.edge(alpha + p, k))[0] for c, p, k in kernel.harmonics))
    total = total.xreplace({rows.b: _x})
    return sp.expand(total) if alpha.is_Integer else total


@pickled_by_name
class IncompleteIntegral(OwnFunction):
    """∫ K(z) z^α lnⁿz dz between two limits. The arguments are α, the limits and n, the order of a derivative in α.

    It shows as a difference of two I(α, x). It is not computed so, because that difference cancels at large x, and
    because below the convergence range it is finite though neither term is.
    """

    kind: ClassVar[str]
    kernel: ClassVar[Kernel]
    is_tail: ClassVar[bool]
    """Whether the upper limit is ∞. That is then no argument, as SymPy takes no limit of what holds it."""
    has_typed_form = True

    @classmethod
    def with_both_limits(cls, values: tuple[Any, ...], infinity: Any) -> tuple[Any, ...]:
        return (*values[:2], infinity, values[2]) if cls.is_tail else values

    @property
    def parts(self) -> tuple[sp.Expr, ...]:
        """α, the two limits, and n."""
        return self.with_both_limits(self.args, sp.oo)

    def __reduce_ex__(self, protocol: SupportsIndex) -> Any:
        return integral_between, (self.kernel, *self.parts)

    @classmethod
    def eval(cls, *args: sp.Expr) -> sp.Expr | None:
        alpha, low, high, logs = cls.with_both_limits(args, sp.oo)
        lowest, highest = cls.kernel.alpha_range
        diverges = (low.is_zero and (alpha - lowest).is_nonpositive) or (
            high is sp.oo and (alpha - highest).is_nonnegative
        )
        if diverges or low.is_extended_negative or high.is_extended_negative:
            return sp.nan
        if low == high:
            return sp.S.Zero
        if low.is_zero and high is sp.oo and logs == 0:
            return ClosedForm.of(functions_of(cls.kernel).J(-alpha - 1))
        return integral_between(cls.kernel, *args) if high is sp.oo and not cls.is_tail else None

    @classmethod
    def in_mpmath(cls, *values: mp.mpf) -> mp.mpf:
        alpha, low, high, logs = cls.with_both_limits(values, mp.inf)
        return precise_integral(alpha, low, high, int(logs), cls.kernel)

    def float_inputs(self) -> list[sp.Basic]:
        return []  # a slope and two products

    def fdiff(self, argindex: int = 1) -> sp.Expr:
        alpha, low, high, logs = self.parts
        if argindex == 1:
            return integral_between(self.kernel, alpha, low, high, logs + 1)
        x, sign = (low, -1) if argindex == 2 else (high, 1)
        return sign * self._integrand().xreplace({z: x})

    def _integrand(self) -> sp.Expr:
        return self.kernel.expr * z ** self.parts[0] * sp.log(z) ** self.parts[3]

    @locked()
    def doit(self, **hints: object) -> sp.Expr:
        """Si and Ci at a whole α, and ₁F₂ otherwise. These terms cancel at small x, and near a whole α."""
        alpha, low, high, logs = self.parts
        if logs:
            return sp.Integral(self._integrand(), (z, low, high))
        alpha = as_slope(alpha)

        def up_to(x: sp.Expr) -> sp.Expr:
            if x is not sp.oo:
                return sp.S.Zero if x == 0 else _finite_part(alpha, self.kernel).xreplace({_x: x})
            return sp.Add(*(split_complex(c * rows.power(alpha + p, k))[0] for c, p, k in self.kernel.harmonics))

        return up_to(high) - up_to(low)

    def written_out(self) -> sp.Expr:
        return self.doit()

    def _eval_is_real(self) -> bool | None:
        return True if all(arg.is_extended_real for arg in self.parts) else None

    def _eval_is_meromorphic(self, x: sp.Symbol, a: sp.Expr) -> None:
        return None

    def _series(self, x: sp.Symbol, n: int, logx: sp.Expr | None, cdir: int) -> sp.Expr | None:
        """Taylor's series where every argument stays finite, and the power series of K where the limits vanish."""
        alpha, low, high, logs = self.parts
        ends = [limit.limit(x, 0, "-" if cdir == -1 else "+") for limit in (low, high)]
        if all(not limit.has(x) or (end.is_finite and end != 0) for limit, end in zip((low, high), ends, strict=True)):
            return sp.Add(*(self.diff(x, k).subs(x, 0) * x**k / sp.factorial(k) for k in range(n))) + sp.Order(x**n, x)
        if logs or alpha.has(x) or ends != [0, 0] or not (low == 0 or alpha.is_positive or not alpha.is_Integer):
            return None
        rate, first = high.leadterm(x)[1], self.kernel.low_power
        reach = n / rate - (alpha + 1 if alpha.is_number else 0)
        orders = range(first, max(int(sp.ceiling(reach)), first + 1), 2)
        terms = [
            sp.re(self.kernel.laurent(k))
            * (high ** (alpha + k + 1) - (low ** (alpha + k + 1) if low != 0 else 0))
            / (alpha + k + 1)
            for k in orders
        ]
        if not alpha.is_number:
            return high**alpha * (sp.Add(*(sp.powsimp(term / high**alpha) for term in terms)) + sp.Order(x**n, x))
        return sp.Add(*terms).nseries(x, n=n, logx=logx, cdir=cdir) + sp.Order(x**n, x)

    def _eval_nseries(self, x: sp.Symbol, n: int, logx: sp.Expr | None, cdir: int = 0) -> sp.Expr:
        series = self._series(x, int(sp.ceiling(n)), logx, cdir)
        return hooks.nseries(self.doit(), x, n, logx, cdir) if series is None else series

    def _eval_as_leading_term(self, x: sp.Symbol, logx: sp.Expr | None = None, cdir: int = 0) -> sp.Expr:
        alpha, low, high, logs = (arg.limit(x, 0, "-" if cdir == -1 else "+") for arg in self.parts)
        at_end = integral_between(self.kernel, alpha, low, high, logs)
        if at_end is not sp.nan and at_end != 0:
            return at_end
        if self.parts[1] == high == logs == 0 and at_end == 0:
            exponent = alpha + self.kernel.low_power + 1
            leading = self.parts[2].as_leading_term(x, logx=logx, cdir=cdir)
            return self.kernel.laurent(self.kernel.low_power) * leading**exponent / exponent
        return hooks.as_leading_term(self.doit(), x, logx, cdir)

    def _eval_rewrite_as_tractable(self, *args: sp.Expr, **options: object) -> sp.Expr:
        return hooks.tractable(self.doit(), options.get("limitvar"))

    def shown(self, printer: Printer, name: str, brackets: tuple[str, str] = ("(", ")")) -> str:
        """As I(α, x), or as a difference of two. Below the convergence range it is one call with both limits."""
        alpha, low, high, logs = self.parts

        def call(*arguments: sp.Expr) -> str:
            return name + ", ".join(map(printer._print, arguments)).join(brackets)

        if logs:
            return str(printer._print(self.doit()))
        if low == 0:
            return call(alpha, high)
        if (alpha - self.kernel.alpha_range[0]).is_nonpositive:
            return call(alpha, low, high)
        whole = functions_of(self.kernel).J(-alpha - 1, evaluate=False)
        upper = printer._print(whole) if high is sp.oo else call(alpha, high)
        return f"{upper} - {call(alpha, low)}".join(brackets)

    @property
    def name(self) -> str:
        return "I_part" if self.kind == "adev" else f"I_part_{self.kind}"

    def _sympystr(self, printer: Printer) -> str:
        return self.shown(printer, self.name)

    def _pretty(self, printer: Any) -> Any:
        return printer.emptyPrinter(self)

    def _latex(self, printer: Printer, exp: str | None = None) -> str:
        name = "I" if self.kind == "adev" else rf"I_{{\mathrm{{{self.kind.upper().replace('_', ',')}}}}}"
        text = self.shown(printer, name, (r"\left(", r"\right)"))
        return text if exp is None else f"{{{text}}}^{{{exp}}}"


@cache
def _function_of(kernel: Kernel, is_tail: bool) -> type[IncompleteIntegral]:
    kind = functions_of(kernel).J.kind
    attributes = {"kind": kind, "kernel": kernel, "is_tail": is_tail, "nargs": 4 - is_tail}
    return type(f"I_{'tail' if is_tail else 'part'}_{kind}", (IncompleteIntegral,), attributes)


def integral_between(kernel: Kernel, alpha: sp.Expr, low: sp.Expr, high: sp.Expr, logs: int = 0) -> sp.Expr:
    """∫ K(z) z^α dz from `low` to `high`."""
    limits = (low,) if high is sp.oo else (low, high)
    return _function_of(kernel, high is sp.oo)(alpha, *limits, logs)


def written_out(expr: sp.Expr) -> sp.Expr:
    """An expression with each incomplete integral in SymPy's own functions."""
    return expr.xreplace({integral: integral.doit() for integral in expr.atoms(IncompleteIntegral)})


@isolated
def I_part(alpha: float | sp.Expr, x: float | sp.Expr, kind: str = "adev") -> sp.Expr:
    """The incomplete integral I(α, x) = ∫₀ˣ K(z) z^α dz, which tends to I∞(α).

    It keeps its digits at small and large x, and near a whole α, under ``evalf`` and ``lambdify``. ``doit`` writes it
    with Si and Ci at a whole α, and with ₁F₂ otherwise; those terms cancel at small x. In a result, a segment whose α
    is below the convergence range prints with both limits, as ``I_part(alpha, x1, x2)``.

    Parameters
    ----------
    alpha
        The exponent of f in S_y. At a finite x it may be that of phase noise.
    x
        The upper limit, πτf.
    kind
        The variance: "adev", or any other kind in the manual except "tdev".

    Returns
    -------
    sympy.Expr
        A SymPy function of both arguments; a Float if they are numbers and one is a float.

    Raises
    ------
    InputError
        If the integral diverges, or x is negative.

    References
    ----------
    De Marchi, Plumaris, Burt and Iess, IEEE Trans. UFFC 71 (2024) 506; in the preprint, equation (27).

    Examples
    --------
    >>> I_part(0, 1.3).round(10), I_part(0, sp.oo)
    (0.3804751613, pi/4)
    """
    kernel, limit = kernel_of(kind), sp.oo if x == sp.oo else as_slope(x, "x")
    if limit.is_extended_negative:
        raise InputError(f"x = πτf cannot be negative, but it is {excerpt(x)}")
    integral = integral_between(kernel, as_slope(alpha), sp.S.Zero, limit)
    if integral is sp.nan:
        low, high = kernel.alpha_range
        need = f"{low} < α < {high}" if limit is sp.oo else f"α > {low}"
        raise Diverges(f"the integral of {kernel.name} converges only for {need}; here α = {excerpt(alpha)}")
    return in_floats_if_given(integral, alpha, x)
