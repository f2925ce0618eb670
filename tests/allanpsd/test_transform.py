import json

import mpmath as mp
import numpy as np
import pytest
import sympy as sp
from oracle import GYRO

import allanpsd as ap
from analytic import f, tau


def same(found, expected):
    names = {s.name: s for s in found.free_symbols}
    return sp.simplify(found - sp.sympify(expected, names)) == 0


@pytest.mark.parametrize(
    "response", ["1/(1+1j*f)", "(2j*f)/(2j*f*(1 + 1j*f))", "exp(-3j*f)/(1 - 1.0j*f)", "1 - 1/(1 + 1/(1j*f))"]
)
def test_imaginary_numbers(response):
    assert ap.FormulaPSD(f"abs({response})^2")([0.5, 2]) == pytest.approx([0.8, 0.2])


def test_what_is_not_imaginary():
    assert ap.FormulaPSD("1/((1+1j*f)*(1-1j*f))")(2) == pytest.approx(0.2)
    assert ap.FormulaPSD(sp.Abs(1 / (1 + sp.I * f)) ** 2)(2) == pytest.approx(0.2)
    assert ap.FormulaPSD("2j*f^0", {"j": 3})(1) == 6
    assert {s.name for s in ap.forward("j + I/f").free_symbols} == {"j", "I", "tau"}
    assert ap.derive("2j/tau", variance=True).with_values({"j": 3}).exact == 12
    for psd in ("1/(1+1j*f)", "1j*step(1 - f)", "where(f < 1e-9, 1j, 1)"):
        with pytest.raises(ap.InputError, match="complex"):
            ap.forward(psd)


def test_sinc_is_sympys():
    assert ap.FormulaPSD("sinc(f)^2")(2) == ap.FormulaPSD(sp.sinc(f) ** 2)(2) == pytest.approx(0.2067054526)
    assert ap.FormulaPSD("sinc*2", {"sinc": 3})(1) == 6
    assert ap.FormulaPSD("np.sinc(f)^2")(0.5) == pytest.approx(float(4 / sp.pi**2))


def test_one_kind_of_deviation_from_another():
    d = ap.derive("N^2/tau + K^2*tau/3 + R^2*tau^2/2", variance=True)
    assert same(ap.forward(d, "mdev"), "N**2/(2*tau) + 11*K**2*tau/40 + R**2*tau**2/2")
    assert same(ap.forward(d, "hdev"), "N**2/tau + K**2*tau/6")
    assert same(ap.forward(d, "tdev", values={"K": 0, "R": 0}), "N**2*tau/6")
    gyro = ap.derive(GYRO, variance=True, f_high="fH")
    assert same(ap.asymptotes(ap.forward(gyro, "mdev")).short_tau, "3*Q**2/(2*fH*tau**3)")


def test_without_an_exact_psd_another_kind_is_approximate():
    d = ap.derive("1/sqrt(tau + 1)")
    with pytest.warns(ap.AccuracyWarning, match="approximate"):
        variance = ap.forward(d, "mdev")
    assert float(variance.evalf(subs={tau: 2})) == pytest.approx(ap.to_spectrum(d).deviation(2, "mdev") ** 2, rel=2e-3)


@pytest.mark.parametrize(
    ("psd", "short", "long"),
    [
        ("2*q^2*T^2/(1 + (2*pi*f*T)^2)", "q**2*tau/3", "q**2*T**2/tau"),
        ("h*exp(-f/fc)", "4*pi**2*fc**3*h*tau**2", "h/(2*tau)"),
        ("4*h*sin(pi*f*T)^2", "h/tau", "3*h*T/(2*tau**2)"),
        ("h*f^2*exp(-(f/fc)^2)", "3*pi**(5/2)*fc**5*h*tau**2/4", "3*fc*h/(8*pi**(3/2)*tau**2)"),
        ("max(h0, hm1/f)", "h0/(2*tau)", "2*hm1*log(2)"),
        ("h0 + hm2/f^2", "h0/(2*tau)", "2*pi**2*hm2*tau/3"),
        ("1/(f^2 + 1/(1 + f^4)^(1/3))", "2*pi**2*tau/3", "1/(2*tau)"),
    ],
)
def test_asymptotes(psd, short, long):
    found = ap.asymptotes(ap.forward(psd))
    assert same(found.short_tau, short) and same(found.long_tau, long)


def test_asymptotes_of_an_integral_a_logarithm_and_a_typed_formula():
    short = ap.asymptotes(ap.forward("exp(-f^3)")).short_tau
    assert float(short.subs(tau, 1)) == pytest.approx(float(2 * sp.pi**2 / 3))
    flicker = ap.forward("1/(f*(1 + f^2))")
    assert float((ap.asymptotes(flicker).short_tau / flicker).evalf(subs={tau: 1e-6})) == pytest.approx(1, rel=1e-8)
    t = sp.Symbol("t")
    assert ap.asymptotes(sp.tanh(t) / t, tau=t) == (1, 1 / t)
    assert ap.asymptotes("tau^tau^tau").long_tau is None


def test_the_commands(command):
    report = command("deviation", "h*f^a*step(fh - f)")
    assert "It holds for −3 < a," in report and "σ²(τ → 0)" in report and "σ²(τ → ∞)" in report
    assert "MDEV: σ² = a²/(2τ)" in command("derive", "a/sqrt(tau)", "--to", "mdev")
    assert json.loads(command("derive", "a/sqrt(tau)", "--to", "mdev", "--json"))["to"]["variance"] == "a^2/(2*tau)"
    assert "5.000000e-01" in command("derive", "1/sqrt(tau)", "--to", "mdev", "--tau", "2", "8")


@pytest.mark.parametrize("psd", ["sqrt(f)/(9 + (f - 2)^2)", "exp(-f^2/9)/f^2"])
def test_a_width_other_than_one_keeps_its_closed_form(psd):
    variance = ap.forward(psd)
    assert not variance.has(sp.Integral)
    assert float(variance.subs(ap.analytic.tau, 0.7)) == pytest.approx(ap.FormulaPSD(psd).deviation(0.7) ** 2)


@pytest.mark.parametrize("switch", ["where(c > 10, 1, 0)", "step(c - 10)", "where(c > 10, c, 0)/c"])
def test_an_integral_that_a_parameter_switches_off(switch):
    variance = ap.forward(f"{switch}/(1 + log10(f)^2) + 2").subs(ap.analytic.tau, 4)
    (c,) = variance.free_symbols
    assert float(variance.subs(c, 1)) == pytest.approx(0.25)
    assert float(variance.subs(c, 20)) == pytest.approx(ap.FormulaPSD("1/(1 + log10(f)^2) + 2").deviation(4) ** 2)


def test_a_level_that_is_a_sum_stands_once_before_its_integral():
    psd = "(c - 40)*where(f < 0.1, 1, 0.1/f)*exp(-f^2)/f"
    variance = ap.forward(psd).subs(ap.analytic.tau, 1)
    (c,) = variance.free_symbols
    assert float(variance.subs(c, 43)) == pytest.approx(ap.FormulaPSD(psd, {"c": 43}).deviation(1) ** 2)


@pytest.mark.parametrize("slope", ["-1/3", "-1/2"])
def test_a_squared_logarithm_at_a_fractional_slope_lambdifies_for_numpy(slope):
    psd = f"f^({slope})*log(f)^2"
    assert sp.lambdify(tau, ap.forward(psd), "numpy")(2.0) == pytest.approx(
        ap.FormulaPSD(psd).deviation(2) ** 2, rel=1e-5
    )


def test_a_condition_on_a_parameter_beside_a_corner_lambdifies_for_arrays():
    d = ap.derive("where(c > 10, 1, 0)/tau*Piecewise((1, tau < T), (T/tau, True)) + 1/tau", variance=True)
    slope = sp.lambdify([d.parameters["T"], d.parameters["c"], tau], d.mu, "numpy")
    assert slope(2.0, 11.0, np.array([1.0, 3.0])) == pytest.approx([-1, -7 / 5])


def test_an_incomplete_gamma_function_of_high_order_is_saved(tmp_path):
    ap.FormulaPSD.from_quantity("f*uppergamma(c, f/w)", "sy", {"c": 42, "w": 0.592}).save(tmp_path / "s.json")
    assert ap.load(tmp_path / "s.json")(20) == pytest.approx(20 * float(mp.gammainc(42, 20 / 0.592)), rel=1e-9)


@pytest.mark.parametrize("orders", ["[[0], []], [[0], []]", "[[1/3], []], [[1/2], []]", "[[], []], [[1/2], []]"])
def test_an_elementary_meijer_function_has_the_values_of_mpmath(orders):
    expected = [float(mp.meijerg(*eval(orders), x)) for x in (0.3, 7)]
    assert ap.FormulaPSD(f"meijerg({orders}, f)")([0.3, 7]) == pytest.approx(expected, rel=1e-10)
