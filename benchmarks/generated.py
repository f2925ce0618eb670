"""The processor time of generated formulas and masks, in one warm process: ``make bench``.

A formula's time is that of `derive` or `forward`, the text of the result, and its asymptotes. A mask's is that of
`discrete` and its report. The ratio is to the time of ``import sympy`` in a fresh process.
"""

import gc
import json
import subprocess
import sys
import time
import warnings
from contextlib import suppress
from pathlib import Path
from statistics import median

import numpy as np

import allanpsd as ap

PROCESSES, COUNT, WARMING = 3, 300, 20
TARGETS = {"formulas": (None, 1.2, 4), "masks": (None, None, 4)}


def _run_formula(seed: int, index: int) -> None:
    from formulas import draw

    case = draw(seed, index)
    with suppress(ap.InputError):
        result = case.run(ap)
        repr((ap.show(result), ap.asymptotes(result)) if case.variable == "f" else (result.results, result.asymptotes))


def _run_mask(seed: int, index: int) -> None:
    from masks import draw, run

    run(draw(seed, index))


def once(family: str, seed: int) -> list[float]:
    """The median, the 95th percentile, the longest time, and that of importing SymPy."""
    sys.path.insert(0, str(Path(__file__).parents[1] / "tests/support"))
    warnings.simplefilter("ignore", ap.AccuracyWarning)
    gc.set_threshold(100_000)  # as the command does
    times = []
    for index in range(-WARMING, COUNT):
        start = time.process_time()
        (_run_formula if family == "formulas" else _run_mask)(seed, index)
        times.append(time.process_time() - start)
    start = time.perf_counter()
    subprocess.run([sys.executable, "-c", "import sympy"], check=True)
    return [*np.percentile(times[WARMING:], [50, 95, 100]).tolist(), time.perf_counter() - start]


def report(family: str) -> None:
    commands = ([sys.executable, __file__, family, str(seed)] for seed in range(PROCESSES))
    runs = [json.loads(subprocess.check_output(command)) for command in commands]
    print(f"{COUNT} generated {family}: the median of {PROCESSES} processes with different seeds, and the range")
    for column, (name, target) in enumerate(zip(("median", "95 %", "longest"), TARGETS[family], strict=True)):
        seconds, ratio = [run[column] for run in runs], median(run[column] / run[3] for run in runs)
        spread, aim = f"({min(seconds):.2f} to {max(seconds):.2f})", f" (target: {target})" if target else ""
        print(f"{name:8} {median(seconds):5.2f} s {spread} {ratio:5.2f} times import sympy{aim}")


if __name__ == "__main__":
    if sys.argv[2:]:
        print(json.dumps(once(sys.argv[1], int(sys.argv[2]))))
    else:
        for name in sys.argv[1:] or TARGETS:
            report(name)
