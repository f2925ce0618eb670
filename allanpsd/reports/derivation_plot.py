"""The figure of a derivation."""

from __future__ import annotations

import textwrap
from collections.abc import Mapping

import numpy as np

from analytic.symbols import tau as TAU
from numeric.bridge.curve import Curve
from numeric.bridge.on_arrays import FormulaFunction

from .. import files
from ..figures.common import Figure, blank_figure, check_plot_path, deviation_label, finish, ink, on_log_axis, prepare
from ..inversion import Inversion
from ..methods.registry import spectra_by, usual_methods
from ..methods.sampled import SampledFormula
from ..spectra.base import Spectrum
from .plotting import draw_ratios, draw_spectra, true_method

_DRAWN_POINTS = 400


def plot_derivation(inversion: Inversion, path: files.PathLike | None) -> Figure:
    """The deviation over its local slope on the left, and on the right its PSD by each method."""
    if path is not None:
        check_plot_path(path)
    d, verdict = inversion.stated, inversion.verdict
    spectra: Mapping[str, Spectrum] = {}
    if verdict.impossibility and not d.tau_range:
        shortest, longest = Curve(d.noise_variance, d.kernel, None).span(None, 1)
        refusal = str(verdict.impossibility)
    else:
        formula = SampledFormula(inversion, None)
        spectra, refused = spectra_by(usual_methods(verdict), formula)
        shortest, longest = formula.table.tau[[0, -1]]
        refusal = " ".join(dict.fromkeys(refused.values()))
    tau = np.geomspace(shortest, longest, _DRAWN_POINTS)
    variance, slope = (FormulaFunction([expr], TAU)(tau, tolerance=1e-6)[0] for expr in (d.variance, d.slope))

    figure = blank_figure(path, None, (10.5, 4.8))
    last = "ratio" if true_method(spectra) else "spectrum"
    axes = figure.subplot_mosaic([["deviation", "spectrum"], ["slope", last]], height_ratios=[3, 2])
    axes["slope"].sharex(axes["deviation"])
    prepare(axes)
    axes["deviation"].plot(tau, np.sqrt(on_log_axis(variance)), color=ink())
    axes["deviation"].set(xlabel="", ylabel=deviation_label(d.kind, inversion.unit))
    axes["deviation"].tick_params(labelbottom=False)
    axes["slope"].plot(tau, slope, color=ink())
    low, high = d.slope_range
    axes["slope"].axhspan(low, high, color=ink(0.08), zorder=0, label="range of the paper's formula")
    axes["slope"].set(xlabel="averaging time τ (s)", ylabel="local slope μ", ylim=(low - 1, high + 1))
    if spectra:
        f = next(iter(spectra.values())).frequencies(60)
        draw_spectra(axes["spectrum"], spectra, f, "sy", None)
        draw_ratios(axes, spectra, f)
    else:
        axes["spectrum"].set_axis_off()
        axes["spectrum"].text(0.5, 0.5, textwrap.fill(refusal, 50), ha="center", va="center", parse_math=False)
    return finish(figure, path)
