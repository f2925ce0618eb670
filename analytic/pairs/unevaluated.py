"""The forward integral left unevaluated. `numeric.integrals.evaluated` gives it its value."""

import sympy as sp
from sympy.printing.printer import Printer

from ..algebra.bands import Band
from ..algebra.own_functions import OwnExpression
from ..algebra.precise import Precise, number_in_mpmath
from ..ends import hooks
from ..ends.expansion import Expansion
from ..ends.truncated import EPSILON, NoSeries, Series
from ..errors import InputError
from ..paper.kernels import Kernel, kernel_with
from ..pickling import pickled_by_name
from ..symbols import f, tau, z
from .variance_ends import leading_variance, moment_as_integral


@pickled_by_name
class KernelAt(OwnExpression, sp.Function):
    """K(z), kept whole inside an integral. Its arguments are z, and the kernel as a Lambda."""

    is_commutative = True  # which a Lambda among the arguments leaves open, so that I − I would not cancel

    def written_out(self) -> sp.Expr:
        return self.args[1](self.args[0])

    def _eval_simplify(self, **options: object) -> sp.Expr:
        return self

    def value_in_mpmath(self) -> Precise:
        return number_in_mpmath(self.written_out())

    def _sympystr(self, printer: Printer) -> str:
        return self._printed(self.written_out(), printer)

    _latex = _sympystr

    def _pretty(self, printer: Printer) -> object:
        return printer._print(self.written_out())

    @classmethod
    def of(cls, argument: sp.Expr, kernel: Kernel) -> sp.Expr:
        return cls(argument, sp.Lambda(z, kernel.expr))


class ForwardIntegral(OwnExpression, sp.Integral):
    """2 ∫ S_y K df with no closed form. It holds its spectrum and its kernel, and differentiates as such."""

    @classmethod
    def of(cls, band: Band, kernel: Kernel) -> sp.Expr:
        return cls(2 * band.density * KernelAt.of(sp.pi * tau * f, kernel), (f, band.low, band.high))

    def written_out(self) -> sp.Expr:
        return sp.Integral(*self.args)

    def in_arithmetic(self) -> None:
        """The quadrature of another library can be far off for this integrand."""
        return None

    @property
    def has_value(self) -> bool:
        return False

    @property
    def band(self) -> Band:
        """The spectrum under the integral."""
        (wave,) = self.function.atoms(KernelAt)
        x, low, high = self.limits[0]
        return Band(self.function.xreplace({wave: 1}).xreplace({x: f}) / 2, low, high)

    @property
    def kernel(self) -> Kernel:
        """After a differentiation in τ, that is z K′(z)."""
        (wave,) = self.function.atoms(KernelAt)
        return kernel_with(wave.args[1](z))

    @property
    def time(self) -> sp.Expr:
        """What stands for τ."""
        (wave,) = self.function.atoms(KernelAt)
        return wave.args[0] / (sp.pi * self.limits[0][0])

    def end_series(self, expansion: Expansion) -> Series:
        """The leading term: from the spectrum's power law at the matching end, or else from its moment."""
        time = self.time
        if (
            self.kernel.mean.coefficient < 0  # a derivative in τ
            or time not in (EPSILON, 1 / EPSILON)
            or any(part.has(EPSILON) for part in self.band)
        ):
            raise NoSeries
        term = leading_variance(self.band, self.kernel, -1 if time == EPSILON else 1, moment_as_integral)
        return expansion.of(term.xreplace({tau: time})).first_only()

    def _eval_as_leading_term(self, x: sp.Symbol, logx: sp.Expr | None = None, cdir: int = 0) -> sp.Expr:
        if x not in self.free_symbols:
            return self
        at_zero = self.xreplace({x: sp.S.Zero})
        time = self.time.xreplace({x: sp.S.Zero})
        is_inside = time != 0 and not time.has(sp.zoo) and not any(part.has(x) for part in self.band)
        return at_zero if is_inside else hooks.as_leading_term(self, x, logx, cdir)

    def _eval_nseries(self, x: sp.Symbol, n: int, logx: sp.Expr | None = None, cdir: int = 0) -> sp.Expr:
        return hooks.nseries(self, x, n, logx, cdir)

    def _eval_lseries(self, x: sp.Symbol, logx: sp.Expr | None = None, cdir: int = 0) -> sp.Expr:
        raise sp.PoleError("no series of the integral is known; asymptotes gives its leading terms")

    def _eval_rewrite_as_tractable(self, *args: sp.Expr, **options: object) -> sp.Expr:
        return hooks.tractable(self, options.get("limitvar"))

    def _eval_simplify(self, **options: object) -> sp.Expr:
        return self

    def doit(self, **hints: bool) -> sp.Expr:
        """`forward` has searched for a closed form already, and SymPy's own search may not end."""
        return self

    def _eval_derivative(self, symbol: sp.Symbol) -> sp.Expr:
        """Leibniz's rule, with z K′(z) as a kernel of its own so that the result can be evaluated too."""
        x, low, high = self.limits[0]
        if symbol == x:
            return sp.S.Zero
        (wave,) = self.function.atoms(KernelAt)
        weight, (argument, K) = self.function.xreplace({wave: 1}), wave.args
        steepened = KernelAt(argument, sp.Lambda(z, z * K(z).diff(z)))
        integrands = weight.diff(symbol) * wave, weight * argument.diff(symbol) / argument * steepened
        if integrands[0].has(sp.Derivative) or (integrands[0].has(sp.meijerg) and not weight.has(sp.meijerg)):
            raise InputError(f"the derivative in {symbol} is not known, since it is an order of a special function")
        total = sp.Add(*(type(self)(part, (x, low, high)) for part in integrands if part != 0))
        for sign, edge in ((1, high), (-1, low)):
            if edge.has(symbol):
                total += sign * edge.diff(symbol) * (weight * wave.written_out()).xreplace({x: edge})
        return total
