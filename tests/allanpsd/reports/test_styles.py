"""Plots go into the user's own figure, in the user's style."""

import matplotlib.pyplot as plt
from matplotlib.colors import to_rgb
from matplotlib.figure import Figure

import allanpsd as ap


def test_each_plot_draws_into_given_axes(uso):
    s = ap.convert(uso)
    for draw in (s.plot, ap.compare(uso).plot, lambda ax: ap.plot({"USO": s}, ax=ax)):
        figure = Figure()
        ax = figure.subplots()
        assert draw(ax=ax) is figure
        assert figure.axes == [ax] and ax.lines and ax.get_xlabel().endswith("(Hz)")


def test_nothing_is_drawn_in_black_on_a_dark_background(uso):
    with plt.style.context("dark_background"):
        figure = ap.convert(uso).plot()
        assert min(sum(to_rgb(line.get_color())) for ax in figure.axes for line in ax.lines) > 0.5
