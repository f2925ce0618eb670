"""Responses to frequency noise: of a filter, of a loop, of a clock's time error and of a laser's line."""

from typing import NamedTuple

import sympy as sp

from ..algebra import bounded
from ..algebra.complex_parts import modulus, split_complex
from ..ends.leading import leading_terms, slope_of
from ..errors import InputError, excerpt
from ..expressions import formula as formulas
from ..expressions.parser import parse
from ..statement import right_side
from ..symbols import f, t

s = sp.Symbol("s")


class Response(NamedTuple):
    gain: sp.Expr
    """|H(2πif)|², by which S_y is multiplied."""
    at_zero: float | None
    """H(0), by which a drift is; None if it is infinite or not known."""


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


def in_frequency(response: formulas.Formula) -> sp.Expr:
    """H, given as text or SymPy in f or in s = 2πif, as a complex expression in f."""
    if isinstance(response, str):
        expr = parse(right_side(response), f)
    else:
        expr = response if isinstance(response, sp.Expr) else formulas.read(response, f)
    names = {"s": 2 * sp.pi * sp.I * f, "f": f}
    return bounded.replace(expr, {symbol: names[symbol.name] for symbol in expr.free_symbols if symbol.name in names})


def read_response(response: formulas.Formula) -> Response:
    H = in_frequency(response)
    if names := formulas.parameters(H):
        raise InputError(f"a response is a formula in f or s with no parameter; put in a number for {', '.join(names)}")
    H = H.xreplace({number: bounded.exact(float(number)) for number in H.atoms(sp.Float)})
    gain = formulas.read(modulus(H) ** 2, f)
    if gain == 0 or gain.has(sp.DiracDelta):
        raise InputError(f"'{excerpt(response)}' is no filter's response")
    return Response(gain, _at_zero(H))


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
