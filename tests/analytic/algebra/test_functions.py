import mpmath as mp
import numpy as np
import pytest
import sympy as sp

from analytic import f
from analytic.algebra.functions import FUNCTIONS
from analytic.algebra.precise import IN_MPMATH, precise_function
from analytic.expressions.formula import read
from numeric.bridge.ends import end_series
from numeric.bridge.on_arrays import FormulaFunction
from numeric.bridge.tracked import on_arrays

NUMERIC = [row for row in FUNCTIONS if row.on_arrays]
X = np.array([0.01, 0.7, 1.3, 4.0, 11.0])


@pytest.mark.parametrize("row", NUMERIC, ids=lambda row: row.name)
def test_every_form_of_a_function_agrees_with_sympy(row):
    (expr,) = {read(f"{spelling}(f)", f) for spelling in row.spellings.split()}
    expected = [float(row.symbolic(sp.Float(x, 30))) for x in X]
    assert [precise_function([expr], f)(x)[0] for x in X] == pytest.approx(expected, rel=1e-14, abs=0)
    assert FormulaFunction([expr], f)(X, precise=False)[0] == pytest.approx(expected, rel=1e-11, abs=0)


@pytest.mark.parametrize("row", [row for row in NUMERIC if row.slope], ids=lambda row: row.name)
def test_the_slope_of_a_function_bounds_its_derivative(row):
    derivative = [abs(float(row.symbolic(f).diff(f).subs(f, sp.Float(x, 30)))) for x in X]
    assert (np.abs(row.slope(X, on_arrays(row)(X))) >= 0.999 * np.array(derivative)).all()


@pytest.mark.parametrize(
    "text",
    [
        *("hyper([0.5], [3], -f)", "hyper([1], [-4.7], -f^9)", "uppergamma(1.3, f)", "uppergamma(-0.5, f)"),
        *("expint(2, f)", "expint(2.5, f)", "polygamma(1, f)", "gamma(1 + 1e-9*f) - 1"),
    ],
)
def test_a_function_with_an_order_is_right_whether_or_not_scipy_serves_it(text):
    expr = read(text, f)
    expected = [float(expr.subs(f, sp.Rational(str(x))).evalf(30)) for x in X]
    assert FormulaFunction([expr], f)(X)[0] == pytest.approx(expected, rel=1e-11, abs=0)


@pytest.mark.parametrize("text", ["1 - exp(-f)", "2.5*(exp(f/3) - 1)", "ln(1 + f + f^2)", "1 - exp(exp(-f) - 1)"])
def test_the_commonest_cancelling_forms_need_no_mpmath(text):
    expr, x = read(text, f), np.geomspace(1e-30, 10, 32)
    expected = [float(expr.subs(f, sp.Rational(point)).evalf(30, maxn=200)) for point in x]
    assert FormulaFunction([expr], f)(x, precise=False)[0] == pytest.approx(expected, rel=1e-13)


@pytest.mark.parametrize("factor", ["ln(f)", "ln(f)^2", "ln(f/100)"])
def test_a_series_is_not_confirmed_where_a_factor_is_zero(factor):
    x = np.geomspace(1e-30, 1e30, 1200)
    found = FormulaFunction([read(f"{factor}*re(1/(1 + 3j*f))", f)], f)(x)[0]
    assert found == pytest.approx(sp.lambdify(f, read(factor, f))(x) / (1 + 9 * x**2), rel=1e-10)


@pytest.mark.parametrize("order", ["1", "2", "7", "7/3", "-4/3"])
def test_the_series_of_an_exponential_integral_at_zero(order):
    expr = read(f"expint({order}, f)", f)
    series = end_series(expr, 0, f, -1, precise_function([expr], f))
    assert series.covers(X[:1]) and series(X[:1])[0] == pytest.approx([float(expr.subs(f, X[0]))], rel=1e-12)


def test_an_overflow_in_a_denominator_needs_no_mpmath():
    x = np.array([400.0, 1e4, 1e20])
    expr = 1 / f + 1 / (1 + 3 * sp.exp(f)) + 1 / (1 + sp.Ei(f) ** 2)
    assert FormulaFunction([expr], f)(x, precise=False)[0] == pytest.approx(1 / x, rel=1e-13)


@pytest.mark.parametrize(
    ("expr", "expected"),
    [
        (sp.exp(f / 2) / (1 + sp.exp(f)) * 10**100, np.exp(-400) * 1e100),
        (1 + (1 + sp.exp(f)) ** sp.Rational(-1, 800), 1 + np.exp(-1)),
        (1 + 1 / (1 + sp.exp(f) * sp.cos(sp.exp(-f)) / sp.cosh(f)), 4 / 3),
        (1 + 1 / sp.log(1 + sp.exp(f)), 1 + 1 / 800),
    ],
)
def test_an_overflow_that_still_counts_is_not_taken_for_infinity(expr, expected):
    assert FormulaFunction([expr], f)(np.array([800.0]))[0] == pytest.approx([expected], rel=1e-11)


@pytest.mark.parametrize("order", [1, 2, 7])
@pytest.mark.parametrize("x", ["1e-15", "0.9", "-0.4", "0.3+0.2j", "5"])
def test_the_exponential_integral_by_recurrence_is_that_of_mpmath(order, x):
    with mp.workdps(40):
        value = mp.mpmathify(x)
        assert abs(IN_MPMATH["expint"](mp.mpf(order), value) / mp.expint(order, value) - 1) < 1e-35
