"""How a derivation is shown: as text, in LaTeX, in a notebook, as JSON and as a figure."""

from __future__ import annotations

import textwrap
from collections.abc import Callable, Mapping
from functools import partial
from itertools import zip_longest
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np
import sympy as sp

from analytic.derivation.steps import Step, series_steps
from analytic.errors import held_warnings
from analytic.expressions.text import to_text
from analytic.notes import spelled_for
from analytic.pairs.octaves import octave_sum
from analytic.symbols import f as F
from analytic.symbols import tau as TAU
from numeric.bridge.curve import Curve
from numeric.bridge.on_arrays import FormulaFunction
from numeric.bridge.stable import bare

from .. import files
from . import typeset, words
from .equations import Equations, octave_rows
from .figures import blank_figure, check_plot_path, deviation_label, finish, on_log_axis, prepare
from .latex import latex
from .plotting import draw_spectra

if TYPE_CHECKING:
    from matplotlib.figure import Figure

    from ..derivation import Derivation
    from ..methods.comparison import Comparison
    from ..spectra.base import Spectrum

_LONGEST = 400  # characters of μ in a report
_DRAWN_POINTS = 400
NODE = sp.Symbol("c_j", positive=True)


class OctaveEquation(NamedTuple):
    """S_y ≈ by_rule + (1/f) Σⱼ wⱼ term, in one line."""

    by_rule: sp.Expr
    term: sp.Expr
    f: sp.Symbol
    decimals: bool

    def text(self) -> str:
        show = partial(typeset.plain, decimals=self.decimals)
        by_rule = "" if self.by_rule == 0 else f"{show(self.by_rule)} + "
        term = f"({show(self.term)})" if self.term.is_Add else show(self.term)
        return f"S_y ≈ {by_rule}(1/{show(self.f)}) Σⱼ wⱼ · {term}".replace(NODE.name, "cⱼ")

    def latex(self) -> str:
        show = partial(latex, decimals=self.decimals)
        by_rule = "" if self.by_rule == 0 else f"{show(self.by_rule)} + "
        term = rf"\left({show(self.term)}\right)" if self.term.is_Add else show(self.term)
        return rf"S_y(f) \approx {by_rule}\frac{{1}}{{{show(self.f)}}} \sum_j w_j \, {term}"


def sum_equation(d: Derivation) -> OctaveEquation:
    by_rule, summed, _ = d.explicit_parts
    own = d.variables.outwards
    return OctaveEquation(own(by_rule), own(summed.xreplace({TAU: NODE / F})), d.variables.f, d.in_decimals)


def results(d: Derivation) -> Equations:
    low, high = (None if end == d.exact else end for end in d.asymptotes)
    rows = [
        ("σ²", r"\sigma^2(\tau)", d.variance),
        ("μ", r"\mu(\tau)", d.mu),
        ("S_y", "S_y(f)", d.exact),
        ("S_y(f → 0)", r"S_y(f \to 0)", low),
        ("S_y(f → ∞)", r"S_y(f \to \infty)", high),
        ("drift rate", r"\text{drift rate}", d.drift or None),
    ]
    steps = [Step(*row) for row in rows if row[2] is not None]
    if d.series_parts:
        steps[2:2] = series_steps(d)
    return Equations(tuple(steps), d.in_decimals)


def remarks(d: Derivation) -> list[str]:
    if d.impossibility:
        return [d.impossibility]
    held = ["The formula holds for τ from {:g} to {:g} s.".format(*d.tau_range)] if d.tau_range else []
    return [*held, *d.notes, *d.faults]


def as_text(d: Derivation) -> str:
    lines = results(d).text_lines()
    if d.shows_sum:
        lines += [sum_equation(d).text(), words.text_table(octave_rows(d.kernel)), *d.sum_verdict()]
    return spelled_for("\n".join([*lines, *remarks(d)]))


def as_markdown(d: Derivation) -> str:
    parts = [results(d)._repr_markdown_()]
    if d.shows_sum:
        parts += [f"$${sum_equation(d).latex()}$$", words.html_table(octave_rows(d.kernel))]
        parts.append(words.html_paragraphs(d.sum_verdict()))
    return "\n\n".join([*parts, words.html_paragraphs(remarks(d))])


def command_lines(d: Derivation, with_values: Derivation, as_steps: bool, as_latex: bool) -> list[str]:
    """The formulas of `d` in its symbols, and the verdicts of the same derivation `with_values`."""
    equations = d.steps if as_steps else results(d)
    if as_latex:
        lines = equations.latex_lines()
    else:
        lines = [f"{d.statistic.name}; S_y is {'one-sided' if d.series is None else 'one-sided, and exact'}"]
        for step, line in zip_longest(equations, equations.text_lines()):
            if step and step.expr is d.mu and len(line) > _LONGEST and not as_steps:
                line = "μ = d ln σ²/d ln τ (in full with `steps`, `latex` or `json`)"
            lines.append(f"  {line}")
    lines += equations.range_lines()
    if d.shows_sum and not with_values.denials:
        lines.append(sum_equation(d).latex() if as_latex else f"  {sum_equation(d).text()}")
        lines.append(words.text_table(octave_rows(d.kernel)))
        lines += with_values.sum_verdict() if with_values.exact is None else []
    if not (as_latex or with_values.denials):
        lines.append(
            equations.own_names("Continuous PSD: S_y = σ²/(2 f J∞(μ) Z(μ)^μ) at f = Z(μ)/(πτ), with B = σ²/τ^μ")
        )
    return [*lines, *remarks(with_values), *_in_numbers(with_values, with_values is not d, as_latex)]


def _in_numbers(d: Derivation, has_values: bool, as_latex: bool) -> list[str]:
    """The exact PSD in decimals, where that says more than its closed form."""
    if d.exact is None or d.parameters or not (has_values or d.exact.has(sp.gamma, sp.EulerGamma)):
        return []
    numbers = (latex if as_latex else typeset.plain)(typeset.in_decimals(d.exact), d.in_decimals)
    is_new = has_values or not any(line.endswith(numbers) for line in results(d).text_lines())
    return [f"In numbers: S_y ≈ {numbers}"] if is_new else []


def as_data(d: Derivation, as_latex: bool) -> dict[str, Any]:
    low, high = d.asymptotes
    exprs = {"variance": d.variance, "mu": d.mu, "B": d.B, "exact": d.exact, "drift": d.drift}
    exprs |= {"low_frequency": low, "high_frequency": high, "series": None if d.series is None else bare(d.series)}
    write = partial(latex, decimals=d.in_decimals) if as_latex else to_text
    with held_warnings():  # the report has them
        exprs["explicit"] = None if d.denials else bare(d.explicit)
    nodes, weights = ([float(x) for x in column] for column in octave_sum(d.kernel)) if d.shows_sum else (None, None)
    texts = {name: None if expr is None else write(expr) for name, expr in exprs.items()}
    return texts | {"nodes": nodes, "weights": weights}


def plot(d: Derivation, compare: Callable[[Derivation], Comparison], path: files.PathLike | None) -> Figure:
    """The deviation over its local slope on the left, and on the right its PSD by each method."""
    if path is not None:
        check_plot_path(path)
    spectra: Mapping[str, Spectrum] = {}
    if d.impossibility and not d.tau_range:
        shortest, longest = Curve(d.noise_variance, d.kernel, None).span(None, 1)
        refusal = str(d.impossibility)
    else:
        comparison = compare(d)
        shortest, longest = comparison.tau[[0, -1]]
        spectra, refusal = comparison.spectra, " ".join(dict.fromkeys(comparison.refused.values()))
    tau = np.geomspace(shortest, longest, _DRAWN_POINTS)
    variance, slope = (FormulaFunction([expr], TAU)(tau, tolerance=1e-6)[0] for expr in (d.variance, d.mu))

    figure = blank_figure(path, None, (10.5, 4.8))
    axes = figure.subplot_mosaic([["deviation", "spectrum"], ["slope", "spectrum"]], height_ratios=[3, 2])
    axes["slope"].sharex(axes["deviation"])
    prepare(axes)
    axes["deviation"].plot(tau, np.sqrt(on_log_axis(variance)), color="black")
    axes["deviation"].set(xlabel="", ylabel=deviation_label(d.kind, ""))
    axes["deviation"].tick_params(labelbottom=False)
    axes["slope"].plot(tau, slope, color="black")
    low, high = d.slope_range
    axes["slope"].axhspan(low, high, color="0.92", zorder=0, label="range of the paper's formula")
    axes["slope"].set(xlabel="averaging time τ (s)", ylabel="local slope μ", ylim=(low - 1, high + 1))
    if spectra:
        draw_spectra(axes["spectrum"], spectra, next(iter(spectra.values())).frequencies(60), "sy", None)
    else:
        axes["spectrum"].set_axis_off()
        axes["spectrum"].text(0.5, 0.5, textwrap.fill(refusal, 50), ha="center", va="center", parse_math=False)
    return finish(figure, path)
