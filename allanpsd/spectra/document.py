"""Spectra as JSON. A formula is stored as text, and comes back through the safe parser."""

import json
from collections.abc import Mapping
from typing import Any

import numpy as np
import sympy as sp

from analytic.doubts import held_warnings
from analytic.errors import InputError, excerpt
from analytic.expressions.text import to_storable_text
from analytic.notes import Code, Note

from .. import files
from ..immutable import arguments_of
from ..table import Table
from .origin import Origin

FORMAT, VERSION = "allanpsd spectrum", 5
_MOST_NESTED = 20


def plain(value: object) -> Any:
    """A value in the types that JSON has. The codes of any notes stand beside them."""
    if isinstance(value, Table):
        return plain(arguments_of(value))
    if isinstance(value, Origin):
        return plain(
            {name: getattr(value, name) for name in ("band", "tau0", "has_drift")}
        )  # the rest is the spectrum's
    if isinstance(value, dict):
        codes = {"codes": [note.code.value for note in value["notes"]]} if isinstance(value.get("notes"), tuple) else {}
        return {name: plain(item) for name, item in value.items()} | codes
    if isinstance(value, np.ndarray | np.generic):
        return value.tolist()
    if isinstance(value, sp.Expr):
        return to_storable_text(value)
    if isinstance(value, tuple | list):
        return [plain(item) for item in value]
    return value if isinstance(value, int | float | None) else str(value)


def make(name: str, arguments: dict[str, Any]) -> dict[str, Any]:
    """The document of a spectrum of the type `name`."""
    return {"format": FORMAT, "version": VERSION, "type": name, **plain(arguments)}


def _with_notes(saved: dict[str, Any]) -> dict[str, Any]:
    """The arguments, with each note joined to its code. Before version 3 there are no codes."""
    arguments = {name: value for name, value in saved.items() if name != "codes"}
    texts = saved.get("notes", [])
    if not isinstance(texts, list) or not all(isinstance(text, str) for text in texts):
        raise InputError("the saved notes are not a list of text")
    known = {code.value: code for code in Code}
    codes = [known.get(name, Code.REMARK) for name in saved.get("codes", [])]
    if len(codes) != len(texts):  # someone has added a note by hand
        codes = [Code.REMARK] * len(texts)
    return arguments | {"notes": tuple(map(Note, texts, codes))}


def _class_of(document: object, classes: Mapping[str, Any]) -> Any:
    if not isinstance(document, dict) or document.get("format") != FORMAT:
        raise InputError("this is not a spectrum saved by allanpsd")
    version, name = document.get("version"), document.get("type")
    if type(version) is not int or version < 1:
        raise InputError(f"the format version is {excerpt(repr(version))}, which no release has written")
    if version > VERSION:
        raise InputError(f"the format version {version} is newer than this release's, {VERSION}; upgrade allanpsd")
    if not isinstance(name, str) or name not in classes:
        raise InputError(f"unknown type of spectrum '{excerpt(name)}'")
    return classes[name]


def rebuild(document: Any, classes: Mapping[str, Any], depth: int = 0) -> Any:
    """The spectrum in a document of any released version, as one of the `classes`."""
    cls = _class_of(document, classes)
    if depth > _MOST_NESTED:
        raise InputError(f"the saved spectrum nests deeper than the limit of {_MOST_NESTED} levels", Code.TOO_LARGE)
    try:
        arguments = _with_notes(
            {key: value for key, value in document.items() if key not in ("format", "version", "type")}
        )
        if arguments.get("source") is not None:
            arguments["source"] = Table(**Table.upgraded(_with_notes(arguments["source"])))
        if "origin" in arguments:
            arguments["origin"] = Origin(arguments.get("method"), arguments.get("source"), **arguments["origin"])
        if "terms" in arguments:
            arguments["terms"] = tuple(rebuild(term, classes, depth + 1) for term in arguments["terms"])
        with held_warnings():  # they were given when the spectrum was first made
            return cls(**cls.upgraded(arguments))
    except (TypeError, AttributeError) as error:
        raise InputError(f"the saved spectrum is damaged: {str(error).partition('() ')[2] or error}") from None


def write(document: dict[str, Any], path: files.PathLike) -> None:
    entries = (f" {json.dumps(name)}: {json.dumps(value)}" for name, value in document.items())
    with files.replacing(path) as stream:
        stream.write(("{\n" + ",\n".join(entries) + "\n}\n").encode())
