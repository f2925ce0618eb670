"""A table says how it was measured, and its fit says what it does not know."""

import warnings

import allantools
import numpy as np
import pytest

import allanpsd as ap

TAU = 2.0 ** np.arange(12)
NOISES = [ap.PiecewisePSD([1], [alpha], []) for alpha in (0, -1, -2)]
WHITE = ap.FormulaPSD("2e-22")


def heard(call):
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        return call(), " ".join(str(warning.message) for warning in caught)


@pytest.mark.parametrize(
    ("kind", "m", "counter", "gate", "variances"),
    [  # from the mean square change of phase, which needs no spectrum
        ("adev", 1, "pi", 0.5, [1, 2.171167, 8.224670]),
        ("adev", 4, "pi", 0.5, [0.25, 1.531040, 26.73018]),
        ("hdev", 4, "pi", 0.5, [0.25, 1.272685, 13.57071]),
        ("mdev", 2, "pi", 1, [0.15625, 1.023566, 11.30892]),
        ("mhdev", 2, "pi", 1, [0.1458333, 0.7377783, 4.797724]),
        ("adev", 4, "lambda", 1, [0.1666667, 1.453909, 26.56569]),
        ("adev", 4, "lambda", 2, [0.109375, 1.335733, 25.93855]),
    ],
)
def test_what_a_counter_shows(kind, m, counter, gate, variances):
    found = [s.deviation(m, kind, tau0=1, gate=gate, counter=counter) ** 2 for s in NOISES]
    assert found == pytest.approx(variances, rel=1e-5)


def test_the_ratios_of_nist_technical_note_1337():
    ratios = [(s.deviation(2, "mdev", tau0=1) / s.deviation(2)) ** 2 for s in NOISES[1:]]
    assert ratios == pytest.approx([0.738, 0.859], abs=5e-4)


@pytest.mark.parametrize("truth", NOISES, ids=["white", "flicker", "walk"])
@pytest.mark.parametrize(
    ("kind", "facts"),
    [
        ("adev", {"gate": 0.25}),
        ("adev", {"counter": "lambda"}),
        ("mhdev", {}),
        ("mdev", {"gate": 0.25}),
        ("mhdev", {"counter": "lambda"}),
    ],
)
def test_an_exact_table_from_one_log_gives_its_spectrum(truth, kind, facts):
    s = ap.convert(ap.Table(TAU, truth.deviation(TAU, kind, tau0=1, **facts), kind=kind, tau0=1, **facts))
    f = np.geomspace(*s.band, 30)
    assert s(f) == pytest.approx(truth(f), rel=0.02)
    assert any("white phase noise gives the same slope" in note for note in s.notes) == bool(facts)


def test_scatter_in_a_table_with_dead_time_is_not_followed():
    rows = WHITE.deviation(TAU[:11], tau0=1, gate=0.25) * [
        1,
        1.01,
        1.02,
        1.07,
        1.07,
        1.01,
        0.88,
        0.76,
        0.92,
        0.89,
        1.04,
    ]
    s, said = heard(lambda: ap.convert(TAU[:11], rows, tau0=1, gate=0.25))
    assert not said and s.deviation(8) == pytest.approx(WHITE.deviation(8), rel=0.25)
    assert s.doubts(256)  # this is not the ADEV that the rows state


def test_a_cutoff_does_not_tell_white_phase_noise_from_white_frequency_noise():
    rows = ap.FormulaPSD("f^2", f_high=20).deviation(TAU, tau0=1, gate=0.1)
    assert any("gives the same slope" in note for note in ap.convert(TAU, rows, f_high=20, tau0=1, gate=0.1).notes)


def test_the_options_of_a_counter_reach_the_fit(command, tmp_path):
    ap.Table(TAU, WHITE.deviation(TAU, tau0=1, gate=0.25)).to_csv(tmp_path / "log.csv")
    command("convert", tmp_path / "log.csv", "--tau0", "1", "--gate", "0.25", "-o", tmp_path / "s.json")
    assert ap.load(tmp_path / "s.json")(0.01) / 2e-22 == pytest.approx(1, rel=0.02)


def test_rows_that_are_no_whole_number_of_readings():
    assert "τ = 1.5 s is no whole number" in heard(lambda: ap.convert(1.5 * TAU, TAU**-0.5, tau0=1, gate=0.5))[1]


def test_a_gate_needs_a_kind_that_filters_the_readings():
    with pytest.raises(ap.InputError, match="not for"):
        ap.Table(TAU, TAU, kind="pdev", tau0=1, gate=0.5)


def test_a_drift_is_named_and_can_be_fitted():
    record = ap.Record(WHITE.simulate(10**5, 1, seed=2) + 3e-15 / 2 * np.arange(1e5) ** 2, 1)
    assert "drift=True" in heard(lambda: ap.convert(record))[1]
    s, said = heard(lambda: ap.convert(record, drift=True))
    assert "drift" not in said
    assert s.drift / 3e-15 == pytest.approx(1, rel=0.03) and 0.5 < s(1e-4) / 2e-22 < 2
    assert s.deviation(1e4, drift=True) == pytest.approx(np.hypot(s.deviation(1e4), s.drift * 1e4 / 2**0.5), rel=1e-14)
    assert any("drift" in doubt for doubt in s.doubts(1e4)) and not s.doubts(100, "hdev")


def test_the_command_shows_the_noise_the_drift_and_the_total(command):
    command("derive", "sqrt(1e-22/tau+1e-32*tau^2/2)", "-o", "d.json")
    report = command("deviation", "d.json", "--tau", "1e5")
    assert "3.162" in report and "7.071" in report and "total" in report


def test_sampled_rows_without_their_interval_get_a_hint():
    assert "tau0=1" in heard(lambda: ap.convert(TAU, WHITE.deviation(TAU, "mdev", tau0=1), "mdev"))[1]


def test_the_band_of_sampled_rows_holds_the_truth_without_their_interval():
    s, _ = heard(lambda: ap.convert(TAU, WHITE.deviation(TAU, "mdev", tau0=1), "mdev"))
    low, high = s.interval(0.4)
    assert low < 2e-22 < high and s(0.4) > 3e-22


def test_a_last_row_that_outruns_any_drift_is_taken_for_scatter():
    walk = 1e-13 * np.sqrt(TAU)
    assert "drift" not in heard(lambda: ap.convert(TAU, walk * np.where(TAU == TAU[-2], 0.7, 1)))[1]
    assert "drift" not in heard(lambda: ap.convert(TAU, walk * np.where(TAU == TAU[-1], 1.7, 1)))[1]
    assert "drift" in heard(lambda: ap.convert(TAU, np.hypot(1e-11 / np.sqrt(TAU), 3e-15 * TAU)))[1]


@pytest.mark.sweep(every=5)
@pytest.mark.parametrize(
    ("formula", "facts"),
    [
        ("2e-22", ["errors"]),
        ("1e-24/f", ["errors", "duration"]),
        ("1e-27/f^2", []),
        ("1e-27/f^2", ["duration"]),
        ("2e-22 + 1e-27/f^2", ["errors"]),
    ],
)
def test_the_band_and_the_doubts_over_many_records(formula, facts):
    truth, held, honest, alarms = ap.FormulaPSD(formula), [], [], []
    true_hdev = truth.deviation(2.0 ** np.arange(13), "hdev")
    for phase in truth.simulate(10001, 1, seed=5, count=100 if facts else 300):
        tau, deviation, errors, _ = allantools.oadev(phase, taus="octave")
        known = {"errors": errors, "duration": 1e4}
        table = ap.Table(tau, deviation, **{fact: known[fact] for fact in facts})
        s, said = heard(lambda table=table: ap.convert(table))
        f = s.band[0] * np.logspace(0, 3.9, 40).reshape(4, 10)  # a decade in each row
        low, high = s.interval(f)
        held.append(np.mean((low <= truth(f)) & (truth(f) <= high), axis=1))
        is_near = np.abs(np.log(s.deviation(tau, "hdev") / true_hdev)) < np.log(1.5)
        honest.append(all(s.doubts(far, "hdev") for far in tau[~is_near]))
        alarms.append("drift" in said)
    assert np.mean(held, axis=0).min() >= 0.9 and np.mean(honest) >= 0.98 and np.mean(alarms) <= 0.05
