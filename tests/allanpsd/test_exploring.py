import sys

import numpy as np
import pytest
import sympy as sp

import allanpsd as ap
from allanpsd.exploring import Curves, Picture


@pytest.fixture
def drawn(monkeypatch):
    """The σ, S_y and lines of each redraw."""
    calls, png = [], Picture.png
    monkeypatch.setattr(Picture, "png", lambda self, *curves: calls.append(curves) or png(self, *curves))
    return calls


def test_a_slider_redraws_both_curves_without_a_new_lambdify(drawn, monkeypatch):
    box = ap.explore(ap.derive("a/sqrt(tau)"), {"a": 1e-12})
    slider, image, remark = box.children
    assert (type(slider).__name__, slider.min, slider.max) == ("FloatLogSlider", -14, -10)
    before = image.value
    monkeypatch.delattr(sp, "lambdify")
    slider.value = 3e-12
    assert drawn[1][0] == pytest.approx(3 * drawn[0][0], rel=1e-9, abs=0)
    assert drawn[1][1] == pytest.approx(np.full(200, 2 * 3e-12**2), rel=1e-9, abs=0)
    assert bytes(image.value)[1:4] == b"PNG" and image.value != before and not remark.value


def test_the_octave_sum_is_called_approximate_and_is_near_the_series():
    d = ap.derive("a/sqrt(tau + T)")
    assert "approximate" in ap.explore(d, {"a": 1, "T": 3}).children[-1].value
    curves, values = Curves(d, np.array([0.01, 100])), {"a": 2, "T": 0.5}
    deviation, density, _, doubt = curves.at([values[name] for name in d.parameters])
    assert deviation == pytest.approx(2 / np.sqrt(curves.tau + 0.5))
    assert density == pytest.approx(ap.to_spectrum(d, "series", values)(curves.f), rel=1e-3)
    assert not doubt


def test_an_exponent_has_a_linear_slider_and_is_doubted_out_of_range():
    slider, _, remark = ap.explore(ap.derive("tau^p"), {"p": -0.25}).children
    assert (slider.min, slider.max, remark.value) == (-2.25, 1.75, "")
    slider.value = 1.3
    assert "no spectrum" in remark.value


def test_a_line_moves_with_its_parameter(drawn):
    slider = ap.explore(ap.derive("1/tau + sin(pi*f0*tau)^4/tau^2", variance=True), {"f0": 0.2}).children[0]
    slider.value = 0.5
    assert [lines for *_, lines in drawn] == [[pytest.approx(0.2)], [pytest.approx(0.5)]]


@pytest.mark.parametrize(
    ("formula", "values", "cause"), [("1/sqrt(tau)", {}, "no parameter"), ("a/sqrt(tau)", {}, "a")]
)
def test_explore_refuses(formula, values, cause):
    with pytest.raises(ap.InputError, match=rf"\b{cause}\b"):
        ap.explore(ap.derive(formula), values)


def test_without_ipywidgets_the_message_says_what_to_install(monkeypatch):
    monkeypatch.setitem(sys.modules, "ipywidgets", None)
    with pytest.raises(ImportError, match="pip install ipywidgets"):
        ap.explore(ap.derive("a/sqrt(tau)"), {"a": 1})


@pytest.mark.parametrize(("kind", "slope"), [("adev", -1), ("tdev", 1)])
def test_a_derivation_draws_its_deviation_slope_and_methods(kind, slope, tmp_path):
    figure = ap.derive(f"a*tau^({slope}/2)", kind).plot(tmp_path / "d.png", {"a": 3})
    panels = {panel.get_label(): panel for panel in figure.axes}
    tau, deviation = panels["deviation"].lines[0].get_data()
    assert deviation == pytest.approx(3 * tau ** (slope / 2))
    assert panels["slope"].lines[0].get_ydata() == pytest.approx(slope)
    assert {"exact", "paper, continuous", "fit"} <= {line.get_label() for line in panels["spectrum"].lines}


def test_a_formula_with_no_spectrum_is_drawn_with_the_reason(tmp_path):
    figure = ap.derive("exp(-tau)/sqrt(tau)").plot(tmp_path / "d.png")
    assert any("No spectrum" in text.get_text() for panel in figure.axes for text in panel.texts)
