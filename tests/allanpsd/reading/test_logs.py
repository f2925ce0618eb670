"""Real logs: general rules for their forms, and one refusal that names all that is missing."""

import io
import json

import logs
import numpy as np
import pytest
from scipy.io import savemat

import allanpsd as ap

X = np.random.default_rng(3).standard_normal((120, 3)).round(4)
OF_RATE = np.sqrt(np.mean(np.diff(X[:, 0]) ** 2) / 2)


def rows(pattern, array=X):
    return "".join(pattern.format(*row, n=n) + "\n" for n, row in enumerate(array.tolist()))


def first(record):
    return record.table().deviation[0]


@pytest.mark.parametrize("index", range(60))
def test_a_generated_log(index):
    tally = logs.check(logs.draw(0, index))
    assert tally.outcome == "answered" and tally.compared >= 30


@pytest.mark.parametrize("verb", ["measure", "convert", "estimate"])
@pytest.mark.parametrize("offset", [0, 9])
def test_three_bare_columns_name_all_their_options(verb, offset, command, write):
    path = write(rows("{:.4f} {:.4f} {:.4f}", X + offset))
    message = command(verb, path, status=2)
    assert message.endswith(f"allanpsd {verb} {path} --column ___ --record ___ --tau0 ___\n")
    assert f"{X[0, 2] + offset:.4f}" in message and "  column  1" in message


@pytest.mark.parametrize("header", ["", "A (Hz),B (Hz)\n"])
def test_two_counters_name_the_carrier_and_the_second_try_works(header, command, write):
    path = write(header + rows("{:.6f},{:.6f}", 1e7 + X))
    assert command("measure", path, status=2).endswith(" --column ___ --tau0 ___ --carrier ___\n")
    report = json.loads(command("measure", path, "--column", 1, "--tau0", 1, "--carrier", 1e7, "--json"))
    assert report["deviation"][0] == pytest.approx(OF_RATE / 1e7)


def test_two_shapes_that_could_be_the_data(write):
    path = write(rows("a[{n}.001]: offset {} s2\nb[{n}.002]: offset {} s2 freq {}"))
    with pytest.raises(ap.InputError, match=r"b\[119.002\].* and 'a\[.*`match`"):
        ap.read_record(path, "rate", column=3)
    assert first(ap.read_record(path, "rate", column=3, match="a[")) == pytest.approx(OF_RATE)


def test_a_stamp_on_its_own_line_is_no_sample_of_a_single_column(write):
    record = ap.read_record(write(rows("2024-03-05 10:00:00\n{}")), "rate", 1)
    assert first(record) == pytest.approx(OF_RATE) and any("skipped" in note for note in record.notes)


def test_a_row_of_another_length_is_no_sample(write):
    text = rows("{},{},{}", X[:60]) + "900,1\n" + rows("{},{},{}", X[60:])
    with pytest.warns(ap.AccuracyWarning, match="Line 61"):
        assert first(ap.read_record(write(text), "rate", 1, column=1)) == pytest.approx(OF_RATE)


def test_a_run_of_tabs_is_an_empty_cell(write):
    assert first(ap.read_record(write(rows("{n}\t\t{}")), "rate", column=3)) == pytest.approx(OF_RATE)
    table = ap.read_table(write("adev\ttau\n1e-12\t\t1\n3e-13\t\t10\n"))
    assert table.tau.tolist() == [1, 10]


def test_joined_sweeps_are_averaged_in_power(write):
    s = ap.read_spectrum(write("f (Hz),L(f) (dBc/Hz)\n1,-90\n10,-100\n10,-110\n100,-120\n"), carrier=1e7)
    assert s(10, "dbc", 1e7) == pytest.approx(10 * np.log10(5.5e-11)) and any("in power" in note for note in s.notes)
    with pytest.warns(ap.AccuracyWarning, match="several traces"):
        ap.read_spectrum(write("f (Hz),L(f) (dBc/Hz)\n1,-90\n10,-100\n1,-80\n10,-90\n"), carrier=1e7)


def test_mat_files(tmp_path, write):
    savemat(tmp_path / "a.mat", {"imu": {"time": np.arange(120) / 4, "wz": X[:, 0]}, "note": "text"})
    record = ap.read_record(tmp_path / "a.mat", "rate")
    assert (record.tau0, first(record)) == pytest.approx((0.25, OF_RATE))
    with pytest.raises(ap.InputError, match=r"version 7\.3"):
        ap.read_record(write(b"MATLAB 7.3 MAT-file".ljust(124) + b"\0\2IM" + bytes(400)), "rate", 1)
    with pytest.raises(ap.InputError, match="cannot be read"):
        ap.read_record(write((tmp_path / "a.mat").read_bytes()[:300]), "rate", 1)


@pytest.mark.parametrize("unit", ["0.125", ".125", "1.25e-1"])
def test_a_plain_factor_is_a_unit(unit, write):
    assert np.diff(ap.read_record(write(rows("{}")), "phase", 1, unit=unit).phase) == pytest.approx(
        np.diff(X[:, 0]) / 8
    )


@pytest.mark.parametrize("pattern", ["{} Hz", "{}", "{n}\t{} Hz"])
def test_a_counter_with_grouped_digits(pattern, write):
    plain = [f"{1e6 + x:,.5f}" for x in X[:, 0]]
    text = "".join(pattern.format(f"{digits[:-2]},{digits[-2:]}", n=n) + "\n" for n, digits in enumerate(plain))
    assert first(ap.read_record(write(text), "frequency", 1, 1e6)) == pytest.approx(OF_RATE / 1e6)


@pytest.mark.parametrize("name", ["imu.yaml", "a.xlsx", "a.mat", "a.npy.gz", "a.png"])
def test_an_ending_that_cannot_be_written_touches_nothing(name, command, write):
    path = write("mine", name)
    command("derive", "1/sqrt(tau)", "-o", path, status=2)
    assert path.read_text() == "mine"


@pytest.mark.parametrize(
    ("arguments", "text"),
    [
        ("measure --record rate --tau0 1", rows("{}")),
        ("convert", "tau,adev\n1,1e-12\n100,1e-13\n"),
        ("deviation --tau 1", "f (Hz),S_y (1/Hz)\n0.001,1e-24\n100,1e-24\n"),
        ("budget --tau 1", "tau,adev\n1,1e-12\n100,1e-13\n"),
        ("deviation --tau 1", json.dumps(ap.FormulaPSD("2").to_document())),
    ],
)
def test_a_dash_is_standard_input(arguments, text, command, write, monkeypatch):
    verb, *options = arguments.split()
    monkeypatch.setattr("sys.stdin", io.TextIOWrapper(io.BytesIO(text.encode())))
    piped, named = (command(verb, path, *options, "--json") for path in ("-", write(text, "data.txt").name))
    assert piped.replace('"-"', '"data.txt"') == named
