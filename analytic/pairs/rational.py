"""Rational spectra and lines, whose variances are sums of exponentials.

Write the kernel as the real part of its harmonics, less their pole at zero, and call that G(w) at z = iw.
Closing the contour gives σ² = (π/a) G(πτa) for S_y = 1/(f² + a²), and so for any rational spectrum

    σ² = −2π Σ Res S_y(ia) G(πτa),  over the poles with Re a > 0.
"""

from functools import cache

import sympy as sp

from ..expressions import bounded
from ..expressions.bands import Line
from ..expressions.precise import is_real, never_positive, probe, vanishes
from ..expressions.terms import Shape, Terms, collect, expand_terms, split_complex, subtract
from ..paper.kernels import Kernel
from ..symbols import f, tau, z

MAX_MULTIPLICITY = 6
_MAX_STEPS = 60
_a = sp.Dummy("a", positive=True)


@cache
def _pole_response(of: Kernel, derivatives: int, over_a: bool) -> Terms:
    """With `over_a`, σ² of 1/(f² + a²)^(n+1); otherwise the n-th Taylor coefficient of G(πτa) in a."""
    w = sp.pi * tau * _a
    lowest = min(h.power for h in of.harmonics)
    G = sp.Add(*(c * (sp.I * w) ** p * sp.exp(-k * w) for c, p, k in of.harmonics))
    G -= sp.Add(*(of.laurent(order) * (sp.I * w) ** order for order in range(lowest, 0)))
    response = sp.pi * G / _a if over_a else G
    for n in range(1, derivatives + 1):
        response = (response.diff(_a) / (-2 * _a * n if over_a else n)).expand()
    return expand_terms(response, tau)


def _at_pole(terms: Terms, a: sp.Expr) -> Terms:
    return {s._replace(rate=s.rate.xreplace({_a: a}).expand()): c.xreplace({_a: a}) for s, c in terms.items()}


def line_variance(line: Line, of: Kernel) -> sp.Expr:
    """σ² of a spectral line."""
    return 2 * line.power * of.expr.xreplace({z: sp.pi * line.frequency * tau})


def _root(expr: sp.Expr) -> sp.Expr:
    return bounded.power(bounded.tidy(expr), sp.S.Half)


def _poles(factor: sp.Poly) -> list[sp.Expr] | None:
    """Each a with Re a > 0 for which f² = −a² is a root of this irreducible polynomial in f²."""
    coefficients = [c / factor.LC() for c in factor.all_coeffs()]
    if never_positive(coefficients[-1]):
        return None
    if factor.degree() == 1:
        return [_root(coefficients[1])]
    if factor.degree() == 2:
        b, product = coefficients[1], _root(coefficients[2])
        if never_positive(b + 2 * product):
            return None
        decay = _root(b + 2 * product) / 2
        overdamped = (2 * product - b).is_negative
        offset = _root(b - 2 * product) / 2 if overdamped else sp.I * _root(2 * product - b) / 2
        return [decay + offset, decay - offset]
    n = factor.degree()
    if n % 2 == 0 and not any(coefficients[1:-1]):  # Butterworth
        radius = bounded.power(coefficients[-1], sp.Rational(1, 2 * n))
        angles = [sp.pi * (2 * j + 1 - n) / (2 * n) for j in range(n)]
        return [radius * sp.cos(angle) + sp.I * radius * sp.sin(angle) for angle in angles]
    return None


def _taylor(numerator: sp.Expr, factors: list[tuple[sp.Expr, int]], x: sp.Symbol, at: sp.Expr, n: int) -> list[sp.Expr]:
    """The first n Taylor coefficients of numerator / Π factor^multiplicity."""
    expr, found = numerator / sp.Mul(*(factor**times for factor, times in factors)), []
    for order in range(n):
        found.append(expr.xreplace({x: at}) / sp.factorial(order))
        expr = expr.diff(x) if order + 1 < n else expr
    return found


def rational_variance(density: sp.Expr, of: Kernel) -> tuple[Terms, Terms] | None:
    """For a rational function of f²: the variance of its poles, and the power laws in f that remain."""
    if not density.is_rational_function(f) or density.has(sp.Float) or not bounded.is_small(density):
        return None
    u = sp.Dummy("u", positive=True)
    above, below = (part.xreplace({f: sp.sqrt(u)}) for part in sp.fraction(sp.together(density)))
    if not (above.is_polynomial(u) and below.is_polynomial(u)):
        return None
    lead = sp.S.One
    irreducible: dict[sp.Expr, int] = {}
    for part in sp.Mul.make_args(below):
        base, times = part.as_base_exp() if part.has(u) else (part, 0)
        lead *= sp.Poly(base, u).LC() ** times if times else part
        for factor, repeat in sp.Poly(base, u).factor_list()[1] if times else ():
            monic = factor.monic().as_expr()
            irreducible[monic] = irreducible.get(monic, 0) + int(times) * repeat
    at_zero = irreducible.pop(u, 0)
    poles: list[tuple[sp.Expr, int]] = []
    for factor, times in irreducible.items():
        found = _poles(sp.Poly(factor, u))
        if found is None or times > MAX_MULTIPLICITY:
            return None
        poles += [(pole, times) for pole in found]
    if sum(times for _, times in poles) + at_zero > 2 * MAX_MULTIPLICITY:
        return None

    pairs = []
    numerator = (-2 * sp.pi * above / (lead * u**at_zero)).xreplace({u: -(_a**2)})
    for pole, times in poles:
        others = [(other**2 - _a**2, n) for other, n in poles if other is not pole]
        for order, c in enumerate(_taylor(numerator, [*others, (-pole - _a, times)], _a, pole, times)):
            response = _at_pole(_pole_response(of, times - 1 - order, False), pole)
            pairs += [(shape, c * weight) for shape, weight in response.items()]

    near_zero = _taylor(above / lead, list(irreducible.items()), u, sp.S.Zero, at_zero)
    laws = [(Shape(sp.Integer(2 * (order - at_zero))), c) for order, c in enumerate(near_zero)]
    if sp.degree(above, u) >= sp.degree(below, u):
        laws += [(Shape(sp.Integer(2 * n)), c) for (n,), c in sp.Poly(sp.quo(above, below, u), u).terms()]
    return collect(pairs), collect(laws)


def _slowest(shapes: list[Shape]) -> Shape:
    """The exponential that cannot be a harmonic of another one, with its highest power of τ."""
    return min(shapes, key=lambda shape: (abs(probe(shape.rate)[0]), -shape.power))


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


def _source_of(shape: Shape, coefficient: sp.Expr, of: Kernel) -> tuple[sp.Expr, Terms] | None:
    """The pole or line whose first harmonic leads with this term, and all the terms that it makes."""
    k = min(h.k for h in of.harmonics if h.k)
    derivatives = shape.power - max(h.power for h in of.harmonics if h.k == k)
    decay, turn = split_complex(-shape.rate / (k * sp.pi))
    if decay == 0:
        line = Line(-turn if never_positive(turn) else turn, sp.S.One)
        unit = expand_terms(line_variance(line, of), tau)
        if derivatives != 0 or shape not in unit or not is_real(power := coefficient / unit[shape]):
            return None
        power = bounded.tidy(split_complex(power)[0])
        return line._replace(power=power).expr(), {s: power * c for s, c in unit.items()}
    if never_positive(decay) or not 0 <= derivatives < MAX_MULTIPLICITY:
        return None
    a = decay + sp.I * turn
    unit = _at_pole(_pole_response(of, int(derivatives), True), a)
    if shape not in unit:
        return None
    weight = bounded.tidy(coefficient / unit[shape])
    made = {s: weight * c for s, c in unit.items()}
    if turn != 0:
        made = collect([*made.items(), *_conjugate(made).items()])
    return _fraction(weight, a, int(derivatives) + 1), made


def peel_exponentials(terms: Terms, of: Kernel, lines: bool) -> tuple[list[sp.Expr], Terms]:
    """Take poles, or lines, out of a variance, slowest first. Unless all of them telescope, take none."""

    def candidates(among: Terms) -> list[Shape]:
        plain = [s for s in among if s.rate != 0 and s.other == 1 and s.logs == 0 and s.power.is_Integer]
        return [s for s in plain if vanishes(split_complex(s.rate)[0]) == lines]

    fastest = max((abs(probe(shape.rate)[0]) for shape in candidates(terms)), default=0)
    spectra: list[sp.Expr] = []
    rest = terms
    for _ in range(_MAX_STEPS):
        shapes = candidates(rest)
        if not shapes:
            return spectra, rest
        shape = _slowest(shapes)
        # The top harmonic of a source cannot cancel, so no source is as fast as the fastest term.
        source = _source_of(shape, rest[shape], of) if abs(probe(shape.rate)[0]) < fastest else None
        if source is None:
            break
        spectra.append(source[0])
        rest = subtract(rest, source[1])
    return [], terms
