"""A remark to the user: text that carries a code, so that nothing has to decide on its words.

A message names the argument that settles it between backticks, as `f_high` or `gaps='skip'`. The command line shows
that as its own flag.
"""

import re
import sys
import unicodedata
from collections.abc import Iterable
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
