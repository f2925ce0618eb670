"""Sensors with their own filter, a bump, a disturbance or lost samples."""

import json
import shutil
import warnings
from pathlib import Path

import numpy as np
import pytest
import yaml
from oracle import ROOT
from sensors import RATE, filtered, markov, walk, white

import allanpsd as ap
from analytic.doubts import held_warnings
from analytic.notes import Code


def record(rates, unit="rad/s"):
    return ap.Record.from_frequency(rates, 1 / RATE, unit=unit)


def holds(e, **truth):
    return all(e.interval(0.99)[name][0] <= value <= e.interval(0.99)[name][1] for name, value in truth.items())


@pytest.mark.parametrize("order", range(5))
@pytest.mark.parametrize("corner", [RATE / 30, RATE / 10, RATE / 3])
def test_white_noise_behind_a_filter(order, corner):
    e = ap.estimate(record(filtered(white(order) + walk(order, 0.02), order, corner)), "imu")
    assert e.values["N"] == pytest.approx(1, rel=0.05) and holds(e, N=1) and e.values["K"] < 0.1
    assert "low-pass filter" in repr(e) and e.spectrum.round_trip.residuals[0] < 0.07


def test_rows_by_hand():
    e = ap.estimate(record(filtered(white(1), 1, 5)), "imu", tau_range=(1, 100))
    assert e.tau_range == (1.28, 81.92) and holds(e, N=1) and "from 1.28 to 81.92 s" in repr(e)
    assert ap.estimate(record(white(1)), "imu").tau_range is None
    with pytest.raises(ap.InputError, match="no row lies"):
        ap.estimate(e.table, "imu", tau_range=(1e5, 1e6))


def test_a_markov_bias_is_fitted_and_is_no_bias_instability():
    table = record(white(2) + markov(2, 2, 3) + walk(2, 0.02)).table()
    e = ap.estimate(table, "markov")
    assert holds(e, N=1, sigma=2, T=3) and e.units == {"N": "rad/√s", "sigma": "rad/s", "T": "s", "K": "rad/s^1.5"}
    model = e.spectrum.state_space(1 / RATE)
    assert model.round_trip.error < 1e-6 and np.diag(model.F).min() == pytest.approx(-1 / e.values["T"])
    with pytest.warns(ap.AccuracyWarning) as caught:
        ap.estimate(table, "imu")
    assert any("B stands in" in str(warning.message) for warning in caught)


def test_markov_without_a_bump():
    e = ap.estimate(record(white(3)), "markov")
    assert holds(e, N=1) and "sigma" in e.limits and e.spectrum(1) == pytest.approx(2, rel=0.02)


def test_a_gross_misfit_warns_and_is_not_saved(command):
    shutil.copy(ROOT / "tests/data/cases/locked_bump.csv", "bump.csv")
    message = command("estimate", "bump.csv", "--duration", "25000", "-o", "s.json", status=2)
    assert (
        "at τ =" in message and "--tau-range" in message and "--model markov" in message and not Path("s.json").exists()
    )
    with pytest.warns(ap.AccuracyWarning, match="does not fit"):
        e = ap.estimate(ap.read_table("bump.csv", duration=25000))
    assert Code.GROSS_MISFIT in [note.code for note in e.notes]


@pytest.mark.parametrize(("first", "last", "size"), [(30_000, None, 2000), (30_000, None, 30), (30_000, 30_400, 300)])
def test_a_step_or_a_movement_is_named_with_its_time(command, first, last, size):
    rates = white(4, 50_000)
    rates[first:last] += size
    np.savetxt("log.txt", rates)
    options = "--tau0", "0.005", "--gyro", "1", "--gyro-unit", "deg/s", "-o", "imu.yaml"
    message = command("estimate", "log.txt", *options, status=2)
    assert (
        float(message.partition("at t = ")[2].split()[0]) == pytest.approx(151, abs=1.5)
        and not Path("imu.yaml").exists()
    )


def test_coarse_readings_are_no_disturbance():
    ap.estimate(record(np.round(white(5, 50_000) / 50)), "imu")


def test_kalibr_covers_the_other_terms(tmp_path):
    rates = ap.FormulaPSD("2 + 0.25/(pi*f)").simulate(200_000, 1 / RATE, seed=6, output="frequency")
    e, path = ap.estimate(record(rates), "imu"), tmp_path / "imu.yaml"
    ap.write_kalibr(path, gyro=e)
    keys, tau = yaml.safe_load(path.read_text()), e.table.tau
    written = np.sqrt(keys["gyroscope_noise_density"] ** 2 / tau + keys["gyroscope_random_walk"] ** 2 * tau / 3)
    assert (written / (e.table.deviation * (1 + e.residuals))).min() == pytest.approx(0.8, rel=1e-3)
    assert (e.table.deviation - e.table.errors < 1.5 * written).all()
    assert keys["rostopic"] == "/imu0" and "check" in path.read_text() and "the fit's own K" in path.read_text()


def test_kalibr_keeps_the_rest_of_a_file(tmp_path):
    tau = 2.0 ** np.arange(12)
    e = ap.estimate(ap.Table(tau, np.sqrt(9 / tau + tau / 300), tau0=1, unit="rad/s"), "imu")
    path = tmp_path / "imu.yaml"
    path.write_text(
        "# rig 2\naccelerometer_random_walk: 1.0e-4  # mine\ngyroscope_random_walk: 5  # by eye\nrostopic: /a\n"
    )
    for _ in range(2):
        ap.write_kalibr(path, gyro=e)
    text = path.read_text()
    assert (
        text.startswith("# rig 2\naccelerometer_random_walk: 1.0e-4  # mine\n")
        and text.count("by eye") == text.count("own K") == 1
    )
    assert yaml.safe_load(text)["rostopic"] == "/a" and yaml.safe_load(text)["gyroscope_random_walk"] == pytest.approx(
        0.1
    )
    ap.write_kalibr(path, [e], rostopic="/imu/data")
    assert yaml.safe_load(path.read_text())["rostopic"] == "/imu/data"
    path.write_text("Dear diary")
    with pytest.raises(ap.InputError, match="left as it is"):
        ap.write_kalibr(path, e)


@pytest.mark.parametrize(
    ("heading", "unit", "has_datasheet"),
    [("gx (DPS)", "DPS", True), ("gx (Deg/s)", "Deg/s", True), ("w (RPM)", "RPM", True), ("ax (ms^-2)", "ms^-2", True),
     ("AccX (G)", "g", True), ("MagX (mG)", "mgauss", False), ("ch1 (G)", "G", True)],
)  # fmt: skip
def test_units_of_sensors(command, heading, unit, has_datasheet):
    np.savetxt("log.csv", white(7, 2000), header=heading, comments="")
    data = json.loads(command("estimate", "log.csv", "--record", "rate", "--tau0", "1", "--model", "imu", "--json"))
    assert data["units"]["B"] == unit and bool(data["datasheet"]) == has_datasheet
    assert any("not gauss" in warning for warning in data["warnings"]) == (unit == "G")


def test_the_band_opens_under_a_servos_bump():
    truth = ap.FormulaPSD("(f/0.01)^5/(1 + (f/0.01)^7)")
    inside = []
    for phase in truth.simulate(2**15, 1, seed=8, count=8):
        with held_warnings():  # that no smooth spectrum meets the sharp bump
            fitted = ap.convert(ap.Record(phase, 1))
        f = np.geomspace(*fitted.band, 40)
        low, high = fitted.interval(f)
        inside.append((low <= truth(f)) & (truth(f) <= high))
        low, high = fitted.interval(0.05)
        assert high / low < 3 and "Welch" in repr(fitted)
    assert np.mean(inside) > 0.9
    assert fitted.interval(1e-3, quantity="dbc", carrier=1e7)[0] == -np.inf and fitted.plot(quantity="dbc", carrier=1e7)


@pytest.mark.sweep(every=8)
@pytest.mark.parametrize("first", range(0, 200, 25))
def test_a_true_bias_instability_is_not_called_a_bump(first):
    gyro = ap.FormulaPSD("2*N^2 + B^2/(pi*f) + K^2/(2*pi^2*f^2)", {"N": 5e-3, "B": 1e-3, "K": 4e-5})
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        for seed in range(first, first + 25):
            ap.estimate(ap.Record(gyro.simulate(144_000, 0.1, seed), 0.1), "imu")
    assert not [warning for warning in caught if "B stands in" in str(warning.message)]
