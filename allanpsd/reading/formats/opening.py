"""The table of formats, and the opening of a file through them."""

from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from functools import partial
from typing import IO

from analytic.errors import Missing
from analytic.isolation import default_decimals
from analytic.notes import Code

from ...files import PathLike
from ..sheets.choice import Lines, block_of, several_blocks
from ..sheets.decoding import decoded, first_bytes, naming, open_bytes, starts_with, whole_rows
from ..sheets.several import Wanted, wanted_block
from ..sheets.sheet import FileContent, Sheet
from . import arrays, dialects, in_rows, listed, matlab, stable32, timelab, xlsx
from .dialects import Declared

_CONTAINERS = {arrays.NPY: arrays.npy_source, xlsx.SIGNATURE: xlsx.source}
_DIALECTS = (stable32.table, stable32.data, dialects.sigmatheta_table, dialects.analyser_trace)


def _from_start(text: IO[str], has_quotes: bool) -> Iterator[str]:
    text.seek(0)
    return whole_rows(iter(text)) if has_quotes else iter(text)


def _rewritten(source: FileContent, match: str | None, wanted: Wanted) -> tuple[FileContent, str | None]:
    """Text that is not set out in columns, as if it were."""
    source, match = listed.block(source, match, wanted) or (source, match)
    return in_rows.in_columns(source), match


@contextmanager
def open_sheet(path: PathLike, match: str | None, lines: Lines, wanted: Wanted) -> Iterator[tuple[Sheet, Declared]]:
    """A file as a sheet, and what its format declares. Any refusal gets the file's name in front."""
    with default_decimals(), naming(path), open_bytes(path) as stream, ExitStack() as stack:
        container = next((read for signature, read in _CONTAINERS.items() if starts_with(stream, signature)), None)
        container = container or (matlab.source if matlab.is_mat(first_bytes(stream, matlab.HEADER)) else None)
        if container is None:
            text, has_quotes = decoded(stream)
            source = FileContent(partial(_from_start, stack.enter_context(text), has_quotes))
            source, match = _rewritten(source, match, wanted) if lines is None else (source, match)
        else:
            source, match = container(stream, match)
        source, declared = timelab.block(source) or dialects.sigmatheta_block(source) or (source, Declared())
        if lines is not None:
            source = block_of(source, lines)
        elif match is None and source.array is None and not source.is_rewritten and declared == Declared():
            source = wanted_block(source, wanted)
        sheet = Sheet(source, match)
        if declared.dropped:
            sheet.note_dropped(*declared.dropped)
        missing = Missing()
        with missing:
            yield sheet, next(filter(None, (dialect(sheet) for dialect in _DIALECTS)), declared)
        if missing.problems:
            first = missing.problems[0]
            if first.code is Code.BAD_LINE and not first.remedies and (blocks := several_blocks(sheet)):
                missing = Missing(first.reworded(f"{first}.{blocks}"), *missing.problems[1:])
            missing.rows = sheet.preview() if missing.remedies else ""
            raise missing
