"""Questions about a formula with parameters, whose answer may be unknown."""

import numpy as np
import pytest
from formula_checks import number

import allanpsd as ap
from analytic import f
from analytic.algebra.questions import is_real, is_zero, never_positive
from analytic.expressions.formula import read


@pytest.mark.parametrize(
    ("text", "zero", "not_positive"),
    [
        ("(a + 1)^2 - a^2 - 2*a - 1", True, True),
        ("max(a, 2)*((b + 1)^2 - b^2 - 2*b) - max(a, 2)", True, True),
        ("where(a > 10, 1, 0)", False, False),
        ("where(a > 1e7 and b < 1e-5, 1, 0)", False, False),
        ("abs(a - 50) + a - 50", False, False),
        ("where(10 < a < 10.0001, 1, 0)", None, None),
        ("a - 40", False, False),
        ("-a - b^2", False, True),
        ("sin(a) - 2*a", False, None),
    ],
)
def test_a_question_has_three_answers(text, zero, not_positive):
    assert (is_zero(read(text, f)), never_positive(read(text, f))) == (zero, not_positive)


def test_whether_it_is_real_may_depend_on_a_parameter():
    assert [is_real(read(text, f)) for text in ("sqrt(a + 40)", "sqrt(a - 40)")] == [True, None]


@pytest.mark.parametrize(
    "switch", ["where(a > 10, 1, 0)", "step(a - 10)", "max(a - 10, 0)", "(abs(a - 10) + a - 10)/2"]
)
def test_a_term_that_a_parameter_switches_on_is_kept(switch):
    variance, d = ap.forward(f"h + {switch}/f^2"), ap.derive(f"1/tau + {switch}*tau", variance=True)
    for a, level in ((11, 1), (9, 0)):
        assert number(variance, {"h": 2, "a": a}, tau=1) == pytest.approx(1 + level * 2 * np.pi**2 / 3)
        assert number(d.exact, {"a": a}, f=1) == pytest.approx(2 + level * 3 / (2 * np.pi**2))


def test_a_parameter_may_choose_between_formulas():
    assert number(ap.forward("where(a > 10, 1/f, 2)"), {"a": 11}, tau=5) == pytest.approx(2 * np.log(2))
    assert number(ap.derive("where(a > 10, 1, 1/tau)", variance=True).exact, {"a": 9}, f=5) == 2
