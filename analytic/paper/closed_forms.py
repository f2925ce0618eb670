"""The public I∞, J∞ and Z of equations (19), (22) and (62), and Table I.

They show their closed forms, but compute as the special functions.
"""

from numbers import Rational, Real
from typing import Any, NamedTuple

import mpmath as mp
import sympy as sp
from mpmath.libmp import prec_to_dps
from sympy.functions.elementary.piecewise import ExprCondPair
from sympy.printing.printer import Printer

from ..algebra.held import HeldTerms
from ..algebra.own_functions import OwnExpression, raised_in_latex
from ..algebra.precise import number_in_mpmath
from ..errors import InputError, excerpt
from ..isolation import isolated, locked
from ..notebook import Rows, as_mathematics
from ..pickling import pickled_by_name
from .evaluation import check_slope
from .kernels import Kernel
from .kinds import kernel_of
from .special import SpecialFunction, between, functions_of

_NEAR_EVEN = 0.01


def _even_points(kernel: Kernel) -> range:
    return range(kernel.mu_range[0] + 2, kernel.mu_range[1], 2)


def _is_plain_slope(mu: sp.Expr) -> bool:
    """Whether the closed form gives any precision at this number. ln 100/ln 10 makes it 0/0, and does not show that."""
    if mu.is_Rational:
        return True
    with locked():
        value = number_in_mpmath(mu)
        return bool(abs(value - 2 * mp.nint(value / 2)) > _NEAR_EVEN)


@pickled_by_name
class ClosedForm(HeldTerms, OwnExpression, sp.Piecewise):
    """A special function of a symbol, with a branch around each even μ, then its closed form, then the rest.

    The closed form cancels near an even μ, so every branch but that one is the special function itself.
    All calculus and all evaluation go to that function.
    """

    is_Function = False  # or a limit that does not exist is tried on each branch and condition

    def __new__(cls, *branches: tuple[sp.Expr, sp.Basic], **options: bool) -> sp.Expr:
        return cls.of(branches[-1][0])

    @classmethod
    def of(cls, function: sp.Expr) -> sp.Expr:
        if not isinstance(function, SpecialFunction):
            return function
        mu = function.args[0]
        if mu.is_number and not function.kernel.parameters and not _is_plain_slope(mu):
            return function
        closed = sp.expand_func(function, deep=False)
        if mu.is_number:
            return function if closed.has(sp.Float) and not function.kernel.parameters else closed
        branches = [(function, between(mu, n - sp.S.Half, n + sp.S.Half)) for n in _even_points(function.kernel)]
        branches += [(closed, between(mu, *function.kernel.mu_range)), (function, sp.true)]
        return sp.Basic.__new__(cls, *(ExprCondPair(*branch) for branch in branches))

    @property
    def function(self) -> SpecialFunction:
        return self.args[-1].expr

    def written_out(self) -> sp.Expr:
        return self.function.written_out()

    open_terms = written_out

    def in_arithmetic(self) -> sp.Expr | None:
        return self.function.in_arithmetic()

    def for_lambdify(self, printer: Printer) -> str:
        return self.function.for_lambdify(printer)

    def float_inputs(self) -> list[sp.Basic]:
        return [self.function]

    def doit(self, **hints: bool) -> sp.Expr:
        return self

    def _eval_simplify(self, **options: object) -> sp.Expr:
        return self

    def _eval_subs(self, old: sp.Expr, new: sp.Expr) -> sp.Expr:
        if old.is_Atom or self.function.has(old):
            return self.of(self.function.subs(old, new))
        return self._substituted_in_terms(old, new)

    def _eval_derivative(self, x: sp.Symbol) -> sp.Expr:
        return self.function.diff(x)

    def _eval_as_leading_term(self, x: sp.Symbol, logx: sp.Expr | None = None, cdir: int = 0) -> sp.Expr:
        return self.function.as_leading_term(x, logx=logx, cdir=cdir)

    def _eval_nseries(self, x: sp.Symbol, n: int, logx: sp.Expr | None, cdir: int = 0) -> sp.Expr:
        return self.function.nseries(x, n=n, logx=logx, cdir=cdir)

    def _eval_rewrite_as_tractable(self, *branches: ExprCondPair, **options: object) -> sp.Expr:
        return self.function.rewrite("tractable")

    def _eval_is_meromorphic(self, x: sp.Symbol, a: sp.Expr) -> None:
        return None

    def _eval_power(self, exponent: sp.Expr) -> None:
        return None

    def _print_written_out(self, printer: Printer) -> Any:
        return printer._print(self.written_out())

    def _latex(self, printer: Printer, exp: str | None = None) -> str:
        text = str(self._print_written_out(printer))
        return raised_in_latex(text, exp)

    _sympystr = _sympyrepr = _pretty = _print_written_out


def as_slope(value: float | sp.Expr, name: str = "a slope") -> sp.Expr:
    """A slope as SymPy sees it; a float becomes the decimal that it prints as."""
    if isinstance(value, sp.Expr) and not value.is_Float:
        return value
    try:
        if not isinstance(value, str):
            return sp.Rational(str(value))
    except (TypeError, ValueError):
        pass
    raise InputError(f"{name} must be a real number or a SymPy expression, not {excerpt(repr(value))}")


def _digits_of(given: float | sp.Expr) -> int | None:
    """The digits of a float, or None for anything else."""
    if isinstance(given, sp.Float):
        return int(prec_to_dps(given._prec))
    return 15 if isinstance(given, Real) and not isinstance(given, Rational) and given != sp.oo else None


def in_floats_if_given(value: sp.Expr, *given: float | sp.Expr) -> sp.Expr:
    """A number as a Float if an argument was a float, as with SymPy's own functions."""
    digits = [count for count in map(_digits_of, given) if count]
    return value.evalf(max(digits)) if digits and value.is_number else value


def _shown(function: type[SpecialFunction], slope: sp.Expr, given: float | sp.Expr) -> sp.Expr:
    """The function at this μ. It is a number if the argument was `given` as a float, as with SymPy's own functions."""
    check_slope(slope, function.kernel)
    applied = function(slope, *function.kernel.parameters)
    if digits := _digits_of(given):
        return (ClosedForm.of(applied) if function.kernel.parameters else applied).evalf(digits)
    return ClosedForm.of(applied)


@isolated
def J_inf(mu: float | sp.Expr, kind: str = "adev") -> sp.Expr:
    """J∞(μ) = ∫₀^∞ K(z) z^(−μ−1) dz, exact at every removable singularity.

    A number outside the convergence range raises `InputError`; a symbol gives a Piecewise that is NaN there.
    That shows the closed form, and is safe under ``diff``, ``limit``, ``series``, ``evalf`` and ``lambdify``.

    Parameters
    ----------
    mu
        The exponent of τ in σ²: a number or a SymPy expression.
    kind
        The variance: "adev", or any other kind in the manual except "tdev".

    Returns
    -------
    sympy.Expr
        Exact for an integer, a Rational or a symbol; a Float for a float.

    Raises
    ------
    InputError
        If a number is outside the range in which the integral converges.

    Notes
    -----
    ``J_inf(mu).args[-2].expr`` is the general formula alone, without the special points. The same holds for `I_inf` and
    `Z`.

    All three are right to any precision at any number, however it is written. As code for C, Fortran, MATLAB or Python
    they are a Chebyshev series, which is right to 1e-10 and needs no special function. With ``assign_to``, SymPy's
    printers take the general formula away from the special points, and refuse it if their language has no Γ or ψ.

    References
    ----------
    De Marchi, Plumaris, Burt and Iess, IEEE Trans. UFFC 71 (2024) 506; in the preprint, the appendix "Coefficients of
    I∞(α)".

    Examples
    --------
    >>> J_inf(0), J_inf(1, "hdev")
    (log(2), pi/6)
    """
    return _shown(functions_of(kernel_of(kind, symbolic=True)).J, as_slope(mu), mu)


@isolated
def I_inf(alpha: float | sp.Expr, kind: str = "adev") -> sp.Expr:
    """I∞(α) = ∫₀^∞ K(z) z^α dz = J∞(−α − 1).

    Parameters
    ----------
    alpha
        The exponent of f in S_y: a number or a SymPy expression.
    kind
        The variance: "adev", or any other kind in the manual except "tdev".

    Returns
    -------
    sympy.Expr
        Exact for an integer, a Rational or a symbol; a Float for a float.

    Raises
    ------
    InputError
        If a number is outside the range in which the integral converges.

    References
    ----------
    De Marchi, Plumaris, Burt and Iess, IEEE Trans. UFFC 71 (2024) 506; in the preprint, the appendix "Coefficients of
    I∞(α)".

    Examples
    --------
    >>> I_inf(0)
    pi/4
    """
    return _shown(functions_of(kernel_of(kind, symbolic=True)).J, -as_slope(alpha) - 1, alpha)


@isolated
def Z(mu: float | sp.Expr, kind: str = "adev") -> sp.Expr:
    """Z(μ) = exp(−d ln J∞/dμ): a variance of slope μ at τ corresponds to the frequency Z/(πτ).

    Parameters
    ----------
    mu
        The exponent of τ in σ²: a number or a SymPy expression.
    kind
        The variance: "adev", or any other kind in the manual except "tdev".

    Returns
    -------
    sympy.Expr
        Exact for an integer, a Rational or a symbol; a Float for a float.

    Raises
    ------
    InputError
        If a number is outside the range in which the integral converges.

    Notes
    -----
    At a whole μ, Z is written out unless its formula has coefficients above 2,000. It then stays a function, such as
    ``Z_mhdev(1)``, which ``evalf`` gives to any precision. This happens for "mhdev", for "difference(4)" and higher,
    and for "sample" with a large N or M.

    References
    ----------
    De Marchi, Plumaris, Burt and Iess, IEEE Trans. UFFC 71 (2024) 506; in the preprint, the appendix "The function
    Z(μ)".

    Examples
    --------
    >>> Z(0)
    sqrt(2)*exp(3/2 - EulerGamma)/4
    """
    return _shown(functions_of(kernel_of(kind, symbolic=True)).Z, as_slope(mu), mu)


@pickled_by_name
class SpecialPoint(NamedTuple):
    """An integer slope, where the Γ·sin form of I∞ is indeterminate, with the exact limits there."""

    alpha: sp.Integer
    mu: sp.Integer
    I_inf: sp.Expr
    Z: sp.Expr

    def _cells(self) -> dict[str, str]:
        return dict(zip(("α", "μ", "I∞", "Z"), (as_mathematics(sp.expand_func(x)) for x in self), strict=True))


@isolated
def special_points(kind: str = "adev") -> tuple[SpecialPoint, ...]:
    """Every integer α inside the convergence range, ascending, with its exact I∞ and Z.

    Parameters
    ----------
    kind
        The variance: "adev", or any other kind in the manual except "tdev".

    Returns
    -------
    tuple of SpecialPoint
        Each with `alpha`, `mu`, `I_inf` and `Z`.

    Raises
    ------
    InputError
        If the kind is not known.

    References
    ----------
    De Marchi, Plumaris, Burt and Iess, IEEE Trans. UFFC 71 (2024) 506; in the preprint, the appendix "Coefficients of
    I∞(α)".

    Examples
    --------
    >>> [point.alpha for point in special_points()]
    [-2, -1, 0]
    """
    low, high = kernel_of(kind).alpha_range
    slopes = [sp.Integer(alpha) for alpha in range(low + 1, high)]
    return Rows(SpecialPoint(a, -a - 1, I_inf(a, kind), Z(-a - 1, kind)) for a in slopes)
