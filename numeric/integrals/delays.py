"""A product of oscillating formulas, sorted by how fast each of its parts turns."""

import math
from itertools import pairwise
from typing import NamedTuple

import sympy as sp

from analytic.algebra.complex_parts import split_complex
from analytic.algebra.terms import expand_terms

_TURNED = 8  # radians from a place where waves may cancel, beyond which they are taken apart


def _oscillates(expr: sp.Expr, x: sp.Symbol) -> bool:
    """A wave in ln x does not count: it slows as x grows."""
    angles = (call.args[0] for call in expr.atoms(sp.sin, sp.cos, sp.tan))
    return any(angle.replace(sp.log, lambda _: sp.Dummy()).has(x) for angle in angles)


def _turns(expr: sp.Expr, x: sp.Symbol) -> list[tuple[sp.Expr, sp.Expr]] | None:
    if not _oscillates(expr, x):
        return [(sp.S.Zero, expr)]
    # Rounded frequencies would spoil the cancellation between neighbouring terms.
    terms = expand_terms(expr.xreplace({number: sp.Rational(number) for number in expr.atoms(sp.Float)}), x)
    if any(_oscillates(shape.other, x) for shape in terms):
        return None
    return [(split_complex(shape.rate)[1], c * shape.expr(x)) for shape, c in terms.items()]


class Stretch(NamedTuple):
    """amplitude · cos(2πx·delay + phase), for low < x < high."""

    amplitude: sp.Expr
    low: float
    high: float
    delay: float = 0.0
    phase: float = 0.0


def _taken_apart(expr: sp.Expr, x: sp.Symbol, fast: set[sp.Expr], low: float, high: float) -> list[Stretch]:
    """The `fast` sines and cosines as waves. The others stay in the amplitudes."""
    hidden = {call: sp.Dummy(real=True) for call in expr.atoms(sp.sin, sp.cos) - fast if call.has(x)}
    turns = _turns(expr.xreplace(hidden), x) if fast else None
    if turns is None:
        return [Stretch(expr, low, high)]
    shown = {dummy: call for call, dummy in hidden.items()}
    amplitudes: dict[tuple[float, float], sp.Expr] = {}
    for turn, term in turns:
        if turn >= 0:  # each of the others is the conjugate of one of these
            real, imaginary = split_complex(sp.powsimp(term * sp.exp(-sp.I * turn * x), combine="exp"))
            for phase, part in ((0.0, real), (math.pi / 2, imaginary)) if turn else ((0.0, real / 2),):
                key = float(turn / (2 * sp.pi)), phase
                amplitudes[key] = amplitudes.get(key, sp.S.Zero) + 2 * part.xreplace(shown)
    return [Stretch(amplitude, low, high, *key) for key, amplitude in amplitudes.items() if amplitude != 0]


def stretches(expr: sp.Expr, x: sp.Symbol, low: float, high: float, marks: list[float]) -> list[Stretch]:
    """A formula with delays as a sum of waves. Near zero and the `marks`, where those may cancel, it stays whole."""
    slopes = {call: call.args[0].diff(x) for call in expr.atoms(sp.sin, sp.cos)}
    reaches = {call: _TURNED / abs(float(slope)) for call, slope in slopes.items() if slope.is_number and slope != 0}
    places = [0.0, *marks]
    cuts = {place + side * reach for place in places for reach in reaches.values() for side in (-1, 1)}
    found = []
    for start, stop in pairwise(sorted({low, high, *(cut for cut in cuts if low < cut < high)})):
        inside = (start + stop) / 2 if stop < math.inf else 2 * start + 1
        distance = min(abs(inside - place) for place in places)
        found += _taken_apart(expr, x, {call for call, reach in reaches.items() if distance > reach}, start, stop)
    return found
