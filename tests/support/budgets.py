"""A seeded generator of spectra, and a check of each thing that one does with them, by a route of its own."""

import contextlib
import random
import tempfile
import warnings
from pathlib import Path
from typing import NamedTuple

import numpy as np
import quadrature
from scipy import integrate
from tally import Tally

import allanpsd as ap

FILTERS = ("1/(1 + {T}*s)", "1/(1 + {T}*s)^2", "{T}*s/(1 + {T}*s)", "1 - exp(-{T}*s)", "step(1/{T} - f)", "0.5")
FILTERS += ("1/(1 + 0.3*{T}*s + ({T}*s)^2)",)
UNITS = (("", ""), ("", ""), ("", "ppm"), ("Hz", "kHz"), ("deg/h", "rad/s"))


class Case(NamedTuple):
    """Python text. In it, `k` scales every level, and `d` is added to every slope."""

    text: str

    def __str__(self):
        return f"k, d = 1, 0; s = {self.text}"

    def made(self, k=1, d=0):
        return eval(self.text, {"ap": ap, "np": np, "k": k, "d": d})


def _noise(rng, unit):
    level, T = f"{10 ** rng.uniform(-3, 3):.2g}", f"{10 ** rng.uniform(-0.5, 4):.2g}"
    slope = rng.choice([0, 0, -1, -1, -2, -0.5, round(rng.uniform(-2.4, 0.4), 2)])
    tau = f"np.geomspace({rng.choice([1, 10])}, {rng.choice([1e3, 1e5])}, 9)"
    values = f'{{"h": k*{level}, "a": {slope} + d}}'
    return rng.choice(
        [
            f'ap.FormulaPSD("h*f^a", {values}, unit="{unit}")',
            f'ap.FormulaPSD("h*f^a/(1 + (f*{T})^2)", {values}, unit="{unit}")',
            f'ap.FormulaPSD("h*(f^a + f^2)", {values}, f_high={rng.choice([0.5, 20])}, unit="{unit}")',
            f'ap.FormulaPSD("h*(f^a + 0.1*DiracDelta(f - 0.0123))", {values}, unit="{unit}")',
            f'ap.PiecewisePSD([k*{level}/{T}**-({slope}), k*{level}], [{slope} + d, 0], [1/{T}], unit="{unit}")',
            f'ap.TabulatedPSD([1e-4, 0.01, 1, 50], k*{level}*np.array([100, 3, 1, 2]), unit="{unit}")',
            f'ap.convert(ap.Table((t := {tau}), np.sqrt(k*{level}*(1/t + t**({-slope - 1} - d)/{T})), unit="{unit}"))',
        ]
    )


def draw(seed, index):
    rng = random.Random(f"spectrum/{seed}/{index}")
    first, second = (_noise(rng, unit) for unit in rng.choice(UNITS))
    response = rng.choice(FILTERS).format(T=rng.choice([0.3, 7, 170]))
    loop = f"{rng.choice([1e-3, 0.03])}, {rng.choice([None, 0.7, 0.2])}"
    forms = [
        first,
        f"({first} + {second}) / 2",
        f'{first}.filtered("{response}")',
        f"ap.lock({first}, {second}, {loop})",
    ]
    return Case(rng.choice([*forms, f'({first} + {second}).filtered("{response}")']))


@contextlib.contextmanager
def heard():
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always", ap.AccuracyWarning)
        yield caught


def _variance(s, tau, kind="adev"):
    return quadrature.variance(s, tau, kind, s.f_high or np.inf, s.lines)


def _deviations(tally, s, rng):
    tau, kind = 10 ** rng.uniform(0, 4), rng.choice(["adev", "hdev", "mdev", "pdev", "triangle", "sample(2, 1.5)"])
    truth = _variance(s, tau, kind)
    if not truth.error < 1e-3 * truth.value:  # the oracle cannot follow every null of a delay that is far above τ
        tau *= 100
        truth = _variance(s, tau, kind)
    assert truth.error < 1e-3 * truth.value, f"the oracle has no {kind} at {tau}"
    tally.agree(s.deviation(tau, kind) ** 2, truth.value, 1e-5 * truth.value + 10 * truth.error, f"{kind} at {tau}")
    # Two first differences one τ apart, less twice one of them, make a second difference.
    R = s.covariance([0, tau], tau)
    tally.near(2 / 3 * (R[0] - R[1]), s.deviation(tau, "hdev") ** 2, 1e-4, f"the covariance at {tau}")


def _phase_in_time(tally, s):
    """The simulated phase against `time_error`."""
    phase = s.simulate(301, 1, seed=1, count=500)
    errors = phase[:, 300] - phase[:, 100] - 2 * (phase[:, 100] - phase[:, 0])
    tally.near(np.sqrt(np.mean(errors**2)), s.time_error(200, 100), 0.17, "the simulated time error")
    return np.sqrt(np.mean(phase[:, -1] ** 2))


def _correlations(tally, s):
    """The simulated second differences against `covariance`, also at the lags of the filters' delays."""
    lags = np.array([0, 1, 2, 6, 7, 8, 169, 170, 171])
    steps = np.diff(s.simulate(403, 1, seed=2, count=400), 2) / np.sqrt(2)
    products = np.array([np.mean(steps[:, lag:] * steps[:, : steps.shape[1] - lag], axis=1) for lag in lags])
    expected = s.covariance(lags, 1)
    for lag, found, value in zip(lags, products, expected, strict=True):
        tally.agree(found.mean(), value, 5 * found.std() / 20 + 0.02 * expected[0], f"the covariance at lag {lag}")


def _jitter(tally, s):
    f = np.geomspace(0.002, 0.4, 200_001)
    spurs = sum(power / (2 * np.pi * line) ** 2 for line, power in s.lines)
    tally.near(
        s.jitter(f[0], f[-1]) ** 2, integrate.trapezoid(s(f) / (2 * np.pi * f) ** 2, f) + spurs, 1e-3, "the jitter"
    )


def _state_space(tally, s):
    model = s.state_space(1, (1, 1000))
    for tau, stated in zip(model.target.tau[::20], model.target.deviation[::20], strict=True):
        tally.near(stated, s.deviation(tau, model.target.kind), 1e-3, "the target of the state-space model")
    assert np.linalg.eigvalsh(model.Q).min() >= -1e-12 * model.Q.max()
    assert model.round_trip.error < 0.05 or any(note.is_doubt for note in model.notes)


def _linewidth(tally, s):
    """Against the FFT of the coherence on an even grid, where that grid resolves the line."""
    if s.unit not in ("", "Hz") or s.lines.size:
        return
    duration, count = 4096, 2**13
    s = s * float(0.01 / s.deviation(30)) ** 2 if s.unit else s
    hertz = 1 if s.unit else 0.01 / float(s.deviation(30))
    width = s.linewidth(None if s.unit else hertz, duration)
    f = np.geomspace(1 / duration, 200, 20_001)
    t = np.arange(count) * duration / count
    lags = np.unique(np.append(t[1:200], np.geomspace(100, duration, 150)))
    D = [
        4 * hertz**2 * integrate.trapezoid(weights * np.sin(np.pi * f * lag) ** 2, f)
        for weights in [s(f) / f**2]
        for lag in lags
    ]
    g = np.exp(-np.interp(t, [0, *lags], [0, *D]) / 2) * (1 - t / duration)
    shape = np.fft.rfft(g, 64 * count).real - g[0] / 2
    if 0.002 < width < 0.1 and shape[0] == shape.max() and g[1] > 0.9:
        past = int(np.argmax(shape < shape[0] / 2))
        edge = np.interp(shape[0] / 2, shape[[past, past - 1]], [past, past - 1]) / (64 * duration)
        tally.near(width, 2 * edge, 0.015, "the linewidth")


def _files(tally, s):
    with tempfile.TemporaryDirectory() as folder:
        s.save(Path(folder, "s.json"))
        loaded = ap.load(Path(folder, "s.json"))
        assert (loaded.unit, loaded.band, loaded.notes) == (s.unit, s.band, s.notes)
        tally.near(loaded.deviation(33), s.deviation(33), 1e-9, "the saved spectrum")
        with heard() as caught:
            s.to_csv(Path(folder, "s.csv"))
        table = ap.read_spectrum(Path(folder, "s.csv"))
        tau = float(np.sqrt(1 / table.f[0] / table.f[-1]))
        if not caught and s.f_high:  # otherwise the table ends where the spectrum does not
            tally.near(table.deviation(tau), s.deviation(tau), 0.1, f"the table at {tau}")


def check(case):
    """What was compared. Raises for a fault. Every spectrum that is drawn is a valid one."""
    tally = Tally()
    with warnings.catch_warnings(), np.errstate(under="ignore"):
        warnings.simplefilter("error")
        warnings.simplefilter("ignore", ap.AccuracyWarning)
        s, lower, higher = case.made(), case.made(0.999, -0.001), case.made(1.001, 0.001)
        assert repr(s)
        _deviations(tally, s, random.Random(case.text))
        _jitter(tally, s)
        _correlations(tally, s)
        _files(tally, s)
        _state_space(tally, s)
        tally.near(higher.deviation(100), lower.deviation(100), 0.05, "the deviation after a small change")
        size, other = _phase_in_time(tally, lower), _phase_in_time(tally, higher)
        assert 1 / 3 < size / other < 3 or "-0.5" in case.text, (
            f"the simulated phase jumps from {size:.3g} to {other:.3g}"
        )
        with tally.answered_unless():
            _linewidth(tally, s)
    return tally
