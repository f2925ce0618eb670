"""`explore`: a slider for each parameter of a formula, in a notebook."""

from __future__ import annotations

import io
from collections.abc import Sequence
from dataclasses import replace
from typing import TYPE_CHECKING, Any

import numpy as np
import sympy as sp

from analytic.errors import InputError, excerpt
from analytic.expressions.formula import Values, assign
from analytic.isolation import isolated, isolated_methods
from analytic.variables import STANDARD
from numeric.bridge.on_arrays import FormulaFunction
from numeric.bridge.stable_form import bare
from numeric.checks import Array
from numeric.inversion.fit import F_TIMES_TAU
from numeric.underflow import ignoring_underflow

from . import units
from .conversion import to_spectrum
from .derivation import Derivation, derivation_of, inversion_of, with_real_parameters
from .figures.common import deviation_label, ink, on_log_axis, style
from .units.values import in_si

if TYPE_CHECKING:
    from ipywidgets import VBox

_DECADES = 2  # that a slider moves each way
_POINTS = 200
_TOLERANCE = 1e-4  # finer than a pixel


@isolated_methods
@ignoring_underflow
class Curves:
    """σ and S_y on fixed grids, as functions of the parameters. The formulas are lambdified once."""

    def __init__(self, d: Derivation, ends: Array) -> None:
        self.tau = np.geomspace(ends[0], ends[1], _POINTS)
        self.f = F_TIMES_TAU / self.tau[::-1]
        stated = inversion_of(d).stated
        self._is_exact, self._slope_range = d.exact is not None, stated.slope_range
        f, symbols, explicit = STANDARD.f, d.parameters.values(), bare(d.explicit)
        lines = explicit.atoms(sp.DiracDelta)
        places = [-line.args[0].subs(f, 0) / line.args[0].diff(f) for line in lines]
        self._variance = FormulaFunction([d.variance], STANDARD.tau, *symbols)
        self._noise = FormulaFunction([stated.noise_variance * stated.statistic.factor], STANDARD.tau, *symbols)
        self._density = FormulaFunction([explicit.xreplace(dict.fromkeys(lines, 0))], f, *symbols, limits=True)
        self._places = [FormulaFunction([place], *symbols) for place in places]

    def at(self, numbers: Sequence[float]) -> tuple[Array, Array, list[float], str]:
        """σ, S_y, the frequencies of any lines, and what speaks against this PSD."""
        values = [np.array(number, dtype=float) for number in numbers]
        variance = self._variance(self.tau, *values, tolerance=_TOLERANCE)[0]
        density = self._density(self.f, *values, tolerance=_TOLERANCE)[0]
        lines = [float(place(*values)[0]) for place in self._places]
        return np.sqrt(on_log_axis(variance)), on_log_axis(density), lines, self._doubt(density, values)

    def _doubt(self, density: Array, values: list[Array]) -> str:
        if not (np.isfinite(density) & (density >= 0)).all():
            return "With these values the PSD is negative or undefined where it is not drawn, so it is no spectrum."
        if self._is_exact:
            return ""
        noise = on_log_axis(self._noise(self.tau, *values, tolerance=_TOLERANCE)[0])
        slope = np.diff(np.log(noise)) / np.diff(np.log(self.tau))
        low, high = self._slope_range
        if not ((slope > low - _TOLERANCE) & (slope < high + _TOLERANCE)).all():
            return f"With these values μ leaves the range from {low:g} to {high:g}, so the octave sum may be far off."
        return ""


class Picture:
    """The two panels, with the starting curves in grey. Only the curves and the limits change between draws."""

    def __init__(self, curves: Curves, start: Sequence[float], kind: str, method: str, unit: str = "") -> None:
        from matplotlib.figure import Figure
        from matplotlib.ticker import LogLocator

        self._figure = Figure(figsize=(9.5, 3.8), dpi=96)
        self._figure.subplots_adjust(left=0.085, right=0.985, bottom=0.13, top=0.97, wspace=0.24)
        self._panels = self._figure.subplots(1, 2)
        self._panels[0].set(xlabel="averaging time τ (s)", ylabel=deviation_label(kind, unit))
        self._panels[1].set(xlabel="Fourier frequency f (Hz)", ylabel=f"PSD ({units.of_density('sy', unit)}), {method}")
        deviation, density, lines, _ = curves.at(start)
        self._curves = []
        for panel, x, y in zip(self._panels, (curves.tau, curves.f), (deviation, density), strict=True):
            panel.set(xscale="log", yscale="log", xlim=(x[0], x[-1]))
            if np.isnan(y).all():
                panel.set_ylim(0.1, 10)  # there are only lines, which have no height
            panel.plot(x, y, color=ink(0.3), linewidth=1)
            self._curves += panel.plot(x, y, **style(0))
            # Ticks take longer to draw than all the rest, so they are few, and in plain text.
            panel.minorticks_off()
            for axis in (panel.xaxis, panel.yaxis):
                axis.set_major_locator(LogLocator(numticks=6))
                axis.set_major_formatter("{x:.3g}")
            panel.grid(alpha=0.3)
        self._lines = [self._panels[1].axvline(place, linewidth=2.5, alpha=0.5, **style(0)) for place in lines]

    def png(self, deviation: Array, density: Array, lines: Sequence[float]) -> bytes:
        for panel, curve, y in zip(self._panels, self._curves, (deviation, density), strict=True):
            curve.set_ydata(y)
            panel.relim()
            panel.autoscale_view(scalex=False)
        for line, place in zip(self._lines, lines, strict=True):
            line.set_xdata([place, place])
        stream = io.BytesIO()
        self._figure.savefig(stream, format="png", dpi="figure", pil_kwargs={"compress_level": 1})
        return stream.getvalue()


def _slider(widgets: Any, symbol: sp.Symbol, value: float) -> Any:
    """Logarithmic, but for an exponent, which may change its sign."""
    if not symbol.is_positive or value <= 0:
        low = 0 if symbol.is_nonnegative else value - _DECADES
        return widgets.FloatSlider(value, min=low, max=value + _DECADES, step=0.02, description=symbol.name)
    middle = np.log10(value)
    return widgets.FloatLogSlider(
        value, min=middle - _DECADES, max=middle + _DECADES, step=0.02, description=symbol.name, readout_format=".3g"
    )


@isolated
@ignoring_underflow
def explore(d: Derivation, values: Values) -> VBox:
    """Sliders for a formula's parameters, over its deviation and its PSD, for a notebook.

    The PSD is the exact one, or else the approximate octave sum. Each slider is logarithmic, over two decades each
    way; that of an exponent is linear. The starting curves stay in grey.

    Parameters
    ----------
    d
        The result of `derive`.
    values
        The starting number of each parameter, by name. One with a unit gets a slider in SI.

    Returns
    -------
    ipywidgets.VBox
        It shows as the last line of a cell. Its `children` are the sliders, the picture and a line of text.

    Raises
    ------
    InputError
        If the formula has no parameter, a value is missing, or the starting values give no spectrum.
    ImportError
        If ipywidgets is not installed.

    Notes
    -----
    The round trip is checked only for the starting values. If other values make the PSD negative, or move the slope out
    of range, a line under the picture says so. To get a checked spectrum for those values, give them to `to_spectrum`.

    Examples
    --------
    >>> from allanpsd import derive
    >>> box = explore(derive("a/sqrt(tau + T)"), {"a": 1e-12, "T": 3})
    >>> box.children[0].value = 30
    """
    try:
        import ipywidgets as widgets
    except ImportError:
        raise ImportError('explore needs ipywidgets: pip install ipywidgets, or the extra "notebooks"') from None
    if not isinstance(d, Derivation):
        raise InputError(f"explore takes the result of derive, not {excerpt(repr(d))}")
    if not d.parameters:
        raise InputError("this formula has no parameter to move; draw it with its plot method")

    numbers = in_si(values).values
    d = with_real_parameters(d, numbers)
    inversion = replace(inversion_of(d), variables=STANDARD)
    spectrum = to_spectrum(d, "explicit", values)
    assert spectrum.source is not None
    symbols = [d.parameters[name] for name in sorted(d.parameters)]
    start = dict(zip(symbols, map(float, assign(numbers, *symbols)), strict=True))
    curves = Curves(
        derivation_of(inversion), np.array(inversion.stated.tau_range or spectrum.source.tau[[0, -1]] * [0.1, 10])
    )
    method = "octave sum" if d.exact is None else "exact"
    first = [start[symbol] for symbol in d.parameters.values()]
    picture = Picture(curves, first, inversion.stated.kind, method, spectrum.unit)
    verdict = f"The octave sum is approximate. At the start its round trip is off by at most {spectrum.round_trip}."

    sliders = {symbol: _slider(widgets, symbol, value) for symbol, value in start.items()}
    image, remark = widgets.Image(format="png"), widgets.Label()

    def redraw(_: object = None) -> None:
        deviation, density, lines, doubt = curves.at([sliders[symbol].value for symbol in d.parameters.values()])
        image.value = picture.png(deviation, density, lines)
        remark.value = doubt or (verdict if d.exact is None else "")

    for slider in sliders.values():
        slider.observe(redraw, "value")
    redraw()
    return widgets.VBox([*sliders.values(), image, remark])
