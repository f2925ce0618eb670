"""Kinds of formula that users write and that the examples do not cover. Each test stands for its kind."""

import inspect
import subprocess
import sys

import mpmath as mp
import numpy as np
import oracle
import pytest
import sympy as sp
from formula_checks import check, number
from formulas import Case

import allanpsd as ap
from analytic import f, tau
from analytic.algebra.questions import is_real, is_zero, never_positive
from analytic.errors import Code
from analytic.expressions.formula import parameters, read
from analytic.pairs.families import phase_noise, powerlaws


@pytest.mark.parametrize("text", ["ln(1 + tau)", "erf(tau)", "ln(1 + tau^2)/tau", "Ci(tau)^2 + 1"])
def test_a_function_of_tau_itself(text):
    d = ap.derive(text, variance=True)
    assert d.exact is None and d.mu.has(tau) and repr(d)


@pytest.mark.parametrize("text", ["exp(-f^2)/sqrt(f)", "hyper([1], [2], 3)/f"])
def test_a_constant_special_function_is_reported(text, command):
    assert "ADEV: σ² =" in command("deviation", text)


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


@pytest.mark.sweep(every=4)
@pytest.mark.parametrize("kind", oracle.KINDS)
@pytest.mark.parametrize("alpha", [0, 0.3, 0.9, 1, 1.1, 1.7, 2, 2.5, 2.9, 3, 3.1, 4])
def test_no_part_over_a_hundredth_is_dropped_under_a_cutoff(kind, alpha):
    variance = ap.forward(f"h*f^{alpha} + h2*f^2", kind, f_high="fH")
    expected = oracle.variance(lambda x: x**alpha, 5, kind, high=10)
    assert number(variance, {"h": 1, "h2": 0, "fH": 10}, tau=5) == pytest.approx(expected, rel=0.01)


def test_a_slope_near_flicker_phase_noise():
    assert number(ap.forward("1e-24*f^1.1*step(10 - f)"), {}, tau=100) == pytest.approx(5.734e-29, rel=1e-4, abs=0)


def test_a_peak_that_may_lie_above_the_cutoff_is_cut():
    text, values = "h/(1 + ((f - f0)/g)^2) + h2*f^2", {"h": 1, "f0": 30, "g": 0.1, "h2": 1e-9}
    expected = ap.FormulaPSD(text, values, f_high=10).deviation(5) ** 2
    assert number(ap.forward(text, f_high=10), values, tau=5) == pytest.approx(expected, rel=0.01)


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


def test_a_line_with_a_symbolic_place_under_a_cutoff():
    variance = ap.forward("h0 + P*DiracDelta(f - f0)", f_high=10)
    found = [number(variance, {"h0": 0, "P": 1, "f0": f0}, tau=1) for f0 in (0.5, 10.5)]
    assert found == pytest.approx([8 / np.pi**2, 0])


def test_a_negative_value_makes_its_parameter_real():
    d = ap.derive("10^(a + b*log10(tau))")
    assert ap.to_spectrum(d, values={"a": -11, "b": -0.5})(1) == pytest.approx(2e-22, abs=0)
    assert d.with_values({"b": -0.5}, complete=False).with_values({"a": -11}).exact == sp.Rational(2, 10**22)
    variance = ap.forward("a + b*log10(f)", quantity="dbc", carrier=1e7, values={"a": -100, "b": -20})
    assert variance == 1 / (10**24 * tau)


@pytest.mark.parametrize(
    ("text", "a", "level"),
    [
        ("abs(a)/tau", -3, 6),
        ("sqrt(a^2)/tau", -3, 6),
        ("where(a > 0, 1, 5)/tau", 0, 10),
        ("(2 + max(a, 0))/tau", -1, 4),
    ],
)
def test_nothing_was_simplified_for_a_positive_parameter(text, a, level):
    assert ap.derive(text, variance=True).with_values({"a": a}).exact == level
    assert ap.FormulaPSD(text.replace("/tau", ""), {"a": a})(1) == level / 2


def test_a_negative_spectrum_or_deviation_is_refused():
    for text in ("a/sqrt(tau)", "1/sqrt(tau) + a", "a*erf(tau)"):
        with pytest.raises(ap.InputError, match="negative"):
            ap.derive(text).with_values({"a": -1})
    for make in (ap.forward, ap.FormulaPSD):
        with pytest.raises(ap.InputError, match="negative"):
            make("1 + a/f", values={"a": -1})


def test_a_negative_start_lets_a_parameter_be_negative():
    taus = 2.0 ** np.arange(8)
    e = ap.estimate(ap.Table(taus, 1e-11 / np.sqrt(taus)), "10^(a + b*log10(tau))", start={"a": -10, "b": -0.4})
    assert e.values == pytest.approx({"a": -11, "b": -0.5}, rel=1e-4)


@pytest.mark.parametrize("method", ["best", "explicit", "fit"])
def test_the_cutoff_reaches_the_spectrum(method, tmp_path):
    with pytest.warns(ap.AccuracyWarning, match="misses the formula"):  # no spectrum has so sharp a corner
        s = ap.to_spectrum(ap.derive("max(3e-9, 3e-11*tau)", "tdev", f_high=10), method)
    s.save(tmp_path / "s.json")
    assert s.f_high == 10 and ap.load(tmp_path / "s.json").deviation(10) == s.deviation(10) > s.deviation(10, "mdev")


def test_the_cutoff_reaches_another_kind():
    d = ap.derive("tau^-2.5", "mdev", True, f_high=10)
    assert number(ap.forward(d), {}, tau=100) == pytest.approx(ap.to_spectrum(d).deviation(100) ** 2, rel=1e-3)


def test_e_is_noted_unless_it_is_the_base_of_an_exponential():
    with pytest.warns(ap.AccuracyWarning, match="Euler"):
        d = ap.derive("a + b*tau + c/tau + d/tau^2 + e*tau^2", variance=True, f_high=1)
    assert Code.AMBIGUOUS in [note.code for note in d.notes]
    given = d.with_values({"e": 2}, complete=False)
    assert given.drift == 2 and Code.AMBIGUOUS not in [note.code for note in given.notes]
    assert ap.forward("e^(-f)") == ap.forward("exp(-f)") and ap.forward("np.e") == sp.E / (2 * tau)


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


@pytest.mark.parametrize("at", [30, 300, 1e4])
def test_a_matern_variance_at_long_tau(at):
    expected = ap.FormulaPSD("1/(1 + f^2)^1.5").deviation(at) ** 2
    assert number(ap.forward("1/(1 + f^2)^1.5"), {}, tau=at) == pytest.approx(expected, rel=1e-8)


def test_a_variance_in_hypergeometric_functions_is_derived():
    d = ap.derive(ap.forward("exp(-f^2)/f"), variance=True)
    assert number(d.asymptotes.low_frequency, {}, f=2) == pytest.approx(0.5)


def test_a_rule_that_is_wrong_in_both_directions_is_caught(monkeypatch):
    right = powerlaws._leibniz  # noqa: SLF001
    monkeypatch.setattr(
        powerlaws, "_leibniz", lambda power, *others: right(power, *others) * sp.Rational(1001, 1000) ** power
    )
    assert ap.derive("a/tau + 1e-20*tau^0.5", variance=True).exact is None


def test_a_wrong_rule_of_phase_noise_is_caught(monkeypatch):
    right = phase_noise.cut_off_variance
    monkeypatch.setattr(phase_noise, "cut_off_variance", lambda *arguments: right(*arguments) * sp.Rational(1001, 1000))
    assert ap.derive("a/tau + b/tau^2", variance=True, f_high="fH").exact is None


@pytest.mark.sweep(every=4)
@pytest.mark.parametrize(
    "case",
    [
        Case("tau", "1e-24*tau^2*max(1.3, T/tau)", "tdev"),
        Case("tau", "1e-24*tau + (c - 40)*tau", "tdev"),
        Case("tau", "sqrt((b*tau^(0.5)*cosh(((tau/2500)^2))^2)^2 + (tau^(0.95))^2)", "hdev", False),
        Case("tau", "3e-12*tau*(2 + sign(tau - w0))*step(1 - tau)", "adev", False, "fH"),
        Case("f", "f^(-2.8)*(2 + sign(f - 1))", "mdev"),
        Case("f", "b*f^(-1.5)/gamma(1 + f)"),
        Case("f", "max(h, 2)*Si(f)^2 + f^(-1.6)"),
        Case("f", "1e-24*f*polygamma(1, 1 + f)"),
        Case("f", "3e-12*zeta(2 + c)", "hdev", f_high=0.5),
        Case("f", "f^(-4.7)*re(1/(1 + 1j*(f/2500)^0.5))", "hdev"),
        Case("tau", "tau^(-1)*hyper([0.5], [3], -tau) + 1"),
        Case("tau", "zeta(2 + c)*tau^0.5"),
        Case("tau", "3e-12*tau^(-0.5)*sin((tau/3))^2 + b^2*tau^(-2)", "pdev", False),
        Case("tau", "where(tau < 3, 1, 3/tau)*exp(-tau^2) + 1"),
        Case("f", "h*f^m*re(1/(1 + 1j*(f/w0)))", "hdev"),
        Case("tau", "(tau^1.5*expint(2, tau/0.1) + 3)*(1 - exp(-tau))", "hdev"),
    ],
    ids=str,
)
def test_a_fault_that_the_generator_found(case):
    check(case)
