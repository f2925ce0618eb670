"""What pasted text was read as, for the commands to show and the results to keep."""

from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar

import sympy as sp

from ..notes import Code, Note
from .text import to_text

_collectors: ContextVar[tuple[dict[str, Note], ...]] = ContextVar("readings", default=())


@contextmanager
def recorded_readings() -> Iterator[dict[str, Note]]:
    """Gather a note for each text that is read, and is not in the plain notation. Its last reading counts."""
    readings: dict[str, Note] = {}
    token = _collectors.set((*_collectors.get(), readings))
    try:
        yield readings
    finally:
        _collectors.reset(token)


def record_reading(text: str, expr: sp.Expr) -> None:
    for readings in _collectors.get():
        readings[str(text)] = Note(f"Read as: {to_text(expr)}", Code.READ_AS)
