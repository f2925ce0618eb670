"""Simulations, gaps and budgets as a physicist expects them, and a fixed slice of the generated spectra."""

import json

import budgets
import numpy as np
import pytest
from oracle import ROOT

import allanpsd as ap
from analytic.errors import Code

F = ap.FormulaPSD


@pytest.mark.sweep(every=2)
@pytest.mark.parametrize("index", range(8))
def test_a_generated_spectrum(index):
    budgets.check(budgets.draw(0, index))


def last_phase(s, n=1000):
    return np.sqrt(np.mean(s.simulate(n, 1, seed=0, count=200)[:, -1] ** 2))


def test_a_fitted_flicker_floor_wanders_as_its_formula_does():
    fit = ap.convert([1, 10, 100, 1e3, 1e4], [2e-12] * 5)
    assert 1e-9 < abs(fit.simulate(86400, 1, seed=0)[-1]) < 1e-6
    assert last_phase(fit) == pytest.approx(last_phase(F("4e-24/(2*ln(2)*f)")), rel=0.1)


@pytest.mark.parametrize("slope", [-1, -2.5, -3, -5])
@pytest.mark.parametrize("form", ["(1000*f)^a", "(1000*f)^a/(1 + f)"])
def test_the_phase_does_not_jump_with_the_low_slope(slope, form):
    below, above = (last_phase(F(form, {"a": slope + step})) for step in (-0.001, 0.001))
    assert above == pytest.approx(below, rel=0.1)


@pytest.mark.parametrize("beside", ["0", "1e-4/f", "1e-9/f^2"])
def test_a_slow_markov_bias_keeps_its_variance(beside):
    rates = F(f"4e6/(1 + (2*pi*f*1e6)^2) + {beside}").simulate(100, 1, 0, "frequency", count=2000)
    assert rates[:, 0].std() == pytest.approx(1, rel=0.05)


@pytest.mark.parametrize("kind", ["adev", "mdev", "hdev", "pdev"])
@pytest.mark.parametrize("noise", ["white phase", "tone"])
def test_bridging_adds_under_a_tenth_to_any_row(noise, kind):
    rng = np.random.default_rng(0)
    white = rng.standard_normal(50_001)
    whole = np.diff(white) if noise == "white phase" else white + 300 * np.sin(np.arange(white.size) / 5.3)
    gapped = np.where(rng.random(whole.size) < 0.01, np.nan, whole)
    with pytest.warns(ap.AccuracyWarning, match="gaps are skipped"):
        table = ap.Record.from_frequency(gapped, 1, gaps="bridge").table(kind)
    expected = ap.Record.from_frequency(whole, 1).table(kind, table.tau).deviation
    assert table.tau[-1] >= 64 and (np.abs(table.deviation - expected) < 0.06 * expected + 3 * table.errors).all()
    assert any("gaps are skipped" in note for note in table.notes)


def test_holdover_is_that_of_the_free_oscillator(command):
    words = "budget", "1e-26/f^2", "2e-22", "--lock", "1e-3", "--time-error", "86400"
    data, report = json.loads(command(*words, "--json")), command(*words)
    assert data["holdover"] == pytest.approx(2**0.5 * 86400 * (2 * np.pi**2 / 3 * 1e-26 * 86400) ** 0.5)
    assert data["time_error"] == pytest.approx(30e-9, rel=0.02)
    assert "in holdover after 86400 s" in report and "while locked after 86400 s" in report


def test_a_narrow_carrier_on_a_servo_pedestal():
    laser = ap.lock(F("1e4", unit="Hz"), F("10", unit="Hz"), 1e4, 0.7)
    with pytest.warns(ap.AccuracyWarning, match="holds only 3. % of the power"):
        assert laser.linewidth(None, 1) == pytest.approx(29.6, rel=0.01)
    with pytest.warns(ap.AccuracyWarning, match="true width is 29.7 Hz"):
        assert laser.linewidth(None, 1, method="beta") == pytest.approx(12889, rel=1e-4)


@pytest.mark.parametrize(("psd", "duration", "width"), [("1000", 1, 3140), ("1e8/f", 0.1, 67.2e3)])
def test_the_true_width_of_a_line(psd, duration, width):
    assert F(psd, unit="Hz").linewidth(None, duration) == pytest.approx(width, rel=0.003)


def test_a_weak_spur_far_out_leaves_the_width():
    width = F("100", unit="Hz").linewidth(None, 1)
    assert F("100 + 5e8*DiracDelta(f - 50000)", unit="Hz").linewidth(None, 1) == pytest.approx(width, rel=0.003)


@pytest.mark.parametrize(
    ("psd", "lost"),
    [("1e-22 + 1e-20*DiracDelta(f - 0.01)", "lines"), ("1e-22 + 1e-18/(1 + 1e9*(f - 0.0105)^2)", "too coarse")],
)
def test_a_table_says_what_it_loses(psd, lost, tmp_path):
    with pytest.warns(ap.AccuracyWarning, match=lost):
        F(psd).to_csv(tmp_path / "s.csv")


@pytest.mark.parametrize("response", ["1/(s - 1)", "1/(1 - s^2)", "1/(s^2 - 0.1*s + 1)", "1/(1 + 2*exp(-s)/s)"])
def test_an_unstable_filter_warns(response):
    with pytest.warns(ap.AccuracyWarning, match="unstable"):
        assert F("2").filtered(response).notes


@pytest.mark.parametrize("response", ["1/(1 + exp(-s)/s)", "1/s", "(1 - exp(-s))/s", "1/(1 + f^2)", "(1 - s)/(1 + s)"])
def test_a_stable_filter_does_not(response):
    assert not F("2").filtered(response).notes


def test_a_filter_that_leaves_only_the_extrapolation(rafs):
    fit = ap.convert(rafs)
    (doubt,) = fit.filtered("1/(1 + 1e7*s)^2").doubts(1000)
    assert doubt.code is Code.EXTRAPOLATED and "99.9 %" in doubt
    assert "above" in fit.filtered("(s/(s + 50))^2").doubts(1000)[0]
    assert fit.filtered("1/(1 + s)").doubts(rafs.tau) == []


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


def test_a_brick_wall_and_a_division(rafs):
    fit = ap.convert(rafs)
    assert F("2").filtered("step(1 - f)").deviation(0.3) == pytest.approx(F("2", f_high=1).deviation(0.3))
    assert fit.filtered("(step(1 - f) - step(0.1 - f))/(1 + s)")([0.05, 0.5, 2]) == pytest.approx(
        [0, fit(0.5) / (1 + np.pi**2), 0]
    )
    assert (fit / 2)(0.01) == (0.5 * fit)(0.01)
    with pytest.raises(ap.InputError, match="positive"):
        fit / 0


def test_the_time_error_of_a_gyro_is_in_degrees(command):
    assert f"{0.2 * 2**0.5:.4g} deg rms" in command("budget", "288", "--unit", "deg/h", "--time-error", "3600")


def test_a_sum_of_many_lorentzians():
    terms = [F(f"1/(1 + (f/{corner:.3g})^2)") for corner in np.geomspace(1e-3, 10, 60)]
    assert sum(terms).deviation(3) ** 2 == pytest.approx(sum(term.deviation(3) ** 2 for term in terms))


def test_a_plot_holds_each_spectrum_against_its_own_table(rafs, uso, tmp_path):
    figure = ap.plot({"rafs": ap.convert(rafs), "uso": ap.convert(uso)}, tmp_path / "p.png")
    (panel,) = (panel for panel in figure.axes if panel.get_label() == "residual")
    assert [list(line.get_xdata()) for line in panel.get_lines()[1:]] == [list(rafs.tau), list(uso.tau)]
    assert max(np.abs(panel.get_ylim())) < 10


def test_the_nulls_of_a_delay_do_not_set_the_axis(tmp_path):
    figure = ap.plot(F("1e-24/f^2").filtered("1 - exp(-100*s)"), tmp_path / "p.png")
    assert figure.axes[0].get_ylim()[0] > 1e-36


def test_a_table_with_a_row_at_a_null_reads_back(tmp_path):
    with pytest.warns(ap.AccuracyWarning, match="too coarse"):
        F("1/f").filtered("1 - exp(-170*s)").to_csv(tmp_path / "s.csv")
    assert ap.read_spectrum(tmp_path / "s.csv")(1e-4) == pytest.approx(4e4 * np.sin(np.pi * 0.017) ** 2)
