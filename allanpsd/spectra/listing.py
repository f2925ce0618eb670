"""A spectrum set out for a reader: as a table of its values, and as sentences on how it was made."""

from __future__ import annotations

import numpy as np

from analytic.doubts import warn
from analytic.notes import Code
from analytic.paper.kinds import kernel_of
from numeric import checks
from numeric.checks import Array
from numeric.integrals.model import Model
from numeric.integrals.spectra import from_points

from .. import units
from ..display import words
from ..table import Table
from .round_trip import POOR_ERROR, RoundTrip


def _table_error(model: Model, f: Array) -> float:
    """The largest error in the ADEV of straight lines through these points, well inside their range."""
    density, tau = model(f), np.geomspace(10 / f[-1], 0.1 / f[0], 25)
    f = f[density > checks.SMALLEST]
    if f.size < 2:
        return 0.0
    table = from_points(f, model(f), None, None).within(f[0], f[-1]).deviation(tau, "adev")
    whole = model.within(f[0], f[-1]).deviation(tau, "adev")
    return float(np.abs(table / whole - 1).max())


def warn_of_losses(model: Model, own_grid: Array | None) -> None:
    """What a table leaves out. Only on a grid that the user did not choose is its coarseness worth a word."""
    if model.lines.size:
        warn("A table cannot hold spectral lines, so they are left out. Save as .json to keep them.", Code.IGNORED)
    elif own_grid is not None and (error := _table_error(model, own_grid)) > POOR_ERROR:
        warn(
            f"The table is too coarse for a peak or a delay: its ADEV is up to {words.percent(error)} off. "
            "Save as .json to keep the whole spectrum.",
            Code.APPROXIMATE,
        )


def source_lines(source: Table, method: str | None, round_trip: RoundTrip | None) -> list[str]:
    """What was read, and how well the spectrum gives it back."""
    tau, name = source.tau, kernel_of(source.kind).name
    return [
        *source.notes,
        f"Method: {method}, from {name} at {tau.size} taus, {tau[0]:g} to {tau[-1]:g} s.",
        f"Round trip: largest error {round_trip}.",
    ]


def scope_lines(unit: str, band: tuple[float, float] | None, f_high: float | None, drift: float) -> list[str]:
    """What the spectrum is of, where it is known, and what it leaves out."""
    lines = []
    if unit:
        lines.append(f"The deviation is in {unit}, and S_y in {units.of_density('sy', unit)}.")
    if band and band[0] == band[1]:
        lines.append("At every frequency, some part is extrapolated.")
    elif band:
        lines.append("Constrained from {:.3g} to {:.3g} Hz; extrapolated outside.".format(*band))
    if f_high:
        lines.append(f"Zero above f_high = {f_high:g} Hz.")
    if drift:
        lines.append(f"A drift of {drift:.6g} per second is kept separately, and is not part of the spectrum.")
    return lines
