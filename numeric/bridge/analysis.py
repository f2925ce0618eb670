"""Where a formula with no parameter changes its form. Every search for its corners and scales is here, and runs once.

What the formula tends to at either end is the job of `analytic.ends`, on which the search for crossovers rests.
"""

import inspect
from contextlib import suppress
from functools import lru_cache
from itertools import combinations

import mpmath as mp
import numpy as np
import sympy as sp

from analytic.algebra.bounded import is_small
from analytic.algebra.corners import margins
from analytic.algebra.questions import generic_value
from analytic.algebra.terms import expand_terms
from analytic.ends.leading import Law, leading_law
from analytic.isolation import cached_property

from ..checks import Array
from .on_arrays import FormulaFunction

_NARROW = 0.1  # the width of a peak over its place
_SEARCHED = np.logspace(-60, 60, 2881)
_MOST_CORNERS = 40  # of one switch; a periodic one has no end of them
_HALVINGS = 42  # which place a corner to twelve digits
_MOST_LAWS = 40


def roots_of(polynomial: sp.Poly) -> list[complex]:
    """Those that are not zero, or none if they cannot be found."""
    with mp.workdps(40), suppress(mp.libmp.NoConvergence, TypeError):
        descending = [mp.mpmathify(c.evalf(40)) for c in polynomial.terms_gcd()[1].all_coeffs()]
        # The search converges best on roots whose geometric mean is 1.
        size = abs(descending[-1] / descending[0]) ** (mp.mpf(1) / max(1, len(descending) - 1))
        scaled, order = [c / size**n for n, c in enumerate(descending)], {}
        if "asc" in inspect.signature(mp.polyroots).parameters:  # from mpmath 1.4 on
            scaled, order = scaled[::-1], {"asc": True}
        with mp.workdps(15):
            return [complex(size * root) for root in mp.polyroots(scaled, maxsteps=200, extraprec=150, **order)]
    return []


class Analysis:
    """The places of a formula in x, each list in ascending order."""

    def __init__(self, expr: sp.Expr, x: sp.Symbol) -> None:
        self.expr, self.x = expr, x
        self._bases = {power.base for power in expr.atoms(sp.Pow) if power.base.has(x) and power.base != x}
        calls = expr.atoms(sp.Function) - expr.atoms(sp.Piecewise)
        self._arguments = {argument for call in calls for argument in call.args if argument.has(x)}

    @cached_property
    def peaks(self) -> list[float]:
        """Where it may have a narrow peak or dip: the roots of its inner polynomials that lie close to the axis."""
        found = set()
        for inner in self._bases | self._arguments:
            is_smooth = all(term.is_positive and not term.has(sp.Add) for term in sp.Add.make_args(inner))
            if not is_smooth and inner.is_rational_function(self.x) and is_small(inner):
                numerator = sp.Poly(sp.fraction(sp.together(inner))[0], self.x)
                found |= {root.real for root in roots_of(numerator) if abs(root.imag) < _NARROW * root.real}
        return sorted(found)

    def _sign_changes(self, margin: sp.Expr) -> list[float]:
        function = FormulaFunction([margin], self.x)

        def sign(x: Array) -> Array:
            return np.sign(function(x, tolerance=0.1)[0])

        grid = np.union1d(_SEARCHED, np.outer(analysis_of(1 / margin, self.x).peaks, [1 - 1e-9, 1, 1 + 1e-9]))
        signs = sign(grid)
        grid, signs = grid[np.abs(signs) == 1], signs[np.abs(signs) == 1]
        changes = np.flatnonzero(np.diff(signs))[:_MOST_CORNERS]
        low, high = grid[changes], grid[changes + 1]
        for _ in range(_HALVINGS):
            middle = np.sqrt(low * high)
            is_before = sign(middle) == signs[changes]
            low, high = np.where(is_before, middle, low), np.where(is_before, high, middle)
        return [float(f"{place:.12g}") for place in low]

    @cached_property
    def corners(self) -> list[float]:
        """Where it switches from one expression to another, from 1e-60 to 1e60."""
        return sorted({x for margin in margins(self.expr) if margin.has(self.x) for x in self._sign_changes(margin)})

    def _laws(self, total: sp.Expr, end: int) -> dict[float, float]:
        """The level of each slope: of the power laws in a sum, and of those that its other terms end with."""
        terms = expand_terms(total, self.x)
        laws: dict[float, float] = {}
        for shape, c in list(terms.items())[:_MOST_LAWS]:
            law = Law(sp.S.One, shape.power) if shape.is_power_law else None
            if law is None and len(terms) > 1:
                law = leading_law(shape.expr(self.x), end, self.x)
            if law:
                slope = float(law.slope)
                laws[slope] = max(laws.get(slope, 0.0), float(abs(generic_value(c * law.level))))
        return {slope: level for slope, level in laws.items() if 0 < level < np.inf}

    @cached_property
    def crossovers(self) -> list[float]:
        """Where two terms of a sum are equal in size, or the argument of a function is 1."""
        found = set()
        sums = {self.expr, *self._bases, *(1 + argument for argument in self._arguments)}
        for laws in (self._laws(total, end) for total in sums for end in (-1, 1)):
            for p, q in combinations(laws, 2):
                log_place = (np.log(laws[p]) - np.log(laws[q])) / (q - p)
                log_sizes = {slope: np.log(level) + slope * log_place for slope, level in laws.items()}
                is_outweighed = max(log_sizes.values()) > log_sizes[p] + np.log(10)
                if not is_outweighed and abs(log_place) < np.log(_SEARCHED[-1]):
                    found.add(float(f"{np.exp(log_place):.12g}"))
        return sorted(found)


analysis_of = lru_cache(maxsize=64)(Analysis)
