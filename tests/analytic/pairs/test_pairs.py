import random

import mpmath as mp
import numpy as np
import pytest
import sympy as sp
from oracle import GYRO, KINDS, MARKOV, MU_RANGE, kernel, piecewise_variance, variance
from sympy import log, pi

import allanpsd as ap
from analytic import f, tau
from analytic.expressions.formula import read
from analytic.pairs.families import powerlaws

LORENTZIAN = "2*q^2*T^2/(1 + (2*pi*f*T)^2)"


def inverse(formula, kind="adev", **options):
    return ap.derive(formula, kind, variance=True, **options)


def at(expr, **values):
    return float(expr.subs({s: sp.Rational(str(values[s.name])) for s in expr.free_symbols}).evalf(20))


def test_gyro():
    d = inverse(GYRO, f_high="f_H")
    B, K, N, Q, R, f_H = d.parameters.values()
    rest = 2 * N**2 + B**2 / (pi * f) + K**2 / (2 * pi**2 * f**2)
    assert d.exact - rest == sp.Piecewise((4 * pi**2 * Q**2 * f**2 / f_H, f < f_H), (0, True))
    assert d.drift == R


@pytest.mark.parametrize("spell", [lambda e: e, sp.expand, sp.factor, sp.together])
def test_markov_in_any_spelling(spell):
    assert sp.simplify(inverse(spell(read(MARKOV, tau))).exact - read(LORENTZIAN, f)) == 0


def test_markov_under_a_root_and_back():
    assert sp.simplify(ap.derive(f"sqrt({MARKOV})").exact - read(LORENTZIAN, f)) == 0
    assert sp.expand(ap.forward(LORENTZIAN) - read(MARKOV, tau)) == 0


@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize(
    "psd",
    [
        LORENTZIAN,
        "1/(1 + f^2) + 3/(4 + f^2)",  # these share an exponential
        "q/(T^2 + f^2)^3",
        "1/(f^4 + 4)^2",
        "q/((f^2 - 1)^2 + (f/3)^2)",
        "(9 + ln(f)^2)/f",
    ],
)
@pytest.mark.sweep(every=3)
def test_both_directions_against_quadrature(psd, kind):
    forward, values = ap.forward(psd, kind), {"q": 2, "T": 0.8}
    expr = read(psd, f)
    density = sp.lambdify(f, expr.subs({s: values[s.name] for s in expr.free_symbols - {f}}), "mpmath")
    assert at(forward, tau=0.7, **values) == pytest.approx(variance(density, 0.7, kind, analytic_above=1), rel=1e-10)
    assert at(inverse(forward, kind).exact, f=0.3, **values) == pytest.approx(density(0.3), rel=1e-12)


@pytest.mark.parametrize("kind", ["adev", "hdev"])
def test_a_resonance_with_symbolic_frequency_and_quality(kind):
    psd = "h/((f^2 - f0^2)^2 + (f*f0/Q)^2)"
    assert sp.simplify(inverse(ap.forward(psd, kind), kind).exact - read(psd, f)) == 0


@pytest.mark.parametrize("seed", range(16))
@pytest.mark.sweep(every=6)
def test_random_mixtures(seed):
    draw, kind = random.Random(seed), KINDS[seed % 4]
    low, high = MU_RANGE[kind]
    families = [
        lambda: f"f^({-1 - round(draw.uniform(low + 0.2, high - 0.2), 2):.2f})",
        lambda: f"1/(f^2 + {draw.randint(1, 40)}/10)^{draw.randint(1, 2)}",
        lambda: f"f^2/(f^4 + {draw.randint(1, 9)})",
        lambda: "(12 + ln(f)^2)",
    ]
    psd = " + ".join(f"{draw.randint(1, 9)}*{draw.choice(families)()}" for _ in range(3))
    line, t = draw.randint(1, 30) / 10, round(draw.uniform(0.1, 3), 2)
    density = sp.lambdify(f, read(psd, f), "mpmath")
    expected = variance(density, t, kind, analytic_above=2) + 2 * float(kernel(kind, mp.pi * line * t))
    forward = ap.forward(f"{psd} + DiracDelta(f - {line})", kind)
    assert at(forward, tau=t) == pytest.approx(expected, rel=1e-10)
    s = ap.to_spectrum(inverse(forward, kind), "exact")
    assert s(0.37) == pytest.approx(density(0.37), rel=1e-10)
    assert s.lines == pytest.approx(np.array([[line, 1]]))
    assert s.deviation(t, kind) ** 2 == pytest.approx(expected, rel=1e-8)


def test_a_sum_of_deviations_gets_its_cross_term():
    s = ap.to_spectrum(ap.derive("1/sqrt(tau) + 1"), "exact")
    assert variance(sp.lambdify(f, s.expr, "mpmath"), 4, "adev") == pytest.approx(2.25, rel=1e-12)


def test_a_symbolic_exponent_holds_at_the_special_point():
    exact = inverse("b*tau^m").exact
    assert at(exact, b=1, m=0, f=1) == pytest.approx(float(1 / (2 * log(2))))
    assert at(exact, b=1, m=-1, f=5) == pytest.approx(2)


def test_sinusoid():
    d = ap.derive("A*sin(pi*f0*tau)^2/(pi*f0*tau)")
    A, f0 = d.parameters.values()
    assert d.exact == A**2 / 2 * sp.DiracDelta(f - f0)


def test_flicker_phase_noise():
    formula = "(3*EulerGamma - ln(2) + 3*ln(2*pi*100*tau))/(4*pi^2*tau^2)"
    assert at(inverse(formula, f_high=100).exact, f=7) == pytest.approx(7)
    assert at(ap.forward("f", f_high=100), tau=50) == pytest.approx(variance(lambda x: x, 50, "adev", high=100))


@pytest.mark.parametrize(
    ("formula", "words"),
    [
        ("1/tau + 1/(1 + tau)", "term 1/(tau + 1)"),
        ("1/tau^2", "cannot tell white from flicker"),
        ("tau^3", "outside -2 < μ < 2"),
        ("1/tau - 0.001", "No spectrum has this deviation"),
        ("N^2/tau - B^2", "is negative at f ="),
        ("1/tau + tau - 1.9", "is negative at f ="),
    ],
)
def test_no_exact_psd_says_why(formula, words):
    d = inverse(formula)
    assert d.exact is None
    assert words in " ".join(d.notes)


def test_a_wrong_rule_is_caught_by_the_forward_transform(monkeypatch):
    right = powerlaws.spectrum_of
    monkeypatch.setattr(powerlaws, "spectrum_of", lambda *arguments: 2 * right(*arguments))
    assert inverse("1/tau").exact is None


def test_hdev_is_blind_to_drift_so_tau_squared_is_noise():
    d = inverse("tau^2", "hdev")
    assert d.drift == 0
    assert ap.forward(d.exact, "hdev").equals(tau**2)


@pytest.mark.parametrize("kind", KINDS)
def test_piecewise_power_law_in_closed_form(kind):
    segments = [2, 1, 0.5], [-2, -0.5, 0], [0.5, 4]
    closed = ap.forward(ap.PiecewisePSD(*segments), kind)
    assert not closed.has(sp.Integral)
    assert at(closed, tau=0.9) == pytest.approx(piecewise_variance(*segments, 0.9, kind), rel=1e-10)


def test_an_unevaluated_integral_still_gives_a_number():
    result = ap.forward("1/sqrt(1 + f)")
    assert result.has(sp.Integral)
    assert at(result, tau=30) == pytest.approx(variance(lambda x: 1 / mp.sqrt(1 + x), 30, "adev"), rel=1e-9)


def test_two_spectra_with_one_adev():
    wavy = ap.FormulaPSD("(1 + cos(2*pi*log2(f)))/f")
    assert wavy.deviation([0.3, 1, 77]) ** 2 == pytest.approx(2 * np.log(2), rel=1e-6)


@pytest.mark.parametrize("kind", ["adev", "hdev", "mdev", "pdev"])
@pytest.mark.parametrize("slope", [-0.2017, -0.20173201, 0.4999, 1e-5])
def test_a_slope_of_many_digits_has_an_exact_psd(slope, kind):
    spectrum = ap.to_spectrum(ap.derive(f"1e-12*sqrt(tau^(2*{slope}) + 3/tau)", kind), "exact")
    assert spectrum.deviation(7.0, kind) == pytest.approx(1e-12 * (7 ** (2 * slope) + 3 / 7) ** 0.5, rel=1e-8, abs=0)
