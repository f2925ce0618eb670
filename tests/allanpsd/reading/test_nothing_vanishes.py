"""Each column and field of a file is used, or is named to the user."""

import io
import json
import struct
import zlib

import containers
import numpy as np
import pytest
import yaml
from scipy.io import savemat

import allanpsd as ap

TAU, ADEV, ERRORS = [1, 4, 16], [4e-12, 2e-12, 1e-12], [4e-13, 2e-13, 1e-13]
PAIRS = [[*pair] for pair in zip(TAU, ADEV, strict=True)]
LISTS = {"tau": TAU, "adev": ADEV}


def rows(**more):
    return [{"tau": tau, "adev": adev, **more} for tau, adev in PAIRS]


def text(header, row):
    return "\n".join([header, *(row.format(t=t, a=a, e=e) for t, a, e in zip(TAU, ADEV, ERRORS, strict=True)), ""])


def octave(**matrices):
    bodies = {name: "".join(f" {' '.join(map(str, row))}\n" for row in value) for name, value in matrices.items()}
    return "".join(f"# name: {name}\n# type: matrix\n{body}\n\n" for name, body in bodies.items())


def read(write, content, **options):
    return ap.read_table(write(content if isinstance(content, str) else json.dumps(content)), **options)


IN_HOURS = {
    "a mapping of units": LISTS | {"units": {"tau": "h"}},
    "a list of units": {"columns": ["tau", "adev"], "units": ["h", ""], "data": PAIRS},
    "beside the list": {"tau": {"unit": "h", "values": TAU}, "adev": {"values": ADEV}},
    "beside each value": [{"tau": {"value": tau, "unit": "h"}, "adev": adev} for tau, adev in PAIRS],
    "in each row": rows(tauUnit="h"),
    "in the header of a list": [["tau (h)", "adev"], *PAIRS],
    "a row of units with empty cells": text("tau,adev,err\nh,,", "{t},{a},{e}"),
    "a column after the taus": text("tau,unit,adev", "{t},h,{a}"),
    "YAML's block lists": yaml.safe_dump(LISTS | {"tau_unit": "h"}),
    "YAML on one line": yaml.safe_dump(rows(tau_unit="h"), default_flow_style=True),
    "OpenCV's YAML": "%YAML:1.0\ntau_unit:\th\ntau:\t[1, 04, 16]\nadev: [4e-12, 2e-12, 1e-12]\n",
    "loose YAML": "My clock\nname: a: b\ntau_unit: h\ntau:[1, 4, 16]\nadev: [4e-12, 2e-12, 1e-12]\n",
}


@pytest.mark.parametrize("content", IN_HOURS.values(), ids=IN_HOURS)
def test_a_unit_is_used_wherever_it_stands(write, content):
    table = read(write, content)
    assert (table.tau.tolist(), table.deviation.tolist()) == ([3600, 14400, 57600], ADEV)


OF_MDEV = {
    "pandas' columns": {"tau": dict(enumerate(TAU)), "mdev": dict(enumerate(ADEV))},
    "pandas' split": {"columns": ["tau", "mdev"], "index": [0, 1, 2], "data": PAIRS},
    "a group beside the taus": {"tau": TAU, "results": {"mdev": ADEV, "err": ERRORS}},
    "a field": {"meta": {"statistic": "mdev"}, "tau": TAU, "value": ADEV},
    "Octave's vectors": octave(tau=[TAU], mdev=[ADEV]),
    "Octave's matrices": octave(psd=[[2, 1], [3, 1]], mdev=PAIRS),
    "under a spectrum": text("offset (Hz),L (dBc/Hz)", "{t},-10{t}") + text("tau,mdev", "{t},{a}"),
}


@pytest.mark.parametrize("content", OF_MDEV.values(), ids=OF_MDEV)
def test_the_table_and_its_kind_are_found(write, content):
    table = read(write, content)
    assert (table.kind, table.tau.tolist(), table.deviation.tolist()) == ("mdev", TAU, ADEV)


@pytest.mark.parametrize(
    "names", ["err-,err+", "-err,+err", "err_minus,err_plus", "uncertainty below,uncertainty above", "err_l,err_h"]
)
@pytest.mark.parametrize("sign", ["", "-"])
def test_distances_below_and_above_are_errors(write, names, sign):
    assert read(write, text(f"tau,adev,{names}", "{t},{a}," + sign + "{e},{e}")).errors == pytest.approx(ERRORS)


@pytest.mark.parametrize(
    ("content", "option"),
    [
        ({"kind": "mdev", "rows": rows()}, "`kind`"),
        ({"kind": "other", "tau": TAU, "value": ADEV}, "`kind`"),
        ({"tau_s": TAU, "adev": ADEV, "tau_unit": "h"}, "`x_unit`"),
        (LISTS | {"scale": 1e-3}, "`unit`"),
        (rows(unit="h"), "`x_unit`"),
    ],
)
def test_a_field_that_is_not_used_is_named(write, content, option):
    with pytest.warns(ap.AccuracyWarning, match=option):
        read(write, content)


OTHER = {"tau": TAU, "adev": ERRORS, "tau_unit": "h"}
SEVERAL = {
    "an object": {"K2": LISTS, "K1": OTHER},
    "named series": [{"name": "K2"} | LISTS, {"name": "K1"} | OTHER],
    "labels": text("clock,tau,adev", "K1,{t},{a}") + text("", "K10,{t},{e}")[1:],
    "numbers": text("id,tau,adev", "1,{t},{a}") + text("", "2,{t},{e}")[1:],
    "kinds": text("kind,tau,value", "adev,{t},{a}") + text("", "mdev,{t},{e}")[1:],
    "nothing between": text("tau,adev", "{t},{a}") + text("", "{t},{e}")[1:],
    "two headings": text("tau,adev", "{t},{a}") + text("tau,mdev", "{t},{e}"),
}


@pytest.mark.parametrize("content", SEVERAL.values(), ids=SEVERAL)
def test_several_tables_are_listed_with_an_option_that_works(write, content):
    with pytest.raises(ap.InputError) as refusal:
        read(write, content)
    table = read(write, content, **{key: value.strip("'") for key, value in refusal.value.remedies.items()})
    assert (table.tau.tolist(), table.deviation.tolist()) == (TAU, ADEV)


ALIASES = "a: &a [1, 2, 3, 4]\n" + "".join(
    f"{b}: &{b} [{f'*{a}, ' * 9}]\n" for a, b in zip("abcdefg", "bcdefgh", strict=True)
)
REFUSED = {
    "MTIE": text("tau (s),Maximum Time Interval Error (ns)", "{t},{a}"),
    "Λ variance": text("tau,Lambda variance", "{t},{a}"),
    "holds no numbers": {"tau": TAU, "adev": [None] * 3, "err": ERRORS},
    "'n.a.' is not": {"tau": TAU, "adev": [4e-12, "n.a.", 1e-12], "err": ERRORS},
    "a value is missing": "tau,1,4,16\nadev,4e-12,,1e-12\nerr,1e-13,1e-13,1e-13\n",
    "several units": [row | {"tau_unit": unit} for row, unit in zip(rows(), ["s", "min", "h"], strict=True)],
    "'adev' is repeated": '{"tau": [1, 2], "adev": [1e-3, 2e-3], "adev": [3e-3, 4e-3]}',
    "'tau' is repeated": "tau: [1, 2]\nadev: [1e-3, 2e-3]\ntau:\n- 1\n- 2\n",
    "aliases expand": ALIASES,
    "not valid YAML": "tau:\n- 1\n- 2\nadev:\n- 1e-3\n - 2e-3: [\n",
    "limit of 50,000 lines": json.dumps({"tau": [*range(1, 30_000)], "adev": [1e-12] * 29_999}, indent=1),
}


@pytest.mark.parametrize("cause", REFUSED)
def test_a_refusal_names_its_cause_and_a_remedy(write, cause):
    with pytest.raises(ap.InputError, match=cause) as refusal:
        read(write, REFUSED[cause])
    containers.assert_has_a_remedy(refusal.value)


def log(header):
    return header + "\n" + "".join(f"{n / 2},{(-1) ** n},{n / 4},{(-1) ** n}\n" for n in range(20))


@pytest.mark.parametrize("header", ["t1,y1,t2,y2", "a_time,a_y,b_time,b_y", "time_a,y_a,time_b,y_b"])
def test_a_column_takes_the_time_with_its_label(write, header):
    steps = [ap.read_record(write(log(header)), "rate", column=column).tau0 for column in (2, 4)]
    assert steps == [0.5, 0.25]


def test_two_times_with_no_label_are_a_question(write):
    with pytest.raises(ap.InputError, match="x_column"):
        ap.read_record(write(log("time,a,elapsed,b")), "rate", column="b")
    with pytest.warns(ap.AccuracyWarning, match="x_column"):
        ap.read_record(write(log("")), "rate", column=4)


def cell_arrays(**columns):
    stream = io.BytesIO()
    savemat(stream, {name: np.array(cells, dtype=object) for name, cells in columns.items()})
    return stream.getvalue()


@pytest.mark.parametrize("adev", [[4e-12, "n/a", 1e-12], [4e-12, "", 1e-12], ["4e-12", "n/a", "1e-12"], ["", "", ""]])
def test_a_text_in_a_cell_array_does_not_remove_its_column(write, adev):
    with pytest.raises(ap.InputError, match=r"'adev'.*a value is missing"):
        ap.read_table(write(cell_arrays(tau=[1, 4, 16], adev=adev, err=[4e-13, 2e-13, 1e-13])))


def test_a_cell_array_of_empty_remarks_is_no_rival_to_the_values(write):
    values = [4e-12, 2e-12, 1e-12]
    table = ap.read_table(write(cell_arrays(tau=[1, 4, 16], value=values, remark=["", "", ""])))
    assert table.deviation.tolist() == values


def test_the_size_of_a_mat_file_is_checked_before_it_is_unpacked(write, monkeypatch):
    stream, packer = io.BytesIO(), zlib.compressobj(1)
    savemat(stream, {})
    packed = b"".join(packer.compress(bytes(10**7)) for _ in range(81)) + packer.flush()
    monkeypatch.setattr("scipy.io.loadmat", lambda *_, **__: pytest.fail("it was loaded"))
    with pytest.raises(ap.InputError, match="800 MB once unpacked"):
        ap.read_table(write(stream.getvalue() + struct.pack("=2I", 15, len(packed)) + packed))
