"""The slowest part of simulated noise, as a physicist expects it."""

import numpy as np
import pytest

import allanpsd as ap

F = ap.FormulaPSD


def last_phase(s, n=1000):
    return np.sqrt(np.mean(s.simulate(n, 1, seed=0, count=200)[:, -1] ** 2))


def test_a_fitted_flicker_floor_wanders_as_its_formula_does():
    fit = ap.convert([1, 10, 100, 1e3, 1e4], [2e-12] * 5)
    assert 1e-9 < abs(fit.simulate(86400, 1, seed=0)[-1]) < 1e-6
    assert last_phase(fit) == pytest.approx(last_phase(F("4e-24/(2*ln(2)*f)")), rel=0.1)


@pytest.mark.parametrize("slope", [-1, -2.5, -3, -5])
@pytest.mark.parametrize("form", ["(1000*f)^a", "(1000*f)^a/(1 + f)"])
def test_the_phase_does_not_jump_with_the_low_slope(slope, form):
    below, above = (last_phase(F(form, {"a": slope + step})) for step in (-0.001, 0.001))
    assert above == pytest.approx(below, rel=0.1)


@pytest.mark.parametrize("beside", ["0", "1e-4/f", "1e-9/f^2"])
def test_a_slow_markov_bias_keeps_its_variance(beside):
    rates = F(f"4e6/(1 + (2*pi*f*1e6)^2) + {beside}").simulate(100, 1, 0, "frequency", count=2000)
    assert rates[:, 0].std() == pytest.approx(1, rel=0.05)
