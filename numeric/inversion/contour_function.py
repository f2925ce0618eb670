"""The contour integral as a SymPy function of f and of the parameters."""

import hashlib
from functools import cache
from typing import Any, ClassVar, SupportsIndex

import mpmath as mp
import numpy as np
import sympy as sp
from numpy.typing import ArrayLike
from sympy.printing.printer import Printer

from analytic.algebra.own_functions import OwnFunction, terms_in_latex
from analytic.algebra.precise import Precise, is_real_number
from analytic.errors import InputError
from analytic.isolation import locked
from analytic.pairs.contour import ContourPSD, integrand, spectrum_of_laws, terms_of
from analytic.pairs.written_contour import AlongPath, slope_symbol
from analytic.paper.kernels import Kernel
from analytic.pickling import pickled_by_name
from analytic.symbols import f as F, tau as TAU
from analytic.variables import STANDARD

from ..bridge.special import real_array
from ..bridge.stable_form import stabilised
from ..checks import Array
from ..underflow import ignoring_underflow
from .contour_model import contour_at

_VALUE_BITS, _DERIVATIVE_BITS = 40, 27
_STEP = 1e-3
_STENCIL = {-2: 1 / 12, -1: -2 / 3, 1: 2 / 3, 2: -1 / 12}  # the central difference of fourth order


@pickled_by_name
class ContourIntegral(OwnFunction):
    """The inverse of a `variance`, at f and at the values of its `symbols`. It is NaN where that has no spectrum.

    The line, the residues and their signs are settled once there are values.
    """

    variance: ClassVar[sp.Expr]
    symbols: ClassVar[tuple[sp.Symbol, ...]]
    kernel: ClassVar[Kernel]
    derivatives: ClassVar[tuple[int, ...]]
    """The index of the argument of each derivative that has been taken."""

    def __reduce_ex__(self, protocol: SupportsIndex) -> tuple[Any, ...]:
        return applied, (self.variance, self.symbols, self.kernel, self.derivatives, self.args)

    @classmethod
    def eval(cls, *args: sp.Expr) -> sp.Expr | None:
        """A float gives a float."""
        if all(map(is_real_number, args)) and any(argument.is_Float for argument in args):
            return cls(*args, evaluate=False)._eval_evalf(53)
        return sp.nan if sp.nan in args else None

    @classmethod
    def _derivative(cls, f: Array, values: tuple[float, ...], line: float, indices: tuple[int, ...]) -> Array:
        """By differences, all on one line. An exponent takes an absolute step, and all else a relative one."""
        if not indices:
            return contour_at(cls.variance, cls.symbols, cls.kernel)(values, line)(f)
        index, others = indices[0], indices[1:]
        if index == 0:
            shifted = (w * cls._derivative(f * (1 + n * _STEP), values, line, others) for n, w in _STENCIL.items())
            return sum(shifted) / (_STEP * f)
        symbol, value = cls.symbols[index - 1], values[index - 1]
        is_exponent = any(power.exp.has(symbol) and not power.exp.has(TAU) for power in cls.variance.atoms(sp.Pow))
        step = _STEP * (1 if is_exponent else abs(value) or 1)
        moved = {n: (*values[: index - 1], value + n * step, *values[index:]) for n in _STENCIL}
        return np.sum([w * cls._derivative(f, moved[n], line, others) for n, w in _STENCIL.items()], axis=0) / step

    @classmethod
    @ignoring_underflow
    def on_arrays(cls, *values: ArrayLike) -> Array:
        arrays = np.broadcast_arrays(*map(real_array, values))
        table = np.column_stack([array.ravel() for array in arrays])
        found, places = np.full(len(table), np.nan), np.flatnonzero(np.isfinite(table).all(axis=1) & (table[:, 0] > 0))
        groups: dict[tuple[float, ...], list[int]] = {}
        for place, row in zip(places.tolist(), table[places, 1:].tolist(), strict=True):
            groups.setdefault(tuple(row), []).append(place)
        for parameters, rows in groups.items():
            try:
                contour, f = contour_at(cls.variance, cls.symbols, cls.kernel)(parameters), table[rows, 0]
                found[rows] = (
                    cls._derivative(f, parameters, contour.line, cls.derivatives) if cls.derivatives else contour(f)
                )
            except InputError:  # these values have no spectrum
                continue
        return found.reshape(arrays[0].shape)[()]

    @classmethod
    def in_mpmath(cls, *values: Precise) -> Precise:
        return mp.mpf(float(cls.on_arrays(*map(complex, values))))

    def fdiff(self, argindex: int = 1) -> sp.Expr:
        derivatives = tuple(sorted((*self.derivatives, argindex - 1)))
        return applied(self.variance, self.symbols, self.kernel, derivatives, self.args)

    def written_out(self) -> sp.Expr:
        """The spectrum of its power laws, and the integral."""
        terms, variables = terms_of(self.variance), (F, *self.symbols)
        slope = slope_symbol({symbol.name for symbol in (*self.symbols, *self.free_symbols)})
        of_laws, under = spectrum_of_laws(terms, self.kernel), integrand(terms.transform(slope), slope, self.kernel)
        for index in self.derivatives:
            of_laws, under = of_laws.diff(variables[index]), under.diff(variables[index])
        arguments = dict(zip(variables, self.args, strict=True))
        return of_laws.xreplace(arguments) + AlongPath(under.xreplace(arguments), slope)

    def in_arithmetic(self) -> None:
        return None

    def _eval_is_real(self) -> bool | None:
        return None

    def _eval_simplify(self, **options: object) -> sp.Expr:
        return self

    def _eval_as_leading_term(self, x: sp.Symbol, *arguments: Any, **options: Any) -> sp.Expr:
        raise sp.PoleError("SymPy has no series of the contour integral; see the derivation's expansion")

    _eval_nseries = _eval_as_leading_term

    @locked()
    def _sympystr(self, printer: Printer) -> str:
        return self._printed(self.written_out(), printer)

    @locked()
    def _latex(self, printer: Any, exp: str | None = None) -> str:
        return terms_in_latex(self.written_out(), printer, exp)


@cache
def _function_of(
    variance: sp.Expr, symbols: tuple[sp.Symbol, ...], kernel: Kernel, derivatives: tuple[int, ...]
) -> type[ContourIntegral]:
    """One class for each formula, as ``lambdify`` finds a function's code by the name of its class."""
    digest = hashlib.blake2b(sp.srepr((variance, symbols, kernel.expr, derivatives)).encode(), digest_size=8)
    attributes = {"variance": variance, "symbols": symbols, "kernel": kernel, "derivatives": derivatives}
    attributes["most_bits"] = _DERIVATIVE_BITS if derivatives else _VALUE_BITS
    return type(f"Contour{int(digest.hexdigest(), 16)}", (ContourIntegral,), attributes)


def applied(
    variance: sp.Expr,
    symbols: tuple[sp.Symbol, ...],
    kernel: Kernel,
    derivatives: tuple[int, ...],
    args: tuple[sp.Expr, ...],
) -> sp.Expr:
    return _function_of(variance, symbols, kernel, derivatives)(*args)


def as_expression(psd: ContourPSD) -> sp.Expr:
    """S_y in `analytic.f` and in the user's parameters."""
    signs = STANDARD.with_signs(psd.summed)
    variance = signs.inwards(psd.summed)
    symbols = tuple(sorted(variance.free_symbols - {TAU}, key=sp.default_sort_key))
    integral = applied(variance, symbols, psd.kernel, (), (F, *map(signs.outwards, symbols)))
    return stabilised(psd.ruled + psd.phase_noise) + integral
