"""What all figures share. Curves differ by dashes as well as by colour."""

from collections.abc import Iterable, Mapping
from functools import partial
from typing import TYPE_CHECKING, Any

import numpy as np

from analytic.errors import InputError, excerpt
from analytic.statistics import statistic_of
from numeric.checks import Array

from .. import files, units
from ..table import Stated, Table

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure
else:
    Axes = Figure = Any  # for the annotations of other modules

_STYLES: list[dict[str, Any]] = [
    {"color": "#0072B2", "linestyle": "-"},
    {"color": "#D55E00", "linestyle": "--"},
    {"color": "#009E73", "linestyle": "-."},
    {"color": "#882255", "linestyle": ":"},
    {"color": "#555555", "linestyle": (0, (6, 1.5, 1, 1.5, 1, 1.5))},
    {"color": "#E69F00", "linestyle": (0, (8, 2))},
    {"color": "#CC79A7", "linestyle": (0, (2, 1))},
]


_SHOWN = "\N{ZERO WIDTH SPACE}"
_RESIDUAL = "model/data − 1 (%)"
_FORMATS = (".png", ".pdf", ".svg", ".jpg", ".jpeg", ".eps")


def check_plot_path(path: files.PathLike) -> str:
    """The picture format that a file's name asks for."""
    suffix = files.as_path(path).suffix.lower()
    if suffix not in _FORMATS:
        raise InputError(f"the name of a plot must end in one of {', '.join(_FORMATS)}, unlike {path}")
    return suffix[1:]


def as_text(text: str) -> str:
    """A user's words, which Matplotlib must not take for mathematics."""
    return excerpt(text, 110).replace("$", r"\$")


def as_label(text: str) -> str:
    """The same for a legend, which would leave out a label that starts with an underscore."""
    return _SHOWN + as_text(text) if str(text).startswith("_") else as_text(text)


def _leave_pyplot(figure: "Figure", **_: object) -> dict[str, Any]:
    """Jupyter calls this when it shows the figure as a cell's value. It would show pyplot's open figures again."""
    from matplotlib import pyplot

    if pyplot.get_backend().endswith("inline"):
        pyplot.close(figure)
    return {}


def blank_figure(path: files.PathLike | None, title: str | None, size: tuple[float, float]) -> "Figure":
    """Without a path the figure is pyplot's, to show or to edit."""
    if path is None:
        from matplotlib.pyplot import figure as make
    else:
        from matplotlib.figure import Figure as make  # type: ignore[assignment]

        check_plot_path(path)
    figure = make(figsize=size, layout="constrained")
    if path is None:
        vars(figure)["_repr_mimebundle_"] = partial(_leave_pyplot, figure)
    if title:
        figure.suptitle(as_text(title), usetex=False)
    return figure


def prepare(axes: Mapping[str, "Axes"]) -> None:
    """Set up a panel "deviation", any "residual" under it, and the grid of all."""
    if "residual" in axes:
        axes["residual"].sharex(axes["deviation"])
        axes["residual"].set_ylabel(_RESIDUAL, fontsize="small")
        axes["residual"].axhline(0, color=ink(), linewidth=0.6)
        axes["deviation"].tick_params(labelbottom=False)
    axes["deviation"].set(xscale="log", yscale="log")
    axes.get("residual", axes["deviation"]).set_xlabel("averaging time τ (s)")
    for panel in axes.values():
        panel.grid(alpha=0.3)


def new_figure(
    path: files.PathLike | None, title: str | None, layout: list[list[str]]
) -> tuple["Figure", dict[str, "Axes"]]:
    figure = blank_figure(path, title, (10.5, 4.8))
    axes = figure.subplot_mosaic(layout, height_ratios=[3, 1])  # type: ignore[arg-type]
    prepare(axes)
    if "ratio" in axes:  # last in `figure.axes`, where programs count on the places of the others
        figure.delaxes(axes["ratio"])
        figure.add_axes(axes["ratio"])
    return figure, axes


def given_axes(ax: Any, title: str | None) -> tuple["Figure", dict[str, "Axes"]]:
    """The user's own: one for the spectrum, or a pair for the deviation too."""
    from matplotlib.axes import Axes

    panels = list(np.ravel(np.array(ax, dtype=object)))
    if len(panels) not in (1, 2) or not all(isinstance(panel, Axes) for panel in panels):
        raise InputError("`ax` takes one Axes of Matplotlib for the spectrum, or a pair for the deviation too")
    for panel in panels[1:]:
        panel.set(xscale="log", yscale="log", xlabel="averaging time τ (s)")
    if title:
        panels[0].set_title(as_text(title))
    return panels[0].figure.figure, dict(zip(("spectrum", "deviation"), panels, strict=False))


def finish(figure: "Figure", path: files.PathLike | None, panels: Iterable["Axes"] | None = None) -> "Figure":
    """Give the `panels`, by default all, their legends, and save the figure."""
    for panel in figure.axes if panels is None else panels:
        if panel.get_label() == "residual" and np.ptp(panel.get_ylim()) < 0.002:
            panel.set_ylim(-0.001, 0.001)  # rounding errors are not worth magnifying
        if panel.get_legend_handles_labels()[0]:
            for text in panel.legend(fontsize="small").get_texts():
                text.set_text(text.get_text().removeprefix(_SHOWN))
    if path is not None:
        with files.replacing(path) as stream:
            figure.savefig(stream, format=check_plot_path(path), dpi=120)
    return figure


def draw_table(axes: Mapping[str, "Axes"], table: Table | Stated, label: str) -> None:
    marks: dict[str, Any] = {
        "color": ink(),
        "markersize": 4 if table.tau.size < 50 else 2,
        "elinewidth": 0.8,
    }
    axes["deviation"].errorbar(table.tau, table.deviation, table.errors, fmt="o", label=label, zorder=3, **marks)
    if table.errors is not None and "residual" in axes:
        spread = 100 * table.errors / table.deviation
        axes["residual"].fill_between(table.tau, -spread, spread, color=ink(0.15), linewidth=0)
        axes["residual"].set_ylabel(f"{_RESIDUAL}\n±1σ shaded")


def on_log_axis(values: Array) -> Array:
    """NaN where a logarithmic axis has no place."""
    return np.where(np.isfinite(values) & (values > 0), values, np.nan)


def deviation_label(kind: str, unit: str) -> str:
    return as_text(f"{statistic_of(kind).name} ({units.of_deviation(kind, unit) or 'dimensionless'})")


def ink(strength: float = 1.0) -> Any:
    """The colour of text in the user's Matplotlib style, or a paler one between that and the background."""
    from matplotlib import rcParams
    from matplotlib.colors import to_rgb

    text, background = (np.array(to_rgb(rcParams[key])) for key in ("text.color", "axes.facecolor"))
    return tuple(background + strength * (text - background))


def style(index: int) -> dict[str, Any]:
    """The colour and dashes of a figure's curve number `index`. A cycle that the user has set wins."""
    from matplotlib import rcParams, rcParamsDefault

    own, cycle = _STYLES[index % len(_STYLES)], rcParams["axes.prop_cycle"]
    return own if cycle == rcParamsDefault["axes.prop_cycle"] else own | list(cycle)[index % len(cycle)]
