"""The exact series as a SymPy sum that gives the right number."""

from typing import Any

import mpmath as mp
import sympy as sp
from sympy.printing.printer import Printer

from analytic.errors import InputError
from analytic.isolation import isolated
from analytic.pickling import pickled_by_name

from .stable_form import bare

_MOST_TERMS = 20_000
_QUIET_TERMS = 8  # in a row must be negligible, as one may be so by chance
_TERMS_IN_CODE = 400


@pickled_by_name
class SeriesSum(sp.Sum):
    """A sum over octaves, whose terms fall geometrically in the end.

    SymPy's own summation would extrapolate from the first terms, which may still be rising.
    """

    def doit(self, **hints: bool) -> sp.Expr:
        """There is no closed form to search for."""
        return self

    def _eval_simplify(self, **options: object) -> sp.Expr:
        return self

    def _eval_as_leading_term(self, x: sp.Symbol, *arguments: Any, **options: Any) -> sp.Expr:
        """SymPy would expand term by term, which is wrong at either end."""
        raise sp.PoleError("the sum over octaves has no power series; see the derivation's asymptotes")

    _eval_nseries = _eval_as_leading_term

    @isolated
    def _eval_evalf(self, prec: int) -> sp.Expr | None:
        if self.free_symbols:
            return None
        if bare(self.function) == 0:  # as when a level is zero
            return sp.S.Zero
        index, first, _ = self.limits[0]
        with mp.workprec(prec + 20):
            total, quiet = mp.mpf(0), 0
            for octave in range(int(first), _MOST_TERMS):
                term = self.function.xreplace({index: sp.Integer(octave)})._to_mpmath(mp.mp.prec)
                total += term
                quiet = quiet + 1 if total and abs(term) <= mp.ldexp(abs(total), -prec - 4) else 0
                if quiet == _QUIET_TERMS:
                    return sp.Float(total, precision=prec)
                if not mp.isfinite(total):
                    return sp.nan
        raise InputError("the series does not converge at this frequency")

    def _pythoncode(self, printer: Printer) -> Any:
        index, first, _ = self.limits[0]
        return printer._print(sp.Sum(self.function, (index, first, _TERMS_IN_CODE)))

    _numpycode = _mpmathcode = _lambdacode = _pythoncode
