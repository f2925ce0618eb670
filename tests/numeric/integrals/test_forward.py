import mpmath as mp
import numpy as np
import pytest
from hypothesis import given, strategies as st
from oracle import KINDS, MU_RANGE, kernel, piecewise_variance, variance

import allanpsd as ap


@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize("f_high", [None, 300.0])
@pytest.mark.sweep(every=3)
def test_segments_against_mpmath(kind, f_high):
    low, high = MU_RANGE[kind]
    segments = [1, 2, 0.3, 5], [-high - 0.9, -7, 3, 2 if f_high else -low - 1.1], [0.01, 0.4, 0.41]
    taus = [1e-5, 1.7, 1e7]
    expected = [piecewise_variance(*segments, t, kind, f_high or mp.inf) for t in taus]
    assert ap.PiecewisePSD(*segments, f_high).deviation(taus, kind) ** 2 == pytest.approx(expected, rel=1e-10, abs=0)


@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize(
    ("text", "density"),
    [("1/(1 + f)^1.5", lambda x: (1 + x) ** -1.5), ("ln(1 + f)/f^2", lambda x: mp.log1p(x) / x**2)],
)
def test_smooth_formulas_against_mpmath(text, density, kind):
    expected = [variance(density, t, kind) for t in (1e-3, 50)]
    assert ap.FormulaPSD(text).deviation([1e-3, 50], kind) ** 2 == pytest.approx(expected, rel=1e-7, abs=0)


def test_a_narrow_peak_is_not_missed():
    power = np.sqrt(np.pi) * 1e-7
    expected = 2 * power * float(kernel("adev", mp.pi * 5 * 0.13))
    assert ap.FormulaPSD("exp(-(f - 5)^2*1e14)").deviation(0.13) ** 2 == pytest.approx(expected, rel=1e-6, abs=0)


def test_a_table_of_the_spectrum():
    s = ap.TabulatedPSD([1, 10, 100], [1, 0.1, 10])
    expected = piecewise_variance([1, 1e-3], [-1, 2], [10], 0.3, "adev", 100)
    assert s.deviation(0.3) ** 2 == pytest.approx(expected, rel=1e-10)


@pytest.mark.parametrize("f_high", [0.5, 3.2, 40.3])
def test_sampled_mdev_is_adev_at_the_sampling_interval(f_high):
    source = ap.Table([1, 2], [1, 1], kind="mdev", tau0=1)
    s = ap.PiecewisePSD([1, 1], [-1, 1.5], [0.1], f_high, source=source)
    assert s.deviation(1, "mdev") == pytest.approx(s.deviation(1), rel=1e-10 if f_high < 16 else 1e-4)


def test_sampled_mdev_of_white_phase_noise_is_adev_over_root_m():
    s = ap.PiecewisePSD([1], [2], [], 0.5, source=ap.Table([1, 2], [1, 1], tau0=1))
    m = np.array([2, 7, 1000])
    assert s.deviation(m, "mdev") == pytest.approx(s.deviation(m) / np.sqrt(m), rel=1e-10)


@given(st.floats(-2.9, 0.9), st.floats(1e-3, 1e3), st.floats(1e-6, 1e6), st.sampled_from(KINDS))
def test_variances_add(alpha, weight, tau, kind):
    parts = f"f^({alpha:.2f})", f"{weight:.3g}/(1 + f^2)"
    separate = sum(ap.FormulaPSD(part).deviation(tau, kind) ** 2 for part in parts)
    as_one = ap.FormulaPSD(f"(({parts[0]})*(1 + f^2) + {weight:.3g})/(1 + f^2)")
    assert as_one.deviation(tau, kind) ** 2 == pytest.approx(separate, rel=1e-6, abs=0)


def test_shapes_are_kept():
    s = ap.FormulaPSD("2")
    assert s.deviation(np.full((2, 3), 4)) == pytest.approx(np.full((2, 3), 0.5))
    assert s(np.ones((2, 1))).shape == (2, 1)
    assert s.deviation([]).shape == (0,)


@pytest.mark.parametrize(
    ("work", "cause"),
    [
        (lambda: ap.FormulaPSD("f^2").deviation(1), "f_high"),
        (lambda: ap.FormulaPSD("f^-4").deviation(1), "HDEV"),
        (lambda: ap.FormulaPSD("1/(f^2 - 2)^2").deviation(1), "pole|finite"),
        (lambda: ap.FormulaPSD("1 - f"), "negative"),
        (lambda: ap.FormulaPSD("(f - 3)^2 - 1e-6", f_high=9), "negative"),
        (lambda: ap.FormulaPSD("1").deviation(0), "positive"),
        (lambda: ap.FormulaPSD("1")(-1), "positive"),
        (lambda: ap.FormulaPSD("1").deviation(1, "mtie"), "unknown kind"),
        (lambda: ap.PiecewisePSD([1, 1, 1], [0, 0, 0], [2, 1]), "ascending"),
        (lambda: ap.PiecewisePSD([1, 1], [0, 0], []), "one fewer"),
    ],
)
def test_refusals(work, cause):
    with pytest.raises(ap.InputError, match=cause):
        work()


def test_sampled_mdev_of_white_frequency_noise_needs_no_cutoff():
    s = ap.PiecewisePSD([2], [0], [], method="fit", source=ap.Table([1, 2], [1, 1], tau0=1))
    m = np.array([1, 2, 7, 1000])
    assert s.deviation(m, "mdev") ** 2 == pytest.approx((m**2 + 1) / (2 * m**3), rel=1e-4)
