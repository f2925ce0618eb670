"""The poles of J∞ at the ends of its range, and the minimum between them, which the paper's Figure 5 shows."""

from typing import NamedTuple

import mpmath as mp
import sympy as sp

from ..isolation import isolated
from ..symbols import mu
from .kernels import Kernel
from .mellin import factors
from .quadrature import TOLERANCE

_DIGITS = 60
_NEAR = sp.Rational(1, 10**20)


class Pole(NamedTuple):
    """J∞ → residue/(μ − `mu`). It `agrees` if the closed form does that."""

    mu: int
    residue: sp.Expr
    agrees: bool


class Minimum(NamedTuple):
    """There Z = 1. It `agrees` if J∞ is larger on both sides."""

    mu: float
    J: float
    agrees: bool


@isolated
def poles(kernel: Kernel) -> tuple[Pole, ...]:
    """The kernel's mean at large z gives the lower one, and its first power at small z the upper one."""
    residues = kernel.mean.coefficient, -kernel.laurent(kernel.low_power)
    found = []
    for end, residue in zip(kernel.mu_range, residues, strict=True):
        limit = (factors(kernel).J.xreplace({mu: (end + _NEAR).evalf(_DIGITS)}) * _NEAR).evalf(_DIGITS)
        found.append(Pole(int(end), residue, bool(abs(limit / residue - 1) < TOLERANCE)))
    return tuple(found)


@isolated
def minimum(kernel: Kernel) -> Minimum:
    """ln J∞ is convex, so it has only one."""
    J, log_Z = (sp.lambdify(mu, expr, "mpmath") for expr in (factors(kernel).J, factors(kernel).log_Z))
    low, high = kernel.mu_range
    with mp.workdps(_DIGITS):
        # The margins differ, so that no step lands on an even μ, where the closed form is 0/0.
        place = mp.findroot(log_Z, (low + mp.pi / 1000, high - mp.e / 1000), solver="bisect", tol=1e-18, verify=False)
        return Minimum(float(place), float(J(place)), J(place - 1e-8) > J(place) < J(place + 1e-8))
