"""The processor time of `derive` and `forward` over generated formulas, in one warm process: ``make bench``.

Each time includes the text of the result, and its asymptotes.
The ratio is to the time of ``import sympy`` in a fresh process.
"""

import gc
import json
import subprocess
import sys
import time
import warnings
from pathlib import Path
from statistics import median

import numpy as np

import allanpsd as ap

PROCESSES, COUNT, WARMING = 3, 300, 20


def once(seed: int) -> list[float]:
    """The median, the 95th percentile, the longest time, and that of importing SymPy."""
    sys.path.insert(0, str(Path(__file__).parents[1] / "tests/support"))
    from formulas import draw

    warnings.simplefilter("ignore", ap.AccuracyWarning)
    gc.set_threshold(100_000)  # as the command does
    times = []
    for index in range(-WARMING, COUNT):
        case, start = draw(seed, index), time.process_time()
        try:
            result = case.run(ap)
            if case.variable == "f":
                repr((ap.show(result), ap.asymptotes(result)))
            else:
                repr((result.results, result.asymptotes))
        except ap.InputError:
            pass
        times.append(time.process_time() - start)
    start = time.perf_counter()
    subprocess.run([sys.executable, "-c", "import sympy"], check=True)
    return [*np.percentile(times[WARMING:], [50, 95, 100]).tolist(), time.perf_counter() - start]


if __name__ == "__main__":
    if sys.argv[1:]:
        print(json.dumps(once(int(sys.argv[1]))))
    else:
        runs = [json.loads(subprocess.check_output([sys.executable, __file__, str(seed)])) for seed in range(PROCESSES)]
        print(f"{COUNT} generated formulas: the median of {PROCESSES} processes with different seeds, and the range")
        for column, name in enumerate(("median", "95 % (target: 1.2)", "longest (target: 4)")):
            seconds, ratio = [run[column] for run in runs], median(run[column] / run[3] for run in runs)
            spread = f"({min(seconds):.2f} to {max(seconds):.2f})"
            print(f"{name:22} {median(seconds):5.2f} s {spread} {ratio:5.2f} times import sympy")
