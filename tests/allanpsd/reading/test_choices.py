"""Blocks, comparisons, options without effect, and what we write read back."""

import io
import json
import sys

import numpy as np
import pytest
from oracle import ROOT
from scipy.io import loadmat

import allanpsd as ap
from allanpsd.reading.sheets.sheet import Sheet

TWO = "tau (ms),ADEV\n1,4e-11\n4,2e-11\n16,1e-11\n\ntau,MDEV (ppb)\n1,4\n4,2\n16,1\n"
NOISE = np.random.default_rng(1).standard_normal((60, 3))


def test_blocks_are_listed_and_keep_their_own_header(write):
    with pytest.raises(ap.InputError, match="`lines='2:4'`, `lines='7:9'`"):
        ap.read_table(write(TWO))
    first, second = (ap.read_table(write(TWO), lines=lines) for lines in ("3:4", (7, None)))
    assert (first.tau[0], first.kind, second.deviation[0], second.kind) == (0.004, "adev", 4e-9, "mdev")
    assert ap.read_table(write(TWO), lines="6:9") == second


@pytest.mark.parametrize("lines", ["9:2", "0:4", "a", 5, "50:60"])
def test_bad_lines(write, lines):
    with pytest.raises(ap.InputError, match="`lines`"):
        ap.read_table(write(TWO), lines=lines)


def test_where_keeps_rows_and_is_never_run(write, tmp_path):
    path = write("tau,ADEV,n\n1,4e-11,90\n4,2e-11,20\n16,1e-11,4\n")
    assert ap.read_table(path, where="n >= 20").tau.tolist() == [1, 4]
    for text in (f"open('{tmp_path}/x', 'w') > 0", "n > 1 and tau < 3", "n", "n > 100"):
        with pytest.raises(ap.InputError):
            ap.read_table(path, where=text)
    assert not (tmp_path / "x").exists()


def test_a_records_tail_is_dropped_with_a_note(write):
    rows = "".join(f"{i},{x}\n" for i, x in enumerate(NOISE[:, 0]))
    for tail in ("60,nan\n61,nan\n", "0,0\n0,0\n"):
        record = ap.read_record(write(f"time (s),w\n{rows}{tail}"), "rate")
        assert record.phase.size == 61 and "From line 62 on" in record.notes[-1]


def test_several_axes_are_read_in_one_pass(command, monkeypatch):
    np.savetxt("log.csv", np.column_stack([np.arange(60), NOISE]), delimiter=",", header="t,x,y,z", comments="")
    passes, chunks = [], Sheet.chunks
    monkeypatch.setattr(Sheet, "chunks", lambda sheet: passes.append(1) or chunks(sheet))
    data = json.loads(command("estimate", "log.csv", "--gyro", "x", "y", "z", "--gyro-unit", "deg/s", "--json"))
    assert len(passes) == 1 and len({axis["values"]["N"] for axis in data["axes"]}) == 3


@pytest.mark.parametrize(
    "arguments",
    [
        ["convert", ROOT / "examples/rafs.csv", "--carrier", "1e7"],
        ["deviation", "1e-24", "--column", "2"],
        ["deviation", "1e-24", "--carrier", "1e7"],
        ["estimate", ROOT / "examples/rafs.csv", "--gyro-unit", "deg/s"],
    ],
)
def test_an_option_without_effect_is_reported(command, arguments):
    command(*arguments)
    assert f"{arguments[2]} has no effect" in command.err


@pytest.mark.parametrize(
    "options", [["state-space", "--dt", "1"], ["covariance", "--tau", "1"], ["simulate", "-n", "9"]]
)
def test_every_command_says_how_it_read_and_doubts_unnamed_columns(command, write, options):
    out = command(options[0], write("1 1e-11\n10 4e-12\n100 2e-12\n"), *options[1:])
    assert "Read as" in out + command.err and "could be τ and a deviation" in command.err


@pytest.mark.parametrize("heading", ["tau,Thêo1\n", "tau,THEO1 dev\n", "# The\u0302o1\n", "tau,Theo_1\n"])
def test_theo_is_refused_by_name(write, heading):
    with pytest.raises(ap.InputError, match="Thêo"):
        ap.read_table(write(f"{heading}1,4e-11\n4,2e-11\n16,1e-11\n"))


@pytest.mark.parametrize(
    "unit", ["W/(m·K)", "95 %", "m/s²", "µg", "kg/(m^2*s)", "deg/h", "°C", "mol/(l·(s))", "V rms", "Ω"]
)
def test_a_unit_that_we_write_reads_back(tmp_path, unit):
    path = tmp_path / "file.csv"
    spectrum = ap.FormulaPSD("2", unit=unit)
    spectrum.to_csv(path, f=[1, 10, 100], quantity="sy")
    assert ap.read_spectrum(path).unit.replace("^2", "²") == unit.replace("^2", "²")
    spectrum.to_csv(path, f=[1, 10, 100], quantity="asd")
    assert ap.read_spectrum(path)(10) == pytest.approx(2)
    table = ap.Table([1, 4, 16], [4, 2, 1], unit=unit)
    table.to_csv(path)
    assert (ap.read_table(path).unit, ap.read_table(path).deviation[0]) == (unit, 4)
    spectrum.state_space(1).save(tmp_path / "m.mat")
    assert loadmat(tmp_path / "m.mat")["unit"][0].isascii()


def test_results_print_on_a_legacy_console(monkeypatch, rafs):
    stream = io.TextIOWrapper(io.BytesIO(), "cp1252")
    monkeypatch.setattr(sys, "stdout", stream)
    d, s = ap.derive("1/sqrt(tau + 1)"), ap.convert(rafs)
    print(d, d.steps, d.notes, rafs, s, s.round_trip, s.state_space(10), ap.compare(rafs), ap.show(d.mu), flush=True)
    assert b"tau" in stream.buffer.getvalue()
