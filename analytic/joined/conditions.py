"""Comparisons that the parameters decide, and the condition under which their answers hold."""

import math
import random
from collections.abc import Iterable
from functools import lru_cache

import sympy as sp

from ..paper.node import NodeFunction

_TRIAL_POINTS = 500
_EQUAL = 1e-12  # relative difference of two numbers that only rounding keeps apart


@lru_cache(maxsize=1024)
def _log_ratio(low: sp.Expr, high: sp.Expr) -> dict[sp.Expr, float] | None:
    """ln(high/low) as the weight of each parameter's logarithm, and a constant. None unless it has that form."""
    weights = {sp.S.One: 0.0}
    for factor in sp.Mul.make_args(high / low):
        base, exponent = factor.as_base_exp()
        if factor.is_number and factor.is_positive:
            weights[sp.S.One] += float(sp.log(factor.evalf()))
        elif base.is_Symbol and base.is_positive and exponent.is_number:
            weights[base] = weights.get(base, 0.0) + float(exponent)
        else:
            return None
    size = max((abs(weight) for base, weight in weights.items() if base != 1), default=0)
    return {base: weight / size for base, weight in weights.items()} if size else None


def _implies(held: tuple[sp.Expr, sp.Expr], asked: tuple[sp.Expr, sp.Expr]) -> bool:
    """Whether both compare the same product of powers, and the first is at least as strict: a²/b² < a²/c² and c < b."""
    if not all(side.is_positive for side in (*held, *asked)):
        return False
    first, second = _log_ratio(*held), _log_ratio(*asked)
    if first is None or second is None or first.keys() != second.keys():
        return False
    is_same = all(abs(first[base] - second[base]) < _EQUAL for base in first if base != 1)
    return is_same and second[sp.S.One] > first[sp.S.One] - _EQUAL


class Conditions:
    """What has been taken as true so far. Trial values of the parameters keep those choices consistent."""

    def __init__(self, parameters: Iterable[sp.Symbol]) -> None:
        self._parameters = sorted(parameters, key=str)
        self._held: list[tuple[sp.Expr, sp.Expr]] = []

    @property
    def condition(self) -> sp.Basic:
        return sp.And(*(sp.Lt(low, high, evaluate=False) for low, high in self._held))

    def known(self, low: sp.Expr, high: sp.Expr) -> bool | None:
        """Whether low < high, or None if that depends on parameters."""
        if (low, high) in self._held:
            return True
        if low == high or (high, low) in self._held:
            return False
        if low.is_infinite or high.is_infinite:
            return not low.is_infinite
        if low.is_positive and high.is_positive and not (low.is_number and high.is_number):
            for answer, asked in ((True, (low, high)), (False, (high, low))):
                if any(_implies(held, asked) for held in self._held):
                    return answer
            low, high = sp.powsimp(low / high), sp.S.One
        if low.is_number and high.is_number:
            return bool((high - low).evalf() > _EQUAL * abs(high.evalf()))
        return None if (high - low).has(NodeFunction) else (high - low).is_positive

    def assume_less(self, low: sp.Expr, high: sp.Expr) -> bool:
        """Whether low < high. If the parameters decide that, it is taken as true."""
        answer = self.known(low, high)
        if answer is None:
            self._held.append((low, high))
        return answer is not False

    def prefer_less(self, low: sp.Expr, high: sp.Expr) -> bool:
        """The same, but it is taken as false where no trial values allow it beside the earlier choices."""
        if (
            self.known(low, high) is None
            and self._is_possible(self._held)
            and not self._is_possible([*self._held, (low, high)])
        ):
            self._held.append((high, low))
        return self.assume_less(low, high)

    def allow_less(self, low: sp.Expr, high: sp.Expr) -> bool:
        """As `assume_less`, but it is taken as false where no trial values allow it even alone."""
        if self.known(low, high) is None and not self._is_possible([(low, high)]) and self._is_possible([(high, low)]):
            self._held.append((high, low))
        return self.assume_less(low, high)

    def example(self) -> dict[sp.Symbol, float] | None:
        """Values for which the condition holds, if the trials find any."""
        point = self._trial_within(self._held)
        return None if point is None else dict(zip(self._parameters, point, strict=True))

    def in_logarithms(self) -> list[dict[sp.Expr, float] | None]:
        """Each comparison as a sum that must be positive: the weight of each parameter's logarithm, and a constant."""
        return [_log_ratio(low, high) for low, high in self._held]

    def _is_possible(self, pairs: list[tuple[sp.Expr, sp.Expr]]) -> bool:
        return self._trial_within(pairs) is not None

    def _trial_within(self, pairs: list[tuple[sp.Expr, sp.Expr]]) -> list[float] | None:
        sides = sp.lambdify(self._parameters, pairs, "math", docstring_limit=0)
        draw = random.Random(0).uniform
        for _ in range(_TRIAL_POINTS):
            decades = draw(0, 30)
            point = [10 ** draw(-decades, decades) if x.is_positive else draw(-2, 2) for x in self._parameters]
            try:
                if all(low < high < math.inf for low, high in sides(*point)):
                    return point
            except (ArithmeticError, TypeError, ValueError):  # outside a float, or not real
                continue
        return None
