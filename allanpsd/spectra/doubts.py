"""Why a figure of a spectrum may be far from the truth: it comes from where the input says little."""

from collections.abc import Callable

import numpy as np
from numpy.typing import NDArray

from analytic.errors import Diverges
from analytic.notes import Code, Note
from analytic.statistics import statistic_of
from numeric.checks import Array
from numeric.integrals.kernels import drift_response
from numeric.integrals.model import Model

from ..display import words
from ..table import Table, measurement_of

_ROUNDING = 1e-9
_MOSTLY = 0.5  # of a variance
_WIDE = 2.0  # the variance of the upper edge of the interval, over that of the spectrum
_BEYOND_BAND, _PER_DECADE = 3, 20


def beyond_rows(tau: Array, band: tuple[float, float], highest: float) -> list[Note]:
    """For the taus outside the table. `highest` is the top of its band before any cut-off."""
    (low, high), doubts = band, []
    too_long, too_short = tau[tau * low > 1 + _ROUNDING], tau[2 * tau * highest < 1 - _ROUNDING]
    if too_long.size:
        doubts.append(f"From τ = {too_long.min():g} s on, the result depends on extrapolation below {low:.3g} Hz.")
    if too_short.size:
        doubts.append(
            f"Up to τ = {too_short.max():g} s, which is below the table's first row, the result depends on "
            f"extrapolation above {high:.3g} Hz."
        )
    return [Note(doubt, Code.EXTRAPOLATED) for doubt in doubts]


def is_a_row(source: Table | None, tau: Array, kind: str) -> NDArray[np.bool_]:
    """Where the figure is one that the table states, so that it holds wherever it comes from."""
    if (
        source is None
        or measurement_of(source).has_own_window
        or statistic_of(kind).kernel != statistic_of(source.kind).kernel
    ):
        return np.zeros(tau.shape, dtype=bool)
    return (tau >= source.tau[0] * (1 - _ROUNDING)) & (tau <= source.tau[-1] * (1 + _ROUNDING))


def _at(tau: Array) -> str:
    return f"At τ = {tau[0]:g} s" if tau.size == 1 else f"At τ = {words.listed([f'{x:g}' for x in tau], 4)} s"


def from_outside(model: Model, band: tuple[float, float], tau: Array, kind: str) -> list[Note]:
    """For the taus at which most of the variance comes from outside the band."""
    doubts, name, inside = [], statistic_of(kind).name, model.within(*band).deviation(tau, kind) ** 2
    for word, edge, part in zip(("below", "above"), band, model.outside(band), strict=True):
        try:
            outside = part.deviation(tau, kind) ** 2
        except Diverges:
            outside = np.full(tau.shape, np.inf)
        if (is_much := outside * (1 - _MOSTLY) > _MOSTLY * inside).any():
            doubts.append(f"{_at(tau[is_much])}, most of the {name} depends on extrapolation {word} {edge:.3g} Hz.")
    return [Note(doubt, Code.EXTRAPOLATED) for doubt in doubts]


def from_wide_band(
    model: Model, upper: Callable[[Array], Array], band: tuple[float, float], tau: Array, kind: str
) -> list[Note]:
    """For the taus at which the `upper` edge of the interval would give a far larger variance."""
    low, high = band[0] / _BEYOND_BAND, band[1] * _BEYOND_BAND
    f, kernel = np.geomspace(low, high, round(_PER_DECADE * np.log10(high / low))), statistic_of(kind).kernel
    z = np.pi * np.outer(tau, f)
    weights = f * np.minimum(z, 1) ** kernel.low_power * np.maximum(z, 1) ** kernel.mean.power
    is_wide = weights @ upper(f) > _WIDE * (weights @ model(f))
    doubt = f"the {statistic_of(kind).name} comes from frequencies at which the 95 % band is wide."
    return [Note(f"{_at(tau[is_wide])}, {doubt}", Code.EXTRAPOLATED)] if is_wide.any() else []


def of_drift(drift: float, kind: str) -> list[Note]:
    """A deviation that would respond to the drift leaves it out."""
    if not (drift and drift_response(statistic_of(kind).kernel, np.ones(1)).any()):
        return []
    return [Note(f"The deviation leaves out a drift of {drift:.6g} per second. `drift=True` adds it.", Code.IGNORED)]
