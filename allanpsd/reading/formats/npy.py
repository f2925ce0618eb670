"""NumPy's .npy files: one series, or several along the shorter axis, or named fields."""

import math
from collections.abc import Iterator
from tokenize import TokenError
from typing import IO, Any

import numpy as np
from numpy.typing import NDArray

from analytic.errors import InputError, excerpt

from ..sheets.decoding import MAX_BYTES
from ..sheets.sheet import FileContent

SIGNATURE = b"\x93NUMPY"
_MAX_COLUMNS = 500


def _load(stream: IO[bytes]) -> NDArray[Any]:
    """The size is checked first, since a header of a few bytes can ask for any amount of memory."""
    version = np.lib.format.read_magic(stream)
    read_header = np.lib.format.read_array_header_1_0 if version == (1, 0) else np.lib.format.read_array_header_2_0
    shape, _, dtype = read_header(stream)
    if math.prod(shape) * max(dtype.itemsize, 8) > MAX_BYTES:
        raise InputError(f"the array passes the limit of {MAX_BYTES // 10**6} MB")
    stream.seek(0)
    return np.lib.format.read_array(stream, allow_pickle=False)


def source(stream: IO[bytes], _: str | None) -> tuple[FileContent, None]:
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
    rows = np.column_stack([array[name] for name in names]) if names else array.reshape(len(array), -1)
    rows = rows.T if rows.shape[1] > rows.shape[0] and not names else rows
    if rows.shape[1] > _MAX_COLUMNS:
        raise InputError(f"the array passes the limit of {_MAX_COLUMNS} series")

    def lines() -> Iterator[str]:
        if names:
            yield "\t".join(names) + "\n"
        for row in rows:
            yield "\t".join(f"{value:.17e}" for value in row.tolist()) + "\n"

    return FileContent(lines, rows), None
