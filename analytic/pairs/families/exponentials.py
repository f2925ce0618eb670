"""The spectra whose variances are sums of exponentials: those that are rational in f², and lines.

A line of power P at f₀ has σ² = 2P K(πf₀τ).
"""

from functools import cache, partial

import sympy as sp

from ...algebra import bounded
from ...algebra.bands import Band, Line, split_spectrum
from ...algebra.complex_parts import real_part, split_complex
from ...algebra.questions import is_real, never_positive
from ...algebra.terms import Shape, Terms, collect, expand_terms
from ...paper.kernels import Kernel
from ...symbols import f, tau, z
from ..fourier.harmonics import variance_of_band
from ..fourier.poles import MAX_MULTIPLICITY
from .family import Component, Family, Transformed, first_harmonic, subtract_exponentials

_a = sp.Dummy("a", positive=True)


@cache
def _pole_response(kernel: Kernel, times: int) -> Terms:
    """σ² of 1/(f² + a²)^times."""
    return expand_terms(variance_of_band(Band((f**2 + _a**2) ** -times), kernel), tau)


def _at_pole(terms: Terms, a: sp.Expr) -> Terms:
    return {s._replace(rate=s.rate.xreplace({_a: a}).expand()): c.xreplace({_a: a}) for s, c in terms.items()}


def _fraction(weight: sp.Expr, a: sp.Expr, times: int) -> sp.Expr:
    """weight/(f² + a²)^times, together with its conjugate if a is complex."""
    if not a.has(sp.I):
        above, below = sp.fraction(sp.together(f**2 + bounded.tidy(a**2)))
        return bounded.tidy(split_complex(weight)[0] * below**times) / above**times
    real, imaginary = (bounded.tidy(bounded.if_small(sp.expand, part)) for part in split_complex(a**2))
    c, d = (bounded.reduce(part) for part in split_complex(weight))
    numerator = 2 * split_complex((c + sp.I * d) * (f**2 + real - sp.I * imaginary) ** times)[0]
    size = bounded.tidy(bounded.if_small(sp.expand, real**2 + imaginary**2))
    return bounded.tidy(numerator) / (f**4 + 2 * real * f**2 + size) ** times


def _conjugate(terms: Terms) -> Terms:
    flip = {sp.I: -sp.I}
    return {shape._replace(rate=shape.rate.xreplace(flip)): c.xreplace(flip) for shape, c in terms.items()}


def _pole_behind(shape: Shape, coefficient: sp.Expr, kernel: Kernel) -> Component | None:
    """The pole whose first harmonic leads with this term."""
    decay, omega, derivatives = first_harmonic(shape, kernel)
    if never_positive(decay) or not 0 <= derivatives < MAX_MULTIPLICITY:
        return None
    a = decay + sp.I * omega
    unit = _at_pole(_pole_response(kernel, int(derivatives) + 1), a)
    if shape not in unit:
        return None
    weight = bounded.tidy(coefficient / unit[shape])
    terms = {s: weight * c for s, c in unit.items()}
    if omega != 0:
        terms = collect([*terms.items(), *_conjugate(terms).items()])
    return Component(_fraction(weight, a, int(derivatives) + 1), terms)


RATIONAL = Family(
    name="Gauss–Markov and other rational spectra",
    condition="The spectrum is a rational function of f². Its poles can be complex or repeated.",
    examples=("2*q^2*T^2/(1 + (2*pi*f*T)^2)", "h/(1 + f^2)^2", "h/(f^4 + 4)"),
    invert=lambda terms, kernel, _: subtract_exponentials(terms, kernel, True, partial(_pole_behind, kernel=kernel)),
)


def _line_variance(line: Line, kernel: Kernel) -> sp.Expr:
    return 2 * line.power * kernel.expr.xreplace({z: sp.pi * line.frequency * tau})


def _forward(band: Band, kernel: Kernel, _: bool) -> Transformed:
    if not band.density.has(sp.DiracDelta):
        return Transformed(sp.S.Zero, band.density)
    bands, lines = split_spectrum(band.density)
    variance = sp.Add(*(_line_variance(line, kernel) for line in lines))
    return Transformed(variance, sp.Add(*(rest.density for rest in bands)))


def _line_behind(shape: Shape, coefficient: sp.Expr, kernel: Kernel) -> Component | None:
    """The line whose first harmonic leads with this term."""
    _, omega, derivatives = first_harmonic(shape, kernel)
    frequency = -omega if never_positive(omega) else omega
    unit = expand_terms(_line_variance(Line(frequency, sp.S.One), kernel), tau)
    if derivatives != 0 or shape not in unit or is_real(coefficient / unit[shape]) is False:
        return None
    return Component.scaled(Line(abs(frequency), sp.S.One).expr(), unit, real_part(coefficient / unit[shape]))


SINUSOID = Family(
    name="Sinusoid",
    condition="A sinusoid of amplitude A is a line of power A²/2.",
    examples=("A^2/2*DiracDelta(f - f0)",),
    forward=_forward,
    invert=lambda terms, kernel, _: subtract_exponentials(terms, kernel, False, partial(_line_behind, kernel=kernel)),
    keeps_rule=True,
)
