"""A seeded generator of records in mixtures of the forms that loggers write, and the check that they read back."""

import datetime
import json
import random
import tempfile
import warnings
from pathlib import Path
from typing import NamedTuple

import numpy as np
from scipy.io import savemat
from tally import Tally

import allanpsd as ap

FORMS = ("settings", "short row", "stamp lines", "labels", "status lines", "brackets", "hash", "sparse", "comments")
TIMES = (None, "seconds", "tag", "stamp", "rate")
RATES = ("Measurement rate", "Sample rate", "acquisition rate", "Logging rate", "Reading rate", "scan rate")

TAILS = {"rad_s": "rad/s", "deg_s": "deg/s", "deg_h": "deg/h", "m_s": "m/s", "m_s2": "m/s^2", "mps2": "m/s^2"}
TAUS = [60, 600, 3600, 36000]
NAMES = {
    **dict.fromkeys(("ADEV", "gyroAdev", "clockADEV", "oadev", "Allan deviation"), "adev"),
    **dict.fromkeys(("HDEV", "gyroHdev", "clock_ohdev"), "hdev"),
    **dict.fromkeys(("ModADEV", "mod_adev", "MDEV"), "mdev"),
    **dict.fromkeys(("ModHDEV", "mod_hdev", "MHDEV", "modified Hadamard deviation"), "mhdev"),
    **dict.fromkeys(("HTDEV", "Hadamard time deviation"), "htdev"),
    **{"parADEV": "pdev", "triADEV": "triangle", "TDEV": "tdev"},
}


class Case(NamedTuple):
    seed: int
    index: int

    def __str__(self):
        return f"text, options, values, step = logs.written(logs.Case({self.seed}, {self.index}))"


def draw(seed, index):
    return Case(seed, index)


def _stamp(seconds):
    return f"{datetime.datetime(2024, 3, 5, 23, 59) + datetime.timedelta(seconds=seconds):%Y-%m-%d %H:%M:%S.%f}"[:-3]


def written(case):
    """The text of a log, the options that read it, and the samples and the step that are in it."""
    rng = random.Random(f"log {case.seed} {case.index}")
    forms = {form for form in FORMS if rng.random() < 0.25}
    delimiter, time, step = rng.choice(["\t", ",", ";", " ", ", "]), rng.choice(TIMES), rng.choice([0.04, 0.25, 1, 5])
    count, series = rng.randint(60, 400), rng.randint(2, 4)
    if delimiter == " ":
        forms -= {"sparse"}
    if time == "tag":
        forms -= {"brackets"}
    values = np.array([[float(f"{rng.gauss(n, 1):.4f}") for n in range(series)] for _ in range(count)])
    chosen, stride = rng.randrange(series), series if "sparse" in forms else 1
    names = {None: [], "rate": []}.get(time, ["time"]) + ["run"] * ("hash" in forms) + list("abcd"[:series])
    has_header = rng.random() < 0.5 or bool(forms & {"settings", "labels"})

    lines = [f"# {rng.choice(RATES)}: {1 / step:g} Hz"] if time == "rate" else []
    if "settings" in forms:
        lines += ["[Settings]", delimiter.join(["Window", "0", "8"]), delimiter.join(["Unit", "2"]), "[Data]"]
    lines += [delimiter.join(names)] if has_header else []
    if "short row" in forms:
        lines.append("120")
    for n, row in enumerate(values):
        seconds = 100.5 + n * step
        cells = {"seconds": [f"{seconds:.3f}"], "tag": [f"logd[{seconds:.3f}]:"], "stamp": [_stamp(seconds)]}.get(
            time, []
        )
        cells += ["bench_7#1"] * ("hash" in forms)
        cells += [f"{x:.4f}" if stride == 1 or n % stride == place else "" for place, x in enumerate(row)]
        line = f"[{delimiter.join(cells)}]" if "brackets" in forms else delimiter.join(cells)
        lines += [_stamp(seconds)] if "stamp lines" in forms else []
        lines += [delimiter.join(names)] if "labels" in forms and n % 25 == 24 else []
        lines += ["link is up again after 3 tries"] if "status lines" in forms and n % 17 == 16 else []
        lines.append(line + (" # checked" if "comments" in forms and n % 9 == 8 and cells[-1] else ""))

    options = {"column": len(names) - series + chosen + 1}
    options |= {"tau0": step * stride} if time is None else {}
    return (
        rng.choice(["\n", "\r\n"]).join([*lines, ""]),
        options,
        values[chosen % stride :: stride, chosen],
        step * stride,
    )


def _assert_holds(record, values, step):
    assert abs(record.tau0 / step - 1) < 1e-6, (record.tau0, step)  # a float holds the seconds since 1970 to 2e-7
    steps = np.diff(record.phase)
    np.testing.assert_allclose(steps - steps[0], (values - values[0]) * record.tau0, atol=1e-8, equal_nan=False)


def check(case):
    """What was compared. Raises for a fault."""
    text, options, values, step = written(case)
    with tempfile.TemporaryDirectory() as folder, warnings.catch_warnings():
        warnings.simplefilter("ignore", ap.AccuracyWarning)  # of lines that are skipped
        Path(folder, "log.txt").write_bytes(text.encode())
        _assert_holds(ap.read_record(Path(folder, "log.txt"), "rate", **options), values, step)
        _check_remedies(Path(folder, "log.txt"), {"quantity": "rate", "unit": "1"} | options, values, step)
        savemat(Path(folder, "log.mat"), {"x": values, "other": values[:9], "fs": 3}, do_compression=case.index % 2)
        _assert_holds(ap.read_record(Path(folder, "log.mat"), "rate", step, column="x"), values, step)
        _check_struct(Path(folder, "struct.mat"), case, values, step + 0.01)
        _check_table(Path(folder, "table.txt"), case)
    return Tally(compared=3 * values.size + len(TAUS))


def _check_remedies(path, right, values, step):
    """Start with no option, and add only those that each refusal names."""
    given = {}
    while True:
        try:
            return _assert_holds(ap.read_record(path, **given), values, step)
        except ap.InputError as error:
            asked = {name: right[name] for name in error.remedies if name in right and name not in given}
            assert asked, f"with {given}, nothing that helps is named in: {error}"
            given |= asked


def _check_struct(path, case, values, step):
    """Two channels at different rates, some levels down, with a unit in the name."""
    rng = random.Random(f"struct {case}")
    tail, unit = rng.choice(list(TAILS.items()))
    times = step * np.arange(values.size)
    own = {rng.choice(["t", "time"]): rng.choice([times, 739000.3 + times / 86400]), f"x_{tail}": values}
    other = {"time": times[: rng.choice([None, 30])] / 10, "y": values[: rng.choice([None, 30])]}
    savemat(path, {"log": {"fast": other, "slow": own, "remark": "text"}})
    record = ap.read_record(path, "rate", column=f"log.slow.x_{tail}")
    assert record.unit == unit and abs(record.tau0 / step - 1) < 1e-4, (record.unit, record.tau0)
    np.testing.assert_allclose(np.diff(record.phase, 2) / record.tau0, np.diff(values), atol=1e-7)


def _check_table(path, case):
    rng = random.Random(f"table {case}")
    (name, kind), sigmas = rng.choice(list(NAMES.items())), [float(f"{rng.uniform(1, 3) / x:.3g}") * 1e-9 for x in TAUS]
    pairs = list(zip(TAUS, sigmas, strict=True))
    forms = [
        f"tau,{name}\n" + "".join(f"{x},{y}\n" for x, y in pairs),
        f"{name}\n" + "".join(f"{x // 60} min: {y}\n" for x, y in pairs),
        f"# {name}\n" + "".join(f"{y} {rng.choice(['@', 'at'])} {x} s\n" for x, y in pairs),
        f"tau;{';'.join(map(str, TAUS))}\n{name};{';'.join(map(str, sigmas))}\n",
        f"--tau----{name.replace(' ', '_')}--\n" + "".join(f"{x} {y}\n" for x, y in pairs),
        json.dumps({"tau": TAUS, name: sigmas}, indent=rng.choice([None, 1])),
        json.dumps({"clock": {name: pairs}}, indent=rng.choice([None, 1])),
        json.dumps([{"tau": x, name: y} for x, y in pairs]),
        "rows:\n" + "".join(f"  - tau: {x}\n    {name}: {y}\n" for x, y in pairs),
        f"{name}:\n" + "".join(f"  - [{x}, {y}]\n" for x, y in pairs),
        f"{name}:\n" + "".join(f"  {x}: {y}\n" for x, y in pairs),
    ]
    path.write_text(text := rng.choice(forms))
    table, expected = ap.read_table(path), ap.Table(TAUS, sigmas, kind=kind)
    assert (table.stated_kind, table.tau.tolist()) == (kind, TAUS), text
    np.testing.assert_allclose(table.deviation, expected.deviation, rtol=1e-12)
