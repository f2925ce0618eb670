"""A variance as a chain of power laws that meet at corners, and the ways in which rows give one."""

from collections.abc import Mapping, Sequence
from itertools import pairwise
from typing import NamedTuple

import sympy as sp

from ..algebra import bounded
from ..errors import InputError
from ..paper import discrete
from ..symbols import mu, tau
from ..typeset import plain
from .conditions import Conditions

_LARGEST_DENOMINATOR, _ROUNDING = 100, 1e-12  # of a slope between two rows that is taken as a fraction


class Law(NamedTuple):
    """B τ^μ."""

    B: sp.Expr
    mu: sp.Expr

    @property
    def is_blank(self) -> bool:
        """Whether it stands for a range of τ in which a formula is zero, or has no value."""
        return self.B in (sp.S.Zero, sp.nan)

    def at(self, place: sp.Expr) -> sp.Expr:
        return self.B * bounded.short_power(place, self.mu)

    def crossing(self, other: "Law") -> sp.Expr:
        """The τ at which both have the same value. Their slopes differ."""
        return bounded.short_power(self.B / other.B, 1 / (other.mu - self.mu))

    @classmethod
    def through(cls, place: sp.Expr, variance: sp.Expr, slope: sp.Expr) -> "Law":
        return cls(
            discrete.COEFFICIENT.xreplace({discrete.variance: variance, tau**-mu: bounded.short_power(place, -slope)}),
            slope,
        )


class Chain(NamedTuple):
    """Power laws in ascending τ, with a corner between each two."""

    laws: tuple[Law, ...]
    corners: tuple[sp.Expr, ...] = ()

    def intervals(self) -> list[tuple[sp.Expr, sp.Expr]]:
        return list(pairwise([sp.S.Zero, *self.corners, sp.oo]))

    def expr(self) -> sp.Expr:
        below = [*(sp.Lt(tau, corner, evaluate=False) for corner in self.corners), sp.true]
        return sp.Piecewise(*((law.at(tau), when) for law, when in zip(self.laws, below, strict=True)))

    def between(self, low: float, high: float) -> "Chain":
        """A chain of numbers without its corners outside these τ, and without the segments beyond those."""
        first = sum(bool(corner <= low) for corner in self.corners)
        last = sum(bool(corner < high) for corner in self.corners)
        return Chain(self.laws[first : last + 1], self.corners[first:last])

    def place_of(self, index: int) -> str:
        """Where a segment lies, in words."""
        low, high = (plain(end, decimals=True) for end in self.intervals()[index])
        if not self.corners:
            return "at every τ"
        if index in (0, len(self.corners)):
            return f"below τ = {high}" if index == 0 else f"above τ = {low}"
        return f"from τ = {low} to {high}"

    def without_straight_corners(self) -> "Chain":
        laws, corners = [self.laws[0]], []
        for corner, law in zip(self.corners, self.laws[1:], strict=True):
            bend = law.mu - laws[-1].mu
            if not (bend.is_number and abs(bend) <= discrete.COLLINEAR):
                laws.append(law)
                corners.append(corner)
        return Chain(tuple(laws), tuple(corners))


def _require_ascending(taus: Sequence[sp.Expr], conditions: Conditions) -> None:
    for place in taus:
        if place.is_positive is False:
            raise InputError(f"tau must be positive, but one is {plain(place, decimals=True)}")
    for earlier, later in pairwise(taus):
        if not conditions.assume_less(earlier, later):
            raise InputError(f"tau must ascend, but {plain(later, True)} follows {plain(earlier, True)}")


def from_slopes(corners: Sequence[sp.Expr], first: sp.Expr, slopes: Sequence[sp.Expr], conditions: Conditions) -> Chain:
    """The paper's input, with the variance at the `first` corner. Each B follows from continuity, equation (38)."""
    _require_ascending(corners, conditions)
    laws = [Law.through(corners[0], first, slopes[0])]
    for corner, slope in zip(corners, slopes[1:], strict=True):
        laws.append(
            Law(sp.powsimp(laws[-1].B * bounded.short_power(corner, laws[-1].mu - slope), combine="exp"), slope)
        )
    return Chain(tuple(laws), tuple(corners))


def _slope_of_chord(tau_ratio: sp.Expr, variance_ratio: sp.Expr, in_decimals: bool) -> sp.Expr:
    ratios = {discrete.tau_ratio: tau_ratio, discrete.deviation_ratio: variance_ratio}
    slope = discrete.SLOPE.xreplace(ratios) / 2  # as this ratio is the square of that of the deviations
    if not slope.is_number:
        cancelled = bounded.if_small(sp.cancel, sp.expand_log(slope, force=True, factor=True))
        return min((cancelled, slope), key=lambda form: (len(form.free_symbols), sp.count_ops(form)))
    value = slope.evalf(bounded.SHORT_DIGITS)
    fraction = sp.Rational(value).limit_denominator(_LARGEST_DENOMINATOR)
    return fraction if abs(value - fraction) < _ROUNDING else value if in_decimals else slope


def from_rows(
    taus: Sequence[sp.Expr],
    variances: Sequence[sp.Expr],
    in_decimals: bool,
    conditions: Conditions,
    names: Mapping[sp.Expr, sp.Symbol] | None = None,
) -> Chain:
    """The chords between the rows. The first and the last go on without end. `names` may stand for some slopes."""
    rows = list(zip(taus, variances, strict=True))
    if all(place.is_number for place in taus):
        rows.sort(key=lambda row: float(row[0]))
    _require_ascending([place for place, _ in rows], conditions)
    laws = []
    for (place, variance), (next_place, next_variance) in pairwise(rows):
        slope = _slope_of_chord(next_place / place, next_variance / variance, in_decimals)
        laws.append(Law.through(place, variance, (names or {}).get(slope, slope)))
    return Chain(tuple(laws), tuple(place for place, _ in rows[1:-1]))
