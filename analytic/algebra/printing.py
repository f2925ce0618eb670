"""How the package's own SymPy objects reach SymPy's code printers, and take the arrays that its plots pass."""

import math
from typing import Any

import sympy as sp
from sympy.printing.printer import Printer

from ..isolation import locked


class WrittenOut:
    """An object that code printers get in SymPy's own functions. Only ``lambdify`` gets its safe form."""

    def written_out(self) -> sp.Expr:
        raise NotImplementedError

    def for_lambdify(self, printer: Printer) -> str:
        """By default a call, for which ``lambdify`` finds the class's ``_imp_``."""
        return f"{type(self).__name__}({', '.join(map(printer._print, self.args))})"  # type: ignore[attr-defined]

    @locked()
    def _in_code(self, printer: Printer) -> str:
        return f"({printer._print(self.written_out())})"

    def _in_python(self, printer: Any) -> str:
        is_lambdify = printer._settings.get("allow_unknown_functions")
        return self.for_lambdify(printer) if is_lambdify else self._in_code(printer)

    _ccode = _cxxcode = _fcode = _octave = _julia = _mcode = _maple = _javascript = _rcode = _rust_code = _in_code
    _pythoncode = _numpycode = _mpmathcode = _lambdacode = _in_python


def nan_unless(holds: Any) -> Any:
    """1 where a condition holds and NaN elsewhere, for a single truth value or an array of them."""
    # This layer has no numpy.where. Any number to the power 0 is 1, even NaN, and NaN to the power 1 is NaN.
    fails = 1 - holds
    return math.nan**fails


def real_or_nan(value: Any) -> Any:
    """A number or an array as real. ``sympy.plot`` passes complex ones with no imaginary part."""
    return value.real * nan_unless(abs(value.imag) <= 1e-14 * abs(value.real))
