"""The three outcomes of a check.

An untested result says so in a note. A test plants a fault in what each check guards.
"""

import math
from collections.abc import Iterable
from enum import IntEnum

from analytic.notes import Code, Note


class Outcome(IntEnum):
    """From the worst to the best."""

    REFUTED = 0
    UNTESTED = 1
    CONFIRMED = 2

    @classmethod
    def of_error(cls, error: float, tolerance: float) -> "Outcome":
        """An error of NaN means that there was nothing to compare."""
        if math.isnan(error):
            return cls.UNTESTED
        return cls.CONFIRMED if error <= tolerance else cls.REFUTED

    @classmethod
    def of_answer(cls, agrees: bool | None) -> "Outcome":
        return {True: cls.CONFIRMED, False: cls.REFUTED, None: cls.UNTESTED}[agrees]

    @classmethod
    def of_all(cls, outcomes: Iterable["Outcome"]) -> "Outcome":
        """The worst one. The checks after one that refutes are not run."""
        worst = cls.CONFIRMED
        for outcome in outcomes:
            if (worst := min(worst, outcome)) is cls.REFUTED:
                break
        return worst


def untested_note(result: str) -> Note:
    return Note(
        f"{result} is not tested, as quadrature gave no number for it. Check it before you rely on it.", Code.UNTESTED
    )
