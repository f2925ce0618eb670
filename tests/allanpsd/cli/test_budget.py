"""The command ``budget``."""

import json

import numpy as np
import pytest
from oracle import ROOT

import allanpsd as ap


def test_holdover_is_that_of_the_free_oscillator(command):
    words = "budget", "1e-26/f^2", "2e-22", "--lock", "1e-3", "--time-error", "86400"
    data, report = json.loads(command(*words, "--json")), command(*words)
    assert data["holdover"] == pytest.approx(2**0.5 * 86400 * (2 * np.pi**2 / 3 * 1e-26 * 86400) ** 0.5)
    assert data["time_error"] == pytest.approx(30e-9, rel=0.02)
    assert "in holdover after 86400 s" in report and "while locked after 86400 s" in report


def test_a_budget_gives_each_figure_that_exists(command):
    data = json.loads(command("budget", "1e-22*f^2", "--jitter", "10", "1e4", "--json"))
    assert data["jitter"] == pytest.approx((1e-22 * 9990) ** 0.5 / (2 * np.pi)) and data["deviation"] is None
    assert "ADEV diverges" in data["warnings"][0]
    assert "diverges" in command("budget", "1e-22*f^2", status=2)


def test_a_budget_of_two_datasheets(command, uso, rafs):
    paths = [ROOT / f"examples/{name}.csv" for name in ("uso", "rafs")]
    data = json.loads(command("budget", *paths, "--lock", "1e-3", "--tau", "100", "--json"))
    assert data["deviation"] == pytest.approx([ap.lock(ap.convert(uso), ap.convert(rafs), 1e-3).deviation(100)])


@pytest.mark.parametrize(
    "words",
    [
        ["-100 - 20*log10(f)", "-90 - 20*log10(f)", "--carrier", "2e9", "1e8"],
        ["--carrier", "2e9", "1e8", "-100-20*log10(f)", "-90-20*log10(f)"],
        ["-100-20*log10(f)", "-90-20*log10(f)", "--carrier", "2e9,1e8"],
    ],
)
def test_a_carrier_for_each_input(words, command):
    parts = json.loads(command("budget", *words, "--quantity", "dbc", "--tau", "1", "--json"))["parts"]
    assert [part["deviation"][0] for part in parts] == pytest.approx([1e-5 / 2e9, 10**-4.5 / 1e8])


def test_an_input_may_still_follow_the_carrier(command):
    data = json.loads(command("budget", "--carrier", "2e14", "1e-26", "--linewidth", "1", "--json"))
    assert data["linewidth"] == pytest.approx(np.pi * 400, rel=0.01)
    assert "one for each of the 2" in command("budget", "1", "2", "--carrier", "1e7", "1e8", "1e9", status=2)


def test_the_time_error_of_a_gyro_is_in_degrees(command):
    assert f"{0.2 * 2**0.5:.4g} deg rms" in command("budget", "288", "--unit", "deg/h", "--time-error", "3600")
