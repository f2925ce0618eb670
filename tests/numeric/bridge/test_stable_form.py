"""Every formula that is returned gives the right number, however it is evaluated."""

import pickle

import mpmath as mp
import numpy as np
import pytest
import sympy as sp
from routes import by_each_route

import allanpsd as ap
from analytic import J_inf, f, mu, tau
from analytic.algebra import precise
from numeric.bridge.stable_form import Stable

T, x, g = sp.Symbol("T", positive=True), sp.Symbol("x"), sp.Function("g")
RESULTS = "mu", "B", "frequency", "continuous", "corrected", "explicit", "series", "exact"


def assert_each_route(expr, right, rel=1e-9, **values):
    found = by_each_route(pickle.loads(pickle.dumps(expr)), values)
    assert {route: float(value) for route, value in found.items()} == pytest.approx(
        dict.fromkeys(found, right), rel=rel
    )


@pytest.mark.parametrize(("name", "right"), [("continuous", 1.469e-7), ("corrected", 1.469e-7), ("frequency", 0.1153)])
def test_the_papers_curve_far_below_a_time_constant(name, right):
    d = ap.derive(ap.forward("1/(1 + (2*pi*f*3600)^2)", "mdev"), "mdev", variance=True)
    assert_each_route(getattr(d, name), right, rel=4e-4, tau=1)


def test_the_octave_sum_of_terms_that_cancel():
    d = ap.derive("(2*tau/3600-3+4*exp(-tau/3600)-exp(-2*tau/3600))/(tau/3600)^2 + 1e-9/(tau+1)", variance=True)
    right = float(ap.to_spectrum(d, "explicit")(100))
    assert right == pytest.approx(2.822e-9, rel=2e-4) == float(d.explicit.subs(f, 100).evalf(50))
    assert_each_route(d.explicit, right, f=100)
    assert min(number._prec for number in d.explicit.atoms(sp.Float)) > 200 and len(str(d.explicit)) < 3000


def test_a_closed_form_whose_fractions_cancel():
    d = ap.derive(ap.forward("1/((1 + f^2)*(4 + f^2)*(9 + f^2))"), variance=True)
    assert_each_route(d.exact, 1e-54, f=1e9)
    assert ap.FormulaPSD(d.exact)(1) == pytest.approx(1 / 100) and d.explicit == d.series == d.exact


@pytest.mark.parametrize(
    ("variance", "at", "slope"),
    [("log(1+tau)/tau", 1e-12, -5e-13), ("exp(tau)/(1 + exp(tau))/tau", 1e4, -1), ("erf(tau)/tau", 1e-9, -2e-18 / 3)],
)
def test_a_slope_whose_terms_lose_their_digits_or_overflow(variance, at, slope):
    d = ap.derive(variance, variance=True)
    assert_each_route(d.mu, slope, tau=at)
    assert_each_route(d.frequency, ap.numeric.Z(slope) / (np.pi * at), tau=at)


def test_the_coefficient_at_an_exact_tau_takes_no_enormous_root():
    assert_each_route(ap.derive("sqrt(1/tau + 1 + tau)").B, 1 + 1.2e-12 * (1 - np.log(1.2e-12)), rel=1e-14, tau=1.2e-12)


def test_a_result_that_cannot_cancel_is_a_plain_expression():
    d = ap.derive("sqrt(1/tau + 1 + tau)")
    assert d.mu == (tau**2 - 1) / (tau**2 + tau + 1) and d.variance == 1 / tau + 1 + tau
    assert [name for name in RESULTS if not (getattr(d, name).is_Add or getattr(d, name).is_Mul)] == ["B"]


def test_a_series_whose_level_is_zero():
    d = ap.derive("a/(tau+1) + 1/tau", variance=True)
    assert_each_route(d.series, 2, a=0, f=1)


def test_a_series_whose_first_term_vanishes_at_these_values():
    d = ap.derive("(2-exp(-tau/T)*cos(w*tau))/tau", variance=True)
    spectrum = ap.to_spectrum(d, "series", {"T": 1, "w": 1})
    assert spectrum.round_trip.error < 1e-6
    assert_each_route(d.series, float(spectrum(0.2)), rel=1e-8, T=1, w=1, f=0.2)


@pytest.mark.parametrize("psd", ["f^2/(1 + f^2)^(5/2)", "1/(1 + f^2)^(4/3)"])
@pytest.mark.parametrize("at", [0.01, 15, 40, 400])
def test_a_matern_variance_between_its_two_series(psd, at):
    assert_each_route(ap.forward(psd), ap.FormulaPSD(psd).deviation(at) ** 2, tau=at)


def test_the_terms_of_a_result_are_open_to_sympy():
    v = ap.forward("h/(1 + (2*pi*f*T)^2)")
    assert v.atoms(sp.exp) == {sp.exp(-tau / T), sp.exp(-2 * tau / T)} and all(arg.is_Symbol for arg in v.args)
    assert v.subs(sp.exp(-tau / T), x) == v.doit().subs(sp.exp(-tau / T), x) != v.doit()
    assert v.replace(sp.exp, g) == v.doit().replace(sp.exp, g) and v.replace(sp.sin, g) is v
    assert J_inf(mu).replace(sp.gamma, g).has(g(mu + 3)) and J_inf(mu).subs(2**mu, x).has(x)
    assert J_inf(mu).rewrite(sp.factorial).has(sp.factorial) and v.rewrite(sp.tanh).has(sp.tanh)
    for changed in (v.rewrite(sp.tanh), v.replace(T, 3600.0)):
        assert_each_route(changed, 1e-6 / (6 * 3600**2), rel=1e-8, h=1, T=3600, tau=1e-6)


def test_latex_of_what_is_shown_is_that_of_a_notebook():
    shown = ap.show(ap.forward("h/(1 + (2*pi*f*T)^2)"))
    assert f"$${sp.latex(shown)}$$" == shown._repr_markdown_()


def test_a_formula_that_a_parameter_switches_off_whole():
    d = ap.derive("where(b > 10, 1, 0)*tau/(1 + tau^2)", variance=True)
    assert not d.continuous.has(sp.zoo)
    slope = sp.lambdify((d.parameters["b"], ap.analytic.tau), d.mu)
    assert slope(20, 0.5) == pytest.approx(0.6)
    assert float(d.mu.subs({d.parameters["b"]: 20.0, ap.analytic.tau: 0.5})) == pytest.approx(0.6)


@pytest.mark.parametrize("at", [1e5, 1e30, 1e50])
def test_large_terms_that_round_to_the_same_number_do_not_leave_a_small_one(at):
    y = sp.Symbol("y", positive=True)
    # √(y⁴ + 2y²) = y² + 1 − 1/(2y²) + …
    held = Stable.of(1 + y**2 - sp.sqrt(y**4 + 2 * y**2) + 1 / y**2)
    assert_each_route(held, 1.5 / at**2, y=at)


def test_a_value_outside_the_range_is_not_tried_with_more_digits(monkeypatch):
    digits, y = [], sp.Symbol("y", positive=True)
    monkeypatch.setitem(precise.IN_MPMATH, "exp", lambda value: digits.append(mp.mp.dps) or mp.exp(value))
    formula = sp.Piecewise((y, y < 1), (sp.nan, True)) + sp.exp(y)
    (value,) = precise.precise_function([formula], y, limits=True)(2.0)
    assert np.isnan(value) and len(digits) <= 2
    assert precise.precise_function([formula], y)(0.5) == pytest.approx([0.5 + np.exp(0.5)]) and digits
