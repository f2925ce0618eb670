"""TimeLab's .tim files: typed key lines, the phase in seconds as a TIC block, and then other blocks."""

import re
from dataclasses import replace
from itertools import islice

from analytic.errors import InputError

from ..sheets.choice import only
from ..sheets.sheet import HEAD_LINES, FileContent
from .dialects import Declared

_KEY = re.compile(r'\s*[A-Z][A-Z\d]{2}\s+0x[\dA-Fa-f]{8}\s+"([^"]+)"\s*(.*)')
_PHASE = re.compile(r"\s*TIC\s+(\d{1,9})(?:\s+(\d{1,3}))?\s*")
_NUMBER = re.compile(r"[-+]?\d+\.?\d*([eE][-+]?\d+)?")


def block(source: FileContent) -> tuple[FileContent, Declared] | None:
    head = list(islice(source.lines(), HEAD_LINES))
    keys = {match[1]: match[2].strip() for match in map(_KEY.match, head) if match}
    if not keys:
        return None
    start = next(((number, match) for number, match in enumerate(map(_PHASE.fullmatch, head), 1) if match), None)
    if start is None:
        raise InputError("this TimeLab file has no TIC block, and so no phase")
    number, (rows, channels) = start[0], start[1].groups("1")
    if int(channels) > len("".join(head[number : number + 1]).replace(",", " ").split()):
        raise InputError(f"this TimeLab file has {channels} channels, but not a column for each; export one as text")
    numbers = {key: float(text) for key, text in keys.items() if _NUMBER.fullmatch(text)}
    scale, is_rescaled = numbers.get("Scale Factor", 1), numbers.get("Rescale Factor", 1) != 1
    doubt = f"TimeLab's Scale Factor is {scale:g}. If the values do not include it yet, give `unit='{scale:g}'`."
    declared = Declared("TimeLab's header", "phase", numbers.get("Sample Interval"), is_scaled=is_rescaled)
    return only(source, number + 1, number + int(rows), {}), replace(declared, doubt=doubt if scale != 1 else "")
