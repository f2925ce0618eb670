"""What the check of one generated input compared, and the only cases in which it may find no number."""

import contextlib
import math
import re
from dataclasses import dataclass, field
from typing import NamedTuple

import allanpsd as ap


class Limit(NamedTuple):
    """A case that has an answer and gets none. `words` stand in its refusal, and `manual` in the file `page`."""

    words: str
    page: str
    manual: str


LIMITS = {
    "a derivative in an order": Limit(
        "order of a special function", "allanpsd/transform.py", "has no derivative in a parameter"
    ),
    "the derivative of ζ": Limit(
        "SymPy has no value for ζ′", "allanpsd/transform.py", "no value for the derivative of `zeta`"
    ),
    "a chirp": Limit("oscillates without end", "allanpsd/transform.py", "oscillates ever faster"),
    "a slope that never settles": Limit("diverges, or nearly so", "allanpsd/transform.py", "never becomes a power law"),
    "too large": Limit(
        "the limit of|more than 1000 digits", "docs/performance.md", "Input that exceeds a limit is refused"
    ),
}


@dataclass
class Tally:
    """The `outcome` of an input, how many finite numbers were `compared` with the oracle, and the `limits` it met."""

    outcome: str = "answered"
    compared: int = 0
    limits: set[str] = field(default_factory=set)
    trial: tuple = ()
    """For a family that is judged by its rates: what this input adds to them."""

    def agree(self, found, expected, allowed, what):
        """Where the oracle has a finite value, NaN is a wrong one."""
        if math.isfinite(expected) and math.isfinite(allowed):
            assert abs(found - expected) <= allowed + 1e-250, f"{what}: {found:.9g}, but it should be {expected:.9g}"
            self.compared += 1

    def near(self, found, expected, share, what):
        """For a value that must exist."""
        assert math.isfinite(expected), f"{what}: the oracle gives {expected}"
        self.agree(float(found), float(expected), share * abs(float(expected)), what)

    @contextlib.contextmanager
    def answered_unless(self, has_no_answer=lambda refusal: False):
        """A refusal is a fault, unless it is a stated limit or the oracle finds that the input `has_no_answer`."""
        try:
            yield
        except ap.InputError as refusal:
            limit = next((name for name, limit in LIMITS.items() if re.search(limit.words, str(refusal))), None)
            if limit:
                self.limits.add(limit)
            elif not has_no_answer(refusal):
                raise AssertionError(f"refused, but there is an answer: {refusal}") from refusal
