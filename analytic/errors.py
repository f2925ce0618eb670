"""The one exception and the one warning that all three layers raise, and what words their messages."""

import inspect
import warnings
from collections.abc import Collection, Iterable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar

from .notes import Code, Note, as_notes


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
    """A result was returned, but part of it should not be taken at face value. Its argument is a `Note`."""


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
