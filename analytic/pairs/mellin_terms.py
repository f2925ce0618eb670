"""A variance as power laws, and as terms c τ^p lnᵏτ g((τ/T)^a) whose shape g is in the table of Mellin transforms."""

from collections.abc import Iterator
from typing import NamedTuple

import sympy as sp

from ..algebra import bounded, mellin_rows
from ..algebra.mellin_rows import ROWS
from ..algebra.questions import is_real, never_positive
from ..algebra.terms import Shape, Terms, collect, expand_terms
from ..errors import InputError, excerpt
from ..expressions.text import to_text
from ..notes import Code
from ..symbols import tau

BINOMIAL = "(1 + x)^-b"


class _NotInTable(Exception):
    pass


class Bend(NamedTuple):
    """g((τ/T)^a) for a row of the table, with its parameter b."""

    row: str
    T: sp.Expr
    a: sp.Expr
    b: sp.Expr = sp.S.Zero


class BentTerm(NamedTuple):
    """level · τ^p · lnᵏτ · g."""

    level: sp.Expr
    p: sp.Expr
    logs: int
    bend: Bend

    def transform(self, mu: sp.Expr) -> sp.Expr:
        """M(μ) = ∫₀^∞ σ² τ^(−μ−1) dτ = T^(p−μ) G(s)/|a| at s = (p − μ)/a. Each ln τ is a derivative in p."""
        (row, T, a, b), excess = self.bend, sp.Dummy("excess")
        of_excess = T**excess * ROWS[row].G.xreplace({mellin_rows.s: excess / a, mellin_rows.b: b}) / abs(a)
        return self.level * of_excess.diff(excess, self.logs).xreplace({excess: self.p - mu})


class MellinTerms(NamedTuple):
    laws: Terms
    bent: tuple[BentTerm, ...]

    def transform(self, mu: sp.Expr) -> sp.Expr:
        """A power law has none."""
        return sp.Add(*(term.transform(mu) for term in self.bent))


Factor = list[tuple[sp.Expr, Bend | None]]
"""A sum, each of whose terms is power laws and logarithms times a bend or 1."""


def _laws_in(expr: sp.Expr) -> list[tuple[sp.Expr, sp.Expr]]:
    """The exponent and the level of each power law in a sum of those: ascending, with a symbolic exponent last."""
    terms = expand_terms(expr, tau)
    if any(shape != Shape(shape.power) for shape in terms):
        raise _NotInTable
    laws = [(shape.power, level) for shape, level in terms.items()]
    return sorted(laws, key=lambda law: (not law[0].is_number, float(law[0]) if law[0].is_number else 0))


def _bend(row: str, rate: sp.Expr, a: sp.Expr, b: sp.Expr = sp.S.Zero) -> Bend:
    """For x = rate · τ^a."""
    if never_positive(rate) or is_real(rate) is False:
        raise _NotInTable
    return Bend(row, sp.powdenest(bounded.power(rate, -1 / a), force=True), a, b)


def _of_monomial(row: str, argument: sp.Expr) -> Bend:
    laws = _laws_in(argument)
    if len(laws) != 1:
        raise _NotInTable
    ((a, rate),) = laws
    return _bend(row, rate, a)


def _of_power(base: sp.Expr, exponent: sp.Expr) -> Factor:
    laws = _laws_in(base)
    if len(laws) < 2 or exponent.has(tau) or never_positive(laws[0][1]):
        raise _NotInTable
    (q, first), (next_q, second), *others = laws
    outside, a = bounded.power(first, exponent) * tau ** (q * exponent), next_q - q
    if not others:
        return [(outside, _bend(BINOMIAL, second / first, a, -exponent))]
    if len(others) > 1 or others[0][0] != q + 2 * a or exponent != -1 or never_positive(others[0][1]):
        raise _NotInTable
    rate = bounded.power(others[0][1] / first, sp.S.Half)
    return [(outside, _bend("1/(1 + 2bx + x^2)", rate, a, second / (2 * first * rate)))]


def _of_logarithm(argument: sp.Expr, exponent: sp.Expr) -> Factor:
    laws = _laws_in(argument)
    if len(laws) != 2 or exponent not in (1, 2) or never_positive(laws[0][1]):
        raise _NotInTable
    (q, first), (next_q, second) = laws
    outside, bend = sp.log(first) + q * sp.log(tau), _bend("ln(1 + x)", second / first, next_q - q)
    if exponent == 1:
        return [(outside, None), (sp.S.One, bend)]
    return [(outside**2, None), (2 * outside, bend), (sp.S.One, bend._replace(row="ln(1 + x)^2"))]


def _of_factor(factor: sp.Expr) -> Factor:
    one = sp.S.One
    if isinstance(factor, sp.exp):
        constant, varying = sp.expand_mul(factor.exp).as_independent(tau, as_Add=True)
        return [(sp.exp(constant), _of_monomial("exp(-x)", -varying))]
    base, exponent = factor.as_base_exp()
    if isinstance(base, sp.log):
        return _of_logarithm(base.args[0], exponent)
    if isinstance(factor, sp.erf | sp.tanh):
        return [(one, None), (-one, _of_monomial("erfc(x)" if factor.func is sp.erf else "1 - tanh(x)", *factor.args))]
    if isinstance(factor, sp.erfc | sp.atan):
        return [(one, _of_monomial(f"{factor.func.__name__}(x)", *factor.args))]
    return _of_power(base, exponent)


def _joined(first: Bend | None, second: Bend | None) -> Bend | None:
    """A product of two bends is in the table only if they are powers of one binomial."""
    if first is None or second is None:
        return first or second
    if first[:3] != second[:3] or first.row != BINOMIAL:
        raise _NotInTable
    return first._replace(b=first.b + second.b)


def _of_product(product: sp.Expr) -> Factor:
    total: Factor = [(sp.S.One, None)]
    for factor in sp.Mul.make_args(sp.powsimp(product, combine="exp")):
        total = [(c * d, _joined(bend, other)) for c, bend in total for d, other in _of_factor(factor)]
    return total


def _partial_fractions(product: sp.Expr) -> sp.Expr:
    """Of a rational function of τ, or of one power of τ."""
    powers = {power.exp for power in product.atoms(sp.Pow) if power.base == tau}
    has_plain_tau = product.xreplace({tau**power: 1 for power in powers}).has(tau)
    if not all(power.is_Rational for power in powers):
        raise _NotInTable
    x, step = sp.Dummy("x", positive=True), sp.gcd([*powers, sp.Integer(has_plain_tau)])
    ratio = product.xreplace({tau: x ** (1 / step)})
    # A root among the coefficients would make SymPy work in an algebraic field, which is slow.
    roots = {root: sp.Dummy(positive=True) for root in ratio.atoms(sp.Pow) if not (root.has(x) or root.exp.is_Integer)}
    ratio = ratio.xreplace(roots)
    if not ratio.is_rational_function(x) or ratio.has(sp.Float) or not bounded.is_small(ratio):
        raise _NotInTable
    try:
        return sp.apart(ratio, x).xreplace({x: tau**step} | {name: root for root, name in roots.items()})
    except (NotImplementedError, sp.PolynomialError):
        raise _NotInTable from None


def _split(shape: Shape, level: sp.Expr, may_split: bool = True) -> Iterator[tuple[Shape, sp.Expr, Bend | None]]:
    law, varying = Shape(shape.power, shape.logs), sp.exp(shape.rate * tau) * shape.other
    if level.has(sp.I) or varying.has(sp.I):
        raise _NotInTable
    try:
        parts = [(sp.S.One, None)] if shape.is_power_law else _of_product(varying)
        if may_split and any(bend and bend.row.startswith("1/") and bend.b == 1 for _, bend in parts):
            raise _NotInTable  # a perfect square, which is a binomial
    except _NotInTable:
        if not may_split:
            raise
        for fraction, weight in expand_terms(_partial_fractions(varying), tau).items():
            yield from _split(fraction.times(law), level * weight, may_split=False)
        return
    for outside, bend in parts:
        for other, weight in expand_terms(outside, tau).items():
            yield law.times(other), level * weight, bend


def mellin_terms(terms: Terms) -> MellinTerms:
    """Raises `InputError`, and names the term, if one is not in the table."""
    by_bend: dict[Bend | None, list[tuple[Shape, sp.Expr]]] = {None: []}
    for shape, level in terms.items():
        try:
            for law, weight, bend in _split(shape, level):
                by_bend.setdefault(bend, []).append((law, weight))
        except _NotInTable:
            named = excerpt(to_text(shape.expr(tau)), 100)
            raise InputError(f"the table of Mellin transforms has no row for {named}", Code.NO_RULE) from None
    bent = [
        BentTerm(level, law.power, law.logs, bend)
        for bend, pairs in by_bend.items()
        if bend is not None
        for law, level in collect(pairs).items()
    ]
    return MellinTerms(collect(by_bend[None]), tuple(bent))
