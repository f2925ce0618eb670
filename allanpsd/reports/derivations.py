"""The report of a derivation: as text, in LaTeX, and in a notebook."""

from __future__ import annotations

from dataclasses import replace
from functools import partial
from itertools import zip_longest
from typing import NamedTuple, TypeVar

import sympy as sp

from analytic import typeset
from analytic.algebra.corners import has_corners
from analytic.encoding import spelled_for
from analytic.expressions.constants import with_digits, with_joined_logarithms
from analytic.expressions.formula import parameters
from analytic.notes import Code, remedies_in
from analytic.paper import continuous
from analytic.symbols import f as F, tau as TAU
from numeric.inversion.contour_model import contour_at
from numeric.verification.verdict import UNKNOWN_FOLDS

from ..discrete_algorithm import NOT_JOINED, Discrete, notes_of_formula, of_formula, segments_of
from ..display import words
from ..display.equations import Equations, octave_rows
from ..display.latex import latex
from ..display.segments import HEADLINE, Segments
from ..inversion import Inversion, with_cutoff_symbol
from ..methods.sum_check import doubts_of_sum, round_trip_of_sum
from .steps import ANSWER, HIGH_END, LOW_END, SLOPE, all_steps, results

_LONGEST = 400  # characters of μ in a report
_LONGEST_VARIANCE = 20  # operations, above which the continuous PSD has σ² as a name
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


def sum_equation(d: Inversion) -> OctaveEquation:
    by_rule, summed, _ = d.stated.explicit_parts
    own = d.variables.outwards
    by_rule, term = (with_digits(own(part), d.digits) for part in (by_rule, summed.xreplace({TAU: NODE / F})))
    return OctaveEquation(with_joined_logarithms(by_rule), term, d.variables.f, d.shows_decimals)


def sum_verdict(d: Inversion) -> list[str]:
    """How far to trust the octave sum."""
    verdict = "The octave sum is approximate"
    if d.stated.parameters:
        return [f"{verdict}; give the parameters values to see its round trip.", *doubts_of_sum(d)]
    if isinstance(trip := round_trip_of_sum(d), str):
        return [f"{verdict}, and here it fails: {trip}."]
    return [f"{verdict}: its round trip is off by at most {trip}."]


def _is_exact(d: Inversion) -> bool:
    return d.verdict.exact is not None or d.verdict.series is not None or d.is_integral


def remarks(d: Inversion, as_steps: bool = False) -> list[str]:
    """The notes and faults. Beside an exact PSD, the lack of another form is not worth a line, nor is a mere doubt."""
    if d.verdict.impossibility:
        return [d.verdict.impossibility]
    held = ["The formula holds for τ from {:g} to {:g} s.".format(*d.stated.tau_range)] if d.stated.tau_range else []
    is_exact = _is_exact(with_cutoff_symbol(d))
    notes = [note for note in d.verdict.notes if not (is_exact and note.code is Code.NO_RULE)]
    notes = [note for note in notes if not is_exact or as_steps or note != UNKNOWN_FOLDS]
    notes = [note for note in notes if note not in notes_of_formula(d)]  # those stand with the segments
    if isinstance(_joined(d), Segments):  # the other notes are on rules and on the continuous PSD
        return [note for note in notes if note.code not in (Code.NO_RULE, Code.DEPENDS_ON_VALUES)]
    return asking_once([*held, *notes, *d.verdict.faults])


def asking_once(lines: list[Line]) -> list[Line]:
    """The lines without those that ask for the cut-off again."""
    asking = [index for index, line in enumerate(lines) if isinstance(line, str) and "f_high" in remedies_in(line)]
    return [line for index, line in enumerate(lines) if index not in asking[1:]]


def _headline(given: Inversion) -> str:
    d = with_cutoff_symbol(given)
    if d.stated != given.stated and _is_exact(d):
        return (
            f"{d.stated.statistic.name}; S_y is one-sided. No bandwidth was given, so {d.stated.f_high} stands for it"
        )
    form = "in closed form" if d.verdict.exact is not None else "as an integral" if d.is_integral else "as a series"
    return f"{d.stated.statistic.name}; S_y is one-sided" + (f", and exact {form}" if _is_exact(d) else "")


def _continuous_curve(d: Inversion) -> tuple[sp.Expr, sp.Expr] | None:
    """The paper's f(τ) and S_y(f(τ)), with μ as a name. None where that method has no answer at any τ."""
    stated, (low, high) = d.stated, d.stated.slope_range
    if d.verdict.denials or has_corners(stated.variance) or (stated.slope.is_number and not low < stated.slope < high):
        return None
    slope = stated.slope if stated.slope.is_number else sp.Symbol(results(d).own_names("μ"), real=True)
    variance, factor = stated.kernel_variance, stated.statistic.factor
    if sp.count_ops(variance) > _LONGEST_VARIANCE:
        variance = sp.Symbol(results(d).own_names("σ²").removesuffix("²"), positive=True) ** 2 / factor
    slope -= continuous.local_slope(factor)
    frequency, density = (
        continuous.along_curve(of, variance, slope, stated.kernel) for of in (continuous.FREQUENCY, continuous.DENSITY)
    )
    return d.variables.outwards(frequency), d.variables.outwards(density)


def _written(expr: sp.Expr, d: Inversion, as_latex: bool) -> str:
    return (latex if as_latex else typeset.plain)(with_digits(expr, d.digits), d.shows_decimals)


def _approximations(d: Inversion, with_values: Inversion, as_latex: bool, as_steps: bool = False) -> list[str]:
    """A line for the paper's continuous PSD, and one for the octave sum where there is no closed form."""
    if with_values.verdict.denials:
        return []
    lines = []
    if curve := _continuous_curve(d):
        quality = " (approximate)" if d.stated.slope.has(TAU) else ""
        frequency, density = (_written(expr, d, as_latex) for expr in curve)
        lines.append(
            rf"\text{{The paper's continuous PSD: }} S_y(f(\tau)) \approx {density}, \quad f(\tau) = {frequency}"
            if as_latex
            else f"The paper's continuous PSD{quality}: S_y(f(τ)) = {density} at f(τ) = {frequency}"
        )
    if d.shows_sum and (as_steps or not d.is_integral):
        equation = sum_equation(d)
        lines.append(
            rf"\text{{The octave sum: }} {equation.latex()}"
            if as_latex
            else f"The octave sum (approximate): {equation.text()}"
        )
    return lines


def _joined(d: Inversion) -> Segments | str | None:
    """The discrete algorithm's result or its refusal, if the formula is joined power laws."""
    result = of_formula(d)
    if isinstance(result, Discrete):
        return replace(segments_of(result), digits=d.digits)
    return None if d.verdict.denials or result == NOT_JOINED else result


def _joined_lines(d: Inversion, with_values: Inversion, as_latex: bool = False) -> words.Report:
    """The segments in the symbols of `d`, and what holds `with_values`."""
    general, valued = _joined(d), _joined(with_values)
    if not isinstance(general, Segments) or not isinstance(valued, Segments):
        refusals: words.Report = [refusal for refusal in (general, valued) if isinstance(refusal, str)]
        return refusals[:1]
    lines = [HEADLINE, *general.lines(as_latex)]
    return lines if with_values.stated == d.stated else [*lines, "With the values:", *valued.lines(as_latex)]


def _path_of_integral(d: Inversion) -> list[str]:
    if not d.is_integral or d.verdict.integral is None:
        return []
    psd = d.verdict.integral
    poles = "the poles that σ² has from short τ on its right, and those from long τ on its left"
    if parameters(psd.summed):
        low, high = psd.kernel.mu_range
        return [f"The path runs upwards in {low} < Re μ < {high}, with {poles}.".replace("-", "−")]
    line = contour_at(psd.summed, (), psd.kernel)(()).line
    return [f"The path is the line Re μ = {line:g}, bent where needed to have {poles}.".replace("-", "−")]


def _closing_lines(d: Inversion, shown: Inversion) -> list[str]:
    verdict = sum_verdict(d) if shown.shows_sum and not (shown.is_integral or d.stated.parameters) else []
    return asking_once([*_path_of_integral(shown), *remarks(d), *verdict])


def as_text(d: Inversion) -> str:
    shown = with_cutoff_symbol(d)
    lines = [_headline(d), *_joined_lines(d, d), *results(shown).text_lines()]
    if shown.verdict.exact is None or d.stated.slope.has(TAU):  # for one power law the paper's PSD is exact
        lines += _approximations(shown, d, as_latex=False)
    return spelled_for(words.as_text([*lines, *_closing_lines(d, shown)]))


def as_markdown(d: Inversion) -> str:
    shown = with_cutoff_symbol(d)
    parts, joined = [words.html_paragraphs([_headline(d)])], _joined(d)
    if isinstance(joined, Segments):
        parts.append(joined.markdown())
    elif joined:
        parts.append(words.html_paragraphs([joined]))
    parts.append(results(shown)._repr_markdown_())
    parts += [f"$${line}$$" for line in _approximations(shown, d, as_latex=True)]
    return "\n\n".join([*parts, words.html_paragraphs(_closing_lines(d, shown))])


def answer_in_latex(d: Inversion) -> str:
    """S_y alone, with the names that it needs. A formula that has no spectrum gives its variance."""
    shown = with_cutoff_symbol(d)
    if isinstance(joined := of_formula(d), Discrete) and not _is_exact(shown):
        return str(sp.latex(joined))
    if shown.shows_sum and not _is_exact(shown):
        return sum_equation(shown).latex()
    equations = results(shown)
    answer = tuple(step for step in equations if step.label not in ("σ²", SLOPE, LOW_END, HIGH_END))
    return str(sp.latex(replace(equations, steps=answer or equations.steps[:1])))


def _equation_lines(equations: Equations, as_steps: bool) -> list[str]:
    """As text, indented. Outside the steps the answer comes first, the asymptotes share a line, and μ is short."""
    lines: list[str] = []
    labels = [step.label for step in equations]
    for label, line in zip_longest(labels, equations.text_lines()):
        if label == SLOPE and len(line) > _LONGEST and not as_steps:
            line = "μ = d ln σ²/d ln τ (in full with `steps`, `latex` or `json`)"
        if label == HIGH_END and LOW_END in labels:
            lines[-1] += f";  {line}"
        elif label == ANSWER and not as_steps:
            lines.insert(0, f"\nAnswer: {line}\n")
        else:
            lines.append(f"  {line}")
    return lines


def command_lines(d: Inversion, with_values: Inversion, as_steps: bool, as_latex: bool) -> words.Report:
    """The formulas of `d` in its symbols, and the verdicts of the same derivation `with_values`."""
    shown = with_cutoff_symbol(d)
    equations = all_steps(shown) if as_steps else results(shown)
    lines: words.Report = [
        *([] if as_latex else [_headline(d)]),
        *_joined_lines(d, with_values, as_latex),
        *(equations.latex_lines() if as_latex else _equation_lines(equations, as_steps)),
        *equations.range_lines(),
        *_path_of_integral(with_cutoff_symbol(with_values)),
        *_approximations(shown, with_values, as_latex, as_steps),
    ]
    if as_steps and shown.shows_sum:
        lines.append(octave_rows(d.stated.kernel))
    return [*lines, *remarks(with_values, as_steps), *_in_numbers(with_values, with_values is not d, as_latex)]


def _in_numbers(d: Inversion, has_values: bool, as_latex: bool) -> list[str]:
    """The exact PSD in decimals, where that says more than its closed form."""
    exact = d.verdict.exact
    if exact is None or d.stated.parameters or not (has_values or exact.has(sp.gamma, sp.EulerGamma)):
        return []
    numbers = _written(typeset.in_decimals(d.variables.outwards(exact)), d, as_latex)
    is_new = has_values or not any(line.endswith(numbers) for line in results(d).text_lines())
    return [f"In numbers: S_y ≈ {numbers}"] if is_new else []
