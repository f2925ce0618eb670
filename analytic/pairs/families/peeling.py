"""Taking a variance's exponentials apart into the poles or the lines that made them."""

from collections.abc import Callable
from typing import NamedTuple

import sympy as sp

from ...expressions.precise import probe, vanishes
from ...expressions.terms import Shape, Terms, split_complex, subtract
from ...paper.kernels import Kernel
from ..family import Inverted

_MAX_STEPS = 60


class Source(NamedTuple):
    """A pole or a line, and all the terms that it makes in the variance."""

    spectrum: sp.Expr
    terms: Terms


def first_harmonic(shape: Shape, kernel: Kernel) -> tuple[sp.Expr, sp.Expr, sp.Expr]:
    """If the kernel's first harmonic made this term: the real and imaginary parts of its pole, and its extra order."""
    k = min(h.k for h in kernel.harmonics if h.k)
    decay, turn = split_complex(-shape.rate / (k * sp.pi))
    return decay, turn, shape.power - max(h.power for h in kernel.harmonics if h.k == k)


def _speed(shape: Shape) -> float:
    return float(abs(probe(shape.rate)[0]))


def peel(terms: Terms, decaying: bool, source_of: Callable[[Shape, sp.Expr], Source | None]) -> Inverted:
    """Take out the sources of the decaying exponentials, or of the others. Unless all of them telescope, take none."""

    def exponentials(among: Terms) -> list[Shape]:
        plain = [s for s in among if s.rate != 0 and s.other == 1 and s.logs == 0 and s.power.is_Integer]
        return [s for s in plain if vanishes(split_complex(s.rate)[0]) != decaying]

    fastest = max(map(_speed, exponentials(terms)), default=0)
    spectra: list[sp.Expr] = []
    rest = terms
    for _ in range(_MAX_STEPS):
        shapes = exponentials(rest)
        if not shapes:
            return Inverted(sp.Add(*spectra), rest)
        # The slowest term cannot be a harmonic of another one.
        shape = min(shapes, key=lambda shape: (_speed(shape), -shape.power))
        # The top harmonic of a source cannot cancel, so no source is as fast as the fastest term.
        source = source_of(shape, rest[shape]) if _speed(shape) < fastest else None
        if source is None:
            break
        spectra.append(source.spectrum)
        rest = subtract(rest, source.terms)
    return Inverted(sp.S.Zero, terms)
