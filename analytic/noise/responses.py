"""Responses to frequency noise: of a filter, of a loop, of a clock's time error and of a laser's line."""

import math
from collections.abc import Collection
from typing import NamedTuple

import sympy as sp

from ..algebra import bounded
from ..algebra.complex_parts import modulus, split_complex
from ..algebra.corners import SWITCHES
from ..ends.leading import leading_terms, slope_of
from ..errors import InputError, excerpt
from ..expressions import formula as formulas
from ..expressions.parser import parse
from ..statement import right_side
from ..symbols import f, t

s = sp.Symbol("s", positive=True)  # as the parser makes it; it stands for 2πif
_PADE_ORDER = 8


class Response(NamedTuple):
    gain: sp.Expr
    """|H(2πif)|², by which S_y is multiplied."""
    at_zero: float | None
    """H(0), by which a drift is; None if it is infinite or not known."""
    poles: sp.Poly | None
    """A polynomial in s with the poles of H as its roots. None if H has no such form, or is only a magnitude."""


def _pade(argument: sp.Expr) -> sp.Expr:
    """exp(x) as P(x)/P(−x). It has the modulus of a delay at every frequency, and its phase up to |x| ≈ 10."""
    n = _PADE_ORDER
    P = sp.Add(*(sp.binomial(n, k) * sp.factorial(2 * n - k) * s**k for k in range(n + 1)))
    return P.xreplace({s: argument}) / P.xreplace({s: -argument})


def _poles(H: sp.Expr) -> sp.Poly | None:
    H = H.xreplace(dict.fromkeys(H.atoms(*SWITCHES), sp.S.One)).xreplace({f: s / (2 * sp.pi * sp.I)})
    delays = {call: sp.Dummy() for call in H.atoms(sp.exp) if (call.args[0] / s).is_negative}
    rational = H.xreplace(delays)
    if not (rational.is_rational_function(s) and bounded.is_small(rational)):
        return None
    numbers = {sp.pi: bounded.exact(math.pi)}
    below = sp.fraction(sp.cancel(rational.xreplace(numbers)))[1]
    below = below.xreplace({dummy: _pade(call.args[0].xreplace(numbers)) for call, dummy in delays.items()})
    return sp.Poly(sp.fraction(sp.together(below))[0], s)


def _at_zero(H: sp.Expr) -> float | None:
    terms = leading_terms(H, f, -1)
    if terms is None or len(terms) > 1:
        return None
    for term, c in terms.items():
        if term.scale.growth == 0 and slope_of(term, -1) == 0 and not term.logs:
            real, imaginary = map(float, split_complex(c))
            return real if imaginary == 0 else abs(complex(real, imaginary))
        if term.scale.growth > 0 or (term.scale.growth == 0 and slope_of(term, -1) <= 0):
            return None
    return 0.0


def read_formula(response: formulas.Formula, valued: Collection[str] = ()) -> sp.Expr:
    """H, given as text or SymPy, in `f` and in this module's `s`."""
    if isinstance(response, str):
        expr = parse(right_side(response), f, valued=valued)
    else:
        expr = response if isinstance(response, sp.Expr) else formulas.read(response, f)
    names = {"s": s, "f": f}
    return expr.xreplace({symbol: names[symbol.name] for symbol in expr.free_symbols if symbol.name in names})


def read_response(response: formulas.Formula) -> Response:
    given = read_formula(response)
    given = given.xreplace({number: bounded.exact(float(number)) for number in given.atoms(sp.Float)})
    H = bounded.replace(given, {s: 2 * sp.pi * sp.I * f})
    if names := formulas.parameters(H):
        raise InputError(f"a response is a formula in f or s with no parameter; put in a number for {', '.join(names)}")
    gain = formulas.read(modulus(H) ** 2, f)
    if gain == 0 or gain.has(sp.DiracDelta):
        raise InputError(f"'{excerpt(response)}' is no filter's response")
    return Response(gain, _at_zero(H), _poles(given) if given.has(s, sp.I) else None)


def loop(corner: float, damping: float | None) -> tuple[sp.Expr, sp.Expr]:
    """1 − H and H of a loop, of the first order or, with a damping, of the second."""
    omega = 2 * sp.pi * bounded.exact(corner)
    if damping is None:
        return s / (s + omega), omega / (s + omega)
    followed = 2 * bounded.exact(damping) * omega * s + omega**2
    return s**2 / (s**2 + followed), followed / (s**2 + followed)


calibration = sp.Symbol("T", positive=True)
_a, _b = sp.pi * f * t, sp.pi * f * calibration
_ahead, _behind = sp.sin(_a) / _a, sp.sin(_b) / _b

HOLDOVER = t**2 * ((_ahead - _behind) ** 2 + 4 * _ahead * _behind * sp.sin((_a + _b) / 2) ** 2)
"""The squared response of the time error after t, with the frequency measured over the T before. It starts as f²."""

_r = t / calibration
STRUCTURE_WEIGHTS = (t, 1 + _r), (calibration, _r * (1 + _r)), (t + calibration, -_r)
"""The same as lags and weights of D, the mean square change of phase over a lag."""

DRIFT_BIAS = t * (t + calibration) / 2
"""The time error of a unit drift."""

BETA_LINE = 8 * sp.log(2) * f / sp.pi**2
"""Frequency noise above this line broadens a laser's line (Di Domenico, Schilt and Thomann, 2010)."""

WIDTH_PER_RMS = sp.sqrt(8 * sp.log(2))
