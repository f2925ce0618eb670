"""Names, units and MATLAB files are read for what they are."""

import numpy as np
import pytest
from oracle import ROOT
from scipy.io import savemat

import allanpsd as ap

X = np.random.default_rng(1).standard_normal(200)
ROWS = "1,1e-11\n10,3e-12\n100,1e-12\n"


def test_a_unit_with_underscores():
    record = ap.read_record(ROOT / "tests/data/cases/unit_with_underscores.csv", "rate")
    assert record.unit == "rad/s" and record.table().deviation[0] == pytest.approx(2.7799e-3, rel=1e-4)


@pytest.mark.parametrize("name", ["MHTOTDEV", "QDEV", "parHDEV", "WADEV"])
def test_a_name_of_another_statistic_is_refused(name, write):
    with pytest.raises(ap.InputError, match="no kernel"):
        ap.read_table(write(f"tau,{name}\n{ROWS}"))


def test_htdev_is_mhdev_times_tau_over_the_root_of_ten_thirds(write):
    table = ap.read_table(write(f"tau,HTDEV\n{ROWS}"))
    assert table.kind == "mhdev" and table.deviation[1] == pytest.approx(3e-12 * (10 / 3) ** 0.5 / 10)


@pytest.mark.parametrize("text", ["1 fortnight 1e-11\n2 fortnight 7e-12\n", "1,hour,1e-11\n4,hour,5e-12\n"])
def test_a_word_between_two_numbers_is_not_skipped(text, write):
    with pytest.raises(ap.InputError, match="may be its unit"):
        ap.read_table(write(text))


@pytest.mark.parametrize("above", ["# Allan Var.", "# the Allan Var. of clock A\ntau,Allan"])
def test_an_abbreviated_variance_is_no_deviation(above, write):
    with pytest.raises(ap.InputError, match="variance=True"):
        ap.read_table(write(f"{above}\n{ROWS}"))


def test_a_variance_in_another_language(write):
    assert ap.read_table(write(f"tau,Allan-Varianz\n{ROWS}")).deviation[2] == pytest.approx(1e-6)


@pytest.mark.parametrize(
    ("name", "unit"), [("acc_x_mg", "mg"), ("az_g", "g"), ("x_g", ""), ("gyro_degPerHour", "deg/h")]
)
def test_the_unit_at_the_end_of_a_name(name, unit, write):
    rows = "".join(f"{n},{x:.4f}\n" for n, x in enumerate(X))
    assert ap.read_record(write(f"time,{name}\n{rows}"), "rate").unit == unit


def test_rows_that_each_name_tau(write):
    table = ap.read_table(write("tau = 100 ms: 2e-11\nτ=1 s: 3e-12\ntau = 1 min: 5e-13\n"))
    assert table.tau == pytest.approx([0.1, 1, 60])


@pytest.mark.parametrize("values", ["1e-11 3e-12, 1e-12", "1e-11, 3e-12, 1e-12,"])
def test_broken_json_is_named(values, write):
    with pytest.raises(ap.InputError, match="not valid JSON"):
        ap.read_table(write(f'{{"tau": [1, 10, 100], "adev": [{values}]}}'))


def test_the_heading_of_the_bipm(write):
    rows = "".join(f"{60000 + 5 * n}   {x:.1f}\n" for n, x in enumerate(X))
    record = ap.read_record(write(f"MJD   [UTC-UTC(NIST)]/ns\n{rows}"))
    assert record.tau0 == 432000 and np.ptp(record.phase) == pytest.approx(1e-9 * np.ptp(X.round(1)))


def test_one_column_says_how_to_join_two_files(write):
    with pytest.raises(ap.InputError, match="paste"):
        ap.read_table(write("0.01\n0.007\n0.005\n"))


def test_a_structure_with_time(tmp_path):
    signals = {"values": X[:, None], "dimensions": 1, "label": "gyro"}
    savemat(tmp_path / "a.mat", {"out": {"time": np.arange(200) / 4, "signals": signals, "blockName": "x"}})
    record = ap.read_record(tmp_path / "a.mat", "rate")
    assert record.tau0 == 0.25 and np.diff(record.phase, 2) * 4 == pytest.approx(np.diff(X))
    assert any("out.signals.label" in note for note in record.notes)


def test_each_vector_takes_a_time_of_its_own_length(tmp_path):
    savemat(tmp_path / "a.mat", {"t": np.arange(200) / 100, "fast": X, "slow": X[:20]}, format="4")
    assert ap.read_record(tmp_path / "a.mat", "rate", column="fast").tau0 == pytest.approx(0.01)
    with pytest.raises(ap.InputError, match="tau0"):
        ap.read_record(tmp_path / "a.mat", "rate", column="slow")


def test_a_matlab_object_is_refused(tmp_path, monkeypatch):
    savemat(tmp_path / "a.mat", {"x": 1})
    workspace = np.arange(900, dtype=np.uint8)  # as SciPy gives it for a table
    monkeypatch.setattr("scipy.io.loadmat", lambda *_, **__: {"__function_workspace__": workspace})
    with pytest.raises(ap.InputError, match="writetable"):
        ap.read_record(tmp_path / "a.mat", "rate", 1)
