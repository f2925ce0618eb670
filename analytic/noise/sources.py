"""The sources of noise that a Kalman filter's states stand for.

A source is white noise w of intensity q, a Gauss–Markov process z′ + z/T = w, or a resonant one,
z″ + 2ζz′/T + z/T² = w. Its order says what it adds to: 0 the measured phase, 1 the rate of the phase, 2 that of the
frequency, and 3 that of the drift.
"""

from collections import defaultdict
from typing import NamedTuple

import sympy as sp

from ..algebra.bands import split_spectrum
from ..algebra.bounded import is_small
from ..symbols import f

ORDER = sp.Symbol("order", integer=True)
TIME, DAMPING = sp.symbols("T zeta", positive=True)
_OMEGA = 2 * sp.pi * f
WHITE_DENSITY = 2 * _OMEGA ** (2 - 2 * ORDER)
MARKOV_DENSITY = WHITE_DENSITY / (_OMEGA**2 + 1 / TIME**2)
RESONANT_DENSITY = WHITE_DENSITY / ((_OMEGA**2 - 1 / TIME**2) ** 2 + (2 * DAMPING * _OMEGA / TIME) ** 2)
"""S_y of each kind of source, for q = 1."""

_U = sp.Symbol("u", positive=True)  # ω²
_DIGITS = 40
_CANCELLED = 1e-12


class NoiseSource(NamedTuple):
    """White noise if `time` is None. For that of order 0, `intensity` is the variance of each sample."""

    order: int
    intensity: float
    time: float | None = None
    damping: float | None = None

    @property
    def states(self) -> int:
        """How many it has of its own."""
        return (self.time is not None) + (self.damping is not None)


class Recognised(NamedTuple):
    sources: list[NoiseSource]
    is_whole: bool
    """Whether they are all of the formula but its lines."""


def _polynomial(expr: sp.Expr) -> sp.Poly:
    return sp.Poly([sp.Rational(c.evalf(_DIGITS)) for c in sp.Poly(expr, _U).all_coeffs()], _U)


def _fractions(term: sp.Expr) -> dict[sp.Expr, sp.Expr] | None:
    """The weights of u, 1, 1/u, 1/u² and each 1/(u + u₀) in a term, if it has no other parts."""
    in_u = term.xreplace({f: sp.sqrt(_U) / (2 * sp.pi)})
    if not (in_u.is_rational_function(_U) and is_small(in_u)):
        return None
    above, below = map(_polynomial, in_u.as_numer_denom())
    (at_zero,), rest = below.terms_gcd()
    poles, quotient = {root.evalf(_DIGITS) for root in rest.real_roots()}, above.quo(below)
    if at_zero > 2 or quotient.degree() > 1 or len(poles) < rest.degree() or any(pole > 0 for pole in poles):
        return None
    weights = {_U: quotient.nth(1), sp.S.One: quotient.nth(0)}
    for n in range(at_zero):
        weights[_U ** (n - at_zero)] = (above.as_expr() / rest.as_expr()).diff(_U, n).subs(_U, 0)
    for pole in poles:
        weights[1 / (_U - sp.Float(pole, 15))] = above.as_expr().subs(_U, pole) / below.diff().as_expr().subs(_U, pole)
    return weights


def _take(weights: dict[sp.Expr, float], part: sp.Expr, amount: float) -> bool:
    """Take an amount from one weight, if it holds as much."""
    left = weights[part] - amount
    if left >= -_CANCELLED * amount:
        weights[part] = left if left > _CANCELLED * amount else 0.0
    return left >= -_CANCELLED * amount


def _sources(weights: dict[sp.Expr, float]) -> list[NoiseSource] | None:
    """A negative Markov part, with some of the random walk, is an integrated source; with white noise, one of phase."""
    white = {1: sp.S.One, 2: 1 / _U, 3: 1 / _U**2}
    markov = []
    for part, weight in [(part, weight) for part, weight in weights.items() if part not in white.values() and weight]:
        rate_squared = float(1 / part - _U)
        time = rate_squared**-0.5
        if weight > 0:
            markov.append(NoiseSource(1, weight / 2, time))
        elif _take(weights, white[2], -weight):
            markov.append(NoiseSource(2, -weight * rate_squared / 2, time))
        elif _take(weights, white[1], -weight / rate_squared):
            markov.append(NoiseSource(0, -weight / rate_squared / 2, time))
        else:
            return None
    if any(weights[part] < 0 for part in white.values()):
        return None
    return [*(NoiseSource(order, weights[part] / 2) for order, part in white.items() if weights[part]), *markov]


def recognise(psd: sp.Expr, f_high: float | None, dt: float) -> Recognised:
    """The white, random-walk and first-order Markov terms of a formula without parameters.

    White phase noise is white from one sample to the next only if its cut-off reaches 1/(2 dt).
    """
    weights: dict[sp.Expr, float] = defaultdict(float)
    phase_variance, is_whole = 0.0, True
    for band in split_spectrum(psd)[0]:
        cutoff = min(float(band.high), f_high or float("inf"))
        is_wide = band.low == 0 and 2 * cutoff * dt > 1 - 1e-9
        for term in sp.Add.make_args(band.density):
            parts = _fractions(term) if is_wide else None
            if parts is None:
                is_whole = False
                continue
            if rising := parts.pop(_U):  # S_x = S_y/ω² is then flat, at this level
                phase_variance += float(rising) * cutoff
            if band.is_whole:
                for part, weight in parts.items():
                    weights[part] += float(weight)
            elif any(parts.values()):
                is_whole = False
    sources = _sources(weights)
    if sources is None or phase_variance < 0:
        return Recognised([], False)
    return Recognised([NoiseSource(0, phase_variance), *sources] if phase_variance else sources, is_whole)
