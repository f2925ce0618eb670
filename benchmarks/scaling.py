"""Time and peak memory at the usual size and at ten times that, each in a process of its own."""

import resource
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable
from pathlib import Path
from statistics import median

import numpy as np

import allanpsd as ap

Work = Callable[[], object]


def _table(rows: int) -> tuple[np.ndarray, np.ndarray]:
    tau = np.logspace(-3, 3, rows)
    return tau, np.sqrt(1 / tau + 1 + tau)


def fit(size: int, folder: Path) -> Work:
    np.savetxt(folder / "table.txt", np.column_stack(_table(size)) * [1, 1e-12], header="tau adev")
    return lambda: ap.convert(ap.read_table(folder / "table.txt"))


def forward(size: int, _: Path) -> Work:
    tau, sigma = _table(size + 1)
    return lambda: ap.convert(tau, sigma, method="piecewise").deviation(tau)


def read(size: int, folder: Path) -> Work:
    np.savetxt(folder / "phase.txt", 1e-12 * np.random.default_rng(1).standard_normal(size).cumsum(), fmt="%.15e")
    return lambda: ap.read_record(folder / "phase.txt", "phase", tau0=1).table()


def simulate(size: int, _: Path) -> Work:
    return lambda: ap.convert(*_table(101), method="piecewise").simulate(size, 1, seed=1)


def many_series(size: int, _: Path) -> Work:
    return lambda: ap.FormulaPSD("1 + 1/f").simulate(10, 1, seed=1, count=size)


def round_trip(size: int, _: Path) -> Work:
    return lambda: ap.convert(*_table(size + 1), method="piecewise").round_trip


def explicit(size: int, _: Path) -> Work:
    d, tau = ap.derive(f"1/(tau + {size}/30)", variance=True), _table(size)[0]
    return lambda: ap.to_spectrum(d, "explicit", tau=tau).round_trip


def _measured(rows: int) -> ap.Table:
    """A table of a clock's record, whose rows are an octave apart if there are few."""
    phase = ap.FormulaPSD("2e-24 + 1e-26/f + 1e-29/f^2").simulate(2**17, 1, seed=1)
    return ap.Record(phase, 1).table(tau=np.unique(np.geomspace(1, 2**15, rows).round()))


def estimate(size: int, _: Path) -> Work:
    table = _measured(size)
    return lambda: ap.estimate(table)


def band(size: int, _: Path) -> Work:
    table, f = _measured(size), np.geomspace(1e-6, 1, 100 * size)
    return lambda: ap.convert(table).interval(f)


def state_space(size: int, _: Path) -> Work:
    """The size is the band's longest τ, and the work grows with the band's decades."""
    return lambda: ap.FormulaPSD("1e-26/f").state_space(1, (1, size))


# Each case, its usual size, and how many times the work grows with ten times that size.
CASES = {
    "fit": (fit, 1000, 10),
    "forward": (forward, 100, 100),
    "read": (read, 10**6, 10),
    "simulate": (simulate, 10**6, 10),
    "many series": (many_series, 10**5, 10),
    "round trip": (round_trip, 1000, 100),
    "explicit": (explicit, 100, 10),
    "estimate": (estimate, 16, 10),
    "band": (band, 16, 10),
    "state space": (state_space, 10**5, 1.2),
}
PROCESSES = 3


def measure(name: str, size: int) -> None:
    with tempfile.TemporaryDirectory() as folder:
        prepare = CASES[name][0]
        prepare(90, Path(folder))()  # so that imports are not timed; at another size, so that no result is reused
        work = prepare(size, Path(folder))
        start = time.perf_counter()
        work()
    unit = 1 if sys.platform == "darwin" else 1024
    print(time.perf_counter() - start, resource.getrusage(resource.RUSAGE_SELF).ru_maxrss * unit / 1e6)


def medians(name: str, size: int) -> tuple[float, float]:
    """The seconds and the megabytes."""
    runs = [subprocess.check_output([sys.executable, __file__, name, str(size)]).split() for _ in range(PROCESSES)]
    return median(float(run[0]) for run in runs), median(float(run[1]) for run in runs)


def main() -> None:
    print(f"The median of {PROCESSES} fresh processes")
    for name, (_, size, growth) in CASES.items():
        (small, _), (large, memory) = medians(name, size), medians(name, 10 * size)
        print(
            f"{name:11} at {size:>9,}: {small:5.3f} s; at ten times that: {large:5.2f} s, "
            f"{large / small:4.1f} times as long for {growth} times the work, {memory:.0f} MB"
        )


if __name__ == "__main__":
    measure(sys.argv[1], int(sys.argv[2])) if sys.argv[1:] else main()
