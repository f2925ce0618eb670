"""The exact series as a SymPy sum that gives the right number."""

from collections.abc import Callable
from typing import Any

import mpmath as mp
import numpy as np
import sympy as sp

from analytic.algebra.own_functions import OwnExpression
from analytic.errors import InputError
from analytic.pickling import pickled_by_name

from ..underflow import ignoring_underflow
from .stable_form import bare

_MOST_TERMS = 20_000
_QUIET_TERMS = 64  # in a row must be negligible: a term with another time constant may rise 19 decades further on
_TERMS_IN_CODE = 400
_GUARD_BITS = 10


def _until_negligible(term: Callable[[int], Any], octaves: range, negligible: Any) -> tuple[Any, bool]:
    """The sum, of numbers or of arrays, and whether it has settled.

    Each element stops on its own. Far beyond that octave, its terms can cancel more digits than any precision has.
    """
    total: Any = 0
    quiet = np.array(0)
    for octave in octaves:
        value, is_open = term(octave), quiet < _QUIET_TERMS
        total = np.where(is_open, total + value, total)[()]
        still_counts = np.logical_or(total == 0, abs(value) > negligible * abs(total))
        quiet = np.where(is_open & still_counts, 0, quiet + 1)
        if (quiet >= _QUIET_TERMS).all():
            return total, True
    return total, False


@ignoring_underflow
def summed(term: Callable[[int], Any], first: int) -> Any:
    """What ``lambdify`` calls."""
    negligible = +mp.eps if isinstance(term(first), mp.mpf) else np.finfo(float).eps
    return _until_negligible(term, range(first, _TERMS_IN_CODE + 1), negligible)[0]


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

    def for_lambdify(self, printer: Any) -> str:
        index, first, _ = self.limits[0]
        term = printer._print(self.function.xreplace({index: sp.Symbol("_octave", **index.assumptions0)}))
        return f"{printer._module_format(f'{__name__}.summed')}(lambda _octave: {term}, {first})"

    def value_in_mpmath(self) -> mp.mpf:
        if bare(self.function) == 0:  # as when a level is zero
            return mp.mpf(0)
        index, first, _ = self.limits[0]

        def term(octave: int) -> mp.mpf:
            return self.function.xreplace({index: sp.Integer(octave)})._to_mpmath(mp.mp.prec)

        negligible = +mp.eps
        with mp.extraprec(_GUARD_BITS):
            total, has_settled = _until_negligible(term, range(int(first), _MOST_TERMS), negligible)
        if not has_settled:
            raise InputError("the series does not converge at this frequency")
        return total if mp.isfinite(total) else mp.nan
