"""The functions that a formula may hold, one row each. The grammar and every evaluator read them from here."""

from collections.abc import Callable
from typing import Any, NamedTuple

import mpmath as mp
import sympy as sp

from ..pickling import pickled_by_name
from . import bounded

MAX_CORNERS = 24
_LARGEST_ARGUMENT_BITS = 400
_HIGHEST_RECURRENCE = 100
_LONGEST_SERIES = 1000


class Function(NamedTuple):
    """A row needs no numeric form if SymPy writes it in terms of other rows, or as cases."""

    spellings: str
    """Separated by blanks, with the usual one first."""
    symbolic: Callable[..., sp.Expr]
    in_mpmath: Callable[..., Any] | None = None
    on_arrays: str | None = None
    """The name in NumPy or SciPy, which this layer does not import. [n] takes one of several results."""
    slope: Callable[[Any, Any], Any] | None = None
    """A bound on the derivative at x, where the value is y. It carries a rounding error through the function.

    Without one, the function is evaluated a second time, at x plus that error.
    """
    arguments: tuple[int, int] = (1, 1)
    """The fewest and the most."""
    is_reserved: bool = False
    """A reserved name is always the function. Any other is a parameter, unless a bracket follows it."""
    takes_variable: bool = True

    @property
    def name(self) -> str:
        return self.spellings.split()[0]


def guarded(function: Callable[..., Any]) -> Callable[..., Any]:
    """mpmath has no overflow, and would compute exp(exp(1e15)) until memory ran out."""

    def call(*arguments: Any) -> Any:
        if any(mp.mag(x) > _LARGEST_ARGUMENT_BITS for x in arguments):
            if function is mp.exp and mp.re(arguments[0]) < 0:
                return mp.mpf(0)
            raise OverflowError
        return function(*arguments)

    return call


def expint_by_recurrence(order: int, x: mp.mpc) -> mp.mpc:
    """Eₙ(x) from Eₙ₊₁ = (exp(−x) − x Eₙ)/n. At a whole order, mpmath takes a limit, which can cost seconds."""
    with mp.extraprec((order - 1) * max(0, mp.mag(x))):  # each step cancels a factor |x|
        value, decay = mp.e1(x), mp.exp(-x)
        for n in range(1, order):
            value = (decay - x * value) / n
    return value


def _expint(order: mp.mpf, x: mp.mpf) -> mp.mpf:
    is_slow = mp.isint(order) and 1 <= order <= _HIGHEST_RECURRENCE and 0 < abs(x) < 1
    return expint_by_recurrence(int(order), x) if is_slow else mp.expint(order, x)


def _step(x: mp.mpf, at_zero: float = 0.5) -> mp.mpf:
    return at_zero if x == 0 else mp.mpf(x > 0)


def _where(condition: sp.Basic, if_true: sp.Expr, if_false: sp.Expr) -> sp.Expr:
    return sp.Piecewise((if_true, condition), (if_false, True))


@pickled_by_name
class re(sp.re):
    """The real part of a sum of special functions. SymPy's own would expand each of them, slowly and in vain."""

    @classmethod
    def eval(cls, argument: sp.Expr) -> sp.Expr | None:
        return argument.as_real_imag()[0] if argument.is_number and not argument.atoms(sp.Function) else None

    def _eval_derivative(self, x: sp.Symbol) -> sp.Expr:
        return re(self.args[0].diff(x))


def _hyper(above: list[Any], below: list[Any], z: mp.mpf) -> mp.mpf:
    """mpmath tries the asymptotic series long before it converges, which is slow for whole parameters."""
    return mp.hyper(above, below, z, force_series=len(above) <= len(below) and abs(z) < _LONGEST_SERIES)


def _matern_series(a: mp.mpf, first: mp.mpf, second: mp.mpf, last: mp.mpf, z: mp.mpf) -> mp.mpf:
    """Slater's sum of two ₁F₂, whose terms cancel as exp(2√z).

    Where the first two orders differ by a whole number, each term has a pole, and a tiny shift takes the limit.
    """
    bits = mp.mp.prec + 20
    is_singular = abs(first - second - mp.nint(first - second)) < mp.ldexp(1, -bits // 2)
    with mp.workprec(2 * bits + 3 * int(mp.sqrt(z)) + 20):
        second += mp.ldexp(1, -bits) if is_singular else 0
        total = 0
        for b, other in ((first, second), (second, first)):
            weight = mp.gamma(other - b) * mp.gamma(1 + b - a) * mp.rgamma(1 + b - last)
            total += weight * z**b * mp.hyper([1 + b - a], [1 + b - other, 1 + b - last], z, force_series=True)
    return +total


def _meijerg(above: list[list[Any]], below: list[list[Any]], z: mp.mpf) -> mp.mpf:
    """For Matérn's G(z), mpmath's own search for the precision that its series needs can take seconds."""
    is_matern = [len(row) for row in (*above, *below)] == [1, 0, 2, 1]
    if not is_matern:
        return mp.meijerg(above, below, z)
    if 2 * mp.sqrt(abs(z)) > mp.mp.prec + 40:  # the far series then gives every digit
        return mp.meijerg(above, below, z, series=2)
    try:
        return _matern_series(*map(mp.mpmathify, (*above[0], *below[0], *below[1], z)))
    except (TypeError, ValueError, ZeroDivisionError):  # z is not positive, or another Γ has a pole
        return mp.meijerg(above, below, z, series=1)


def _reserved(*columns: Any) -> Function:
    return Function(*columns)._replace(is_reserved=True)


# A new row is never reserved, since a released formula may use its name for a parameter.
FUNCTIONS = (
    _reserved("sqrt", lambda x: bounded.power(x, sp.S.Half)),
    _reserved("exp", sp.exp, guarded(mp.exp), "numpy.exp", lambda x, y: y),
    _reserved("ln log", sp.log, mp.log, "numpy.log", lambda x, y: 1 / x),
    _reserved("log2", lambda x: sp.log(x) / sp.log(2)),
    _reserved("log10", lambda x: sp.log(x) / sp.log(10)),
    _reserved("sin", sp.sin, guarded(mp.sin), "numpy.sin", lambda x, y: 1),
    _reserved("cos", sp.cos, guarded(mp.cos), "numpy.cos", lambda x, y: 1),
    _reserved("tan", sp.tan, guarded(mp.tan), "numpy.tan", lambda x, y: 1 + y**2),
    _reserved("atan arctan", sp.atan, mp.atan, "numpy.arctan", lambda x, y: 1 / (1 + x**2)),
    _reserved("sinh", sp.sinh, guarded(mp.sinh), "numpy.sinh", lambda x, y: 1 + abs(y)),
    _reserved("cosh", sp.cosh, guarded(mp.cosh), "numpy.cosh", lambda x, y: y),
    _reserved("tanh", sp.tanh, guarded(mp.tanh), "numpy.tanh", lambda x, y: 1 - y**2),
    _reserved("abs Abs", sp.Abs, mp.fabs, "numpy.abs", lambda x, y: 1),
    _reserved("step", sp.Heaviside, _step),
    _reserved("DiracDelta", sp.DiracDelta),
    Function("δ", sp.DiracDelta),
    Function("Heaviside heaviside", sp.Heaviside, _step, arguments=(1, 2)),
    Function("max Max maximum", sp.Max, arguments=(2, MAX_CORNERS)),
    Function("min Min minimum", sp.Min, arguments=(2, MAX_CORNERS)),
    Function("where", _where, arguments=(3, 3)),
    Function("Piecewise", sp.Piecewise, arguments=(1, MAX_CORNERS)),
    Function("power pow", bounded.power, arguments=(2, 2)),
    Function("Si", sp.Si, guarded(mp.si), "scipy.special.sici[0]", lambda x, y: 4 / (1 + abs(x))),
    # The root makes the bound NaN where Ci is complex.
    Function("Ci", sp.Ci, guarded(mp.ci), "scipy.special.sici[1]", lambda x, y: 4 / (x**0.5) ** 2),
    Function("erf", sp.erf, mp.erf, "scipy.special.erf", lambda x, y: 2 / (1 + x**2)),
    Function("erfc", sp.erfc, guarded(mp.erfc), "scipy.special.erfc", lambda x, y: 2 * (1 + abs(x)) * y),
    Function("erfi", sp.erfi, guarded(mp.erfi), "scipy.special.erfi", lambda x, y: 4 + 8 * abs(x * y)),
    Function("sinc", lambda x: sp.sin(x) / x if x != 0 else sp.S.One),
    Function("Ei", sp.Ei, guarded(mp.ei), "scipy.special.expi", lambda x, y: 4 * (abs(y) + 2.72**x / abs(x))),
    Function("expint", sp.expint, guarded(_expint), arguments=(2, 2)),
    Function("gamma Γ", sp.gamma, guarded(mp.gamma), "scipy.special.gamma"),
    Function("polygamma", sp.polygamma, mp.psi, arguments=(2, 2)),
    Function("uppergamma", sp.uppergamma, guarded(mp.gammainc), arguments=(2, 2)),
    Function("hyper", sp.hyper, _hyper, arguments=(3, 3)),
    Function("meijerg", sp.meijerg, _meijerg, arguments=(3, 3)),
    Function("re", re, mp.re),
    Function("sign", sp.sign, mp.sign),
    Function("zeta", sp.zeta, mp.zeta, takes_variable=False),
)

BY_SPELLING = {spelling: row for row in FUNCTIONS for spelling in row.spellings.split()}
BY_CLASS = {row.symbolic.__name__: row for row in FUNCTIONS if isinstance(row.symbolic, type)}
"""The rows that stay in an expression, by the name of their SymPy class."""
LISTED = ", ".join(row.name for row in FUNCTIONS)
