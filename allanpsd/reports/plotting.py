"""The figure of spectra, beside their deviations."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from analytic.errors import InputError
from analytic.quantities import QUANTITIES
from numeric import checks, quantities
from numeric.checks import Array
from numeric.inversion.fit import F_TIMES_TAU
from numeric.measurement import Measurement
from numeric.records.welch import as_read, band_means
from numeric.underflow import ignoring_underflow

from .. import files, units
from ..figures.common import (
    Axes,
    Figure,
    as_label,
    as_text,
    deviation_label,
    draw_table,
    finish,
    given_axes,
    ink,
    new_figure,
    on_log_axis,
    style,
)
from ..figures.ripple import curve_of
from ..record import Record
from ..spectra.base import Spectrum, as_measured
from ..spectra.formula import FormulaPSD
from ..table import Table

_NULL_POINTS = 12  # a dip that is narrower than this many points of a curve is a null
_HIGHEST_RATIO = 10
_POINTS, _MOST_MARKED = 300, 50  # of a curve in τ
_SYMBOLS = {"S_y": "$S_y$", "S_x": "$S_x$", "S_φ": r"$S_\varphi$"}
_LEGENDS = {
    "piecewise": "paper, discrete",
    "continuous": "paper, continuous",
    "corrected": "continuous, corrected",
    "explicit": "octave sum",
}


def _legend(label: str, spectrum: Spectrum) -> str:
    """What a method's curve is. A label that the user chose stays, and so does "explicit" for a closed form."""
    is_named = label == spectrum.method and not (label == "explicit" and isinstance(spectrum, FormulaPSD))
    return _LEGENDS.get(label, label) if is_named else label


def _ignore_nulls(panel: Axes) -> None:
    """End the axis a little below the upper envelope of the curves, if narrow nulls would take it far lower."""
    curves = [np.asarray(line.get_ydata(), dtype=float) for line in panel.get_lines()]
    curves = [y for y in curves if y.size > _NULL_POINTS]
    if curves:
        low = min(np.lib.stride_tricks.sliding_window_view(y, _NULL_POINTS).max(axis=1).min() for y in curves)
        high, is_log = max(y.max() for y in curves), panel.get_yscale() == "log"
        floor = low / 30 if is_log else low - 15
        if min(y.min() for y in curves) < floor:
            panel.set_ylim(floor, 2 * high if is_log else high + 3)


def draw_spectra(panel: Axes, spectra: Mapping[str, Spectrum], f: Array, quantity: str, carrier: float | None) -> None:
    for spectrum in spectra.values():
        spectrum(f[0], quantity, carrier)  # refuses a quantity that does not suit it
    for index, (label, spectrum) in enumerate(spectra.items()):
        curve, legend = curve_of(spectrum, f), _legend(label, spectrum)
        if curve.is_averaged:
            legend += ", fine ripple averaged"
        shown, density = curve.f[curve.density > 0], curve.density[curve.density > 0]
        panel.plot(shown, quantities.express(shown, density, quantity, carrier), label=legend, **style(index))
        for number, (frequency, _) in enumerate(spectrum.lines):
            panel.axvline(
                frequency, linewidth=2.5, alpha=0.5, label=None if number else f"{label}: line", **style(index)
            )
    band = next(iter(spectra.values())).band
    if band:
        outside = [(low, high) for low, high in ((f[0], band[0]), (band[1], f[-1])) if low < high]
        for number, (low, high) in enumerate(outside):
            panel.axvspan(low, high, color=ink(0.1), zorder=0, label=None if number else "extrapolated")
    if not any(spectrum(f).any() for spectrum in spectra.values()):
        panel.set_ylim(0.1, 10)
        panel.tick_params(which="both", labelleft=False)  # there are only lines, which have no height
    symbol, _, _, scale = QUANTITIES[quantity]
    unit = as_text(units.of_density(quantity, next(iter(spectra.values())).unit))
    panel.set(xscale="log", xlim=(f[0], f[-1]), yscale="linear" if scale == "decibels" else "log")
    panel.set(xlabel="Fourier frequency f (Hz)", ylabel=f"{_SYMBOLS.get(symbol, symbol)} ({unit})")
    _ignore_nulls(panel)


def true_method(spectra: Mapping[str, Spectrum]) -> str | None:
    """The label of the exact spectrum, if the others are approximations of the same formula."""
    exact = [label for label, s in spectra.items() if s.method in ("exact", "series", "integral") and not s.lines.size]
    is_one_input = len({s.source for s in spectra.values()}) == 1
    return exact[0] if exact and is_one_input and len(spectra) > len(exact) else None


def draw_ratios(axes: Mapping[str, Axes], spectra: Mapping[str, Spectrum], f: Array) -> None:
    """Each PSD over the exact one, under the spectra. On their logarithmic axis they all look alike."""
    if "ratio" not in axes or (truth := true_method(spectra)) is None:
        return
    panel, exact = axes["ratio"], on_log_axis(spectra[truth](f))
    for index, spectrum in enumerate(spectra.values()):
        panel.plot(f, spectrum(f) / exact, **style(index))
    panel.sharex(axes["spectrum"])
    panel.set(
        xscale="log",
        xlabel=axes["spectrum"].get_xlabel(),
    )
    panel.set_ylabel("PSD / exact PSD", fontsize="small")
    panel.set_ylim(max(0, min(0.99, panel.get_ylim()[0])), min(_HIGHEST_RATIO, max(1.01, panel.get_ylim()[1])))
    axes["spectrum"].set_xlabel("")
    axes["spectrum"].tick_params(labelbottom=False)


def _draw_welch(panel: Axes, record: Record, spectrum: Spectrum, quantity: str, carrier: float | None) -> None:
    """The record holds the power that sampling and dead time fold in, and the curve does not, so that is taken out."""
    f, means = band_means(*record.welch(), per_octave=6)
    sampled = as_read(spectrum, f, Measurement("adev", record.tau0, record.gate, record.counter), spectrum.f_high)
    share = np.divide(spectrum(f), sampled, out=np.ones(f.size), where=spectrum(f) > 0)
    measured = quantities.express(f, means * share, quantity, carrier)
    panel.plot(f, measured, ".", color=ink(0.65), markersize=4, label="Welch, of the record")


def _draw_intervals(
    panel: Axes, spectra: Mapping[str, Spectrum], f: Array, quantity: str, carrier: float | None
) -> None:
    """Far out a band grows without bound, so it does not set the limits of the axis."""
    limits = panel.get_ylim()
    for index, (label, spectrum) in enumerate(spectra.items()):
        if spectrum.has_interval:
            curve = curve_of(spectrum, f)
            is_shown = spectrum(curve.f) > 0
            shown, to_curve = curve.f[is_shown], curve.density[is_shown] / spectrum(curve.f[is_shown])
            low, high = (
                quantities.express(shown, edge * to_curve, quantity, carrier) for edge in spectrum.interval(shown)
            )
            floor = limits[0] - 100 if panel.get_yscale() == "linear" else limits[0] / 100  # for a band that is open
            panel.fill_between(
                shown,
                np.maximum(low, floor),
                high,
                color=style(index)["color"],
                alpha=0.18,
                linewidth=0,
                label=f"{label}, 95 %",
            )
            widening = (-5, 5) if panel.get_yscale() == "linear" else (-0.6 * limits[0], 1.5 * limits[1])
            panel.set_ylim(limits[0] + widening[0], limits[1] + widening[1])


def _draw_residual(panel: Axes, spectrum: Spectrum, table: Table, index: int) -> None:
    """The paper's algorithm takes the joined rows as its input, and is held against that line between them too."""
    marks: dict[str, Any] = {"marker": "." if table.tau.size < _MOST_MARKED else None}
    if spectrum.method == "piecewise" and table.tau.size < _POINTS:
        tau = np.union1d(table.tau, np.geomspace(table.tau[0], table.tau[-1], _POINTS)[1:-1])
        joined = np.exp(np.interp(np.log(tau), np.log(table.tau), np.log(table.deviation)))
        marks["markevery"] = np.searchsorted(tau, table.tau).tolist()
        panel.plot(tau, 100 * (as_measured(spectrum, tau, table) / joined - 1), **marks, **style(index))
    else:
        panel.plot(table.tau, 100 * spectrum.residuals(table), **marks, **style(index))


def _by_label(spectra: Spectrum | Mapping[str, Spectrum]) -> dict[str, Spectrum]:
    given = list(spectra.values()) if isinstance(spectra, Mapping) else [spectra]
    if not given or not all(isinstance(spectrum, Spectrum) for spectrum in given):
        raise InputError("plot takes a spectrum, or a dict of spectra by label")
    labels = list(spectra) if isinstance(spectra, Mapping) else [spectra.method or "spectrum"]
    return {as_label(label): spectrum for label, spectrum in zip(labels, given, strict=True)}


@ignoring_underflow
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
    ax: Any = None,
) -> Figure:
    """Draw spectra on the left, and on the right their deviations against the input, with the residual below.

    If one spectrum is the exact PSD of a formula and the others approximate it, a further panel shows each PSD divided
    by the exact one.

    Parameters
    ----------
    spectra
        One spectrum, or several by label. Each residual is against that spectrum's own `source`. If there is only one
        source, a formula is compared with that too.
    path
        Where to save the figure. Without it you get a pyplot figure, which you can show or edit.
    quantity, carrier
        How to state the spectrum; see `Spectrum.__call__`.
    title
        The title of the figure.
    record
        A record whose Welch spectrum is laid over the result.
    tau, kind
        Draw this deviation, and not the input's.
    ax
        Your own Matplotlib axes. One gets the spectrum alone, and a pair gets the deviation too.

    Returns
    -------
    matplotlib.figure.Figure
        With the spectra and their deviations.

    Raises
    ------
    InputError
        If the input is not a spectrum, a quantity lacks its carrier, or the path's ending is not a picture format.

    Examples
    --------
    >>> from allanpsd import FormulaPSD
    >>> figure = plot({"white": FormulaPSD("1e-24"), "flicker": FormulaPSD("1e-26/f")}, "two.png")
    """
    named = _by_label(spectra)
    leading = next((s for s in named.values() if s.source), next(iter(named.values())))
    table, f = leading.source, (leading if tau is None else next(iter(named.values()))).frequencies(60)
    kind = kind or (table.kind if table else "adev")
    own_tables = {
        label: s.source for label, s in named.items() if s.source and tau is None and table and table.kind == kind
    }
    tables = list(dict.fromkeys(own_tables.values()))
    if len(tables) > 1:
        grids = np.concatenate([s.frequencies(1) for s in named.values() if s.source])
        f = np.geomspace(grids.min(), grids.max(), 600)
    ends = checks.times(tau, "tau") if tau is not None else table.tau if table else F_TIMES_TAU / f[[0, -1]]
    ends = np.concatenate([np.ravel(ends), *(other.tau for other in tables)])
    taus = np.geomspace(ends.min(), ends.max(), _POINTS)
    last = "residual" if tables else "deviation"
    lower_left = "ratio" if true_method(named) else "spectrum"
    layout = [["spectrum", "deviation"], [lower_left, last]]
    figure, axes = new_figure(path, title, layout) if ax is None else given_axes(ax, title)
    if record:
        _draw_welch(axes["spectrum"], record, leading, quantity, carrier)
    draw_spectra(axes["spectrum"], named, f, quantity, carrier)
    _draw_intervals(axes["spectrum"], named, f, quantity, carrier)
    draw_ratios(axes, named, f)
    if "deviation" not in axes:
        return finish(figure, path, axes.values())
    for index, (label, spectrum) in enumerate(named.items()):
        legend = _legend(label, spectrum)
        if label in own_tables:
            own_taus = taus[taus >= (own_tables[label].tau0 or 0)]
            axes["deviation"].plot(
                own_taus, as_measured(spectrum, own_taus, own_tables[label]), label=legend, **style(index)
            )
        else:
            axes["deviation"].plot(taus, spectrum.deviation(taus, kind), label=legend, **style(index))
        if "residual" in axes and (label in own_tables or (len(tables) == 1 and not spectrum.band)):
            own = own_tables.get(label, tables[0])
            _draw_residual(axes["residual"], spectrum, own, index)
    for index, drawn in enumerate(other for other in tables if other.kind == kind):
        draw_table(axes, drawn, "" if index else "input")
        if any(s.method == "piecewise" and s.source is drawn for s in named.values()):
            axes["deviation"].plot(drawn.tau, drawn.deviation, color=ink(), linewidth=0.7)
    _ignore_nulls(axes["deviation"])
    axes["deviation"].set_ylabel(deviation_label(kind, leading.unit))
    return finish(figure, path, axes.values())
