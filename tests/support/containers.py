"""A seeded generator of tables and records, each written as CSV, JSON, YAML and .mat, which must all read alike.

It also holds the check that a refusal has a remedy, and that the remedy works.
"""

import csv
import io
import json
import math
import random
import re
import tempfile
import warnings
from pathlib import Path
from typing import NamedTuple

import numpy as np
import yaml
from scipy.io import savemat
from tally import Tally

import allanpsd as ap

SECONDS = {"s": 1, "ms": 1e-3, "min": 60, "h": 3600}
SIZES = {"ns": 1e-9, "ps": 1e-12, "ppb": 1e-9, "ppm": 1e-6}
CHANGE_TO_THE_FILE = re.compile(
    r"\b(correct|delete|fill it in|write|export|save|rename|convert|put|join)\b", re.IGNORECASE
)


class Case(NamedTuple):
    seed: int
    index: int

    def __str__(self):
        return f"content = containers.content_of(containers.Case({self.seed}, {self.index}))"


class Content(NamedTuple):
    """`x` in seconds and the `values` without a unit are the truth. None is a missing value."""

    columns: dict[str, list]
    fields: dict[str, str]
    is_record: bool
    kind: str
    x: list[float]
    values: list[float | None]


def draw(seed, index):
    return Case(seed, index)


def content_of(case):
    rng = random.Random(f"container {case.seed} {case.index}")
    is_record, x_unit = rng.random() < 0.5, rng.choice(list(SECONDS))
    if is_record:
        x_name, name, kind, unit = rng.choice(["t", "time"]), "phase", "", rng.choice(["ns", "ps"])
        step = rng.choice([0.5, 2, 10])
        x = [step * n for n in range(rng.randint(30, 80))]
        values = [round(rng.gauss(0, 1), 4) or 1e-4 for _ in x]  # a lone 0 is how Stable32 marks a gap
    else:
        x_name, kind, unit = "tau", rng.choice(["adev", "hdev", "mdev"]), rng.choice(["ppb", "ppm"])
        name, x = rng.choice([kind, "value"]), [rng.choice([1.5, 2, 3]) * 4**n for n in range(rng.randint(4, 8))]
        values = [round(rng.uniform(1, 2) / tau**0.5, 5) for tau in x]
    columns, fields = {}, {}

    def state(key, value):
        """As a field of the file, or in each row."""
        if rng.random() < 0.5:
            fields[key] = value
        else:
            columns[key] = [value] * len(x)

    if rng.random() < 0.5:
        values[rng.choice([-1, len(x) // 2])] = None
    for column, its_unit, numbers in ((x_name, x_unit, x), (name, unit, values)):
        is_in_name = rng.random() < 0.3
        columns[f"{column}_{its_unit}" if is_in_name else column] = numbers
        if not is_in_name:
            state(f"{column}_unit", its_unit)
    if name == "value":
        state("kind", kind)
    if not is_record and rng.random() < 0.5:
        columns["err"] = [round(0.1 * (value or 1), 6) for value in values[:-1]] + [rng.choice([None, 1e-3])]
    if rng.random() < 0.5:
        columns["remark"] = [rng.choice(["", "door open", "fine"]) for _ in x]
    if rng.random() < 0.3:
        columns = {"device": ["K2"] * len(x)} | columns
    truth = [None if value is None else value * SIZES[unit] for value in values]
    return Content(columns, fields, is_record, kind, [each * SECONDS[x_unit] for each in x], truth)


def files(content, rng):
    """The bytes of each format, by its ending."""
    columns, fields = content.columns, content.fields
    rows = [dict(zip(columns, row, strict=True)) for row in zip(*columns.values(), strict=True)]
    text, mat = io.StringIO(), io.BytesIO()
    text.writelines(f"# {key}: {value}\n" for key, value in fields.items())
    csv.writer(text).writerows([list(columns), *(row.values() for row in rows)])
    sparse_rows = [{key: value for key, value in row.items() if value is not None} for row in rows]
    documents = [
        fields | columns,
        fields | {"rows": rows},
        {"meta": fields, "data": sparse_rows},
        {"run": fields | columns},
    ]
    vectors = {
        name: np.array(column, dtype=object if isinstance(column[0], str) else float)
        for name, column in columns.items()
    }
    savemat(mat, rng.choice([fields | vectors, {"run": fields | vectors}]), do_compression=rng.random() < 0.5)
    return {
        "csv": text.getvalue().encode(),
        "json": json.dumps(rng.choice(documents), indent=rng.choice([None, 1])).encode(),
        "yaml": yaml.safe_dump(rng.choice(documents), default_flow_style=rng.choice([False, None])).encode(),
        "mat": mat.getvalue(),
    }


def assert_has_a_remedy(error):
    assert error.remedies or CHANGE_TO_THE_FILE.search(str(error)), f"no remedy in: {error}"


def _check_table(path, content):
    known = [(x, value) for x, value in zip(content.x, content.values, strict=True) if value is not None]
    try:
        table = ap.read_table(path)
    except ap.InputError as error:
        assert None in content.values[:-1] and "a value is missing" in str(error), error
        assert_has_a_remedy(error)
        return "refused"
    assert None not in content.values[:-1] and table.kind == content.kind
    np.testing.assert_allclose(np.column_stack([table.tau, table.deviation]), known, rtol=1e-12)
    if "err" in content.columns:
        np.testing.assert_allclose(table.errors[0], 0.1 * table.deviation[0], rtol=1e-3)
    return "answered"


def _check_record(path, content):
    expected = [math.nan if value is None else value for value in content.values]
    try:
        record, outcome = ap.read_record(path), "answered"
    except ap.InputError as error:
        assert None in content.values[:-1] and error.keyword == "gaps", error
        record, outcome = ap.read_record(path, gaps=error.remedies["gaps"].strip("'")), "refused"
    np.testing.assert_allclose(record.tau0, content.x[1], rtol=1e-9)
    np.testing.assert_allclose(record.phase, expected[:-1] if content.values[-1] is None else expected, rtol=1e-12)
    return outcome


def check(case):
    """What was compared. Raises for a fault."""
    content, outcomes = content_of(case), {}
    with tempfile.TemporaryDirectory() as folder, warnings.catch_warnings():
        warnings.simplefilter("error")
        warnings.filterwarnings("ignore", ".*has no value, so those rows")
        for ending, data in files(content, random.Random(str(case))).items():
            (path := Path(folder, f"data.{ending}")).write_bytes(data)
            outcomes[ending] = (_check_record if content.is_record else _check_table)(path, content)
    assert len(set(outcomes.values())) == 1, outcomes
    return Tally(compared=4 * len(content.x))
