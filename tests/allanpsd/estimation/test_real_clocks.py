"""Records of clocks that need several options at once."""

import warnings

import numpy as np
import pytest
from oracle import ROOT

import allanpsd as ap
from numeric.records import drift as line

SIZE, H0, HM2, DRIFT = 100_000, 2e-22, 1e-29, 2e-15
MISFITS = {ap.Code.MISFIT, ap.Code.GROSS_MISFIT}


def readings(seed, hm2=HM2, drift=DRIFT, gate=1.0, size=SIZE):
    """One second apart. White FM has the variance h₀/2 over the gate."""
    rng = np.random.default_rng(seed)
    walk = np.cumsum(rng.standard_normal(size)) * np.pi * np.sqrt(2 * hm2)
    return rng.standard_normal(size) * np.sqrt(H0 / (2 * gate)) + walk + drift * np.arange(size)


def quietly(fit, *arguments, **options):
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", ap.AccuracyWarning)
        return fit(*arguments, **options)


@pytest.mark.parametrize("as_table", [False, True], ids=["record", "table"])
def test_the_interval_holds_a_drift_beside_a_random_walk(as_table):
    records = [ap.Record.from_frequency(readings(seed), 1) for seed in range(20)]
    fits = [quietly(ap.estimate, record.table("adev") if as_table else record, "clock") for record in records]
    assert sum(low <= DRIFT <= high for low, high in (e.interval()["drift"] for e in fits)) >= 17
    assert sum(any(note.code in MISFITS for note in e.notes) for e in fits) <= 1


def test_the_interval_holds_a_drift_beside_a_random_walk_that_is_barely_seen():
    """The walk passes the white noise at a tenth of the record, and still makes most of the error of the drift."""
    drift = 3.3e-14
    records = (ap.Record.from_frequency(readings(seed, 1e-28, drift, size=4000), 1) for seed in range(200))
    intervals = [quietly(ap.estimate, record, "clock").interval()["drift"] for record in records]
    assert np.mean([low <= drift <= high for low, high in intervals]) >= 0.93


@pytest.mark.parametrize("as_table", [False, True], ids=["record", "table"])
@pytest.mark.parametrize("seed", range(3))
def test_a_drift_with_dead_time(seed, as_table):
    record = ap.Record.from_frequency(readings(seed, hm2=0, gate=0.5), 1, gate=0.5)
    s = ap.convert(record.table("adev") if as_table else record, drift=True)
    assert s.drift == pytest.approx(DRIFT, rel=0.02)
    low, high = s.interval(1e-4)
    assert s(0.01) == pytest.approx(H0, rel=0.2) and low < H0 < high


@pytest.mark.parametrize("seed", range(6))
def test_both_fits_take_white_noise_under_dead_time_as_fm_and_say_so(seed):
    record = ap.Record.from_frequency(readings(seed, drift=0, gate=0.5), 1, gate=0.5)
    e, s = ap.estimate(record, "clock"), ap.convert(record)
    assert e.values["h0"] == pytest.approx(H0, rel=0.03)
    assert all(any("read as frequency noise" in note for note in fit.notes) for fit in (e, s))


def log(tmp_path, header, stamps):
    y = readings(1, hm2=0, drift=0, gate=0.5, size=5000)
    rows = [f"{stamps + index},{value:.6e}" if stamps is not None else f"{value:.6e}" for index, value in enumerate(y)]
    (tmp_path / "log.csv").write_text("\n".join(["# Gate time: 0.5 s", *header, *rows]))
    return tmp_path / "log.csv"


@pytest.mark.parametrize(
    ("header", "stamps", "options"),
    [
        (["time (s),frequency"], 0, {}),
        ([], 1_700_000_000, {}),
        ([], None, {"tau0": 1}),
        (["# Sampling interval: 1 s"], None, {}),
    ],
)
def test_a_gate_time_is_the_gate_where_something_else_gives_the_interval(tmp_path, header, stamps, options):
    record = ap.read_record(log(tmp_path, header, stamps), "frequency", **options)
    assert (record.tau0, record.gate) == (1, 0.5) and any("gate time is 0.5 s (line 1)" in x for x in record.notes)
    assert ap.convert(record)(0.05) == pytest.approx(H0, rel=0.2)


def test_a_gate_time_alone_is_the_interval(tmp_path):
    record = ap.read_record(log(tmp_path, [], None), "frequency")
    assert (record.tau0, record.gate) == (0.5, None)


def test_the_option_wins_over_a_gate_time(tmp_path):
    assert ap.read_record(log(tmp_path, ["time (s),frequency"], 0), gate=0.25).gate == 0.25


def test_a_column_that_may_count_or_be_the_time_is_named(tmp_path):
    with pytest.warns(ap.AccuracyWarning, match="x_unit"):
        assert ap.read_record(log(tmp_path, [], 0), "frequency").tau0 == 0.5
    assert ap.read_record(log(tmp_path, [], 0), "frequency", x_unit="s").gate == 0.5


def test_a_gate_time_longer_than_the_step_is_named(tmp_path):
    with pytest.warns(ap.AccuracyWarning, match="give `gate` and `counter`"):
        assert ap.read_record(log(tmp_path, [], None), "frequency", tau0=0.25).gate is None


def test_an_assumed_length_does_not_excuse_a_bump():
    with pytest.warns(ap.AccuracyWarning, match="does not fit"):
        e = ap.estimate(ap.read_table(ROOT / "tests/data/cases/periodic_bump.csv"))
    assert any(note.code is ap.Code.GROSS_MISFIT for note in e.notes)


@pytest.mark.parametrize("walks", [False, True], ids=["white", "walk"])
def test_what_a_line_takes_from_a_long_row_is_given_back(walks):
    size = 600
    y = np.random.default_rng(3).standard_normal((4000, size))
    y, t = np.cumsum(y, axis=1) if walks else y, np.arange(size) - (size - 1) / 2

    def allan_variance(y, m):
        x = np.cumsum(y, axis=1)
        return np.mean((x[:, 2 * m :] - 2 * x[:, m:-m] + x[:, : -2 * m]) ** 2)

    tau = np.array([1.0, 2, 5, 10, 20, 50, 100, 200])
    without_line = y - np.outer(y @ t / (t @ t), t)
    shares = np.array([allan_variance(without_line, int(m)) / allan_variance(y, int(m)) for m in tau])
    deviation = np.sqrt(shares * tau ** (1 if walks else -1))
    assert line.share_left(tau, deviation, np.sqrt(tau / size), size, "adev") == pytest.approx(shares, rel=0.08)
