"""A remark to the user, with a code that says what it is about.

A message names the argument that settles it between backticks, as `f_high` or `gaps='skip'`. The command line shows
that as its own flag.

A `Note` and an `InputError` each have a `code`. Decide on that and on the `keyword`, never on the words. In
`analytic.doubts`, `warn` issues a doubt, and `recorded_warnings` also puts it into the result.
"""

import re
from collections.abc import Iterable
from enum import Enum
from typing import Any, Self

from .encoding import spelled_for
from .pickling import pickled_by_name

KEYWORD = re.compile(r"`([a-z][a-z0-9_]*)(?:=([^`]*))?`")


def remedies_in(message: str) -> dict[str, str | None]:
    """The arguments that a message asks for, each with any value that it proposes.

    An argument alone in brackets, as (`unit`), is the evidence for something, and no remedy.
    """
    remedies: dict[str, str | None] = {}
    for keyword, value in KEYWORD.findall(re.sub(r"\(`\w+`\)", "", message)):
        remedies.setdefault(keyword, value or None)
    return remedies


@pickled_by_name
class Code(Enum):
    """What a note or a refusal is about. The values are saved in files, and never change."""

    REMARK = "remark"
    """Anything else, such as a caller's own note."""
    READ_AS = "read as"
    ASSUMED = "assumed"
    CONVERTED = "converted"
    METHOD = "method"
    """How a result was made."""
    NO_RULE = "no rule"
    NEEDS_CUTOFF = "needs cutoff"
    DEPENDS_ON_VALUES = "depends on values"
    IMPOSSIBLE = "impossible"
    FAULT = "fault"
    """Where the paper's continuous PSD fails."""
    UNTESTED = "untested"
    """The check of a result could neither confirm nor refute it."""

    AMBIGUOUS = "ambiguous"
    GUESSED = "guessed"
    """An assumption that changes the numbers, and that the input does little to support."""
    OVERRULED = "overruled"
    """An option contradicts the input, and wins."""
    IGNORED = "ignored"
    SUSPECT_DATA = "suspect data"
    MISFIT = "misfit"
    GROSS_MISFIT = "gross misfit"
    """The model is so far from the data that its numbers should not be used."""
    EXTRAPOLATED = "extrapolated"
    APPROXIMATE = "approximate"

    BAD_INPUT = "bad input"
    """A refusal that has no code of its own."""
    BAD_LINE = "bad line"
    """One line of a file cannot be used."""
    DIVERGES = "diverges"
    TOO_LARGE = "too large"
    """The input exceeds a stated limit."""


_DOUBTS = {
    Code.AMBIGUOUS,
    Code.GUESSED,
    Code.OVERRULED,
    Code.IGNORED,
    Code.SUSPECT_DATA,
    Code.MISFIT,
    Code.GROSS_MISFIT,
    Code.EXTRAPOLATED,
    Code.APPROXIMATE,
}


@pickled_by_name
class Note(str):
    """A sentence, and its `code`."""

    code: Code

    def __new__(cls, text: str, code: Code = Code.REMARK) -> Self:
        note = super().__new__(cls, text)
        note.code = code
        return note

    def __repr__(self) -> str:
        return spelled_for(super().__repr__())

    def __reduce__(self) -> tuple[Any, ...]:
        return Note, (str(self), self.code)

    @property
    def keyword(self) -> str | None:
        """The argument that settles it, if it names one."""
        return next(iter(remedies_in(self)), None)

    @property
    def is_doubt(self) -> bool:
        """Whether it is a warning as well."""
        return self.code in _DOUBTS


def as_notes(*groups: Iterable[str]) -> tuple[Note, ...]:
    """The notes of all the groups, each once. Plain text becomes a remark."""
    notes = (text if isinstance(text, Note) else Note(text) for group in groups for text in group)
    return tuple(dict.fromkeys(notes))
