import numpy as np
import pytest
from hypothesis import given, settings, strategies as st
from oracle import KINDS, ROOT
from scipy.optimize import approx_fprime

import allanpsd as ap
from analytic.paper.kinds import kernel_of
from numeric.integrals.kernels import Transform
from numeric.inversion.fit import Problem

OCTAVES = 2.0 ** np.arange(15)
CLOCK = ap.FormulaPSD("1e-22 + 1e-25/f + 1e-29/f^2")


def decibels(s, truth):
    f = np.geomspace(*s.band, 200)
    return np.sqrt(np.mean((10 * np.log10(s(f) / truth(f))) ** 2))


def test_flight_clocks(rafs, uso):
    assert ap.convert(rafs).round_trip.error < 0.005
    s = ap.convert(uso)
    assert s.round_trip.error < 0.04
    assert s.alpha.min() > -3.7 and s.alpha.max() < 0  # well inside the solver's bounds, so no slope follows noise


@pytest.mark.parametrize("kind", KINDS)
def test_it_recovers_a_known_spectrum(kind):
    assert decibels(ap.convert(OCTAVES, CLOCK.deviation(OCTAVES, kind), kind), CLOCK) < 0.05


def test_lorentzian_formula():
    s = ap.to_spectrum(ap.derive(ap.forward("1/(1 + f^2)"), variance=True), "fit")
    f = np.logspace(-3, 3, 500)
    assert s.round_trip.error < 5e-4
    assert s(f) == pytest.approx(1 / (1 + f**2), rel=0.01, abs=0)


@pytest.mark.parametrize("f_high", [None, 2.0])
def test_jacobian(f_high):
    problem = Problem(Transform(kernel_of("adev"), OCTAVES[:4], np.zeros(4)), np.logspace(-2, 0, 4), f_high, None)
    unknowns = np.array([0.3, -2.7, -1, 0.7])
    numerical = approx_fprime(unknowns, lambda x: problem.evaluate(x)[0], 1e-7)
    assert problem.evaluate(unknowns)[1] == pytest.approx(numerical, abs=1e-5)


def test_phase_noise_takes_or_assumes_a_cutoff():
    truth = ap.FormulaPSD("1e-18*f^2 + 1e-22", f_high=0.5)
    sigma = truth.deviation(OCTAVES)
    with pytest.warns(ap.AccuracyWarning, match=r"assumed f_high = 1/\(2τ_min\) = 0.5 Hz"):
        assert decibels(ap.convert(OCTAVES, sigma), truth) < 0.1
    assert ap.convert(OCTAVES[2:], sigma[2:], tau0=1).f_high == 0.5
    assert ap.convert(OCTAVES, sigma, f_high=7).f_high == 7


def test_measured_mdev_takes_the_sampled_kernel():
    white_pm = np.sqrt(3) / OCTAVES**1.5  # of unit phase samples, so S_x = 2
    s = ap.convert(OCTAVES, white_pm, "mdev", tau0=1)
    assert s([1e-3, 0.4], "sx") == pytest.approx(2, rel=1e-3)


def test_error_bars_weigh_the_rows():
    sigma = CLOCK.deviation(OCTAVES)
    sigma[7] *= 1.04
    errors = np.where(OCTAVES == 128, 0.5, 0.002) * sigma
    assert ap.convert(OCTAVES, sigma, errors=errors).round_trip.residuals[7] == pytest.approx(1 / 1.04 - 1, abs=2e-3)


def test_dense_rows_give_the_spectrum_of_their_octaves():
    record = ap.Record(CLOCK.simulate(2**16, 1, seed=3), 1)
    dense = record.table(tau=np.unique(np.geomspace(1, 2**14, 600).round()))
    assert dense.tau.size > 300
    assert decibels(ap.convert(dense), ap.convert(record.table())) < 0.5


@pytest.mark.parametrize("factor", [10, 0.1, 1.3])
def test_a_typo_is_named_and_does_not_bend_the_fit(factor):
    sigma = CLOCK.deviation(OCTAVES) * np.where(OCTAVES == 64, factor, 1)
    with pytest.warns(ap.AccuracyWarning) as caught:
        s = ap.convert(OCTAVES, sigma)
    assert "τ = 64 s" in str(caught[-1].message)
    assert decibels(s, CLOCK) < 1


@pytest.mark.parametrize("power", [1, 1.3])
def test_a_drift_or_a_steeper_rise_is_named(power):
    sigma = np.hypot(CLOCK.deviation(OCTAVES), 1e-11 * (OCTAVES / 4096) ** power)
    with pytest.warns(ap.AccuracyWarning) as caught:
        ap.convert(OCTAVES, sigma)
    assert "drift" in str(caught[0].message) and "16384 s" in str(caught[0].message)


@settings(max_examples=15)
@given(st.floats(-7, 17), st.floats(-9, 4), st.sampled_from(["fit", "piecewise"]))
def test_results_do_not_depend_on_scale(size, time, method):
    table, size, time = ap.read_table(ROOT / "examples/uso.csv"), 10**size, 10**time
    plain = ap.convert(table, method=method)
    scaled = ap.convert(table.tau * time, table.deviation * size, method=method)
    f = np.logspace(-6, 0, 30)
    assert scaled(f / time) == pytest.approx(plain(f) * size**2 * time, rel=1e-4, abs=0)


@pytest.mark.parametrize("kind", ["adev", "hdev", "mdev"])
def test_white_fm_is_flat_up_to_nyquist(kind):
    sigma = np.sqrt((1 + OCTAVES**-2 if kind == "mdev" else 2) / (2 * OCTAVES))  # of unit samples, so S_y = 2
    s = ap.convert(OCTAVES, sigma, kind, tau0=1)
    assert s.f_high is None and s(np.geomspace(1e-4, 0.5, 50)) == pytest.approx(2, rel=2e-3)


@pytest.mark.parametrize("psd", ["2", "1/f^2"])
def test_a_record_and_its_welch_points_show_the_true_spectrum(psd, tmp_path):
    truth = ap.FormulaPSD(psd)
    record = ap.Record(truth.simulate(2**17, 0.1, seed=1), 0.1)
    s, f = ap.convert(record.table()), np.geomspace(0.1, 5, 50)
    assert np.abs(10 * np.log10(s(f) / truth(f))).max() < (0.3 if psd == "2" else 0.6)
    f, points = s.plot(tmp_path / "s.png", record=record).axes[0].lines[0].get_data()
    assert points[-5:] == pytest.approx(truth(f[-5:]), rel=0.1)


def test_a_knee_is_not_a_typo():
    sheet = ap.read_table(ROOT / "tests/data/cases/caesium_sheet.csv")
    assert ap.convert(sheet).round_trip.error < 0.02
    with pytest.warns(ap.AccuracyWarning, match="τ = 1000 s"):
        s = ap.convert(sheet.tau, sheet.deviation * np.where(sheet.tau == 1000, 10, 1))
    misses = np.abs(s.deviation(sheet.tau) / sheet.deviation - 1)
    assert misses[sheet.tau != 1000].max() < 0.02 and misses.max() < 0.2


@pytest.mark.parametrize("overlapping", [True, False])
def test_scatter_in_a_dense_table_is_no_fault_but_a_typo_is(overlapping):
    table = ap.Record(CLOCK.simulate(2**13, 1, seed=5), 1).table(tau=np.arange(1, 1000), overlapping=overlapping)
    assert "Check" not in repr(ap.convert(table.tau, table.deviation))
    with pytest.warns(ap.AccuracyWarning, match=r"off at τ = 300 s \(-\d+ %\)\. Check"):
        ap.convert(table.tau, table.deviation * np.where(table.tau == 300, 10, 1))


def test_the_band_holds_the_truth_and_widens_outside():
    spectra = [ap.convert(ap.Record(x, 1).table()) for x in CLOCK.simulate(2**14, 1, seed=6, count=25)]
    f = np.geomspace(*spectra[0].band, 30)
    inside = [(low <= CLOCK(f)) & (CLOCK(f) <= high) for low, high in (s.interval(f) for s in spectra)]
    assert np.mean(inside) > 0.9
    low, high = spectra[0].interval([1e-8, 1e-6, 0.03, 50, 5000])
    assert np.array_equal(np.sign(np.diff(high / low)), [-1, -1, 1, 1]) and high[2] / low[2] < 3
    assert low[2] < spectra[0].interval(0.03, 0.5)[0] < spectra[0](0.03)


def test_the_band_is_written_and_saved(rafs, tmp_path):
    s = ap.convert(rafs)
    s.to_csv(tmp_path / "s.csv", f=[1e-3, 1e-2])
    s.save(tmp_path / "s.json")
    written = np.loadtxt(tmp_path / "s.csv", delimiter=",", skiprows=1)
    assert np.array_equal(written[:, 2:].T, ap.load(tmp_path / "s.json").interval([1e-3, 1e-2]))
    with pytest.raises(ap.InputError, match="only the fit"):
        CLOCK.interval(1)


def test_a_tau_below_the_table_is_warned_of(command):
    command("convert", ROOT / "examples/rafs.csv", "-o", "s.json")
    command("deviation", "s.json", "--tau", 1, 10)
    assert "Up to τ = 1 s" in command.err
