"""The figure of a model beside the table that it was fitted to."""

from __future__ import annotations

from collections.abc import Mapping
from typing import NamedTuple

import numpy as np

from numeric.checks import Array

from .. import files
from ..table import Stated, Table
from .common import (
    Figure,
    as_label,
    as_text,
    blank_figure,
    deviation_label,
    draw_table,
    finish,
    ink,
    prepare,
    style,
)

_AXES_PER_ROW = 3


class FittedCurves(NamedTuple):
    """A table, the variance of each term of its model at `tau`, and the model's residual at each row."""

    table: Table | Stated
    tau: Array
    terms: Mapping[str, Array]
    residuals: Array
    label: str = "measured"
    held: tuple[float, float] | None = None
    """The taus at which the model is said to hold, if not at all of them."""


def plot_estimates(curves: Mapping[str, FittedCurves], path: files.PathLike | None, title: str | None) -> Figure:
    columns = min(len(curves), _AXES_PER_ROW)
    rows = -(-len(curves) // columns)
    figure = blank_figure(path, title, (max(7.5, 4.6 * columns), 4.8 * rows))
    grid = figure.add_gridspec(2 * rows, columns, height_ratios=[3, 1] * rows)
    for number, (name, (table, tau, terms, residuals, label, held)) in enumerate(curves.items()):
        row, column = divmod(number, columns)
        upper = figure.add_subplot(grid[2 * row, column], label="deviation", title=as_text(name))
        lower = figure.add_subplot(grid[2 * row + 1, column], label="residual")
        axes = {"deviation": upper, "residual": lower}
        prepare(axes)
        draw_table(axes, table, label)
        upper.plot(tau, np.sqrt(np.maximum(sum(terms.values()), 0)), label="model", zorder=4, **style(0))
        upper.set_ylim(float(table.deviation.min()) / 4, float(table.deviation.max()) * 2)
        for index, (term, variance) in enumerate(terms.items()):
            if len(terms) > 1 and (variance > 0).all():
                upper.plot(tau, np.sqrt(variance), label=as_label(term), linewidth=1.1, **style(1 + index))
        shown = np.full(table.tau.size, True) if held is None else (table.tau >= held[0]) & (table.tau <= held[1])
        lower.plot(table.tau[shown], 100 * residuals[shown], marker="." if table.tau.size < 50 else None, **style(0))
        for ends in ((table.tau[0], held[0]), (held[1], table.tau[-1])) if held else ():
            if ends[0] < ends[1]:
                upper.axvspan(*ends, color=ink(0.08), zorder=0, label="not described")
                lower.axvspan(*ends, color=ink(0.08), zorder=0)
        upper.set_ylabel(deviation_label(table.kind, table.unit))
    return finish(figure, path)
