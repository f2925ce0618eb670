"""A proof that an expression is zero by arithmetic alone, whatever the values of its symbols and functions.

Each of those gets a random whole number, and the arithmetic is done exactly, modulo a prime of 255 bits. A rational
function that is not zero has that value with a chance of its degree over the prime (Schwartz and Zippel).
"""

import math
import random

import sympy as sp

_PRIME = 2**255 - 19
_IMAGINARY_UNIT = pow(2, (_PRIME - 1) // 4, _PRIME)  # its square is −1


class _Residues:
    def __init__(self) -> None:
        self._known: dict[sp.Basic, int] = {sp.I: _IMAGINARY_UNIT}
        self._random = random.Random(0)

    def of(self, expr: sp.Basic) -> int:
        if expr not in self._known:
            self._known[expr] = self._computed(expr) % _PRIME
        return self._known[expr]

    def _computed(self, expr: sp.Basic) -> int:
        if expr.is_Rational:
            return int(expr.p) * pow(int(expr.q), -1, _PRIME)
        if expr.is_Add:
            return sum(map(self.of, expr.args))
        if expr.is_Mul:
            return math.prod(map(self.of, expr.args))
        if expr.is_Pow and expr.exp.is_Integer:
            return pow(self.of(expr.base), int(expr.exp), _PRIME)
        return self._random.randrange(_PRIME)


def cancels_exactly(expr: sp.Expr) -> bool:
    """Whether its terms cancel by arithmetic. False says nothing of an identity such as sin²x + cos²x = 1."""
    try:
        return not expr.has(sp.nan, sp.zoo) and _Residues().of(expr) == 0
    except ValueError:  # it divides by zero
        return False
