"""Figures. Matplotlib loads only when one is drawn. Curves differ by dashes as well as by colour."""

from collections.abc import Mapping
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import ArrayLike

from analytic.errors import InputError, excerpt
from analytic.paper.kernels import kernel_of
from numeric import checks, quantities
from numeric.checks import Array
from numeric.series import estimators

from .. import files
from ..record import Record
from ..spectra.base import Spectrum
from ..table import Table

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

_STYLES: list[dict[str, Any]] = [
    {"color": "#0072B2", "linestyle": "-"},
    {"color": "#D55E00", "linestyle": "--"},
    {"color": "#009E73", "linestyle": "-."},
    {"color": "#882255", "linestyle": ":"},
    {"color": "#555555", "linestyle": (0, (6, 1.5, 1, 1.5, 1, 1.5))},
]
_SYMBOLS = {"S_y": "$S_y$", "S_x": "$S_x$", "S_φ": r"$S_\varphi$"}
_FORMATS = (".png", ".pdf", ".svg", ".jpg", ".jpeg", ".eps")


def check_plot_path(path: files.PathLike) -> str:
    """The picture format that a file's name asks for."""
    suffix = files.as_path(path).suffix.lower()
    if suffix not in _FORMATS:
        raise InputError(f"the name of a plot must end in one of {', '.join(_FORMATS)}, unlike {path}")
    return suffix[1:]


def _as_text(text: str) -> str:
    """A user's words, which Matplotlib must not take for mathematics."""
    return excerpt(text, 110).replace("$", r"\$")


def _figure(
    path: files.PathLike | None, title: str | None, layout: list[list[str]]
) -> tuple["Figure", dict[Any, "Axes"]]:
    if path is None:
        from matplotlib.pyplot import figure as make
    else:
        from matplotlib.figure import Figure as make  # type: ignore[assignment]

        check_plot_path(path)
    figure = make(figsize=(10.5, 4.8), layout="constrained")
    axes = figure.subplot_mosaic(layout, height_ratios=[3, 1])  # type: ignore[arg-type]
    if "residual" in axes:
        axes["residual"].sharex(axes["deviation"])
        axes["residual"].set_ylabel("residual (%)")
        axes["residual"].axhline(0, color="black", linewidth=0.6)
        axes["deviation"].tick_params(labelbottom=False)
    axes["deviation"].set(xscale="log", yscale="log")
    axes.get("residual", axes["deviation"]).set_xlabel("averaging time τ (s)")
    for panel in axes.values():
        panel.grid(alpha=0.3)
    if title:
        figure.suptitle(_as_text(title), usetex=False)
    return figure, axes


def _finish(figure: "Figure", path: files.PathLike | None) -> "Figure":
    for panel in figure.axes:
        if panel.get_label() == "residual" and np.ptp(panel.get_ylim()) < 0.002:
            panel.set_ylim(-0.001, 0.001)  # rounding errors are not worth magnifying
        if panel.get_legend_handles_labels()[0]:
            panel.legend(fontsize="small")
    if path is not None:
        with files.replacing(path) as stream:
            figure.savefig(stream, format=check_plot_path(path), dpi=120)
    return figure


def _draw_table(axes: Mapping[str, "Axes"], table: Table, label: str) -> None:
    style: dict[str, Any] = {
        "color": "black",
        "markersize": 4 if table.tau.size < 50 else 2,
        "elinewidth": 0.8,
    }
    axes["deviation"].errorbar(table.tau, table.deviation, table.errors, fmt="o", label=label, zorder=3, **style)
    if table.errors is not None:
        spread = 100 * table.errors / table.deviation
        axes["residual"].fill_between(table.tau, -spread, spread, color="0.85", linewidth=0)
        axes["residual"].set_ylabel("residual (%)\n±1σ shaded")


def _draw_spectra(
    panel: "Axes", spectra: Mapping[str, Spectrum], f: Array, quantity: str, carrier: float | None
) -> None:
    for index, (label, spectrum) in enumerate(spectra.items()):
        style = _STYLES[index % len(_STYLES)]
        shown = f[spectrum(f) > 0]
        panel.plot(shown, spectrum(shown, quantity, carrier), label=label, **style)
        for number, (frequency, _) in enumerate(spectrum.lines):
            panel.axvline(frequency, linewidth=2.5, alpha=0.5, label=None if number else f"{label}: line", **style)
    band = next(iter(spectra.values())).band
    if band:
        outside = [(low, high) for low, high in ((f[0], band[0]), (band[1], f[-1])) if low < high]
        for number, (low, high) in enumerate(outside):
            panel.axvspan(low, high, color="0.9", zorder=0, label=None if number else "extrapolated")
    if not any(spectrum(f).any() for spectrum in spectra.values()):
        panel.set_ylim(0.1, 10)
        panel.tick_params(which="both", labelleft=False)  # there are only lines, which have no height
    symbol, unit = quantities.QUANTITIES[quantity]
    panel.set(xscale="log", xlim=(f[0], f[-1]), yscale="linear" if quantity == "dbc" else "log")
    panel.set(xlabel="Fourier frequency f (Hz)", ylabel=f"{_SYMBOLS.get(symbol, symbol)} ({unit})")


def plot(
    spectra: Spectrum | Mapping[str, Spectrum],
    path: files.PathLike | None = None,
    *,
    quantity: str = "sy",
    carrier: float | None = None,
    title: str | None = None,
    record: Record | None = None,
    tau: ArrayLike | None = None,
    kind: str | None = None,
) -> "Figure":
    """Draw spectra on the left, and on the right their deviations against the input, with the residual below.

    Parameters
    ----------
    spectra
        One spectrum, or several by label. The input is the `source` of the first that has one.
    path
        Where to save the figure. Without it the figure is pyplot's, to show or to edit.
    quantity, carrier
        How to state the spectrum; see `Spectrum.__call__`.
    record
        A record whose Welch spectrum is laid over the result.
    tau, kind
        Draw this deviation, and not the input's.
    """
    named = {spectra.method or "spectrum": spectra} if isinstance(spectra, Spectrum) else spectra
    if not isinstance(named, Mapping) or not named or not all(isinstance(s, Spectrum) for s in named.values()):
        raise InputError("plot takes a spectrum, or a dict of spectra by label")
    named = {_as_text(label): spectrum for label, spectrum in named.items()}
    table = next((s.source for s in named.values() if s.source), None)
    f = next((s for s in named.values() if s.source), next(iter(named.values())))._frequencies(60)
    kind = kind or (table.kind if table else "adev")
    ends = checks.times(tau, "tau") if tau is not None else table.tau if table else 0.3 / f[[0, -1]]
    taus = np.geomspace(ends.min(), ends.max(), 300)
    table = table if table and table.kind == kind and tau is None else None

    last = "residual" if table else "deviation"
    figure, axes = _figure(path, title, [["spectrum", "deviation"], ["spectrum", last]])
    if record:
        centres, means = estimators.band_means(*record.welch(), per_octave=6)
        measured = quantities.express(centres, means, quantity, carrier)
        axes["spectrum"].plot(centres, measured, ".", color="0.35", markersize=4, label="Welch, of the record")
    _draw_spectra(axes["spectrum"], named, f, quantity, carrier)
    for index, (label, spectrum) in enumerate(named.items()):
        style = _STYLES[index % len(_STYLES)]
        axes["deviation"].plot(taus, spectrum.deviation(taus, kind), label=label, **style)
        if table:
            residuals = spectrum._residuals(table)
            axes["residual"].plot(table.tau, 100 * residuals, marker="." if table.tau.size < 50 else None, **style)
    if table:
        _draw_table(axes, table, "input")
    axes["deviation"].set_ylabel(f"{kernel_of(kind).name} (dimensionless)")
    return _finish(figure, path)


def plot_series(
    series: Array, record: Record, output: str, spectrum: Spectrum, kind: str, path: files.PathLike | None
) -> "Figure":
    """A simulated series on the left, and on the right its measured deviation against the model's."""
    table = record.table(kind)
    figure, axes = _figure(path, None, [["series", "deviation"], ["series", "residual"]])
    # The extremes of each block look like the whole series, at a fraction of the points.
    starts = np.arange(0, series.size, max(1, series.size // 2000))
    extremes = np.column_stack([np.minimum.reduceat(series, starts), np.maximum.reduceat(series, starts)])
    axes["series"].plot(np.repeat(starts, 2) * record.tau0, extremes.ravel(), linewidth=0.6, **_STYLES[0])
    axes["series"].set(xlabel="time (s)", ylabel="phase (s)" if output == "phase" else "fractional frequency")
    model = spectrum.deviation(table.tau, kind)
    axes["deviation"].plot(table.tau, model, label="model, without drift" if spectrum.drift else "model", **_STYLES[0])
    axes["residual"].plot(table.tau, 100 * (table.deviation / model - 1), "k.")
    _draw_table(axes, table, "measured")
    axes["deviation"].set_ylabel(f"{kernel_of(kind).name} (dimensionless)")
    return _finish(figure, path)
