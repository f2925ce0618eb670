"""The paper's discrete algorithm, as formulas in the quantities of one segment. Both layers read them from here.

A segment of the variance is σ² = B τ^μ. It becomes the segment S_y = h f^α, and two neighbours meet at a node.
"""

from collections.abc import Callable
from typing import TypeVar

import sympy as sp

from ..symbols import mu, tau

variance, J = sp.symbols("sigma2 J", positive=True)
deviation_ratio, tau_ratio = sp.symbols("deviation_ratio tau_ratio", positive=True)  # of the next row to this one
next_mu, log_J, next_log_J = sp.symbols("next_mu log_J next_log_J", real=True)

SLOPE = 2 * sp.log(deviation_ratio) / sp.log(tau_ratio)  # μ: equation (66), for a chord
COEFFICIENT = variance / tau**mu  # B: equation (67)
ALPHA = -mu - 1  # equation (39)
LEVEL = COEFFICIENT / (2 * sp.pi**mu * J)  # h: equation (42)
LOG_NODE = (log_J - next_log_J) / (next_mu - mu) - sp.log(sp.pi * tau)  # ln f at the corner τ: equation (46)

Place = TypeVar("Place")

COLLINEAR = 1e-6
"""Neighbouring segments whose slopes differ by no more than this count as one."""


def in_order(
    count: int, crossing: Callable[[int, int], Place], is_before: Callable[[Place, Place], bool]
) -> tuple[list[int], list[Place]]:
    """Which of `count` lines remain, and where they meet, once each of negative width is dropped.

    Equation (46) assumes that the nodes are in order. Where they are not, the neighbours meet at their own crossing.
    """
    remaining: list[int] = [0]
    places: list[Place] = []
    for new in range(1, count):
        place = crossing(remaining[-1], new)
        while places and not is_before(places[-1], place):
            remaining.pop()
            places.pop()
            place = crossing(remaining[-1], new)
        remaining.append(new)
        places.append(place)
    return remaining, places
