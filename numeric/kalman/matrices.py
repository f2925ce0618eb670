"""From noise sources to matrices, and from the matrices alone back to a deviation."""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from analytic.noise.sources import NoiseSource

from ..checks import Array

_CHAIN = ("phase", "frequency", "drift")
_PREFIX = ("phase ", "", "integrated ")


class Continuous(NamedTuple):
    """dx/dt = F x + noise of intensity Qc; the phase is H x + noise of variance R.

    P is the covariance that the Markov states and the lines settle to, and zero for the other states.
    """

    states: tuple[str, ...]
    F: Array
    Qc: Array
    H: Array
    R: float
    P: Array


def chain_length(sources: Sequence[NoiseSource]) -> int:
    """How many of phase, frequency and drift these sources need."""
    return max([1, *(source.order for source in sources)])


class _Block(NamedTuple):
    """The states of one source or line. The first adds to what its `order` says, and noise drives the last."""

    order: int
    states: list[str]
    F: Array
    intensity: float
    variance: float


def _source_block(order: int, q: float, T: float, zeta: float | None) -> _Block:
    if zeta is None:
        return _Block(order, [f"{_PREFIX[order]}Markov {T:.4g} s"], np.array([[-1 / T]]), q, q * T / 2)
    name = f"{_PREFIX[order]}resonance {1 / (2 * np.pi * T):.4g} Hz"
    F = np.array([[0, 1], [-1, -2 * zeta]]) / T  # the second state is T z′
    return _Block(order, [name, f"{name}, quadrature"], F, q * T**2, q * T**3 / (4 * zeta))


def _line_block(frequency: float, power: float) -> _Block:
    name = f"line {frequency:.4g} Hz"
    return _Block(1, [name, f"{name}, quadrature"], 2 * np.pi * frequency * np.array([[0, 1], [-1, 0]]), 0, power)


def assemble(sources: Sequence[NoiseSource], lines: Array, has_drift: bool) -> Continuous:
    """The chain of integrators, and then the states of each source and line."""
    chain = len(_CHAIN) if has_drift else chain_length(sources)
    in_order = sorted(sources, key=lambda source: (source.states, source.order, source.time or 0))
    blocks = [_source_block(order, q, time, damping) for order, q, time, damping in in_order if time is not None]
    blocks += [_line_block(*line) for line in lines]
    size = chain + sum(len(block.states) for block in blocks)

    states, F, H = list(_CHAIN[:chain]), np.zeros((size, size)), np.eye(1, size)
    F[:chain, :chain] = np.eye(chain, k=1)
    intensities, variances, R = np.zeros(size), np.zeros(size), 0.0
    for white in (source for source in sources if source.time is None):
        if white.order == 0:
            R += white.intensity
        else:
            intensities[white.order - 1] += white.intensity
    for block in blocks:
        first, end = len(states), len(states) + len(block.states)
        states += block.states
        F[first:end, first:end], intensities[end - 1], variances[first:end] = block.F, block.intensity, block.variance
        if block.order == 0:
            H[0, first] = 1
        else:
            F[block.order - 1, first] = 1
    return Continuous(tuple(states), F, np.diag(intensities), H, R, np.diag(variances))


def over_steps(Phi: Array, Q: Array, count: int) -> tuple[Array, Array]:
    """Φ and Q of `count` steps in one, by doubling."""
    total_Phi, total_Q = np.eye(len(Phi)), np.zeros_like(Q)
    while count:
        if count % 2:
            total_Phi, total_Q = Phi @ total_Phi, Phi @ total_Q @ Phi.T + Q
        Phi, Q, count = Phi @ Phi, Phi @ Q @ Phi.T + Q, count // 2
    return total_Phi, (total_Q + total_Q.T) / 2


def discretise(model: Continuous, dt: float) -> tuple[Array, Array]:
    """Φ and Q by Van Loan's exponential.

    That holds exp(+dt/T), which overflows for a short T, so it is taken over a small part of dt. The intensities lie
    many decades apart, so each is taken alone.
    """
    from scipy.linalg import expm

    size = len(model.F)
    count = 2 ** max(0, math.ceil(math.log2(4 * dt * max(1, np.abs(model.F).max()))))
    F = model.F * dt / count
    Phi, Q = expm(F), np.zeros((size, size))
    for i in np.flatnonzero(model.Qc.diagonal()):
        block = np.block([[-F, np.diag(np.eye(size)[i]) * dt / count], [np.zeros((size, size)), F.T]])
        Q += model.Qc[i, i] * Phi @ expm(block)[:size, size:]
    return over_steps(Phi, Q, count)


def deviation(model: Continuous, Phi: Array, Q: Array, dt: float, counts: Array, order: int) -> Array:
    """The ADEV (`order` 2) or the HDEV (3) of the model's phase, at these numbers of steps."""
    signs = [(-1) ** k * math.comb(order, k) for k in range(order + 1)]
    variances = []
    for count in counts:
        step, noise = over_steps(Phi, Q, int(count))
        # Going back from the last sample, `reach` is the weight of the state in the difference.
        reach, variance = signs[0] * model.H[0], model.R * sum(sign**2 for sign in signs)
        for sign in signs[1:]:
            variance += reach @ noise @ reach
            reach = reach @ step + sign * model.H[0]
        variances.append(variance + reach @ model.P @ reach)
    return np.sqrt(np.maximum(variances, 0) / math.comb(2 * order - 2, order - 1)) / (counts * dt)
