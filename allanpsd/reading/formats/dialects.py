"""What a named format's signature settles about a file, and the two formats that only name their columns."""

import re
from dataclasses import dataclass, replace
from itertools import islice

from analytic.statistic_names import StatisticName, name_in

from ..sheets import cells
from ..sheets.choice import only
from ..sheets.data_lines import split
from ..sheets.sheet import HEAD_LINES, FileContent, Sheet


@dataclass(frozen=True)
class Declared:
    """Each field is None, or its default, where the format says nothing."""

    evidence: str = ""
    quantity: str | None = None
    """That of a record."""
    tau0: float | None = None
    zeros_are_gaps: bool = False
    is_scaled: bool = False
    doubt: str = ""
    """A warning about the scale of the values, which the option `unit` settles."""
    statistic: StatisticName | None = None
    sigmas: float | None = None
    """How many standard deviations a table's bounds span."""
    points: int | None = None
    """The length of the record behind a table, in steps."""
    overlapping: bool = True
    dead_time: float = 1
    """r = T/τ."""
    dropped: tuple[str, int] | None = None
    """What the format leaves out, and from which line on."""


_CARRIER = re.compile(r'"?(signal|carrier) freq\w*[^,;\t]*[,;\t]', re.IGNORECASE)


def analyser_trace(sheet: Sheet) -> Declared | None:
    """A phase-noise analyser's. A key line whose value is a number is neither a row nor a header."""
    if not any(_CARRIER.match(text) for _, text in sheet.head):
        return None
    keyed = []
    for number, text in sheet.head:
        key, *values = split(text, sheet.layout.delimiter) or [""]
        if cells.is_number(key):
            break
        if any(map(cells.is_number, values)):
            keyed.append(number)
    else:
        return None
    header = [line for line in sheet.layout.header_lines if line[0] > max(keyed, default=0)]
    sheet.layout = replace(
        sheet.layout,
        start=number,
        preamble=tuple(line for line in sheet.head if line[0] < number and line not in header),
        header_lines=tuple(header),
    )
    if not header:
        sheet.rename([""] * len(sheet.layout.headings), 0)
    sheet.rows = [row for row in sheet.rows if cells.is_number(row[0])]
    return Declared()


_HEADER = re.compile(
    r"Tau\W+(\w*dev)\W+\w*dev unbiased(\W+2[.,]5 ?% bound\W+16 ?% bound\W+84 ?% bound\W+97[.,]5 ?% bound)?", re.I
)
_BOUNDS = "first bound", "lower 16 %", "upper 84 %", "last bound"


def sigmatheta_block(source: FileContent) -> tuple[FileContent, Declared] | None:
    """Without the trailer, whose row of coefficients would pass for one of the table."""
    head = list(islice(source.lines(), HEAD_LINES))
    start = next((number for number, text in enumerate(head) if _HEADER.search(text)), len(head))
    end = next((number for number, text in enumerate(head) if number > start and "Asymptote coeff" in text), None)
    return None if end is None else (only(source, 1, end, {}), Declared(dropped=("the asymptotes' block", end + 1)))


def sigmatheta_table(sheet: Sheet) -> Declared | None:
    for number, text in (*sheet.layout.header_lines, *sheet.layout.preamble):
        if (match := _HEADER.search(text)) and len(sheet.layout.headings) in (3, 7):
            sheet.rename(["Tau", match[1], "unbiased", *_BOUNDS][: len(sheet.layout.headings)], number)
            return Declared("SigmaTheta's header", statistic=name_in(match[1]))
    return None
