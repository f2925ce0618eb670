"""The paper's discrete algorithm in symbols: from a chain of power laws in τ to one in f."""

from dataclasses import dataclass
from itertools import pairwise

import sympy as sp

from ..errors import Diverges
from ..isolation import cached_property
from ..notes import Note
from ..paper import discrete
from ..paper.closed_forms import ClosedForm
from ..paper.continuous import local_slope
from ..paper.evaluation import is_out_of_range
from ..paper.incomplete import integral_between
from ..paper.node import node_between
from ..paper.special import between, functions_of
from ..statistics import Statistic
from ..symbols import f, mu, tau
from ..typeset import plain
from .chain import Chain, Law
from .conditions import Conditions


@dataclass(frozen=True)
class JoinedPSD:
    """The segments in f are ascending in f. `sources` has, for each, the index of its segment in τ."""

    chain: Chain
    statistic: Statistic
    laws: tuple[Law, ...]
    """Those of the chain, as the variance of the kernel: without the factor in τ that TDEV has."""
    sources: tuple[int, ...]
    nodes: tuple[sp.Expr, ...]
    order_condition: sp.Basic
    """Where the corners and the nodes are in this order, and no segment is hidden."""
    slope_condition: sp.Basic
    """Where the slopes are in range."""
    notes: tuple[Note, ...] = ()

    @property
    def condition(self) -> sp.Basic:
        return sp.And(self.order_condition, self.slope_condition)

    def _J(self, slope: sp.Expr) -> sp.Expr:
        J = functions_of(self.statistic.kernel).J(slope)
        return ClosedForm.of(J) if slope.is_Rational else J

    @cached_property
    def alpha(self) -> tuple[sp.Expr, ...]:
        return tuple(discrete.ALPHA.xreplace({mu: self.laws[index].mu}) for index in self.sources)

    @cached_property
    def h(self) -> tuple[sp.Expr, ...]:
        laws = (self.laws[index] for index in self.sources)
        at_one_second = ({discrete.variance: B, tau: 1, mu: slope, discrete.J: self._J(slope)} for B, slope in laws)
        return tuple(discrete.LEVEL.xreplace(values) for values in at_one_second)

    def psd(self) -> sp.Expr:
        """Equation (23)."""
        below = [*(sp.Lt(f, node, evaluate=False) for node in self.nodes), sp.true]
        segments = zip(self.h, self.alpha, below, strict=True)
        return sp.Piecewise(*((h * f**alpha, when) for h, alpha, when in segments), evaluate=not self.nodes)

    @cached_property
    def weights(self) -> tuple[sp.Expr, ...]:
        """Equation (53), for each segment in τ. One that is dropped has none."""
        weights = [sp.S.Zero] * len(self.laws)
        limits = pairwise([sp.S.Zero, *(sp.pi * tau * node for node in self.nodes), sp.oo])
        for index, alpha, ends in zip(self.sources, self.alpha, limits, strict=True):
            share = integral_between(self.statistic.kernel, alpha, *ends) / self._J(self.laws[index].mu)
            weights[index] = share if self.nodes else sp.S.One
        return tuple(weights)

    @cached_property
    def variance(self) -> sp.Expr:
        """The variance of the PSD, equation (52)."""
        return sp.Add(*(weight * law.at(tau) for weight, law in zip(self.weights, self.chain.laws, strict=True)))

    def ratio_at(self, index: int) -> sp.Expr:
        """That variance over the input, at one corner. Symbols cancel wherever they can."""
        corner, own = self.chain.corners[index], self.chain.laws[index]
        shares = (
            weight.xreplace({tau: corner})
            * (1 if n in (index, index + 1) else sp.powsimp(law.at(corner) / own.at(corner)))
            for n, (weight, law) in enumerate(zip(self.weights, self.chain.laws, strict=True))
        )
        return sp.Add(*shares)


def _range_of_slopes(chain: Chain, statistic: Statistic, shift: sp.Expr) -> sp.Basic:
    """Where symbols keep the slopes in range. A number out of range is refused."""
    low, high = (end + shift for end in statistic.kernel.mu_range)
    for index, law in enumerate(chain.laws):
        if is_out_of_range(law.mu - shift, statistic.kernel):
            raise Diverges(
                f"the discrete algorithm needs {low} < μ < {high} for {statistic.name}, but the slope is "
                f"μ = {plain(law.mu, decimals=True)} {chain.place_of(index)}"
            )
    return sp.And(*(between(law.mu, low, high) for law in chain.laws if not law.mu.is_number))


def solved(chain: Chain, statistic: Statistic, conditions: Conditions) -> JoinedPSD:
    """Equations (39), (42) and (46). A segment whose nodes come out in the wrong order is dropped."""
    chain, shift = chain.without_straight_corners(), local_slope(statistic.factor)
    in_range = _range_of_slopes(chain, statistic, shift)
    laws = tuple(Law(B / statistic.factor.xreplace({tau: 1}), slope - shift) for B, slope in chain.laws)
    last = len(laws) - 1

    def crossing(lower: int, upper: int) -> tuple[sp.Expr, int, int]:
        """The node between two segments, which are counted in ascending f, and their indices in τ."""
        long, short = last - lower, last - upper
        if laws[long].mu == laws[short].mu:
            return sp.oo, long, short
        corner = chain.corners[short] if long == short + 1 else laws[short].crossing(laws[long])
        return node_between(statistic.kernel, laws[short].mu, laws[long].mu) / corner, long, short

    def is_before(first: tuple[sp.Expr, int, int], second: tuple[sp.Expr, int, int]) -> bool:
        """ln J∞ is convex, so the nodes of a segment are in order if the slope after it exceeds the one before it."""
        (low, after, own), (high, _, before) = first, second
        are_neighbours = after - 1 == own == before + 1
        rises = conditions.known(laws[after].mu, laws[before].mu) is False or (
            conditions.known(laws[before].mu, laws[own].mu) and conditions.known(laws[own].mu, laws[after].mu)
        )
        return bool(are_neighbours and rises) or conditions.assume_less(low, high)

    remaining, crossings = discrete.in_order(len(laws), crossing, is_before)
    nodes = tuple(node for node, _, _ in crossings if node is not sp.oo)
    sources = tuple(last - index for index in remaining[: len(nodes) + 1])
    return JoinedPSD(chain, statistic, laws, sources, nodes, conditions.condition, in_range)
