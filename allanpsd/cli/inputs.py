"""The inputs that several commands take: a PSD as a formula or a file."""

import argparse
import re
from pathlib import Path

from analytic.errors import InputError

from ..reading import load, read_spectrum
from ..reading.saved import is_saved_spectrum
from ..spectra.base import Spectrum
from ..spectra.formula import FormulaPSD
from . import options

_FILE_NAME = re.compile(r".*\.(json|csv|tsv|txt|dat|gz|npy)", re.IGNORECASE)


def is_file(text: str) -> bool:
    """Whether an argument names a regular file. A formula may be too long to be a name at all."""
    try:
        return Path(text).is_file()
    except (OSError, ValueError):
        return False


def names_a_file(text: str) -> bool:
    """Whether a PSD argument is meant as a file, even a missing one."""
    return is_file(text) or bool(_FILE_NAME.fullmatch(text))


def add_psd(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("input", metavar="PSD", help="a formula in f, a saved spectrum, or a table of a spectrum")
    options.add_values(parser)
    options.add_cutoff(parser)
    options.add_quantity(parser)
    options.add_column(parser)


def read_psd(arguments: argparse.Namespace) -> Spectrum:
    """The spectrum that the options of `add_psd` describe."""
    source = arguments.input
    if not names_a_file(source):
        quantity, values = arguments.quantity or "sy", options.values(arguments)
        return FormulaPSD.from_quantity(source, quantity, values, arguments.f_high, arguments.carrier)
    f_high = options.number(arguments.f_high, "--f-high")
    if arguments.set:
        raise InputError("--set is for a formula, and this is a file")
    if not is_saved_spectrum(source):
        return read_spectrum(source, arguments.quantity, arguments.carrier, arguments.column, f_high)
    if f_high is not None:
        raise InputError("a saved spectrum keeps its own cut-off; give --f-high when you make it")
    return load(source)
