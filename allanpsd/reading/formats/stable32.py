"""Stable32's sigma tables and data files."""

import re
from statistics import NormalDist

from analytic.statistic_names import StatisticName, name_in

from ..sheets import cells
from ..sheets.sheet import Sheet
from .dialects import Declared

_TABLE_HEADER = re.compile(r"AF\W+Tau[\s,;\"]+#")
_COLUMN = re.compile(r"AF|Tau|#|Alpha|Std\W+Dev|(?:(?!Alpha|Sigma)[A-Za-zê]\w*[ ]+)?Sig(?:ma)?\b|[^\W\d]\w*(?: rms)?")
_NUMBER = r"\W*?([-+]?[\d.,]*\d(?:[eE][-+]?\d{1,3})?)"


def _search(sheet: Sheet, pattern: str) -> re.Match[str] | None:
    lines = (*sheet.layout.preamble, *sheet.layout.header_lines)
    return next(filter(None, (re.search(pattern, text) for _, text in lines)), None)


def _number(sheet: Sheet, key: str) -> float | None:
    match = _search(sheet, rf"\b{key}[\s\",;]*[:=]{_NUMBER}")
    return None if match is None else float(cells.number(match[1], {"," if "," in match[1] else "."}).value)


def _statistic(sheet: Sheet) -> StatisticName | None:
    """The table's one statistic. With two, each column's name tells its own."""
    declared = _search(sheet, r"Sigma Type\W+(\w[\w .&-]*\w)")
    if declared is None or re.search(r" and |&", declared[1]):
        return None
    return name_in(declared[1]) or StatisticName(f"the statistic '{declared[1]}'", None)


def table(sheet: Sheet) -> Declared | None:
    header = next(
        (line for line in (*sheet.layout.header_lines, *sheet.layout.preamble) if _TABLE_HEADER.search(line[1])), None
    )
    kind = _search(sheet, r"Sigma Type\W+(.*)")
    if header is None and kind is None:
        return None
    if header is not None:
        names = _COLUMN.findall(header[1][header[1].index("AF") :])
        if kind and re.search(r" and |&", kind[1]):
            names = ["HDEV" if name == "Sigma" and "Hadamard" in kind[1] else name for name in names]
        if len(names) == len(sheet.layout.headings):
            sheet.rename(names, header[0])
    dead_time, confidence = _number(sheet, "Deadtime T/Tau"), _number(sheet, "Confidence Factor")
    points = _search(sheet, r"Data Points\W+(\d{1,12})\W+thru\W+(\d{1,12})")
    return Declared(
        "Stable32's header",
        statistic=_statistic(sheet),
        dead_time=dead_time or 1,
        sigmas=NormalDist().inv_cdf(0.5 + confidence / 2) if confidence and 0 < confidence < 1 else None,
        points=max(1, int(points[2]) - int(points[1])) if points else None,
        overlapping=not (kind and re.fullmatch(r"(Normal Allan|Normal|Allan|Hadamard)\W*", kind[1])),
    )


def data(sheet: Sheet) -> Declared | None:
    kind = _search(sheet, r"^\W*Type\W+(Phase|Freq)")
    if kind is None or not (_search(sheet, r"Header\W+End") or _number(sheet, "Tau")):
        return None
    if sheet.layout.header_lines and re.search(r"Header\W+End", sheet.layout.header_lines[0][1]):
        sheet.rename([""] * len(sheet.layout.headings), 0)
    return Declared(
        "Stable32's header",
        quantity="phase" if kind[1] == "Phase" else "frequency",
        tau0=_number(sheet, "Tau"),
        zeros_are_gaps=True,
        is_scaled=_number(sheet, "Multiplier") not in (None, 1),
    )


def header(is_phase: bool, tau0: float, points: int) -> str:
    """The lines that end a data file's header. As comments, they do not disturb other programs."""
    return f"# Type: {'Phase' if is_phase else 'Freq'}\n# Points: {points}\n# Tau: {tau0!r}\n# Header End\n"
