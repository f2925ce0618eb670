"""``make fuzz SEED=7 COUNT=500``: check generated inputs, and print each one that fails, ready to paste."""

import argparse
import gc
import importlib
import multiprocessing
import signal
import sys
import time
import traceback

from oracle import ROOT

# For each family of inputs: the modules that draw and check them, and its share of COUNT.
FAMILIES = {
    "formulas": ("formulas", "formula_checks", 1),
    "spectra": ("budgets", "budgets", 0.2),
    "logs": ("logs", "logs", 1),
}
_SECONDS = 120  # of processor time, after which an input counts as one that hangs


class Hangs(BaseException):
    """Not an Exception, so that nothing on the way swallows it."""


def _stop(*_):
    raise Hangs(f"no end after {_SECONDS} s")


def _fault(job):
    family, seed, index = job
    generator, checks = map(importlib.import_module, FAMILIES[family][:2])
    case, start, fault = generator.draw(seed, index), time.process_time(), None
    gc.set_threshold(100_000)
    signal.signal(signal.SIGPROF, _stop)
    signal.setitimer(signal.ITIMER_PROF, _SECONDS)
    try:
        checks.check(case)
    except (Exception, Hangs) as error:
        frames = [frame for frame in traceback.extract_tb(error.__traceback__) if "site-packages" not in frame.filename]
        places = [f"{frame.filename.removeprefix(f'{ROOT}/')}:{frame.lineno}" for frame in frames[-3:]]
        fault = f"{type(error).__name__}: {' '.join(str(error).split())[:300]} ({', '.join(places)})"
    finally:
        signal.setitimer(signal.ITIMER_PROF, 0)
    return f"{family} {index}", str(case), fault, time.process_time() - start


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--seed", type=int, required=True)
    parser.add_argument("--count", type=int, required=True)
    parser.add_argument("--only", choices=FAMILIES, nargs="*", help="these families of inputs")
    arguments = parser.parse_args()
    families = arguments.only or FAMILIES
    jobs = [(name, arguments.seed, n) for name in families for n in range(round(arguments.count * FAMILIES[name][2]))]
    faults = 0
    with multiprocessing.Pool(maxtasksperchild=100) as pool:
        for label, case, fault, seconds in pool.imap_unordered(_fault, jobs):
            if fault:
                faults += 1
                print(f"{case}\n    # {label}, {seconds:.0f} s: {fault}", flush=True)
    print(f"Seed {arguments.seed}: {faults} of {len(jobs)} inputs failed.")
    return int(faults > 0)


if __name__ == "__main__":
    sys.exit(main())
