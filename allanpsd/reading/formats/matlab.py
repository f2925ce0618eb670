"""MATLAB's .mat files of versions 4 to 7. Each series in them is a column."""

import re
import struct
from collections.abc import Iterator
from typing import IO, Any

import numpy as np

from analytic.errors import InputError, excerpt
from analytic.notes import Code, Note
from numeric.checks import Array

from ...display import words
from ..sheets.headings import Heading
from ..sheets.sheet import FileContent
from .arrays import as_content

_DEEPEST = 30
_EXPORT = (
    "A MATLAB table, timetable, datetime or string cannot be read. Export it with writetable or writetimetable, "
    "or save its columns as plain vectors"
)


def is_mat(start: bytes) -> bool:
    """Version 4 has no signature. It starts with a type, a shape, a flag, the length of a name, and that name."""
    for order in "<>" if len(start) > 20 else "":
        kind, rows, columns, is_complex, length = struct.unpack(f"{order}5i", start[:20])
        is_header = kind // 100 in (0, 10) and min(rows, columns) >= 0 and is_complex in (0, 1) and length > 1
        if is_header and re.fullmatch(rb"[A-Za-z]\w*\0", start[20 : 20 + length]):
            return True
    return start.startswith(b"MATLAB ") and (b"MAT-file" in start or b"\0" in start)


def _leaves(name: str, value: Any, depth: int = 0) -> Iterator[tuple[str, Any]]:
    """What is left when every struct and every cell array is opened."""
    is_cells = isinstance(value, list) or (isinstance(value, np.ndarray) and value.dtype == object)
    fields = vars(value) if hasattr(value, "_fieldnames") else value
    if isinstance(fields, dict) and depth < _DEEPEST:
        for key, field in fields.items():
            yield from _leaves(f"{name}.{key}".lstrip("."), field, depth + 1) if not key.startswith("_") else ()
    elif is_cells and depth < _DEEPEST:
        for number, item in enumerate(value if isinstance(value, list) else value.ravel(), 1):
            yield from _leaves(f"{name}_{number}", item, depth + 1)
    else:
        yield name, value


def _series(name: str, value: Any) -> dict[str, Array]:
    """A vector, or the series of a matrix along its longer axis."""
    if not (isinstance(value, np.ndarray) and value.dtype.kind in "fiu" and value.ndim in (1, 2) and value.size > 1):
        return {}
    rows = np.atleast_2d(value.T if value.shape[0] > value.shape[-1] else value)
    return {name if value.ndim == 1 else f"{name}_{n}": x for n, x in enumerate(rows, 1)}


def source(stream: IO[bytes], match: str | None) -> tuple[FileContent, str | None]:
    """The fields of a struct are named struct.field, at any depth."""
    from scipy.io import loadmat
    from scipy.io.matlab import MatlabOpaque

    try:
        variables = loadmat(stream, simplify_cells=True)
    except NotImplementedError:
        raise InputError("this is a .mat file of version 7.3, which is HDF5. Save it in MATLAB with -v7") from None
    except Exception as error:  # a damaged file can fail anywhere in SciPy's reader
        raise InputError(f"this .mat file cannot be read: {excerpt(error)}") from None
    leaves = dict(_leaves("", variables))
    columns = {label: x for name, value in leaves.items() for label, x in _series(name, value).items()}
    has_objects = "__function_workspace__" in variables or any(isinstance(x, MatlabOpaque) for x in leaves.values())
    others = [name for name, value in leaves.items() if not _series(name, value) and name != "None"]
    left_out = words.listed([*others, *["a MATLAB object"] * has_objects])
    if not columns or (left_out and all(Heading.of_field(0, name).role == "time" for name in columns)):
        what = "no vector of real numbers but the time" if columns else "no vector or matrix of real numbers"
        raise InputError(
            f"this .mat file holds {what}" + (f". Left out: {left_out}" if left_out else "") + f". {_EXPORT}"
        )
    note = Note(f"These are no vectors of real numbers, and are left out: {left_out}.", Code.CONVERTED)
    return as_content(columns)._replace(notes=(note,) if left_out else ()), match
