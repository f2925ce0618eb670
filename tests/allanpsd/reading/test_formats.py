"""Workbooks and NumPy files, gaps, units, and reading back whatever allanpsd writes."""

import io
import json
import zipfile
from pathlib import Path

import allantools
import numpy as np
import openpyxl
import pytest
from oracle import ROOT

import allanpsd as ap

GYRO = ROOT / "tests/data/cases/gyro_deg_h.csv"
Y = np.random.default_rng(4).standard_normal(4000)


def workbook(path, **sheets):
    book = openpyxl.Workbook()
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append(row)
    book.save(path)
    return path


def test_a_workbook(tmp_path):
    table = [["Clock 7"], [], [None, "tau (ms)", "ADEV"], [None, 1.02, 3e-12], [None, 1020, 1e-12]]
    assert ap.read_table(workbook(tmp_path / "a.xlsx", notes=[["See over"]], one=table)).tau.tolist() == [0.00102, 1.02]
    path = workbook(tmp_path / "b.xlsx", one=table, two=[["time (s)", "gx (deg/s)"], *enumerate(Y.tolist())])
    with pytest.raises(ap.InputError, match=r"one, two.*`match`"):
        ap.read_table(path)
    assert ap.read_record(path, "rate", match="two").table().deviation[0] == pytest.approx(1, rel=0.05)


def test_a_sheet_too_wide_is_refused_and_not_cut(tmp_path):
    table = [["tau", "ADEV"], [1, 3e-12], [10, 1e-12]]
    wide = [[*row, *[None] * 198, last] for row, last in zip(table, ["error", 1e-13, 2e-13], strict=True)]
    path = workbook(tmp_path / "a.xlsx", wide=wide, narrow=table)
    for match in (None, "wide"):
        with pytest.raises(ap.InputError, match="'wide' is larger than the limit of 200 columns"):
            ap.read_table(path, match=match)
    assert ap.read_table(path, match="narrow").tau.tolist() == [1, 10]


def test_size_limits_and_code_in_containers(write, tmp_path):
    with zipfile.ZipFile(tmp_path / "big.xlsx", "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive:
        archive.writestr("xl/sharedStrings.xml", bytes(201_000_000))
    header = io.BytesIO()
    np.lib.format.write_array_header_1_0(header, {"descr": "<f8", "fortran_order": False, "shape": (10**12,)})
    for path in (tmp_path / "big.xlsx", write(header.getvalue())):
        with pytest.raises(ap.InputError, match="limit"):
            ap.read_record(path, "phase", 1)
    np.save(tmp_path / "code.npy", np.array([print] * 9))
    with pytest.raises(ap.InputError, match="cannot be read as numbers"):
        ap.read_record(tmp_path / "code.npy", "phase", 1)


def test_skipped_gaps_against_allantools_and_by_hand():
    phase = np.where(np.arange(Y.size) % 97 == 50, np.nan, Y.cumsum())
    table = ap.Record(phase, 1, gaps="skip").table(tau=[1, 8, 64])
    assert table.deviation == pytest.approx(allantools.gradev(phase, taus=table.tau)[1], rel=1e-10)
    frequency = np.where(np.arange(Y.size) % 20 == 7, np.nan, Y + 5)
    means = np.convolve(frequency, np.ones(8) / 8, "valid")
    table = ap.Record.from_frequency(frequency, 1, gaps="skip").table()
    assert table.tau[-1] == 8
    assert table.deviation[-1] ** 2 == pytest.approx(np.nanmean((means[8:] - means[:-8]) ** 2) / 2, rel=1e-10)
    assert table.errors[-1] > 1.5 * ap.Record.from_frequency(Y, 1).table(tau=[8]).errors[0]


def test_a_unit_goes_everywhere(command):
    assert "(deg/h)²/Hz" in command("convert", GYRO, "-o", "s.json.gz")
    s = ap.load("s.json.gz")
    assert s.unit == "deg/h" and Path("s.json.gz").read_bytes()[:2] == b"\x1f\x8b"
    assert [axes.get_ylabel() for axes in s.plot("s.png").axes[:2]] == ["$S_y$ ((deg/h)²/Hz)", "ADEV (deg/h)"]
    command("deviation", "s.json.gz", "-o", "d.csv")
    assert ap.read_table("d.csv").unit == "deg/h"
    for quantity in ("sy", "asd", "sx"):
        s.to_csv("s.csv", quantity=quantity)
        back = ap.read_spectrum("s.csv")
        assert (back.unit, back(0.1)) == ("deg/h", pytest.approx(s(0.1), rel=1e-3))
    with pytest.raises(ap.InputError, match="fractional frequency"):
        s(1, "dbc", 1e7)


@pytest.mark.parametrize("series", ["phase", "frequency"])
@pytest.mark.parametrize("unit", ["", "deg/s", "deg/h", "V"])
def test_a_simulated_series_reads_back(series, unit, command):
    command(
        "simulate", "2", "--unit", unit, "-n", 4000, "--dt", 0.25, "--seed", 1, "--series", series, "-o", "x.txt.gz"
    )
    record = ap.read_record("x.txt.gz")
    assert (record.unit, record.tau0, record.table().deviation[0]) == (unit, 0.25, pytest.approx(2, rel=0.05))


@pytest.mark.parametrize("name", ["x.npy", "x.npy.gz", "x.txt"])
def test_several_series_read_back(name, command):
    command("simulate", "2", "-n", 500, "--count", 2, "--seed", 1, "-o", name)
    assert "--column" in command("measure", name, "--record", "phase", "--tau0", 1, status=2)
    second = ap.FormulaPSD("2").simulate(500, 1, 1, count=2)[1]
    assert np.array_equal(ap.read_record(name, "phase", 1, column=2, unit="s").phase, second)


@pytest.mark.parametrize("options", [[], ["--kind", "hdev", "--non-overlapping"]])
def test_measure_writes_what_convert_reads(options, command):
    log = ROOT / "tests/data/cases/angle_deg.csv"
    measured = json.loads(
        command("measure", log, "--record", "angle", *options, "-o", "t.csv", "--plot", "t.png", "--json")
    )
    source = json.loads(command("convert", "t.csv", "--json"))["spectrum"]["source"]
    assert measured["unit"] == "deg/s" and Path("t.png").exists()
    assert all(source[key] == measured[key] for key in ("kind", "unit", "overlapping"))
    for key in ("tau", "deviation", "errors", "tau0", "duration"):
        assert source[key] == pytest.approx(measured[key], rel=1e-14)


def test_a_spectrum_with_a_cutoff_reads_back(tmp_path):
    ap.FormulaPSD("2*step(3 - f)").to_csv(tmp_path / "s.csv", quantity="dbrad", carrier=10)
    assert ap.read_spectrum(tmp_path / "s.csv", carrier=10)([1, 4]) == pytest.approx([2, 0])
