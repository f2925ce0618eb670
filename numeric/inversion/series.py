"""The exact series in a form that can be integrated.

Its terms at f and at 2f are the same but for one. So it is summed once, at the Chebyshev nodes of every octave, and
interpolated from there.
"""

from functools import lru_cache

import numpy as np
import sympy as sp
from numpy.polynomial import chebyshev

from analytic.errors import InputError
from analytic.pairs.octave_series import SLOWEST, OctaveSeries, far_difference
from analytic.paper.kinds import kernel_of
from analytic.symbols import f as F, tau as TAU

from ..bridge.analysis import analysis_of
from ..bridge.on_arrays import FormulaFunction
from ..checks import Array
from ..integrals.model import Model
from ..integrals.pieces import smooth_pieces
from ..integrals.spectra import band_function, from_signed_formula

_REACH = 200  # octaves on each side of 1 Hz, which is 60 decades
_RUN_UP = int(50 / SLOWEST)  # octaves before those, over which the terms fall by 2⁻⁵⁰ or more
_NODES = 12, 32, 96  # in an octave; more are tried while the interpolation is rough
_SLOW_OCTAVES = 100  # the most that may need mpmath
_ACCURACY = 1e-9
_CONFIRMED = 1e-6
_AROUND = 0.03, 1, 30  # times each corner of the variance


class _Octaves:
    """The sum, and that of its terms' sizes, which bounds its error."""

    def __init__(self, G: FormulaFunction, is_mirrored: bool, count: int) -> None:
        nodes = chebyshev.chebpts1(count)
        octaves = np.arange(-_REACH, _REACH + _RUN_UP) - (0 if is_mirrored else _RUN_UP)
        f = 2.0 ** (octaves[:, None] + (nodes + 1) / 2)
        terms = f * G(f, tolerance=_ACCURACY / 10, patience=_SLOW_OCTAVES * count)[0]  # f·S_y is the plain sum of these
        if not np.isfinite(terms).all():
            raise InputError("its terms leave the range of a float")

        def summed(rows: Array) -> Array:
            if is_mirrored:
                return -np.cumsum(rows[::-1], axis=0)[::-1][1 : 2 * _REACH + 1]
            return np.cumsum(rows, axis=0)[_RUN_UP:]

        self.f = f[: 2 * _REACH] if is_mirrored else f[_RUN_UP:]
        self.size = np.abs(summed(np.abs(terms))).max(axis=1, keepdims=True) / self.f
        self._coefficients = chebyshev.chebfit(nodes, summed(terms).T, count - 1)
        roughness = np.abs(self._coefficients[-2:]).sum(axis=0)
        self.is_smooth = bool((roughness <= _ACCURACY * (self.size * self.f)[:, 0]).all())

    def __call__(self, f: Array) -> Array:
        place = np.log2(f) + _REACH
        if place.size and not 0 <= place.min() <= place.max() < 2 * _REACH:
            raise InputError("the series is summed only from 1e-60 to 1e60 Hz")
        octave = place.astype(int)
        return chebyshev.chebval(2 * (place - octave) - 1, self._coefficients[:, octave], tensor=False) / f


@lru_cache(maxsize=4)  # a derivation checks the series, and a method then makes a spectrum of it
def _summed(G: sp.Expr, variance: sp.Expr, is_mirrored: bool) -> tuple[_Octaves, Model]:
    function = FormulaFunction([G], F, limits=True, far=lambda: far_difference(variance))
    attempts = (_Octaves(function, is_mirrored, count) for count in _NODES)
    octaves = next((attempt for attempt in attempts if attempt.is_smooth), None)
    if octaves is None:
        raise InputError("it has a peak that is too narrow to sum")
    return octaves, Model(octaves, lambda: smooth_pieces(octaves, 0, np.inf))


def series_model(series: OctaveSeries) -> Model:
    """The whole spectrum. One that is negative anywhere is refused."""
    ruled, G, is_mirrored, variance = series
    octaves, summed = _summed(G, variance, is_mirrored)
    total = summed if ruled == 0 else Model.sum_of([summed, from_signed_formula(ruled)])
    negative = octaves.f[total(octaves.f) < -_ACCURACY * octaves.size].tolist()
    negative += total.lines[total.lines[:, 1] < 0, 0].tolist()
    if negative:
        raise InputError(f"it is negative at f = {min(negative, key=lambda f: abs(np.log(f))):.3g} Hz")
    return Model(lambda f: np.maximum(total.density(f), 0), total.make_pieces, total.lines)


def check_series(series: OctaveSeries) -> None:
    """Refuse a series of numbers that is negative, or whose forward integral is not the variance."""
    series_model(series)
    tau = np.unique(np.outer(analysis_of(series.summed, TAU).crossovers or [1.0], _AROUND))
    found = _summed(series.G, series.summed, series.is_mirrored)[1].variance(tau, kernel_of("adev"))
    expected = band_function(series.summed.xreplace({TAU: F}))(tau)
    # The summed terms alone may change sign or die away, so τ²σ² at the shorter taus sets the scale too.
    size = np.maximum.accumulate(np.abs(expected) * tau**2) / tau**2
    if not (np.abs(found - expected) <= _CONFIRMED * size).all():
        raise InputError("quadrature does not confirm it")
