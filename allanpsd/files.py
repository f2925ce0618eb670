"""Writing files so that a failure never leaves one half done."""

import gzip
import os
import secrets
import shutil
import stat
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path
from typing import IO, cast

import numpy as np

from analytic.errors import InputError, excerpt
from numeric.checks import Array

PathLike = str | os.PathLike[str]
_WRITE_BITS = stat.S_IWUSR | stat.S_IWGRP | stat.S_IWOTH


def as_path(path: PathLike) -> Path:
    if not isinstance(path, str | os.PathLike) or not os.fspath(path) or "\0" in os.fspath(path):
        raise InputError(f"expected the path of a file, not {excerpt(repr(path))}")
    return Path(path)


def suffix_of(path: PathLike) -> str:
    """The ending that tells a file's format, in lower case and before any .gz."""
    return Path(as_path(path).name.lower().removesuffix(".gz")).suffix


@contextmanager
def replacing(path: PathLike) -> Iterator[IO[bytes]]:
    """A stream whose content takes the place of `path` only once it is complete. A name in .gz is compressed."""
    with _swapped(path) as stream:
        if as_path(path).suffix.lower() != ".gz":
            yield stream
            return
        with gzip.GzipFile("", "wb", 6, stream, mtime=0) as zipped:
            yield cast("IO[bytes]", zipped)


def check_writable(path: PathLike) -> None:
    """Refuse what could not be written, and a read-only file, which a swap would replace all the same."""
    target = as_path(path)
    try:
        mode = target.stat().st_mode
    except FileNotFoundError:
        if not target.parent.is_dir():
            raise InputError(f"cannot write {path}: its folder does not exist") from None
        return
    except OSError as error:  # such as a loop of links
        raise InputError(f"cannot write {path}: {error.strerror or error}") from None
    if not (mode & _WRITE_BITS and os.access(target, os.W_OK)):
        raise InputError(f"cannot write {path}: it is read-only")


@contextmanager
def _swapped(path: PathLike) -> Iterator[IO[bytes]]:
    check_writable(path)
    target = as_path(path)
    try:
        if target.exists() and not target.is_file():  # a device or a pipe cannot be swapped
            with target.open("wb") as stream:
                yield stream
            return
        target = target.resolve()
        draft = target.with_name(f".allanpsd-{secrets.token_hex(6)}.tmp")
        try:
            with draft.open("xb") as stream:
                yield stream
                stream.flush()
                os.fsync(stream.fileno())
            if target.exists():
                shutil.copymode(target, draft)
            draft.replace(target)
        finally:
            draft.unlink(missing_ok=True)
    except OSError as error:
        raise InputError(f"cannot write {path}: {error.strerror or error}") from None


def write_rows(stream: IO[bytes], rows: Array, progress: bool = False) -> None:
    """Comma-separated rows with every digit that a float holds."""
    step = max(1, 100_000 // rows.shape[1])
    starts = range(0, len(rows), step)
    if progress:
        from tqdm import tqdm

        starts = tqdm(starts, "writing", unit_scale=step, unit="row", delay=1, disable=None, leave=False)
    for start in starts:
        stream.write("".join(",".join(map(repr, row)) + "\n" for row in rows[start : start + step].tolist()).encode())


def write_csv(path: PathLike, columns: Mapping[str, Array], comment: str = "") -> None:
    with replacing(path) as stream:
        stream.write((comment + ",".join(columns) + "\n").encode())
        write_rows(stream, np.column_stack(list(columns.values())))


def write_array(path: PathLike, array: Array, comment: str = "") -> None:
    """A NumPy file for a name in .npy, and otherwise text with a column for each row of the array."""
    with replacing(path) as stream:
        if suffix_of(path) == ".npy":
            np.save(stream, array)
        else:
            write_columns(stream, array, comment)


def write_columns(stream: IO[bytes], array: Array, comment: str) -> None:
    stream.write(comment.encode())
    write_rows(stream, np.atleast_2d(array).T, progress=True)
