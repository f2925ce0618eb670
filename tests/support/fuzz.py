"""``make fuzz SEED=7 COUNT=500``: check generated inputs, and print each one that fails, ready to paste.

It also fails if too few inputs of a family reach a comparison of numbers.
"""

import argparse
import gc
import importlib
import multiprocessing
import signal
import sys
import time
import traceback
from collections import Counter
from typing import NamedTuple

import quadrature
from oracle import ROOT


class Family(NamedTuple):
    """The modules that draw and check the inputs, their share of COUNT, and the share that must compare numbers."""

    generator: str
    checks: str
    share: float
    floor: float


FAMILIES = {
    "formulas": Family("formulas", "formula_checks", 1, 0.7),
    "smooth": Family("smooth", "smooth", 0.3, 0.7),
    "spectra": Family("budgets", "budgets", 0.2, 1),
    "joined": Family("joined", "joined", 0.2, 1),
    "masks": Family("masks", "masks", 0.6, 0.95),
    "notations": Family("printed", "printed", 1, 0.95),
    "decorated": Family("decorated", "decorated", 4, 0.9),
    "mutated": Family("mutated", "mutated", 4, 0),
    "datasheets": Family("datasheets", "datasheets", 0.2, 1),
    "counters": Family("counters", "counters", 0.2, 1),
    "clocks": Family("clocks", "clocks", 1.5, 1),
    "containers": Family("containers", "containers", 1, 1),
    "logs": Family("logs", "logs", 1, 1),
}
_SECONDS = 20  # of processor time, after which an input counts as one that hangs


class Hangs(BaseException):
    """Not an Exception, so that nothing on the way swallows it."""


def _stop(*_):
    raise Hangs(f"no end after {_SECONDS} s")


def _off_the_clock(oracle):
    """The tests' own quadrature takes a spectrum at a million frequencies, and that time is not the input's."""

    def call(*arguments, **options):
        left, _ = signal.setitimer(signal.ITIMER_PROF, 0)
        try:
            return oracle(*arguments, **options)
        finally:
            signal.setitimer(signal.ITIMER_PROF, left)

    return call


def _start_worker():
    quadrature.variance = _off_the_clock(quadrature.variance)


def _checked(job):
    family, seed, index = job
    generator, checks = map(importlib.import_module, FAMILIES[family][:2])
    case, start, tally, fault = generator.draw(seed, index), time.process_time(), None, None
    gc.set_threshold(100_000)
    signal.signal(signal.SIGPROF, _stop)
    signal.setitimer(signal.ITIMER_PROF, _SECONDS)
    try:
        tally = checks.check(case)
    except (Exception, Hangs) as error:
        frames = [frame for frame in traceback.extract_tb(error.__traceback__) if frame.filename.startswith(str(ROOT))]
        frames = [frame for frame in frames if "site-packages" not in frame.filename]
        places = [f"{frame.filename.removeprefix(f'{ROOT}/')}:{frame.lineno}" for frame in frames[-3:]]
        fault = f"{type(error).__name__}: {' '.join(str(error).split())[:300]} ({', '.join(places)})"
    finally:
        signal.setitimer(signal.ITIMER_PROF, 0)
    if fault:
        print(f"{case}\n    # {family} {index}, {time.process_time() - start:.0f} s: {fault}", flush=True)
    return family, tally


def _summary(name, tallies):
    """A line for one family, and whether it passes. A fault has no tally."""
    passed = [tally for tally in tallies if tally]
    share, floor = sum(tally.compared > 0 for tally in passed) / len(tallies), FAMILIES[name].floor
    counts = Counter(word for tally in passed for word in (tally.outcome, *(f"limit: {x}" for x in tally.limits)))
    line = (
        f"{name}: {len(tallies) - len(passed)} of {len(tallies)} failed; "
        f"{share:.0%} compared numbers (floor {floor:.0%}), {sum(tally.compared for tally in passed)} in all; "
        f"{dict(counts.most_common())}"
    )
    judge = getattr(importlib.import_module(FAMILIES[name].checks), "judge", None)
    rates, meets_rates = judge(passed) if judge and passed else ("", True)
    return f"{line} {rates}".strip(), len(passed) == len(tallies) and share >= floor and meets_rates


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--seed", type=int, required=True)
    parser.add_argument("--count", type=int, required=True)
    parser.add_argument("--only", choices=FAMILIES, nargs="*", help="these families of inputs")
    arguments = parser.parse_args()
    families = arguments.only or FAMILIES
    counts = {name: round(arguments.count * FAMILIES[name].share) for name in families}
    jobs = [(name, arguments.seed, index) for name, count in counts.items() for index in range(count)]
    for name in families:  # once, and not again in each new worker
        importlib.import_module(FAMILIES[name].checks)
    tallies = {}
    with multiprocessing.Pool(initializer=_start_worker, maxtasksperchild=100) as pool:
        for name, tally in pool.imap_unordered(_checked, jobs):
            tallies.setdefault(name, []).append(tally)
    lines, verdicts = zip(*(_summary(name, found) for name, found in tallies.items()), strict=True)
    print(*lines, f"Seed {arguments.seed}: {'clean' if all(verdicts) else 'FAILED'}.", sep="\n")
    return int(not all(verdicts))


if __name__ == "__main__":
    sys.exit(main())
