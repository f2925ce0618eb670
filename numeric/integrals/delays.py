"""A spectrum with delays as a sum of amplitudes times cos(2πf·delay + phase), which no quadrature has to follow."""

import math
from itertools import pairwise
from typing import NamedTuple

import sympy as sp

from analytic.algebra.complex_parts import split_complex
from analytic.algebra.terms import expand_terms

_APART = 8  # radians from zero or from a peak, beyond which the cosines do not cancel one another


class Delayed(NamedTuple):
    """amplitude · cos(2πx·delay + phase), for low < x < high."""

    amplitude: sp.Expr
    low: float
    high: float
    delay: float = 0.0
    phase: float = 0.0


def _oscillates(expr: sp.Expr, x: sp.Symbol) -> bool:
    """An oscillation in ln x does not count, since it slows as x grows."""
    angles = (call.args[0] for call in expr.atoms(sp.sin, sp.cos, sp.tan))
    return any(angle.replace(sp.log, lambda _: sp.Dummy()).has(x) for angle in angles)


def _as_cosines(expr: sp.Expr, x: sp.Symbol, fast: set[sp.Expr], low: float, high: float) -> list[Delayed]:
    """The `fast` sines and cosines multiplied out. The slow ones stay in the amplitudes.

    A real sum of terms A exp(iωx) is its term at ω = 0, plus 2 Re A cos ωx + 2 Im A cos(ωx + π/2) for each ω > 0.
    """
    if not fast:
        return [Delayed(expr, low, high)]
    slow = {call: sp.Dummy(real=True) for call in expr.atoms(sp.sin, sp.cos) - fast if call.has(x)}
    exact = {number: sp.Rational(number) for number in expr.atoms(sp.Float)}  # or neighbouring terms would not cancel
    terms = expand_terms(expr.xreplace(slow).xreplace(exact), x)
    if any(_oscillates(shape.other, x) for shape in terms):
        return [Delayed(expr, low, high)]
    amplitudes: dict[tuple[float, float], sp.Expr] = {}
    for shape, c in terms.items():
        decay, omega = split_complex(shape.rate)
        real, imaginary = split_complex(c * shape._replace(rate=decay).expr(x))
        by_phase = {0.0: 2 * real, math.pi / 2: 2 * imaginary} if omega else {0.0: real}
        for phase, amplitude in by_phase.items() if omega >= 0 else ():
            key = float(omega / (2 * sp.pi)), phase
            amplitudes[key] = amplitudes.get(key, sp.S.Zero) + amplitude
    restored = {dummy: call for call, dummy in slow.items()}
    return [
        Delayed(amplitude.xreplace(restored), low, high, *key)
        for key, amplitude in amplitudes.items()
        if amplitude != 0
    ]


def intervals_of(expr: sp.Expr, x: sp.Symbol, low: float, high: float, peaks: list[float]) -> list[Delayed]:
    """The formula in pieces. Near zero and near the `peaks` its cosines may cancel, so there it stays whole."""
    rates = {call: call.args[0].diff(x) for call in expr.atoms(sp.sin, sp.cos)}
    reaches = {call: _APART / abs(float(rate)) for call, rate in rates.items() if rate.is_number and rate != 0}
    places = [0.0, *peaks]
    cuts = {place + side * reach for place in places for reach in reaches.values() for side in (-1, 1)}
    found = []
    for start, stop in pairwise(sorted({low, high, *(cut for cut in cuts if low < cut < high)})):
        inside = (start + stop) / 2 if stop < math.inf else 2 * start + 1
        distance = min(abs(inside - place) for place in places)
        fast = {call for call, reach in reaches.items() if distance > reach}
        found += _as_cosines(expr, x, fast, start, stop)
    return found
