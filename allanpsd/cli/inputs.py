"""The inputs that several commands take: a PSD as a formula or a file, and a table or a record."""

import argparse
import re
from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path
from typing import Any, NamedTuple

from analytic.errors import InputError, warn
from analytic.notes import Code, as_notes
from analytic.quantities import QUANTITIES
from analytic.quantities import carrier as CARRIER

from .. import units
from ..reading import load
from ..reading.densities import spectrum_of
from ..reading.describing.evidence import Options, report_unused
from ..reading.describing.records import RECORD_QUANTITIES
from ..reading.formats.opening import open_sheet
from ..reading.measurements import read_measurements
from ..reading.saved import is_saved_spectrum
from ..reading.sheets.decoding import STANDARD_INPUT
from ..reading.sheets.sheet import Column
from ..record import GAPS, Record
from ..spectra.base import Spectrum, as_fractional, in_unit
from ..spectra.formula import FormulaPSD
from ..table import Table
from . import options

_FILE_NAME = re.compile(r".*\.(json|csv|tsv|txt|dat|gz|npy|mat|xlsx)", re.IGNORECASE)


def is_file(text: str) -> bool:
    """Whether an argument names a regular file, or standard input. A formula may be too long to be a name at all."""
    try:
        return text == STANDARD_INPUT or Path(text).is_file()
    except (OSError, ValueError):
        return False


def names_a_file(text: str) -> bool:
    """Whether a PSD argument is meant as a file, even a missing one."""
    return is_file(text) or bool(_FILE_NAME.fullmatch(text))


def is_saved(text: str) -> bool:
    return is_file(text) and is_saved_spectrum(text)


def add_columns(parser: argparse.ArgumentParser, several: bool = False) -> None:
    """The options that settle how any file is read."""
    which = "the columns to read, each" if several else "the column to read,"
    repeats: dict[str, Any] = {"action": "extend", "nargs": "+"} if several else {}
    parser.add_argument("--column", metavar="NAME", help=f"{which} by name or by number from 1", **repeats)
    parser.add_argument("--x-column", metavar="NAME", help="the column of the time, τ or f; or none")
    parser.add_argument("--x-unit", metavar="UNIT", help="that column's unit, such as ms, kHz, MJD or JD")
    parser.add_argument("--unit", help="the unit of the values, such as ns, ppm or deg/s")
    parser.add_argument("--match", metavar="TEXT", help="keep only the rows that hold this; or a workbook's sheet")
    parser.add_argument("--lines", metavar="FIRST:LAST", help="read only this block of lines, counted from 1")
    parser.add_argument("--where", metavar="TEST", help='keep the rows that pass a comparison, such as "flag>0"')


def add_record(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--record", choices=RECORD_QUANTITIES, help="the file is a record of this")
    parser.add_argument("--tau0", type=float, metavar="S", help="the sampling interval")
    parser.add_argument(
        "--gaps",
        choices=GAPS,
        default="refuse",
        help="skip leaves out what touches a gap; bridge fills short ones in a rate",
    )
    parser.add_argument("--non-overlapping", action="store_true", help="the estimator is the paper's, without overlap")


def add_measurements(
    parser: argparse.ArgumentParser, several: bool = False, variance_help: str = "the table holds the variance"
) -> None:
    parser.add_argument(
        "input",
        metavar="FILE",
        help="a deviation table or a record: text, gzip, .xlsx, .npy or .mat; - is standard input",
    )
    add_columns(parser, several)
    add_record(parser)
    parser.add_argument("--variance", action=argparse.BooleanOptionalAction, help=variance_help)
    parser.add_argument("--duration", type=float, metavar="S", help="the length of the record behind a table")
    options.add_kind(parser)


class Axis(NamedTuple):
    """A column to read. The record of a named `sensor` is one of a rate, unless --record says otherwise."""

    column: Column
    unit: str | None
    sensor: str | None = None


def _needs_carrier(arguments: argparse.Namespace) -> bool:
    """Whether what the command writes or draws is stated relative to the carrier."""
    is_used = (arguments.command == "deviation" and arguments.plot) or getattr(arguments, "linewidth", None)
    quantity = getattr(arguments, "quantity", None) or "sy"
    return bool(is_used or QUANTITIES[quantity].factor.has(CARRIER))


def _options(arguments: argparse.Namespace, axis: Axis, **others: Any) -> Options:
    shared = {name: getattr(arguments, name) for name in ("x_column", "x_unit", "carrier", "where")}
    return Options(**axis._asdict(), **shared, **others, needs_carrier=_needs_carrier(arguments))


def read_tables(arguments: argparse.Namespace, axes: list[Axis]) -> Iterator[tuple[Table, Record | None]]:
    """For each axis, the table that the options of `add_measurements` describe, and any record behind it."""
    given = {name: getattr(arguments, name) for name in ("kind", "variance", "duration", "tau0", "gaps")}
    each = [_options(arguments, axis, **given, quantity=arguments.record) for axis in axes]
    for data in read_measurements(arguments.input, each, arguments.match, arguments.lines):
        if isinstance(data, Record):
            yield data.table(arguments.kind or "adev", overlapping=not arguments.non_overlapping), data
        else:
            yield (replace(data, overlapping=False) if arguments.non_overlapping else data), None


def add_psd(parser: argparse.ArgumentParser, several: bool = False) -> None:
    repeats: dict[str, Any] = {"nargs": "+"} if several else {}
    meaning = "a formula in f, a saved spectrum, or a table of a spectrum"
    meaning += ". A deviation table with a header is fitted first" if several else ""
    parser.add_argument("input", metavar="PSD", help=meaning, **repeats)
    options.add_values(parser)
    options.add_cutoff(parser)
    options.add_quantity(parser, several)
    add_columns(parser)


def read_psd(arguments: argparse.Namespace) -> Spectrum:
    """The spectrum that the options of `add_psd` describe."""
    source = arguments.input
    if names_a_file(source) and arguments.set:
        raise InputError("--set is for a formula, and this is a file")
    if names_a_file(source) and not is_saved_spectrum(source):
        given = _options(arguments, Axis(arguments.column, arguments.unit), quantity=arguments.quantity)
        with open_sheet(source, arguments.match, arguments.lines) as (sheet, _):
            return spectrum_of(sheet, given, options.number(arguments.f_high, "--f-high"))
    for name in ("column", "x_column", "x_unit", "match", "lines", "where"):
        if getattr(arguments, name) is not None and not getattr(arguments, "reads_a_table", False):
            warn(f"`{name}` has no effect on a formula or a saved spectrum.", Code.IGNORED)
    if not names_a_file(source):
        quantity, values = arguments.quantity or "sy", options.values(arguments.set)
        spectrum: Spectrum = FormulaPSD.from_quantity(source, quantity, values, arguments.f_high, arguments.carrier)
        spectrum = spectrum if arguments.unit is None else replace(spectrum, unit=arguments.unit)
    elif arguments.f_high is not None:
        raise InputError("a saved spectrum keeps its own cut-off; give --f-high when you make it")
    else:
        spectrum = load(source) if arguments.unit is None else _saved_in(arguments.unit, load(source))
    report_unused(
        _options(arguments, Axis(None, None)), bool(units.size(spectrum.unit, units.FREQUENCY)), spectrum.unit
    )
    return over_carrier(spectrum, arguments.carrier)


def over_carrier(spectrum: Spectrum, carrier: float | None) -> Spectrum:
    """The noise of a frequency in Hz as a fraction of its carrier. Any other spectrum stays as it is."""
    if carrier and units.size(spectrum.unit, units.FREQUENCY):
        return as_fractional(spectrum, units.as_fraction(spectrum.unit, carrier)[0])
    return spectrum


def read_as(arguments: argparse.Namespace, spectrum: Spectrum) -> list[str]:
    """How the file of `read_psd` was read, if it is one."""
    if is_saved(arguments.input):
        return [f"Read as a saved spectrum of {spectrum.unit or 'fractional frequency'}."]
    notes = as_notes(spectrum.source.notes if spectrum.source else (), spectrum.notes)
    return [note for note in notes if note.code is Code.READ_AS]


def _saved_in(unit: str, spectrum: Spectrum) -> Spectrum:
    """A saved spectrum in another unit. One that was saved with none may be of any quantity, and only gets a label."""
    if spectrum.unit or units.factor_between("", unit):
        return in_unit(spectrum, unit)
    warn(f"The spectrum was saved with no unit, so '{unit}' only labels its numbers.", Code.GUESSED)
    return replace(spectrum, unit=unit)
