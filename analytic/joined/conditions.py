"""Comparisons that the parameters decide, and the condition under which their answers hold."""

import math
import random
from collections.abc import Iterable

import sympy as sp

from ..paper.node import NodeFunction

_TRIAL_POINTS = 500
_EQUAL = 1e-12  # relative difference of two numbers that only rounding keeps apart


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

    def _is_possible(self, pairs: list[tuple[sp.Expr, sp.Expr]]) -> bool:
        sides = sp.lambdify(self._parameters, pairs, "math", docstring_limit=0)
        draw = random.Random(0).uniform
        for _ in range(_TRIAL_POINTS):
            decades = draw(0, 30)
            point = [10 ** draw(-decades, decades) if x.is_positive else draw(-2, 2) for x in self._parameters]
            try:
                if all(low < high < math.inf for low, high in sides(*point)):
                    return True
            except (ArithmeticError, TypeError, ValueError):  # outside a float, or not real
                continue
        return False
