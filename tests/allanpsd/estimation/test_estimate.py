import pickle

import numpy as np
import pytest
import sympy as sp
from oracle import cramer_rao

import allanpsd as ap

OCTAVES = 2.0 ** np.arange(15)
MARKOV = "q^2*T^2/tau*(1 - T/(2*tau)*(3 - 4*exp(-tau/T) + exp(-2*tau/T)))"
IMU_PSD = "2*N^2 + B^2/(pi*f) + K^2/(2*pi^2*f^2)"


def table_of(psd, values=None, kind="adev", **facts):
    return ap.Table(OCTAVES, ap.FormulaPSD(psd, values).deviation(OCTAVES, kind), kind=kind, **facts)


def test_errors_are_near_the_cramer_rao_bound_and_intervals_hold_the_truth():
    truth, samples = {"N": 1, "B": 0.15, "K": 0.01}, 2**15
    records = ap.FormulaPSD(IMU_PSD, truth).simulate(samples, 1, seed=1, count=60)
    estimates = [ap.estimate(ap.Record(phase, 1), "imu") for phase in records]
    for (name, value), bound in zip(truth.items(), cramer_rao(*truth.values(), samples), strict=True):
        rms = np.sqrt(np.mean([(e.values[name] - value) ** 2 for e in estimates]))
        assert 0.7 * bound < rms < 1.3 * bound
        assert np.median([e.errors[name] for e in estimates]) == pytest.approx(bound, rel=0.3)
    assert (
        np.mean([[e.interval()[n][0] <= x <= e.interval()[n][1] for n, x in truth.items()] for e in estimates]) >= 0.9
    )


@pytest.mark.parametrize("kind", ["adev", "hdev", "mdev", "pdev"])
def test_the_clock_model_gives_back_its_levels(kind):
    truth = {"h2": 1e-22, "h0": 1e-22, "hm1": 1e-25, "hm2": 1e-28}
    table = table_of("h2*f^2*step(50 - f) + h0 + hm1/f + hm2/f^2", truth, kind)
    e = ap.estimate(table, f_high=50)
    assert {name: e.values[name] for name in truth} == pytest.approx(truth, rel=0.03, abs=0)
    assert e.spectrum(1e-3) == pytest.approx(3e-22, rel=0.01, abs=0)
    assert "default of 1 %" in repr(e)


def test_a_drift_is_found_and_kept_out_of_the_spectrum():
    phase = ap.FormulaPSD("1e-23").simulate(2**14, 1, seed=2) + 1e-15 * np.arange(2**14) ** 2 / 2
    e = ap.estimate(ap.Record(phase, 1))
    assert e.values["drift"] == pytest.approx(1e-15, rel=0.03, abs=0)
    assert e.spectrum.drift == pytest.approx(e.values["drift"], rel=1e-6, abs=0)
    assert e.spectrum(1e-4) == pytest.approx(1e-23, rel=0.05, abs=0)
    assert set(e.limits) == {"h2", "h1", "hm1", "hm2"}


@pytest.mark.parametrize(("q", "T"), [(0.1, 30), (3e-16, 2000)])
def test_a_markov_time_needs_no_starting_value(q, T):
    N = 3 * q * T**0.5
    table = table_of("2*N^2 + 2*q^2*T^2/(1 + (2*pi*f*T)^2)", {"N": N, "q": q, "T": T}, unit="deg/s")
    e = ap.estimate(table, f"N^2/tau + {MARKOV}", variance=True)
    assert e.values == pytest.approx({"N": N, "q": q, "T": T}, rel=1e-3, abs=0)
    assert e.units == {"N": "deg/√s", "q": "deg/s^1.5", "T": "s"}
    assert e.derivation.exact is not None


def test_an_exponent_is_fitted_with_its_sign():
    e = ap.estimate(ap.Table(OCTAVES, 2e-12 * OCTAVES**-0.3137), "a*tau^p")
    assert e.values == pytest.approx({"a": 2e-12, "p": -0.3137}, rel=1e-5, abs=0)
    assert e.spectrum.round_trip.error < 1e-5


def test_a_model_may_be_a_sympy_expression():
    a, b = sp.symbols("a b", positive=True)
    e = ap.estimate(ap.Table(OCTAVES, np.sqrt(4 / OCTAVES + 0.01)), a / ap.analytic.tau + b, True, start={b: 1})
    assert e.values == pytest.approx({"a": 4, "b": 0.01}, rel=1e-5)


def test_an_unseen_term_gets_a_limit_that_a_longer_record_lowers():
    short, long = (ap.estimate(table_of("2", duration=T, tau0=1), "imu") for T in (1e5, 1e7))
    assert short.values["K"] == 0
    assert short.interval()["K"] == (0, short.limits["K"])
    assert 0 < long.limits["K"] < short.limits["K"] / 3
    assert "not seen" in repr(short)


def test_parameters_that_cannot_be_told_apart_are_named():
    for model in ("a*b/sqrt(tau)", "sqrt(a/tau + b/tau)"):
        e = ap.estimate(table_of("2"), model)
        assert [set(pair) for pair in e.confused] == [{"a", "b"}]
        assert "cannot tell" in repr(e)


def test_error_bars_set_the_errors_where_the_length_is_unknown():
    e = ap.estimate(ap.Table(OCTAVES, OCTAVES**-0.5, 0.03 * OCTAVES**-0.5), "a/sqrt(tau)")
    assert e.errors["a"] == pytest.approx(0.03 / np.sqrt(OCTAVES.size), rel=1e-3)
    assert e.covariance[0, 0] == pytest.approx(e.errors["a"] ** 2)
    assert e.interval(0.5)["a"][1] < e.interval(0.99)["a"][1]
    assert "error bars" in repr(e)


def test_a_measured_table_without_its_length_is_not_ruled_by_its_last_rows():
    phase = ap.FormulaPSD(IMU_PSD, {"N": 1, "B": 0, "K": 0.01}).simulate(2**18, 1, seed=3)
    measured = ap.Record(phase, 1).table(tau=np.arange(1, 20_000, 23), overlapping=False)
    e = ap.estimate(ap.Table(measured.tau, measured.deviation), "N^2/tau + K^2*tau/3", variance=True)
    assert e.values["N"] == pytest.approx(1, rel=0.005)
    assert "the shortest record" in repr(e)


def test_a_sensors_own_filter_does_not_set_the_white_noise():
    rate = np.convolve(np.random.default_rng(4).normal(size=2**17), [0.15, 0.85], "valid")
    e = ap.estimate(ap.Record.from_frequency(rate, 1), "imu")
    assert e.values["N"] == pytest.approx(1, rel=0.02)  # the first row alone gives 0.78
    assert "low-pass filter" in repr(e)


def test_an_estimate_pickles_and_draws_each_term(tmp_path):
    e = ap.estimate(table_of(IMU_PSD, {"N": 1, "B": 0.15, "K": 0.01}), "imu")
    assert pickle.loads(pickle.dumps(e)).interval() == e.interval()
    labels = e.plot(tmp_path / "fit.png").axes[0].get_legend_handles_labels()[1]
    assert labels == ["model", "N", "B", "K", "measured"]
    e.spectrum.save(tmp_path / "fit.json")
    assert ap.load(tmp_path / "fit.json")(0.1) == pytest.approx(e.spectrum(0.1))


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"model": "1/sqrt(tau)"}, "1 to 12 parameters"),
        ({"model": "gyro"}, "'clock', 'imu'"),
        ({"model": "a/sqrt(tau)", "start": {"b": 1}}, "parameter"),
        ({"model": "a/sqrt(tau)", "start": {"a": -1}}, "positive"),
        ({"f_high": 0}, "positive"),
    ],
)
def test_a_bad_argument_is_refused(arguments, message):
    with pytest.raises(ap.InputError, match=message):
        ap.estimate(table_of("2"), **arguments)


@pytest.mark.parametrize(
    ("model", "idle"),
    [
        ("markov", "T"),
        ("sqrt(a^2/tau + b^2*tau + c^2/(1 + tau/T))", "T"),
        ("sqrt(a^2/tau + b^2*tau + c^2/(1 + w0*tau)^0.5)", "w0"),
        ("sqrt(a^2/tau + b^2*tau + c^2*tau^m)", "m"),
    ],
)
def test_the_shape_of_an_unseen_term_gets_no_value_and_does_not_move_the_limit(model, idle):
    table = ap.Table(OCTAVES, np.sqrt(9 / OCTAVES + OCTAVES / 300), tau0=1, duration=1e6)
    first, second = (ap.estimate(table, model, start={idle: value}) for value in (1e-7, 0.3))
    assert first.undetermined == [idle]
    assert [line.split()[1:4] for line in repr(first).splitlines() if line.startswith(f"  {idle} ")] == [
        ["—", "not", "determined"]
    ]
    assert first.limits and first.limits == pytest.approx(second.limits, rel=1e-3)


def test_the_limit_of_an_unseen_term_is_the_largest_for_any_time_constant_in_the_table():
    table = ap.Table(OCTAVES, np.sqrt(9 / OCTAVES + OCTAVES / 300), tau0=1, duration=1e6)
    free, *fixed = (
        ap.estimate(table, f"sqrt(a^2/tau + b^2*tau + c^2/(1 + tau/{T}))").limits["c"] for T in ("T", 1, 100, 2**14)
    )
    assert free == pytest.approx(max(fixed), rel=1e-3)


def test_a_negative_start_lets_a_parameter_be_negative():
    taus = 2.0 ** np.arange(8)
    e = ap.estimate(ap.Table(taus, 1e-11 / np.sqrt(taus)), "10^(a + b*log10(tau))", start={"a": -10, "b": -0.4})
    assert e.values == pytest.approx({"a": -11, "b": -0.5}, rel=1e-4)
