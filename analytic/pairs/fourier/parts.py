"""A term of a spectrum as a sum of the table's rows."""

from collections.abc import Callable, Iterator
from functools import partial
from typing import NamedTuple

import sympy as sp

from ...algebra import bounded
from ...algebra.complex_parts import split_complex
from ...algebra.questions import never_positive
from ...algebra.terms import Shape, expand_terms
from . import poles, rows

u = sp.Dummy("u", positive=True)
_MAX_SLOPE = 16  # beyond it the closed form of a band cancels more digits than evalf carries


class NoRow(Exception):
    """The table has no row for this shape."""


class Part(NamedTuple):
    """weight · f^a · g(f), with the parameter b of the row's shape g. A complex part stands for its conjugate too."""

    weight: sp.Expr
    row: rows.Row
    a: sp.Expr
    b: sp.Expr = sp.S.One
    repeats: int = 0
    """The pole's multiplicity, less one."""
    is_half: bool = False
    """Whether g is the one pole 1/(f + ib), which is (f − ib) times the Lorentzian."""

    @property
    def is_paired(self) -> bool:
        return self.is_half or bool(self.b.has(sp.I))


Parts = Callable[[int], list[Part]]
"""Takes a power of f to multiply by, which a kernel's harmonic brings."""


class Envelope(NamedTuple):
    """Real functions of f times exp(i · omega · f), each with a weight that may be complex."""

    omega: sp.Expr
    weight: sp.Expr
    parts: Parts


def _single(row: rows.Row, a: sp.Expr, b: sp.Expr, p: int) -> list[Part]:
    return [Part(sp.S.One, row, a + p, b)]


def _between(a: sp.Expr, low: sp.Expr, high: sp.Expr, p: int) -> list[Part]:
    upper = Part(sp.S.One, rows.power, a + p) if high == sp.oo else Part(sp.S.One, rows.edge, a + p, high)
    return [upper] if low == 0 else [upper, Part(sp.S.NegativeOne, rows.edge, a + p, low)]


def _stands_for_its_pair(pole: poles.Pole) -> bool:
    return not pole.b.has(sp.I) or poles.is_upper(pole.b)


def _pole_part(weight: sp.Expr, a: sp.Expr, b: sp.Expr, times: int) -> Part:
    """weight · f^a/(f + b)^times. A complex pole is held as c = b/i, whose real part is positive."""
    if not b.has(sp.I):
        return Part(weight, rows.pole, a, b, times - 1)
    return Part(weight, rows.lorentzian, a, sp.expand_mul(-sp.I * b), times - 1, is_half=True)


def _even_parts(above: sp.Expr, below: poles.Denominator, a: sp.Expr, shift: int) -> Iterator[Part]:
    """f^a u^shift above/below, with u = f²."""
    for power, c in poles.power_laws(above, below, u, shift).items():
        yield Part(c, rows.power, a + 2 * power)
    for pole in filter(_stands_for_its_pair, below.poles):
        for times, c in poles.residues(above * u**shift, below, u, 2, pole).items():
            yield Part(c, rows.lorentzian, a, pole.b, times - 1)


def _rational(ratio: sp.Expr, f: sp.Symbol, power: sp.Expr, p: int) -> list[Part]:
    """The partial fractions of f^(power + p) · ratio: in f² if the denominator is even, and otherwise in f."""
    whole = int(sp.ceiling(power.as_coeff_Add()[0]))
    a, whole = power - whole, whole + p
    above, below = sp.fraction(sp.together(ratio))
    even = below.xreplace({f: sp.sqrt(u)})
    is_even = even.is_polynomial(u)
    denominator = poles.factored(even, u, 2) if is_even else poles.factored(below, f, 1)
    if denominator is None:
        raise NoRow
    parts: list[Part] = []
    if is_even:
        for odd in (0, 1):
            terms = [(n + whole - odd, c) for (n,), c in sp.Poly(above, f).terms() if (n + whole - odd) % 2 == 0]
            if terms:
                shift = min(n for n, _ in terms) // 2
                numerator = sp.Add(*(c * u ** (n // 2 - shift) for n, c in terms))
                parts += _even_parts(numerator, denominator, a + odd, shift)
        return parts
    parts += [Part(c, rows.power, a + n) for n, c in poles.power_laws(above, denominator, f, whole).items()]
    for pole in filter(_stands_for_its_pair, denominator.poles):
        for times, c in poles.residues(above * f**whole, denominator, f, 1, pole).items():
            parts.append(_pole_part(c, a, pole.b, times))
    return parts


def _two_terms(expr: sp.Expr, f: sp.Symbol) -> tuple[sp.Expr, sp.Expr]:
    """A and B of A + B f²."""
    terms = expand_terms(expr, f)
    if set(terms) - {Shape(), Shape(sp.Integer(2))}:
        raise NoRow
    return terms.get(Shape(), sp.S.Zero), terms.get(Shape(sp.Integer(2)), sp.S.Zero)


def _shape(shape: Shape, decay: sp.Expr, f: sp.Symbol) -> tuple[sp.Expr, Parts]:
    """A factor, and the parts of the rest, of f^power · exp(decay · f) · other on the whole axis."""
    a, other = shape.power, shape.other
    if decay != 0:
        if other != 1 or not never_positive(decay):
            raise NoRow
        return sp.S.One, partial(_single, rows.exponential, a, -decay)
    if other.is_rational_function(f) and not other.has(sp.Float) and bounded.is_small(other):
        return sp.S.One, partial(_rational, other, f, a)
    base, exponent = sp.powsimp(other, combine="exp").as_base_exp()
    if base is sp.E:
        constant, rate = _two_terms(exponent, f)
        if never_positive(rate):
            return sp.exp(constant), partial(_single, rows.gaussian, a, 1 / sp.sqrt(-rate))
    elif not exponent.has(f):
        constant, rate = _two_terms(base, f)
        if not (never_positive(constant) or never_positive(rate)):
            row = rows.matern(-exponent)
            return bounded.power(constant, exponent), partial(_single, row, a, sp.sqrt(constant / rate))
    raise NoRow


def envelopes(density: sp.Expr, f: sp.Symbol, low: sp.Expr = sp.S.Zero, high: sp.Expr = sp.oo) -> list[Envelope]:
    """The density between two frequencies. Raises `NoRow` if any of it is not in the table."""
    found = []
    for shape, c in expand_terms(density, f).items():
        decay, omega = split_complex(shape.rate)
        if shape.logs or abs(shape.power.as_coeff_Add()[0]) > _MAX_SLOPE or shape.other.has(sp.I):
            raise NoRow
        if decay == 0 and shape.other == 1:
            found.append(Envelope(omega, c, partial(_between, shape.power, low, high)))
        elif low == 0 and high == sp.oo:
            factor, parts = _shape(shape, decay, f)
            found.append(Envelope(omega, c * factor, parts))
        else:
            raise NoRow
    return found
