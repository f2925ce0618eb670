"""What a family of exact pairs is: two functions, each of which takes the terms that it knows out of a sum."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import NamedTuple

import sympy as sp

from ...algebra.bands import Band
from ...algebra.complex_parts import split_complex
from ...algebra.questions import generic_value, is_zero
from ...algebra.terms import Shape, Terms, subtract
from ...paper.kernels import Kernel


class Transformed(NamedTuple):
    """The variance of the part of a density that a family knows, and the density that it left."""

    variance: sp.Expr
    rest: sp.Expr


class Inverted(NamedTuple):
    """The spectrum of the terms of a variance that a family knows, and the terms that it left."""

    spectrum: sp.Expr
    rest: Terms


@dataclass(frozen=True)
class Family:
    """One family of pairs. Its `examples` are spectra, which become rows of the catalogue and tests."""

    name: str
    condition: str
    examples: tuple[str, ...]
    invert: Callable[[Terms, Kernel, sp.Expr | None], Inverted]
    """Takes the terms of a variance, the kernel and f_high."""
    forward: Callable[[Band, Kernel, bool], Transformed] | None = None
    """Takes a band, the kernel, and whether the form for τ ≫ 1/(2π f_high) is wanted. None leaves it to the table."""
    one_way: tuple[str, ...] = ()
    """Further examples, whose variances are not inverted."""
    keeps_rule: bool = False
    """Whether its terms keep their rule where the rest goes through the octave sum, which could not invert them."""


_MAX_STEPS = 60


class Component(NamedTuple):
    """A pole, a line or an edge, and all the terms that it makes in the variance."""

    spectrum: sp.Expr
    terms: Terms

    @classmethod
    def scaled(cls, spectrum: sp.Expr, unit: Terms, level: sp.Expr) -> "Component":
        """From a spectrum of unit level and the terms of its variance."""
        return cls(level * spectrum, {shape: level * c for shape, c in unit.items()})


ComponentOf = Callable[[Shape, sp.Expr], Component | None]
"""Takes the leading term of a component, as its shape and coefficient."""


def subtract_components(
    terms: Terms, slowest: Callable[[Terms], Shape | None], component_of: ComponentOf, max_steps: int
) -> Inverted:
    """Take out the component of the `slowest` term, until there is no such term.

    The slowest term is the first harmonic of its component, and so no higher harmonic of another one. If any such
    term is left over, no component is taken.
    """
    spectra: list[sp.Expr] = []
    rest = terms
    for _ in range(max_steps):
        shape = slowest(rest)
        if shape is None:
            return Inverted(sp.Add(*spectra), rest)
        component = component_of(shape, rest[shape])
        if component is None:
            break
        spectra.append(component.spectrum)
        rest = subtract(rest, component.terms)
    return Inverted(sp.S.Zero, terms)


def first_harmonic(shape: Shape, kernel: Kernel) -> tuple[sp.Expr, sp.Expr, sp.Expr]:
    """If the kernel's first harmonic made this term: the real and imaginary parts of its pole, and its extra order."""
    k = kernel.lowest_k
    decay, omega = split_complex(-shape.rate / (k * sp.pi))
    return decay, omega, shape.power - max(h.power for h in kernel.harmonics if h.k == k)


def _rate(shape: Shape) -> float:
    return float(abs(generic_value(shape.rate)))


def subtract_exponentials(terms: Terms, kernel: Kernel, decaying: bool, component_of: ComponentOf) -> Inverted:
    """Take out the components of the decaying exponentials, or of the others."""

    def exponentials(among: Terms) -> list[Shape]:
        plain = [s for s in among if s.rate != 0 and s.other == 1 and s.logs == 0 and s.power.is_Integer]
        return [s for s in plain if bool(is_zero(split_complex(s.rate)[0])) != decaying]

    fastest = max(map(_rate, exponentials(terms)), default=0)

    def slowest(among: Terms) -> Shape | None:
        return min(exponentials(among), key=lambda shape: (_rate(shape), -shape.power), default=None)

    def possible_component(shape: Shape, coefficient: sp.Expr) -> Component | None:
        # The top harmonic of a component cannot cancel, so its first harmonic is slower than the fastest term.
        has_one_harmonic = float(kernel.lowest_k) == kernel.highest_k
        return component_of(shape, coefficient) if _rate(shape) < fastest or has_one_harmonic else None

    return subtract_components(terms, slowest, possible_component, _MAX_STEPS)
