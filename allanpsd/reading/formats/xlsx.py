"""Excel workbooks, through openpyxl. A formula counts by the value that was saved with it."""

import datetime
import re
import zipfile
from contextlib import closing
from decimal import Decimal
from functools import partial
from typing import IO, TYPE_CHECKING

from analytic.errors import InputError, excerpt
from analytic.notes import Code

from ...display import words
from ..sheets.data_lines import shape_of
from ..sheets.sheet import FileContent

if TYPE_CHECKING:
    from openpyxl.cell.read_only import ReadOnlyCell
    from openpyxl.worksheet._read_only import ReadOnlyWorksheet

SIGNATURE = b"PK\x03\x04"
_MAX_UNZIPPED = 200_000_000
_MAX_ROWS, _MAX_COLUMNS = 1_048_576, 200
_LITERAL = re.compile(r'"[^"]*"|[\\_*].|\[[^\]]*\]')  # what a number's format only shows, and does not scale by
_FAR_VALUE = re.compile(rb'<c r="(?:G[S-Z]|[H-Z][A-Z]|[A-Z]{3})\d+"[^>]*(?<!/)><(?:v>[^<]|is>|f)')  # past column 200


def _text(cell: "ReadOnlyCell") -> str:
    value = cell.value
    shown = _LITERAL.sub("", cell.number_format or "") if value is not None else ""
    if isinstance(value, datetime.datetime) and value.time() == datetime.time() and not re.search("[hs]", shown, re.I):
        return value.date().isoformat()  # a column of dates, whose times may be in the next
    if isinstance(value, datetime.datetime | datetime.time):
        return value.isoformat()
    if isinstance(value, datetime.timedelta):
        return f"{value.total_seconds()!r} s"
    if isinstance(value, int | float) and not isinstance(value, bool):
        # With an exponent, no reader can take the point for a mark of thousands.
        is_percent = "%" in shown
        return f"{Decimal(repr(value)):e}" if not is_percent else f"{Decimal(repr(value)).scaleb(2):e}%"
    return "" if value is None else " ".join(str(value).split())


def _lines(sheet: "ReadOnlyWorksheet") -> list[str]:
    """One line for each row, so that a line's number is the row's."""
    too_large = InputError(
        f"the sheet '{sheet.title}' is larger than the limit of {_MAX_COLUMNS} columns and {_MAX_ROWS:,} rows; "
        "put the data on a sheet of its own, and name that with `match`",
        Code.TOO_LARGE,
    )
    with sheet._get_source() as stream:  # noqa: SLF001 - parsing takes minutes, and a look at the XML a second
        markup = stream.read()
    if markup.count(b"<row") - markup.count(b"<rowBreaks") > _MAX_ROWS or _FAR_VALUE.search(markup):
        raise too_large
    sheet.reset_dimensions()  # the size that a file states may be wrong
    rows: list[list[str]] = []
    for number, row in enumerate(sheet.iter_rows()):
        if number == _MAX_ROWS or any(cell.value is not None for cell in row[_MAX_COLUMNS:]):
            raise too_large
        if any(cell.value is not None for cell in row[:_MAX_COLUMNS]):  # a style alone makes no row
            rows += [*([] for _ in range(number - len(rows))), [_text(cell) for cell in row[:_MAX_COLUMNS]]]
    margin = min((next(i for i, text in enumerate(row) if text) for row in rows if any(row)), default=0)
    width = max((max(i for i, text in enumerate(row, 1) if text) for row in rows if any(row)), default=0)
    return ["\t".join([*row, *[""] * width][margin:width]) + "\n" for row in rows]


def _sheets(stream: IO[bytes], match: str | None) -> dict[str, list[str]]:
    """The lines of the sheet that `match` names, or else of every sheet that is not hidden."""
    from openpyxl import load_workbook

    with zipfile.ZipFile(stream) as archive:
        if sum(entry.file_size for entry in archive.infolist()) > _MAX_UNZIPPED:
            raise InputError(
                f"the workbook exceeds the limit of {_MAX_UNZIPPED // 10**6} MB once unzipped; export it as CSV",
                Code.TOO_LARGE,
            )
    with closing(load_workbook(stream, read_only=True, data_only=True)) as book:
        named = [sheet for sheet in book.worksheets if sheet.title == match]
        shown = [sheet for sheet in book.worksheets if sheet.sheet_state == "visible"]
        return {sheet.title: _lines(sheet) for sheet in named or shown}


def source(stream: IO[bytes], match: str | None) -> tuple[FileContent, str | None]:
    """The sheet that `match` names, or else the only one with rows of numbers; and what is left of `match`."""
    try:
        sheets = _sheets(stream, match)
    except (InputError, MemoryError):
        raise
    except Exception as error:  # a damaged archive can fail anywhere in openpyxl, zipfile or the XML parser
        raise InputError(f"this is not a readable .xlsx workbook ({excerpt(error, 40)}); export it as CSV") from None
    if match in sheets:
        return FileContent(partial(iter, sheets[match])), None
    counts = {
        name: sum(bool(shape_of(line.strip().split("\t"))) for line in lines[:2000]) for name, lines in sheets.items()
    }
    filled = [name for name, count in counts.items() if count > 1]
    if len(filled) > 1:
        raise InputError(f"several sheets hold numbers: {words.listed(filled)}. Name one with `match`")
    return FileContent(partial(iter, sheets[filled[0]] if filled else next(iter(sheets.values()), []))), match
