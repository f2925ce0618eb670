"""The figures of a measured or simulated record."""

from __future__ import annotations

import numpy as np

from numeric.checks import Array

from .. import files, units
from ..figures.common import (
    Figure,
    as_text,
    deviation_label,
    draw_table,
    finish,
    ink,
    new_figure,
    on_log_axis,
    style,
)
from ..spectra.base import Spectrum
from ..table import Stated, Table


def plot_table(table: Table | Stated, path: files.PathLike | None, title: str | None) -> Figure:
    """A measured deviation with its error bars."""
    figure, axes = new_figure(path, title, [["deviation"], ["deviation"]])
    draw_table(axes, table, "measured, ±1σ")
    axes["deviation"].set_ylabel(deviation_label(table.kind, table.unit))
    return finish(figure, path)


def plot_series(
    series: Array, dt: float, output: str, table: Table | Stated, spectrum: Spectrum, path: files.PathLike | None
) -> Figure:
    """A simulated series on the left, and on the right its measured deviation against the model's."""
    kind = table.kind
    figure, axes = new_figure(path, None, [["series", "deviation"], ["series", "residual"]])
    # The extremes of each block look like the whole series, at a fraction of the points.
    starts = np.arange(0, series.size, max(1, series.size // 2000))
    extremes = np.column_stack([np.minimum.reduceat(series, starts), np.maximum.reduceat(series, starts)])
    axes["series"].plot(np.repeat(starts, 2) * dt, extremes.ravel(), linewidth=0.6, **style(0))
    axes["series"].set(xlabel="time (s)", ylabel=as_text(units.labelled(*units.of_series(output, spectrum.unit))))
    model = spectrum.deviation(table.tau, kind)
    axes["deviation"].plot(table.tau, model, label="model, without drift" if spectrum.drift else "model", **style(0))
    axes["residual"].plot(table.tau, 100 * (model / on_log_axis(table.deviation) - 1), ".", color=ink())
    draw_table(axes, table, "measured")
    axes["deviation"].set_ylabel(deviation_label(kind, spectrum.unit))
    return finish(figure, path)
