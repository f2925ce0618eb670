"""The series of a formula as ε → 0, built from its innermost parts outwards."""

from collections.abc import Iterator
from itertools import count

import sympy as sp

from ..algebra import bounded
from ..algebra.corners import SWITCHES
from .special_series import Remainder, SmallSum, far_out, near_zero
from .truncated import EPSILON, Monomial, NoSeries, Scale, Series

_MOST_STEPS = 4000
_LARGEST_DERIVATIVE = 200  # nodes
_BY_EXPONENTIALS = {
    sp.cos: lambda x: (sp.exp(sp.I * x) + sp.exp(-sp.I * x)) / 2,
    sp.sin: lambda x: sp.I * (sp.exp(-sp.I * x) - sp.exp(sp.I * x)) / 2,
    sp.cosh: lambda x: (sp.exp(x) + sp.exp(-x)) / 2,
    sp.sinh: lambda x: (sp.exp(x) - sp.exp(-x)) / 2,
    sp.tanh: lambda x: (sp.exp(x) - sp.exp(-x)) / (sp.exp(x) + sp.exp(-x)),
}


def _hypergeometric(above: sp.Tuple, below: sp.Tuple) -> Iterator[sp.Expr]:
    c = sp.S.One
    for n in count():
        yield c
        c *= sp.Mul(*(a + n for a in above)) / sp.Mul(n + 1, *(b + n for b in below))


def _taylor(call: sp.Function, at: sp.Expr) -> Iterator[sp.Expr]:
    x = sp.Dummy()
    derivative = call.func(*call.args[:-1], x)
    for n in count():
        yield derivative.xreplace({x: at}) / sp.factorial(n)
        if bounded.size(derivative) > _LARGEST_DERIVATIVE:
            raise NoSeries
        derivative = derivative.diff(x)


class Expansion:
    """Series to `depth` powers of ε. Each part of a formula is expanded once."""

    def __init__(self, depth: int) -> None:
        self.depth = depth
        self._known: dict[sp.Expr, Series] = {EPSILON: Series({Monomial(power=sp.S.One): sp.S.One})}

    def of(self, expr: sp.Expr) -> Series:
        if expr not in self._known:
            if len(self._known) > _MOST_STEPS:
                raise NoSeries
            self._known[expr] = self._expand(expr) if expr.has(EPSILON) else Series.constant(expr)
        return self._known[expr]

    def _expand(self, expr: sp.Expr) -> Series:
        if expr.is_Add:
            return Series.sum_of([self.of(term) for term in expr.args])
        if expr.is_Mul:
            return self._product([self.of(factor) for factor in expr.args])
        if expr.is_Pow and expr.exp.has(EPSILON):
            return self._exponential(self._product([self.of(expr.exp), self.of(sp.log(expr.base))]))
        if expr.is_Pow:
            return self._power(self.of(expr.base), expr.exp)
        if expr.func is sp.exp:
            return self._exponential(self.of(expr.args[0]))
        if expr.func is sp.log:
            return self._logarithm(self.of(expr.args[0]))
        if expr.func in _BY_EXPONENTIALS:
            return self.of(_BY_EXPONENTIALS[expr.func](expr.args[0]))
        if isinstance(expr, sp.re):
            return self.of((expr.args[0] + expr.args[0].xreplace({sp.I: -sp.I})) / 2)
        if isinstance(expr, SWITCHES):
            return self._switch(expr)
        if hasattr(expr, "end_series"):
            return expr.end_series(self)
        if isinstance(expr, SmallSum):
            return self.of(expr.args[2]).put_into(_hypergeometric(*expr.args[:2]), self.depth)
        if isinstance(expr, Remainder):
            return self.of(expr.args[0]).as_remainder()
        if expr.is_Function and not any(argument.has(EPSILON) for argument in expr.args[:-1]):
            return self._special(expr)
        raise NoSeries

    def _product(self, factors: list[Series]) -> Series:
        product = factors[0]
        for factor in factors[1:]:
            product = product.times(factor, self.depth)
        return product

    def _power(self, base: Series, exponent: sp.Expr) -> Series:
        if exponent.is_Integer and 0 < exponent <= self.depth + 4 and len(base.lowest) > 1:
            return self._product([base] * int(exponent))
        first, c, small = base.factored(self.depth)
        binomials = (sp.ff(exponent, n) / sp.factorial(n) for n in count())
        if not exponent.is_integer and c.is_negative:
            raise NoSeries
        outside = Series({first.raised(exponent): bounded.power(c, exponent)})
        return outside.times(small.put_into(binomials, self.depth), self.depth)

    def _logarithm(self, argument: Series) -> Series:
        first, c, small = argument.factored(self.depth)
        if first.logs:
            raise NoSeries
        coefficients = (sp.Rational((-1) ** (n + 1), n) if n else sp.S.Zero for n in count())
        outside = {Monomial(): sp.expand_log(sp.log(c)), Monomial(logs=1): first.power + first.scale.power}
        exponent = self.of(first.scale.exponent)
        return Series.sum_of([Series(outside), exponent, small.put_into(coefficients, self.depth)])

    def _exponential(self, argument: Series) -> Series:
        """What grows in the argument becomes the scale, its logarithm a power, and its constant a factor."""
        large = {t: c for t, c in argument.terms.items() if t.power <= 0 and t.scale.growth >= 0}
        if any(term.scale != Scale() for term in large) or any(term.logs < 0 for term in large):
            raise NoSeries
        small = Series({t: c for t, c in argument.terms.items() if t not in large}, argument.orders)
        constant, power = large.pop(Monomial(), sp.S.Zero), large.pop(Monomial(logs=1), sp.S.Zero)
        exponent = sp.Add(*(sp.expand_mul(c * EPSILON**t.power * sp.log(EPSILON) ** t.logs) for t, c in large.items()))
        first = Monomial(Scale(exponent)).times(Monomial(power=sp.S.One).raised(power))
        inside = small.put_into((1 / sp.factorial(n) for n in count()), self.depth)
        return Series({first: bounded.apply(sp.exp, constant)}).times(inside, self.depth)

    def _is_positive(self, expr: sp.Expr) -> bool:
        first, c, _ = self.of(expr).factored(self.depth)
        if first.scale.exponent.has(sp.I) or not (c.is_positive or c.is_negative):
            raise NoSeries
        return bool(c.is_positive) == (first.logs % 2 == 0)

    def _holds(self, condition: sp.Basic) -> bool:
        if isinstance(condition, sp.And | sp.Or):
            return (all if isinstance(condition, sp.And) else any)(map(self._holds, condition.args))
        if condition == sp.true:
            return True
        if not isinstance(condition, sp.Lt | sp.Le | sp.Gt | sp.Ge):
            raise NoSeries
        return self._is_positive(condition.gts - condition.lts)

    def _switch(self, expr: sp.Expr) -> Series:
        """The case that holds in the end."""
        if isinstance(expr, sp.Piecewise):
            cases = [case for case in expr.args if case.expr is not sp.nan]
            if len(cases) == 1 and not cases[0].cond.has(EPSILON):  # a closed form and the range where it holds
                return self.of(cases[0].expr)
            return self.of(next((value for value, condition in cases if self._holds(condition)), sp.nan))
        if isinstance(expr, sp.Heaviside):
            return Series.constant(sp.Integer(self._is_positive(expr.args[0])))
        if isinstance(expr, sp.sign):
            return Series.constant(sp.Integer(1 if self._is_positive(expr.args[0]) else -1))
        if isinstance(expr, sp.Abs):
            return self.of(expr.args[0] if self._is_positive(expr.args[0]) else -expr.args[0])
        first, second = expr.args[0], expr.func(*expr.args[1:])
        (term, c, _), (other, d, _) = self.of(first).factored(self.depth), self.of(second).factored(self.depth)
        if term == other and not (c - d).is_comparable:  # the parameters decide
            return Series({term: expr.func(c, d)}).first_only()
        return self.of(first if self._is_positive(first - second) == isinstance(expr, sp.Max) else second)

    def _special(self, call: sp.Function) -> Series:
        argument = self.of(call.args[-1])
        first, c, _ = argument.factored(self.depth)
        if first == Monomial():
            offset = Series({term: d for term, d in argument.terms.items() if term != first}, argument.orders)
            return offset.put_into(_taylor(call, c), self.depth)
        if first.scale != Scale() or first.power == 0:
            raise NoSeries
        elementary = near_zero(call) if first.power > 0 else far_out(call)
        if elementary is None or elementary.has(sp.zoo, sp.nan):
            raise NoSeries
        return self.of(elementary)
