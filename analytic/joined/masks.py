"""A formula made of max, min and cases over power laws, as a chain of them."""

from collections.abc import Callable, Iterable, Iterator
from functools import cmp_to_key, partial, reduce
from itertools import pairwise

import sympy as sp

from ..algebra import bounded
from ..algebra.questions import is_zero
from ..errors import InputError
from ..paper.discrete import in_order
from ..symbols import tau
from ..typeset import plain
from .chain import Chain, Law
from .conditions import Conditions

_NO_JUMP = 1e-9  # relative step between two numbers that only rounding keeps apart
_NO_EXPONENT = 1e-12
Interval = tuple[sp.Expr, sp.Expr]


class NotJoined(Exception):
    """The formula is not made of power laws."""


def _joined(pieces: Iterable[tuple[sp.Expr, Law]]) -> Chain:
    """From each law with the τ at which it starts."""
    laws: list[Law] = []
    starts = []
    for start, law in pieces:
        if law not in laws[-1:]:
            laws.append(law)
            starts.append(start)
    return Chain(tuple(laws), tuple(starts[1:]))


class _Reader:
    def __init__(self, conditions: Conditions) -> None:
        self.conditions = conditions

    def _ascending(self, values: Iterable[sp.Expr], is_less: Callable[[sp.Expr, sp.Expr], bool]) -> list[sp.Expr]:
        """Without repeats. Where the parameters decide the order, it is the one given."""

        def order(new: sp.Expr, old: sp.Expr) -> int:
            return -1 if self.conditions.known(new, old) else 1

        found: list[sp.Expr] = []
        for value in sorted(dict.fromkeys(values), key=cmp_to_key(order)):
            place = len(found)
            while place and not is_less(found[place - 1], value):
                place -= 1
            if place == len(found) or is_less(value, found[place]):
                found.insert(place, value)
        return found

    def _law_from(self, chain: Chain, start: sp.Expr) -> Law:
        passed = sum(start != 0 and not self.conditions.prefer_less(start, corner) for corner in chain.corners)
        return chain.laws[passed]

    def _side_by_side(self, *chains: Chain) -> Iterator[tuple[Interval, list[Law]]]:
        """Each interval on which no chain has a corner, with the law of each there."""
        corners = self._ascending((x for chain in chains for x in chain.corners), self.conditions.prefer_less)
        for low, high in pairwise([sp.S.Zero, *corners, sp.oo]):
            starts = [max((n + 1 for n, x in enumerate(chain.corners) if x == low), default=None) for chain in chains]
            laws = [self._law_from(c, low) if n is None else c.laws[n] for c, n in zip(chains, starts, strict=True)]
            yield (low, high), laws

    def _envelope(self, laws: list[Law], extreme: type[sp.Max | sp.Min]) -> Chain:
        """The largest or the smallest of some power laws. One that never leads is dropped."""
        slopes = self._ascending((law.mu for law in laws), self.conditions.assume_less)
        merged = [Law(extreme(*(law.B for law in laws if law.mu == slope)), slope) for slope in slopes]
        ordered = merged if extreme is sp.Max else merged[::-1]
        remaining, corners = in_order(
            len(ordered), lambda first, second: ordered[first].crossing(ordered[second]), self.conditions.assume_less
        )
        return Chain(tuple(ordered[index] for index in remaining), tuple(corners))

    def _extreme_of_two(self, extreme: type[sp.Max | sp.Min], first: Chain, second: Chain) -> Chain:
        pieces = []
        for (low, high), laws in self._side_by_side(first, second):
            both = self._envelope(laws, extreme)
            if not both.corners or (low != 0 and not self.conditions.prefer_less(low, both.corners[0])):
                pieces.append((low, both.laws[-1]))
                continue
            pieces.append((low, both.laws[0]))
            # Where the parameters decide, the crossing goes where it hides the fewest segments of the first chain.
            if both.laws[1] == laws[0]:
                is_inside = self.conditions.prefer_less(both.corners[0], high)
            else:
                is_inside = not self.conditions.prefer_less(high, both.corners[0])
            if is_inside:
                pieces.append((both.corners[0], both.laws[1]))
        return _joined(pieces)

    def _extreme(self, expr: sp.Max | sp.Min) -> Chain:
        chains = [self.chain(arg) for arg in expr.args]
        single = [chain.laws[0] for chain in chains if not chain.corners]
        parts = [chain for chain in chains if chain.corners] + ([self._envelope(single, expr.func)] if single else [])
        return reduce(partial(self._extreme_of_two, expr.func), parts)

    def _edge(self, test: sp.Rel) -> tuple[sp.Expr, bool]:
        """The τ at which an inequality between two power laws changes, and whether it holds above that."""
        if not isinstance(test, sp.Lt | sp.Le | sp.Gt | sp.Ge):
            raise NotJoined
        terms = sp.Add.make_args(test.gts - test.lts)
        greater = self.chain(sp.Add(*(term for term in terms if not term.could_extract_minus_sign())))
        less = self.chain(-sp.Add(*(term for term in terms if term.could_extract_minus_sign())))
        if greater.corners or less.corners or greater.laws[0].mu == less.laws[0].mu:
            raise NotJoined
        (above,), (below,) = greater.laws, less.laws
        return above.crossing(below), self.conditions.assume_less(below.mu, above.mu)

    def _cases(self, expr: sp.Piecewise) -> Chain:
        tests = [test for _, when in expr.args for test in sorted(when.atoms(sp.Rel), key=sp.default_sort_key)]
        edges = {test: self._edge(test) for test in tests if test.has(tau)}
        if not all(test.has(tau) or isinstance(test, sp.Lt | sp.Le | sp.Gt | sp.Ge) for test in tests):
            raise NotJoined
        fixed = {test: self.conditions.prefer_less(test.lts, test.gts) for test in tests if not test.has(tau)}
        places = self._ascending((place for place, _ in edges.values()), self.conditions.prefer_less)
        pieces = []
        for count, (low, high) in enumerate(pairwise([sp.S.Zero, *places, sp.oo])):
            truth = fixed | {
                test: above
                == (place in places[:count] or (place not in places and not self.conditions.known(low, place)))
                for test, (place, above) in edges.items()
            }
            value = next((value for value, when in expr.args if when.xreplace(truth)), None)
            if value is None:
                raise NotJoined
            chain = self.chain(value)
            pieces.append((low, self._law_from(chain, low)))
            for corner, law in zip(chain.corners, chain.laws[1:], strict=True):
                if (low == 0 or self.conditions.prefer_less(low, corner)) and self.conditions.prefer_less(corner, high):
                    pieces.append((corner, law))
        return _joined(pieces)

    def chain(self, expr: sp.Expr) -> Chain:
        if not expr.has(tau):
            if expr.is_positive is False:
                raise NotJoined
            return Chain((Law(expr, sp.S.Zero),))
        if expr == tau:
            return Chain((Law(sp.S.One, sp.S.One),))
        if expr.is_Pow and not expr.exp.has(tau):
            laws, corners = self.chain(expr.base)
            return Chain(tuple(Law(bounded.short_power(B, expr.exp), slope * expr.exp) for B, slope in laws), corners)
        if isinstance(expr, sp.Max | sp.Min):
            return self._extreme(expr)
        if isinstance(expr, sp.Piecewise):
            return self._cases(expr)
        if not (expr.is_Mul or expr.is_Add):
            raise NotJoined
        pieces = []
        for (low, _), parts in self._side_by_side(*map(self.chain, expr.args)):
            levels, slopes = zip(*parts, strict=True)
            if expr.is_Add and len(set(slopes)) > 1:
                raise NotJoined
            pieces.append((low, Law(expr.func(*levels), sp.Add(*slopes) if expr.is_Mul else slopes[0])))
        return _joined(pieces)


def _is_rounded_to_one(expr: sp.Basic) -> bool:
    """Whether it is a power that only the rounding of decimal exponents has left."""
    return bool(expr.is_Pow and expr.exp.is_Float and abs(expr.exp) < _NO_EXPONENT)


def _refuse_jump(chain: Chain) -> None:
    for corner, (before, after) in zip(chain.corners, pairwise(chain.laws), strict=True):
        ratio = after.B / before.B * bounded.short_power(corner, after.mu - before.mu)
        ratio = ratio.replace(_is_rounded_to_one, lambda _: sp.S.One)
        if abs(ratio.evalf() - 1) > _NO_JUMP if ratio.is_number else not is_zero(ratio - 1):
            factor = plain(sp.sqrt(ratio.evalf(6) if ratio.is_number else bounded.tidy(ratio)), decimals=True)
            raise InputError(
                f"the deviation jumps by a factor of {factor} at τ = {plain(corner, decimals=True)}. The discrete "
                "algorithm needs segments that meet; write the formula with max or min, or give rows"
            )


def chain_of(variance: sp.Expr, conditions: Conditions) -> Chain:
    """The segments of a formula. Raises `NotJoined` if it is not made of power laws, and refuses one that jumps."""
    if variance.has(sp.Heaviside):
        steps = variance.replace(sp.Heaviside, lambda x, *_: sp.Piecewise((1, x > 0), (0, True)))
        variance = sp.piecewise_fold(steps)
    chain = _Reader(conditions).chain(variance)
    _refuse_jump(chain)
    return chain
