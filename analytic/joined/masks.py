"""A formula made of max, min and cases over power laws, as a chain of them."""

from collections.abc import Callable, Iterable, Iterator
from functools import cmp_to_key, partial, reduce
from itertools import pairwise

import sympy as sp

from ..algebra import bounded
from ..errors import InputError
from ..paper.discrete import in_order
from ..symbols import tau
from .chain import Chain, Law
from .conditions import Conditions
from .joints import Mask, with_open_ends, without_jumps

Interval = tuple[sp.Expr, sp.Expr]
_ZERO, _NO_VALUE = Law(sp.S.Zero, sp.S.Zero), Law(sp.nan, sp.S.Zero)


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


def _product(laws: list[Law]) -> Law:
    if _ZERO in laws or _NO_VALUE in laws:
        return _NO_VALUE if _NO_VALUE in laws else _ZERO
    return Law(sp.Mul(*(law.B for law in laws)), sp.Add(*(law.mu for law in laws)))


def _sum(laws: list[Law]) -> Law:
    if _NO_VALUE in laws:
        return _NO_VALUE
    terms = [law for law in laws if law != _ZERO]
    if len({law.mu for law in terms}) > 1:
        raise NotJoined
    level = sp.Add(*(law.B for law in terms))
    return Law(level, terms[0].mu) if level != 0 else _ZERO


def _power(law: Law, exponent: sp.Expr) -> Law:
    if law == _ZERO and not exponent.is_positive:
        raise NotJoined
    return law if law.is_blank else Law(bounded.short_power(law.B, exponent), law.mu * exponent)


class _Reader:
    def __init__(self, conditions: Conditions) -> None:
        self.conditions = conditions
        self.typed_corners: set[sp.Expr] = set()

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

    def _level(self, levels: list[sp.Expr], extreme: type[sp.Max | sp.Min]) -> sp.Expr:
        """The largest or the smallest of some levels, without those that the conditions so far rule out."""
        known = self.conditions.known
        if extreme is sp.Max:
            return sp.Max(*(level for level in levels if not any(known(level, other) for other in levels)))
        return sp.Min(*(level for level in levels if not any(known(other, level) for other in levels)))

    def decided(self, law: Law) -> Law:
        """A level such as min(b, c), once a later choice of the order of the corners has decided it."""
        level = law.B.replace(lambda x: isinstance(x, sp.Max | sp.Min), lambda x: self._level(list(x.args), x.func))
        return law._replace(B=level)

    def _envelope(self, laws: list[Law], extreme: type[sp.Max | sp.Min]) -> Chain:
        """The largest or the smallest of some power laws. One that never leads is dropped."""
        if _NO_VALUE in laws:
            return Chain((_NO_VALUE,))
        if _ZERO in laws and (extreme is sp.Min or set(laws) == {_ZERO}):
            return Chain((_ZERO,))
        laws = [law for law in laws if law != _ZERO]
        slopes = self._ascending((law.mu for law in laws), self.conditions.assume_less)
        merged = [Law(self._level([law.B for law in laws if law.mu == slope], extreme), slope) for slope in slopes]
        ordered = merged if extreme is sp.Max else merged[::-1]
        remaining, corners = in_order(
            len(ordered), lambda first, second: ordered[first].crossing(ordered[second]), self.conditions.allow_less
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
        if (
            greater.corners
            or less.corners
            or _ZERO in (*greater.laws, *less.laws)
            or greater.laws[0].mu == less.laws[0].mu
        ):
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
        self.typed_corners.update(place for place, _ in edges.values())
        pieces = []
        for count, (low, high) in enumerate(pairwise([sp.S.Zero, *places, sp.oo])):
            truth = fixed | {
                test: above
                == (place in places[:count] or (place not in places and not self.conditions.known(low, place)))
                for test, (place, above) in edges.items()
            }
            chain = self.chain(next((value for value, when in expr.args if when.xreplace(truth)), sp.nan))
            pieces.append((low, self._law_from(chain, low)))
            for corner, law in zip(chain.corners, chain.laws[1:], strict=True):
                if (low == 0 or self.conditions.prefer_less(low, corner)) and self.conditions.prefer_less(corner, high):
                    pieces.append((corner, law))
        return _joined(pieces)

    def chain(self, expr: sp.Expr) -> Chain:
        if not expr.has(tau):
            if expr.is_positive is False and expr != 0:
                raise NotJoined
            return Chain((Law(expr, sp.S.Zero),))
        if expr == tau:
            return Chain((Law(sp.S.One, sp.S.One),))
        if expr.is_Pow and not expr.exp.has(tau):
            laws, corners = self.chain(expr.base)
            return Chain(tuple(_power(law, expr.exp) for law in laws), corners)
        if isinstance(expr, sp.Max | sp.Min):
            return self._extreme(expr)
        if isinstance(expr, sp.Piecewise):
            return self._cases(expr)
        if not (expr.is_Mul or expr.is_Add):
            raise NotJoined
        combined = _product if expr.is_Mul else _sum
        return _joined((low, combined(laws)) for (low, _), laws in self._side_by_side(*map(self.chain, expr.args)))

    def open_mask(self, variance: sp.Expr) -> Mask:
        if variance.has(sp.Heaviside):
            steps = variance.replace(sp.Heaviside, lambda x, *_: sp.Piecewise((1, x > 0), (0, True)))
            variance = sp.piecewise_fold(steps)
        return with_open_ends(self.chain(variance))


def mask_of(variance: sp.Expr, conditions: Conditions) -> Mask:
    """The segments of a formula. Raises `NotJoined` if it is not made of power laws, and refuses one that jumps."""
    reader = _Reader(conditions)
    mask = without_jumps(reader.open_mask(variance), reader.typed_corners, conditions)
    return mask._replace(chain=mask.chain._replace(laws=tuple(map(reader.decided, mask.chain.laws))))


def continued(formula: sp.Expr) -> tuple[sp.Expr, tuple[float, float] | None]:
    """Joined power laws that are printed between two τ, with their end segments continued, and those two τ.

    Any other formula comes back as it is.
    """
    if not formula.has(sp.Piecewise, sp.Heaviside):
        return formula, None
    conditions = Conditions(formula.free_symbols - {tau})
    try:
        chain, (low, high), _ = _Reader(conditions).open_mask(formula)
    except (NotJoined, InputError):
        return formula, None
    is_closed = low.is_number and high.is_number and 0 < low < high < sp.oo
    if not is_closed or conditions.condition != sp.true:
        return formula, None
    return chain.expr(), (float(low), float(high))
