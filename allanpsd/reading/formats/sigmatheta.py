"""The tables of SigmaTheta: a deviation, its unbiased estimate, and four percentiles."""

import re

from ..sheets.headings import statistic
from ..sheets.sheet import Sheet
from .dialect import Declared

_HEADER = re.compile(
    r"Tau\W+(\w*dev)\W+\w*dev unbiased\W+2[.,]5 ?% bound\W+16 ?% bound\W+84 ?% bound\W+97[.,]5 ?% bound", re.I
)


def table(sheet: Sheet) -> Declared | None:
    for number, text in (*sheet.layout.header_lines, *sheet.layout.preamble):
        if (match := _HEADER.search(text)) and len(sheet.layout.headings) == 7:
            sheet.rename(["Tau", match[1], "unbiased", "first bound", "lower 16 %", "upper 84 %", "last bound"], number)
            return Declared("SigmaTheta's header", statistic=statistic(match[1]))
    return None
