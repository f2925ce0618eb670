"""One normal form for every spelling of a formula: a sum of c · x^p · lnᵏx · exp(s x), with s complex."""

from collections.abc import Collection, Iterable
from typing import NamedTuple

import sympy as sp

from . import bounded
from .complex_parts import split_complex
from .questions import is_zero

MAX_TERMS = 200
_MAX_PRODUCTS = 2000
_MAX_POWER = 40


class Shape(NamedTuple):
    """x^power · ln(x)^logs · exp(rate x) · other, where `other` holds what fits no such form."""

    power: sp.Expr = sp.S.Zero
    logs: int = 0
    rate: sp.Expr = sp.S.Zero
    other: sp.Expr = sp.S.One

    @property
    def is_power_law(self) -> bool:
        """Whether this is x^p lnᵏx."""
        return bool(self.rate == 0 and self.other == 1)

    def times(self, other: "Shape") -> "Shape":
        return Shape(self.power + other.power, self.logs + other.logs, self.rate + other.rate, self.other * other.other)

    def expr(self, x: sp.Symbol) -> sp.Expr:
        return x**self.power * sp.log(x) ** self.logs * sp.exp(self.rate * x) * self.other


Terms = dict[Shape, sp.Expr]


def _canonical(expr: sp.Expr) -> sp.Expr:
    return bounded.if_small(sp.expand, expr)


def collect(pairs: Iterable[tuple[Shape, sp.Expr]]) -> Terms:
    """Add up the coefficients of equal shapes."""
    grouped: dict[Shape, list[sp.Expr]] = {}
    for shape, coefficient in pairs:
        grouped.setdefault(shape, []).append(coefficient)
    return {shape: total for shape, parts in grouped.items() if (total := sp.Add(*parts)) != 0}


def subtract(terms: Terms, taken: Terms, scale: sp.Expr = sp.S.One) -> Terms:
    """``terms - scale * taken``, without the shapes that cancel."""
    result = collect([*terms.items(), *((shape, -scale * c) for shape, c in taken.items())])
    return {shape: c for shape, c in result.items() if shape not in taken or not is_zero(c)}


def _multiply(left: Terms, right: Terms) -> Terms:
    if len(left) * len(right) > _MAX_PRODUCTS:
        raise bounded.TooLarge
    product = collect((a.times(b), c * d) for a, c in left.items() for b, d in right.items())
    if len(product) > MAX_TERMS or sum(sp.count_ops(c) for c in product.values()) > 40 * MAX_TERMS:
        raise bounded.TooLarge
    return product


def _exponential(argument: Terms, x: sp.Symbol) -> Terms | None:
    """exp(a + s x + p ln x)."""
    constant, rate, power = (argument.get(s, sp.S.Zero) for s in (Shape(), Shape(sp.S.One), Shape(logs=1)))
    if set(argument) - {Shape(), Shape(sp.S.One), Shape(logs=1)}:
        return None
    return {Shape(_canonical(power), 0, _canonical(rate)): bounded.apply(sp.exp, constant)}


def _monomial(terms: Terms) -> tuple[Shape, sp.Expr] | None:
    """The one term, if it is c x^p exp(s x)."""
    if len(terms) != 1:
        return None
    shape, coefficient = next(iter(terms.items()))
    return (shape, coefficient) if shape.logs == 0 and shape.other == 1 else None


def _logarithm(argument: sp.Expr, x: sp.Symbol) -> Terms | None:
    single = _monomial(_expand(argument, x))
    if not single or single[0].rate.has(sp.I):
        return None
    shape, c = single
    return collect([(Shape(), sp.log(c)), (Shape(logs=1), shape.power), (Shape(sp.S.One), shape.rate)])


def _power(base: sp.Expr, exponent: sp.Expr, x: sp.Symbol) -> Terms | None:
    if exponent.has(x):
        logarithm = _logarithm(base, x)
        return None if logarithm is None else _exponential(_multiply(logarithm, _expand(exponent, x)), x)
    terms = _expand(base, x)
    single = _monomial(terms)
    if single and (exponent.is_Integer or not single[0].rate.has(sp.I)):
        shape, c = single
        raised = Shape(_canonical(shape.power * exponent), 0, _canonical(shape.rate * exponent))
        return {raised: bounded.power(c, exponent)}
    if not (exponent.is_Integer and 0 < exponent * max(1, len(terms) - 1) <= _MAX_POWER):
        return None
    result = terms
    for _ in range(int(exponent) - 1):
        result = _multiply(result, terms)
    return result


# function: (unit u, weight of exp(u x), weight of exp(−u x))
_EULER = {
    sp.exp: (1, 1, 0),
    sp.cos: (sp.I, sp.S.Half, sp.S.Half),
    sp.sin: (sp.I, -sp.I / 2, sp.I / 2),
    sp.cosh: (1, sp.S.Half, sp.S.Half),
    sp.sinh: (1, sp.S.Half, -sp.S.Half),
}


def _euler(call: sp.Expr, x: sp.Symbol) -> Terms | None:
    unit, *weights = _EULER[call.func]
    argument = _expand(call.args[0], x)
    if unit != 1 and Shape(logs=1) in argument:
        return None
    pairs = []
    for sign, weight in zip((1, -1), weights, strict=True):
        if weight != 0:
            part = _exponential({shape: sign * unit * c for shape, c in argument.items()}, x)
            if part is None:
                return None
            pairs += [(shape, weight * c) for shape, c in part.items()]
    return collect(pairs)


def _expand(expr: sp.Expr, x: sp.Symbol) -> Terms:
    if not expr.has(x):
        return collect([(Shape(), expr)])
    if expr == x:
        return {Shape(sp.S.One): sp.S.One}
    terms = None
    try:
        if expr.is_Add:
            terms = collect(pair for arg in expr.args for pair in _expand(arg, x).items())
        elif expr.is_Mul:
            product = {Shape(): sp.S.One}
            for arg in expr.args:
                product = _multiply(product, _expand(arg, x))
            terms = product
        elif expr.is_Pow:
            terms = _power(expr.base, expr.exp, x)
        elif expr.func in _EULER:
            terms = _euler(expr, x)
        elif expr.func is sp.log:
            terms = _logarithm(expr.args[0], x)
    except bounded.TooLarge:
        terms = None
    return {Shape(other=expr): sp.S.One} if terms is None else terms


def expand_terms(expr: sp.Expr, x: sp.Symbol) -> Terms:
    """The terms of `expr` in `x`. What has no such form, or is too large to expand, is kept in `Shape.other`."""
    pairs: list[tuple[Shape, sp.Expr]] = []
    for shape, coefficient in _expand(expr, x).items():
        # Roots that met in a product, as in (√a + √b)², may have turned back into sums.
        again = shape.other.is_Add or shape.other.is_Mul
        pairs += _expand(coefficient * shape.expr(x), x).items() if again else [(shape, coefficient)]
    return {shape: c for shape, c in collect(pairs).items() if not is_zero(c)}


def real_form(terms: Terms, x: sp.Symbol) -> sp.Expr:
    """The real part of a sum of terms, with cosines and sines for its complex exponentials."""
    grouped: dict[sp.Expr, list[sp.Expr]] = {}
    for shape, coefficient in terms.items():
        decay, omega = split_complex(shape.rate)
        envelope = shape._replace(rate=decay).expr(x)
        real, imaginary = split_complex(coefficient)
        for wave, weight in ((sp.cos(omega * x), real), (-sp.sin(omega * x), imaginary)):
            sign, wave = wave.as_coeff_Mul()
            grouped.setdefault(envelope * wave, []).append(sign * weight)
    totals = {shape: sp.Add(*parts) for shape, parts in grouped.items()}
    return sp.Add(*(bounded.tidy(c) * shape for shape, c in totals.items() if not is_zero(c)))


def reduced_gammas(expr: sp.Expr) -> sp.Expr:
    """Each Γ of a fraction as a multiple of one between 0 and 1, so that like terms meet."""
    return expr.xreplace(
        {
            call: sp.expand_func(call)
            for call in expr.atoms(sp.gamma)
            if call.args[0].is_Rational and abs(call.args[0]) < _MAX_POWER
        }
    )


def sum_of(terms: Terms, x: sp.Symbol) -> sp.Expr:
    """The terms as an expression again, complex exponentials and all."""
    return sp.Add(*(c * shape.expr(x) for shape, c in terms.items()))


def without(terms: Terms, taken: Collection[Shape]) -> Terms:
    """The terms whose shapes are not among those `taken`."""
    return {shape: c for shape, c in terms.items() if shape not in taken}
