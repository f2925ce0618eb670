"""Power laws over one band of frequency, such as the bias instability of IEEE 952."""

from functools import partial

import sympy as sp

from ...algebra.bands import Band
from ...algebra.questions import generic_value
from ...algebra.terms import Shape, Terms, expand_terms, real_part
from ...paper.kernels import Kernel
from ...symbols import f, tau
from ..family import Family
from ..fourier.harmonics import variance_of_band
from .peeling import Feature, peel

_MAX_EDGES = 12


def _edge_behind(shape: Shape, coefficient: sp.Expr, kernel: Kernel) -> Feature | None:
    """The power law below an edge whose first harmonic makes this sine or cosine integral."""
    alpha, edge = -shape.power - 1, shape.other.args[0] / (sp.pi * tau * min(h.k for h in kernel.harmonics if h.k))
    if edge.has(tau) or not alpha.is_Integer or not kernel.alpha_range[0] < alpha < 1:
        return None
    unit = expand_terms(variance_of_band(Band(f**alpha, high=edge), kernel), tau)
    if shape not in unit:
        return None
    level = real_part(coefficient / unit[shape])
    return Feature(Band(level * f**alpha, high=edge).expr(), {s: level * c for s, c in unit.items()})


def _slowest_integral(terms: Terms) -> Shape | None:
    integrals = [shape for shape in terms if isinstance(shape.other, sp.Si | sp.Ci)]
    return min(integrals, key=lambda shape: abs(generic_value(shape.other.args[0] / tau)), default=None)


FAMILY = Family(
    name="Power law below an edge, and masks",
    condition="Any α goes forward, a symbol too; a whole α below 1 comes back. The first is IEEE 952's B.",
    examples=("B^2/(pi*f)*step(f0 - f)", "h0*step(f0 - f)", "max(h0, hm1/f)"),
    one_way=("h*f^a*step(f0 - f)",),
    invert=lambda terms, kernel, _: peel(terms, _slowest_integral, partial(_edge_behind, kernel=kernel), _MAX_EDGES),
)
