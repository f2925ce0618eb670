"""The mean square of the phase under a weight: jitter and time error."""

import numpy as np

from analytic.errors import Diverges
from analytic.noise import responses
from analytic.paper.kernels import difference_kernel
from analytic.quantities import QUANTITIES
from analytic.symbols import f as F, t as T

from ..bridge.on_arrays import plain_function
from ..checks import Array
from .model import Model
from .pieces import ArrayFunction, PowerLaws, Wave, masses

_FAR = 1e9  # an open end is meshed this far beyond the weight's own scale, and is a power law from there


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
                raise Diverges(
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
            raise Diverges("the time error diverges: the spectrum has phase noise with no cut-off. Give `f_high`")
    return slow + float(weights @ (lags**2 * fast.variance(lags, difference_kernel(1))))


def drift_bias(t: Array, calibration: Array) -> Array:
    return plain_function(responses.DRIFT_BIAS, T, responses.calibration)(t, calibration)
