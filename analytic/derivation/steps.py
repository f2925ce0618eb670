"""A derivation as a reader would write it out, one equation to a line."""

from contextlib import suppress
from typing import NamedTuple

import sympy as sp

from ..algebra.terms import Terms, real_form
from ..errors import InputError, held_warnings
from ..pairs.inverse import Share
from ..paper.kernels import Kernel, drift_variance
from ..symbols import f, tau
from .symbolic import SymbolicDerivation


class Step(NamedTuple):
    """label = expr. For a rule, `expr` is some terms of the variance, and `spectrum` what they invert to."""

    label: str
    latex_label: str
    expr: sp.Expr
    spectrum: sp.Expr | None = None


def _pairs(share: Share, kernel: Kernel, f_high: sp.Expr | None) -> list[tuple[Terms, sp.Expr]]:
    """Each term with its spectrum, or all of them together if they invert only so."""
    singles = [share.family.invert({shape: c}, kernel, f_high) for shape, c in share.terms.items()]
    if any(single.rest for single in singles):
        return [(share.terms, share.spectrum)]
    return [({shape: c}, single.spectrum) for (shape, c), single in zip(share.terms.items(), singles, strict=True)]


def _rules(d: SymbolicDerivation) -> list[Step]:
    division, own = d.divided(d.f_high), d.variables.outwards
    steps = [
        Step(share.family.name, rf"\text{{{share.family.name}}}", own(real_form(terms, tau)), own(spectrum))
        for share in division.shares
        for terms, spectrum in _pairs(share, d.kernel, d.f_high)
    ]
    if division.drift != 0:
        steps.append(Step("Drift", r"\text{Drift}", own(division.drift**2 * drift_variance(d.kernel)), sp.S.Zero))
    if division.rest:
        steps.append(Step("terms with no rule", r"\text{terms with no rule}", own(real_form(division.rest, tau))))
    return steps


def series_steps(d: SymbolicDerivation, with_derivation: bool = False) -> list[Step]:
    """The exact series and its G, and if asked where they come from."""
    assert d.series_parts is not None
    name = "G_octave" if "G" in d.parameters else "G"
    G, S, own = sp.Function(name)(f), sp.Function("S")(f), d.variables.outwards
    series = Step("S_y", "S_y(f)", own(d.series_parts.written_with(G)))
    closed = Step(f"{name}(f)", sp.latex(G), own(d.series_parts.G))
    if not with_derivation:
        return [series, closed]
    rest = sp.Function("r")(tau)
    integral = -((2 * sp.pi * f) ** 2) * sp.Integral(tau**2 * rest * sp.cos(2 * sp.pi * f * tau), (tau, 0, sp.oo))
    return [
        Step("left for the series, r(τ)", r"\text{left for the series, } r(\tau)", own(d.series_parts.summed)),
        Step(f"{name}(f)", sp.latex(G), own(S - S.xreplace({f: f / 2}) / 2)),
        Step(f"{name}(f), as a finite part", sp.latex(G) + r" \text{, as a finite part}", own(integral)),
        closed,
        series,
    ]


def steps_of(d: SymbolicDerivation) -> list[Step]:
    """σ², μ, B, the paper's f(τ) and S_y, the rule that inverts each term, and their sum."""
    steps = [Step("σ²", r"\sigma^2(\tau)", d.variance), Step("μ", r"\mu(\tau)", d.mu), Step("B", r"B(\tau)", d.B)]
    if d.statistic.is_time:
        steps.append(Step("Mod σ²", r"\mathrm{Mod}\,\sigma^2(\tau)", d.variables.outwards(d.kernel_variance)))
    # A constant slope outside the range has no curve. The derivation's faults say so, as they do of folds.
    with held_warnings(), suppress(InputError):
        steps += [Step("f(τ)", r"f(\tau)", d.frequency), Step("S_y(f(τ))", r"S_y(f(\tau))", d.continuous)]
    steps += _rules(d)
    if d.series_parts:
        steps += series_steps(d, with_derivation=True)
    return steps if d.exact is None else [*steps, Step("S_y(f)", "S_y(f)", d.exact)]
