"""The width of a laser's line.

The shape is the Fourier transform of the coherence of the field over an observation of length T:

    L(ν) = 2 ∫₀^T g(t) cos(2πνt) dt,    g(t) = exp(−D(t)/2) (1 − t/T),    D(t) = 4 ∫ S_ν sin²(πft)/f² df from 1/T up.

A spur of modulation index β multiplies g by J₀(2β sin πft).
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from analytic.errors import Diverges, InputError
from analytic.noise import responses
from analytic.paper.kernels import difference_kernel
from analytic.symbols import f as F

from ..bridge.curve import runs_of
from ..bridge.on_arrays import plain_function
from ..checks import Array
from .model import Model
from .pieces import Smooth, Wave
from .timing import weighted_power

_PER_DECADE, _HIGHEST, _MOST_INTERVALS = 400, 1e20, 300  # of the search along the β-separation line
_INTEGRALS_PER_DECADE, _LAGS_PER_DECADE = 24, 300
_RESOLVED_CYCLES = 12  # of a spur, which the lags can follow; beyond them its mean serves
_WINGS = 5  # the peak is taken to reach this many widths each way, which holds 94 % of a Lorentzian


class LineShape(NamedTuple):
    width: float
    """The full width at half maximum, in Hz."""
    share: float
    """The part of the power that is in that peak."""


def phase_change(model: Model, hertz: float, lags: Array) -> Array:
    """D(t) in rad², for S_ν = hertz² S_y, without the spurs."""
    return (2 * np.pi * hertz * lags) ** 2 * Model(model.density, model.make_pieces).variance(
        lags, difference_kernel(1)
    )


def _coherence(model: Model, hertz: float, duration: float) -> tuple[Array, Array]:
    """Lags from 0, and g(t) at each. A coarse scan finds the lags that matter."""
    from scipy.interpolate import PchipInterpolator
    from scipy.special import j0

    scan = duration * np.logspace(-22, 0, 45)
    area = scan * np.exp(-phase_change(model, hertz, scan) / 2)
    shortest = 1e-4 * area.max()
    if shortest < scan[0]:
        raise InputError("the line is too wide for this duration; give a shorter one")
    longest = scan[min(np.flatnonzero(area > 1e-6 * area.max())[-1] + 1, scan.size - 1)]
    decades = np.log10(longest / shortest)
    coarse, lags = (
        np.geomspace(shortest, longest, round(n * decades)) for n in (_INTEGRALS_PER_DECADE, _LAGS_PER_DECADE)
    )
    log_D = np.log(np.maximum(phase_change(model, hertz, coarse), 1e-30))
    g = np.exp(-np.exp(PchipInterpolator(np.log(coarse), log_D)(np.log(lags))) / 2) * (1 - lags / duration)
    for frequency, power in model.lines:
        beta = np.sqrt(2 * power) * hertz / frequency
        g *= np.where(
            frequency * lags < _RESOLVED_CYCLES, j0(2 * beta * np.sin(np.pi * frequency * lags)), j0(beta) ** 2
        )
    return np.append(0, lags), np.append(1, g)


def line_shape(model: Model, hertz: float, duration: float) -> LineShape:
    """For a model that starts at 1/duration."""
    if model.needs_cutoff:
        raise Diverges("the linewidth diverges: the spectrum has phase noise with no cut-off. Give `f_high`")
    lags, g = _coherence(model, hertz, duration)
    middles, steps = (lags[1:] + lags[:-1]) / 2, np.diff(lags)

    def shape(nu: Array) -> Array:
        """L(ν), by parts, with g linear between the lags and zero at the last."""
        return -2 * (np.sinc(2 * np.outer(nu, middles)) * np.sinc(np.outer(nu, steps))) @ (middles * np.diff(g))

    nu = np.append(0, np.geomspace(0.01 / lags[-1], 1 / lags[1], round(50 * np.log10(100 * lags[-1] / lags[1]))))
    height = shape(nu)
    half = np.maximum.accumulate(height) / 2
    past = int(np.argmax(height < half))
    edge = float(np.interp(half[past], height[[past, past - 1]], nu[[past, past - 1]]))
    within = np.linspace(0, 2 * _WINGS * edge, 201)
    return LineShape(2 * edge, 2 * float(shape((within[1:] + within[:-1]) / 2).sum()) * within[1])


def above_beta_line(model: Model, hertz: float, lowest: float) -> list[tuple[float, float]]:
    """The intervals of frequency in which S_ν = hertz² S_y lies above the β-separation line."""
    steady = [piece.amplitude if isinstance(piece, Wave) else piece for piece in model.pieces]
    marks = [mark for piece in steady for mark in (piece.peaks if isinstance(piece, Smooth) else piece.edges)]
    f = np.geomspace(lowest, lowest * _HIGHEST, round(_PER_DECADE * np.log10(_HIGHEST)))
    f = np.union1d(f, [mark for mark in marks if f[0] < mark < f[-1]])

    def is_above(f: Array) -> NDArray[np.bool_]:
        return hertz**2 * model(f) > plain_function(responses.BETA_LINE, F)(f)

    runs = np.array(list(runs_of(is_above(f))), dtype=int).reshape(-1, 2)
    if runs.size and runs[-1, 1] == f.size - 1:
        raise Diverges("the linewidth diverges: the noise stays above the β-separation line. Give `f_high`")
    if len(runs) > _MOST_INTERVALS:
        raise InputError("the β-separation line does not apply: the spectrum crosses it again and again")
    inside, outside = f[runs], f[np.maximum(runs + np.array([-1, 1]), 0)]
    for _ in range(30):
        middle = np.sqrt(inside * outside)
        stays = is_above(middle)
        inside, outside = np.where(stays, middle, inside), np.where(stays, outside, middle)
    return [(float(low), float(high)) for low, high in inside]


def mean_square_frequency(model: Model, intervals: list[tuple[float, float]]) -> float:
    """∫ S_y df over some intervals, without the lines."""
    smooth = Model(model.density, model.make_pieces) if model.lines.size else model
    return sum(weighted_power(smooth.within(*ends), np.ones_like, 0, ends[0], "the linewidth") for ends in intervals)
