"""How a doubt reaches the user: as a warning, and among the notes of a result."""

import inspect
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar

from .errors import AccuracyWarning
from .notes import Code, Note, as_notes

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
