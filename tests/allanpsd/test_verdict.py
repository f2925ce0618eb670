"""When a formula is denied a spectrum, and `tau_range`."""

import random

import numpy as np
import pytest
import sympy as sp
from formula_checks import number

import allanpsd as ap
from analytic import f
from analytic.expressions.formula import read
from analytic.notes import Code
from numeric.bridge.stable_form import bare

FITTED = "10^(-11.3 - 0.55*log10(tau) + 0.06*log10(tau)^2)"


@pytest.mark.parametrize(
    "variance",
    [
        "1/(tau+1)^2 + sin(tau)^4/tau^2",
        "(1 + tanh(tau))*sin(tau)^4/tau^2",
        "a*tau^p/(tau + 1)",
        "exp((a - b)*tau)/tau",
        "(2 + sin(ln(tau)))*tanh(tau)^2/tau^2",
    ],
)
def test_what_is_not_proved_is_not_denied(variance):
    assert not ap.derive(variance, variance=True).impossibility


@pytest.mark.parametrize(
    "formula", ["a/sqrt(tau)*exp(-tau/T)", "a/(tau + T)^1.01", "a*exp(-T/tau)", FITTED, "tau^tanh(tau)*tau"]
)
def test_a_denial_from_an_end_names_the_range(formula):
    (denial,) = ap.derive(formula).denials
    assert denial.keyword == "tau_range"


def test_a_small_violation_without_proof_is_a_doubt():
    d = ap.derive("tanh(tau)^2/tau^2.1*(2 + sin(ln(tau))/9)", variance=True)
    assert not d.denials and d.notes[-1].code is Code.SUSPECT_DATA


@pytest.mark.parametrize("seed", range(12))
@pytest.mark.sweep(every=3)
def test_no_valid_spectrum_is_denied(seed):
    rng = random.Random(seed)

    def number():
        return round(10 ** rng.uniform(-1, 1), 1)

    terms = [
        f"{number()}*DiracDelta(f - {number()})",
        f"f^2/((1 - (f/{number()})^2)^2 + f^2)",
        f"sin(pi*f*{number()})^2/f^{rng.choice([0, 1, 2])}",
        f"f^2*exp(-f/{number()})",
        f"{number()}/f^{rng.choice([0, 1, 2])}",
    ]
    variance = bare(ap.forward(" + ".join(rng.sample(terms, 2)), kind := rng.choice(["adev", "adev", "mdev"])))
    assert not ap.derive(variance, kind, variance=True).denials


def test_a_fitted_polynomial_converts_in_its_range(tmp_path):
    d = ap.derive(FITTED, tau_range=(1, 1e5))
    c = ap.compare(d)
    assert not d.denials and not d.faults and {"continuous", "corrected", "piecewise", "fit"} <= set(c.spectra)
    tau = np.logspace(0, 5, 7)
    assert c.choose().deviation(tau) == pytest.approx(sp.lambdify(ap.analytic.tau, d.variance)(tau) ** 0.5, rel=1e-3)
    for s in c.spectra.values():
        s.save(tmp_path / "s.json")
        assert s.band == (0.25e-5, 0.5) and s.source.tau[[0, -1]] == pytest.approx([1, 1e5])
        assert not s.doubts(100) and s.doubts(1e7) and ap.load(tmp_path / "s.json").band == s.band


def test_the_range_holds_for_exact_spectra_corners_and_values():
    assert ap.to_spectrum(ap.derive("a/sqrt(tau)", tau_range=(1, 100)), values={"a": 1}).doubts(1e4)
    assert not ap.derive("max(1/sqrt(tau), 0.01)", tau_range=(1, 100)).faults
    assert not ap.derive("1/tau + tau - 1.8", variance=True, tau_range=(10, 100)).denials
    assert ap.derive("tau^3", tau_range=(1, 100)).denials
    with pytest.raises(ap.InputError, match="within `tau_range`"):
        ap.to_spectrum(ap.derive("1/sqrt(tau)", tau_range=(1, 100)), tau=[1, 1000])


@pytest.mark.parametrize("ends", [(10, 1), (0, 1), (1,), "ab", (1, np.inf)])
def test_a_bad_range_is_refused(ends):
    with pytest.raises(ap.InputError, match="tau_range"):
        ap.derive("1/sqrt(tau)", tau_range=ends)


def test_the_command(command):
    assert "--tau-range" in command("derive", FITTED, "-o", "s.json", status=2)
    assert "holds for τ from 1 to 100000 s" in command("derive", FITTED, "--tau-range", "1", "1e5", "-o", "s.json")


def test_a_slope_that_a_parameter_switches_off_denies_nothing():
    d = ap.derive("1/tau + where(a > 10, 1, 0)*tau^3", variance=True)
    assert not d.denials and d.with_values({"a": 1}).exact == 2 and d.with_values({"a": 11}).denials


@pytest.mark.parametrize(("level", "needs"), [("T - 40", "T ≥ 40"), ("0.5 - T", "T ≤ 0.5"), ("T - 1e8*b", "T ≥ 1e8 b")])
def test_a_level_of_either_sign_states_its_condition(level, needs):
    d = ap.derive(f"1/tau + ({level})*tau", variance=True)
    assert not d.denials and f"This PSD needs {needs}." in d.notes
    assert sp.simplify(d.exact - 2 - 3 * read(level, f) / (2 * sp.pi**2 * f**2)) == 0


def test_a_drift_of_either_sign():
    d = ap.derive("1/tau + (T - 20)*tau^2", variance=True)
    assert d.exact == 2 and number(d.drift, {"T": 22}) == 2 and "This PSD needs T ≥ 20." in d.notes


@pytest.mark.parametrize("text", ["a/tau - b", "a*(1/tau + tau - 1.8)"])
def test_a_denial_with_parameters_holds_for_all_of_them(text):
    assert ap.derive(text, variance=True).denials
