"""The inverse is offered only if quadrature confirms it."""

import sympy as sp

import allanpsd as ap
from analytic import f
from analytic.pairs.families import phase_noise, powerlaws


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


def test_a_drift_that_another_term_cancels_is_none():
    assert ap.derive("tau^2*(1 - exp(-1/tau))", variance=True).drift == 0
    assert ap.derive("tau^2 + 1/(1 + tau)", variance=True).drift == sp.sqrt(2)


def test_each_of_two_edges_is_found():
    psd = "step(3 - f) + 2*step(1 - f)/f"
    exact = ap.derive(ap.forward(psd), variance=True).exact
    assert [exact.subs(f, at) for at in (sp.S.Half, 2, 4)] == [5, 1, 0]


def test_the_steepest_power_behind_a_roll_off():
    assert ap.derive(ap.forward("f^6*exp(-f^2)"), variance=True).exact == f**6 * sp.exp(-(f**2))
