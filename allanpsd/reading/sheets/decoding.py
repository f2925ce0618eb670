"""A file as lines of text, whatever its encoding, line ends or compression."""

import codecs
import csv
import gzip
import io
import sys
import zlib
from collections import deque
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress
from functools import lru_cache
from itertools import islice
from typing import IO, cast

from analytic.errors import InputError, Missing
from analytic.notes import Code

from ...files import PathLike, as_path

STANDARD_INPUT = "-"
MAX_BYTES = 800_000_000
MAX_LINES = 30_000_000
_BLOCK = 1 << 22
_MOST_BREAKS = 20
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)


def _as_windows_1252(error: UnicodeError) -> tuple[str, int]:
    assert isinstance(error, UnicodeDecodeError)
    return error.object[error.start : error.end].decode("cp1252", "replace"), error.end


codecs.register_error("allanpsd-cp1252", _as_windows_1252)


@contextmanager
def naming(path: PathLike) -> Iterator[None]:
    """Put the file's name in front of any refusal."""
    name = "standard input" if path == STANDARD_INPUT else as_path(path)
    try:
        yield
    except Missing as missing:
        missing.problems[0] = missing.problems[0].reworded(f"{name}: {missing.problems[0]}")
        raise
    except InputError as error:
        raise error.reworded(f"{name}: {error}") from None


@lru_cache(maxsize=1)
def _all_of(stream: IO[str] | None) -> bytes:
    """Standard input can be read only once, and a command may look at its start first."""
    return b"" if stream is None else stream.buffer.read(MAX_BYTES + 1)  # type: ignore[attr-defined]


def _encoding(head: bytes) -> str:
    encoding = next((name for mark, name in _MARKS if head.startswith(mark)), "utf-8-sig")
    if encoding == "utf-8-sig" and head.count(0) > len(head) / 3:
        encoding = "utf-16-le" if head[1::2].count(0) > head[::2].count(0) else "utf-16-be"
    if head.startswith((b"PK\x03\x04", b"\xd0\xcf\x11\xe0")):
        raise InputError("this is a spreadsheet or an archive, but not an .xlsx workbook; export it as CSV")
    if any(c < " " and c not in "\t\n\v\f\r\x1a" for c in head.decode(encoding, "replace")):
        raise InputError("this is a binary file, not text")
    return encoding


def _check_size(stream: IO[bytes]) -> bool:
    """Count before parsing, so that an endless gzip is refused within seconds. Gives whether there are quotes."""
    size, lines, has_quotes = 0, 0, False
    while block := stream.read(_BLOCK):
        has_quotes |= b'"' in block
        ends = max(block.count(b"\n"), block.count(b"\r"))
        size, lines = size + len(block), lines + ends
        if size > MAX_BYTES or lines > MAX_LINES:
            raise InputError(
                f"the text exceeds the limit of {MAX_BYTES // 10**6} MB or {MAX_LINES:,} lines", Code.TOO_LARGE
            )
        if not ends and len(block) == _BLOCK and size > 5 * _BLOCK:
            raise InputError("a line exceeds the limit of 20 MB; put each row on a line of its own", Code.TOO_LARGE)
    stream.seek(0)
    return has_quotes


@contextmanager
def open_bytes(path: PathLike) -> Iterator[IO[bytes]]:
    """The content of a file or a pipe, unzipped if it is gzip, in a stream that can seek."""
    try:
        with ExitStack() as stack:
            opened = io.BytesIO(_all_of(sys.stdin)) if path == STANDARD_INPUT else as_path(path).open("rb")
            stream: IO[bytes] = stack.enter_context(opened)
            if not stream.seekable():
                stream = io.BytesIO(stream.read(MAX_BYTES + 1))
            if starts_with(stream, b"\x1f\x8b"):
                stream = cast("IO[bytes]", stack.enter_context(gzip.open(stream)))
            yield stream
    except (OSError, EOFError, zlib.error) as error:
        raise InputError(f"cannot read the file: {getattr(error, 'strerror', None) or error}") from None


def first_bytes(stream: IO[bytes], count: int) -> bytes:
    start = stream.read(count)
    stream.seek(0)
    return start


def starts_with(stream: IO[bytes], signature: bytes) -> bool:
    return first_bytes(stream, len(signature)) == signature


def decoded(stream: IO[bytes]) -> tuple[IO[str], bool]:
    """The text of a stream, and whether it has quotes. Bytes that are not UTF-8 are read as Windows-1252."""
    head = stream.read(4096)
    if not head:
        raise InputError("the file is empty")
    encoding = _encoding(head)
    stream.seek(0)
    has_quotes = _check_size(stream)
    return io.TextIOWrapper(stream, encoding, "allanpsd-cp1252" if encoding == "utf-8-sig" else "replace"), has_quotes


@contextmanager
def open_text(path: PathLike) -> Iterator[IO[str]]:
    with open_bytes(path) as stream, decoded(stream)[0] as text:
        yield text


def _breaks_in_quotes(line: str, following: deque[str]) -> int:
    """How many of the following lines belong to this line's row."""
    for delimiter in ",;\t":
        reader = csv.reader([line, *following], delimiter=delimiter, skipinitialspace=True)
        with suppress(csv.Error):
            next(reader)
            if "".join(islice(following, reader.line_num - 1)).count('"') % 2:
                return reader.line_num - 1
    return 0


def whole_rows(lines: Iterator[str]) -> Iterator[str]:
    """Each row that a line break inside quotes has cut, on its first line. Empty lines keep the numbering."""
    ahead: deque[str] = deque()
    while line := ahead.popleft() if ahead else next(lines, ""):
        breaks = 0
        if line.count('"') % 2 and not line.lstrip().startswith("#"):
            ahead.extend(islice(lines, _MOST_BREAKS - len(ahead)))
            breaks = _breaks_in_quotes(line, ahead)
        yield " ".join([line.rstrip("\r\n"), *(ahead.popleft().strip() for _ in range(breaks))]) + "\n"
        yield from ["\n"] * breaks
