"""Spectra that allanpsd saved."""

import json

from analytic.errors import InputError, excerpt
from analytic.notes import Code

from .. import files
from ..spectra import document
from ..spectra.base import Spectrum
from ..spectra.classes import CLASSES
from .sheets.decoding import naming, open_bytes, open_text

_MAX_CHARACTERS = 50_000_000


def load(path: files.PathLike) -> Spectrum:
    """Read a spectrum that `Spectrum.save` wrote, in this release or any earlier one.

    Parameters
    ----------
    path
        The JSON file.

    Returns
    -------
    Spectrum
        Of the class that was saved, with its source and notes.

    Raises
    ------
    InputError
        If the file is not a saved spectrum, is damaged, or comes from a later release.

    Examples
    --------
    >>> from allanpsd import FormulaPSD
    >>> FormulaPSD("4/f").save("flicker.json")
    >>> print(load("flicker.json")(2))
    2.0
    """
    with naming(path), open_text(path) as stream:
        text = stream.read(_MAX_CHARACTERS + 1)
        if len(text) > _MAX_CHARACTERS:
            raise InputError(
                f"a saved spectrum may hold up to the limit of {_MAX_CHARACTERS:,} characters", Code.TOO_LARGE
            )
        try:
            content = json.loads(text)
        except (ValueError, RecursionError) as error:
            raise InputError(f"this is not a saved spectrum, as it is not valid JSON: {excerpt(error)}") from None
        return document.rebuild(content, CLASSES)


def is_saved_spectrum(path: files.PathLike) -> bool:
    """Whether a file is a JSON object that says so."""
    with naming(path), open_bytes(path) as stream:
        if not stream.read(200).lstrip(b"\xef\xbb\xbf\xff\xfe\0 \t\r\n").startswith(b"{"):
            return False
    with naming(path), open_text(path) as text:
        return f'"{document.FORMAT}"' in text.read(_MAX_CHARACTERS)
