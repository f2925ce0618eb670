"""The octave sum, S_y(f) ≈ (1/f) Σⱼ wⱼ σ²(cⱼ/f), which gives any formula an explicit PSD. It is not in the paper.

The exact inverse takes τ^μ to f^(−μ−1) / (2π^μ J∞(μ)), so the sum is exact for a power law if

    Σⱼ wⱼ cⱼ^μ = 1 / (2π^μ J∞(μ)).

With the cⱼ an octave apart, the left side is c₀^μ times a polynomial in 2^μ. The weights make that polynomial meet the
right side at every half-integer μ of the closed convergence range, at whose two ends the right side is zero.
"""

import math
from functools import cache
from typing import NamedTuple

import mpmath as mp
import sympy as sp

from ..algebra import bounded
from ..isolation import isolated
from ..paper.kernels import Kernel
from ..paper.special import functions_of
from ..symbols import f, tau

DIGITS = 70  # at an end of the range the terms cancel, and so many digits keep the remainder's sign
_EDGE = 0.1  # the nodes are chosen for the power laws that lie this far inside the range
_TRIALS_PER_UNIT = 20


class OctaveSum(NamedTuple):
    """The nodes cⱼ, which are exact, and the weights wⱼ."""

    nodes: tuple[sp.Expr, ...]
    weights: tuple[sp.Float, ...]

    def of(self, variance: sp.Expr) -> sp.Expr:
        """The sum for a variance in τ, as an expression in f."""
        # Over f first: SymPy would multiply a bare sum out, and the rounded terms would then fail to cancel.
        samples = [bounded.replace(variance, {tau: node / f}) / f for node in self.nodes]
        return sp.Add(*(weight * sample for weight, sample in zip(self.weights, samples, strict=True)))


def _exact_slopes(kernel: Kernel) -> list[float]:
    low, high = kernel.mu_range
    return [n / 2 for n in range(2 * low, 2 * high + 1)]


def _target(mu: mp.mpf, kernel: Kernel) -> mp.mpf:
    """1/(2π^μ J∞(μ)), at mpmath's current precision."""
    if mu in kernel.mu_range:
        return mp.mpf(0)
    J = functions_of(kernel).J
    # At a whole μ the exact value spares mpmath a 0/0 at hundreds of digits.
    value = mp.mpf(J(int(mu)).evalf(mp.mp.dps)) if mp.isint(mu) else J.in_mpmath(mu)
    return 1 / (2 * mp.pi**mu * value)


def _first_octave(kernel: Kernel) -> sp.Rational:
    """log₂ c₀, to a quarter: the one whose sum is closest for the power laws between those that it meets."""
    low, high = kernel.mu_range
    exact = _exact_slopes(kernel)
    count = (high - low) * _TRIALS_PER_UNIT
    trials = [low + _EDGE + (high - low - 2 * _EDGE) * n / count for n in range(count + 1)]
    targets = {mu: float(_target(mp.mpf(mu), kernel)) for mu in (*exact, *trials)}

    def share(m: float, mu: float) -> float:
        """What the slope m gives the sum at μ, by Lagrange's formula, over what the sum should be."""
        return math.prod((2**mu - 2**k) / (2**m - 2**k) for k in exact if k != m) * targets[m] / targets[mu]

    shares = {mu: [(share(m, mu), mu - m) for m in exact] for mu in trials}

    def largest_error(octave: float) -> float:
        return max(abs(sum(part * 2 ** (octave * gap) for part, gap in row) - 1) for row in shares.values())

    # A kernel with high harmonics responds to lower frequencies, and one with low harmonics to higher ones.
    first, last = (
        -4 * len(exact) - 4 * math.log2(max(1, kernel.highest_k / 8)),
        4 * math.log2(max(1, 2 / kernel.lowest_k)),
    )
    return sp.Rational(min(range(round(first), round(last)), key=lambda quarters: largest_error(quarters / 4)), 4)


@cache
@isolated
def octave_sum(kernel: Kernel) -> OctaveSum:
    """The nodes and weights of a kernel."""
    first = _first_octave(kernel)
    with mp.workdps(DIGITS + 30):
        slopes = [mp.mpf(mu) for mu in _exact_slopes(kernel)]
        powers = mp.matrix([[2 ** ((float(first) + j) * mu) for j in range(len(slopes))] for mu in slopes])
        weights = mp.lu_solve(powers, mp.matrix([_target(mu, kernel) for mu in slopes]))
        nodes = tuple(2 ** (first + j) for j in range(len(slopes)))
        return OctaveSum(nodes, tuple(sp.Float(weight, DIGITS) for weight in weights))
