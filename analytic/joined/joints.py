"""The joints and the ends of a mask, as standards print them: with rounded levels, and with limits in τ."""

from typing import NamedTuple

import sympy as sp

from ..algebra import bounded
from ..algebra.questions import is_zero
from ..errors import InputError
from ..notes import Code, Note
from ..typeset import plain
from .chain import Chain, Law
from .conditions import Conditions

MOST_ROUNDING = 0.05  # the largest relative jump in σ that the printed digits explain
_NO_JUMP = 1e-9  # relative step between two numbers that only a float's rounding keeps apart
_NO_EXPONENT = 1e-12


class Mask(NamedTuple):
    """A chain whose end segments go on without end, and the τ between which the formula states it."""

    chain: Chain
    limits: tuple[sp.Expr, sp.Expr] = (sp.S.Zero, sp.oo)
    notes: tuple[Note, ...] = ()


def with_open_ends(chain: Chain) -> Mask:
    """Where the formula is zero or has no value at an end, its neighbour continues. Any other gap is refused."""
    stated = [index for index, law in enumerate(chain.laws) if not law.is_blank]
    if not stated:
        raise InputError("the formula is not positive at any τ")
    first, last = stated[0], stated[-1]
    if gaps := [index for index in range(first, last) if index not in stated]:
        raise InputError(
            f"the deviation is zero or has no value {chain.place_of(gaps[0])}. The discrete algorithm needs segments "
            "that meet"
        )
    intervals = chain.intervals()
    inner = Chain(chain.laws[first : last + 1], chain.corners[first:last])
    return Mask(inner, (intervals[first][0], intervals[last][1]))


def _is_rounded_to_one(expr: sp.Basic) -> bool:
    """Whether it is a power that only the rounding of decimal exponents has left."""
    return bool(expr.is_Pow and expr.exp.is_Float and abs(expr.exp) < _NO_EXPONENT)


def _jump(before: Law, after: Law, corner: sp.Expr) -> sp.Expr | None:
    """The factor by which σ jumps at a corner, or None if the two laws meet there."""
    ratio = sp.powsimp(after.B / before.B * bounded.short_power(corner, after.mu - before.mu))
    ratio = ratio.replace(_is_rounded_to_one, lambda _: sp.S.One)
    if not ratio.is_number:
        return None if is_zero(ratio - 1) else sp.sqrt(bounded.tidy(ratio))
    return sp.sqrt(ratio.evalf()) if abs(ratio.evalf() - 1) > _NO_JUMP else None


def _refusal(factor: sp.Expr, corner: sp.Expr, reason: str = "") -> InputError:
    return InputError(
        f"the deviation jumps by a factor of {plain(factor, decimals=True)} at τ = {plain(corner, decimals=True)}"
        f"{reason}. The discrete algorithm needs segments that meet; write the formula with max or min, or give rows"
    )


def _moved_note(factor: sp.Expr, corner: sp.Expr, crossing: sp.Expr) -> Note:
    constant, rest = crossing.as_independent(*crossing.free_symbols, as_Add=False)
    place = f"{float(crossing):.8g}" if crossing.is_number else plain(constant.evalf() * rest)
    return Note(
        f"The deviation jumps by {100 * abs(float(factor) - 1):.2g} % at τ = {plain(corner, decimals=True)}. That is "
        f"taken as rounding, and the corner is moved to τ = {place}, where the two power laws cross.",
        Code.ASSUMED,
    )


def without_jumps(mask: Mask, typed_corners: set[sp.Expr], conditions: Conditions) -> Mask:
    """A corner with a jump of rounding moves to the crossing of its two laws. Any other jump is refused.

    Only a corner that a condition states can jump. The others are crossings already.
    """
    laws, places, notes = mask.chain.laws, [mask.limits[0], *mask.chain.corners, mask.limits[1]], []
    for index, corner in enumerate(mask.chain.corners):
        before, after = laws[index : index + 2]
        if corner not in typed_corners or (factor := _jump(before, after, corner)) is None:
            continue
        if not factor.is_number or abs(factor - 1) > MOST_ROUNDING + _NO_JUMP:
            raise _refusal(factor, corner)
        if before.mu == after.mu:
            raise _refusal(factor, corner, ", between two segments of the same slope")
        crossing, earlier, later = before.crossing(after), places[index], places[index + 2]
        if not (conditions.assume_less(earlier, crossing) and conditions.assume_less(crossing, later)):
            raise _refusal(factor, corner, ", and the two power laws do not cross between the corners beside it")
        places[index + 1] = crossing
        notes.append(_moved_note(factor, corner, crossing))
    return Mask(Chain(laws, tuple(places[1:-1])), mask.limits, tuple(notes))
