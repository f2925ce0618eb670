"""Phase noise, and the terms that its cut-off applies to."""

import numpy as np
import oracle
import pytest
from formula_checks import number

import allanpsd as ap


@pytest.mark.sweep(every=4)
@pytest.mark.parametrize("kind", oracle.KINDS)
@pytest.mark.parametrize("alpha", [0, 0.3, 0.9, 1, 1.1, 1.7, 2, 2.5, 2.9, 3, 3.1, 4])
def test_no_part_over_a_hundredth_is_dropped_under_a_cutoff(kind, alpha):
    variance = ap.forward(f"h*f^{alpha} + h2*f^2", kind, f_high="fH")
    expected = oracle.variance(lambda x: x**alpha, 5, kind, high=10)
    assert number(variance, {"h": 1, "h2": 0, "fH": 10}, tau=5) == pytest.approx(expected, rel=0.01)


def test_a_slope_near_flicker_phase_noise():
    with pytest.warns(ap.AccuracyWarning, match="usual form"):
        variance = ap.forward("1e-24*f^1.1*step(10 - f)")
    assert number(variance, {}, tau=100) == pytest.approx(5.734e-29, rel=1e-4, abs=0)


def test_a_peak_that_may_lie_above_the_cutoff_is_cut():
    text, values = "h/(1 + ((f - f0)/g)^2) + h2*f^2", {"h": 1, "f0": 30, "g": 0.1, "h2": 1e-9}
    expected = ap.FormulaPSD(text, values, f_high=10).deviation(5) ** 2
    assert number(ap.forward(text, f_high=10), values, tau=5) == pytest.approx(expected, rel=0.01)


def test_a_line_with_a_symbolic_place_under_a_cutoff():
    variance = ap.forward("h0 + P*DiracDelta(f - f0)", f_high=10)
    found = [number(variance, {"h0": 0, "P": 1, "f0": f0}, tau=1) for f0 in (0.5, 10.5)]
    assert found == pytest.approx([8 / np.pi**2, 0])


@pytest.mark.parametrize("method", ["best", "explicit", "fit"])
def test_the_cutoff_reaches_the_spectrum(method, tmp_path):
    with pytest.warns(ap.AccuracyWarning, match="misses the formula"):  # no spectrum has so sharp a corner
        s = ap.to_spectrum(ap.derive("max(3e-9, 3e-11*tau)", "tdev", f_high=10), method)
    s.save(tmp_path / "s.json")
    assert s.f_high == 10 and ap.load(tmp_path / "s.json").deviation(10) == s.deviation(10) > s.deviation(10, "mdev")


def test_the_cutoff_reaches_another_kind():
    d = ap.derive("tau^-2.5", "mdev", True, f_high=10)
    assert number(ap.forward(d), {}, tau=100) == pytest.approx(ap.to_spectrum(d).deviation(100) ** 2, rel=1e-3)


@pytest.mark.parametrize("psd", ["f^2*step(1 - f)", "where(f < 1, f^2, 0)", "f^2*step(1 - f) + 1/f"])
def test_a_typed_edge_warns_that_the_form_holds_only_at_long_tau(psd, command):
    with pytest.warns(ap.AccuracyWarning, match=r"τ ≫ 1/\(2π · 1 Hz\) = 0.159 s.*`asymptotic=False`"):
        usual = ap.forward(psd)
    difference = number(usual - ap.forward(psd, asymptotic=False), {}, tau=0.1)
    assert difference == pytest.approx(7.599 - 0.037665, rel=1e-4)
    assert "holds for τ ≫ 1/(2π · 1 Hz) = 0.159 s" in command("deviation", psd).splitlines()[1]


@pytest.mark.parametrize(
    ("psd", "kind", "at_half"),
    [
        ("f^2", "adev", 0.25),
        ("f", "adev", 0.5),
        ("f^3", "adev", 0.125),
        ("1 + f + f^2", "hdev", 1.75),
        ("f^2", "mdev", 0.25),
    ],
)
def test_the_exact_variance_of_phase_noise_is_inverted(psd, kind, at_half):
    d = ap.derive(ap.forward(psd, kind, 1, asymptotic=False), kind, variance=True, f_high=1)
    assert [number(d.explicit, {}, f=x) for x in (0.5, 1.5)] == pytest.approx([at_half, 0])
    assert d.exact is not None and ap.to_spectrum(d).round_trip.error < 1e-9
