"""The exact series as a SymPy sum that gives the right number."""

from typing import Any

import mpmath as mp
import sympy as sp

from analytic.algebra.own_functions import OwnExpression
from analytic.errors import InputError
from analytic.pickling import pickled_by_name

from .stable_form import bare

_MOST_TERMS = 20_000
_QUIET_TERMS = 8  # in a row must be negligible, as one may be so by chance
_TERMS_IN_CODE = 400
_GUARD_BITS = 10


@pickled_by_name
class SeriesSum(OwnExpression, sp.Sum):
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

    def written_out(self) -> sp.Expr:
        return sp.Sum(*self.args)

    def in_arithmetic(self) -> sp.Expr:
        index, first, _ = self.limits[0]
        return sp.Sum(self.function, (index, first, _TERMS_IN_CODE))

    def value_in_mpmath(self) -> mp.mpf:
        if bare(self.function) == 0:  # as when a level is zero
            return mp.mpf(0)
        index, first, _ = self.limits[0]
        total, quiet, negligible = mp.mpf(0), 0, mp.eps
        with mp.extraprec(_GUARD_BITS):
            for octave in range(int(first), _MOST_TERMS):
                term = self.function.xreplace({index: sp.Integer(octave)})._to_mpmath(mp.mp.prec)
                total += term
                quiet = quiet + 1 if total and abs(term) <= negligible * abs(total) else 0
                if quiet == _QUIET_TERMS:
                    return total
                if not mp.isfinite(total):
                    return mp.nan
        raise InputError("the series does not converge at this frequency")
