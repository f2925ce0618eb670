"""The paper's discrete algorithm: one power law in f for each segment of the deviation."""

from typing import NamedTuple

import numpy as np

from analytic.errors import Diverges
from analytic.paper import discrete
from analytic.paper.kernels import Kernel
from analytic.symbols import mu as MU, tau as TAU

from ..bridge.mellin import log_J
from ..bridge.on_arrays import plain_function
from ..checks import Array

_FAR = 60.0  # in ln f; lines that cross this far outside the table are parallel for every purpose


class Segments(NamedTuple):
    """S_y = h f^α between the nodes, ascending in frequency."""

    h: Array
    alpha: Array
    nodes: Array
    dropped: tuple[tuple[float, float], ...] = ()
    """The pairs of taus whose segment came out with negative width."""
    remote: tuple[tuple[float, float], ...] = ()
    """The pairs of taus whose segment lies too far from the others to matter."""


def slopes(tau: Array, deviation: Array) -> Array:
    """μ between successive rows."""
    slope = plain_function(discrete.SLOPE, discrete.deviation_ratio, discrete.tau_ratio)
    return slope(deviation[1:] / deviation[:-1], tau[1:] / tau[:-1])


def _corners(mu: Array) -> list[int]:
    """The rows that end a run of collinear ones. Comparing with the run's first slope keeps slow curves."""
    corners, values = [0], mu.tolist()
    for row, slope in enumerate(values):
        if abs(slope - values[corners[-1]]) > discrete.COLLINEAR:
            corners.append(row)
    return [*corners, mu.size]


def _refuse_out_of_range(tau: Array, mu: Array, kernel: Kernel) -> None:
    low, high = kernel.mu_range
    bad = ((mu <= low + 1e-9) | (mu >= high - 1e-9)).nonzero()[0]
    if bad.size:
        worst = bad[np.argmax(np.abs(mu[bad] - (low + high) / 2))]
        named = f"μ = {mu[worst]:.3f} from τ = {tau[worst]:g} to {tau[worst + 1]:g} s"
        more = f", the worst of {bad.size} such segments" if bad.size > 1 else ""
        raise Diverges(
            f"the piecewise method needs {low} < μ < {high} for {kernel.name}, but the slope is {named}{more}"
        )


def _drop_reversed(log_h: Array, alpha: Array, log_nodes: Array) -> tuple[list[int], list[float]]:
    """The segments that are left, and their nodes, once those of negative width go and their neighbours meet."""

    def crossing(lower: int, upper: int) -> float:
        if upper == lower + 1:
            return float(log_nodes[lower])
        gap = alpha[upper] - alpha[lower]
        return float((log_h[lower] - log_h[upper]) / gap) if abs(gap) > 1e-12 else np.inf

    return discrete.in_order(alpha.size, crossing, lambda first, second: first < second)


def piecewise(tau: Array, deviation: Array, kernel: Kernel) -> Segments:
    """The paper's PSD for a checked table, with its nodes ascending and no jump at any of them."""
    mu = slopes(tau, deviation)
    _refuse_out_of_range(tau, mu, kernel)
    if (np.abs(mu[1:] - mu[:-1]) <= discrete.COLLINEAR).any():
        corners = _corners(mu)
        tau, deviation = tau[corners], deviation[corners]
        mu = slopes(tau, deviation)
    tau, deviation, mu = tau[::-1], deviation[::-1], mu[::-1]
    logs = log_J(mu, kernel)
    level = plain_function(discrete.LEVEL, discrete.variance, TAU, MU, discrete.J)
    log_node = plain_function(discrete.LOG_NODE, TAU, MU, discrete.next_mu, discrete.log_J, discrete.next_log_J)
    h = level(deviation[1:] ** 2, tau[1:], mu, np.exp(logs))
    alpha = plain_function(discrete.ALPHA, MU)(mu)
    log_nodes = log_node(tau[1:-1], mu[:-1], mu[1:], logs[:-1], logs[1:])
    if (log_nodes[1:] > log_nodes[:-1]).all() and (np.abs(log_nodes) < _FAR).all():
        return Segments(h, alpha, np.exp(log_nodes))

    ordered, nodes = _drop_reversed(np.log(h), alpha, log_nodes)
    first, last = np.searchsorted(nodes, np.median(log_nodes) + np.array([-_FAR, _FAR]))
    remaining = ordered[first : last + 1]
    dropped, remote = (
        tuple((float(tau[i + 1]), float(tau[i])) for i in np.setdiff1d(before, after)[::-1])
        for before, after in ((np.arange(mu.size), ordered), (ordered, remaining))
    )
    return Segments(h[remaining], alpha[remaining], np.exp(nodes[first:last]), dropped, remote)
