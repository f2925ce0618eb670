"""The paper's discrete algorithm in symbols: from a chain of power laws in τ to one in f.

Beyond the paper, it takes a slope at either end of the range: white phase noise under a cut-off, and a drift.
"""

from dataclasses import dataclass
from itertools import pairwise

import sympy as sp

from ..algebra import bounded
from ..errors import Diverges, InputError
from ..isolation import cached_property
from ..notes import Code, Note
from ..pairs.families.phase_noise import cut_off_variance
from ..paper import discrete
from ..paper.closed_forms import ClosedForm
from ..paper.continuous import local_slope
from ..paper.evaluation import is_out_of_range
from ..paper.incomplete import integral_between
from ..paper.kernels import Kernel, drift_variance
from ..paper.node import node_between
from ..paper.special import between, functions_of
from ..statistics import Statistic
from ..symbols import f, mu, tau
from ..typeset import plain
from .chain import Chain, Law
from .conditions import Conditions
from .joints import Mask

_WHITE_PHASE, _DRIFT = sp.Integer(-2), sp.Integer(2)  # μ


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
    limits: tuple[sp.Expr, sp.Expr] = (sp.S.Zero, sp.oo)
    """The τ between which the input holds."""
    f_high: sp.Expr = sp.oo
    """Where the spectrum ends. It is finite if the first segment is white phase noise."""
    drift: sp.Expr = sp.S.Zero
    """Its rate, if the last segment is one. That segment has no spectrum."""

    @property
    def condition(self) -> sp.Basic:
        return sp.And(self.order_condition, self.slope_condition)

    @property
    def dropped(self) -> list[int]:
        """The segments in τ whose nodes came out in the wrong order."""
        of_noise = self.laws[:-1] if self.drift != 0 else self.laws
        return [index for index in range(len(of_noise)) if index not in self.sources]

    @cached_property
    def _spectra(self) -> list[tuple[sp.Expr, sp.Expr]]:
        return [_spectrum_of(self.laws[index], self.statistic.kernel, self.f_high) for index in self.sources]

    @property
    def h(self) -> tuple[sp.Expr, ...]:
        return tuple(h for h, _ in self._spectra)

    @property
    def alpha(self) -> tuple[sp.Expr, ...]:
        return tuple(alpha for _, alpha in self._spectra)

    @property
    def bands(self) -> list[tuple[sp.Expr, sp.Expr]]:
        """The ends of each segment in f."""
        return list(pairwise([sp.S.Zero, *self.nodes, self.f_high]))

    def psd(self) -> sp.Expr:
        """Equation (23)."""
        cases = [
            (h * f**alpha, sp.true if high is sp.oo else sp.Lt(f, high, evaluate=False))
            for (h, alpha), (_, high) in zip(self._spectra, self.bands, strict=True)
        ]
        above_cutoff = [] if self.f_high is sp.oo else [(0, sp.true)]
        return sp.Piecewise(*cases, *above_cutoff, evaluate=not self.nodes)

    @cached_property
    def weights(self) -> tuple[sp.Expr, ...]:
        """Equation (53), for each segment in τ. One that is dropped has none, and neither has a drift."""
        weights, kernel = [sp.S.Zero] * len(self.laws), self.statistic.kernel
        for index, alpha, band in zip(self.sources, self.alpha, self.bands, strict=True):
            slope, ends = self.laws[index].mu, (edge if edge is sp.oo else sp.pi * tau * edge for edge in band)
            if _is_white_phase(slope, kernel):  # far out, K(z) z² is its mean
                whole = kernel.mean.coefficient * sp.pi * tau * self.f_high
            else:
                whole = _J(slope, kernel)
            weights[index] = sp.S.One if band == (0, sp.oo) else integral_between(kernel, alpha, *ends) / whole
        return tuple(weights)

    @cached_property
    def variance(self) -> sp.Expr:
        """The variance of the PSD, equation (52)."""
        return sp.Add(*(weight * law.at(tau) for weight, law in zip(self.weights, self.chain.laws, strict=True)))

    def ratio_at(self, index: int) -> sp.Expr:
        """That variance and the drift's over the input, at one corner. Symbols cancel wherever they can."""
        corner, own = self.chain.corners[index], self.chain.laws[index]
        weights = [*self.weights[:-1], sp.S.One] if self.drift != 0 else self.weights
        total = sp.S.Zero
        for n, (weight, law) in enumerate(zip(weights, self.chain.laws, strict=True)):
            share = 1 if n in (index, index + 1) else sp.powsimp(law.at(corner) / own.at(corner))
            total += weight.xreplace({tau: corner}) * share
        return total


def _J(slope: sp.Expr, kernel: Kernel) -> sp.Expr:
    J = functions_of(kernel).J(slope)
    return ClosedForm.of(J) if slope.is_Rational else J


def _is_white_phase(slope: sp.Expr, kernel: Kernel) -> bool:
    """Whether it is τ⁻² at the lower end of the range. MDEV's range takes white phase noise without a cut-off."""
    return bool(slope == kernel.mu_range[0] == _WHITE_PHASE)


def _is_drift(slope: sp.Expr, kernel: Kernel) -> bool:
    """Whether it is τ² at the upper end of the range. HDEV is blind to a drift, and its range goes further."""
    return bool(slope == kernel.mu_range[1] == _DRIFT)


def _spectrum_of(law: Law, kernel: Kernel, f_high: sp.Expr) -> tuple[sp.Expr, sp.Expr]:
    """h and α: equations (42) and (39), or white phase noise below `f_high`."""
    if _is_white_phase(law.mu, kernel):
        alpha = sp.Integer(2)
        return law.B / cut_off_variance(alpha, f_high, kernel).xreplace({tau: 1}), alpha
    at_one_second = {discrete.variance: law.B, tau: 1, mu: law.mu, discrete.J: _J(law.mu, kernel)}
    return discrete.LEVEL.xreplace(at_one_second), discrete.ALPHA.xreplace({mu: law.mu})


def _range_of_slopes(chain: Chain, inner: range, statistic: Statistic, shift: sp.Expr) -> sp.Basic:
    """Where symbols keep the slopes of the `inner` segments in range. A number out of range is refused."""
    low, high = (end + shift for end in statistic.kernel.mu_range)
    for index in inner:
        law = chain.laws[index]
        if is_out_of_range(law.mu - shift, statistic.kernel):
            raise Diverges(
                f"the discrete algorithm needs {low} < μ < {high} for {statistic.name}, but the slope is "
                f"μ = {plain(law.mu, decimals=True)} {chain.place_of(index)}"
            )
    return sp.And(*(between(law.mu, low, high) for law in chain.laws if not law.mu.is_number))


def _needed_cutoff(chain: Chain, f_high: sp.Expr | None) -> sp.Expr:
    if f_high is None:
        raise InputError(
            f"the slope is μ = −2 {chain.place_of(0)}. That is phase noise, whose level depends on the bandwidth: "
            "give `f_high`",
            Code.NEEDS_CUTOFF,
        )
    return f_high


def _crossing_in_f(lower: Law, upper: Law, kernel: Kernel, f_high: sp.Expr) -> sp.Expr:
    """Where the spectra of two laws are equal. Equation (46) is this, for two slopes inside the range."""
    (lower_h, lower_alpha), (upper_h, upper_alpha) = (_spectrum_of(law, kernel, f_high) for law in (lower, upper))
    return bounded.short_power(lower_h / upper_h, 1 / (upper_alpha - lower_alpha))


def _ordered(
    chain: Chain, laws: tuple[Law, ...], kernel: Kernel, f_high: sp.Expr, conditions: Conditions
) -> tuple[tuple[int, ...], tuple[sp.Expr, ...]]:
    """The index of each of the `laws` that remains, in ascending f, and the nodes between them."""
    last = len(laws) - 1

    def crossing(lower: int, upper: int) -> tuple[sp.Expr, int, int]:
        """The node between two segments, which are counted in ascending f, and their indices in τ."""
        long, short = last - lower, last - upper
        if laws[long].mu == laws[short].mu:
            return sp.oo, long, short
        if _is_white_phase(laws[short].mu, kernel):
            return _crossing_in_f(laws[long], laws[short], kernel, f_high), long, short
        corner = chain.corners[short] if long == short + 1 else laws[short].crossing(laws[long])
        return node_between(kernel, laws[short].mu, laws[long].mu) / corner, long, short

    def is_before(first: tuple[sp.Expr, int, int], second: tuple[sp.Expr, int, int]) -> bool:
        """ln J∞ is convex, so the nodes of a segment are in order if the slope after it exceeds the one before it."""
        (low, after, own), (high, _, before) = first, second
        follows_rule = after - 1 == own == before + 1 and not _is_white_phase(laws[before].mu, kernel)
        rises = conditions.known(laws[after].mu, laws[before].mu) is False or (
            conditions.known(laws[before].mu, laws[own].mu) and conditions.known(laws[own].mu, laws[after].mu)
        )
        return bool(follows_rule and rises) or conditions.assume_less(low, high)

    remaining, crossings = discrete.in_order(len(laws), crossing, is_before)
    nodes = tuple(node for node, _, _ in crossings if node is not sp.oo)
    return tuple(last - index for index in remaining[: len(nodes) + 1]), nodes


def solved(mask: Mask, statistic: Statistic, f_high: sp.Expr | None, conditions: Conditions) -> JoinedPSD:
    """Equations (39), (42) and (46). A segment whose nodes come out in the wrong order is dropped."""
    chain, kernel, shift = mask.chain.without_straight_corners(), statistic.kernel, local_slope(statistic.factor)
    laws = tuple(Law(B / statistic.factor.xreplace({tau: 1}), slope - shift) for B, slope in chain.laws)
    has_phase_noise, has_drift = _is_white_phase(laws[0].mu, kernel), _is_drift(laws[-1].mu, kernel)
    noise = laws[:-1] if has_drift else laws
    if not noise:
        raise Diverges("the formula is a pure drift, which has no spectrum")
    in_range = _range_of_slopes(chain, range(1 if has_phase_noise else 0, len(noise)), statistic, shift)
    cutoff = _needed_cutoff(chain, f_high) if has_phase_noise else sp.oo
    sources, nodes = _ordered(chain, noise, kernel, cutoff, conditions)
    if has_phase_noise and nodes and not conditions.assume_less(nodes[-1], cutoff):
        raise InputError(
            f"the phase noise {chain.place_of(0)} would start at {plain(nodes[-1].evalf())} Hz, which is above "
            "`f_high`. Its corner must lie at a τ well above 1/f_high"
        )
    drift = bounded.short_power(laws[-1].B * tau**2 / drift_variance(kernel), sp.S.Half) if has_drift else sp.S.Zero
    return JoinedPSD(
        chain, statistic, laws, sources, nodes, conditions.condition, in_range, mask.notes, mask.limits, cutoff, drift
    )
