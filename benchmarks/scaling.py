"""Time and peak memory at the usual size and at ten times that, each in a process of its own."""

import resource
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable
from pathlib import Path

import numpy as np

import allanpsd as ap

Work = Callable[[], object]


def _table(rows: int) -> tuple[np.ndarray, np.ndarray]:
    tau = np.logspace(-3, 3, rows)
    return tau, np.sqrt(1 / tau + 1 + tau)


def fit(size: int, folder: Path) -> Work:
    np.savetxt(folder / "table.txt", np.column_stack(_table(size)), header="tau adev")
    return lambda: ap.convert(ap.read_table(folder / "table.txt"))


def forward(size: int, _: Path) -> Work:
    tau, sigma = _table(size + 1)
    return lambda: ap.convert(tau, sigma, method="piecewise").deviation(tau)


def read(size: int, folder: Path) -> Work:
    np.savetxt(folder / "phase.txt", np.random.default_rng(1).standard_normal(size).cumsum(), fmt="%.15e")
    return lambda: ap.read_record(folder / "phase.txt", "phase", tau0=1).table()


def simulate(size: int, _: Path) -> Work:
    return lambda: ap.convert(*_table(101), method="piecewise").simulate(size, 1, seed=1)


# Each case, its usual size, and how many times the work grows with ten times that size.
CASES = {
    "fit": (fit, 1000, 10),
    "forward": (forward, 100, 100),
    "read": (read, 10**6, 10),
    "simulate": (simulate, 10**6, 10),
}


def measure(name: str, size: int) -> None:
    with tempfile.TemporaryDirectory() as folder:
        prepare = CASES[name][0]
        prepare(100, Path(folder))()  # so that imports are not timed
        work = prepare(size, Path(folder))
        start = time.perf_counter()
        work()
    unit = 1 if sys.platform == "darwin" else 1024
    print(time.perf_counter() - start, resource.getrusage(resource.RUSAGE_SELF).ru_maxrss * unit / 1e6)


def main() -> None:
    for name, (_, size, growth) in CASES.items():
        runs = [subprocess.check_output([sys.executable, __file__, name, str(n)]).split() for n in (size, 10 * size)]
        (small, _), (large, memory) = ([float(x) for x in run] for run in runs)
        print(
            f"{name:9} at {10 * size:>10,}: {large:5.2f} s, {large / small:4.1f} times as long "
            f"for {growth} times the work, {memory:.0f} MB"
        )


if __name__ == "__main__":
    measure(sys.argv[1], int(sys.argv[2])) if sys.argv[1:] else main()
