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

import allanpsd as ap
from allanpsd.reports.typeset import plain
from analytic.algebra.functions import FUNCTIONS
from analytic.expressions.formula import read
from analytic.expressions.text import to_text
from numeric.bridge.stable import bare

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


def test_a_wrong_number_fails_the_check(monkeypatch):
    right = formula_checks.ap.forward
    monkeypatch.setattr(formula_checks.ap, "forward", lambda *given, **named: 1.001 * right(*given, **named))
    with pytest.raises(AssertionError, match="should be"):
        formula_checks.check(formulas.Case("f", "h/(1 + f^2)"))


@pytest.mark.parametrize("index", range(16))
def test_a_generated_formula(index):
    formula_checks.check(formulas.draw(0, index))


@pytest.mark.sweep(every=8)
@pytest.mark.parametrize(("case", "recorded"), RECORDED, ids=[str(number) for number in range(len(RECORDED))])
def test_no_outcome_gets_worse(case, recorded):
    ranks = formula_checks.RANKS
    assert ranks.index(formula_checks.outcome(case)) >= ranks.index(recorded), str(case)


@pytest.mark.sweep(every=6)
@pytest.mark.parametrize("index", range(120))
def test_printed_text_reads_back(index):
    """Within the limits that the manual states: no integral, and no NaN for a range of a parameter."""
    case, printed = formulas.draw(77, index), []
    with warnings.catch_warnings(), formula_checks.refusable():
        warnings.simplefilter("ignore", ap.AccuracyWarning)
        result = case.run(ap)
        exprs = [bare(result)] if case.variable == "f" else [result.variance, result.mu]
        printed = [expr for expr in exprs if not expr.has(sp.Integral, sp.nan, sp.meijerg)]
    for expr in printed:
        for text in (to_text(expr), plain(expr)):
            found, expected = (
                complex(e.xreplace(dict.fromkeys(e.free_symbols, sp.Rational(7, 10))).evalf())
                for e in (read(text, ap.analytic.tau), expr)
            )
            assert found == pytest.approx(expected, rel=1e-4, nan_ok=True), text
