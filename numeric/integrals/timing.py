"""Jitter, the time error in holdover, and a laser's linewidth, on the panels and transforms of the other integrals."""

import numpy as np
from numpy.typing import NDArray

from analytic.errors import InputError
from analytic.noise import responses
from analytic.paper.kernels import difference_kernel
from analytic.quantities import QUANTITIES
from analytic.symbols import f as F
from analytic.symbols import t as T

from ..bridge.curve import runs_of
from ..bridge.on_arrays import plain_function
from ..checks import Array
from .model import Model
from .pieces import ArrayFunction, PowerLaws, Smooth, Wave, masses

_FAR = 1e9  # an open end is meshed this far beyond the weight's own scale, and is a power law from there
_PER_DECADE, _HIGHEST, _MOST_INTERVALS = 400, 1e20, 300  # of the search along the β-separation line


def weighted_power(model: Model, weight: ArrayFunction, slope: int, scale: float, what: str) -> float:
    """∫ S_y · weight df with the lines, for a smooth weight that ends as f^slope far from the frequency `scale`."""
    total = float(model.lines[:, 1] @ weight(model.lines[:, 0]))
    for piece in model.pieces:
        far = max(scale, 1 / piece.delay if isinstance(piece, Wave) else 0) * _FAR
        edges = piece.mesh(scale / _FAR, far, lambda f: weight(f)[None])
        f, power = masses(piece, edges)
        total += float(np.sum(power * weight(f)))
        if not isinstance(piece, PowerLaws):
            continue
        for end, side, is_open in ((0, 1, piece.low == 0), (-1, -1, piece.high == np.inf)):
            decay = side * (piece.alpha[end] + slope + 1)
            if is_open and decay <= piece.margin:
                where, need = ("low", ">") if side > 0 else ("high", "<")
                raise InputError(
                    f"{what} diverges: S_y goes as f^{piece.alpha[end]:.3g} at {where} frequencies, "
                    f"and it needs α {need} {-slope - 1} there"
                )
            if is_open:
                total += float((piece.density(edges[[end]]) * weight(edges[[end]]))[0] * edges[end] / decay)
    return total


def mean_square_jitter(model: Model, low: float, high: float) -> float:
    """∫ S_x df."""
    scale = low or (high if high < np.inf else 1.0)
    to_time = plain_function(QUANTITIES["sx"].factor, F)
    return weighted_power(model.within(low, np.nextafter(high, np.inf)), to_time, -2, scale, "the jitter")


def mean_square_error(model: Model, t: float, calibration: float) -> float:
    """In holdover. The three terms in D cancel at low frequencies, so there their sum serves as one weight."""
    knee, symbols = 1 / (t + calibration), (T, responses.calibration)
    response = plain_function(responses.HOLDOVER, F, *symbols)
    slow = weighted_power(model.within(0, knee), lambda f: response(f, t, calibration), 2, knee, "the time error")
    lags, weights = np.array(
        [[plain_function(x, *symbols)(t, calibration) for x in pair] for pair in responses.STRUCTURE_WEIGHTS]
    ).T
    fast = model.within(knee, np.inf)
    for piece in fast.pieces:
        if isinstance(piece, PowerLaws) and piece.high == np.inf and piece.alpha[-1] >= 1 - piece.margin:
            raise InputError("the time error diverges: the spectrum has phase noise with no cut-off. Give `f_high`")
    return slow + float(weights @ (lags**2 * fast.variance(lags, difference_kernel(1))))


def drift_bias(t: Array, calibration: Array) -> Array:
    return plain_function(responses.DRIFT_BIAS, T, responses.calibration)(t, calibration)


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
        raise InputError("the linewidth diverges: the noise stays above the β-separation line. Give `f_high`")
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
