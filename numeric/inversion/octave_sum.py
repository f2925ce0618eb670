"""The octave sum of a formula, in a form that can be integrated."""

from functools import cache

import numpy as np
import sympy as sp

from analytic.errors import InputError
from analytic.pairs.octaves import octave_sum

from ..bridge.curve import Curve
from ..checks import Array
from ..integrals.model import Model
from ..integrals.pieces import SCAN, TOLERANCE, ArrayFunction, smooth_pieces
from ..integrals.spectra import band_function, first_negative, from_formula

_MOST_CANCELLATION = 100  # the curve holds 1e-11, and the integral needs 1e-9
_FLOAT_DECADES = 200  # the rest of its range is for the level
_SIDES = 1 - 1e-6, 1 + 1e-6


def _octave_sum(curve: Curve) -> ArrayFunction:
    """From the curve's own values, or as one formula where those would cancel."""
    octaves = octave_sum(curve.kernel)
    nodes, weights = (np.array(column, dtype=float) for column in octaves)
    as_one_formula = cache(lambda: band_function(octaves.of(curve.variance), TOLERANCE))

    def summed(f: Array) -> Array:
        with np.errstate(over="ignore"):
            terms = weights * curve.signed(nodes / f[..., None]) / f[..., None]
        if np.isinf(terms).any():
            raise InputError("the octave sum leaves the range of a float, as the variance grows too fast")
        total = terms.sum(axis=-1)
        doubtful = ~(np.abs(terms).sum(axis=-1) <= _MOST_CANCELLATION * np.abs(total))
        if doubtful.any():
            total[doubtful] = as_one_formula()(f[doubtful])
        return total

    return summed


def explicit_model(curve: Curve, by_rule: sp.Expr) -> Model:
    """The octave sum of a curve plus the spectrum `by_rule`. A sum that is negative anywhere is refused."""
    octaves = octave_sum(curve.kernel)
    # Each corner of the formula comes back once for each node.
    marks = np.outer([float(node) for node in octaves.nodes], 1 / curve.sharp_places).ravel().tolist()
    summed = _octave_sum(curve)
    # The steepest spectrum that the kernel allows must stay within a float.
    scan = max(SCAN[0], 10 ** (_FLOAT_DECADES / curve.kernel.alpha_range[0])), SCAN[1]
    beside = Model(np.zeros_like, list) if by_rule == 0 else from_formula(by_rule, None)

    def density(f: Array) -> Array:
        return summed(f) + beside.density(f)

    if (where := first_negative(density, np.outer(marks, _SIDES).ravel())) is not None:
        raise InputError(f"the octave sum is negative at f = {where:.4g} Hz, so it is no spectrum")
    return Model(density, lambda: [*smooth_pieces(summed, 0, np.inf, marks, scan), *beside.pieces], beside.lines)
