"""What the figures of spectra show."""

import numpy as np
import pytest

import allanpsd as ap

F = ap.FormulaPSD


def test_a_plot_holds_each_spectrum_against_its_own_table(rafs, uso, tmp_path):
    figure = ap.plot({"rafs": ap.convert(rafs), "uso": ap.convert(uso)}, tmp_path / "p.png")
    (panel,) = (panel for panel in figure.axes if panel.get_label() == "residual")
    assert [list(line.get_xdata()) for line in panel.get_lines()[1:]] == [list(rafs.tau), list(uso.tau)]
    assert max(np.abs(panel.get_ylim())) < 10


def test_the_nulls_of_a_delay_do_not_set_the_axis(tmp_path):
    figure = ap.plot(F("1e-24/f^2").filtered("1 - exp(-100*s)"), tmp_path / "p.png")
    assert figure.axes[0].get_ylim()[0] > 1e-36


def test_a_comparison_draws_each_psd_over_the_true_one(tmp_path):
    comparison = ap.compare(ap.derive("sqrt(1/tau + 1 + tau)"), methods=["exact", "continuous"])
    panel = comparison.plot(tmp_path / "c.png").axes[-1]
    exact, continuous = (line.get_ydata() for line in panel.get_lines())
    assert panel.get_label() == "ratio" and exact == pytest.approx(1)
    assert abs(continuous - 1).max() == pytest.approx(0.188, abs=0.002)
    table = ap.compare(ap.Table([1, 10, 100], [3, 1, 1]))
    assert "ratio" not in [panel.get_label() for panel in table.plot(tmp_path / "t.png").axes]


def test_a_ripple_that_the_plot_cannot_resolve_is_drawn_as_its_mean(tmp_path):
    figure = ap.plot(F("1e-24").filtered("1 - exp(-170*s)"), tmp_path / "p.png", tau=[0.01, 1e4])
    curve = figure.axes[0].get_lines()[0]
    f, density = curve.get_data()
    assert "ripple averaged" in curve.get_label()
    assert (f > 3).any() and density[f > 0.1] == pytest.approx(2e-24, rel=0.1)
    assert density[f < 0.01] == pytest.approx(4e-24 * np.sin(170 * np.pi * f[f < 0.01]) ** 2, rel=1e-6)
