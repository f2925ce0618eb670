"""A seeded generator of counters' logs, made from a finely sampled phase, and a check of the spectrum of each."""

import random
import tempfile
import warnings
from pathlib import Path
from typing import NamedTuple

import numpy as np
from tally import Tally

import allanpsd as ap

READINGS, STEPS = 4096, 16  # the steps of the phase in one interval between readings
NOISES = ("2e-22", "1e-23/f", "1e-25/f^2", "2e-22 + 1e-26/f^2", "6.8e-23/f^0.45")


class Case(NamedTuple):
    noise: str
    counter: str
    gate: float
    """In units of `tau0`."""
    tau0: float
    kind: str
    has_drift: bool
    facts: tuple[str, ...]
    seed: int


def draw(seed, index):
    rng = random.Random(f"counter/{seed}/{index}")
    counter = rng.choice(["pi", "lambda"])
    gate = rng.choice([0.25, 0.5, 1] if counter == "pi" else [1, 2])
    kind = rng.choice(["adev", "adev", "hdev", "mdev", "mhdev"])
    facts = tuple(fact for fact in ("errors", "duration") if rng.random() < 0.5)
    has_drift = "h" not in kind and rng.random() < 0.3
    return Case(
        rng.choice(NOISES), counter, gate, rng.choice([0.1, 1, 30]), kind, has_drift, facts, rng.getrandbits(30)
    )


def readings(case, truth):
    """Each is a weighted mean of the frequency over the gate."""
    frequency = truth.simulate((READINGS + 2) * STEPS, case.tau0 / STEPS, seed=case.seed, output="frequency")
    width = round(case.gate * STEPS)
    middles = (np.arange(width) + 0.5) / width
    window = np.ones(width) if case.counter == "pi" else 1 - np.abs(2 * middles - 1)
    return np.convolve(frequency, window / window.sum(), "valid")[::STEPS][:READINGS]


def check(case):
    """What was compared. Raises for a fault."""
    tally, truth, tau0 = Tally(), ap.FormulaPSD(case.noise), case.tau0
    window = {"gate": case.gate * tau0, "counter": case.counter}
    drift = 10 * float(truth.deviation(512 * tau0)) / (512 * tau0) * case.has_drift
    with warnings.catch_warnings(), tempfile.TemporaryDirectory() as folder:
        warnings.simplefilter("error")
        warnings.simplefilter("ignore", ap.AccuracyWarning)
        log = readings(case, truth) + drift * tau0 * np.arange(READINGS)
        whole = ap.Record.from_frequency(log, tau0, **window).table(case.kind)
        noise = truth.deviation(whole.tau[:3], case.kind, tau0=tau0, **window)
        predicted = np.hypot(noise, drift * whole.tau[:3] / np.sqrt(2))
        for measured, value in zip(whole.deviation[:3], predicted, strict=True):
            tally.near(measured, value, 0.15, "a row of the log against its prediction")
        facts = {fact: getattr(whole, fact) for fact in case.facts}
        ap.Table(whole.tau, whole.deviation, kind=case.kind, tau0=tau0, **facts, **window).to_csv(Path(folder, "t.csv"))
        ap.convert(ap.read_table(Path(folder, "t.csv")), drift=case.has_drift).save(Path(folder, "s.json"))
        s = ap.load(Path(folder, "s.json"))
        tally.near(s.deviation(8 * tau0), truth.deviation(8 * tau0), 0.25, "the ADEV without the counter")
        tally.agree(np.log(s(0.03 / tau0) / truth(0.03 / tau0)), 0, np.log(2), "ln S_y over the truth")
        if case.has_drift:
            tally.near(s.drift, drift, 0.5, "the drift")
    return tally
