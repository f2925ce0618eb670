"""Formulas made shorter for a report, by names for the parts that repeat."""

from collections import defaultdict

import sympy as sp

from analytic.algebra import bounded
from analytic.expressions.constants import with_joined_logarithms
from analytic.expressions.factoring import InFront, InOrder, factored, shortened
from analytic.pairs.written_contour import AlongPath, PathVariable
from analytic.paper.closed_forms import ClosedForm
from analytic.paper.continuous import PositivePower
from analytic.paper.node import NodeFunction
from analytic.paper.special import JFunction
from numeric.bridge.stable_form import bare
from numeric.inversion.contour_function import ContourIntegral

_NAMES = {"decay rate": "λκβ", "angular frequency": "ωΩν", "complex rate": "psw"}
_SPELLED = {"lambda": "λ", "lamda": "λ", "kappa": "κ", "beta": "β", "omega": "ω", "Omega": "Ω", "nu": "ν"}
_VARIABLES = "tau", "τ", "t", "f"
_LONGEST_CONSTANT = 14  # operations


def _is_unwieldy(constant: sp.Expr) -> bool:
    roots = [power for power in constant.atoms(sp.Pow) if power.exp.is_Rational and not power.exp.is_Integer]
    is_nested = any(other != root and root.base.has(other) for root in roots for other in roots)
    return bool(is_nested or sp.count_ops(constant) > _LONGEST_CONSTANT) and not constant.has(sp.I)


def _with_short_constants(expr: sp.Expr) -> sp.Expr:
    """A product's constant as a decimal, where it holds nested roots, or is long."""
    if not expr.free_symbols:
        return expr.evalf(20) if _is_unwieldy(expr) else expr
    if expr.is_Add:
        constant, rest = expr.as_independent(*expr.free_symbols)
        return sp.Add(*map(_with_short_constants, (constant, *sp.Add.make_args(rest))))
    if expr.is_Mul:
        constant, rest = expr.as_independent(*expr.free_symbols)
        return sp.Mul(*map(_with_short_constants, (constant, *sp.Mul.make_args(rest))))
    return expr


def with_nodes_as_printed(expr: sp.Expr) -> sp.Expr:
    """Each node in the form of equation (47), with 1/(πτ₁) in front."""
    printed = {}
    for product in sp.preorder_traversal(expr):
        factors = sp.Mul.make_args(product) if isinstance(product, sp.Expr) else ()
        nodes = [factor for factor in factors if isinstance(factor, NodeFunction)]
        if len(nodes) == 1:
            printed[product] = InFront(product / (sp.pi * nodes[0]), nodes[0].power_of_ratio())
    if not printed:
        return expr
    with sp.evaluate(False):  # SymPy would compare the sides of each condition again
        return expr.xreplace(printed)


def _slope_parts(exprs: list[sp.Expr]) -> set[sp.Expr]:
    """The exponents and the arguments of J∞ that hold a parameter, each without its constant and its factor."""
    slopes = [power.exp for expr in exprs for power in expr.atoms(sp.Pow)]
    slopes += [call.args[0] for expr in exprs for call in expr.atoms(JFunction)]
    return {_varying_part(slope) for slope in slopes if slope.free_symbols}


def _varying_part(expr: sp.Expr) -> sp.Expr:
    part = expr.as_coeff_Add()[1].as_content_primitive()[1]
    return -part if part.could_extract_minus_sign() else part


def _as_bounds(condition: sp.Basic) -> sp.Basic:
    """A condition that is linear in one parameter, as a bound on that parameter."""
    if not isinstance(condition, sp.Lt | sp.Gt) or len(condition.free_symbols) != 1:
        return condition
    (symbol,), margin = condition.free_symbols, condition.gts - condition.lts
    slope = margin.diff(symbol)
    if not slope.is_number:
        return condition
    bound = -margin.xreplace({symbol: 0}) / slope
    return sp.Lt(bound, symbol, evaluate=False) if slope > 0 else sp.Lt(symbol, bound, evaluate=False)


class Presenter:
    """Rewrites the expressions of one report, and gathers the `definitions` and `conditions` that they then need."""

    def __init__(self, exprs: list[sp.Expr]) -> None:
        symbols = (s for expr in exprs for s in expr.free_symbols if not isinstance(s, PathVariable))
        self.taken = {_SPELLED.get(symbol.name, symbol.name) for symbol in symbols}
        self.definitions: dict[sp.Expr, tuple[sp.Expr, str]] = {}
        """For each name, its value and what it is."""
        self._conditions: list[sp.Basic] = []
        self._exprs = exprs

    def __call__(self, expr: sp.Expr) -> sp.Expr:
        return with_joined_logarithms(self._shortened(expr))

    def _shortened(self, expr: sp.Expr) -> sp.Expr:
        expr = expr.xreplace({call: call.written_out() for call in expr.atoms(ContourIntegral)})
        expr = self._without_ranges(bare(expr))
        expr = expr.xreplace({guard: sp.S.One for guard in expr.atoms(PositivePower) if guard.args[1] == 0})
        if isinstance(expr, InOrder):
            return InOrder(
                expr.factor, *(term if term.is_Order else _with_short_constants(term) for term in expr.terms)
            )
        if expr.has(sp.Order):
            return expr
        expr = _with_short_constants(expr)
        symbols = {symbol.name: symbol for symbol in expr.free_symbols}
        x = next((symbols[name] for name in _VARIABLES if name in symbols), None)
        if x is None or expr.has(sp.Sum, sp.Integral, sp.Piecewise, AlongPath):
            return expr if expr.has(sp.Sum, sp.Integral) else with_nodes_as_printed(expr)
        return factored(self._with_named_rates(expr, x), x)

    @property
    def conditions(self) -> list[sp.Basic]:
        """The tightest bounds on each parameter, and any other conditions."""
        found = list(dict.fromkeys(map(_as_bounds, self._conditions)))

        def is_implied(one: sp.Basic, other: sp.Basic) -> bool:
            if one == other or not isinstance(one, sp.Lt) or not isinstance(other, sp.Lt):
                return False
            slack = (one.rhs - one.lhs) - (other.rhs - other.lhs)
            return bool(slack.is_number and slack > 0)

        return [one for one in found if not any(is_implied(one, other) for other in found)]

    def is_on_a_slope(self, condition: sp.Basic) -> bool:
        """Whether a condition keeps an integral convergent. Any other puts corners or edges in order."""
        if not isinstance(condition, sp.Rel) or condition.has(NodeFunction):
            return False
        is_between_places = all(side.is_positive for side in condition.args)
        slopes = _slope_parts([bare(expr) for expr in self._exprs])
        return not is_between_places or _varying_part(condition.lhs - condition.rhs) in slopes

    def _without_ranges(self, expr: sp.Expr) -> sp.Expr:
        """Cases that are NaN outside a range of the parameters become one formula."""
        plain = {}
        for cases in expr.atoms(sp.Piecewise):
            if isinstance(cases, ClosedForm):
                closed = cases.args[-2]
                plain[cases] = cases.function
                if isinstance(cases.function, JFunction):
                    self.definitions[cases.function] = closed.expr, ""
                self._conditions += sp.And.make_args(closed.cond)
        expr = expr.xreplace(plain)
        ranged = [c for c in expr.atoms(sp.Piecewise) if len(c.args) == 2 and c.args[1].expr is sp.nan]
        self._conditions += [part for cases in ranged for part in sp.And.make_args(cases.args[0].cond)]
        return expr.xreplace({cases: cases.args[0].expr for cases in ranged})

    def _name_for(self, value: sp.Expr, meaning: str) -> sp.Symbol:
        for name, known in self.definitions.items():
            if known == (value, meaning):
                return name
        letters = _NAMES[meaning]
        candidates = (f"{letter}{index or ''}" for index in range(100) for letter in letters)
        name = sp.Symbol(
            next(text for text in candidates if text not in self.taken), positive=not value.has(sp.I) or None
        )
        self.taken.add(name.name)
        self.definitions[name] = value, meaning
        return name

    def _with_named_rates(self, expr: sp.Expr, x: sp.Symbol) -> sp.Expr:
        """A rate that is made of several parameters, and stands in several functions of x, gets a name."""
        uses = defaultdict(list)
        for call in sorted(expr.atoms(sp.Function), key=sp.default_sort_key):
            rate = bounded.if_small(sp.expand_mul, call.args[-1] / x) if call.args[-1].has(x) else x
            if rate.has(x) or len(rate.free_symbols) < 2:
                continue
            multiple, unit = rate.as_content_primitive()
            if unit.could_extract_minus_sign():
                multiple, unit = -multiple, -unit
            uses[unit].append((call, multiple))
        named: dict[sp.Expr, sp.Expr] = {}
        for unit, calls in uses.items():
            if len(calls) > 1:
                is_decay = all(isinstance(call, sp.exp | sp.Ei | sp.expint) for call, _ in calls)
                meaning = "complex rate" if unit.has(sp.I) else "decay rate" if is_decay else "angular frequency"
                name = self._name_for(shortened(sp.factor_terms(unit)), meaning)
                named |= {call: call.func(*call.args[:-1], multiple * name * x) for call, multiple in calls}
        return expr.xreplace(named)
