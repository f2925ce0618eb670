"""One case for each kind of fault that fuzzing has found. Each must give a result or a refusal."""

import numpy as np
import pytest

import allanpsd as ap


@pytest.mark.parametrize(
    ("name", "formula", "cause"),
    [
        ("derive", "ln(1e-12)^0.123456789 + tau", "complex"),
        ("derive", "(-0.5)^tau", "complex"),
        ("derive", "1 if tau < Piecewise((10, tau > 1)) else 2", "cases of its own"),
        ("derive", "1 + DiracDelta(tau - 1)", "belongs in a spectrum"),
        ("derive", "1 - exp(2*tau - 1000000010)", "digits"),
        ("deviation", "sqrt(-(e + 3))^1.5", "complex"),
        ("deviation", "1/DiracDelta(f - 1)", "added or multiplied"),
        ("deviation", "sin(1/f^2)^2/f^2", "cannot be integrated"),
    ],
)
def test_refused_formulas(command, name, formula, cause):
    assert cause in command(name, formula, status=2)


@pytest.mark.parametrize(
    "formula",
    [
        "(1e-12*tau + exp(1.234567))*(tau + 7/3) + pi",
        "abs(ln(1e9 - tau))",
        "abs(2 - 1/tau)",
        "max(tau, Piecewise((10, tau > 2)))",
        "cosh((0.5 - 1/tau)^2^tau)",
        "(exp(1) + tau)^45/(7/3 + pi)",
    ],
)
def test_formulas_without_an_exact_psd(formula):
    d = ap.derive(formula)
    assert d.exact is None and d.notes and d.faults
    assert d.B.has(ap.analytic.tau)


def test_a_spectrum_that_oscillates_without_end():
    # cos(f) is white noise of unit level seen at a lag of 1/(2π) s, where its covariance has fallen linearly.
    tau, lag = 10, 1 / (2 * np.pi)
    expected = (2 + 1 - 1.5 * lag / tau) / (2 * tau)
    assert ap.FormulaPSD("2 + cos(f)").deviation(tau) ** 2 == pytest.approx(expected, rel=1e-6)


def test_a_table_that_spans_the_range_of_floats_gives_only_accuracy_warnings():
    with pytest.warns(ap.AccuracyWarning):
        assert np.isfinite(ap.convert([1, 2, 4, 8], [1e-12, 1e30, 1e-12, 1e-12]).h).all()


def test_a_vanishing_frequency_is_refused(write):
    with pytest.raises(ap.InputError, match="between"):
        ap.read_spectrum(write("1e-320 -100\n10 -120"), carrier=1e7)
