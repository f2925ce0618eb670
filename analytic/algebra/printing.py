"""How the package's own SymPy objects reach SymPy's code printers, and take the arrays that its plots pass."""

import math
from typing import Any

import sympy as sp
from sympy.printing.printer import Printer

from ..isolation import locked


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


class WrittenOut:
    """An object that code printers get in SymPy's own functions. Only ``lambdify`` gets its safe form."""

    def written_out(self) -> sp.Expr:
        raise NotImplementedError

    def for_lambdify(self, printer: Printer) -> str:
        """By default a call, for which ``lambdify`` finds the class's ``_imp_``."""
        return f"{type(self).__name__}({', '.join(map(printer._print, self.args))})"  # type: ignore[attr-defined]

    def in_arithmetic(self) -> sp.Expr | None:
        """A form for a language that computes in floats, if that is better than `written_out`."""
        return None

    @locked()
    def _in_symbols(self, printer: Printer) -> str:
        return f"({printer._print(self.written_out())})"

    def _for_floats(self) -> sp.Expr:
        own = self.in_arithmetic()
        return self.written_out() if own is None else own

    @locked()
    def _in_code(self, printer: Printer) -> str:
        return f"({printer._print(self._for_floats())})"

    @locked()
    def _without_nan_case(self, printer: Printer) -> str:
        """MATLAB multiplies each case by its condition, and 0 times NaN is NaN. Fortran has no NaN to write."""
        return f"({printer._print(self._for_floats().replace(_ends_in_nan, _OnlyWhere.of))})"

    def _in_python(self, printer: Any) -> str:
        is_lambdify = printer._settings.get("allow_unknown_functions")
        return self.for_lambdify(printer) if is_lambdify else self._in_code(printer)

    _ccode = _cxxcode = _julia = _javascript = _rcode = _rust_code = _in_code
    _octave = _fcode = _without_nan_case
    _mcode = _maple = _in_symbols
    _pythoncode = _numpycode = _mpmathcode = _lambdacode = _in_python


def nan_unless(holds: Any) -> Any:
    """1 where a condition holds and NaN elsewhere, for a single truth value or an array of them."""
    # This layer has no numpy.where. Any number to the power 0 is 1, even NaN, and NaN to the power 1 is NaN.
    fails = 1 - holds
    return math.nan**fails


def real_or_nan(value: Any) -> Any:
    """A number or an array as real. ``sympy.plot`` passes complex ones with no imaginary part."""
    return value.real * nan_unless(abs(value.imag) <= 1e-14 * abs(value.real))
