"""Files in the forms that counters, time servers, analysers and sensors write, with made-up numbers.

In cases.tsv, `deviation` is the right value at `tau`, from AllanTools or the generating formula, and `error` its
relative error bar. A file with a `remedy` is ambiguous: a refusal or a warning may name the first of those options.
"""

import csv
import json

import numpy as np
import pytest
from oracle import ROOT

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
