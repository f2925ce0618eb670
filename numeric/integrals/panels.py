"""Gauss–Legendre panels, and weights on their nodes that stay exact under any number of oscillations."""

from collections.abc import Callable

import numpy as np
from numpy.polynomial import legendre

from ..checks import Array

ORDER = 16
RATIO = 1.5  # the widest panel on which ORDER nodes hold a power law to 1e-12
_MERGED_RATIO = 1.1
GAUSS_LIMIT = 8.0  # the largest phase, from centre to edge, at which plain Gauss weights hold

NODES, WEIGHTS = legendre.leggauss(ORDER)
# Row n turns values at the nodes into the coefficient of the Legendre polynomial P_n.
TO_LEGENDRE = (np.arange(ORDER) + 0.5)[:, None] * legendre.legvander(NODES, ORDER - 1).T * WEIGHTS


def subdivide(edges: Array, density: Array | float = 1.0) -> Array:
    """Split each interval evenly in ln f, into panels no wider than RATIO^(1/density)."""
    widths = np.log(edges[1:] / edges[:-1])
    counts = np.maximum(1, np.ceil(widths * density / np.log(RATIO))).astype(int)
    owner = np.repeat(np.arange(counts.size), counts)
    step = np.arange(owner.size) - (np.cumsum(counts) - counts)[owner]
    return np.unique(np.append(edges[owner] * np.exp(widths[owner] * step / counts[owner]), edges[-1]))


def clip(edges: Array, low: float, high: float) -> Array:
    """The edges between `low` and `high`, and those two."""
    return np.concatenate([[low], edges[(edges > low) & (edges < high)], [high]])


def nodes(left: Array, right: Array) -> tuple[Array, Array]:
    """The nodes of each panel, as a row, and its half-width."""
    half = (right - left) / 2
    return (left + half)[:, None] + half[:, None] * NODES, half


def merged(edges: Array, density: Callable[[Array], Array]) -> tuple[Array, Array]:
    """Fewer edges, and values at their nodes that have the same first moments as the density on each panel."""
    firsts = np.unique(np.floor(np.log(edges[:-1]) / np.log(_MERGED_RATIO)), return_index=True)[1]
    wide, owner = np.append(edges[firsts], edges[-1]), np.searchsorted(firsts, np.arange(edges.size - 1), "right") - 1
    (f, half), wide_half = nodes(edges[:-1], edges[1:]), np.diff(wide)[owner, None] / 2
    mass, x = density(f) * half[:, None] * WEIGHTS / wide_half, (f - wide[owner, None]) / wide_half - 1
    moments = np.add.reduceat(np.einsum("pk,pkn->pn", mass, legendre.legvander(x, ORDER - 1)), firsts)
    return wide, ((moments * (np.arange(ORDER) + 0.5)) @ legendre.legvander(NODES, ORDER - 1).T).ravel()


def wave_weights(phase: Array, swing: Array) -> Array:
    """Rows w with Σ w g(NODES) = ∫ g(x) cos(phase + swing·x) dx over [−1, 1], for smooth g.

    Fast waves use Filon's idea: P_n integrates against exp(i swing x) to 2 iⁿ j_n(swing).
    """
    weights = np.empty((swing.size, ORDER))
    slow = np.abs(swing) < GAUSS_LIMIT
    weights[slow] = np.cos(phase[slow, None] + swing[slow, None] * NODES) * WEIGHTS
    x, phase = swing[~slow], phase[~slow]
    bessel = np.empty((ORDER, x.size))
    bessel[0] = np.sin(x) / x
    bessel[1] = (bessel[0] - np.cos(x)) / x
    for n in range(1, ORDER - 1):  # far quicker than scipy.special.spherical_jn, and stable at these x
        bessel[n + 1] = (2 * n + 1) / x * bessel[n] - bessel[n - 1]
    cosine, sine = 2 * np.cos(phase), 2 * np.sin(phase)
    for n, factor in enumerate((cosine, -sine, -cosine, sine)):
        bessel[n::4] *= factor
    weights[~slow] = bessel.T @ TO_LEGENDRE
    return weights
