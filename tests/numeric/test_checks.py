"""Each check of a result, with a fault planted in what it guards."""

import math

import pytest
import sympy as sp
from formula_checks import number

import allanpsd as ap
from analytic import f, tau
from analytic.algebra import terms
from analytic.algebra.questions import is_zero
from analytic.expressions.formula import read
from analytic.joined import solution
from analytic.pairs import forward as forward_transform
from analytic.pairs.families import exponentials, phase_noise, powerlaws
from analytic.paper import discrete
from numeric.verification import quadrature

SATURATED = {
    "1 - tanh(T/1e-4)": ({"T": 1e-4}, 1 - math.tanh(1)),
    "1 - erf(T/1e-3)": ({"T": 7e-4}, math.erfc(0.7)),
    "1 - tanh(3.1e7/T)": ({"T": 3.1e7}, 1 - math.tanh(1)),
    "1 - tanh(T/6.8e-43)": ({"T": 6.8e-43}, 1 - math.tanh(1)),
    "(1 - tanh(T/1e-4))*(1 - erf(1e7/w))": ({"T": 1e-4, "w": 1e7}, (1 - math.tanh(1)) * math.erfc(1)),
    "1 - T/(T + 1e-80)": ({"T": 1e-80}, 0.5),
    "ln(1 + exp(T/1e-4)) - T/1e-4": ({"T": 1e-4}, math.log(1 + math.e) - 1),
}


@pytest.mark.parametrize("level", SATURATED)
def test_a_level_that_saturates_is_kept(level):
    values, size = SATURATED[level]
    values = values | {"h": 1, "b": 1}
    assert is_zero(read(level, tau)) is False
    exact = ap.derive(f"h*({level})/tau + b", variance=True).exact
    assert number(exact, values, f=1) == pytest.approx(2 * size + 1 / (2 * math.log(2)))
    assert number(ap.forward(f"h*({level}) + b/f"), values, tau=1) == pytest.approx(size / 2 + 2 * math.log(2))


@pytest.mark.parametrize(
    "text", ["sin(a)^2 + cos(a)^2 - 1", "erf(1e4*a) + erfc(1e4*a) - 1", "gamma(a + 1) - a*gamma(a)"]
)
def test_an_identity_is_still_zero(text):
    assert is_zero(read(text, tau))


def scale(monkeypatch, module, name):
    right = getattr(module, name)
    monkeypatch.setattr(module, name, lambda *arguments: sp.Rational(1001, 1000) * right(*arguments))


@pytest.mark.parametrize("level", ["h", "6.8e-23", "h*(1 - tanh(T/1e-4))"])
@pytest.mark.parametrize("rest", ["b", "1/(1 + tau)"])
def test_a_dropped_term_is_caught_in_derive(monkeypatch, level, rest):
    dropped = read(level, tau)
    monkeypatch.setattr(terms, "is_zero", lambda c: c == dropped or is_zero(c))
    d = ap.derive(f"{level}/tau + {rest}", variance=True)
    assert d.exact is None and d.series is None and "do not add up" in d.notes[0]


def test_a_dropped_term_is_caught_in_forward(monkeypatch):
    monkeypatch.setattr(terms, "is_zero", lambda c: c.has(sp.erf) or is_zero(c))
    with pytest.warns(ap.AccuracyWarning, match="does not confirm"):
        variance = ap.forward("h*(1 - erf(T/1e-3)) + b/f")
    assert number(variance, {"h": 1, "b": 1, "T": 1e-3}, tau=1) == pytest.approx(math.erfc(1) / 2 + 2 * math.log(2))


@pytest.mark.parametrize(
    ("module", "rule", "psd", "f_high", "expected"),
    [
        (powerlaws, "variance_of", "2.5e-22", None, 1.25e-22),
        (powerlaws, "variance_of", "h*f^m", None, 1),
        (exponentials, "_line_variance", "h*DiracDelta(f - 0.5)", None, 16 / math.pi**2),
        (phase_noise, "cut_off_variance", "h*f^2", "fH", 6 * 100 / (4 * math.pi**2)),
    ],
)
def test_a_wrong_rule_of_forward_is_caught(monkeypatch, module, rule, psd, f_high, expected):
    scale(monkeypatch, module, rule)
    with pytest.warns(ap.AccuracyWarning, match="does not confirm"):
        variance = ap.forward(psd, f_high=f_high)
    assert number(variance, {"h": 2, "m": 0, "fH": 100}, tau=1) == pytest.approx(expected, rel=1e-6)


def test_a_wrong_rule_for_a_symbolic_dead_time_is_refused(monkeypatch):
    scale(monkeypatch, powerlaws, "variance_of")
    with pytest.raises(ap.InputError, match="does not confirm"):
        ap.forward("h/f^2", "sample(2, r)")


def test_a_wrong_level_before_an_integral_is_caught(monkeypatch):
    right = forward_transform._integral  # noqa: SLF001
    faults = iter([2])
    monkeypatch.setattr(forward_transform, "_integral", lambda *arguments: next(faults, 1) * right(*arguments))
    with pytest.warns(ap.AccuracyWarning, match="does not confirm"):
        ap.forward("h*exp(-f^3)")


DISCRETE = [
    lambda: ap.discrete([1, 10, 100], [3e-12, 1e-12, 8e-13]),
    lambda: ap.discrete([1, 10, "T"], ["a", 1e-12, "c"], "hdev"),
    lambda: ap.discrete(["T"], "Q", mu=["m", "n"]),
    lambda: ap.discrete("max(a/sqrt(tau), b)"),
]


@pytest.mark.parametrize("call", DISCRETE)
def test_a_wrong_level_or_node_of_the_discrete_algorithm_is_refused(monkeypatch, call):
    assert "not tested" not in repr(call())
    with monkeypatch.context() as patched, pytest.raises(ap.InputError, match="does not confirm"):
        patched.setattr(discrete, "LEVEL", 2 * discrete.LEVEL)
        call()
    scale(monkeypatch, solution, "node_between")
    with pytest.raises(ap.InputError, match="does not confirm"):
        call()


def test_an_untested_result_says_so(monkeypatch):
    monkeypatch.setattr(quadrature, "_mismatch", lambda *_: math.nan)
    d = ap.derive("a/sqrt(tau)")
    assert d.exact is not None and [note.code for note in d.notes] == [ap.Code.UNTESTED] and "not tested" in repr(d)
    with pytest.warns(ap.AccuracyWarning, match="not tested"):
        assert ap.forward("2") == 1 / tau


@pytest.mark.parametrize(
    "mask",
    [
        "max(0.012*tau^0.45, 0.07*tau^0.5, a*tau^-1.9, b/tau)",
        "max(c/sqrt(tau), 1.5e-10*tau^0.55, b*tau^0.9, a*sqrt(tau))",
    ],
)
def test_a_mask_whose_condition_is_too_narrow_for_trials_is_tested(mask):
    assert ap.Code.UNTESTED not in [note.code for note in ap.discrete(mask, kind="pdev").notes]


def test_a_parameter_that_is_missing_from_the_result_is_named():
    with pytest.warns(ap.AccuracyWarning, match="depends on a, but the result does not"):
        ap.forward("a*step(f - 20) + b", f_high=10)
    with pytest.warns(ap.AccuracyWarning, match="does not depend on b, as"):
        assert not ap.derive("where(c > 0, a, b)/sqrt(tau)").exact.has(f)


@pytest.mark.parametrize("text", ["a/tau + b - b", "a/tau + (b + 1)^2 - b^2 - 2*b", "a/tau + D^2*tau^2"])
def test_a_parameter_that_cancels_or_stands_in_the_drift_is_not(text):
    assert {symbol.name for symbol in ap.derive(text, variance=True).exact.free_symbols} <= {"a", "b", "f"}


def test_a_saturated_level_in_numbers_spoils_no_other_term():
    assert ap.FormulaPSD("(1 - tanh(h/1e-4))/f^2 + step(c - 1)/f^2", {"c": 2, "h": 2.13})(1) == pytest.approx(1)
    variance = ap.forward("((1 - erf(h/1e-4))/(1 + erf(f)^2) + 1/(1 + erf(f)))/(1 + f^2)")
    (h,) = variance.free_symbols - {tau}
    assert abs(variance.diff(h).subs({h: 2.13, tau: 1.0}).evalf()) < 1e-300
