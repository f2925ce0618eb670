"""The discrete algorithm in symbols, held against the numeric one, whose J∞ and crossings come by another route."""

from collections.abc import Sequence

import numpy as np
import sympy as sp

from analytic.errors import InputError
from analytic.joined.solution import JoinedPSD

from ..checks import Array
from ..inversion.piecewise import piecewise
from .quadrature import CONFIRMED

_BEYOND_CORNERS = 100.0  # the ratio in τ of an end row to its corner


def sampled_rows(solution: JoinedPSD, given: Sequence[sp.Expr] = ()) -> tuple[Array, Array]:
    """τ and the deviation of the kernel, at the `given` rows, or else at each corner and on each end segment."""
    corners = np.array(solution.chain.corners, dtype=float)
    first, last = corners[[0, -1]] if corners.size else (1.0, 1.0)
    tau = np.sort(np.array(given or [first / _BEYOND_CORNERS, *corners, last * _BEYOND_CORNERS], dtype=float))
    B, mu = np.array(solution.laws, dtype=float)[np.searchsorted(corners, tau)].T
    return tau, np.sqrt(B) * tau ** (mu / 2)


def checked(solution: JoinedPSD) -> JoinedPSD:
    """The solution, if it has parameters or agrees with the numeric algorithm."""
    if not all(part.is_number for law in solution.laws for part in law) or not all(x.is_number for x in solution.nodes):
        return solution
    if not all(corner.is_number for corner in solution.chain.corners):
        return solution
    with np.errstate(all="ignore"):
        tau, deviation = sampled_rows(solution)
    if not (np.isfinite(tau * deviation) & (tau * deviation > 0)).all():  # beyond a float
        return solution
    h, alpha, nodes, *_ = piecewise(tau, deviation, solution.statistic.kernel)
    own_h, own_alpha, own_nodes = (np.array(x, dtype=float) for x in (solution.h, solution.alpha, solution.nodes))
    f = np.sqrt(nodes[1:] * nodes[:-1]) if nodes.size > 1 else np.outer([0.5, 2], nodes if nodes.size else 1).ravel()
    own, other = np.searchsorted(own_nodes, f), np.searchsorted(nodes, f)
    difference = np.log(own_h[own] / h[other]) + (own_alpha[own] - alpha[other]) * np.log(f)
    if not (np.abs(difference) < 10 * CONFIRMED).all():
        raise InputError("the numeric algorithm does not confirm the segments; use convert with method='piecewise'")
    return solution
