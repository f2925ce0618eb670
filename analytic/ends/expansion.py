"""The series of a formula at one end, built from those of its elementary and special functions.

The formulas are those of the NIST Digital Library of Mathematical Functions, chapters 6 to 8 and 16. A far sum is
asymptotic.
"""

from collections.abc import Iterator
from functools import lru_cache
from itertools import count

import sympy as sp

from ..algebra import bounded
from ..algebra.corners import SWITCHES
from ..algebra.own_functions import OwnExpression
from .truncated import EPSILON, Monomial, NoSeries, Scale, Series

HALF, GAMMA = sp.S.Half, sp.EulerGamma


class SmallSum(sp.Function):
    """ₚF_q(above; below; z) for z → 0, whether or not it converges."""


class Remainder(sp.Function):
    """Something unknown that is no larger than its argument."""


def _sum(above: list[sp.Expr], below: list[sp.Expr], z: sp.Expr) -> sp.Expr:
    return SmallSum(sp.Tuple(*above), sp.Tuple(*below), z)


def _gammas(arguments: list[sp.Expr]) -> sp.Expr:
    return sp.Mul(*map(sp.gamma, arguments))


def _near_meijerg(call: sp.meijerg) -> sp.Expr:
    """Slater's sum over the poles of Γ(b − s)."""
    total, z = sp.S.Zero, call.argument
    for b in call.bm:
        others = [other for other in call.bm if other != b]
        weight = _gammas([other - b for other in others] + [1 + b - a for a in call.an])
        weight /= _gammas([1 + b - other for other in call.bother])
        lower = [1 + b - other for other in (*others, *call.bother)]
        total += weight * z**b * _sum([1 + b - a for a in call.an], lower, z)
    return total


def _near_expint(n: sp.Expr, z: sp.Expr) -> sp.Expr | None:
    """Eₙ(z). A whole order has a logarithm, which it gets from E₁ by recurrence."""
    if n == 1:
        return -GAMMA - sp.log(z) + z * _sum([1, 1], [2, 2], -z)
    if n.is_Integer:
        return (sp.exp(-z) - z * sp.expint(n - 1, z)) / (n - 1)
    return z ** (n - 1) * sp.uppergamma(1 - n, z) if n.is_number else None


def near_zero(call: sp.Function) -> sp.Expr | None:
    """The call as its last argument goes to zero."""
    z = call.args[-1]
    if isinstance(call, sp.hyper):
        return _sum(call.ap, call.bq, z)
    if isinstance(call, sp.meijerg):
        return _near_meijerg(call) if _is_matern(call) else None
    if isinstance(call, sp.uppergamma):
        s = call.args[0]
        return sp.gamma(s) - z**s / s * _sum([s], [s + 1], -z)
    if isinstance(call, sp.expint):
        return _near_expint(*call.args)
    erf = 2 * z / sp.sqrt(sp.pi) * _sum([HALF], [3 * HALF], -(z**2))
    return {
        sp.atan: z * _sum([HALF, 1], [3 * HALF], -(z**2)),
        sp.Si: z * _sum([HALF], [3 * HALF, 3 * HALF], -(z**2) / 4),
        sp.Ci: GAMMA + sp.log(z) - z**2 / 4 * _sum([1, 1], [2, 2, 3 * HALF], -(z**2) / 4),
        sp.Ei: GAMMA + sp.log(-z if z.is_negative else z) + z * _sum([1, 1], [2, 2], z),
        sp.erf: erf,
        sp.erfc: 1 - erf,
        sp.erfi: 2 * z / sp.sqrt(sp.pi) * _sum([HALF], [3 * HALF], z**2),
    }.get(call.func)


def _is_matern(call: sp.meijerg) -> bool:
    return (len(call.an), len(call.aother), len(call.bm), len(call.bother)) == (1, 0, 2, 1)


def _far_meijerg(call: sp.meijerg) -> sp.Expr:
    (a,), z = call.an, call.argument
    weight = _gammas([1 + b - a for b in call.bm]) / _gammas([a - b for b in call.bother])
    return weight * z ** (a - 1) * _sum([1 + b - a for b in call.bq], [], 1 / z)


def _far_hyper(call: sp.hyper) -> sp.Expr | None:
    """For a negative argument −y."""
    above, below, y = list(call.ap), list(call.bq), -call.argument
    if (above, below) == ([1, 1], [3 * HALF, 2]):  # the integral of Dawson's function
        return (sp.log(4 * y) + GAMMA) / (2 * y) - _sum([1, 1, 3 * HALF], [2], 1 / y) / (4 * y**2)
    if len(above) != 1 or len(below) not in (1, 2):
        return None
    (a,) = above
    steady = _gammas(below) / _gammas([b - a for b in below]) * y**-a
    steady *= _sum([a, *(1 + a - b for b in below)], [], (-1) ** (len(below) + 1) / y)
    if len(below) == 1:
        return steady + Remainder(sp.exp(-y) * y ** (a - below[0]))
    power = a - sum(below) + HALF
    wave = _gammas(below) / (sp.gamma(a) * sp.sqrt(sp.pi)) * sp.cos(2 * sp.sqrt(y) + sp.pi * power / 2)
    return steady + y ** (power / 2) * (wave + Remainder(1 / sp.sqrt(y)))


def far_out(call: sp.Function) -> sp.Expr | None:
    """The call as its last argument grows: along the positive axis, or off the negative one for E₁, Ei and Γ."""
    z = call.args[-1]
    if isinstance(call, sp.hyper):
        return _far_hyper(call) if not z.is_positive else None
    if isinstance(call, sp.meijerg):
        return _far_meijerg(call) if _is_matern(call) else None
    if isinstance(call, sp.uppergamma):
        return z ** (call.args[0] - 1) * sp.exp(-z) * _sum([1, 1 - call.args[0]], [], -1 / z)
    if isinstance(call, sp.expint):
        return sp.exp(-z) / z * _sum([1, call.args[0]], [], -1 / z)
    if isinstance(call, sp.Ei):
        return sp.exp(z) / z * _sum([1, 1], [], 1 / z)
    if z.is_negative:
        return None
    f = _sum([1, HALF, 1], [], -4 / z**2) / z
    g = _sum([1, 1, 3 * HALF], [], -4 / z**2) / z**2
    erfc = sp.exp(-(z**2)) / (sp.sqrt(sp.pi) * z) * _sum([1, HALF], [], -1 / z**2)
    return {
        sp.atan: sp.pi / 2 - _sum([HALF, 1], [3 * HALF], -1 / z**2) / z,
        sp.Si: sp.pi / 2 - f * sp.cos(z) - g * sp.sin(z),
        sp.Ci: f * sp.sin(z) - g * sp.cos(z),
        sp.erf: 1 - erfc,
        sp.erfc: erfc,
        sp.erfi: sp.exp(z**2) / (sp.sqrt(sp.pi) * z) * _sum([1, HALF], [], 1 / z**2),
    }.get(call.func)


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


_X = sp.Dummy("x")


@lru_cache(maxsize=256)
def _derivative(call: sp.Expr, order: int) -> sp.Expr:
    if order == 0:
        return call
    lower = _derivative(call, order - 1)
    if bounded.size(lower) > _LARGEST_DERIVATIVE:
        raise NoSeries
    if (derivative := lower.diff(_X)).has(sp.Derivative):
        raise NoSeries
    return derivative


def _taylor(call: sp.Function, at: sp.Expr) -> Iterator[sp.Expr]:
    of_x = call.func(*call.args[:-1], _X)
    for n in count():
        yield _derivative(of_x, n).xreplace({_X: at}) / sp.factorial(n)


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
        if isinstance(expr, OwnExpression) and (own := expr.end_series(self)) is not None:
            return own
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
        is_mixed = len(base.lowest) > 1 or any(term.logs for term in base.terms)  # so that no one term leads
        if exponent.is_Integer and 0 < exponent <= self.depth + 4 and is_mixed:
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
