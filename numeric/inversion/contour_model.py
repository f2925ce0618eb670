"""The contour integral as a spectrum that can be integrated: where it holds, and its check by quadrature."""

from collections.abc import Callable, Sequence
from functools import lru_cache
from typing import NamedTuple

import numpy as np
import sympy as sp

from analytic.algebra.precise import precise_function
from analytic.errors import InputError
from analytic.isolation import isolated
from analytic.pairs.contour import ContourPSD, terms_of
from analytic.paper.kernels import Kernel

from ..checks import Array
from ..integrals.model import Model
from ..integrals.pieces import smooth_pieces
from ..integrals.spectra import from_signed_formula
from .contour import Bent, Contour, Law
from .fit import F_TIMES_TAU

_NEAR = 1e3  # a spectrum that is negative within this ratio of a corner's frequency is refused
_SEARCHED, _STEP = 1e30, 0.08  # the ratio beyond the corners, and the step in ln f, of the search for that
_FADE = 10  # the ratio in f over which a ripple is faded out, before it would make the spectrum negative


@lru_cache(maxsize=32)
@isolated
def contour_at(variance: sp.Expr, symbols: tuple[sp.Symbol, ...], kernel: Kernel) -> Callable[..., Contour]:
    """A function from the values of the symbols, and any line, to the inverse of the variance."""
    laws, bent = terms_of(variance)
    numbers = [x for shape, level in laws.items() for x in (level, shape.power)]
    for level, p, _, (_, T, a, b) in bent:
        numbers += [level * T**p, p, sp.log(T), a, b]
    evaluate = isolated(precise_function(numbers, *symbols))

    @lru_cache(maxsize=32)
    def contour(values: Sequence[float], line: float | None = None) -> Contour:
        rest = iter(evaluate(*values))
        in_floats = [Law(next(rest), next(rest), shape.logs) for shape in laws]
        terms = [
            Bent(next(rest), next(rest), term.logs, term.bend.row, next(rest), next(rest), next(rest)) for term in bent
        ]
        return Contour(in_floats, terms, kernel, line)

    return contour


class ContourModel(NamedTuple):
    """The spectrum without its phase noise."""

    model: Model
    contour: Contour
    band: tuple[float, float]
    """Where it is the exact integral. Beyond that its ripple would make it negative, and is left out."""
    ripple: float
    """The largest share of S_y, at the corners, that depends on the line."""


def _band(negative: Array, corners: Array) -> tuple[float, float]:
    """From the frequencies at which the spectrum is negative."""
    too_near = negative[(negative > corners[0] / _NEAR) & (negative < corners[-1] * _NEAR)]
    if too_near.size:
        raise InputError(f"it is negative at f = {min(too_near, key=lambda x: abs(np.log(x / corners[0]))):.3g} Hz")
    below, above = negative[negative < corners[0]], negative[negative > corners[0]]
    return float(below.max(initial=0)) * _FADE, float(above.min(initial=np.inf)) / _FADE


def _with_faded_ripple(contour: Contour, band: tuple[float, float]) -> Callable[[Array], Array]:
    def density(f: Array) -> Array:
        values, outside = contour(f), (f < band[0]) | (f > band[1])
        if outside.any():
            beyond = np.maximum(band[0] / f[outside], f[outside] / band[1])
            kept = np.cos(np.pi / 2 * np.minimum(np.log(beyond) / np.log(_FADE), 1)) ** 2
            kept = np.where(beyond < _FADE, kept, 0)
            values[outside] = kept * values[outside] + (1 - kept) * contour.without_ripple(f[outside])
        return values

    return density


@lru_cache(maxsize=4)  # a derivation checks the integral, and a method then makes a spectrum of it
def contour_model(psd: ContourPSD, line: float | None = None) -> ContourModel:
    """For a formula with no parameter. One that is negative near a corner is refused."""
    contour = contour_at(psd.summed, (), psd.kernel)((), line)
    ruled = [from_signed_formula(psd.ruled)] if psd.ruled != 0 else []
    corners = np.sort(F_TIMES_TAU / contour.corners) if contour.corners.size else np.ones(1)

    def total(f: Array) -> Array:
        return contour(f) + sum(model(f) for model in ruled)

    f = np.exp(np.arange(np.log(corners[0] / _SEARCHED), np.log(corners[-1] * _SEARCHED), _STEP))
    band = _band(f[total(f) < 0], corners)
    density = _with_faded_ripple(contour, band)
    whole = Model.sum_of([Model(density, lambda: smooth_pieces(density, 0, np.inf)), *ruled])
    if (whole.lines[:, 1] < 0).any():
        raise InputError("it has a spectral line of negative power")
    model = Model(lambda f: np.maximum(whole.density(f), 0), whole.make_pieces, whole.lines)
    at_corners = total(corners)
    if not at_corners.all():
        raise InputError("it is zero")
    return ContourModel(model, contour, band, float((contour.ripple(corners) / at_corners).max()))
