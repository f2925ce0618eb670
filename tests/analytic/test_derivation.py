import numpy as np
import pytest
import sympy as sp
from formula_checks import number

import allanpsd as ap
from analytic import f, tau


def test_the_papers_example():
    d = ap.derive("sqrt(1/tau + 1 + tau)")
    assert d.mu == (tau**2 - 1) / (tau**2 + tau + 1)
    assert d.exact == 2 + 1 / (2 * f * sp.log(2)) + 3 / (2 * sp.pi**2 * f**2)
    assert d.asymptotes == (3 / (2 * sp.pi**2 * f**2), 2)
    printed_B = tau ** ((tau + 2) / (tau**2 + tau + 1) - 2) * (tau**2 + tau + 1)
    assert sp.simplify(d.B.subs(tau, 3) - printed_B.subs(tau, 3)) == 0


@pytest.mark.parametrize("method", ["continuous", "corrected"])
@pytest.mark.parametrize("kind", ["adev", "hdev", "mdev", "pdev"])
def test_the_numeric_psd_inverts_the_symbolic_one(method, kind):
    d = ap.derive("sqrt(1/tau + 1 + tau)", kind)
    points = [sp.Rational(1, 500), 1, 1 + sp.Rational(1, 10**9), 40]  # μ = 0 at τ = 1
    frequency, density = ([float(e.subs(tau, t).evalf(30)) for t in points] for e in (d.frequency, getattr(d, method)))
    assert ap.to_spectrum(d, method)(frequency) == pytest.approx(density, rel=1e-9)


def test_a_fold_is_reported_and_never_returned():
    d = ap.derive("1/(tau^-1.5 + tau^1.5)", variance=True)
    assert "folds" in d.faults[0]
    with pytest.warns(ap.AccuracyWarning, match="folds"):
        assert d.continuous.subs(tau, sp.Rational(7, 10)) is sp.nan
    with pytest.raises(ap.InputError, match="folds"):
        ap.to_spectrum(d, "continuous")


def test_a_slope_out_of_range_is_located():
    d = ap.derive("1/tau + tau^3", variance=True)
    crossing = float(d.faults[0].split("from ")[1].split()[0])
    assert crossing == pytest.approx(3**0.25, rel=0.1)


@pytest.mark.parametrize(
    ("formula", "paper", "corrected"),
    [
        ("1/tau + 1", 6.6, 0.8),
        ("1/tau + 1 + tau", 18.8, 3.6),
        ("1/tau + tau", 30.9, 8.0),
        (ap.forward("1/(1 + f^2)"), 15.1, 5.0),
        ("tau^-1.9 + tau^1.9", 836, 458),
    ],
    ids=range(5),
)
def test_errors_of_the_continuous_and_corrected_psd(formula, paper, corrected):
    d = ap.derive(formula, variance=True)
    frequencies = np.logspace(-4, 4, 1601)
    exact = ap.to_spectrum(d)(frequencies)
    for method, expected in (("continuous", paper), ("corrected", corrected)):
        error = 100 * np.abs(ap.to_spectrum(d, method)(frequencies) / exact - 1).max()
        assert round(error, 1 if expected < 100 else None) == expected


@pytest.mark.parametrize("method", ["continuous", "corrected"])
def test_markov_stays_accurate_where_floats_cancel(method):
    s = ap.to_spectrum(ap.derive(ap.forward("1/(1 + f^2)"), variance=True), method)
    assert s(2e10) == pytest.approx(1 / (1 + 4e20), rel=1e-9, abs=0)


@pytest.mark.parametrize(
    ("values", "cause"),
    [(None, "no value for a"), ({"a": 1, "b": 2}, "no parameter 'b'"), ({"a": -1}, "positive"), ({"a": 1j}, "finite")],
)
def test_bad_values(values, cause):
    with pytest.raises(ap.InputError, match=cause):
        ap.to_spectrum(ap.derive("a/sqrt(tau)"), values=values)


def test_steps(command):
    steps = ap.derive("sqrt(a^2/tau + b^2 + R^2*tau^2/2)").steps
    assert [step.label for step in steps[:5]] == ["σ²", "μ", "B", "f(τ)", "S_y(f(τ))"]
    assert "Power law: a²/τ  →  2a²" in repr(steps) and "Drift: R²τ²/2  →  0" in repr(steps)
    assert r"J^{\infty}" in steps._repr_markdown_()
    assert "terms with no rule = a²/(τ + T)" in command("derive", "a/sqrt(tau + T)", "--steps")


@pytest.mark.parametrize("text", ["ln(1 + tau)", "erf(tau)", "ln(1 + tau^2)/tau", "Ci(tau)^2 + 1"])
def test_a_function_of_tau_itself(text):
    d = ap.derive(text, variance=True)
    assert d.exact is None and d.mu.has(tau) and repr(d)


def test_a_variance_in_hypergeometric_functions_is_derived():
    d = ap.derive(ap.forward("exp(-f^2)/f"), variance=True)
    assert number(d.asymptotes.low_frequency, {}, f=2) == pytest.approx(0.5)
