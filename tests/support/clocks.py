"""A seeded generator of clocks' records, simulated in the time domain, and how often both fits hold their truth.

Each record draws all of these together: the mix of noises, a drift or none, the counter and its gate, the kind of
deviation, the length, and the form in which the fits get it.
"""

import random
import warnings
from collections import defaultdict
from typing import NamedTuple

import numpy as np
from scipy import signal
from tally import Tally

import allanpsd as ap
from allanpsd.estimation.fitting import estimate_rows

STEPS = 8  # of the simulation, in one interval between readings
ALPHA = {"h2": 2, "h0": 0, "hm1": -1, "hm2": -2}
MIXES = ("h0", "h0 hm2", "h0 hm1", "h0 hm1 hm2", "h2 h0", "h2 h0 hm2")
WINDOWS = (("pi", 1), ("pi", 1), ("pi", 0.5), ("pi", 0.25), ("lambda", 1), ("lambda", 2))
FORMS = ("record", "duration", "errors", "bare")
FEWEST_FOR_RATES, LEAST_COVERAGE, MOST_MISFITS = 300, 0.9, 0.05
MISFITS = ap.Code.MISFIT, ap.Code.GROSS_MISFIT


class Case(NamedTuple):
    levels: dict[str, float]
    drift: float
    counter: str
    gate: float
    """In units of `tau0`."""
    tau0: float
    kind: str
    size: int
    form: str
    seed: int

    @property
    def factors(self):
        return {
            "noises": " ".join(self.levels),
            "drift": bool(self.drift),
            "counter": f"{self.counter} {self.gate:g}",
            "kind": self.kind,
            "length": self.size,
            "form": self.form,
        }


def draw(seed, index):
    rng = random.Random(f"clock/{seed}/{index}")
    size, tau0, (counter, gate) = rng.choice([3000, 20_000, 100_000]), rng.choice([0.1, 1, 30]), rng.choice(WINDOWS)
    h0 = 10 ** rng.uniform(-25, -20)

    def corner(shortest, longest):
        """A τ at which a term equals white FM, as a power of the number of readings."""
        return tau0 * size ** rng.uniform(shortest, longest)

    levels = {
        "h2": h0 * 13 * tau0 * corner(0.1, 0.3),
        "h0": h0,
        "hm1": h0 / (2.77 * corner(0.35, 0.7)),
        "hm2": h0 / (13.2 * corner(0.45, 0.85) ** 2),
    }
    drift = rng.choice([0, 1]) * rng.choice([-1, 1]) * (h0 / corner(0.4, 0.85) ** 3) ** 0.5
    present = {name: levels[name] for name in rng.choice(MIXES).split()}
    kind, form = rng.choice(["adev", "adev", "hdev", "mdev"]), rng.choice(FORMS)
    return Case(present, drift, counter, gate, tau0, kind, size, form, rng.getrandbits(30))


def _flicker(rng, size):
    """With S = 1/f: white noise through the square root of an integrator, after a start of the same length."""
    k = np.arange(1, 2 * size)
    response = np.cumprod(np.append(1, (k - 0.5) / k))
    return np.sqrt(np.pi) * signal.fftconvolve(rng.standard_normal(2 * size), response)[size : 2 * size]


def _white_phase(rng, case, size):
    """With S_y = f². A plain counter passes it up to 1/(2 gate), and a Λ counter needs no cut-off."""
    stride = round(case.gate * STEPS) if case.counter == "pi" else 1
    f_high = STEPS / (2 * stride * case.tau0)
    samples = np.sqrt(f_high) / (2 * np.pi) * rng.standard_normal(size // stride + 1)
    return signal.resample(samples, samples.size * stride)[: size + 1]


def readings(case):
    """Each is a weighted mean of the frequency over the gate."""
    rng, size, dt = np.random.default_rng(case.seed), (case.size + 2) * STEPS, case.tau0 / STEPS
    noises = {
        "h2": lambda: np.diff(_white_phase(rng, case, size)) / dt,
        "h0": lambda: rng.standard_normal(size) / np.sqrt(2 * dt),
        "hm1": lambda: _flicker(rng, size),
        "hm2": lambda: np.cumsum(rng.standard_normal(size)) * np.pi * np.sqrt(2 * dt),
    }
    frequency = case.drift * dt * np.arange(size) + sum(np.sqrt(h) * noises[name]() for name, h in case.levels.items())
    width = round(case.gate * STEPS)
    window = np.ones(width) if case.counter == "pi" else np.convolve(np.ones(width // 2), np.ones(width // 2))
    return np.convolve(frequency, window / window.sum(), "valid")[::STEPS][: case.size]


def as_given(case):
    """The record, or its table with no more facts than the form has."""
    window = {"gate": case.gate * case.tau0, "counter": case.counter}
    record = ap.Record.from_frequency(readings(case), case.tau0, **window)
    if case.form == "record":
        return record
    whole = record.table(case.kind)
    facts = {} if case.form == "bare" else {case.form: getattr(whole, case.form)}
    if (case.counter, case.gate) != ("pi", 1) or case.kind == "mdev":  # elsewhere the sampling changes no row
        facts |= {"tau0": case.tau0, **window}
    return ap.Table(whole.tau, whole.deviation, kind=case.kind, **facts)


def fits(case):
    """The estimate and the spectrum."""
    data, sees_drift = as_given(case), case.kind != "hdev"
    table, record = (data.table(case.kind), data) if case.form == "record" else (data, None)
    with warnings.catch_warnings():
        warnings.simplefilter("error")
        warnings.simplefilter("ignore", ap.AccuracyWarning)
        e = estimate_rows(table, record, "clock", False, None, None, None)  # as the command, which takes any kind
        return e, ap.convert(data, kind=case.kind, drift=bool(case.drift) and sees_drift)


def _shares_held(case, e, s):
    """For each interval, 1 if it holds the truth; for the band, the share of its frequencies at which it does."""
    truth = case.levels | {"drift": abs(case.drift)}
    held = {name: float(low <= truth.get(name, 0) <= high) for name, (low, high) in e.interval().items()}
    # The fit says that it takes white PM under dead time as FM, and that S_y is then far lower.
    is_caveat = "h2" in case.levels and any("read as frequency noise" in note for note in s.notes)
    if not is_caveat:
        f = np.geomspace(s.band[0], 0.1 / case.tau0, 12)
        density, (low, high) = sum(h * f ** ALPHA[name] for name, h in case.levels.items()), s.interval(f)
        held["band"] = float(np.mean((low <= density) & (density <= high)))
    return held


def check(case):
    """What was compared. Raises for a fault."""
    tally, (e, s) = Tally(), fits(case)
    first = e.table.tau[0]
    tally.near(1 + e.residuals[0], 1, 0.1, f"the model at τ = {first:g} s")
    tally.near(1 + s.residuals(s.source)[0], 1, 0.1, f"the spectrum at τ = {first:g} s")
    misfits = {name: any(note.code in MISFITS for note in fit.notes) for name, fit in (("estimate", e), ("convert", s))}
    tally.trial = case.factors, _shares_held(case, e, s), misfits
    return tally


def rates(trials):
    """How often the truth is held, for each parameter and each value of each factor; and how often each fit warns."""
    held, warned = defaultdict(list), defaultdict(list)
    for factors, shares, misfits in trials:
        for name, share in shares.items():
            held[name].append(share)
            for factor, value in factors.items():
                held[f"{'band' if name == 'band' else 'intervals'}, {factor} {value}"].append(share)
        for name, is_warned in (*misfits.items(), ("either", any(misfits.values()))):
            warned[name].append(is_warned)
    return tuple({name: float(np.mean(values)) for name, values in found.items()} for found in (held, warned))


def judge(tallies):
    """A line on the rates, and whether they are met. Too few records cannot show that."""
    held, warned = rates([tally.trial for tally in tallies])
    shown = [name for name in held if "," not in name] + [min(held, key=held.get)]
    line = "holds the truth: " + ", ".join(f"{name} {held[name]:.1%}" for name in shown) + " (the lowest); misfits: "
    line += ", ".join(f"{name} {rate:.1%}" for name, rate in warned.items())
    is_met = min(held.values()) >= LEAST_COVERAGE and warned["either"] <= MOST_MISFITS
    return line, is_met or len(tallies) < FEWEST_FOR_RATES
