"""A spectrum as a sum of the table's rows, and the sum of those over a kernel's harmonics.

With K(z) = Σ Re c z^p exp(ikz) and S_y = Σ f^a g(f) exp(iωf),

    σ² = 2 Σ Re c (πτ)^p F(a + p, kπτ + ω).

F(a, −x) is the conjugate of F(a, x), so a delay ω = ±2πT leaves functions of |kτ ± 2T|.
"""

from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator
from functools import lru_cache, partial
from typing import NamedTuple

import sympy as sp

from ...algebra import bounded, fourier_rows as rows
from ...algebra.bands import Band
from ...algebra.complex_parts import compact, has_complex_function, split_complex
from ...algebra.functions import re
from ...algebra.questions import is_zero, never_positive
from ...algebra.terms import Shape, Terms, collect, expand_terms, real_form, reduced_gammas, sum_of
from ...paper.kernels import Harmonic, Kernel
from ...symbols import f, tau
from . import poles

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
    start: sp.Expr = sp.S.Zero
    """The part is moved up by this frequency, and is zero below it."""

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


def _rational_between(ratio: sp.Expr, f: sp.Symbol, a: sp.Expr, low: sp.Expr, high: sp.Expr, p: int) -> list[Part]:
    """The partial fractions of f^(a + p) · ratio between two edges, at a whole a.

    Above an edge H, a pole gives ∫ exp(ixf)/(f + b) df = exp(ixH) F(0, x), with b + H in place of b.
    """
    above, below = sp.fraction(sp.together(ratio))
    denominator = poles.factored(below, f, 1)
    if denominator is None:
        raise NoRow
    parts = []
    for n, c in poles.power_laws(above, denominator, f, int(a) + p).items():
        parts += [part._replace(weight=c * part.weight) for part in _between(sp.Integer(n), low, high, 0)]
    edges = [(1, low)] if high == sp.oo else [(1, low), (-1, high)]
    for pole in filter(_stands_for_its_pair, denominator.poles):
        for times, c in poles.residues(above * f ** (a + p), denominator, f, 1, pole).items():
            parts += [_pole_part(sign * c, sp.S.Zero, pole.b + H, times)._replace(start=H) for sign, H in edges]
    return parts


def _is_filter(expr: sp.Expr, f: sp.Symbol) -> bool:
    return bool(expr.is_rational_function(f) and not expr.has(sp.Float) and bounded.is_small(expr))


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
    if _is_filter(other, f):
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
        elif decay == 0 and shape.power.is_Integer and _is_filter(shape.other, f):
            found.append(Envelope(omega, c, partial(_rational_between, shape.other, f, shape.power, low, high)))
        else:
            raise NoRow
    return found


_t = sp.Dummy("t", positive=True)  # x/π, or with no delay τ itself


def _of_row(row: rows.Row, a: sp.Expr, x: sp.Expr, is_sine: bool) -> sp.Expr:
    return split_complex(reduced_gammas(row(a, x)))[is_sine]


@lru_cache(maxsize=2048)
def _unit_transform(part: Part, x: sp.Expr, is_sine: bool) -> Terms:
    """The cosine or the sine transform of a part with unit weight, and with the table's own symbol b."""
    value = _of_row(part.row, part.a, x, is_sine)
    if value.has(rows.SINGULAR):
        raise NoRow
    if part.is_half:  # 1/(f + ib) = (f − ib)/(f² + b²)
        value = _of_row(part.row, part.a + 1, x, is_sine) - sp.I * rows.b * value
    for n in range(1, part.repeats + 1):
        value = _next_multiplicity(value, part, n)
    return expand_terms(value, _t)


def _next_multiplicity(transform: sp.Expr, part: Part, n: int) -> sp.Expr:
    """The transform of 1/(y + v)^(n + 1), from that of 1/(y + v)ⁿ. It is −1/n times the derivative in v."""
    if part.is_half:
        v = sp.I * rows.b
    elif part.row is rows.lorentzian:
        v = rows.b**2
    else:
        v = rows.b
    derivative = transform.diff(rows.b) / v.diff(rows.b)
    return sum_of(expand_terms(-derivative / n, _t), _t)


def _at(expr: sp.Expr, b: sp.Expr) -> sp.Expr:
    """The table's b replaced. For a real argument, E₁ is written as the more usual Ei."""
    if expr.has(sp.expint) and not b.has(sp.I):
        expr = expr.replace(sp.expint, lambda _, y: -sp.Ei(-y))
    return bounded.replace(expr, {rows.b: b})


def _terms(part: Part, x: sp.Expr, is_sine: bool) -> Iterable[tuple[Shape, sp.Expr]]:
    if part.start != 0:  # the factor exp(ixH) mixes the cosine and the sine transform
        cosine, sine = sp.cos(x * part.start), sp.sin(x * part.start)
        for takes_sine, wave in ((is_sine, cosine), (not is_sine, sine if is_sine else -sine)):
            for shape, c in _terms(part._replace(start=sp.S.Zero), x, takes_sine):
                yield from ((shape.times(other), c * weight) for other, weight in expand_terms(wave, _t).items())
        return
    unit = _unit_transform(part._replace(weight=sp.S.One, b=rows.b), x, is_sine)
    for shape, c in unit.items():
        placed = shape._replace(rate=sp.expand(_at(shape.rate, part.b)), other=_at(shape.other, part.b))
        yield placed, (2 if part.is_paired else 1) * part.weight * _at(c, part.b)


def _may_become_real(expr: sp.Expr) -> bool:
    """Whether a complex pole holds a square root that some values of the parameters make imaginary."""
    roots = [power for power in expr.atoms(sp.Pow) if power.exp.is_Rational and not power.exp.is_Integer]
    return not all(root.base.is_nonnegative or root.has(sp.I) for root in roots)


def _real_part(terms: Terms, x: sp.Symbol) -> sp.Expr:
    """Functions of a complex pole stay under Re. If that pole may become real, both of its pair are written out."""
    inside = {shape: c for shape, c in terms.items() if has_complex_function(c * shape.other) and not is_zero(c)}
    outside = {shape: c for shape, c in terms.items() if not has_complex_function(c * shape.other)}
    real = real_form({shape: compact(c) if c.has(sp.I) else c for shape, c in outside.items()}, x)
    total = sum_of(inside, x)
    return real + ((total + total.xreplace({sp.I: -sp.I})) / 2 if _may_become_real(total) else re(total))


def _distance(terms: Terms, shift: sp.Expr) -> tuple[sp.Expr, sp.Expr]:
    """Terms in t = |shift|: those that are polynomials in τ, and the others."""
    size = sp.Abs(shift)

    def is_polynomial(shape: Shape) -> bool:
        is_whole = shape == Shape(shape.power) and shape.power.is_Integer and shape.power >= 0
        return bool(is_whole and (shape.power.is_even or not size.has(sp.Abs)))

    polynomial = sum_of({shape: c for shape, c in terms.items() if is_polynomial(shape)}, _t)
    others = _real_part({shape: c for shape, c in terms.items() if not is_polynomial(shape)}, _t)
    return polynomial.xreplace({_t: size}), others.xreplace({_t: size})


def _harmonic_terms(parts: list[Part], weight: sp.Expr, x: sp.Expr) -> Iterator[tuple[Shape, sp.Expr, bool]]:
    """Re[weight · F(x)] = Re weight · cosine transform − Im weight · sine transform, term by term.

    Each term comes with whether it is of the sine transform, which is odd in x.
    """
    real, imaginary = split_complex(weight)
    for is_sine, factor in ((False, real), (True, -imaginary)):
        for part in parts if factor != 0 else ():
            for shape, value in _terms(part, x, is_sine):
                yield shape, factor * value, is_sine


def harmonic_sum(envelopes: list[Envelope], harmonics: Iterable[Harmonic]) -> sp.Expr:
    """2 ∫ S_y Σ Re c z^p exp(ikz) df, with z = πτf, in real terms. Raises `NoRow` where the table ends."""
    undelayed: list[tuple[Shape, sp.Expr]] = []
    by_shift: dict[sp.Expr, list[tuple[Shape, sp.Expr]]] = defaultdict(list)
    for envelope in envelopes:
        parts = lru_cache(envelope.parts)
        for c, p, k in harmonics:
            weight = 2 * c * envelope.weight * sp.pi**p
            if envelope.omega == 0:
                for shape, value, _ in _harmonic_terms(parts(p), weight, k * sp.pi * _t):
                    undelayed.append((shape._replace(power=shape.power + p), value))
                continue
            shift = k * tau + sp.expand(envelope.omega / sp.pi)
            if shift.is_negative:  # F(−x) is the conjugate of F(x)
                shift, weight = -shift, weight.xreplace({sp.I: -sp.I})
            for shape, value, is_sine in _harmonic_terms(parts(p), weight, sp.pi * _t):
                if is_sine and not shift.is_positive:  # the sign of x is shift/t, with t = |shift|
                    shape, value = shape._replace(power=shape.power - 1), value * shift
                by_shift[shift].append((shape, value * tau**p))
    total = sp.S.Zero
    for shift, pairs in by_shift.items():
        polynomial, others = _distance(collect(pairs), shift)
        undelayed += expand_terms(polynomial.xreplace({tau: _t}), _t).items()
        total += others
    return total + _real_part(collect(undelayed), _t).xreplace({_t: tau})


def variance_of_band(band: Band, kernel: Kernel) -> sp.Expr:
    """The finite part of a band's variance, which is its variance if that converges."""
    if not (kernel.is_short or (band.is_whole and band.density.as_base_exp()[0] == f)):
        raise NoRow
    return harmonic_sum(envelopes(band.density, f, band.low, band.high), kernel.harmonics)
