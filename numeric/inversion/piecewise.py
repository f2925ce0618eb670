"""The paper's discrete algorithm: one power law in f for each segment of the deviation."""

from typing import NamedTuple

import numpy as np

from analytic.errors import InputError
from analytic.paper import method
from analytic.paper.kernels import Kernel
from analytic.symbols import mu as MU, tau as TAU

from ..bridge.mellin import log_J
from ..bridge.on_arrays import plain_function
from ..checks import Array

_COLLINEAR = 1e-6
_FAR = 60.0  # in ln f; lines that cross this far outside the table are parallel for every purpose


class Segments(NamedTuple):
    """S_y = h f^α between the nodes, ascending in frequency."""

    h: Array
    alpha: Array
    nodes: Array
    dropped: tuple[tuple[float, float], ...] = ()
    """The pairs of taus whose segment came out with negative width."""


def slopes(tau: Array, deviation: Array) -> Array:
    """μ between successive rows."""
    return 2 * np.log(deviation[1:] / deviation[:-1]) / np.log(tau[1:] / tau[:-1])


def _corners(mu: Array) -> list[int]:
    """The rows that end a run of collinear ones. Comparing with the run's first slope keeps slow curves."""
    corners, values = [0], mu.tolist()
    for row, slope in enumerate(values):
        if abs(slope - values[corners[-1]]) > _COLLINEAR:
            corners.append(row)
    return [*corners, mu.size]


def _refuse_out_of_range(tau: Array, mu: Array, kernel: Kernel) -> None:
    low, high = kernel.mu_range
    bad = ((mu <= low + 1e-9) | (mu >= high - 1e-9)).nonzero()[0]
    if bad.size:
        worst = bad[np.argmax(np.abs(mu[bad] - (low + high) / 2))]
        named = f"μ = {mu[worst]:.3f} from τ = {tau[worst]:g} to {tau[worst + 1]:g} s"
        more = f", the worst of {bad.size} such segments" if bad.size > 1 else ""
        raise InputError(
            f"the piecewise method needs {low} < μ < {high} for {kernel.name}, but the slope is {named}{more}"
        )


def _drop_reversed(log_h: Array, alpha: Array, log_nodes: Array) -> tuple[list[int], list[float]]:
    """The segments that are left, and their nodes, once those of negative width go and their neighbours meet."""
    remaining: list[int] = [0]
    nodes: list[float] = []
    for new in range(1, alpha.size):
        node = float(log_nodes[new - 1])
        while nodes and node <= nodes[-1]:
            remaining.pop()
            nodes.pop()
            gap = alpha[new] - alpha[remaining[-1]]
            node = float((log_h[remaining[-1]] - log_h[new]) / gap) if abs(gap) > 1e-12 else np.inf
        remaining.append(new)
        nodes.append(node)
    first = int(np.searchsorted(nodes, np.median(log_nodes) - _FAR))
    last = int(np.searchsorted(nodes, np.median(log_nodes) + _FAR))
    return remaining[first : last + 1], nodes[first:last]


def piecewise(tau: Array, deviation: Array, kernel: Kernel) -> Segments:
    """The paper's PSD for a checked table, with its nodes ascending and no jump at any of them."""
    mu = slopes(tau, deviation)
    _refuse_out_of_range(tau, mu, kernel)
    if (np.abs(mu[1:] - mu[:-1]) <= _COLLINEAR).any():
        corners = _corners(mu)
        tau, deviation = tau[corners], deviation[corners]
        mu = slopes(tau, deviation)
    tau, deviation, mu = tau[::-1], deviation[::-1], mu[::-1]
    logs = log_J(mu, kernel)
    h = plain_function(method.LEVEL, method.variance, TAU, MU, method.J)(deviation[1:] ** 2, tau[1:], mu, np.exp(logs))
    # Where two lines cross, written so that only J∞ can cancel. Its limit for equal slopes is Z/(πτ).
    log_nodes = (logs[:-1] - logs[1:]) / (mu[1:] - mu[:-1]) - np.log(np.pi * tau[1:-1])
    alpha = -mu - 1
    if (log_nodes[1:] > log_nodes[:-1]).all() and (np.abs(log_nodes) < _FAR).all():
        return Segments(h, alpha, np.exp(log_nodes))
    remaining, nodes = _drop_reversed(np.log(h), alpha, log_nodes)
    gone = np.setdiff1d(np.arange(mu.size), remaining)[::-1]
    return Segments(
        h[remaining], alpha[remaining], np.exp(nodes), tuple((float(tau[i + 1]), float(tau[i])) for i in gone)
    )
