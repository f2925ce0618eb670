"""The contract of the package's own SymPy objects: how ``evalf``, ``lambdify`` and the code printers treat them.

A new function is a subclass of `OwnFunction` that declares three things: `written_out`, `in_mpmath` and ``fdiff``.
Its values on arrays are in `numeric.bridge.special`, which is the one import from the layer above. Give it a case in
``test_own_functions.py``.
"""

from collections.abc import Sequence
from typing import Any, ClassVar

import mpmath as mp
import sympy as sp
from sympy.printing.printer import Printer

from ..isolation import locked
from .precise import Precise, is_real_number, number_in_mpmath

LARGEST_INTEGER_IN_CODE = 2**31 - 1  # C and Fortran take a number with no point as an integer of 32 bits
DOUBLE_DIGITS = 17
_GUARD_BITS = 10


def _with_doubles(expr: sp.Expr) -> sp.Expr:
    """The expression with a decimal for each fraction or integer that would overflow in compiled code."""
    long = (x for x in expr.atoms(sp.Rational) if max(abs(x.p), x.q) > LARGEST_INTEGER_IN_CODE)
    return expr.xreplace({number: sp.Float(number, DOUBLE_DIGITS) for number in long})


def raised_in_latex(text: str, exp: str | None) -> str:
    """SymPy's LaTeX printer hands a function its exponent, if it has one."""
    return text if exp is None else rf"\left({text}\right)^{{{exp}}}"


def terms_in_latex(terms: sp.Expr, printer: Any, exp: str | None) -> str:
    """For a function that shows as a sum of terms, which needs brackets unless it stands alone."""
    text = str(printer._print(terms))
    if printer._print_level == 1:
        return text
    return rf"\left({text}\right)" if exp is None else raised_in_latex(text, exp)


def _ends_in_nan(expr: sp.Basic) -> bool:
    return type(expr) is sp.Piecewise and expr.args[-1].expr is sp.nan


class _OnlyWhere(sp.Expr):
    """A value where a condition holds, and NaN elsewhere. It is only for printing."""

    is_commutative = True

    @classmethod
    def of(cls, cases: sp.Piecewise) -> sp.Expr:
        *first, (last, _), _ = cases.args
        holds = sp.Or(*(condition for _, condition in cases.args[:-1]))
        return cls(sp.Piecewise(*first, (last, True)), holds)

    def _octave(self, printer: Printer) -> str:
        return "(real({}) + 0./({}))".format(*map(printer._print, self.args))

    def _fcode(self, printer: Printer) -> str:
        return "({} + sqrt(merge(0.0d0, -1.0d0, {})))".format(*map(printer._print, self.args))


class OwnExpression:
    """A function, integral or sum of the package's own. It stands before the SymPy class among the bases."""

    args: tuple[Any, ...]
    free_symbols: set[sp.Symbol]

    has_typed_form: ClassVar[bool] = False
    """Whether ``doit`` gives it in the functions that a typed formula may hold."""
    is_function_of_slope: ClassVar[bool] = False
    """Whether it is J∞, Z or a derivative of ln J∞. A typed formula may hold those of its parameters."""
    most_bits: ClassVar[int | None] = None
    """The precision of its value, if that comes from quadrature in floats."""

    def written_out(self) -> sp.Expr:
        """The same in SymPy's own functions."""
        raise NotImplementedError

    def in_arithmetic(self) -> sp.Expr | None:
        """The form for a language that computes in floats, or None if no such code would be right."""
        return self.written_out()

    def for_lambdify(self, printer: Printer) -> str:
        """The code that ``lambdify`` gets."""
        return self._printed(self.in_arithmetic(), printer)

    def float_inputs(self) -> Sequence[sp.Basic]:
        """The parts that must keep their relative accuracy in floats, for its value to do so."""
        return self.args

    def domain(self) -> sp.Basic:
        """The condition on its symbols outside which it is NaN."""
        return sp.true

    def end_series(self, expansion: Any) -> Any:
        """Its `Series` in an `Expansion` of `analytic.ends`, or None if it has no rule of its own for that."""
        return None

    @property
    def has_value(self) -> bool:
        return not self.free_symbols

    def value_in_mpmath(self) -> Precise:
        """Its value at mpmath's current precision, if it `has_value`."""
        raise NotImplementedError

    @locked()
    def _eval_evalf(self, prec: int) -> sp.Expr | None:
        if not self.has_value:
            return None
        with mp.workprec(prec + _GUARD_BITS):
            return sp.Float(self.value_in_mpmath(), precision=min(prec, self.most_bits or prec))

    @locked()
    def _printed(self, form: sp.Expr | None, printer: Any) -> str:
        return str(printer._print_not_supported(self)) if form is None else f"({printer._print(form)})"

    def _for_compiler(self) -> sp.Expr | None:
        form = self.in_arithmetic()
        return None if form is None else _with_doubles(form)

    @locked()
    def _in_symbols(self, printer: Printer) -> str:
        return self._printed(self.written_out(), printer)

    @locked()
    def _in_code(self, printer: Printer) -> str:
        return self._printed(self._for_compiler(), printer)

    @locked()
    def _without_nan_case(self, printer: Printer) -> str:
        """MATLAB multiplies each case by its condition, and 0 times NaN is NaN. Fortran has no NaN to write."""
        form = self._for_compiler()
        return self._printed(None if form is None else form.replace(_ends_in_nan, _OnlyWhere.of), printer)

    @locked()
    def _in_python(self, printer: Any) -> str:
        is_lambdify = printer._settings.get("allow_unknown_functions")
        return self.for_lambdify(printer) if is_lambdify else self._printed(self.in_arithmetic(), printer)

    _ccode = _cxxcode = _julia = _javascript = _rcode = _rust_code = _in_code
    _octave = _fcode = _without_nan_case
    _mcode = _maple = _in_symbols
    _pythoncode = _numpycode = _mpmathcode = _lambdacode = _in_python


def is_function_of_slope(expr: sp.Basic) -> bool:
    return isinstance(expr, OwnExpression) and expr.is_function_of_slope


class OwnFunction(OwnExpression, sp.Function):
    """A function of real numbers that keeps its digits under ``evalf`` and ``lambdify``. NaN is for no value."""

    @classmethod
    def in_mpmath(cls, *values: Precise) -> Precise:
        """The value at mpmath's current precision."""
        raise NotImplementedError

    @classmethod
    def on_arrays(cls, *values: Any) -> Any:
        """The values at floats, or at anything that NumPy takes as an array of them."""
        from numeric.bridge.special import on_arrays  # the one import of this layer that goes upwards

        return on_arrays(cls, *values)

    @classmethod
    @locked()
    def _imp_(cls, *values: Any) -> Any:
        """What ``lambdify`` calls."""
        if any(isinstance(value, mp.mpf | mp.mpc) for value in values):
            return +cls.in_mpmath(*map(mp.mpmathify, values))
        return cls.on_arrays(*values)

    def for_lambdify(self, printer: Printer) -> str:
        """A call, for which ``lambdify`` finds the class's ``_imp_``."""
        return f"{type(self).__name__}({', '.join(map(printer._print, self.args))})"

    @property
    def has_value(self) -> bool:
        return all(map(is_real_number, self.args))

    def value_in_mpmath(self) -> Precise:
        with mp.workprec(4 * mp.mp.prec):  # the function may be far more sensitive than its value is accurate
            values = [number_in_mpmath(argument) for argument in self.args]
        return self.in_mpmath(*values)
