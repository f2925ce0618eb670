"""A spectrum of FFT bins keeps their power."""

import numpy as np
import pytest
from scipy import signal

import allanpsd as ap

NOISE = np.random.default_rng(0).standard_normal(2**13)
TONE = NOISE + 3 * np.sin(2 * np.pi * np.arange(NOISE.size) * 550 / NOISE.size)


@pytest.mark.parametrize(
    ("f", "density"), [signal.periodogram(NOISE), signal.welch(TONE, nperseg=2048), signal.periodogram(TONE)]
)
def test_the_deviation_and_the_jitter_are_those_of_the_bins(f, density):
    s, tau = ap.TabulatedPSD(f, density), np.array([2, 10, 50])
    assert "0 Hz" in s.notes[0]
    f, power = f[1:], density[1:] * f[1]
    z = np.pi * np.outer(tau, f)
    assert s.deviation(tau) == pytest.approx(np.sqrt(2 * (np.sin(z) ** 4 / z**2) @ power), rel=0.02)
    inside = (f > 0.02) & (f < 0.4)
    assert s.jitter(0.02, 0.4) == pytest.approx(np.sqrt(np.sum((power / (2 * np.pi * f) ** 2)[inside])), rel=0.02)


def test_a_spur_in_a_trace_whose_spacing_changes_by_decade():
    f = np.concatenate([np.arange(100, 1000) * step for step in (0.1, 1, 10)])
    floor = 1e-22 * np.random.default_rng(1).gamma(20, 1 / 20, f.size)
    density = floor + 1e-17 * (f == 300)
    assert ap.TabulatedPSD(f, density).jitter(20, 9000) / np.sqrt(
        np.sum((density * np.gradient(f) / (2 * np.pi * f) ** 2)[(f > 20) & (f < 9000)])
    ) == pytest.approx(1, rel=0.02)


def test_no_periodogram_of_white_noise_diverges():
    for record in np.random.default_rng(2).standard_normal((40, 512)):
        assert ap.TabulatedPSD(*signal.periodogram(record)).deviation(4) == pytest.approx(0.5, rel=0.3)


@pytest.mark.parametrize("f", [np.arange(1.0, 200), np.geomspace(1, 200, 300), np.array([1, 10, 200])])
def test_a_power_law_stays_exact_on_any_grid(f):
    assert ap.TabulatedPSD(f, f**-2.0)([1.5, 77.7]) == pytest.approx([1.5**-2, 77.7**-2], rel=1e-12)


def test_a_tone_at_the_nyquist_frequency_keeps_its_power():
    y = NOISE + 3 * (-1.0) ** np.arange(NOISE.size)
    f, density = signal.periodogram(y)
    in_bins = np.sum(density[1:] * f[1] * 2 * np.sin(np.pi * f[1:]) ** 4 / (np.pi * f[1:]) ** 2)
    assert ap.TabulatedPSD(f, density).deviation(1) ** 2 == pytest.approx(in_bins, rel=0.01)


@pytest.mark.parametrize("length", [64, 256, 1024])
def test_no_slope_is_continued_from_the_first_or_the_last_bin(length):
    white = np.random.default_rng(1).standard_normal(2**22)
    s = ap.TabulatedPSD(*signal.welch(white, nperseg=length), f_high=5)
    assert s([0.1 / length, 0.6, 4]) == pytest.approx([2, 2, 2], rel=0.12)
