"""Truncated series in a small ε, whose terms are c · ε^p · lnᵏε, times a scale that no power of ε compares with."""

from collections.abc import Iterable
from dataclasses import dataclass, field
from functools import lru_cache
from itertools import product
from typing import NamedTuple

import sympy as sp

from ..algebra import bounded
from ..algebra.questions import generic_value, is_zero
from ..isolation import cached_property

EPSILON = sp.Dummy("epsilon", positive=True)
_MOST_TERMS, _MOST_NODES = 600, 200_000


class NoSeries(Exception):
    """The formula has no series of this kind, or its sign or size depends on its parameters."""


class TooShort(NoSeries):
    """Every known term has cancelled."""


class Scale(NamedTuple):
    """exp(exponent) · ε^power, with an exponent that grows as ε → 0 and a power that holds parameters."""

    exponent: sp.Expr = sp.S.Zero
    power: sp.Expr = sp.S.Zero

    def times(self, other: "Scale") -> "Scale":
        return Scale(self.exponent + other.exponent, self.power + other.power)

    @property
    def growth(self) -> float:
        """Positive if it grows exponentially, negative if it dies so, and otherwise zero."""
        return _growth(self.exponent)


@lru_cache(maxsize=1024)
def _growth(exponent: sp.Expr) -> float:
    return float(generic_value(exponent, {EPSILON: sp.Rational(1, 10**20)}).real)


class Monomial(NamedTuple):
    """scale · ε^power · ln(ε)^logs."""

    scale: Scale = Scale()
    power: sp.Expr = sp.S.Zero
    logs: int = 0

    def times(self, other: "Monomial") -> "Monomial":
        return Monomial(self.scale.times(other.scale), self.power + other.power, self.logs + other.logs)

    def raised(self, exponent: sp.Expr) -> "Monomial":
        if exponent.has(sp.I) or (self.logs and not exponent.is_Integer):
            raise NoSeries
        power = sp.expand((self.power + self.scale.power) * exponent)
        number, symbolic = power.as_independent(*power.free_symbols, as_Add=True) if power.free_symbols else (power, 0)
        scale = Scale(sp.expand_mul(self.scale.exponent * exponent), sp.S(symbolic))
        return Monomial(scale, number, int(self.logs * exponent))

    @property
    def size(self) -> tuple[sp.Expr, int]:
        """A key that sorts the terms of one scale from the largest down: by power, and then by more logarithms."""
        return self.power, -self.logs


def _total(parts: list[sp.Expr]) -> sp.Expr:
    """SymPy adds floats at once, and their rounding error would then pass for a term."""
    total = sp.Add(*parts)
    return sp.S.Zero if total.has(sp.Float) and is_zero(sp.Add(*parts, evaluate=False)) else total


@dataclass(frozen=True)
class Series:
    """Σ c · term. For each scale in `orders`, the terms from that power on are unknown."""

    terms: dict[Monomial, sp.Expr]
    orders: dict[Scale, sp.Expr] = field(default_factory=dict)

    @classmethod
    def constant(cls, value: sp.Expr) -> "Series":
        return cls({Monomial(): value} if value != 0 else {})

    @classmethod
    def gathered(cls, pairs: Iterable[tuple[Monomial, sp.Expr]], limits: Iterable[tuple[Scale, sp.Expr]]) -> "Series":
        orders: dict[Scale, sp.Expr] = {}
        for scale, order in limits:
            orders[scale] = min(order, orders.get(scale, sp.oo))
        grouped: dict[Monomial, list[sp.Expr]] = {}
        for term, c in pairs:
            if term.power < orders.get(term.scale, sp.oo):
                grouped.setdefault(term, []).append(c)
        if len(grouped) > _MOST_TERMS or sum(bounded.size(c) for cs in grouped.values() for c in cs) > _MOST_NODES:
            raise NoSeries
        return cls({term: total for term, parts in grouped.items() if (total := _total(parts)) != 0}, orders)

    @classmethod
    def sum_of(cls, parts: list["Series"]) -> "Series":
        pairs = [pair for part in parts for pair in part.terms.items()]
        return cls.gathered(pairs, [limit for part in parts for limit in part.orders.items()])

    @cached_property
    def lowest(self) -> dict[Scale, sp.Expr]:
        """The lowest power that each scale may have."""
        found = dict(self.orders)
        for term in self.terms:
            found[term.scale] = min(term.power, found.get(term.scale, sp.oo))
        return found

    def first_only(self) -> "Series":
        """For a term that is known to lead, and of whose sequel nothing is known."""
        return Series(self.terms, {scale: power + sp.Rational(1, 10**6) for scale, power in self.lowest.items()})

    def as_remainder(self) -> "Series":
        return Series({}, self.lowest)

    def _orders_of_product(self, other: "Series", depth: int) -> dict[Scale, sp.Expr]:
        """For each scale of the product, the power of ε from which its terms are unknown or not wanted.

        A factor that is unknown from εⁿ on spoils the product from εⁿ times the other factor's lowest power.
        """
        highest = sum(max((term.power for term in factor.terms), default=-sp.oo) for factor in (self, other))
        orders: dict[Scale, sp.Expr] = {}
        for (scale, lowest), (other_scale, other_lowest) in product(self.lowest.items(), other.lowest.items()):
            spoiled_by_self = self.orders.get(scale, sp.oo) + other_lowest
            spoiled_by_other = other.orders.get(other_scale, sp.oo) + lowest
            deepest = lowest + other_lowest + depth
            unwanted = deepest if deepest <= highest else sp.oo  # a short product stays exact
            joint = scale.times(other_scale)
            orders[joint] = min(spoiled_by_self, spoiled_by_other, unwanted, orders.get(joint, sp.oo))
        return orders

    def times(self, other: "Series", depth: int) -> "Series":
        """The product, to `depth` powers of ε beyond its first."""
        orders, terms = self._orders_of_product(other, depth), []
        for (first, c), (second, d) in product(self.terms.items(), other.terms.items()):
            term = first.times(second)
            if term.power < orders[term.scale]:
                terms.append((term, c * d))
        return Series.gathered(terms, [(scale, order) for scale, order in orders.items() if order != sp.oo])

    def first_of(self, scale: Scale) -> Monomial | None:
        """The largest term of a scale that does not cancel."""
        terms = sorted((term for term in self.terms if term.scale == scale), key=lambda term: term.size)
        return next((term for term in terms if not is_zero(self.terms[term])), None)

    def _largest_among(self, scales: list[Scale]) -> list[Monomial]:
        """The largest terms of some scales that grow alike. Raises `TooShort` if an unknown term may be as large."""
        firsts = [first for scale in scales if (first := self.first_of(scale))]
        largest = min((term.size for term in firsts), default=(sp.oo, 0))
        if min(self.orders.get(scale, sp.oo) for scale in scales) <= largest[0]:
            raise TooShort
        return [term for term in firsts if term.size == largest]

    def leading(self) -> list[Monomial]:
        """The largest terms. There are several if they oscillate, or if the parameters decide between them."""
        growths = {scale: scale.growth for scale in self.lowest if scale in self.orders or self.first_of(scale)}
        by_symbolic_power: dict[sp.Expr, list[Scale]] = {}
        for scale, growth in growths.items():
            if growth == max(growths.values()):
                by_symbolic_power.setdefault(scale.power, []).append(scale)
        return [term for scales in by_symbolic_power.values() for term in self._largest_among(scales)]

    def factored(self, depth: int) -> tuple[Monomial, sp.Expr, "Series"]:
        """The one leading term, its coefficient, and the small u for which the series is their product times 1 + u."""
        leading = self.leading()
        if len(leading) != 1:
            raise NoSeries
        (first,) = leading
        # What stood before the leading term has cancelled.
        later = {t: c for t, c in self.terms.items() if t.scale != first.scale or t.size > first.size}
        inverse = Series({first.raised(sp.S.NegativeOne): bounded.power(self.terms[first], sp.S.NegativeOne)})
        return first, self.terms[first], Series(later, self.orders).times(inverse, 2 * depth)

    def put_into(self, coefficients: Iterable[sp.Expr], depth: int) -> "Series":
        """Σ cₙ uⁿ of this small series u, to the power `depth` of ε or of u, whichever comes first."""
        lasting = [power for scale, power in self.lowest.items() if scale.growth >= 0]
        if any(power <= 0 for power in lasting) or any(scale.growth > 0 or scale.power for scale in self.lowest):
            raise NoSeries
        count = min(depth, int(sp.ceiling(depth / min(lasting, default=depth / sp.S(2)))))
        parts, power = [], Series.constant(sp.S.One)
        for _, c in zip(range(count), coefficients, strict=False):
            parts.append(power.times(Series.constant(c), depth))
            power = power.times(self, depth)
        return Series.sum_of([*parts, power.as_remainder()])
