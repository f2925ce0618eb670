import mpmath as mp
import numpy as np
import pytest
import sympy as sp

import allanpsd as ap
from allanpsd import analytic


def power_law(alpha):
    return ap.PiecewisePSD([1], [alpha], [])


@pytest.mark.parametrize(("order", "kind"), [(2, "adev"), (3, "hdev")])
def test_lag_zero_is_the_variance(rafs, order, kind):
    for s in (ap.convert(rafs), ap.FormulaPSD("1/(1 + f^2) + DiracDelta(f - 0.013)")):
        assert s.covariance([0, 7], 30, order)[0] == pytest.approx(s.deviation(30, kind) ** 2, rel=1e-9, abs=0)


@pytest.mark.parametrize(("alpha", "correlation"), [(0, -0.5), (-2, 0.25)])
def test_correlation_of_neighbours(alpha, correlation):
    R = power_law(alpha).covariance([0, 3, -3], 3)
    assert R[1:] / R[0] == pytest.approx(correlation, rel=1e-12)


@pytest.mark.parametrize(("alpha", "order"), [(0.5, 1), (-0.5, 1), (-1, 2), (-2.6, 2), (-1, 3), (-3, 3), (-5.5, 4)])
def test_closed_form_at_any_lag(alpha, order):
    lags, closed = [0, 0.3, 1, 2, 5.5, 30, 5000, 1e6], analytic.covariance(alpha, order)
    exact = [float(closed.subs({analytic.tau: 1, analytic.t: sp.Rational(str(x))}).evalf(20, maxn=400)) for x in lags]
    assert power_law(alpha).covariance(lags, 1, order) == pytest.approx(exact, rel=1e-9, abs=0)


def test_a_band_against_mpmath_at_a_long_lag():
    def integrand(f):
        return 2 * mp.sin(mp.pi * f) ** 4 / (mp.pi * f) ** 2 * mp.cospi(2 * f * 1000.3)

    expected = mp.quad(integrand, mp.linspace(0, 0.2, 101), method="gauss-legendre")
    assert ap.FormulaPSD("1", f_high=0.2).covariance(1000.3, 1) == pytest.approx(float(expected), rel=1e-9)


def test_markov_frequency_noise_and_the_factor_four_of_wiener_khinchin():
    # R_y = exp(−|t|) has the one-sided S_y = 4 ∫₀^∞ R_y cos(2πft) dt.
    lags, tau = np.array([1, 3, 9]), 0.5
    averaged = np.exp(-lags) * (np.sinh(tau / 2) / (tau / 2)) ** 2
    assert ap.FormulaPSD("4/(1 + (2*pi*f)^2)").covariance(lags, tau, 1) == pytest.approx(averaged, rel=1e-8)


@pytest.mark.parametrize("order", [2, 3])
def test_large_matrices_are_positive_semidefinite(uso, order):
    for s, dt in ((ap.convert(uso), None), (power_law(-2.6), 1.0)):
        eigenvalues = np.linalg.eigvalsh(s.covariance_matrix(2000, 10, order, dt))
        assert eigenvalues[0] > -1e-12 * eigenvalues[-1]


def test_it_matches_simulated_noise(uso):
    s = ap.convert(uso)
    differences = np.diff(s.simulate(2001, 500, seed=1, output="frequency", count=3000)) / np.sqrt(2)
    matrix = s.covariance_matrix(2000, 500)
    excess = (differences.T @ differences / len(differences) - matrix) / matrix[0, 0]
    assert np.sqrt(np.mean(excess**2)) == pytest.approx(1 / np.sqrt(len(differences)), rel=0.05)


@pytest.mark.parametrize(("alpha", "order", "converges"), [(-1, 1, 2), (-3, 2, 3), (-5.5, 1, 4)])
def test_divergence_names_the_order_that_converges(alpha, order, converges):
    with pytest.raises(ap.InputError, match=f"from order {converges}"):
        power_law(alpha).covariance(0, 1, order)


def test_the_matrix_size_is_limited():
    with pytest.raises(ap.InputError, match="limit"):
        power_law(0).covariance_matrix(10**6, 1)
