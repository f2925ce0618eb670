"""The unit of a formula, from the units of its parameters. A unit is a product of powers of positive symbols."""

from collections.abc import Mapping, Sequence
from enum import IntEnum
from typing import NamedTuple

import sympy as sp

from ..symbols import f, tau

SECOND, RADIAN = sp.symbols("s rad", positive=True)
_SMALLEST_CONSTANT = sp.Rational(1, 1000)  # a smaller number in front of a term is the level of a noise


class Mismatch(Exception):
    """Two parts of a formula that must have one unit, each with the unit that it has."""

    def __init__(self, *parts: tuple[sp.Expr, sp.Expr]) -> None:
        self.parts = parts


class _Level(IntEnum):
    """What sets the size of a part. In a product the highest counts."""

    NONE = 0  # only τ, f, constants and time constants
    WITH_UNIT = 1
    WITHOUT_UNIT = 2


class _Part(NamedTuple):
    expr: sp.Expr
    unit: sp.Expr
    level: _Level

    @property
    def is_of_time(self) -> bool:
        return self.unit.free_symbols <= {SECOND}


def _without_angle(unit: sp.Expr) -> sp.Expr:
    return unit.xreplace({RADIAN: sp.S.One})


def _alternatives(expr: sp.Expr) -> Sequence[sp.Expr]:
    """The parts that must have the unit of the whole."""
    if isinstance(expr, sp.Piecewise):
        return [case.expr for case in expr.args if case.expr not in (0, sp.nan)]
    return expr.args if isinstance(expr, sp.Add | sp.Max | sp.Min) else ()


class Dimensions(NamedTuple):
    """The `units` of some parameters, and the `numbers` of any that have one."""

    units: Mapping[sp.Symbol, sp.Expr]
    numbers: Mapping[sp.Symbol, sp.Expr]

    def unit_of(self, expr: sp.Expr) -> sp.Expr | None:
        """None if no term has a level with a unit. Raises `Mismatch`."""
        whole = self._part(expr, is_outermost=True)
        return whole.unit if whole.level is _Level.WITH_UNIT else None

    def require(self, expr: sp.Expr, unit: sp.Expr, name: sp.Expr) -> None:
        """That a time or a frequency is one."""
        if (found := self.unit_of(expr)) not in (None, unit):
            raise Mismatch((expr, found), (name, unit))

    def _part(self, expr: sp.Expr, is_outermost: bool = False) -> _Part:
        if expr in (tau, f):
            return _Part(expr, SECOND if expr == tau else 1 / SECOND, _Level.NONE)
        if expr.is_number:
            return _Part(expr, sp.S.One, _Level.NONE)
        if expr.is_Symbol:
            level = _Level.WITH_UNIT if expr in self.units else _Level.WITHOUT_UNIT
            return _Part(expr, self.units.get(expr, sp.S.One), level)
        for test in expr.atoms(sp.Rel) if isinstance(expr, sp.Piecewise) else ():
            self._common(test.lhs - test.rhs, test.args, is_outermost=False)
        if alternatives := _alternatives(expr):
            return self._common(expr, alternatives, is_outermost)
        if expr.is_Mul:
            return self._product(expr)
        if expr.is_Pow:
            return self._power(expr, is_outermost)
        return self._function(expr)

    def _product(self, expr: sp.Expr) -> _Part:
        factors = [self._part(factor) for factor in expr.args]
        has_typed_level = abs(expr.as_coeff_Mul()[0]) < _SMALLEST_CONSTANT and all(x.is_of_time for x in factors)
        level = _Level.WITHOUT_UNIT if has_typed_level else max(factor.level for factor in factors)
        return _Part(expr, sp.Mul(*(factor.unit for factor in factors)), level)

    def _power(self, expr: sp.Expr, is_outermost: bool) -> _Part:
        self._require_plain(expr.exp)
        exponent = expr.exp.xreplace(self.numbers)
        base = self._part(expr.base, is_outermost and bool(exponent.is_positive))
        if base.unit != 1 and not exponent.is_number:
            return _Part(expr, sp.S.One, _Level.WITHOUT_UNIT)
        return _Part(expr, base.unit**exponent if base.unit != 1 else base.unit, base.level)

    def _function(self, call: sp.Expr) -> _Part:
        if isinstance(call, sp.Abs | sp.re):
            return self._part(call.args[0])
        if isinstance(call, sp.Heaviside | sp.DiracDelta):  # their argument is a difference of times or frequencies
            argument = self._part(call.args[0])
            return _Part(call, 1 / argument.unit if isinstance(call, sp.DiracDelta) else sp.S.One, _Level.NONE)
        for argument in call.args:
            if isinstance(argument, sp.Expr):
                self._require_plain(argument)
        return _Part(call, sp.S.One, _Level.NONE)

    def _require_plain(self, argument: sp.Expr) -> None:
        part = self._part(argument)
        if part.level is _Level.WITH_UNIT and _without_angle(part.unit) != 1:
            raise Mismatch((argument, part.unit), (sp.Symbol("the argument of a function"), sp.S.One))

    def _common(self, expr: sp.Expr, terms: Sequence[sp.Expr], is_outermost: bool) -> _Part:
        """An outermost sum adds noises. An inner one, as in τ + T or 1 + (ωτ)², may only set a time constant."""
        parts = [self._part(term, is_outermost) for term in terms]
        known = [part for part in parts if part.level is _Level.WITH_UNIT]
        plain = [part for part in parts if part.level is _Level.NONE]
        if not known:
            agree = len(plain) == len(parts) and len({part.unit for part in plain}) == 1
            return _Part(expr, parts[0].unit, _Level.NONE if agree else _Level.WITHOUT_UNIT)
        if not is_outermost:
            for scale in plain:
                if all(_without_angle(part.unit) == scale.unit for part in known):
                    return _Part(expr, scale.unit, _Level.NONE)
        compared = [*known, *(plain if not is_outermost and known[0].is_of_time else ())]
        for other in compared[1:]:
            if other.unit != known[0].unit:
                raise Mismatch((known[0].expr, known[0].unit), (other.expr, other.unit))
        return _Part(expr, known[0].unit, _Level.WITH_UNIT)
