"""The unevaluated forward integral, where the spectrum itself oscillates or its terms cancel."""

import inspect
import subprocess
import sys

import mpmath as mp
import numpy as np
import oracle
import pytest
import sympy as sp
from oracle import kernel

import allanpsd as ap
from analytic import tau
from numeric.integrals.pieces import Smooth


def value(psd, at, kind="adev", **options):
    return float(ap.forward(psd, kind, asymptotic=False, **options).evalf(subs={tau: at}))


@pytest.mark.parametrize(
    ("psd", "density", "f_high", "at", "kind"),
    [
        ("sin(pi*f)^2", lambda x: mp.sin(mp.pi * x) ** 2, 80, 1, "adev"),  # beats with the kernel
        ("sin(pi*f)^2", lambda x: mp.sin(mp.pi * x) ** 2, 80, 1e-6, "hdev"),
        ("1/(2 + cos(f))", lambda x: 1 / (2 + mp.cos(x)), 20, 1, "pdev"),
        ("f^99", lambda x: x**99, 2, 1, "adev"),
    ],
)
def test_a_band_against_plain_quadrature(psd, density, f_high, at, kind):
    with mp.workdps(25):
        expected = 2 * mp.quad(
            lambda x: density(x) * kernel(kind, mp.pi * at * x), mp.linspace(0, f_high, 2 * f_high + 1)
        )
    assert value(psd, at, kind, f_high=f_high) == pytest.approx(float(expected), rel=1e-10, abs=0)


@pytest.mark.parametrize("at", [10, 1e7])
def test_white_noise_less_its_echo(at):
    # cos(f) is white noise of unit level seen at a lag of 1/(2π) s, where its covariance has fallen linearly.
    assert value("1 - cos(f)", at) == pytest.approx(float(1.5 / (2 * mp.pi) / (2 * at**2)), rel=1e-10, abs=0)


def test_terms_that_diverge_apart_and_converge_together():
    assert value("sin(f)^4/f^4", 1) == pytest.approx(ap.FormulaPSD("sin(f)^4/f^4").deviation(1) ** 2, rel=1e-6)


@pytest.mark.parametrize(
    ("psd", "cause"),
    [
        ("1/(2 + cos(f))", "oscillates without end"),
        ("2^(1.5^f)", "not a finite real"),
        ("f^2*(2 + cos(f))", "diverges"),
    ],
)
def test_refusals(psd, cause):
    with pytest.raises(ap.InputError, match=cause):
        value(psd, 1)


@pytest.mark.parametrize(
    ("psd", "f_high", "helps"),
    [("1/(2 + cos(f))", None, True), ("1/(2 + cos(f))", 1e9, False), ("1/(f^2*(2 + cos(1/f)))", None, False)],
)
def test_a_cutoff_is_suggested_only_where_it_can_help(psd, f_high, helps):
    with pytest.raises(ap.InputError, match="oscillates without end") as refusal:
        ap.FormulaPSD(psd, f_high=f_high).deviation(1e-6 if helps or f_high else 10)
    assert ("f_high" in str(refusal.value)) == helps


@pytest.mark.parametrize("term", ["f^-3", "f^-3.5", "f", "exp(-f)/f^3", "1/(f^4*(1 + f^2))"])
def test_a_term_that_diverges_is_refused_beside_one_whose_ends_are_unknown(term):
    with pytest.raises(ap.InputError, match="diverges"):
        ap.forward(f"1/(1 + ln(f)^2) + {term}")


def test_an_exponent_keeps_its_range_beside_a_term_whose_ends_are_unknown():
    variance = ap.forward("1/(1 + ln(f)^2) + f^a*exp(-f)")
    (a,) = variance.free_symbols - {tau}
    assert variance.subs({a: -3.5, tau: 2.0}).evalf() is sp.nan


def test_a_pole_is_refused_after_few_panels():
    counts = []

    def density(frequencies):
        counts.append(frequencies.size)
        return np.tan(frequencies) ** 2

    with pytest.raises(ap.InputError, match=r"near 1\.571 Hz: it has a pole"):
        Smooth(density, 0.1, 2).mesh(0.1, 2, lambda middles: np.ones((1, middles.size)))
    assert sum(counts) < 10_000


def test_code_for_an_integral_is_refused_or_runs_in_another_process():
    variance = ap.forward("exp(-f^4)")
    with pytest.raises(NotImplementedError):
        sp.pycode(variance)
    function = sp.lambdify(tau, variance)
    imports = "from pickle import loads\nfrom numeric.integrals.evaluated import on_arrays\n"
    code = f"{imports}{inspect.getsource(function)}print(_lambdifygenerated(2))"
    printed = subprocess.run([sys.executable, "-c", code], capture_output=True, cwd=oracle.ROOT, check=True).stdout
    assert float(printed) == function(2)


@pytest.mark.parametrize("text", ["h*exp(-f^4)", "h^3*(exp(-f^4) + exp(-f^3))", "h*exp(-f^4) + 0.1*exp(-f^3)"])
def test_a_level_stands_outside_its_integral(text):
    variance = ap.forward(text).subs(tau, 1)
    (h,) = variance.free_symbols
    assert not any(integral.has(h) for integral in variance.atoms(sp.Integral))
    if "^3*" not in text:
        (solution,) = sp.solve(ap.forward(text) - 1, h)
        assert float(variance.subs(h, solution.subs(tau, 1).evalf())) == pytest.approx(1, rel=1e-6)


def test_the_ends_of_a_ratio_of_integrals():
    short, long = ap.asymptotes(ap.forward("exp(-f^4)") / ap.forward("2*exp(-f^3)"))
    assert long == sp.S.Half and float(short) == pytest.approx(float(mp.gamma(0.75) / 4 * 3 / 2))


def test_an_integral_whose_band_the_values_close_is_zero():
    variance = ap.forward("step(f - a)*step(b - f)/(1 + f^2.5)")
    a, b, tau = sorted(variance.free_symbols, key=str)
    assert variance.subs({a: 2, b: 1, tau: 1}).evalf() == 0 == sp.lambdify([a, b, tau], variance)(2, 1, 1)
