import allantools
import numpy as np
import pytest
from oracle import GYRO

import allanpsd as ap

N = 1025
OCTAVES = 2 ** np.arange(8)


def measured(phase, dt, order=2):
    result = []
    for m in OCTAVES:
        differences = phase
        for _ in range(order):
            differences = differences[:, m:] - differences[:, :-m]
        result.append(np.sqrt(np.mean(differences**2) / (2 if order == 2 else 6)) / (m * dt))
    return result


def assert_unbiased(s, dt=1.0, kind="adev"):
    phase = s.simulate(N, dt, seed=1, count=1500)
    expected = s.deviation(OCTAVES * dt, kind)
    assert measured(phase, dt, 2 if kind == "adev" else 3) == pytest.approx(expected, rel=0.03, abs=0)


@pytest.mark.parametrize("alpha", [0.5, 0, -1, -2, -2.6])
def test_power_laws(alpha):
    assert_unbiased(ap.PiecewisePSD([1], [alpha], []))


def test_hadamard_of_random_run():
    assert_unbiased(ap.FormulaPSD("f^-4"), kind="hdev")


@pytest.mark.parametrize("f_high", [0.07, 0.5, 0.8, 1e4])
@pytest.mark.parametrize("psd", ["f", "f^2"])
def test_phase_noise(psd, f_high):
    assert_unbiased(ap.FormulaPSD(psd, f_high=f_high))


@pytest.mark.parametrize("dt", [1, 300])
def test_flight_clocks(rafs, uso, dt):
    assert_unbiased(ap.convert(rafs), dt)
    assert_unbiased(ap.convert(uso, method="piecewise"), dt)


@pytest.mark.parametrize(
    "psd",
    ["1e-4 + DiracDelta(f - 0.013) + 9*DiracDelta(f - 2.3)", "1/(1e-12 + f^2)", "1/((f^2 - 0.01)^2 + (f/1e6)^2)"],
)
def test_lines_corners_and_resonances(psd):
    assert_unbiased(ap.FormulaPSD(psd))


def test_allantools_measures_the_same():
    s = ap.FormulaPSD("1e-22 + 1e-24/f")
    series = s.simulate(4001, 0.5, seed=2, output="frequency", count=200)
    taus = 0.5 * OCTAVES
    variances = [allantools.oadev(y, rate=2, data_type="freq", taus=taus)[1] ** 2 for y in series]
    assert np.sqrt(np.mean(variances, axis=0)) == pytest.approx(s.deviation(taus), rel=0.03, abs=0)


def test_stopping_at_nyquist_makes_white_fm_a_fifth_low():
    ratio = ap.FormulaPSD("1", f_high=0.5).deviation([1, 2]) / ap.FormulaPSD("1").deviation([1, 2])
    assert ratio == pytest.approx([0.803, 0.925], abs=5e-4)


def test_the_series_does_not_wrap_around():
    y = ap.FormulaPSD("f^-2").simulate(512, 1, seed=4, output="frequency", count=4000)
    assert np.var(y[:, -1] - y[:, 0]) == pytest.approx(2 * np.pi**2 * (511 - 1 / 3), rel=0.06)


@pytest.mark.parametrize("n", [1, 2, 7, 1001])
def test_seeds_lengths_and_outputs(n):
    s, state = ap.FormulaPSD("1/f"), np.random.get_bit_generator().state["state"]
    before = state["key"].copy(), state["pos"]
    phase, frequency = s.simulate(n, 2, seed=5), s.simulate(n, 2, np.random.default_rng(5), "frequency")
    assert phase.shape == frequency.shape == (n,)
    assert np.diff(phase) / 2 == pytest.approx(frequency[:-1])
    assert not np.array_equal(frequency, s.simulate(n, 2, output="frequency"))
    state = np.random.get_bit_generator().state["state"]
    assert np.array_equal(state["key"], before[0]) and state["pos"] == before[1]


def test_the_drift_is_added_back():
    s = ap.to_spectrum(ap.derive(GYRO, variance=True, f_high=5), values=dict.fromkeys("QNBKR", 0.5))
    added = s.simulate(50, 2, seed=1, drift=True) - s.simulate(50, 2, seed=1)
    assert added == pytest.approx(0.5 * (2 * np.arange(50)) ** 2 / 2)


def test_it_warns_when_floats_cannot_hold_the_phase():
    with pytest.warns(ap.AccuracyWarning, match="rounding"):
        ap.FormulaPSD("f^-6").simulate(2**17, 1, seed=1)


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [((0, 1), "n must"), ((10**12, 1), "limit"), ((9, -1), "dt"), ((9, 1, -3), "seed"), ((9, 1, 1, "x"), "output")],
)
def test_refusals(arguments, cause):
    with pytest.raises(ap.InputError, match=cause):
        ap.FormulaPSD("1").simulate(*arguments)
