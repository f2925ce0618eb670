"""Results depend neither on other threads nor on the caller's settings, and leave those settings alone."""

import decimal
import sys
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest
import scipy.optimize
import sympy as sp
import threadpoolctl
from mpmath import mp

import allanpsd as ap

FORMULAS = [
    "1.5e-24/tau + 2.25e-28 + 1e-31*tau^0.75",
    "2.5/tau*(1 - 3/(2*tau)*(3 - 4*exp(-tau/3) + exp(-2*tau/3)))",
    "sin(0.3*pi*tau)^4/tau^2 + 1/tau",
    "1.234567/(tau + 3)",
]


def results(formula):
    d = ap.derive(formula, variance=True)
    s = ap.to_spectrum(d, "explicit")
    return str(d), d.exact, float(s(0.01)), float(s.deviation(7)), float(ap.numeric.Z(0.3, "pdev"))


@pytest.fixture(scope="module")
def expected():
    return [results(formula) for formula in FORMULAS]


def test_four_threads_give_the_results_of_one(expected):
    interval, precision = sys.getswitchinterval(), mp.prec
    sys.setswitchinterval(1e-5)
    try:
        with ThreadPoolExecutor(4) as pool:
            found = list(pool.map(results, 2 * FORMULAS))
    finally:
        sys.setswitchinterval(interval)
    assert found == 2 * expected
    assert mp.prec == precision


def test_the_callers_precision_changes_nothing_and_is_kept(expected, write):
    path = write("tau adev\n1.2345 1.2345e-11\n12.345 4.5678e-12\n")
    with mp.workdps(3), decimal.localcontext(prec=2, rounding=decimal.ROUND_UP) as context:
        context.traps[decimal.Inexact] = context.traps[decimal.FloatOperation] = True
        assert [results(formula) for formula in FORMULAS] == expected
        assert ap.read_table(path).tau.tolist() == [1.2345, 12.345]
        assert (mp.dps, decimal.getcontext().prec) == (3, 2)


def test_the_precision_is_kept_after_a_refusal():
    with mp.workdps(7):
        with pytest.raises(ap.InputError):
            ap.derive("sqrt(tau")
        assert mp.dps == 7


def test_lambdified_special_functions_run_in_threads():
    Z = sp.lambdify(ap.analytic.mu, ap.analytic.Z(ap.analytic.mu))
    points, precision = list(np.linspace(-1e-7, 1e-7, 40)), mp.prec
    with ThreadPoolExecutor(4) as pool:
        assert list(pool.map(Z, points)) == pytest.approx(ap.numeric.Z(points), rel=1e-9)
    assert mp.prec == precision


def blas_threads():
    return {library["num_threads"] for library in threadpoolctl.threadpool_info() if library["user_api"] == "blas"}


def test_the_fit_takes_one_blas_thread_and_gives_the_others_back(uso, monkeypatch):
    during, solve = [], scipy.optimize.least_squares

    def watched(*args, **kwargs):
        during.append(blas_threads())
        return solve(*args, **kwargs)

    if not blas_threads():
        pytest.skip("this BLAS has no threads to set")
    monkeypatch.setattr(scipy.optimize, "least_squares", watched)
    with threadpoolctl.threadpool_limits(2, "blas"):
        ap.convert(uso)
        assert during == [{1}]
        assert blas_threads() == {2}
