"""The width of a laser's line."""

import pytest

import allanpsd as ap

F = ap.FormulaPSD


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
