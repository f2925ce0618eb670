"""The noise and the covariance of one-way and two-way Doppler."""

import numpy as np
import pytest
import sympy as sp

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
    with pytest.raises(ap.InputError, match=r"`f_low` as 1/\(100T\) or less"):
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


PASS, COUNT_TIME, ROUND_TRIP = 480, 60, 17  # the first and the last in counts


def formal_and_true_errors(R, passes, design):
    """Of the least-squares fit that is weighted by R."""
    weighted = np.linalg.solve(R, design)
    covariance = np.linalg.inv(design.T @ weighted)
    return np.sqrt(covariance.diagonal()), np.std(passes @ weighted @ covariance, axis=0)


@pytest.fixture(scope="module")
def passes():
    """The readings of white FM and a random walk, from the test's own simulation, and the spectrum of that."""
    rng, steps, h0, hm2 = np.random.default_rng(5), 8, 2e-24, 3e-30
    shape, dt = (1500, (PASS + ROUND_TRIP) * steps), COUNT_TIME / steps
    y = rng.standard_normal(shape) * np.sqrt(h0 / (2 * dt))
    y += np.cumsum(rng.standard_normal(shape), axis=1) * np.pi * np.sqrt(2 * hm2 * dt)
    return y.reshape(shape[0], -1, steps).mean(axis=2), ap.FormulaPSD(f"{h0} + {hm2}/f^2")


def test_a_fit_to_one_way_passes_scatters_as_the_advised_matrix_predicts(passes):
    (y, clock), T = passes, PASS * COUNT_TIME
    design = np.vander(np.linspace(-1, 1, PASS), 2)
    advised = clock.covariance_matrix(PASS, COUNT_TIME, order=1, f_low=1 / (100 * T))
    formal, true = formal_and_true_errors(advised, y[:, :PASS], design)
    assert formal[0] == pytest.approx(true[0], rel=0.07)
    with pytest.warns(ap.AccuracyWarning, match="formal errors will be too small"):
        cut = clock.covariance_matrix(PASS, COUNT_TIME, order=1, f_low=1 / (2 * T))
    formal, true = formal_and_true_errors(cut, y[:, :PASS], design)
    assert formal[0] < true[0] / 2


def test_a_fit_to_two_way_passes_scatters_as_the_uncut_matrix_predicts(passes):
    y, clock = passes
    R = clock.filtered(f"1 - exp(-{ROUND_TRIP * COUNT_TIME}*s)").covariance_matrix(PASS, COUNT_TIME, order=1)
    two_way = y[:, ROUND_TRIP:] - y[:, :-ROUND_TRIP]
    formal, true = formal_and_true_errors(R, two_way, np.vander(np.linspace(-1, 1, PASS), 2))
    assert formal == pytest.approx(true, rel=0.07)


def test_a_cut_that_takes_nothing_gets_no_warning():
    band_pass = ap.FormulaPSD("f^6/(1 + f^6)")
    assert band_pass.covariance_matrix(100, 1, order=1, f_low=0.005)[0, 0] == pytest.approx(
        band_pass.covariance(0, 1, order=1)
    )


@pytest.mark.parametrize("lag", [0, 20, 950, 1000, 1030, 5000])
def test_two_way_white_noise_has_its_closed_form(lag):
    def triangle(t):
        return max(0, 1 - abs(t) / 60)

    R = ap.covariance("4*h*sin(pi*f*T)^2", 1)
    values = {symbol: {"h": 3, "T": 1000, "tau": 60, "t": lag}[symbol.name] for symbol in R.free_symbols}
    assert not R.has(sp.Integral)
    expected = 3 / 120 * (2 * triangle(lag) - triangle(lag - 1000) - triangle(lag + 1000))
    assert float(R.subs(values)) == pytest.approx(expected, abs=1e-15)
