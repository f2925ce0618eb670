"""Real and imaginary parts, at a bounded cost. Whatever is not the explicit i counts as real."""

from functools import lru_cache
from typing import Any, TypeAlias

import sympy as sp
from sympy.polys.fields import FracField

from . import bounded
from .questions import is_real, is_zero

Pair: TypeAlias = tuple[Any, Any]  # the real and the imaginary part, in a field of fractions

_MOST_UNKNOWNS = 24
_MOST_TERMS = 4000  # in all the intermediate results together
_HIGHEST_POWER = 40
_MOST_BITS = 2000


def _is_square_root(expr: sp.Expr) -> bool:
    is_half = expr.is_Pow and expr.exp.is_Rational and expr.exp.q == 2
    return bool(is_half and not expr.has(sp.I) and sp.sqrt(expr.base).is_Pow)


def _unknowns(expr: sp.Expr) -> set[sp.Expr]:
    """What the expression is a rational function of."""
    if expr.is_Float or (expr.is_Rational and max(abs(expr.p), expr.q).bit_length() > _MOST_BITS):
        raise bounded.TooLarge
    if expr.is_Rational or expr is sp.I:
        return set()
    if expr.is_Add or expr.is_Mul:
        return set().union(*map(_unknowns, expr.args))
    if expr.is_Pow and expr.exp.is_Integer:
        return _unknowns(expr.base)
    return {sp.sqrt(expr.base), *_unknowns(expr.base)} if _is_square_root(expr) else {expr}


class _Arithmetic:
    def __init__(self, expr: sp.Expr) -> None:
        unknowns = sorted(_unknowns(expr), key=sp.default_sort_key)
        if len(unknowns) > _MOST_UNKNOWNS:
            raise bounded.TooLarge
        self.field = FracField([sp.Dummy() for _ in range(len(unknowns) + 1)], sp.QQ)
        self.unknowns, self.terms = [*unknowns, sp.S.One], 0
        self.known = {unknown: (x, self.field.zero) for unknown, x in zip(unknowns, self.field.gens, strict=False)}
        self.known[sp.I] = self.field.zero, self.field.one

    def checked(self, pair: Pair) -> Pair:
        self.terms += sum(len(part.numer) * len(part.denom) for part in pair)
        if self.terms > _MOST_TERMS:
            raise bounded.TooLarge
        return pair

    def product(self, left: Pair, right: Pair) -> Pair:
        (a, b), (c, d) = left, right
        return self.checked((a * c - b * d, a * d + b * c) if b and d else (a * c, a * d if d else b * c))

    def power(self, base: Pair, n: int) -> Pair:
        if abs(n) > _HIGHEST_POWER:
            raise bounded.TooLarge
        a, b = base
        if n < 0:
            base = self.checked((a / (a**2 + b**2), -b / (a**2 + b**2)) if b else (1 / a, b))
        result = self.field.one, self.field.zero
        for _ in range(abs(n)):
            result = self.product(result, base)
        return result

    def of(self, expr: sp.Expr) -> Pair:
        if expr not in self.known:
            self.known[expr] = self._compute(expr)
        return self.known[expr]

    def _compute(self, expr: sp.Expr) -> Pair:
        if expr.is_Rational:
            return self.field(sp.QQ(expr.p, expr.q)), self.field.zero
        if expr.is_Pow:
            whole = self.power(self.of(expr.base), int(sp.floor(expr.exp)))
            return whole if expr.exp.is_Integer else self.product(whole, self.of(sp.sqrt(expr.base)))
        result, *others = map(self.of, expr.args)
        for other in others:
            if expr.is_Add:
                result = self.checked((result[0] + other[0], result[1] + other[1]))
            else:
                result = self.product(result, other)
        return result


def _once(expr: sp.Expr) -> tuple[sp.Expr, sp.Expr]:
    arithmetic = _Arithmetic(expr)
    real, imaginary = (part.as_expr(*arithmetic.unknowns) for part in arithmetic.of(expr))
    return real, imaginary


@lru_cache(maxsize=4096)
def lowest_terms(expr: sp.Expr) -> tuple[sp.Expr, sp.Expr] | None:
    """P and Q of P + iQ, or None if that is too costly. Whatever is not arithmetic counts as real."""
    try:
        real, imaginary = _once(expr)
        if any(map(_is_square_root, expr.atoms(sp.Pow))):  # the squares of the roots have only now come out
            return _once(real)[0], _once(imaginary)[0]
    except (bounded.TooLarge, ZeroDivisionError):
        return None
    return real, imaginary


def split_complex(expr: sp.Expr) -> tuple[sp.Expr, sp.Expr]:
    """Real and imaginary parts, taking all but the explicit i as real. Unlike SymPy's, it never expands."""
    if not expr.has(sp.I):
        return expr, sp.S.Zero
    if expr is sp.I:
        return sp.S.Zero, sp.S.One
    if expr.is_Add:
        real, imaginary = zip(*map(split_complex, expr.args), strict=True)
        return sp.Add(*real), sp.Add(*imaginary)
    if expr.is_Mul:
        factors = [split_complex(arg) for arg in expr.args]
    elif expr.is_Pow and expr.exp.is_Integer:
        a, b = split_complex(expr.base)
        if expr.exp < 0:
            norm = bounded.tidy(a**2 + b**2)
            a, b = a / norm, -b / norm
        factors = [(a, b)] * abs(int(expr.exp))
    elif expr.func is sp.exp:
        a, b = split_complex(expr.args[0])
        return sp.exp(a) * sp.cos(b), sp.exp(a) * sp.sin(b)
    else:
        return sp.re(expr, evaluate=False), sp.im(expr, evaluate=False)
    a, b = factors[0]
    for c, d in factors[1:]:
        a, b = a * c - b * d, a * d + b * c
    return a, b


def compact(coefficient: sp.Expr) -> sp.Expr:
    """A complex coefficient as P + iQ in lowest terms, where that is cheap."""
    parts = lowest_terms(coefficient)
    return coefficient if parts is None else bounded.tidy(parts[0]) + sp.I * bounded.tidy(parts[1])


def real_part(coefficient: sp.Expr) -> sp.Expr:
    """The real part of a coefficient, in a compact form."""
    return bounded.tidy(split_complex(coefficient)[0])


def has_complex_function(expr: sp.Expr) -> bool:
    """Whether the real part of an expression has no elementary form."""
    calls = expr.atoms(sp.Function) - expr.atoms(sp.exp)
    roots = {power for power in expr.atoms(sp.Pow) if not power.exp.is_Integer}
    return any(node.has(sp.I) for node in calls | roots)


def modulus(expr: sp.Expr) -> sp.Expr:
    """|expr|, factor by factor, taking all but the explicit i as real."""
    if not expr.has(sp.I):
        return bounded.apply(sp.Abs, expr)
    if expr.is_Mul:
        return sp.Mul(*map(modulus, expr.args))
    if expr.is_Pow and not expr.exp.has(sp.I):
        return bounded.power(modulus(expr.base), expr.exp)
    if expr.func is sp.exp:
        return bounded.apply(sp.exp, split_complex(expr.args[0])[0])
    above, below = sp.fraction(sp.together(expr)) if expr.is_Add else (expr, sp.S.One)
    if below.has(sp.I):
        return modulus(above) / modulus(below)
    real, imaginary = split_complex(expr)
    return sp.sqrt(real**2 + imaginary**2)


def without_imaginary(expr: sp.Expr) -> sp.Expr:
    """The same formula in real terms if it is real, as H(f) H(−f) is. Otherwise it stays as it is."""
    if not expr.has(sp.I):
        return expr
    real, imaginary = split_complex(expr)
    return real if not real.has(sp.I) and is_zero(imaginary) else expr


def is_complex(expr: sp.Expr) -> bool:
    """A closed form that holds i beside its conjugate, or under a real part, is not."""
    if expr.has(sp.I):
        return not is_real(expr)
    return any(node.is_number and not is_real(node) for node in expr.atoms(sp.Pow, sp.log))
