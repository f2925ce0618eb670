"""G(s) = ∫₀^∞ x^(s−1) g(x) dx for each shape g, continued to all s. A new shape is a new row here.

The poles of G are the powers in the series of g: xⁿ at small x gives one at s = −n, and x⁻ⁿ at large x one at s = n.
"""

from typing import NamedTuple

import sympy as sp
from sympy import EulerGamma, gamma, pi, sin

s, b = sp.Dummy("s"), sp.Dummy("b", real=True)


class Row(NamedTuple):
    """Each series goes on in whole steps from its first power."""

    G: sp.Expr
    first_near: int
    first_far: sp.Expr | None = None
    """None if g falls faster than any power."""


_phi = sp.acos(b)

ROWS = {
    "(1 + x)^-b": Row(gamma(s) * gamma(b - s) / gamma(b), 0, b),
    "ln(1 + x)": Row(-gamma(s) * gamma(-s), 1, sp.S.Zero),
    "ln(1 + x)^2": Row(2 * gamma(s) * gamma(-s) * (sp.polygamma(0, -s) + EulerGamma), 2, sp.S.Zero),
    "1/(1 + 2bx + x^2)": Row(pi * sin((1 - s) * _phi) / (sin(pi * s) * sin(_phi)), 0, sp.Integer(2)),
    "exp(-x)": Row(gamma(s), 0),
    "erfc(x)": Row(gamma((s + 1) / 2) / (s * sp.sqrt(pi)), 0),
    "1 - tanh(x)": Row(2 ** (1 - s) * gamma(s) * sp.dirichlet_eta(s), 0),
    "atan(x)": Row(-pi / (2 * s * sp.cos(pi * s / 2)), 1, sp.S.Zero),
}
