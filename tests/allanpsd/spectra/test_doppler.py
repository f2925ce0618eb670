"""The noise and the covariance of one-way and two-way Doppler."""

import numpy as np
import pytest

import allanpsd as ap


@pytest.mark.parametrize(
    "link",
    [ap.FormulaPSD("4*sin(pi*f*1000)^2"), ap.FormulaPSD("1").filtered("1 - exp(-1000*s)")],
    ids=["sine", "filter"],
)
def test_two_way_noise_is_correlated_at_the_round_trip_time_alone(link):
    y = link.simulate(2**17, 1, seed=1, output="frequency")
    correlations = [np.mean(y[lag:] * y[:-lag]) / y.var() for lag in (999, 1000, 1001)]
    assert correlations == pytest.approx([0, -0.5, 0], abs=0.015)


def test_one_way_doppler_needs_a_lowest_frequency():
    flicker = ap.FormulaPSD("1/f")
    with pytest.raises(ap.InputError, match="f_low"):
        flicker.covariance(0, 1, order=1)
    # ∫ sinc²(πf)/f df from a small f_low is 3/2 − γ − ln(2π f_low).
    expected = 1.5 - np.euler_gamma - np.log(2 * np.pi * 1e-5)
    assert flicker.covariance_matrix(2, 1, order=1, f_low=1e-5)[0, 0] == pytest.approx(expected, rel=1e-5)


def test_a_covariance_says_how_much_is_extrapolated(uso):
    with pytest.warns(ap.AccuracyWarning, match="depends on extrapolation"):
        ap.convert(uso).filtered("1 - exp(-30000*s)").covariance(0, 60, order=1)


def test_many_short_series_have_the_deviation():
    s = ap.FormulaPSD("1 + 1/f + DiracDelta(f - 0.1)")
    phase = s.simulate(10, 1, seed=1, count=10**5)
    assert np.sqrt(np.mean(np.diff(phase, 2) ** 2) / 2) == pytest.approx(s.deviation(1), rel=0.01)
