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
    is_kept: bool = False
    """Whether its terms keep their rule where the rest goes through the octave sum, which could not invert them."""


_MAX_STEPS = 60


class Feature(NamedTuple):
    """A pole, a line or an edge, and all the terms that it makes in the variance."""

    spectrum: sp.Expr
    terms: Terms


FeatureOf = Callable[[Shape, sp.Expr], Feature | None]
"""Takes the leading term of a feature, as its shape and coefficient."""


def peel(terms: Terms, slowest: Callable[[Terms], Shape | None], feature_of: FeatureOf, max_steps: int) -> Inverted:
    """Take out the feature of the `slowest` term, which is no harmonic of another one, until there is no such term.

    Unless all of them telescope, take none.
    """
    spectra: list[sp.Expr] = []
    rest = terms
    for _ in range(max_steps):
        shape = slowest(rest)
        if shape is None:
            return Inverted(sp.Add(*spectra), rest)
        feature = feature_of(shape, rest[shape])
        if feature is None:
            break
        spectra.append(feature.spectrum)
        rest = subtract(rest, feature.terms)
    return Inverted(sp.S.Zero, terms)


def first_harmonic(shape: Shape, kernel: Kernel) -> tuple[sp.Expr, sp.Expr, sp.Expr]:
    """If the kernel's first harmonic made this term: the real and imaginary parts of its pole, and its extra order."""
    k = min(h.k for h in kernel.harmonics if h.k)
    decay, turn = split_complex(-shape.rate / (k * sp.pi))
    return decay, turn, shape.power - max(h.power for h in kernel.harmonics if h.k == k)


def _speed(shape: Shape) -> float:
    return float(abs(generic_value(shape.rate)))


def peel_exponentials(terms: Terms, decaying: bool, feature_of: FeatureOf) -> Inverted:
    """Take out the features of the decaying exponentials, or of the others."""

    def exponentials(among: Terms) -> list[Shape]:
        plain = [s for s in among if s.rate != 0 and s.other == 1 and s.logs == 0 and s.power.is_Integer]
        return [s for s in plain if bool(is_zero(split_complex(s.rate)[0])) != decaying]

    fastest = max(map(_speed, exponentials(terms)), default=0)

    def slowest(among: Terms) -> Shape | None:
        return min(exponentials(among), key=lambda shape: (_speed(shape), -shape.power), default=None)

    def possible_feature(shape: Shape, coefficient: sp.Expr) -> Feature | None:
        # The top harmonic of a feature cannot cancel, so no feature is as fast as the fastest term.
        return feature_of(shape, coefficient) if _speed(shape) < fastest else None

    return peel(terms, slowest, possible_feature, _MAX_STEPS)
