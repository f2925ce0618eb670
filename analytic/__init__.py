"""The symbolic layer: kernels, their closed forms and limits, and exact pairs. SymPy and mpmath only."""

from . import _old_pickles as _old_pickles
from .paper.closed_forms import I_inf, J_inf, Z, special_points
from .paper.covariance import covariance
from .paper.incomplete import I_part
from .paper.node import node
from .paper.quadrature import check_limits
from .symbols import alpha, f, mu, t, tau

__all__ = [
    "I_inf",
    "I_part",
    "J_inf",
    "Z",
    "alpha",
    "check_limits",
    "covariance",
    "f",
    "mu",
    "node",
    "special_points",
    "t",
    "tau",
]
