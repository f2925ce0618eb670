import allantools
import numpy as np
import pytest

import allanpsd as ap

# The nine-point frequency set of NBS Monograph 140, known as NBS 14, and its published deviations at τ = 1 and 2.
NBS14 = [892, 809, 823, 798, 671, 644, 883, 903, 677]
ESTIMATORS = [
    ("adev", False, allantools.adev, [91.22945, 115.8082]),
    ("adev", True, allantools.oadev, [91.22945, 85.95287]),
    ("hdev", False, allantools.hdev, [70.80608, 116.7980]),
    ("hdev", True, allantools.ohdev, [70.80607, 85.61487]),
]


@pytest.mark.parametrize(("kind", "overlapping", "oracle", "published"), ESTIMATORS)
def test_against_nbs14_and_allantools(kind, overlapping, oracle, published):
    table = ap.Record.from_frequency(NBS14, 1).table(kind, [1, 2], overlapping)
    assert table.deviation == pytest.approx(published, rel=1e-6)
    phase = np.random.default_rng(1).standard_normal(3000).cumsum()
    table = ap.Record(phase, 0.25).table(kind, overlapping=overlapping)
    assert table.deviation == pytest.approx(oracle(phase, rate=4, taus=table.tau)[1], rel=1e-10)


@pytest.mark.parametrize("psd", ["1", "1/f", "1/f^2", "f*step(0.5 - f)", "f^2*step(0.5 - f)"])
def test_error_bars_match_the_scatter(psd):
    tables = [ap.Record(x, 1).table(tau=[1, 4, 16]) for x in ap.FormulaPSD(psd).simulate(2000, 1, 1, count=150)]
    scatter = np.std([table.deviation for table in tables], axis=0)
    assert np.mean([table.errors for table in tables], axis=0) == pytest.approx(scatter, rel=0.2)


def test_welch_recovers_the_spectrum_of_the_phase():
    f, density = ap.Record(np.random.default_rng(1).standard_normal(40_000), 0.5).welch()
    assert np.mean(density / (2 * np.pi * f) ** 2) == pytest.approx(1, rel=0.03)


@pytest.mark.parametrize(
    ("options", "cause"), [({"tau": [0.4]}, "multiple"), ({"tau": [9]}, "at most"), ({"kind": "mtie"}, "adev, hdev")]
)
def test_refusals(options, cause):
    with pytest.raises(ap.InputError, match=cause):
        ap.Record.from_frequency(NBS14, 1).table(**options)


@pytest.mark.parametrize("overlapping", [True, False])
def test_the_error_bars_of_close_rows_are_those_of_the_rows_alone(overlapping):
    record = ap.Record(np.random.default_rng(1).standard_normal(20_000).cumsum(), 1)
    dense, rows = record.table(tau=np.arange(40, 140), overlapping=overlapping), [7, 33, 61, 90]
    alone = record.table(tau=dense.tau[rows], overlapping=overlapping)
    assert dense.errors[rows] == pytest.approx(alone.errors, rel=0.01)
