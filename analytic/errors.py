"""The one exception and the one warning that all three layers raise, and what words their messages."""

import inspect
import warnings
from collections.abc import Collection, Iterator
from contextlib import contextmanager
from contextvars import ContextVar


class InputError(ValueError):
    """Input that allanpsd refuses. The message names the cause."""


class AccuracyWarning(UserWarning):
    """A result was returned, but part of it should not be taken at face value."""


_collector: ContextVar[list[str] | None] = ContextVar("collector", default=None)


@contextmanager
def held_warnings() -> Iterator[list[str]]:
    """Gather the messages of `warn` in a list, and issue none. Other threads are not affected."""
    messages: list[str] = []
    token = _collector.set(messages)
    try:
        yield messages
    finally:
        _collector.reset(token)


def warn(message: str) -> None:
    """Issue an `AccuracyWarning` that points at the caller's own code."""
    if (messages := _collector.get()) is not None:
        messages.append(message)
        return
    frame, level = inspect.currentframe(), 1
    internal = {"allanpsd", "analytic", "numeric", "functools"}
    while frame and frame.f_globals.get("__name__", "").partition(".")[0] in internal:
        frame, level = frame.f_back, level + 1
    warnings.warn(message, AccuracyWarning, stacklevel=level)


def excerpt(thing: object, length: int = 80) -> str:
    """Text short and plain enough to quote in a message."""
    text = "".join(c if c.isprintable() else " " for c in str(thing)[: length + 1])
    return text if len(text) <= length else text[: length - 1] + "…"


def choice(value: object, name: str, options: Collection[str]) -> str:
    """`value`, if it is one of the `options`."""
    if not isinstance(value, str) or value not in options:
        raise InputError(f"unknown {name} '{excerpt(value)}'; choose from {', '.join(options)}")
    return value
