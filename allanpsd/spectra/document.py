"""Spectra as JSON. A formula is stored as text, and comes back through the safe parser."""

import json
from typing import Any

import numpy as np
import sympy as sp

from analytic.errors import InputError, excerpt
from analytic.expressions.bands import spectrum_text
from analytic.expressions.formula import to_storable_text

from .. import files
from ..reading.text import naming, open_text
from ..table import Table
from .base import Spectrum
from .kinds import ContinuousPSD, FormulaPSD, PiecewisePSD, TabulatedPSD

FORMAT, VERSION = "allanpsd spectrum", 1
_MAX_CHARACTERS = 50_000_000
_TYPES: dict[str, type[Spectrum]] = {
    "piecewise": PiecewisePSD,
    "tabulated": TabulatedPSD,
    "formula": FormulaPSD,
    "continuous": ContinuousPSD,
}


def _plain(value: Any) -> Any:
    if isinstance(value, Table):
        return _plain(value._arguments())
    if isinstance(value, dict):
        return {name: _plain(item) for name, item in value.items()}
    if isinstance(value, np.ndarray | np.generic):
        return value.tolist()
    if isinstance(value, sp.Expr):
        return to_storable_text(value)
    if isinstance(value, tuple):
        return list(value)
    return value if isinstance(value, str | int | float | None) else str(value)


def to_document(spectrum: Spectrum) -> dict[str, Any]:
    """The content of a saved spectrum."""
    arguments = spectrum._arguments()
    if isinstance(spectrum, FormulaPSD) and not isinstance(spectrum.formula, str):
        # A SymPy symbol may have a name or assumptions that text cannot carry, so its value goes in.
        arguments |= {"formula": spectrum_text(spectrum.expr), "values": {}}
    name = next(name for name, cls in _TYPES.items() if isinstance(spectrum, cls))
    return {"format": FORMAT, "version": VERSION, "type": name, **_plain(arguments)}


def _check_notes(holder: dict[str, Any]) -> None:
    notes = holder.get("notes", [])
    if not isinstance(notes, list) or not all(isinstance(note, str) for note in notes):
        raise InputError("the saved notes are not a list of text")


def from_document(document: Any) -> Spectrum:
    if not isinstance(document, dict) or document.get("format") != FORMAT:
        raise InputError("this is not a spectrum saved by allanpsd")
    arguments = {name: value for name, value in document.items() if name not in ("format", "version", "type")}
    version, name = document.get("version"), document.get("type")
    if type(version) is not int or version < 1:
        raise InputError(f"the format version is {excerpt(repr(version))}, which no release has written")
    if version > VERSION:
        raise InputError(f"the format version {version} is newer than this release's, {VERSION}; upgrade allanpsd")
    if not isinstance(name, str) or name not in _TYPES:
        raise InputError(f"unknown type of spectrum '{excerpt(name)}'")
    _check_notes(arguments)
    try:
        if arguments.get("source") is not None:
            _check_notes(arguments["source"])
            arguments["source"] = Table(**arguments["source"])
        return _TYPES[name](**arguments)
    except (TypeError, AttributeError) as error:
        raise InputError(f"the saved spectrum is damaged: {str(error).partition('() ')[2] or error}") from None


def save(spectrum: Spectrum, path: files.PathLike) -> None:
    document = to_document(spectrum)
    try:
        from_document(document)
    except InputError as error:
        raise InputError(f"this spectrum would not load again, so it is not saved: {error}") from None
    entries = (f" {json.dumps(name)}: {json.dumps(value)}" for name, value in document.items())
    with files.replacing(path) as stream:
        stream.write(("{\n" + ",\n".join(entries) + "\n}\n").encode())


def load(path: files.PathLike) -> Spectrum:
    """Read a spectrum that `Spectrum.save` wrote, in this release or any earlier one."""
    with naming(path), open_text(path) as stream:
        text = stream.read(_MAX_CHARACTERS + 1)
        if len(text) > _MAX_CHARACTERS:
            raise InputError(f"a saved spectrum may hold up to the limit of {_MAX_CHARACTERS:,} characters")
        try:
            document = json.loads(text)
        except (ValueError, RecursionError) as error:
            raise InputError(f"this is not a saved spectrum, as it is not valid JSON: {excerpt(error)}") from None
        return from_document(document)
