"""The inverse is offered only if quadrature confirms it."""

import sympy as sp

import allanpsd as ap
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
