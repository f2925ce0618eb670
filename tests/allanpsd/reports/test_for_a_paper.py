"""Results that can go into a paper as they are printed."""

import json
import math
import pickle

import nbformat
import numpy as np
import pytest
import sympy as sp
from nbclient import NotebookClient

import allanpsd as ap

MDEV = "sqrt(a^2/tau^3 + b^2/tau^2 + c^2)"
MARKOV = "s^2*T/tau*(2 - T/tau*(3 - 4*exp(-tau/T) + exp(-2*tau/T)))"


def test_logarithms_are_joined_where_the_numbers_stay_short():
    d = ap.derive(MDEV, "mdev")
    assert "8π²b²f/(3 ln(256/27)) + 8c²/(f (27 ln3 − 32 ln2))" in repr(d)
    assert r"27 \ln{\left(3 \right)} - 32" in sp.latex(d) and sp.latex(d).startswith("S_y(f) = ")


def test_digits(command):
    assert repr(ap.show(ap.derive(MDEV, "mdev").exact, digits=4)) == "26.32 a² f² + 11.7 b² f + 1.069 c²/f"
    assert "1.069 c²/f" in command("derive", MDEV, "--kind", "mdev", "--digits", 4)
    assert "0.721 b²/f" in command("derive", "max(a/sqrt(tau), b)", "--digits", 3)
    assert "1.39 h" in command("deviation", "h/f", "--digits", 3)
    assert "1.4426950409" in repr(ap.show(1 / sp.log(2), digits=11))
    command("derive", "a", "--digits", 3, "--json")
    assert "no effect" in command.err


def test_the_coefficients_by_exponent():
    d = ap.derive("sqrt(a^2/tau^2 + b^2/tau + c^2)", f_high="f_H")
    a, b, c, f_H = (d.parameters[name] for name in ("a", "b", "c", "f_H"))
    assert list(d.h.items()) == [(2, 4 * sp.pi**2 * a**2 / (3 * f_H)), (0, 2 * b**2), (-1, c**2 / (2 * sp.log(2)))]
    assert ap.derive(f"3/tau + {MARKOV}", variance=True).h == {0: 6} and ap.derive("1/sqrt(tau + 1)").h is None
    ((alpha, level),) = ap.derive("tau^p").h.items()
    assert [float(x.subs(alpha.free_symbols.pop(), -0.5)) for x in (alpha, level)] == pytest.approx([0, 2])


def test_the_textbooks_phase_noise():
    text = "3*f_H*h2/(4*pi^2*tau^2) + (1.038 + 3*ln(2*pi*f_H*tau))*h1/(4*pi^2*tau^2)"
    d = ap.derive(text, variance=True, f_high="f_H")
    assert d.h == {2: d.parameters["h2"], 1: d.parameters["h1"]} and "1.038 is taken as a rounded" in repr(d)
    assert ap.derive(text.replace("1.038", "1.138"), variance=True, f_high="f_H").h[2] != d.parameters["h2"]


@pytest.mark.parametrize("formula", [MARKOV, f"N^2/tau + {MARKOV}"])
def test_the_slope_is_one_fraction(formula):
    d = ap.derive(formula, variance=True)
    (line,) = (line for line in repr(d).splitlines() if line.startswith("μ = "))
    assert line.count(")/") == 1 and line.count("exp(−2τ/T)") == 3
    shown, values = ap.parse(line[4:]), {"s": 2, "T": 3, "N": 0.5, "tau": 1.7}
    found, expected = (float(x.subs({s: values[s.name] for s in x.free_symbols})) for x in (shown, d.mu))
    assert found == pytest.approx(expected)


def test_a_doubt_about_folds_is_among_the_steps_of_an_exact_psd(command):
    assert "fold" not in command("derive", MARKOV, "--variance")
    assert "fold" in command("derive", MARKOV, "--variance", "--steps")


def test_no_guard_shows_in_latex():
    d = ap.derive("a/sqrt(ln(2 + tau/T))")
    assert not [text for text in (sp.latex(d.continuous), sp.latex(d.steps), sp.latex(d)) if "> 0" in text]
    assert r"\sum_j" in sp.latex(d) and "mathtt" not in sp.latex(ap.derive("tau^3"))


def test_tuples_are_typeset_in_a_notebook():
    points, checks = ap.analytic.special_points(), ap.analytic.check_limits()
    assert r"| $\frac{\pi}{4}$ |" in points._repr_markdown_() and checks._repr_markdown_().count("yes") == 6
    assert r"$$S_y(f \to 0) = 2$$" in ap.derive("1/sqrt(tau + 1)").asymptotes._repr_markdown_()
    assert r"\sigma^2(\tau \to \infty) = \tau" in ap.asymptotes("1/tau + tau")._repr_markdown_()
    assert isinstance(points, tuple) and pickle.loads(pickle.dumps(points)) == points


@pytest.mark.parametrize(
    ("kind", "poles", "minimum"),
    [
        ("adev", [(-2, "3/8"), (2, "-1")], (-0.25677, 0.682881)),
        ("hdev", [(-2, "5/12"), (4, "-4/3")], (0.83161, 3.13152 / 6)),
    ],
)
def test_the_poles_and_the_minimum_of_figure_5(kind, poles, minimum, command):
    data = json.loads(command("limits", "--kind", kind, "--json"))
    assert [tuple(pole.values()) for pole in data["poles"]] == poles
    assert tuple(data["minimum"].values()) == pytest.approx(minimum, abs=1e-5)


def test_a_time_deviation_points_to_its_kernel():
    with pytest.raises(ap.InputError, match="kind='mdev'"):
        ap.analytic.J_inf(0, "tdev")


def test_a_legend_says_what_a_curve_is(tmp_path):
    spectra = ap.compare(ap.derive("1/sqrt(tau + 1)"), methods=["explicit", "continuous", "piecewise"]).spectra
    figure = ap.plot({**spectra, "mine": spectra["piecewise"]}, tmp_path / "a.png")
    legend = [text.get_text() for text in figure.axes[0].get_legend().get_texts()]
    assert {"octave sum", "paper, continuous", "paper, discrete", "mine"} <= set(legend)


def test_a_residual_is_the_model_over_the_data(tmp_path):
    from allanpsd.reports.record_plots import plot_series

    table = ap.Table([1, 4], [1 / math.sqrt(2), 0.5 / math.sqrt(2)])
    figure = plot_series(np.zeros(9), 1, "phase", table, ap.FormulaPSD("4"), tmp_path / "a.png")
    (panel,) = (panel for panel in figure.axes if panel.get_label() == "residual")
    assert panel.get_ylabel().startswith("model/data − 1") and panel.lines[-1].get_ydata() == pytest.approx([100, 100])


def test_jupyter_shows_a_figure_once(monkeypatch):
    cells = [
        "import allanpsd as ap, matplotlib.pyplot as plt; d, s = ap.derive('1/sqrt(tau)'), ap.FormulaPSD('1')",
        *("d.plot()", "s.plot()", "d.plot(); plt.show()", "figure = s.plot()", "figure"),
    ]
    notebook = nbformat.v4.new_notebook(cells=list(map(nbformat.v4.new_code_cell, cells)))
    monkeypatch.delenv("MPLBACKEND")
    NotebookClient(notebook).execute()
    assert [sum("image/png" in x.get("data", {}) for x in cell.outputs) for cell in notebook.cells] == [0, *[1] * 5]
