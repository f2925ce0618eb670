"""A seeded generator of datasheets, and a check that their own units give the same spectrum as SI does."""

import math
import random
import tempfile
import warnings
from pathlib import Path
from typing import NamedTuple

from tally import Tally

import allanpsd as ap

DEG, G, HOUR = math.pi / 180, 9.80665, 3600
# The size in SI of each unit of a white noise N, a bias B and a random walk K.
SENSORS = {
    "rad/s": (
        {"°/√h": DEG / 60, "deg/sqrt(hr)": DEG / 60, "deg/s/√Hz": DEG, "mdps/rtHz": DEG / 1000, "rad/√s": 1},
        {"deg/h": DEG / HOUR, "°/hr": DEG / HOUR, "mrad/s": 1e-3, "dps": DEG},
        {"deg/h/√h": DEG / HOUR / 60, "rad/s^1.5": 1},
    ),
    "m/s²": (
        {"µg/√Hz": 1e-6 * G, "ug/sqrt(Hz)": 1e-6 * G, "m/s/√h": 1 / 60, "mm/s/√hr": 1e-3 / 60},
        {"mg": 1e-3 * G, "µg": 1e-6 * G, "m/s^2": 1, "m/s²": 1},
        {"mg/√h": 1e-3 * G / 60, "m/s^2.5": 1},
    ),
    "": ({"/√Hz": 1, "s^0.5": 1}, {"ppb": 1e-9, "ppm": 1e-6}, {"/√day": 86400**-0.5, "/√h": 1 / 60}),
}
TIMES = {"s": 1, "ms": 1e-3, "min": 60, "h": HOUR, "day": 86400}
FORMULAS = (
    "sqrt(N^2/tau + 2*ln(2)/pi*B^2 + K^2*tau/3)",
    "N/sqrt(tau) + 0.664*B",
    "N/sqrt(tau + T)",
    "sqrt(N^2/tau + B^2*T/tau*(2 - T/tau*(3 - 4*exp(-tau/T) + exp(-2*tau/T))))",
    "B*sqrt(T/tau)",
    "max(N/sqrt(tau), B)",
    "2*N^2 + B^2/(pi*f)",
    "4*B^2*T/(1 + (2*pi*f*T)^2) + K^2/f^2",
)


class Case(NamedTuple):
    formula: str
    unit: str
    typed: dict[str, str]
    in_si: dict[str, float]


def draw(seed, index):
    rng = random.Random(f"datasheet/{seed}/{index}")
    formula, unit = FORMULAS[index % len(FORMULAS)], rng.choice(list(SENSORS))
    typed, in_si = {}, {}
    for name, sizes in zip("NBKT", (*SENSORS[unit], TIMES), strict=True):
        if name in formula:
            number, spelling = float(f"{10 ** rng.uniform(-2, 1):.3g}"), rng.choice(list(sizes))
            typed[name], in_si[name] = f"{number} {spelling}", number * sizes[spelling]
    return Case(formula, unit, typed, in_si)


def _spectrum(formula, values):
    if "tau" not in formula:
        return ap.FormulaPSD(formula, values)
    d = ap.derive(formula)
    return ap.to_spectrum(d.discrete or d, "piecewise" if d.discrete else "explicit", values)


def check(case):
    """What was compared. Raises for a fault."""
    tally = Tally()
    with warnings.catch_warnings(), tempfile.TemporaryDirectory() as folder:
        warnings.simplefilter("ignore", ap.AccuracyWarning)
        _spectrum(case.formula, case.typed).save(Path(folder, "s.json"))
        found, expected = ap.load(Path(folder, "s.json")), _spectrum(case.formula, case.in_si)
    assert found.unit == case.unit, f"the unit is '{found.unit}'"
    for f in (1e-5, 0.03, 20):
        tally.near(found(f), expected(f), 1e-9, f"S_y({f})")
    return tally
