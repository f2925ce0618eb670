"""Accuracy of `estimate` and of the fit's band on simulated records, beside the allan-variance package."""

import runpy
from collections.abc import Callable
from functools import partial
from pathlib import Path
from types import SimpleNamespace

import allan_variance
import numpy as np

import allanpsd as ap
from analytic.doubts import held_warnings

TRUTH, SAMPLES, RECORDS = {"N": 1, "B": 0.15, "K": 0.005}, 2**16, 300
SPECTRUM = ap.FormulaPSD("2*N^2 + B^2/(pi*f) + K^2/(2*pi^2*f^2)", TRUTH)
ORACLE = runpy.run_path(str(Path(__file__).parents[1] / "tests/support/oracle.py"))

SENSORS = SimpleNamespace(**runpy.run_path(str(Path(__file__).parents[1] / "tests/support/sensors.py")))
SENSOR_RECORDS = 40


def rival(phase: np.ndarray, effects: list[str] | None) -> list[float]:
    tau, variance = allan_variance.compute_avar(np.diff(phase))
    return allan_variance.estimate_parameters(tau, variance, effects)[0][["white", "flicker", "walk"]].tolist()


def band_holds(table: ap.Table, truth: ap.Spectrum = SPECTRUM) -> np.ndarray:
    with held_warnings():  # of a last row that chance has made too steep
        fitted = ap.convert(table)
    f = np.geomspace(*fitted.band, 30)
    low, high = fitted.interval(f)
    return (low <= truth(f)) & (truth(f) <= high)


def show(label: str, shares: np.ndarray, digits: int = 2) -> None:
    print(f"{label:42}" + "".join(f"{100 * share:9.{digits}f} %" for share in shares))


def show_errors(label: str, values: list[list[float]]) -> None:
    show(label, np.sqrt(np.mean((np.array(values) / list(TRUTH.values()) - 1) ** 2, axis=0)))


def show_sensor(label: str, rates: Callable[[int], np.ndarray], model: str, **truth: float) -> None:
    """The mean error of each parameter, and how often its 95 % interval holds the truth."""
    with held_warnings():  # one fit in some hundreds misses by chance
        records = (
            ap.Record.from_frequency(rates(seed), 1 / SENSORS.RATE, gaps="bridge") for seed in range(SENSOR_RECORDS)
        )
        estimates = [ap.estimate(record.table(), model) for record in records]
    figures = []
    for name, value in truth.items():
        bias = np.mean([e.values[name] for e in estimates]) / value - 1
        coverage = np.mean([e.interval()[name][0] <= value <= e.interval()[name][1] for e in estimates])
        figures.append(f"{name} {bias:+.1%}, {coverage:.0%}")
    print(f"{label:42}{';  '.join(figures)}")


def real_sensors() -> None:
    def plain(seed: int) -> np.ndarray:
        return SENSORS.white(seed) + SENSORS.walk(seed, 0.05)

    print(f"Bias and coverage in {SENSOR_RECORDS} records of {SENSORS.SAMPLES:,} samples")
    for order, name in ((0, "a moving mean"), (1, "a filter of order 1"), (4, "a filter of order 4")):
        filtered = partial(SENSORS.filtered, order=order, corner=SENSORS.RATE / 30)
        show_sensor(f"behind {name}", lambda seed, filtered=filtered: filtered(plain(seed)), "imu", N=1, K=0.05)
    show_sensor(
        "a Markov bias", lambda seed: SENSORS.white(seed) + SENSORS.markov(seed, 2, 3), "markov", N=1, sigma=2, T=3
    )
    show_sensor("1 % lost, and bridged", lambda seed: SENSORS.with_losses(seed, plain(seed), 0.01), "imu", N=1, K=0.05)
    bump = ap.FormulaPSD("(f/0.01)^5/(1 + (f/0.01)^7)")
    inside = [
        band_holds(ap.Record(phase, 1).table(), bump) for phase in bump.simulate(2**15, 1, 1, count=SENSOR_RECORDS)
    ]
    print(f"Under a servo's bump, the fit's band holds the truth {np.mean(inside):.0%} of the time.")


def main() -> None:
    records = SPECTRUM.simulate(SAMPLES, 1, seed=1, count=RECORDS)
    tables = [ap.Record(phase, 1).table() for phase in records]
    print(f"{f'rms error in {RECORDS} records':42}" + "".join(f"{name:>11}" for name in TRUTH))
    show("Cramér–Rao bound", ORACLE["cramer_rao"](*TRUTH.values(), SAMPLES) / list(TRUTH.values()))
    for label, model in (("'imu'", "imu"), ("the three terms", "N^2/tau + 2*ln(2)/pi*B^2 + K^2*tau/3")):
        with held_warnings():  # one fit in some hundreds misses by chance
            estimates = [ap.estimate(table, model, variance=model != "imu") for table in tables]
        show_errors(f"estimate, {label}", [[e.values[name] for name in TRUTH] for e in estimates])
        seen = [[e.values[name] for name in TRUTH] for e in estimates if not e.limits.keys() & TRUTH.keys()]
        show_errors(f"  in the {len(seen)} that show all three", seen)
        intervals = [e.interval() for e in estimates]
        inside = [[ends[name][0] <= value <= ends[name][1] for name, value in TRUTH.items()] for ends in intervals]
        show("  inside its 95 % interval", np.mean(inside, axis=0), 0)
    for label, effects in (("all five terms", None), ("the three terms", ["white", "flicker", "walk"])):
        show_errors(f"allan-variance, {label}", [rival(phase, effects) for phase in records])
    inside = np.mean([band_holds(table) for table in tables], axis=0)
    print(
        f"The fit's 95 % band holds the truth {inside.mean():.0%} of the time, and {inside.min():.0%} at the worst f."
    )


if __name__ == "__main__":
    main()
    real_sensors()
