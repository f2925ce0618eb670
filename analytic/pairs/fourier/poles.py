"""A rational function as partial fractions, over poles that may be symbolic, complex or repeated."""

from collections import Counter
from functools import lru_cache
from typing import NamedTuple

import sympy as sp

from ...algebra import bounded
from ...algebra.complex_parts import compact, split_complex
from ...algebra.questions import is_zero, never_positive

MAX_MULTIPLICITY = 6
_MOST_POLES = 12


class Pole(NamedTuple):
    """The factor (x + b^order)^times of a denominator, where x is f^order. The order is 1, or 2 for an even one."""

    b: sp.Expr
    times: int
    factors: tuple[sp.Expr, ...]
    """Those of the denominator that it is a root of."""


class Denominator(NamedTuple):
    """lead · x^at_zero · Π factor^multiplicity, and the poles of those factors."""

    lead: sp.Expr
    at_zero: int
    factors: tuple[tuple[sp.Expr, int], ...]
    poles: tuple[Pole, ...]


def _root(expr: sp.Expr) -> sp.Expr:
    return bounded.power(bounded.tidy(expr), sp.S.Half)


def _numeric(polynomial: sp.Poly, order: int) -> list[sp.Expr] | None:
    """Where the coefficients are numbers, so are the poles, to `bounded.FLOAT_DIGITS` digits."""
    if polynomial.free_symbols_in_domain:
        return None
    size = abs(polynomial.TC() / polynomial.LC()).evalf(5) ** sp.Rational(1, polynomial.degree())
    x, scale = polynomial.gen, sp.Rational(size)
    scaled = sp.Poly(polynomial.as_expr().subs(x, scale * x).evalf(2 * bounded.FLOAT_DIGITS), x).monic()
    roots = [-scale * root for root in scaled.nroots(bounded.FLOAT_DIGITS, maxsteps=500)]
    if any(root.is_negative for root in roots):
        return None
    return [sp.expand((root ** sp.Rational(1, order)).evalf(bounded.FLOAT_DIGITS)) for root in roots]


def _poles(factor: sp.Poly, order: int) -> list[sp.Expr] | None:
    """The b of each root x = −b^order, with Re b > 0 for the order 2. None if a root is a positive frequency."""
    coefficients, n = [c / factor.LC() for c in factor.all_coeffs()], factor.degree()
    if never_positive(coefficients[-1]):
        return None
    if n == 1:
        return [_root(coefficients[1]) if order == 2 else coefficients[1]]
    if n == 2:
        middle, product = coefficients[1], _root(coefficients[2])
        if order == 2:  # the sum and the product of the two b's follow from those of their squares
            if never_positive(middle + 2 * product):
                return None
            centre, gap = _root(middle + 2 * product) / 2, (2 * product - middle) / 4
        else:
            centre, gap = bounded.tidy(middle / 2), bounded.reduce(coefficients[2] - middle**2 / 4)
            if never_positive(centre) and never_positive(gap):
                return None
        offset = _root(-gap) if gap.is_negative else sp.I * _root(gap)
        return [centre + offset, centre - offset]
    if not any(coefficients[1:-1]):  # Butterworth
        radius = bounded.power(coefficients[-1], sp.Rational(1, order * n))
        return [radius * sp.exp(sp.I * sp.pi * (2 * j + 1 - n) / (order * n)) for j in range(n)]
    return _numeric(factor, order)


def _factors(base: sp.Poly) -> list[tuple[sp.Poly, int]]:
    """A binomial stays whole, as its roots are known and those of its factors may not be."""
    power, rest = base.terms_gcd()
    found = [(rest, 1)] if rest.length() == 2 else rest.factor_list()[1]
    return [*found, (sp.Poly(base.gen), power[0])]


@lru_cache(maxsize=64)
def factored(polynomial: sp.Expr, x: sp.Symbol, order: int) -> Denominator | None:
    """None if the poles are too many, have no closed form, or lie on the axis of frequency."""
    lead, factors = sp.S.One, Counter[sp.Expr]()
    for part in sp.Mul.make_args(polynomial):
        if not part.has(x):
            lead *= part
            continue
        base, times = part.as_base_exp()
        lead *= sp.Poly(base, x).LC() ** times
        for factor, repeat in _factors(sp.Poly(base, x)):
            factors[factor.monic().as_expr()] += int(times) * repeat
    at_zero = factors.pop(x, 0)
    if sum(sp.degree(factor, x) * times for factor, times in factors.items()) > _MOST_POLES:
        return None
    poles: list[Pole] = []
    for factor, times in factors.items():
        roots = _poles(sp.Poly(factor, x), order)
        if roots is None:
            return None
        poles += [Pole(root, times, (factor,)) for root in roots]
    merged = _merged(poles)
    if any(pole.times > MAX_MULTIPLICITY for pole in merged):
        return None
    return Denominator(lead, at_zero, tuple(factors.items()), tuple(merged))


def _merged(poles: list[Pole]) -> list[Pole]:
    """Two factors may share a root, as f³ + 1 and f + 1 do."""
    found: list[Pole] = []
    for pole in poles:
        same = next((other for other in found if is_zero(other.b - pole.b)), None)
        if same:
            found.remove(same)
        found.append(Pole(same.b, same.times + pole.times, same.factors + pole.factors) if same else pole)
    return found


def taylor(function: sp.Expr, x: sp.Symbol, at: sp.Expr, count: int) -> list[sp.Expr]:
    """The first Taylor coefficients."""
    found = []
    for order in range(count):
        found.append(function.xreplace({x: at}) / sp.factorial(order))
        function = function.diff(x) if order + 1 < count else function
    return found


def power_laws(numerator: sp.Expr, below: Denominator, x: sp.Symbol, shift: int) -> dict[int, sp.Expr]:
    """The powers of x in the partial fractions of x^shift · numerator/below."""
    rest = below.lead * sp.Mul(*(factor**times for factor, times in below.factors))
    lowest = shift - below.at_zero
    laws = {lowest + n: c for n, c in enumerate(taylor(numerator / rest, x, sp.S.Zero, -lowest))}
    above, rest = numerator * x ** max(lowest, 0), rest * x ** max(-lowest, 0)
    if sp.degree(above, x) >= sp.degree(rest, x):
        laws |= {n: c for (n,), c in sp.Poly(sp.quo(above, rest, x), x).terms()}
    return laws


def residues(numerator: sp.Expr, below: Denominator, x: sp.Symbol, order: int, pole: Pole) -> dict[int, sp.Expr]:
    """For each m, the coefficient of 1/(x + b^order)^m in numerator/below."""
    step, at = sp.Dummy(), -(pole.b**order)
    regular = (numerator / (below.lead * x**below.at_zero)).xreplace({x: at + step})
    for factor, times in below.factors:
        skipped = int(factor in pole.factors)  # its constant term is zero, and the root is divided out
        coefficients = taylor(factor, x, at, pole.times + skipped)[skipped:]
        regular /= sp.Add(*(compact(c) * step**n for n, c in enumerate(coefficients))) ** times
    return {pole.times - n: c for n, c in enumerate(taylor(regular, step, sp.S.Zero, pole.times))}


def is_upper(value: sp.Expr) -> bool:
    """Which of a pair of conjugates stands for both."""
    imaginary = split_complex(value)[1]
    return bool(imaginary.is_positive or not (imaginary.is_negative or imaginary.could_extract_minus_sign()))
