"""Results depend neither on other threads nor on the caller's settings, and leave those settings alone."""

import decimal
import json
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest
import scipy.optimize
import sympy as sp
import threadpoolctl
from calls import CALLS
from mpmath import mp
from oracle import ROOT

import allanpsd as ap
from analytic.isolation import locked
from numeric.blas import one_thread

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
        assert set().union(*during) == {1}
        assert blas_threads() == {2}


def in_a_fresh_process(*words):
    run = subprocess.run([sys.executable, ROOT / "tests/support/calls.py", *words], capture_output=True, text=True)
    assert run.returncode == 0, run.stderr
    return json.loads(run.stdout)


def test_no_result_depends_on_what_ran_before_or_on_numpys_setting_for_errors():
    forwards, backwards = in_a_fresh_process(), in_a_fresh_process("reversed")
    assert forwards == backwards and len(forwards) == len(CALLS)


def test_nothing_is_evaluated_in_sympy_or_mpmath_without_the_lock():
    assert in_a_fresh_process("unlocked") == []


def test_numeric_calls_do_not_wait_for_the_lock(uso):
    formula = ap.FormulaPSD("1/(1 + f^2)")

    def numeric_calls():
        fit = ap.convert(uso)
        record = ap.Record(fit.simulate(99, 1, seed=1), 1)
        return [fit(1.0), fit.deviation(3), formula(1.0), formula.deviation(3), record.table().deviation[0]]

    expected = numeric_calls()  # which derives the kernels
    with ThreadPoolExecutor(1) as pool, locked():
        assert pool.submit(numeric_calls).result(timeout=120) == expected


def test_two_threads_give_the_blas_threads_back_whichever_ends_first():
    first, second = one_thread(), one_thread()
    with threadpoolctl.threadpool_limits(2, "blas"):
        before = blas_threads()
        first.__enter__(), second.__enter__()
        first.__exit__(None, None, None)
        assert blas_threads() <= {1}
        second.__exit__(None, None, None)
        assert blas_threads() == before
