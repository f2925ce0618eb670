"""How a derivation is shown: as text, in LaTeX, in a notebook, as JSON and as a figure."""

from __future__ import annotations

import textwrap
from collections.abc import Callable, Mapping
from functools import partial
from itertools import zip_longest
from typing import TYPE_CHECKING, Any, NamedTuple, TypeVar

import numpy as np
import sympy as sp

from analytic.derivation.steps import Step, series_steps
from analytic.errors import Code, held_warnings, spelled_for
from analytic.expressions.text import to_text
from analytic.pairs.octaves import octave_sum
from analytic.paper import method
from analytic.symbols import f as F, tau as TAU
from numeric.bridge.curve import Curve
from numeric.bridge.on_arrays import FormulaFunction
from numeric.bridge.stable import bare

from .. import files
from . import typeset, words
from .equations import Equations, octave_rows
from .figures import Figure, blank_figure, check_plot_path, deviation_label, finish, on_log_axis, prepare
from .latex import latex
from .plotting import draw_ratios, draw_spectra, true_method

if TYPE_CHECKING:
    from ..derivation import Derivation
    from ..methods.comparison import Comparison
    from ..spectra.base import Spectrum

_LONGEST = 400  # characters of μ in a report
_LONGEST_VARIANCE = 20  # operations, above which the continuous PSD has σ² as a name
_DRAWN_POINTS = 400
Line = TypeVar("Line", bound=str | words.Rows)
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


def _asymptote_steps(d: Derivation) -> list[Step]:
    labels = ("S_y(f → 0)", r"S_y(f \to 0)"), ("S_y(f → ∞)", r"S_y(f \to \infty)")
    return [Step(*label, end) for label, end in zip(labels, d.asymptotes, strict=True) if end not in (None, d.exact)]


def results(d: Derivation) -> Equations:
    steps = [Step("σ²", r"\sigma^2(\tau)", d.variance), Step("μ", r"\mu(\tau)", d.mu)]
    if d.exact is not None:
        steps.append(Step("S_y", "S_y(f)", d.exact))
    if d.series_parts:
        steps += series_steps(d)
    steps += _asymptote_steps(d)
    if d.drift:
        steps.append(Step("drift rate", r"\text{drift rate}", d.drift))
    return Equations(tuple(steps), d.in_decimals)


def remarks(d: Derivation) -> list[str]:
    """The notes and faults. Beside a series, the lack of a closed form is not worth a line."""
    if d.impossibility:
        return [d.impossibility]
    held = ["The formula holds for τ from {:g} to {:g} s.".format(*d.tau_range)] if d.tau_range else []
    is_exact = d.with_cutoff_symbol.series is not None
    notes = [note for note in d.notes if not (is_exact and note.code is Code.NO_RULE)]
    return asking_once([*held, *notes, *d.faults])


def asking_once(lines: list[Line]) -> list[Line]:
    """The lines without those that ask for the cut-off again."""
    asking = [index for index, line in enumerate(lines) if isinstance(line, str) and "`f_high`" in line]
    return [line for index, line in enumerate(lines) if index not in asking[1:]]


def _headline(d: Derivation) -> str:
    form = "in closed form" if d.exact is not None else "as a series"
    return f"{d.statistic.name}; S_y is one-sided" + ("" if d.series is None else f", and exact {form}")


def _continuous_curve(d: Derivation) -> tuple[sp.Expr, sp.Expr] | None:
    """The paper's f(τ) and S_y(f(τ)), with μ as a name. None where that method has no answer at any τ."""
    (low, high), has_corners = d.slope_range, d.variance.has(sp.Max, sp.Min, sp.Piecewise, sp.Heaviside)
    if d.denials or has_corners or (d.mu.is_number and not low < d.mu < high):
        return None
    slope = d.mu if d.mu.is_number else sp.Symbol(results(d).own_names("μ"), real=True)
    variance = d.kernel_variance
    if sp.count_ops(variance) > _LONGEST_VARIANCE:
        variance = sp.Symbol(results(d).own_names("σ²").removesuffix("²"), positive=True) ** 2 / d.statistic.factor
    slope -= method.local_slope(d.statistic.factor)
    frequency, density = (
        method.along_curve(of, variance, slope, d.kernel) for of in (method.FREQUENCY, method.DENSITY)
    )
    return d.variables.outwards(frequency), d.variables.outwards(density)


def _approximations(d: Derivation, with_values: Derivation, as_latex: bool) -> list[str]:
    """A line for the paper's continuous PSD, and one for the octave sum where there is no closed form."""
    lines = []
    if not with_values.denials and (curve := _continuous_curve(d)):
        quality = " (approximate)" if d.mu.has(d.variables.tau) else ""
        frequency, density = ((latex if as_latex else typeset.plain)(expr, d.in_decimals) for expr in curve)
        lines.append(
            rf"\text{{The paper's continuous PSD: }} S_y(f(\tau)) \approx {density}, \quad f(\tau) = {frequency}"
            if as_latex
            else f"The paper's continuous PSD{quality}: S_y(f(τ)) = {density} at f(τ) = {frequency}"
        )
    if d.shows_sum and not with_values.denials:
        equation = sum_equation(d)
        lines.append(
            rf"\text{{The octave sum: }} {equation.latex()}"
            if as_latex
            else f"The octave sum (approximate): {equation.text()}"
        )
    return lines


def _verdict(d: Derivation, shown: Derivation) -> list[str]:
    return d.sum_verdict() if shown.shows_sum and not d.parameters else []


def as_text(d: Derivation) -> str:
    shown = d.with_cutoff_symbol
    lines = [_headline(shown), *results(shown).text_lines()]
    if shown.exact is None or not d.mu.is_number:  # for one power law the paper's PSD is the exact one
        lines += _approximations(shown, d, as_latex=False)
    return spelled_for("\n".join(asking_once([*lines, *remarks(d), *_verdict(d, shown)])))


def as_markdown(d: Derivation) -> str:
    shown = d.with_cutoff_symbol
    parts = [words.html_paragraphs([_headline(shown)]), results(shown)._repr_markdown_()]
    parts += [f"$${line}$$" for line in _approximations(shown, d, as_latex=True)]
    return "\n\n".join([*parts, words.html_paragraphs(asking_once([*remarks(d), *_verdict(d, shown)]))])


def _equation_lines(d: Derivation, equations: Equations, as_steps: bool) -> list[str]:
    """As text, indented. Outside the steps, the two asymptotes share a line, and a long μ is left out."""
    lines: list[str] = []
    for step, line in zip_longest(equations, equations.text_lines()):
        if step and step.expr is d.mu and len(line) > _LONGEST and not as_steps:
            line = "μ = d ln σ²/d ln τ (in full with `steps`, `latex` or `json`)"
        if step in _asymptote_steps(d)[1:]:
            lines[-1] += f";  {line}"
        else:
            lines.append(f"  {line}")
    return lines


def command_lines(d: Derivation, with_values: Derivation, as_steps: bool, as_latex: bool) -> words.Report:
    """The formulas of `d` in its symbols, and the verdicts of the same derivation `with_values`."""
    shown = d.with_cutoff_symbol
    with held_warnings():  # the remarks have the faults
        equations = shown.steps if as_steps else results(shown)
    lines: words.Report = [
        *(equations.latex_lines() if as_latex else [_headline(shown), *_equation_lines(shown, equations, as_steps)]),
        *equations.range_lines(),
        *_approximations(shown, with_values, as_latex),
    ]
    if as_steps and shown.shows_sum:
        lines.append(octave_rows(d.kernel))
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
    last = "ratio" if true_method(spectra) else "spectrum"
    axes = figure.subplot_mosaic([["deviation", "spectrum"], ["slope", last]], height_ratios=[3, 2])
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
        f = next(iter(spectra.values())).frequencies(60)
        draw_spectra(axes["spectrum"], spectra, f, "sy", None)
        draw_ratios(axes, spectra, f)
    else:
        axes["spectrum"].set_axis_off()
        axes["spectrum"].text(0.5, 0.5, textwrap.fill(refusal, 50), ha="center", va="center", parse_math=False)
    return finish(figure, path)
