"""What allanpsd tells the user: notes, warnings and refusals.

A message names the argument that settles it between backticks, as `f_high` or `gaps='skip'`. The command line shows
that as its own flag.
"""

import inspect
import re
import sys
import unicodedata
import warnings
from collections.abc import Collection, Iterable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from enum import Enum
from typing import Any, Self

_SIGNS = {"−": "-", "→": "->", "√": "sqrt", "∞": "inf", "≈": "~", "≥": ">=", "≤": "<=", "≫": ">>", "′": "'", "·": "*"}
_SIGNS |= {"Σ": "Sum", "∫": "Integral", "°": "deg", "µ": "u", "Ω": "Ohm", "×": "x", "±": "+-", "…": "...", "—": "-"}


def _spelled(character: str) -> str:
    name, plain = unicodedata.name(character, ""), unicodedata.normalize("NFKD", character).replace("−", "-")
    if character in _SIGNS:
        return _SIGNS[character]
    if name.startswith("GREEK"):
        return name.split()[-1].lower() if "SMALL" in name else name.split()[-1].title()
    return ("^" if "SUPERSCRIPT" in name else "") + (plain.encode("ascii", "ignore").decode() or "?")


def spelled_for(text: str, encoding: str | None = None) -> str:
    """Each character that an encoding lacks, spelled in ASCII. The default is that of standard output."""
    encoding = encoding or getattr(sys.stdout, "encoding", None) or "utf-8"
    return "".join(c if c.isascii() or c.encode(encoding, "ignore") else _spelled(c) for c in text)


KEYWORD = re.compile(r"`([a-z][a-z0-9_]*)(?:=([^`]*))?`")


class Code(Enum):
    """What a note is about. The values are saved in files, and never change."""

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
        match = KEYWORD.search(self)
        return None if match is None else match[1]

    @property
    def is_doubt(self) -> bool:
        """Whether it is a warning as well."""
        return self.code in _DOUBTS


def as_notes(*groups: Iterable[str]) -> tuple[Note, ...]:
    """The notes of all the groups, each once. Plain text becomes a remark."""
    notes = (text if isinstance(text, Note) else Note(text) for group in groups for text in group)
    return tuple(dict.fromkeys(notes))


class InputError(ValueError):
    """Input that allanpsd refuses. The message names the cause."""


class Diverges(InputError):
    """The spectrum is valid, but the figure that was asked of it is infinite."""


class Missing(InputError):
    """All that a file leaves open, and its first rows.

    As a context manager it collects the refusal of its block, and lets the code go on to find the next one.
    """

    def __init__(self, *problems: str) -> None:
        self.problems, self.rows = list(problems), ""

    def __enter__(self) -> None:
        pass

    def __exit__(self, _: object, error: BaseException | None, __: object) -> bool:
        if isinstance(error, InputError):
            self.problems += error.problems if isinstance(error, Missing) else [str(error)]
        return isinstance(error, InputError)

    def __str__(self) -> str:
        return ".\nAlso, ".join(self.problems) + (self.rows and f".\nThe first rows were split like this:\n{self.rows}")


class AccuracyWarning(UserWarning):
    """A result was returned, but part of it may be inaccurate. Its argument is a `Note`."""


_collector: ContextVar[list[Note] | None] = ContextVar("collector", default=None)


@contextmanager
def held_warnings() -> Iterator[list[Note]]:
    """Gather the notes of `warn` in a list, and issue none. Other threads are not affected."""
    notes: list[Note] = []
    token = _collector.set(notes)
    try:
        yield notes
    finally:
        _collector.reset(token)


@contextmanager
def recorded_warnings() -> Iterator[list[Note]]:
    """Gather the notes of `warn` for a result to keep, and issue each once at the end, unless that is a refusal."""
    with held_warnings() as notes:
        yield notes
    for note in as_notes(notes):
        warn(note)


def warn(message: str, code: Code | None = None) -> None:
    """Issue an `AccuracyWarning` that points at the caller's own code. A `Note` brings its own `code`."""
    (note,) = as_notes([message if code is None else Note(message, code)])
    if (notes := _collector.get()) is not None:
        notes.append(note)
        return
    frame, level = inspect.currentframe(), 1
    internal = {"allanpsd", "analytic", "numeric", "functools"}
    while frame and frame.f_globals.get("__name__", "").partition(".")[0] in internal:
        frame, level = frame.f_back, level + 1
    warnings.warn(note, AccuracyWarning, stacklevel=level)


def excerpt(thing: object, length: int = 80) -> str:
    """Text short and plain enough to quote in a message."""
    text = "".join(c if c.isprintable() else " " for c in str(thing)[: length + 1]).replace("`", "'")
    return text if len(text) <= length else text[: length - 1] + "…"


def choice(value: object, name: str, options: Collection[str]) -> str:
    """`value`, if it is one of the `options`."""
    if not isinstance(value, str) or value not in options:
        raise InputError(f"unknown {name} '{excerpt(value)}'; choose from {', '.join(options)}")
    return value


def checked_notes(notes: Iterable[str]) -> tuple[Note, ...]:
    """The `notes` argument of a result. One text in its place is most likely a unit, which comes after it."""
    if isinstance(notes, str):
        raise InputError(f"notes must be a list of text. If '{excerpt(notes)}' is the unit, give it as `unit=`")
    return as_notes(notes)
