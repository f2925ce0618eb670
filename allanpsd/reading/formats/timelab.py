"""TimeLab's .tim files: typed key lines, the phase in seconds as a TIC block, and then other blocks."""

import re
from itertools import islice

from analytic.errors import InputError

from ..sheets.choice import only
from ..sheets.sheet import HEAD_LINES, FileContent
from .dialects import Declared

_KEY = re.compile(r'\s*[A-Z][A-Z\d]{2}\s+0x[\dA-Fa-f]{8}\s+"([^"]+)"\s*(.*)')
_PHASE = re.compile(r"\s*TIC\s+(\d{1,9})\s*")
_NUMBER = re.compile(r"[-+]?\d+\.?\d*([eE][-+]?\d+)?")


def block(source: FileContent) -> tuple[FileContent, Declared] | None:
    head = list(islice(source.lines(), HEAD_LINES))
    keys = {match[1]: match[2].strip() for match in map(_KEY.match, head) if match}
    if not keys:
        return None
    start = next(((number, match) for number, match in enumerate(map(_PHASE.fullmatch, head), 1) if match), None)
    if start is None:
        raise InputError("this TimeLab file has no TIC block, and so no phase")
    numbers = {key: float(text) for key, text in keys.items() if _NUMBER.fullmatch(text)}
    declared = Declared(
        "TimeLab's header", "phase", numbers.get("Sample Interval"), is_scaled=numbers.get("Rescale Factor", 1) != 1
    )
    return only(source, start[0] + 1, start[0] + int(start[1][1]), {}), declared
