"""Where a formula switches from one expression to another: max, min, steps, cases and abs."""

import math
from itertools import combinations

import sympy as sp

SWITCHES = (sp.Heaviside, sp.Piecewise, sp.Abs, sp.sign, sp.Max, sp.Min)
_MAX_CASES = 32


def has_corners(expr: sp.Expr) -> bool:
    """Whether a formula is joined from pieces, by max, min, cases or a step."""
    return bool(expr.has(sp.Max, sp.Min, sp.Piecewise, sp.Heaviside))


def margins(expr: sp.Expr) -> list[sp.Expr]:
    """Expressions, one of which changes sign at each corner."""
    found = []
    for switch in expr.atoms(*SWITCHES):
        if isinstance(switch, sp.Piecewise):
            found += [test.lhs - test.rhs for _, condition in switch.args for test in condition.atoms(sp.Rel)]
        elif isinstance(switch, sp.Max | sp.Min):
            found += [first - second for first, second in combinations(switch.args, 2)]
        else:
            found.append(switch.args[0])
    return sorted(set(found), key=sp.default_sort_key)


def as_cases(expr: sp.Expr, x: sp.Symbol) -> sp.Expr:
    """The formula as one Piecewise, if it has a few cases in x; otherwise as it is."""
    switches = [switch for switch in expr.atoms(sp.Piecewise, sp.Max, sp.Min) if switch.has(x)]
    is_nested = any(extreme.has(sp.Piecewise) for extreme in expr.atoms(sp.Max, sp.Min))
    if not switches or is_nested or math.prod(len(switch.args) for switch in switches) > _MAX_CASES:
        return expr
    cases = expr.replace(lambda e: isinstance(e, sp.Max | sp.Min) and e.has(x), _extreme_as_cases)
    return sp.piecewise_fold(cases)


def _extreme_as_cases(extreme: sp.Expr) -> sp.Expr:
    beats, values = sp.Ge if isinstance(extreme, sp.Max) else sp.Le, extreme.args
    return sp.Piecewise(
        *((value, sp.And(*(beats(value, later) for later in values[i + 1 :]))) for i, value in enumerate(values))
    )


def with_indicators(expr: sp.Expr, x: sp.Symbol) -> sp.Expr:
    """Cases that the parameters alone choose between, as a sum of each case times a factor that is 1 or 0."""

    def is_chosen(part: sp.Expr) -> bool:
        return type(part) is sp.Piecewise and part.has(x) and not any(condition.has(x) for _, condition in part.args)

    def as_sum(cases: sp.Piecewise) -> sp.Expr:
        if cases.args[-1].expr is sp.nan:  # a range of the parameters, which is in the way only of cases in x
            value, condition = cases.args[0]
            is_around_cases = len(cases.args) == 2 and type(value) is sp.Piecewise
            return sp.Piecewise((1, condition), (sp.nan, True)) * value if is_around_cases else cases
        terms = []
        for chosen, (value, _) in enumerate(cases.args):
            indicator = sp.Piecewise(*((int(n == chosen), condition) for n, (_, condition) in enumerate(cases.args)))
            terms.append(indicator * value)
        return sp.Add(*terms)

    return expr.replace(is_chosen, as_sum)


def without_deltas(expr: sp.Expr) -> sp.Expr:
    """A spectrum without its lines, or a derivative without the spikes at its corners."""
    return expr.replace(sp.DiracDelta, lambda *_: sp.S.Zero)
