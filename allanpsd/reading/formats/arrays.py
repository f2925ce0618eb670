"""Files of arrays: NumPy's .npy, and MATLAB's .mat up to version 7. Each series in them is a column."""

import math
from collections.abc import Iterator, Sequence
from tokenize import TokenError
from typing import IO, Any

import numpy as np
from numpy.typing import NDArray

from analytic.errors import InputError, excerpt
from analytic.notes import Code
from numeric.checks import Array

from ..sheets.decoding import MAX_BYTES
from ..sheets.sheet import FileContent

NPY, MAT = b"\x93NUMPY", b"MATLAB "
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
    rows = np.column_stack([array[name] for name in names]) if names else array.reshape(len(array), -1)
    rows = rows.T if rows.shape[1] > rows.shape[0] and not names else rows
    return _as_content(rows, names), None


def _as_content(rows: Array, names: Sequence[str]) -> FileContent:
    """An array with a column for each series, and the same as lines of text."""
    if rows.shape[1] > _MAX_COLUMNS:
        raise InputError(f"the array exceeds the limit of {_MAX_COLUMNS} series", Code.TOO_LARGE)

    def lines() -> Iterator[str]:
        if names:
            yield "\t".join(names) + "\n"
        for row in rows:
            yield "\t".join(f"{value:.17e}" for value in row.tolist()) + "\n"

    return FileContent(lines, rows)


def mat_source(stream: IO[bytes], match: str | None) -> tuple[FileContent, str | None]:
    """Each vector, and each series of a matrix. Those in a struct are named struct.field."""
    from scipy.io import loadmat

    try:
        variables = loadmat(stream, simplify_cells=True)
    except NotImplementedError:
        raise InputError("this is a .mat file of version 7.3, which is HDF5. Save it in MATLAB with -v7") from None
    except Exception as error:  # a damaged file can fail anywhere in SciPy's reader
        raise InputError(f"this .mat file cannot be read: {excerpt(error)}") from None
    for name, struct in list(variables.items()):
        variables |= {f"{name}.{key}": value for key, value in struct.items()} if isinstance(struct, dict) else {}
    columns: dict[str, Array] = {}
    for name, array in variables.items():
        if isinstance(array, np.ndarray) and array.dtype.kind in "fiu" and array.ndim in (1, 2) and array.size:
            series = np.atleast_2d(array.T if array.shape[0] > array.shape[-1] else array)
            columns |= {name if array.ndim == 1 else f"{name}_{n}": x for n, x in enumerate(series, 1)}
    if not columns:
        raise InputError("this .mat file holds no vector or matrix of real numbers")
    length = max(map(len, columns.values()))
    padded = [np.append(x, np.full(length - x.size, np.nan)) for x in columns.values()]
    return _as_content(np.column_stack(padded), list(columns)), match
