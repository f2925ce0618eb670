"""A fixed slice of the generated formulas, and the recorded outcomes of 300 of them. ``make fuzz`` draws others."""

import csv
import warnings

import formula_checks
import formulas
import numpy as np
import oracle
import pytest
import quadrature
import sympy as sp
from formula_checks import check
from formulas import Case
from tally import LIMITS

import allanpsd as ap
from analytic.algebra.functions import FUNCTIONS
from analytic.expressions.formula import read
from analytic.expressions.text import to_text
from analytic.typeset import plain
from numeric.bridge.stable_form import bare

with (oracle.ROOT / "tests/data/outcomes.tsv").open(encoding="utf-8") as stream:
    RECORDED = [
        (
            formulas.Case(
                row["variable"], row["formula"], row["kind"], row["is_variance"] == "yes", row["f_high"] or None
            ),
            row["outcome"],
        )
        for row in csv.DictReader(stream, delimiter="\t")
    ]


@pytest.mark.parametrize("kind", oracle.KINDS)
@pytest.mark.parametrize(("density", "high"), [(lambda f: f**0.7 / (1 + f), np.inf), (lambda f: f**-2.8, 3.3)])
def test_the_quick_quadrature_agrees_with_mpmath(kind, density, high):
    found = quadrature.variance(lambda f: density(f) * (f < high), 2.3, kind)
    assert abs(found.value - oracle.variance(density, 2.3, kind, high=high)) < found.error < 1e-8 * found.value


def test_the_generator_draws_every_function():
    drawn = " ".join(formulas.draw(5, index).text for index in range(2 * len(FUNCTIONS)))
    assert [row.name for row in FUNCTIONS if f"{row.name}(" not in drawn] == []


def _refusing(*given, **named):
    raise ap.InputError("no")


_FORWARD = ap.forward
_BREAKS = {
    "derive refuses": ("derive", _refusing, "there is an answer"),
    "to_spectrum refuses": ("to_spectrum", _refusing, "there is an answer"),
    "forward refuses": ("forward", _refusing, "there is an answer"),
    "forward gives NaN": ("forward", lambda *given, **named: sp.nan, "nan, but it should be"),
    "forward is 0.1 % high": ("forward", lambda *given, **named: 1.001 * _FORWARD(*given, **named), "should be"),
}


@pytest.mark.parametrize(("name", "broken", "message"), _BREAKS.values(), ids=_BREAKS)
def test_a_broken_product_fails_the_check(name, broken, message, monkeypatch):
    monkeypatch.setattr(ap, name, broken)
    with pytest.raises(AssertionError, match=message):
        check(Case("f", "h/(1 + f^2)") if name == "forward" else Case("tau", "h/tau + 1"))


@pytest.mark.parametrize("limit", LIMITS.values(), ids=LIMITS)
def test_the_manual_states_each_limit_that_the_checks_forgive(limit):
    assert limit.manual in " ".join((oracle.ROOT / limit.page).read_text(encoding="utf-8").split())


SLICE = [
    *(("approximate", 5), ("refused", 3), ("approximate", 5), ("integral", 7)),
    *(("approximate", 9), ("exact", 5), ("exact", 2), ("integral", 7)),
    *(("exact", 14), ("integral", 14), ("approximate", 5), ("approximate", 3)),
    *(("exact", 12), ("integral", 0), ("exact", 9), ("integral", 0)),
]
"""The outcome of each of the first inputs, and the fewest numbers that it must compare."""


@pytest.mark.parametrize(("index", "expected"), list(enumerate(SLICE)))
def test_a_generated_formula(index, expected):
    tally = check(formulas.draw(0, index))
    assert tally.outcome == expected[0] and tally.compared >= expected[1]


@pytest.mark.sweep(every=8)
@pytest.mark.parametrize(("case", "recorded"), RECORDED, ids=[str(number) for number in range(len(RECORDED))])
def test_no_outcome_gets_worse(case, recorded):
    ranks = formula_checks.RANKS
    assert ranks.index(formula_checks.outcome(case)) >= ranks.index(recorded), str(case)


@pytest.mark.sweep(every=16)
@pytest.mark.parametrize("case", [case for case, recorded in RECORDED if recorded == "exact"], ids=str)
def test_a_shown_result_reads_back(case):
    """With the names that it defines. Where a parameter is out of its range, the result is NaN."""
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", ap.AccuracyWarning)
        result = case.run(ap)
        expr, variable = (bare(result), ap.analytic.tau) if case.variable == "f" else (result.exact, ap.analytic.f)
        first, *names = ap.show(expr).text_lines()
        if expr.has(sp.Integral, sp.meijerg, sp.DiracDelta) or ", oo)" in first:  # which are no input
            assert first
            return
        shown = read(first, variable)
        for name, value in (line.split(" = ") for line in names if not line.startswith("J∞")):
            (symbol,) = read(name.split()[-1], variable).free_symbols
            shown = shown.subs({s: read(value, variable) for s in shown.free_symbols if s.name == symbol.name})
    found, expected = (
        complex(e.xreplace({s: sp.Rational(7 if s == variable else 3, 10) for s in e.free_symbols}).evalf())
        for e in (shown, expr)
    )
    assert found == pytest.approx(expected, rel=1e-4, abs=0) or expected != expected, first


@pytest.mark.sweep(every=6)
@pytest.mark.parametrize("index", range(120))
def test_printed_text_reads_back(index):
    """Within the limits that the manual states: no integral, and no NaN for a range of a parameter."""
    case = formulas.draw(77, index)
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", ap.AccuracyWarning)
        if formula_checks.outcome(case) == "refused":
            assert check(case).outcome == "refused"  # which the oracle then confirms
            return
        result = case.run(ap)
    exprs = [bare(result)] if case.variable == "f" else [result.variance, result.mu]
    printed = [expr for expr in exprs if not expr.has(sp.Integral, sp.nan, sp.meijerg)]
    for expr in printed:
        for text in (to_text(expr), plain(expr)):
            found, expected = (
                complex(e.xreplace(dict.fromkeys(e.free_symbols, sp.Rational(7, 10))).evalf())
                for e in (read(text, ap.analytic.tau), expr)
            )
            assert found == pytest.approx(expected, rel=1e-4), text


@pytest.mark.sweep(every=4)
@pytest.mark.parametrize(
    "case",
    [
        Case("tau", "1e-24*tau^2*max(1.3, T/tau)", "tdev"),
        Case("tau", "1e-24*tau + (c - 40)*tau", "tdev"),
        Case("tau", "sqrt((b*tau^(0.5)*cosh(((tau/2500)^2))^2)^2 + (tau^(0.95))^2)", "hdev", False),
        Case("tau", "3e-12*tau*(2 + sign(tau - w0))*step(1 - tau)", "adev", False, "fH"),
        Case("f", "f^(-2.8)*(2 + sign(f - 1))", "mdev"),
        Case("f", "b*f^(-1.5)/gamma(1 + f)"),
        Case("f", "max(h, 2)*Si(f)^2 + f^(-1.6)"),
        Case("f", "1e-24*f*polygamma(1, 1 + f)"),
        Case("f", "3e-12*zeta(2 + c)", "hdev", f_high=0.5),
        Case("f", "f^(-4.7)*re(1/(1 + 1j*(f/2500)^0.5))", "hdev"),
        Case("tau", "tau^(-1)*hyper([0.5], [3], -tau) + 1"),
        Case("tau", "zeta(2 + c)*tau^0.5"),
        Case("tau", "3e-12*tau^(-0.5)*sin((tau/3))^2 + b^2*tau^(-2)", "pdev", False),
        Case("tau", "where(tau < 3, 1, 3/tau)*exp(-tau^2) + 1"),
        Case("f", "h*f^m*re(1/(1 + 1j*(f/w0)))", "hdev"),
        Case("tau", "(tau^1.5*expint(2, tau/0.1) + 3)*(1 - exp(-tau))", "hdev"),
    ],
    ids=str,
)
def test_a_fault_that_the_generator_found(case):
    tally = check(case)
    assert tally.compared or tally.outcome == "refused"
