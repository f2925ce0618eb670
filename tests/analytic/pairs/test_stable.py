"""Closed forms whose terms cancel, as SymPy users evaluate them."""

import pickle

import mpmath as mp
import numpy as np
import oracle
import pytest
import sympy as sp
from formula_checks import number
from oracle import KINDS, MARKOV, variance

import allanpsd as ap
from analytic import f, tau
from analytic.expressions.formula import parameters, read

q, T, zeta = sp.symbols("q T zeta", positive=True)
LORENTZIAN = "2*q^2*T^2/(1 + (2*pi*f*T)^2)"


@pytest.mark.parametrize("kind", KINDS)
def test_markov_far_below_its_time_constant(kind):
    closed, taus = ap.forward(LORENTZIAN, kind), np.array([1e-9, 0.01, 3600, 1e12])
    right = ap.FormulaPSD(LORENTZIAN, {"q": 1, "T": 3600}).deviation(taus, kind) ** 2
    for options in ({}, {"modules": "numpy", "cse": True}):
        assert sp.lambdify((tau, q, T), 2 * closed, **options)(taus, 1, 3600) == pytest.approx(
            2 * right, rel=1e-7, abs=0
        )
    known = closed.subs(T, 3600.0).subs(q, 1)
    routes = known.subs(tau, 0.01), known.evalf(subs={tau: 0.01}), sp.lambdify(tau, known, "mpmath")(mp.mpf(0.01))
    assert [float(x) for x in routes] == pytest.approx([right[1]] * 3, rel=1e-7)


def test_it_behaves_as_its_terms():
    closed, terms = ap.forward(LORENTZIAN), read(MARKOV, tau)
    assert sp.simplify(closed - terms) == 0 and closed.equals(terms) and closed.has(sp.exp)
    assert sp.limit(closed / tau, tau, 0) == q**2 / 3
    assert sp.limit(closed * tau, tau, sp.oo) == q**2 * T**2
    assert float(closed.diff(tau).subs({q: 1, T: 3600, tau: 1e-6})) == pytest.approx(1 / 3, rel=1e-8)
    assert r"e^{- \frac{\tau}{T}}" in sp.latex(closed) and sp.sympify(str(closed)).has(sp.exp)
    assert pickle.loads(pickle.dumps(closed)) == closed


@pytest.mark.parametrize("damping", [0.5, 1, 1 + 1e-13, 3])
def test_a_loop_at_and_around_critical_damping(damping):
    closed = ap.forward("1/((1 - f^2)^2 + (2*zeta*f)^2)")
    right = variance(lambda x: 1 / ((1 - x**2) ** 2 + (2 * damping * x) ** 2), 0.7, "adev", analytic_above=2)
    routes = closed.subs(zeta, damping).subs(tau, 0.7), sp.lambdify((zeta, tau), closed)(damping, 0.7)
    assert [float(x) for x in routes] == pytest.approx([right] * 2, rel=1e-10)


@pytest.mark.parametrize("psd", ["step(1 - f)/f", "step(1 - f)/sqrt(f)", "DiracDelta(f - 1)"])
def test_bands_and_lines_at_a_short_tau(psd):
    right = ap.FormulaPSD(psd).deviation(1e-6, "pdev") ** 2
    assert sp.lambdify(tau, ap.forward(psd, "pdev"))(1e-6) == pytest.approx(right, rel=1e-9, abs=0)


def test_an_integral_can_be_differentiated():
    integral = ap.forward("exp(-T*f)*step(q - f)")
    point = {tau: 2, T: sp.Rational(1, 2), q: 3}
    for symbol in point:
        above, below = (integral.subs(point | {symbol: point[symbol] + step}).evalf() for step in (1e-4, -1e-4))
        assert float(integral.diff(symbol).subs(point).evalf()) == pytest.approx(float(above - below) / 2e-4, rel=1e-4)
    slope = ap.forward("exp(-f)").diff(tau).evalf(subs={tau: 1})
    right = np.diff(ap.FormulaPSD("exp(-f)").deviation([1 - 1e-4, 1 + 1e-4]) ** 2)[0] / 2e-4
    assert float(slope) == pytest.approx(right, rel=1e-6)


def test_bias_instability_as_ieee_952_prints_it():
    x = "(pi*f0*tau)"
    typed = f"2*B^2/pi*(ln(2) - sin{x}^3/(2*{x}^2)*(sin{x} + 4*{x}*cos{x}) + Ci(2*{x}) - Ci(4*{x}))"
    d = ap.derive(typed, variance=True)
    B, f0 = d.parameters.values()
    assert d.exact == sp.Piecewise((B**2 / (sp.pi * f), f < f0), (0, True))
    assert ap.to_spectrum(ap.derive(f"sqrt(1/tau + {typed})"), values={"B": 2, "f0": 0.1}).round_trip.error < 1e-9


def test_tdev(command):
    assert ap.forward("h0", "tdev") == ap.forward("h0", "mdev") * tau**2 / 3
    d = ap.derive("3*sqrt(tau)", "tdev")
    assert (d.exact, d.mu, d.continuous) == (108, 1, 108)
    assert ap.to_spectrum(d).deviation(4, "tdev") == pytest.approx(6)
    assert "6.000000e+00" in command("deviation", "108", "--kind", "tdev", "--tau", 4)


@pytest.mark.parametrize(
    ("psd", "quantity"),
    [("sqrt(2)*1e-11", "asd"), ("2e-22/(2*pi*f)^2", "sx"), ("2e-8/f^2", "sphi"), ("-80 - 20*log10(f)", "dbc")],
)
def test_a_formula_in_any_quantity(psd, quantity, command):
    assert sp.simplify(ap.forward(psd, quantity=quantity, carrier=1e7) * tau) == sp.Rational(1, 10**22)
    assert "1.000000e-11" in command("deviation", "--quantity", quantity, "--carrier", 1e7, "--tau", 1, "--", psd)


def test_a_cutoff_named_and_then_set(command):
    named = command("deviation", "h2*f^2+h0", "--f-high", "fH", "--set", "fH=10", "h2=1", "h0=1", "--tau", 1)
    assert f"{ap.FormulaPSD('f^2 + 1', f_high=10).deviation(1):.6e}" in named


@pytest.mark.parametrize(
    ("text", "density", "a", "at"),
    [
        ("1/(1 + (f/0.1)^2)^a", lambda x, a: -mp.log(1 + 100 * x**2) / (1 + 100 * x**2) ** a, 2.3, 0.1),
        ("f^a/(1 + (f/2)^2)", lambda x, a: mp.log(x) * x**a / (1 + x**2 / 4), -0.3, 1),
        ("f^a/(1 + (f/2)^2)", lambda x, a: mp.log(x) * x**a / (1 + x**2 / 4), -1.0, 1),
        ("f^a*exp(-f^2)", lambda x, a: mp.log(x) * x**a * mp.exp(-(x**2)), 0.4, 0.3),
    ],
)
def test_a_derivative_in_an_exponent(text, density, a, at):
    variance = ap.forward(text)
    slope, symbol = variance.diff(parameters(variance)["a"]), parameters(variance)["a"]
    expected = oracle.variance(
        lambda x: density(x, a), at, "adev", high=40 if "exp" in text else mp.inf, analytic_above=40
    )
    assert float(slope.subs({symbol: a, tau: at})) == pytest.approx(expected, rel=1e-7)
    assert sp.lambdify([symbol, tau], slope)(a, at) == pytest.approx(expected, rel=1e-7)


@pytest.mark.parametrize("at", [30, 300, 1e4])
def test_a_matern_variance_at_long_tau(at):
    expected = ap.FormulaPSD("1/(1 + f^2)^1.5").deviation(at) ** 2
    assert number(ap.forward("1/(1 + f^2)^1.5"), {}, tau=at) == pytest.approx(expected, rel=1e-8)
