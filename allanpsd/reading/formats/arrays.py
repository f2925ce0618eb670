"""NumPy's .npy files, and the way in for any format that holds arrays. Each series is a column."""

import math
from collections.abc import Iterator, Mapping, Sequence
from tokenize import TokenError
from typing import IO, Any

import numpy as np
from numpy.typing import NDArray

from analytic.errors import InputError, excerpt
from analytic.notes import Code
from numeric.checks import Array

from ..sheets.decoding import MAX_BYTES
from ..sheets.sheet import FileContent

NPY = b"\x93NUMPY"
_MAX_COLUMNS = 500


def _load(stream: IO[bytes]) -> NDArray[Any]:
    """The size is checked first, since a header of a few bytes can ask for any amount of memory."""
    version = np.lib.format.read_magic(stream)
    read_header = np.lib.format.read_array_header_1_0 if version == (1, 0) else np.lib.format.read_array_header_2_0
    shape, _, dtype = read_header(stream)
    if math.prod(shape) * max(dtype.itemsize, 8) > MAX_BYTES:
        raise InputError(f"the array exceeds the limit of {MAX_BYTES // 10**6} MB", Code.TOO_LARGE)
    stream.seek(0)
    return np.lib.format.read_array(stream, allow_pickle=False)


def npy_source(stream: IO[bytes], _: str | None) -> tuple[FileContent, None]:
    """One series, or several along the shorter axis, or named fields."""
    try:
        array = _load(stream)
    except InputError:
        raise
    except (ValueError, SyntaxError, TypeError, OverflowError, TokenError) as error:
        raise InputError(f"this .npy file cannot be read as numbers: {excerpt(error)}") from None
    names = array.dtype.names or ()
    kinds = [array.dtype[name].kind for name in names] or [array.dtype.kind]
    if set(kinds) - set("fiu") or array.ndim not in ((1,) if names else (1, 2)) or not array.size:
        raise InputError(
            f"the array must hold real numbers in one or two dimensions, not {array.dtype} of shape {array.shape}"
        )
    if names:
        return as_content({name: array[name] for name in names}), None
    rows = array.reshape(len(array), -1)
    return _of_rows(rows.T if rows.shape[1] > rows.shape[0] else rows, ()), None


def as_content(columns: Mapping[str, Array]) -> FileContent:
    """Named series, which may differ in length."""
    lengths = tuple(map(len, columns.values()))
    if max(lengths) * len(lengths) * 8 > MAX_BYTES:
        raise InputError(f"the arrays exceed the limit of {MAX_BYTES // 10**6} MB", Code.TOO_LARGE)
    padded = [np.append(x, np.full(max(lengths) - x.size, np.nan)) for x in columns.values()]
    return _of_rows(np.column_stack(padded), list(columns))._replace(names=tuple(columns), lengths=lengths)


def _of_rows(rows: Array, names: Sequence[str]) -> FileContent:
    """An array with a column for each series, and the same as lines of text."""
    if rows.shape[1] > _MAX_COLUMNS:
        raise InputError(f"the array exceeds the limit of {_MAX_COLUMNS} series", Code.TOO_LARGE)

    def lines() -> Iterator[str]:
        if names:
            yield "\t".join(names) + "\n"
        for row in rows:
            yield "\t".join(f"{value:.17e}" for value in row.tolist()) + "\n"

    return FileContent(lines, rows)
