"""Files in the forms that counters, time servers, analysers and sensors write, with made-up numbers.

In cases.tsv, `deviation` is the right value at `tau`, from AllanTools or the generating formula, and `error` its
relative error bar. A file with a `remedy` is ambiguous: a refusal or a warning may name the first of those options.
"""

import csv
import json
import re

import numpy as np
import pytest
from oracle import ROOT

import allanpsd as ap
from allanpsd.cli import main

FOLDER = ROOT / "tests/data/cases"
CASES = list(csv.DictReader((FOLDER / "cases.tsv").read_text().splitlines(), delimiter="\t"))


def assert_right(case, report):
    is_spectrum = case["command"].startswith("deviation")
    table = report if is_spectrum else report["spectrum"]["source"]
    (row,) = np.flatnonzero(np.abs(np.divide(table["tau"], float(case["tau"])) - 1) < 1e-6)
    assert table["deviation"][row] == pytest.approx(float(case["deviation"]), rel=0.03 if is_spectrum else 0.005, abs=0)
    if case["error"]:
        assert table["errors"][row] / table["deviation"][row] == pytest.approx(float(case["error"]), rel=0.01)


@pytest.mark.parametrize("case", CASES, ids=lambda case: case["file"])
def test_case(case, command, capsys):
    verb, *options = case["command"].split()
    arguments = [
        verb,
        str(FOLDER / case["file"]),
        *options,
        "--json",
        *(["--tau", case["tau"]] if verb == "deviation" else []),
    ]
    remedy = case["remedy"].split()
    assert_right(case, json.loads(command(*arguments, *remedy)))
    if remedy:
        status, (out, message) = main(arguments), capsys.readouterr()
        if remedy[0] not in message:
            assert status == 0, message
            assert_right(case, json.loads(out))


@pytest.mark.parametrize(
    "case", [c for c in CASES if c["remedy"] or " " in c["command"]], ids=lambda case: case["file"]
)
def test_the_options_that_refusals_name_lead_to_the_right_value(case, capsys):
    verb, *words = f"{case['command']} {case['remedy']}".split()
    right = {option.split()[0]: option.split() for option in re.findall(r"--\S+(?: (?!--)\S+)*", " ".join(words))}
    arguments = [verb, str(FOLDER / case["file"]), "--json", *(["--tau", case["tau"]] if verb == "deviation" else [])]
    for wish in {"--carrier", "--variance", "--match", "--column"} & set(
        case["command"].split()
    ):  # what the user wants
        arguments += right.pop(wish)
    while True:
        status, (out, message) = main(arguments), capsys.readouterr()
        named = [option for option in right if option in message.split("The first rows")[0]]
        assert named or not status, message
        if not named:
            return assert_right(case, json.loads(out))
        arguments += [word for option in named for word in right.pop(option)]


def test_a_heading_over_a_group_belongs_to_each_column():
    record = ap.read_record(FOLDER / "group_headings.csv", "rate", column="Gyro Y")
    assert (record.tau0, record.table().deviation[0]) == pytest.approx((0.02, 5.201e-3), rel=1e-3)
    with pytest.raises(ap.InputError, match=r"'Accel Y'.*'Gyro Y'"):
        ap.read_record(FOLDER / "group_headings.csv", "rate", column="Y")


def test_a_kind_in_each_row_is_used():
    assert ap.read_table(FOLDER / "kind_in_each_row.json").kind == "mdev"


def test_a_column_named_unit_may_name_the_device():
    table = ap.read_table(FOLDER / "label_column_named_unit.csv")
    assert (table.unit, table.tau[0], table.deviation[0]) == ("", 100, 5e-13)


def test_a_missing_value_does_not_remove_its_column():
    with pytest.warns(ap.AccuracyWarning, match="has no value"):
        table = ap.read_table(FOLDER / "null_in_column.json")
    assert (table.deviation.tolist(), table.errors[0]) == ([4e-12, 2e-12, 1e-12], pytest.approx(4e-13))


def test_an_estimate_that_misses_a_bump_is_not_saved(command):
    assert "does not fit" in command("estimate", FOLDER / "periodic_bump.csv", "-o", "fit.json", status=2)
