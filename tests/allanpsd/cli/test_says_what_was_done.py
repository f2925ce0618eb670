"""A result names what went into it."""

import json

import numpy as np
import pytest

import allanpsd as ap


@pytest.mark.parametrize(("dt", "warns"), [(0.01, True), (10, False)])
def test_a_series_says_if_it_goes_above_the_table(command, rafs, dt, warns):
    ap.convert(rafs).save("rafs.json")
    command("simulate", "rafs.json", "-n", 1000, "--dt", dt, "--seed", 1, "-o", "x.npy")
    assert ("extrapolation above 0.05 Hz" in command.err) == warns


def test_a_budget_names_its_filter(command):
    arguments = "budget", "2e-24", "--filter", "1/(1 + 30*s)", "--tau", 1
    assert "behind the filter H = 1/(1 + 30*s)" in (report := command(*arguments)) and "2e-24, filtered" in report
    assert json.loads(command(*arguments, "--json"))["filter"] == "1/(1 + 30*s)"


def test_a_band_that_is_open_where_the_data_end_stays_open(rafs):
    low, high = ap.convert(rafs).interval([0.04, 0.06, 1, 100])
    assert not low.any() and high.all()


@pytest.mark.parametrize(("gate", "counter"), [(0.5, "pi"), (0.2, "pi"), (1, "pi")])
def test_welch_points_lie_on_the_curve_whatever_the_gate(tmp_path, gate, counter):
    y = np.random.default_rng(1).standard_normal(2**15) * np.sqrt(1e-22 / gate)
    record = ap.Record.from_frequency(y, 1, gate=gate, counter=counter)
    figure = ap.plot(ap.convert(record), tmp_path / "plot.png", record=record)
    (points,) = [line for axes in figure.axes for line in axes.lines if line.get_label().startswith("Welch")]
    assert np.median(points.get_ydata()[-20:]) == pytest.approx(2e-22, rel=0.1)
