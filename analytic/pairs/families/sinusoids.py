"""Sinusoids: a line of power P at f₀ has σ² = 2P K(πf₀τ)."""

from functools import partial

import sympy as sp

from ...algebra.bands import Band, Line, split_spectrum
from ...algebra.questions import is_real, never_positive
from ...algebra.terms import Shape, expand_terms, real_part
from ...paper.kernels import Kernel
from ...symbols import tau, z
from ..family import Family, Transformed
from .peeling import Feature, first_harmonic, peel_exponentials


def _line_variance(line: Line, kernel: Kernel) -> sp.Expr:
    return 2 * line.power * kernel.expr.xreplace({z: sp.pi * line.frequency * tau})


def _forward(band: Band, kernel: Kernel, _: bool) -> Transformed:
    if not band.density.has(sp.DiracDelta):
        return Transformed(sp.S.Zero, band.density)
    bands, lines = split_spectrum(band.density)
    variance = sp.Add(*(_line_variance(line, kernel) for line in lines))
    return Transformed(variance, sp.Add(*(rest.density for rest in bands)))


def _line_behind(shape: Shape, coefficient: sp.Expr, kernel: Kernel) -> Feature | None:
    """The line whose first harmonic leads with this term."""
    _, turn, derivatives = first_harmonic(shape, kernel)
    frequency = -turn if never_positive(turn) else turn
    unit = expand_terms(_line_variance(Line(frequency, sp.S.One), kernel), tau)
    if derivatives != 0 or shape not in unit or is_real(coefficient / unit[shape]) is False:
        return None
    power = real_part(coefficient / unit[shape])
    return Feature(Line(abs(frequency), power).expr(), {s: power * c for s, c in unit.items()})


FAMILY = Family(
    name="Sinusoid",
    condition="A sinusoid of amplitude A is a line of power A²/2.",
    examples=("A^2/2*DiracDelta(f - f0)",),
    forward=_forward,
    invert=lambda terms, kernel, _: peel_exponentials(terms, False, partial(_line_behind, kernel=kernel)),
    is_kept=True,
)
