"""Spectra behind filters, and long sums."""

import numpy as np
import pytest

import allanpsd as ap
from analytic.notes import Code

F = ap.FormulaPSD


@pytest.mark.parametrize("response", ["1/(s - 1)", "1/(1 - s^2)", "1/(s^2 - 0.1*s + 1)", "1/(1 + 2*exp(-s)/s)"])
def test_an_unstable_filter_warns(response):
    with pytest.warns(ap.AccuracyWarning, match="unstable"):
        assert F("2").filtered(response).notes


@pytest.mark.parametrize("response", ["1/(1 + exp(-s)/s)", "1/s", "(1 - exp(-s))/s", "1/(1 + f^2)", "(1 - s)/(1 + s)"])
def test_a_stable_filter_does_not(response):
    assert not F("2").filtered(response).notes


def test_a_filter_that_leaves_only_the_extrapolation(rafs):
    fit = ap.convert(rafs)
    (doubt,) = fit.filtered("1/(1 + 1e7*s)^2").doubts(1000)
    assert doubt.code is Code.EXTRAPOLATED and "99.9 %" in doubt
    assert "above" in fit.filtered("(s/(s + 50))^2").doubts(1000)[0]
    assert fit.filtered("1/(1 + s)").doubts(rafs.tau, rafs.kind) == []
    assert fit.filtered("1/(1 + s)").doubts(rafs.tau, "adev") == fit.doubts(rafs.tau, "adev")


def test_a_brick_wall_and_a_division(rafs):
    fit = ap.convert(rafs)
    assert F("2").filtered("step(1 - f)").deviation(0.3) == pytest.approx(F("2", f_high=1).deviation(0.3))
    assert fit.filtered("(step(1 - f) - step(0.1 - f))/(1 + s)")([0.05, 0.5, 2]) == pytest.approx(
        [0, fit(0.5) / (1 + np.pi**2), 0]
    )
    assert (fit / 2)(0.01) == (0.5 * fit)(0.01)
    with pytest.raises(ap.InputError, match="positive"):
        fit / 0


def test_a_sum_of_many_lorentzians():
    terms = [F(f"1/(1 + (f/{corner:.3g})^2)") for corner in np.geomspace(1e-3, 10, 60)]
    assert sum(terms).deviation(3) ** 2 == pytest.approx(sum(term.deviation(3) ** 2 for term in terms))
