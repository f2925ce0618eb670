"""MATLAB's .mat files of versions 4 to 7. Each series in them is a column."""

import re
import struct
import zlib
from collections.abc import Collection, Iterator
from typing import IO, Any

import numpy as np

from analytic.errors import InputError, excerpt
from analytic.notes import Code, Note
from numeric.checks import Array

from ...display import words
from ..sheets.decoding import MAX_BYTES, starts_with
from ..sheets.headings import Heading
from ..sheets.sheet import FileContent
from .arrays import as_content

HEADER = 128  # bytes
_COMPRESSED, _BLOCK = 15, 1 << 24
_DEEPEST, _MOST_TEXTS = 30, 5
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


def _as_mapping(value: Any) -> Any:
    return {name: getattr(value, name) for name in value._fieldnames} if hasattr(value, "_fieldnames") else value  # noqa: SLF001


def _cell(item: Any) -> Any:
    """An empty cell is an empty text or a missing number, as its type says."""
    if isinstance(item, np.ndarray) and not item.size:
        return "" if item.dtype.kind == "U" else np.nan
    return _as_mapping(item)


def _number(cell: str | float) -> float:
    """A text such as "n/a" is a missing value."""
    try:
        return float(cell)
    except ValueError:
        return np.nan


def _in_columns(items: list[Any]) -> Any:
    """An array of structs with a number in each field, as one struct; or cells of numbers or text, as a vector."""
    cells: list[Any] = [_cell(item) for item in items]
    if cells and all(isinstance(cell, dict) and all(np.size(x) < 2 for x in cell.values()) for cell in cells):
        return {key: [cell.get(key) for cell in cells] for key in cells[0]}
    if not all(isinstance(cell, str | int | float) for cell in cells):
        return None
    if any(not isinstance(cell, str) and np.isfinite(cell) for cell in cells):
        return np.array([_number(cell) for cell in cells])
    is_text = any(isinstance(cell, str) for cell in cells)
    return np.array([cell if isinstance(cell, str) else "" for cell in cells] if is_text else cells)


def _leaves(name: str, value: Any, depth: int = 0) -> Iterator[tuple[str, Any]]:
    """What is left when every struct and every cell array is opened."""
    is_cells = isinstance(value, list) or (isinstance(value, np.ndarray) and value.dtype == object)
    fields = _in_columns(list(np.ravel(value) if isinstance(value, np.ndarray) else value)) if is_cells else None
    if isinstance(fields, np.ndarray):
        yield name, fields
        return
    fields = fields or _as_mapping(value)
    if isinstance(fields, dict) and depth < _DEEPEST:
        for key, field in fields.items():
            yield from _leaves(f"{name}.{key}".lstrip("."), field, depth + 1) if not key.startswith("_") else ()
    elif is_cells and depth < _DEEPEST:
        for number, item in enumerate(value if isinstance(value, list) else value.ravel(), 1):
            yield from _leaves(f"{name}_{number}", item, depth + 1)
    else:
        yield name, value


def _series(name: str, value: Any) -> dict[str, Array]:
    """A vector, or the series of a matrix along its longer axis. Texts count if their name is that of a quantity."""
    if isinstance(value, np.ndarray) and value.dtype.kind == "U" and value.ndim == 1:
        numbers = np.array([_number(text) for text in value])
        has_only_words = np.isnan(numbers).all() and any(value)
        if not has_only_words and Heading.of_field(0, name).role not in ("other", "time"):
            value = numbers
    if not (isinstance(value, np.ndarray) and value.dtype.kind in "fiu" and value.ndim in (1, 2) and value.size > 1):
        return {}
    rows = np.atleast_2d(value.T if value.shape[0] > value.shape[-1] else value)
    return {name if value.ndim == 1 else f"{name}_{n}": x for n, x in enumerate(rows, 1)}


def _fields(leaves: dict[str, Any], columns: Collection[str]) -> Iterator[str]:
    """Each text and each single number as "key: value". A unit in a struct with one series is that of the series."""
    for name, value in leaves.items():
        *path, key = name.split(".")
        beside = [column for column in columns if path and column.startswith(f"{'.'.join(path)}.")]
        if "unit" in "".join([*path[-1:], key]).lower() and path and len(beside) < 2:
            key = f"{path[-1]} {key}"
        if name not in columns and (np.asarray(value).dtype.kind == "U" or isinstance(value, int | float)):
            texts = [text for text in dict.fromkeys(str(cell).strip() for cell in np.ravel(value)) if text]
            yield from (f"{key}: {text}" for text in texts[:_MOST_TEXTS])


def _check_size(stream: IO[bytes]) -> None:
    """Before SciPy unpacks them, add up the compressed variables, each of which starts with its type and its size."""
    order, size = "<" if stream.read(HEADER).endswith(b"IM") else ">", 0
    while len(tag := stream.read(8)) == 8:
        kind, length = struct.unpack(f"{order}2I", tag)
        packed, unpacker = stream.read(min(length, MAX_BYTES)), zlib.decompressobj()
        while kind == _COMPRESSED and packed and size <= MAX_BYTES:
            size, packed = size + len(unpacker.decompress(packed, _BLOCK)), unpacker.unconsumed_tail
    stream.seek(0)
    if size > MAX_BYTES:
        raise InputError(
            f"the variables exceed the limit of {MAX_BYTES // 10**6} MB once unpacked. Save only those that you need",
            Code.TOO_LARGE,
        )


def source(stream: IO[bytes], match: str | None) -> tuple[FileContent, str | None]:
    """The fields of a struct are named struct.field, at any depth."""
    from scipy.io import loadmat
    from scipy.io.matlab import MatlabOpaque

    if starts_with(stream, b"MATLAB 5"):
        _check_size(stream)
    try:
        variables = loadmat(stream, simplify_cells=True)
    except NotImplementedError:
        raise InputError("this is a .mat file of version 7.3, which is HDF5. Save it in MATLAB with -v7") from None
    except Exception as error:  # a damaged file can fail anywhere in SciPy's reader
        raise InputError(f"this .mat file cannot be read: {excerpt(error)}. Save it again") from None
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
    content = as_content(columns)._replace(notes=(note,) if left_out else (), fields=tuple(_fields(leaves, columns)))
    return content, match
